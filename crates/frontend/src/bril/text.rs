//! The text form: `x: int = add a b;`.

use std::fmt::{self, Write};

use logos::Logos;

use super::syntax::{
    Entry, Function, Instruction, Literal, Name, extension, missing_semicolon, named_type, too_many_pointers,
};
use crate::names::normalized;
use crate::types::escaped;
use crate::{Diagnostic, Errors, Span, Type};

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
#[logos(subpattern name = r"[\p{L}_%][\p{L}\p{M}0-9_%.]*")]
enum Kind {
    #[regex(r"#[^\n]*", allow_greedy = true)]
    Comment,
    #[regex("(?&name)")]
    Word,
    #[regex("@(?&name)")]
    Function,
    #[regex(r"\.(?&name)")]
    Label,
    #[regex(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r"'([^\n]|\\[^\n])'")]
    Character,
    #[regex("[(){}<>:;,=]")]
    Sign,
    Other,
    End,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    text: &'a str,
    span: Span,
}

fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Kind::lexer(text).spanned().map(|(kind, range)| Token {
        kind: kind.unwrap_or(Kind::Other),
        text: &text[range.clone()],
        span: Span::new(range),
    })
}

pub(super) fn is_name(text: &str) -> bool {
    tokens(text).next().is_some_and(|token| token.kind == Kind::Word && token.text == text)
}

/// No WHILE program starts with the head of a function, of a struct or of an import.
pub(crate) fn starts_as_bril(text: &str) -> bool {
    let words = tokens(text).filter(|token| token.kind != Kind::Comment).take(4);
    matches!(
        Vec::from_iter(words.map(|token| (token.kind, token.text)))[..],
        [(Kind::Function, _), (_, "(" | "{" | ":"), ..]
            | [(_, "struct"), (Kind::Word, _), (_, "="), (_, "{")]
            | [(_, "from"), (_, "\""), ..]
    )
}

pub(super) fn arguments_comment(text: &str) -> Option<(String, Span)> {
    tokens(text).filter(|token| token.kind == Kind::Comment).find_map(|comment| {
        let words = comment.text.trim_start_matches(['#', ' ', '\t']).strip_prefix("ARGS:")?;
        Some((words.trim().into(), comment.span))
    })
}

type Outcome<T> = Result<T, Diagnostic>;

struct Parser<'a, Tokens> {
    rest: Tokens,
    next: Token<'a>,
    latest: Span,
    errors: Vec<Diagnostic>,
}

/// How many instructions, labels and functions `text` has, and how many tokens.
pub(super) fn extent(text: &str) -> (usize, usize) {
    let (mut statements, mut count, mut follows_label) = (0, 0, false);
    for token in tokens(text).filter(|token| token.kind != Kind::Comment) {
        statements += usize::from(matches!(token.text, ";" | "{") || (follows_label && token.text == ":"));
        (count, follows_label) = (count + 1, token.text.starts_with('.'));
    }
    (statements, count)
}

pub(super) fn read(text: &str) -> Result<Vec<Function<'_>>, Vec<Diagnostic>> {
    let (rest, latest) = (tokens(text).filter(|token| token.kind != Kind::Comment), Span::default());
    let mut parser =
        Parser { rest, next: Token { kind: Kind::End, text: "", span: latest }, latest, errors: Vec::new() };
    parser.advance();
    let mut functions = Vec::new();
    while parser.next.kind != Kind::End {
        match parser.function() {
            Ok(function) => functions.push(function),
            Err(error) => return Err(parser.errors.into_iter().chain([error]).collect()),
        }
    }
    if parser.errors.is_empty() { Ok(functions) } else { Err(parser.errors) }
}

