//! Shows that the two programs fail alike.
//!
//! A *trap condition* is a value on which a run fails if it is zero: a divisor, or whether an index is in range.
//! All errors look the same, so their order matters only against *barriers*: reads, prints, loop tests and the end.
//! The proof obligation is that by each barrier, every trap condition that one program has evaluated equals one that
//! the other has evaluated, on every path. If errors may be dropped, that is asked only of those of the second.

use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};
use whilec_frontend::{IdVec, Pos, Program, id_type};

use super::equality::Equalities;
use super::memory::{cause_of_allocated, cause_of_stored};
use super::stuck::{Stuck, failing_part};
use super::terms::{Kind, Op, Term, Terms, Time};
use crate::Rules;

/// How many trap conditions of one segment that look like the wanted one are tried.
const MAX_CANDIDATES: usize = 24;

/// Each way out of a test asks for all unsettled trap conditions again. Beyond this many, they are settled
/// early. That asks more than is needed, and keeps the work linear.
pub(super) const MAX_UNSETTLED: usize = 32;

id_type! {
    /// A part of the common walk with no branch or join in it.
    pub(super) Segment
}

/// How control comes to a segment.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Start,
    Branch(Segment),
    Join(Time, [Segment; 2]),
}

/// How far a segment has gone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Barriers(u32),
    Ended,
}

/// A point of the walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Moment {
    pub segment: Segment,
    progress: Progress,
}

impl Moment {
    pub fn pass_barrier(&mut self) {
        if let Progress::Barriers(count) = &mut self.progress {
            *count += 1;
        }
    }
}

/// A value on which one side fails if it is zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TrapCondition {
    pub side: usize,
    pub term: Term,
    pub pos: Pos,
    pub moment: Moment,
}

/// A side, a segment and a sample value.
type Place = (usize, Segment, i64);

/// Whether a side has evaluated a term by the end of a segment.
type Question = (usize, Term, Segment);

/// The record of a walk of both programs.
#[derive(Default)]
pub(super) struct Traps {
    entries: IdVec<Segment, Entry>,
    evaluated: HashMap<Place, SmallVec<[(Term, Progress); 1]>>,
    /// Each trap condition, with a moment by which the other side must have evaluated it.
    due: Vec<(TrapCondition, Moment)>,
}

impl Traps {
    /// The first moment of a new segment.
    pub fn begin(&mut self, entry: Entry) -> Moment {
        Moment { segment: self.entries.push(entry), progress: Progress::Barriers(0) }
    }

    /// Tells the join at a loop's `head` where a trip comes back from.
    pub fn close_loop(&mut self, head: Segment, from: Segment) {
        if let Entry::Join(_, edges) = &mut self.entries[head] {
            edges[1] = from;
        }
    }

    /// Records an evaluation, and says whether it is new to its segment.
    pub fn add(&mut self, terms: &Terms, TrapCondition { side, term, moment, .. }: TrapCondition) -> bool {
        let alike = self.evaluated.entry((side, moment.segment, terms[term].sample)).or_default();
        let is_new = !alike.iter().rev().take(MAX_CANDIDATES).any(|&(earlier, _)| earlier == term);
        if is_new {
            alike.push((term, moment.progress));
        }
        is_new
    }

    /// Asks that the other side has evaluated each of `unmatched` by `deadline`.
    pub fn settle(&mut self, unmatched: impl IntoIterator<Item = TrapCondition>, deadline: Moment) {
        self.due.extend(unmatched.into_iter().map(|condition| (condition, deadline)));
    }

    pub fn prove(&self, prover: &mut Equalities, programs: [&Program; 2], rules: Rules) -> Result<(), Stuck> {
        let mut shown = HashSet::new();
        for &(TrapCondition { side, term, pos, moment }, deadline) in &self.due {
            if side == 0 && rules.may_drop_errors {
                continue;
            }
            // Nearly always, the other side has the same division at the same place.
            if self.is_evaluated_in(prover, 1 - side, term, moment) {
                continue;
            }
            // A guard may change with each trip round a loop, so the bare trap condition is tried first.
            let bare =
                std::iter::successors(unguarded(&prover.terms, term), |&term| unguarded(&prover.terms, term));
            let mut wanted = bare.last().into_iter().chain([term]);
            let is_evaluated =
                wanted.any(|wanted| self.is_evaluated_by(prover, 1 - side, wanted, deadline, &mut shown));
            if !is_evaluated && !is_other_constant(prover, term) {
                let mut places = [None; 2];
                places[side] = Some(pos);
                let part = failing_part(programs[side], pos);
                return Err(Stuck::at(
                    places,
                    format!("could not show that the other program fails whenever this {part} does"),
                ));
            }
        }
        Ok(())
    }

