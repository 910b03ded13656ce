//! Why the grammar has refused a phrase.

use chumsky::error::{Rich, RichPattern};

use super::{error, missing_test};
use crate::Diagnostic;
use crate::forms::refused::{
    ARRAY_LITERALS, FRACTIONS, Feature, INCREMENTS, NESTED_ARRAYS, POINTERS, POSTFIX, RECORDS, STRINGS,
};
use crate::parse::expected;
use crate::parse::token::{Kind, Token, span_of};
use crate::parse::words::keyword;
use crate::words::closest;

/// Explains why the grammar refused `phrase`. `next` is the token that follows it.
pub(crate) fn bad_phrase(
    source: &str,
    phrase: &[Token],
    next: Option<Token>,
    fault: &Rich<'_, Token>,
) -> Diagnostic {
    let at = fault.span().start.min(phrase.len());
    let expects = |what: &str| {
        fault.expected().any(|pattern| matches!(pattern, RichPattern::Label(label) if label == what))
    };
    if let Some(known) = known_mistake(source, phrase, at) {
        return known;
    }
    // `a := {1, 2}` and `a := []`, whose first signs end the phrase.
    if let Some(opener) = next.filter(|next| matches!(next.kind, Kind::OpenBrace | Kind::Either))
        && phrase[phrase.len() - 1].kind.assigns()
        && !opener.starts_line
    {
        return ARRAY_LITERALS.at(opener.span);
    }
    let Some(previous) = at.checked_sub(1).map(|index| phrase[index]) else {
        return if expects(expected::VALUE) {
            missing_test(source, phrase[0])
        } else {
            not_a_statement(source, phrase[0])
        };
    };
    let found = phrase.get(at).copied();
    let span = found.unwrap_or(previous).span;
    let after = previous.quoted(source);
    let reserved = found.or(next).filter(|word| !word.starts_line && keyword(word.text(source)).is_some());
    if let Some(word) = reserved.filter(|word| (previous.kind, word.kind) == (Kind::Call, Kind::Print)) {
        let help = "write `print x` in the place of `param x` and the call";
        return error("`print` is a statement, so it cannot be called", word.span, "called here", help);
    }
    if expects(expected::BECOMES) {
        return not_an_assignment(source, previous, found);
    }
    if let Some(wanted) = [expected::VALUE, expected::NAME, expected::PLACE, expected::LENGTH]
        .into_iter()
        .find(|what| expects(what))
    {
        let help = match reserved {
            Some(word) if word.kind == Kind::Read => {
                "`read` must be the whole right side: `x := read`".to_string()
            }
            Some(word) => format!(
                "write {wanted} there; {} is a keyword, so no variable can have that name",
                word.quoted(source)
            ),
            None if wanted == expected::PLACE => "a jump is written `goto L` or `goto (7)`".to_string(),
            None if wanted == expected::LENGTH => "a length is a number: `array a[10]`".to_string(),
            None if wanted == expected::NAME => "write a name, as in `read x`".to_string(),
            None => "write a number, a variable or an expression in parentheses there".to_string(),
        };
        let pointer = if found.is_some() {
            format!("expected {wanted} here")
        } else {
            format!("expected {wanted} after this")
        };
        return error(format!("{wanted} is missing after {after}"), span, pointer, help);
    }
    for (closer, opener) in [(expected::CLOSE_PAREN, "`(`"), (expected::CLOSE_BRACKET, "`[`")] {
        if expects(closer) && found.is_none_or(|found| !found.kind.assigns()) {
            let pointer = format!("expected {closer} or an operator after this");
            return error(
                format!("a {opener} is not closed"),
                previous.span,
                pointer,
                format!("add the {closer}"),
            );
        }
    }
    let help = match found.map(|found| found.kind) {
        Some(Kind::Becomes | Kind::Update) => {
            "an assignment is a statement of its own; to compare, write `=`"
        }
        Some(Kind::Label | Kind::CloseBracket) => "a labelled block is written `[x := 1]^3`",
        _ => "a statement is `x := a`, `read x`, `print a` or `skip`, and `;` separates two",
    };
    let what = found.map_or("the end of the statement".to_string(), |found| found.quoted(source));
    error(format!("{what} cannot follow {after}"), span, "not expected here", help)
}

