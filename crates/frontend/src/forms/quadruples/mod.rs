//! Quadruples: an operator, two operands and a result, as in section 6.2.2 of Aho, Lam, Sethi and Ullman.
//!
//! Each row is written as a line of three-address code, which is then read like any other.
//!
//! ```text
//! (*, b, c, t1)               t1 := b * c
//! (j<, t1, 0, 7)      =>      if t1 < 0 goto 7
//! ```

mod layout;
mod operators;
mod rows;
mod statements;
mod write;

pub(crate) use self::layout::Layout;
use self::operators::Operator;
use self::rows::{Row, is_empty, number, rows};
use self::statements::Statements;
use super::lines::{check_extent, span_in};
use super::read_statements;
use crate::parse::Conventions;
use crate::parse::explain::error;
use crate::{Errors, Parsed};

/// How many rows are looked at to tell the form.
const SAMPLE_ROWS: usize = 200;

/// Whether `text` starts with rows that have operators, one of which is below a heading or like no line of
/// three-address code.
pub(super) fn starts(text: &str) -> bool {
    let mut has_heading = false;
    for row in rows(text).take(SAMPLE_ROWS) {
        // In `print a - b`, the sign is no empty field.
        let subtracts =
            matches!(row.fields[..], [_, left, "-", right] if !is_empty(left) && !is_empty(right));
        let has_empty_field =
            row.fields.len() == 4 && row.fields.iter().any(|field| is_empty(field)) && !subtracts;
        let may_be_comment = row.line.starts_with('%') && !row.line.starts_with("%\t");
        let is_sign =
            !may_be_comment && row.fields.first().is_some_and(|sign| !sign.ends_with(char::is_alphabetic));
        // In `j = a - b`, the first word is a variable.
        let assigns = row.fields.get(1).is_some_and(|second| second.starts_with(['=', ':']));
        match row.operator() {
            _ if row.heading().is_some() => has_heading = true,
            _ if has_heading => return true,
            Some(_) if assigns => return false,
            Some(_) if has_empty_field || (is_sign && row.values().len() >= 2) => return true,
            Some(_) => {}
            None if row.label.is_some() && row.fields.is_empty() => {}
            None => return false,
        }
    }
    false
}

/// Whether `line` has an operator first, and takes the result of another line by its number.
pub(super) fn is_triple(line: &str) -> bool {
    let row = Row::of(line);
    matches!(row.operator(), Some(Operator::Copy | Operator::Binary(_) | Operator::Negate))
        && row.values().iter().any(|value| value.starts_with(['(', '[']) && number(value).is_some())
}

pub(super) fn read(text: &str, conventions: Conventions) -> Result<Parsed, Errors> {
    check_extent(text)?;
    let (mut statements, mut errors) = (Statements::new(text), Vec::new());
    for row in rows(text) {
        match row.heading() {
            Some(true) => {}
            Some(false) => {
                let message = "these columns are not in the order of quadruples";
                let help = "put the operator first, then the two operands, and the result last";
                return Err(error(message, span_in(text, row.line), "this heading", help).into());
            }
            None => errors.extend(statements.add(&row).err()),
        }
        if errors.len() == Errors::MAX {
            break;
        }
    }
    if !errors.is_empty() {
        return Err(Errors(errors));
    }
    let mut parsed = statements.translation.read(|text| read_statements(text, conventions))?;
    parsed.warnings.extend(statements.remarks);
    parsed.program.symbols_mut().layout = Some(Box::new(Layout::of(text, statements.jumps_by_number)));
    Ok(parsed)
}
