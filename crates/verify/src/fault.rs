//! The errors and the limits of a run.

use whilec_frontend::{TextId, Var};

/// The most cells of arrays that a run may store to, or have allocated at one time.
pub const MAX_CELLS: usize = 10_000_000;

/// The most words that the calls under way may take: two each, and one for each of their locals.
pub const MAX_STACK: usize = 16_000_000;

/// Why a run cannot go on. An id is one of [its body](crate::Machine::body).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A divisor is zero.
    DivisionByZero,
    /// The world has no value for this input, or a variable of Bril has none.
    NoValue(Var),
    /// The world has no integer for a `read`.
    NothingToRead,
    /// The block would pass the limit on steps.
    StepLimit,
    /// An index is outside its array, or a pointer outside its block.
    #[non_exhaustive]
    OutOfRange {
        /// The index.
        index: i64,
        /// The length of the array.
        length: u32,
    },
    /// The callee of this name is not defined.
    UndefinedCallee(TextId),
    /// The run would store to more than [`MAX_CELLS`] cells.
    TooManyCells,
    /// The test of an `assert` or an `assume` does not hold.
    FailedCheck,
    /// A call would pass [`MAX_STACK`].
    TooDeep,
    /// `alloc` is given this size, which is below 1.
    BadSize(i64),
    /// The block of a pointer has been freed.
    Freed,
    /// `free` is given a pointer that is not at the start of its block.
    FreeInside,
    /// A cell is loaded before anything is stored to it.
    NeverStored,
    /// The run has ended, and a block from this `alloc` has not been freed.
    Leak,
    /// `int2char` is given this number, which is no Unicode scalar.
    NoCharacter(i64),
    /// The function of Bril that is called here has ended with no `ret`.
    NoResult,
    /// This variable has the value of an `undef`, and is used for more than a copy.
    Undefined(Var),
    /// A `commit`, or a `guard` that fails, is met outside of any speculation.
    NoSpeculation,
    /// A function calls, returns or ends during a speculation.
    OpenSpeculation,
}
