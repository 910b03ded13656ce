//! The errors and warnings of the source, and its variables.

use whilec_frontend::{Diagnostic, Severity, Source, Statement, read};

use super::messages::{Message, Place, ProgramFacts, Question, Reading, Variable};
use super::session::{Session, items};
use crate::wire::encode;

/// With more variables, none gets a button.
const MAX_VARIABLES: usize = 60;

/// There is a `session` if the program has no error.
pub fn reply(question: &Question, session: Option<Session<'_>>) -> String {
    let source = question.source();
    let diagnostics =
        read(&source).map_or_else(|errors| errors.diagnostics().to_vec(), |parsed| parsed.warnings);
    let diagnostics = diagnostics.iter().map(|diagnostic| message(diagnostic, &source)).collect();
    encode(&Reading { diagnostics, program: session.as_ref().map(program_facts) })
}

fn program_facts(session: &Session<'_>) -> ProgramFacts {
    let program = &session.input.program;
    let variable =
        |var| Variable { name: program.name(var).into(), is_live: program.live_out().contains(&var) };
    let mut variables = Vec::from_iter(program.source_vars());
    if program.is_bril() || variables.len() > MAX_VARIABLES {
        variables.clear();
    }
    variables.sort_by_key(|&var| program.name(var));
    let form = if program.is_bril() {
        "Bril"
    } else if program.has_jumps() {
        "three-address code"
    } else {
        "WHILE"
    };
    let mut statements = program.bodies().flat_map(|body| body.statements());
    ProgramFacts {
        form,
        variables: variables.into_iter().map(variable).collect(),
        live: session.live_text.clone(),
        note: live_note(session),
        reads: statements.any(|(_, statement)| matches!(statement, Statement::Read(_))),
    }
}

/// What the choice of live variables means, and whether the command would make it too.
fn live_note(session: &Session<'_>) -> String {
    let (input, program) = (&session.input, &session.input.program);
    if program.is_bril() {
        return "In Bril, only what is printed counts.".into();
    }
    let mut names = items(&session.live_text).filter(|&name| name != "all");
    let meaning = match names.find_map(|name| input.unknown(name)) {
        Some(complaint) => return complaint,
        None if program.prints() => "What is printed counts too.",
        None if program.live_out().is_empty() => {
            "Nothing is printed or live, so an assignment is needed only for a test, or if it may fail."
        }
        None => "Nothing is printed, so only these values count.",
    };
    match session.live_out.join(",").as_str() {
        _ if session.has_usual_live_out => meaning.into(),
        "" => format!("{meaning} That is not the command's default: it needs --live-out ''."),
        names => format!("{meaning} That is not the command's default: it needs --live-out {names}."),
    }
}

fn message<'a>(diagnostic: &'a Diagnostic, source: &Source) -> Message<'a> {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    let place = diagnostic.place.as_ref().map(|(span, pointer)| {
        let range =
            [span.range().start, span.range().end].map(|end| source.text()[..end].encode_utf16().count());
        Place { range, line: source.line(*span), pointer }
    });
    Message { severity, message: &diagnostic.message, help: diagnostic.help.as_deref(), place }
}
