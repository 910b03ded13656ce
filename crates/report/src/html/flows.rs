//! The data for flow graphs, their facts and the steps of a solver. The scripts draw them.

use serde::Serialize;
use whilec_analysis::{CATALOG, Entry, Options, SURVEYS, Step, Survey, TableError, Text};
use whilec_frontend::words::printable;
use whilec_frontend::{Flow, Id, Pos, Program, Statement};

use crate::analysis::{Nodes, Spelling, adjustment, braces, caption, lines_for_graph, phase_name};
use crate::json::ByName;
use crate::words::counted_primes;

/// A larger graph is of no use to look at.
const MAX_NODES: usize = 400;

/// Beyond this many items in all, only the first and the last program get a graph.
const MAX_TOTAL_ITEMS: usize = 2000;

/// The sets of one graph share so many bytes. A set that needs more than its share and than a line is cut short.
const MAX_GRAPH_BYTES: usize = 4 << 20;
const MAX_LINE_BYTES: usize = 240;

#[derive(Serialize)]
pub struct Named {
    pub name: &'static str,
    title: &'static str,
}

/// The flow graph of one body, or why there is none.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Graph {
    Omitted {
        title: String,
        omitted: String,
    },
    Drawn {
        title: String,
        items: Vec<Item>,
        /// The targets of jumps that have no block after them.
        end: String,
        views: ByName<String, View>,
    },
}

#[derive(Serialize)]
pub struct Item {
    kind: &'static str,
    label: String,
    lines: Vec<String>,
    /// In a graph that does not nest: the indices of its successors. `None` is the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Vec<Option<usize>>>,
}

/// The lines above a block and those below it.
type Sides = [Vec<String>; 2];

