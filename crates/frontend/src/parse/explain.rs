//! The wording of errors: the cause and a way to mend it, in a student's terms.

use chumsky::error::{Rich, RichPattern};

use super::expected;
use super::token::{Kind, Token, keyword, span_of};
use crate::words::closest;
use crate::{Diagnostic, Label, MAX_NESTING, Node, Span, Statement};

/// Something that other languages have, and what to write instead.
pub(super) struct Feature(&'static str, &'static str);

const DEFINITIONS: Feature =
    Feature("procedures in this spelling", "write `proc f(val a, res r) is … end` or `fun f(a) is … end`");
const RECORDS: Feature = Feature("records", "keep each field in a variable or an array of its own");
const PARALLELISM: Feature = Feature("parallel statements (`par`)", "write one after the other");
const CASES: Feature = Feature("`match` and `switch` statements", "write `if … elif … else … fi`");
pub(super) const NESTED_PROCEDURES: Feature =
    Feature("procedures inside other procedures or statements", "define it at the top");
pub(super) const LOCAL_ARRAYS: Feature =
    Feature("local arrays", "declare it at the top: every array is global");
const EXCEPTIONS: Feature =
    Feature("exceptions (`try`, `catch`, `throw`)", "test for the case with an `if` first");
const NESTED_ARRAYS: Feature = Feature("arrays with several indices", "compute one index: `a[i * n + j]`");
const POINTERS: Feature = Feature("pointers", "keep the values in an array, and an index for the pointer");
const INCREMENTS: Feature =
    Feature("increments inside an expression", "write `x++` as a statement of its own");
const POSTFIX: Feature =
    Feature("postfix expressions in square brackets", "write `a * b` for `[a b *]`, and `5` for `[5]`");
pub(super) const FRACTIONS: Feature =
    Feature("fractions", "every number is an integer: scale the values, such as 150 for 1.50");

impl Feature {
    pub fn at(&self, span: Span) -> Diagnostic {
        Diagnostic::error(format!("{} are not part of WHILE", self.0))
            .at(span, "not supported")
            .with_help(self.1)
    }

    fn named(word: &str) -> Option<Feature> {
        Some(match word.to_ascii_lowercase().as_str() {
            "def" | "define" => DEFINITIONS,
            "float" | "double" | "real" => FRACTIONS,
            "try" | "catch" | "throw" | "raise" => EXCEPTIONS,
            "record" | "struct" => RECORDS,
            "par" => PARALLELISM,
            "match" | "switch" | "case" => CASES,
            _ => return None,
        })
    }
}

pub(super) fn error(
    message: impl Into<String>,
    span: Span,
    pointer: impl Into<String>,
    help: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(message).at(span, pointer).with_help(help)
}

