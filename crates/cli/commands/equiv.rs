//! `whilec equiv`: whether two programs behave alike.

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
    let first = Input::load(context, &args.a, &args.live_out)?;
    let mut second = Input::load(context, &args.b, &LiveOut::default())?;
    second.program.set_live_out(first.program.live_out().iter().map(|&var| first.program.name(var)));
    if first.is_unobserved() && second.is_unobserved() {
        note_nothing_live(context, "there is no value to compare, only reads and how the runs end");
    }
    let subjects = [&first, &second].map(|input| Subject {
        name: input.source.name().into(),
        source: &input.source,
        program: &input.program,
        passes: None,
    });

    let (status, style, detail, object) = match compare(&first.program, &second.program) {
        Verdict::Proved => {
            (0, GREEN, "the programs behave alike on every input\n".into(), json!({ "verdict": "proved" }))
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
            (UNDECIDED, YELLOW, verdict::unknown(&subjects, runs, cut_short, &stuck), object)
        }
    };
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
