//! The table of one analysis.

mod marking;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::{
    CATALOG, Cell, Entry, Equation, Findings, Options, Order, Piece, SURVEYS, Solver, Survey, Table,
    TableError,
};
use whilec_frontend::words::{closest, plural};
use whilec_frontend::{Program, Source};
use whilec_report::analysis::{self, View};
use whilec_report::{Format, survey_page, table_page};

use crate::host::Context;
use crate::input::Input;
use crate::{Answer, Failure, Outcome, Plan, optimizer};

#[derive(Clone, Copy, Debug)]
enum Topic {
    Entry(&'static Entry),
    Survey(&'static Survey),
}

/// What is to be held against the solution.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Checked {
    Nothing,
    OneTable,
    Class,
}

/// No further body is solved once the answers so far have this many elements.
const MAX_ELEMENTS_BEFORE: usize = 20_000_000;

/// Each bit of `--bits` is a character, of which a report holds several copies.
const MAX_BITS: u64 = 200_000_000;

/// The job of [`Request::Analyze`](crate::Request::Analyze).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analyze {
    topic: Topic,
    /// How the table is made.
    pub options: Options,
    /// The passes to run first.
    pub plan: Plan,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Whether sets are shown as bit vectors.
    pub bits: bool,
    /// The form of the table.
    pub format: Format,
    /// Whether to give the equations, and not their solution.
    pub equations: bool,
    /// A user's table, to be checked against the solution.
    pub check: Option<Source>,
    /// Whether to make a page with the flow graph and the solver's steps.
    pub page: bool,
    /// Whether the answer to a [check](Self::check) tells slips from the cells that only follow from them.
    pub counts_slips: bool,
}

impl Analyze {
    /// The plain table of the analysis called `name`.
    pub fn new(name: &str) -> Outcome<Analyze> {
        let topic = Entry::find(name).map(Topic::Entry).or(Survey::find(name).map(Topic::Survey));
        let topic = topic.ok_or_else(|| unknown_analysis(name))?;
        let (options, plan, live_out, bits, format, equations, check, page) = Default::default();
        Ok(Analyze {
            topic,
            options,
            plan,
            live_out,
            bits,
            format,
            equations,
            check,
            page,
            counts_slips: false,
        })
    }

