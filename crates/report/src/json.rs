//! What the JSON of all reports has in common. Each report has its own types beside it, whose fields are written
//! in the order of their declaration.

use serde::{Deserialize, Serialize, Serializer};
use whilec_explore::{Costs, Metric};

pub fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// The same with a newline.
pub fn line(value: &impl Serialize) -> String {
    text(value) + "\n"
}

/// The three usual costs as fields, and the others if they were asked for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CostFields {
    /// See [`Costs::size`].
    pub size: u64,
    /// See [`Costs::steps`].
    pub steps: u64,
    /// See [`Costs::ops`].
    pub ops: u64,
    /// See [`Costs::regs`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub regs: Option<u64>,
    /// See [`Costs::cycles`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycles: Option<u64>,
}

impl CostFields {
    /// With those further costs that are among `metrics`.
    pub fn of(costs: Costs, metrics: &[Metric]) -> CostFields {
        let [regs, cycles] =
            [Metric::Regs, Metric::Cycles].map(|metric| metrics.contains(&metric).then(|| metric.of(costs)));
        CostFields { size: costs.size, steps: costs.steps, ops: costs.ops, regs, cycles }
    }
}

impl From<Costs> for CostFields {
    fn from(costs: Costs) -> CostFields {
        CostFields::of(costs, Metric::USUAL)
    }
}

/// An object whose keys are names from the program, in this order.
pub struct ByName<Key, Value>(pub Vec<(Key, Value)>);

impl<Key, Value> ByName<Key, Value> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<Key: Serialize, Value: Serialize> Serialize for ByName<Key, Value> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}
