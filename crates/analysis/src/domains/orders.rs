//! A comparison as the set of orders in which it holds.

use std::cmp::Ordering;
use std::ops::{BitAnd, Not};

use whilec_frontend::CompareOp;

/// Some of `<`, `=` and `>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Orders(u8);

impl Orders {
    /// All three.
    pub const ANY: Orders = Orders(0b111);

    /// The set with `<`, `=` and `>` as these say.
    #[inline]
    pub fn new(less: bool, equal: bool, greater: bool) -> Orders {
        Orders(u8::from(less) | u8::from(equal) << 1 | u8::from(greater) << 2)
    }

    /// Whether `order` is among them.
    #[inline]
    pub fn allows(self, order: Ordering) -> bool {
        self.0 & 1 << (order as i8 + 1) != 0
    }

    /// The same with the operands swapped.
    #[inline]
    pub fn swapped(self) -> Orders {
        Orders::new(self.allows(Ordering::Greater), self.allows(Ordering::Equal), self.allows(Ordering::Less))
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl From<CompareOp> for Orders {
    #[inline]
    fn from(op: CompareOp) -> Orders {
        Orders(match op {
            CompareOp::Lt => 0b001,
            CompareOp::Le => 0b011,
            CompareOp::Eq => 0b010,
            CompareOp::Ne => 0b101,
            CompareOp::Ge => 0b110,
            CompareOp::Gt => 0b100,
        })
    }
}

impl Not for Orders {
    type Output = Orders;

    #[inline]
    fn not(self) -> Orders {
        Orders(self.0 ^ Orders::ANY.0)
    }
}

impl BitAnd for Orders {
    type Output = Orders;

    #[inline]
    fn bitand(self, other: Orders) -> Orders {
        Orders(self.0 & other.0)
    }
}
