//! The interpreter: the definition of what a program means.

mod decoded;
mod extensions;
mod layout;
mod profile;
mod sprint;
mod weights;

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use smallvec::SmallVec;
use whilec_frontend::{ArithOp, CompareOp, ExprId, Id, Node, Pos, Program, Statement, Var};

use self::decoded::Decoded;
use self::extensions::Speculation;
use self::layout::{Layout, Slot};
pub use self::profile::{Count, Profile};
pub use self::weights::Weights;
use crate::heap::Heap;
use crate::printed::printed;
use crate::{Fault, MAX_CELLS, MAX_STACK};

/// What one `print` writes, before its newline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output<'a> {
    /// The value of an expression.
    Number(i64),
    /// A quoted text, or the values that Bril prints.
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
    /// Whether what is printed is thrown away, so that a run need not put it into words.
    #[doc(hidden)]
    fn ignores_output(&self) -> bool {
        false
    }
}

/// A shorter run is not worth decoding.
const STEPS_BEFORE_SPRINT: u64 = 200;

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
    /// The loop trips that were begun, and the calls of procedures that call on.
    pub trips: u64,
    /// The cycles, less the steps.
    surcharge: i64,
}

impl Cost {
    /// Blocks plus operators.
    pub fn steps(&self) -> u64 {
        self.blocks + self.ops
    }

    /// The steps, each with its [weight](Weights).
    pub fn cycles(&self) -> u64 {
        self.steps().saturating_add_signed(self.surcharge)
    }
}

/// Where a run is: in which body, at which item, and with its locals from where on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Frame {
    layout: u32,
    pos: Pos,
    base: u32,
}

/// A run of a program, which goes one item at a time.
#[derive(Clone, Debug)]
pub struct Machine<'a> {
    layouts: Arc<[Layout<'a>]>,
    /// For each body, its code once a long run of Bril has come to it.
    decoded: Arc<[OnceLock<Decoded>]>,
    /// The body of `frame`.
    program: &'a Program,
    frame: Frame,
    /// The frames that wait for a call to return, each at that call.
    callers: Vec<Frame>,
    /// The globals, and then the locals of each call.
    values: Vec<Option<i64>>,
    /// The cells that have been stored to, by the index of their array among the globals.
    cells: HashMap<(usize, i64), i64>,
    heap: Heap<Frame>,
    /// The speculations that are open, all in the function at hand.
    speculations: Vec<Speculation>,
    cost: Cost,
    weights: Weights,
    max_steps: u64,
}

impl<'a> Machine<'a> {
    /// A run that has not begun.
    pub fn new(program: &'a Program) -> Self {
        Machine::with_weights(program, Weights::default())
    }

    /// The same, with other weights for its cycles.
    pub fn with_weights(program: &'a Program, weights: Weights) -> Self {
        Machine {
            layouts: program
                .procedures()
                .iter()
                .chain([program])
                .map(|body| Layout::of(program, body))
                .collect(),
            decoded: (0..=program.procedures().len()).map(|_| OnceLock::new()).collect(),
            program,
            frame: Frame { layout: program.procedures().len() as u32, pos: Pos::new(0), base: 0 },
            callers: Vec::new(),
            values: vec![None; program.var_count()],
            cells: HashMap::new(),
            heap: Heap::new(),
            speculations: Vec::new(),
            cost: Cost::default(),
            weights,
            max_steps: u64::MAX,
        }
    }

