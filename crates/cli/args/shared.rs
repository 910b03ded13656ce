//! The options that several commands have.

use std::collections::BTreeMap;

use clap::Args;
use whilec_driver::Criteria;
use whilec_driver::settings::{live_name, setting};
use whilec_explore::{Limit, Metric, Weights};

use super::values::{METRICS, one_of, weights};

#[derive(Args)]
pub struct LiveOut {
    /// The variables whose final values matter: `x,y`, `all`, or `''` for none
    #[arg(long = "live-out", value_name = "VARS", value_delimiter = ',', value_parser = live_name)]
    pub names: Vec<String>,
}

#[derive(Args)]
pub struct Goal {
    /// What a search or the pipeline `best` is to have least of; others break ties [default: size]
    #[arg(long, value_name = "COST", value_parser = one_of(METRICS))]
    pub by: Option<Metric>,
    /// The most that its result may cost: `size=40`, `regs=6`, or `size=110%` of the input's
    #[arg(long = "limit", value_name = "COST=N", value_delimiter = ',')]
    pub limits: Vec<Limit>,
    /// The cycles of these steps [default: mul=3,div=20,load=4,store=4,call=5]
    #[arg(long, value_name = "mul=1,div=8", value_parser = weights)]
    pub weights: Option<Weights>,
}

impl Goal {
    /// With the `costs` that a report is to show.
    pub fn criteria(&self, costs: &[Metric]) -> Criteria {
        let mut criteria = Criteria::default();
        (criteria.limits, criteria.weights, criteria.costs) =
            (self.limits.clone(), self.weights.unwrap_or_default(), costs.to_vec());
        criteria
    }
}

#[derive(Args)]
pub struct Columns {
    /// The costs to show [default: size,steps,ops]
    #[arg(long, value_name = "size,regs", value_delimiter = ',', value_parser = one_of(METRICS))]
    pub costs: Vec<Metric>,
}

#[derive(Args)]
pub struct Errors {
    /// Compare a run on which the original fails only up to that point
    #[arg(long)]
    pub may_drop_errors: bool,
}

#[derive(Args)]
pub struct Labels {
    /// Show labels, even if the input has none
    #[arg(long, overrides_with = "no_labels")]
    pub labels: bool,
    /// Hide labels, even if the input has some
    #[arg(long)]
    pub no_labels: bool,
}

impl Labels {
    pub fn choice(&self) -> Option<bool> {
        (self.labels || self.no_labels).then_some(self.labels)
    }
}

#[derive(Args)]
pub struct Settings {
    /// Starting values of variables, or of cells such as `a[3]`
    #[arg(long, value_name = "a=1,b=2", value_delimiter = ',', value_parser = setting)]
    pub set: Vec<(String, i64)>,
    /// The arguments of Bril's main, in the place of the `# ARGS:` comment
    #[arg(long = "args", value_name = "'4 20'", allow_hyphen_values = true)]
    pub usual_arguments: Option<String>,
}

impl Settings {
    pub fn values(&self) -> BTreeMap<String, i64> {
        self.set.iter().cloned().collect()
    }
}
