//! What can be learnt of one program alone: its constants, and which `if`s need a partner.

use smallvec::SmallVec;
use whilec_frontend::{IdVec, Pos, Program, Statement};

use super::side::{Event, Layout, Merged, Side};
use super::terms::{Kind, Term, Terms};

/// How much an `if` matters to what can be seen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    /// Not at all.
    Idle,
    /// It decides a value that is used, or a division.
    Quiet,
    /// It has a read, a print or a loop in it, so the other program must have it too.
    Loud,
}

pub(super) struct Survey {
    pub layout: Layout,
    pub weights: IdVec<Pos, Weight>,
    /// For each quiet `if`, how many there are from it to the next loud event of its sequence.
    pub quiet_run: IdVec<Pos, u32>,
}

/// One walk of the whole program.
struct Walk<'a> {
    terms: Terms,
    events: Vec<(Pos, Event<'a>)>,
    phis: Vec<Merged>,
    /// The terms that can be seen, directly or by a failure.
    observed: Vec<Term>,
    weights: IdVec<Pos, Weight>,
}

impl Survey {
    pub fn of(program: &Program) -> Survey {
        let mut layout = Layout::of(program);
        let mut walk = Walk::of(program, &layout);
        let constants = walk.constant_merges(program);
        if !constants.is_empty() {
            constants.into_iter().for_each(|(slot, value)| layout.constants[slot] = Some(value));
            walk = Walk::of(program, &layout);
        }
        walk.weigh_values();
        let quiet_run = walk.quiet_runs();
        Survey { weights: walk.weights, layout, quiet_run }
    }
}

/// No value yet, one value, or any.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    Nothing,
    Exactly(i64),
    Anything,
}

impl Known {
    fn join(self, other: Known) -> Known {
        match (self, other) {
            (Known::Nothing, known) | (known, Known::Nothing) => known,
            _ if self == other => self,
            _ => Known::Anything,
        }
    }

    fn value(self) -> Option<i64> {
        if let Known::Exactly(value) = self { Some(value) } else { None }
    }
}

impl<'a> Walk<'a> {
    fn of(program: &'a Program, layout: &'a Layout) -> Self {
        let mut terms = Terms::default();
        let mut side = Side::new(program, layout, &mut terms);
        let (mut events, mut observed) = (Vec::new(), Vec::new());
        let mut weights = IdVec::filled(Weight::Idle, program.items().len());
        let mut open_ifs: Vec<(Pos, Term)> = Vec::new();
        loop {
            let event = side.advance(&mut terms);
            let weight = match event {
                Event::If(_) | Event::Else | Event::Fi if side.traps.is_empty() => Weight::Idle,
                Event::If(_) | Event::Else | Event::Fi => Weight::Quiet,
                _ => Weight::Loud,
            };
            for &(test, condition) in open_ifs.iter().rev() {
                if weights[test] >= weight {
                    break;
                }
                weights[test] = weight;
                observed.push(condition);
            }
            observed.extend(side.traps.drain(..).map(|(condition, _)| condition));
            events.push((side.pos, event));
            match event {
                Event::Print(value) => {
                    observed.push(value);
                    side.skip();
                }
                Event::PrintText(_) => side.skip(),
                Event::Read => side.read(terms.read()),
                Event::If(condition) => {
                    open_ifs.push((side.pos, condition));
                    side.enter_if(condition);
                }
                Event::Else => side.enter_else(),
                Event::Fi => {
                    open_ifs.pop();
                    let time = terms.next_join();
                    side.leave_if(&mut terms, time);
                }
                Event::While => {
                    let time = terms.next_join();
                    observed.push(side.enter_loop(&mut terms, time));
                }
                Event::Od => side.leave_loop(&mut terms),
                Event::End => break,
            }
        }
        observed.extend(program.live_out().iter().map(|&var| side.values[var]));
        Walk { terms, events, phis: side.phis, observed, weights }
    }

