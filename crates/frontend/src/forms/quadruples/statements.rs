//! Writes each row as three-address code.

use hashbrown::HashSet;
use logos::Logos;

use super::operators::{Operator, split_comparison};
use super::rows::{Row, is_empty, number, rows};
use crate::forms::lines::span_in;
use crate::forms::refused::{FRACTIONS, POINTERS, STRINGS};
use crate::forms::translation::Translation;
use crate::parse::explain::error;
use crate::parse::token::Kind;
use crate::parse::words::keyword;
use crate::{Diagnostic, Severity, is_name};

type Outcome<T = String> = Result<T, Diagnostic>;

pub(super) struct Statements<'a> {
    source: &'a str,
    pub translation: Translation<'a>,
    /// The first of each kind.
    pub remarks: Vec<Diagnostic>,
    pub jumps_by_number: bool,
    labels: HashSet<&'a str>,
    /// The names that some row shows to be arrays.
    arrays: HashSet<&'a str>,
}

/// The one token that `field` is, if it is just one.
fn kind_of(field: &str) -> Option<Kind> {
    let mut lexer = Kind::lexer(field);
    lexer.next()?.ok().filter(|_| lexer.span() == (0..field.len()))
}

impl<'a> Statements<'a> {
    pub fn new(source: &'a str) -> Self {
        let (mut labels, mut arrays) = (HashSet::new(), HashSet::new());
        for row in rows(source) {
            labels.extend(row.label);
            match (row.operator(), &row.values()[..]) {
                (Some(Operator::Label), &[label]) => labels.extend([label.trim_end_matches(':')]),
                (Some(Operator::Load), &[array, _, _]) => arrays.extend([array]),
                (_, values) => {
                    arrays.extend(values.iter().filter_map(|value| Some(value.split_once('[')?.0)))
                }
            }
        }
        let translation = Translation::new(source);
        Statements { source, translation, remarks: Vec::new(), jumps_by_number: false, labels, arrays }
    }

    pub fn add(&mut self, row: &Row<'a>) -> Outcome<()> {
        let mut text = row.number.map_or(String::new(), |number| format!("{number}: "));
        if let Some(label) = row.label {
            text += &(self.label(label)? + " ");
        }
        if !row.fields.is_empty() {
            text += &self.statement(row)?;
        }
        self.translation.write(span_in(self.source, row.line), &(text + "\n"));
        Ok(())
    }

    fn remark(&mut self, remark: Diagnostic) {
        let pointer = |remark: &Diagnostic| remark.place.as_ref().map(|(_, words)| words.clone());
        if self.remarks.iter().all(|known| pointer(known) != pointer(&remark)) {
            self.remarks.push(remark);
        }
    }

    fn fault(&self, message: String, part: &str, help: &str) -> Diagnostic {
        error(message, span_in(self.source, part), "in this quadruple", help)
    }

