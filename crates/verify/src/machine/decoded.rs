//! A function of Bril as compact instructions, with slots for variables and places for labels.

use whilec_frontend::{ArithOp, CompareOp, ExprId, Id, Node, Pos, Primitive, Statement, Var};

use super::Weights;
use super::layout::{Layout, Slot};

/// The place of a variable in its frame.
pub(super) type Offset = u32;

/// One item. Of an operation, the result is the first field.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Const(Offset, i64),
    Copy(Offset, Offset),
    Add(Offset, [Offset; 2]),
    Sub(Offset, [Offset; 2]),
    Mul(Offset, [Offset; 2]),
    Div(Offset, [Offset; 2]),
    Compare(Offset, [Offset; 2], Outcomes),
    /// A comparison, and the `br` on its result in the next line.
    CompareAndBranch(Offset, [Offset; 2], Outcomes, bool, Jump),
    Primitive(Offset, [Offset; 2], Primitive),
    PtrAdd(Offset, [Offset; 2]),
    Load(Offset, Offset),
    Store([Offset; 2]),
    Print(Box<[Offset]>),
    /// It jumps if the variable has this truth value.
    Branch(Offset, bool, Jump),
    Goto(Jump),
    /// A label, and whether falling into it begins a trip.
    Label(bool),
    Nop,
    /// The place of the callee among the procedures, and the arguments.
    Call(u32, Box<[Offset]>),
    Return(Offset),
    /// Anything else, and the end.
    Other,
}

/// The value of a comparison if its left side is less, equal and greater: one bit each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcomes(u8);

impl Outcomes {
    fn of(op: CompareOp) -> Outcomes {
        Outcomes((0..3).map(|left| u8::from(super::holds(op, left, 1)) << left).sum())
    }

    #[inline]
    pub fn holds(self, left: i64, right: i64) -> bool {
        self.0 >> (left.cmp(&right) as i8 + 1) & 1 == 1
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    /// The place of its label.
    pub to: u32,
    pub begins_trip: bool,
    /// The [`Work`] up to the jump and with it, less that up to the label.
    pub saved: Work,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub steps: i32,
    pub ops: i32,
    pub surcharge: i64,
}

#[derive(Debug)]
pub(super) struct Decoded {
    /// One for each item, and one for the end.
    pub(super) instructions: Vec<Instruction>,
    /// For each of them, the work of all before it. So only a jump has to count.
    pub(super) work_before: Vec<Work>,
}

impl Decoded {
    pub(super) fn of(layout: &Layout<'_>, weights: Weights) -> Decoded {
        let (body, mut work) = (layout.body, Work::default());
        let mut work_before = vec![work];
        for (pos, statement) in body.statements() {
            let ops = statement.expr().map_or(0, |expr| body.operators(expr)) as i32;
            work.steps += ops + i32::from(body.is_counted(pos));
            work.ops += ops;
            work.surcharge += weights.surcharge_of_statement(statement)
                + statement.expr().map_or(0, |expr| weights.surcharge_of_node(body.node(expr)));
            work_before.push(work);
        }
        let decoder = Decoder { layout, work_before: &work_before };
        // A `phi` needs each label to be passed, and a decoded jump skips it.
        let decode = |pos| decoder.instruction(pos).filter(|_| !body.has_phi()).unwrap_or(Instruction::Other);
        let mut instructions: Vec<Instruction> =
            body.positions().map(decode).chain([Instruction::Other]).collect();
        for index in 1..instructions.len() {
            if let [
                Instruction::Compare(result, operands, outcomes),
                Instruction::Branch(tested, wanted, jump),
            ] = instructions[index - 1..=index]
                && result == tested
            {
                instructions[index - 1] =
                    Instruction::CompareAndBranch(result, operands, outcomes, wanted, jump);
            }
        }
        Decoded { instructions, work_before }
    }
}

struct Decoder<'a> {
    layout: &'a Layout<'a>,
    work_before: &'a [Work],
}

