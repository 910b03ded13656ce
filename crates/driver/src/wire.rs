//! Questions and replies as JSON, for work that is done in another process.

use serde_json::{Value, json};

use crate::jobs::grade;

/// The reply to `question`, whose field `ask` says what is wanted. One that has failed has an `error`.
/// Both sides are always of one version of whilec, so the fields may change.
pub fn reply(question: &str) -> String {
    let question: Value = serde_json::from_str(question).unwrap_or_default();
    let reply = match question["ask"].as_str() {
        Some("mark") => grade::mark(&question),
        _ => json!({ "error": "this is no question that whilec knows" }),
    };
    reply.to_string()
}
