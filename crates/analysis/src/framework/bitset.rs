//! Typed bit vectors whose unchanged parts are shared.

use std::marker::PhantomData;
use std::rc::Rc;

use whilec_frontend::Id;

const WORDS: usize = 8;
const CHUNK_BITS: usize = WORDS * 64;

/// `None` if and only if all its bits are zero, so that equal sets are equal values.
type Chunk = Option<Rc<[u64; WORDS]>>;

/// A set of ids below a fixed capacity.
///
/// Neighbouring blocks have nearly the same facts, so a clone shares each chunk of bits with its
/// original until one of them writes to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitSet<I> {
    chunks: Vec<Chunk>,
    index: PhantomData<fn(I)>,
}

/// The chunk, the word in it and the bit in that word.
fn locate(id: impl Id) -> (usize, usize, u64) {
    let index = id.index();
    (index / CHUNK_BITS, index / 64 % WORDS, 1 << (index % 64))
}

impl<I: Id> BitSet<I> {
    /// The empty set, with room for ids below `capacity`.
    pub fn new(capacity: usize) -> Self {
        BitSet { chunks: vec![None; capacity.div_ceil(CHUNK_BITS)], index: PhantomData }
    }

    /// Whether `id` is in the set.
    pub fn contains(&self, id: I) -> bool {
        let (chunk, word, bit) = locate(id);
        self.chunks[chunk].as_ref().is_some_and(|words| words[word] & bit != 0)
    }

    /// Adds `id`.
    pub fn insert(&mut self, id: I) {
        self.set(id, true);
    }

    /// Takes `id` out.
    pub fn remove(&mut self, id: I) {
        self.set(id, false);
    }

    /// Adds `id` if `present`, and takes it out otherwise.
    pub fn set(&mut self, id: I, present: bool) {
        if self.contains(id) != present {
            let (chunk, word, bit) = locate(id);
            let words = Rc::make_mut(self.chunks[chunk].get_or_insert_default());
            words[word] ^= bit;
            if *words == [0; WORDS] {
                self.chunks[chunk] = None;
            }
        }
    }

    /// Adds all of `other`, and says whether that changed the set.
    pub fn union(&mut self, other: &Self) -> bool {
        self.combine(other, |mine, theirs| mine | theirs)
    }

    /// Keeps only what is also in `other`, and says whether that changed the set.
    pub fn intersect(&mut self, other: &Self) -> bool {
        self.combine(other, |mine, theirs| mine & theirs)
    }

    /// Takes all of `other` out, and says whether that changed the set.
    pub fn subtract(&mut self, other: &Self) -> bool {
        self.combine(other, |mine, theirs| mine & !theirs)
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> bool {
        const ZERO: [u64; WORDS] = [0; WORDS];
        let mut changed = false;
        for (mine, theirs) in self.chunks.iter_mut().zip(&other.chunks) {
            let (left, right) = (mine.as_deref().unwrap_or(&ZERO), theirs.as_deref().unwrap_or(&ZERO));
            let result: [u64; WORDS] = std::array::from_fn(|word| operation(left[word], right[word]));
            if result != *left {
                changed = true;
                *mine =
                    if result == *right { theirs.clone() } else { (result != ZERO).then(|| Rc::new(result)) };
            }
        }
        changed
    }

    /// The members from `64 * index` on, one bit each.
    pub(crate) fn word(&self, index: usize) -> u64 {
        self.chunks[index / WORDS].as_ref().map_or(0, |words| words[index % WORDS])
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = I> {
        let chunks =
            self.chunks.iter().enumerate().filter_map(|(index, chunk)| Some((index, chunk.as_deref()?)));
        let words = chunks.flat_map(|(index, words)| (index * WORDS..).zip(*words));
        words.flat_map(|(index, word)| crate::words::members(word).map(move |bit| I::new(index * 64 + bit)))
    }
}

#[cfg(test)]
mod tests {
    use whilec_frontend::Var;

    use super::*;

    fn multiples(step: usize) -> BitSet<Var> {
        let mut set = BitSet::new(2000);
        (0..2000).step_by(step).for_each(|index| set.insert(Var::new(index)));
        set
    }

    #[test]
    fn operations_span_chunks_and_leave_the_original_alone() {
        let original = multiples(2);
        let mut set = original.clone();
        assert!(set.intersect(&multiples(3)));
        assert_eq!(set, multiples(6));
        assert!(!set.union(&multiples(12)));
        assert!(set.iter().map(Var::index).eq((0..2000).step_by(6)));
        assert!(set.subtract(&multiples(3)));
        assert_eq!(set, BitSet::new(2000));
        assert_eq!(original, multiples(2));
    }
}