    fn statement(&mut self, row: &Row<'a>) -> Outcome {
        let Some(operator) = row.operator() else {
            let help =
                "a row is like `+ a b t`, `= t _ x`, `Label _ _ L`, `ifFalse t _ L` or `(j<, a, b, 7)`";
            return Err(self.fault(
                format!("`{:.30}` is no operator of quadruples", row.fields[0]),
                row.line,
                help,
            ));
        };
        let mut values = row.values();
        if let Operator::If(_) | Operator::JumpIf(_) = operator {
            values.retain(|value| !value.eq_ignore_ascii_case("goto"));
        }
        // Of three fields, the last could also be an operand. Only a sign is surely that of a quadruple.
        let has_result = match row.fields[..] {
            [_, _, _, result] => !is_empty(result),
            [sign, _, _] => {
                !sign.starts_with(char::is_alphabetic) || matches!(operator, Operator::Negate | Operator::Not)
            }
            _ => false,
        };
        if matches!(operator, Operator::Binary(_) | Operator::Copy)
            && row.fields[0].starts_with(char::is_alphabetic)
        {
            let note = Diagnostic::new(Severity::Note, "the last field of each row is read as its result");
            self.remark(note.at(span_in(self.source, row.line), "assembly code would have it first"));
        }
        let statement = match (operator, &values[..]) {
            (Operator::Label, &[label]) => {
                return self.label(label.trim_end_matches(':'));
            }
            (Operator::Marker, [] | [_] | [_, _]) => {
                return Ok(format!("{} {}", row.fields[0], values.join(" ")));
            }
            (Operator::Goto, &[place]) => format!("goto {}", self.place(place)?),
            (Operator::If(holds), [test @ .., place]) if !test.is_empty() => {
                let word = if holds { "if" } else { "ifFalse" };
                format!("{word} {} goto {}", self.test(test)?, self.place(place)?)
            }
            (Operator::JumpIf(sign) | Operator::Compare(sign), &[left, right, place])
                if operator != Operator::Compare(sign)
                    || self.labels.contains(place)
                    || number(place).is_some() =>
            {
                format!("if {} {sign} {} goto {}", self.value(left)?, self.value(right)?, self.place(place)?)
            }
            (Operator::Call, [callee, rest @ ..]) if rest.len() <= 2 => self.call(callee, rest)?,
            (Operator::Read, &[result]) => format!("read {}", self.destination(result)?),
            (Operator::Print, &[text]) if kind_of(text) == Some(Kind::Text) => format!("print {text}"),
            (Operator::Print, &[value]) => format!("print {}", self.value(value)?),
            (Operator::Return, &[value]) => format!("return {}", self.value(value)?),
            (Operator::Return, []) => "return".into(),
            (Operator::WithValue(word), &[value]) => format!("{word} {}", self.value(value)?),
            (Operator::Alone(word), []) => word.into(),
            (Operator::Binary("+"), &[value, result]) if has_result && row.fields.len() == 4 => {
                let warning =
                    Diagnostic::warning("a `+` with one operand is read as a sign, which copies it");
                let warning = warning
                    .at(span_in(self.source, row.line), "here")
                    .with_help("write `+ x 1 x` to add to x");
                self.remark(warning);
                format!("{} := {}", self.destination(result)?, self.value(value)?)
            }
            (Operator::Store, &[first, index, last]) => self.store(row, [first, index, last])?,
            (_, [operands @ .., result])
                if has_result && let Some(value) = self.operation(operator, operands)? =>
            {
                format!("{} := {value}", self.destination(result)?)
            }
            _ => {
                let help = "write the operator, two operands and the result, with `_` for what it lacks: `+ a b t`, `= t _ x`";
                return Err(self.fault(
                    format!("the fields of this row do not fit `{}`", row.fields[0]),
                    row.line,
                    help,
                ));
            }
        };
        Ok(statement + ";")
    }

