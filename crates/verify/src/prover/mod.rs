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
//! [`procedures`] are compared two by two. If that fails too, each further [`Attempt`] knows more.

mod debts;
mod divisors;
mod equality;
mod evaluate;
mod lockstep;
mod memory;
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
use self::product::Attempt;
pub use self::stuck::Stuck;

/// The programs have the same live-out names. If no way gives a proof, the first says where it stuck.
/// The others are tried only if the programs `seem_alike`.
pub(crate) fn prove(programs: &[Program; 2], seem_alike: &dyn Fn() -> bool) -> Result<(), Stuck> {
    if have_the_same_text(programs) {
        return Ok(());
    }
    let contracts = &Contracts::of(programs);
    let prove_bodies = |bodies: [&Program; 2], are_plain: bool| {
        let by_product = |attempt| product::prove(bodies, programs, contracts, attempt);
        let first = if are_plain { lockstep::prove(programs) } else { by_product(Attempt::FIRST) };
        first.or_else(|stuck| {
            Attempt::later(bodies)
                .take_while(|_| seem_alike())
                .find_map(|attempt| by_product(attempt).ok())
                .ok_or(stuck)
        })
    };
    prove_bodies(programs.each_ref(), programs.iter().all(Program::is_plain))?;
    prove_each_pair(programs, |bodies| prove_bodies(bodies, false))
}

fn have_the_same_text([first, second]: &[Program; 2]) -> bool {
    let lengths = |program: &Program| Vec::from_iter(program.bodies().map(|body| body.items().len()));
    lengths(first) == lengths(second) && first.to_text(false) == second.to_text(false)
}
