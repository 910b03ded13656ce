//! The table of an analysis as JSON.

use serde::Serialize;
use whilec_analysis::{Row, Step, Text, Trace};

use super::nodes::NodeFields;
use super::{View, phase_name};
use crate::json::{self, ByName};

#[derive(Serialize)]
struct Table<'a> {
    analysis: &'a str,
    #[serde(skip_serializing_if = "ByName::is_empty")]
    procedures: ByName<&'a str, Extras<'a>>,
    #[serde(flatten)]
    of_main_program: Option<Extras<'a>>,
    rows: Vec<RowFields<'a>>,
}

/// What a body has besides its rows.
#[derive(Serialize)]
struct Extras<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    legend: Option<&'a [Text]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<TraceFields<'a>>,
}

#[derive(Serialize)]
struct RowFields<'a> {
    #[serde(flatten)]
    node: NodeFields<'a>,
    entry: &'a [Text],
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<Bits>,
    exit: &'a [Text],
    #[serde(skip_serializing_if = "Option::is_none")]
    kill: Option<&'a [Text]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r#gen: Option<&'a [Text]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_point: Option<FixedPoint<'a>>,
}

#[derive(Serialize)]
struct Bits {
    entry: String,
    exit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    kill: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r#gen: Option<String>,
}

/// The sides on which the fixed point differs from the meet over all paths.
#[derive(Serialize)]
struct FixedPoint<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    entry: Option<&'a [Text]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit: Option<&'a [Text]>,
}

#[derive(Serialize)]
struct TraceFields<'a> {
    steps: Vec<StepFields<'a>>,
    step_count: usize,
    #[serde(flatten)]
    totals: Totals,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Totals {
    WithWidening { widened: usize, narrowed: usize },
    Plain { raises: usize, height: usize, bound: usize },
}

#[derive(Serialize)]
struct StepFields<'a> {
    label: String,
    entry: &'a [Text],
    exit: &'a [Text],
    changed: bool,
    round: Option<usize>,
    worklist: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    phase: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    adjusted: Option<bool>,
}

pub(super) fn table(views: &[View<'_>]) -> String {
    let mut table = Table {
        analysis: views[0].entry.name,
        procedures: ByName(Vec::new()),
        of_main_program: None,
        rows: Vec::new(),
    };
    for view in views {
        let extras = Extras {
            legend: view.legend,
            trace: view.table.trace.as_ref().map(|trace| view.trace_fields(trace)),
        };
        match view.nodes.program.procedure_name() {
            Some(name) => table.procedures.0.push((name, extras)),
            None => table.of_main_program = Some(extras),
        }
        table.rows.extend(view.table.rows.iter().map(|row| view.row_fields(row)));
    }
    json::line(&table)
}

impl View<'_> {
    fn row_fields<'a>(&'a self, row: &'a Row) -> RowFields<'a> {
        let [kill, r#gen] = [0, 1].map(|index| row.kill_and_gen.as_ref().map(|sets| &sets[index][..]));
        let bits = self.legend.map(|_| Bits {
            entry: self.set(&row.entry),
            exit: self.set(&row.exit),
            kill: kill.map(|set| self.set(set)),
            r#gen: r#gen.map(|set| self.set(set)),
        });
        let [entry, exit] = row.fixed_point.each_ref().map(Option::as_deref);
        let fixed_point = entry.or(exit).map(|_| FixedPoint { entry, exit });
        RowFields {
            node: self.nodes.fields(row.node),
            entry: &row.entry,
            bits,
            exit: &row.exit,
            kill,
            r#gen,
            fixed_point,
        }
    }

    fn trace_fields<'a>(&'a self, trace: &'a Trace) -> TraceFields<'a> {
        let step = |step: &'a Step| StepFields {
            label: self.nodes.label(step.node),
            entry: &step.states[0],
            exit: &step.states[1],
            changed: step.changed.contains(&true),
            round: step.round,
            worklist: step
                .worklist
                .as_ref()
                .map(|list| list.iter().map(|&node| self.nodes.label(node)).collect()),
            name: self.nodes.name(step.node),
            phase: phase_name(step),
            adjusted: phase_name(step).map(|_| step.is_adjusted),
        };
        let totals = match trace.adjustments {
            Some([widened, narrowed]) => Totals::WithWidening { widened, narrowed },
            None => Totals::Plain { raises: trace.raises, height: trace.height, bound: self.bound(trace) },
        };
        TraceFields { steps: trace.steps.iter().map(step).collect(), step_count: trace.step_count, totals }
    }
}
