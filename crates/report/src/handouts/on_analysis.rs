//! An exercise in filling in the table of an analysis.

use whilec_analysis::internal::Judge;
use whilec_analysis::{Direction, Entry, NodeId, Options, Side, Step, Table, Text, Trace};
use whilec_frontend::{Id, IdVec, Program};

use super::Handouts;
use super::document::{Document, Part};
use crate::analysis::{Nodes, braces};
use crate::grid::Grid;

/// The variant `name`. `table` is what `entry` gives for `program` with `options`, which ask for the rounds.
pub fn on_analysis(
    name: &str,
    program: &Program,
    entry: &Entry,
    options: &Options,
    table: &Table,
) -> Handouts {
    let trace = table.trace.as_ref().expect("the options ask for it");
    let nodes = Nodes::new(program, &table.graph, options);
    let has_effects = table.rows[0].kill_and_gen.is_some();
    let answers = &["kill", "gen", "entry", "exit"][if has_effects { 0 } else { 2 }..];
    let [mut form, mut result] =
        [(); 2].map(|()| Grid::new(["label", "block"].iter().chain(answers).copied()));
    for row in &table.rows {
        let identity = [nodes.label(row.node), nodes.block(row.node, "; ")];
        let sets = row.kill_and_gen.iter().flatten().chain([&row.entry, &row.exit]);
        form.push(identity.iter().cloned().chain(answers.iter().map(|_| String::new())));
        result.push(identity.into_iter().chain(sets.map(|set| braces(set))));
    }
    let (order, border) = match entry.direction {
        Direction::Forward => ("from the first to the last", "start"),
        Direction::Backward => ("from the last to the first", "end"),
    };
    let start = if trace.bottom.is_empty() {
        "empty"
    } else if table.universe.is_some() {
        "full"
    } else {
        "undefined"
    };
    let method = format!(
        "Every entry and exit starts {start}. Each round visits the blocks {order}, until one changes nothing."
    );
    let lines = if table.universe.is_some() && entry.name != "rd" { 1 } else { 2 };
    let sheet = vec![
        Part::Title(format!("Exercise {name}")),
        Part::Text(format!("The analysis is {}. Fill in its table for this program.", entry.title)),
        Part::program(program),
        Part::List(vec![
            "A variable that is read before it is assigned is an input. No variable is live at the end."
                .into(),
            format!("Its values: `{}`.", entry.lattice),
            format!(
                "At the {border} of the program, the value is `{}`.",
                braces(Judge::new(entry, program, options, table).boundary())
            ),
            method.clone(),
        ]),
        Part::Form(form, lines),
        Part::Text(format!(
            "Hand in the table in a file whose name has `{name}` in it, such as `{name}.csv`."
        )),
    ];

    let mut solution = vec![
        Part::Title(format!("Solution {name}")),
        Part::Text(format!("The analysis is {}, and this is its fixed point.", entry.title)),
        Part::program(program),
        Part::Table(result),
        Part::Text(method + " A star marks a change."),
    ];
    let mut narrator = Narrator {
        entry,
        table,
        nodes,
        states: table.graph.nodes().map(|_| [(); 2].map(|()| &trace.bottom[..])).collect(),
    };
    solution.extend(narrator.rounds(trace));
    Handouts { sheet: Document(sheet), solution: Document(solution) }
}

/// Tells the solver's steps.
struct Narrator<'a> {
    entry: &'a Entry,
    table: &'a Table,
    nodes: Nodes<'a>,
    /// The entry and the exit of each node so far.
    states: IdVec<NodeId, [&'a [Text]; 2]>,
}

