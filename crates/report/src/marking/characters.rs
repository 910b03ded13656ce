//! A literal of Bril such as `','` would be taken for a separator, a bracket or markup. So while a table is
//! read, its character has a stand-in from Unicode's private area.

const STAND_INS: u32 = 0xe000;
/// For `'\n'` and the like, by their letters.
const ESCAPE_STAND_INS: u32 = 0xe100;

/// `text` with a stand-in in each literal, however CSV or Markdown spells that.
pub fn hidden(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\'') {
        out.push_str(before);
        let may_open = out.ends_with("const ") || out.ends_with('=');
        out.push('\'');
        rest = after;
        if let Some((stand_in, after)) = literal(after).filter(|_| may_open) {
            out.extend([stand_in, '\'']);
            rest = after;
        }
    }
    out + rest
}

/// The stand-in for the character that `text` starts with, and what follows the closing quote.
fn literal(text: &str) -> Option<(char, &str)> {
    let named = [("\"\"", '"'), ("&lt;", '<'), ("&amp;", '&')];
    let (code, rest) = match Vec::from_iter(text.chars().take(4))[..] {
        _ if let Some((spelling, c)) = named.iter().find(|(spelling, _)| text.starts_with(spelling)) => {
            (STAND_INS + *c as u32, &text[spelling.len()..])
        }
        ['\\', '\\', letter, '\''] if letter.is_ascii_alphanumeric() => {
            (ESCAPE_STAND_INS + letter as u32, &text[3..])
        }
        ['\\', letter, '\'', ..] if letter.is_ascii_alphanumeric() => {
            (ESCAPE_STAND_INS + letter as u32, &text[2..])
        }
        ['\\', c, '\'', ..] if c.is_ascii() && c != '\'' => (STAND_INS + c as u32, &text[2..]),
        [c, ..] if c.is_ascii_punctuation() || c == ' ' => (STAND_INS + c as u32, &text[1..]),
        _ => return None,
    };
    Some((char::from_u32(code)?, rest.strip_prefix('\'')?))
}

/// The inverse of [`hidden`].
pub fn shown(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match ((c as u32).wrapping_sub(STAND_INS), (c as u32).wrapping_sub(ESCAPE_STAND_INS)) {
            (code @ ..0x80, _) => out.push(char::from(code as u8)),
            (_, letter @ ..0x80) => out.extend(['\\', char::from(letter as u8)]),
            _ => out.push(c),
        }
    }
    out
}
