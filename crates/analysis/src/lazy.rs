//! Lazy code motion, after Knoop, Rüthing and Steffen, on edges and for one expression at a time.
//!
//! ```text
//! anticipated(n) = n evaluates it, or n changes no operand and it is anticipated at every successor
//! available(n)   = every predecessor leaves it available
//! kept(n)        = anticipated(n), not available(n), and some predecessor leaves it available or kept
//! insert(p, n)   = kept(n), and p leaves it neither available nor kept
//! replace(n)     = n evaluates it, and it is available or kept at n
//! ```
//!
//! `kept` is where the paper's insertion cannot be made any later, since one path in has the value
//! already. An expression that may fail is not anticipated across an effect, nor round a cycle.

use smallvec::SmallVec;
use whilec_frontend::{Flow, Pos, Program, Var};

use crate::{Dominance, ExprFact, Expressions, Region};

/// Where one expression is to be evaluated.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Placement {
    /// The edges that get an evaluation. `None` is the start.
    pub insertions: Vec<(Option<Pos>, Pos)>,
    /// The blocks whose evaluation is kept for later.
    pub saves: Vec<Pos>,
    /// The blocks that then need not evaluate it.
    pub replacements: Vec<Pos>,
    /// The number of lines at which the search was stopped, if it was.
    pub exhausted_budget: Option<usize>,
}

/// The solver, with its sets.
#[derive(Debug)]
pub struct LazyCodeMotion<'a> {
    graph: Graph<'a>,
    expressions: &'a Expressions,
    sets: [Region; 4],
}

#[derive(Clone, Copy, Debug)]
struct Graph<'a> {
    program: &'a Program,
    flow: &'a Flow,
    dominance: &'a Dominance,
}

impl Graph<'_> {
    fn successors(&self, pos: Pos) -> SmallVec<[Pos; 2]> {
        self.flow.successors(self.program, pos)
    }
}

impl<'a> LazyCodeMotion<'a> {
    /// A solver for the members of `expressions`.
    pub fn new(
        program: &'a Program,
        flow: &'a Flow,
        dominance: &'a Dominance,
        expressions: &'a Expressions,
    ) -> Self {
        let sets = std::array::from_fn(|_| Region::new(program));
        LazyCodeMotion { graph: Graph { program, flow, dominance }, expressions, sets }
    }

    /// Places `fact`, of which `candidates` are the partially redundant evaluations.
    pub fn place(&mut self, fact: ExprFact, candidates: &[Pos]) -> Placement {
        self.solve(fact, candidates, false)
    }

    /// The same as if the text had a place for code on every edge.
    pub fn place_anywhere(&mut self, fact: ExprFact, candidates: &[Pos]) -> Placement {
        self.solve(fact, candidates, true)
    }

    fn solve(&mut self, fact: ExprFact, candidates: &[Pos], splits_any_edge: bool) -> Placement {
        let (graph @ Graph { program, flow, dominance }, expressions) = (self.graph, self.expressions);
        let (expr, mut operands) = (expressions.expr(fact), SmallVec::<[Var; 4]>::new());
        program.each_var(expr, &mut |var| operands.push(var));
        operands.sort_unstable();
        let evaluates = |pos: Pos| {
            let mut found = false;
            expressions.evaluated_at(program, pos, program.statement(pos), |own| found |= own == fact);
            found
        };
        let kills = |pos: Pos| {
            let mut found = false;
            program.each_changed(program.statement(pos), |var| found |= operands.binary_search(&var).is_ok());
            found
        };
        let passes = |pos: Pos| !kills(pos) && !evaluates(pos);
        let leaves = |set: &Region, pos: Option<Pos>| {
            pos.is_some_and(|pos| !kills(pos) && (set.contains(pos) || evaluates(pos)))
        };
        let [available, anticipated, kept, wanted] = &mut self.sets;

        let reached = candidates.iter().copied().filter(|&pos| dominance.is_reached(pos));
        let is_complete =
            available.flood(reached, |pos| dominance.sources(pos).flatten().filter(|&from| passes(from)));
        anticipated.flood(available.iter(), |_| None);
        available.keep_largest(
            |set, pos| dominance.sources(pos).all(|from| leaves(set, from)),
            |pos| graph.successors(pos),
        );

        let may_cross = |from: Pos, to: Pos| {
            !program.may_fail(expr)
                || !(program.has_effect(program.statement(from)) || dominance.retreats(from, to))
        };
        let has_place = |from: Option<Pos>, to: Pos| {
            splits_any_edge || flow.can_split(program, from, to) || leaves(available, from)
        };
        anticipated.keep_largest(
            |set, pos| {
                dominance.sources(pos).all(|from| has_place(from, pos))
                    && if evaluates(pos) {
                        !program.may_fail(expr) || !program.chooses(program.statement(pos))
                    } else {
                        graph.successors(pos).iter().all(|&to| set.contains(to) && may_cross(pos, to))
                    }
            },
            |pos| dominance.sources(pos).flatten().collect::<SmallVec<[Pos; 2]>>(),
        );

        let is_open = |pos: Pos| anticipated.contains(pos) && !available.contains(pos);
        kept.flood_fully(
            anticipated
                .iter()
                .filter(|&pos| is_open(pos) && dominance.sources(pos).any(|from| leaves(available, from))),
            |pos| graph.successors(pos).into_iter().filter(move |&to| passes(pos) && is_open(to)),
        );

        let has_value = |pos: Pos| available.contains(pos) || kept.contains(pos);
        let mut placement = Placement {
            replacements: candidates.iter().copied().filter(|&pos| has_value(pos)).collect(),
            exhausted_budget: (!is_complete).then(|| available.reach()),
            ..Placement::default()
        };
        wanted.flood_fully(placement.replacements.iter().copied(), |pos| {
            dominance.sources(pos).flatten().filter(|&from| passes(from) && has_value(from))
        });
        for (from, to) in wanted.iter().flat_map(|to| dominance.sources(to).map(move |from| (from, to))) {
            match from.filter(|&from| !kills(from)) {
                Some(from) if has_value(from) => {}
                Some(from) if evaluates(from) => placement.saves.push(from),
                _ => placement.insertions.push((from, to)),
            }
        }
        placement.insertions.dedup();
        placement.saves.sort_unstable();
        placement.saves.dedup();
        placement
    }
}
