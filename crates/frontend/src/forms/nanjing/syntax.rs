//! The instructions of Nanjing's IR, one to a line.

use logos::Logos;
use smallvec::SmallVec;

use crate::Diagnostic;
use crate::forms::lines::span_in;
use crate::forms::refused::FRACTIONS;
use crate::parse::explain::{error, number_too_large};
use crate::parse::token::Kind;
use crate::words::closest;

/// No instruction has so many words and signs.
const MAX_WORDS: usize = 16;

/// How each instruction that starts with a keyword is written.
const SHAPES: [&str; 10] = [
    "FUNCTION f :",
    "PARAM v",
    "LABEL l :",
    "GOTO l",
    "IF a < #2 GOTO l",
    "RETURN x",
    "DEC v 8",
    "ARG x",
    "READ x",
    "WRITE x",
];
const ASSIGNMENTS: &str = "x := y`, `x := y + #1` or `x := CALL f";

#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    /// `#5`
    Literal(i64),
    Variable(&'a str),
    /// `&v`
    Address(&'a str),
    /// `*p`
    Cell(&'a str),
}

#[derive(Clone, Copy)]
pub(super) enum Instruction<'a> {
    Function(&'a str),
    Param(&'a str),
    Label(&'a str),
    Goto(&'a str),
    /// The comparison is its sign.
    If(Operand<'a>, &'a str, Operand<'a>, &'a str),
    Return(Operand<'a>),
    /// A block, with its size in bytes.
    Dec(&'a str, u32),
    Arg(Operand<'a>),
    Read(Operand<'a>),
    Write(Operand<'a>),
    /// The result comes first, here and below.
    Call(Option<Operand<'a>>, &'a str),
    Copy(Operand<'a>, Operand<'a>),
    Arith(Operand<'a>, Operand<'a>, &'a str, Operand<'a>),
}

impl<'a> Instruction<'a> {
    pub fn operands(self) -> impl Iterator<Item = Operand<'a>> {
        use Instruction::*;
        let operands = match self {
            Return(only) | Arg(only) | Read(only) | Write(only) | Call(Some(only), _) => {
                [Some(only), None, None]
            }
            If(first, _, second, _) | Copy(first, second) => [Some(first), Some(second), None],
            Arith(result, left, _, right) => [Some(result), Some(left), Some(right)],
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

fn keyword_of(shape: &str) -> &str {
    shape.split(' ').next().unwrap_or(shape)
}

/// A second instruction after a `;` is not to be taken for a comment.
fn looks_like_code(text: &str) -> bool {
    text.contains(":=") || SHAPES.iter().any(|shape| keyword_of(shape) == keyword_of(text.trim_start()))
}

/// The words and signs of `line`, up to a comment.
pub(super) fn words(line: &str) -> SmallVec<[(Kind, &str); MAX_WORDS]> {
    let (mut lexer, mut words) = (Kind::lexer(line), SmallVec::new());
    while let Some(kind) = lexer.next().filter(|_| words.len() < MAX_WORDS) {
        let marks_literal = lexer.slice() == "#" && !lexer.remainder().starts_with(char::is_whitespace);
        match kind.unwrap_or(Kind::Unknown) {
            Kind::Semicolon if looks_like_code(lexer.remainder()) => {
                words.push((Kind::Semicolon, lexer.slice()))
            }
            Kind::Semicolon | Kind::LineComment if !marks_literal => break,
            kind => words.push((kind, lexer.slice())),
        }
    }
    words
}

/// Reads `line`, which is a slice of `source`.
pub(super) fn instruction<'a>(source: &'a str, line: &'a str) -> Result<Instruction<'a>, Diagnostic> {
    let words = words(line);
    let is_assignment = words.iter().take(3).any(|&(kind, _)| kind == Kind::Becomes);
    let keyword = words.first().filter(|_| !is_assignment).map_or("", |&(_, word)| word);
    let shape = SHAPES.into_iter().find(|shape| keyword_of(shape) == keyword);
    let rest = &words[usize::from(shape.is_some())..];
    let mut reader = Reader { source, line, rest, shape: shape.unwrap_or(ASSIGNMENTS) };
    let instruction = match keyword {
        "FUNCTION" => Instruction::Function(reader.defined_name()?),
        "LABEL" => Instruction::Label(reader.defined_name()?),
        "PARAM" => Instruction::Param(reader.name()?),
        "GOTO" => Instruction::Goto(reader.name()?),
        "IF" => reader.branch()?,
        "RETURN" => Instruction::Return(reader.operand()?),
        "DEC" => Instruction::Dec(reader.name()?, reader.size()?),
        "ARG" => Instruction::Arg(reader.operand()?),
        "READ" => Instruction::Read(reader.destination()?),
        "WRITE" => Instruction::Write(reader.operand()?),
        _ if let Some(callee) = reader.callee() => Instruction::Call(None, callee),
        _ if is_assignment || words.get(1).is_some_and(|(kind, _)| kind.assigns()) => reader.assignment()?,
        _ => return Err(unknown_instruction(source, line, keyword)),
    };
    if reader.rest.is_empty() { Ok(instruction) } else { Err(reader.expected("the end of the line")) }
}

fn unknown_instruction(source: &str, line: &str, word: &str) -> Diagnostic {
    let keywords = SHAPES.map(keyword_of);
    let help = match closest(&word.to_uppercase(), keywords) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => format!("a line is an assignment, or starts with {}", keywords.join(", ")),
    };
    error("this is no instruction of Nanjing's IR", span_in(source, line), "not known", help)
}

struct Reader<'a, 'w> {
    source: &'a str,
    line: &'a str,
    rest: &'w [(Kind, &'a str)],
    /// How the instruction at hand is written.
    shape: &'static str,
}

impl<'a> Reader<'a, '_> {
    fn expected(&self, what: &str) -> Diagnostic {
        let (place, pointer) = match self.rest.first() {
            Some(&(_, word)) => (word, "found this instead"),
            None => (self.line, "this line ends too early"),
        };
        let message = format!("{what} is expected in this line of Nanjing's IR");
        error(message, span_in(self.source, place), pointer, format!("write `{}`", self.shape))
    }

    fn take_if(&mut self, test: impl Fn(Kind, &str) -> bool) -> Option<&'a str> {
        let (&(_, word), rest) = self.rest.split_first().filter(|&(&(kind, word), _)| test(kind, word))?;
        self.rest = rest;
        Some(word)
    }

    fn take(&mut self, wanted: Kind) -> Option<&'a str> {
        self.take_if(|kind, _| kind == wanted)
    }

    fn name(&mut self) -> Result<&'a str, Diagnostic> {
        self.take(Kind::Name).ok_or_else(|| self.expected("a name"))
    }

    fn defined_name(&mut self) -> Result<&'a str, Diagnostic> {
        let name = self.name()?;
        self.take(Kind::Colon);
        Ok(name)
    }

    fn size(&mut self) -> Result<u32, Diagnostic> {
        self.take(Kind::LineComment);
        let size = self.rest.first().and_then(|(_, digits)| digits.parse::<u32>().ok());
        let size = size.filter(|&size| size > 0 && size.is_multiple_of(super::CELL_BYTES));
        size.inspect(|_| _ = self.take(Kind::Number))
            .ok_or_else(|| self.expected("a size that is a multiple of 4"))
    }

    fn destination(&mut self) -> Result<Operand<'a>, Diagnostic> {
        let is_cell = self.take(Kind::Star).is_some();
        self.name().map(if is_cell { Operand::Cell } else { Operand::Variable })
    }

    fn operand(&mut self) -> Result<Operand<'a>, Diagnostic> {
        if matches!(self.rest, [(Kind::Name | Kind::Star, _), ..]) {
            return self.destination();
        } else if self.take_if(|_, word| word == "&").is_some() {
            return self.name().map(Operand::Address);
        }
        self.take(Kind::LineComment);
        let sign = if self.take(Kind::Minus).is_some() { "-" } else { "" };
        let digits = self.take(Kind::Number).ok_or_else(|| self.expected("`x`, `#1`, `&x` or `*x`"))?;
        if let Some(point) = self.take_if(|_, word| word == ".") {
            return Err(FRACTIONS.at(span_in(self.source, point)));
        }
        let value = format!("{sign}{digits}").parse();
        value.map(Operand::Literal).map_err(|_| number_too_large(span_in(self.source, digits)))
    }

    fn branch(&mut self) -> Result<Instruction<'a>, Diagnostic> {
        let left = self.operand()?;
        let sign = self.take_if(|kind, _| kind.compares()).ok_or_else(|| self.expected("a comparison"))?;
        let right = self.operand()?;
        self.take_if(|_, word| word == "GOTO").ok_or_else(|| self.expected("`GOTO`"))?;
        Ok(Instruction::If(left, sign, right, self.name()?))
    }

    /// Takes `CALL f`, and gives the `f`.
    fn callee(&mut self) -> Option<&'a str> {
        let &[(_, "CALL"), (Kind::Name, callee), ref rest @ ..] = self.rest else { return None };
        self.rest = rest;
        Some(callee)
    }

    fn assignment(&mut self) -> Result<Instruction<'a>, Diagnostic> {
        let result = self.destination()?;
        self.take(Kind::Becomes).ok_or_else(|| self.expected("`:=`"))?;
        if let Some(callee) = self.callee() {
            return Ok(Instruction::Call(Some(result), callee));
        }
        let left = self.operand()?;
        Ok(
            match self.take_if(|kind, _| matches!(kind, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash))
            {
                Some(sign) => Instruction::Arith(result, left, sign, self.operand()?),
                None => Instruction::Copy(result, left),
            },
        )
    }
}
