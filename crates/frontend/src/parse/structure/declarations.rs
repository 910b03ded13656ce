//! `var`, `int`, `array` and `let`.

use super::{Outcome, Reader};
use crate::parse::cursor::Cursor;
use crate::parse::explain;
use crate::parse::frames::Part;
use crate::parse::grammar::Declared;
use crate::parse::token::{Kind, Token, span_of};
use crate::parse::types::check_type;
use crate::{Node, Statement};

impl Reader<'_> {
    pub(super) fn is_at_let(&self) -> bool {
        let mut ahead = Cursor { ..self.cursor };
        ahead.take_phrase();
        ahead.sees(0, |kind| kind == Kind::In)
    }

    /// `let x := a in S end`
    pub(super) fn let_in(&mut self, word: Token) -> Outcome {
        self.declaration(true).unwrap_or_else(|error| self.fail(error));
        self.cursor.take(Kind::In);
        self.open(Part::Group, word, Some(Kind::End));
        Ok(())
    }

    /// A declaration belongs to the innermost part, unless it is `for_next_part`.
    pub(super) fn declaration(&mut self, for_next_part: bool) -> Outcome {
        let depth = self.frames.stack.len() + usize::from(for_next_part);
        let (innermost, is_empty) =
            (self.frames.stack.last().copied(), self.phrases.builder.item_count() == 0);
        let is_global = !for_next_part && self.frames.is_global(is_empty);
        let is_on_top = !for_next_part && innermost.is_some_and(|frame| frame.part == Part::Procedure);
        self.phrases.builder.shared.depth = depth;
        let (declared, phrase) = self.phrases.declaration(&mut self.cursor)?;
        // A global is seen in all of its group.
        let opener = innermost
            .map_or(0, |frame| self.cursor.tokens.partition_point(|token| token.span < frame.opener.span));
        let from = if is_global { opener } else { self.cursor.next };
        for Declared { name, length, sort, initial } in declared {
            self.findings.warn(sort.map_or(Ok(None), |sort| check_type(self.source, sort))?);
            self.declare(name, from, depth, "variable of this scope")?;
            let builder = &mut self.phrases.builder;
            let starts_at_zero = !is_on_top && (!is_global || builder.is_renamed(name));
            let initial = match length {
                Some(digits) => {
                    let array = builder.declare_array(name, digits)?;
                    self.definitions.note_array(array, (!is_global).then_some(name));
                    initial
                }
                None if phrase[0].text(self.source).eq_ignore_ascii_case("array") => {
                    return Err(explain::array_without_length(name.span));
                }
                None => {
                    self.definitions.note_variable(name.text(self.source));
                    let var = builder.declared(name);
                    initial.or_else(|| {
                        starts_at_zero.then(|| Statement::Assign(var, builder.intern(Node::Num(0))))
                    })
                }
            };
            initial.into_iter().try_for_each(|block| builder.block(block, None, span_of(phrase)))?;
            builder.fault.take().map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, name: Token, from: usize, depth: usize, what: &str) -> Outcome {
        let is_new = self.scopes.declare(name, from, depth, self.phrases.builder.has_only_locals.is_some());
        if is_new { Ok(()) } else { Err(explain::repeated_name(self.source, name, what)) }
    }

    /// Forgets what the part that has just been closed declares.
    #[inline]
    pub(super) fn end_scope(&mut self) {
        let depth = self.frames.stack.len();
        self.scopes.end(depth, self.cursor.next);
        while self.phrases.builder.shared.bindings.pop_if(|(.., declared_at)| *declared_at > depth).is_some()
        {
        }
    }
}
