//! When each trap condition of a walk in step falls due: at the next barrier, or as it goes out of scope.

use whilec_frontend::Pos;

use super::terms::{Term, Terms, Time};
use super::traps::{Entry, MAX_UNSETTLED, Moment, Segment, TrapCondition, Traps};

/// An `if` or loop that the walk is inside of, with the counts at its start.
struct Open {
    /// The segment that branches, or the loop's head.
    from: Segment,
    first_arm_end: Option<Segment>,
    unmatched: usize,
    settled: usize,
    barriers: usize,
}

pub(super) struct Deadlines {
    pub traps: Traps,
    now: Moment,
    open: Vec<Open>,
    /// The trap conditions on the way to here. Those from `settled` on have met no barrier yet.
    unmatched: Vec<TrapCondition>,
    settled: usize,
    barriers: usize,
}

impl Deadlines {
    pub fn new() -> Deadlines {
        let mut traps = Traps::default();
        let now = traps.begin(Entry::Start);
        Deadlines { traps, now, open: Vec::new(), unmatched: Vec::new(), settled: 0, barriers: 0 }
    }

    pub fn add(&mut self, terms: &Terms, side: usize, term: Term, pos: Pos) {
        let condition = TrapCondition { side, term, pos, moment: self.now };
        if self.traps.add(terms, condition) {
            self.unmatched.push(condition);
        }
    }

    pub fn barrier(&mut self) {
        self.traps.settle(self.unmatched[self.settled..].iter().copied(), self.now);
        self.settled = self.unmatched.len();
        self.barriers += 1;
        self.now.pass_barrier();
    }

    pub fn enter_if(&mut self) {
        let (from, unmatched) = (self.now.segment, self.unmatched.len());
        self.open.push(Open {
            from,
            first_arm_end: None,
            unmatched,
            settled: self.settled,
            barriers: self.barriers,
        });
        self.now = self.traps.begin(Entry::Branch(from));
    }

    /// What an arm has evaluated goes out of scope with it, so it is due here.
    fn end_body(&mut self) -> Open {
        let open = self.open.pop().expect("every marker has a test");
        self.traps.settle(self.unmatched.drain(self.settled.max(open.unmatched)..), self.now);
        self.unmatched.truncate(open.unmatched);
        self.settled = open.settled;
        open
    }

    pub fn enter_else(&mut self) {
        let open = Open { first_arm_end: Some(self.now.segment), ..self.end_body() };
        self.now = self.traps.begin(Entry::Branch(open.from));
        self.open.push(open);
    }

    pub fn leave_if(&mut self, time: Time) {
        let open = self.end_body();
        let first = open.first_arm_end.expect("every if is walked with two arms");
        self.now = self.traps.begin(Entry::Join(time, [first, self.now.segment]));
        if self.barriers > open.barriers && self.unmatched.len() - self.settled > MAX_UNSETTLED {
            self.barrier();
        }
    }

    pub fn enter_loop(&mut self, time: Time) {
        self.now = self.traps.begin(Entry::Join(time, [self.now.segment; 2]));
        self.enter_if();
    }

    pub fn leave_loop(&mut self) {
        let head = self.end_body().from;
        self.traps.close_loop(head, self.now.segment);
        self.now = self.traps.begin(Entry::Branch(head));
    }
}
