//! Global value numbering: what has one number has one value, wherever both are defined.
//!
//! A number stands for a [`Term`] over the numbers of its operands. Two φs at the header of a loop are first
//! taken to be equal if they start so, as Alpern, Wegman and Zadeck do. If a trip does not keep them equal, they
//! are put in different *classes*, and all is numbered again.

use hashbrown::HashMap;
use smallvec::SmallVec;
use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Id, IdVec, Node, Pos, Primitive, Program, Statement, Type,
};

use super::terms::{Phi, Term, Terms};
use super::{Number, Ssa, Version, Walk};

/// If the φs of loops still split after so many rounds, no two of them are taken to be equal.
const OPTIMISTIC_ROUNDS: usize = 3;

/// How many stores to other cells a load is followed back over.
const MAX_STORES_PASSED: usize = 16;

/// The value numbers of one body.
#[derive(Clone, Debug)]
pub struct Numbering {
    pub(crate) terms: Terms,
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
        for _ in 0..OPTIMISTIC_ROUNDS {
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
        let mut numbering = Numbering {
            terms: Terms::new(ssa.len(), program.items().len() * 3 / 2, ssa.operands.len() / 2),
            of_version: ssa.versions().map(|version| Number::new(version.index())).collect(),
            of_block: IdVec::filled(Number::new(0), program.items().len()),
            of_expr: IdVec::filled(None, program.expr_count()),
            has_given_up_on_loops: false,
            distant_loads: Vec::new(),
        };
        let mut walk = ssa.walk();
        while let Some(pos) = walk.step() {
            if ssa.phis(pos).next().is_some() {
                numbering.number_phis(ssa, pos, classes);
            }
            numbering.number_block(program, ssa, &walk, pos);
        }
        numbering
    }

    fn number_phis(&mut self, ssa: &Ssa, join: Pos, classes: Option<&IdVec<Version, u32>>) {
        let is_forward = |from: Option<Pos>| from.is_none_or(|from| !ssa.cfg.is_retreating(from, join));
        let forward_edges: SmallVec<[bool; 8]> = ssa.cfg.predecessors(join).map(is_forward).collect();
        let closes_cycle = forward_edges.contains(&false);
        let mut operands = SmallVec::<[Number; 8]>::new();
        for phi in ssa.phis(join) {
            let class = match classes {
                _ if !closes_cycle => None,
                Some(classes) if ssa.use_count(phi) > 0 => Some(classes[phi]),
                _ => continue,
            };
            operands.clear();
            for (&(_, operand), &is_forward) in ssa.operands(phi).iter().zip(&forward_edges) {
                if is_forward {
                    operands.push(self.of_version[operand]);
                }
            }
            let is_trivial = !closes_cycle && operands.iter().all(|&operand| operand == operands[0]);
            self.of_version[phi] =
                if is_trivial { operands[0] } else { self.terms.intern_phi(join, class, &operands) };
        }
    }

    #[inline]
    fn number_block(&mut self, program: &Program, ssa: &Ssa, walk: &Walk<'_>, pos: Pos) {
        let block = program.statement(pos);
        let Some(expr) = block.expr() else { return };
        self.of_block[pos] = self.number(program, walk, pos, expr);
        let Some(made) = ssa.made_by(pos).next_back() else { return };
        match block {
            Statement::Assign(..) => self.of_version[made] = self.of_block[pos],
            Statement::Store(array, _) if let Node::Pair(index, value) = program.node(expr) => {
                let [index, value] = [index, value].map(|part| self.number(program, walk, pos, part));
                let before = self.of_version[walk.version(array)];
                self.of_version[made] = self.terms.intern(Term::Stored([before, index, value]));
            }
            _ => {}
        }
    }

