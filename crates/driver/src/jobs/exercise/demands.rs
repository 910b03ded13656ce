//! What a program has to be like to serve as an exercise, and how hard it then is.

use std::ops::RangeInclusive;

use hashbrown::HashSet;
use whilec_analysis::{Entry, Options, Solver, Table, Text};
use whilec_frontend::words::plural;
use whilec_frontend::{Program, Statement};
use whilec_report::handouts::{self, Application, Handouts};
use whilec_transform::internal::Step;
use whilec_transform::{NoFixedPoint, PASSES, Pipeline, Remarks};
use whilec_verify::generate::Motif;

use super::motifs::motifs_for;

/// With less, an exercise is over before it has begun. With more, it is a chore.
const FAIR_WORK: RangeInclusive<usize> = 4..=100;

/// A table of constants, signs or intervals has to learn so many values.
const FEWEST_VALUES: usize = 5;

/// What students are to do.
#[derive(Clone, Debug)]
pub(super) enum Subject {
    Passes(Pipeline),
    Analysis(&'static Entry),
}

/// Why a program does not serve. One that comes later here has passed the checks before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lack {
    /// The first pass that has no work, after so many that have.
    IdlePass(usize, &'static str),
    /// Too little is left of the program, or the table has too little in it.
    Substance,
    /// A pass leaves work for itself, so that students could not tell where it stops.
    Clarity,
    OtherOrder,
    SecondRound,
}

impl Lack {
    pub fn in_words(&self) -> String {
        match self {
            Lack::IdlePass(before, name) => format!("pass {}, {name}, changes nothing", before + 1),
            Lack::Substance => "too little is left to work on".into(),
            Lack::Clarity => "a pass leaves work for itself".into(),
            Lack::OtherOrder => "the reverse order gives the same result".into(),
            Lack::SecondRound => "the solver's second round changes nothing".into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Difficulty {
    /// The solver's rounds, or the applications of passes that change something.
    stages: usize,
    /// The elements in the table, or the edits.
    work: usize,
}

impl Difficulty {
    /// One that is well represented among `all`: it has their median number of stages. Its work is the median too,
    /// or else as near to fair as is not rare.
    pub fn usual(mut all: Vec<Difficulty>) -> Difficulty {
        all.sort();
        let stages = all[all.len() / 2].stages;
        all.retain(|difficulty| difficulty.stages == stages);
        let [low, median, high] = [1, 4, 7].map(|eighths| all[all.len() * eighths / 8]);
        let fair = median.work.clamp(*FAIR_WORK.start(), *FAIR_WORK.end());
        Difficulty { stages, work: fair.clamp(low.work, high.work) }
    }

    /// How much work a variant of about this difficulty may take.
    fn allowed_work(self) -> RangeInclusive<usize> {
        self.work - self.work / 8..=self.work + (self.work / 8).max(1)
    }

    pub fn is_like(self, usual: Difficulty) -> bool {
        self.stages == usual.stages && usual.allowed_work().contains(&self.work)
    }
}

impl Subject {
    pub fn motifs(&self) -> Vec<Motif> {
        match self {
            Subject::Passes(pipeline) => {
                pipeline.passes().iter().flat_map(|pass| motifs_for(pass.name())).copied().collect()
            }
            Subject::Analysis(entry) => motifs_for(entry.name).into(),
        }
    }

    /// How hard `program` is, and what it lacks that may be waived if every program does.
    pub fn assess(&self, program: &Program) -> Result<(Difficulty, Option<Lack>), Lack> {
        Ok(match self {
            Subject::Passes(pipeline) => {
                let applications = apply(pipeline, program)?;
                let result = &applications[applications.len() - 1].program;
                if skips(result) > skips(program) || 2 * result.size() < program.size() {
                    return Err(Lack::Substance);
                }
                if applications.len() == pipeline.passes().len() && applications.iter().any(leaves_own_work) {
                    return Err(Lack::Clarity);
                }
                let changes = applications.iter().filter(|application| !application.edits.is_empty());
                let work = changes.clone().map(|application| application.edits.len()).sum();
                let reverse = reversed(pipeline);
                let has_other_order = reverse.to_string() != pipeline.to_string();
                let is_same = has_other_order && result_of(&reverse, program).shape() == result.shape();
                (Difficulty { stages: changes.count(), work }, is_same.then_some(Lack::OtherOrder))
            }
            Subject::Analysis(entry) => {
                let table = solve(entry, program).1;
                let work = table.rows.iter().map(|row| row.entry.len() + row.exit.len()).sum();
                if work < 2 * table.rows.len()
                    || (table.universe.is_none() && learned_values(&table) < FEWEST_VALUES)
                {
                    return Err(Lack::Substance);
                }
                let steps = || table.trace.iter().flat_map(|trace| &trace.steps);
                let learns_later = steps().any(|step| step.round > Some(1) && step.changed.contains(&true));
                let stages = steps().filter_map(|step| step.round).max().unwrap_or(0);
                (Difficulty { stages, work }, (!learns_later).then_some(Lack::SecondRound))
            }
        })
    }

    /// What variants of about this `difficulty` take.
    pub fn in_words(&self, difficulty: Difficulty) -> String {
        let (least, most) = difficulty.allowed_work().into_inner();
        match self {
            Subject::Passes(_) => format!("each with {least} to {most} edits"),
            Subject::Analysis(_) => {
                format!(
                    "each with {} and {least} to {most} elements in its table",
                    plural(difficulty.stages, "round")
                )
            }
        }
    }

    /// `program` is one that serves, and is in `file`.
    pub fn handouts(&self, name: &str, file: &str, program: &Program) -> Handouts {
        match self {
            Subject::Passes(pipeline) => {
                let applications = apply(pipeline, program).expect("every pass has work");
                let reverse = reversed(pipeline);
                handouts::on_passes(
                    [name, file],
                    program,
                    pipeline,
                    &applications,
                    (&reverse, &result_of(&reverse, program)),
                )
            }
            Subject::Analysis(entry) => {
                let (options, table) = solve(entry, program);
                handouts::on_analysis(name, program, entry, &options, &table)
            }
        }
    }
}

fn solve(entry: &Entry, program: &Program) -> (Options, Table) {
    let mut options = Options::default();
    (options.solver, options.trace) = (Solver::RoundRobin, true);
    let table = entry.tabulate(program, &options).expect("the program is small");
    (options, table)
}

/// How many values a forward analysis finds that are not those at the start, such as `x=3`.
fn learned_values(table: &Table) -> usize {
    let values: HashSet<&Text> = table.rows.iter().flat_map(|row| &row.exit).collect();
    values.into_iter().filter(|value| !table.rows[0].entry.contains(value)).count()
}

/// Each application of `pipeline`. Every pass has to change something, and one in a group at least once.
fn apply(pipeline: &Pipeline, program: &Program) -> Result<Vec<Application>, Lack> {
    let (mut program, mut applications, mut busy) = (program.clone(), Vec::new(), 0);
    for step in pipeline.steps() {
        let (step, first) = (Pipeline::of_steps(vec![step.clone()]), applications.len());
        let outcome = step.run_with(&mut program, &mut |pass, program| {
            let mut remarks = Remarks::on();
            let changed = pass.run(program, &mut remarks);
            let edits = remarks.take().into_iter().filter(|remark| remark.applied && changed).collect();
            applications.push(Application { pass: *pass, edits, program: program.clone() });
            Ok::<bool, NoFixedPoint>(changed)
        });
        outcome.map_err(|_| Lack::Substance)?;
        for name in step.passes().iter().map(|pass| pass.name()) {
            if !applications[first..]
                .iter()
                .any(|application| application.pass.name() == name && !application.edits.is_empty())
            {
                return Err(Lack::IdlePass(busy, name));
            }
            busy += 1;
        }
    }
    Ok(applications)
}

/// Whether a pass of the textbook would find more if it ran again, as `cp` does on a chain of copies.
fn leaves_own_work(application: &Application) -> bool {
    let is_textbook = PASSES.iter().any(|pass| pass.name() == application.pass.name());
    is_textbook && application.pass.run(&mut application.program.clone(), &mut Remarks::off())
}

fn result_of(pipeline: &Pipeline, program: &Program) -> Program {
    let mut result = program.clone();
    // A group that does not settle leaves a program all the same.
    _ = pipeline.run(&mut result);
    result
}

fn reversed(pipeline: &Pipeline) -> Pipeline {
    let step = |step: &Step| match step {
        Step::Pass(_) => step.clone(),
        Step::Fix(group) => Step::Fix(reversed(group)),
        Step::IfSmaller(group) => Step::IfSmaller(reversed(group)),
    };
    Pipeline::of_steps(pipeline.steps().iter().rev().map(step).collect())
}

fn skips(program: &Program) -> usize {
    program.statements().filter(|&(_, statement)| statement == Statement::Skip).count()
}
