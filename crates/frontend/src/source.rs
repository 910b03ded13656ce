//! From the bytes of a file to text, and from places in that text to lines and columns.

use std::ops::Range;
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Errors, MAX_SOURCE_BYTES};

/// A stretch of a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    /// The byte offsets in [`Source::text`].
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// The decoded text of a file, with `\n` for every line end, and the name to report it under.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    counts_from_zero: Option<bool>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// A source from text that is already decoded.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { name: name.into(), text, counts_from_zero: None, line_starts: OnceLock::new() }
    }

    /// Says whether the first statement is number 0 or number 1, for jumps in a text without line numbers.
    /// With `None`, as at first, it is 0 only if a jump goes to 0.
    pub fn counting_from_zero(self, counts_from_zero: Option<bool>) -> Source {
        Source { counts_from_zero, ..self }
    }

    /// What [`Self::counting_from_zero`] was told.
    pub fn counts_from_zero(&self) -> Option<bool> {
        self.counts_from_zero
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.
    /// Refuses what is too large or is not text.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Result<Source, Diagnostic> {
        check_size(bytes.len())?;
        let text = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
            Some((encoding, mark)) => decode_strictly(encoding, &bytes[mark..])?,
            None => String::from_utf8(bytes).unwrap_or_else(|error| decode_legacy(error.as_bytes())),
        };
        if let Some(offset) = text.find('\0') {
            let line = text[..offset].matches('\n').count() + 1;
            return Err(Diagnostic::error(format!(
                "this is not a text file: there is a zero byte on line {line}"
            ))
            .with_help("save the program as plain text, in UTF-8"));
        }
        Ok(Source::new(name, text))
    }

    /// The name that diagnostics use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts().partition_point(|&start| start <= span.start)
    }

    /// The column at which `span` starts, in characters, counted from 1.
    pub fn column(&self, span: Span) -> usize {
        self.text[self.line_start(span)..span.start as usize].chars().count() + 1
    }

    /// Narrows `span` to the last place in it where `name` stands as a word, if there is one.
    pub fn find_name(&self, span: Span, name: &str) -> Span {
        let text = &self.text[span.range()];
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        let is_whole =
            |&at: &usize| !text[..at].ends_with(in_word) && !text[at + name.len()..].starts_with(in_word);
        let found = text.rmatch_indices(name).map(|(at, _)| at).find(is_whole);
        found.map(|at| span.start as usize + at).map_or(span, |start| Span::new(start..start + name.len()))
    }

    pub(crate) fn line_start(&self, span: Span) -> usize {
        self.line_starts()[self.line(span) - 1] as usize
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        })
    }
}

pub(crate) fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_SOURCE_BYTES {
        return Ok(());
    }
    Err(Diagnostic::error(format!("the source is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
        .with_help("check that this is the right file, or split the program"))
}

/// `count` is how many of `what` a source has, or has been seen to have so far.
#[inline]
pub(crate) fn check_count(count: usize, limit: usize, what: &str) -> Result<(), Errors> {
    if count <= limit {
        return Ok(());
    }
    let message = format!("the source has more than the limit of {} million {what}", limit / 1_000_000);
    Err(Errors(vec![
        Diagnostic::error(message).with_help("check that this is the right file, or split the program"),
    ]))
}

/// A program is mostly ASCII, so in UTF-16 most bytes on one side of each pair are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_lopsided = even.max(odd) * 6 > sample.len() && even.max(odd) > 8 * even.min(odd);
    is_lopsided.then_some((if odd > even { UTF_16LE } else { UTF_16BE }, 0))
}

fn decode_strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Diagnostic> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    let line =
        text.chars().take_while(|&c| c != char::REPLACEMENT_CHARACTER).filter(|&c| c == '\n').count() + 1;
    let name = if encoding == UTF_8 { "UTF-8" } else { "UTF-16" };
    Err(Diagnostic::error(format!("the file starts as {name} text, but line {line} is not valid {name}"))
        .with_help("save the program as plain text, in UTF-8"))
}

/// Keeps what is valid UTF-8, since files that two editors have touched mix both encodings.
///
/// But in Windows-1252, an accented letter before punctuation, such as `ß` before a no-break space,
/// is also valid UTF-8. It is taken for 1252 if the letter stands alone elsewhere, or if it is rare
/// in UTF-8 and nothing else in the file is UTF-8.
fn decode_legacy(bytes: &[u8]) -> String {
    let windows = |bytes: &[u8]| WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    let sequences = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().matches(|c: char| !c.is_ascii()));
    // Dashes and the signs of mathematics start with 0xe2.
    let is_doubtful = |sequence: &str| {
        sequence.as_bytes()[0] != 0xe2 && !windows(&sequence.as_bytes()[1..]).contains(char::is_alphabetic)
    };
    let has_utf8 = sequences().any(|sequence| !is_doubtful(sequence));
    let mut is_letter: [bool; 256] = std::array::from_fn(|lead| !has_utf8 && lead > 0xc3);
    bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.invalid())
        .for_each(|&byte| is_letter[usize::from(byte)] = true);

    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for sequence in chunk.valid().matches(|_| true) {
            match is_letter[usize::from(sequence.as_bytes()[0])] && is_doubtful(sequence) {
                true => text.push_str(&windows(sequence.as_bytes())),
                false => text.push_str(sequence),
            }
        }
        text.push_str(&windows(chunk.invalid()));
    }
    text
}
