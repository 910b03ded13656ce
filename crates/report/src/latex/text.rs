//! The user's text in a typewriter font.

use std::fmt::Write;

use unicode_normalization::char::decompose_canonical;

/// TeX reads a line into a buffer of fixed size.
const MAX_LINE_BYTES: usize = 2000;

/// From α on. The omicron has no command, and a circle looks like it.
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
    "nu", "xi", "circ", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// Signs with their commands in mathematics. Of two for one sign, the first is written.
const SIGNS: [(char, &str); 17] = [
    ('⊑', "sqsubseteq"),
    ('×', "times"),
    ('…', "ldots"),
    ('∞', "infty"),
    ('∅', "emptyset"),
    ('∅', "varnothing"),
    ('∘', "circ"),
    ('•', "bullet"),
    ('·', "cdot"),
    ('∗', "ast"),
    ('⊤', "top"),
    ('⊥', "bot"),
    ('↦', "mapsto"),
    ('→', "to"),
    ('→', "rightarrow"),
    ('ℓ', "ell"),
    ('′', "prime"),
];

const ACCENTS: [(char, &str); 7] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{308}', "\""),
    ('\u{30c}', "v"),
    ('\u{327}', "c"),
];

/// The sign, the letter or the combining accent that the command `name` sets.
pub fn character(name: &str) -> Option<char> {
    let greek = ('α'..).zip(GREEK);
    let mut all = SIGNS.into_iter().chain(ACCENTS).chain(greek).chain([('ß', "ss")]);
    all.find(|&(_, command)| command == name).map(|(c, _)| c)
}

/// Appends `c`, and says how wide it is at most, in halves of a typewriter's character. One that plain
/// LaTeX has no way to set is shown by its code.
fn write_char(out: &mut String, c: char) -> usize {
    let sign = || SIGNS.iter().find(|&&(sign, _)| sign == c && !c.is_alphabetic());
    match c {
        '\n' => out.push_str("\\newline{}"),
        '#' | '$' | '%' | '&' => out.extend(['\\', c]),
        '\\' | '{' | '}' | '_' | '^' | '~' | '"' => _ = write!(out, "\\symbol{{{}}}", u32::from(c)),
        // These would form ligatures, or be taken for an argument of the `\\` before them.
        '`' | '[' => out.extend(['{', '}', c]),
        ' '..='~' => out.push(c),
        'ß' => out.push_str("\\ss{}"),
        'α'..='ω' => {
            _ = write!(out, "$\\{}$", GREEK[c as usize - 'α' as usize]);
            return 3;
        }
        _ if let Some((_, command)) = sign() => {
            _ = write!(out, "$\\{command}$");
            return 5;
        }
        _ if let Some(text) = accented(c) => out.push_str(&text),
        _ => {
            let code = format!("<U+{:04X}>", u32::from(c));
            out.push_str(&code);
            return 2 * code.len();
        }
    }
    2
}

fn accented(c: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    let [letter @ ('a'..='z' | 'A'..='Z'), mark] = parts[..] else { return None };
    ACCENTS.iter().find(|&&(known, _)| known == mark).map(|(_, command)| format!("\\{command}{{{letter}}}"))
}

fn half_width(c: char) -> usize {
    if c == ' ' || c.is_ascii_graphic() { 2 } else { write_char(&mut String::new(), c) }
}

/// How many characters of a typewriter font `text` is as wide as.
pub fn width(text: &str) -> usize {
    text.chars().map(half_width).sum::<usize>().div_ceil(2)
}

/// `word` cut into pieces that are at most `max_width` wide, or are one character.
pub fn pieces(word: &str, max_width: usize) -> Vec<&str> {
    let (mut pieces, mut start, mut filled) = (Vec::new(), 0, 0);
    for (at, c) in word.char_indices() {
        if at > start && filled + half_width(c) > 2 * max_width {
            pieces.push(&word[start..at]);
            (start, filled) = (at, 0);
        }
        filled += half_width(c);
    }
    pieces.push(&word[start..]);
    pieces
}

/// `text` as LaTeX.
pub fn escape(text: &str) -> String {
    breakable(text, usize::MAX / 2)
}

/// The same, but a word that is wider than `max_width` may be broken between lines.
pub fn breakable(text: &str, max_width: usize) -> String {
    let (mut out, mut line_start) = (String::new(), 0);
    for word in text.split_inclusive([' ', '\n']) {
        let bare = word.trim_end_matches([' ', '\n']);
        let pieces = pieces(bare, max_width).into_iter().enumerate();
        for (index, piece) in pieces.chain([(0, &word[bare.len()..])]) {
            if index > 0 {
                out.push_str("\\allowbreak{}");
            }
            for c in piece.chars() {
                write_char(&mut out, c);
                if out.len() - line_start > MAX_LINE_BYTES {
                    out.push_str("%\n{}");
                    line_start = out.len();
                }
            }
        }
    }
    out
}
