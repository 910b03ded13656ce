//! Global value numbering: what has one number has one value, wherever both are defined.
//!
//! A number stands for a term over the numbers of its operands. Two φs at the head of a loop are first
//! taken to be equal if they start so, as Alpern, Wegman and Zadeck do, and are told apart if a trip
//! does not keep that.

use hashbrown::HashMap;
use smallvec::SmallVec;
use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Id, IdVec, LogicOp, Node, Pos, Primitive, Program, Statement, Type, id_type,
};

use crate::{Definition, Orders, Ssa, Version, Walk};

/// If the φs of loops still split after so many rounds, no two of them are taken to be equal.
const HOPEFUL_ROUNDS: usize = 3;
/// How many stores to other cells a load is followed back over.
const MAX_STORES_PASSED: usize = 16;

id_type! {
    /// A value number.
    pub Number
}

/// What a [`Number`] stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    /// A φ: its place, what comes in other than round a cycle, and which class it is in otherwise.
    Merge(Pos, SmallVec<[Number; 2]>, Option<u32>),
}

/// The value numbers of one body.
#[derive(Clone, Debug, Default)]
pub struct Numbering {
    terms: IdVec<Number, Term>,
    known: HashMap<Term, Number>,
    of_version: IdVec<Version, Number>,
    of_block: IdVec<Pos, Number>,
    /// The number of each expression, in the block that it was last asked about in.
    of_expr: IdVec<ExprId, Option<(Pos, Number)>>,
    /// Whether the budget of rounds has run out, so that the φs of loops all count as different.
    pub has_given_up_on_loops: bool,
    /// The blocks with a load for which the budget of stores to look past has run out.
    pub distant_loads: Vec<Pos>,
}

impl Numbering {
    /// Numbers every version of `ssa`.
    pub fn of(program: &Program, ssa: &Ssa) -> Numbering {
        let mut classes = IdVec::filled(0, ssa.len());
        for _ in 0..HOPEFUL_ROUNDS {
            let numbering = Numbering::assuming(program, ssa, Some(&classes));
            if !numbering.split(ssa, &mut classes) {
                return numbering;
            }
        }
        Numbering { has_given_up_on_loops: true, ..Numbering::pessimistic(program, ssa) }
    }

    /// A quicker one, in which the φs of loops all differ.
    pub fn pessimistic(program: &Program, ssa: &Ssa) -> Numbering {
        Numbering::assuming(program, ssa, None)
    }

    /// The φs of a loop that are in one of the `classes` are taken to be equal if they start so.
    fn assuming(program: &Program, ssa: &Ssa, classes: Option<&IdVec<Version, u32>>) -> Numbering {
        let mut own = Numbering {
            has_given_up_on_loops: false,
            distant_loads: Vec::new(),
            of_version: ssa.versions().map(|version| Number::new(version.index())).collect(),
            of_block: IdVec::filled(Number::new(0), program.items().len()),
            of_expr: IdVec::filled(None, program.expr_count()),
            terms: IdVec::filled(Term::Unknown, ssa.len()),
            known: HashMap::new(),
        };
        let mut walk = ssa.walk();
        while let Some(pos) = walk.step() {
            let is_head = ssa.dominance.closes_cycle(pos);
            for merge in
                ssa.merges(pos).filter(|&merge| !is_head || (classes.is_some() && ssa.use_count(merge) > 0))
            {
                own.of_version[merge] =
                    own.merge(ssa, pos, merge, classes.map_or(0, |classes| classes[merge]));
            }
            let block = program.statement(pos);
            let (Some(expr), made) = (block.expr(), ssa.made_by(pos).next_back()) else { continue };
            own.of_block[pos] = own.number(program, &walk, pos, expr);
            match (block, made, program.node(expr)) {
                (Statement::Assign(..), Some(made), _) => own.of_version[made] = own.of_block[pos],
                (Statement::Store(array, _), Some(made), Node::Pair(index, value)) => {
                    let [index, value] = [index, value].map(|part| own.number(program, &walk, pos, part));
                    own.of_version[made] =
                        own.intern(Term::Stored([own.of_version[walk.version(array)], index, value]));
                }
                _ => {}
            }
        }
        own
    }

