//! The table of an analysis, and its trace, in each format.

mod json;

use whilec_analysis::{Entry, NodeId, Options, Row, Solver, Step, Table, Text, Trace};
use whilec_frontend::{Id, IdVec, Program};

use crate::grid::{Grid, markdown};
use crate::{Format, dot, latex, plural};

/// The table of an analysis, ready to be written.
#[derive(Debug)]
pub struct View<'a> {
    program: &'a Program,
    entry: &'a Entry,
    options: &'a Options,
    table: &'a Table,
    /// Empty if no node has a name.
    names: IdVec<NodeId, Option<String>>,
    /// The positions of the bits, if sets are shown as bit vectors.
    legend: Option<&'a [Text]>,
    /// What the body is called, if the program has procedures.
    procedure: Option<&'a str>,
}

pub(crate) fn braces(elements: &[Text]) -> String {
    format!("{{{}}}", elements.join(", "))
}

fn steps_left_out(trace: &Trace) -> Option<String> {
    let count = trace.step_count - trace.steps.len();
    (count > 0).then(|| format!("… and {count} more steps, which are not shown"))
}

impl<'a> View<'a> {
    /// `table` is what `entry` gives for `program` with `options`.
    pub fn new(program: &'a Program, entry: &'a Entry, options: &'a Options, table: &'a Table) -> Self {
        let names =
            Some(table.graph.names(program)).filter(|names| names.iter().any(|(_, name)| name.is_some()));
        View {
            program,
            entry,
            options,
            table,
            names: names.unwrap_or_default(),
            legend: None,
            procedure: None,
        }
    }

    /// The same with bit vectors for sets. `None` if the states are not sets.
    pub fn into_bits(self) -> Option<Self> {
        Some(View { legend: Some(self.table.universe.as_deref()?), ..self })
    }

    /// The report on the tables of all the bodies of a program. A table fits `width` if it can.
    pub fn report(mut views: Vec<Self>, format: Format, width: Option<usize>) -> String {
        if views[0].program.signature().is_some() {
            let has_names = views.iter().any(|view| !view.names.is_empty());
            for view in &mut views {
                view.procedure = Some(view.program.procedure_name().unwrap_or(crate::words::MAIN));
                // CSV has one set of columns for all.
                if has_names && format == Format::Csv && view.names.is_empty() {
                    view.names = IdVec::filled(None, view.table.rows.len());
                }
            }
        }
        let texts = views.iter().enumerate().map(|(place, view)| view.text(place, format, width));
        match format {
            Format::Json => {
                format!("{},\"rows\":[{}]}}\n", json::head(&views), texts.collect::<Vec<_>>().join(","))
            }
            Format::Dot => dot::drawing(texts),
            Format::Csv => texts.collect(),
            _ => texts.collect::<Vec<_>>().join("\n"),
        }
    }

    /// The part of the report for this body, which has `place` others before it.
    fn text(&self, place: usize, format: Format, width: Option<usize>) -> String {
        let (caption, trace) = (self.caption(), self.table.trace.as_ref());
        // The lines of `above`, then the steps, the fixed point and the count of steps.
        let document = |above: &[String], line: &dyn Fn(&str) -> String, table: &dyn Fn(&Grid) -> String| {
            let mut text: String = above.iter().map(|text| line(text)).collect();
            text.extend(trace.map(|trace| self.trace(trace, line, table) + &line("fixed point")));
            text += &table(&self.grid("\n"));
            text + &trace.map(|trace| line(&self.trace_summary(trace))).unwrap_or_default()
        };
        match format {
            Format::Table => document(&caption, &|text| format!("{text}\n"), &|grid| grid.to_terminal(width)),
            Format::Json => self.rows_json(),
            Format::Csv => self.csv().split_inclusive('\n').skip(usize::from(place > 0)).collect(),
            Format::Markdown => {
                let paragraph = |text: &str| format!("\n{}\n\n", markdown(text));
                let notes = caption[1..].iter().map(|line| format!("\n{}\n", markdown(line)));
                let text = document(&[], &paragraph, &Grid::to_markdown);
                std::iter::once(format!("{}\n", text.trim())).chain(notes).collect()
            }
            Format::Latex => document(&caption, &latex::paragraph, &Grid::to_latex),
            Format::Dot => self.dot(place),
        }
    }

    /// The lines of the report that have no place in `format`.
    pub fn notes(&self, format: Format) -> Vec<String> {
        let traces = self.table.trace.iter();
        let on_trace =
            traces.flat_map(|trace| steps_left_out(trace).into_iter().chain([self.trace_summary(trace)]));
        self.caption().into_iter().skip(1).chain(on_trace).filter(|_| format == Format::Csv).collect()
    }

