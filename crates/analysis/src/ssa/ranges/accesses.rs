//! The indices of arrays and of Bril's pointers, for `check`.

use whilec_frontend::{ArithOp, ExprId, Node, Pos};

use super::Access;
use super::build::{Builder, MAX_DEPTH};
use super::equations::{Cell, Equation};
use crate::ssa::terms::Term;
use crate::{Interval, Number, Walk};

impl Builder<'_> {
    /// Notes each index in `expr`, but for those that `and` or `or` guards. `walk` is at the block at `pos`.
    pub(super) fn note_accesses(&mut self, walk: &Walk<'_>, pos: Pos, expr: ExprId) {
        let (program, node) = (self.program, self.program.node(expr));
        let evaluated = if matches!(node, Node::Logic(..)) { 1 } else { 2 };
        for operand in node.operands().take(evaluated) {
            self.note_accesses(walk, pos, operand);
        }
        let mut number = |operand| self.numbering.number(program, walk, pos, operand);
        let access = match node {
            Node::Index(index, length) => {
                let (index, length) = (number(index), Equation::Known(Interval::exactly(length.into())));
                Some([self.cell(index, MAX_DEPTH), self.system.add(length)])
            }
            Node::Address(pointer) => {
                let pointer = number(pointer);
                self.offset_and_length(pointer, MAX_DEPTH)
            }
            Node::Alloc(length) => {
                let length = number(length);
                let (pointer, length) = (self.numbering.of_block(pos), self.cell(length, MAX_DEPTH));
                self.allocations.insert(pointer, length);
                None
            }
            _ => None,
        };
        if let Some([index, length]) = access {
            self.cells.accesses.push(Access { pos, reached: self.reached[pos], index, length });
        }
    }

    /// How far `pointer` is into its block, and how long that is, if it comes straight from one `alloc`.
    fn offset_and_length(&mut self, pointer: Number, depth: usize) -> Option<[Cell; 2]> {
        let Term::Other(Node::Offset(..), [base, step]) = self.numbering.terms[pointer] else {
            return Some([self.truths[0], *self.allocations.get(&pointer)?]);
        };
        let [offset, length] = self.offset_and_length(base, depth.checked_sub(1)?)?;
        let step = self.cell(step, MAX_DEPTH);
        Some([self.system.add(Equation::Arith(ArithOp::Add, [offset, step])), length])
    }
}
