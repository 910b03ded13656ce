//! The answer of a survey, in each format.

use serde_json::{Map, Value};
use whilec_analysis::{Cell, Findings, NodeId, Options, Subject, Survey, Text};
use whilec_frontend::words::printable;
use whilec_frontend::{IdVec, Program};

use super::{Nodes, relations, unite};
use crate::grid::{Grid, markdown};
use crate::words::MAIN;
use crate::{Format, dot, latex};

struct View<'a> {
    survey: &'a Survey,
    nodes: Nodes<'a>,
    findings: &'a Findings,
}

/// The report on what `survey` has found in each body of a program, and the lines that have no place in `format`.
pub fn report(
    survey: &Survey,
    bodies: &[(&Program, Findings)],
    options: &Options,
    format: Format,
    width: Option<usize>,
) -> (String, Vec<String>) {
    let views = views(survey, bodies, options, format);
    let texts = views.iter().enumerate().map(|(place, view)| view.text(place, format, width));
    match format {
        Format::Json => (format!("{}\n", to_json(survey, &views)), Vec::new()),
        Format::Dot if survey.name == "callgraph" => (relations::call_graph(&named(&views)), Vec::new()),
        Format::Dot if survey.name == "interference" => (relations::interference(&named(&views)), Vec::new()),
        Format::Dot => (dot::drawing(texts), Vec::new()),
        _ if is_one_table(survey) => (one_table(survey, &views, format, width), Vec::new()),
        Format::Csv => {
            (texts.collect(), views.iter().flat_map(|view| view.caption().into_iter().skip(1)).collect())
        }
        _ => (texts.collect::<Vec<_>>().join("\n"), Vec::new()),
    }
}

fn named<'a>(views: &[View<'a>]) -> Vec<(Option<&'a str>, &'a Findings)> {
    views.iter().map(|view| (view.nodes.procedure, view.findings)).collect()
}

/// Whether each body has only a few rows, which stand for themselves, so that all share a table.
fn is_one_table(survey: &Survey) -> bool {
    survey.rows == "rows" && !survey.has_row_per_block
}

