//! Passes that are programs of their own: each takes a program as text, and gives one.

use std::fmt::{self, Debug};
use std::panic::RefUnwindSafe;

use whilec_frontend::words::printable;
use whilec_frontend::{Form, Program, Source, read};

/// How much of a stray line of output an error quotes.
const MAX_QUOTED_BYTES: usize = 40;

/// What carries out an outside pass. The passes themselves start no process.
pub trait Filter: Debug + Sync + RefUnwindSafe {
    /// The command, as the user has given it.
    fn command(&self) -> &str;

    /// What it makes of `program`. `live_out` has the live-out names, with commas between them.
    fn run(&self, program: &str, live_out: &str) -> Result<Reply, Misconduct>;
}

/// What a filter has written, if it has ended well.
#[derive(Clone, Debug)]
pub struct Reply {
    /// Its standard output.
    pub output: Vec<u8>,
    /// The end of its standard error.
    pub errors: String,
}

/// The ways in which a pass can fail to give a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Offence {
    /// It has ended with a status other than 0, or could not be started.
    Crashed,
    /// It has not ended in time.
    Timeout,
    /// It has written nothing, too much, or what is no program.
    IllFormed,
}

/// Why a pass has given no program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misconduct {
    /// Which way it is.
    pub offence: Offence,
    /// What the pass has done, as in "has ended with status 1".
    pub cause: String,
    /// Where its output is ill-formed, as whole lines.
    pub place: String,
    /// The end of its standard error.
    pub errors: String,
}

impl Misconduct {
    /// One with nothing to show.
    pub fn new(offence: Offence, cause: impl Into<String>) -> Misconduct {
        Misconduct { offence, cause: cause.into(), place: String::new(), errors: String::new() }
    }

    /// That of a pass whose result has this `flaw`.
    pub fn ill_formed(flaw: &str) -> Misconduct {
        Misconduct::new(Offence::IllFormed, format!("gives an ill-formed program: {flaw}"))
    }

    /// The last line of its standard error, where most languages name the exception.
    pub fn last_words(&self) -> Option<&str> {
        self.errors.lines().map(str::trim).rfind(|line| !line.is_empty())
    }

    /// What there is to show below the cause, as whole lines.
    pub fn evidence(&self) -> String {
        let mut text = self.place.clone();
        if self.last_words().is_some() {
            text += "  its standard error:\n";
            text.extend(self.errors.trim_end().lines().map(|line| format!("    {}\n", printable(line))));
        }
        text
    }
}

/// The cause, and the last words of a crash.
impl fmt::Display for Misconduct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        let words = self.last_words().filter(|_| self.offence == Offence::Crashed);
        words.map_or(Ok(()), |words| write!(f, ": {words}"))
    }
}

/// Puts `program` through `filter`, and says whether it has changed. After a failure it is as it was.
pub(crate) fn apply(name: &str, filter: &dyn Filter, program: &mut Program) -> Result<bool, Misconduct> {
    let text = program.to_own_form();
    let live_out = Vec::from_iter(program.live_out().iter().map(|&var| program.name(var)));
    let Reply { output, errors } =
        filter.run(program.to_bril_json().as_ref().unwrap_or(&text), &live_out.join(","))?;
    let result =
        read_successor(name, output, program).map_err(|misconduct| Misconduct { errors, ..misconduct })?;
    // To write another form and read it again may itself change a program, which is none of the pass's doing.
    let is_only_rewritten = || {
        matches!(program.form(), Form::Quadruples | Form::Nanjing)
            && Program::from_text(&text).is_ok_and(|sent| sent.to_text(false) == result.to_text(false))
    };
    let changed = result.to_text(false) != program.to_text(false) && !is_only_rewritten();
    if changed {
        *program = result;
    }
    Ok(changed)
}

fn read_successor(name: &str, output: Vec<u8>, old: &Program) -> Result<Program, Misconduct> {
    let source = Source::decode(format!("the output of {name}"), output)
        .map_err(|error| Misconduct::ill_formed(&error.message))?;
    if source.text().trim().is_empty() {
        return Err(Misconduct::new(Offence::IllFormed, "has written nothing to standard output"));
    }
    if old.is_bril() && !Form::of(source.text()).is_bril() {
        let first_line = source.text().trim_start().lines().next().unwrap_or_default();
        let start = printable(&first_line[..first_line.floor_char_boundary(MAX_QUOTED_BYTES)]);
        return Err(Misconduct::ill_formed(&format!(
            "it starts with `{start}`, which is not Bril; anything but the program has to go to standard error"
        )));
    }
    let parsed = read(&source).map_err(|errors| {
        let first = &errors.diagnostics()[0];
        // The first line is the message, which the cause has already.
        let place = first.render(&source, false).split_inclusive('\n').skip(1).collect();
        Misconduct { place, ..Misconduct::ill_formed(&first.message) }
    });
    let mut program = parsed?.program;
    program.succeed(old).map_err(Misconduct::ill_formed)?;
    Ok(program)
}
