//! The parts of the program that have begun and not yet ended.

use super::explain;
use super::token::{Kind, Token};
use crate::{Diagnostic, MAX_NESTING, Span, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Group,
    ThenArm,
    ElseArm,
    WhileBody,
    RepeatBody,
    /// The body of `do … while`.
    DoBody,
    Procedure,
}

impl Part {
    /// The marker that goes where the part ends.
    pub fn marker(self) -> Option<Statement> {
        match self {
            Part::ThenArm | Part::ElseArm => Some(Statement::Fi),
            Part::WhileBody => Some(Statement::Od),
            Part::Group | Part::RepeatBody | Part::DoBody | Part::Procedure => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub part: Part,
    pub opener: Token,
    /// The token that ends it. Without one, it ends with its first statement.
    pub closer: Option<Kind>,
    pub first_statement: Option<Token>,
    /// What a counting loop does at the end of each trip.
    pub step: Option<(Statement, Span)>,
}

impl Frame {
    /// The error for this part, which is still open at `found` or at the end of the file.
    pub fn unfinished(self, source: &str, found: Option<Token>) -> Diagnostic {
        let closer = match self.closer {
            None => return explain::missing_body(source, self.opener),
            Some(Kind::Fi) => "fi",
            Some(Kind::Od) => "od",
            Some(Kind::Until) => "until",
            Some(Kind::CloseParen) => ")",
            Some(Kind::CloseBrace) => "}",
            Some(_) => "end",
        };
        explain::unclosed(source, self.opener, closer, found)
    }
}

#[derive(Default)]
pub(super) struct Frames {
    /// Outermost first.
    pub stack: Vec<Frame>,
    /// How many of them are groups, which add no level to the program.
    groups: usize,
}

impl Frames {
    /// Begins a part. Says whether that is within the limit.
    pub fn open(&mut self, part: Part, opener: Token, closer: Option<Kind>) -> bool {
        self.stack.push(Frame { part, opener, closer, first_statement: None, step: None });
        self.groups += usize::from(part == Part::Group);
        // One group for each body, and one round the whole program.
        self.stack.len() - self.groups <= MAX_NESTING && self.groups <= MAX_NESTING + 1
    }

    /// Ends the innermost part.
    pub fn close(&mut self) -> Frame {
        let frame = self.stack.pop().expect("the caller has found the part");
        self.groups -= usize::from(frame.part == Part::Group);
        frame
    }

    /// The innermost part, if it has no closer.
    pub fn bare_body(&self) -> Option<Frame> {
        self.stack.last().copied().filter(|frame| frame.closer.is_none())
    }

    pub fn innermost_loop(&self) -> Option<&Frame> {
        self.stack
            .iter()
            .rfind(|frame| matches!(frame.part, Part::WhileBody | Part::RepeatBody | Part::DoBody))
    }

    /// Whether no statement and no procedure is open.
    pub fn has_only_groups(&self) -> bool {
        self.stack.len() == self.groups
    }

    /// Whether a declaration here runs just once, at the top of a program that may be `still_empty`.
    pub fn is_global(&self, still_empty: bool) -> bool {
        self.has_only_groups() && (self.groups <= 1 || still_empty)
    }
}