impl<'a> Narrator<'a> {
    fn rounds(&mut self, trace: &'a Trace) -> Vec<Part> {
        let mut parts = Vec::new();
        for steps in trace.steps.chunk_by(|left, right| left.round == right.round) {
            let round = steps[0].round.unwrap_or(0);
            let phase =
                crate::analysis::phase_name(&steps[0]).map(|phase| format!(", {phase}")).unwrap_or_default();
            parts.push(Part::Heading(format!("Round {round}{phase}")));
            let (mut grid, mut reasons) = (Grid::new(["round", "label", "entry", "exit"]), Vec::new());
            for step in steps {
                let cells = [0, 1]
                    .map(|side| braces(&step.states[side]) + if step.changed[side] { " *" } else { "" });
                grid.push([round.to_string(), self.nodes.label(step.node)].into_iter().chain(cells));
                reasons.extend(
                    self.entry.direction.sides().into_iter().filter_map(|side| self.change(step, side)),
                );
            }
            if reasons.is_empty() {
                parts.push(Part::Text("Nothing changes.".into()));
            } else {
                parts.extend([Part::Table(grid), Part::List(reasons)]);
            }
        }
        parts
    }

    fn cell(&self, side: Side, node: NodeId) -> String {
        format!("{}({})", side.name(), self.nodes.label(node))
    }

    /// Takes the value that `step` gives one `side` of its node. Says what has changed and why, if anything has.
    fn change(&mut self, step: &'a Step, side: Side) -> Option<String> {
        let new = &step.states[side as usize][..];
        let old = std::mem::replace(&mut self.states[step.node][side as usize], new);
        let gained = Vec::from_iter(new.iter().filter(|element| !old.contains(element)));
        let is_gain = !gained.is_empty();
        let elements =
            if is_gain { gained } else { old.iter().filter(|element| !new.contains(element)).collect() };
        let mut causes: Vec<(String, Vec<&str>)> = Vec::new();
        for element in elements {
            let cause = self.cause(step, side, element, is_gain);
            match causes.iter_mut().find(|(known, _)| *known == cause) {
                Some((_, elements)) => elements.push(element),
                None => causes.push((cause, vec![element])),
            }
        }
        let verb = if !is_gain {
            "loses"
        } else if self.table.universe.is_some() {
            "gains"
        } else {
            "now has"
        };
        let clauses = Vec::from_iter(
            causes.iter().map(|(cause, elements)| format!("`{}`, {cause}", elements.join(", "))),
        );
        (!clauses.is_empty())
            .then(|| format!("{} {verb} {}.", self.cell(side, step.node), clauses.join("; and ")))
    }

    /// Why one `side` of the node of `step` has gained `element`, or has lost it.
    fn cause(&self, step: &Step, side: Side, element: &Text, is_gain: bool) -> String {
        let ([into, out_of], node) = (self.entry.direction.sides(), step.node);
        let agrees = |side: Side, node: NodeId| self.states[node][side as usize].contains(element) == is_gain;
        let passed_on =
            |cell: String| if is_gain { format!("from {cell}") } else { format!("which {cell} lacks") };
        if side == out_of {
            let effect =
                self.table.rows[node.index()].kill_and_gen.as_ref().map(|sets| &sets[usize::from(is_gain)]);
            return match effect {
                Some(set) if set.contains(element) => {
                    format!("which the block {}", if is_gain { "generates" } else { "kills" })
                }
                _ if agrees(into, node) => passed_on(self.cell(into, node)),
                _ => format!("by the effect of `{}`", self.nodes.block(node, "; ")),
            };
        }
        let (sources, border) = match self.entry.direction {
            Direction::Forward => (self.table.graph.predecessors(node), "the start of the program"),
            Direction::Backward => (self.table.graph.successors(node), "the end of the program"),
        };
        let name = |source: &Option<NodeId>| source.map_or(border.into(), |source| self.cell(out_of, source));
        match sources.iter().find(|source| source.is_some_and(|source| agrees(out_of, source))) {
            Some(source) => passed_on(name(source)),
            None if step.is_adjusted => {
                format!("by {}", crate::analysis::phase_name(step).unwrap_or_default())
            }
            None if sources.len() == 1 && sources[0].is_some() => {
                format!("from {} and the outcome of its test", name(&sources[0]))
            }
            None if sources.len() == 1 || self.table.universe.is_some() => passed_on(border.into()),
            None => format!("by joining {}", Vec::from_iter(sources.iter().map(name)).join(" and ")),
        }
    }
}