    /// The procedure that the run is in, or else the main program.
    pub fn body(&self) -> &'a Program {
        self.program
    }

    #[inline]
    fn layout(&self) -> &Layout<'a> {
        &self.layouts[self.frame.layout as usize]
    }

    /// Where `var` of the body at hand is among the values.
    #[inline]
    fn slot(&self, var: Var) -> usize {
        if self.callers.is_empty() {
            return var.index();
        }
        match self.layout().slots[var] {
            Slot::Global(global) => global.index(),
            Slot::Local(offset) => self.frame.base as usize + offset,
        }
    }

    #[inline]
    fn set(&mut self, var: Var, value: i64) -> i64 {
        let slot = self.slot(var);
        *self.values[slot].insert(value)
    }

    /// Makes it a fault to take more than `max_steps`.
    pub fn limit_steps(&mut self, max_steps: u64) {
        self.max_steps = max_steps;
    }

    /// The item of [`Self::body`] that comes next, or at which a fault has happened. `None` once the run has ended.
    #[inline]
    pub fn pos(&self) -> Option<Pos> {
        (self.frame.pos < self.program.end()).then_some(self.frame.pos)
    }

    /// The value of the main program's `var`, if it has been assigned or asked of the world.
    pub fn value(&self, var: Var) -> Option<i64> {
        self.values[var.index()]
    }

    /// The same for `var` of [`Self::body`].
    pub fn value_in_body(&self, var: Var) -> Option<i64> {
        self.values[self.slot(var)]
    }

    /// The cells of `array` that have been stored to, each an index and a value, in order.
    pub fn stored_cells(&self, array: Var) -> Vec<(i64, i64)> {
        let of_array = self.cells.iter().filter(|&(&(var, _), _)| var == array.index());
        let mut cells: Vec<(i64, i64)> = of_array.map(|(&(_, index), &value)| (index, value)).collect();
        cells.sort_unstable();
        cells
    }

    /// Whether this run is where `other` is, and holds the same.
    pub(crate) fn is_in_state_of(&self, other: &Machine<'_>) -> bool {
        self.frame == other.frame
            && self.callers == other.callers
            && self.values == other.values
            && self.cells == other.cells
            && self.heap == other.heap
            && self.speculations == other.speculations
    }

    /// The work so far.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Goes on until the run ends or has begun `max_trips` loop trips in all. Equivalent
    /// programs stop at the same place.
    pub fn run(&mut self, world: &mut impl World, max_trips: u64) -> Result<(), Fault> {
        let code = self.program.is_bril().then(|| (self.layouts.clone(), self.decoded.clone()));
        while self.pos().is_some() && self.cost.trips < max_trips {
            self.step(world)?;
            if let Some((layouts, decoded)) = &code
                && self.cost.steps() >= STEPS_BEFORE_SPRINT
                && !self.callers.is_empty()
                && self.speculations.is_empty()
            {
                self.sprint(layouts, decoded, max_trips, world.ignores_output());
                self.leave_ended_calls(None)?;
            }
        }
        Ok(())
    }

    /// Executes the next item, if the run has not ended.
    #[inline]
    pub fn step(&mut self, world: &mut impl World) -> Result<(), Fault> {
        let Some(pos) = self.pos() else { return Ok(()) };
        let statement = self.program.statement(pos);
        if self.layout().has_extensions
            && let Some(edge) = self.execute_extension(statement, world)?
        {
            return self.go_on(pos, statement, edge, 0);
        }
        let (mut index, mut value) = (0, 0);
        let is_counted = self.program.is_counted(pos);
        if is_counted || statement.expr().is_some() {
            self.cost.blocks += u64::from(is_counted);
            self.cost.surcharge += self.weights.surcharge_of_statement(statement);
            match statement.expr().map(|expr| (expr, self.program.node(expr))) {
                Some((_, Node::Pair(left, right))) => {
                    (index, value) = (self.operand(left, world)?, self.operand(right, world)?)
                }
                Some((call, Node::Call(_, arguments))) if let Some(callee) = self.program.callee(call) => {
                    if is_counted {
                        self.cost.surcharge += self.weights.surcharge_of_call();
                    }
                    return self.enter(callee.index, arguments, world);
                }
                Some((expr, _)) => value = self.operand(expr, world)?,
                None => {}
            }
            if self.cost.steps() > self.max_steps {
                return Err(Fault::StepLimit);
            }
        }
        match statement {
            Statement::Assign(var, _) => _ = self.set(var, value),
            Statement::Read(var) => _ = self.set(var, world.read().ok_or(Fault::NothingToRead)?),
            Statement::Print(values) if self.program.is_bril() => self.print_values(values, world)?,
            Statement::Print(_) => world.print(Output::Number(value)),
            Statement::Return(Some(_)) if self.callers.is_empty() => world.print(Output::Number(value)),
            Statement::PrintText(text) => world.print(Output::Text(self.program.text(text))),
            Statement::Store(array, _) => self.store(array, index, value)?,
            Statement::Assert(_) | Statement::Assume(_) if value == 0 => return Err(Fault::FailedCheck),
            Statement::While(_) => self.cost.trips += u64::from(value != 0),
            Statement::Repeat => self.cost.trips += 1,
            _ => {}
        }
        self.go_on(pos, statement, usize::from(statement.is_test() && value == 0), value)
    }

    /// Leaves the `statement` at `pos`, whose expression has had this `value`, by the `edge` with this index.
    #[inline(always)]
    fn go_on(&mut self, pos: Pos, statement: Statement, edge: usize, value: i64) -> Result<(), Fault> {
        let layout = self.layout();
        let next = match statement {
            Statement::Assign(..) => pos.next(),
            _ => layout.flow.successors(self.program, pos)[edge],
        };
        // A `while` or a `repeat` counts its trips at their start, so that rotating it changes nothing.
        if layout.goes_back(pos, next) {
            self.cost.trips +=
                u64::from(!matches!(statement, Statement::Od | Statement::Continue | Statement::Until(_)));
        }
        self.frame.pos = next;
        if !self.callers.is_empty() {
            self.leave_ended_calls(matches!(statement, Statement::Return(_)).then_some(value))?;
        }
        Ok(())
    }

    fn print_values(&mut self, list: ExprId, world: &mut impl World) -> Result<(), Fault> {
        let program = self.program;
        let mut words = Vec::new();
        for value in program.list(Some(list)) {
            words.push(printed(program.value_type(value), self.operand(value, world)?));
        }
        world.print(Output::Text(&words.join(" ")));
        Ok(())
    }

    fn enter(
        &mut self,
        callee: usize,
        arguments: Option<ExprId>,
        world: &mut impl World,
    ) -> Result<(), Fault> {
        let arguments =
            self.program.list(arguments).into_iter().map(|argument| self.operand(argument, world));
        let arguments: SmallVec<[i64; 4]> = arguments.collect::<Result<_, _>>()?;
        let Layout { body, frame_size, calls_on, .. } = self.layouts[callee];
        let locals = self.values.len() - self.layouts[self.layouts.len() - 1].body.var_count();
        if self.cost.steps() > self.max_steps {
            return Err(Fault::StepLimit);
        } else if locals + frame_size + 2 * (self.callers.len() + 1) > MAX_STACK {
            return Err(Fault::TooDeep);
        }
        let frame = Frame { layout: callee as u32, pos: Pos::new(0), base: self.values.len() as u32 };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        self.values.resize(self.values.len() + frame_size, (!body.is_bril()).then_some(0));
        (self.program, self.cost.trips) = (body, self.cost.trips + u64::from(calls_on));
        let parameters = body.signature().into_iter().flat_map(|signature| &signature.parameters);
        parameters.zip(arguments).for_each(|(&parameter, value)| _ = self.set(parameter, value));
        Ok(())
    }

    /// A function that has just ended gives `returned`. One of WHILE that has only fallen off its end gives 0.
    fn leave_ended_calls(&mut self, mut returned: Option<i64>) -> Result<(), Fault> {
        while let (None, Some(signature)) = (self.pos(), self.program.signature()) {
            if let Some(open) = self.speculations.last() {
                self.frame.pos = open.start;
                return Err(Fault::OpenSpeculation);
            }
            let results = signature.results.iter().filter_map(|&result| self.values[self.slot(result)]);
            let value = returned.take().or((!self.program.is_bril()).then_some(0));
            let results: SmallVec<[i64; 4]> = results.chain(value).collect();
            self.values.truncate(self.frame.base as usize);
            let caller = self.callers.pop().expect("a procedure has been called");
            self.go_to(caller);
            let (program, mut results) = (self.program, results.into_iter());
            let (call, mut outcome) = (program.statement(self.frame.pos), Ok(()));
            program.each_defined(call, |var| match results.next() {
                Some(result) => _ = self.set(var, result),
                None => outcome = Err(Fault::NoResult),
            });
            outcome?;
            self.frame.pos = self.frame.pos.next();
        }
        let Some(site) = self.pos().is_none().then(|| self.heap.leak()).flatten() else { return Ok(()) };
        self.go_to(site);
        Err(Fault::Leak)
    }

    fn go_to(&mut self, frame: Frame) {
        (self.frame, self.program) = (frame, self.layouts[frame.layout as usize].body);
    }

    fn store(&mut self, array: Var, index: i64, value: i64) -> Result<(), Fault> {
        if self.program.is_bril() {
            return self.heap.cell(index).map(|cell| *cell = Some(value));
        }
        let cell = (self.slot(array), index);
        if self.cells.len() == MAX_CELLS && !self.cells.contains_key(&cell) {
            return Err(Fault::TooManyCells);
        }
        self.cells.insert(cell, value);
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
            Node::Var(var) if let Some(value) = self.values[self.slot(var)] => Ok(value),
            _ => self.evaluate(expr, world),
        }
    }

    fn evaluate(&mut self, expr: ExprId, world: &mut impl World) -> Result<i64, Fault> {
        Ok(match self.program.node(expr) {
            Node::Num(value) => value,
            Node::Bool(value) => value.into(),
            Node::Var(var) if self.program.is_bril() && !self.callers.is_empty() => {
                return Err(if self.is_undefined(var) { Fault::Undefined(var) } else { Fault::NoValue(var) });
            }
            Node::Var(var) => self.set(var, world.input(self.program.name(var)).ok_or(Fault::NoValue(var))?),
            Node::Neg(a) => {
                let a = self.operand(a, world)?;
                self.cost.ops += 1;
                a.wrapping_neg()
            }
            node @ Node::Arith(op, a, b) => {
                let (a, b) = (self.operand(a, world)?, self.operand(b, world)?);
                self.cost.ops += 1;
                self.cost.surcharge += self.weights.surcharge_of_node(node);
                arithmetic(op, a, b).ok_or(Fault::DivisionByZero)?
            }
            Node::Compare(op, a, b) => holds(op, self.operand(a, world)?, self.operand(b, world)?).into(),
            Node::Not(a) => 1 - self.operand(a, world)?,
            Node::Logic(op, a, b) => match self.operand(a, world)? {
                left if left == i64::from(op.deciding_value()) => {
                    self.cost.skipped_ops += u64::from(self.program.operators(b));
                    left
                }
                _ => self.operand(b, world)?,
            },
            node => return self.evaluate_beyond_while(node, world),
        })
    }

    fn evaluate_beyond_while(&mut self, node: Node, world: &mut impl World) -> Result<i64, Fault> {
        let (mut first, mut last) = (None, 0);
        for operand in node.operands().skip(usize::from(matches!(node, Node::Load(..)))) {
            last = self.operand(operand, world)?;
            first.get_or_insert(last);
        }
        let first = first.unwrap_or(last);
        self.cost.ops += u64::from(node.is_operation());
        self.cost.surcharge += self.weights.surcharge_of_node(node);
        match node {
            Node::Const(_, value) => Ok(value),
            Node::Primitive(primitive, ..) => primitive.apply(first, last).ok_or(Fault::NoCharacter(first)),
            Node::Offset(..) => self.heap.offset(first, last),
            Node::Alloc(_) => self.heap.allocate(last, self.frame),
            Node::Free(_) => self.heap.free(last).map(|()| 0),
            Node::Load(..) if self.program.is_bril() => self.heap.cell(last)?.ok_or(Fault::NeverStored),
            Node::Load(array, _) if let Node::Var(array) = self.program.node(array) => {
                let stored = self.cells.get(&(self.slot(array), last)).copied();
                Ok(stored.unwrap_or_else(|| self.initial_cell(array, last, world)))
            }
            Node::Choice => Ok((world.read().ok_or(Fault::NothingToRead)? != 0).into()),
            Node::Index(_, length) if !(0..length.into()).contains(&last) => {
                Err(Fault::OutOfRange { index: last, length })
            }
            Node::Number(_) | Node::Index(..) | Node::Pair(..) | Node::Address(_) | Node::Checked(_) => {
                Ok(last)
            }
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
