//! Which marker belongs to which test, and so where control goes from each item.

use smallvec::{SmallVec, smallvec};

use crate::{IdVec, Pos, Program, Statement};

/// The links between tests and their markers. It is outdated by [`Program::apply`].
#[derive(Clone, Debug)]
pub struct Flow {
    partners: IdVec<Pos, Pos>,
}

impl Flow {
    /// Matches the tests and markers of `program`.
    pub fn of(program: &Program) -> Flow {
        let mut partners: IdVec<Pos, Pos> = program.positions().collect();
        // Each test that is still open, with the latest of its items.
        let mut open: SmallVec<[(Pos, Pos); 16]> = SmallVec::new();
        for (pos, statement) in program.statements() {
            if statement.is_test() {
                open.push((pos, pos));
            } else if !statement.is_block() {
                let (test, latest) = open.pop().expect("every marker has a test");
                partners[latest] = pos;
                partners[pos] = test;
                if statement == Statement::Else {
                    open.push((test, pos));
                }
            }
        }
        Flow { partners }
    }

    /// The next item of the same statement, in a ring: `if`, `else`, `fi`, `if` and `while`,
    /// `od`, `while`. Any other item is its own partner.
    #[inline]
    pub fn partner(&self, pos: Pos) -> Pos {
        self.partners[pos]
    }

    /// The last item of the statement at `pos`: its `fi` or `od`, or else itself.
    #[inline]
    pub fn last(&self, pos: Pos) -> Pos {
        let partner = self.partner(pos);
        pos.max(partner).max(self.partner(partner))
    }

    /// Where control goes from `pos`, markers counted as places. A test that holds goes to the
    /// first. [`Program::end`] stands for the end of the run.
    pub fn successors(&self, program: &Program, pos: Pos) -> SmallVec<[Pos; 2]> {
        let partner = self.partner(pos);
        match program.statement(pos) {
            Statement::If(_) if program.statement(partner) == Statement::Fi => smallvec![pos.next(), partner],
            Statement::If(_) | Statement::While(_) => smallvec![pos.next(), partner.next()],
            Statement::Else | Statement::Od => smallvec![partner],
            _ => smallvec![pos.next()],
        }
    }

    /// Where control comes to `pos` from. The first is the way in from the text above, and `None`
    /// stands for the start of the run.
    pub fn predecessors(&self, program: &Program, pos: Pos) -> SmallVec<[Option<Pos>; 2]> {
        let above = pos.previous().map(|previous| match program.statement(previous) {
            Statement::Else => self.partner(self.partner(previous)),
            Statement::Od => self.partner(previous),
            _ => previous,
        });
        let partner = self.partner(pos);
        match program.statement(pos) {
            Statement::Fi if self.partner(partner) != pos => smallvec![above, Some(self.partner(partner))],
            Statement::Fi | Statement::While(_) => smallvec![above, Some(partner)],
            _ => smallvec![above],
        }
    }
}
