//! The parts of the program that have begun and not yet ended.

use super::declarations::Scopes;
use super::explain;
use super::token::{Kind, Token};
use crate::{Diagnostic, MAX_NESTING, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Group,
    ThenArm,
    ElseArm,
    WhileBody,
    RepeatBody,
}

impl Part {
    /// The marker that goes where the part ends.
    pub fn marker(self) -> Option<Statement> {
        match self {
            Part::ThenArm | Part::ElseArm => Some(Statement::Fi),
            Part::WhileBody => Some(Statement::Od),
            Part::Group | Part::RepeatBody => None,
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
    pub scopes: Scopes,
}

impl Frames {
    /// Begins a part at the token with the index `at`. Says whether that is within the limit.
    pub fn open(&mut self, part: Part, opener: Token, closer: Option<Kind>, at: usize) -> bool {
        self.stack.push(Frame { part, opener, closer, first_statement: None });
        if part == Part::Group {
            self.groups += 1;
            self.scopes.open(at);
        }
        // One group for each body, and one round the whole program.
        self.stack.len() - self.groups <= MAX_NESTING && self.groups <= MAX_NESTING + 1
    }

    /// Ends the innermost part, before the token with the index `at`.
    pub fn close(&mut self, at: usize) -> Part {
        let part = self.stack.pop().expect("the caller has found the part").part;
        if part == Part::Group {
            self.groups -= 1;
            self.scopes.close(at);
        }
        part
    }

    /// The innermost part, if it has no closer.
    pub fn bare_body(&self) -> Option<Frame> {
        self.stack.last().copied().filter(|frame| frame.closer.is_none())
    }

    pub fn is_in_loop(&self) -> bool {
        self.stack.iter().rev().any(|frame| matches!(frame.part, Part::WhileBody | Part::RepeatBody))
    }

    /// Whether a declaration here is one for the whole program, which may be `still_empty`.
    pub fn is_global(&self, still_empty: bool) -> bool {
        self.stack.len() == self.groups && (self.groups <= 1 || still_empty)
    }
}
