//! The interpreter: the definition of what a program means.

use whilec_frontend::{ArithOp, CompareOp, Expr, ExprId, Id, IdVec, Nesting, Pos, Program, Stmt, Var};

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
    nesting: Nesting,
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
            nesting: Nesting::of(program),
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
        let stmt = self.program[pos].stmt;
        let mut value = 0;
        if stmt.is_block() && stmt != Stmt::Skip {
            self.cost.blocks += 1;
            if let Some(expr) = stmt.expr() {
                value = self.operand(expr, world)?;
            }
            if self.cost.steps() > self.max_steps {
                return Err(Fault::StepLimit);
            }
        }
        let mut last_done = pos;
        match stmt {
            Stmt::Assign(var, _) => self.values[var] = Some(value),
            Stmt::Read(var) => self.values[var] = Some(world.read().ok_or(Fault::NothingToRead)?),
            Stmt::Print(_) => world.print(Output::Number(value)),
            Stmt::PrintText(text) => world.print(Output::Text(self.program.text(text))),
            Stmt::If(_) if value != 0 => {}
            Stmt::While(_) if value != 0 => self.cost.trips += 1,
            Stmt::If(_) | Stmt::While(_) | Stmt::Else => last_done = self.nesting.partner(pos),
            Stmt::Skip | Stmt::Fi => {}
            Stmt::Od => {
                self.pos = self.nesting.partner(pos);
                return Ok(());
            }
        }
        self.pos = last_done.next();
        Ok(())
    }

    /// The value of `expr`, with 1 and 0 for true and false. Leaves take no call.
    #[inline]
    fn operand(&mut self, expr: ExprId, world: &mut impl World) -> Result<i64, Fault> {
        match self.program[expr] {
            Expr::Num(value) => Ok(value),
            Expr::Var(var) if let Some(value) = self.values[var] => Ok(value),
            _ => self.evaluate(expr, world),
        }
    }

    fn evaluate(&mut self, expr: ExprId, world: &mut impl World) -> Result<i64, Fault> {
        Ok(match self.program[expr] {
            Expr::Num(value) => value,
            Expr::Bool(value) => value.into(),
            Expr::Var(var) => {
                *self.values[var].insert(world.input(self.program.name(var)).ok_or(Fault::NoValue(var))?)
            }
            Expr::Neg(a) => {
                let a = self.operand(a, world)?;
                self.cost.ops += 1;
                a.wrapping_neg()
            }
            Expr::Arith(op, a, b) => {
                let (a, b) = (self.operand(a, world)?, self.operand(b, world)?);
                self.cost.ops += 1;
                arithmetic(op, a, b).ok_or(Fault::DivisionByZero)?
            }
            Expr::Compare(op, a, b) => {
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
            Expr::Not(a) => 1 - self.operand(a, world)?,
            Expr::Logic(op, a, b) => match self.operand(a, world)? {
                left if left == op.deciding_value().into() => {
                    self.cost.skipped_ops += u64::from(self.program.operators(b));
                    left
                }
                _ => self.operand(b, world)?,
            },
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
