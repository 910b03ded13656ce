//! Questions and replies as JSON, for work that is done in another process or in a browser.

use serde_json::{Value, json};

use crate::jobs::{grade, play};

/// The reply to `question`, whose field `ask` says what is wanted. One that has failed has an `error`.
/// Both sides are always of one version of whilec, so the fields may change.
pub fn reply(question: &str) -> String {
    let question: Value = serde_json::from_str(question).unwrap_or_default();
    let reply = match question["ask"].as_str().unwrap_or_default() {
        "mark" => Ok(grade::mark(&question)),
        ask => play::reply(ask, &question),
    };
    reply.unwrap_or_else(|failure| json!({ "error": failure.cause })).to_string()
}
