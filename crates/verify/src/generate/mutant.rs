//! Programs with one small fault put in.

use fastrand::Rng;
use whilec_frontend::{ArithOp, CompareOp, Edits, Expr, ExprId, LogicOp, Pos, Program, Stmt, Var};

/// `program` with one operator, literal or variable changed, or one simple statement deleted or
/// moved. The change may happen to make no difference.
pub fn mutant(program: &Program, seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let mut mutant = program.clone();
    let blocks: Vec<(Pos, Stmt)> = program.blocks().collect();
    let (pos, block) = blocks[rng.usize(..blocks.len())];
    match block.expr() {
        Some(expr) if block.is_test() || rng.u8(..3) > 0 => {
            let changed = change(&mut mutant, expr, &program.vars(), &mut rng);
            mutant.set_expr(pos, changed);
        }
        _ => {
            let mut edits = Edits::default();
            edits.delete(pos);
            if rng.bool() {
                edits.insert_before(blocks[rng.usize(..blocks.len())].0, program[pos]);
            }
            mutant.apply(edits);
        }
    }
    mutant
}

fn change(program: &mut Program, expr: ExprId, vars: &[Var], rng: &mut Rng) -> ExprId {
    let node = program[expr];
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
    let changed = match node {
        Expr::Num(value) => Expr::Num(value.wrapping_add(if rng.bool() { 1 } else { -1 })),
        Expr::Var(_) => Expr::Var(vars[rng.usize(..vars.len())]),
        Expr::Bool(value) => Expr::Bool(!value),
        Expr::Neg(operand) | Expr::Not(operand) => return operand,
        Expr::Arith(op, a, b) if rng.u8(..4) == 0 => Expr::Arith(op, b, a),
        Expr::Arith(_, a, b) => Expr::Arith(arithmetic[rng.usize(..arithmetic.len())], a, b),
        Expr::Compare(_, a, b) => Expr::Compare(comparisons[rng.usize(..comparisons.len())], a, b),
        Expr::Logic(op, a, b) if rng.bool() => Expr::Logic(op, b, a),
        Expr::Logic(op, a, b) => {
            Expr::Logic(if op == LogicOp::And { LogicOp::Or } else { LogicOp::And }, a, b)
        }
    };
    program.intern(changed)
}
