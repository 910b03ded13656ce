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

use whilec_frontend::{Diagnostic, Program, Source, Var};

/// A program, ready to be written in either language. It takes its inputs as arguments: `a=1 b=2`, or for Bril `1 2`.
#[derive(Debug)]
pub struct Native<'a> {
    program: &'a Program,
    code: lower::Code,
}

impl<'a> Native<'a> {
    /// Errors name the lines of `source`. A run that ends normally prints the values of `shown`.
    pub fn new(source: &Source, program: &'a Program, shown: Vec<Var>) -> Self {
        let mut plain = program.clone();
        plain.edit_bodies(Program::leave_ssa);
        Native { program, code: lower::lower(source, &plain, shown) }
    }

    /// Why `program` has no native form, if it has none. Native code neither speculates nor tells an undefined value
    /// from another, so what [`Self::new`] makes of such a program does not do what it does.
    pub fn refusal(program: &Program) -> Option<Diagnostic> {
        for body in program.bodies() {
            let mut plain = body.clone();
            plain.leave_ssa();
            let Some(cause) = plain.why_not_plain() else { continue };
            let head = body.signature()?;
            let error =
                Diagnostic::error(format!("`@{}` {cause}, so it cannot be written as C or LLVM", head.name));
            return Some(error.at(head.span, "defined here"));
        }
        None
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
