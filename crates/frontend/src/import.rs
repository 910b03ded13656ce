//! Copies the statements of one body into another.

use crate::{ExprId, IdVec, Node, Program, Statement, TargetId, Temporaries, TextId, Var};

/// One copy of a procedure. Its parameters and locals become temporaries, and its targets get new names.
#[derive(Debug)]
pub struct Import<'a> {
    from: &'a Program,
    supply: &'a mut Temporaries,
    vars: IdVec<Var, Option<Var>>,
    targets: IdVec<TargetId, Option<TargetId>>,
}

impl<'a> Import<'a> {
    /// Starts a copy of `from`, none of whose globals may be hidden where it goes.
    pub fn new(from: &'a Program, supply: &'a mut Temporaries) -> Import<'a> {
        let (vars, targets) =
            (IdVec::filled(None, from.var_count()), IdVec::filled(None, from.target_count()));
        Import { from, supply, vars, targets }
    }

    /// What stands for `var` in the body `into`.
    pub fn var(&mut self, into: &mut Program, var: Var) -> Var {
        let from = self.from;
        *self.vars[var].get_or_insert_with(|| {
            if from.is_global(var)
                && let Some(global) = into.same_global(from, var)
            {
                return global;
            }
            let made_up = from.name(var).rsplit_once('_').filter(|_| from.is_temporary(var));
            self.supply.take_like(into, made_up.map_or(from.name(var), |(stem, _)| stem), from.type_of(var))
        })
    }

    /// What stands for `statement` in the body `into`. New names of targets have this `number`.
    pub fn statement(&mut self, into: &mut Program, statement: Statement, number: u32) -> Statement {
        let mut target = |old: TargetId| *self.targets[old].get_or_insert_with(|| into.fresh_target(number));
        let renamed = match statement {
            Statement::Target(old) => Statement::Target(target(old)),
            Statement::Goto(old) | Statement::Branch(_, old) => statement.with_target(target(old)),
            Statement::Assign(var, value) => Statement::Assign(self.var(into, var), value),
            Statement::Store(array, pair) => Statement::Store(self.var(into, array), pair),
            Statement::Read(var) => Statement::Read(self.var(into, var)),
            Statement::CallInto(results, call) => Statement::CallInto(self.expr(into, results), call),
            Statement::PrintText(text) => Statement::PrintText(self.text(into, text)),
            _ => statement,
        };
        statement.expr().map_or(renamed, |expr| renamed.with_expr(self.expr(into, expr)))
    }

    /// What stands for `expr` in the body `into`.
    pub fn expr(&mut self, into: &mut Program, expr: ExprId) -> ExprId {
        let node = match self.from.node(expr).map_operands(|operand| self.expr(into, operand)) {
            Node::Var(var) => Node::Var(self.var(into, var)),
            Node::Call(callee, arguments) => Node::Call(self.text(into, callee), arguments),
            Node::CallWithParams(callee, count) => Node::CallWithParams(self.text(into, callee), count),
            node => node,
        };
        into.intern(node)
    }

    fn text(&self, into: &mut Program, text: TextId) -> TextId {
        into.symbols_mut().text(self.from.text(text))
    }
}
