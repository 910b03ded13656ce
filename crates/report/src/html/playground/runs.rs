//! Runs side by side: what each prints, and how often each block is executed.

use askama::Template;
use whilec_frontend::Program;
use whilec_frontend::words::printable;
use whilec_verify::Profile;

use crate::words::{MAIN, counted_primes};

const MAX_ROWS: usize = 1500;

/// What one run has done.
pub struct RunOutcome {
    /// What was run.
    pub program: Program,
    /// How often each of its blocks was executed.
    pub profile: Profile,
    /// The steps in all.
    pub steps: u64,
    /// The output, or the start of it.
    pub printed: String,
    /// Whether it has printed more than that.
    pub is_cut: bool,
    /// Why it has stopped before its end, if it has.
    pub error: Option<String>,
}

#[derive(Template)]
#[template(path = "playground/runs.html")]
struct Runs<'a> {
    verdict: &'a str,
    note: &'a str,
    runs: &'a [(&'a str, Result<RunOutcome, String>)],
}

struct Row<'a> {
    /// The procedure that starts here, if the program has any.
    heading: Option<&'a str>,
    label: String,
    text: String,
    times: u64,
    /// Of the count of the most executed block, in percent.
    share: u64,
}

impl RunOutcome {
    fn rows(&self) -> Vec<Row<'_>> {
        let blocks = || self.profile.blocks(&self.program);
        let most = blocks().map(|(.., count)| count.times).max().unwrap_or(0).max(1);
        let has_procedures = self.program.bodies().count() > 1;
        let (mut rows, mut previous) = (Vec::new(), None);
        for (body, pos, count) in blocks() {
            let procedure = has_procedures.then(|| body.procedure_name().unwrap_or(MAIN));
            rows.push(Row {
                heading: procedure.filter(|_| procedure != previous),
                label: counted_primes(&body[pos].label.to_string()),
                text: printable(&body.block_text(pos)),
                times: count.times,
                share: 100 * count.times / most,
            });
            previous = procedure;
        }
        rows
    }
}

/// The HTML of the `runs`, each of which has a title, and its outcome or the reason for none.
pub fn runs(runs: &[(&str, Result<RunOutcome, String>)], note: &str) -> String {
    let whole =
        runs.iter().filter_map(|(_, run)| run.as_ref().ok()).filter(|run| run.error.is_none() && !run.is_cut);
    let outputs = Vec::from_iter(whole.map(|run| &run.printed));
    let verdict = if outputs.iter().any(|&output| output != outputs[0]) {
        "The outputs DIFFER."
    } else if outputs.len() < runs.len() {
        ""
    } else if outputs.iter().all(|output| output.is_empty()) {
        "Nothing is printed or live at the end, so there is no output."
    } else {
        "The outputs are the same."
    };
    Runs { verdict, note, runs }.to_string()
}
