//! Shows that the two programs fail alike.
//!
//! All division errors look the same, so their order matters only against *barriers*: reads,
//! prints, loop tests and the end. By each barrier, every divisor that one program has evaluated
//! must equal one that the other has evaluated, on every path.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use whilec_frontend::{Id, IdVec, Pos, id_type};

use super::Stuck;
use super::equality::Equalities;
use super::terms::{Kind, Op, Term, Terms, Time};

/// How many divisors of one segment that look like the wanted one are tried.
const MAX_CANDIDATES: usize = 24;

/// Each `if` with a barrier in one arm asks for all unsettled divisors again. Beyond this many, its
/// join counts as a barrier too. That asks more than is needed, and keeps the work linear.
const MAX_UNSETTLED: usize = 32;

id_type! {
    /// A stretch of the common walk with no branch or join in it.
    Segment
}

#[derive(Clone, Copy)]
enum Entry {
    Start,
    Branch(Segment),
    Join(Time, [Segment; 2]),
}

/// A point of the walk: a segment, and how many barriers the walk has passed.
#[derive(Clone, Copy)]
struct Moment {
    segment: Segment,
    barriers: u32,
}

#[derive(Clone, Copy)]
struct Divisor {
    side: usize,
    term: Term,
    pos: Pos,
    moment: Moment,
}

struct Open {
    /// The segment that branches, or the loop's head.
    from: Segment,
    first_arm_end: Segment,
    owed: usize,
    settled: usize,
    barriers: u32,
}

/// A side, a segment and a sample value.
type Place = (usize, Segment, i64);

pub(super) struct Divisors {
    entries: IdVec<Segment, Entry>,
    now: Moment,
    open: Vec<Open>,
    /// The divisors evaluated, each with the number of barriers before it.
    evaluated: HashMap<Place, SmallVec<[(Term, u32); 1]>>,
    /// The divisors on the way to here. Those from `settled` on have met no barrier yet.
    owed: Vec<Divisor>,
    settled: usize,
    /// Each divisor, with a moment by which the other side must have evaluated it.
    due: Vec<(Divisor, Moment)>,
}

impl Divisors {
    pub fn new() -> Divisors {
        Divisors {
            entries: [Entry::Start].into_iter().collect(),
            now: Moment { segment: Segment::new(0), barriers: 0 },
            open: Vec::new(),
            evaluated: HashMap::new(),
            owed: Vec::new(),
            settled: 0,
            due: Vec::new(),
        }
    }

    pub fn add(&mut self, terms: &Terms, side: usize, term: Term, pos: Pos) {
        let alike = self.evaluated.entry((side, self.now.segment, terms[term].sample)).or_default();
        if !alike.iter().rev().take(MAX_CANDIDATES).any(|&(earlier, _)| earlier == term) {
            alike.push((term, self.now.barriers));
            self.owed.push(Divisor { side, term, pos, moment: self.now });
        }
    }

    pub fn barrier(&mut self) {
        self.settle(self.settled);
        self.settled = self.owed.len();
        self.now.barriers += 1;
    }

    fn settle(&mut self, from: usize) {
        self.due.extend(self.owed[from..].iter().map(|&divisor| (divisor, self.now)));
    }

    fn begin(&mut self, entry: Entry) {
        self.now.segment = self.entries.push(entry);
    }

    pub fn enter_if(&mut self) {
        let from = self.now.segment;
        let (owed, settled, barriers) = (self.owed.len(), self.settled, self.now.barriers);
        self.open.push(Open { from, first_arm_end: from, owed, settled, barriers });
        self.begin(Entry::Branch(from));
    }

    /// What an arm has evaluated goes out of scope with it, so it is due here.
    fn end_body(&mut self) -> Open {
        let open = self.open.pop().expect("every marker has a test");
        self.settle(self.settled.max(open.owed));
        self.owed.truncate(open.owed);
        self.settled = open.settled;
        open
    }

    pub fn enter_else(&mut self) {
        let open = Open { first_arm_end: self.now.segment, ..self.end_body() };
        self.begin(Entry::Branch(open.from));
        self.open.push(open);
    }

    pub fn leave_if(&mut self, time: Time) {
        let open = self.end_body();
        self.begin(Entry::Join(time, [open.first_arm_end, self.now.segment]));
        if self.now.barriers > open.barriers && self.owed.len() - self.settled > MAX_UNSETTLED {
            self.barrier();
        }
    }

