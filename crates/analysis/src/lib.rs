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
mod bitset;
mod catalog;
mod compat;
mod dominance;
mod equations;
mod expressions;
mod framework;
mod gen_kill;
mod graph;
mod guards;
mod induction;
mod interval;
mod lazy;
mod legend;
mod lint;
mod mop;
mod node_names;
mod numbering;
mod orders;
mod problem;
mod questions;
mod ranges;
mod reasons;
mod region;
mod solver;
pub mod sparse;
mod ssa;
mod surveys;
mod table;
mod webs;
mod worklist;

pub use bitset::BitSet;
pub use catalog::{CATALOG, Entry};
pub use dominance::Dominance;
pub use equations::{Equation, Formula, Piece, Side};
pub use expressions::{ExprFact, Expressions};
pub use framework::{Analysis, Direction};
pub use gen_kill::{BitVector, Effect, GenKill, Part, Parts, Paths};
pub use graph::{FlowGraph, NodeId};
pub use legend::{Legend, Text};
pub use lint::{Lints, lint};
pub use solver::{Phase, Solution, solve};
pub use surveys::{Cell, Findings, SURVEYS, Subject, Survey};
pub use table::{Options, Row, Solver, Step, Table, TableError, Trace, tabulate};
pub use worklist::Order;

/// What the passes, the prover and the reports build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::induction::{Increment, Increments, Induction};
    pub use crate::interval::Interval;
    pub use crate::lazy::{LazyCodeMotion, Placement};
    pub use crate::numbering::{Number, Numbering};
    pub use crate::orders::Orders;
    pub use crate::problem::States;
    pub use crate::questions::{
        live_among, live_at_start, partially_dead_assignments, partially_redundant_evaluations,
        readable_among,
    };
    pub use crate::ranges::{Ranges, Shortcut};
    pub use crate::reasons::{Judge, Reason};
    pub use crate::region::Region;
    pub use crate::ssa::{Definition, Numbered, Pruned, Scoped, Ssa, SsaBlock, Version, Walk};
    pub use crate::webs::{Web, Webs};
}

use internal::{Definition, Interval, Number, Numbering, Orders, Region, Scoped, Ssa, Version, Walk};
