//! `cp`: replaces each use of x by y where the copy `x := y` holds.
//!
//! ```text
//! x := y; z := w; print x    =>    z := w; print y
//! ```
//!
//! It deletes `x := x`, and each copy whose last use it has just replaced. A copy that had no use
//! stays for `dce`. One application follows one copy, not a chain of them.

mod explain;

use whilec_analysis::analyses::Copies;
use whilec_analysis::sparse::{DefUse, sweep_blocks};
use whilec_frontend::{Edits, ExprId, Node, Pos, Program, Var};

use self::explain::explain;
use crate::{Remarks, quote};

/// A use of the target of a copy, and the source to use instead.
#[derive(Clone, Copy)]
struct Replacement {
    pos: Pos,
    target: Var,
    source: Var,
}

pub(crate) fn propagate_copies(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut replacements = Vec::new();
    if !program.statements().any(|(_, block)| Copies::made_by(program, block).is_some()) {
        return false;
    }
    let copies = Copies::new(program);
    sweep_blocks(&copies, |pos, block, holding| {
        let Some(expr) = block.expr() else { return };
        program.each_var(expr, &mut |target| {
            if let Some(copy) = holding.about(target) {
                replacements.push(Replacement { pos, target, source: copies.pair(copy).1 });
            }
        });
    });
    if remarks.is_on() {
        explain(program, &replacements, remarks);
    }
    for in_block in replacements.chunk_by(|left, right| left.pos == right.pos) {
        let pos = in_block[0].pos;
        let expr = program.statement(pos).expr().expect("a block with a use has an expression");
        let replaced = substitute(program, expr, &mut &*in_block);
        program.set_expr(pos, replaced);
    }
    let edits = spent_copies(program, &replacements, remarks);
    program.apply(edits) || !replacements.is_empty()
}

/// Makes the `pending` replacements, which are in the order of the occurrences in `expr`.
fn substitute(program: &mut Program, expr: ExprId, pending: &mut &[Replacement]) -> ExprId {
    match (program.node(expr), *pending) {
        (_, []) => expr,
        (Node::Var(var), [next, rest @ ..]) if var == next.target => {
            *pending = rest;
            program.intern(Node::Var(next.source))
        }
        _ => program.map_operands(expr, |program, operand| substitute(program, operand, pending)),
    }
}

/// Deletes `x := x`, and the copies that reached a replaced use and now reach none that stays.
fn spent_copies(program: &Program, replacements: &[Replacement], remarks: &mut Remarks) -> Edits {
    let is_self_copy =
        |pos: Pos| Copies::made_by(program, program.statement(pos)).is_some_and(|(x, y)| x == y);
    let needed = (!replacements.is_empty()).then(|| {
        let replaced_uses: Vec<(Pos, Var)> =
            replacements.iter().map(|used| (used.pos, used.target)).collect();
        let (edges, origins) = DefUse::with_queries(program, &replaced_uses);
        let had_use_replaced = edges.reaching(origins);
        edges.needed(|pos| had_use_replaced[pos] || is_self_copy(pos))
    });
    let mut edits = Edits::default();
    for pos in program.positions() {
        let reason = if is_self_copy(pos) {
            "it copies a variable to itself"
        } else if needed.as_ref().is_some_and(|needed| !needed[pos]) {
            "its last use has just been replaced"
        } else {
            continue;
        };
        remarks.edit(program, pos, || format!("removed {}: {reason}", quote(program, pos)));
        edits.delete(pos);
    }
    edits
}
