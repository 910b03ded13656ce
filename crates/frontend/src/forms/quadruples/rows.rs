//! Cuts a line into the fields of a quadruple, however they are set apart.

use smallvec::SmallVec;

use crate::forms::lines::{is_blank, lines};
use crate::parse::words::keyword;

/// No row has so many fields.
const MAX_FIELDS: usize = 9;

/// A title can stand so many lines above the heading.
const MAX_TITLE_LINES: usize = 4;

const EMPTY_MARKS: [&str; 10] = ["", "_", "__", "-", "--", "–", "null", "(null)", "none", "nil"];

/// Each part is a slice of the source.
pub(super) struct Row<'a> {
    /// Without a comment at its end.
    pub line: &'a str,
    /// The digits of its number.
    pub number: Option<&'a str>,
    /// The name of `L1: (+, a, b, t)`.
    pub label: Option<&'a str>,
    /// The operator and what follows it. Where only blanks set them apart, an empty one is missing.
    pub fields: SmallVec<[&'a str; MAX_FIELDS]>,
}

pub(super) fn is_empty(field: &str) -> bool {
    EMPTY_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(field))
}

/// The digits of `7`, `(7)`, `7:` and the like.
pub(super) fn number(field: &str) -> Option<&str> {
    let digits = field.trim_start_matches(['(', '[']).trim_end_matches([')', ']', ':', '.']);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// The characters of `text` that are outside quotes, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut quote, mut is_escaped) = (None, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_outside = quote.is_none();
        match quote {
            None if matches!(c, '"' | '\'') => quote = Some(c),
            Some(opener) if c == opener && !is_escaped => quote = None,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        was_outside && quote.is_none()
    })
}

/// What is between `opener` and `closer`, if `text` starts and ends with them.
fn inside(text: &str, opener: char, closer: char) -> Option<&str> {
    text.strip_prefix(opener)?.strip_suffix(closer)
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_blank)
}

impl<'a> Row<'a> {
    pub fn of(line: &'a str) -> Row<'a> {
        let starts_comment =
            |&(at, _): &(usize, char)| line[at..].starts_with("//") || line[at..].starts_with("# ");
        let line =
            trimmed(&line[..unquoted(line).skip(1).find(starts_comment).map_or(line.len(), |(at, _)| at)]);
        let mut row = Row { line, number: None, label: None, fields: SmallVec::new() };
        let mut rest = trimmed(inside(line, '|', '|').unwrap_or(line));

        // A number or a label may stand before the parenthesis of a row.
        let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
        let word = rest.strip_prefix(['(', '[']).unwrap_or(rest).trim_start_matches(is_word);
        let after = word.strip_prefix([')', ']']).unwrap_or(word);
        let after = after.strip_prefix([':', '.']).filter(|after| !after.starts_with('=')).unwrap_or(after);
        let prefix = &rest[..rest.len() - after.len()];
        if prefix.ends_with(':') || (number(prefix).is_some() && trimmed(after).starts_with(['(', '['])) {
            row.number = number(prefix);
            row.label =
                row.number.is_none().then(|| &prefix[..prefix.len() - 1]).filter(|name| !name.is_empty());
            if row.number.is_some() || row.label.is_some() {
                rest = trimmed(after);
            }
        }
        let unended = rest.strip_suffix([';', ',']).unwrap_or(rest);
        let bracketed = inside(unended, '(', ')').or_else(|| inside(unended, '[', ']'));
        let is_row = |inner: &&str| {
            !inner.starts_with(']') && number(inner.split(is_blank).next().unwrap_or(inner)).is_none()
        };
        row.cut(bracketed.filter(is_row).unwrap_or(rest));
        if row.number.is_none()
            && row.fields.len() > 1
            && let Some(digits) = number(row.fields[0])
        {
            row.number = Some(digits);
            row.fields.remove(0);
        }
        row.unquote();
        row
    }

    fn cut(&mut self, text: &'a str) {
        let count = |sign| {
            unquoted(text.strip_prefix("||").unwrap_or(text)).filter(|&(_, c)| c == sign).take(2).count()
        };
        let sign =
            if count(',') > 0 { Some(',') } else { ['|', ';'].into_iter().find(|&sign| count(sign) == 2) };
        let text = if sign.is_none() { text.strip_suffix(';').unwrap_or(text) } else { text };
        let ends = unquoted(text).filter(|&(_, c)| sign.map_or(is_blank(c), |sign| c == sign));
        let mut start = 0;
        for (end, c) in ends.chain([(text.len(), ' ')]) {
            let field = trimmed(&text[start..end]);
            if sign.is_some() || !field.is_empty() {
                self.fields.push(field);
            }
            start = end + c.len_utf8();
            if self.fields.len() == MAX_FIELDS {
                break;
            }
        }
        // A spreadsheet fills its rows up.
        while self.fields.len() > 4
            && self.fields.last() == Some(&"")
            && (self.fields.len() > 5 || number(self.fields[0]).is_none())
        {
            self.fields.pop();
        }
    }

    /// A row whose operator is in quotes has them on any field, as Python prints a tuple.
    fn unquote(&mut self) {
        let bare = |field: &'a str| inside(field, '\'', '\'').or_else(|| inside(field, '"', '"'));
        if self.fields.first().is_some_and(|&operator| bare(operator).is_some()) {
            self.fields.iter_mut().for_each(|field| *field = bare(field).unwrap_or(field));
        }
    }

    /// The fields after the operator that are not empty.
    pub fn values(&self) -> SmallVec<[&'a str; MAX_FIELDS]> {
        self.fields.iter().skip(1).copied().filter(|field| !is_empty(field)).collect()
    }

    /// If this names the columns: whether they are the operator, the operands and the result, in that order.
    pub fn heading(&self) -> Option<bool> {
        let column = |names: &[&str]| {
            self.fields.iter().position(|field| names.iter().any(|name| field.eq_ignore_ascii_case(name)))
        };
        let operator = column(&["op", "opr", "oper", "opcode", "operator", "operation"])?;
        let result = column(&["res", "result", "dest", "destination", "target"])?;
        // Variables can have such names too.
        let is_code = self.operator().is_some()
            || self.fields.iter().any(|field| field.contains(['=', '<', '>', '(']))
            || self.fields.iter().any(|field| keyword(field).is_some());
        (self.fields.len() >= 4 && !is_code)
            .then_some(result == self.fields.len() - 1 && result >= operator + 3)
    }
}

/// Whether `line` is only drawn.
fn is_rule(line: &str) -> bool {
    line.chars().all(|c| is_blank(c) || "-=+*_|:,;~".contains(c) || ('─'..='╿').contains(&c))
}

/// The rows of `text`, its heading among them, without a title or rules.
pub(super) fn rows(text: &str) -> impl Iterator<Item = Row<'_>> {
    let lines = lines(text).filter(|line| !is_rule(line));
    let is_prose = |line: &str| line.len() < 200 && !line.trim_matches(['=', '-']).contains('=');
    let first_lines = || lines.clone().take(MAX_TITLE_LINES).take_while(|line| is_prose(line));
    let names_table = |line: &str| line.to_lowercase().contains("quadruple") || line.contains("四元式");
    let titles = first_lines().position(|line| Row::of(line).heading().is_some());
    let titles = titles.unwrap_or_else(|| first_lines().take_while(|line| names_table(line)).count());
    let is_title = move |&(at, ref row): &(usize, Row<'_>)| at < titles && row.operator().is_none();
    lines.map(Row::of).enumerate().skip_while(is_title).map(|(_, row)| row)
}
