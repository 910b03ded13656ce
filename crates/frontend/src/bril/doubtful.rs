//! Marks each use of a variable that may fail for want of a value, so that passes keep it.

use hashbrown::HashSet;

use crate::unassigned::Access;
use crate::{ExprId, Id, Node, Pos, Program, Statement, Var};

/// The uses that are to be marked, as the cache knows them.
struct DoubtfulUses {
    uses: Vec<(Pos, Var)>,
    has_undefined: bool,
}

impl Program {
    /// Marks as [`Node::Checked`] each use in a Bril function that may find no value, and each but a copy that
    /// may find that of an `undef`.
    #[doc(hidden)]
    pub fn mark_doubtful_uses(&mut self) -> bool {
        if !self.is_bril() || self.signature.is_none() {
            return false;
        }
        let doubtful = self.cached(|| {
            let mut uses = self.undefined_uses();
            uses.retain(|&(pos, _)| self.copied_variable(self.statement(pos)).is_none());
            let has_undefined = !uses.is_empty();
            uses.extend(self.uses_with_no_value());
            uses.sort_unstable();
            DoubtfulUses { uses, has_undefined }
        });
        for uses in doubtful.uses.chunk_by(|left, right| left.0 == right.0) {
            let expr = self.statement(uses[0].0).expr().expect("a block with a use has an expression");
            let checked = self.checking(expr, uses);
            self.set_expr(uses[0].0, checked);
        }
        if self.symbols.extensions.uses_undefined != doubtful.has_undefined {
            self.symbols_mut().extensions.uses_undefined = doubtful.has_undefined;
        }
        !doubtful.uses.is_empty()
    }

    /// Drops all marks, and [makes them](Self::mark_doubtful_uses) afresh.
    #[doc(hidden)]
    pub fn renew_doubtful_uses(&mut self) {
        for pos in self.positions() {
            let Some(expr) = self.statement(pos).expr() else { continue };
            let unmarked = self.replacing(expr, &mut |program, part| match program.node(part) {
                Node::Checked(var) => Some(var),
                _ => None,
            });
            self.set_expr(pos, unmarked);
        }
        self.mark_doubtful_uses();
    }

    /// Calls `visit` on each variable that `block` needs a value of. `phi` and `speculate` need none.
    pub(super) fn each_needed_operand(&self, block: Statement, visit: impl FnMut(Var)) {
        if let Some(expr) = block.expr()
            && !matches!(self.node(expr), Node::Phi(_) | Node::Speculate(_))
        {
            self.each_operand(expr, visit);
        }
    }

    pub(super) fn uses_with_no_value(&self) -> Vec<(Pos, Var)> {
        let lost = self.variables_lost_by_guards();
        let mut recovery_labels = HashSet::new();
        for (_, block) in self.statements().filter(|&(_, block)| self.is_guard(block)) {
            recovery_labels.extend(block.target());
        }
        self.unassigned_uses(|pos, note| {
            let Some(block) = self.items.get(pos.index()).map(|item| item.statement()) else { return };
            if matches!(block, Statement::Target(label) if recovery_labels.contains(&label)) {
                lost.iter().for_each(|&var| note(Access::Loss, var));
            }
            self.each_needed_operand(block, |var| note(Access::Use, var));
            self.each_defined(block, |var| note(Access::Assignment, var));
        })
    }

    /// The variables that may have no value at a `speculate`, and so none again once a `guard` has failed.
    fn variables_lost_by_guards(&self) -> HashSet<Var> {
        if !self.speculates() {
            return HashSet::new();
        }
        let saved_without_value = self.unassigned_uses(|pos, note| {
            let Some(block) = self.items.get(pos.index()).map(|item| item.statement()) else { return };
            if block.expr().is_some_and(|expr| matches!(self.node(expr), Node::Speculate(_))) {
                self.each_use(block, |var| note(Access::Use, var));
            }
            self.each_defined(block, |var| note(Access::Assignment, var));
        });
        saved_without_value.into_iter().map(|(_, var)| var).collect()
    }

    fn checking(&mut self, expr: ExprId, uses: &[(Pos, Var)]) -> ExprId {
        match self.node(expr) {
            Node::Var(var) if uses.binary_search(&(uses[0].0, var)).is_ok() => {
                self.intern(Node::Checked(expr))
            }
            Node::Checked(_) => expr,
            _ => self.map_operands(expr, |program, operand| program.checking(operand, uses)),
        }
    }

    /// Calls `visit` on each variable that `expr` may find with no value.
    pub fn each_doubtful_use(&self, expr: ExprId, visit: &mut impl FnMut(Var)) {
        match self.node(expr) {
            Node::Checked(var) => self.each_var(var, visit),
            node if self.may_fail(expr) => {
                node.operands().for_each(|operand| self.each_doubtful_use(operand, visit))
            }
            _ => {}
        }
    }

    /// The first block that may find a variable with no value.
    pub fn first_doubtful_use(&self) -> Option<Pos> {
        self.positions().find(|&pos| {
            let mut found = false;
            self.statement(pos)
                .expr()
                .into_iter()
                .for_each(|expr| self.each_doubtful_use(expr, &mut |_| found = true));
            found
        })
    }
}
