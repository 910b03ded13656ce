//! `skip`, and an `if` with two empty arms whose test cannot fail.

use whilec_frontend::{Edits, Pos, Program, Statement};

use crate::{Remarks, quote};

/// A sequence of statements that is being scanned.
#[derive(Default)]
struct Body {
    /// The test that it belongs to.
    test: Option<Pos>,
    /// The `else` before it, and the arm before that.
    first_arm: Option<(Pos, Box<Body>)>,
    /// Its `skip`s, which go unless one of them is all that would be left.
    skips: Vec<Pos>,
    has_work: bool,
    /// Whether it has a name in it, which must not be left without a place.
    has_target: bool,
}

pub(super) fn drop_empty_statements(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut cleaner = Cleaner { program, remarks, edits: Edits::default() };
    let (mut body, mut outer) = (Body::default(), Vec::new());
    for (pos, statement) in program.statements() {
        match statement {
            Statement::Skip => body.skips.push(pos),
            Statement::Target(_) => body.has_target = true,
            Statement::If(_) | Statement::While(_) | Statement::Repeat => {
                outer.push(std::mem::replace(&mut body, Body { test: Some(pos), ..Body::default() }))
            }
            Statement::Else => {
                body = Body { test: body.test, first_arm: Some((pos, Box::new(body))), ..Body::default() }
            }
            Statement::Fi | Statement::Od | Statement::Until(_) => {
                let ended = std::mem::replace(&mut body, outer.pop().expect("every marker has a test"));
                body.has_work |= cleaner.end_statement(ended, pos);
            }
            _ => body.has_work = true,
        }
    }
    cleaner.drop_skips(&body, false);
    let edits = cleaner.edits;
    program.apply(edits)
}

struct Cleaner<'a> {
    program: &'a Program,
    remarks: &'a mut Remarks,
    edits: Edits,
}

impl Cleaner<'_> {
    /// Cleans the `if` or loop that ends with `last` at `marker`, and says whether it stays.
    fn end_statement(&mut self, last: Body, marker: Pos) -> bool {
        let (program, test) = (self.program, last.test.expect("only the program itself has no test"));
        let is_bare = |arm: &Body| !arm.has_work && !arm.has_target;
        let is_empty = is_bare(&last) && last.first_arm.as_ref().is_none_or(|(_, arm)| is_bare(arm));
        let goes = is_empty
            && matches!(program.statement(test), Statement::If(condition) if !program.may_fail(condition));
        if let Some((_, first_arm)) = &last.first_arm {
            self.drop_skips(first_arm, goes);
        }
        self.drop_skips(&last, goes || last.first_arm.is_some());
        let at = || quote(program, if program.statement(test).is_block() { test } else { marker });
        if goes {
            self.remarks.edit(program, test, || {
                format!("removed the if at {}: both arms are empty, and the test cannot fail", at())
            });
            let markers = last.first_arm.iter().map(|&(pos, _)| pos).chain([test, marker]);
            markers.for_each(|pos| self.edits.delete(pos));
        } else if is_empty && program.statement(marker) == Statement::Fi {
            self.remarks
                .near_miss(program, test, || format!("kept the empty if at {}: its test may fail", at()));
        } else if is_empty {
            self.remarks
                .near_miss(program, test, || format!("kept the empty loop at {}: it may never end", at()));
        }
        !goes
    }

    fn drop_skips(&mut self, body: &Body, may_be_empty: bool) {
        for &pos in body.skips.iter().skip(usize::from(!body.has_work && !may_be_empty)) {
            self.remarks
                .edit(self.program, pos, || format!("removed {}: it does nothing", quote(self.program, pos)));
            self.edits.delete(pos);
        }
    }
}
