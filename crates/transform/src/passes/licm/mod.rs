//! `licm`: moves what is invariant and cannot fail out of loops, even if they may make no trip.
//!
//! ```text
//! read a; while i < 9 do i := i + a * 2 od    =>    read a; u := a * 2; while i < 9 do i := i + u od
//! ```
//!
//! [`invariance`] says which loops an expression can leave. If its variable has no other assignment, a whole
//! assignment moves to the preheader. Any other operation gets a temporary there.

mod invariance;

use hashbrown::HashMap;
use whilec_analysis::internal::{Ssa, Walk};
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Temporaries, Var};

use self::invariance::{Destination, Freedom, Invariance, Moved};
use super::shared::{MAX_LOOPS_LEFT, ssa_form_of_loops};
use crate::editor::{Editor, form};
use crate::remarks::{quote_expr, risk};
use crate::{Remarks, quote};

pub(crate) fn move_invariant_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form_of_loops(program, remarks) else { return false };
    let mut mover = Mover {
        ssa: &ssa,
        walk: ssa.walk(),
        invariance: Invariance::new(program, &ssa),
        temporaries: HashMap::new(),
        supply: Temporaries::new(program, "u", 0),
        editor: Editor::new(program),
        remarks,
    };
    // A definition comes before its uses, so what hangs on a moved value can follow it at once.
    while let Some(pos) = mover.walk.step() {
        if ssa.cfg.loop_depth(pos) > 0
            && let Some(expr) = program.statement(pos).expr()
        {
            mover.invariance.judge_block(program, &mover.walk, pos, expr);
            mover.explain_budget(program, pos);
            if !mover.move_assignment(program, pos) {
                mover.move_parts(program, pos, expr);
            }
        }
    }
    mover.editor.finish(program)
}

struct Mover<'a> {
    ssa: &'a Ssa,
    walk: Walk<'a>,
    invariance: Invariance<'a>,
    /// The temporary that has each value before each loop.
    temporaries: HashMap<(Pos, ExprId), Var>,
    supply: Temporaries,
    editor: Editor,
    remarks: &'a mut Remarks,
}

impl Mover<'_> {
    /// Deals with `x := a` where all of `a` is invariant, and says whether it has.
    fn move_assignment(&mut self, program: &mut Program, pos: Pos) -> bool {
        let Statement::Assign(x, value) = program.statement(pos) else { return false };
        let (Some(made), Some(to)) =
            (self.ssa.made_by(pos).next_back(), self.invariance.destination(program, value))
        else {
            return false;
        };
        let holder = if self.ssa.has_sole_definition(x) {
            self.remarks.edit(program, pos, || {
                format!(
                    "moved {} out of the loop at {}: nothing there changes its value",
                    quote(program, pos),
                    program[to.header].label
                )
            });
            let value = self.before_loop(program, value, to);
            program.set_expr(pos, value);
            self.editor.add_to_preheader(to.header, program[pos]);
            self.editor.delete(pos);
            x
        } else if form::copy_costs_an_operation(program) && self.ssa.feeds_phi(made) {
            // The copy `x := u` would have to stay in the loop.
            return true;
        } else if program.node(value).is_operation() {
            let temporary = self.move_into_temporary(program, pos, value, to);
            let read = program.intern(Node::Var(temporary));
            program.set_expr(pos, read);
            temporary
        } else {
            return false;
        };
        self.invariance.moved.insert(made, Moved { holder, header: to.header });
        true
    }

    /// Replaces each largest invariant operation in `expr` by a temporary.
    fn move_parts(&mut self, program: &mut Program, pos: Pos, expr: ExprId) {
        let mut has_explained = false;
        let rewritten = program.replacing(expr, &mut |program, part| {
            if !program.node(part).is_operation() {
                return None;
            }
            if let Some(to) = self.invariance.destination(program, part) {
                let temporary = self.move_into_temporary(program, pos, part, to);
                return Some(program.intern(Node::Var(temporary)));
            }
            if !has_explained && self.invariance.freedoms()[&part].is_invariant(0) {
                self.explain_miss(program, pos, part);
                has_explained = true;
            }
            None
        });
        program.set_expr(pos, rewritten);
    }

    fn move_into_temporary(&mut self, program: &mut Program, pos: Pos, part: ExprId, to: Destination) -> Var {
        let value = self.before_loop(program, part, to);
        let temporary = *self.temporaries.entry((to.header, value)).or_insert_with(|| {
            let temporary = self.supply.take_typed(program, program.value_type(value));
            self.editor
                .add_to_preheader(to.header, program.new_item(pos, Statement::Assign(temporary, value)));
            temporary
        });
        self.remarks.edit(program, pos, || {
            let (text, name) = (quote_expr(program, part), program.name(temporary));
            format!(
                "moved {text} from {} into {name}, before the loop at {}: nothing there changes its value",
                quote(program, pos),
                program[to.header].label
            )
        });
        temporary
    }

    /// Makes `to` ready for `expr`, and gives that as it is to be written there.
    fn before_loop(&mut self, program: &mut Program, expr: ExprId, to: Destination) -> ExprId {
        if let Some(test) = to.guard {
            self.editor.guard_loop(to.header, test);
        }
        program.renaming(expr, |var| {
            self.invariance.moved.get(&self.walk.version(var)).map_or(var, |moved| moved.holder)
        })
    }

    fn explain_budget(&mut self, program: &Program, pos: Pos) {
        let could_go_on = |(&part, freedom): (&ExprId, &Freedom)| {
            program.node(part).is_operation() && freedom.is_invariant(MAX_LOOPS_LEFT - 1)
        };
        if self.ssa.cfg.loop_depth(pos) as usize > MAX_LOOPS_LEFT
            && self.invariance.freedoms().iter().any(could_go_on)
        {
            self.remarks.near_miss(program, pos, || {
                format!(
                    "looked no further out from {}: the budget of one application is {MAX_LOOPS_LEFT} loops",
                    quote(program, pos)
                )
            });
        }
    }

    fn explain_miss(&mut self, program: &Program, pos: Pos, part: ExprId) {
        self.remarks.near_miss(program, pos, || {
            let reason = match program.may_fail(part) {
                true => risk(program, Statement::Call(part)),
                false => "a run that does not come here may lack an input for it",
            };
            format!(
                "kept {} in {}: it is invariant, but {reason}",
                quote_expr(program, part),
                quote(program, pos)
            )
        });
    }
}
