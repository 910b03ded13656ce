//! Runs a pipeline for a user, and shows, times and checks each application as asked.

use std::fmt::Write;
use std::time::Duration;

use whilec_explore::Meter;
use whilec_frontend::Program;
use whilec_frontend::words::printable;
use whilec_report::verdict::{self, Subject};
use whilec_report::words::counted_primes;
use whilec_report::{History, Stage, Tint, diff, statistics};
use whilec_transform::internal::Misconduct;
use whilec_transform::{Pass, Pipeline, Remark, Remarks};
use whilec_verify::Verdict;

use crate::checks::require_well_formed;
use crate::host::Context;
use crate::input::{Input, note_nothing_live};
use crate::{Failure, Outcome, Plan, leftovers};

/// What to tell of each application of a pass.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reports {
    /// The reason for each edit, and for each near miss.
    pub explain: bool,
    /// Which of those to tell.
    pub detail: Detail,
    /// A diff.
    pub print_changed: bool,
    /// The size afterwards, and the time.
    pub stats: bool,
    /// Whether it is proved correct. If it is refuted, there is no answer.
    pub verify: bool,
}

/// What [`Reports::explain`] tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Every edit and every near miss.
    #[default]
    All,
    /// Only the edits.
    Edits,
    /// Only what the final program still misses, the most executed first.
    Left,
}

/// What to do besides optimizing.
#[derive(Default)]
pub struct Watch {
    pub reports: Reports,
    pub labels: bool,
    pub keeps_stages: bool,
    pub keeps_remarks: bool,
}

/// Carries out `plan` with no reports.
pub fn apply(context: &mut Context<'_>, input: &Input, plan: &Plan) -> Outcome<Program> {
    let pipeline = plan.pipeline(context, input, Meter::of(&input.program))?;
    let program = optimize(context, input, &pipeline, &Watch::default())?.program;
    note_if_unobserved(context, input, [(&pipeline, &program)]);
    Ok(program)
}

pub fn optimize(
    context: &mut Context<'_>,
    input: &Input,
    pipeline: &Pipeline,
    watch: &Watch,
) -> Outcome<History> {
    let mut watcher = Watcher {
        context,
        input,
        watch,
        applied: Vec::new(),
        stages: Vec::new(),
        idle: Vec::new(),
        timings: Vec::new(),
        proved: 0,
        unknown: 0,
    };
    // The input is kept to the end, and is not to keep the analyses of the first pass with it.
    let mut program = input.program.clone();
    program.clear_caches();
    pipeline.run_with(&mut program, &mut |pass, program| watcher.apply(pass, program))?;
    if watch.reports.explain && watch.reports.detail == Detail::Left {
        input.require_analysable(watcher.context)?;
        let painter = watcher.context.setup.note_painter;
        let text = leftovers::report(&input.source, &program, pipeline, &Meter::of(&input.program), painter);
        watcher.context.host.tell(&text);
    }
    watcher.summarize();
    let mut history = History::new(program, watcher.stages);
    (history.idle, history.is_verified) = (watcher.idle, watch.reports.verify);
    Ok(history)
}

/// Says so, once, if a result has lost assignments only because nothing is live at the end.
/// Returns whether it did.
pub fn note_if_unobserved<'a>(
    context: &mut Context<'_>,
    input: &Input,
    results: impl IntoIterator<Item = (&'a Pipeline, &'a Program)>,
) -> bool {
    let assignments = |program: &Program| {
        program
            .elementary_blocks()
            .filter(|&(_, block)| {
                block.expr().and(block.result()).is_some_and(|var| !program.is_temporary(var))
            })
            .count()
    };
    let has_lost_code = |(pipeline, result): (&Pipeline, &Program)| {
        assignments(result) < assignments(&input.program) && {
            let mut observed = input.program.clone();
            observed.set_all_live_out();
            pipeline.run(&mut observed).is_ok() && assignments(result) < assignments(&observed)
        }
    };
    let applies = input.is_unobserved() && results.into_iter().any(has_lost_code);
    if applies {
        note_nothing_live(context, "assignments were removed as unused");
    }
    applies
}

struct Watcher<'a, 'b> {
    context: &'a mut Context<'b>,
    input: &'a Input,
    watch: &'a Watch,
    applied: Vec<Pass>,
    stages: Vec<Stage>,
    idle: Vec<(usize, Pass, Vec<Remark>)>,
    /// For each application, the size afterwards and the time taken.
    timings: Vec<(Pass, u64, Option<Duration>)>,
    proved: usize,
    unknown: usize,
}

