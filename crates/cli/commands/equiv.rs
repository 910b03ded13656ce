//! `whilec equiv`: whether two programs behave alike.

use hashbrown::HashSet;
use serde_json::{Value, json};
use whilec_verify::{Verdict, compare};

use super::conclude;
use crate::args::{Equiv, EquivFormat, LiveOut};
use crate::context::{Context, GREEN, RED, YELLOW};
use crate::failure::{FAULT, Failure, Outcome, UNDECIDED};
use crate::input::{Input, note_nothing_live};
use crate::render::verdict::{self, Subject};

pub fn run(context: &mut Context<'_>, args: Equiv) -> Outcome {
    if args.a == std::path::Path::new("-") && args.a == args.b {
        return Err(Failure::usage("only one of the two programs can come from standard input"));
    }
    let mut first = Input::load(context, &args.a, &LiveOut::default())?;
    let mut second = Input::load(context, &args.b, &LiveOut::default())?;
    let compared = set_live_out(context, &mut first, &mut second, &args.live_out);
    if first.is_unobserved() && second.is_unobserved() {
        note_nothing_live(context, "there is no value to compare, only reads and how the runs end");
    }
    let has_values = !compared.is_empty() || first.program.prints() || second.program.prints();
    let subjects = [&first, &second].map(|input| Subject {
        name: input.source.name().into(),
        source: &input.source,
        program: &input.program,
        passes: None,
    });

    let (status, style, detail, mut object) = match compare(&first.program, &second.program) {
        Verdict::Proved => {
            let claim = match has_values {
                true => "the programs behave alike on every input\n",
                false => "the programs read and end alike on every input, but no value was compared\n",
            };
            (0, if has_values { GREEN } else { YELLOW }, claim.into(), json!({ "verdict": "proved" }))
        }
        Verdict::Refuted(found) => {
            let [a, b] = &found.behaviours;
            let runs = subjects.iter().zip([[a, b], [b, a]]).map(|(subject, [own, other])| {
                json!({ "behaviour": verdict::describe(own, other), "command": subject.command(&found, own) })
            });
            let object = json!({ "verdict": "refuted", "inputs": found.inputs, "reads": found.reads, "programs": runs.collect::<Value>() });
            (FAULT, RED, verdict::refuted(&subjects, &found), object)
        }
        Verdict::Unknown { runs, cut_short, stuck, .. } => {
            let lines = subjects
                .iter()
                .zip(stuck.places)
                .map(|(subject, place)| place.map(|pos| subject.source.line(subject.program[pos].span)));
            let place = json!({ "reason": stuck.reason, "lines": lines.collect::<Value>() });
            let object =
                json!({ "verdict": "unknown", "runs": runs, "cut_short": cut_short, "stuck": place });
            let detail = verdict::unknown(&subjects, runs, cut_short, &stuck);
            (UNDECIDED, YELLOW, detail + if has_values { "" } else { "  no value was compared\n" }, object)
        }
    };
    object["compared"] = compared.into();
    if !has_values {
        object["note"] = "no value was compared".into();
    }
    let text = match args.format {
        EquivFormat::Text => format!(
            "{}: {detail}",
            context.out_painter.paint(style, object["verdict"].as_str().unwrap_or_default())
        ),
        EquivFormat::Json => format!("{object}\n"),
    };
    context.print(&text)?;
    conclude(status)
}

/// Gives both programs the same live-out variables. Returns those that either has, by name.
fn set_live_out(
    context: &mut Context<'_>,
    first: &mut Input,
    second: &mut Input,
    given: &LiveOut,
) -> Vec<String> {
    let programs = [&first.program, &second.program].into_iter();
    let known: Vec<String> =
        programs.flat_map(|program| program.source_vars().map(|var| program.name(var).into())).collect();
    for name in given.names.iter().filter(|&name| name != "all") {
        if !known.contains(name) {
            let guess = nearest(name, known.iter().map(String::as_str));
            let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            context.warn(&format!("--live-out: neither program has a variable `{name}`{suggestion}"));
        } else if let Some(message) = first.unknown(name) {
            context.note(&format!("--live-out: {message}"));
        }
    }
    first.set_live_out(given);
    let live_out = || first.program.live_out().iter().map(|&var| first.program.name(var));
    second.program.set_live_out(live_out());
    let known: HashSet<&str> = known.iter().map(String::as_str).collect();
    let mut compared: Vec<String> = live_out().filter(|name| known.contains(name)).map(Into::into).collect();
    compared.sort();
    compared
}

fn nearest<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    names.min_by_key(|name| strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()))
}
