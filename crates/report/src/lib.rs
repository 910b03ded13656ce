//! From results to text: tables, diffs, LaTeX, DOT and HTML. Whatever comes from the user's program
//! stays text in every format. Nothing here knows of files or flags.

mod align;
pub mod analysis;
mod catalog;
mod comparison;
#[doc(hidden)]
pub mod counts;
pub mod diff;
mod dot;
mod grades;
mod grid;
#[doc(hidden)]
pub mod handouts;
mod history;
mod html;
mod json;
mod latex;
#[doc(hidden)]
pub mod marking;
#[doc(hidden)]
pub mod orders;
pub mod program;
pub mod space;
mod ssa;
mod standings;
mod style;
#[doc(hidden)]
pub mod trials;
pub mod verdict;
#[doc(hidden)]
pub mod words;

pub use catalog::catalog;
pub use comparison::Comparison;
#[doc(hidden)]
pub use grades::{Grades, Mark, Reply, Row, Task};
pub use history::{History, Stage, statistics};
pub use html::pipeline_page;
#[doc(hidden)]
pub use html::{playground, survey_page, table_page, with_notes};
#[doc(hidden)]
pub use json::CostFields;
pub use standings::{Measured, Standings};
pub use style::{Format, Painter, Tint};
pub use words::STDIN_NAME;

#[doc(hidden)]
#[deprecated = "it is a detail of whilec's own messages"]
pub fn plural(count: usize, noun: &str) -> String {
    words::plural(count, noun)
}

#[doc(hidden)]
#[deprecated = "it is a detail of whilec's own messages"]
pub fn shell_word(word: &str) -> String {
    words::shell_word(word)
}