impl Watcher<'_, '_> {
    fn apply(&mut self, pass: &Pass, program: &mut Program) -> Outcome<bool> {
        let Reports { explain, detail, print_changed, stats, verify } = self.watch.reports;
        let explain = explain && detail != Detail::Left;
        let verifies = verify || self.context.setup.verifies;
        let before = (print_changed || verifies).then(|| program.clone());
        let mut remarks = if explain || self.watch.keeps_remarks { Remarks::on() } else { Remarks::off() };

        let start = self.context.host.now();
        let changed = pass.try_run(program, &mut remarks);
        if stats {
            let time = self.context.host.now().zip(start).map(|(end, start)| end - start);
            self.timings.push((*pass, program.size(), time));
        }
        self.applied.push(*pass);
        let changed = changed.map_err(|misconduct| self.failure(&misconduct))?;

        let remarks = remarks.take();
        if explain || print_changed {
            self.show(
                changed,
                before.as_ref().filter(|_| print_changed),
                program,
                if explain { &remarks } else { &[] },
            );
        }
        // A pass's own word that it has changed nothing is not taken.
        let before = before.filter(|before| verifies && (changed || before.shape() != program.shape()));
        if let Some(before) = &before {
            require_well_formed(pass, [&self.input.program, before, program])
                .map_err(|misconduct| self.failure(&misconduct))?;
        }
        let proof = before.map(|before| self.verify(&before, program)).transpose()?;
        if changed && self.watch.keeps_stages {
            let mut kept = program.clone();
            kept.clear_caches();
            self.stages.push(Stage::new(self.applied.len(), *pass, kept, remarks).with_proof(proof));
        } else if self.watch.keeps_remarks {
            self.idle.push((self.applied.len(), *pass, remarks));
        }
        Ok(changed)
    }

    fn latest(&self) -> String {
        format!("pass {}, {}", self.applied.len(), self.applied[self.applied.len() - 1].name())
    }

    fn show(&mut self, changed: bool, before: Option<&Program>, after: &Program, remarks: &[Remark]) {
        let painter = self.context.setup.note_painter;
        let mut text = match changed {
            true => painter.paint(Tint::Title, format!("== {}: changed", self.latest())),
            false => painter.paint(Tint::Aside, format!("== {}: no change", self.latest())),
        } + "\n";
        let shows_all = self.watch.reports.detail == Detail::All;
        for remark in remarks.iter().filter(|remark| remark.applied || shows_all) {
            // Users' snapshots hold the primes of plain `--explain`.
            let message = if shows_all { &remark.message } else { &counted_primes(&remark.message) };
            let (style, mark) =
                if remark.applied { (Tint::Good, "  edit") } else { (Tint::Caution, "missed") };
            let (mark, line) = (painter.paint(style, mark), self.input.source.line(remark.span));
            _ = writeln!(text, "  {mark}  line {line}: {}", printable(message));
        }
        if let Some(before) = before.filter(|_| changed) {
            text += &diff::of_programs(before, after, self.watch.labels, painter);
        }
        self.context.host.tell(&text);
    }

    fn failure(&self, misconduct: &Misconduct) -> Failure {
        let headline = Failure::fault(format!("{}, {}", self.latest(), misconduct.cause)).report;
        let report = headline + &misconduct.evidence();
        Failure { report, is_miscompile: true, ..Failure::fault(format!("{}, {misconduct}", self.latest())) }
    }

    /// Gives nothing for a proof, or why there is none. A refutation is a failure.
    fn verify(&mut self, before: &Program, after: &Program) -> Outcome<Result<(), String>> {
        let subjects = || {
            let source = &self.input.source;
            [(before, "before", self.applied.len() - 1), (after, "after", self.applied.len())].map(
                |(program, name, passes)| {
                    Subject::new(
                        name,
                        source,
                        program,
                        Some(self.applied[..passes].iter().copied().collect()),
                    )
                },
            )
        };
        // A built-in pass is tested so well that a long search for a fault of it is rarely worth the wait.
        let (is_built_in, rules) =
            (self.applied.last().is_some_and(Pass::is_built_in), self.context.setup.rules);
        match if is_built_in { rules.compare_briefly(before, after) } else { rules.compare(before, after) } {
            Verdict::Proved => self.proved += 1,
            Verdict::Unknown { runs, cut_short, stuck, .. } => {
                let detail = verdict::unknown(&subjects(), runs, cut_short, &stuck);
                if self.watch.reports.verify {
                    self.context.host.tell(&format!("verify: {}, is unknown: {detail}", self.latest()));
                }
                self.unknown += 1;
                return Ok(Err(detail));
            }
            Verdict::Refuted(counterexample) => {
                let detail = verdict::refuted(&subjects(), &counterexample);
                let cause = format!("{}, is refuted", self.latest());
                let report = format!("error: {cause}, so no result is written: {detail}");
                return Err(Failure { report, is_miscompile: true, ..Failure::fault(cause) });
            }
        }
        Ok(Ok(()))
    }

    fn summarize(&mut self) {
        if self.watch.reports.stats {
            let table =
                statistics(self.input.program.size(), &self.timings, self.context.host.now().is_some());
            self.context.host.tell(&table);
        }
        if self.watch.reports.verify {
            let idle = self.applied.len() - self.proved - self.unknown;
            self.context.host.tell(&format!(
                "verify: {} proved, {} unknown, {idle} changed nothing\n",
                self.proved, self.unknown
            ));
        }
    }
}
