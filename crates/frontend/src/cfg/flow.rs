//! The edges between items: where control goes from each, and where it comes from.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::{Id, IdVec, Pos, Program, Statement, TargetId};

/// The flow graph of a program, with a node for each item. It is outdated by [`Program::apply`].
#[derive(Clone, Debug)]
pub struct Flow(Arc<Links>);

#[derive(Debug, Default)]
struct Links {
    partners: IdVec<Pos, Pos>,
    is_structured: bool,
    /// Where each jump goes. Empty for a program with no jump.
    destinations: IdVec<Pos, Pos>,
    /// Each destination with a jump to it, sorted.
    arrivals: Vec<(Pos, Pos)>,
    /// For each place up to the last destination, where its part of `arrivals` starts.
    first_arrivals: IdVec<Pos, u32>,
}

impl Links {
    fn of(program: &Program) -> Links {
        let mut links =
            Links { partners: program.positions().collect(), is_structured: true, ..Links::default() };
        // The first item of each statement that is still open, with its latest.
        let mut open: SmallVec<[(Pos, Pos); 16]> = SmallVec::new();
        let mut has_jumps = false;
        for (pos, statement) in program.statements() {
            if statement.is_plain() {
                continue;
            }
            let mut first = pos;
            if statement.closes_body() {
                let latest;
                (first, latest) = open.pop().expect("every body has begun");
                (links.partners[latest], links.partners[pos]) = (pos, first);
            }
            if statement.opens_body() {
                open.push((first, pos));
            }
            links.is_structured &= !statement.is_unstructured();
            has_jumps |= statement.always_jumps() || statement.target().is_some();
        }
        if has_jumps {
            links.link_jumps(program);
        }
        links
    }

    fn link_jumps(&mut self, program: &Program) {
        let mut places = IdVec::<TargetId, Option<Pos>>::filled(None, program.target_count());
        for (pos, statement) in program.statements() {
            if let Statement::Target(target) = statement {
                places[target] = Some(pos);
            }
        }
        self.destinations = program.positions().collect();
        self.arrivals.reserve(program.items().len() / 2);
        // The test of each open loop, and what follows the loop.
        let mut loops: Vec<[Pos; 2]> = Vec::new();
        for (pos, statement) in program.statements() {
            let partner = self.partners[pos];
            let innermost = || loops.last().expect("`break` and `continue` stand in a loop");
            self.destinations[pos] = match statement {
                Statement::Continue => innermost()[0],
                Statement::Break => innermost()[1],
                Statement::Return(_) => program.end(),
                Statement::Goto(target) | Statement::Branch(_, target) => {
                    places[target].expect("every target has a marker")
                }
                _ => {
                    match statement {
                        Statement::While(_) => loops.push([pos, partner.next()]),
                        Statement::Repeat => loops.push([partner, partner.next()]),
                        Statement::Od | Statement::Until(_) => drop(loops.pop()),
                        _ => {}
                    }
                    continue;
                }
            };
            self.arrivals.push((self.destinations[pos], pos));
        }
        self.arrivals.sort_unstable();
        self.first_arrivals = IdVec::with_capacity(program.items().len() + 1);
        for (index, &(to, _)) in self.arrivals.iter().enumerate() {
            while self.first_arrivals.len() <= to.index() {
                self.first_arrivals.push(index as u32);
            }
        }
    }
}

impl Flow {
    /// The graph of `program`.
    pub fn of(program: &Program) -> Flow {
        Flow(program.cached_for_flow(|| Links::of(program)))
    }

    /// Whether all the flow is that of `if` and `while`.
    #[inline]
    pub fn is_structured(&self) -> bool {
        self.0.is_structured
    }

    /// Whether all the flow is that of `if`, `while` and `repeat`.
    #[doc(hidden)]
    pub fn is_free_of_jumps(&self) -> bool {
        self.0.destinations.is_empty()
    }

    /// The next item of the same statement, in a ring: `if`, `else`, `fi`; `while`, `od`; `repeat`,
    /// `until`. Any other item is its own partner.
    #[inline]
    pub fn partner(&self, pos: Pos) -> Pos {
        self.0.partners[pos]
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
        self.0.destinations.get(pos).copied().unwrap_or(pos)
    }

    /// The jumps that go to `pos`, in text order.
    #[inline]
    pub fn jumps_to(&self, pos: Pos) -> impl Iterator<Item = Pos> {
        let from_first =
            self.0.first_arrivals.get(pos).map_or(&[][..], |&first| &self.0.arrivals[first as usize..]);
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

    /// Where control comes to `pos` from. The edge from the text above, if there is one, is first.
    /// `None` stands for the start of the run.
    #[inline]
    pub fn predecessors(&self, program: &Program, pos: Pos) -> SmallVec<[Option<Pos>; 2]> {
        let mut predecessors = match pos.previous().map(|previous| (previous, program.statement(previous))) {
            None => smallvec![None],
            Some((previous, Statement::Else)) => smallvec![Some(self.partner(self.partner(previous)))],
            Some((previous, Statement::Od)) => smallvec![Some(self.partner(previous))],
            Some((_, statement)) if statement.always_jumps() => SmallVec::new(),
            Some((previous, _)) => smallvec![Some(previous)],
        };
        match program.items().get(pos.index()).map(|item| item.statement()) {
            Some(Statement::Fi) if self.partner(self.partner(pos)) != pos => {
                predecessors.push(Some(self.partner(self.partner(pos))));
            }
            Some(Statement::Fi | Statement::While(_) | Statement::Repeat) => {
                predecessors.push(Some(self.partner(pos)))
            }
            _ => {}
        }
        predecessors.extend(self.jumps_to(pos).map(Some));
        predecessors
    }

    /// Whether some path comes to the end other than by a `return` with a value.
    pub fn may_end_without_value(&self, program: &Program) -> bool {
        let cfg = program.cfg();
        let mut last_items = cfg.predecessors(program.end()).flatten();
        last_items.any(|pos| !matches!(program.statement(pos), Statement::Return(Some(_))))
    }

    /// The items that a run can reach, in reverse postorder: each comes before all that it leads to,
    /// but for edges that close a loop. For `if` and `while`, that is the order of the text.
    pub fn reverse_postorder(&self, program: &Program) -> Vec<Pos> {
        program.cfg().reachable_items().collect()
    }
}
