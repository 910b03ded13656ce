//! Symbolic values, hash-consed, so that equal ids are equal values.

use std::cell::Cell;
use std::ops::Index;

use hashbrown::HashMap;
use whilec_analysis::internal::Interval;
use whilec_frontend::{ArithOp, IdVec, Primitive, id_type};

use super::windows::Window;
use crate::inputs::{hash_name, mix};
use crate::machine::arithmetic;

/// How many stores a sample is followed back over.
const MAX_STORES_PASSED: usize = 512;
/// How many sums a pointer is followed through.
const MAX_SUMS_PASSED: usize = 256;

/// The name of the input that stands for an array of zeros. No variable has it.
const ZEROS: &str = "[0]";

id_type! {
    /// A symbolic value. An operand has a lower id than the whole.
    pub(super) Term
}

/// When a leaf gets its value: the number of its read or join in the walk, and 0 for an input.
/// Of the leaves that are in scope at one point, a later one is always set after an earlier one.
pub(super) type Time = u32;

/// Truth values are 1 and 0, so `not a` is `1 - a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// A zero divisor gives 0 here. Failure is accounted for apart from values.
    Arith(ArithOp),
    Less,
    Equal,
    And,
    /// A divisor that counts only under a condition: the right operand if the left holds, else 1.
    Guarded,
    /// An element of an array, an array with a pair of an index and a value stored in it, and a pair.
    /// What a call does to a variable is a store of something that is no pair.
    Load,
    Store,
    Pair,
    /// A heap after the `free` of a pointer.
    Freed,
    /// Whether a pointer is within a block that a heap has not freed.
    Allocated,
    /// Whether an array of Bril has a value at a pointer.
    Stored,
    /// An array, as far as the [`Window`] with this number shows it.
    Seen,
    /// With one operand, that is both. It gives 0 here where it fails.
    Primitive(Primitive),
    /// Whether that does not fail.
    Defined(Primitive),
    /// Whether a variable of Bril has been assigned.
    HasValue,
}

impl Op {
    pub const ADD: Op = Op::Arith(ArithOp::Add);
    pub const SUB: Op = Op::Arith(ArithOp::Sub);
    pub const MUL: Op = Op::Arith(ArithOp::Mul);

    /// The result, if the operands that are known decide it.
    pub fn fold(self, left: Option<i64>, right: Option<i64>) -> Option<i64> {
        Some(match (self, left, right) {
            (Op::And | Op::MUL, Some(0), _) | (Op::And | Op::MUL, _, Some(0)) => 0,
            (Op::Arith(op), Some(0), _) | (Op::Arith(op), _, Some(0)) if op.divides() => 0,
            (Op::Arith(ArithOp::Rem), _, Some(1 | -1)) => 0,
            (Op::Guarded, Some(0), _) => 1,
            (Op::Arith(op), Some(a), Some(b)) => arithmetic(op, a, b).unwrap_or(0),
            (Op::Less, Some(a), Some(b)) => (a < b).into(),
            (Op::Equal, Some(a), Some(b)) => (a == b).into(),
            (Op::And | Op::Guarded, Some(_), Some(b)) => b,
            (Op::Primitive(primitive), Some(a), Some(b)) => primitive.apply(a, b).unwrap_or(0),
            (Op::Defined(primitive), Some(a), Some(b)) => primitive.apply(a, b).is_some().into(),
            _ => return None,
        })
    }

    pub fn commutes(self) -> bool {
        matches!(self, Op::ADD | Op::MUL | Op::Equal | Op::And)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Num(i64),
    /// An input, or an integer that was read.
    Unknown,
    /// The value after a join: from the first arm or the second, or from before a loop or its body.
    Phi([Term; 2]),
    Apply(Op, Term, Term),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Info {
    pub kind: Kind,
    /// The time of its latest leaf.
    pub time: Time,
    /// Its value on one arbitrary path. Terms that differ here cannot be proved equal.
    pub sample: i64,
    /// For a truth value, a hash of the samples that it compares. That tells tests apart better than their one bit.
    pub gist: i64,
    /// A hash of how it is written, with each φ taken for its variable's name.
    pub look: u32,
    /// If it is another term plus constants, that term. The samples of the two then differ by their sum.
    base: Option<Term>,
}

/// What an `alloc` has given.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub length: Option<i64>,
    /// Whether only one of the programs has it.
    pub is_lone: bool,
}

/// `sample`, `gist` and `look` only steer the search for a proof. No conclusion rests on their values.
#[derive(Default)]
pub(super) struct Terms {
    infos: IdVec<Term, Info>,
    known: HashMap<Kind, Term>,
    inputs: HashMap<String, Term>,
    /// The φs whose values are known to lie within an interval.
    bounds: HashMap<Term, Interval>,
    /// For each time from 1, whether it is that of a join.
    is_join: Vec<bool>,
    blocks: HashMap<Term, Block>,
    windows: Vec<Window>,
    window_numbers: HashMap<Window, usize>,
    /// Whether arrays are compared through windows, and if so, whether their cells may have no value.
    pub window_gaps: Option<bool>,
    /// Whether two sums are split into their operands only if those also look alike.
    pub regroups_sums: bool,
    /// How many facts have been looked at to find the ranges of terms.
    pub facts_read: Cell<usize>,
}

impl Terms {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Term> + use<> {
        self.infos.ids()
    }

