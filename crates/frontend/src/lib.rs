//! WHILE and Bril: from bytes to a [`Program`], and back to text.
//!
//! ```
//! let program = whilec_frontend::Program::from_text("while (n > 0) { n -= 1 }")?;
//! assert_eq!(program.to_string(), "while n > 0 do\n  n := n - 1\nod\n");
//! # Ok::<(), whilec_frontend::Errors>(())
//! ```

mod bril;
mod cache;
mod cfg;
mod compat;
mod diagnostic;
mod edges;
mod edit;
mod expr;
mod expr_pool;
mod forms;
mod id;
mod id_table;
mod import;
mod inputs;
mod label;
mod lower;
mod names;
mod parse;
mod primitive;
mod print;
mod procedure;
mod program;
mod renamer;
mod shape;
mod source;
mod statement;
mod successor;
mod summarize;
mod symbols;
mod temporaries;
mod types;
mod unassigned;
mod validate;
#[doc(hidden)]
pub mod words;

pub use cfg::Flow;
#[doc(hidden)]
pub use cfg::{BlockId, Cfg, dominance_frontiers};
#[allow(deprecated)]
pub use compat::{Expr, Nesting, Stmt, closest, parse, plural, printable};
pub use diagnostic::{Diagnostic, Errors, Severity};
pub use edit::Edits;
pub use expr::{ArithOp, CompareOp, LogicOp, Node};
pub use forms::{Form, read};
pub use id::{ExprId, Id, IdVec, Pos, TargetId, TextId, Var};
pub use import::Import;
pub use label::Label;
pub use parse::{Parsed, is_name};
pub use primitive::Primitive;
pub use print::Line;
pub use procedure::{Signature, Summary};
pub use program::{Item, Program};
#[doc(hidden)]
pub use renamer::Renamer;
pub use shape::Shape;
pub use source::{Source, Span};
pub use statement::Statement;
pub use temporaries::Temporaries;
pub use types::Type;

/// The largest source that is read, in bytes.
pub const MAX_SOURCE_BYTES: usize = 128 << 20;

/// The most words, numbers and signs that a source may have.
pub const MAX_TOKENS: usize = 10_000_000;

/// The most statements that a program may have, counting each `else`, `fi` and the like.
pub const MAX_STATEMENTS: usize = 2_000_000;

/// The deepest nesting that is read, of statements or within one expression.
/// It is what makes recursion over an expression safe.
pub const MAX_NESTING: usize = 2000;
