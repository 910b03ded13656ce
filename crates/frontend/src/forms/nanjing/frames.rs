//! Finds the `DEC`s again in a program that was read from Nanjing's IR, if no pass has touched them.

use hashbrown::HashMap;

use super::{STACK, TOP};
use crate::{ArithOp, ExprId, Id, Node, Pos, Program, Statement, Var};

/// What one body has on the stack.
#[derive(Default)]
pub(super) struct Frame {
    /// The variable that holds the address of each block, with its bytes.
    pub blocks: Vec<(Var, i64)>,
    /// How many items set the frame up.
    pub setup: usize,
    /// Whether its first parameter is the top of the stack.
    pub takes_top: bool,
}

/// The frame of each body of `main`, if the stack is used for nothing but these.
pub(super) fn frames(main: &Program) -> Option<Vec<Frame>> {
    main.symbols.stack_bytes?;
    let frames = Vec::from_iter(main.bodies().map(frame));
    let is_intact = main.bodies().zip(&frames).all(|(body, frame)| is_intact(body, frame, &frames));
    is_intact.then_some(frames)
}

/// Whether `expr` is `stack[0]`.
pub(super) fn is_bottom(body: &Program, expr: ExprId) -> bool {
    let Node::Load(array, index) = body.node(expr) else { return false };
    body.find_var(STACK).is_some_and(|stack| body.node(array) == Node::Var(stack))
        && body.node(index) == Node::Num(0)
}

fn frame(body: &Program) -> Frame {
    let Some(top) = body.find_var(TOP) else { return Frame::default() };
    let takes_top = body.signature().is_some_and(|head| head.parameters.first() == Some(&top));
    let starts_stack = body.signature().is_none()
        && matches!(body.statement(Pos::new(0)), Statement::Assign(var, value) if var == top && is_bottom(body, value));
    let mut frame = Frame { blocks: Vec::new(), setup: usize::from(starts_stack), takes_top };
    while let [first, second, ..] = body.items()[frame.setup..]
        && (takes_top || starts_stack)
        && let [Statement::Assign(block, address), Statement::Assign(raised, sum)] =
            [first.statement(), second.statement()]
        && let Node::Arith(ArithOp::Add, old, bytes) = body.node(sum)
        && let Node::Num(bytes @ 1..=0xffff_ffff) = body.node(bytes)
        && (body.node(address), old, raised) == (Node::Var(top), address, top)
        && bytes % i64::from(super::CELL_BYTES) == 0
    {
        frame.blocks.push((block, bytes));
        frame.setup += 2;
    }
    frame
}

/// After the setup, no address of a block may change, and `top` may only go to the callees that take it.
fn is_intact(body: &Program, frame: &Frame, frames: &[Frame]) -> bool {
    let (top, stack) = (body.find_var(TOP), body.find_var(STACK));
    let blocks: HashMap<Var, i64> = frame.blocks.iter().copied().collect();
    let is_parameter = |var: &Var| body.signature().is_some_and(|head| head.parameters.contains(var));
    let mut is_intact = blocks.len() == frame.blocks.len() && !blocks.keys().any(is_parameter);
    for (_, statement) in body.statements().skip(frame.setup) {
        body.each_defined(statement, |var| is_intact &= Some(var) != top && !blocks.contains_key(&var));
        let Some(expr) = statement.expr() else { continue };
        let mut values = vec![expr];
        if body.callee(expr).is_some_and(|callee| frames[callee.index].takes_top) {
            values = body.list(body.node(expr).operands().next());
            let first = values.remove(0);
            is_intact &= (frame.takes_top || frame.setup > 0) && Some(body.node(first)) == top.map(Node::Var);
        }
        for value in values {
            body.each_var(value, &mut |var| is_intact &= Some(var) != top && Some(var) != stack);
        }
    }
    is_intact
}
