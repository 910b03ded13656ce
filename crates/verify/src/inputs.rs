//! A value for every variable and every `read`, which any number of programs can be run on.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use whilec_frontend::{Program, Type};

use crate::{Output, World};

/// The inputs of a run. What is not given is drawn from a pool, by the seed and the variable's name
/// or the number of the `read`, so that it does not depend on the order in which a run asks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inputs {
    /// The given starting values. That of a cell has a name like `a[3]`.
    pub values: BTreeMap<String, i64>,
    /// The given integers for the first `read`s.
    pub reads: Vec<i64>,
    seed: u64,
    pool: Arc<[i64]>,
}

impl Inputs {
    /// Inputs that are all drawn from `pool`, or are 0 if it is empty.
    pub fn drawn(seed: u64, pool: impl Into<Arc<[i64]>>) -> Inputs {
        Inputs { values: BTreeMap::new(), reads: Vec::new(), seed, pool: pool.into() }
    }

    /// The starting value of the variable `name`.
    pub fn value(&self, name: &str) -> i64 {
        self.values.get(name).copied().unwrap_or_else(|| self.draw(hash_name(name)))
    }

    /// The starting value of a cell of an array that is not declared.
    pub fn cell(&self, array: &str, index: i64) -> i64 {
        let given = (!self.values.is_empty()).then(|| self.values.get(&cell_name(array, index))).flatten();
        given.copied().unwrap_or_else(|| self.draw(mix(hash_name(array), index as u64)))
    }

    /// The integer for the `read` that has `earlier` others before it.
    pub fn read(&self, earlier: usize) -> i64 {
        self.reads.get(earlier).copied().unwrap_or_else(|| self.draw(earlier as u64))
    }

    /// The same, but what is drawn for an argument of Bril's `main` is made a value of its type.
    pub fn suited_to(&self, program: &Program) -> Cow<'_, Inputs> {
        let mut suited = Cow::Borrowed(self);
        for var in program.arguments().into_iter().filter(|&var| !self.values.contains_key(program.name(var)))
        {
            let drawn = self.value(program.name(var));
            let value = match program.type_of(var) {
                Type::BOOL => drawn & 1,
                Type::FLOAT => (drawn as f64 / 2.0).to_bits() as i64,
                Type::CHAR => 'a' as i64 + drawn.rem_euclid(26),
                _ => continue,
            };
            suited.to_mut().values.insert(program.name(var).into(), value);
        }
        suited
    }

    /// A world with these inputs, which throws the output away.
    pub fn silent_world(&self) -> impl World {
        Silent { inputs: self, reads: 0 }
    }

    fn draw(&self, key: u64) -> i64 {
        mix(self.seed, key).checked_rem(self.pool.len() as u64).map_or(0, |index| self.pool[index as usize])
    }
}

/// What a cell is called among inputs and results: `a[3]`.
pub fn cell_name(array: &str, index: i64) -> String {
    format!("{array}[{index}]")
}

/// The index in `cell`, if that is the [name](cell_name) of a cell of `array`.
#[doc(hidden)]
pub fn cell_index(array: &str, cell: &str) -> Option<i64> {
    cell.strip_prefix(array)?.strip_prefix('[')?.strip_suffix(']')?.parse().ok()
}

/// The variable that `input` is or is a [cell](cell_name) of, and whether it is a cell.
#[doc(hidden)]
pub fn variable_of(input: &str) -> (&str, bool) {
    input.split_once('[').map_or((input, false), |(array, _)| (array, true))
}

/// A hash that is the same in every run and on every machine.
pub(crate) fn mix(left: u64, right: u64) -> u64 {
    let scramble = |value: u64| {
        let product = u128::from(value ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    scramble(scramble(left).wrapping_add(right))
}

pub(crate) fn hash_name(name: &str) -> u64 {
    name.bytes().fold(1, |hash, byte| mix(hash, byte.into()))
}

struct Silent<'a> {
    inputs: &'a Inputs,
    reads: usize,
}

impl World for Silent<'_> {
    fn input(&mut self, name: &str) -> Option<i64> {
        Some(self.inputs.value(name))
    }

    fn cell(&mut self, array: &str, index: i64) -> i64 {
        self.inputs.cell(array, index)
    }

    fn read(&mut self) -> Option<i64> {
        self.reads += 1;
        Some(self.inputs.read(self.reads - 1))
    }

    fn print(&mut self, _: Output<'_>) {}

    fn ignores_output(&self) -> bool {
        true
    }
}
