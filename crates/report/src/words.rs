//! Numbers, costs and file names as a report spells them.

use whilec_explore::{Costs, Metric};
use whilec_frontend::Source;
pub use whilec_frontend::words::plural;
use whilec_transform::{Pass, Pipeline};

/// What messages call a program from standard input.
pub const STDIN_NAME: &str = "<stdin>";

/// A label with more primes than this has them as a number, unless a report has to keep its wording.
const MAX_SPELLED_PRIMES: usize = 3;

/// `size 9, steps 30`
pub fn costs(costs: Costs, metrics: &[Metric]) -> String {
    Vec::from_iter(metrics.iter().map(|metric| format!("{} {}", metric.name(), metric.of(costs)))).join(", ")
}

pub fn cost_titles(metrics: &[Metric]) -> impl Iterator<Item = &'static str> + Clone {
    metrics.iter().map(|metric| metric.name())
}

pub fn cost_cells(costs: Costs, metrics: &[Metric]) -> impl Iterator<Item = String> {
    metrics.iter().map(move |metric| metric.of(costs).to_string())
}

/// `Best in steps: full (0.443).` Each of the `figures` is that of a pipeline, and is shown with so many `decimals`.
pub(crate) fn winners(metric: Metric, figures: &[(&str, f64)], decimals: usize) -> String {
    let shown = |figure: f64| format!("{figure:.decimals$}");
    let least = shown(figures.iter().map(|&(_, figure)| figure).fold(f64::INFINITY, f64::min));
    let best = figures.iter().filter(|&&(_, figure)| shown(figure) == least);
    match Vec::from_iter(best.map(|&(name, _)| name)) {
        names if names.len() == figures.len() => format!("Equal in {} ({least}).", metric.name()),
        names => format!("Best in {}: {} ({least}).", metric.name(), names.join(" and ")),
    }
}

/// Such a sentence for each of the `metrics`, on the named `results` for one program.
pub fn winners_among(results: &[(&str, Costs)], metrics: &[Metric]) -> String {
    let sentence = |&metric: &Metric| {
        winners(
            metric,
            &Vec::from_iter(results.iter().map(|&(name, costs)| (name, metric.of(costs) as f64))),
            0,
        )
    };
    Vec::from_iter(metrics.iter().map(sentence)).join(" ")
}

/// `size 40 and regs 6`
pub fn limits(bounds: &[(Metric, u64)]) -> String {
    Vec::from_iter(bounds.iter().map(|(metric, most)| format!("{} {most}", metric.name()))).join(" and ")
}

/// ` within size 40`, or nothing if there are no `bounds`.
pub fn within(bounds: &[(Metric, u64)]) -> String {
    if bounds.is_empty() { String::new() } else { format!(" within {}", limits(bounds)) }
}

/// `text` with `5'4` for each label such as `5''''`. Names and quoted texts stay as they are.
pub fn counted_primes(text: &str) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => quoted_length(rest),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        let number = token.trim_end_matches('\'');
        let primes = token.len() - number.len();
        if primes > MAX_SPELLED_PRIMES && number.parse::<u32>().is_ok() {
            out += &format!("{number}'{primes}");
        } else {
            out += token;
        }
        rest = after;
    }
    out
}

/// That of the quoted text that `text` starts with. It is 1 for a `"` that is never closed, as in Bril's `'"'`.
fn quoted_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (place, c) in text.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return place + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    1
}

/// `word` as a shell must be given it.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+=,./:@".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_string()
    } else {
        shlex::try_quote(word).unwrap_or_default().into_owned()
    }
}

/// The options that have whilec run `pipeline`, which has no `fix`.
pub fn pipeline_options(pipeline: &Pipeline) -> String {
    let mut options = outside_options(&pipeline.passes());
    options.push(format!("--passes {pipeline}"));
    options.join(" ")
}

/// The option that defines each outside one of `passes`.
pub fn outside_options(passes: &[Pass]) -> Vec<String> {
    let option = |pass: &Pass| {
        Some(format!("--external {}", shell_word(&format!("{}={}", pass.name(), pass.command()?))))
    };
    passes.iter().filter_map(option).collect()
}

/// The file of `source` as a command line names it.
pub fn file_word(source: &Source) -> String {
    match source.name() {
        STDIN_NAME => "-".into(),
        name if name.starts_with('-') => shell_word(&format!("./{name}")),
        name => shell_word(name),
    }
}

/// What the main program is called among procedures.
pub(crate) const MAIN: &str = "main";
