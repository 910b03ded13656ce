//! The prover's answers in words, for `equiv` and `--verify`.

pub(crate) mod fields;

use std::fmt::Write;

use whilec_frontend::words::printable;
use whilec_frontend::{Flow, Program, Source, Statement, Type};
use whilec_transform::{Pipeline, quote};
use whilec_verify::{Behaviour, Counterexample, Ending, Event, Stuck, Verdict, variable_of};

use crate::words::{file_word, pipeline_options, plural, shell_word};
use crate::{Format, Painter, Tint};

/// How many reads and prints are shown on each side of the first difference.
const EVENTS_SHOWN: usize = 4;

const NO_VALUE: &str = "no value was compared";

/// One of the two programs, and how to run it.
#[derive(Debug)]
pub struct Subject<'a> {
    name: &'a str,
    source: &'a Source,
    program: &'a Program,
    passes: Option<Pipeline>,
}

impl<'a> Subject<'a> {
    /// `program`, which goes by `name`, is what `passes` make of `source`.
    pub fn new(name: &'a str, source: &'a Source, program: &'a Program, passes: Option<Pipeline>) -> Self {
        Subject { name, source, program, passes }
    }

    /// The body that the places of `stuck` are in.
    fn body(&self, stuck: &Stuck) -> &'a Program {
        let is_meant = |body: &&Program| body.procedure_name() == stuck.procedure.as_deref();
        self.program.bodies().find(is_meant).unwrap_or(self.program)
    }

    fn input_type(&self, name: &str) -> Type {
        self.program.find_var(name).map_or(Type::INT, |var| self.program.type_of(var))
    }

    /// The shell command that shows `behaviour`.
    fn command(&self, counterexample: &Counterexample, behaviour: &Behaviour) -> String {
        let program = self.program;
        let mut command = String::new();
        if !counterexample.reads.is_empty() {
            let reads: Vec<String> = counterexample.reads.iter().map(i64::to_string).collect();
            _ = write!(command, "echo {} | ", reads.join(" "));
        }
        // Standard input cannot carry both the program and what it reads.
        let file = Some(file_word(self.source)).filter(|file| file != "-" || counterexample.reads.is_empty());
        _ = write!(command, "whilec run {}", file.as_deref().unwrap_or("FILE"));
        if let Some(passes) = &self.passes {
            _ = write!(command, " {}", pipeline_options(passes));
        }
        let is_input = |name: &str| {
            !program.is_bril() && {
                let (name, is_cell) = variable_of(name);
                program.find_var(name).is_some_and(|var| {
                    !program.is_temporary(var)
                        && program.is_array(var) == is_cell
                        && program.declared_length(var).is_none()
                })
            }
        };
        let values = given(counterexample).filter(|(name, _)| is_input(name));
        let values: Vec<String> = values.map(|(name, value)| format!("{name}={value}")).collect();
        if !values.is_empty() {
            _ = write!(command, " --set {}", shell_word(&values.join(",")));
        }
        if !program.live_out().is_empty() {
            let names: Vec<&str> = program.live_out().iter().map(|&var| program.name(var)).collect();
            _ = write!(command, " --live-out {} --state", shell_word(&names.join(",")));
        }
        if behaviour.ending == Ending::Never {
            _ = write!(command, " --max-steps {}", (2 * behaviour.cost.steps()).max(10_000));
        } else if behaviour.ending == Ending::CutShort {
            _ = write!(command, " --max-steps {}", behaviour.cost.steps());
        }
        let word = |var| {
            shell_word(
                &program
                    .type_of(var)
                    .word(counterexample.inputs.get(program.name(var)).copied().unwrap_or(0)),
            )
        };
        let arguments: Vec<String> = program.arguments().into_iter().map(word).collect();
        if arguments.is_empty() { command } else { format!("{command} -- {}", arguments.join(" ")) }
    }
}

/// The starting values, but for the cells that are 0 as they are by default.
fn given(counterexample: &Counterexample) -> impl Iterator<Item = (&String, &i64)> {
    counterexample.inputs.iter().filter(|&(name, &value)| value != 0 || !name.ends_with(']'))
}