    fn name(&self) -> &'static str {
        match self.topic {
            Topic::Entry(entry) => entry.name,
            Topic::Survey(survey) => survey.name,
        }
    }

    /// Chooses what holds at the start: `nac` or `undef` for `const`, or `empty` for `rd`.
    pub fn start_at(&mut self, start: &str) -> Outcome {
        match (self.name(), start) {
            ("const", "nac" | "undef") => self.options.start_undef = start == "undef",
            ("rd" | "ud" | "du", "empty") => self.options.start_empty = true,
            (_, "empty") => return Err(Failure::usage("--start empty is only for `rd`")),
            _ => return Err(Failure::usage("--start is only for `const`")),
        }
        Ok(())
    }

    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        self.conflict(if self.check.is_some() { Checked::OneTable } else { Checked::Nothing })
            .map_or(Ok(()), |message| Err(Failure::usage(message)))?;
        let (input, program) = self.prepare(context, source)?;
        if let Some(table) = &self.check {
            return self.answer_check(context, &program, table);
        }
        if !self.plan.passes().is_empty() {
            let passes = self.plan.name();
            context
                .page_notes
                .push(format!("this page shows the optimized program, after `--passes {passes}`"));
        }
        let (options, width) = (&self.options, context.setup.width);
        let mut page = None;
        let (text, notes) = match self.topic {
            Topic::Entry(entry) if self.equations => {
                let bodies = self.each_body(&program, |body| entry.equations(body, options))?;
                (analysis::equations([entry.name, entry.symbol], &bodies, options, self.format), Vec::new())
            }
            Topic::Survey(survey) if self.equations => {
                let bodies = self.each_body(&program, |body| survey.equations(body, options))?;
                (
                    analysis::equations([survey.name, survey.symbol()], &bodies, options, self.format),
                    Vec::new(),
                )
            }
            Topic::Survey(survey) => {
                let bodies = self.each_body(&program, |body| survey.answer_in(&program, body, options))?;
                page = self.page.then(|| survey_page(&input.source, &program, survey, options, &bodies));
                analysis::survey(survey, &bodies, options, self.format, width)
            }
            Topic::Entry(entry) => {
                let bodies = self.each_body(&program, |body| entry.tabulate(body, options))?;
                let views = || self.views(entry, &bodies);
                if self.page {
                    page = Some(table_page(&input.source, &program, entry.name, options, views()?));
                }
                let views = views()?;
                let notes = views.iter().flat_map(|view| view.notes(self.format)).collect();
                (View::report(views, self.format, width), notes)
            }
        };
        notes.iter().for_each(|line| context.note(line));
        Ok(Answer { page, ..Answer::of(text) })
    }

    /// Reads the program, and gives with it the one that is to be analysed.
    fn prepare(&self, context: &mut Context<'_>, source: Source) -> Outcome<(Input, Program)> {
        let input = Input::read(context, source, &self.live_out)?;
        if !["flow", "dom", "domtree", "loops"].contains(&self.name()) {
            input.require_few_reached_globals(context)?;
        }
        let program = optimizer::apply(context, &input, &self.plan)?;
        self.check_order(context, &program)?;
        Ok((input, program))
    }

    fn views<'a>(&'a self, entry: &'a Entry, bodies: &'a [(&Program, Table)]) -> Outcome<Vec<View<'a>>> {
        let bits = |table: &Table| {
            let sets = if table.rows[0].kill_and_gen.is_some() { 4 } else { 2 };
            sets * table.rows.len() as u64 * table.universe.as_ref().map_or(0, Vec::len) as u64
        };
        let count: u64 = bodies.iter().map(|(_, table)| bits(table)).sum();
        if self.bits && count > MAX_BITS {
            return Err(Failure::fault(format!(
                "the table is too large: it has {count} bits, and the limit is {MAX_BITS}; leave out `--bits`, or try `--basic-blocks`"
            )));
        }
        let views = bodies.iter().map(|(body, table)| {
            let view = View::new(body, entry, &self.options, table);
            if self.bits { view.into_bits() } else { Some(view) }
        });
        views.collect::<Option<_>>().ok_or_else(|| {
            Failure::usage(format!("--bits shows sets, and the states of `{}` are not sets", entry.name))
        })
    }

    /// Why the options do not go together, if they do not.
    fn conflict(&self, checked: Checked) -> Option<String> {
        let Options { solver, trace, ref order, basic_blocks, wrap, .. } = self.options;
        let (name, is_checked, is_ordered) =
            (self.name(), checked != Checked::Nothing, *order != Order::default());
        let survey = if let Topic::Survey(survey) = self.topic { Some(survey) } else { None };
        let solves = trace || is_ordered || solver != Solver::default();
        Some(if trace && solver == Solver::Mop {
            "--trace shows the way to a fixed point: use it with `worklist` or `round-robin`".into()
        } else if is_ordered && solver == Solver::Mop {
            "--order is for `worklist` and `round-robin`".into()
        } else if matches!(order, Order::Fifo | Order::Lifo) && solver == Solver::RoundRobin {
            "`fifo` and `lifo` are orders of a worklist; `round-robin` takes `rpo` or a list of labels".into()
        } else if wrap && name != "interval" {
            "--wrap is only for `interval`".into()
        } else if survey.is_some() && (solves || self.bits) {
            format!("`{name}` has no entry and exit, so it takes no --solver, --order, --trace or --bits")
        } else if basic_blocks && survey.is_some_and(|survey| !survey.takes_basic_blocks) {
            let subject = if survey.is_some_and(|survey| survey.has_row_per_block) {
                "is about single statements"
            } else {
                "has no row for each block"
            };
            format!("`{name}` {subject}, so it takes no --basic-blocks")
        } else if self.equations && (solves || self.bits || is_checked) {
            "--equations solves nothing, so it takes no --solver, --order, --trace, --bits or --check".into()
        } else if self.page && (self.equations || is_checked) {
            "--html shows the solution, so it takes no --equations or --check".into()
        } else if is_checked && solver == Solver::Mop {
            "--check compares a table with the fixed point, so it takes no `--solver mop`".into()
        } else if checked == Checked::Class && self.format == Format::Dot {
            "the marks of a class are a table, so they take no `--format dot`".into()
        } else if checked == Checked::OneTable && !matches!(self.format, Format::Table | Format::Json) {
            "--check answers with `--format table` or `json`; the form of your table is found by itself"
                .into()
        } else if is_checked && survey.is_some_and(|survey| !survey.has_row_per_block) {
            format!("--check needs a row for each block, which `{name}` does not have")
        } else if self.equations && survey.is_some_and(|survey| !survey.has_equations()) {
            format!("`{name}` has no equations for each block, so it takes no --equations")
        } else {
            return None;
        })
    }

    fn check_order(&self, context: &mut Context<'_>, program: &Program) -> Outcome {
        let Order::Listed(words) = &self.options.order else { return Ok(()) };
        let (mut unknown, mut count): (HashSet<&String>, _) = (words.iter().collect(), 0);
        for body in program.bodies() {
            let graph = self.options.graph(body);
            let known: HashMap<String, _> = graph.spellings(body).into_iter().collect();
            unknown.retain(|&word| !known.contains_key(word));
            count += graph.node_count()
                - HashSet::<_>::from_iter(words.iter().filter_map(|word| known.get(word))).len();
        }
        if let Some(word) = words.iter().find(|word| unknown.contains(word)) {
            let wanted = "give `fifo`, `lifo`, `rpo`, or labels such as `3,2,1`";
            return Err(Failure::usage(format!("--order: the program has no block `{word}`; {wanted}")));
        } else if count > 0 {
            context.note(&format!(
                "--order leaves out {}, which the solver visits last",
                plural(count, "block")
            ));
        }
        Ok(())
    }

    fn each_body<'a, T: Weighed>(
        &self,
        program: &'a Program,
        solve: impl Fn(&Program) -> Result<T, TableError>,
    ) -> Outcome<Vec<(&'a Program, T)>> {
        let mut weight = 0;
        let results = program.bodies().map(|body| {
            // Each body has the limit to itself, so those before it have to leave room.
            if weight > MAX_ELEMENTS_BEFORE {
                return Err(TableError::TooLarge);
            }
            let result = solve(body)?;
            weight += result.elements();
            Ok((body, result))
        });
        results.collect::<Result<_, _>>().map_err(|error| {
            let help = match error {
                TableError::TooManyPaths { .. } => "the fixed point of `--solver worklist` always exists",
                _ if matches!(self.topic, Topic::Survey(survey) if !survey.takes_basic_blocks) => {
                    "try a smaller program"
                }
                _ => "try `--basic-blocks`, or a smaller program",
            };
            Failure::fault(format!("{error}; {help}"))
        })
    }
}

