//! The flow graph: where control goes from each item, and where it comes from.

use smallvec::{SmallVec, smallvec};

use crate::{Id, IdVec, Pos, Program, Statement, TargetId};

/// The flow graph of a program, with a node for each item. It is outdated by [`Program::apply`].
#[derive(Clone, Debug)]
pub struct Flow {
    partners: IdVec<Pos, Pos>,
    /// Where each jump goes. Empty for a program with only `if` and `while`.
    destinations: IdVec<Pos, Pos>,
    /// Each destination with a jump to it, sorted.
    arrivals: Vec<(Pos, Pos)>,
    /// For each place up to the last destination, where its part of `arrivals` starts.
    first_arrivals: IdVec<Pos, u32>,
}

impl Flow {
    /// The graph of `program`.
    pub fn of(program: &Program) -> Flow {
        let mut partners: IdVec<Pos, Pos> = program.positions().collect();
        // The first item of each statement that is still open, with its latest.
        let mut open: SmallVec<[(Pos, Pos); 16]> = SmallVec::new();
        let mut is_structured = true;
        for (pos, statement) in program.statements() {
            let mut first = pos;
            if statement.closes_body() {
                let latest;
                (first, latest) = open.pop().expect("every body has begun");
                (partners[latest], partners[pos]) = (pos, first);
            }
            if statement.opens_body() {
                open.push((first, pos));
            }
            is_structured &= !statement.is_unstructured();
        }
        let (destinations, arrivals, first_arrivals) = Default::default();
        let mut flow = Flow { partners, destinations, arrivals, first_arrivals };
        if !is_structured {
            flow.link_jumps(program);
        }
        flow
    }

    fn link_jumps(&mut self, program: &Program) {
        let mut places = IdVec::<TargetId, Option<Pos>>::filled(None, program.target_count());
        for (pos, statement) in program.statements() {
            if let Statement::Target(target) = statement {
                places[target] = Some(pos);
            }
        }
        // The test of each open loop, and what follows the loop.
        let mut loops: Vec<[Pos; 2]> = Vec::new();
        for (pos, statement) in program.statements() {
            let partner = self.partner(pos);
            match statement {
                Statement::While(_) => loops.push([pos, partner.next()]),
                Statement::Repeat => loops.push([partner, partner.next()]),
                Statement::Od | Statement::Until(_) => drop(loops.pop()),
                _ => {}
            }
            let innermost = || loops.last().expect("`break` and `continue` stand in a loop");
            let destination = match statement {
                Statement::Continue => Some(innermost()[0]),
                Statement::Break => Some(innermost()[1]),
                Statement::Return(_) => Some(program.end()),
                _ => statement.target().map(|target| places[target].expect("every target has a marker")),
            };
            self.destinations.push(destination.unwrap_or(pos));
            self.arrivals.extend(destination.map(|destination| (destination, pos)));
        }
        self.arrivals.sort_unstable();
        for (index, &(to, _)) in self.arrivals.iter().enumerate() {
            while self.first_arrivals.len() <= to.index() {
                self.first_arrivals.push(index as u32);
            }
        }
    }

    /// Whether all the flow is that of `if` and `while`.
    #[inline]
    pub fn is_structured(&self) -> bool {
        self.destinations.is_empty()
    }

    /// The next item of the same statement, in a ring: `if`, `else`, `fi`; `while`, `od`; `repeat`,
    /// `until`. Any other item is its own partner.
    #[inline]
    pub fn partner(&self, pos: Pos) -> Pos {
        self.partners[pos]
    }

    /// The last item of the statement at `pos`: its `fi`, `od` or `until`, or else itself.
    #[inline]
    pub fn last(&self, pos: Pos) -> Pos {
        let partner = self.partner(pos);
        pos.max(partner).max(self.partner(partner))
    }

    /// Where the `goto`, `break`, `continue` or `return` at `pos` goes.
    #[inline]
    pub fn destination(&self, pos: Pos) -> Pos {
        self.destinations[pos]
    }

    /// The jumps that go to `pos`, in text order.
    #[inline]
    pub fn jumps_to(&self, pos: Pos) -> impl Iterator<Item = Pos> {
        let from_first =
            self.first_arrivals.get(pos).map_or(&[][..], |&first| &self.arrivals[first as usize..]);
        from_first.iter().take_while(move |&&(to, _)| to == pos).map(|&(_, from)| from)
    }

    /// Where control goes from `pos`. A test that holds goes to the first. [`Program::end`] stands
    /// for the end of the run.
    #[inline]
    pub fn successors(&self, program: &Program, pos: Pos) -> SmallVec<[Pos; 2]> {
        let partner = self.partner(pos);
        match program.statement(pos) {
            Statement::If(_) if program.statement(partner) == Statement::Fi => smallvec![pos.next(), partner],
            Statement::If(_) | Statement::While(_) => smallvec![pos.next(), partner.next()],
            Statement::Until(_) => smallvec![pos.next(), partner],
            Statement::Else | Statement::Od => smallvec![partner],
            Statement::Branch(..) => smallvec![self.destination(pos), pos.next()],
            statement if statement.always_jumps() => smallvec![self.destination(pos)],
            _ => smallvec![pos.next()],
        }
    }

    /// Where control comes to `pos` from. The way in from the text above, if there is one, is first.
    /// `None` stands for the start of the run.
    #[inline]
    pub fn predecessors(&self, program: &Program, pos: Pos) -> SmallVec<[Option<Pos>; 2]> {
        let mut sources = match pos.previous().map(|previous| (previous, program.statement(previous))) {
            None => smallvec![None],
            Some((previous, Statement::Else)) => smallvec![Some(self.partner(self.partner(previous)))],
            Some((previous, Statement::Od)) => smallvec![Some(self.partner(previous))],
            Some((_, statement)) if statement.always_jumps() => SmallVec::new(),
            Some((previous, _)) => smallvec![Some(previous)],
        };
        match program.items().get(pos.index()).map(|item| item.statement()) {
            Some(Statement::Fi) if self.partner(self.partner(pos)) != pos => {
                sources.push(Some(self.partner(self.partner(pos))));
            }
            Some(Statement::Fi | Statement::While(_) | Statement::Repeat) => {
                sources.push(Some(self.partner(pos)))
            }
            _ => {}
        }
        self.jumps_to(pos).for_each(|jump| sources.push(Some(jump)));
        sources
    }

    /// Whether some path comes to the end other than by a `return` with a value.
    pub fn may_end_without_value(&self, program: &Program) -> bool {
        self.reverse_postorder(program).into_iter().any(|pos| {
            !matches!(program.statement(pos), Statement::Return(Some(_)))
                && self.successors(program, pos).contains(&program.end())
        })
    }

    /// The items that a run can reach, in reverse postorder: each comes before all that it leads to,
    /// but for edges that close a loop. For `if` and `while`, that is the order of the text.
    pub fn reverse_postorder(&self, program: &Program) -> Vec<Pos> {
        if self.is_structured() {
            return program.positions().collect();
        }
        let (mut order, mut seen) = (Vec::new(), IdVec::filled(false, program.items().len()));
        // The later successor is searched first, and so comes later in the order.
        let successors = |pos: Pos| {
            let mut successors = self.successors(program, pos);
            successors.sort_unstable();
            (pos, successors)
        };
        let mut path = vec![successors(Pos::new(0))];
        seen[Pos::new(0)] = true;
        while let Some((pos, pending)) = path.last_mut() {
            match pending.pop() {
                Some(next) if next == program.end() || std::mem::replace(&mut seen[next], true) => {}
                Some(next) => path.push(successors(next)),
                None => {
                    order.push(*pos);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}
