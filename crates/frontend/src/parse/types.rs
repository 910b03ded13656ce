//! The types of declarations, which WHILE can ignore only as long as every value is an integer.

use super::explain;
use super::token::Token;
use crate::Diagnostic;
use crate::forms::refused::FRACTIONS;

const INTEGER_TYPES: [&str; 12] =
    ["int", "integer", "long", "longint", "nat", "natural", "num", "number", "int32", "int64", "i32", "i64"];

/// An error for a type whose values are no integers, and a warning for one that is unknown.
pub(super) fn check_type(source: &str, sort: Token) -> Result<Option<Diagnostic>, Diagnostic> {
    let feature = match sort.text(source).to_ascii_lowercase().as_str() {
        name if INTEGER_TYPES.contains(&name) => return Ok(None),
        name if name.starts_with("bool") || name == "void" => return Ok(None),
        "array" => return Err(explain::array_without_length(sort.span)),
        "real" | "float" | "double" | "single" | "rational" | "decimal" | "f32" | "f64" => FRACTIONS,
        _ => {
            let warning = Diagnostic::warning(format!("the type {} is read as `int`", sort.quoted(source)));
            let warning = warning.at(sort.span, "every variable is an integer of 64 bits");
            return Ok(Some(warning.with_help("write `int`, or leave the type out")));
        }
    };
    Err(feature.at(sort.span))
}
