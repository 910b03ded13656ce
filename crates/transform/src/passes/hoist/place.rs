//! Step 2: where each expression goes.
//!
//! An expression is very busy from an evaluation back up its sequence, as far as the last change of
//! an operand. If that is the top of both arms of a test, it goes on up from the test. The highest
//! point is a site if a test lies below it. A site *covers* the evaluations that it dominates with no
//! change of an operand between, and is used if it covers two, or one in a loop.

use std::cmp::Reverse;

use hashbrown::HashMap;
use whilec_analysis::sparse::{Versions, each_version};
use whilec_frontend::{ExprId, IdVec, Node, Pos, Program, id_type};

use super::analyse::{Analysis, Fork};
use super::explain;
use crate::Remarks;
use crate::outline::{Outline, Rank};

id_type! {
    /// An evaluation. They are numbered in text order, a whole before its parts.
    pub(super) EvaluationId
}

id_type! {
    /// A site that is used.
    pub(super) HoistId
}

/// The latest item at which an operand of an expression may have changed.
type Version = Option<Rank>;

struct Evaluation {
    expr: ExprId,
    at: Rank,
    version: Version,
    /// The evaluation that this is a part of.
    whole: Option<EvaluationId>,
    /// Whether it makes the expression very busy: no guard has to come first.
    is_sure: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub before: Rank,
    /// A test at which the expression is very busy.
    pub anchor: Rank,
    version: Version,
}

pub(super) struct Hoist {
    pub expr: ExprId,
    pub site: Site,
    /// The blocks of the evaluations that it replaces.
    pub replaced: Vec<Pos>,
}

/// What becomes of an evaluation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Stays,
    /// Replaced by a temporary. It is the one that moves to the site, with its parts.
    Moves(HoistId),
    /// A part of one that moves, and not itself replaced.
    MovesAlong(HoistId),
    /// Replaced by a temporary.
    Replaced(HoistId),
    /// A part of one that is replaced.
    Vanishes,
}

pub(super) struct Placement {
    pub hoists: IdVec<HoistId, Hoist>,
    pub fates: IdVec<EvaluationId, Fate>,
}

struct Placer<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    evaluations: IdVec<EvaluationId, Evaluation>,
}

/// Decides on wholes before their parts, since hoisting a whole leaves one evaluation of each part.
pub(super) fn place(program: &Program, analysis: &Analysis, remarks: &mut Remarks) -> Placement {
    let mut placer = Placer { program, analysis, evaluations: IdVec::default() };
    each_version(program, |pos, block, versions| {
        if let Some((expr, at)) = block.expr().zip(analysis.outline.ranks[pos]) {
            placer.record(expr, at, None, false, &versions);
        }
    });
    let Placer { evaluations, .. } = &placer;
    if remarks.is_on() {
        let unchanged = evaluations
            .iter()
            .filter(|(_, own)| own.is_sure && own.whole.is_none() && own.version < Some(own.at));
        unchanged.for_each(|(_, own)| {
            explain::failing_in_loop_test(program, analysis.outline.spots[own.at].pos, own.expr, remarks)
        });
    }

    let mut by_expr: Vec<_> = evaluations.iter().map(|(id, own)| (Reverse(own.expr), own.at, id)).collect();
    by_expr.sort_unstable();
    let mut busy: Vec<Fork> = analysis.forks.iter().copied().filter(|fork| fork.is_busy).collect();
    busy.sort_unstable_by_key(|fork| (fork.expr, analysis.outline.ranks[fork.test]));

    let mut placement =
        Placement { hoists: IdVec::default(), fates: IdVec::filled(Fate::Stays, evaluations.len()) };
    let (mut own, mut sites) = (Vec::new(), Vec::new());
    for same_expr in by_expr.chunk_by(|left, right| left.0 == right.0) {
        let Reverse(expr) = same_expr[0].0;
        own.splice(.., same_expr.iter().map(|&(.., id)| id));
        let innermost_first = std::iter::from_fn(|| busy.pop_if(|fork| fork.expr == expr));
        placer.find_sites(expr, &own, innermost_first, &mut sites);
        placer.choose(expr, &own, &sites, &mut placement);
    }
    placement
}

