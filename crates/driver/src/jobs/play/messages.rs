//! What the playground's scripts ask, and what they get back.

use serde::{Deserialize, Serialize};
use whilec_report::CostFields;

use crate::wire::OrError;

/// The state of the page. Each question reads only some of it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Question {
    pub source: String,
    /// The file that has this source, if one is known.
    pub file: String,
    /// What the user has said is live, if anything.
    pub live: Option<String>,
    #[serde(rename = "A")]
    pub a: String,
    #[serde(rename = "B")]
    pub b: String,
    /// The side whose result is drawn. Anything else stands for the input.
    pub graph: String,
    pub body: String,
    pub analysis: String,
    pub solver: String,
    pub blocks: bool,
    /// Whether reaching definitions start with no dummy definitions.
    pub empty: bool,
    /// Whether every cost is shown, and not only the usual ones.
    pub costs: bool,
    pub by: String,
    pub among: String,
    pub limit: String,
    /// The cost whose difference is to be explained.
    pub why: String,
    /// `sample` or `frontier`.
    pub plot: String,
    /// For a run: the starting values, what `read` gets, and the arguments of Bril's `main`.
    pub values: String,
    pub input: String,
    pub arguments: String,
}

#[derive(Serialize)]
pub(super) struct Reading<'a> {
    pub diagnostics: Vec<Message<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<ProgramFacts>,
}

#[derive(Serialize)]
pub(super) struct Message<'a> {
    pub severity: &'static str,
    pub message: &'a str,
    pub help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place<'a>>,
}

#[derive(Serialize)]
pub(super) struct Place<'a> {
    /// In UTF-16, as a browser counts.
    pub range: [usize; 2],
    pub line: usize,
    pub pointer: &'a str,
}

#[derive(Serialize)]
pub(super) struct ProgramFacts {
    pub form: &'static str,
    pub variables: Vec<Variable>,
    pub live: String,
    pub note: String,
    /// Whether a run reads any input.
    pub reads: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Variable {
    pub name: String,
    pub is_live: bool,
}

/// Something for each pipeline.
#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Sides<T> {
    pub a: OrError<T>,
    pub b: OrError<T>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Results<T> {
    pub input: CostFields,
    #[serde(flatten)]
    pub sides: Sides<T>,
    pub difference: String,
    /// Whether there are two results, and they are not the same.
    pub differ: bool,
    pub findings: String,
    pub runs: String,
    pub command: String,
}

#[derive(Serialize)]
pub(super) struct Graph<'a, T> {
    pub bodies: Vec<&'a str>,
    pub body: &'a str,
    pub flow: T,
    pub command: String,
}

#[derive(Serialize)]
pub(super) struct Best {
    pub pipeline: String,
    pub claim: Option<String>,
    pub command: String,
}

/// A part of the page that whilec has written.
#[derive(Serialize)]
pub(super) struct View {
    pub html: String,
    pub command: String,
}