/// What one analysis has found.
#[derive(Serialize)]
pub struct View {
    #[serde(skip_serializing_if = "Option::is_none")]
    caption: Option<Vec<String>>,
    facts: Vec<Sides>,
    #[serde(flatten)]
    solving: Option<Solving>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Solving {
    start: Sides,
    steps: Vec<SolverStep>,
    steps_left_out: usize,
    equations: Vec<[String; 2]>,
}

#[derive(Serialize)]
struct SolverStep {
    node: usize,
    facts: Sides,
    changed: [bool; 2],
    words: String,
}

pub fn analyses() -> Vec<Named> {
    let surveys = SURVEYS.iter().map(|survey| (survey.name, survey.title));
    let all = CATALOG.iter().map(|entry| (entry.name, entry.title)).chain(surveys);
    all.map(|(name, title)| Named { name, title }).collect()
}

/// Each body of each program, with the facts of every analysis.
pub fn of_programs(programs: &[(String, &Program)]) -> Vec<Graph> {
    let bodies = programs.iter().flat_map(|(title, program)| {
        let procedures = program
            .procedures()
            .iter()
            .filter_map(move |body| Some((format!("{title}: {}", body.procedure_name()?), [*program, body])));
        (!program.is_bril()).then(|| (title.clone(), [*program; 2])).into_iter().chain(procedures)
    });
    let (mut total, last) =
        (0, bodies.clone().count() - programs.last().map_or(0, |(_, last)| last.bodies().count()));
    let names = Vec::from_iter(
        CATALOG.iter().map(|entry| entry.name).chain(SURVEYS.iter().map(|survey| survey.name)),
    );
    let flows = bodies.enumerate().map(|(index, (title, [main, body]))| {
        total += body.items().len();
        if total > MAX_TOTAL_ITEMS && index != last && body.items().len() <= MAX_NODES {
            return Graph::Omitted {
                title,
                omitted: "This graph is left out to keep the page small.".into(),
            };
        }
        of_body(&title, [main, body], &names, &Options::default())
    });
    flows.collect()
}

/// The graph of `body`, which is one of `main`, with the facts of the analyses that have these `names`.
pub fn of_body(title: &str, [main, body]: [&Program; 2], names: &[&str], options: &Options) -> Graph {
    let graph = options.graph(body);
    if graph.node_count() > MAX_NODES {
        let omitted =
            format!("This has {} blocks, and a graph is drawn for up to {MAX_NODES}.", graph.node_count());
        return Graph::Omitted { title: title.into(), omitted };
    }
    let room = MAX_LINE_BYTES.max(MAX_GRAPH_BYTES / (2 * graph.node_count() * names.len()).max(1));
    let view = |&name: &&str| {
        let view = match (Entry::find(name), Survey::find(name)) {
            (Some(entry), _) => solution(entry, body, options, room),
            (_, survey) => findings(survey?, [main, body], options, room),
        };
        Some((
            name.to_string(),
            view.unwrap_or_else(|error| View {
                caption: Some(vec![error.to_string()]),
                facts: Vec::new(),
                solving: None,
            }),
        ))
    };
    let is_nested = Flow::of(body).is_structured() && !options.basic_blocks;
    let items = if is_nested { items(body) } else { nodes(&Nodes::new(body, &graph, options)) };
    let end = targets_among(body, body.positions().rev()).join(" ");
    Graph::Drawn { title: title.into(), items, end, views: ByName(names.iter().filter_map(view).collect()) }
}

fn items(program: &Program) -> Vec<Item> {
    let item = |(pos, statement): (Pos, Statement)| {
        let kind = match statement {
            Statement::If(_) => "if",
            Statement::While(_) => "while",
            Statement::Else => "else",
            Statement::Fi | Statement::Od => "end",
            _ => "simple",
        };
        let label = counted_primes(&program[pos].label.to_string());
        Item { kind, label, lines: vec![block_line(program, pos, None)], next: None }
    };
    program.statements().map(item).collect()
}

/// The block at `pos` with its label, and with the name that sets know it by, unless that is the `node_name`.
fn block_line(program: &Program, pos: Pos, node_name: Option<&str>) -> String {
    let name = program.block_name(pos).filter(|&name| Some(name) != node_name);
    let name = name.map(|name| format!("{name}: ")).unwrap_or_default();
    counted_primes(&printable(&format!("{}: {name}{}", program[pos].label, program.block_text(pos))))
}

/// The names of the targets that `backwards` passes before it meets a block, in the order of the text.
fn targets_among(program: &Program, backwards: impl Iterator<Item = Pos>) -> Vec<String> {
    let mut names = Vec::new();
    for statement in backwards.map(|pos| program.statement(pos)).take_while(|statement| !statement.is_block())
    {
        if let Statement::Target(target) = statement {
            names.push(printable(program.target_name(target)));
        }
    }
    names.reverse();
    names
}

/// The items of a graph that does not nest.
fn nodes(nodes: &Nodes<'_>) -> Vec<Item> {
    let Nodes { program, graph, .. } = nodes;
    let node = |node| {
        let name = nodes.name(node);
        let mut lines = Vec::from_iter(name.map(|name| format!("{}:", printable(name))));
        for &(pos, _) in graph.statements(node) {
            let above = std::iter::successors(pos.previous(), |pos| pos.previous());
            let is_new = |target: &String| ![name, program.block_name(pos)].contains(&Some(target));
            lines.extend(targets_among(program, above).into_iter().filter(is_new).map(|target| target + ":"));
            lines.push(block_line(program, pos, name));
        }
        let next = graph.successors(node).iter().map(|next| next.map(Id::index)).collect();
        let kind = if graph.successors(node).len() > 1 { "if" } else { "simple" };
        Item { kind, label: counted_primes(&nodes.labels(node).join(" ")), lines, next: Some(next) }
    };
    graph.nodes().map(node).collect()
}

fn sides([entry, exit]: [&[Text]; 2], room: usize) -> Sides {
    [vec![format!("entry {}", set(entry, room))], vec![format!("exit  {}", set(exit, room))]]
}

fn solution(entry: &Entry, body: &Program, options: &Options, room: usize) -> Result<View, TableError> {
    let table = entry.tabulate(body, options)?;
    let facts = table.rows.iter().map(|row| sides([&row.entry, &row.exit], room)).collect();
    let Some(trace) = &table.trace else { return Ok(View { caption: None, facts, solving: None }) };
    let (spelling, equations) =
        (Spelling::new(entry.symbol, body, &table.graph), entry.equations(body, options)?);
    let of_node = |index| {
        entry.direction.sides().map(|side| {
            counted_primes(&spelling.equation(&equations[side as usize * table.rows.len() + index]))
        })
    };
    let nodes = Nodes::new(body, &table.graph, options);
    let solving = Solving {
        start: sides([&trace.bottom; 2], usize::MAX),
        steps: trace.steps.iter().map(|taken| step(taken, &nodes)).collect(),
        steps_left_out: trace.step_count - trace.steps.len(),
        equations: (0..table.rows.len()).map(of_node).collect(),
    };
    Ok(View { caption: None, facts, solving: Some(solving) })
}

/// Its sets are whole, since a trace has its own limit.
fn step(step: &Step, nodes: &Nodes<'_>) -> SolverStep {
    let outcome = match (adjustment(step), step.changed) {
        (Some(adjusted), _) => &format!("its entry is {adjusted}"),
        (_, [true, true]) => "its entry and exit change",
        (_, [true, false]) => "its entry changes",
        (_, [false, true]) => "its exit changes",
        _ => "nothing changes",
    };
    let stage = phase_name(step)
        .map(String::from)
        .into_iter()
        .chain(step.round.map(|round| format!("round {round}")));
    let stage: String = stage.map(|words| words + ", ").collect();
    let due = step.worklist.as_ref().map(|list| match &list[..] {
        [] => " The worklist is empty.".into(),
        _ => {
            let titles: Vec<String> = list.iter().map(|&node| nodes.title(node)).collect();
            format!(" Worklist: {}", shortened(&titles.join(" "), MAX_LINE_BYTES))
        }
    });
    let words = format!("{stage}block {}: {outcome}.{}", nodes.title(step.node), due.unwrap_or_default());
    SolverStep {
        node: step.node.index(),
        facts: sides([&step.states[0], &step.states[1]], usize::MAX),
        changed: step.changed,
        words: counted_primes(&words),
    }
}

fn findings(
    survey: &Survey,
    [main, body]: [&Program; 2],
    options: &Options,
    room: usize,
) -> Result<View, TableError> {
    let found = survey.answer_in(main, body, options)?;
    let (below, others) = lines_for_graph(survey, &found, |line| shortened(&line, room));
    let facts = below.iter().map(|(_, lines)| [Vec::new(), lines.clone()]).collect();
    Ok(View {
        caption: Some(caption(&found, "").iter().map(|line| counted_primes(line)).chain(others).collect()),
        facts,
        solving: None,
    })
}

fn shortened(line: &str, room: usize) -> String {
    let line = counted_primes(line);
    if line.len() <= room {
        return line;
    }
    let start = &line[..line.floor_char_boundary(room)];
    format!("{} (the page has no room for more)", start.rsplit_once(' ').map_or(start, |(words, _)| words))
}

fn set(elements: &[Text], room: usize) -> String {
    let mut bytes = 0;
    let fits = |element: &&Text| {
        bytes += element.len() + 2;
        bytes <= room
    };
    let mut shown: Vec<Text> = elements.iter().take_while(fits).cloned().collect();
    if shown.len() < elements.len() {
        shown.push(format!("and {} that the page has no room for", elements.len() - shown.len()).into());
    }
    counted_primes(&braces(&shown))
}
