//! Reading the user's program, and relating the options to its variables.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use whilec_explore::Meter;
use whilec_frontend::{MAX_SOURCE_BYTES, Program, Source, closest, read};

use crate::args::{Labels, LiveOut, Settings};
use crate::context::Context;
use crate::failure::{FAULT, Failure, Outcome};
use crate::render::STDIN_NAME;

/// A program, with the text that it came from.
pub struct Input {
    pub source: Source,
    pub program: Program,
    /// How many warnings reading it gave.
    pub warnings: usize,
    /// Whether `--live-out` was given, or implied.
    has_live_out: bool,
}

/// Reads and decodes the file `path`, or standard input for `-`.
pub fn read_source(context: &mut Context<'_>, path: &Path) -> Outcome<Source> {
    let bytes = read_bytes(context, path).map_err(|error| Failure::file("read", path, &error))?;
    let name = if path == "-" { STDIN_NAME.into() } else { path.to_string_lossy() };
    Source::decode(&*name, bytes)
        .map_err(|error| Failure { status: FAULT, report: error.render_unplaced(&name) })
}

/// Takes one byte more than the limit at most, which is enough for the refusal.
fn read_bytes(context: &mut Context<'_>, path: &Path) -> io::Result<Vec<u8>> {
    let (limit, mut bytes) = (MAX_SOURCE_BYTES as u64 + 1, Vec::new());
    if path == "-" {
        context.stdin.by_ref().take(limit).read_to_end(&mut bytes)?;
    } else {
        let file =
            File::open(context.case.as_ref().map_or(path.to_path_buf(), |case| case.folder.join(path)))?;
        bytes.reserve(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

impl Input {
    /// Reads the program at `path`, and reports its warnings.
    pub fn load(context: &mut Context<'_>, path: &Path, live_out: &LiveOut) -> Outcome<Input> {
        let (source, color) = (read_source(context, path)?, context.err_painter.color);
        let parsed = read(&source)
            .map_err(|errors| Failure { status: FAULT, report: errors.render(&source, color) })?;
        parsed.warnings.iter().for_each(|warning| context.tell(&warning.render(&source, color)));
        let warnings = parsed.warnings.len();
        let mut input = Input { source, program: parsed.program, warnings, has_live_out: false };
        let names = live_out.names.iter().filter(|&name| name != "all");
        names
            .filter_map(|name| input.unknown(name))
            .for_each(|message| context.note(&format!("--live-out: {message}")));
        input.set_live_out(live_out);
        Ok(input)
    }

    pub fn set_live_out(&mut self, live_out: &LiveOut) {
        self.has_live_out = !live_out.names.is_empty();
        self.program.set_live_out(live_out.names.iter().filter(|&name| name != "all"));
        if live_out.names.iter().any(|name| name == "all") {
            self.program.set_all_live_out();
        }
    }

    /// Whether nothing that the program computes can be seen.
    pub fn is_unobserved(&self) -> bool {
        !self.has_live_out && !self.program.prints()
    }

    /// The final state is going to be shown, so all of it is live unless the user has said what is.
    pub fn observe_state(&mut self) {
        if !std::mem::replace(&mut self.has_live_out, true) {
            self.program.set_all_live_out();
        }
    }

    pub fn shows_labels(&self, choice: &Labels) -> bool {
        choice.labels || (self.program.has_labels() && !choice.no_labels)
    }

    /// The starting values of `--set`, each of which must be for a variable of the source.
    pub fn values(&self, settings: &Settings) -> Outcome<BTreeMap<String, i64>> {
        match settings.set.iter().find_map(|(name, _)| self.unknown(name)) {
            Some(message) => Err(Failure::usage(format!("--set: {message}"))),
            None => Ok(settings.values()),
        }
    }

    /// A complaint, if `name` is no variable of the source.
    pub fn unknown(&self, name: &str) -> Option<String> {
        self.program.find_var(name).is_none().then(|| {
            let guess = closest(name, self.program.source_vars().map(|var| self.program.name(var)));
            let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            format!("{} has no variable `{name}`{suggestion}", self.source.name())
        })
    }
}

impl Settings {
    fn values(&self) -> BTreeMap<String, i64> {
        self.set.iter().cloned().collect()
    }

    pub fn meter(&self) -> Meter {
        if self.set.is_empty() { Meter::default() } else { Meter::given(self.values()) }
    }
}

/// The note for a program that has no `print` and no `--live-out`. It goes on "…, so `effect`".
pub fn note_nothing_live(context: &mut Context<'_>, effect: &str) {
    context.note(&format!(
        "there is no `print` and nothing is live at the end, so {effect}; \
         name the results with `--live-out x,y` or `--live-out all`"
    ));
}
