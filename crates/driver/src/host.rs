//! What the driver and its caller give each other.

use std::collections::VecDeque;
use std::sync::OnceLock;
use std::time::Duration;

use hashbrown::HashSet;
use whilec_explore::questions::Progress;
use whilec_explore::{Search, Space, Study, explore, study};
use whilec_frontend::Program;
use whilec_frontend::words::printable;
use whilec_report::{Painter, Tint, words};
use whilec_transform::{ALL_PASSES, PASSES, Pass, Pipeline};
use whilec_verify::Rules;

use crate::input::Input;
use crate::{Failure, Outcome};

/// The caller's side of a request that is under way.
pub trait Host {
    /// Takes results that come before [`Answer::text`]. A failure ends the request.
    fn print(&mut self, text: &str) -> Outcome;

    /// Takes whole lines of notes, remarks and warnings.
    fn tell(&mut self, text: &str);

    /// The next byte of a run's input, or `None` at its end.
    fn read_byte(&mut self) -> Outcome<Option<u8>>;

    /// The time since some fixed moment. Without a clock, no times are shown.
    fn now(&self) -> Option<Duration> {
        None
    }

    /// Carries out a search. A host may choose the threads for it, and show its progress.
    fn search(&mut self, program: &Program, search: &Search) -> Outcome<Space> {
        Ok(explore(program, search, |_, _| {}))
    }

    /// Draws the lessons of several spaces. A host may choose the threads, and show the progress.
    fn study(&mut self, spaces: &[Space]) -> Outcome<Option<Study>> {
        Ok(study(spaces, |_, _| {}))
    }

    /// Calls `work` once for each number below `count`. A host may use threads, and show the progress.
    fn work_on_files(&mut self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Outcome {
        (0..count).for_each(work);
        Ok(())
    }

    /// Calls `task` once, which is told where to report its progress. A host may choose the threads for it, and show
    /// that progress under `words`.
    #[doc(hidden)]
    fn work(&mut self, _words: &str, task: &mut (dyn FnMut(Progress<'_>) + Send)) -> Outcome {
        task(&|_, _| {});
        Ok(())
    }

    /// What gets the [reply](crate::reply) to a question that may be costly. A host may give up, and then says why.
    fn isolator(&self) -> fn(&str) -> Result<String, String> {
        |question| Ok(crate::reply(question))
    }
}

/// A host that keeps everything in memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Transcript {
    /// What a run has still to read.
    pub input: VecDeque<u8>,
    /// What was printed.
    pub printed: String,
    /// What was told.
    pub told: String,
}

impl Host for Transcript {
    fn print(&mut self, text: &str) -> Outcome {
        self.printed += text;
        Ok(())
    }

    fn tell(&mut self, text: &str) {
        self.told += text;
    }

    fn read_byte(&mut self) -> Outcome<Option<u8>> {
        Ok(self.input.pop_front())
    }
}

/// What is the same for all the requests of one caller.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Colours the results.
    pub result_painter: Painter,
    /// Colours what is told.
    pub note_painter: Painter,
    /// The width that results should fit, if there is one.
    pub width: Option<usize>,
    /// The passes that pipelines can name.
    pub passes: &'static [Pass],
    /// Whether every optimization is checked, even if that is not asked for.
    pub verifies: bool,
    /// What every check holds two programs to.
    pub rules: Rules,
}

/// No colour, no width, and the built-in passes.
impl Default for Setup {
    fn default() -> Setup {
        let plain = Painter::default();
        Setup {
            result_painter: plain,
            note_painter: plain,
            width: None,
            passes: ALL_PASSES,
            verifies: false,
            rules: Rules::default(),
        }
    }
}

impl Setup {
    /// The passes that `text` lists, each once. `all` stands for every one, with a few values of each parameter.
    pub fn select(&self, text: &str) -> Outcome<Vec<Pass>> {
        match text.trim() {
            "all" => Ok(self
                .passes
                .iter()
                .flat_map(|&pass| std::iter::once(pass).chain(pass.variants()))
                .collect()),
            _ => Ok(Pipeline::parse(text, self.passes)?.passes()),
        }
    }

    /// Those that a search tries unless it is told: of the built-in ones, only the textbook's, and no outside one.
    pub(crate) fn usual_passes(&self) -> Vec<Pass> {
        let names = |passes: &[Pass]| Vec::from_iter(passes.iter().map(Pass::name));
        match names(self.passes).starts_with(&names(ALL_PASSES)) {
            true => {
                let further = self.passes[ALL_PASSES.len()..].iter().filter(|pass| pass.command().is_none());
                PASSES.iter().chain(further).copied().collect()
            }
            false => self.passes.to_vec(),
        }
    }
}

/// The result of a request that was carried out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The exit status.
    pub status: u8,
    /// The result, after whatever the host was given to print.
    pub text: String,
    /// The HTML page, if one was asked for.
    pub page: Option<String>,
    /// The files that were asked for, each with its name and its text.
    pub files: Vec<(String, String)>,
}

