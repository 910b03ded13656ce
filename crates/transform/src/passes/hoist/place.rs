//! Which [`sites`] are used, and what becomes of each evaluation.
//!
//! A site *covers* the evaluations that it dominates with no kill in between. Each evaluation goes to the outermost
//! site that covers it. A site pays if it gets two, or one from inside a loop.
//!
//! Wholes are decided before their parts, since hoisting `(a + b) * c` from two arms leaves just one `a + b`.

use std::cmp::Reverse;

use whilec_frontend::{ExprId, IdVec, Pos, Program, id_type};

use super::evaluations::{EvaluationId, Evaluations};
use super::forks::Fork;
use super::outline::Outline;
use super::sites::{self, Site};

id_type! {
    /// A site that is used.
    pub(super) HoistId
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

impl Fate {
    /// The fate of a part, unless that is hoisted itself.
    fn of_part(self) -> Fate {
        match self {
            Fate::Stays => Fate::Stays,
            Fate::Moves(hoist) | Fate::MovesAlong(hoist) => Fate::MovesAlong(hoist),
            Fate::Replaced(_) | Fate::Vanishes => Fate::Vanishes,
        }
    }
}

pub(super) struct Placement {
    pub hoists: IdVec<HoistId, Hoist>,
    pub fates: IdVec<EvaluationId, Fate>,
}

pub(super) fn place(
    program: &Program,
    outline: &Outline,
    forks: &[Fork],
    evaluations: &Evaluations,
) -> Placement {
    let (all, mut busy_tests) = (&evaluations.0, Vec::new());
    // A whole has a higher id than its parts.
    let mut by_expr: Vec<EvaluationId> = all.ids().collect();
    by_expr.sort_by_cached_key(|&id| (Reverse(all[id].expr), all[id].at));
    let mut busy: Vec<Fork> = forks.iter().copied().filter(|fork| fork.is_busy).collect();
    busy.sort_unstable_by_key(|fork| (fork.expr, outline.ranks[fork.test]));

    let mut placement = Placement { hoists: IdVec::default(), fates: IdVec::filled(Fate::Stays, all.len()) };
    for ids in by_expr.chunk_by(|&left, &right| all[left].expr == all[right].expr) {
        let expr = all[ids[0]].expr;
        busy_tests.clear();
        while let Some(fork) = busy.pop_if(|fork| fork.expr == expr) {
            busy_tests.push(fork.test);
        }
        let sites = sites::find(program, outline, expr, ids.iter().map(|&id| all[id]), &busy_tests);
        let covered = placement.cover(outline, evaluations, ids, &sites);
        for group in covered.chunk_by(|left, right| left.0.before == right.0.before) {
            placement.use_if_it_pays(outline, evaluations, group);
        }
    }
    placement
}

impl Placement {
    /// Pairs the evaluations `ids` of one expression with the outermost sites that cover them, sorted by site.
    fn cover(
        &mut self,
        outline: &Outline,
        evaluations: &Evaluations,
        ids: &[EvaluationId],
        sites: &[Site],
    ) -> Vec<(Site, EvaluationId)> {
        let end = |site: &Site| outline.spots[site.before].end;
        // The sites that dominate the place at hand, but for those that an outer one covers.
        let mut open = Vec::<Site>::new();
        let (mut sites, mut covered) = (sites.iter().peekable(), Vec::new());
        for &id in ids {
            let evaluation = evaluations.0[id];
            while let Some(&site) = sites.next_if(|site| site.before <= evaluation.at) {
                while open.pop_if(|outer| end(outer) <= site.before).is_some() {}
                if open.last().is_none_or(|outer| !outer.covers(site.last_kill)) {
                    open.push(site);
                }
            }
            while open.pop_if(|site| end(site) <= evaluation.at).is_some() {}

            self.fates[id] = evaluation.whole.map_or(Fate::Stays, |whole| self.fates[whole].of_part());
            let Some(&site) = open.last().filter(|site| site.covers(evaluation.last_kill)) else { continue };
            let can_read_temporary = match self.fates[id] {
                Fate::MovesAlong(whole) => site.before <= self.hoists[whole].site.before,
                fate => fate != Fate::Vanishes,
            };
            if can_read_temporary {
                covered.push((site, id));
            }
        }
        covered.sort_by_key(|(site, _)| site.before);
        covered
    }

    /// `group` is all the evaluations that one site covers.
    fn use_if_it_pays(
        &mut self,
        outline: &Outline,
        evaluations: &Evaluations,
        group: &[(Site, EvaluationId)],
    ) {
        let (site, first) = group[0];
        let pos = |id: EvaluationId| outline.spots[evaluations.0[id].at].pos;
        let loops_round_first = match self.fates[first] {
            Fate::MovesAlong(whole) => outline.loops_before(self.hoists[whole].site.before),
            _ => outline.cfg.loop_depth(pos(first)),
        };
        if group.len() == 1 && loops_round_first <= outline.loops_before(site.before) {
            return;
        }
        let replaced = group.iter().map(|&(_, id)| pos(id)).collect();
        let hoist = self.hoists.push(Hoist { expr: evaluations.0[first].expr, site, replaced });
        for &(_, id) in group {
            self.fates[id] = if id == first { Fate::Moves(hoist) } else { Fate::Replaced(hoist) };
        }
    }
}
