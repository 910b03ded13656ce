//! The pass manager: runs a pipeline, and shows, times and checks each application as asked.

use std::fmt::Write;
use std::time::{Duration, Instant};

use whilec_explore::{Meter, Search};
use whilec_frontend::{Program, Statement, printable};
use whilec_transform::{Pass, Pipeline, Remark, Remarks};
use whilec_verify::{Verdict, compare};

use crate::args::Reports;
use crate::commands::search;
use crate::context::{BOLD, Context, DIM, GREEN, YELLOW};
use crate::failure::{FAULT, Failure, Outcome};
use crate::input::{Input, note_nothing_live};
use crate::render::grid::Grid;
use crate::render::verdict::{self, Subject};
use crate::render::{diff, plural};

/// The value of `--passes`.
pub enum Plan {
    Given(Pipeline),
    Best,
}

impl Plan {
    pub fn parse(context: &Context<'_>, text: &str) -> Outcome<Plan> {
        if text.trim() == "best" {
            return Ok(Plan::Best);
        }
        if text.split([',', '(', ')']).any(|word| word.trim() == "best") {
            return Err(Failure::usage("`best` is a whole pipeline, and cannot be part of one"));
        }
        Ok(Plan::Given(Pipeline::parse(text, context.passes)?))
    }

    pub fn pipeline(self, context: &mut Context<'_>, program: &Program, meter: Meter) -> Outcome<Pipeline> {
        let Plan::Given(pipeline) = self else {
            let mut request = Search::default();
            (request.passes, request.meter) = (context.passes.to_vec(), meter);
            let space = search(context, program, &request, None)?;
            let pipeline = space.pipeline(space.best());
            let claim = if space.is_closed() { "the smallest of all" } else { "the smallest found among" };
            context.note(&format!("best is {pipeline} ({claim} {})", plural(space.count(), "program")));
            return Ok(pipeline);
        };
        Ok(pipeline)
    }
}

/// One application that changed the program.
pub struct Stage {
    /// Its place among all the applications, from 1.
    pub number: usize,
    pub pass: Pass,
    pub program: Program,
    pub remarks: Vec<Remark>,
}