fn one_table(survey: &Survey, views: &[View<'_>], format: Format, width: Option<usize>) -> String {
    let (title, mut grid) = (format!("{}: {}", survey.name, survey.title), views[0].grid("\n"));
    views[1..].iter().for_each(|view| view.add_rows(&mut grid, "\n"));
    match format {
        Format::Csv => grid.to_csv(),
        Format::Markdown => grid.to_markdown(),
        Format::Latex => latex::paragraph(&title) + &grid.to_latex(),
        _ if views.iter().all(|view| view.findings.rows.is_empty()) => title + "\nthere are none\n",
        _ => title + "\n" + &grid.to_terminal(width),
    }
}

/// The names of the fields are those that the survey declares.
///
/// The facts of the main program are at the top. A flag there holds of all bodies.
fn to_json(survey: &Survey, views: &[View<'_>]) -> Value {
    let mut object = Value::from_iter([("analysis", survey.name)]);
    for View { nodes, findings, .. } in views {
        for (name, cell) in &findings.facts {
            match cell {
                Cell::Flag(holds) => object[name] = (*holds && object[name] != false).into(),
                _ if nodes.procedure.is_none_or(|procedure| procedure == MAIN) => {
                    object[name] = cell_json(cell)
                }
                _ => {}
            }
            if let Some(procedure) = nodes.program.procedure_name() {
                object["procedures"][procedure][name] = cell_json(cell);
            }
        }
    }
    let rows = views.iter().flat_map(|view| view.findings.rows.iter().map(move |row| view.row_json(row)));
    object[survey.rows] = rows.collect();
    object
}

fn cell_json(cell: &Cell) -> Value {
    let strings = |elements: &[Text]| elements.iter().map(|element| &**element).collect::<Value>();
    match cell {
        Cell::Flag(holds) => (*holds).into(),
        Cell::One(text) => (**text).into(),
        Cell::Set(elements) => strings(elements),
        Cell::Pair(ends) => strings(ends),
        Cell::Pairs(pairs) => pairs.iter().map(|ends| strings(ends)).collect(),
        Cell::Number(number) => (*number).into(),
        Cell::Numbers(numbers) => numbers.iter().map(|(name, number)| (&**name, *number)).collect(),
        _ => Value::Null,
    }
}

fn cell_text(cell: &Cell) -> String {
    // A basic block with no name goes by all its labels.
    let member = |text: &Text| {
        let is_list = text.contains(',') && text.starts_with(|c: char| c.is_ascii_digit());
        if is_list { format!("[{text}]") } else { text.to_string() }
    };
    let pair = |[from, to]: &[Text; 2]| format!("({},{})", member(from), member(to));
    let set = |members: Vec<String>| format!("{{{}}}", members.join(", "));
    match cell {
        Cell::Flag(holds) => if *holds { "yes" } else { "no" }.into(),
        Cell::One(text) => text.to_string(),
        Cell::Set(elements) => set(elements.iter().map(member).collect()),
        Cell::Pair(ends) => pair(ends),
        Cell::Pairs(pairs) => set(pairs.iter().map(pair).collect()),
        Cell::Number(number) => number.to_string(),
        Cell::Numbers(numbers) => {
            set(numbers.iter().map(|(name, number)| format!("{name}: {number}")).collect())
        }
        Cell::Unknown => "unknown".into(),
        _ => "none".into(),
    }
}

fn words(name: &str) -> String {
    name.replace('_', " ")
}

/// A line for each of the facts about a whole body. `owner` follows the name of each.
pub(crate) fn caption(findings: &Findings, owner: &str) -> Vec<String> {
    findings.facts.iter().map(|(name, cell)| format!("{}{owner}: {}", words(name), cell_text(cell))).collect()
}

/// The table of each body, with the lines above it.
pub(crate) fn grids(
    survey: &Survey,
    bodies: &[(&Program, Findings)],
    options: &Options,
) -> Vec<(Vec<String>, Grid)> {
    views(survey, bodies, options, Format::Table)
        .iter()
        .map(|view| (view.caption(), view.grid("\n")))
        .collect()
}

fn views<'a>(
    survey: &'a Survey,
    bodies: &'a [(&Program, Findings)],
    options: &Options,
    format: Format,
) -> Vec<View<'a>> {
    let views = bodies.iter().map(|(body, findings)| View {
        survey,
        nodes: Nodes::new(body, &findings.graph, options),
        findings,
    });
    let mut views: Vec<_> = views.collect();
    unite(views.iter_mut().map(|view| &mut view.nodes), format);
    // Its rows are about procedures, even if there is only the main program.
    if survey.name == "callgraph" {
        views[0].nodes.procedure.get_or_insert(MAIN);
    }
    views
}