    /// Gives a new class to each φ of a loop whose operands differ from those of the first φ with its number.
    /// Says whether there was any.
    fn split(&self, ssa: &Ssa, classes: &mut IdVec<Version, u32>) -> bool {
        let incoming = |phi| ssa.operands(phi).iter().map(|&(_, operand)| self.of_version[operand]);
        let (mut first_with_number, mut new_classes) = (HashMap::new(), HashMap::new());
        for phi in ssa.versions().filter(|&version| ssa.is_phi(version)) {
            let number = self.of_version[phi];
            if let Term::Phi(Phi { join, class: Some(_), .. }) = self.terms[number]
                && Some(join) == ssa.place(phi)
                && !incoming(*first_with_number.entry(number).or_insert(phi)).eq(incoming(phi))
            {
                let key = (number, SmallVec::<[Number; 4]>::from_iter(incoming(phi)));
                classes[phi] = *new_classes.entry(key).or_insert(phi.index() as u32);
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
    #[inline]
    pub(crate) fn of_block(&self, pos: Pos) -> Number {
        self.of_block[pos]
    }

    /// The literal that `number` stands for, if any. Nothing is folded.
    pub fn constant(&self, number: Number) -> Option<i64> {
        self.terms.constant(number)
    }

    /// The number of `expr`, which is written in the block at `pos`, where `walk` is.
    #[inline]
    pub fn number(&mut self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) -> Number {
        match program.node(expr) {
            Node::Var(var) => self.of_version[walk.version(var)],
            node => self.number_operation(program, walk, pos, expr, node),
        }
    }

    fn number_operation(
        &mut self,
        program: &Program,
        walk: &Walk<'_>,
        pos: Pos,
        expr: ExprId,
        node: Node,
    ) -> Number {
        if let Some((asked_at, number)) = self.of_expr[expr]
            && (matches!(node, Node::Num(_) | Node::Const(..))
                || (asked_at == pos && !program.has_effect(Statement::Call(expr))))
        {
            return number;
        }
        if node.is_call() || node == Node::Choice {
            return self.terms.unknown();
        }
        let mut operands = [Number::new(0); 2];
        for (index, operand) in node.operands().enumerate() {
            operands[1] = self.number(program, walk, pos, operand);
            operands[index] = operands[1];
        }
        let [first, second] = operands;
        let is_truth_value = |tested| program.value_type(tested) == Type::BOOL;
        let term = match node {
            Node::Num(value) => Term::Constant(Type::INT, value),
            Node::Bool(value) => Term::Constant(Type::BOOL, value.into()),
            Node::Const(of_type, value) => Term::Constant(of_type, value),
            Node::Number(_) => return first,
            Node::Neg(_) => {
                Term::Arith(ArithOp::Sub, [self.terms.intern(Term::Constant(Type::INT, 0)), first])
            }
            Node::Arith(op, ..) => Term::Arith(op, operands),
            Node::Compare(CompareOp::Ne, tested, _) if is_truth_value(tested) => return first,
            Node::Compare(CompareOp::Eq, tested, _) if is_truth_value(tested) => Term::Not(first),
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
        let number = self.terms.canonical(term);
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
        let ((left_base, left_offset), (right_base, right_offset)) =
            (self.base_and_offset(left), self.base_and_offset(right));
        left_base == right_base && left_offset != right_offset
    }

    fn base_and_offset(&self, mut index: Number) -> (Option<Number>, i64) {
        if let Term::Other(Node::Index(..) | Node::Address(_), [inner, _]) = self.terms[index] {
            index = inner;
        }
        match self.terms[index] {
            Term::Constant(_, value) => (None, value),
            Term::Arith(ArithOp::Add, [a, b]) if let Some(value) = self.constant(a) => (Some(b), value),
            Term::Arith(ArithOp::Add, [a, b]) | Term::Other(Node::Offset(..), [a, b])
                if let Some(value) = self.constant(b) =>
            {
                (Some(a), value)
            }
            Term::Arith(ArithOp::Sub, [a, b]) if let Some(value) = self.constant(b) => {
                (Some(a), value.wrapping_neg())
            }
            _ => (Some(index), 0),
        }
    }
}

fn blanked(node: Node) -> Node {
    node.map_operands(|_| ExprId::new(0))
}
