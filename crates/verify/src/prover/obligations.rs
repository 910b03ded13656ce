//! What a walk of two programs leaves to be proved.

use std::borrow::Cow;

use whilec_frontend::{Pos, Program, Var};

use super::equality::Equalities;
use super::stuck::Stuck;
use super::terms::{Term, Terms};
use super::traps::Traps;
use crate::Rules;

pub(super) struct Equality {
    pub terms: [Term; 2],
    pub places: [Option<Pos>; 2],
    pub claim: Cow<'static, str>,
}

impl Equality {
    pub fn stuck(&self) -> Stuck {
        Stuck::at(self.places, format!("could not show that {}", self.claim))
    }
}

/// That the live-out variables agree, given the final value of a variable on a side.
pub(super) fn on_live_out(
    programs: [&Program; 2],
    value: impl Fn(usize, Var) -> Term,
) -> impl Iterator<Item = Equality> {
    programs[0].live_out().iter().map(move |&var| {
        let name = programs[0].name(var);
        let other = programs[1].find_var(name).expect("the programs have the same live-out names");
        let claim = format!("the final values of {name} are equal").into();
        Equality { terms: [value(0, var), value(1, other)], places: [None; 2], claim }
    })
}

pub(super) fn discharge(
    programs: [&Program; 2],
    terms: Terms,
    equalities: Vec<Equality>,
    traps: &Traps,
    rules: Rules,
) -> Result<(), Stuck> {
    let mut prover = Equalities::new(terms);
    match equalities.into_iter().find(|equality| !prover.prove(equality.terms)) {
        Some(equality) => Err(equality.stuck()),
        None => traps.prove(&mut prover, programs, rules),
    }
}
