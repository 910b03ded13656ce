//! The operators of Bril on truth values, floats and characters: one table for the reader, the
//! folder, the interpreter and the prover.

use crate::Type;

/// An operator whose value hangs on its operands alone. No law of algebra is applied to floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Primitive(u8);

struct Row {
    name: &'static str,
    operands: &'static [Type],
    result: Type,
    apply: fn(i64, i64) -> Option<i64>,
}

const fn row(
    name: &'static str,
    operands: &'static [Type],
    result: Type,
    apply: fn(i64, i64) -> Option<i64>,
) -> Row {
    Row { name, operands, result, apply }
}

const BOOLS: &[Type] = &[Type::BOOL; 2];
const FLOATS: &[Type] = &[Type::FLOAT; 2];
const CHARS: &[Type] = &[Type::CHAR; 2];

const TABLE: &[Row] = &[
    row("not", &[Type::BOOL], Type::BOOL, |a, _| Some(1 - a)),
    row("and", BOOLS, Type::BOOL, |a, b| Some(a & b)),
    row("or", BOOLS, Type::BOOL, |a, b| Some(a | b)),
    row("fadd", FLOATS, Type::FLOAT, |a, b| bits(float(a) + float(b))),
    row("fsub", FLOATS, Type::FLOAT, |a, b| bits(float(a) - float(b))),
    row("fmul", FLOATS, Type::FLOAT, |a, b| bits(float(a) * float(b))),
    row("fdiv", FLOATS, Type::FLOAT, |a, b| bits(float(a) / float(b))),
    row("feq", FLOATS, Type::BOOL, |a, b| Some((float(a) == float(b)).into())),
    row("flt", FLOATS, Type::BOOL, |a, b| Some((float(a) < float(b)).into())),
    row("fgt", FLOATS, Type::BOOL, |a, b| Some((float(a) > float(b)).into())),
    row("fle", FLOATS, Type::BOOL, |a, b| Some((float(a) <= float(b)).into())),
    row("fge", FLOATS, Type::BOOL, |a, b| Some((float(a) >= float(b)).into())),
    row("float2bits", &[Type::FLOAT], Type::INT, |a, _| Some(a)),
    row("bits2float", &[Type::INT], Type::FLOAT, |a, _| Some(a)),
    row("ceq", CHARS, Type::BOOL, |a, b| Some((a == b).into())),
    row("clt", CHARS, Type::BOOL, |a, b| Some((a < b).into())),
    row("cgt", CHARS, Type::BOOL, |a, b| Some((a > b).into())),
    row("cle", CHARS, Type::BOOL, |a, b| Some((a <= b).into())),
    row("cge", CHARS, Type::BOOL, |a, b| Some((a >= b).into())),
    row("char2int", &[Type::CHAR], Type::INT, |a, _| Some(a)),
    row("int2char", &[Type::INT], Type::CHAR, |a, _| char::from_u32(a.try_into().ok()?).map(|_| a)),
];

#[inline]
fn float(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

/// Machines differ in the bits of a NaN that they make, and `float2bits` would show that.
#[inline]
fn bits(value: f64) -> Option<i64> {
    Some(if value.is_nan() { 0x7ff8 << 48 } else { value.to_bits() as i64 })
}

impl Primitive {
    /// `not`
    pub const NOT: Primitive = Primitive(0);
    /// `and`, which evaluates both operands.
    pub const AND: Primitive = Primitive(1);
    /// `or`, which does so too.
    pub const OR: Primitive = Primitive(2);

    /// Every primitive.
    pub fn all() -> impl Iterator<Item = Primitive> {
        (0..TABLE.len() as u8).map(Primitive)
    }

    #[inline]
    fn row(self) -> &'static Row {
        &TABLE[usize::from(self.0)]
    }

    pub(crate) fn number(self) -> u8 {
        self.0
    }

    /// Its name in Bril.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The types of its one or two operands.
    pub fn operands(self) -> &'static [Type] {
        self.row().operands
    }

    /// The type of its value.
    pub fn result(self) -> Type {
        self.row().result
    }

    /// Whether it has no value for some operand.
    pub fn may_fail(self) -> bool {
        self.result() == Type::CHAR
    }

    /// Its value, unless it fails. With just one operand, `second` is ignored.
    #[inline]
    pub fn apply(self, first: i64, second: i64) -> Option<i64> {
        (self.row().apply)(first, second)
    }
}
