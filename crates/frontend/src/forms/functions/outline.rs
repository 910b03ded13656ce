//! Finds where each function of three-address code starts and ends.

use std::ops::Range;

use hashbrown::HashSet;

use crate::parse::explain::error;
use crate::parse::token::{Kind, Token, span_of};
use crate::parse::words::is_exit;
use crate::{Diagnostic, Span};

/// The words of markers, which may be written with `_` or a blank between their parts, and in any case.
const FUNCTION_WORDS: [&str; 4] = ["func", "function", "proc", "procedure"];

/// The tokens of one line, with its number apart.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: Option<Token>,
    /// All the others, but for a `;` at the end.
    pub words: &'a [Token],
    /// Its text, with the comments that follow it.
    pub extent: Span,
}

impl Line<'_> {
    /// Whether this is `word`, in any case, with something after it that makes no assignment of it.
    pub fn starts_with(self, source: &str, word: &str) -> bool {
        matches!(self.words, [first, second, ..]
            if first.text(source).eq_ignore_ascii_case(word) && (!second.kind.is_infix() || second.kind == Kind::Minus))
    }
}

pub(super) struct Function {
    pub name: Token,
    /// `None` if the head has no list of them.
    pub parameters: Option<Vec<Token>>,
    /// Its lines, from the first of its head to its end marker, if it has one.
    pub lines: Range<usize>,
    /// Those of them that are no markers.
    pub body: Range<usize>,
}

/// A line that starts or ends a function. Its name may be on the line above.
enum Marker {
    /// `func_begin f` or `BeginFunc 8`
    Begin(Option<Token>, Option<Vec<Token>>),
    /// `function f:`
    Head(Token, Option<Vec<Token>>),
    /// `func_end f` or `end function`
    End(Option<Token>),
}

pub(super) fn lines<'a>(source: &str, tokens: &'a [Token]) -> Vec<Line<'a>> {
    let mut lines = Vec::<Line<'a>>::new();
    for all in tokens.chunk_by(|_, next| !next.starts_line) {
        let number = Some(all[0]).filter(|first| first.is_line_number(source));
        let end = all.iter().rposition(|token| token.kind != Kind::Semicolon).map_or(0, |last| last + 1);
        // No token has the indentation, the `(` of `(7)`, or the word of `label L`.
        let is_opening = |c: char| matches!(c, ' ' | '\t' | '\u{a0}' | '(') || c.is_ascii_alphabetic();
        let start = source[..all[0].span.range().start].trim_end_matches(is_opening).len();
        if let Some(previous) = lines.last_mut() {
            previous.extent.end = start as u32;
        }
        lines.push(Line {
            number,
            words: &all[usize::from(number.is_some())..end],
            extent: Span::new(start..source.len()),
        });
    }
    lines
}

/// Whether `words`, in one, are a marker like `func_begin`, `EndFunc` or `function`.
pub(crate) fn is_marker_word(words: &str) -> bool {
    role(words).is_some()
}

/// `begin`, `end` or nothing: what `words` has besides a word for a function.
fn role(words: &str) -> Option<&'static str> {
    let word = words.to_ascii_lowercase().replace('_', "");
    let has = |role: &&str| {
        let rest = word.strip_prefix(role).or_else(|| word.strip_suffix(role));
        rest.is_some_and(|rest| FUNCTION_WORDS.contains(&rest))
    };
    ["begin", "end", ""].into_iter().find(has)
}