    fn merges_by_term(&self) -> IdVec<Term, Option<&Merged>> {
        let mut by_term = IdVec::filled(None, self.terms.len());
        self.phis.iter().for_each(|merged| by_term[merged.term] = Some(merged));
        by_term
    }

    /// What the value of `term` depends on.
    fn sources(&self, term: Term, merged: Option<&Merged>) -> SmallVec<[Term; 4]> {
        match self.terms[term].kind {
            Kind::Num(_) | Kind::Unknown => SmallVec::new(),
            Kind::Apply(_, left, right) => SmallVec::from_slice(&[left, right]),
            Kind::Phi(operands) => {
                operands.into_iter().chain(merged.map(|merged| merged.condition)).collect()
            }
        }
    }

    /// Conditional constant propagation: a φ ignores a way in until its test may allow it.
    fn constant_merges(&self, program: &Program) -> Vec<(usize, i64)> {
        let phis = self.merges_by_term();
        let mut users = IdVec::<Term, SmallVec<[Term; 4]>>::filled(SmallVec::new(), self.terms.len());
        for term in self.terms.ids() {
            self.sources(term, phis[term]).into_iter().for_each(|source| users[source].push(term));
        }
        let mut known = IdVec::filled(Known::Nothing, self.terms.len());
        let mut pending = Vec::new();
        for first in self.terms.ids() {
            pending.push(first);
            while let Some(term) = pending.pop() {
                let found = match (self.terms[term].kind, phis[term]) {
                    (Kind::Num(value), _) => Known::Exactly(value),
                    (Kind::Apply(_, a, b), _) if known[a] == Known::Nothing || known[b] == Known::Nothing => {
                        Known::Nothing
                    }
                    (Kind::Apply(op, a, b), _) => {
                        op.fold(known[a].value(), known[b].value()).map_or(Known::Anything, Known::Exactly)
                    }
                    (Kind::Phi([first, second]), Some(merged)) => {
                        match (program.statement(merged.test), known[merged.condition]) {
                            (Statement::While(_), Known::Nothing | Known::Exactly(0)) => known[first],
                            (Statement::If(_), Known::Nothing) => Known::Nothing,
                            (Statement::If(_), Known::Exactly(holds)) => {
                                known[if holds != 0 { first } else { second }]
                            }
                            _ => known[first].join(known[second]),
                        }
                    }
                    _ => Known::Anything,
                };
                let raised = known[term].join(found);
                if std::mem::replace(&mut known[term], raised) != raised {
                    pending.extend(users[term].iter().filter(|&&user| user <= first));
                }
            }
        }
        self.phis.iter().filter_map(|merged| Some((merged.slot, known[merged.term].value()?))).collect()
    }

    /// Gives weight to each `if` that decides an observed value.
    fn weigh_values(&mut self) {
        let phis = self.merges_by_term();
        let (mut seen, mut pending, mut tests) =
            (IdVec::filled(false, self.terms.len()), self.observed.clone(), Vec::new());
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut seen[term], true) {
                pending.extend(self.sources(term, phis[term]));
                tests.extend(phis[term].map(|merged| merged.test));
            }
        }
        tests.into_iter().for_each(|test| self.weights[test] = self.weights[test].max(Weight::Quiet));
    }

    fn quiet_runs(&self) -> IdVec<Pos, u32> {
        let mut runs = IdVec::filled(0, self.weights.len());
        let (mut run, mut outer) = (0, Vec::new());
        for &(pos, event) in self.events.iter().rev() {
            match event {
                Event::Fi => outer.push(std::mem::take(&mut run)),
                Event::If(_) => {
                    let following = outer.pop().expect("every if has a fi");
                    run = if self.weights[pos] == Weight::Loud {
                        0
                    } else {
                        following + u32::from(self.weights[pos] == Weight::Quiet)
                    };
                    runs[pos] = run;
                }
                _ => run = 0,
            }
        }
        runs
    }
}
