//! The states of `const`, `sign` and `interval`: an abstract value for each variable.

use std::cell::RefCell;

use hashbrown::HashMap;
use whilec_frontend::{IdVec, Program, Statement, Type, Var};

use crate::Piece::{Argument, Code, Math};
use crate::{Formula, Legend, Text};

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

/// `σ[x ↦ ⟦a⟧σ]`, with `anything` for what `block` changes in another way.
pub(super) fn formula(program: &Program, block: Statement, anything: &str) -> Formula {
    let mut formula = vec![Argument];
    program.each_changed(block, |x| {
        let value = match block {
            _ if program.is_array(x) => return,
            Statement::Assign(target, a) if target == x && !program.node(a).is_call() => {
                vec![Math("⟦"), Code(program.expr_text(a)), Math("⟧"), Argument]
            }
            _ => vec![Code(anything.into())],
        };
        formula.extend(
            [vec![Math("["), Code(program.name(x).into()), Math(" ↦ ")], value, vec![Math("]")]].concat(),
        );
    });
    formula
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
        Describer::of_types(program, |_| true, show)
    }

    /// The same for only some variables.
    pub fn of_types(program: &Program, is_shown: fn(Type) -> bool, show: fn(Value, Type) -> String) -> Self {
        let latest = RefCell::new(IdVec::filled(None, program.var_count()));
        let scalars = program
            .vars()
            .into_iter()
            .filter(|&var| !program.is_array(var) && is_shown(program.type_of(var)));
        let variables =
            Legend::sorted(program.var_count(), scalars.map(|var| (var, program.name(var).into())));
        let types = latest.borrow().ids().map(|var| program.type_of(var)).collect();
        Describer { variables, types, show, latest }
    }

    pub fn variable_count(&self) -> usize {
        self.variables.entries().len()
    }

    /// The inverse of [`Self::describe`]. What is never shown is taken from `state`.
    pub fn read(
        &self,
        elements: &[Text],
        mut state: Environment<Value>,
        read: fn(&str, Type) -> Option<Value>,
    ) -> Option<Environment<Value>> {
        let values: HashMap<&str, &str> = elements.iter().filter_map(|text| text.split_once('=')).collect();
        for &(var, ref name) in self.variables.entries() {
            state[var] = read(values.get(&**name)?, self.types[var])?;
        }
        (elements.len() == self.variable_count()).then_some(state)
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
