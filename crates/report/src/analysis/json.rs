//! The table of an analysis as JSON.

use std::fmt::Write;

use serde_json::{Value, json};
use whilec_analysis::{Row, Step, Text, Trace};

use super::{View, phase_name};

pub(crate) fn strings(elements: &[Text]) -> Value {
    elements.iter().map(|element| &**element).collect()
}

/// All of the JSON that comes before the rows.
pub(super) fn head(views: &[View<'_>]) -> String {
    let mut head = json!({ "analysis": views[0].entry.name });
    for view in views {
        let Some(name) = view.nodes.program.procedure_name() else {
            view.add_extras(&mut head);
            continue;
        };
        head["procedures"][name] = json!({});
        view.add_extras(&mut head["procedures"][name]);
    }
    let mut text = head.to_string();
    text.pop();
    text
}

impl View<'_> {
    /// The legend and the trace, if there are any.
    fn add_extras(&self, object: &mut Value) {
        if let Some(legend) = self.legend {
            object["legend"] = strings(legend);
        }
        if let Some(trace) = &self.table.trace {
            object["trace"] = self.trace_json(trace);
        }
    }

    /// Row by row, since a tree of the whole would take several times the memory of its text.
    pub(super) fn rows_json(&self) -> String {
        let mut out = String::new();
        for (index, row) in self.table.rows.iter().enumerate() {
            _ = write!(out, "{}{}", if index == 0 { "" } else { "," }, self.row_json(row));
        }
        out
    }

    fn row_json(&self, row: &Row) -> Value {
        let mut object = self.nodes.to_json(row.node);
        let sets = [&row.entry, &row.exit].into_iter().chain(row.kill_and_gen.iter().flatten());
        for (name, set) in ["entry", "exit", "kill", "gen"].into_iter().zip(sets) {
            object[name] = strings(set);
            if self.legend.is_some() {
                object["bits"][name] = self.set(set).into();
            }
        }
        for (name, set) in ["entry", "exit"].into_iter().zip(&row.fixed_point) {
            set.iter().for_each(|set| object["fixed_point"][name] = strings(set));
        }
        object
    }

    fn trace_json(&self, trace: &Trace) -> Value {
        let step = |step: &Step| {
            let worklist = step
                .worklist
                .as_ref()
                .map(|list| list.iter().map(|&node| self.nodes.label(node)).collect::<Value>());
            let mut object = json!({
                "label": self.nodes.label(step.node), "entry": strings(&step.states[0]), "exit": strings(&step.states[1]),
                "changed": step.changed.contains(&true), "round": step.round, "worklist": worklist,
            });
            self.nodes.name(step.node).into_iter().for_each(|name| object["name"] = name.into());
            if let Some(phase) = phase_name(step) {
                (object["phase"], object["adjusted"]) = (phase.into(), step.is_adjusted.into());
            }
            object
        };
        if let Some([widened, narrowed]) = trace.adjustments {
            let steps: Value = trace.steps.iter().map(step).collect();
            return json!({ "steps": steps, "step_count": trace.step_count, "widened": widened, "narrowed": narrowed });
        }
        json!({
            "steps": trace.steps.iter().map(step).collect::<Value>(),
            "step_count": trace.step_count, "raises": trace.raises, "height": trace.height, "bound": self.bound(trace),
        })
    }
}
