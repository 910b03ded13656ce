//! Expressions as operands. Each method writes the instructions that have to come first.

use super::{Outcome, Writer};
use crate::forms::nanjing::frames::is_bottom;
use crate::forms::nanjing::{CELL_BYTES, STACK};
use crate::{ArithOp, ExprId, Node, Var};

impl Writer<'_> {
    /// A new variable that holds `value`.
    pub(super) fn hold(&mut self, value: &str) -> String {
        let holder = self.namer.fresh("t");
        self.emit(format_args!("{holder} := {value}"));
        holder
    }

    /// The operand that is the address of `global`, a variable of the main program.
    fn address(&self, global: Var) -> String {
        match self.pointers.binary_search_by_key(&global, |&(var, _)| var) {
            Ok(place) => self.pointers[place].1.clone(),
            Err(_) => format!("&{}", self.whole.main.name(global)),
        }
    }

    pub(super) fn variable(&self, var: Var) -> String {
        match self.whole.main.global(self.body, var) {
            _ if self.addresses.contains_key(&var) => format!("&{}", self.body.name(var)),
            Some(global) if self.body.signature().is_some() => format!("*{}", self.address(global)),
            _ => self.body.name(var).into(),
        }
    }

    /// The operand, such as `*p`, for an element of `array`.
    pub(super) fn cell(&mut self, array: Var, index: ExprId) -> Outcome<String> {
        let (body, name) = (self.body, self.body.name(array));
        let address = match (body.node(index), self.whole.main.global(body, array)) {
            // A block of one cell is a variable whose address is taken.
            (Node::Var(block), _)
                if self.whole.is_memory(name) && self.addresses.get(&block) == Some(&CELL_BYTES.into()) =>
            {
                return Ok(body.name(block).into());
            }
            _ if self.whole.is_memory(name) => self.operand(index)?,
            (Node::Index(index, length), Some(global)) => {
                let (index, failure) = (self.operand(index)?, self.failure());
                self.emit(format_args!(
                    "IF {index} < #0 GOTO {failure}\nIF {index} >= #{length} GOTO {failure}"
                ));
                let offset = self.hold(&format!("{index} * #{CELL_BYTES}"));
                self.hold(&format!("{} + {offset}", self.address(global)))
            }
            _ => return self.refuse(&format!("array without a length, such as `{name}`")),
        };
        Ok(format!("*{}", if address.starts_with(['#', '&', '*']) { self.hold(&address) } else { address }))
    }

    /// `expr` as one operand.
    pub(super) fn operand(&mut self, expr: ExprId) -> Outcome<String> {
        let value = self.value(expr)?;
        Ok(if value.contains(' ') { self.hold(&value) } else { value })
    }

    /// `expr` as the right side of an assignment.
    pub(super) fn value(&mut self, expr: ExprId) -> Outcome<String> {
        let body = self.body;
        Ok(match body.node(expr) {
            Node::Num(value) => format!("#{value}"),
            Node::Var(var) => self.variable(var),
            Node::Neg(operand) => format!("#0 - {}", self.operand(operand)?),
            Node::Arith(ArithOp::Rem, left, right) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                let quotient = self.hold(&format!("{left} / {right}"));
                format!("{left} - {}", self.hold(&format!("{quotient} * {right}")))
            }
            Node::Arith(op, left, right) => {
                format!("{} {} {}", self.operand(left)?, op.symbol(), self.operand(right)?)
            }
            Node::Number(test) => {
                let (truth, holds) = (self.hold("#1"), self.namer.fresh("L"));
                self.jump_if(test, true, &holds)?;
                self.emit(format_args!("{truth} := #0\nLABEL {holds} :"));
                truth
            }
            Node::Load(..)
                if is_bottom(body, expr)
                    && body.signature().is_none()
                    && body.symbols.stack_bytes.is_some() =>
            {
                format!("&{STACK}")
            }
            Node::Load(array, index) if let Node::Var(array) = body.node(array) => self.cell(array, index)?,
            Node::Call(name, list) if let Some(callee) = body.callee(expr) => {
                let whole = self.whole;
                let own = body.list(list).into_iter().skip(usize::from(whole.frames[callee.index].takes_top));
                let mut arguments =
                    own.map(|argument| self.operand(argument)).collect::<Outcome<Vec<_>>>()?;
                let handed = whole.handed_to(&whole.main.procedures[callee.index]);
                arguments.extend(handed.into_iter().map(|global| self.address(global)));
                arguments.iter().rev().for_each(|argument| self.emit(format_args!("ARG {argument}")));
                format!("CALL {}", whole.function_name(body.text(name)))
            }
            _ => return self.refuse("call of a procedure that is not defined"),
        })
    }
}