    fn merge(&mut self, ssa: &Ssa, pos: Pos, merge: Version, class: u32) -> Number {
        let comes_first = |from: Option<Pos>| from.is_none_or(|from| !ssa.dominance.retreats(from, pos));
        let early = ssa.operands(merge).iter().filter(|&&(from, _)| comes_first(from));
        let numbers: SmallVec<[Number; 2]> = early.map(|&(_, operand)| self.of_version[operand]).collect();
        let class = (numbers.len() < ssa.operands(merge).len()).then_some(class);
        if class.is_none() && numbers.iter().all(|&number| number == numbers[0]) {
            return numbers[0];
        }
        self.intern(Term::Merge(pos, numbers, class))
    }

    /// Gives a new class to each φ that does not take in what the first with its number does.
    fn split(&self, ssa: &Ssa, classes: &mut IdVec<Version, u32>) -> bool {
        let (mut firsts, mut new_classes) = (HashMap::new(), HashMap::new());
        for merge in ssa.versions().filter(|&version| matches!(ssa.definition(version), Definition::Merge(_)))
        {
            let number = self.of_version[merge];
            if matches!(self.terms[number], Term::Merge(pos, _, Some(_)) if Some(pos) == ssa.place(merge)) {
                let incoming: SmallVec<[Number; 2]> =
                    ssa.operands(merge).iter().map(|&(_, operand)| self.of_version[operand]).collect();
                if *firsts.entry(number).or_insert_with(|| incoming.clone()) != incoming {
                    classes[merge] = *new_classes.entry((number, incoming)).or_insert(merge.index() as u32);
                }
            }
        }
        !new_classes.is_empty()
    }

    /// The number of `version`.
    #[inline]
    pub fn of_version(&self, version: Version) -> Number {
        self.of_version[version]
    }

    /// The number of all that the block at `pos` evaluates.
    pub(crate) fn of_block(&self, pos: Pos) -> Number {
        self.of_block[pos]
    }

    /// The number of `expr`, which is written in the block at `pos`, where `walk` is.
    pub fn number(&mut self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) -> Number {
        let node = program.node(expr);
        match (node, self.of_expr[expr]) {
            (Node::Var(var), _) => return self.of_version[walk.version(var)],
            (_, Some((at, number))) if at == pos && !program.has_effect(Statement::Call(expr)) => {
                return number;
            }
            _ if node.is_call() || node == Node::Choice => return self.terms.push(Term::Unknown),
            _ => {}
        }
        let mut operands = [Number::new(0); 2];
        for (place, operand) in node.operands().enumerate() {
            operands[place..].fill(self.number(program, walk, pos, operand));
        }
        let [first, second] = operands;
        let term = match node {
            Node::Num(value) => Term::Constant(Type::INT, value),
            Node::Bool(value) => Term::Constant(Type::BOOL, value.into()),
            Node::Const(own, value) => Term::Constant(own, value),
            Node::Number(_) => return first,
            Node::Neg(_) => Term::Arith(ArithOp::Sub, [self.intern(Term::Constant(Type::INT, 0)), first]),
            Node::Arith(op, ..) => Term::Arith(op, operands),
            Node::Compare(CompareOp::Ne, tested, _) if program.value_type(tested) == Type::BOOL => {
                return first;
            }
            Node::Compare(CompareOp::Eq, tested, _) if program.value_type(tested) == Type::BOOL => {
                Term::Not(first)
            }
            Node::Compare(op, ..) => Term::Compare(op.into(), operands),
            Node::Not(_) | Node::Primitive(Primitive::NOT, ..) => Term::Not(first),
            Node::Logic(op, ..) => Term::Logic(op, operands),
            Node::Primitive(primitive, ..) => Term::Primitive(primitive, operands),
            Node::Load(..) => match self.latest_store(pos, first, second) {
                Ok(value) => return value,
                Err(array) => Term::Other(blanked(node), [array, second]),
            },
            _ => Term::Other(blanked(node), operands),
        };
        let number = self.simplified(term);
        self.of_expr[expr] = Some((pos, number));
        number
    }

    /// The value last stored at `index`, or else the oldest array that surely has the same cell there.
    fn latest_store(&mut self, pos: Pos, mut array: Number, index: Number) -> Result<Number, Number> {
        for _ in 0..MAX_STORES_PASSED {
            match self.terms[array] {
                Term::Stored([_, stored_at, value]) if stored_at == index => return Ok(value),
                Term::Stored([older, stored_at, _]) if self.surely_differ(stored_at, index) => array = older,
                _ => return Err(array),
            }
        }
        if matches!(self.terms[array], Term::Stored(_)) && self.distant_loads.last() != Some(&pos) {
            self.distant_loads.push(pos);
        }
        Err(array)
    }

