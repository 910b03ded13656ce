//! Interned strings, in one buffer so that a clone is three copies.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::{Id, IdVec};

#[derive(Clone, Debug)]
pub(crate) struct Names<I> {
    buffer: String,
    ranges: IdVec<I, (u32, u32)>,
    table: HashTable<I>,
    hasher: DefaultHashBuilder,
}

impl<I: Id> Names<I> {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    #[inline]
    pub fn get(&self, id: I) -> &str {
        let (start, end) = self.ranges[id];
        &self.buffer[start as usize..end as usize]
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<I> {
        self.table.find(self.hasher.hash_one(name), |&id| self.get(id) == name).copied()
    }

    /// Adds a name that [`Self::find`] does not know.
    pub fn add(&mut self, name: &str) -> I {
        let Names { buffer, ranges, table, hasher } = self;
        let start = buffer.len() as u32;
        buffer.push_str(name);
        let id = ranges.push((start, buffer.len() as u32));
        table.insert_unique(hasher.hash_one(name), id, |&old| {
            hasher.hash_one(&buffer[ranges[old].0 as usize..ranges[old].1 as usize])
        });
        id
    }
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Names {
            buffer: String::new(),
            ranges: IdVec::default(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}