impl Answer {
    pub(crate) fn of(text: String) -> Answer {
        Answer { text, ..Answer::default() }
    }
}

/// The surroundings of one request.
pub(crate) struct Context<'a> {
    pub setup: &'a Setup,
    pub host: &'a mut dyn Host,
    /// The notes and warnings so far. A page is read without the terminal, so it repeats them.
    pub page_notes: Vec<String>,
}

impl<'a> Context<'a> {
    pub fn new(setup: &'a Setup, host: &'a mut dyn Host) -> Context<'a> {
        Context { setup, host, page_notes: Vec::new() }
    }

    /// Tells why the report goes on without `what`.
    pub fn leave_out(&mut self, what: &str, failure: &Failure) {
        self.host.tell(&failure.report);
        self.page_notes.push(format!("{what} is left out: {}", failure.cause));
    }

    pub fn note(&mut self, message: &str) {
        self.remark(Tint::Note, "note:", message);
    }

    pub fn warn(&mut self, message: &str) {
        self.remark(Tint::Caution, "warning:", message);
    }

    fn remark(&mut self, tint: Tint, heading: &str, message: &str) {
        self.host.tell(&format!("{} {}\n", self.setup.note_painter.paint(tint, heading), printable(message)));
        self.page_notes.push(printable(message));
    }

    /// Carries out `search`, and tells of each kind of result that it has not taken. It fails if none meets the limits.
    pub fn search(&mut self, input: &Input, search: &Search) -> Outcome<Space> {
        let (space, file) = (self.host.search(&input.program, search)?, input.source.name());
        space.rejections().iter().for_each(|(pass, cause)| self.warn_of_rejection(file, pass, cause));
        let nearest = space.best();
        if space.admits(space.costs(nearest)) {
            return Ok(space);
        }
        let (limits, count) = (words::limits(space.bounds()), words::plural(space.count(), "program"));
        let claim = if space.is_closed() { "of these passes meets" } else { "was found that meets" };
        let limited = Vec::from_iter(space.bounds().iter().map(|&(metric, _)| metric));
        Err(Failure::fault(format!(
            "no order {claim} the limit of {limits} on {file}; the nearest of {count} has {}, after {}",
            words::costs(space.costs(nearest), &limited),
            space.pipeline(nearest)
        )))
    }

    /// Tells that a search on `file` has not taken a result of the outside `pass`.
    pub fn warn_of_rejection(&mut self, file: &str, pass: &str, cause: &str) {
        self.warn(&format!(
            "in the search on {file}, {pass} {cause}; no such result is taken, and `whilec verify` shows more"
        ));
    }

    /// Carries out `task` on the host's threads. See [`Host::work`].
    pub fn with_progress<T: Send>(
        &mut self,
        words: &str,
        task: impl FnOnce(Progress<'_>) -> T + Send,
    ) -> Outcome<T> {
        let (mut task, mut result) = (Some(task), None);
        self.host.work(words, &mut |progress| result = task.take().map(|task| task(progress)))?;
        Ok(result.expect("the host has called it once"))
    }

    /// Calls `work` for each of `items`, on the host's threads. What each tells is told afterwards, and only once.
    pub fn for_each<Item: Sync, T: Send + Sync>(
        &mut self,
        items: &[Item],
        work: impl Fn(&mut Context<'_>, &Item) -> T + Sync,
    ) -> Outcome<Vec<T>> {
        let (setup, done) = (self.setup, Vec::from_iter(items.iter().map(|_| OnceLock::new())));
        self.host.work_on_files(items.len(), &|index| {
            let mut host = Transcript::default();
            let mut context = Context::new(setup, &mut host);
            let result = work(&mut context, &items[index]);
            _ = done[index].set((result, context.page_notes, host.told));
        })?;
        let (mut results, mut all_told) = (Vec::new(), HashSet::new());
        for slot in done {
            let (result, page_notes, told) = slot.into_inner().expect("the host has worked on every file");
            if all_told.insert(told.clone()) {
                self.host.tell(&told);
            }
            self.page_notes.extend(page_notes);
            results.push(result);
        }
        Ok(results)
    }

    /// Whether diagnostics are coloured.
    pub fn has_color(&self) -> bool {
        self.setup.note_painter.has_color()
    }
}
