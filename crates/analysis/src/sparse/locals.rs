//! Keeps the variables that never carry a value from one basic block to another out of the solver.
//!
//! Three-address code has a temporary for nearly every operator, and joining each of them at every
//! enclosing loop would be most of the work.

use whilec_frontend::{IdVec, Pos, Program, Var};

use super::journal::Journal;

/// What each local variable was last set to. Each of its uses follows a definition in the same basic block.
pub(super) struct Locals<Value>(IdVec<Var, Option<Value>>);

impl<Value: Copy + Eq> Locals<Value> {
    /// The `queries`, in text order, count as uses. Only a program with jumps is searched for locals.
    pub fn of(program: &Program, queries: &[(Pos, Var)], blank: Value) -> Self {
        if program.target_count() == 0 {
            return Locals(IdVec::default());
        }
        let mut values = IdVec::filled(Some(blank), program.var_count());
        program.arrays().chain(program.live_out().iter().copied()).for_each(|var| values[var] = None);
        let mut defined_at = IdVec::<Var, Option<Pos>>::filled(None, program.var_count());
        let (mut border, mut queries) = (None, queries.iter().peekable());
        for (pos, statement) in program.statements() {
            if statement.opens_body() || statement.closes_body() || !statement.is_block() {
                border = Some(pos);
            }
            let mut note_use = |var: Var| _ = values[var].take_if(|_| defined_at[var] <= border);
            program.each_use(statement, &mut note_use);
            while let Some(&(_, var)) = queries.next_if(|&&(at, _)| at == pos) {
                note_use(var);
            }
            program.each_defined(statement, |var| defined_at[var] = Some(pos));
            program.each_updated(statement, |var| values[var] = None);
            if statement.is_test() || statement.always_jumps() {
                border = Some(pos);
            }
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
