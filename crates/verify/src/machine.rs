//! The interpreter: the definition of what a program means.

use hashbrown::HashMap;
use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, TextId, Var,
};

/// The most cells of arrays that a run may store to.
pub const MAX_CELLS: usize = 10_000_000;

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
    /// The starting value of a cell of an array that is not declared. It may be asked again.
    fn cell(&mut self, _array: &str, _index: i64) -> i64 {
        0
    }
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
    /// An index is outside its array.
    #[non_exhaustive]
    OutOfRange {
        /// The index.
        index: i64,
        /// The length of the array.
        length: u32,
    },
    /// The callee of this name is not defined.
    UndefinedCallee(TextId),
    /// The run would store to more than [`MAX_CELLS`] cells.
    TooManyCells,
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
    /// The cells that have been stored to.
    cells: HashMap<(Var, i64), i64>,
    /// With jumps, the place of each item in reverse postorder. An edge that goes back in it is a trip.
    ranks: Option<IdVec<Pos, u32>>,
    pos: Pos,
    cost: Cost,
    max_steps: u64,
}

impl<'a> Machine<'a> {
    /// A run that has not begun.
    pub fn new(program: &'a Program) -> Self {
        let values = IdVec::filled(None, program.var_count());
        let flow = Flow::of(program);
        let ranks = (!flow.is_structured()).then(|| {
            let mut ranks = IdVec::filled(u32::MAX, program.items().len() + 1);
            flow.reverse_postorder(program).into_iter().zip(0..).for_each(|(pos, rank)| ranks[pos] = rank);
            ranks
        });
        Machine {
            program,
            flow,
            ranks,
            cells: HashMap::new(),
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

    /// The cells of `array` that have been stored to, each an index and a value, in order.
    pub fn stored_cells(&self, array: Var) -> Vec<(i64, i64)> {
        let own = self.cells.iter().filter(|&(&(var, _), _)| var == array);
        let mut cells: Vec<(i64, i64)> = own.map(|(&(_, index), &value)| (index, value)).collect();
        cells.sort_unstable();
        cells
    }

    /// Whether this run is where `other` is, and holds the same.
    pub(crate) fn is_in_state_of(&self, other: &Machine<'_>) -> bool {
        self.pos == other.pos && self.values == other.values && self.cells == other.cells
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
        let (mut index, mut value) = (0, 0);
        if statement.is_block() && statement != Statement::Skip {
            self.cost.blocks += 1;
            match statement.expr().map(|expr| (expr, self.program.node(expr))) {
                Some((_, Node::Pair(left, right))) => {
                    (index, value) = (self.operand(left, world)?, self.operand(right, world)?)
                }
                Some((expr, _)) => value = self.operand(expr, world)?,
                None => {}
            }
            if self.cost.steps() > self.max_steps {
                return Err(Fault::StepLimit);
            }
        }
        match statement {
            Statement::Assign(var, _) => self.values[var] = Some(value),
            Statement::Read(var) => self.values[var] = Some(world.read().ok_or(Fault::NothingToRead)?),
            Statement::Print(_) | Statement::Return(Some(_)) => world.print(Output::Number(value)),
            Statement::PrintText(text) => world.print(Output::Text(self.program.text(text))),
            Statement::Store(array, _) => self.store(array, index, value)?,
            Statement::While(_) => self.cost.trips += u64::from(value != 0),
            _ => {}
        }
        self.pos = match statement {
            Statement::Assign(..) => pos.next(),
            _ => self.flow.successors(self.program, pos)[usize::from(statement.is_test() && value == 0)],
        };
        // A `while` has counted its trip at the start.
        if self.ranks.as_ref().is_some_and(|ranks| ranks[self.pos] <= ranks[pos]) {
            self.cost.trips += u64::from(!matches!(statement, Statement::Od | Statement::Continue));
        }
        Ok(())
    }

    fn store(&mut self, array: Var, index: i64, value: i64) -> Result<(), Fault> {
        if self.cells.len() == MAX_CELLS && !self.cells.contains_key(&(array, index)) {
            return Err(Fault::TooManyCells);
        }
        self.cells.insert((array, index), value);
        Ok(())
    }

    /// The value that a cell has before anything is stored to it.
    pub(crate) fn initial_cell(&self, array: Var, index: i64, world: &mut impl World) -> i64 {
        if self.program.declared_length(array).is_some() {
            0
        } else {
            world.cell(self.program.name(array), index)
        }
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
            Node::Compare(op, a, b) => holds(op, self.operand(a, world)?, self.operand(b, world)?).into(),
            Node::Not(a) => 1 - self.operand(a, world)?,
            Node::Logic(op, a, b) => match self.operand(a, world)? {
                left if left == op.deciding_value().into() => {
                    self.cost.skipped_ops += u64::from(self.program.operators(b));
                    left
                }
                _ => self.operand(b, world)?,
            },
            node => return self.evaluate_beyond_while(node, world),
        })
    }

    fn evaluate_beyond_while(&mut self, node: Node, world: &mut impl World) -> Result<i64, Fault> {
        if let Node::Load(array, index) = node
            && let Node::Var(array) = self.program.node(array)
        {
            let index = self.operand(index, world)?;
            self.cost.ops += 1;
            return Ok(self
                .cells
                .get(&(array, index))
                .copied()
                .unwrap_or_else(|| self.initial_cell(array, index, world)));
        }
        let last = node.operands().try_fold(0, |_, operand| self.operand(operand, world))?;
        self.cost.ops += u64::from(node.is_operation());
        match node {
            Node::Choice => Ok((world.read().ok_or(Fault::NothingToRead)? != 0).into()),
            Node::Index(_, length) if !(0..length.into()).contains(&last) => {
                Err(Fault::OutOfRange { index: last, length })
            }
            Node::Number(_) | Node::Index(..) | Node::Pair(..) => Ok(last),
            Node::Call(callee, _) | Node::CallWithParams(callee, _) => Err(Fault::UndefinedCallee(callee)),
            _ => unreachable!("the interpreter knows every expression"),
        }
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

#[inline]
pub(crate) fn holds(op: CompareOp, a: i64, b: i64) -> bool {
    match op {
        CompareOp::Lt => a < b,
        CompareOp::Le => a <= b,
        CompareOp::Gt => a > b,
        CompareOp::Ge => a >= b,
        CompareOp::Eq => a == b,
        CompareOp::Ne => a != b,
    }
}
