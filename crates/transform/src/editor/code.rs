//! New straight-line code. A pass builds a nested expression, and this spells it as the form of the program
//! wants: as it is, or with one operator to a statement.

use hashbrown::HashMap;
use whilec_analysis::internal::{Polynomial, Ssa};
use whilec_frontend::{ArithOp, CompareOp, ExprId, Node, Program, Statement, Temporaries, Type, Var};

use super::form;

/// Assignments that are to run one after the other. No operand of theirs may change in between.
pub(crate) struct Code {
    supply: Temporaries,
    is_flat: bool,
    blocks: Vec<Statement>,
    /// The temporary that has each value since the last [`Self::take`].
    holders: HashMap<ExprId, ExprId>,
}

impl Code {
    pub fn new(program: &Program) -> Code {
        let (supply, is_flat) = (Temporaries::new(program, "u", 0), program.takes_jumps());
        Code { supply, is_flat, blocks: Vec::new(), holders: HashMap::new() }
    }

    /// Hands over the assignments so far.
    pub fn take(&mut self) -> Vec<Statement> {
        self.holders.clear();
        std::mem::take(&mut self.blocks)
    }

    /// A new variable that stands for `var`: `x_1` for `x`.
    pub fn variable_like(&mut self, program: &mut Program, var: Var) -> Var {
        let name = program.name(var).to_owned();
        let stem =
            name.rsplit_once('_').filter(|_| program.is_temporary(var)).map_or(&*name, |(stem, _)| stem);
        self.supply.take_like(program, stem, program.type_of(var))
    }

    /// A new variable of this type.
    pub fn variable(&mut self, program: &mut Program, of_type: Type) -> Var {
        self.supply.take_typed(program, of_type)
    }

    /// Assigns `value` to a new variable.
    pub fn save(&mut self, program: &mut Program, value: ExprId) -> Var {
        let value = self.right_side(program, value);
        let var = self.variable(program, program.value_type(value));
        self.blocks.push(Statement::Assign(var, value));
        var
    }

    /// A variable or a literal that has `value`.
    pub fn atom(&mut self, program: &mut Program, value: ExprId) -> ExprId {
        match program.node(value) {
            Node::Var(_) => value,
            Node::Num(_) if form::operands_can_be_literals(program) => value,
            _ if let Some(&holder) = self.holders.get(&value) => holder,
            _ => {
                let holder = Node::Var(self.save(program, value));
                *self.holders.entry(value).or_insert(program.intern(holder))
            }
        }
    }

    /// `value`, as it can stand in a statement that is no assignment.
    pub fn operand(&mut self, program: &mut Program, value: ExprId) -> ExprId {
        if self.is_flat { self.atom(program, value) } else { value }
    }

    /// `value`, as it can stand on the right of an assignment. Its literals have to be [writable](form::has_literal).
    pub fn right_side(&mut self, program: &mut Program, value: ExprId) -> ExprId {
        match program.node(value) {
            _ if !self.is_flat || program.has_guard(value) => value,
            Node::Num(number) => {
                program.literal(Type::INT, number).expect("the pass has checked the literal")
            }
            _ => program.map_operands(value, |program, operand| match program.node(operand) {
                node if node.is_operation() || matches!(node, Node::Num(_)) => self.atom(program, operand),
                _ => self.right_side(program, operand),
            }),
        }
    }

    /// `test`, as it can stand in a conditional jump.
    pub fn test(&mut self, program: &mut Program, test: ExprId) -> ExprId {
        if form::tests_can_compare(program) {
            return self.right_side(program, test);
        }
        let (op, truth_value) = match program.node(test) {
            Node::Compare(op, tested, _) if program.value_type(tested) == Type::BOOL => (op, tested),
            _ => (CompareOp::Ne, program.intern(Node::Number(test))),
        };
        let jump = Node::Compare(op, self.atom(program, truth_value), program.intern(Node::Num(0)));
        program.intern(jump)
    }

    /// `value` over the variables of its unknowns. `None` if it has a number that cannot be written.
    pub fn expression(program: &mut Program, ssa: &Ssa, value: &Polynomial) -> Option<ExprId> {
        let (mut pointer, mut terms) = (None, Vec::new());
        for (monomial, coefficient) in value.monomials() {
            let mut factors = Vec::from_iter(monomial.iter().map(|&unknown| Node::Var(ssa.var(unknown))));
            if let [Node::Var(var)] = factors[..]
                && program.type_of(var).pointee().is_some()
            {
                pointer = Some(program.intern(factors[0]));
                continue;
            }
            let magnitude =
                coefficient.checked_abs().filter(|&number| form::has_literal(program, Type::INT, number))?;
            if magnitude != 1 || factors.is_empty() {
                factors.push(Node::Num(magnitude));
            }
            let factors = Vec::from_iter(factors.into_iter().map(|factor| program.intern(factor)));
            let product =
                factors.into_iter().reduce(|a, b| program.intern(Node::Arith(ArithOp::Mul, a, b)))?;
            terms.push((*coefficient < 0, monomial.is_empty(), product));
        }
        // What is subtracted comes after what is added, and the constant after the variables.
        terms.sort_by_key(|&(is_negative, is_constant, _)| (is_negative, is_constant));
        let mut sum = None;
        for (is_negative, _, term) in terms {
            let node = match (sum, is_negative, program.node(term)) {
                (None, false, node) => node,
                (None, true, Node::Num(number)) => Node::Num(-number),
                (None, true, _) => Node::Arith(ArithOp::Sub, program.intern(Node::Num(0)), term),
                (Some(sum), false, _) => Node::Arith(ArithOp::Add, sum, term),
                (Some(sum), true, _) => Node::Arith(ArithOp::Sub, sum, term),
            };
            sum = Some(program.intern(node));
        }
        Some(match (pointer, sum) {
            (Some(pointer), Some(cells)) => program.intern(Node::Offset(pointer, cells)),
            _ => pointer.or(sum).unwrap_or_else(|| program.intern(Node::Num(0))),
        })
    }

    /// `value + step`, for an integer or a pointer.
    pub fn advanced(program: &mut Program, value: ExprId, step: ExprId) -> ExprId {
        let is_pointer = program.value_type(value).pointee().is_some();
        program.intern(if is_pointer {
            Node::Offset(value, step)
        } else {
            Node::Arith(ArithOp::Add, value, step)
        })
    }
}
