//! Words that some courses' languages have built in, and that are names anywhere else.
//!
//! A word is built in only where the file neither declares, sets nor defines it. Beyond that, `random` and
//! `brandom` need a file with any declaration. The others need one that declares all its variables, which
//! canonical text never does. So the printer has to guard only those two.

use super::token::{Kind, Token};
use crate::{Diagnostic, Severity};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    /// An integer that is read.
    Random,
    /// The test `?`.
    RandomTest,
    /// An integer that is read.
    Input,
    True,
    False,
    Successor,
    Predecessor,
    /// It is never built in, since there are no pointers.
    Null,
}

const WORDS: [(&str, BuiltIn); 9] = [
    ("random", BuiltIn::Random),
    ("brandom", BuiltIn::RandomTest),
    ("input", BuiltIn::Input),
    ("tt", BuiltIn::True),
    ("ff", BuiltIn::False),
    ("succ", BuiltIn::Successor),
    ("pred", BuiltIn::Predecessor),
    ("null", BuiltIn::Null),
    ("nil", BuiltIn::Null),
];

/// The words that any declaration makes built in.
pub(crate) const RANDOM_WORDS: [&str; 2] = [WORDS[0].0, WORDS[1].0];

/// What a file declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declares {
    Nothing,
    Something,
    AllVariables,
}

impl BuiltIn {
    pub fn named(word: &str) -> Option<BuiltIn> {
        WORDS.iter().find(|(name, _)| *name == word).map(|&(_, built_in)| built_in)
    }

    pub fn all() -> impl Iterator<Item = (&'static str, BuiltIn)> {
        WORDS.into_iter()
    }

    pub fn is_function(self) -> bool {
        matches!(self, BuiltIn::Successor | BuiltIn::Predecessor)
    }

    pub fn applies(self, declares: Declares) -> bool {
        match self {
            BuiltIn::Random | BuiltIn::RandomTest => declares != Declares::Nothing,
            BuiltIn::Null => false,
            _ => declares == Declares::AllVariables,
        }
    }

    /// A note, if `word` has been read as a name, but stands where a course would write what is built in.
    pub fn doubt(self, word: &str, source: &str, tokens: &[Token], declares: Declares) -> Option<Diagnostic> {
        let (reading, instead) = match self {
            BuiltIn::Input => {
                ("a variable, with the same value each time", "to read an integer, write `x := read`")
            }
            BuiltIn::True => ("a variable", "for the truth value, write `true`"),
            BuiltIn::False => ("a variable", "for the truth value, write `false`"),
            BuiltIn::Successor => ("a procedure that is not defined", "for the successor, write `x + 1`"),
            BuiltIn::Predecessor => ("a procedure that is not defined", "for the predecessor, write `x - 1`"),
            BuiltIn::Null if declares == Declares::AllVariables => {
                ("a variable", "there are no pointers; write a number that stands for none")
            }
            BuiltIn::Null | BuiltIn::Random | BuiltIn::RandomTest => return None,
        };
        let is_suspect = |at: usize| {
            let next = tokens.get(at + 1).map(|token| token.kind);
            if self.is_function() {
                return next == Some(Kind::OpenParen) && declares != Declares::Nothing;
            }
            let previous = tokens[..at].iter().map(|token| token.kind).rfind(|&kind| kind != Kind::OpenParen);
            let is_operand =
                next.is_some_and(|kind| kind.is_infix() && !matches!(kind, Kind::And | Kind::Or));
            let is_test = previous.is_some_and(|kind| {
                matches!(
                    kind,
                    Kind::If | Kind::Elif | Kind::While | Kind::Until | Kind::Not | Kind::And | Kind::Or
                )
            });
            let is_right_side = previous.is_some_and(Kind::assigns);
            !is_operand && (is_right_side || is_test)
        };
        let is_word = |token: &Token| token.kind == Kind::Name && token.text(source) == word;
        let (at, token) = tokens.iter().enumerate().find(|&(at, token)| is_word(token) && is_suspect(at))?;
        // An input that is taken just once is as good as one that is read.
        let may_repeat = |token: &Token| match token.kind {
            Kind::Place => !token.text(source).starts_with(char::is_numeric),
            kind => {
                matches!(kind, Kind::While | Kind::Repeat | Kind::Do | Kind::For | Kind::Loop | Kind::Define)
            }
        };
        let is_once =
            !tokens[..at].iter().any(may_repeat) && tokens.iter().filter(|token| is_word(token)).count() == 1;
        if self == BuiltIn::Input && declares == Declares::Nothing && is_once {
            return None;
        }
        let note = Diagnostic::new(Severity::Note, format!("`{word}` is read as {reading}"));
        Some(note.at(token.span, "here").with_help(instead))
    }
}
