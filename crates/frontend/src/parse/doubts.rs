//! Text that has one reading, but looks as if its author meant another.

use hashbrown::{HashMap, HashSet};
use logos::Logos;
use unicode_normalization::UnicodeNormalization;

use super::token::{Kind, Token};
use super::words::keyword;
use crate::names::normalized;
use crate::{Diagnostic, Flow, Node, Program, Span, Statement};

/// A warning for each comment in `slashes` that reads as a division and the rest of its expression.
/// With each comes whether the statement goes on in it, so that the program is broken without it.
pub(super) fn divisions(source: &str, tokens: &[Token], slashes: &[Span]) -> Vec<(Diagnostic, bool)> {
    if slashes.is_empty() {
        return Vec::new();
    }
    let names: HashSet<&str> = names(tokens).map(|token| token.text(source)).collect();
    // A name of one letter is a variable even if it stands nowhere else.
    let is_variable = |name: &str| names.contains(name) || name.trim_end_matches(char::is_numeric).len() == 1;
    let warning = |&comment: &Span| {
        let goes_on = rest_of_expression(&source[comment.range()][2..], is_variable)?;
        let warning = Diagnostic::warning("`//` starts a comment, but this one reads like a division")
            .at(comment, "this is ignored")
            .with_help("write `/`, which divides integers; or start the comment with `#`");
        Some((warning, goes_on))
    };
    slashes.iter().filter_map(warning).collect()
}

/// If `text` is a divisor and more operators and operands: whether a statement goes on after them.
fn rest_of_expression(text: &str, is_variable: impl Fn(&str) -> bool) -> Option<bool> {
    let is_update = text.starts_with('=') && !text.starts_with("==");
    let mut lexer = Kind::lexer(&text[usize::from(is_update)..]);
    let (mut wants_operand, mut open_parens) = (true, 0);
    while let Some(kind) = lexer.next() {
        let kind = match kind.ok()? {
            Kind::Name => keyword(lexer.slice()).map_or(Kind::Name, |(kind, _)| kind),
            kind => kind,
        };
        match (wants_operand, kind) {
            (true, Kind::OpenParen) => open_parens += 1,
            (true, Kind::Minus | Kind::Not) => {}
            (true, Kind::Number) => wants_operand = false,
            (true, Kind::Name) if is_variable(lexer.slice()) => wants_operand = false,
            (true, _) => return None,
            (false, Kind::CloseParen) if open_parens > 0 => open_parens -= 1,
            (false, Kind::Semicolon | Kind::Comma) if open_parens == 0 => {
                return (kind == Kind::Semicolon || !lexer.remainder().trim().contains(' '))
                    .then_some(is_update);
            }
            (false, Kind::CloseParen | Kind::CloseBracket | Kind::Label) => return Some(true),
            (false, _) if kind.is_structural() => return Some(true),
            (false, Kind::Becomes | Kind::Colon) => return None,
            // `x = 1` is a common comment, and `2 = 1` none.
            (false, Kind::Equals) if !text.trim_start().starts_with(char::is_numeric) => return None,
            (false, Kind::LineComment) if lexer.slice() == "#" => break,
            (false, _) if kind.is_infix() || kind == Kind::LineComment => wants_operand = true,
            (false, _) => return None,
        }
    }
    (!wants_operand && open_parens == 0).then_some(is_update)
}

/// A warning for a name that differs from an earlier one only in its typeface, as `𝑥` does from `x`.
pub(super) fn twin_names(source: &str, tokens: &[Token]) -> Option<Diagnostic> {
    if source.is_ascii() {
        return None;
    }
    let mut first_spellings = HashMap::<String, Token>::new();
    names(tokens).find_map(|token| {
        let first = *first_spellings.entry(token.text(source).nfkc().collect()).or_insert(token);
        (normalized(first.text(source)) != normalized(token.text(source))).then(|| {
            let (name, other) = (token.quoted(source), first.quoted(source));
            Diagnostic::warning(format!("{name} and {other} look alike, but are two variables"))
                .at(token.span, "this has other characters")
                .with_help("if the text was pasted, type the name again")
        })
    })
}

fn names(tokens: &[Token]) -> impl Iterator<Item = Token> {
    tokens.iter().copied().filter(|token| token.kind == Kind::Name)
}

pub(super) fn zero_fraction(number: Span) -> Diagnostic {
    Diagnostic::warning("this number is read as an integer, as is any other that ends in `.0`")
        .at(number, "there are no fractions")
        .with_help("a division of two such numbers drops its remainder")
}

/// A warning for the first name of a place that seems to be meant as the head of a function: one that is
/// called, a `main` that is not first, or one that follows a `return` and that nothing jumps to.
pub(super) fn function_heads(program: &Program, source: &str, tokens: &[Token]) -> Option<Diagnostic> {
    if program.target_count() == 0 {
        return None;
    }
    let callee = |(_, block): (_, Statement)| match program.node(block.expr()?) {
        Node::Call(name, _) | Node::CallWithParams(name, _) => Some(program.text(name)),
        _ => None,
    };
    let mut undefined: HashSet<&str> = program.statements().filter_map(callee).collect();
    undefined.retain(|name| program.summary(name).is_none());

    let flow = Flow::of(program);
    let (mut previous, mut starts_with_heading) = (None, false);
    for (pos, statement) in program.statements() {
        let above = previous.replace(statement);
        let (name, is_heading) = match statement {
            Statement::Target(_) if flow.jumps_to(pos).next().is_some() => continue,
            Statement::Target(target) => (program.target_name(target), program.is_heading(target)),
            _ if let (Some(name), false) =
                (program.block_name(pos), matches!(above, Some(Statement::Target(_)))) =>
            {
                (name, false)
            }
            _ => continue,
        };
        starts_with_heading |= above.is_none() && is_heading;
        let is_main = name.eq_ignore_ascii_case("main") && above.is_some();
        let follows_function =
            starts_with_heading && is_heading && matches!(above, Some(Statement::Return(_)));
        let consequence = if above.is_some_and(Statement::always_jumps) && (is_main || follows_function) {
            "nothing jumps here, so what follows never runs"
        } else if is_main {
            "a run starts at the first line, and not here"
        } else if undefined.contains(name) {
            "its calls do not come here"
        } else {
            continue;
        };
        let is_name = |token: &&Token| token.kind == Kind::Place && normalized(token.text(source)) == name;
        let span = tokens.iter().find(is_name).map_or(program[pos].span, |token| token.span);
        let warning = Diagnostic::warning(format!("`{name}:` names a place, and does not start a function"));
        return Some(
            warning
                .at(span, consequence)
                .with_help("write each function as `fun f(a) is … end`, and the main program below them"),
        );
    }
    None
}
