//! How the values of options are read.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use unicode_normalization::UnicodeNormalization;
use whilec_analysis::{Order, Solver};
use whilec_driver::{Detail, Emit, Generated, Report};
use whilec_explore::{Metric, Weights};
use whilec_report::Format;

/// A value of an option, with its spellings. Help shows the one before the first `|`.
pub type Choice<T> = (&'static str, T);

pub const TABLE: Choice<Format> = ("table", Format::Table);
pub const JSON: Choice<Format> = ("json", Format::Json);
pub const CSV: Choice<Format> = ("csv", Format::Csv);
pub const MARKDOWN: Choice<Format> = ("markdown", Format::Markdown);
pub const LATEX: Choice<Format> = ("latex", Format::Latex);
pub const DOT: Choice<Format> = ("dot", Format::Dot);
pub const FORMS: &[Choice<Emit>] = &[
    ("while", Emit::While),
    ("tac", Emit::Tac),
    ("quadruples", Emit::Quadruples),
    ("nanjing", Emit::Nanjing),
    ("bril", Emit::Bril),
    ("bril-json", Emit::BrilJson),
    ("bril-ssa", Emit::BrilSsa),
    ("ssa", Emit::Ssa),
    ("json", Emit::Json),
    ("dot", Emit::Dot),
    ("latex", Emit::Latex),
    ("c", Emit::C),
    ("llvm", Emit::Llvm),
];
pub const SOLVERS: &[Choice<Solver>] =
    &[("worklist", Solver::Worklist), ("round-robin", Solver::RoundRobin), ("mop", Solver::Mop)];
pub const METRICS: &[Choice<Metric>] = &[
    ("size", Metric::Size),
    ("steps", Metric::Steps),
    ("ops", Metric::Ops),
    ("regs", Metric::Regs),
    ("cycles", Metric::Cycles),
];
pub const DETAILS: &[Choice<Detail>] =
    &[("all", Detail::All), ("edits", Detail::Edits), ("left", Detail::Left)];
pub const REPORTS: &[Choice<Report>] = &[
    ("sample", Report::Sample),
    ("pairs", Report::Pairs),
    ("lengths", Report::Lengths),
    ("frontier", Report::Frontier),
    ("groups", Report::Groups),
];
pub const GENERATED: &[Choice<Generated>] = &[
    ("while", Generated::While),
    ("tac", Generated::Tac),
    ("quadruples", Generated::Quadruples),
    ("nanjing", Generated::Nanjing),
    ("bril", Generated::Bril),
];

pub fn one_of<T: Copy + Send + Sync>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    let values = choices.iter().map(|(spellings, _)| {
        let mut spellings = spellings.split('|');
        PossibleValue::new(spellings.next().unwrap_or_default()).aliases(spellings)
    });
    PossibleValuesParser::new(values).map(|word| {
        let chosen =
            choices.iter().find(|(spellings, _)| spellings.split('|').any(|spelling| spelling == word));
        chosen.expect("clap has checked the word").1
    })
}

pub fn order(text: &str) -> Result<Order, String> {
    let words = text
        .split([',', ' '])
        .filter(|word| !word.is_empty())
        .map(|word| word.trim_start_matches('.').nfc().collect());
    match (text.trim().to_lowercase().as_str(), words.collect::<Vec<String>>()) {
        ("fifo", _) => Ok(Order::Fifo),
        ("lifo", _) => Ok(Order::Lifo),
        ("rpo", _) => Ok(Order::Rpo),
        (_, words) if words.is_empty() => Err("expected `fifo`, `lifo`, `rpo`, or a list of labels".into()),
        (_, words) => Ok(Order::Listed(words)),
    }
}

pub fn weights(text: &str) -> Result<Weights, String> {
    let mut weights = Weights::default();
    for setting in text.split(',') {
        let (step, cycles) =
            setting.split_once('=').ok_or("expected a step, `=` and a number, as in `mul=1,div=8`")?;
        let weight = match step.trim() {
            "mul" => &mut weights.mul,
            "div" => &mut weights.div,
            "load" => &mut weights.load,
            "store" => &mut weights.store,
            "call" => &mut weights.call,
            other => return Err(format!("`{other}` has no weight; mul, div, load, store and call have")),
        };
        *weight =
            cycles.trim().parse().map_err(|_| format!("`{cycles}` is no number from 0 to {}", u16::MAX))?;
    }
    Ok(weights)
}
