//! Compares a user's rounds, or steps of a worklist, with the solver's.
//!
//! The solver's steps are taken one by one, on a copy of the user's values. A wrong cell is no slip if its equation
//! gives it from those.

use hashbrown::HashMap;
use whilec_analysis::internal::{Judge, States};
use whilec_analysis::{Entry, NodeId, Options, Order, Solver, Step, Table, Text, Trace};
use whilec_frontend::{Id, IdVec, Program};

use super::moments::Moment;
use super::sheet::{Row, Sheet};
use super::verdict::{Difference, FOLLOWS};
use super::{Marker, are_equal};
use crate::analysis::Spelling;

/// Each evaluation is of all the equations. After so many, a user's values are taken to be the solver's again.
const MAX_EVALUATIONS: usize = 1000;

/// How the user's way to the fixed point compares with the solver's.
#[derive(Default)]
pub(super) struct Rounds {
    pub checked: usize,
    pub differences: Vec<Difference>,
    pub missing: Vec<String>,
}

/// What the user has for one node at one moment.
struct Visit {
    /// Its place among the marker's rows.
    row: usize,
    line: usize,
    sides: [Option<Vec<Text>>; 2],
}

/// The visits in one body, by their round and their node, or by their step alone.
type Visits = HashMap<(usize, Option<NodeId>), Visit>;

impl Marker<'_> {
    /// What cannot be placed or read of `rows` is added to the list of such in `sheet`.
    pub(super) fn check_rounds(
        &self,
        entry: &Entry,
        tables: &[(&Program, Table)],
        rows: &[Row],
        sheet: &mut Sheet,
        bits: bool,
    ) -> Rounds {
        let mut rounds = Rounds::default();
        let mut options = self.options.clone();
        let is_by_rounds = rows.iter().any(|row| matches!(row.moment, Moment::Round(_)));
        if rows.is_empty() || (is_by_rounds && matches!(options.order, Order::Fifo | Order::Lifo)) {
            let solver = if options.solver == Solver::RoundRobin {
                "the solver's rounds"
            } else {
                "the solver's steps"
            };
            rounds.missing.push(solver.into());
            return rounds;
        } else if is_by_rounds {
            options.solver = Solver::RoundRobin;
        }
        let mut visits = Vec::from_iter(tables.iter().map(|_| Visits::new()));
        for row in rows {
            let outcome = self.add_visit(&mut visits, row, is_by_rounds, bits);
            sheet.unread.extend(outcome.err().map(|cause| (row.line, cause)));
        }
        sheet.unread.sort_by_key(|&(line, _)| line);
        for (&(body, _), visits) in tables.iter().zip(visits) {
            match entry.tabulate(body, &options) {
                Ok(ref table)
                    if let Some(trace) =
                        table.trace.as_ref().filter(|trace| trace.steps.len() == trace.step_count) =>
                {
                    Replay::new(self, entry, (body, table), &options, trace, &mut rounds).run(
                        trace,
                        visits,
                        is_by_rounds,
                    )
                }
                _ => rounds.missing.push("a trace that is too long to be checked".into()),
            }
        }
        rounds
    }

    fn add_visit(
        &self,
        visits: &mut [Visits],
        row: &Row,
        is_by_rounds: bool,
        bits: bool,
    ) -> Result<(), String> {
        let index = self.locate(row)?;
        let wanted = &self.rows[index];
        let key = match row.moment {
            // These are the values that the solver starts from.
            Moment::Round(0) | Moment::Step(0) => return Ok(()),
            Moment::Round(round) => (round, wanted.node),
            Moment::Step(step) if !is_by_rounds => (step, None),
            _ => return Err("it has no round".into()),
        };
        let visit = visits[wanted.body].entry(key).or_insert(Visit {
            row: index,
            line: row.line,
            sides: [None, None],
        });
        for (side, cell) in row.answers.iter().filter(|(column, _)| *column < 2) {
            let name = format!("{}({})", self.columns[*side], wanted.title);
            if visit.sides[*side].is_some() || visit.row != index {
                return Err(format!(
                    "line {} already has this {}",
                    visit.line,
                    if is_by_rounds { name } else { "step".into() }
                ));
            }
            // whilec's own traces mark what has changed.
            let cell = cell.trim_end().trim_end_matches("(widened)").trim_end_matches("(narrowed)");
            let elements = self.bodies[wanted.body].2.read(cell.trim_end_matches([' ', '\\', '*']), bits);
            visit.sides[*side] = Some(elements.map_err(|cause| format!("in {name}, {cause}"))?);
        }
        Ok(())
    }
}

/// The solver's run on one body, with the user's values.
struct Replay<'a> {
    marker: &'a Marker<'a>,
    entry: &'a Entry,
    titles: IdVec<NodeId, Text>,
    judge: Judge<'a>,
    /// Those of all entries, and then those of all exits.
    equations: Vec<String>,
    states: States,
    /// How many evaluations are left, from the first wrong cell on.
    evaluations: Option<usize>,
    rounds: &'a mut Rounds,
}

