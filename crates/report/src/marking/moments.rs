//! Which round or step of the solver a part of a user's table is about.

use unicode_normalization::UnicodeNormalization;

/// A wider table is not taken for one of rounds.
const MAX_COLUMNS: usize = 400;

/// When a row is meant to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Moment {
    /// At the fixed point.
    #[default]
    End,
    /// After this round of the solver.
    Round(usize),
    /// After this step of it.
    Step(usize),
}

/// The last number in `text`, which may be raised or lowered, as in `in²`.
pub fn last_number(text: &str) -> Option<usize> {
    let text: String = text.nfkc().collect();
    text.split(|c: char| !c.is_ascii_digit()).rfind(|digits| !digits.is_empty())?.parse().ok()
}

/// What a caption such as `Round 2:` or `fixed point` says of the lines below it.
pub fn announced_moment(line: &str) -> Option<Moment> {
    let mut words = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let (first, second) = (words.next()?.to_lowercase(), words.next());
    match first.as_str() {
        "round" | "iteration" | "pass" => second?.parse().ok().map(Moment::Round),
        "fixed" | "fixpoint" | "final" | "result" | "solution" if !line.contains(['{', '=']) => {
            Some(Moment::End)
        }
        _ => None,
    }
}

/// For each line of `text`, what the latest caption has announced.
pub fn moments_by_captions(text: &str) -> Vec<Moment> {
    let mut moment = Moment::End;
    let of_line = |line| {
        moment = announced_moment(line).unwrap_or(moment);
        moment
    };
    text.lines().map(of_line).collect()
}

/// If some answer has several of these `columns`, as in `in 1, out 1, in 2, out 2`: what each column is about.
/// Without numbers in the titles, the first of each answer is round 1.
pub fn rounds_of_columns(columns: &[(usize, &str)]) -> Vec<Moment> {
    let count =
        |columns: &[(usize, &str)], answer| columns.iter().filter(|&&(other, _)| other == answer).count();
    let has_numbers = columns.iter().any(|(_, title)| last_number(title).is_some());
    let moment = |(place, &(answer, title)): (usize, &(usize, &str))| match last_number(title) {
        Some(round) => Moment::Round(round),
        None if has_numbers || count(columns, answer) == 1 => Moment::End,
        None => Moment::Round(count(&columns[..=place], answer)),
    };
    let repeats =
        columns.len() <= MAX_COLUMNS && columns.iter().any(|&(answer, _)| count(columns, answer) > 1);
    if repeats { columns.iter().enumerate().map(moment).collect() } else { Vec::new() }
}
