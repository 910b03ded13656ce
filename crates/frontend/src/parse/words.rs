//! The words of the language, in all their spellings.
//!
//! There are three tables, from the words that are keywords in most places to those that are so in fewest.

use super::token::Kind;

/// The keyword that `word` may be, and whether it is reserved: only the canonical spellings are.
#[inline]
pub(crate) fn keyword(word: &str) -> Option<(Kind, bool)> {
    let mut buffer = [0; 8];
    let Some(lower) = lowercase(word, &mut buffer) else {
        // Typesetting joins the two letters.
        return (word == "ﬁ").then_some((Kind::Fi, false));
    };
    let (kind, canonical) = match lower {
        b"if" => (Kind::If, true),
        b"then" => (Kind::Then, true),
        b"else" => (Kind::Else, true),
        b"fi" => (Kind::Fi, true),
        b"while" => (Kind::While, true),
        b"do" => (Kind::Do, true),
        b"od" => (Kind::Od, true),
        b"skip" => (Kind::Skip, true),
        b"read" => (Kind::Read, true),
        b"print" => (Kind::Print, true),
        b"true" => (Kind::True, true),
        b"false" => (Kind::False, true),
        b"and" => (Kind::And, true),
        b"or" => (Kind::Or, true),
        b"not" => (Kind::Not, true),
        b"endif" => (Kind::Fi, false),
        b"done" | b"endwhile" | b"endwh" => (Kind::Od, false),
        b"input" => (Kind::Read, false),
        b"write" | b"output" => (Kind::Print, false),
        b"begin" => (Kind::Begin, false),
        b"end" => (Kind::End, false),
        b"program" => (Kind::Program, false),
        b"var" | b"int" => (Kind::Declare, false),
        _ => return None,
    };
    Some((kind, canonical && lower == word.as_bytes()))
}

/// The keyword that `word` is at the head of a statement. Anywhere else, it is a name like any other.
#[inline]
pub(crate) fn head_word(word: &str) -> Option<Kind> {
    let mut buffer = [0; 12];
    Some(match lowercase(word, &mut buffer)? {
        b"repeat" => Kind::Repeat,
        b"until" => Kind::Until,
        b"break" => Kind::Break,
        b"continue" => Kind::Continue,
        b"goto" => Kind::Goto,
        b"iffalse" | b"if_false" | b"ifz" | b"ifzero" => Kind::Unless,
        b"iftrue" | b"if_true" | b"ifnz" | b"ifnotzero" => Kind::If,
        b"return" => Kind::Return,
        b"call" => Kind::Call,
        b"param" => Kind::Param,
        b"nop" | b"noop" => Kind::Skip,
        b"array" | b"let" | b"bool" => Kind::Declare,
        b"elif" | b"elsif" | b"elseif" => Kind::Elif,
        b"for" => Kind::For,
        b"loop" => Kind::Loop,
        b"to" | b"upto" | b"downto" => Kind::To,
        b"in" => Kind::In,
        b"proc" | b"procedure" | b"void" | b"fun" | b"func" | b"function" => Kind::Define,
        b"is" => Kind::Is,
        b"assert" => Kind::Assert,
        b"assume" => Kind::Assume,
        b"fail" | b"error" => Kind::Fail,
        b"havoc" => Kind::Read,
        b"export" => Kind::Print,
        b"print_state" | b"print_all" => Kind::PrintAll,
        _ => return None,
    })
}

/// What has to be round a word for it to be a keyword.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    /// It is a whole statement: `exit`.
    Alone,
    /// It starts a statement that has only variables besides: `in x`.
    BeforeVariables,
    /// A value follows on its line: `out x + 1`.
    BeforeValue,
    /// It stands between two values: `i LT 8`.
    BetweenValues,
}

/// The keyword that `word` is in one setting, where no name could stand.
#[inline]
pub(super) fn occasional_word(word: &str) -> Option<(Kind, Setting)> {
    let mut buffer = [0; 4];
    Some(match lowercase(word, &mut buffer)? {
        b"exit" | b"halt" => (Kind::Exit, Setting::Alone),
        b"in" => (Kind::Read, Setting::BeforeVariables),
        b"out" => (Kind::Print, Setting::BeforeValue),
        b"lt" => (Kind::Lt, Setting::BetweenValues),
        b"le" | b"leq" | b"lte" => (Kind::Le, Setting::BetweenValues),
        b"gt" => (Kind::Gt, Setting::BetweenValues),
        b"ge" | b"geq" | b"gte" => (Kind::Ge, Setting::BetweenValues),
        b"eq" => (Kind::Eq, Setting::BetweenValues),
        b"ne" | b"neq" => (Kind::Ne, Setting::BetweenValues),
        _ => return None,
    })
}

/// Whether `word` means `exit`, as a statement or as a place that no line has.
pub(crate) fn is_exit(word: &str) -> bool {
    matches!(occasional_word(word), Some((Kind::Exit, _)))
}

/// `word` in lower case, unless it is too long for `buffer` or does not start like a keyword.
#[inline]
fn lowercase<'a>(word: &str, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    let lower = buffer
        .get_mut(..word.len())
        .filter(|_| word.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic))?;
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    Some(lower)
}

/// Whether `word` is a keyword that can also be a variable.
pub(super) fn is_unreserved(word: &str) -> bool {
    keyword(word).map_or_else(|| head_word(word).is_some(), |found| may_be_variable(word, found))
}

/// Whether a word that [`keyword`] knows can also be a variable. One that can stand where a variable
/// can is reserved in any case.
pub(super) fn may_be_variable(word: &str, (kind, reserved): (Kind, bool)) -> bool {
    !(reserved || matches!(kind, Kind::Not | Kind::True | Kind::False) || word.eq_ignore_ascii_case("read"))
}
