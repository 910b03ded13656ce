//! The prover's answer as JSON.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use whilec_frontend::Type;
use whilec_verify::Verdict;

use super::{Subject, describe};

/// That of `equiv`.
#[derive(Serialize)]
pub struct Answer<'a> {
    pub verdict: &'static str,
    #[serde(flatten)]
    pub evidence: Option<Evidence>,
    pub compared: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<&'static str>,
}

/// The fields of a verdict other than `proved`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Evidence {
    Refuted { inputs: Map<String, Value>, reads: Vec<i64>, programs: [Run; 2] },
    Unknown { runs: usize, cut_short: usize, stuck: StuckAt },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    behaviour: String,
    command: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StuckAt {
    reason: String,
    lines: [Option<usize>; 2],
}

/// The word for `verdict`, and what goes with that.
pub fn of(subjects: &[Subject<'_>; 2], verdict: &Verdict) -> (&'static str, Option<Evidence>) {
    match verdict {
        Verdict::Proved => ("proved", None),
        Verdict::Refuted(found) => {
            let programs = [0, 1].map(|side| {
                let (run, other) = (&found.behaviours[side], &found.behaviours[1 - side]);
                Run { behaviour: describe(run, other), command: subjects[side].command(found, run) }
            });
            let inputs = found
                .inputs
                .iter()
                .map(|(name, &value)| (name.clone(), input(subjects[0].input_type(name), value)));
            (
                "refuted",
                Some(Evidence::Refuted { inputs: inputs.collect(), reads: found.reads.clone(), programs }),
            )
        }
        Verdict::Unknown { runs, cut_short, stuck, .. } => {
            let lines = [0, 1].map(|side| {
                let subject = &subjects[side];
                stuck.places[side].map(|pos| subject.source.line(subject.body(stuck)[pos].span))
            });
            let stuck = StuckAt { reason: stuck.reason.clone(), lines };
            ("unknown", Some(Evidence::Unknown { runs: *runs, cut_short: *cut_short, stuck }))
        }
    }
}

fn input(of_type: Type, value: i64) -> Value {
    match of_type {
        Type::INT => value.into(),
        Type::BOOL => (value != 0).into(),
        // JSON has no number for NaN or an infinity.
        Type::FLOAT if f64::from_bits(value as u64).is_finite() => f64::from_bits(value as u64).into(),
        _ => of_type.word(value).into(),
    }
}
