//! The space of orders of one program, and the overview of several.

mod data;
mod groups;
mod overview;
mod study;
mod text;

use whilec_explore::{Costs, Meter, Space};
use whilec_frontend::{Program, Source};
use whilec_transform::Pipeline;

pub use self::overview::Overview;
use crate::{Format, History, Painter, html};

/// The pipelines that a best order is held against.
pub const USUAL_PIPELINES: [&str; 3] = ["cse,cp,dce", "default", "none"];

/// A finished search.
#[derive(Debug)]
pub struct Exploration<'a> {
    source: &'a Source,
    original: &'a Program,
    space: &'a Space,
    meter: &'a Meter,
    usual: [(Pipeline, Costs); 3],
    full: Option<(Pipeline, Costs)>,
}

impl<'a> Exploration<'a> {
    /// `usual` has each of the [`USUAL_PIPELINES`], with the costs of its result.
    pub fn new(
        source: &'a Source,
        original: &'a Program,
        space: &'a Space,
        meter: &'a Meter,
        usual: [(Pipeline, Costs); 3],
    ) -> Self {
        Exploration { source, original, space, meter, usual, full: None }
    }

    /// The same, with `full` and the costs of its result beside the usual pipelines.
    pub fn with_full(self, full: (Pipeline, Costs)) -> Self {
        Exploration { full: Some(full), ..self }
    }

    /// The report. A table suggests a command, which names the variables `live_out`.
    pub fn text(&self, format: Format, live_out: &[String], labels: bool, painter: Painter) -> String {
        match format {
            Format::Json => data::json(self.source.name(), self.space),
            Format::Csv => data::csv(self.space),
            Format::Dot => data::dot(self.space),
            _ => text::text(self, live_out, labels, painter),
        }
    }

    /// Every order that has each pass once, grouped by the program that it gives, with that program.
    pub fn groups(&self, format: Format, labels: bool, painter: Painter) -> String {
        groups::text(self.space, format, labels, painter)
    }

    /// The HTML page, which shows the `best` order pass by pass.
    pub fn page(&self, best: &History) -> String {
        html::of_space(self.source, self.original, self.space, best, self.meter, text::answer(self.space))
    }
}

fn final_count(space: &Space) -> usize {
    space.ids().filter(|&id| space.is_final(id)).count()
}
