//! A table for a walk down the dominator tree.

use whilec_frontend::{Id, IdVec};

/// What is set at an item holds in all that the item dominates, and nowhere else.
#[derive(Clone, Debug)]
pub struct Scoped<Key, Value> {
    values: IdVec<Key, Option<Value>>,
    /// Each entry that was overwritten, with the depth at which that happened.
    overwritten: Vec<(u32, Key, Option<Value>)>,
    depth: u32,
}

impl<Key, Value> Default for Scoped<Key, Value> {
    fn default() -> Self {
        Scoped { values: IdVec::default(), overwritten: Vec::new(), depth: 0 }
    }
}

impl<Key: Id, Value: Copy> Scoped<Key, Value> {
    /// Goes on to an item at `depth` in the tree, and forgets what was set at that depth or below.
    #[inline]
    pub fn enter(&mut self, depth: u32) {
        while let Some((_, key, old)) = self.overwritten.pop_if(|(own, ..)| *own >= depth) {
            self.values[key] = old;
        }
        self.depth = depth;
    }

    /// What the nearest dominator has set.
    #[inline]
    pub fn get(&self, key: Key) -> Option<Value> {
        self.values.get(key).copied().flatten()
    }

    /// Sets `key` at the item that was entered last.
    #[inline]
    pub fn set(&mut self, key: Key, value: Value) {
        while self.values.len() <= key.index() {
            self.values.push(None);
        }
        self.overwritten.push((self.depth, key, self.values[key].replace(value)));
    }
}