    /// `None` if `operator` gives no value from so many `operands`.
    fn operation(&mut self, operator: Operator, operands: &[&'a str]) -> Outcome<Option<String>> {
        Ok(Some(match (operator, operands) {
            (Operator::Copy | Operator::Load | Operator::Store, [value]) => self.value(value)?,
            (Operator::Negate, [value]) => format!("-({})", self.value(value)?),
            (Operator::Not, [value]) => format!("{} == 0", self.value(value)?),
            (Operator::Load, [array, index]) => format!("{}[{}]", self.name(array)?, self.value(index)?),
            (Operator::Binary(word @ ("and" | "or")), [left, right]) => {
                format!("{} != 0 {word} {} != 0", self.value(left)?, self.value(right)?)
            }
            (Operator::Binary(sign) | Operator::Compare(sign), [left, right]) => {
                format!("{} {sign} {}", self.value(left)?, self.value(right)?)
            }
            _ => return Ok(None),
        }))
    }

    /// `t`, `a<b` or `a < b`.
    fn test(&mut self, fields: &[&'a str]) -> Outcome {
        let text = &self.source
            [span_in(self.source, fields[0]).to(span_in(self.source, fields[fields.len() - 1])).range()];
        match split_comparison(text) {
            Some((left, sign, right)) => Ok(format!("{} {sign} {}", self.value(left)?, self.value(right)?)),
            None => self.value(text),
        }
    }

    /// `rest` may have the number of arguments, and may have the result.
    fn call(&mut self, callee: &'a str, mut rest: &[&'a str]) -> Outcome {
        let mut call = format!("call {}", self.name(callee)?);
        if let Some(count) = rest.first().filter(|count| kind_of(count) == Some(Kind::Number)) {
            call += &format!(", {count}");
            rest = &rest[1..];
        }
        match rest {
            [] => Ok(call),
            [result] => Ok(format!("{} := {call}", self.name(result)?)),
            [count, ..] => Err(self.fault(
                format!("`{count:.30}` is no number of arguments"),
                count,
                "write `call f 2 t`",
            )),
        }
    }

    /// Books differ on whether the array comes first or last, so the rest of the file has to show which it is.
    fn store(&mut self, row: &Row<'a>, [first, index, last]: [&'a str; 3]) -> Outcome {
        let is_array = |name, other| self.arrays.contains(name) || kind_of(other) != Some(Kind::Name);
        let (array, value) = match (is_array(first, last), is_array(last, first)) {
            (true, false) => (first, last),
            (false, true) => (last, first),
            _ => {
                let message =
                    format!("either `{first:.30}` or `{last:.30}` could be the array of this store");
                return Err(self.fault(message, row.line, "write `= x _ a[i]`"));
            }
        };
        Ok(format!("{}[{}] := {}", self.name(array)?, self.value(index)?, self.value(value)?))
    }

    /// As the first word of a text, `program` would be its header.
    fn label(&mut self, field: &'a str) -> Outcome {
        let word = if field.eq_ignore_ascii_case("program") { "label " } else { "" };
        Ok(format!("{word}{}:", self.place(field)?))
    }

    fn place(&mut self, field: &'a str) -> Outcome {
        match number(field) {
            Some(digits) if self.labels.contains(field) => {
                Ok(self.translation.respelled(&format!("L{digits}")))
            }
            Some(digits) => {
                self.jumps_by_number = true;
                Ok(digits.into())
            }
            None => self.name(field),
        }
    }

    fn value(&mut self, field: &'a str) -> Outcome {
        let literal = field.strip_prefix('#').unwrap_or(field);
        let digits = literal.strip_prefix('-').unwrap_or(literal);
        match kind_of(digits.strip_suffix(".0").unwrap_or(digits)) {
            Some(Kind::Number) => Ok(literal.into()),
            _ if field.eq_ignore_ascii_case("true") => Ok("1".into()),
            _ if field.eq_ignore_ascii_case("false") => Ok("0".into()),
            _ => self.destination(field),
        }
    }

    /// A variable, or an element such as `a[i]`.
    fn destination(&mut self, field: &'a str) -> Outcome {
        match field.strip_suffix(']').and_then(|element| element.split_once('[')) {
            Some((array, index)) if !array.is_empty() && !index.contains('[') => {
                Ok(format!("{}[{}]", self.name(array)?, self.value(index)?))
            }
            _ => self.name(field),
        }
    }

    fn name(&mut self, field: &'a str) -> Outcome {
        let span = span_in(self.source, field);
        if kind_of(field) != Some(Kind::Name) {
            return Err(match field.chars().next() {
                Some('"' | '\'') => STRINGS.at(span),
                Some('*' | '&') => POINTERS.at(span),
                _ if field.contains('.') && field.parse::<f64>().is_ok() => FRACTIONS.at(span),
                _ => self.fault(
                    format!("a name is expected, and `{field:.30}` is none"),
                    field,
                    "the result is the last field, and each operand is a name, a number or `a[i]`",
                ),
            });
        } else if keyword(field).is_none() || is_name(field) {
            return Ok(field.into());
        }
        let name = self.translation.respelled(field);
        let note = Diagnostic::new(
            Severity::Note,
            format!("`{field}` is a keyword of WHILE, so it is read as `{name}`"),
        );
        self.remark(note.at(span, "as is any other"));
        Ok(name)
    }
}
