//! An optimizing compiler for the textbook WHILE language, three-address code and Bril, as a library.
//!
//! ```
//! use whilec::{Pipeline, Program, Verdict, compare};
//!
//! let original = Program::from_text("x := a + b; y := a + b; print x * y")?;
//! let mut program = original.clone();
//! let pipeline: Pipeline = "cse,cp,dce".parse()?;
//! pipeline.run(&mut program)?;
//!
//! assert_eq!(program.to_string(), "u := a + b;\nprint u * u\n");
//! assert!(matches!(compare(&original, &program), Verdict::Proved));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start from |
//! |---|---|
//! | Read, inspect and print a program | [`Program`] |
//! | Optimize it | [`Pipeline`] |
//! | Write a pass | [`Pass::new`] and [`Edits`] |
//! | Get a dataflow table | [`tabulate`], with one of the [`analyses`] |
//! | Write an analysis | [`GenKill`] or [`Analysis`] |
//! | Run a program | [`Behaviour::of`] |
//! | Prove that two programs behave alike | [`compare`] |
//! | Find the best order of passes | [`explore`] |
//!
//! What is needed less often is in the crates that these come from, such as `whilec-frontend`.

#[doc(inline)]
pub use whilec_analysis::{
    Analysis, BitVector, Direction, Effect, Expressions, FlowGraph, GenKill, Legend, Options, Paths, Row,
    Solution, Table, TableError, Text, analyses, solve, sparse::sweep_blocks, tabulate,
};
#[doc(inline)]
pub use whilec_explore::{Costs, Limit, Meter, Metric, ProgramId, Search, Space, Weights, explore};
#[doc(inline)]
pub use whilec_frontend::{
    ArithOp, CompareOp, Diagnostic, Edits, Errors, ExprId, Flow, Label, LogicOp, Node, Pos, Program, Source,
    Statement, Temporaries, Var,
};
#[doc(inline)]
pub use whilec_transform::{
    ALL_PASSES, NoFixedPoint, PASSES, Pass, Pipeline, PipelineError, Remark, Remarks, quote,
};
#[doc(inline)]
pub use whilec_verify::{Behaviour, Counterexample, Ending, Event, Inputs, Verdict, compare};

/// Runs the example of the README as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