impl View<'_> {
    fn text(&self, place: usize, format: Format, width: Option<usize>) -> String {
        let caption = self.caption();
        let above = |line: &dyn Fn(&str) -> String| caption.iter().map(|text| line(text)).collect::<String>();
        match format {
            Format::Csv => {
                self.grid("; ").to_csv().split_inclusive('\n').skip(usize::from(place > 0)).collect()
            }
            Format::Markdown => {
                let notes = caption[1..].iter().map(|line| format!("\n{}\n", markdown(line)));
                std::iter::once(self.grid("\n").to_markdown()).chain(notes).collect()
            }
            Format::Latex => above(&latex::paragraph) + &self.grid("\n").to_latex(),
            Format::Dot => self.dot(place, caption),
            _ if self.findings.rows.is_empty() => above(&|text| printable(text) + "\n") + "there are none\n",
            _ => above(&|text| printable(text) + "\n") + &self.grid("\n").to_terminal(width),
        }
    }

    fn caption(&self) -> Vec<String> {
        let owner = self.nodes.procedure.map(|name| format!(" of {name}")).unwrap_or_default();
        std::iter::once(format!("{}: {}{owner}", self.survey.name, self.survey.title))
            .chain(caption(self.findings, &owner))
            .collect()
    }

    /// The titles of the columns that say what a row is about.
    fn identity(&self) -> Vec<&'static str> {
        let mut identity = self.nodes.columns();
        let has = |wanted: &str| self.survey.columns.iter().any(|&(name, _)| name == wanted);
        identity.retain(|&name| {
            name == "procedure" || (self.survey.has_row_per_block && !(name == "next" && has("successors")))
        });
        identity
    }

    fn grid(&self, block_separator: &str) -> Grid {
        let mut grid = Grid::new(
            self.identity()
                .iter()
                .map(|name| name.to_string())
                .chain(self.survey.columns.iter().map(|(name, _)| words(name))),
        );
        self.add_rows(&mut grid, block_separator);
        grid
    }

    fn add_rows(&self, grid: &mut Grid, block_separator: &str) {
        let identity = self.identity();
        for (subject, cells) in &self.findings.rows {
            let cell = |&name: &&str| match (name, subject) {
                ("procedure", _) => self.nodes.procedure.unwrap_or_default().to_string(),
                ("label", Subject::Place(place)) => place.to_string(),
                _ => String::new(),
            };
            let head: Vec<String> = match subject {
                Subject::Node(node) => {
                    self.nodes.identity(*node, block_separator).take(identity.len()).collect()
                }
                _ => identity.iter().map(cell).collect(),
            };
            grid.push(head.into_iter().chain(cells.iter().take(self.survey.columns.len()).map(cell_text)));
        }
    }

    fn row_json(&self, (subject, cells): &(Subject, Vec<Cell>)) -> Value {
        let mut object = match subject {
            Subject::Node(node) => {
                serde_json::to_value(self.nodes.fields(*node)).expect("every key is a string")
            }
            Subject::Place(place) => Value::from_iter([("label", &**place)]),
            _ => Map::new().into(),
        };
        if let Some(name) = self.nodes.procedure {
            object["procedure"] = name.into();
        }
        for ((name, _), cell) in self.survey.columns.iter().chain(self.survey.details).zip(cells) {
            object[name] = cell_json(cell);
        }
        object
    }

    /// The tree if the answer is one, and else the flow graph. A row stands in its node, or in the caption.
    fn dot(&self, place: usize, mut caption: Vec<String>) -> String {
        let (lines, others) = lines_for_graph(self.survey, self.findings, |line| line);
        caption.extend(others);
        let (body, facts) = ((place, self.nodes.program), |node| [Vec::new(), lines[node].clone()]);
        match &self.findings.parents {
            Some(parents) => dot::tree(body, self.nodes.graph, &caption, facts, parents),
            None => dot::flow_graph(body, self.nodes.graph, &caption, facts),
        }
    }
}

/// The rows as lines for a graph: those of each node, and those of none. `fit` may shorten the text of a cell.
pub(crate) fn lines_for_graph(
    survey: &Survey,
    findings: &Findings,
    fit: impl Fn(String) -> String,
) -> (IdVec<NodeId, Vec<String>>, Vec<String>) {
    let (mut of_node, mut others) =
        (IdVec::<NodeId, Vec<String>>::filled(Vec::new(), findings.graph.node_count()), Vec::new());
    for (subject, cells) in &findings.rows {
        let procedure: Vec<String> = described(survey, cells).into_iter().map(&fit).collect();
        match subject {
            Subject::Node(node) => of_node[*node].extend(procedure),
            Subject::Place(place) => others.push(format!("{place}: {}", procedure.join(", "))),
            _ => others.push(procedure.join(", ")),
        }
    }
    (of_node, others)
}

fn described(survey: &Survey, cells: &[Cell]) -> Vec<String> {
    if let ([("variable", _), _], [variable, chain]) = (survey.columns, cells) {
        return vec![format!("{}({}) {}", survey.name, cell_text(variable), cell_text(chain))];
    }
    survey
        .columns
        .iter()
        .zip(cells)
        .map(|((name, _), cell)| format!("{} {}", words(name), cell_text(cell)))
        .collect()
}
