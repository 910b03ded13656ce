//! What programs are measured by, beyond the usual.

use whilec_explore::{Limit, Meter, Metric, Search, Weights};
use whilec_frontend::Program;
use whilec_transform::Pass;

use crate::Setup;

/// The limits of a search, the weights for cycles, and the costs that a report shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Criteria {
    /// A search admits only results within these.
    pub limits: Vec<Limit>,
    /// The cycles of the costly steps.
    pub weights: Weights,
    /// The columns of a report. Without any, they are the usual ones.
    pub costs: Vec<Metric>,
}

impl Criteria {
    /// `meter` with these weights, for a report on a search `by` this measure. Regs and cycles are shown if the
    /// search or the weights are about them.
    pub(crate) fn meter(&self, meter: Meter, by: Metric) -> Meter {
        let mut chosen = Vec::new();
        for metric in if self.costs.is_empty() { Metric::USUAL } else { &self.costs } {
            if !chosen.contains(metric) {
                chosen.push(*metric);
            }
        }
        let weighed = (self.weights != Weights::default()).then_some(Metric::Cycles);
        let implied = [by].into_iter().chain(self.limits.iter().map(|limit| limit.metric())).chain(weighed);
        implied.fold(meter.weighing(self.weights).taking(&chosen), Meter::also_taking)
    }

    /// The costs that such a report shows. `None` if nothing but the usual ones has been asked for.
    pub(crate) fn columns(&self, by: Metric) -> Option<Vec<Metric>> {
        let metrics = self.meter(Meter::default(), by).metrics().to_vec();
        (!self.costs.is_empty() || metrics != Metric::USUAL).then_some(metrics)
    }

    /// A search among `passes` on `program`, whose runs are those of `meter`.
    pub(crate) fn search(
        &self,
        setup: &Setup,
        program: &Program,
        passes: Vec<Pass>,
        by: Metric,
        meter: Meter,
    ) -> Search {
        let mut search = Search::default();
        (search.passes, search.by, search.limits) = (passes, by, self.limits.clone());
        (search.meter, search.rules) = (self.meter(meter, by), setup.rules);
        if search.has_many_passes() {
            search.meter = search.meter.for_loop_passes(program);
        }
        search
    }
}
