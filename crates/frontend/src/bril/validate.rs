//! Whether a program that passes have edited is still Bril.

use super::operator::Operator;
use super::syntax::Function;
use super::typing::{Functions, Typing};
use crate::{CompareOp, Diagnostic, Node, Program, Statement};

impl Program {
    /// Holds this Bril program to the rules that its reader has.
    pub(crate) fn check_bril_types(&self) -> Result<(), Diagnostic> {
        for body in self.bodies() {
            if let Some(pos) = body.positions().find(|&pos| !body.has_instruction_for(body.statement(pos))) {
                let cause = format!("at block {}, Bril has no such instruction", body[pos].label);
                return Err(Diagnostic::error(cause).at(body[pos].span, "here"));
            }
        }
        let all: Vec<Function<'_>> = self.bodies().map(Program::bril_function).collect();
        let functions: Functions<'_> = all.iter().map(|function| (&*function.name.text, function)).collect();
        let mut errors = Vec::new();
        for function in &all {
            Typing::of(function, &functions, &mut errors);
        }
        // The instructions that were just made have no places in the source.
        errors.into_iter().next().map_or(Ok(()), |error| Err(Diagnostic::error(error.message)))
    }

    /// Whether `statement` is one operation of Bril, on variables.
    fn has_instruction_for(&self, statement: Statement) -> bool {
        use Statement::*;
        let is_variable = |expr| matches!(self.node(expr), Node::Var(_) | Node::Checked(_));
        let are_variables = |list| self.list(list).into_iter().all(is_variable);
        let is_address = |expr| matches!(self.node(expr), Node::Address(pointer) if is_variable(pointer));
        let is_operation = |operator: Operator, expr| {
            operator.name().is_some() && self.node(expr).operands().all(is_variable)
        };
        match (statement, statement.expr().map(|expr| self.node(expr))) {
            (Skip | Target(_) | Goto(_) | Return(None), _) => true,
            (PrintText(text), _) => self.text(text).is_empty(),
            (Print(values), _) => are_variables(Some(values)),
            (Return(Some(value)), _) => is_variable(value),
            (Branch(..), Some(Node::Guard(test))) => is_variable(test),
            (Call(_), Some(Node::Speculate(_) | Node::Commit)) | (Assign(..), Some(Node::Phi(_))) => true,
            (Branch(..), Some(Node::Compare(CompareOp::Eq | CompareOp::Ne, test, zero))) => {
                is_variable(test) && self.node(zero) == Node::Num(0)
            }
            (Store(..), Some(Node::Pair(address, value))) => is_address(address) && is_variable(value),
            (Assign(..) | Call(_), Some(Node::Call(_, arguments))) => are_variables(arguments),
            (Assign(_, value) | Call(value), Some(node)) => match node {
                Node::Var(_) | Node::Checked(_) => true,
                Node::Const(of_type, _) | Node::Undefined(of_type) => {
                    statement.defined().is_some_and(|var| self.type_of(var) == of_type)
                }
                Node::Load(_, address) => is_address(address),
                Node::Arith(op, ..) => is_operation(Operator::Arith(op), value),
                Node::Number(test) if let Node::Compare(op, ..) = self.node(test) => {
                    is_operation(Operator::Compare(op), test)
                }
                Node::Primitive(..) | Node::Offset(..) | Node::Alloc(_) | Node::Free(_) => {
                    node.operands().all(is_variable)
                }
                _ => false,
            },
            _ => false,
        }
    }
}
