//! Finds the uses that the value of an `undef` may come to. Only copies pass it on.
//!
//! ```text
//! [x = undef]    exit = entry ∪ {x}
//! [x = id y]     exit = entry ∪ {x} if y ∈ entry, and else entry \ {x}
//! [x = other]    exit = entry \ {x}
//! ```

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use crate::{IdVec, Node, Pos, Program, Statement, Var};

/// With more bits than this in the sets of all basic blocks, the order of the instructions is not looked at.
const MAX_BITS: usize = 1 << 31;

/// The variables that are undefined anywhere, each with its bit in a set.
type Bits = HashMap<Var, usize>;

impl Program {
    /// Whether `block` is an `undef`.
    #[doc(hidden)]
    pub fn is_undef(&self, block: Statement) -> bool {
        block.expr().is_some_and(|expr| matches!(self.node(expr), Node::Undefined(_)))
    }

    /// The variable that `block` copies, if it is an `id`, a `set` or a `get`.
    #[doc(hidden)]
    pub fn copied_variable(&self, block: Statement) -> Option<Var> {
        let Statement::Assign(_, mut value) = block else { return None };
        if let Node::Checked(inner) = self.node(value) {
            value = inner;
        }
        if let Node::Var(var) = self.node(value) { Some(var) } else { None }
    }

    /// What this function does that plain copies and jumps cannot stand for, if anything. Passes and native code take
    /// a copy for as good as any other use of a variable, and a jump for one that keeps the variables.
    #[doc(hidden)]
    pub fn why_not_plain(&self) -> Option<&'static str> {
        if self.speculates() {
            Some("speculates")
        } else if self.symbols.extensions.uses_undefined {
            Some("may use an undefined value")
        } else {
            None
        }
    }

    /// Each use that may find the value of an `undef`, copies included, in text order.
    #[doc(hidden)]
    pub fn undefined_uses(&self) -> Vec<(Pos, Var)> {
        let bits = self.variables_undefined_anywhere();
        let mut uses = Vec::new();
        if bits.is_empty() {
            return uses;
        }
        let mut note = |pos: Pos, is_undefined: &dyn Fn(usize) -> bool| {
            self.each_needed_operand(self.statement(pos), |var| {
                if bits.get(&var).is_some_and(|&bit| is_undefined(bit)) {
                    uses.push((pos, var));
                }
            });
        };
        let cfg = self.cfg();
        if cfg.block_count() * bits.len() > MAX_BITS {
            self.positions().for_each(|pos| note(pos, &|_| true));
            return uses;
        }
        let mut at_entry = IdVec::filled(FixedBitSet::with_capacity(bits.len()), cfg.block_count());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &block in cfg.reverse_postorder() {
                let mut undefined = at_entry[block].clone();
                for pos in cfg.items(block) {
                    self.pass_undefined(self.statement(pos), &bits, &mut undefined);
                }
                for &next in cfg.block_successors(block) {
                    has_changed |= !undefined.is_subset(&at_entry[next]);
                    at_entry[next].union_with(&undefined);
                }
            }
        }
        for block in cfg.blocks() {
            let undefined = &mut at_entry[block];
            for pos in cfg.items(block) {
                note(pos, &|bit| undefined.contains(bit));
                self.pass_undefined(self.statement(pos), &bits, undefined);
            }
        }
        uses
    }

    fn pass_undefined(&self, block: Statement, bits: &Bits, undefined: &mut FixedBitSet) {
        if let Some(&bit) = block.defined().and_then(|var| bits.get(&var)) {
            let source = self.copied_variable(block).and_then(|var| bits.get(&var));
            undefined
                .set(bit, self.is_undef(block) || source.is_some_and(|&source| undefined.contains(source)));
        } else if self.is_guard(block) {
            undefined.extend(self.speculated_variables().iter().filter_map(|var| bits.get(var).copied()));
        }
    }

    fn variables_undefined_anywhere(&self) -> Bits {
        let undefs = self.statements().filter(|&(_, block)| self.is_undef(block));
        let mut pending: Vec<Var> = undefs.filter_map(|(_, block)| block.defined()).collect();
        let mut copies = HashMap::<Var, Vec<Var>>::new();
        for (_, block) in self.statements().take_while(|_| !pending.is_empty()) {
            if let Some(source) = self.copied_variable(block) {
                copies.entry(source).or_default().extend(block.defined());
            }
        }
        let mut bits = Bits::new();
        while let Some(var) = pending.pop() {
            if bits.try_insert(var, bits.len()).is_ok() {
                pending.extend(copies.remove(&var).unwrap_or_default());
            }
        }
        bits
    }
}
