//! Walks two programs in step, and collects what has to be proved.
//!
//! Reads, prints, loops and the `if`s round them must pair up. Any other `if` may be walked alone
//! while the other program waits: a proof then has to hold whichever arm is taken.

use whilec_frontend::{Pos, Program};

use super::deadlines::Deadlines;
use super::obligations::{Equality, discharge, on_live_out};
use super::side::{Event, Side};
use super::stuck::Stuck;
use super::survey::{Survey, Weight};
use super::terms::{Term, Terms};
use crate::Rules;

struct Obligations {
    terms: Terms,
    equalities: Vec<Equality>,
    deadlines: Deadlines,
}

/// The sides that take part in a step.
type Movers = &'static [usize];
const BOTH: Movers = &[0, 1];
const ALONE: [Movers; 2] = [&[0], &[1]];

struct Lockstep<'a> {
    sides: [Side<'a>; 2],
    surveys: &'a [Survey; 2],
    events: [Event<'a>; 2],
    /// Who has entered each open `if`.
    open_ifs: Vec<Movers>,
    found: Obligations,
}

pub(super) fn prove(programs: &[Program; 2], rules: Rules) -> Result<(), Stuck> {
    let surveys = programs.each_ref().map(Survey::of);
    let mut terms = Terms::default();
    let sides = [0, 1].map(|side| Side::new(&programs[side], &surveys[side].layout, &mut terms));
    let found = Obligations { terms, equalities: Vec::new(), deadlines: Deadlines::new() };
    let mut lockstep =
        Lockstep { sides, surveys: &surveys, events: [Event::End; 2], open_ifs: Vec::new(), found };
    let mut moved = BOTH;
    while !moved.is_empty() {
        for &index in moved {
            let side = &mut lockstep.sides[index];
            lockstep.events[index] = side.advance(&mut lockstep.found.terms);
            side.traps.drain(..).for_each(|(condition, pos)| {
                lockstep.found.deadlines.add(&lockstep.found.terms, index, condition, pos)
            });
        }
        moved = lockstep.step()?;
    }
    let Obligations { terms, equalities, deadlines } = lockstep.found;
    discharge(programs.each_ref(), terms, equalities, &deadlines.traps, rules)
}

impl Lockstep<'_> {
    /// Passes the next event, and says which sides did. At the end, none does.
    fn step(&mut self) -> Result<Movers, Stuck> {
        let movers = self
            .open_ifs
            .last()
            .copied()
            .filter(|&movers| movers != BOTH)
            .unwrap_or_else(|| self.choose_movers());
        let (first, last) = (self.events[movers[0]], self.events[movers[movers.len() - 1]]);
        let places = self.places();
        let Obligations { terms, equalities, deadlines } = &mut self.found;
        let mut require = |terms: [Term; 2], claim: &'static str| {
            equalities.push(Equality { terms, places, claim: claim.into() })
        };
        if !matches!(first, Event::If(_) | Event::Else | Event::Fi) {
            assert!(movers == BOTH, "an if that is walked alone has nothing in it that can be seen");
            deadlines.barrier();
        }
        match (first, last) {
            (Event::Print(a), Event::Print(b)) => {
                require([a, b], "the printed values are equal");
                self.sides.iter_mut().for_each(Side::skip);
            }
            (Event::PrintText(a), Event::PrintText(b)) if a == b => {
                self.sides.iter_mut().for_each(Side::skip)
            }
            (Event::Read, Event::Read) => {
                let value = terms.read();
                self.sides.iter_mut().for_each(|side| side.read(value));
            }
            (Event::If(a), Event::If(b)) => {
                require([a, b], "the tests agree");
                movers.iter().zip([a, b]).for_each(|(&side, condition)| self.sides[side].enter_if(condition));
                self.open_ifs.push(movers);
                deadlines.enter_if();
            }
            (Event::Else, Event::Else) => {
                movers.iter().for_each(|&side| self.sides[side].enter_else());
                deadlines.enter_else();
            }
            (Event::Fi, Event::Fi) => {
                let time = terms.next_join();
                movers.iter().for_each(|&side| self.sides[side].leave_if(terms, time));
                self.open_ifs.pop();
                deadlines.leave_if(time);
            }
            (Event::While, Event::While) => {
                let time = terms.next_join();
                require(
                    self.sides.each_mut().map(|side| side.enter_loop(terms, time)),
                    "the loops' tests agree on every trip",
                );
                deadlines.enter_loop(time);
            }
            (Event::Od, Event::Od) => {
                self.sides.iter_mut().for_each(|side| side.leave_loop(terms));
                deadlines.leave_loop();
            }
            (Event::End, Event::End) => {
                let sides = &self.sides;
                equalities.extend(on_live_out(sides.each_ref().map(|side| side.program), |side, var| {
                    sides[side].values[var]
                }));
                return Ok(&[]);
            }
            _ => {
                return Err(Stuck {
                    procedure: None,
                    places,
                    reason: format!(
                        "{} has no counterpart: the other has {}",
                        describe(first),
                        describe(last)
                    ),
                });
            }
        }
        Ok(movers)
    }

    /// Only a guess: the obligations are sound whichever `if`s are paired.
    fn choose_movers(&self) -> Movers {
        let [first, second] = [0, 1].map(|side| {
            let (Event::If(condition), pos) = (self.events[side], self.sides[side].pos) else { return None };
            let Survey { weights, quiet_run, .. } = &self.surveys[side];
            (weights[pos] != Weight::Loud)
                .then(|| (weights[pos], self.found.terms[condition].sample, quiet_run[pos]))
        });
        match (first, second) {
            (None, None) => BOTH,
            (Some(_), None) | (Some((Weight::Idle, ..)), _) => ALONE[0],
            (None, Some(_)) | (_, Some((Weight::Idle, ..))) => ALONE[1],
            (Some((_, a, _)), Some((_, b, _))) if a == b => BOTH,
            (Some((.., a)), Some((.., b))) => ALONE[usize::from(a < b)],
        }
    }

    fn places(&self) -> [Option<Pos>; 2] {
        self.sides.each_ref().map(|side| Some(side.pos).filter(|&pos| pos < side.program.end()))
    }
}

fn describe(event: Event<'_>) -> &'static str {
    match event {
        Event::Print(_) => "a print of a number",
        Event::PrintText(_) => "a print of a text",
        Event::Read => "a read",
        Event::If(_) => "an if",
        Event::Else | Event::Fi => "the end of an arm",
        Event::While => "a loop",
        Event::Od => "the end of a loop",
        Event::End => "the end of the program",
    }
}