impl<'a, Tokens: Iterator<Item = Token<'a>>> Parser<'a, Tokens> {
    fn advance(&mut self) -> Token<'a> {
        self.latest = self.next.span;
        let next = self.rest.next().unwrap_or(Token { kind: Kind::End, text: "", span: self.latest });
        std::mem::replace(&mut self.next, next)
    }

    fn takes(&mut self, text: &str) -> bool {
        let is_next = self.next.text == text;
        is_next.then(|| self.advance());
        is_next
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.next.kind {
            Kind::End => Diagnostic::error(format!("expected {wanted}, but the file ends"))
                .at(self.latest, "after this"),
            _ => Diagnostic::error(format!("expected {wanted}, not `{}`", self.next.text))
                .at(self.next.span, "here"),
        }
    }

    fn sign(&mut self, sign: &str) -> Outcome<()> {
        if self.takes(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn name(&mut self, kind: Kind, what: &str) -> Outcome<Name<'a>> {
        if self.next.kind != kind {
            return Err(self.expected(what));
        }
        let Token { text, span, .. } = self.advance();
        Ok(Name::new(normalized(&text[usize::from(kind != Kind::Word)..]), span))
    }

    fn function(&mut self) -> Outcome<Function<'a>> {
        match self.next.text {
            "struct" => return Err(extension("`struct`", "struct", self.next.span)),
            "from" => return Err(extension("`from … import`", "import", self.next.span)),
            _ => {}
        }
        let (name, mut parameters) =
            (self.name(Kind::Function, "a function, such as `@main { … }`")?, Vec::new());
        if self.takes("(") {
            while !self.takes(")") {
                if !parameters.is_empty() && !self.takes(",") {
                    return Err(self.expected("`,` or `)`"));
                }
                let parameter = self.name(Kind::Word, "the name of a parameter")?;
                parameters
                    .push((parameter, self.annotation()?.ok_or_else(|| self.expected("`:` and a type"))?));
            }
        }
        let (result, mut entries) = (self.annotation()?, Vec::new());
        self.sign("{")?;
        while !self.takes("}") {
            if matches!(self.next.kind, Kind::End | Kind::Function) || self.errors.len() >= Errors::MAX {
                return Err(self.expected(&format!("the `}}` that ends `@{}`", name.text)));
            }
            match self.entry() {
                Ok(entry) => entries.push(entry),
                Err(error) => self.recover(error),
            }
        }
        Ok(Function { name, parameters, result, entries })
    }

    fn recover(&mut self, error: Diagnostic) {
        self.errors.push(error);
        while self.next.kind != Kind::End && self.next.text != "}" && self.advance().text != ";" {}
    }

    fn annotation(&mut self) -> Outcome<Option<Type>> {
        if !self.takes(":") {
            return Ok(None);
        }
        let mut pointers = 0;
        while self.takes("ptr") {
            self.sign("<")?;
            pointers += 1;
        }
        let mut of_type = named_type(&self.name(Kind::Word, "a type")?)?;
        for _ in 0..pointers {
            self.sign(">")?;
            of_type = of_type.pointer().ok_or_else(|| too_many_pointers(self.latest))?;
        }
        Ok(Some(of_type))
    }

    fn entry(&mut self) -> Outcome<Entry<'a>> {
        if self.next.kind == Kind::Label {
            let label = self.name(Kind::Label, "a label")?;
            return self.sign(":").map(|()| Entry::Label(label));
        }
        let first = self.name(Kind::Word, "an instruction or a label")?;
        let mut instruction =
            Instruction { span: first.span, op: first, is_text: true, ..Instruction::default() };
        if matches!(self.next.text, ":" | "=") {
            instruction.written_type = self.annotation()?;
            self.sign("=")?;
            instruction.dest =
                Some(std::mem::replace(&mut instruction.op, self.name(Kind::Word, "an operator")?));
        }
        if instruction.op.text == "const" {
            instruction.value = Some(self.literal()?);
        }
        let mut ends = [self.latest; 2];
        while !self.takes(";") {
            match self.next.kind {
                Kind::Word => instruction.args.push(self.name(Kind::Word, "a variable")?),
                Kind::Function => instruction.funcs.push(self.name(Kind::Function, "a function")?),
                Kind::Label => instruction.labels.push(self.name(Kind::Label, "a label")?),
                Kind::Number | Kind::Character => {
                    return Err(self
                        .expected("a variable")
                        .with_help("put the literal in a variable first, with `const`"));
                }
                // What stands before these starts the next entry.
                _ if matches!(self.next.text, ":" | "=") => return Err(missing_semicolon(ends[0])),
                _ if self.next.text == "}" => return Err(missing_semicolon(ends[1])),
                _ => return Err(self.expected("an operand or `;`")),
            }
            ends = [ends[1], self.latest];
        }
        instruction.span = instruction.span.to(ends[1]);
        Ok(Entry::Instruction(Box::new(instruction)))
    }

    fn literal(&mut self) -> Outcome<Literal<'a>> {
        let Token { kind, text, span } = self.next;
        let literal = match (kind, text) {
            (Kind::Number, _) | (_, "true" | "false") => Literal::unquoted(Name::new(text, span)),
            (Kind::Character, _) => {
                let character = match Vec::from_iter(text.chars())[..] {
                    [_, plain, _] => Some(plain),
                    [_, _, letter, _] => escaped(letter).or(matches!(letter, '\\' | '\'').then_some(letter)),
                    _ => None,
                };
                let character = character
                    .ok_or_else(|| Diagnostic::error(format!("{text} is no escape")).at(span, "here"))?;
                Literal { spelled_as: Type::CHAR, word: Name::new(character.to_string(), span) }
            }
            (_, "nullptr") => return Err(extension("`nullptr`", "struct", span)),
            _ => return Err(self.expected("a literal, such as `1`, `true`, `0.5` or `'a'`")),
        };
        self.advance();
        Ok(literal)
    }
}

/// Without the `;`.
impl fmt::Display for Instruction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.dest, self.written_type) {
            (Some(dest), Some(of_type)) => write!(f, "{}: {of_type} = ", dest.text)?,
            (Some(dest), None) => write!(f, "{} = ", dest.text)?,
            (None, _) => {}
        }
        f.write_str(&self.op.text)?;
        for (sign, names) in [("@", &self.funcs[..]), ("", &self.args), (".", &self.labels)] {
            names.iter().try_for_each(|name| write!(f, " {sign}{}", name.text))?;
        }
        match &self.value {
            Some(Literal { spelled_as: Type::CHAR, word }) => {
                word.text.chars().try_for_each(|value| write!(f, " {}", Type::CHAR.literal(value as i64)))
            }
            Some(Literal { word, .. }) => write!(f, " {}", word.text),
            None => Ok(()),
        }
    }
}

impl Function<'_> {
    /// The line that opens it.
    pub fn head(&self) -> String {
        let parameters: Vec<String> =
            self.parameters.iter().map(|(name, of_type)| format!("{}: {of_type}", name.text)).collect();
        let mut head = format!("@{}", self.name.text);
        if !parameters.is_empty() {
            _ = write!(head, "({})", parameters.join(", "));
        }
        self.result.into_iter().for_each(|result| _ = write!(head, ": {result}"));
        head + " {"
    }
}
