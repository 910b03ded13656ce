//! The interpreter: the definition of what a program means.

use whilec_frontend::{ArithOp, CompareOp, ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, Var};

/// What one `print` writes, before its newline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output<'a> {
    /// The value of an expression.
    Number(i64),
    /// A quoted text.
    Text(&'a str),
}

/// All that a run takes from and gives to the outside.
pub trait World {
    /// The starting value of a variable that is read before it is assigned. Asked at most once.
    fn input(&mut self, name: &str) -> Option<i64>;
    /// The next integer for a `read`.
    fn read(&mut self) -> Option<i64>;
    /// Takes one line.
    fn print(&mut self, line: Output<'_>);
}

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A divisor is zero.
    DivisionByZero,
    /// The world has no value for this input.
    NoValue(Var),
    /// The world has no integer for a `read`.
    NothingToRead,
    /// The block would pass the limit on steps.
    StepLimit,
}

/// The work that a run has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The blocks other than `skip` that were executed.
    pub blocks: u64,
    /// The arithmetic operators that were evaluated.
    pub ops: u64,
    /// The arithmetic operators that `and` and `or` have skipped.
    pub skipped_ops: u64,
    /// The loop trips that were begun.
    pub trips: u64,
}

impl Cost {
    /// Blocks plus operators.
    pub fn steps(&self) -> u64 {
        self.blocks + self.ops
    }
}

/// A run of a program, which goes one item at a time.
#[derive(Clone, Debug)]
pub struct Machine<'a> {
    program: &'a Program,
    flow: Flow,
    values: IdVec<Var, Option<i64>>,
    pos: Pos,
    cost: Cost,
    max_steps: u64,
}

impl<'a> Machine<'a> {
    /// A run that has not begun.
    pub fn new(program: &'a Program) -> Self {
        let values = IdVec::filled(None, program.var_count());
        Machine {
            program,
            flow: Flow::of(program),
            values,
            pos: Pos::new(0),
            cost: Cost::default(),
            max_steps: u64::MAX,
        }
    }

    /// Makes it a fault to take more than `max_steps`.
    pub fn limit_steps(&mut self, max_steps: u64) {
        self.max_steps = max_steps;
    }

    /// The item that comes next, or at which a fault has happened. `None` once the run has ended.
    #[inline]
    pub fn pos(&self) -> Option<Pos> {
        (self.pos < self.program.end()).then_some(self.pos)
    }

    /// The value of `var`, if it has been assigned or asked of the world.
    pub fn value(&self, var: Var) -> Option<i64> {
        self.values[var]
    }

    pub(crate) fn values(&self) -> &IdVec<Var, Option<i64>> {
        &self.values
    }

    /// The work so far.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Goes on until the run ends or has begun `max_trips` loop trips in all. Equivalent
    /// programs stop at the same place.
    pub fn run(&mut self, world: &mut impl World, max_trips: u64) -> Result<(), Fault> {
        while self.pos().is_some() && self.cost.trips < max_trips {
            self.step(world)?;
        }
        Ok(())
    }

    /// Executes the next item, if the run has not ended.
    #[inline]
    pub fn step(&mut self, world: &mut impl World) -> Result<(), Fault> {
        let Some(pos) = self.pos() else { return Ok(()) };
        let statement = self.program.statement(pos);
        let mut value = 0;
        if statement.is_block() && statement != Statement::Skip {
            self.cost.blocks += 1;
            if let Some(expr) = statement.expr() {
                value = self.operand(expr, world)?;
            }
            if self.cost.steps() > self.max_steps {
                return Err(Fault::StepLimit);
            }
        }
        let mut last_done = pos;
        match statement {
            Statement::Assign(var, _) => self.values[var] = Some(value),
            Statement::Read(var) => self.values[var] = Some(world.read().ok_or(Fault::NothingToRead)?),
            Statement::Print(_) => world.print(Output::Number(value)),
            Statement::PrintText(text) => world.print(Output::Text(self.program.text(text))),
            Statement::If(_) if value != 0 => {}
            Statement::While(_) if value != 0 => self.cost.trips += 1,
            Statement::If(_) | Statement::While(_) | Statement::Else => last_done = self.flow.partner(pos),
            Statement::Skip | Statement::Fi => {}
            Statement::Od => {
                self.pos = self.flow.partner(pos);
                return Ok(());
            }
            _ => unreachable!("the interpreter knows every statement"),
        }
        self.pos = last_done.next();
        Ok(())
    }

    /// The value of `expr`, with 1 and 0 for true and false. Leaves take no call.
    #[inline]
    fn operand(&mut self, expr: ExprId, world: &mut impl World) -> Result<i64, Fault> {
        match self.program.node(expr) {
            Node::Num(value) => Ok(value),
            Node::Var(var) if let Some(value) = self.values[var] => Ok(value),
            _ => self.evaluate(expr, world),
        }
    }

    fn evaluate(&mut self, expr: ExprId, world: &mut impl World) -> Result<i64, Fault> {
        Ok(match self.program.node(expr) {
            Node::Num(value) => value,
            Node::Bool(value) => value.into(),
            Node::Var(var) => {
                *self.values[var].insert(world.input(self.program.name(var)).ok_or(Fault::NoValue(var))?)
            }
            Node::Neg(a) => {
                let a = self.operand(a, world)?;
                self.cost.ops += 1;
                a.wrapping_neg()
            }
            Node::Arith(op, a, b) => {
                let (a, b) = (self.operand(a, world)?, self.operand(b, world)?);
                self.cost.ops += 1;
                arithmetic(op, a, b).ok_or(Fault::DivisionByZero)?
            }
            Node::Compare(op, a, b) => {
                let order = self.operand(a, world)?.cmp(&self.operand(b, world)?);
                i64::from(match op {
                    CompareOp::Lt => order.is_lt(),
                    CompareOp::Le => order.is_le(),
                    CompareOp::Gt => order.is_gt(),
                    CompareOp::Ge => order.is_ge(),
                    CompareOp::Eq => order.is_eq(),
                    CompareOp::Ne => order.is_ne(),
                })
            }
            Node::Not(a) => 1 - self.operand(a, world)?,
            Node::Logic(op, a, b) => match self.operand(a, world)? {
                left if left == op.deciding_value().into() => {
                    self.cost.skipped_ops += u64::from(self.program.operators(b));
                    left
                }
                _ => self.operand(b, world)?,
            },
            _ => unreachable!("the interpreter knows every expression"),
        })
    }
}

/// `None` for a zero divisor.
#[inline]
pub(crate) fn arithmetic(op: ArithOp, a: i64, b: i64) -> Option<i64> {
    Some(match op {
        ArithOp::Add => a.wrapping_add(b),
        ArithOp::Sub => a.wrapping_sub(b),
        ArithOp::Mul => a.wrapping_mul(b),
        ArithOp::Div | ArithOp::Rem if b == 0 => return None,
        ArithOp::Div => a.wrapping_div(b),
        ArithOp::Rem => a.wrapping_rem(b),
    })
}
