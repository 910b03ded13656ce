//! The IR of Nanjing University's compiler lab. Each function becomes a procedure, and `main` the program.
//!
//! All cells are in the array `memory`, by their addresses in bytes. The blocks of a call lie on a stack in it, and
//! the name of a block holds its address. A function that needs the stack is handed its `top`, by value, so there is
//! nothing to undo on return.
//!
//! ```text
//! FUNCTION f :               fun f(top) is
//! DEC v 8                      v := top; top := top + 8;
//! t := &v + #4        =>       t := v + 4;
//! *t := #1                     memory[t] := 1;
//! ```
//!
//! The stack starts at `stack[0]`, which is an input. So no pass can fold an address into a literal, and what passes
//! leave can still be [written](mod@write) for a simulator that has other addresses.

mod frames;
mod functions;
mod lower;
mod syntax;
mod write;

use self::syntax::{instruction, words};
use super::lines::{check_extent, lines};
use crate::parse::token::Kind;
use crate::{Errors, Form, Parsed, Program, Var};

const CELL_BYTES: u32 = 4;

const MEMORY: &str = "memory";
const STACK: &str = "stack";
const TOP: &str = "top";
const MAIN: &str = "main";

impl Program {
    /// Whether `var` is the top of the stack that the blocks of Nanjing's IR lie on. The source has no such variable.
    #[doc(hidden)]
    pub fn is_stack_top(&self, var: Var) -> bool {
        self.form == Form::Nanjing && self.name(var) == TOP
    }
}

/// Whether `text` starts with `FUNCTION f :`, and does not go on as other three-address code.
pub(super) fn starts(text: &str) -> bool {
    let is_head = |line| matches!(words(line)[..], [(_, "FUNCTION"), (Kind::Name, _), (Kind::Colon, _)]);
    let is_typical = |line| {
        let words = words(line);
        matches!(words[..], [(_, "ARG" | "DEC"), (Kind::Name, _), ..])
            || words.iter().any(|&(_, word)| word == "#")
    };
    lines(text).next().is_some_and(is_head)
        && (lines(text).any(is_typical) || lines(text).all(|line| instruction(text, line).is_ok()))
}

pub(super) fn read(text: &str) -> Result<Parsed, Errors> {
    check_extent(text)?;
    let (mut instructions, mut errors) = (Vec::new(), Vec::new());
    for line in lines(text) {
        match instruction(text, line) {
            Ok(instruction) => instructions.push((instruction, line)),
            Err(error) => errors.push(error),
        }
        if errors.len() == Errors::MAX {
            break;
        }
    }
    if !errors.is_empty() {
        return Err(Errors(errors));
    }
    lower::program(text, &functions::Functions::of(text, &instructions)?)
}