    pub fn len(&self) -> usize {
        self.infos.len()
    }

    pub fn is_join(&self, time: Time) -> bool {
        time > 0 && self.is_join[time as usize - 1]
    }

    pub fn next_join(&mut self) -> Time {
        self.is_join.push(true);
        self.is_join.len() as Time
    }

    pub fn constant(&self, term: Term) -> Option<i64> {
        if let Kind::Num(value) = self[term].kind { Some(value) } else { None }
    }

    pub fn num(&mut self, value: i64) -> Term {
        self.intern(Info {
            kind: Kind::Num(value),
            time: 0,
            sample: value,
            gist: value,
            look: mix(0, value as u64) as u32,
            base: None,
        })
    }

    pub fn input(&mut self, name: &str) -> Term {
        let hash = hash_name(name);
        let info = Info {
            kind: Kind::Unknown,
            time: 0,
            sample: hash as i64,
            gist: hash as i64,
            look: hash as u32,
            base: None,
        };
        *self.inputs.entry_ref(name).or_insert_with(|| self.infos.push(info))
    }

    /// What a declared array starts as.
    pub fn zeros(&mut self) -> Term {
        self.input(ZEROS)
    }

    fn is_zeros(&self, array: Term) -> bool {
        self[array].kind == Kind::Unknown && self.inputs.get(ZEROS) == Some(&array)
    }

    /// What a variable of Bril holds until it is assigned, and what `undef` gives. No input has this name.
    pub fn no_value(&mut self) -> Term {
        self.input("[]")
    }

    /// Only a φ can be a value in one run and none in another.
    pub fn has_value(&mut self, term: Term) -> Term {
        let is_assigned = term != self.no_value();
        match self[term].kind {
            Kind::Phi(_) => self.apply(Op::HasValue, term, term),
            _ => self.num(is_assigned.into()),
        }
    }

    pub fn read(&mut self) -> Term {
        self.is_join.push(false);
        let time = self.is_join.len() as Time;
        let hash = mix(1, time.into());
        self.infos.push(Info {
            kind: Kind::Unknown,
            time,
            sample: hash as i64,
            gist: hash as i64,
            look: hash as u32,
            base: None,
        })
    }

    /// The φ of the variable `name` at `time`. Its sample is that of the operand `sampled`.
    pub fn phi(&mut self, time: Time, name: &str, operands: [Term; 2], sampled: usize) -> Term {
        let sampled = self[operands[sampled]];
        self.infos.push(Info {
            kind: Kind::Phi(operands),
            time,
            look: hash_name(name) as u32,
            base: None,
            ..sampled
        })
    }

    /// Notes that `phi` always has one of these values.
    pub fn set_bounds(&mut self, phi: Term, bounds: Interval) {
        if bounds != Interval::ALL {
            self.bounds.insert(phi, bounds);
        }
    }

    /// What `term` lies within, whatever its operands are.
    pub fn bounds(&self, term: Term) -> Interval {
        self.constant(term)
            .map(Interval::exactly)
            .or(self.bounds.get(&term).copied())
            .unwrap_or(Interval::ALL)
    }

    /// Tells the φ at a loop's head what a trip brings back.
    pub fn close_loop(&mut self, phi: Term, from_body: Term) {
        if let Kind::Phi(operands) = &mut self.infos[phi].kind {
            operands[1] = from_body;
        }
    }

    pub fn not(&mut self, test: Term) -> Term {
        let one = self.num(1);
        self.apply(Op::SUB, one, test)
    }

    /// The operand of `test`, if that is `1 - a`.
    pub fn negated(&self, test: Term) -> Option<Term> {
        let Kind::Apply(Op::SUB, one, inner) = self[test].kind else { return None };
        (self.constant(one) == Some(1)).then_some(inner)
    }

