//! The operators of Bril, by name.

use super::syntax::{Name, extension};
use crate::words::closest;
use crate::{ArithOp, CompareOp, Diagnostic, Primitive};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Const,
    Id,
    Nop,
    Print,
    Jmp,
    Br,
    Call,
    Ret,
    Alloc,
    Free,
    Load,
    Store,
    PtrAdd,
    Set,
    Get,
    Undef,
    Phi,
    Speculate,
    Guard,
    Commit,
    Arith(ArithOp),
    Compare(CompareOp),
    Primitive(Primitive),
}

use Operator::*;

const NAMES: [(&str, Operator); 29] = [
    ("const", Const),
    ("id", Id),
    ("add", Arith(ArithOp::Add)),
    ("sub", Arith(ArithOp::Sub)),
    ("mul", Arith(ArithOp::Mul)),
    ("div", Arith(ArithOp::Div)),
    ("eq", Compare(CompareOp::Eq)),
    ("lt", Compare(CompareOp::Lt)),
    ("gt", Compare(CompareOp::Gt)),
    ("le", Compare(CompareOp::Le)),
    ("ge", Compare(CompareOp::Ge)),
    ("br", Br),
    ("jmp", Jmp),
    ("call", Call),
    ("ret", Ret),
    ("print", Print),
    ("nop", Nop),
    ("ptradd", PtrAdd),
    ("load", Load),
    ("store", Store),
    ("alloc", Alloc),
    ("free", Free),
    ("set", Set),
    ("get", Get),
    ("undef", Undef),
    ("phi", Phi),
    ("speculate", Speculate),
    ("guard", Guard),
    ("commit", Commit),
];

impl Operator {
    fn all() -> impl Iterator<Item = (&'static str, Operator)> {
        NAMES
            .into_iter()
            .chain(crate::Primitive::all().map(|primitive| (primitive.name(), Primitive(primitive))))
    }

    pub fn named(Name { text, span }: &Name<'_>) -> Result<Operator, Diagnostic> {
        if let Some((_, operator)) = Operator::all().find(|(name, _)| name == text) {
            return Ok(operator);
        }
        if matches!(&**text, "getmbr" | "isnull") {
            return Err(extension(&format!("`{text}`"), "struct", *span));
        }
        let help = match &**text {
            "ne" | "neq" => Some("write `eq`, and then `not`".into()),
            "mod" | "rem" => Some("write a remainder with `div`, `mul` and `sub`".into()),
            _ => closest(text, Operator::all().map(|(name, _)| name))
                .map(|name| format!("did you mean `{name}`?")),
        };
        Err(Diagnostic {
            help,
            ..Diagnostic::error(format!("Bril has no operator `{text}`")).at(*span, "here")
        })
    }

    /// `None` for `%` and `!=`, which Bril lacks.
    pub fn name(self) -> Option<&'static str> {
        Operator::all().find(|&(_, operator)| operator == self).map(|(name, _)| name)
    }
}