/// An answer for one body.
trait Weighed {
    /// About how many elements of sets it takes as much memory as.
    fn elements(&self) -> usize;
}

impl Weighed for Table {
    fn elements(&self) -> usize {
        let sets = self
            .rows
            .iter()
            .flat_map(|row| [&row.entry, &row.exit].into_iter().chain(row.kill_and_gen.iter().flatten()));
        sets.map(Vec::len).sum()
    }
}

impl Weighed for Findings {
    fn elements(&self) -> usize {
        let cells = self.rows.iter().flat_map(|(_, cells)| cells);
        cells.map(|cell| if let Cell::Set(set) = cell { 4 + set.len() } else { 4 }).sum()
    }
}

impl Weighed for Vec<Equation> {
    fn elements(&self) -> usize {
        let pieces = self.iter().flatten().flatten();
        pieces.map(|piece| if let Piece::Set(set) = piece { 1 + set.len() } else { 1 }).sum()
    }
}

fn unknown_analysis(name: &str) -> Failure {
    let surveys = SURVEYS.iter().map(|survey| (survey.name, survey.title));
    let all: Vec<_> = CATALOG.iter().map(|entry| (entry.name, entry.title)).chain(surveys).collect();
    let names: Vec<&str> = all.iter().map(|&(name, _)| name).collect();
    let by_title = || {
        all.iter()
            .find(|(_, title)| name.get(..4).is_some_and(|start| title.contains(start)))
            .map(|pair| pair.0)
    };
    let guess = closest(name, names.iter().copied()).or_else(by_title);
    let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
    Failure::usage(format!(
        "there is no analysis `{name}`{suggestion} (the analyses are {})",
        names.join(", ")
    ))
}
