//! What the JSON of all reports has in common. Each report has its own types beside it, whose fields are written
//! in the order of their declaration.

use serde::{Deserialize, Serialize, Serializer};
use whilec_explore::Costs;

pub fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// The same with a newline.
pub fn line(value: &impl Serialize) -> String {
    text(value) + "\n"
}

/// The three costs, as fields.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CostFields {
    /// See [`Costs::size`].
    pub size: u64,
    /// See [`Costs::steps`].
    pub steps: u64,
    /// See [`Costs::ops`].
    pub ops: u64,
}

impl From<Costs> for CostFields {
    fn from(Costs { size, steps, ops, .. }: Costs) -> CostFields {
        CostFields { size, steps, ops }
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
