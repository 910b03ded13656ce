//! Interned strings, in one buffer so that a clone is three copies.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::id_table::IdTable;
use crate::{Id, IdVec};

#[derive(Clone, Debug)]
pub(crate) struct Names<I> {
    buffer: String,
    ranges: IdVec<I, (u32, u32)>,
    /// Each short name, [`packed`].
    keys: IdVec<I, u64>,
    table: IdTable<I>,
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

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.ranges.iter().map(|(id, _)| self.get(id))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<I> {
        match packed(name) {
            Some(key) => self.table.find(key, |id| self.keys[id] == key),
            None => self.table.find(name, |id| self.get(id) == name),
        }
    }

    /// Adds a name that [`Self::find`] does not know.
    pub fn add(&mut self, name: &str) -> I {
        let start = self.buffer.len() as u32;
        self.buffer.push_str(name);
        let id = self.ranges.push((start, self.buffer.len() as u32));
        self.keys.push(packed(name).unwrap_or(0));
        match packed(name) {
            Some(key) => self.table.insert(key, id),
            None => self.table.insert(name, id),
        }
        id
    }
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Names {
            buffer: String::new(),
            ranges: IdVec::default(),
            keys: IdVec::default(),
            table: IdTable::default(),
        }
    }
}

/// A short name as one number other than 0, which is quicker to hash and to compare.
#[inline]
fn packed(name: &str) -> Option<u64> {
    (name.len() < 8).then(|| name.bytes().fold(1, |key, byte| key << 8 | u64::from(byte)))
}

/// A name in composed form, so that an `é` is one variable however the editor stored it.
#[inline]
pub(crate) fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}
