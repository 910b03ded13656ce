//! The tokens, with every spelling of each.

use logos::{Lexer, Logos};

use crate::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0b\x0c\x1a\u{a0}\u{2000}-\u{200b}\u{202f}\u{205f}\u{2060}\u{3000}\u{feff}]+")]
pub(super) enum Kind {
    #[regex(r"[\n\u{85}\u{2028}\u{2029}][ \t]*")]
    Newline,
    #[token("#")]
    #[token("//")]
    LineComment,
    #[token("/*")]
    #[token("{-")]
    #[token("(*")]
    BlockComment,
    #[token("--")]
    Dashes,

    /// Unicode allows raised dots and a stroke in names, but in a formula they are operators.
    #[regex(r"[\p{XID_Start}_--\u{2c6}][\p{XID_Continue}--[\u{b7}\u{387}\u{30fb}\u{ff65}\u{338}\u{2c6}]]*")]
    Name,
    #[regex("[0-9]+")]
    Number,
    #[token("\"", rest_of_text)]
    #[token("“", rest_of_text)]
    Text,

    #[token(":=")]
    #[regex("[≔←⟵]|∶=")]
    Becomes,
    #[regex("[-+*−–×·⋅∙∗\u{387}\u{30fb}\u{ff65}]=")]
    Update,
    /// `++`, and `--` after the name that starts a statement.
    #[token("++")]
    Step,
    /// Assigns at the head of a statement, and compares elsewhere.
    #[token("=")]
    Equals,
    #[token("==")]
    Eq,
    #[token("!=")]
    #[token("<>")]
    #[token("/=")]
    #[regex(r"≠|=\u{338}|\u{338}=")]
    Ne,
    #[token("<")]
    Lt,
    #[token("<=")]
    #[regex("[≤⩽≦]")]
    Le,
    #[token(">")]
    Gt,
    #[token(">=")]
    #[regex("[≥⩾≧]")]
    Ge,
    #[token("+")]
    Plus,
    #[token("-")]
    #[regex("[−–]")]
    Minus,
    #[token("*")]
    #[regex(r"[×·⋅∙∗\u{387}\u{30fb}\u{ff65}]")]
    Star,
    #[token("/")]
    #[regex("[÷∕]")]
    Slash,
    #[token("%")]
    Percent,
    #[token("&&")]
    #[token("&")]
    #[token("∧")]
    And,
    #[token("||")]
    #[token("|")]
    #[token("∨")]
    Or,
    #[token("!")]
    #[token("¬")]
    Not,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    /// A `]` with the label that follows it.
    #[regex(r"\][ \t\u{a0}]*(\^[ \t\u{a0}]*)?([0-9]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)(['′’″‴]+[0-9]*)?")]
    #[regex(r"\][ \t\u{a0}]*\^[ \t\u{a0}]*\{[ ]*[0-9]+(['′’″‴]+[0-9]*)?[ ]*\}")]
    #[regex(r"\][ \t\u{a0}]*\[[ ]*[0-9]+(['′’″‴]+[0-9]*)?[ ]*\]")]
    Label,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(":")]
    #[token("::")]
    Colon,
    #[token("?")]
    Question,
    #[token("[]")]
    Either,
    /// The `(` of `(p, q) = g(x)`.
    OpenResults,
    /// The `;` of `f(1, 2; y)`.
    Yields,

    // Words, which the lexer tells from names by `keyword`.
    If,
    Then,
    Else,
    Fi,
    While,
    Do,
    Od,
    Skip,
    Read,
    Print,
    True,
    False,
    Begin,
    End,
    Program,
    Declare,
    Repeat,
    Until,
    Break,
    Continue,
    Goto,
    /// `ifFalse`, which jumps if its test does not hold.
    Unless,
    Return,
    Call,
    Param,
    Elif,
    For,
    Loop,
    /// `to`, `upto` or `downto`.
    To,
    In,
    /// `proc`, `fun` and the like.
    Define,
    Is,
    Assert,
    Assume,
    Fail,
    PrintAll,
    /// The name or number of a place, without its punctuation.
    Place,

    /// Characters that belong to no token.
    Unknown,
}

/// Takes a text up to its closing quote. Without one on its line, the token is unknown.
fn rest_of_text(lexer: &mut Lexer<'_, Kind>) -> bool {
    let curly = lexer.slice() != "\"";
    let rest = lexer.remainder();
    let mut escaped = false;
    for (at, c) in rest.char_indices() {
        if c == '\n' {
            lexer.bump(at);
            return false;
        }
        if !escaped && (c == '"' || (curly && c == '”')) {
            lexer.bump(at + c.len_utf8());
            return true;
        }
        escaped = !escaped && c == '\\';
    }
    lexer.bump(rest.len());
    false
}

/// The keyword that `word` may be, and whether it is reserved: only the canonical spellings are.
#[inline]
pub(super) fn keyword(word: &str) -> Option<(Kind, bool)> {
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
pub(super) fn head_word(word: &str) -> Option<Kind> {
    let mut buffer = [0; 12];
    Some(match lowercase(word, &mut buffer)? {
        b"repeat" => Kind::Repeat,
        b"until" => Kind::Until,
        b"break" => Kind::Break,
        b"continue" => Kind::Continue,
        b"goto" => Kind::Goto,
        b"iffalse" | b"ifz" => Kind::Unless,
        b"iftrue" | b"ifnz" => Kind::If,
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

impl Kind {
    /// Whether this stands between two parts of one phrase.
    pub fn is_infix(self) -> bool {
        use Kind::*;
        let computes = matches!(self, Plus | Minus | Star | Slash | Percent | And | Or);
        self.compares() || computes || self.assigns() || matches!(self, Comma | Colon | Yields)
    }

    pub fn compares(self) -> bool {
        use Kind::*;
        matches!(self, Equals | Eq | Ne | Lt | Le | Gt | Ge)
    }

    pub fn assigns(self) -> bool {
        matches!(self, Kind::Becomes | Kind::Equals | Kind::Update)
    }

    /// Whether this is a phrase of its own wherever it stands.
    pub fn is_structural(self) -> bool {
        use Kind::*;
        let of_if = matches!(self, If | Unless | Then | Elif | Else | Fi | Either);
        let of_loop = matches!(self, While | For | Loop | To | Do | Od | Repeat | Until);
        let of_group = matches!(self, Program | Is | In | Begin | End | OpenBrace | CloseBrace);
        of_if || of_loop || of_group || matches!(self, Place | Semicolon)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub starts_phrase: bool,
    pub span: Span,
}

impl Token {
    #[inline]
    pub fn text(self, source: &str) -> &str {
        &source[self.span.range()]
    }

    /// The token's text for a message: in backquotes, and cut if it is long.
    pub fn quoted(self, source: &str) -> String {
        let text = self.text(source);
        let cut = text.floor_char_boundary(30);
        format!("`{}{}`", &text[..cut], if cut < text.len() { "…" } else { "" })
    }
}

/// The span from the first of `tokens` to the last.
pub(super) fn span_of(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}