pub struct Optimized {
    pub program: Program,
    pub stages: Vec<Stage>,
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
pub fn apply(context: &mut Context<'_>, input: &Input, plan: Plan) -> Outcome<Program> {
    let pipeline = plan.pipeline(context, &input.program, Meter::default())?;
    let program = optimize(context, input, &pipeline, &Watch::default())?.program;
    note_if_unobserved(context, input, [(&pipeline, &program)]);
    Ok(program)
}

pub fn optimize(
    context: &mut Context<'_>,
    input: &Input,
    pipeline: &Pipeline,
    watch: &Watch,
) -> Outcome<Optimized> {
    let mut manager = Manager {
        context,
        input,
        watch,
        applied: Vec::new(),
        stages: Vec::new(),
        timings: Vec::new(),
        proved: 0,
        unknown: 0,
    };
    let mut program = input.program.clone();
    pipeline.run_with(&mut program, &mut |pass, program| manager.apply(pass, program))?;
    manager.summarize();
    Ok(Optimized { program, stages: manager.stages })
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
            .filter(|&(_, block)| matches!(block, Statement::Assign(var, _) if !program.is_temporary(var)))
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

struct Manager<'a, 'b> {
    context: &'a mut Context<'b>,
    input: &'a Input,
    watch: &'a Watch,
    applied: Vec<Pass>,
    stages: Vec<Stage>,
    /// For each application, the size afterwards and the time taken.
    timings: Vec<(u64, Duration)>,
    proved: usize,
    unknown: usize,
}

impl Manager<'_, '_> {
    fn apply(&mut self, pass: &Pass, program: &mut Program) -> Outcome<bool> {
        let Reports { explain, print_changed, stats, verify } = self.watch.reports;
        let verifies = verify || self.context.case.as_ref().is_some_and(|case| case.verifies);
        let before = (print_changed || verifies).then(|| program.clone());
        let mut remarks = if explain || self.watch.keeps_remarks { Remarks::on() } else { Remarks::off() };

        let start = Instant::now();
        let changed = pass.run(program, &mut remarks);
        if stats {
            self.timings.push((program.size(), start.elapsed()));
        }
        self.applied.push(*pass);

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
        if let Some(before) =
            before.filter(|before| verifies && (changed || before.shape() != program.shape()))
        {
            self.verify(&before, program)?;
        }
        if changed && self.watch.keeps_stages {
            self.stages.push(Stage {
                number: self.applied.len(),
                pass: *pass,
                program: program.clone(),
                remarks,
            });
        }
        Ok(changed)
    }

    fn latest(&self) -> String {
        format!("pass {}, {}", self.applied.len(), self.applied[self.applied.len() - 1].name())
    }

    fn show(&mut self, changed: bool, before: Option<&Program>, after: &Program, remarks: &[Remark]) {
        let painter = self.context.err_painter;
        let mut text = match changed {
            true => painter.paint(BOLD, format!("== {}: changed", self.latest())),
            false => painter.paint(DIM, format!("== {}: no change", self.latest())),
        } + "\n";
        for remark in remarks {
            let (style, mark) = if remark.applied { (GREEN, "  edit") } else { (YELLOW, "missed") };
            let (mark, line) = (painter.paint(style, mark), self.input.source.line(remark.span));
            _ = writeln!(text, "  {mark}  line {line}: {}", printable(&remark.message));
        }
        if let Some(before) = before.filter(|_| changed) {
            text += &diff::of_programs(before, after, self.watch.labels, painter);
        }
        self.context.tell(&text);
    }

    fn verify(&mut self, before: &Program, after: &Program) -> Outcome {
        let subjects = || {
            let source = &self.input.source;
            [(before, "before", self.applied.len() - 1), (after, "after", self.applied.len())].map(
                |(program, name, passes)| Subject {
                    name: name.into(),
                    source,
                    program,
                    passes: Some(self.applied[..passes].iter().copied().collect()),
                },
            )
        };
        match compare(before, after) {
            Verdict::Proved => self.proved += 1,
            Verdict::Unknown { runs, cut_short, stuck, .. } => {
                let detail = verdict::unknown(&subjects(), runs, cut_short, &stuck);
                if self.watch.reports.verify {
                    self.context.tell(&format!("verify: {}, is unknown: {detail}", self.latest()));
                }
                self.unknown += 1;
            }
            Verdict::Refuted(counterexample) => {
                let detail = verdict::refuted(&subjects(), &counterexample);
                let report =
                    format!("error: {}, is refuted, so no result is written: {detail}", self.latest());
                self.context.case.iter_mut().for_each(|case| case.was_refuted = true);
                return Err(Failure { status: FAULT, report });
            }
        }
        Ok(())
    }

    fn summarize(&mut self) {
        if self.watch.reports.stats {
            let table = self.statistics().to_plain();
            self.context.tell(&table);
        }
        if self.watch.reports.verify {
            let idle = self.applied.len() - self.proved - self.unknown;
            self.context.tell(&format!(
                "verify: {} proved, {} unknown, {idle} changed nothing\n",
                self.proved, self.unknown
            ));
        }
    }

    fn statistics(&self) -> Grid {
        // A snapshot must be the same on every run.
        let time = |time: Duration| {
            if self.context.case.is_some() {
                "-".into()
            } else {
                format!("{:.3} ms", time.as_secs_f64() * 1e3)
            }
        };
        let change = |from: u64, to: u64| {
            if from == to { "0".into() } else { format!("{:+}", to as i64 - from as i64) }
        };
        let original = self.input.program.size();
        let mut grid = Grid::new(["pass", "size", "change", "time"]);
        grid.push(["(input)".into(), original.to_string(), String::new(), String::new()]);
        let mut latest = original;
        for (pass, &(size, taken)) in self.applied.iter().zip(&self.timings) {
            grid.push([
                pass.name().into(),
                size.to_string(),
                change(std::mem::replace(&mut latest, size), size),
                time(taken),
            ]);
        }
        let total = self.timings.iter().map(|&(_, taken)| taken).sum();
        grid.push(["(total)".into(), latest.to_string(), change(original, latest), time(total)]);
        grid
    }
}
