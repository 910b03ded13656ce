//! What a pass may need to know of the form of its input. In most of these only Bril differs.

use whilec_frontend::{CompareOp, ExprId, Id, Node, Pos, Program, Statement, Type};

/// Whether `x := y` costs as much as `x := y + z`, so that trading an operation for a copy gains nothing.
pub(crate) fn copy_costs_an_operation(program: &Program) -> bool {
    program.is_bril()
}

/// Whether `value` can be written. Bril has only those literals that every reader takes exactly.
pub(crate) fn has_literal(program: &Program, of_type: Type, value: i64) -> bool {
    !program.is_bril() || of_type.has_literal(value)
}

/// Whether a literal can stand as an operand, rather than in a variable.
pub(crate) fn operands_can_be_literals(program: &Program) -> bool {
    !program.is_bril()
}

/// Whether a cell has no value until it is stored to, so that a load can fail where a store would not.
pub(crate) fn cells_start_empty(program: &Program) -> bool {
    program.is_bril()
}

/// Whether a local variable starts each call at 0, rather than with no value.
pub(crate) fn locals_start_at_zero(program: &Program) -> bool {
    !program.is_bril()
}

/// Whether a comparison can stand in a test itself, rather than in a variable that is tested.
pub(crate) fn tests_can_compare(program: &Program) -> bool {
    !program.is_bril()
}

/// Whether the index of an array is worked out by a statement of its own, as in three-address code.
pub(crate) fn computes_indices_apart(program: &Program) -> bool {
    program.has_jumps()
}

/// Whether the main program is code of the source, rather than only the call of a function `main`.
pub(crate) fn has_main_code(program: &Program) -> bool {
    !program.is_bril()
}

/// Whether the value of a `return` may be an expression that fails, and so has to be evaluated even if the
/// caller drops it.
pub(crate) fn returns_expressions(program: &Program) -> bool {
    !program.is_bril()
}

/// Whether the label at `pos` is needed although nothing jumps to it: a `br` of Bril names both its successors. A
/// `jmp` or another label just below would serve as well.
pub(crate) fn is_second_label(program: &Program, pos: Pos) -> bool {
    let below = program.items().get(pos.next().index()).map(|item| item.statement());
    program.is_bril()
        && pos.previous().is_some_and(|above| program.statement(above).is_test())
        && !matches!(below, Some(Statement::Goto(_) | Statement::Target(_)))
}

/// `new` as it can be written in the place of `old`. Bril has fewer operators, and no literal operands.
pub(crate) fn spell(program: &mut Program, old: ExprId, new: ExprId) -> Option<ExprId> {
    let is_variable = |operand| matches!(program.node(operand), Node::Var(_) | Node::Checked(_));
    let is_jump = |node| matches!(node, Node::Compare(_, _, zero) if program.node(zero) == Node::Num(0));
    match program.node(new) {
        _ if !program.is_bril() || is_variable(new) => Some(new),
        Node::Num(value) => program.literal(program.value_type(old), value),
        // The `Number` round it then becomes a literal.
        Node::Bool(_) => Some(new),
        node if is_jump(program.node(old)) => is_jump(node).then_some(new),
        Node::Neg(_) | Node::Compare(CompareOp::Ne, ..) => None,
        Node::Number(test) => spell(program, old, test).map(|_| new),
        node => node.operands().all(is_variable).then_some(new),
    }
}
