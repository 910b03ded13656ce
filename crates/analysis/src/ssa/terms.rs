//! The table of value numbers: what each stands for, and the one number of each term.

use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;
use whilec_frontend::{ArithOp, IdVec, LogicOp, Node, Pos, Primitive, Type, id_type};

use crate::Orders;

/// An operation is looked for among the φs of a join with at most this many predecessors.
const MAX_EDGES_TRANSLATED: usize = 4;

id_type! {
    /// A value number.
    pub Number
}

/// What a [`Number`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// An input, or what a `read`, a `?` or a call gives.
    Unknown,
    Constant(Type, i64),
    Arith(ArithOp, [Number; 2]),
    /// The lower number is first.
    Compare(Orders, [Number; 2]),
    Not(Number),
    Logic(LogicOp, [Number; 2]),
    Primitive(Primitive, [Number; 2]),
    /// Any other operator, with its operands blanked out.
    Other(Node, [Number; 2]),
    /// An array after a store: the array before, the index and the value.
    Stored([Number; 3]),
    Phi(Phi),
}

/// A φ, by what comes into it on forward edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Phi {
    pub join: Pos,
    /// If there are retreating edges too: a class of φs that are taken to get the same values on those.
    pub class: Option<u32>,
    /// The ends of its part of [`Terms::phi_operands`].
    operands: [u32; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    terms: IdVec<Number, Term>,
    /// The number of each term but the φs, with the place in `terms` where it is written out.
    operations: HashTable<(Number, Number)>,
    phis: HashTable<Number>,
    phi_operands: Vec<Number>,
    hasher: DefaultHashBuilder,
}

impl Terms {
    /// A table that starts with so many `unknowns`, and has room for so many `operations` and `phis`.
    pub fn new(unknowns: usize, operations: usize, phis: usize) -> Terms {
        let mut terms = IdVec::with_capacity(unknowns + operations + phis);
        for _ in 0..unknowns {
            terms.push(Term::Unknown);
        }
        Terms {
            terms,
            operations: HashTable::with_capacity(operations),
            phis: HashTable::with_capacity(phis),
            phi_operands: Vec::with_capacity(2 * phis),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// A number that equals no other.
    pub fn unknown(&mut self) -> Number {
        self.terms.push(Term::Unknown)
    }

    /// The number of `term` just as it is written. It is no φ.
    pub fn intern(&mut self, term: Term) -> Number {
        let hash = self.hasher.hash_one(term);
        self.find_operation(hash, term).unwrap_or_else(|| self.add_operation(hash, term, None))
    }

    #[inline]
    fn find_operation(&self, hash: u64, term: Term) -> Option<Number> {
        self.operations.find(hash, |&(_, written)| self[written] == term).map(|&(number, _)| number)
    }

    /// Gives `term` a new number, unless it `equals` one.
    fn add_operation(&mut self, hash: u64, term: Term, equals: Option<Number>) -> Number {
        let written = self.terms.push(term);
        let number = equals.unwrap_or(written);
        self.operations
            .insert_unique(hash, (number, written), |&(_, other)| self.hasher.hash_one(self.terms[other]));
        number
    }

    /// The number of `term`, whichever way round it is written.
    pub fn canonical(&mut self, term: Term) -> Number {
        let term = match term {
            Term::Not(inner) => match self[inner] {
                Term::Not(twice) => return twice,
                Term::Compare(orders, operands) => Term::Compare(!orders, operands),
                _ => term,
            },
            _ => term.ordered(),
        };
        let hash = self.hasher.hash_one(term);
        self.find_operation(hash, term).unwrap_or_else(|| self.add_operation(hash, term, self.as_phi(term)))
    }

    /// The number of the φ at `join` with these `operands`.
    pub fn intern_phi(&mut self, join: Pos, class: Option<u32>, operands: &[Number]) -> Number {
        let hash = self.hasher.hash_one((join, class, operands));
        if let Some(known) = self.find_phi(hash, join, class, operands) {
            return known;
        }
        let start = self.phi_operands.len() as u32;
        self.phi_operands.extend_from_slice(operands);
        let number = self.terms.push(Term::Phi(Phi {
            join,
            class,
            operands: [start, self.phi_operands.len() as u32],
        }));
        let Terms { terms, phis, phi_operands, hasher, .. } = self;
        phis.insert_unique(hash, number, |&other| match terms[other] {
            Term::Phi(phi) => hasher.hash_one((phi.join, phi.class, phi.operands_in(phi_operands))),
            _ => unreachable!("the table has only φs"),
        });
        number
    }

    fn find_phi(&self, hash: u64, join: Pos, class: Option<u32>, operands: &[Number]) -> Option<Number> {
        let is_wanted = |phi: Phi| {
            (phi.join, phi.class) == (join, class) && phi.operands_in(&self.phi_operands) == operands
        };
        self.phis.find(hash, |&number| matches!(self[number], Term::Phi(phi) if is_wanted(phi))).copied()
    }

    /// `φ(a, b) + c` is `φ(a + c, b + c)`, if there is such a φ.
    fn as_phi(&self, term: Term) -> Option<Number> {
        let (join, edges) = term.operands().iter().find_map(|&operand| {
            let Term::Phi(phi @ Phi { class: None, .. }) = self[operand] else { return None };
            let edges = phi.operands_in(&self.phi_operands).len();
            (edges <= MAX_EDGES_TRANSLATED).then_some((phi.join, edges))
        })?;
        let mut operands = SmallVec::<[Number; MAX_EDGES_TRANSLATED]>::new();
        for edge in 0..edges {
            let translated =
                term.map_operands(|operand| self.incoming(operand, join, edge).unwrap_or(operand));
            operands
                .push(self.find_operation(self.hasher.hash_one(translated.ordered()), translated.ordered())?);
        }
        self.find_phi(self.hasher.hash_one((join, None::<u32>, &operands[..])), join, None, &operands)
    }

    /// What comes in by the edge with this index, if `number` is a φ at `join` and no cycle closes there.
    #[inline]
    pub fn incoming(&self, number: Number, join: Pos, edge: usize) -> Option<Number> {
        match self[number] {
            Term::Phi(phi) if phi.join == join && phi.class.is_none() => {
                Some(phi.operands_in(&self.phi_operands)[edge])
            }
            _ => None,
        }
    }

    /// The literal that `number` stands for, if any. Nothing is folded.
    #[inline]
    pub fn constant(&self, number: Number) -> Option<i64> {
        if let Term::Constant(_, value) = self[number] { Some(value) } else { None }
    }
}

impl Index<Number> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, number: Number) -> &Term {
        &self.terms[number]
    }
}

