//! Typed 32-bit indices, and side tables that only the right kind of index opens.

use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A position in a table, typed so that tables cannot be mixed up.
pub trait Id: Copy + Ord + Hash + Debug {
    /// The id at position `index`.
    fn new(index: usize) -> Self;
    /// The position of this id.
    fn index(self) -> usize;
}

/// Declares a 32-bit [`Id`] type.
#[macro_export]
macro_rules! id_type {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $crate::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("a table has fewer than 2^32 entries"))
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id_type! {
    /// A variable.
    pub Var
}
id_type! {
    /// An expression. Within a program, two expressions are written alike if their ids are equal.
    /// The id of an operand is lower than that of the whole.
    pub ExprId
}
id_type! {
    /// A quoted text.
    pub TextId
}
id_type! {
    /// The place of an [`Item`](crate::Item) in its program, in text order.
    pub Pos
}

id_type! {
    /// The name of a place that a jump can go to.
    pub TargetId
}

impl Pos {
    /// The place that follows in the text.
    #[inline]
    pub fn next(self) -> Pos {
        Pos(self.0 + 1)
    }

    /// The places from this one up to `end`, but not `end` itself.
    #[doc(hidden)]
    #[inline]
    pub fn up_to(self, end: Pos) -> impl DoubleEndedIterator<Item = Pos> + ExactSizeIterator + Clone {
        (self.0..end.0).map(Pos)
    }

    /// The place that comes before in the text, if any.
    #[inline]
    pub fn previous(self) -> Option<Pos> {
        self.0.checked_sub(1).map(Pos)
    }
}

/// A vector indexed by `I`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IdVec<I, T> {
    values: Vec<T>,
    index: PhantomData<fn(I)>,
}

impl<I: Id, T> IdVec<I, T> {
    /// A table with `value` for each of `len` ids.
    pub fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        IdVec { values: vec![value; len], index: PhantomData }
    }

    /// An empty table with room for `capacity` entries.
    pub fn with_capacity(capacity: usize) -> Self {
        IdVec { values: Vec::with_capacity(capacity), index: PhantomData }
    }

    /// Appends `value` and returns its id.
    #[inline]
    pub fn push(&mut self, value: T) -> I {
        self.values.push(value);
        I::new(self.values.len() - 1)
    }

    /// The entry of `id`, unless the table ends before it.
    #[inline]
    pub fn get(&self, id: I) -> Option<&T> {
        self.values.get(id.index())
    }

    /// The entries, in order.
    #[doc(hidden)]
    pub fn as_slice(&self) -> &[T] {
        &self.values
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The ids, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.len()).map(I::new)
    }

    /// The entries with their ids, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.values.iter().enumerate().map(|(index, value)| (I::new(index), value))
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        IdVec { values: Vec::new(), index: PhantomData }
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        IdVec { values: values.into_iter().collect(), index: PhantomData }
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.values[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.values[id.index()]
    }
}
