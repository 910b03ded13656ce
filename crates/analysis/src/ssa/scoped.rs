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

impl<Key: Id, Value: Copy> Scoped<Key, Value> {
    /// An empty table, with room for so many `keys`. It grows if there are more.
    pub fn with_capacity(keys: usize) -> Self {
        Scoped { values: IdVec::filled(None, keys), overwritten: Vec::with_capacity(keys), depth: 0 }
    }

    /// Goes on to an item at `depth` in the tree, and forgets what was set at that depth or below.
    #[inline]
    pub fn enter(&mut self, depth: u32) {
        while let Some((_, key, old)) = self.overwritten.pop_if(|(set_at, ..)| *set_at >= depth) {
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
