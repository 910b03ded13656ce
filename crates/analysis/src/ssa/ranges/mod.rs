//! The interval of each value, and the tests that can go only one way.
//!
//! It is Wegman and Zadeck's conditional constant propagation, on intervals: no edge is taken to be possible
//! until it is shown to be. It has two steps.
//!
//! 1. [`build`] walks down the dominator tree, and writes an equation for each *cell*: a value at one place.
//! 2. [`equations`] solves them.
//!
//! ```text
//! i := 0;                 i₁ = [0, 0]
//! while i < 9 do          i₂ = i₁ ⊔ i₄            the φ at the header       [0, 9]
//!                         i₃ = i₂, less than 9    what the test has shown   [0, 8]
//!   i := i + 1 od         i₄ = i₃ + 1                                       [1, 9]
//! ```
//!
//! Cells go by value numbers, so a test also narrows every copy of what it compares.

mod accesses;
mod build;
mod equations;
mod shortcuts;

use hashbrown::HashMap;
use whilec_frontend::{ExprId, Id, IdVec, Pos, Program};

use self::equations::Cell;
pub use self::shortcuts::Shortcut;
use self::shortcuts::{EdgeToTest, MAX_ITEMS_BEFORE_TEST};
use crate::{Interval, Orders, Ssa, Version};

/// A test or an assertion, as it is evaluated on some paths.
#[derive(Clone, Copy, Debug)]
struct Test {
    /// Empty if no run takes these paths.
    reached: Cell,
    value: Cell,
    /// Its two sides, if it is a comparison.
    sides: Option<[Cell; 2]>,
}

/// An index that is surely evaluated in the block at `pos`.
#[derive(Clone, Copy, Debug)]
struct Access {
    pos: Pos,
    reached: Cell,
    index: Cell,
    length: Cell,
}

/// What is followed besides the versions and the tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    Nothing,
    Indices,
    /// Each part of each expression.
    Parts,
}

/// The cells that can be asked about.
#[derive(Clone, Debug)]
struct Cells {
    of_version: IdVec<Version, Cell>,
    tests: IdVec<Pos, Option<Test>>,
    accesses: Vec<Access>,
    /// For a block and a part of its expression: whether the block is reached, and the value.
    parts: HashMap<(Pos, ExprId), [Cell; 2]>,
    edges_to_tests: Vec<EdgeToTest>,
}

/// What is known of the values of one body.
#[derive(Clone, Debug)]
pub struct Ranges {
    values: IdVec<Cell, Interval>,
    cells: Cells,
}

impl Ranges {
    /// Solves `program`, whose form is `ssa`.
    pub fn of(program: &Program, ssa: &Ssa) -> Ranges {
        Ranges::solve(program, ssa, Detail::Nothing, MAX_ITEMS_BEFORE_TEST)
    }

    /// The same, and the [indices](Self::out_of_bounds) too.
    pub(crate) fn with_indices(program: &Program, ssa: &Ssa) -> Ranges {
        Ranges::solve(program, ssa, Detail::Indices, MAX_ITEMS_BEFORE_TEST)
    }

    /// The same, and the [parts](Self::of_part) of expressions too.
    pub fn with_parts(program: &Program, ssa: &Ssa) -> Ranges {
        Ranges::solve(program, ssa, Detail::Parts, 0)
    }

    /// The shortcuts that [`Self::shortcuts`] leaves out, since their tests are too far from their joins.
    pub fn distant_shortcuts(program: &Program, ssa: &Ssa) -> Vec<Shortcut> {
        let is_distant =
            |shortcut: &Shortcut| shortcut.test.index() - shortcut.join.index() >= MAX_ITEMS_BEFORE_TEST;
        Ranges::solve(program, ssa, Detail::Nothing, usize::MAX).shortcuts().filter(is_distant).collect()
    }

    fn solve(program: &Program, ssa: &Ssa, detail: Detail, max_items_before_test: usize) -> Ranges {
        let (system, cells) = build::build(program, ssa, detail, max_items_before_test);
        Ranges { values: system.solve(), cells }
    }

    /// The values that `version` may have.
    pub fn of_version(&self, version: Version) -> Interval {
        self.values[self.cells.of_version[version]]
    }

    /// The values that `part` may have in the block at `pos`. A test is 1 or 0. It is empty if no run comes there.
    pub fn of_part(&self, pos: Pos, part: ExprId) -> Interval {
        match self.cells.parts.get(&(pos, part)) {
            Some(&[reached, _]) if self.values[reached].is_empty() => Interval::EMPTY,
            Some(&[_, value]) => self.values[value],
            None => Interval::ALL,
        }
    }

    /// Whether the test or the assertion at `pos` holds, if that is the same whenever it is evaluated.
    #[inline]
    pub fn outcome(&self, pos: Pos) -> Option<bool> {
        self.decide(self.cells.tests[pos]?)
    }

    /// The intervals that decide the comparison at `pos`, unless it takes the tests before it to do that.
    pub fn deciding_intervals(&self, pos: Pos) -> Option<[Interval; 2]> {
        let [left, right] = self.cells.tests[pos]?.sides?.map(|side| self.values[side]);
        (left.orders(right) != Orders::ANY).then_some([left, right])
    }

    /// The tests that are decided on some of the edges to them, but not on all.
    pub fn shortcuts(&self) -> impl Iterator<Item = Shortcut> {
        let open = self.cells.edges_to_tests.iter().filter(|edge| self.outcome(edge.test).is_none());
        open.filter_map(|&EdgeToTest { from, join, test, on_edge }| {
            Some(Shortcut { from, join, test, holds: self.decide(on_edge)? })
        })
    }

    /// The blocks with an index that cannot be in bounds, each with the intervals of the index and the length.
    pub(crate) fn out_of_bounds(&self) -> impl Iterator<Item = (Pos, [Interval; 2])> {
        self.cells.accesses.iter().filter_map(|access| {
            let [reached, index, length] =
                [access.reached, access.index, access.length].map(|cell| self.values[cell]);
            let inside = Interval::new(0, length.bounds()[1].saturating_sub(1));
            let has_values = !reached.is_empty() && !index.is_empty() && !inside.is_empty();
            (has_values && index.meet(inside).is_empty()).then_some((access.pos, [index, length]))
        })
    }

    fn decide(&self, test: Test) -> Option<bool> {
        if self.values[test.reached].is_empty() {
            return None;
        }
        self.values[test.value].constant().map(|truth| truth != 0)
    }
}
