//! The questions of the playground. Each has the `source` and what is `live` at its end, and stands alone.

use serde_json::{Value, json};
use whilec_analysis::{Options, Order, Solver, Survey};
use whilec_explore::{Meter, Metric};
use whilec_frontend::{Diagnostic, Program, Severity, Source, read};
use whilec_report::{History, playground};

use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{Watch, optimize};
use crate::{Failure, Outcome, Plan, Reports, Setup, Transcript};

const SIDES: [&str; 2] = ["A", "B"];

/// More get no button of their own.
const MAX_VARIABLES: usize = 60;

struct Session<'a> {
    question: &'a Value,
    input: Input,
    setup: Setup,
    host: Transcript,
}

pub(crate) fn reply(ask: &str, question: &Value) -> Outcome<Value> {
    let source = Source::new("the program", question["source"].as_str().unwrap_or_default());
    if ask == "read" {
        return Ok(reading(source, question));
    }
    let mut session = Session::new(source, question)?;
    match ask {
        "run" => Ok(session.run()),
        "verify" => Ok(session.verify()),
        "flow" => session.flow(),
        "best" => session.best(),
        _ => Err(Failure::usage("this is no question that whilec knows")),
    }
}

/// The errors and warnings, and for a program that has been read, its variables.
fn reading(source: Source, question: &Value) -> Value {
    let diagnostics =
        read(&source).map_or_else(|errors| errors.diagnostics().to_vec(), |parsed| parsed.warnings);
    let mut reply =
        json!({ "diagnostics": diagnostics.iter().map(|own| placed(own, &source)).collect::<Value>() });
    let Ok(Session { input, .. }) = Session::new(source, question) else { return reply };
    let program = &input.program;
    let variable = |var| json!({ "name": program.name(var), "isLive": program.live_out().contains(&var) });
    let variables: Vec<_> = program.source_vars().collect();
    let mut variables =
        if program.is_bril() || variables.len() > MAX_VARIABLES { Vec::new() } else { variables };
    variables.sort_by_key(|&var| program.name(var));
    let live = live_text(program, question);
    let unknown =
        names(&live).filter(|&name| name != "all" && !program.is_bril()).find_map(|name| input.unknown(name));
    let note = match unknown {
        Some(complaint) => complaint,
        _ if program.is_bril() => "In Bril, only what is printed counts.".into(),
        _ if program.prints() => "What is printed counts too.".into(),
        _ if program.live_out().is_empty() => {
            "Nothing is printed or live, so every assignment is dead.".into()
        }
        _ => "Nothing is printed, so only these values count.".into(),
    };
    reply["program"] = json!({
        "form": if program.is_bril() { "Bril" } else if program.has_jumps() { "three-address code" } else { "WHILE" },
        "variables": variables.into_iter().map(variable).collect::<Value>(), "live": live, "note": note,
    });
    reply
}

/// A browser counts in UTF-16.
fn placed(diagnostic: &Diagnostic, source: &Source) -> Value {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    let mut object = json!({ "severity": severity, "message": diagnostic.message, "help": diagnostic.help });
    if let Some((span, pointer)) = &diagnostic.place {
        let ends =
            [span.range().start, span.range().end].map(|end| source.text()[..end].encode_utf16().count());
        object["place"] = json!({ "range": ends, "line": source.line(*span), "pointer": pointer });
    }
    object
}

/// What the user has said is live. Until then, a program that shows nothing else has all its variables live.
fn live_text(program: &Program, question: &Value) -> String {
    let own = || match Vec::from_iter(program.live_out().iter().map(|&var| program.name(var))) {
        names if program.is_bril() || program.prints() => names.join(", "),
        names if names.is_empty() || names.len() == program.source_vars().count() => "all".into(),
        names => names.join(", "),
    };
    question["live"].as_str().map_or_else(own, String::from)
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ']).filter(|name| !name.is_empty())
}

impl<'a> Session<'a> {
    fn new(source: Source, question: &'a Value) -> Outcome<Self> {
        let (setup, mut host) = (Setup::default(), Transcript::default());
        let mut input = Input::read(&mut Context { setup: &setup, host: &mut host }, source, &[])?;
        let live = live_text(&input.program, question);
        let known = names(&live).filter(|&name| name == "all" || input.unknown(name).is_none());
        let known: Vec<String> = known.map(String::from).collect();
        input.program.set_live_out([""; 0]);
        input.set_live_out(&known);
        Ok(Session { question, input, setup, host })
    }

