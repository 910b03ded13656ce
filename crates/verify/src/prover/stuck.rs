//! The place where a proof has failed.

use whilec_frontend::{Id, Node, Pos, Program, Statement};

/// Where a proof could not go on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stuck {
    /// The item in the first program and in the second. `None` is the end, or no place at all.
    pub places: [Option<Pos>; 2],
    /// What could not be shown there.
    pub reason: String,
    /// The procedure that the places are in. `None` for the main program.
    pub procedure: Option<String>,
}

impl Stuck {
    pub(super) fn at(places: [Option<Pos>; 2], reason: impl Into<String>) -> Stuck {
        Stuck { places, reason: reason.into(), procedure: None }
    }

    pub(crate) fn anywhere(reason: impl Into<String>) -> Stuck {
        Stuck::at([None; 2], reason)
    }
}

/// What may fail in the block at `pos`, in a word.
pub(super) fn failing_part(program: &Program, pos: Pos) -> &'static str {
    let block = program.items().get(pos.index()).map_or(Statement::Skip, |item| item.statement());
    let (mut parts, mut pending) = (Vec::new(), Vec::from_iter(block.expr()));
    while let Some(expr) = pending.pop() {
        let node = program.node(expr);
        match node {
            _ if !program.may_fail(expr) => continue,
            _ if program.is_risky_division(expr) => parts.push("division"),
            Node::Load(_, index) if matches!(program.node(index), Node::Index(..) | Node::Address(_)) => {
                parts.push("load")
            }
            Node::Pair(index, _) if matches!(program.node(index), Node::Index(..) | Node::Address(_)) => {
                parts.push("store")
            }
            Node::Primitive(primitive, ..) if primitive.may_fail() => parts.push("conversion"),
            Node::Checked(_) => parts.push("use of a variable"),
            Node::Call(..) => parts.push("call"),
            _ => {}
        }
        pending.extend(node.operands());
    }
    parts.dedup();
    if let [part] = parts[..] { part } else { "statement" }
}
