//! `callgraph`: who calls each procedure, what it calls, and the summary that the passes go by.

use std::collections::BTreeSet;

use whilec_frontend::{Node, Program, Statement, Var};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::call_graph::CallGraph;
use crate::{TableError, Text};

pub(super) const CALL_GRAPH: Survey = Survey {
    name: "callgraph",
    title: "the call graph",
    rows: "rows",
    columns: &[
        ("calls", "what it has a call of"),
        ("callers", "what has a call of it"),
        ("recursive", "whether it may call itself, directly or not"),
        ("uses", "the globals that it or its callees may read"),
        ("changes", "the globals that they may change"),
        ("harmless", "whether it surely returns, and does nothing but give its results"),
    ],
    details: &[],
    takes_basic_blocks: false,
    has_row_per_block: false,
    find: Finder::InProgram(find),
    basis: Basis::None,
};

fn find(found: &mut Findings, main: &Program, body: &Program) -> Result<(), TableError> {
    let names = |names: BTreeSet<&str>| Cell::Set(names.into_iter().map(Text::from).collect());
    let callee = |(_, block): (_, Statement)| match body.node(block.expr()?) {
        Node::Call(name, _) | Node::CallWithParams(name, _) => Some(body.text(name)),
        _ => None,
    };
    let calls = names(body.statements().filter_map(callee).collect());
    let Some(summary) = body.procedure_name().and_then(|name| main.summary(name)) else {
        let unknown = std::iter::repeat_n(Cell::Nothing, 3);
        return found.push(
            Subject::Other,
            [calls, names(BTreeSet::new()), Cell::Flag(false)].into_iter().chain(unknown).collect(),
        );
    };
    let graph = main.cached(|| CallGraph::of(main));
    let mut callers = BTreeSet::from_iter(
        graph.callers(summary.index).iter().flat_map(|&caller| main.procedures()[caller].procedure_name()),
    );
    if graph.is_called_by_main_program(summary.index) && !main.is_bril() {
        callers.insert("main");
    }
    let globals = |vars: &[Var]| names(vars.iter().map(|&var| main.name(var)).collect());
    let [is_recursive, is_harmless] =
        [graph.is_recursive(summary.index), summary.is_harmless].map(Cell::Flag);
    found.push(
        Subject::Other,
        vec![
            calls,
            names(callers),
            is_recursive,
            globals(&summary.uses),
            globals(&summary.changes),
            is_harmless,
        ],
    )
}
