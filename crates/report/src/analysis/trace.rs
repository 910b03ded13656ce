//! The steps of a solver.

use whilec_analysis::{Phase, Step, Trace};

use super::View;
use crate::grid::Grid;
use crate::words::plural;

pub(super) fn steps_left_out(trace: &Trace) -> Option<String> {
    let count = trace.step_count - trace.steps.len();
    (count > 0).then(|| format!("… and {count} more steps, which are not shown"))
}

/// `widening` or `narrowing`.
pub(crate) fn phase_name(step: &Step) -> Option<&'static str> {
    step.phase.map(|phase| if phase == Phase::Widening { "widening" } else { "narrowing" })
}

/// `widened` or `narrowed`, if `step` has done so.
pub(crate) fn adjustment(step: &Step) -> Option<&'static str> {
    let phase = step.phase.filter(|_| step.is_adjusted);
    phase.map(|phase| if phase == Phase::Widening { "widened" } else { "narrowed" })
}

impl View<'_> {
    pub(super) fn bound(&self, trace: &Trace) -> usize {
        trace.height * self.table.rows.len()
    }

    pub(super) fn worklist(&self, step: &Step) -> Option<String> {
        step.worklist
            .as_ref()
            .map(|list| list.iter().map(|&node| self.nodes.title(node)).collect::<Vec<_>>().join(" "))
    }

    /// The entry and the exit after `step`, with a `*` on what it has changed.
    pub(super) fn marked_states(&self, step: &Step) -> [String; 2] {
        let [entry, exit] =
            [0, 1].map(|side| self.set(&step.states[side]) + if step.changed[side] { " *" } else { "" });
        [entry + &adjustment(step).map(|word| format!(" ({word})")).unwrap_or_default(), exit]
    }

    /// The steps, a table for each round if there are rounds. `line` and `table` give the format.
    pub(super) fn trace(
        &self,
        trace: &Trace,
        line: impl Fn(&str) -> String,
        table: impl Fn(&Grid) -> String,
    ) -> String {
        let (mut out, mut number) = (String::new(), 0);
        for round in
            trace.steps.chunk_by(|left, right| (left.round, left.phase) == (right.round, right.phase))
        {
            let columns = if round[0].worklist.is_some() { 5 } else { 4 };
            let mut grid = Grid::new(
                ["step", "label", "entry", "exit", "worklist afterwards"].into_iter().take(columns),
            );
            for step in round {
                number += 1;
                let head = [number.to_string(), self.nodes.title(step.node)];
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
            let phase = phase_name(&round[0]).map(|name| format!("{name}: ")).unwrap_or_default();
            out.extend([line(&format!("{phase}{title} ({changes})")), table(&grid)]);
        }
        out + &steps_left_out(trace).map(|text| line(&text)).unwrap_or_default()
    }

    pub(super) fn trace_summary(&self, trace: &Trace) -> String {
        let (height, nodes) = (trace.height, plural(self.table.rows.len(), "node"));
        let steps = plural(trace.step_count, "step");
        if let Some([widened, narrowed]) = trace.adjustments {
            return format!("{steps}, of which {widened} widened and {narrowed} narrowed");
        }
        format!(
            "{steps}, of which {} raised a value; the bound on those is height {height} × {nodes} = {}",
            trace.raises,
            self.bound(trace)
        )
    }
}
