//! What a pipeline has done, pass by pass.

use std::time::Duration;

use whilec_frontend::Program;
use whilec_transform::{Pass, Remark};

use crate::grid::Grid;
use crate::words::plural;

/// One application of a pass.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) number: usize,
    pub(crate) pass: Pass,
    pub(crate) program: Program,
    pub(crate) remarks: Vec<Remark>,
    /// If the prover was asked: nothing for a proof, or why there is none.
    pub(crate) proof: Option<Result<(), String>>,
}

impl Stage {
    /// `pass` has left `program`. `number` is its place among all the applications, from 1.
    pub fn new(number: usize, pass: Pass, program: Program, remarks: Vec<Remark>) -> Stage {
        Stage { number, pass, program, remarks, proof: None }
    }

    /// The same with the prover's answer, if it was asked: nothing for a proof, or why there is none.
    pub fn with_proof(self, proof: Option<Result<(), String>>) -> Stage {
        Stage { proof, ..self }
    }
}

/// The result of a pipeline, and the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct History {
    /// The result.
    pub program: Program,
    /// The applications that changed something, if they were kept.
    pub stages: Vec<Stage>,
    /// Those that changed nothing, if remarks were kept: the place of each among all, its pass, and its near misses.
    pub idle: Vec<(usize, Pass, Vec<Remark>)>,
    /// Whether the prover was asked about each change.
    pub is_verified: bool,
}

impl History {
    /// The `stages` have led to `program`.
    pub fn new(program: Program, stages: Vec<Stage>) -> History {
        History { program, stages, idle: Vec::new(), is_verified: false }
    }

    /// Whether all is proved, and that in words. `None` if the prover was not asked.
    pub(crate) fn verdict(&self) -> Option<(bool, String)> {
        let unknown = self.stages.iter().filter(|stage| matches!(stage.proof, Some(Err(_)))).count();
        let words = match (self.stages.len(), unknown) {
            (0, _) => "nothing has changed, so there is nothing to prove".into(),
            (all, 0) => format!("proved for every input: {}", plural(all, "change")),
            (all, _) => format!(
                "unknown: {} of {all} changes are proved, and no run shows a difference",
                all - unknown
            ),
        };
        self.is_verified.then_some((unknown == 0, words))
    }
}

/// A table of `applications`, each a pass, the size afterwards and the time, if that was taken.
pub fn statistics(
    original_size: u64,
    applications: &[(Pass, u64, Option<Duration>)],
    is_timed: bool,
) -> String {
    let row = |name: &str, from: u64, to: u64, time: Option<Duration>| {
        let change = if from == to { "0".into() } else { format!("{:+}", to as i64 - from as i64) };
        let time = time.map_or("-".into(), |time| format!("{:.3} ms", time.as_secs_f64() * 1e3));
        [name.into(), to.to_string(), change, time]
    };
    let mut grid = Grid::new(["pass", "size", "change", "time"]);
    grid.push(["(input)".into(), original_size.to_string(), String::new(), String::new()]);
    let mut latest = original_size;
    for &(pass, size, time) in applications {
        grid.push(row(pass.name(), std::mem::replace(&mut latest, size), size, time));
    }
    let total = applications.iter().filter_map(|&(.., time)| time).sum();
    grid.push(row("(total)", original_size, latest, is_timed.then_some(total)));
    grid.to_plain()
}