    /// Whether `wanted` cannot be zero, or `side` evaluates it in one segment before `moment` ends.
    fn is_evaluated_in(&self, prover: &mut Equalities, side: usize, wanted: Term, moment: Moment) -> bool {
        let mut next = Some(wanted);
        while let Some(term) = next {
            let alike = self
                .evaluated
                .get(&(side, moment.segment, prover.terms[term].sample))
                .map_or(&[][..], |list| list);
            let candidates = alike[..alike.partition_point(|&(_, progress)| progress <= moment.progress)]
                .iter()
                .rev()
                .take(MAX_CANDIDATES);
            let look = prover.terms[term].look;
            let mut candidates: SmallVec<[Term; 4]> = candidates.map(|&(candidate, _)| candidate).collect();
            candidates.sort_by_key(|&candidate| prover.terms[candidate].look != look);
            if prover.terms.constant(term).is_some_and(|value| value != 0)
                || candidates.into_iter().any(|other| prover.prove([term, other]))
            {
                return true;
            }
            next = cause(prover, term);
        }
        false
    }

    /// Whether every path back from `deadline` comes to where `side` has evaluated `wanted`.
    ///
    /// As with equalities, a question that comes up again has been round a loop, and holds by
    /// induction. Only a proof that succeeds adds its questions to those that are `shown`.
    fn is_evaluated_by(
        &self,
        prover: &mut Equalities,
        side: usize,
        wanted: Term,
        deadline: Moment,
        shown: &mut HashSet<Question>,
    ) -> bool {
        let (mut asked, mut pending) = (HashSet::new(), vec![(wanted, deadline)]);
        while let Some((term, moment)) = pending.pop() {
            if !prover.spend(1) {
                return false;
            }
            if self.is_evaluated_in(prover, side, term, moment) {
                continue;
            }
            let Some(edges) = self.predecessors(prover, term, moment.segment) else { return false };
            for (term, segment) in edges {
                if !shown.contains(&(side, term, segment)) && asked.insert((side, term, segment)) {
                    pending.push((term, Moment { segment, progress: Progress::Ended }));
                }
            }
        }
        shown.extend(asked);
        true
    }

    /// Each segment that leads to `segment`, with what `term` was there, if it was anything.
    fn predecessors(
        &self,
        prover: &mut Equalities,
        mut term: Term,
        segment: Segment,
    ) -> Option<SmallVec<[(Term, Segment); 2]>> {
        match self.entries[segment] {
            Entry::Start => None,
            Entry::Branch(from) => Some(smallvec![(term, from)]),
            Entry::Join(time, edges) => {
                // What was read after the join cannot have been a trap condition before it.
                while prover.terms[term].time > time {
                    term = cause(prover, term)?;
                }
                // Otherwise it would gain the stores of another trip each time round a loop.
                while prover.terms[term].time == time
                    && matches!(prover.terms[term].kind, Kind::Apply(Op::Allocated | Op::Stored, memory, _) if prover.terms[memory].time == time)
                    && let Some(simpler) = cause(prover, term)
                {
                    term = simpler;
                }
                (0..2).map(|edge| Some((prover.before_join(term, time, edge)?, edges[edge]))).collect()
            }
        }
    }
}

fn unguarded(terms: &Terms, term: Term) -> Option<Term> {
    if let Kind::Apply(Op::Guarded, _, bare) = terms[term].kind { Some(bare) } else { None }
}

/// A simpler term that is zero whenever the trap condition `term` is.
fn cause(prover: &mut Equalities, term: Term) -> Option<Term> {
    match prover.terms[term].kind {
        Kind::Apply(Op::Allocated, heap, pointer) => cause_of_allocated(&mut prover.terms, heap, pointer),
        Kind::Apply(Op::Stored, array, pointer) => {
            prover.spend(1).then_some(())?;
            let (pairs, [if_equal, otherwise]) = cause_of_stored(&mut prover.terms, array, pointer)?;
            Some(if pairs.into_iter().all(|pair| prover.prove(pair)) { if_equal } else { otherwise })
        }
        _ => unguarded(&prover.terms, term),
    }
}

/// Whether `term` always has one value, which is not zero.
fn is_other_constant(prover: &mut Equalities, term: Term) -> bool {
    let sample = prover.terms[term].sample;
    let constant = prover.terms.num(sample);
    sample != 0 && prover.prove([term, constant])
}
