//! The states of `const` and `sign`: an abstract value for each variable.

use std::fmt::Display;

use whilec_frontend::{IdVec, Var};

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

/// `x=3` for each of the variables.
pub(super) fn describe(variables: &Legend<Var>, state: &Environment<impl Display>) -> Vec<Text> {
    variables.entries().iter().map(|(var, name)| format!("{name}={}", state[*var]).into()).collect()
}