/// Recognises what was meant, where the phrase shows a habit from another language.
fn known_mistake(source: &str, phrase: &[Token], at: usize) -> Option<Diagnostic> {
    let head = phrase[0];
    if (at <= 1 || head.text(source) == "par")
        && !phrase.get(1).is_some_and(|second| second.kind.assigns())
        && let Some(feature) = Feature::named(head.text(source))
    {
        return Some(feature.at(head.span));
    }
    if is_mistyped_keyword(source, phrase) {
        return Some(not_an_assignment(source, head, None));
    }
    // A range is the only value that starts with a bracket, and it has a comma.
    let is_value = |pair: &&[Token]| {
        pair[1].kind == Kind::OpenBracket
            && !matches!(pair[0].kind, Kind::Name | Kind::Declare | Kind::CloseBracket | Kind::OpenParen)
    };
    if let Some(pair) = phrase[..phrase.len().min(at + 1)].windows(2).find(is_value) {
        match phrase.iter().filter(|token| token.kind == Kind::Comma).count() {
            0 => return Some(POSTFIX.at(pair[1].span)),
            2.. if phrase.get(at).is_some_and(|found| found.kind == Kind::Comma) => {
                return Some(ARRAY_LITERALS.at(pair[1].span));
            }
            _ => {}
        }
    }
    let found = *phrase.get(at)?;
    let previous = at.checked_sub(1).map(|index| phrase[index]);
    Some(match (previous.map(|token| token.kind), found.kind) {
        (Some(Kind::Number), Kind::Unknown) if found.text(source) == "." => FRACTIONS.at(found.span),
        (Some(Kind::Name), Kind::Unknown)
            if found.text(source) == "."
                && at + 1 == phrase.len()
                && source[found.span.range().end..].starts_with(char::is_alphabetic) =>
        {
            RECORDS.at(found.span)
        }
        (_, Kind::Unknown) => unknown_character(source, found),
        (Some(Kind::Name), Kind::Ne | Kind::Slash | Kind::Percent)
            if at == 1
                && (found.text(source) == "/="
                    || phrase.get(2).is_some_and(|next| next.kind == Kind::Equals)) =>
        {
            let (name, op) = (head.text(source), if found.kind == Kind::Percent { '%' } else { '/' });
            let pointer =
                if found.kind == Kind::Ne { "this means \"not equal\"" } else { "not expected here" };
            error(
                format!("there is no assignment with `{op}=`"),
                found.span,
                pointer,
                format!("write `{name} := {name} {op} …`"),
            )
        }
        (Some(Kind::Name), Kind::OpenParen) if at == 1 && suggested_keyword(source, head).is_some() => {
            return None;
        }
        (_, Kind::Label) if phrase[..at].iter().skip(1).any(|token| token.kind == Kind::OpenBracket) => {
            if found.text(source).ends_with(']') {
                return Some(NESTED_ARRAYS.at(found.span));
            }
            let help = "there is no power operator: write `a[i] * a[i]`; a label follows a whole block, as in `[x := a[i]]^3`";
            error("an index cannot have a label or a power", found.span, "this ends an index", help)
        }
        (Some(Kind::CloseBracket), Kind::OpenBracket) if head.kind != Kind::OpenBracket => {
            NESTED_ARRAYS.at(found.span)
        }
        (_, Kind::Comma)
            if phrase[..at]
                .windows(2)
                .any(|pair| (pair[0].kind, pair[1].kind) == (Kind::Name, Kind::OpenBracket)) =>
        {
            NESTED_ARRAYS.at(found.span)
        }
        (Some(kind), Kind::Star | Kind::And) if kind.assigns() => POINTERS.at(found.span),
        (None, Kind::Star) => POINTERS.at(found.span),
        (Some(_), Kind::OpenBracket) => POSTFIX.at(found.span),
        (Some(Kind::Label | Kind::CloseBracket), kind)
            if kind.is_infix() && head.kind == Kind::OpenBracket =>
        {
            POSTFIX.at(span_of(&phrase[..at]))
        }
        (Some(_), Kind::Step) => INCREMENTS.at(found.span),
        (Some(_), Kind::Text) => STRINGS.at(found.span),
        _ => return None,
    })
}

