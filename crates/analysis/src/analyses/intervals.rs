//! `interval`: the least and the greatest value of each variable.

use whilec_frontend::{
    ArithOp, CompareOp, ExprId, LogicOp, Node, Pos, Primitive, Program, Statement, Type, Var,
};

use super::Bounds;
use super::environment::{self, Describer, Environment};
use crate::tables::equations::{refined, test_text};
use crate::{Analysis, Direction, Formula, Interval, Orders, Piece, Text};

/// How far above a test its variable may be set, as Bril has to, and still tell of that block's operands.
const MAX_DISTANCE: usize = 8;

/// `None` where no run comes.
type State = Option<Environment<Bounds>>;

/// An interval for each variable, after Cousot and Cousot.
///
/// ```text
/// entry(l) = ⊔ exit(l')  over the predecessors l', and [-inf,inf] for every variable at the start
///            where l' tests b, it is  exit(l') ⊓ ⟦b⟧  on one way and  exit(l') ⊓ ⟦¬b⟧  on the other
///
/// exit(x := a)   = entry[x ↦ the interval of a in entry]
/// exit(read x)   = entry[x ↦ [-inf,inf]]
/// exit(assert b) = entry ⊓ ⟦b⟧
/// ```
pub struct IntervalAnalysis<'a> {
    program: &'a Program,
    describer: Describer<Bounds>,
    wraps: bool,
}

/// Where a test is evaluated, and the block at or above that in which the part at hand is written.
#[derive(Clone, Copy)]
struct Place {
    test: Pos,
    written: Pos,
}

impl<'a> IntervalAnalysis<'a> {
    /// The analysis of `program`, for the textbook's unbounded integers.
    pub fn new(program: &'a Program) -> Self {
        let describer = Describer::of_types(program, has_bounds, |bounds: Bounds, _| bounds.to_string());
        Self { program, describer, wraps: false }
    }

    /// The same for integers that wrap, with the arithmetic and the widening that `branch` uses.
    pub fn wrapping(program: &'a Program) -> Self {
        let describer =
            Describer::of_types(program, has_bounds, |bounds: Bounds, _| bounds.opened().to_string());
        Self { program, describer, wraps: true }
    }

    fn anything(&self, of_type: Type) -> Bounds {
        match of_type {
            Type::BOOL => Interval::TRUTH.into(),
            _ if self.wraps => Interval::ALL.into(),
            _ => Bounds::ALL,
        }
    }

    /// The values of `expr`. It has none if it surely fails.
    fn value(&self, expr: ExprId, state: &Environment<Bounds>, at: Place) -> Bounds {
        let (program, value) = (self.program, |operand| self.value(operand, state, at));
        match program.node(expr) {
            Node::Num(value) | Node::Const(Type::INT | Type::BOOL, value) => Bounds::exactly(value),
            Node::Var(var) => state[var],
            Node::Checked(var) => value(var),
            Node::Neg(a) => self.apply(Bounds::exactly(0), ArithOp::Sub, value(a)),
            Node::Arith(op, a, b) => self.apply(value(a), op, value(b)),
            Node::Index(index, length) => value(index).meet(Bounds::new(0, i128::from(length) - 1)),
            Node::Number(_) | Node::Primitive(Primitive::NOT | Primitive::AND | Primitive::OR, ..) => {
                let [holds, fails] = self.split(expr, Some(state.clone()), at);
                Interval::truth(fails.is_some(), holds.is_some()).into()
            }
            node if node.operands().any(|operand| value(operand).is_empty()) => Bounds::EMPTY,
            _ => self.anything(Type::INT),
        }
    }

    fn apply(&self, left: Bounds, op: ArithOp, right: Bounds) -> Bounds {
        let exact = left.apply(op, right);
        if self.wraps && !exact.is_empty() {
            left.to_wrapping().apply(op, right.to_wrapping()).into()
        } else {
            exact
        }
    }

