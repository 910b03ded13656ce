//! Dataflow analysis of WHILE programs.
//!
//! An analysis implements [`Analysis`], or [`GenKill`] if it is a bit-vector problem. [`solve`]
//! finds its fixed point as the textbook does, and [`tabulate`] gives the table. Those of the
//! course are in [`analyses`], and by name in [`CATALOG`]. Passes get the same facts in linear
//! time from [`sparse`]. Flow sets, dominator trees, loops and chains are in [`SURVEYS`].
//!
//! ```
//! use whilec_analysis::{BitVector, Options, analyses::LiveVariables, tabulate};
//!
//! let program = whilec_frontend::Program::from_text("x := a + b; print x")?;
//! let live = BitVector::new(LiveVariables::new(&program));
//! let table = tabulate(&live, &program, &Options::default())?;
//! assert_eq!(table.rows[0].entry.join(" "), "a b");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analyses;
mod call_graph;
mod compat;
mod domains;
mod framework;
mod groups;
mod lint;
mod points_to;
mod pressure;
pub mod sparse;
mod ssa;
mod tables;
mod words;

pub use analyses::expressions::{ExprFact, Expressions};
pub use framework::bitset::BitSet;
pub use framework::dominance::Dominance;
pub use framework::gen_kill::{BitVector, Effect, GenKill, Part, Parts, Paths};
pub use framework::graph::{FlowGraph, NodeId};
pub use framework::legend::{Legend, Text};
pub use framework::solver::{Phase, Solution, solve};
pub use framework::worklist::Order;
pub use framework::{Analysis, Direction};
pub use lint::{Lints, lint};
pub use tables::catalog::{CATALOG, Entry};
pub use tables::equations::{Equation, Formula, Piece, Side};
pub use tables::surveys::{Cell, Findings, SURVEYS, Subject, Survey};
pub use tables::table::{Options, Row, Solver, Step, Table, TableError, Trace, tabulate};

/// What the passes, the prover and the reports build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::call_graph::CallGraph;
    #[allow(deprecated)]
    pub use crate::compat::Definition;
    pub use crate::domains::{Interval, Orders, Polynomial};
    pub use crate::points_to::{Operation, PointsTo, Site};
    pub use crate::pressure::most_live_variables;
    pub use crate::sparse::questions::{
        live_among, live_at_start, partially_dead_assignments, readable_among,
    };
    pub use crate::ssa::aliases::{Access, Alias, Aliases, Clobber, MAX_VERSIONS_PASSED};
    pub use crate::ssa::induction::{Increment, Increments, Induction};
    pub use crate::ssa::numbering::Numbering;
    pub use crate::ssa::ranges::{Ranges, Shortcut};
    pub use crate::ssa::recurrences::{Bound, Comparison, Counter, Recurrences};
    pub use crate::ssa::webs::{LiveRange, Unfinished, Webs};
    pub use crate::ssa::{Def, Number, Numbered, Pruned, Scoped, Ssa, SsaBlock, Version, Walk};
    pub use crate::tables::problem::States;
    pub use crate::tables::reasons::{Judge, Reason};
    pub use crate::words::{Assignment, Delay, Placement, Sinking, place_lazily};
}

use internal::{Def, Interval, Number, Numbering, Orders, Scoped, Ssa, Version, Walk};
