//! What `undef`, `phi` and speculation mean. `set` and `get` are plain copies.
//!
//! The frame of a function with any of them has more words after its variables. One for each variable says that it is
//! undefined, if it has no value. The last two are the label passed before the current one, and the current one.

use whilec_frontend::{ExprId, Id, Node, Pos, Statement, TargetId, Var};

use super::{Machine, World};
use crate::{Fault, MAX_STACK};

/// What a `speculate` has saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Speculation {
    pub start: Pos,
    frame: Vec<Option<i64>>,
}

impl Machine<'_> {
    /// Executes `statement` if only this file knows how, and then gives the index of the edge to go on by.
    pub(super) fn execute_extension(
        &mut self,
        statement: Statement,
        world: &mut impl World,
    ) -> Result<Option<usize>, Fault> {
        let program = self.program;
        let mut edge = 0;
        match (statement, statement.expr().map(|expr| program.node(expr))) {
            (Statement::Target(label), _) => {
                let current = self.values.len() - 1;
                self.values[current - 1] = self.values[current].replace(label.index() as i64);
                return Ok(None);
            }
            (Statement::Return(_), _) | (_, Some(Node::Call(..))) if !self.speculations.is_empty() => {
                return Err(Fault::OpenSpeculation);
            }
            (Statement::Assign(var, _), Some(Node::Undefined(_))) => self.set_or_undefine(var, None),
            (Statement::Assign(var, _), Some(Node::Phi(list))) => {
                self.set_or_undefine(var, self.incoming(list))
            }
            (Statement::Assign(var, _), _)
                if program.copied_variable(statement).is_some_and(|source| self.is_undefined(source)) =>
            {
                self.set_or_undefine(var, None)
            }
            (_, Some(Node::Speculate(_))) => self.speculate()?,
            (_, Some(Node::Commit)) => drop(self.speculations.pop().ok_or(Fault::NoSpeculation)?),
            (_, Some(Node::Guard(test))) if self.operand(test, world)? != 0 => edge = 1,
            (_, Some(Node::Guard(_))) => self.abort()?,
            _ => return Ok(None),
        }
        self.cost.blocks += 1;
        if self.cost.steps() > self.max_steps { Err(Fault::StepLimit) } else { Ok(Some(edge)) }
    }

    /// Whether `var` may be copied, though it has no value. In a function with a `phi`, any variable may.
    pub(super) fn is_undefined(&self, var: Var) -> bool {
        let (layout, slot) = (self.layout(), self.slot(var));
        layout.has_extensions
            && self.values[slot].is_none()
            && (self.program.has_phi() || self.values[slot + layout.locals].is_some())
    }

    fn set_or_undefine(&mut self, var: Var, value: Option<i64>) {
        let (slot, locals) = (self.slot(var), self.layout().locals);
        (self.values[slot], self.values[slot + locals]) = (value, Some(1));
    }

    fn incoming(&self, list: Option<ExprId>) -> Option<i64> {
        let previous = TargetId::new(self.values[self.values.len() - 2]? as usize);
        self.value_in_body(self.program.phi_operand(list, previous)?)
    }

    fn speculate(&mut self) -> Result<(), Fault> {
        let frame = self.values[self.frame.base as usize..].to_vec();
        if (self.speculations.len() + 1) * (frame.len() + 2) > MAX_STACK {
            return Err(Fault::TooDeep);
        }
        self.speculations.push(Speculation { start: self.frame.pos, frame });
        Ok(())
    }

    /// Restores the variables. Shadows, like memory, stay as they are.
    fn abort(&mut self) -> Result<(), Fault> {
        let saved = self.speculations.pop().ok_or(Fault::NoSpeculation)?.frame;
        let (program, base, locals) = (self.program, self.frame.base as usize, self.layout().locals);
        for var in (0..program.var_count()).map(Var::new) {
            if !program.is_global(var) && !program.is_shadow(var) {
                for slot in [self.slot(var), self.slot(var) + locals] {
                    self.values[slot] = saved[slot - base];
                }
            }
        }
        Ok(())
    }
}
