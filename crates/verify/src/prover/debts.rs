//! When each divisor of a walk in step falls due: at the next barrier, or as it goes out of scope.

use whilec_frontend::Pos;

use super::divisors::{Divisor, Divisors, Entry, MAX_UNSETTLED, Moment, Segment};
use super::terms::{Term, Terms, Time};

/// An `if` or loop that the walk is inside of, with the counts at its start.
struct Open {
    /// The segment that branches, or the loop's head.
    from: Segment,
    first_arm_end: Option<Segment>,
    owed: usize,
    settled: usize,
    barriers: usize,
}

pub(super) struct Debts {
    pub divisors: Divisors,
    now: Moment,
    open: Vec<Open>,
    /// The divisors on the way to here. Those from `settled` on have met no barrier yet.
    owed: Vec<Divisor>,
    settled: usize,
    barriers: usize,
}

impl Debts {
    pub fn new() -> Debts {
        let mut divisors = Divisors::default();
        let now = divisors.begin(Entry::Start);
        Debts { divisors, now, open: Vec::new(), owed: Vec::new(), settled: 0, barriers: 0 }
    }

    pub fn add(&mut self, terms: &Terms, side: usize, term: Term, pos: Pos) {
        let divisor = Divisor { side, term, pos, moment: self.now };
        self.owed.extend(self.divisors.add(terms, divisor).then_some(divisor));
    }

    pub fn barrier(&mut self) {
        self.divisors.settle(self.owed[self.settled..].iter().copied(), self.now);
        self.settled = self.owed.len();
        self.barriers += 1;
        self.now.pass_barrier();
    }

    pub fn enter_if(&mut self) {
        let (from, owed) = (self.now.segment, self.owed.len());
        self.open.push(Open {
            from,
            first_arm_end: None,
            owed,
            settled: self.settled,
            barriers: self.barriers,
        });
        self.now = self.divisors.begin(Entry::Branch(from));
    }

    /// What an arm has evaluated goes out of scope with it, so it is due here.
    fn end_body(&mut self) -> Open {
        let open = self.open.pop().expect("every marker has a test");
        self.divisors.settle(self.owed.drain(self.settled.max(open.owed)..), self.now);
        self.owed.truncate(open.owed);
        self.settled = open.settled;
        open
    }

    pub fn enter_else(&mut self) {
        let open = Open { first_arm_end: Some(self.now.segment), ..self.end_body() };
        self.now = self.divisors.begin(Entry::Branch(open.from));
        self.open.push(open);
    }

    pub fn leave_if(&mut self, time: Time) {
        let open = self.end_body();
        let first = open.first_arm_end.expect("every if is walked with two arms");
        self.now = self.divisors.begin(Entry::Join(time, [first, self.now.segment]));
        if self.barriers > open.barriers && self.owed.len() - self.settled > MAX_UNSETTLED {
            self.barrier();
        }
    }

    pub fn enter_loop(&mut self, time: Time) {
        self.now = self.divisors.begin(Entry::Join(time, [self.now.segment; 2]));
        self.enter_if();
    }

    pub fn leave_loop(&mut self) {
        let head = self.end_body().from;
        self.divisors.close_loop(head, self.now.segment);
        self.now = self.divisors.begin(Entry::Branch(head));
    }
}