    /// What is left of `state` where `test` holds, and where it does not.
    fn split(&self, test: ExprId, state: State, at: Place) -> [State; 2] {
        let logic = |op: LogicOp, left, right, state| {
            let decides = usize::from(!op.deciding_value());
            let mut first = self.split(left, state, at);
            let mut outcomes = self.split(right, first[1 - decides].take(), at);
            self.join(&mut outcomes[decides], &first[decides]);
            outcomes
        };
        let swapped = |[holds, fails]: [State; 2]| [fails, holds];
        match self.program.node(test) {
            Node::Bool(true) => [state, None],
            Node::Bool(false) => [None, state],
            Node::Number(inner) | Node::Checked(inner) => self.split(inner, state, at),
            Node::Not(inner) | Node::Primitive(Primitive::NOT, inner, _) => {
                swapped(self.split(inner, state, at))
            }
            Node::Logic(op, left, right) => logic(op, left, right, state),
            Node::Primitive(Primitive::AND, left, Some(right)) => logic(LogicOp::And, left, right, state),
            Node::Primitive(Primitive::OR, left, Some(right)) => logic(LogicOp::Or, left, right, state),
            Node::Var(flag) => self.split_by_flag(flag, state, at),
            Node::Compare(op @ (CompareOp::Ne | CompareOp::Eq), a, b)
                if let (Some(flag), Node::Num(0)) = (self.variable(a), self.program.node(b)) =>
            {
                let outcomes = self.split_by_flag(flag, state, at);
                if op == CompareOp::Ne { outcomes } else { swapped(outcomes) }
            }
            Node::Compare(op, a, b) => {
                let Some(state) = state else { return [None, None] };
                let [left, right] = [a, b].map(|side| self.value(side, &state, at));
                [op, op.negated()].map(Orders::from).map(|orders| {
                    let state = self.restrict(a, left.standing(orders, right), state.clone(), at)?;
                    self.restrict(b, right.standing(orders.swapped(), left), state, at)
                })
            }
            _ => [state.clone(), state],
        }
    }

    /// The same for the test `flag != 0`.
    fn split_by_flag(&self, flag: Var, state: State, at: Place) -> [State; 2] {
        let is_truth = |&(expr, _): &(ExprId, Place)| {
            self.program.type_of(flag) == Type::BOOL || matches!(self.program.node(expr), Node::Number(_))
        };
        let outcomes = match self.definition(flag, at).filter(is_truth) {
            Some((test, above)) => self.split(test, state, above),
            None => [state.clone(), state],
        };
        let [holds, fails] = outcomes;
        [(holds, CompareOp::Ne), (fails, CompareOp::Eq)].map(|(state, op)| {
            let mut state = state?;
            state[flag] = state[flag].standing(op.into(), Bounds::exactly(0));
            (!state[flag].is_empty()).then_some(state)
        })
    }

    /// What is left of `state` if `side` has one of these `values`. Only a variable is told so.
    fn restrict(&self, side: ExprId, values: Bounds, mut state: Environment<Bounds>, at: Place) -> State {
        let Some(var) = self.variable(side) else { return (!values.is_empty()).then_some(state) };
        state[var] = state[var].meet(values);
        match self.definition(var, at) {
            _ if state[var].is_empty() => None,
            // Bril's front ends copy a variable before each use.
            Some((source, above)) if self.program.is_bril() => self.restrict(source, values, state, above),
            _ => Some(state),
        }
    }

    fn variable(&self, expr: ExprId) -> Option<Var> {
        match self.program.node(expr) {
            Node::Var(var) => Some(var),
            Node::Checked(var) => self.variable(var),
            _ => None,
        }
    }

    /// What `var` has been given just above, if that would still give the same at the test. The test of a
    /// loop has other ways in.
    fn definition(&self, var: Var, at: Place) -> Option<(ExprId, Place)> {
        let program = self.program;
        if matches!(program.statement(at.test), Statement::While(_) | Statement::Until(_)) {
            return None;
        }
        let above = || {
            let all = std::iter::successors(at.test.previous(), |pos| pos.previous()).take(MAX_DISTANCE);
            all.map(|pos| (pos, program.statement(pos))).take_while(|(_, block)| block.is_plain())
        };
        let (written, Statement::Assign(target, expr)) =
            above().find(|&(_, block)| program.changes(block, var))?
        else {
            return None;
        };
        let mut is_intact =
            target == var && written < at.written && !program.has_effect(Statement::Assign(var, expr));
        for (_, block) in above().take_while(|&(pos, _)| pos >= written) {
            program.each_changed(block, |changed| is_intact &= !program.mentions(expr, changed));
        }
        is_intact.then_some((expr, Place { written, ..at }))
    }

