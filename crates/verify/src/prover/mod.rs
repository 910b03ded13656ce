//! Proves that two programs behave alike, for every input and any number of loop trips.
//!
//! Both programs are walked in step ([`lockstep`]), and each value becomes a term ([`terms`]) over
//! the inputs, the integers read, and the *φs* at joins and loop heads. That leaves a list of
//! obligations: paired tests agree, printed and live-out values agree, and each trap condition that one
//! program has relied on before something can be seen, the other has relied on too ([`traps`]).
//!
//! An equality of terms is proved by induction over the run ([`equality`]). Each program is first
//! walked alone ([`survey`]) to find its constants, so that a test that is always true or false
//! needs no partner.
//!
//! The walk in step follows the nesting of plain WHILE. Any other program, and any pair on which that
//! fails, is walked as the [`product`] of two flow graphs, which leaves the same kind of list. Its
//! [`procedures`] are compared two by two. If that fails too, each further [`Attempt`] knows more.

mod deadlines;
mod equality;
mod evaluate;
mod extensions;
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
mod traps;
mod windows;

use whilec_frontend::Program;

use self::procedures::{Contracts, Pairing, Pairings, prove_each_pair};
use self::product::{Attempt, OUT_OF_VISITS};
pub use self::stuck::Stuck;
use crate::Rules;

/// The programs have the same live-out names. If no way gives a proof, the first says where it stuck.
/// The others are tried only if the programs `seem_alike`, and only so many `retries` of them at length.
pub(crate) fn prove(
    programs: &[Program; 2],
    rules: Rules,
    seem_alike: &dyn Fn() -> bool,
    retries: usize,
) -> Result<(), Stuck> {
    if have_the_same_text(programs) {
        return Ok(());
    }
    extensions::prove_without_phi(programs, |programs| prove_all_bodies(programs, rules, seem_alike, retries))
}

fn prove_all_bodies(
    programs: &[Program; 2],
    rules: Rules,
    seem_alike: &dyn Fn() -> bool,
    retries: usize,
) -> Result<(), Stuck> {
    let contracts = &Contracts::of(programs);
    let by_product = |bodies: [&Program; 2], pairing: Option<&Pairing>, attempt| {
        product::prove(bodies, pairing, programs, contracts, rules, attempt)
    };
    let prove_bodies = |bodies: [&Program; 2], pairing: Option<&Pairing>| {
        let by_product = |attempt| by_product(bodies, pairing, attempt);
        let first = match programs.iter().all(Program::is_plain) {
            true => lockstep::prove(programs, rules).map(|()| Pairings::new()),
            false => by_product(Attempt::FIRST.hasty()),
        };
        let Err(stuck) = first else { return first };
        // A walk that goes wrong takes far longer than one that succeeds, so each is first tried with few visits.
        let mut cut_short = Vec::new();
        for attempt in Attempt::later(bodies).take_while(|_| seem_alike()) {
            match by_product(attempt.hasty()) {
                Ok(pairings) => return Ok(pairings),
                Err(stuck) if stuck.reason == OUT_OF_VISITS => cut_short.push(attempt),
                Err(_) => {}
            }
        }
        let first = if stuck.reason == OUT_OF_VISITS { by_product(Attempt::FIRST) } else { Err(stuck) };
        first.or_else(|stuck| {
            cut_short.into_iter().take(retries).find_map(|attempt| by_product(attempt).ok()).ok_or(stuck)
        })
    };
    let Err(stuck) = prove_each_pair(programs, true, prove_bodies) else { return Ok(()) };
    if stuck.procedure.is_none() || !seem_alike() {
        return Err(stuck);
    }
    // Two procedures may be alike only for what their callers pass, which shows once they are spelled out there.
    let spelled_out = prove_each_pair(programs, false, |bodies, pairing| {
        let mut proofs = Attempt::IN_CONTEXT.into_iter().map(|attempt| by_product(bodies, pairing, attempt));
        proofs.find(Result::is_ok).unwrap_or_else(|| Err(stuck.clone()))
    });
    spelled_out.map_err(|_| stuck)
}

fn have_the_same_text([first, second]: &[Program; 2]) -> bool {
    let lengths = |program: &Program| Vec::from_iter(program.bodies().map(|body| body.items().len()));
    lengths(first) == lengths(second) && first.to_text(false) == second.to_text(false)
}