    fn set(&self, elements: &[Text]) -> String {
        let Some(legend) = self.legend else { return braces(elements) };
        // The elements are in the legend's order.
        let mut elements = elements.iter().peekable();
        legend
            .iter()
            .map(|position| if elements.next_if_eq(&position).is_some() { '1' } else { '0' })
            .collect()
    }

    fn labels(&self, node: NodeId) -> Vec<String> {
        self.table
            .graph
            .statements(node)
            .iter()
            .map(|&(pos, _)| self.program[pos].label.to_string())
            .collect()
    }

    fn label(&self, node: NodeId) -> String {
        self.labels(node).join(",")
    }

    fn name(&self, node: NodeId) -> Option<&str> {
        self.names.get(node)?.as_deref()
    }

    /// Its name if it has one, and else its labels.
    fn title(&self, node: NodeId) -> String {
        self.name(node).map_or_else(|| self.label(node), String::from)
    }

    /// Whether rows show their successors, which the order of the text does not.
    fn shows_edges(&self) -> bool {
        self.options.basic_blocks && !self.names.is_empty()
    }

    fn successors(&self, node: NodeId) -> Vec<Option<String>> {
        self.table.graph.successors(node).iter().map(|next| next.map(|next| self.title(next))).collect()
    }

    /// The cells of a row that say which node it is.
    fn identity(&self, node: NodeId, block_separator: &str) -> impl Iterator<Item = String> {
        let name = (!self.names.is_empty()).then(|| self.name(node).unwrap_or_default().to_string());
        let next = self.shows_edges().then(|| {
            self.successors(node)
                .into_iter()
                .map(|next| next.unwrap_or("end".into()))
                .collect::<Vec<_>>()
                .join(", ")
        });
        self.procedure
            .map(String::from)
            .into_iter()
            .chain(name)
            .chain([self.label(node), self.block(node, block_separator)])
            .chain(next)
    }

    fn block(&self, node: NodeId, separator: &str) -> String {
        let texts: Vec<String> = self
            .table
            .graph
            .statements(node)
            .iter()
            .map(|&(pos, _)| {
                let name = self.program.block_name(pos).filter(|&name| Some(name) != self.name(node));
                name.map(|name| format!("{name}: ")).unwrap_or_default() + &self.program.block_text(pos)
            })
            .collect();
        texts.join(separator)
    }

    /// The entry and exit of `row`, each with what the fixed point has instead, if that differs.
    fn sides(&self, row: &Row) -> [String; 2] {
        [(&row.entry, &row.fixed_point[0]), (&row.exit, &row.fixed_point[1])].map(|(own, fixed_point)| {
            match fixed_point {
                None => self.set(own),
                Some(other) if other.len() == own.len() && self.table.universe.is_none() => {
                    let differing: Vec<&str> = other
                        .iter()
                        .zip(own)
                        .filter(|(other, own)| other != own)
                        .map(|(other, _)| &**other)
                        .collect();
                    format!("{} * (fixed point: {})", self.set(own), differing.join(", "))
                }
                Some(other) => format!("{} * (fixed point: {})", self.set(own), self.set(other)),
            }
        })
    }

    /// The lines that go above the table.
    fn caption(&self) -> Vec<String> {
        let mut lines = vec![format!("{}: {}", self.entry.name, self.entry.title)];
        if let Some(legend) = self.legend {
            let positions: Vec<String> =
                legend.iter().zip(1..).map(|(text, position)| format!("{position}: {text}")).collect();
            lines.push(format!(
                "bits, from the left: {}",
                if positions.is_empty() { "none".into() } else { positions.join(", ") }
            ));
        }
        if self.options.solver == Solver::Mop {
            lines.push(
                match self.table.rows.iter().flat_map(|row| row.fixed_point.iter().flatten()).count() {
                    0 => "the meet over all paths equals the fixed point everywhere".into(),
                    count => format!(
                        "the meet over all paths is more precise than the fixed point at {}, marked *",
                        plural(count, "point")
                    ),
                },
            );
        }
        lines
    }

