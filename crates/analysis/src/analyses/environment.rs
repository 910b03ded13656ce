//! The states of `const` and `sign`: an abstract value for each variable.

use std::cell::RefCell;

use whilec_frontend::{IdVec, Program, Type, Var};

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
    types: IdVec<Var, Type>,
    show: fn(Value, Type) -> String,
    /// Neighbouring rows of a table agree on most values, and so can share their texts.
    latest: RefCell<IdVec<Var, Option<(Value, Text)>>>,
}

impl<Value: Copy + Eq> Describer<Value> {
    pub fn new(program: &Program, show: fn(Value, Type) -> String) -> Self {
        let latest = RefCell::new(IdVec::filled(None, program.var_count()));
        let scalars = program.vars().into_iter().filter(|&var| !program.is_array(var));
        let variables =
            Legend::sorted(program.var_count(), scalars.map(|var| (var, program.name(var).into())));
        let types = latest.borrow().ids().map(|var| program.type_of(var)).collect();
        Describer { variables, types, show, latest }
    }

    pub fn variable_count(&self) -> usize {
        self.variables.entries().len()
    }

    pub fn describe(&self, state: &Environment<Value>) -> Vec<Text> {
        let mut latest = self.latest.borrow_mut();
        let text = |&(var, ref name): &(Var, Text)| {
            latest[var].take_if(|(value, _)| *value != state[var]);
            latest[var]
                .get_or_insert_with(|| {
                    (state[var], format!("{name}={}", (self.show)(state[var], self.types[var])).into())
                })
                .1
                .clone()
        };
        self.variables.entries().iter().map(text).collect()
    }
}
