//! The states of `const` and `sign`: an abstract value for each variable.

use std::cell::RefCell;
use std::fmt::Display;

use whilec_frontend::{IdVec, Program, Var};

use crate::{Legend, Text};

/// An abstract value for each variable.
pub type Environment<Value> = IdVec<Var, Value>;

/// Joins two environments variable by variable.
pub(super) fn join<Value: Copy>(
    state: &mut Environment<Value>,
    other: &Environment<Value>,
    join: fn(Value, Value) -> Value,
) {
    other.iter().for_each(|(var, &value)| state[var] = join(state[var], value));
}

/// Writes environments as `x=3` for each variable that is no array.
pub(super) struct Describer<Value> {
    variables: Legend<Var>,
    /// Neighbouring rows of a table agree on most values, and so can share their texts.
    latest: RefCell<IdVec<Var, Option<(Value, Text)>>>,
}

impl<Value: Copy + Eq + Display> Describer<Value> {
    pub fn new(program: &Program) -> Self {
        let latest = RefCell::new(IdVec::filled(None, program.var_count()));
        let scalars = program.vars().into_iter().filter(|&var| !program.is_array(var));
        let variables =
            Legend::sorted(program.var_count(), scalars.map(|var| (var, program.name(var).into())));
        Describer { variables, latest }
    }

    pub fn variable_count(&self) -> usize {
        self.variables.entries().len()
    }

    pub fn describe(&self, state: &Environment<Value>) -> Vec<Text> {
        let mut latest = self.latest.borrow_mut();
        let text = |&(var, ref name): &(Var, Text)| {
            latest[var].take_if(|(value, _)| *value != state[var]);
            latest[var].get_or_insert_with(|| (state[var], format!("{name}={}", state[var]).into())).1.clone()
        };
        self.variables.entries().iter().map(text).collect()
    }
}