    fn is_truth_value(&self, term: Term) -> bool {
        matches!(
            self[self.negated(term).unwrap_or(term)].kind,
            Kind::Apply(Op::Less | Op::Equal | Op::And, ..)
        )
    }

    pub fn apply(&mut self, op: Op, left: Term, right: Term) -> Term {
        if let Some(simpler) = self.simpler(op, left, right) {
            return simpler;
        }
        let (a, b) = (self[left], self[right]);
        let combine = |x: u64, y: u64| if op.commutes() { mix(x.min(y), x.max(y)) } else { mix(x, y) };
        let hash = |x: i64, y: i64| mix(combine(x as u64, y as u64), u64::from(op == Op::Less)) as i64;
        let sample = match op {
            Op::Load => match self.sampled_cell(left, right) {
                Ok(value) => self[value].sample,
                Err(Some(array)) if self.is_zeros(array) => 0,
                Err(source) => hash(source.map_or(0, |source| self[source].sample), b.sample),
            },
            // These are looked for by their pointers.
            Op::Allocated | Op::Stored => hash((op == Op::Stored).into(), b.sample),
            Op::Seen => 0,
            // Two divisors that are 1 need not be alike.
            Op::Guarded | Op::Defined(_) => hash(a.sample, b.sample),
            _ => op.fold(Some(a.sample), Some(b.sample)).unwrap_or_else(|| hash(a.sample, b.sample)),
        };
        let gist = match op {
            Op::Less | Op::Equal if a.sample == b.sample => sample,
            Op::Equal => hash(a.sample.wrapping_sub(b.sample), b.sample.wrapping_sub(a.sample)),
            Op::Less | Op::Primitive(_) => hash(a.sample, b.sample),
            Op::And => hash(a.gist, b.gist),
            Op::SUB if a.kind == Kind::Num(1) => 1i64.wrapping_sub(b.gist),
            _ => sample,
        };
        let (kind, look) = (Kind::Apply(op, left, right), combine(a.look.into(), b.look.into()) as u32);
        let base = match (op, a.kind, b.kind) {
            (Op::ADD | Op::SUB, _, Kind::Num(_)) => a.base.or(Some(left)),
            (Op::ADD, Kind::Num(_), _) => b.base.or(Some(right)),
            _ => None,
        };
        self.intern(Info { kind, time: a.time.max(b.time), sample, gist, look, base })
    }

    /// A smaller term that equals `left op right`, if one is plain to see.
    fn simpler(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let (a, b) = (self.constant(left), self.constant(right));
        Some(match (op, a, b) {
            _ if let Some(value) = op.fold(a, b) => self.num(value),
            (Op::And | Op::Guarded, Some(_), _) | (Op::ADD, Some(0), _) | (Op::MUL, Some(1), _) => right,
            (Op::And, _, Some(_)) | (Op::ADD | Op::SUB, _, Some(0)) => left,
            (Op::Load, ..) => return self.plain_cell(left, right),
            (Op::MUL | Op::Arith(ArithOp::Div), _, Some(1)) => left,
            (Op::And, ..) if left == right => left,
            (Op::SUB | Op::Less | Op::Equal, ..) if left == right => self.num((op == Op::Equal).into()),
            (Op::Equal, _, Some(0)) if self.is_truth_value(left) => self.not(left),
            (Op::Equal, _, Some(0)) if let Kind::Apply(Op::SUB, x, y) = self[left].kind => {
                self.apply(op, x, y)
            }
            (Op::SUB, ..)
                if let Kind::Apply(Op::SUB, x, y) = self[right].kind
                    && x == left =>
            {
                y
            }
            _ => return None,
        })
    }

    /// The older array, the index and the value, if `array` is the result of a store.
    pub fn latest_store(&self, array: Term) -> Option<[Term; 3]> {
        let Kind::Apply(Op::Store, older, pair) = self[array].kind else { return None };
        let Kind::Apply(Op::Pair, index, value) = self[pair].kind else { return None };
        Some([older, index, value])
    }

    /// What `array` has at `index`, if the stores before that are plainly to it or to other cells.
    fn plain_cell(&mut self, mut array: Term, index: Term) -> Option<Term> {
        let ((base, offset), root) = (self.base_and_offset(index), self.root(index));
        for _ in 0..MAX_STORES_PASSED {
            let Some([older, stored_at, value]) = self.latest_store(array) else { break };
            match self.base_and_offset(stored_at) {
                same if same == (base, offset) => return Some(value),
                (other, _) if other == base || self.are_different_blocks(root, self.root(stored_at)) => {
                    array = older
                }
                _ => break,
            }
        }
        self.is_zeros(array).then(|| self.num(0))
    }

