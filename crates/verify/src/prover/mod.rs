//! Proves that two programs behave alike, for every input and any number of loop trips.
//!
//! Both programs are walked in step ([`lockstep`]), and each value becomes a term ([`terms`]) over
//! the inputs, the integers read, and the *merges* at joins and loop heads. That leaves a list of
//! obligations: paired tests agree, printed and live-out values agree, and each divisor that one
//! program has relied on before something can be seen, the other has relied on too ([`divisors`]).
//!
//! An equality of terms is proved by induction over the run ([`equality`]). Each program is first
//! walked alone ([`survey`]) to find its constants, so that a test that is always true or false
//! needs no partner.

mod debts;
mod divisors;
mod equality;
mod lockstep;
mod ring;
mod side;
mod survey;
mod terms;

use whilec_frontend::{Pos, Program};

use self::equality::Equalities;

/// Where a proof could not go on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stuck {
    /// The item in the first program and in the second. `None` is the end, or no place at all.
    pub places: [Option<Pos>; 2],
    /// What could not be shown there.
    pub reason: String,
}

/// The programs have the same live-out names.
pub(crate) fn prove(programs: &[Program; 2]) -> Result<(), Stuck> {
    let lockstep::Obligations { terms, equalities, debts } = lockstep::walk(programs)?;
    let mut prover = Equalities::new(terms);
    for obligation in equalities {
        if !prover.prove(obligation.terms) {
            let reason = format!("could not show that {}", obligation.claim);
            return Err(Stuck { places: obligation.places, reason });
        }
    }
    debts.divisors.prove(&mut prover)
}
