//! Programs with one small fault put in.

use fastrand::Rng;
use whilec_frontend::{ArithOp, CompareOp, Edits, ExprId, LogicOp, Node, Pos, Program, Statement, Type, Var};

/// `program` with one operator, literal or variable changed, or one simple statement deleted or
/// moved. The change may happen to make no difference.
pub fn mutant(program: &Program, seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (mut mutant, mut bodies) = (program.clone(), 0..);
    let chosen = seed as usize / 2 % program.bodies().count();
    mutant.edit_bodies(|body| {
        if bodies.next() == Some(chosen) {
            *body = changed_body(body, &mut rng);
        }
        true
    });
    mutant
}

fn changed_body(program: &Program, rng: &mut Rng) -> Program {
    let mut mutant = program.clone();
    let blocks: Vec<(Pos, Statement)> = program.elementary_blocks().collect();
    let (pos, block) = blocks[rng.usize(..blocks.len())];
    match block.expr() {
        Some(expr) if block.is_test() || rng.u8(..3) > 0 => {
            let scalars: Vec<Var> =
                program.vars().into_iter().filter(|&var| !program.is_array(var)).collect();
            let changed = change(&mut mutant, expr, &scalars, rng);
            mutant.set_expr(pos, changed);
        }
        _ => {
            let mut edits = Edits::default();
            edits.delete(pos);
            if rng.bool() && !block.always_jumps() {
                edits.insert_before(blocks[rng.usize(..blocks.len())].0, program[pos]);
            }
            mutant.apply(edits);
        }
    }
    mutant
}

fn change(program: &mut Program, expr: ExprId, vars: &[Var], rng: &mut Rng) -> ExprId {
    let node = program.node(expr);
    let operands = node.operands().count();
    if operands > 0 && rng.u8(..3) > 0 {
        let (chosen, mut index) = (rng.usize(1..=operands), 0);
        return program.map_operands(expr, |program, operand| {
            index += 1;
            if index == chosen { change(program, operand, vars, rng) } else { operand }
        });
    }
    let arithmetic = [ArithOp::Add, ArithOp::Sub, ArithOp::Mul, ArithOp::Div, ArithOp::Rem];
    let comparisons =
        [CompareOp::Lt, CompareOp::Le, CompareOp::Gt, CompareOp::Ge, CompareOp::Eq, CompareOp::Ne];
    // Bril lacks the last of each.
    let lacking = usize::from(program.is_bril());
    let changed = match node {
        // The 0 in the test of a `br` is no operand.
        Node::Num(_) if program.is_bril() => node,
        Node::Const(Type::INT, value) => Node::Const(Type::INT, value.wrapping_add(1)),
        Node::Compare(op, a, b) if program.is_bril() && program.node(b) == Node::Num(0) => {
            Node::Compare(op.negated(), a, b)
        }
        Node::Num(value) => Node::Num(value.wrapping_add(if rng.bool() { 1 } else { -1 })),
        Node::Var(var) if !program.is_array(var) => {
            let alike =
                Vec::from_iter(vars.iter().filter(|&&other| program.type_of(other) == program.type_of(var)));
            Node::Var(*alike[rng.usize(..alike.len())])
        }
        Node::Bool(value) => Node::Bool(!value),
        Node::Neg(operand) | Node::Not(operand) => return operand,
        Node::Arith(op, a, b) if rng.u8(..4) == 0 => Node::Arith(op, b, a),
        Node::Arith(_, a, b) => Node::Arith(arithmetic[rng.usize(..arithmetic.len() - lacking)], a, b),
        Node::Compare(_, a, b) => Node::Compare(comparisons[rng.usize(..comparisons.len() - lacking)], a, b),
        Node::Logic(op, a, b) if rng.bool() => Node::Logic(op, b, a),
        Node::Logic(op, a, b) => {
            Node::Logic(if op == LogicOp::And { LogicOp::Or } else { LogicOp::And }, a, b)
        }
        _ => node,
    };
    program.intern(changed)
}
