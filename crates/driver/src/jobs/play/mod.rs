//! The questions of the playground. Each has the `source` and what is `live` at its end, and stands alone.

mod graph;
mod host;
mod messages;
mod orders;
mod reading;
mod results;
mod runs;
mod session;

use whilec_explore::questions::Progress;

use self::messages::Question;
use self::session::Session;
use crate::wire::unknown_question;
use crate::{Outcome, Setup};

pub(crate) fn reply(
    ask: &str,
    question: &Question,
    setup: &Setup,
    progress: Progress<'_>,
) -> Outcome<String> {
    let session = Session::new(question, setup, progress);
    match ask {
        "read" => Ok(reading::reply(question, session.ok())),
        "run" => Ok(session?.results()),
        "verify" => Ok(session?.verdicts()),
        "flow" => session?.graph(),
        "execute" => session?.runs(),
        "why" => session?.why(),
        "best" => session?.best(),
        "plot" => session?.plot(),
        _ => Err(unknown_question()),
    }
}
