//! Keeps the variables that never carry a value from one basic block to another out of the solver.
//!
//! Three-address code has a temporary for nearly every operator, and joining each of them at every
//! enclosing loop would be most of the work.

use whilec_frontend::{BlockId, Flow, IdVec, Pos, Program, Var};

use super::journal::Journal;

/// What each local variable was last set to. Each of its uses follows a definition in the same basic block.
pub(super) struct Locals<Value>(IdVec<Var, Option<Value>>);

impl<Value: Copy + Eq> Locals<Value> {
    /// The `queries`, in text order, count as uses. Only a program with jumps is searched for locals.
    pub fn of(program: &Program, queries: &[(Pos, Var)], blank: Value) -> Self {
        if Flow::of(program).is_free_of_jumps() {
            return Locals(IdVec::default());
        }
        let (cfg, mut values) = (program.cfg(), IdVec::filled(Some(blank), program.var_count()));
        for var in program.arrays().chain(program.live_out().iter().copied()) {
            values[var] = None;
        }
        let mut defined_in = IdVec::<Var, Option<BlockId>>::filled(None, program.var_count());
        let mut queries = queries.iter().peekable();
        for (pos, statement) in program.statements() {
            let block = Some(cfg.block_of(pos));
            let mut note_use = |var: Var| {
                if defined_in[var] != block {
                    values[var] = None;
                }
            };
            program.each_use(statement, &mut note_use);
            while let Some(&(_, var)) = queries.next_if(|&&(at, _)| at == pos) {
                note_use(var);
            }
            program.each_defined(statement, |var| defined_in[var] = block);
            program.each_updated(statement, |var| values[var] = None);
        }
        Locals(values)
    }

    #[inline]
    pub fn get(&self, others: &Journal<Var, Value>, var: Var) -> Value {
        self.0.get(var).copied().flatten().unwrap_or_else(|| others.get(var))
    }

    #[inline]
    pub fn set(&mut self, others: &mut Journal<Var, Value>, var: Var, value: Value) {
        match self.0.get(var) {
            Some(Some(_)) => self.0[var] = Some(value),
            _ => _ = others.set(var, value),
        }
    }
}
