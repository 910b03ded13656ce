//! What the search for a difference draws its inputs from.

use std::collections::BTreeSet;
use std::sync::Arc;

use whilec_frontend::{ExprId, Id, Node, Program, Type};

use crate::Inputs;
use crate::inputs::{hash_name, mix};

/// The floats on which laws of algebra fail.
const ODD_FLOATS: [f64; 16] = [
    -0.0,
    0.0,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN,
    f64::MIN_POSITIVE,
    5e-324,
    1e16,
    -1e16,
    1e200,
    1e-200,
    0.1,
    1.0 / 3.0,
    1.0,
];

const ODD_CHARACTERS: [char; 6] = ['A', 'z', '0', '~', 'é', '😀'];

pub(crate) struct Pools<'a> {
    first: &'a Program,
    integers: Vec<Arc<[i64]>>,
    floats: Vec<i64>,
    characters: Vec<i64>,
}

impl<'a> Pools<'a> {
    pub fn of(programs: &'a [Program; 2]) -> Self {
        let written = |of_type| programs.iter().flat_map(move |program| literals(program, of_type));
        let near_float = |value: i64| {
            let value = f64::from_bits(value as u64);
            [value, value.next_up(), value.next_down(), -value].map(bits)
        };
        // A NUL cannot stand on a command line.
        let near_character = written(Type::CHAR).flat_map(|code| [code, code - 1, code + 1]);
        let characters = near_character.filter(|&code| code > 0 && char::from_u32(code as u32).is_some());
        Pools {
            first: &programs[0],
            integers: integer_pools(programs),
            floats: written(Type::FLOAT).flat_map(near_float).chain(ODD_FLOATS.map(bits)).collect(),
            characters: characters.chain(ODD_CHARACTERS.map(|c| c as i64)).collect(),
        }
    }

    /// The inputs of the run with this number. The plainest come first.
    pub fn inputs(&self, seed: u64) -> Inputs {
        let (round, pool) = (seed as usize / self.integers.len(), seed as usize % self.integers.len());
        let mut inputs = Inputs::drawn(seed, self.integers[pool].clone());
        if seed == 0 {
            inputs.values.extend(self.first.usual_arguments().into_iter().flatten().flatten());
        }
        if round % 2 == 1 {
            for var in self.first.arguments() {
                let pool = match self.first.type_of(var) {
                    Type::FLOAT => &self.floats,
                    Type::CHAR => &self.characters,
                    _ => continue,
                };
                let name = self.first.name(var);
                inputs
                    .values
                    .insert(name.into(), pool[(mix(seed, hash_name(name)) % pool.len() as u64) as usize]);
            }
        }
        inputs
    }
}

fn bits(value: f64) -> i64 {
    value.to_bits() as i64
}

fn nodes(program: &Program) -> impl Iterator<Item = Node> {
    program.bodies().flat_map(|body| (0..body.expr_count()).map(|index| body.node(ExprId::new(index))))
}

fn literals(program: &Program, wanted: Type) -> BTreeSet<i64> {
    let literal = |node| match node {
        Node::Num(value) if wanted == Type::INT => Some(value),
        Node::Const(of_type, value) if of_type == wanted => Some(value),
        _ => None,
    };
    nodes(program).filter_map(literal).collect()
}

/// Small numbers, the programs' own constants, and extremes.
fn integer_pools(programs: &[Program; 2]) -> Vec<Arc<[i64]>> {
    let [first, second] = programs.each_ref().map(|program| literals(program, Type::INT));
    let around =
        |&value: &i64| [value, value, value.wrapping_add(1), value.wrapping_sub(1), value.wrapping_neg()];
    let constants: Vec<i64> = first.union(&second).flat_map(around).collect();
    let changed: Vec<i64> = first.symmetric_difference(&second).flat_map(around).collect();
    // What solves `x + 3 = 100` or `x * 7 = 91`.
    let large: Vec<i64> = (&first | &second).into_iter().rev().take(12).collect();
    let combine = |(&a, &b): (&i64, &i64)| {
        [a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b), a.checked_div(b).unwrap_or(0)]
    };
    let mut combined: Vec<i64> =
        large.iter().flat_map(|a| large.iter().map(move |b| (a, b))).flat_map(combine).collect();
    combined.extend(large.iter().filter_map(|value| value.checked_isqrt()));
    let small = || -3..=3;
    let mut extremes =
        vec![i64::MIN, i64::MIN + 1, i64::MAX, i64::MAX - 1, -1, 1 << 31, 1 << 32, 1 << 62, -(1 << 32)];
    let makes_floats =
        |node| matches!(node, Node::Primitive(primitive, ..) if primitive.name() == "bits2float");
    if programs.iter().flat_map(nodes).any(makes_floats) {
        extremes.extend(ODD_FLOATS.map(bits));
    }
    vec![
        (0..=3).collect(),
        small().collect(),
        (1..=12).collect(),
        small().chain(constants.iter().copied()).collect(),
        (-20..=20).collect(),
        small().chain(extremes.clone()).collect(),
        small().chain(changed).collect(),
        (-1..=1).collect(),
        (-100..=200).collect(),
        small().chain(constants).chain(extremes).chain(combined).collect(),
    ]
}