    fn grid(&self, block_separator: &str) -> Grid {
        let has_sets = self.table.rows[0].kill_and_gen.is_some();
        let columns = [
            ("procedure", self.procedure.is_some()),
            ("name", !self.names.is_empty()),
            ("label", true),
            ("block", true),
            ("next", self.shows_edges()),
            ("entry", true),
            ("exit", true),
            ("kill", has_sets),
            ("gen", has_sets),
        ];
        let mut grid =
            Grid::new(columns.into_iter().filter_map(|(title, is_shown)| is_shown.then_some(title)));
        for row in &self.table.rows {
            grid.push(
                self.identity(row.node, block_separator)
                    .chain(self.sides(row))
                    .chain(row.kill_and_gen.iter().flatten().map(|set| self.set(set))),
            );
        }
        grid
    }

    /// Each node has its fixed point, and below that the steps of a trace that came to it.
    fn dot(&self, place: usize) -> String {
        let (mut caption, mut steps) = (self.caption(), vec![Vec::new(); self.table.rows.len()]);
        if let Some(trace) = &self.table.trace {
            for (step, number) in trace.steps.iter().zip(1..) {
                let [entry, exit] = self.marked_states(step);
                let round = step.round.map(|round| format!(" (round {round})")).unwrap_or_default();
                steps[step.node.index()].push(format!("step {number}{round}: entry {entry}, exit {exit}"));
            }
            caption.extend(steps_left_out(trace).into_iter().chain([self.trace_summary(trace)]));
        }
        dot::flow_graph((place, self.program), &self.table.graph, &caption, |node| {
            let [entry, exit] = self.sides(&self.table.rows[node.index()]);
            [vec![format!("entry {entry}")], [&[format!("exit  {exit}")], &steps[node.index()][..]].concat()]
        })
    }

    fn bound(&self, trace: &Trace) -> usize {
        trace.height * self.table.rows.len()
    }

    fn worklist(&self, step: &Step) -> Option<String> {
        step.worklist
            .as_ref()
            .map(|list| list.iter().map(|&node| self.title(node)).collect::<Vec<_>>().join(" "))
    }

    /// The entry and the exit after `step`, with a `*` on what it has changed.
    fn marked_states(&self, step: &Step) -> [String; 2] {
        [0, 1].map(|side| self.set(&step.states[side]) + if step.changed[side] { " *" } else { "" })
    }

    /// The steps, a table for each round if there are rounds. `line` and `table` give the format.
    fn trace(&self, trace: &Trace, line: impl Fn(&str) -> String, table: impl Fn(&Grid) -> String) -> String {
        let (mut out, mut number) = (String::new(), 0);
        for round in trace.steps.chunk_by(|left, right| left.round == right.round) {
            let columns = if round[0].worklist.is_some() { 5 } else { 4 };
            let mut grid = Grid::new(
                ["step", "label", "entry", "exit", "worklist afterwards"].into_iter().take(columns),
            );
            for step in round {
                number += 1;
                let head = [number.to_string(), self.title(step.node)];
                grid.push(head.into_iter().chain(self.marked_states(step)).chain(self.worklist(step)));
            }
            let title = round[0]
                .round
                .map_or("worklist, which starts with every node".into(), |round| format!("round {round}"));
            let changes = if round.iter().any(|step| step.changed.contains(&true)) {
                "* marks a change"
            } else {
                "no change"
            };
            out.extend([line(&format!("{title} ({changes})")), table(&grid)]);
        }
        out + &steps_left_out(trace).map(|text| line(&text)).unwrap_or_default()
    }

    /// One table: the fixed point, and below it a row for each step of a trace.
    fn csv(&self) -> String {
        let mut grid = self.grid("; ");
        let Some(trace) = &self.table.trace else { return grid.to_csv() };
        let sets = if self.table.rows[0].kill_and_gen.is_some() { 2 } else { 0 };
        grid.add_columns(["step", "round", "changed", "worklist"]);
        for (step, number) in trace.steps.iter().zip(1u32..) {
            let [entry, exit] = step.states.each_ref().map(|state| self.set(state));
            let round = step.round.map(|round| round.to_string()).unwrap_or_default();
            let changed = step.changed.contains(&true).to_string();
            let cells = self.identity(step.node, "; ").chain([entry, exit]);
            let cells = cells.chain(std::iter::repeat_n(String::new(), sets));
            grid.push(cells.chain([
                number.to_string(),
                round,
                changed,
                self.worklist(step).unwrap_or_default(),
            ]));
        }
        grid.to_csv()
    }

    fn trace_summary(&self, trace: &Trace) -> String {
        let (height, nodes) = (trace.height, plural(self.table.rows.len(), "node"));
        let steps = plural(trace.step_count, "step");
        format!(
            "{steps}, of which {} raised a value; the bound on those is height {height} × {nodes} = {}",
            trace.raises,
            self.bound(trace)
        )
    }
}
