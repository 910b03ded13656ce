//! `const`: constant propagation.

use std::fmt;

use whilec_frontend::{ArithOp, CompareOp, ExprId, Node, Pos, Program, Statement, Type, Var};

use super::environment::{self, Describer, Environment};
use crate::{Analysis, Direction, Formula, Text};

/// What is known of a value: `Undef` ⊑ any one `Known` ⊑ `Nac`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// No value has reached this point.
    Undef,
    /// Always this value.
    Known(i64),
    /// Not a constant.
    Nac,
}

use Constant::{Known, Nac, Undef};

impl Constant {
    /// The least upper bound.
    pub fn join(self, other: Constant) -> Constant {
        match (self, other) {
            (Undef, value) | (value, Undef) => value,
            _ if self == other => self,
            _ => Nac,
        }
    }

    /// The value of `self op right`.
    pub fn apply(self, op: ArithOp, right: Constant) -> Constant {
        match (self, right) {
            (Nac, _) | (_, Nac) => Nac,
            (_, Known(0)) if op.divides() => Nac,
            (Undef, _) | (_, Undef) => Undef,
            (Known(left), Known(right)) => Known(match op {
                ArithOp::Add => left.wrapping_add(right),
                ArithOp::Sub => left.wrapping_sub(right),
                ArithOp::Mul => left.wrapping_mul(right),
                ArithOp::Div => left.wrapping_div(right),
                ArithOp::Rem => left.wrapping_rem(right),
            }),
        }
    }

    /// The value of any other `operator`, which gives `None` where it fails.
    pub(crate) fn combine(self, right: Constant, operator: impl Fn(i64, i64) -> Option<i64>) -> Constant {
        match (self, right) {
            (Nac, _) | (_, Nac) => Nac,
            (Undef, _) | (_, Undef) => Undef,
            (Known(left), Known(right)) => operator(left, right).map_or(Nac, Known),
        }
    }

    /// As a table shows it for a variable of the type `own`.
    pub(crate) fn show(self, of_type: Type) -> String {
        if let Known(value) = self { of_type.literal(value) } else { self.to_string() }
    }

    /// The value that `block` gives its variable. `value_of` is asked once for each occurrence of
    /// a variable, from left to right.
    pub(crate) fn assigned_by(
        program: &Program,
        block: Statement,
        mut value_of: impl FnMut(Var) -> Constant,
    ) -> Constant {
        block.expr().map_or(Nac, |expr| evaluate(program, expr, &mut value_of))
    }
}

fn evaluate(program: &Program, expr: ExprId, value_of: &mut impl FnMut(Var) -> Constant) -> Constant {
    match program.node(expr) {
        Node::Num(value) | Node::Const(_, value) => Known(value),
        Node::Primitive(primitive, a, b) => {
            let (a, b) = (evaluate(program, a, value_of), b.map(|b| evaluate(program, b, value_of)));
            a.combine(b.unwrap_or(a), |a, b| primitive.apply(a, b))
        }
        Node::Var(var) => value_of(var),
        Node::Neg(a) => Known(0).apply(ArithOp::Sub, evaluate(program, a, value_of)),
        Node::Arith(op, a, b) => evaluate(program, a, value_of).apply(op, evaluate(program, b, value_of)),
        Node::Bool(value) => Known(value.into()),
        Node::Number(inner) | Node::Checked(inner) => evaluate(program, inner, value_of),
        Node::Not(test) => Known(1).apply(ArithOp::Sub, evaluate(program, test, value_of)),
        Node::Compare(op, a, b) => evaluate(program, a, value_of)
            .combine(evaluate(program, b, value_of), |a, b| Some(holds(op, a, b).into())),
        Node::Logic(op, a, b) => {
            let deciding = i64::from(op.deciding_value());
            evaluate(program, a, value_of)
                .combine(evaluate(program, b, value_of), |a, b| Some(if a == deciding { a } else { b }))
        }
        // The whole is then NAC, so the variables that are not asked for make no difference.
        _ => Nac,
    }
}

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

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Undef => f.write_str("UNDEF"),
            Known(value) => write!(f, "{value}"),
            Nac => f.write_str("NAC"),
        }
    }
}

/// Which variables have the same value on every path. The transfer functions are monotone but not
/// distributive, so the fixed point can be less precise than the meet over all paths.
///
/// ```text
/// entry(l) = ⊔ exit(l')  over the predecessors l', and NAC for every variable at the start
///
/// exit(x := a) = entry[x ↦ the value of a in entry]
/// exit(read x) = entry[x ↦ NAC]
/// ```
pub struct ConstantPropagation<'a> {
    program: &'a Program,
    describer: Describer<Constant>,
    start: Constant,
    has_unknown_parameters: bool,
}

impl<'a> ConstantPropagation<'a> {
    /// The analysis of `program`, with every variable at `start`. Any variable may be an input, so
    /// only [`Constant::Nac`] is true of all runs.
    pub fn new(program: &'a Program, start: Constant) -> Self {
        Self {
            program,
            describer: Describer::new(program, Constant::show),
            start,
            has_unknown_parameters: false,
        }
    }

    /// That of a function of Bril, where only the parameters start with a value.
    pub(crate) fn from_parameters(program: &'a Program) -> Self {
        Self { has_unknown_parameters: true, ..Self::new(program, Undef) }
    }
}

impl Analysis for ConstantPropagation<'_> {
    type State = Environment<Constant>;

    const DIRECTION: Direction = Direction::Forward;

    fn bottom(&self) -> Self::State {
        Environment::filled(Undef, self.program.var_count())
    }

    fn boundary(&self) -> Self::State {
        let mut state = Environment::filled(self.start, self.program.var_count());
        if let Some(head) = self.program.signature().filter(|_| self.has_unknown_parameters) {
            for &parameter in &head.parameters {
                state[parameter] = Nac;
            }
        }
        state
    }

    fn join(&self, state: &mut Self::State, other: &Self::State) {
        environment::join(state, other, Constant::join);
    }

    fn transfer_block(&self, state: &mut Self::State, _: Pos, block: Statement) {
        let assigned = block.defined().map(|x| (x, Constant::assigned_by(self.program, block, |y| state[y])));
        self.program.each_changed(block, |x| state[x] = Nac);
        assigned.into_iter().for_each(|(x, value)| state[x] = value);
    }

    fn formula(&self, _: Pos, block: Statement) -> Option<Formula> {
        Some(environment::formula(self.program, block, "NAC"))
    }

    fn state_of(&self, elements: &[Text]) -> Option<Self::State> {
        self.describer.read(elements, self.boundary(), |word, of_type| match word {
            "NAC" => Some(Nac),
            "UNDEF" => Some(Undef),
            _ => of_type.read(word.trim_matches('\'')).map(Known),
        })
    }

    fn height(&self) -> usize {
        2 * self.describer.variable_count()
    }

    fn describe(&self, state: &Self::State) -> Vec<Text> {
        self.describer.describe(state)
    }

    fn state_bytes(&self) -> usize {
        64 + 2 * size_of::<Constant>() * self.program.var_count()
    }
}
