//! The table of an analysis, and its trace, in each format.

mod equations;
mod json;
mod nodes;
mod relations;
mod survey;
mod trace;

use whilec_analysis::{Entry, Options, Row, Solver, Table, Text};
use whilec_frontend::{Id, Program};

pub(crate) use self::equations::Spelling;
#[doc(hidden)]
pub use self::equations::report as equations;
pub(crate) use self::nodes::{Nodes, unite};
#[doc(hidden)]
pub use self::survey::report as survey;
pub(crate) use self::survey::{caption, grids as survey_grids, lines_for_graph};
use self::trace::steps_left_out;
pub(crate) use self::trace::{adjustment, phase_name};
use crate::grid::{Grid, markdown};
use crate::words::plural;
use crate::{Format, dot, latex};

/// The table of an analysis, ready to be written.
#[derive(Debug)]
pub struct View<'a> {
    nodes: Nodes<'a>,
    entry: &'a Entry,
    options: &'a Options,
    table: &'a Table,
    /// The positions of the bits, if sets are shown as bit vectors.
    legend: Option<&'a [Text]>,
}

pub(crate) fn braces(elements: &[Text]) -> String {
    format!("{{{}}}", elements.join(", "))
}

impl<'a> View<'a> {
    /// `table` is what `entry` gives for `program` with `options`.
    pub fn new(program: &'a Program, entry: &'a Entry, options: &'a Options, table: &'a Table) -> Self {
        View { nodes: Nodes::new(program, &table.graph, options), entry, options, table, legend: None }
    }

    /// The same with bit vectors for sets. `None` if the states are not sets.
    pub fn into_bits(self) -> Option<Self> {
        Some(View { legend: Some(self.table.universe.as_deref()?), ..self })
    }

    /// The report on the tables of all the bodies of a program. A table fits `width` if it can.
    pub fn report(mut views: Vec<Self>, format: Format, width: Option<usize>) -> String {
        unite(views.iter_mut().map(|view| &mut view.nodes), format);
        let texts = views.iter().enumerate().map(|(place, view)| view.text(place, format, width));
        match format {
            Format::Json => json::table(&views),
            Format::Dot => dot::drawing(texts),
            Format::Csv => texts.collect(),
            _ => texts.collect::<Vec<_>>().join("\n"),
        }
    }

    /// The table of each body, with the lines above it.
    pub(crate) fn grids(mut views: Vec<Self>) -> Vec<(Vec<String>, Grid)> {
        unite(views.iter_mut().map(|view| &mut view.nodes), Format::Table);
        views.iter().map(|view| (view.caption(), view.grid("\n"))).collect()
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
            Format::Json => json::table(std::slice::from_ref(self)),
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

    /// The entry and exit of `row`, each with what the fixed point has instead, if that differs.
    fn sides(&self, row: &Row) -> [String; 2] {
        [(&row.entry, &row.fixed_point[0]), (&row.exit, &row.fixed_point[1])].map(|(shown, fixed_point)| {
            match fixed_point {
                None => self.set(shown),
                Some(other) if other.len() == shown.len() && self.table.universe.is_none() => {
                    let differing: Vec<&str> = other
                        .iter()
                        .zip(shown)
                        .filter(|(other, shown)| other != shown)
                        .map(|(other, _)| &**other)
                        .collect();
                    format!("{} * (fixed point: {})", self.set(shown), differing.join(", "))
                }
                Some(other) => format!("{} * (fixed point: {})", self.set(shown), self.set(other)),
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
        let sets = ["entry", "exit", "kill", "gen"].into_iter().take(if has_sets { 4 } else { 2 });
        let mut grid = Grid::new(self.nodes.columns().into_iter().chain(sets));
        for row in &self.table.rows {
            grid.push(
                self.nodes
                    .identity(row.node, block_separator)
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
        dot::flow_graph((place, self.nodes.program), &self.table.graph, &caption, |node| {
            let [entry, exit] = self.sides(&self.table.rows[node.index()]);
            [vec![format!("entry {entry}")], [&[format!("exit  {exit}")], &steps[node.index()][..]].concat()]
        })
    }

    /// One table: the fixed point, and below it a row for each step of a trace.
    fn csv(&self) -> String {
        let mut grid = self.grid("; ");
        let Some(trace) = &self.table.trace else { return grid.to_csv() };
        let sets = if self.table.rows[0].kill_and_gen.is_some() { 2 } else { 0 };
        grid.add_columns(["step", "round", "changed", "worklist"]);
        if trace.adjustments.is_some() {
            grid.add_columns(["phase", "adjusted"]);
        }
        for (step, number) in trace.steps.iter().zip(1u32..) {
            let [entry, exit] = step.states.each_ref().map(|state| self.set(state));
            let round = step.round.map(|round| round.to_string()).unwrap_or_default();
            let changed = step.changed.contains(&true).to_string();
            let cells = self.nodes.identity(step.node, "; ").chain([entry, exit]);
            let cells = cells.chain(std::iter::repeat_n(String::new(), sets));
            grid.push(
                cells
                    .chain([number.to_string(), round, changed, self.worklist(step).unwrap_or_default()])
                    .chain(
                        phase_name(step)
                            .into_iter()
                            .flat_map(|phase| [phase.into(), step.is_adjusted.to_string()]),
                    ),
            );
        }
        grid.to_csv()
    }
}
