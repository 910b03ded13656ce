//! A source in another form, written anew as WHILE. Whatever is said of the new text is shown in the source.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::{Diagnostic, Errors, Parsed, Program, Span};

/// A stretch of the new text, up to where the next starts.
struct Piece {
    start: u32,
    origin: Span,
    /// Whether it has the very characters of its origin.
    is_copy: bool,
}

pub(super) struct Translation<'a> {
    source: &'a str,
    text: String,
    pieces: Vec<Piece>,
    suffix: OnceCell<String>,
}

impl<'a> Translation<'a> {
    pub fn new(source: &'a str) -> Self {
        Translation { source, text: String::new(), pieces: Vec::new(), suffix: OnceCell::new() }
    }

    /// Adds `text`, which stands for all of `origin`.
    pub fn write(&mut self, origin: Span, text: &str) {
        self.pieces.push(Piece { start: self.text.len() as u32, origin, is_copy: false });
        self.text += text;
    }

    /// Adds `origin` as it is.
    pub fn copy(&mut self, origin: Span) {
        self.pieces.push(Piece { start: self.text.len() as u32, origin, is_copy: true });
        self.text += &self.source[origin.range()];
    }

    /// `word` with so many `_` after it that no word of the source is the same.
    pub fn respelled(&self, word: &str) -> String {
        let suffix = self.suffix.get_or_init(|| {
            let words = self.source.split(|c: char| !c.is_alphanumeric() && c != '_');
            let longest = words
                .filter_map(|word| word.rfind(|c| c != '_').map(|last| word[last..].matches('_').count()));
            "_".repeat(longest.max().unwrap_or(0) + 1)
        });
        format!("{word}{suffix}")
    }

    /// What `reader` makes of the new text, with the places of the source.
    pub fn read(&self, reader: impl FnOnce(&str) -> Result<Parsed, Errors>) -> Result<Parsed, Errors> {
        let relocate = |diagnostics: &mut [Diagnostic]| {
            for (span, _) in diagnostics.iter_mut().filter_map(|diagnostic| diagnostic.place.as_mut()) {
                *span = self.origin(*span);
            }
        };
        let mut parsed = reader(&self.text).map_err(|mut errors| {
            relocate(&mut errors.0);
            errors
        })?;
        relocate(&mut parsed.warnings);
        parsed.program.procedures.iter_mut().for_each(|body| self.relocate(body));
        self.relocate(&mut parsed.program);
        Ok(parsed)
    }

    fn relocate(&self, body: &mut Program) {
        let mut items = body.items.to_vec();
        items.iter_mut().for_each(|item| item.span = self.origin(item.span));
        body.items = items.into();
        if let Some(head) = &mut body.signature {
            Arc::make_mut(head).span = self.origin(head.span);
        }
    }

    fn origin(&self, span: Span) -> Span {
        if span == Span::default() {
            return span;
        }
        let piece_at =
            |offset: u32| &self.pieces[self.pieces.partition_point(|piece| piece.start <= offset) - 1];
        let (first, last) = (piece_at(span.start), piece_at(span.start.max(span.end - 1)));
        let start = first.origin.start + if first.is_copy { span.start - first.start } else { 0 };
        let end = if last.is_copy { last.origin.start + (span.end - last.start) } else { last.origin.end };
        Span { start, end: end.max(start) }
    }
}
