//! A hash table of ids, whose keys are stored elsewhere.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

/// Each id is kept with the hash of its key, so that growing does not fetch a million keys from
/// all over the memory.
#[derive(Clone, Debug)]
pub(crate) struct IdTable<I> {
    entries: HashTable<(I, u32)>,
    hasher: DefaultHashBuilder,
}

/// hashbrown reads both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<I: Copy> IdTable<I> {
    /// The id that was inserted under `key`. `has_key` tells whether an id is that one.
    #[inline]
    pub fn find(&self, key: impl Hash, has_key: impl Fn(I) -> bool) -> Option<I> {
        let hash = self.hasher.hash_one(key) as u32;
        self.entries.find(widened(hash), |&(id, stored)| stored == hash && has_key(id)).map(|&(id, _)| id)
    }

    /// Inserts `id` under a `key` that [`Self::find`] does not know.
    pub fn insert(&mut self, key: impl Hash, id: I) {
        let hash = self.hasher.hash_one(key) as u32;
        self.entries.insert_unique(widened(hash), (id, hash), |&(_, stored)| widened(stored));
    }
}

impl<I> Default for IdTable<I> {
    fn default() -> Self {
        IdTable { entries: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }
}
