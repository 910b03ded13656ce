//! `sign`: detection of signs.

use std::fmt;

use whilec_frontend::{ArithOp, ExprId, Node, Pos, Program, Statement, Type};

use super::environment::{self, Describer, Environment};
use crate::{Analysis, Direction, Formula, Text};

/// A subset of {-, 0, +}.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signs(u8);

impl Signs {
    const NONE: Signs = Signs(0);
    const ANY: Signs = Signs(0b111);

    fn of(value: i64) -> Signs {
        Signs(1 << (value.signum() + 1))
    }

    fn union(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }

    /// The members, as -1, 0 and 1.
    fn members(self) -> impl Iterator<Item = i64> {
        (-1..=1).filter(move |&sign| self.0 & Signs::of(sign).0 != 0)
    }

    fn apply(self, op: ArithOp, right: Signs) -> Signs {
        let pairs = self.members().flat_map(|a| right.members().map(move |b| (a, b)));
        pairs.map(|(a, b)| rule(op, a, b)).fold(Signs::NONE, Signs::union)
    }
}

/// The rule of signs, for unbounded integers.
fn rule(op: ArithOp, a: i64, b: i64) -> Signs {
    match op {
        ArithOp::Add if a * b < 0 => Signs::ANY,
        ArithOp::Add => Signs::of(a + b),
        ArithOp::Sub => rule(ArithOp::Add, a, -b),
        ArithOp::Mul => Signs::of(a * b),
        ArithOp::Div | ArithOp::Rem if b == 0 => Signs::NONE,
        // 1 / 2 and 2 % 2 are 0.
        ArithOp::Div => Signs::of(a * b).union(Signs::of(0)),
        ArithOp::Rem => Signs::of(a).union(Signs::of(0)),
    }
}

impl fmt::Display for Signs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbols: Vec<&str> = self.members().map(|sign| ["-", "0", "+"][(sign + 1) as usize]).collect();
        write!(f, "{{{}}}", symbols.join(","))
    }
}

/// The signs that each variable can have. Real integers wrap, so no pass may rely on it.
///
/// ```text
/// entry(l) = ∪ exit(l')  over the predecessors l', and {-,0,+} for every variable at the start
///
/// exit(x := a) = entry[x ↦ the signs of a in entry]
/// exit(read x) = entry[x ↦ {-,0,+}]
/// ```
pub struct DetectionOfSigns<'a> {
    program: &'a Program,
    describer: Describer<Signs>,
}

impl<'a> DetectionOfSigns<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self { program, describer: Describer::new(program, |signs, _| signs.to_string()) }
    }

    fn signs(&self, expr: ExprId, state: &Environment<Signs>) -> Signs {
        match self.program.node(expr) {
            Node::Num(value) | Node::Const(Type::INT | Type::BOOL, value) => Signs::of(value),
            Node::Checked(var) => self.signs(var, state),
            Node::Var(var) => state[var],
            Node::Neg(a) => Signs::of(0).apply(ArithOp::Sub, self.signs(a, state)),
            Node::Arith(op, a, b) => self.signs(a, state).apply(op, self.signs(b, state)),
            Node::Number(_) => Signs::of(0).union(Signs::of(1)),
            _ => Signs::ANY,
        }
    }
}

impl Analysis for DetectionOfSigns<'_> {
    type State = Environment<Signs>;

    const DIRECTION: Direction = Direction::Forward;

    fn bottom(&self) -> Self::State {
        Environment::filled(Signs::NONE, self.program.var_count())
    }

    fn boundary(&self) -> Self::State {
        Environment::filled(Signs::ANY, self.program.var_count())
    }

    fn join(&self, state: &mut Self::State, other: &Self::State) {
        environment::join(state, other, Signs::union);
    }

    fn transfer_block(&self, state: &mut Self::State, _: Pos, block: Statement) {
        let assigned = block.defined().zip(block.expr()).map(|(x, a)| (x, self.signs(a, state)));
        self.program.each_changed(block, |x| state[x] = Signs::ANY);
        assigned.into_iter().for_each(|(x, signs)| state[x] = signs);
    }

    fn formula(&self, _: Pos, block: Statement) -> Option<Formula> {
        Some(environment::formula(self.program, block, "{-,0,+}"))
    }

    fn state_of(&self, elements: &[Text]) -> Option<Self::State> {
        let read = |word: &str, _| (0..=Signs::ANY.0).map(Signs).find(|signs| signs.to_string() == word);
        self.describer.read(elements, self.boundary(), read)
    }

    fn height(&self) -> usize {
        3 * self.describer.variable_count()
    }

    fn describe(&self, state: &Self::State) -> Vec<Text> {
        self.describer.describe(state)
    }

    fn state_bytes(&self) -> usize {
        64 + 2 * self.program.var_count()
    }
}
