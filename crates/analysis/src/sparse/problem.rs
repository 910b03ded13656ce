//! A separable problem: what the solvers here can solve.

use whilec_frontend::{Id, Pos, Statement};

use super::journal::Journal;
use crate::Direction;

/// A problem in which each block either sets a key, whatever came in, or leaves it alone.
pub(super) trait Problem {
    type Key: Id;
    type Value: Copy + Eq;

    const DIRECTION: Direction;

    /// Whether it wants to be told of what has [met](Self::met).
    const RECORDS_MEETS: bool = false;

    /// Carries the state across a block. `is_final` is true just once for each block, in the order of
    /// the text or, for a backward problem, against it. The state is then that of the fixed point.
    fn block(
        &mut self,
        state: &mut Journal<Self::Key, Self::Value>,
        pos: Pos,
        block: Statement,
        is_final: bool,
    );

    /// The join of two different values, at the item `pos`.
    fn join(&mut self, left: Self::Value, right: Self::Value, pos: Pos) -> Self::Value;

    /// As [`Self::join`], where paths are followed again and again: the result for a key at one item
    /// must not depend on which of its values meet.
    fn meet(&mut self, _key: Self::Key, left: Self::Value, right: Self::Value, pos: Pos) -> Self::Value {
        self.join(left, right, pos)
    }

    /// Told, once the fixed point is found, of each value that has gone into a [meet](Self::meet).
    fn met(&mut self, _result: Self::Value, _incoming: Self::Value) {}

    /// Called when the solver itself, at a branch or a join, has changed a value.
    fn changed(&mut self, _key: Self::Key, _value: Self::Value) {}
}

pub(super) type State<P> = Journal<<P as Problem>::Key, <P as Problem>::Value>;