impl Decoder<'_> {
    fn instruction(&self, pos: Pos) -> Option<Instruction> {
        let body = self.layout.body;
        let statement = body.statement(pos);
        Some(match (statement, statement.expr().map(|expr| body.node(expr))) {
            (Statement::Skip, _) => Instruction::Nop,
            (Statement::Target(_), _) => {
                Instruction::Label(pos.previous().is_some_and(|above| self.layout.goes_back(above, pos)))
            }
            (Statement::Goto(_), _) => Instruction::Goto(self.jump(pos)),
            (
                Statement::Branch(..),
                Some(Node::Compare(op @ (CompareOp::Eq | CompareOp::Ne), tested, zero)),
            ) if body.node(zero) == Node::Num(0) => {
                Instruction::Branch(self.operand(tested)?, op == CompareOp::Ne, self.jump(pos))
            }
            (Statement::Return(Some(value)), _) => Instruction::Return(self.operand(value)?),
            (Statement::Print(values), _) => Instruction::Print(self.list(Some(values))?),
            (Statement::Store(..), Some(Node::Pair(address, value))) => {
                Instruction::Store(self.pair(address, value)?)
            }
            (Statement::Assign(_, call) | Statement::Call(call), Some(Node::Call(_, arguments))) => {
                Instruction::Call(body.callee(call)?.index as u32, self.list(arguments)?)
            }
            (Statement::Assign(var, value), _) => self.assignment(self.offset(var)?, value)?,
            _ => return None,
        })
    }

    fn assignment(&self, result: Offset, value: ExprId) -> Option<Instruction> {
        let body = self.layout.body;
        Some(match body.node(value) {
            Node::Const(_, value) => Instruction::Const(result, value),
            Node::Arith(ArithOp::Add, a, b) => Instruction::Add(result, self.pair(a, b)?),
            Node::Arith(ArithOp::Sub, a, b) => Instruction::Sub(result, self.pair(a, b)?),
            Node::Arith(ArithOp::Mul, a, b) => Instruction::Mul(result, self.pair(a, b)?),
            Node::Arith(ArithOp::Div, a, b) => Instruction::Div(result, self.pair(a, b)?),
            Node::Number(test) if let Node::Compare(op, a, b) = body.node(test) => {
                Instruction::Compare(result, self.pair(a, b)?, Outcomes::of(op))
            }
            Node::Primitive(primitive, a, b) => {
                Instruction::Primitive(result, self.pair(a, b.unwrap_or(a))?, primitive)
            }
            Node::Offset(pointer, cells) => Instruction::PtrAdd(result, self.pair(pointer, cells)?),
            Node::Load(_, address) => Instruction::Load(result, self.operand(address)?),
            _ => Instruction::Copy(result, self.operand(value)?),
        })
    }

    fn jump(&self, from: Pos) -> Jump {
        let to = self.layout.flow.destination(from);
        let [done, skipped] = [from.next(), to].map(|pos| self.work_before[pos.index()]);
        let saved = Work {
            steps: done.steps - skipped.steps,
            ops: done.ops - skipped.ops,
            surcharge: done.surcharge - skipped.surcharge,
        };
        Jump { to: to.index() as u32, begins_trip: self.layout.goes_back(from, to), saved }
    }

    fn offset(&self, var: Var) -> Option<Offset> {
        if let Slot::Local(offset) = *self.layout.slots.get(var)? { Some(offset as Offset) } else { None }
    }

    fn operand(&self, expr: ExprId) -> Option<Offset> {
        match self.layout.body.node(expr) {
            Node::Var(var) => self.offset(var),
            Node::Checked(inner) | Node::Address(inner) => self.operand(inner),
            _ => None,
        }
    }

    fn pair(&self, first: ExprId, second: ExprId) -> Option<[Offset; 2]> {
        Some([self.operand(first)?, self.operand(second)?])
    }

    fn list(&self, list: Option<ExprId>) -> Option<Box<[Offset]>> {
        self.layout.body.list(list).into_iter().map(|element| self.operand(element)).collect()
    }
}
