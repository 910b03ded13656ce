//! The tokens, with every spelling of each sign. The spellings of words are in [`words`](super::words).

use logos::{Lexer, Logos};

use crate::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0b\x0c\x1a\u{a0}\u{2000}-\u{200b}\u{202f}\u{205f}\u{2060}\u{3000}\u{feff}]+")]
pub(crate) enum Kind {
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
    #[regex(r"\$[0-9A-Za-z_]+")]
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
    /// `exit` or `halt`, which ends the run.
    Exit,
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
pub(crate) struct Token {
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

    pub fn is_line_number(self, source: &str) -> bool {
        self.kind == Kind::Place && self.text(source).starts_with(|c: char| c.is_ascii_digit())
    }

    /// The token's text for a message: in backquotes, and cut if it is long.
    pub fn quoted(self, source: &str) -> String {
        let text = self.text(source);
        let cut = text.floor_char_boundary(30);
        format!("`{}{}`", &text[..cut], if cut < text.len() { "…" } else { "" })
    }
}

/// The span from the first of `tokens` to the last.
pub(crate) fn span_of(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}