    fn combine(&self, state: &mut State, other: &State, operator: impl Fn(Bounds, Bounds) -> Bounds) {
        match (state.as_mut(), other) {
            (Some(state), Some(other)) => {
                other.iter().for_each(|(var, &bounds)| state[var] = operator(state[var], bounds))
            }
            (None, _) => state.clone_from(other),
            _ => {}
        }
    }
}

fn has_bounds(of_type: Type) -> bool {
    of_type == Type::INT || of_type == Type::BOOL
}

impl Analysis for IntervalAnalysis<'_> {
    type State = State;

    const DIRECTION: Direction = Direction::Forward;
    const WIDENS: bool = true;

    fn bottom(&self) -> State {
        None
    }

    fn boundary(&self) -> State {
        let mut state = Environment::filled(Bounds::ALL, self.program.var_count());
        state.ids().for_each(|var| state[var] = self.anything(self.program.type_of(var)));
        Some(state)
    }

    fn join(&self, state: &mut State, other: &State) {
        self.combine(state, other, Bounds::join);
    }

    fn widen(&self, state: &mut State, newer: &State) {
        self.combine(state, newer, |old, new| match self.wraps {
            _ if old.join(new) == Interval::TRUTH.into() && self.program.is_bril() => old.join(new),
            true => old.to_wrapping().widen(new.to_wrapping()).into(),
            false => old.widen(new),
        });
    }

    fn narrow(&self, state: &mut State, newer: &State) {
        if state.is_some() {
            self.combine(state, newer, |old, new| match self.wraps {
                true => old.to_wrapping().narrow(new.to_wrapping()).into(),
                false => old.narrow(new),
            });
        }
        state.take_if(|state| newer.is_none() || state.iter().any(|(_, bounds)| bounds.is_empty()));
    }

    fn transfer_block(&self, state: &mut State, pos: Pos, block: Statement) {
        let (program, at) = (self.program, Place { test: pos, written: pos });
        if let Statement::Assert(test) | Statement::Assume(test) = block {
            [*state, _] = self.split(test, state.take(), at);
        } else if let Some(known) = state.as_mut().filter(|_| !block.is_test()) {
            let value = block.expr().map(|a| self.value(a, known, at));
            program.each_changed(block, |x| known[x] = self.anything(program.type_of(x)));
            match (block.defined(), value) {
                (_, Some(Bounds::EMPTY)) => *state = None,
                (Some(x), Some(value)) => known[x] = known[x].meet(value),
                _ => {}
            }
        }
    }

    fn behind_test(&self, state: &State, pos: Pos, holds: bool) -> Option<State> {
        let block = self.program.statement(pos);
        let [first, second] = self.split(block.expr()?, state.clone(), Place { test: pos, written: pos });
        Some(if holds != self.program.jumps_if_false(block) { first } else { second })
    }

    fn formula(&self, _: Pos, block: Statement) -> Option<Formula> {
        Some(match block {
            Statement::Assert(_) | Statement::Assume(_) => {
                refined(Piece::Argument, test_text(self.program, block), true)
            }
            _ => environment::formula(self.program, block, "[-inf,inf]"),
        })
    }

    fn state_of(&self, elements: &[Text]) -> Option<State> {
        if elements.is_empty() {
            return Some(None);
        }
        let mut state = self.describer.read(elements, self.boundary()?, |word, _| Bounds::read(word))?;
        state.ids().for_each(|var| state[var] = state[var].meet(self.anything(Type::INT)));
        Some(Some(state))
    }

    /// It has none.
    fn height(&self) -> usize {
        0
    }

    fn describe(&self, state: &State) -> Vec<Text> {
        state.as_ref().map(|state| self.describer.describe(state)).unwrap_or_default()
    }

    fn state_bytes(&self) -> usize {
        64 + 2 * size_of::<Bounds>() * self.program.var_count()
    }
}
