//! What the readers that go line by line share.

use crate::source::check_count;
use crate::{Errors, MAX_STATEMENTS, Span};

/// Whether an editor may have left `c` round the words of a line.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The lines of `text` that are neither empty nor comments, without the blanks round them.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(is_blank);
            if let Some((_, after)) = rest.strip_prefix("/*").and_then(|inside| inside.split_once("*/")) {
                rest = after;
                continue;
            }
            let (line, after) =
                rest.split_once(['\n', '\u{85}', '\u{2028}', '\u{2029}']).unwrap_or((rest, ""));
            // A comment that is never closed is the last line, so that its end is looked for only once.
            rest = if line.starts_with("/*") { "" } else { after };
            if line.is_empty() {
                return None;
            } else if !(line.starts_with(['#', ';']) || line.starts_with("//")) {
                return Some(line.trim_end_matches(is_blank));
            }
        }
    })
}

/// Refuses a text of too many lines before it has filled the memory.
pub(super) fn check_extent(text: &str) -> Result<(), Errors> {
    check_count(lines(text).take(MAX_STATEMENTS + 1).count(), MAX_STATEMENTS, "statements")
}

/// Where `part`, which is a slice of `text`, lies in it.
pub(super) fn span_in(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    Span::new(start..start + part.len())
}
