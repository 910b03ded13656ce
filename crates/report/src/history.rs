//! What a pipeline has done, pass by pass.

use std::time::Duration;

use whilec_frontend::Program;
use whilec_transform::{Pass, Remark};

use crate::grid::Grid;

/// One application that changed the program.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) number: usize,
    pub(crate) pass: Pass,
    pub(crate) program: Program,
    pub(crate) remarks: Vec<Remark>,
}

impl Stage {
    /// `pass` has left `program`. `number` is its place among all the applications, from 1.
    pub fn new(number: usize, pass: Pass, program: Program, remarks: Vec<Remark>) -> Stage {
        Stage { number, pass, program, remarks }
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
}

impl History {
    /// The `stages` have led to `program`.
    pub fn new(program: Program, stages: Vec<Stage>) -> History {
        History { program, stages }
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
