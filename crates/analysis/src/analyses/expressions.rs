//! The expressions that an analysis is about, and which of them a block surely evaluates.

use hashbrown::HashSet;
use whilec_frontend::{ExprId, IdVec, Node, Pos, Program, Statement, Var, id_type};

use crate::analyses::guards::optional_uses;
use crate::{Legend, Part, Parts};

id_type! {
    /// A member of [`Expressions`].
    pub ExprFact
}

/// A set of non-trivial arithmetic expressions, numbered densely. With an expression it has all
/// the non-trivial subexpressions.
#[derive(Clone, Debug)]
pub struct Expressions {
    exprs: IdVec<ExprFact, ExprId>,
    facts: IdVec<ExprId, Option<ExprFact>>,
    /// Whether each expression is a member or contains one.
    has_member: IdVec<ExprId, bool>,
    /// The guarded uses that may not move ahead of their guards.
    optional_uses: HashSet<(Pos, Var)>,
}

impl Expressions {
    /// All that are written in `program`: the textbook's AExp*.
    pub fn all(program: &Program) -> Self {
        Self::written(program, |_| 2)
    }

    /// Those written at least twice. No other can be redundant.
    pub fn repeated(program: &Program) -> Self {
        Self::written(program, |_| 1)
    }

    /// Those written at least twice or in a test that may be that of a loop. No other is worth hoisting.
    pub fn repeated_or_in_loop_test(program: &Program) -> Self {
        Self::written(program, |block| {
            if matches!(block, Statement::While(_) | Statement::Until(_) | Statement::Branch(..)) {
                2
            } else {
                1
            }
        })
    }

    /// Those whose occurrences weigh two or more.
    fn written(program: &Program, weight: impl Fn(Statement) -> u8) -> Self {
        let mut weights = IdVec::<ExprId, u8>::filled(0, program.expr_count());
        for (_, statement) in program.statements() {
            if let Some(expr) = statement.expr() {
                weights[expr] = weights[expr].saturating_add(weight(statement));
            }
        }
        Self::weighing_two(program, weights)
    }

    /// Only these `members`, with their parts.
    pub fn narrowed_to(&self, program: &Program, members: impl Iterator<Item = ExprId>) -> Self {
        let mut weights = IdVec::filled(0, program.expr_count());
        members.for_each(|expr| weights[expr] = 2);
        Expressions { optional_uses: self.optional_uses.clone(), ..Self::weighing_two(program, weights) }
    }

    fn weighing_two(program: &Program, mut weights: IdVec<ExprId, u8>) -> Self {
        // Operands have lower ids, so one sweep down hands every weight on.
        for expr in weights.ids().rev() {
            let weight = weights[expr];
            if weight > 0 {
                program
                    .node(expr)
                    .operands()
                    .for_each(|operand| weights[operand] = weights[operand].saturating_add(weight));
            }
        }
        let mut set = Expressions {
            exprs: IdVec::default(),
            facts: IdVec::filled(None, weights.len()),
            has_member: IdVec::filled(false, weights.len()),
            optional_uses: HashSet::new(),
        };
        for (expr, &weight) in weights.iter() {
            let node = program.node(expr);
            if weight >= 2 && node.is_operation() {
                (set.facts[expr], set.has_member[expr]) = (Some(set.exprs.push(expr)), true);
            } else {
                set.has_member[expr] = node.operands().any(|operand| set.has_member[operand]);
            }
        }
        set
    }

    /// The same set for a pass, which must not make a run need an input that it did not need.
    /// An evaluation that `and` or `or` guards then counts only if the run needs its operands anyway.
    pub fn sparing_inputs(mut self, program: &Program) -> Self {
        if !self.is_empty() {
            self.optional_uses = optional_uses(program);
        }
        self
    }

