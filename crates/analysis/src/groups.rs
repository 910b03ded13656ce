//! A list for each id, all in one vector.

use std::marker::PhantomData;
use std::ops::Index;

use whilec_frontend::Id;

#[derive(Clone, Debug)]
pub(crate) struct Groups<Key, Value> {
    values: Vec<Value>,
    /// Where the list of each key starts, and where the last ends.
    starts: Vec<u32>,
    key: PhantomData<fn(Key)>,
}

impl<Key: Id, Value: Copy> Groups<Key, Value> {
    /// Sorts `pairs`, whose keys are below `key_count`, by counting. The values of a key keep their order.
    pub fn new(key_count: usize, pairs: impl Iterator<Item = (Key, Value)> + Clone) -> Self {
        // While a list is filled, the entry after its own is where its next value goes.
        let mut starts = vec![0; key_count + 2];
        pairs.clone().for_each(|(key, _)| starts[key.index() + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let total = starts.pop().unwrap_or(0) as usize;
        let mut values = pairs.clone().next().map_or(Vec::new(), |(_, any)| vec![any; total]);
        pairs.for_each(|(key, value)| {
            let next = &mut starts[key.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        Groups { values, starts, key: PhantomData }
    }

    /// All the values, by their keys.
    pub fn into_values(self) -> Vec<Value> {
        self.values
    }
}

impl<Key: Id, Value> Index<Key> for Groups<Key, Value> {
    type Output = [Value];

    #[inline]
    fn index(&self, key: Key) -> &[Value] {
        &self.values[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}