    /// Whether two indices are the same number plus different constants.
    fn surely_differ(&self, left: Number, right: Number) -> bool {
        let [(left_base, left_offset), (right_base, right_offset)] = [left, right].map(|mut index| {
            if let Term::Other(Node::Index(..) | Node::Address(_), [inner, _]) = self.terms[index] {
                index = inner;
            }
            match (self.constant(index), &self.terms[index]) {
                (Some(value), _) => (None, value),
                (_, &Term::Arith(ArithOp::Add, [a, b])) if let Some(value) = self.constant(a) => {
                    (Some(b), value)
                }
                (_, &Term::Arith(ArithOp::Add, [a, b]) | &Term::Other(Node::Offset(..), [a, b]))
                    if let Some(value) = self.constant(b) =>
                {
                    (Some(a), value)
                }
                (_, &Term::Arith(ArithOp::Sub, [a, b])) if let Some(value) = self.constant(b) => {
                    (Some(a), value.wrapping_neg())
                }
                _ => (Some(index), 0),
            }
        });
        left_base == right_base && left_offset != right_offset
    }

    /// The number of `term`, whichever way round it is written.
    pub(crate) fn simplified(&mut self, term: Term) -> Number {
        let term = match term {
            Term::Not(inner) => match self.terms[inner] {
                Term::Not(twice) => return twice,
                Term::Compare(orders, operands) => Term::Compare(!orders, operands),
                _ => term,
            },
            _ => term.ordered(),
        };
        self.known.get(&term).copied().unwrap_or_else(|| {
            let number = self.as_merge(&term).unwrap_or_else(|| self.terms.push(term.clone()));
            self.known.insert(term, number);
            number
        })
    }

    /// `φ(a, b) + c` is `φ(a + c, b + c)`, if there is such a φ.
    fn as_merge(&self, term: &Term) -> Option<Number> {
        let (join, ways) = term.operands().iter().find_map(|&operand| match &self.terms[operand] {
            Term::Merge(join, incoming, None) if incoming.len() <= 4 => Some((*join, incoming.len())),
            _ => None,
        })?;
        let on_way = |way| {
            let translated =
                term.map_operands(|operand| self.incoming(operand, join, way).unwrap_or(operand));
            self.known.get(&translated.ordered()).copied()
        };
        self.known.get(&Term::Merge(join, (0..ways).map(on_way).collect::<Option<_>>()?, None)).copied()
    }

    /// What comes in by the `way`th edge, if `number` is a φ at `join`, which closes no cycle.
    pub(crate) fn incoming(&self, number: Number, join: Pos, way: usize) -> Option<Number> {
        match &self.terms[number] {
            Term::Merge(own, incoming, None) if *own == join => Some(incoming[way]),
            _ => None,
        }
    }

    fn intern(&mut self, term: Term) -> Number {
        *self.known.entry(term).or_insert_with_key(|term| self.terms.push(term.clone()))
    }

    pub(crate) fn term(&self, number: Number) -> &Term {
        &self.terms[number]
    }

    /// The literal that `number` stands for, if any. Nothing is folded.
    pub fn constant(&self, number: Number) -> Option<i64> {
        if let Term::Constant(_, value) = self.terms[number] { Some(value) } else { None }
    }
}

fn blanked(node: Node) -> Node {
    node.map_operands(|_| ExprId::new(0))
}

impl Term {
    /// The operands of an operator.
    pub(crate) fn operands(&self) -> &[Number] {
        match self {
            Term::Not(operand) => std::slice::from_ref(operand),
            Term::Arith(_, operands) | Term::Compare(_, operands) | Term::Logic(_, operands) => operands,
            Term::Primitive(_, operands) | Term::Other(_, operands) => operands,
            Term::Unknown | Term::Constant(..) | Term::Stored(_) | Term::Merge(..) => &[],
        }
    }

    pub(crate) fn map_operands(&self, mut map: impl FnMut(Number) -> Number) -> Term {
        match *self {
            Term::Not(operand) => Term::Not(map(operand)),
            Term::Arith(op, operands) => Term::Arith(op, operands.map(map)),
            Term::Compare(orders, operands) => Term::Compare(orders, operands.map(map)),
            Term::Logic(op, operands) => Term::Logic(op, operands.map(map)),
            Term::Primitive(primitive, operands) => Term::Primitive(primitive, operands.map(map)),
            Term::Other(node, operands) => Term::Other(node, operands.map(map)),
            _ => self.clone(),
        }
    }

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