    pub fn enter_loop(&mut self, time: Time) {
        self.begin(Entry::Join(time, [self.now.segment; 2]));
        self.enter_if();
    }

    pub fn leave_loop(&mut self) {
        let head = self.end_body().from;
        if let Entry::Join(_, ways) = &mut self.entries[head] {
            ways[1] = self.now.segment;
        }
        self.begin(Entry::Branch(head));
    }

    pub fn prove(&self, prover: &mut Equalities) -> Result<(), Stuck> {
        let mut shown = HashSet::new();
        for &(Divisor { side, term, pos, moment }, deadline) in &self.due {
            // Nearly always, the other side has the same division at the same place.
            if self.is_evaluated_in(prover, 1 - side, term, moment) {
                continue;
            }
            // A guard may change with each trip round a loop, so the bare divisor is tried first.
            let bare =
                std::iter::successors(unguarded(&prover.terms, term), |&term| unguarded(&prover.terms, term));
            let mut wanted = bare.last().into_iter().chain([term]);
            if !wanted.any(|wanted| self.is_evaluated_by(prover, 1 - side, wanted, deadline, &mut shown)) {
                let mut places = [None; 2];
                places[side] = Some(pos);
                return Err(Stuck {
                    places,
                    reason: "could not show that the other program fails whenever this division does".into(),
                });
            }
        }
        Ok(())
    }

    /// Whether `wanted` cannot be zero, or `side` evaluates it in one segment before `moment` ends.
    fn is_evaluated_in(&self, prover: &mut Equalities, side: usize, wanted: Term, moment: Moment) -> bool {
        // A guarded divisor is zero only if the bare one is.
        let mut next = Some(wanted);
        while let Some(term) = next {
            let alike = self
                .evaluated
                .get(&(side, moment.segment, prover.terms[term].sample))
                .map_or(&[][..], |list| list);
            let candidates = alike[..alike.partition_point(|&(_, barriers)| barriers <= moment.barriers)]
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
            next = unguarded(&prover.terms, term);
        }
        false
    }

    /// Whether `side` has evaluated `wanted` by `deadline`. Only a proof that succeeds adds to `shown`.
    fn is_evaluated_by(
        &self,
        prover: &mut Equalities,
        side: usize,
        wanted: Term,
        deadline: Moment,
        shown: &mut HashSet<(usize, Term, Segment)>,
    ) -> bool {
        let mut asked = HashSet::new();
        let is_new =
            |term, segment| !shown.contains(&(side, term, segment)) && asked.insert((side, term, segment));
        let holds = self.follow_back(prover, side, wanted, deadline, is_new).is_some();
        shown.extend(asked.into_iter().filter(|_| holds));
        holds
    }

    /// Follows every path back from `deadline` until `side` has evaluated `wanted` on it. As with
    /// equalities, a question that is not new has been round a loop, and holds by induction.
    fn follow_back(
        &self,
        prover: &mut Equalities,
        side: usize,
        wanted: Term,
        deadline: Moment,
        mut is_new: impl FnMut(Term, Segment) -> bool,
    ) -> Option<()> {
        let mut pending = vec![(wanted, deadline)];
        while let Some((mut term, moment)) = pending.pop() {
            prover.spend(1).then_some(())?;
            if self.is_evaluated_in(prover, side, term, moment) {
                continue;
            }
            let mut ask = |term: Term, segment: Segment| {
                if is_new(term, segment) {
                    pending.push((term, Moment { segment, barriers: u32::MAX }));
                }
            };
            match self.entries[moment.segment] {
                Entry::Start => return None,
                Entry::Branch(from) => ask(term, from),
                Entry::Join(time, ways) => {
                    // What was read after the join cannot have been a divisor before it.
                    while prover.terms[term].time > time {
                        term = unguarded(&prover.terms, term)?;
                    }
                    for (way, from) in ways.into_iter().enumerate() {
                        ask(prover.before_join(term, time, way)?, from);
                    }
                }
            }
        }
        Some(())
    }
}

fn unguarded(terms: &Terms, term: Term) -> Option<Term> {
    if let Kind::Apply(Op::Guarded, _, bare) = terms[term].kind { Some(bare) } else { None }
}
