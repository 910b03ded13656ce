//! The data for the flow graphs: programs with the facts of every analysis. The script draws them.

use serde_json::{Value, json};
use whilec_analysis::{CATALOG, FlowGraph, Options, Text};
use whilec_frontend::{Flow, Id, Pos, Program, Statement};

/// A larger graph is of no use to look at.
const MAX_ITEMS: usize = 400;

/// Beyond this many items in all, only the first and the last program get a graph.
const MAX_TOTAL_ITEMS: usize = 2000;

const MAX_SET_BYTES: usize = 240;

pub fn analyses() -> Value {
    CATALOG.iter().map(|entry| json!({ "name": entry.name, "title": entry.title })).collect()
}

pub fn describe(programs: &[(String, &Program)]) -> Value {
    let bodies = programs.iter().flat_map(|(title, program)| {
        let procedures = program
            .procedures()
            .iter()
            .filter_map(move |body| Some((format!("{title}: {}", body.procedure_name()?), body)));
        (!program.is_bril()).then(|| (title.clone(), *program)).into_iter().chain(procedures)
    });
    let (mut total, last) =
        (0, bodies.clone().count() - programs.last().map_or(0, |(_, last)| last.bodies().count()));
    let flows = bodies.enumerate().map(|(index, (title, program))| {
        let count = program.items().len();
        total += count;
        if count > MAX_ITEMS {
            return json!({ "title": title, "omitted": format!("This program has {count} lines, and a graph is drawn for up to {MAX_ITEMS}.") });
        }
        if total > MAX_TOTAL_ITEMS && index != last {
            return json!({ "title": title, "omitted": "This graph is left out to keep the page small." });
        }
        let items = if Flow::of(program).is_structured() { items(program) } else { nodes(program) };
        json!({ "title": title, "items": items, "facts": facts(program) })
    });
    flows.collect()
}

fn items(program: &Program) -> Value {
    let item = |(pos, statement): (Pos, Statement)| {
        let kind = match statement {
            Statement::If(_) => "if",
            Statement::While(_) => "while",
            Statement::Else => "else",
            Statement::Fi | Statement::Od => "end",
            _ => "simple",
        };
        json!({ "kind": kind, "label": program[pos].label.to_string(), "text": program.block_text(pos) })
    };
    program.statements().map(item).collect()
}

/// The blocks of a program with jumps, each with the indices of its successors. The end is `null`.
fn nodes(program: &Program) -> Value {
    let graph = FlowGraph::elementary(program);
    let names = graph.names(program);
    let node = |node| {
        let (pos, block) = graph.statements(node)[0];
        let next: Value = graph.successors(node).iter().map(|next| next.map(Id::index)).collect();
        let text =
            names[node].iter().map(|name| format!("{name}: ")).collect::<String>() + &program.block_text(pos);
        let kind = if block.is_test() { "if" } else { "simple" };
        json!({ "kind": kind, "label": program[pos].label.to_string(), "text": text, "next": next })
    };
    graph.nodes().map(node).collect()
}

/// For each analysis, the entry and exit of each block.
fn facts(program: &Program) -> Value {
    let tables = CATALOG
        .iter()
        .filter_map(|entry| Some((entry.name, entry.tabulate(program, &Options::default()).ok()?)));
    tables
        .map(|(name, table)| {
            (name, table.rows.iter().map(|row| json!([set(&row.entry), set(&row.exit)])).collect::<Value>())
        })
        .collect()
}

fn set(elements: &[Text]) -> String {
    let mut bytes = 0;
    let fits = |element: &&Text| {
        bytes += element.len() + 2;
        bytes <= MAX_SET_BYTES
    };
    let mut shown: Vec<Text> = elements.iter().take_while(fits).cloned().collect();
    if shown.len() < elements.len() {
        shown.push(format!("… {} more", elements.len() - shown.len()).into());
    }
    crate::analysis::braces(&shown)
}
