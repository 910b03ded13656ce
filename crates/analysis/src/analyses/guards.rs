//! The inputs that a run may do without, because `and` or `or` guards their use.
//!
//! In `c > 0 and a * 2 > 3`, a run with `c = 0` never asks for `a`. Evaluating `a * 2` ahead of the
//! guard is safe only if every run has a value for `a` by then, or is bound to need one later.

use hashbrown::HashSet;
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Var};

use crate::sparse::sweep_blocks;
use crate::{Direction, Effect, GenKill, Legend, Paths};

/// Each guarded use of a variable that some run may pass without ever needing its value.
pub(crate) fn optional_uses(program: &Program) -> HashSet<(Pos, Var)> {
    let mut optional = HashSet::new();
    for (pos, expr) in
        program.elementary_blocks().filter_map(|(pos, block)| Some((pos, guarded(program, block)?)))
    {
        program.each_var(expr, &mut |var| {
            if !program.is_array(var) {
                optional.insert((pos, var));
            }
        });
        each_sure_use(program, expr, &mut |var| _ = optional.remove(&(pos, var)));
    }
    discard_needed::<true>(program, &mut optional);
    discard_needed::<false>(program, &mut optional);
    optional
}

/// The expression of `block`, if it has an `and` or an `or`.
fn guarded(program: &Program, block: Statement) -> Option<ExprId> {
    block.expr().filter(|&expr| program.has_guard(expr))
}

/// Calls `visit` on each variable that `expr` uses whatever `and` and `or` decide.
fn each_sure_use(program: &Program, expr: ExprId, visit: &mut impl FnMut(Var)) {
    match program.node(expr) {
        _ if !program.has_guard(expr) => program.each_var(expr, visit),
        Node::Logic(_, left, _) => each_sure_use(program, left, visit),
        node => node.operands().for_each(|operand| each_sure_use(program, operand, visit)),
    }
}

fn discard_needed<const FORWARD: bool>(program: &Program, optional: &mut HashSet<(Pos, Var)>) {
    if optional.is_empty() {
        return;
    }
    sweep_blocks(&Needed::<FORWARD>(program), |pos, block, needed| {
        if guarded(program, block).is_some() {
            // What is needed after the block may be the value that it gives.
            let is_needed = |var| needed.contains(var) && (FORWARD || !program.changes(block, var));
            program.each_use(block, |var| {
                if is_needed(var) {
                    optional.remove(&(pos, var));
                }
            });
        }
    });
}

/// Forward, the variables that every path has assigned or used. Backward, those that every path
/// will use before anything may assign them.
pub(crate) struct Needed<'a, const FORWARD: bool>(pub &'a Program);

impl<const FORWARD: bool> GenKill for Needed<'_, FORWARD> {
    type Fact = Var;

    const DIRECTION: Direction = if FORWARD { Direction::Forward } else { Direction::Backward };
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<Var>, _: Pos, block: Statement) {
        if FORWARD {
            self.0.each_defined(block, |x| facts.generate(x));
        } else {
            self.0.each_changed(block, |x| facts.kill(x));
        }
        if let Some(expr) = block.expr() {
            each_sure_use(self.0, expr, &mut |y| facts.generate(y));
        }
    }

    fn program(&self) -> &Program {
        self.0
    }

    fn capacity(&self) -> usize {
        self.0.var_count()
    }

    fn legend(&self) -> Legend<Var> {
        Legend::variables(self.0)
    }
}
