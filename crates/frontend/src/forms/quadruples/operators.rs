//! The operators of quadruples, in all their spellings.

use super::rows::Row;
use crate::forms::functions::is_marker_word;

/// What a row does. A sign in it is that of WHILE.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Copy,
    Binary(&'static str),
    /// Its result may also be a place, to jump to if it holds.
    Compare(&'static str),
    Negate,
    Not,
    Load,
    Store,
    Label,
    Goto,
    /// A jump if a value is true, or if it is false.
    If(bool),
    /// `j<`
    JumpIf(&'static str),
    Call,
    Read,
    Print,
    Return,
    /// A keyword of WHILE that takes one value.
    WithValue(&'static str),
    /// One that takes none.
    Alone(&'static str),
    /// The start or the end of a function.
    Marker,
}

fn comparison(word: &str) -> Option<&'static str> {
    Some(match word {
        "<" | "lt" => "<",
        "<=" | "≤" | "le" => "<=",
        ">" | "gt" => ">",
        ">=" | "≥" | "ge" => ">=",
        "==" | "=" | "eq" => "==",
        "!=" | "<>" | "≠" | "ne" => "!=",
        _ => return None,
    })
}

/// The two sides of `a<b`, and its sign.
pub(super) fn split_comparison(test: &str) -> Option<(&str, &'static str, &str)> {
    let is_sign = |c: char| "<>=!≤≥≠".contains(c);
    let (left, rest) = test.split_at(test.find(is_sign)?);
    let right = rest.trim_start_matches(is_sign);
    Some((left.trim(), comparison(&rest[..rest.len() - right.len()])?, right.trim()))
}

impl Row<'_> {
    pub fn operator(&self) -> Option<Operator> {
        let word = self.fields.first().filter(|word| word.len() < 20)?.to_ascii_lowercase();
        Some(match word.as_str() {
            "=" | ":=" | "assign" | "mov" | "copy" => Operator::Copy,
            "-" | "minus" if self.values().len() == 2 => Operator::Negate,
            "uminus" | "neg" | "@" => Operator::Negate,
            "+" | "add" => Operator::Binary("+"),
            "-" | "sub" => Operator::Binary("-"),
            "*" | "mul" => Operator::Binary("*"),
            "/" | "div" => Operator::Binary("/"),
            "%" | "mod" => Operator::Binary("%"),
            "&&" | "and" => Operator::Binary("and"),
            "||" | "or" => Operator::Binary("or"),
            "!" | "not" => Operator::Not,
            "=[]" | "[]" => Operator::Load,
            "[]=" => Operator::Store,
            "label" => Operator::Label,
            "goto" | "j" | "jmp" | "jump" => Operator::Goto,
            "if" | "iftrue" | "if_true" | "ifnz" | "jnz" => Operator::If(true),
            "iffalse" | "if_false" | "ifz" | "ifzero" | "jz" => Operator::If(false),
            "call" => Operator::Call,
            "read" | "input" | "in" => Operator::Read,
            "print" | "write" | "output" | "out" => Operator::Print,
            "return" | "ret" => Operator::Return,
            "param" => Operator::WithValue("param"),
            "assert" => Operator::WithValue("assert"),
            "assume" => Operator::WithValue("assume"),
            "array" => Operator::WithValue("array"),
            "local" => Operator::WithValue("var"),
            "global" => Operator::WithValue("global"),
            "nop" => Operator::Alone("skip"),
            "exit" | "halt" | "sys" => Operator::Alone("exit"),
            word if is_marker_word(word) => Operator::Marker,
            word => match ["j", "if"].iter().find_map(|jump| word.strip_prefix(jump)) {
                Some(test) => Operator::JumpIf(comparison(test.trim_start_matches('_'))?),
                None => Operator::Compare(comparison(word)?),
            },
        })
    }
}