impl Phi {
    #[inline]
    fn operands_in(self, all: &[Number]) -> &[Number] {
        &all[self.operands[0] as usize..self.operands[1] as usize]
    }
}

impl Term {
    /// The operands of an operator.
    #[inline]
    pub fn operands(&self) -> &[Number] {
        match self {
            Term::Not(operand) => std::slice::from_ref(operand),
            Term::Arith(_, operands) | Term::Compare(_, operands) | Term::Logic(_, operands) => operands,
            Term::Primitive(_, operands) | Term::Other(_, operands) => operands,
            Term::Unknown | Term::Constant(..) | Term::Stored(_) | Term::Phi(_) => &[],
        }
    }

    pub fn map_operands(self, mut map: impl FnMut(Number) -> Number) -> Term {
        match self {
            Term::Not(operand) => Term::Not(map(operand)),
            Term::Arith(op, operands) => Term::Arith(op, operands.map(map)),
            Term::Compare(orders, operands) => Term::Compare(orders, operands.map(map)),
            Term::Logic(op, operands) => Term::Logic(op, operands.map(map)),
            Term::Primitive(primitive, operands) => Term::Primitive(primitive, operands.map(map)),
            Term::Other(node, operands) => Term::Other(node, operands.map(map)),
            _ => self,
        }
    }

    /// The same with the lower number first, where the operator allows that.
    #[inline]
    fn ordered(self) -> Term {
        match self {
            Term::Arith(op @ (ArithOp::Add | ArithOp::Mul), [a, b]) if b < a => Term::Arith(op, [b, a]),
            Term::Primitive(op @ (Primitive::AND | Primitive::OR), [a, b]) if b < a => {
                Term::Primitive(op, [b, a])
            }
            Term::Compare(orders, [a, b]) if b < a => Term::Compare(orders.swapped(), [b, a]),
            _ => self,
        }
    }
}