/// Explains why the grammar refused `phrase`. `next` is the token that follows it.
pub(super) fn bad_phrase(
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
    if let Some(pair) = phrase[..phrase.len().min(at + 1)].windows(2).find(is_value)
        && phrase.iter().all(|token| token.kind != Kind::Comma)
    {
        return Some(POSTFIX.at(pair[1].span));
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
        (Some(_), Kind::Text) => error(
            "text in quotes can only be printed",
            found.span,
            "this is not a number",
            "print it on its own: `print \"text\"`",
        ),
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

pub(super) fn not_a_statement(source: &str, token: Token) -> Diagnostic {
    let help = "a statement is `x := a`, `read x`, `print a`, `skip`, `if …` or `while …`";
    error(
        format!("a statement cannot start with {}", token.quoted(source)),
        token.span,
        "expected a statement",
        help,
    )
}

pub(super) fn reserved_word(source: &str, word: Token) -> Diagnostic {
    let message = format!("{} is a keyword, so it cannot be a variable", word.quoted(source));
    error(message, word.span, "assigned here", "choose another name")
}

pub(super) fn not_a_group(brace: Token) -> Diagnostic {
    let message = "braces hold statements: a comment in braces or a loop invariant is not part of WHILE";
    error(
        message,
        brace.span,
        "no statement starts after this",
        "write a comment as `# note` or `/* note */`",
    )
}

pub(super) fn missing_test(source: &str, at: Token) -> Diagnostic {
    error(
        format!("a test is missing at {}", at.quoted(source)),
        at.span,
        "expected a test",
        "write a comparison, such as `x > 0`",
    )
}

pub(super) fn missing_word(word: &str, after: Token) -> Diagnostic {
    let pointer = format!("expected `{word}` or an operator after this");
    error(
        format!("`{word}` is missing after the test"),
        after.span,
        pointer,
        if word == "goto" {
            "write `ifFalse b goto L`"
        } else {
            "write `if b then …` and `while b do …`"
        },
    )
}

pub(super) fn colon_after_test(keyword: Token, colon: Token) -> Diagnostic {
    let (word, help) = match keyword.kind {
        Kind::While => ("do", "a loop is written `while n > 0 do … od`; indentation does not end it"),
        _ => ("then", "an `if` is written `if n > 0 then … else … fi`; indentation does not end it"),
    };
    error(
        format!("a test is followed by `{word}`, not by `:`"),
        colon.span,
        format!("expected `{word}`"),
        help,
    )
}

pub(super) fn missing_separator(source: &str, next: Token) -> Diagnostic {
    if let Some(feature) = Feature::named(next.text(source)) {
        return feature.at(next.span);
    }
    let help = match next.text(source) {
        "mod" | "MOD" => "write the remainder as `a % b`",
        "div" | "DIV" => "write the quotient as `a / b`",
        _ => "put `;` between two statements, or an operator between two values",
    };
    error(
        format!("`;` or an operator is missing before {}", next.quoted(source)),
        next.span,
        "the statement has ended before this",
        help,
    )
}

pub(super) fn missing_body(source: &str, keyword: Token) -> Diagnostic {
    let message = format!("a statement is missing in this {}", keyword.quoted(source));
    error(message, keyword.span, "its body is empty", "write `skip` for a body that does nothing")
}

pub(super) fn unclosed(source: &str, opener: Token, closer: &str, found: Option<Token>) -> Diagnostic {
    let before = found.map_or("the end of the file".to_string(), |token| {
        format!("the {} on line {}", token.quoted(source), line(source, token))
    });
    let reason = match opener.kind {
        Kind::If | Kind::While => {
            format!("; in this file every {} needs one, since some have one", opener.quoted(source))
        }
        _ => String::new(),
    };
    let message = format!("this {} is not closed", opener.quoted(source));
    error(
        message,
        opener.span,
        format!("no `{closer}` before {before}"),
        format!("add `{closer}` where it ends{reason}"),
    )
}

fn line(source: &str, token: Token) -> usize {
    source[..token.span.range().start].matches('\n').count() + 1
}

pub(super) fn stray(source: &str, closer: Token) -> Diagnostic {
    let (what, help) = match closer.kind {
        Kind::Else => (
            "`if` to belong to",
            "if the arm before it has several statements, put them in parentheses or end the `if` with `fi`",
        ),
        _ => ("opening to close", "remove it, or add what it should close"),
    };
    error(format!("this {} has no {what}", closer.quoted(source)), closer.span, "not expected here", help)
}

pub(super) fn hash_after_number(span: Span) -> Diagnostic {
    error(
        "a number is used as a test",
        span,
        "the `#` after this starts a comment",
        "write `!=` for not equal",
    )
}

pub(super) fn wrong_operand(node: Node, span: Span) -> Diagnostic {
    match node {
        Node::Compare(..) => error(
            "only numbers can be compared",
            span,
            "one side is a test",
            "write `a < b and b < c` for `a < b < c`",
        ),
        _ => error(
            "a number is used as a test",
            span,
            "expected a comparison on each side",
            "write `x = 1 or x = 2` for `x = 1 or 2`; there are no operators on bits",
        ),
    }
}

pub(super) fn chained_assignment(span: Span) -> Diagnostic {
    error(
        "the second `=` could assign or compare",
        span,
        "this has two readings",
        "write two assignments, or `p := a = b` to keep a comparison",
    )
}

pub(super) fn choice_as_operand(span: Span) -> Diagnostic {
    error(
        "`?` cannot be part of a number",
        span,
        "it stands in here",
        "it is a test, or a whole right side: `x := ?`",
    )
}

pub(super) fn too_much_state(span: Span) -> Diagnostic {
    error(
        "this file prints its whole state too often",
        span,
        "the limit is passed here",
        "print only the variables that matter",
    )
}

/// `word` was expected after `previous`, in a statement that is written as `form`.
pub(super) fn expected(word: &str, previous: Token, form: &str) -> Diagnostic {
    error(
        format!("{word} is missing"),
        previous.span,
        format!("expected {word} after this"),
        format!("write `{form}`"),
    )
}

pub(super) fn repeated_name(source: &str, name: Token, what: &str) -> Diagnostic {
    let message = format!("the name {} is repeated", name.quoted(source));
    error(
        message,
        name.span,
        format!("an earlier {what} has it too"),
        format!("give each {what} its own name"),
    )
}

/// The error for a call of what is not defined, if that is more likely a slip, or a feature of another language.
pub(super) fn not_a_callee(source: &str, name: Token) -> Option<Diagnostic> {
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

pub(super) fn array_and_variable(name: &str, span: Span) -> Diagnostic {
    error(
        format!("`{name}` is used both as an array and as a variable"),
        span,
        "it was the other before",
        format!("rename one of them; an element is written `{name}[i]`"),
    )
}

pub(super) fn array_without_length(span: Span) -> Diagnostic {
    error(
        "this array has no length",
        span,
        "expected a length in brackets",
        "write `array a[10]`, or do not declare it",
    )
}

pub(super) fn bad_length(span: Span) -> Diagnostic {
    error("no array can have this length", span, "not a length", format!("lengths go from 1 to {}", u32::MAX))
}

pub(super) fn declared_after_use(source: &str, name: Token) -> Diagnostic {
    error(
        format!("{} is declared after it is used", name.quoted(source)),
        name.span,
        "declared here",
        "move the declaration to the top",
    )
}

pub(super) fn outside_a_loop(source: &str, span: Span) -> Diagnostic {
    error(
        format!("`{}` is not inside a loop", &source[span.range()]),
        span,
        "no loop is round this",
        "use `goto L`, or `return` to end the program",
    )
}

pub(super) fn missing_target(name: &str, guess: Option<&str>, span: Span) -> Diagnostic {
    let (message, help) = match (name.starts_with(|c: char| c.is_ascii_digit()), guess) {
        (true, _) => (
            format!("there is no statement {name} to jump to"),
            "a jump goes to a statement, or just past the last".into(),
        ),
        (false, Some(guess)) => {
            (format!("there is no place `{name}` to jump to"), format!("did you mean `{guess}`?"))
        }
        (false, None) => {
            (format!("there is no place `{name}` to jump to"), format!("write `{name}:` where it should go"))
        }
    };
    error(message, span, "the target is missing", help)
}

pub(super) fn jump_into_body(name: &str, opener: Statement, span: Span) -> Diagnostic {
    let body = if matches!(opener, Statement::If(_) | Statement::Else) {
        "an arm of an `if`"
    } else {
        "the body of a loop"
    };
    error(
        format!("this jump goes into {body}"),
        span,
        format!("`{name}` is inside it"),
        "a jump may leave a statement but not enter one; write that statement with jumps too",
    )
}

pub(super) fn number_too_large(span: Span) -> Diagnostic {
    error(
        "this number does not fit in 64 bits",
        span,
        "too large",
        format!("integers go from {} to {}", i64::MIN, i64::MAX),
    )
}

pub(super) fn unknown_escape(escaped: char, span: Span) -> Diagnostic {
    error(
        format!("`\\{escaped}` is not an escape"),
        span,
        "in this text",
        "the escapes are `\\\"`, `\\\\`, `\\n` and `\\t`",
    )
}

pub(super) fn label_too_large(span: Span) -> Diagnostic {
    error("this label is too large", span, "too large", format!("labels go up to {}", u32::MAX))
}

pub(super) fn repeated_label(label: Label, span: Span) -> Diagnostic {
    error(
        format!("the label {label} is repeated"),
        span,
        "an earlier block has it too",
        "give each block its own label, or leave this one out",
    )
}

pub(super) fn shared_label(span: Span) -> Diagnostic {
    error(
        "one label cannot name several blocks",
        span,
        "each item of the list is a block",
        "write `[read x]^1; [read y]^2`",
    )
}

pub(super) fn expression_too_deep(span: Span) -> Diagnostic {
    let message = format!("this expression is nested too deeply: the limit is {MAX_NESTING} levels");
    error(
        message,
        span,
        "the limit is passed here",
        "compute its parts into variables; a chain of n operators is n levels",
    )
}

pub(super) fn statements_too_deep(span: Span) -> Diagnostic {
    let message = format!("statements are nested too deeply: the limit is {MAX_NESTING} levels");
    error(
        message,
        span,
        "the limit is passed here",
        "check for missing closers, or put the parts one after another",
    )
}