    fn text(&self, field: &str) -> &'a str {
        self.question[field].as_str().unwrap_or_default()
    }

    /// What the pipeline of `side` does.
    fn history(&mut self, side: &str, watch: &Watch) -> Outcome<History> {
        let plan = match self.text(side).trim() {
            "" => Plan::default(),
            text => Plan::parse(text, &self.setup)?,
        };
        let context = &mut Context { setup: &self.setup, host: &mut self.host };
        let pipeline = plan.pipeline(context, &self.input, Meter::of(&self.input.program))?;
        optimize(context, &self.input, &pipeline, watch)
    }

    fn run(&mut self) -> Value {
        let watch = Watch { keeps_stages: true, keeps_remarks: true, ..Watch::default() };
        let histories = SIDES.map(|side| self.history(side, &watch));
        let original = &self.input.program;
        let meter = Meter::of(original).for_loop_passes(original);
        let (input, runs) = (meter.measure(original), meter.describe(original));
        let mut reply =
            json!({ "input": { "size": input.size, "steps": input.steps, "ops": input.ops }, "runs": runs });
        for (side, history) in SIDES.iter().zip(&histories) {
            reply[side] = or_error(history.as_ref().map(|own| playground::passes(original, own, &meter)));
        }
        let [a, b] = [0, 1].map(|side| match &histories[side] {
            Ok(history) => (SIDES[side], &history.program),
            Err(_) => ("the input", original),
        });
        reply["difference"] = playground::difference([a, b]).into();
        reply["areSame"] = (a.1.shape() == b.1.shape()).into();
        reply
    }

    fn verify(&mut self) -> Value {
        let watch = Watch {
            reports: Reports { verify: true, ..Reports::default() },
            keeps_stages: true,
            ..Watch::default()
        };
        SIDES
            .map(|side| (side, or_error(self.history(side, &watch).as_ref().map(playground::verdicts))))
            .into_iter()
            .collect()
    }

    fn flow(&mut self) -> Outcome<Value> {
        let program = self.history(self.text("graph"), &Watch::default())?.program;
        let (name, mut options) = (self.text("analysis"), Options::default());
        (options.solver, options.order) = match self.text("solver") {
            "rounds" => (Solver::RoundRobin, Order::Text),
            "fifo" => (Solver::Worklist, Order::Fifo),
            "lifo" => (Solver::Worklist, Order::Lifo),
            _ => (Solver::Worklist, Order::Text),
        };
        options.trace = true;
        options.basic_blocks =
            self.question["blocks"] == true && Survey::find(name).is_none_or(|own| own.takes_basic_blocks);
        let bodies: Vec<_> =
            program.bodies().map(|body| (body.procedure_name().unwrap_or("main"), body)).collect();
        let find = |wanted: &str| bodies.iter().rfind(|(name, _)| *name == wanted);
        let Some(&(shown, body)) = find(self.text("body")).or(find("main")).or(bodies.first()) else {
            return Err(Failure::fault("there is no function"));
        };
        let names: Value = bodies.iter().map(|&(name, _)| name).collect();
        Ok(json!({ "bodies": names, "body": shown, "flow": playground::flow(body, name, &options) }))
    }

    fn best(&mut self) -> Outcome<Value> {
        let by = [Metric::Steps, Metric::Ops]
            .into_iter()
            .find(|own| own.name() == self.text("by"))
            .unwrap_or_default();
        let plan = Plan::parse(self.text("among"), &self.setup)?.by(by);
        let context = &mut Context { setup: &self.setup, host: &mut self.host };
        let (pipeline, claim) = plan.resolve(context, &self.input, Meter::of(&self.input.program))?;
        Ok(json!({ "pipeline": pipeline.to_string(), "claim": claim }))
    }
}

fn or_error(outcome: Result<Value, &Failure>) -> Value {
    outcome.unwrap_or_else(|failure| json!({ "error": failure.cause }))
}