/// Whether `phrase` starts like `whlie [y > a]^3`: with a name before a block, and not before an index.
fn is_mistyped_keyword(source: &str, phrase: &[Token]) -> bool {
    let [name, rest @ ..] = phrase else { return false };
    let opener = rest.iter().find(|token| token.kind != Kind::OpenParen);
    let (Kind::Name, Some(Kind::OpenBracket)) = (name.kind, opener.map(|token| token.kind)) else {
        return false;
    };
    let is_assigned =
        |pair: &[Token]| matches!(pair[0].kind, Kind::Label | Kind::CloseBracket) && pair[1].kind.assigns();
    let has_label = rest.iter().any(|token| token.kind == Kind::Label && !token.text(source).ends_with(']'));
    !rest.windows(2).any(is_assigned) && (has_label || suggested_keyword(source, *name).is_some())
}

fn suggested_keyword(source: &str, word: Token) -> Option<&'static str> {
    let keywords =
        ["while", "if", "then", "else", "print", "read", "skip", "do", "od", "fi", "write", "begin", "end"];
    closest(word.text(source), keywords).filter(|_| word.text(source).len() > 1)
}

fn not_an_assignment(source: &str, name: Token, found: Option<Token>) -> Diagnostic {
    let word = name.quoted(source);
    if let Some(found) = found.filter(|found| found.kind != Kind::OpenParen) {
        let pointer = format!("found {} instead", found.quoted(source));
        return error(
            format!("`:=` is missing after {word}"),
            found.span,
            pointer,
            "an assignment is written `x := a + b`",
        );
    }
    let help = match suggested_keyword(source, name) {
        _ if name.kind != Kind::Name => "a store is written `a[i] := x`".to_string(),
        Some(keyword) => format!("did you mean `{keyword}`?"),
        _ => "a statement is `x := a`, `read x`, `print a`, `skip`, `if …` or `while …`".to_string(),
    };
    error(format!("{word} is not a statement"), name.span, "expected a keyword, or `:=` after this", help)
}

fn unknown_character(source: &str, token: Token) -> Diagnostic {
    let first = token.text(source).chars().next().unwrap_or_default();
    let help = match first {
        '"' | '“' => {
            return error(
                "this text has no closing quote",
                token.span,
                "it starts here",
                "end it with `\"` on the same line",
            );
        }
        '^' => "there is no power operator: write `a * a`; a label is written `[x := 1]^3`",
        '—' | '‐' | '‑' => "write the minus sign as `-`",
        '\'' | '’' | '′' => "text goes in double quotes, and a name has only letters, digits and `_`",
        _ => "remove it, or start a comment with `#`",
    };
    let shown = if first.is_ascii_graphic() {
        format!("`{first}`")
    } else {
        format!("`{first}` (U+{:04X})", u32::from(first))
    };
    error(format!("the character {shown} has no meaning in WHILE"), token.span, "not expected here", help)
}

pub(crate) fn not_a_statement(source: &str, token: Token) -> Diagnostic {
    let help = "a statement is `x := a`, `read x`, `print a`, `skip`, `if …` or `while …`";
    error(
        format!("a statement cannot start with {}", token.quoted(source)),
        token.span,
        "expected a statement",
        help,
    )
}

/// The error for a call of what is not defined, if that is more likely a slip, or a feature of another language.
pub(crate) fn not_a_callee(source: &str, name: Token) -> Option<Diagnostic> {
    if name.text(source) == "input" {
        return Some(error(
            "`input` is a statement, not a function",
            name.span,
            "called here",
            "write `read x` or `x := read()`",
        ));
    }
    let is_one_off = |keyword| strsim::osa_distance(name.text(source), keyword) == 1;
    let is_mistyped = name.starts_phrase
        && name.text(source).len() > 3
        && suggested_keyword(source, name).is_some_and(is_one_off);
    Feature::named(name.text(source))
        .map(|feature| feature.at(name.span))
        .or_else(|| is_mistyped.then(|| not_an_assignment(source, name, None)))
}
