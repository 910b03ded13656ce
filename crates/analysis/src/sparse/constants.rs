//! Constant propagation along def-use edges, and folding with its results.

use std::sync::Arc;

use whilec_frontend::{ArithOp, ExprId, IdVec, Node, Pos, Program};

use super::{DefUse, Origin};
use crate::analyses::{Constant, holds};

/// The value of each use of a variable, as `const` finds it when every variable starts at NAC.
#[derive(Clone, Debug)]
pub struct Constants {
    edges: Arc<DefUse>,
    values: IdVec<Origin, Constant>,
}

impl Constants {
    /// Solves `program`.
    pub fn of(program: &Program) -> Constants {
        let edges = DefUse::cached(program);
        let values = edges.propagate([Constant::Undef, Constant::Nac], Constant::join, |pos, values| {
            let (block, mut uses) = (program.statement(pos), edges.uses(pos).iter());
            let next_use = |_| values[*uses.next().expect("each occurrence has an origin")];
            if block.defined().is_some() {
                Constant::assigned_by(program, block, next_use)
            } else {
                Constant::Nac
            }
        });
        Constants { edges, values }
    }

    /// The value of each occurrence of a variable that the block at `pos` reads, from left to right.
    pub fn uses(&self, pos: Pos) -> impl Iterator<Item = Constant> {
        self.edges.uses(pos).iter().map(|&origin| self.values[origin])
    }

    /// The first few constants that the block at `pos` reads, as `x = 1, y = 2`, if it reads any.
    pub fn describe(&self, program: &Program, pos: Pos) -> Option<String> {
        let (mut known, mut values) = (Vec::new(), self.uses(pos));
        program.each_use(program.statement(pos), |var| {
            if let Some(Constant::Known(value)) = values.next()
                && known.len() < 6
                && !known.contains(&(var, value))
            {
                known.push((var, value));
            }
        });
        let facts: Vec<String> = known
            .iter()
            .map(|&(var, value)| format!("{} = {}", program.name(var), program.type_of(var).literal(value)))
            .collect();
        (!facts.is_empty()).then(|| facts.join(", "))
    }

    /// The expression of the block at `pos`, with constants for variables, and folded.
    /// It fails exactly when the original does.
    pub fn fold(&self, program: &mut Program, pos: Pos) -> Option<ExprId> {
        Some(fold(program, program.statement(pos).expr()?, &mut self.uses(pos)))
    }
}

fn fold(program: &mut Program, expr: ExprId, uses: &mut impl Iterator<Item = Constant>) -> ExprId {
    let number = |program: &Program, operand| match program.node(operand) {
        Node::Num(value) => Constant::Known(value),
        _ => Constant::Nac,
    };
    match program.node(expr) {
        Node::Num(_) | Node::Bool(_) => return expr,
        Node::Var(_) => {
            let Some(Constant::Known(value)) = uses.next() else { return expr };
            return program.intern(Node::Num(value));
        }
        _ => {}
    }
    let node = program.node(expr).map_operands(|operand| fold(program, operand, uses));
    let value = match node {
        Node::Neg(a) => Constant::Known(0).apply(ArithOp::Sub, number(program, a)),
        Node::Arith(op, a, b) => number(program, a).apply(op, number(program, b)),
        Node::Checked(var) => number(program, var),
        Node::Primitive(primitive, a, b) => {
            number(program, a).combine(number(program, b.unwrap_or(a)), |a, b| primitive.apply(a, b))
        }
        _ => Constant::Nac,
    };
    let folded = if let Constant::Known(value) = value { Node::Num(value) } else { fold_test(program, node) };
    if folded == program.node(expr) { expr } else { program.intern(folded) }
}

fn fold_test(program: &Program, node: Node) -> Node {
    let truth =
        |operand: ExprId| if let Node::Bool(value) = program.node(operand) { Some(value) } else { None };
    match node {
        Node::Compare(op, a, b) => match (program.node(a), program.node(b)) {
            (Node::Num(a), Node::Num(b)) => Node::Bool(holds(op, a, b)),
            _ => node,
        },
        Node::Number(test) => truth(test).map_or(node, |value| Node::Num(value.into())),
        Node::Not(a) => truth(a).map_or(node, |value| Node::Bool(!value)),
        Node::Logic(op, a, b) => match (truth(a), truth(b)) {
            (Some(left), _) => program.node(if left == op.deciding_value() { a } else { b }),
            (_, Some(right)) if right != op.deciding_value() => program.node(a),
            // The right side decides, but the left is evaluated first.
            (_, Some(_)) if !program.may_fail(a) => program.node(b),
            _ => node,
        },
        _ => node,
    }
}
