//! Native programs that do what the interpreter does: the same output, and the same errors in the
//! same order.
//!
//! ```
//! use whilec_backend::Native;
//! use whilec_frontend::{Source, read};
//!
//! let source = Source::new("twice.while", "print a + a");
//! let program = read(&source)?.program;
//! assert!(Native::new(&source, &program, Vec::new()).to_llvm().contains("add i64"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod c;
mod llvm;
mod lower;

use whilec_frontend::{Program, Source, Var};

/// A program, ready to be written in either language. It takes its inputs as arguments: `a=1 b=2`, or for Bril `1 2`.
#[derive(Debug)]
pub struct Native<'a> {
    program: &'a Program,
    code: lower::Code,
}

impl<'a> Native<'a> {
    /// Errors name the lines of `source`. A run that ends normally prints the values of `shown`.
    pub fn new(source: &Source, program: &'a Program, shown: Vec<Var>) -> Self {
        Native { program, code: lower::lower(source, program, shown) }
    }

    /// C99, with no undefined behaviour.
    pub fn to_c(&self) -> String {
        c::translate(self.program, &self.code)
    }

    /// IR for LLVM 15 or later, on a POSIX system of 64 bits.
    pub fn to_llvm(&self) -> String {
        llvm::translate(self.program, &self.code)
    }
}