/// "for a = 1, reading 2".
fn circumstances(subjects: &[Subject<'_>; 2], counterexample: &Counterexample) -> String {
    let mut given: Vec<String> = given(counterexample)
        .map(|(name, &value)| format!("{name} = {}", subjects[0].input_type(name).literal(value)))
        .collect();
    if !counterexample.reads.is_empty() {
        given.push(format!(
            "reading {}",
            counterexample.reads.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
        ));
    }
    if given.is_empty() { "with no input".to_string() } else { format!("for {}", given.join(", ")) }
}

/// In one line, how the second program differs from the first, or why that is not known.
pub(crate) fn in_brief(subjects: &[Subject<'_>; 2], verdict: &Verdict) -> String {
    match verdict {
        Verdict::Proved => String::new(),
        Verdict::Refuted(found) => {
            let [first, second] = &found.behaviours;
            let [run, other] = [describe(second, first), describe(first, second)];
            format!("{}: it {run}; {} {other}", circumstances(subjects, found), subjects[0].name)
        }
        Verdict::Unknown { runs, stuck, .. } => {
            format!("no difference in {}, and no proof: {}", plural(*runs, "run"), stuck.reason)
        }
    }
}

/// In one short line, the first thing that the second program does otherwise, or why that is not known.
#[doc(hidden)]
pub fn at_a_glance(subjects: &[Subject<'_>; 2], verdict: &Verdict) -> String {
    let Verdict::Refuted(found) = verdict else { return in_brief(subjects, verdict) };
    let [first, second] = &found.behaviours;
    let [wanted, got] = [(first, second), (second, first)].map(|(run, other)| {
        run.events.get(common_events(run, other)).map_or_else(|| ending(run, other), event)
    });
    format!("it {got} where the original {wanted}, {}", circumstances(subjects, found))
}

/// The input on which the programs differ, and what each does on it.
pub fn refuted(subjects: &[Subject<'_>; 2], counterexample: &Counterexample) -> String {
    let mut out = format!("the programs differ {}\n", circumstances(subjects, counterexample));
    let [first, second] = &counterexample.behaviours;
    for (subject, [run, other]) in subjects.iter().zip([[first, second], [second, first]]) {
        _ = writeln!(out, "  {}: {}", printable(subject.name), describe(run, other));
        _ = writeln!(out, "    {}", printable(&subject.command(counterexample, run)));
    }
    out
}

/// The same with no commands, for programs that are in no file.
#[doc(hidden)]
pub fn difference(subjects: &[Subject<'_>; 2], counterexample: &Counterexample) -> String {
    let ([first, second], [name, other]) =
        (&counterexample.behaviours, subjects.each_ref().map(|subject| subject.name));
    let given = circumstances(subjects, counterexample);
    format!(
        "They differ {given}\n  {name}: {}\n  {other}: {}\n",
        describe(first, second),
        describe(second, first)
    )
}

/// What `run` does, round the place where it parts from `other`.
fn describe(run: &Behaviour, other: &Behaviour) -> String {
    let common = common_events(run, other);
    let shown = common.saturating_sub(EVENTS_SHOWN)..run.events.len().min(common + EVENTS_SHOWN);
    let mut parts: Vec<String> = (shown.start > 0).then(|| "…".to_string()).into_iter().collect();
    parts.extend(run.events[shown.clone()].iter().map(event));
    parts.extend((shown.end < run.events.len()).then(|| "…".to_string()));
    parts.push(ending(run, other));
    parts.join(", ")
}

fn common_events(run: &Behaviour, other: &Behaviour) -> usize {
    run.events.iter().zip(&other.events).take_while(|(left, right)| left == right).count()
}

fn event(event: &Event) -> String {
    match event {
        Event::Read(value) => format!("reads {value}"),
        Event::Number(value) => format!("prints {value}"),
        Event::Text(text) => format!("prints {text:?}"),
    }
}

/// How `run` ends, with the final values that `other` does not have.
fn ending(run: &Behaviour, other: &Behaviour) -> String {
    let differing = run.live_out.iter().filter(|&(name, value)| other.live_out.get(name) != Some(value));
    let values: Vec<String> = differing.take(8).map(|(name, value)| format!("{name} = {value}")).collect();
    match run.ending {
        Ending::Normal if values.is_empty() => "ends normally".into(),
        Ending::Normal => format!("ends with {}", values.join(", ")),
        Ending::DivisionByZero => "stops with a division by zero".into(),
        Ending::OutOfRange => "stops with an index out of range".into(),
        Ending::UndefinedCallee => "stops at a call of what is not defined".into(),
        Ending::FailedCheck => "stops at an assert or an assume".into(),
        Ending::Error => "stops with an error".into(),
        Ending::Never => "never ends (a loop comes back to the same state)".into(),
        _ => "goes on".into(),
    }
}

/// How much was tried, and where the proof stuck.
pub fn unknown(subjects: &[Subject<'_>; 2], runs: usize, cut_short: usize, stuck: &Stuck) -> String {
    let cut = if cut_short > 0 { format!(" ({cut_short} cut short)") } else { String::new() };
    let mut out = format!(
        "no proof, and no difference in {}{cut}\n  the proof stuck: {}\n",
        plural(runs, "run"),
        stuck.reason
    );
    for (subject, place) in subjects.iter().zip(stuck.places) {
        if let Some(mut pos) = place {
            // A marker is shown as its test.
            let body = subject.body(stuck);
            let flow = Flow::of(body);
            while matches!(body.statement(pos), Statement::Else | Statement::Fi | Statement::Od) {
                pos = flow.partner(pos);
            }
            let (line, block) = (subject.source.line(body[pos].span), quote(body, pos));
            _ = writeln!(out, "    {}, line {line}: {}", printable(subject.name), printable(&block));
        }
    }
    out
}

/// The answer to whether the `subjects` behave alike. The final values of `compared` were part of that.
pub fn report(
    subjects: &[Subject<'_>; 2],
    verdict: &Verdict,
    compared: &[String],
    format: Format,
    painter: Painter,
) -> String {
    let has_values = !compared.is_empty() || subjects.iter().any(|subject| subject.program.prints());
    if format == Format::Json {
        let (verdict, evidence) = fields::of(subjects, verdict);
        return crate::json::line(&fields::Answer {
            verdict,
            evidence,
            compared,
            note: (!has_values).then_some(NO_VALUE),
        });
    }
    let (word, tint, detail) = match verdict {
        Verdict::Proved if has_values => {
            ("proved", Tint::Good, "the programs behave alike on every input\n".into())
        }
        Verdict::Proved => (
            "proved",
            Tint::Caution,
            format!("the programs read and end alike on every input, but {NO_VALUE}\n"),
        ),
        Verdict::Refuted(found) => ("refuted", Tint::Bad, refuted(subjects, found)),
        Verdict::Unknown { runs, cut_short, stuck, .. } => {
            let caveat = if has_values { String::new() } else { format!("  {NO_VALUE}\n") };
            ("unknown", Tint::Caution, unknown(subjects, *runs, *cut_short, stuck) + &caveat)
        }
    };
    format!("{}: {detail}", painter.paint(tint, word))
}
