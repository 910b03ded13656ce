//! Pairs what a class has handed in with the variants of an exercise, by the names of the files.

use std::cmp::Reverse;
use std::path::Path;

use whilec_frontend::Source;

use crate::Outcome;

/// The name of a file, with its text or the reason for none.
pub(super) type File = (String, Outcome<Source>);

/// One row of a report on a class. Files go by their places in their lists.
pub(super) enum Seat {
    Paired {
        variant: usize,
        submission: usize,
    },
    /// A submission with no variant, and why it has none.
    Stray(usize, String),
    /// A variant with no submission.
    Empty(usize),
}

/// What the row of an [empty](Seat::Empty) seat says.
pub(super) const NO_SUBMISSION: &str = "there is no submission for this variant";

/// The submissions of each variant in turn, and then those that have none.
pub(super) fn seats(variants: &[File], submissions: &[File]) -> Vec<Seat> {
    let names = Vec::from_iter(variants.iter().map(|(file, _)| words(stem(file))));
    let (mut takers, mut strays) = (vec![Vec::new(); variants.len()], Vec::new());
    for (submission, (file, _)) in submissions.iter().enumerate() {
        match namesakes(file, &names)[..] {
            [variant] => takers[variant].push(submission),
            [] => strays.push(Seat::Stray(submission, "no variant has its name".into())),
            [first, second, ..] => {
                let cause = format!("its name fits both {} and {}", variants[first].0, variants[second].0);
                strays.push(Seat::Stray(submission, cause));
            }
        }
    }
    let mut seats = Vec::new();
    for (variant, submissions) in takers.into_iter().enumerate() {
        if submissions.is_empty() {
            seats.push(Seat::Empty(variant));
        }
        seats.extend(submissions.into_iter().map(|submission| Seat::Paired { variant, submission }));
    }
    seats.extend(strays);
    seats
}

/// Every submission with the one exercise.
pub(super) fn seats_for_one(submissions: &[File]) -> Vec<Seat> {
    (0..submissions.len()).map(|submission| Seat::Paired { variant: 0, submission }).collect()
}

fn stem(file: &str) -> &str {
    Path::new(file).file_stem().and_then(|stem| stem.to_str()).unwrap_or(file)
}

/// The words of `name` in lower case, with `07` as `7`.
fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words
        .map(|word| word.parse::<u64>().map_or_else(|_| word.to_lowercase(), |number| number.to_string()))
        .collect()
}

/// The variants whose `names` are part of the name of `file`, as in `07-ann.txt`, or else are that of a folder
/// above it. Of several, the longest count.
fn namesakes(file: &str, names: &[Vec<String>]) -> Vec<usize> {
    let own = words(stem(file));
    let is_part = |name: &Vec<String>| !name.is_empty() && own.windows(name.len()).any(|part| part == name);
    let mut found = Vec::from_iter((0..names.len()).filter(|&variant| is_part(&names[variant])));
    for folder in Path::new(file).iter().rev().skip(1).map(|folder| words(&folder.to_string_lossy())) {
        if found.is_empty() && !folder.is_empty() {
            found.extend((0..names.len()).filter(|&variant| names[variant] == folder));
        }
    }
    found.sort_by_key(|&variant| Reverse(names[variant].len()));
    let longest = found.first().map_or(0, |&variant| names[variant].len());
    found.retain(|&variant| names[variant].len() == longest);
    found
}
