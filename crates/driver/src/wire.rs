//! Questions and replies as JSON, for work that is done in another process or in a browser.

use serde::{Deserialize, Serialize};
use whilec_explore::questions::Progress;

use crate::jobs::{grade, play};
use crate::{Failure, Outcome, Setup};

#[derive(Deserialize)]
struct Envelope {
    ask: String,
}

/// A reply, or why there is none.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum OrError<T> {
    Reply(T),
    Error { error: String },
}

impl<T> From<Result<T, &Failure>> for OrError<T> {
    fn from(outcome: Result<T, &Failure>) -> OrError<T> {
        outcome.map_or_else(|failure| OrError::Error { error: failure.cause.clone() }, OrError::Reply)
    }
}

/// The reply to `question`, whose field `ask` says what is wanted. One that has failed has an `error`.
/// Both sides are always of one version of whilec, so the fields may change.
pub fn reply(question: &str) -> String {
    reply_with(question, &Setup::default(), &|_, _| {})
}

/// The same, where the playground has the passes of `setup`, and long work tells its `progress`. No question
/// can bring a pass of its own.
pub fn reply_with(question: &str, setup: &Setup, progress: Progress<'_>) -> String {
    answer(question, setup, progress).unwrap_or_else(|failure| encode(&OrError::<()>::from(Err(&failure))))
}

fn answer(question: &str, setup: &Setup, progress: Progress<'_>) -> Outcome<String> {
    match decode::<Envelope>(question)?.ask.as_str() {
        "mark" => Ok(encode(&grade::mark(decode(question)?))),
        ask => play::reply(ask, &decode(question)?, setup, progress),
    }
}

pub(crate) fn unknown_question() -> Failure {
    Failure::usage("this is no question that whilec knows")
}

fn decode<'a, T: Deserialize<'a>>(question: &'a str) -> Outcome<T> {
    serde_json::from_str(question).map_err(|_| unknown_question())
}

pub(crate) fn encode(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string or a number")
}