impl<'a> Replay<'a> {
    fn new(
        marker: &'a Marker<'a>,
        entry: &'a Entry,
        (body, table): (&'a Program, &'a Table),
        options: &'a Options,
        trace: &Trace,
        rounds: &'a mut Rounds,
    ) -> Self {
        let spelling = Spelling::new(entry.symbol, body, &table.graph);
        let equations = entry.equations(body, options).unwrap_or_default();
        Replay {
            marker,
            entry,
            titles: table.graph.titles(body),
            judge: Judge::new(entry, body, options, table),
            equations: equations.iter().map(|equation| spelling.equation(equation)).collect(),
            states: table.graph.nodes().map(|_| [(); 2].map(|()| Some(trace.bottom.clone()))).collect(),
            evaluations: None,
            rounds,
        }
    }

    fn run(mut self, trace: &Trace, mut visits: Visits, is_by_rounds: bool) {
        let last_given = visits.keys().map(|&(number, _)| number).max().unwrap_or(0);
        for (step, number) in trace.steps.iter().zip(1..) {
            let (key, moment) = match step.round.filter(|_| is_by_rounds) {
                Some(round) => ((round, Some(step.node)), format!("round {round}")),
                None => ((number, None), format!("step {number}")),
            };
            let visit = visits.remove(&key);
            if let Some(visit) =
                visit.as_ref().filter(|visit| self.marker.rows[visit.row].node != Some(step.node))
            {
                return self.part_ways(step, visit, number);
            }
            // What changes nothing goes without saying.
            if visit.is_none() && step.changed.contains(&true) {
                let lacking = if key.0 > last_given || !is_by_rounds {
                    moment.clone()
                } else {
                    format!("{} in {moment}", self.titles[step.node])
                };
                self.rounds.missing.extend((self.rounds.missing.last() != Some(&lacking)).then_some(lacking));
            }
            self.visit(step, visit.as_ref(), &moment);
        }
        // Any further rounds have to leave the fixed point as it is.
        let mut further = Vec::from_iter(visits);
        further.sort_by_key(|&((number, _), ref visit)| (number, visit.line));
        for ((number, _), visit) in further {
            if let Some(last) =
                trace.steps.iter().rfind(|step| Some(step.node) == self.marker.rows[visit.row].node)
            {
                self.visit(
                    last,
                    Some(&visit),
                    &format!("{} {number}", if is_by_rounds { "round" } else { "step" }),
                );
            }
        }
    }

    /// The user has `visit`ed another node than that of `step`, so that no later step can be compared.
    fn part_ways(self, step: &Step, visit: &Visit, number: usize) {
        let row = &self.marker.rows[visit.row];
        self.rounds.checked += 1;
        self.rounds.differences.push(Difference {
            label: number.to_string(),
            column: "step",
            line: visit.line,
            given: vec![row.title.as_str().into()],
            wanted: vec![self.titles[step.node].clone()],
            reasons: vec!["the solver visits another block here, so the later steps are not checked; --solver and --order choose its way".into()],
            procedure: self.marker.procedure(row).map(String::from),
            variable: None,
            after: None,
            follows: false,
        });
    }

    fn visit(&mut self, step: &Step, visit: Option<&Visit>, moment: &str) {
        for side in self.entry.direction.sides().map(|side| side as usize) {
            let (wanted, consistent) = (&step.states[side], self.evaluate(step, side));
            let Some((visit, given)) = visit.and_then(|visit| Some((visit, visit.sides[side].as_ref()?)))
            else {
                self.states[step.node][side] = consistent;
                continue;
            };
            self.rounds.checked += 1;
            self.states[step.node][side] = Some(given.clone());
            if are_equal(given, wanted) {
                continue;
            }
            self.evaluations.get_or_insert(MAX_EVALUATIONS);
            let (row, follows) =
                (&self.marker.rows[visit.row], consistent.is_some_and(|value| are_equal(given, &value)));
            let equation = self.equations.get(side * self.titles.len() + step.node.index());
            let equation = equation.map(|equation| format!("{equation}, on the latest values"));
            self.rounds.differences.push(Difference {
                label: row.title.clone(),
                column: self.marker.columns[side],
                line: visit.line,
                given: given.clone(),
                wanted: wanted.clone(),
                reasons: equation.into_iter().chain(follows.then(|| FOLLOWS.into())).collect(),
                procedure: self.marker.procedure(row).map(String::from),
                variable: None,
                after: Some(moment.into()),
                follows,
            });
        }
    }

    /// What the equation of one side gives on the user's values so far.
    fn evaluate(&mut self, step: &Step, side: usize) -> Option<Vec<Text>> {
        match &mut self.evaluations {
            None | Some(0) => Some(step.states[side].clone()),
            Some(left) => {
                *left -= 1;
                self.judge.evaluate(&self.states)[step.node][side].take()
            }
        }
    }
}
