//! The equations of an analysis for one program, as Nielson, Nielson and Hankin write them.

use whilec_frontend::{Label, Pos, Program, Statement, Var};

use crate::tables::table::MAX_ELEMENTS;
use crate::{Analysis, Direction, FlowGraph, NodeId, TableError, Text};

/// One side of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Before it.
    Entry,
    /// After it.
    Exit,
}

impl Side {
    /// `entry` or `exit`.
    pub fn name(self) -> &'static str {
        if self == Side::Entry { "entry" } else { "exit" }
    }
}

impl Direction {
    /// The side of a node that facts flow in at, and the one that they flow out at.
    pub fn sides(self) -> [Side; 2] {
        if self == Direction::Forward { [Side::Entry, Side::Exit] } else { [Side::Exit, Side::Entry] }
    }
}

/// One part of a [`Formula`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece {
    /// The state at one side of a node.
    Unknown(Side, NodeId),
    /// The state that a transfer function is given.
    Argument,
    /// The transfer function of a block.
    Function(Label),
    /// Signs and words of mathematics.
    Math(&'static str),
    /// A piece of the program, or a value.
    Code(String),
    /// A set that is known.
    Set(Vec<Text>),
    /// A name with a subscript, and a place, as in `anticipated_in(B3)`.
    Named(&'static str, &'static str, String),
}

use Piece::{Argument, Code, Function, Math, Set, Unknown};

/// One side of an equation.
pub type Formula = Vec<Piece>;

/// Its left side and its right.
pub type Equation = [Formula; 2];

/// The equations of all entries, then those of all exits, and then any transfer functions that these name.
pub(crate) fn equations<A: Analysis>(
    analysis: &A,
    program: &Program,
    graph: &FlowGraph,
    join: &'static str,
) -> Result<Vec<Equation>, TableError> {
    let (mut all, mut functions, mut elements) = (Vec::new(), Vec::new(), 0);
    let [inflow, _] = A::DIRECTION.sides();
    for (side, node) in
        [Side::Entry, Side::Exit].into_iter().flat_map(|side| graph.nodes().map(move |node| (side, node)))
    {
        let blocks: Vec<_> = A::DIRECTION.order(graph.statements(node).iter().copied()).collect();
        let right = match analysis.block_effect(&blocks) {
            _ if side == inflow => joined(analysis, program, graph, node, join),
            Some(sets) => kill_and_gen(Unknown(inflow, node), sets.map(|set| analysis.describe(&set))),
            None => composed(analysis, program, Unknown(inflow, node), &blocks, &mut functions),
        };
        elements += right.iter().map(|piece| if let Set(set) = piece { set.len() } else { 1 }).sum::<usize>();
        if elements > MAX_ELEMENTS {
            return Err(TableError::TooLarge);
        }
        all.push([vec![Unknown(side, node)], right]);
    }
    all.extend(functions);
    Ok(all)
}

fn joined<A: Analysis>(
    analysis: &A,
    program: &Program,
    graph: &FlowGraph,
    node: NodeId,
    join: &'static str,
) -> Formula {
    let [_, outflow] = A::DIRECTION.sides();
    let (bottom, has_several) = (analysis.bottom(), graph.upstream(node, A::DIRECTION).len() > 1);
    let mut terms: Vec<Formula> = Vec::new();
    for (source, holds) in graph.inflows(node, A::DIRECTION) {
        let Some(source) = source else {
            terms.push(vec![Set(analysis.describe(&analysis.boundary()))]);
            continue;
        };
        let (pos, block) = graph.last(source);
        let test = holds.filter(|&holds| analysis.behind_test(&bottom, pos, holds).is_some());
        let term = match test {
            Some(holds) => refined(Unknown(outflow, source), test_text(program, block), holds),
            None => vec![Unknown(outflow, source)],
        };
        terms.push(if has_several && test.is_some() { bracketed(term) } else { term });
    }
    terms.dedup();
    if terms.is_empty() { vec![Set(analysis.describe(&bottom))] } else { terms.join(&Math(join)) }
}

/// What `block` tests or asserts.
pub(crate) fn test_text(program: &Program, block: Statement) -> String {
    let Some(test) = block.expr() else { return String::new() };
    let mut tested = String::new();
    program.each_var(test, &mut |var| tested = program.name(var).into());
    if program.is_bril() { tested } else { program.expr_text(test) }
}

/// `state ⊓ ⟦test⟧`
pub(crate) fn refined(state: Piece, test: String, holds: bool) -> Formula {
    let [open, close] = if holds { [" ⊓ ⟦", "⟧"] } else { [" ⊓ ⟦¬(", ")⟧"] };
    vec![state, Math(open), Code(test), Math(close)]
}

fn bracketed(formula: Formula) -> Formula {
    [vec![Math("(")], formula, vec![Math(")")]].concat()
}

/// `(state \ kill) ∪ gen`, without an empty set.
pub(crate) fn kill_and_gen(state: Piece, [killed, generated]: [Vec<Text>; 2]) -> Formula {
    let rest = if killed.is_empty() { vec![state] } else { vec![state, Math(" \\ "), Set(killed)] };
    match (rest.len(), generated.is_empty()) {
        (_, true) => rest,
        (1, _) => [rest, vec![Math(" ∪ "), Set(generated)]].concat(),
        _ => [bracketed(rest), vec![Math(" ∪ "), Set(generated)]].concat(),
    }
}

/// The formula of a single block is written out. Those of several go to `functions`, and are named here.
fn composed<A: Analysis>(
    analysis: &A,
    program: &Program,
    state: Piece,
    blocks: &[(Pos, Statement)],
    functions: &mut Vec<Equation>,
) -> Formula {
    let formulas = blocks.iter().map(|&(pos, block)| (program[pos].label, analysis.formula(pos, block)));
    let formulas: Vec<_> = formulas.filter(|(_, formula)| formula.as_deref() != Some(&[Argument])).collect();
    if let [(_, Some(formula))] = &formulas[..] {
        return formula
            .iter()
            .map(|piece| if *piece == Argument { &state } else { piece })
            .cloned()
            .collect();
    }
    let mut calls: Formula =
        formulas.iter().rev().flat_map(|&(label, _)| [Function(label), Math("(")]).collect();
    calls.push(state);
    calls.extend(std::iter::repeat_n(Math(")"), formulas.len()));
    for (label, formula) in formulas {
        functions.extend(formula.map(|right| [vec![Function(label), Math("("), Argument, Math(")")], right]));
    }
    calls
}

/// The names of the variables that `each` visits, sorted and each once.
pub(crate) fn names(program: &Program, each: impl FnOnce(&mut dyn FnMut(Var))) -> Vec<Text> {
    let mut names: Vec<Text> = Vec::new();
    each(&mut |var| names.push(program.name(var).into()));
    names.sort();
    names.dedup();
    names
}
