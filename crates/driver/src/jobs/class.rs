//! Pairs what a class has handed in with the variants of an exercise, by the names of the files.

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

/// The runs of letters and the runs of digits in `name`, in lower case.
fn words(name: &str) -> Vec<String> {
    let characters = Vec::from_iter(name.to_lowercase().chars());
    let kind = |c: &char| (c.is_alphanumeric(), c.is_ascii_digit());
    let runs = characters.chunk_by(|left, right| kind(left) == kind(right));
    runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect()
}

/// The variants that `file` may be for. Of these rules, the first that finds any counts:
///
/// 1. their `names` are part of its own, as in `07-ann.txt`, and no longer one is;
/// 2. one is that of a folder above it;
/// 3. its own starts or ends with their number as a word, as in `7-ann.txt`.
fn namesakes(file: &str, names: &[Vec<String>]) -> Vec<usize> {
    let matching = |test: &dyn Fn(&[String]) -> bool| {
        Vec::from_iter(
            (0..names.len()).filter(|&variant| !names[variant].is_empty() && test(&names[variant])),
        )
    };
    let own = words(stem(file));
    let mut found = matching(&|name| own.windows(name.len()).any(|part| part == name));
    let longest = found.iter().map(|&variant| names[variant].len()).max();
    found.retain(|&variant| Some(names[variant].len()) == longest);

    for folder in Path::new(file).iter().rev().skip(1).map(|folder| words(&folder.to_string_lossy())) {
        if found.is_empty() {
            found = matching(&|name| name == folder);
        }
    }
    if found.is_empty() {
        let parts = || stem(file).split(|c: char| !c.is_alphanumeric());
        let numbers = Vec::from_iter(
            [parts().next(), parts().next_back()].into_iter().flatten().flat_map(str::parse::<u64>),
        );
        found = matching(
            &|name| matches!(name, [only] if only.parse().is_ok_and(|number| numbers.contains(&number))),
        );
    }
    found
}
