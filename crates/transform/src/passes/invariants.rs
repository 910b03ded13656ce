//! What a pass can evaluate before a loop in the place of something in it.

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Ssa, Version, Walk, readable_among};
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Var};

/// The most operators of an expression that is put together from several assignments.
const MAX_OPERATORS: u32 = 8;

/// The variables to which their innermost loops give the same value on every trip. A walk is to show it each item.
pub(super) struct Invariants<'a> {
    ssa: &'a Ssa,
    /// Each value, over variables that its loop leaves alone.
    values: HashMap<Version, ExprId>,
}

impl<'a> Invariants<'a> {
    pub fn new(ssa: &'a Ssa) -> Invariants<'a> {
        Invariants { ssa, values: HashMap::new() }
    }

    pub fn visit(&mut self, program: &mut Program, walk: &Walk<'_>, pos: Pos) {
        if let (Statement::Assign(_, value), Some(made)) =
            (program.statement(pos), self.ssa.made_by(pos).next_back())
            && !program.may_fail(value)
            && let Some(value) = self.before_loop(program, walk, pos, value)
            && program.operators(value) <= MAX_OPERATORS
        {
            self.values.insert(made, value);
        }
    }

    /// `expr` of the block at `pos`, where `walk` is, as it can be written before the innermost loop round that.
    pub fn before_loop(
        &self,
        program: &mut Program,
        walk: &Walk<'_>,
        pos: Pos,
        expr: ExprId,
    ) -> Option<ExprId> {
        let innermost = |pos| self.ssa.cfg.loop_headers(pos).next();
        let header = innermost(pos)?;
        let value = |var| {
            let version = walk.version(var);
            self.values
                .get(&version)
                .filter(|_| self.ssa.place(version).and_then(innermost) == Some(header))
                .copied()
        };
        let mut is_invariant = !program.has_effect(Statement::Call(expr));
        program.each_var(expr, &mut |var| {
            is_invariant &= !self.ssa.is_made_in_loop(walk.version(var), header) || value(var).is_some();
        });
        is_invariant.then(|| {
            program.replacing(expr, &mut |program, part| match program.node(part) {
                Node::Var(var) => value(var),
                _ => None,
            })
        })
    }
}

/// Whether code may run before a loop. A run must not come to need an input that it did without.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Permission {
    Always,
    /// Only if this test of the `while` holds.
    IfEntered(ExprId),
    /// Not at all, for want of this input.
    Never(Var),
}

/// The answer for each of `wishes`: the header of a loop, and what is to be evaluated before it.
pub(super) fn permissions(program: &Program, wishes: &[(Pos, Vec<ExprId>)]) -> Vec<Permission> {
    let inputs = |exprs: &[ExprId]| {
        let mut inputs = Vec::new();
        exprs.iter().for_each(|&expr| program.each_var(expr, &mut |var| inputs.push(var)));
        inputs.retain(|&var| program.is_global(var) && !program.is_array(var));
        inputs
    };
    let mut questions = HashSet::new();
    for (header, exprs) in wishes {
        questions.extend(inputs(exprs).into_iter().flat_map(|var| [(*header, var), (header.next(), var)]));
    }
    let (readable, can_nest) =
        (readable_among(program, &Vec::from_iter(questions)), program.can_nest_deeper());
    let permission = |(header, exprs): &(Pos, Vec<ExprId>)| {
        let lacking = |pos| inputs(exprs).into_iter().find(|&var| !readable.contains(&(pos, var)));
        match (lacking(*header), program.statement(*header)) {
            (None, _) => Permission::Always,
            (_, block @ Statement::While(test))
                if can_nest && !program.has_effect(block) && lacking(header.next()).is_none() =>
            {
                Permission::IfEntered(test)
            }
            (Some(input), _) => Permission::Never(input),
        }
    };
    wishes.iter().map(permission).collect()
}

/// What a near miss says of [`Permission::Never`].
pub(super) fn lacking(program: &Program, input: Var) -> String {
    format!("a run may get by without the input {}", program.name(input))
}