fn marker(source: &str, line: Line<'_>) -> Option<Marker> {
    let is_word =
        |token: &Token| token.text(source).starts_with(|c: char| c.is_alphabetic() || "_$".contains(c));
    // `f: BeginFunc`
    let (label, words) = match line.words {
        [label, rest @ ..] if label.kind == Kind::Place && !rest.is_empty() => (Some(*label), rest),
        words => (None, words),
    };
    let in_two = words.get(..2).and_then(|two| role(&[two[0].text(source), two[1].text(source)].concat()));
    let (role, mut rest) = match in_two {
        Some(role) if !role.is_empty() => (role, &words[2..]),
        _ => (role(words.first()?.text(source))?, &words[1..]),
    };
    let name = rest.split_first().filter(|(first, _)| is_word(first)).map(|(&name, after)| {
        rest = after;
        name
    });
    // The size of the frame means nothing here.
    let is_filling = |token: &&Token| matches!(token.kind, Kind::Comma | Kind::Number | Kind::Colon);
    let rest = &rest[rest.iter().take_while(is_filling).count()..];
    let parameters = match rest {
        [] => None,
        [open, inside @ .., close] | [open, inside @ .., close, Token { kind: Kind::Colon, .. }]
            if (open.kind, close.kind) == (Kind::OpenParen, Kind::CloseParen) =>
        {
            let name = |parameter: &[Token]| match parameter {
                [name] if is_word(name) => Some(*name),
                [sort, name] if sort.text(source) == "int" && is_word(name) => Some(*name),
                _ => None,
            };
            let listed = inside.split(|token| token.kind == Kind::Comma).filter(|_| !inside.is_empty());
            Some(listed.map(name).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    match role {
        "begin" => Some(Marker::Begin(name.or(label), parameters)),
        "end" if label.is_none() => Some(Marker::End(name)),
        "" if label.is_none() => Some(Marker::Head(name?, parameters)),
        _ => None,
    }
}

pub(super) fn is_main(source: &str, name: Token) -> bool {
    name.text(source).eq_ignore_ascii_case("main")
}

/// The name of the place that `line` has, if it has nothing else.
fn lone_label(line: Line<'_>) -> Option<Token> {
    match line.words {
        [name] if name.kind == Kind::Place => Some(*name),
        _ => None,
    }
}

/// The functions of a file. It has none unless its markers or its labels show that beyond doubt.
pub(super) fn functions(source: &str, lines: &[Line<'_>]) -> Result<Vec<Function>, Diagnostic> {
    let mut markers =
        Vec::from_iter(lines.iter().enumerate().filter_map(|(at, &line)| Some((at, marker(source, line)?))));
    // WHILE has heads too, and a word that opens the body after each.
    let opens_body = |at: usize| {
        let first = lines.get(at).and_then(|line| line.words.first());
        first.is_some_and(|first| matches!(first.kind, Kind::Is | Kind::Begin | Kind::OpenBrace))
            && marker(source, lines[at]).is_none()
    };
    markers.retain(|(at, marker)| !matches!(marker, Marker::Head(..)) || !opens_body(at + 1));
    let has_ends = markers.iter().any(|(_, marker)| matches!(marker, Marker::End(_)));
    let starts_program = |(_, marker): &(usize, Marker)| match marker {
        Marker::Head(name, _) => is_main(source, *name),
        Marker::Begin(..) => true,
        Marker::End(_) => false,
    };
    if markers.iter().all(|(_, marker)| matches!(marker, Marker::End(_))) {
        Ok(between_labels(source, lines))
    } else if has_ends || markers.iter().any(starts_program) {
        between_markers(source, lines, markers, has_ends)
    } else {
        Ok(Vec::new())
    }
}

/// Unless the file `has_ends`, a function goes on to the next.
fn between_markers(
    source: &str,
    lines: &[Line<'_>],
    markers: Vec<(usize, Marker)>,
    has_ends: bool,
) -> Result<Vec<Function>, Diagnostic> {
    let unclosed = |function: &Function| {
        let message = format!("the function {} has no end", function.name.quoted(source));
        error(message, function.name.span, "it starts here", "end it as the other functions are ended")
    };
    let (mut functions, mut open) = (Vec::new(), None::<Function>);
    for (at, marker) in markers {
        let span = span_of(lines[at].words);
        let label_above = at.checked_sub(1).and_then(|above| lone_label(lines[above]));
        let (name, parameters, first) = match (marker, &mut open) {
            (Marker::End(name), Some(function)) => {
                if let Some(name) = name.filter(|name| name.text(source) != function.name.text(source)) {
                    let message = format!(
                        "this ends {}, but {} is open",
                        name.quoted(source),
                        function.name.quoted(source)
                    );
                    return Err(error(
                        message,
                        span,
                        "another name",
                        "end each function before the next starts",
                    ));
                }
                (function.body.end, function.lines.end) = (at, at + 1);
                functions.extend(open.take());
                continue;
            }
            (Marker::End(_), None) => {
                return Err(error(
                    "this ends a function, but none is open",
                    span,
                    "not expected here",
                    "start it with `func_begin f`",
                ));
            }
            // `function f:` and then `BeginFunc`
            (Marker::Begin(None, parameters), Some(function)) if function.body.start == at => {
                function.body.start += 1;
                function.parameters = function.parameters.take().or(parameters);
                continue;
            }
            (Marker::Begin(None, parameters), _) => {
                let nameless = || {
                    error("this function has no name", span, "it starts here", "write `f:` on the line above")
                };
                (label_above.ok_or_else(nameless)?, parameters, at - 1)
            }
            (Marker::Begin(Some(name), parameters) | Marker::Head(name, parameters), _) => {
                let repeats_label = label_above.is_some_and(|label| label.text(source) == name.text(source));
                (name, parameters, at - usize::from(repeats_label))
            }
        };
        if let Some(mut previous) = open.take() {
            if has_ends {
                return Err(unclosed(&previous));
            }
            (previous.body.end, previous.lines.end) = (first, first);
            functions.push(previous);
        }
        open = Some(Function { name, parameters, lines: first..lines.len(), body: at + 1..lines.len() });
    }
    match open {
        Some(last) if has_ends => Err(unclosed(&last)),
        last => Ok(functions.into_iter().chain(last).collect()),
    }
}

/// A bare `f:` starts a function if nothing jumps to it and control cannot fall into it. A compiler also leaves such
/// labels in dead code, so it has to be `main`, be called, or come first. The file needs a `main` and one more,
/// and no jump from one into another.
fn between_labels(source: &str, lines: &[Line<'_>]) -> Vec<Function> {
    let (jumped_to, mut called) = (HashSet::<&str>::from_iter(jump_targets(source, lines)), HashSet::new());
    for words in lines.iter().map(|line| line.words) {
        for (at, word) in words.iter().enumerate() {
            match word.kind {
                _ if word.kind == Kind::Call || word.text(source) == "LCall" => {
                    called.extend(operand(source, words, at))
                }
                Kind::Name if words.get(at + 1).is_some_and(|next| next.kind == Kind::OpenParen) => {
                    called.insert(word.text(source));
                }
                _ => {}
            }
        }
    }
    let always_jumps = |line: Line<'_>| {
        let first = line.words.iter().find(|word| word.kind != Kind::Place);
        first.is_some_and(|first| matches!(first.kind, Kind::Return | Kind::Goto | Kind::Exit))
    };
    let mut functions = Vec::<Function>::new();
    for (at, &line) in lines.iter().enumerate() {
        let is_bare =
            |name: &Token| source[line.extent.range().start..name.span.range().start].trim().is_empty();
        let Some(name) =
            lone_label(line).filter(|name| is_bare(name) && !jumped_to.contains(name.text(source)))
        else {
            continue;
        };
        if at == 0
            || (always_jumps(lines[at - 1]) && (is_main(source, name) || called.contains(name.text(source))))
        {
            if let Some(previous) = functions.last_mut() {
                (previous.body.end, previous.lines.end) = (at, at);
            }
            functions.push(Function {
                name,
                parameters: None,
                lines: at..lines.len(),
                body: at + 1..lines.len(),
            });
        } else if called.contains(name.text(source)) {
            return Vec::new();
        }
    }
    let has_main = functions.iter().any(|function| is_main(source, function.name));
    let is_closed = |function: &Function| has_own_targets(source, &lines[function.body.clone()]);
    let are_functions = has_main && functions.len() > 1 && functions[0].lines.start == 0;
    if are_functions && functions.iter().all(is_closed) { functions } else { Vec::new() }
}

/// The word after the one `at` this place, as the `L` of `goto L` and the `f` of `call(f, 1)`.
fn operand<'a>(source: &'a str, words: &[Token], at: usize) -> Option<&'a str> {
    words[at + 1..].iter().find(|next| next.kind != Kind::OpenParen).map(|next| next.text(source))
}

fn jump_targets<'a>(source: &'a str, lines: &'a [Line<'_>]) -> impl Iterator<Item = &'a str> {
    lines.iter().flat_map(move |line| {
        let jumps = (0..line.words.len()).filter(|&at| line.words[at].kind == Kind::Goto);
        jumps.filter_map(move |at| operand(source, line.words, at))
    })
}

/// Whether every jump in `lines` stays in them.
fn has_own_targets(source: &str, lines: &[Line<'_>]) -> bool {
    let words = lines.iter().flat_map(|line| line.number.iter().chain(line.words));
    let places: HashSet<&str> =
        words.filter(|word| word.kind == Kind::Place).map(|word| word.text(source)).collect();
    jump_targets(source, lines).all(|target| places.contains(target) || is_exit(target))
}