    /// Whether `expr`, which `and` or `or` guards in the block at `pos`, must stay behind its guard.
    pub fn needs_its_guard(&self, program: &Program, pos: Pos, expr: ExprId) -> bool {
        let mut needs = program.may_fail(expr);
        if !self.optional_uses.is_empty() {
            program.each_var(expr, &mut |var| needs |= self.optional_uses.contains(&(pos, var)));
        }
        needs
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.exprs.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.exprs.is_empty()
    }

    /// The member that `expr` is, if it is one. `expr` is no newer than the set.
    #[inline]
    pub fn fact(&self, expr: ExprId) -> Option<ExprFact> {
        self.facts[expr]
    }

    /// The expression that `fact` stands for.
    #[inline]
    pub fn expr(&self, fact: ExprFact) -> ExprId {
        self.exprs[fact]
    }

    /// Calls `visit` on each member that `block`, which is at `pos`, evaluates. What
    /// [needs its guard](Self::needs_its_guard) does not count.
    #[inline]
    pub fn evaluated_at(&self, program: &Program, pos: Pos, block: Statement, visit: impl FnMut(ExprFact)) {
        self.evaluated_without(program, pos, block, |_| false, visit);
    }

    /// As [`Self::evaluated_at`], but only those of which `block` then changes no operand.
    #[inline]
    pub fn left_available(&self, program: &Program, pos: Pos, block: Statement, visit: impl FnMut(ExprFact)) {
        self.evaluated_without(program, pos, block, |var| program.changes(block, var), visit);
    }

    #[inline]
    pub(crate) fn evaluated_without(
        &self,
        program: &Program,
        pos: Pos,
        block: Statement,
        except: impl Fn(Var) -> bool,
        mut visit: impl FnMut(ExprFact),
    ) {
        if let Some(expr) = block.expr().filter(|&expr| self.has_member[expr]) {
            self.walk(program, pos, expr, &except, false, &mut visit);
        }
    }

    /// Returns whether a variable that is to be left out occurs in `expr`.
    fn walk(
        &self,
        program: &Program,
        pos: Pos,
        expr: ExprId,
        except: &impl Fn(Var) -> bool,
        guarded: bool,
        visit: &mut impl FnMut(ExprFact),
    ) -> bool {
        let mut operand = |operand, guarded| self.walk(program, pos, operand, except, guarded, visit);
        let excepted = match program.node(expr) {
            Node::Var(var) => return except(var),
            Node::Logic(_, left, right) => operand(left, guarded) | operand(right, true),
            node => node.operands().fold(false, |excepted, inner| operand(inner, guarded) | excepted),
        };
        if let Some(fact) =
            self.fact(expr).filter(|_| !(excepted || guarded && self.needs_its_guard(program, pos, expr)))
        {
            visit(fact);
        }
        excepted
    }

    #[inline]
    pub(crate) fn parts(&self, program: &Program, fact: ExprFact) -> Parts<ExprFact> {
        let mut parts = Parts::new();
        match program.node(self.expr(fact)) {
            // What is guarded in a test need not hold where the whole does.
            Node::Number(test) => program.each_var(test, &mut |var| parts.push(Part::Var(var))),
            node => node.operands().for_each(|operand| self.add_part(program, operand, &mut parts)),
        }
        parts
    }

    #[inline]
    fn add_part(&self, program: &Program, operand: ExprId, parts: &mut Parts<ExprFact>) {
        match program.node(operand) {
            Node::Var(var) => parts.push(Part::Var(var)),
            _ if let Some(fact) = self.fact(operand) => parts.push(Part::Fact(fact)),
            node => node.operands().for_each(|inner| self.add_part(program, inner, parts)),
        }
    }

    pub(crate) fn facts(&self) -> impl Iterator<Item = ExprFact> {
        self.exprs.ids()
    }

    /// The members, in the order of their texts.
    pub fn legend(&self, program: &Program) -> Legend<ExprFact> {
        Legend::sorted(self.len(), self.exprs.iter().map(|(fact, &expr)| (fact, program.expr_text(expr))))
    }
}
