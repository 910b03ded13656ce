//! Changing a program: new expressions, temporaries and blocks, and edits made in one sweep.

use std::sync::Arc;

use crate::{ExprId, IdVec, Item, Label, Node, Pos, Program, Statement, Type, Var};

/// Insertions and deletions, kept until [`Program::apply`] so that places stay valid meanwhile.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    pub(crate) insertions: Vec<(Pos, Item)>,
    deletions: Vec<Pos>,
    /// Blocks for an edge that has no place in the text yet, each with its jump, or the `fi` that it leads to.
    pub(crate) detours: Vec<(Pos, Item)>,
}

impl Edits {
    /// Puts `item` in front of `pos`, after whatever was put there earlier.
    /// In front of a marker is the end of its arm or loop body.
    pub fn insert_before(&mut self, pos: Pos, item: Item) {
        self.insertions.push((pos, crate::compat::as_edited(item)));
    }

    /// Deletes the item at `pos`. A test must go together with its markers, and a target with the
    /// jumps to it.
    pub fn delete(&mut self, pos: Pos) {
        self.deletions.push(pos);
    }

    /// Whether there is no edit.
    pub fn is_empty(&self) -> bool {
        self.insertions.is_empty() && self.deletions.is_empty() && self.detours.is_empty()
    }
}

impl Program {
    /// The id of `expr`, which is added if it is new.
    pub fn intern(&mut self, expr: impl Into<Node>) -> ExprId {
        let expr = expr.into();
        self.exprs.find(expr).unwrap_or_else(|| {
            self.invalidate_analyses();
            Arc::make_mut(&mut self.exprs).add(expr)
        })
    }

    /// The operator of `expr` on the operands that `map` gives, from left to right.
    pub fn map_operands(
        &mut self,
        expr: ExprId,
        mut map: impl FnMut(&mut Program, ExprId) -> ExprId,
    ) -> ExprId {
        let old = self.node(expr);
        let new = old.map_operands(|operand| map(self, operand));
        if new == old { expr } else { self.intern(new) }
    }

    /// `expr` with each largest part replaced for which `replace` has something.
    pub fn replacing(
        &mut self,
        expr: ExprId,
        replace: &mut impl FnMut(&mut Program, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        replace(self, expr).unwrap_or_else(|| {
            self.map_operands(expr, |program, operand| program.replacing(operand, replace))
        })
    }

    /// `expr` with other variables.
    pub fn renaming(&mut self, expr: ExprId, rename: impl Fn(Var) -> Var) -> ExprId {
        self.replacing(expr, &mut |program, part| match program.node(part) {
            Node::Var(var) => Some(program.intern(Node::Var(rename(var)))),
            _ => None,
        })
    }

    /// The expression that is just `value`, if this form has one. In Bril it is an operation.
    pub fn literal(&mut self, of_type: Type, value: i64) -> Option<ExprId> {
        match self.is_bril() {
            true => of_type.has_literal(value).then(|| self.intern(Node::Const(of_type, value))),
            false => Some(self.intern(Node::Num(value))),
        }
    }

    /// Makes the block at `pos` evaluate `expr`.
    pub fn set_expr(&mut self, pos: Pos, expr: ExprId) {
        self.set_statement(pos, self.statement(pos).with_expr(expr));
    }

    /// Puts `statement` in place of the one at `pos`, under the same label. Neither opens or closes
    /// a body unless the other does so too.
    pub fn set_statement(&mut self, pos: Pos, statement: Statement) {
        self.items.set_statement(pos, statement);
    }

    /// An item to insert near `pos`, with the span found there. A block gets the label found there,
    /// primed until it is one that the program has never had.
    pub fn new_item(&mut self, pos: Pos, statement: impl Into<Statement>) -> Item {
        let statement = statement.into();
        let Item { label, span, .. } = self[pos];
        let label = if statement.is_block() { self.primed(label) } else { label };
        Item::new(statement, label, span)
    }

    pub(crate) fn primed(&mut self, Label { number, .. }: Label) -> Label {
        let primes = Arc::make_mut(&mut self.primes).entry(number).or_insert(0);
        *primes += 1;
        Label { number, primes: *primes }
    }

    /// Makes the edits, and says whether there were any. An `else` that they leave empty is
    /// dropped, and any other empty body gets a `skip`.
    pub fn apply(&mut self, mut edits: Edits) -> bool {
        if edits.is_empty() {
            return false;
        }
        edits.lay_detours(self);
        let Edits { mut insertions, deletions, .. } = edits;
        if self.is_bril() {
            insertions.iter().for_each(|(_, item)| self.give_type(item.statement()));
        }
        let mut deleted = IdVec::filled(false, self.items.len());
        deletions.into_iter().for_each(|pos| deleted[pos] = true);
        insertions.sort_by_key(|&(pos, _)| pos);

        let capacity = self.items.len() + insertions.len();
        let mut items = Vec::with_capacity(capacity);
        let old = std::mem::take(&mut self.items);
        let mut insertions = insertions.into_iter().peekable();
        let mut latest = old[0];
        for (pos, &item) in deleted.ids().zip(old.iter()) {
            while let Some((_, inserted)) = insertions.next_if(|&(before, _)| before == pos) {
                self.append(&mut items, inserted, latest);
            }
            if !deleted[pos] {
                self.append(&mut items, item, latest);
            }
            latest = item;
        }
        for (_, inserted) in insertions {
            self.append(&mut items, inserted, latest);
        }
        if !items.iter().any(|item| item.statement().is_block()) {
            items.push(self.skip_in_place_of(latest));
        }
        self.items = items.into();
        true
    }

    /// A temporary has the type of the operation that is saved in it.
    fn give_type(&mut self, inserted: Statement) {
        if let Statement::Assign(var, value) = inserted
            && self.node(value).is_operation()
        {
            self.set_type(var, self.value_type(value));
        }
    }

    #[inline]
    fn append(&mut self, items: &mut Vec<Item>, item: Item, latest: Item) {
        if item.statement().closes_body() {
            match items.last().map(|last| last.statement()) {
                Some(Statement::Else) => drop(items.pop()),
                Some(last) if last.opens_body() => items.push(self.skip_in_place_of(latest)),
                _ => {}
            }
        }
        items.push(item);
    }

    fn skip_in_place_of(&mut self, replaced: Item) -> Item {
        Item::new(Statement::Skip, self.primed(replaced.label), replaced.span)
    }
}