    /// Whether two pointers that are in scope together are apart, since one is a block that is newer than the other.
    pub fn are_different_blocks(&self, a: Term, b: Term) -> bool {
        let (old, new) = if self[a].time < self[b].time { (a, b) } else { (b, a) };
        self[old].time < self[new].time && self.block(new).is_some()
    }

    /// The older value and the change, if `value` is what a call has left of a global.
    pub fn latest_call(&self, value: Term) -> Option<[Term; 2]> {
        let Kind::Apply(Op::Store, older, change) = self[value].kind else { return None };
        (self[change].kind == Kind::Unknown).then_some([older, change])
    }

    /// `term` as another plus a constant. There is no other if it is a constant.
    #[inline]
    pub fn base_and_offset(&self, term: Term) -> (Option<Term>, i64) {
        match self[term] {
            Info { kind: Kind::Num(value), .. } => (None, value),
            Info { base: Some(base), sample, .. } => (Some(base), sample.wrapping_sub(self[base].sample)),
            _ => (Some(term), 0),
        }
    }

    /// `pointer` without the numbers that have been added to it.
    pub fn root(&self, mut pointer: Term) -> Term {
        for _ in 0..MAX_SUMS_PASSED {
            let Kind::Apply(Op::ADD, inner, _) = self[pointer].kind else { break };
            pointer = inner;
        }
        pointer
    }

    /// A pointer to the start of a new `block`.
    pub fn new_block(&mut self, block: Block) -> Term {
        let pointer = self.read();
        self.blocks.insert(pointer, block);
        pointer
    }

    /// The block that `pointer` is the start of.
    pub fn block(&self, pointer: Term) -> Option<Block> {
        self.blocks.get(&pointer).copied()
    }

    /// The start of a block and that block, if `pointer` is at a constant place within it.
    pub fn block_around(&self, pointer: Term) -> Option<(Term, Block)> {
        let (start, offset) = self.base_and_offset(pointer);
        let block = self.block(start?)?;
        (0..block.length?).contains(&offset).then_some((start?, block))
    }

    pub fn is_in_lone_block(&self, pointer: Term) -> bool {
        !self.blocks.is_empty() && self.block(self.root(pointer)).is_some_and(|block| block.is_lone)
    }

    /// Two terms that are equal if the `arrays` agree within `window`.
    pub fn seen_through(&mut self, window: Window, arrays: [Term; 2]) -> [Term; 2] {
        let number = *self.window_numbers.entry(window).or_insert_with_key(|window| {
            self.windows.push(window.clone());
            self.windows.len() - 1
        });
        let number = self.num(number as i64);
        arrays.map(|array| self.apply(Op::Seen, array, number))
    }

    /// The inverse of that.
    pub fn as_seen(&self, terms: [Term; 2]) -> Option<(Window, [Term; 2])> {
        let [Kind::Apply(Op::Seen, a, number), Kind::Apply(Op::Seen, b, _)] =
            terms.map(|term| self[term].kind)
        else {
            return None;
        };
        Some((self.windows[self.constant(number)? as usize].clone(), [a, b]))
    }

    /// On the path that the samples follow: the value last stored at `index`, or else the array before all stores,
    /// or what the latest call has done to it.
    fn sampled_cell(&self, mut array: Term, index: Term) -> Result<Term, Option<Term>> {
        for _ in 0..MAX_STORES_PASSED {
            array = match (self.latest_store(array), self[array].kind) {
                (Some([_, stored_at, value]), _) if self[stored_at].sample == self[index].sample => {
                    return Ok(value);
                }
                (Some([older, ..]), _) => older,
                (_, Kind::Apply(Op::Store, older, _)) if self.is_in_lone_block(index) => older,
                (_, Kind::Apply(Op::Store, _, change)) => return Err(Some(change)),
                (_, Kind::Phi([first, _])) if self[first].sample == self[array].sample => first,
                (_, Kind::Phi([_, second])) => second,
                _ => return Err(Some(array)),
            };
        }
        Err(None)
    }

    fn intern(&mut self, info: Info) -> Term {
        *self.known.entry(info.kind).or_insert_with(|| self.infos.push(info))
    }
}

impl Index<Term> for Terms {
    type Output = Info;

    fn index(&self, term: Term) -> &Info {
        &self.infos[term]
    }
}
