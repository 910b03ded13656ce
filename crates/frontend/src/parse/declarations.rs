//! Declarations, which WHILE can ignore only as long as they say nothing: every variable is a
//! global integer.

use std::ops::Range;

use hashbrown::HashMap;

use super::explain;
use super::token::{Kind, Token};
use crate::Diagnostic;
use crate::names::normalized;

const INTEGER_TYPES: [&str; 12] =
    ["int", "integer", "long", "longint", "nat", "natural", "num", "number", "int32", "int64", "i32", "i64"];

/// An error for a type whose values are no integers, and a warning for one that is unknown.
pub(super) fn check_type(source: &str, sort: Token) -> Result<Option<Diagnostic>, Diagnostic> {
    let feature = match sort.text(source).to_ascii_lowercase().as_str() {
        name if INTEGER_TYPES.contains(&name) => return Ok(None),
        name if name.starts_with("bool") => return Ok(None),
        "array" => return Err(explain::array_without_length(sort.span)),
        "real" | "float" | "double" | "single" | "rational" | "decimal" | "f32" | "f64" => explain::FRACTIONS,
        _ => {
            let warning = Diagnostic::warning(format!("the type {} is read as `int`", sort.quoted(source)));
            let warning = warning.at(sort.span, "every variable is an integer of 64 bits");
            return Ok(Some(warning.with_help("write `int`, or leave the type out")));
        }
    };
    Err(feature.at(sort.span))
}

/// The declared names, each with the tokens of the group that it was declared in.
#[derive(Default)]
pub(super) struct Scopes {
    groups: HashMap<String, Range<usize>>,
    /// For each open group, its first token and the names declared in it.
    open: Vec<(usize, Vec<String>)>,
}

impl Scopes {
    pub fn open(&mut self, start: usize) {
        self.open.push((start, Vec::new()));
    }

    pub fn close(&mut self, end: usize) {
        let Some((start, names)) = self.open.pop() else { return };
        self.groups.extend(names.into_iter().map(|name| (name, start..end)));
    }

    /// Says whether the name is new.
    pub fn declare(&mut self, name: &str) -> bool {
        let name = normalized(name).into_owned();
        self.open.last_mut().into_iter().for_each(|(_, names)| names.push(name.clone()));
        self.groups.insert(name, 0..usize::MAX).is_none()
    }

    /// The first name from `tokens[start]` on that stands outside the group that declares it. There
    /// it would be another variable.
    pub fn escaping(&self, source: &str, tokens: &[Token], start: usize) -> Option<Token> {
        if self.groups.is_empty() {
            return None;
        }
        let escapes = |&(index, token): &(usize, &Token)| {
            let group = || self.groups.get(&*normalized(token.text(source)));
            token.kind == Kind::Name && group().is_some_and(|group| !group.contains(&index))
        };
        tokens.iter().enumerate().skip(start).find(escapes).map(|(_, &token)| token)
    }
}
