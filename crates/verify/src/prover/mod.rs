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
//!
//! The walk in step follows the nesting of plain WHILE. Any other program, and any pair on which that
//! fails, is walked as the [`product`] of two flow graphs, which leaves the same kind of list. Its
//! [`procedures`] are compared two by two.

mod debts;
mod divisors;
mod equality;
mod evaluate;
mod lockstep;
mod obligations;
mod procedures;
mod product;
mod ring;
mod side;
mod stuck;
mod survey;
mod terms;

use whilec_frontend::Program;

use self::procedures::{Contracts, prove_each_pair};
use self::product::Detail;
pub use self::stuck::Stuck;

/// The programs have the same live-out names. If no way gives a proof, the first says where it stuck.
pub(crate) fn prove(programs: &[Program; 2]) -> Result<(), Stuck> {
    let contracts = &Contracts::of(programs);
    let by_product = |bodies, detail| product::prove(bodies, contracts, detail);
    let or_again = |bodies, stuck| by_product(bodies, Detail::DecidingTests).map_err(|_| stuck);
    let first = match programs.iter().all(Program::is_plain) {
        true => lockstep::prove(programs),
        false => by_product(programs.each_ref(), Detail::AllTests),
    };
    first.or_else(|stuck| or_again(programs.each_ref(), stuck))?;
    prove_each_pair(programs, |bodies| {
        by_product(bodies, Detail::AllTests).or_else(|stuck| or_again(bodies, stuck))
    })
}