impl Placer<'_> {
    /// Records the evaluations in `expr`, and returns its version.
    fn record(
        &mut self,
        expr: ExprId,
        at: Rank,
        whole: Option<EvaluationId>,
        guarded: bool,
        versions: &Versions<'_>,
    ) -> Version {
        let (program, Analysis { expressions, outline, .. }) = (self.program, self.analysis);
        let id = expressions.fact(expr).map(|_| {
            let is_sure = !(guarded && expressions.needs_its_guard(program, outline.spots[at].pos, expr));
            self.evaluations.push(Evaluation { expr, at, version: None, whole, is_sure })
        });
        let mut operand = |operand, guarded| self.record(operand, at, id.or(whole), guarded, versions);
        let version = match program.node(expr) {
            Node::Var(var) => versions.of(var).and_then(|pos| outline.ranks[pos]),
            Node::Logic(_, left, right) => operand(left, guarded).max(operand(right, true)),
            node => node.operands().map(|inner| operand(inner, guarded)).max().flatten(),
        };
        id.into_iter().for_each(|id| self.evaluations[id].version = version);
        version
    }

    /// Puts the sites of `expr` in `sites`, in order.
    fn find_sites(
        &self,
        expr: ExprId,
        own: &[EvaluationId],
        forks: impl Iterator<Item = Fork>,
        sites: &mut Vec<Site>,
    ) {
        let (outline, may_fail, mut forks) =
            (&self.analysis.outline, self.program.may_fail(expr), forks.peekable());
        sites.clear();
        // The sequences in which it is very busy from the top. Only a fork asks for them.
        let mut tops = forks.peek().map(|_| HashMap::new());
        let mut climb = |at: Rank, version: Version, tops: &mut Option<HashMap<Rank, Version>>| {
            let spot = &outline.spots[at];
            let after_change =
                version.filter(|&changed| changed >= spot.top).map(|changed| outline.spots[changed].after);
            // An error must not overtake output or input, nor a loop that may never end.
            let obstacle = after_change.max(spot.after_barrier.filter(|_| may_fail));
            let before = obstacle.unwrap_or(outline.spots[spot.top].before);
            sites.extend(spot.latest_test.filter(|&test| test >= before).map(|anchor| Site {
                before,
                anchor,
                version,
            }));
            tops.iter_mut()
                .filter(|_| obstacle.is_none())
                .for_each(|tops| _ = tops.insert(spot.top, version));
        };
        let sure = own.iter().map(|&id| &self.evaluations[id]).filter(|evaluation| evaluation.is_sure);
        sure.for_each(|evaluation| climb(evaluation.at, evaluation.version, &mut tops));
        for Fork { test, .. } in
            forks.filter(|fork| !(may_fail && self.program.has_effect(self.program.statement(fork.test))))
        {
            let in_arm = |arm: Pos| {
                let is_own = arm < self.program.end() && outline.dominance.parent(arm) == Some(test);
                tops.as_ref()?.get(&is_own.then(|| outline.ranks[arm])??).copied()
            };
            let arms = outline.flow.successors(self.program, test);
            if let (Some(version), Some(_), Some(at)) =
                (in_arm(arms[0]), in_arm(arms[1]), outline.ranks[test])
            {
                climb(at, version, &mut tops);
            }
        }
        sites.sort_unstable();
    }

    /// Gives each evaluation of `expr` to the outermost site that covers it, and uses the sites that pay.
    fn choose(
        &self,
        expr: ExprId,
        own: &[EvaluationId],
        sites: &[Site],
        Placement { hoists, fates }: &mut Placement,
    ) {
        let Outline { spots, dominance, .. } = &self.analysis.outline;
        let covers = |site: &Site, version: Version| version < Some(site.before);
        let (mut sites, mut open, mut covered) = (sites.iter().peekable(), Vec::<&Site>::new(), Vec::new());
        for &id in own {
            let Evaluation { at, version, whole, .. } = self.evaluations[id];
            while let Some(site) = sites.next_if(|site| site.before <= at) {
                while open.pop_if(|outer| spots[outer.before].end <= site.before).is_some() {}
                open.extend(open.last().is_none_or(|outer| !covers(outer, site.version)).then_some(site));
            }
            while open.pop_if(|site| spots[site.before].end <= at).is_some() {}
            fates[id] = match whole.map(|whole| fates[whole]) {
                None | Some(Fate::Stays) => Fate::Stays,
                Some(Fate::Moves(hoist) | Fate::MovesAlong(hoist)) => Fate::MovesAlong(hoist),
                Some(Fate::Replaced(_) | Fate::Vanishes) => Fate::Vanishes,
            };
            // A part that moves along can read a temporary only if that is set by then.
            let is_there = |site: &Site| match fates[id] {
                Fate::MovesAlong(whole) => site.before <= hoists[whole].site.before,
                fate => fate != Fate::Vanishes,
            };
            covered.extend(
                open.last().filter(|site| covers(site, version) && is_there(site)).map(|&&site| (site, id)),
            );
        }
        covered.sort_by_key(|(site, _)| site.before);
        for group in covered.chunk_by(|left, right| left.0.before == right.0.before) {
            let (site, first) = group[0];
            let pos = |id: EvaluationId| spots[self.evaluations[id].at].pos;
            let loops = match fates[first] {
                Fate::MovesAlong(whole) => self.analysis.outline.loops_before(hoists[whole].site.before),
                _ => dominance.loop_depth(pos(first)),
            };
            if group.len() >= 2 || loops > self.analysis.outline.loops_before(site.before) {
                let hoist = hoists.push(Hoist {
                    expr,
                    site,
                    replaced: group.iter().map(|&(_, id)| pos(id)).collect(),
                });
                group.iter().for_each(|&(_, id)| fates[id] = Fate::Replaced(hoist));
                fates[first] = Fate::Moves(hoist);
            }
        }
    }
}
