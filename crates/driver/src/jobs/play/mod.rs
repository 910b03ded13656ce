//! The questions of the playground. Each has the `source` and what is `live` at its end, and stands alone.

mod messages;

use whilec_analysis::{Options, Order, Solver, Survey};
use whilec_explore::{Meter, Metric};
use whilec_frontend::{Diagnostic, Program, Severity, Source, read};
use whilec_report::{History, playground};

use self::messages::{
    Best, Graph, Message, Place, ProgramFacts, Question, Reading, Results, Sides, Variable,
};
use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{Watch, optimize};
use crate::wire::{encode, unknown_question};
use crate::{Failure, Outcome, Plan, Reports, Setup, Transcript};

const SIDES: [&str; 2] = ["A", "B"];

/// More get no button of their metric.
const MAX_VARIABLES: usize = 60;

struct Session<'a> {
    question: &'a Question,
    input: Input,
    setup: &'a Setup,
    host: Transcript,
}

pub(crate) fn reply(ask: &str, question: &Question, setup: &Setup) -> Outcome<String> {
    let source = Source::new("the program", question.source.as_str());
    if ask == "read" {
        return Ok(reading(source, question, setup));
    }
    let mut session = Session::new(source, question, setup)?;
    match ask {
        "run" => Ok(session.run()),
        "verify" => Ok(session.verify()),
        "flow" => session.flow(),
        "best" => session.best(),
        _ => Err(unknown_question()),
    }
}

/// The errors and warnings, and for a program that has been read, its variables.
fn reading(source: Source, question: &Question, setup: &Setup) -> String {
    let diagnostics =
        read(&source).map_or_else(|errors| errors.diagnostics().to_vec(), |parsed| parsed.warnings);
    let diagnostics = diagnostics.iter().map(|diagnostic| message(diagnostic, &source)).collect();
    let program =
        Session::new(source, question, setup).ok().map(|session| program_facts(&session.input, question));
    encode(&Reading { diagnostics, program })
}

fn program_facts(input: &Input, question: &Question) -> ProgramFacts {
    let program = &input.program;
    let variable =
        |var| Variable { name: program.name(var).into(), is_live: program.live_out().contains(&var) };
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
    let form = if program.is_bril() {
        "Bril"
    } else if program.has_jumps() {
        "three-address code"
    } else {
        "WHILE"
    };
    ProgramFacts { form, variables: variables.into_iter().map(variable).collect(), live, note }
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

/// What the user has said is live. Until then, a program that shows nothing else has all its variables live.
fn live_text(program: &Program, question: &Question) -> String {
    let by_default = || match Vec::from_iter(program.live_out().iter().map(|&var| program.name(var))) {
        names if program.is_bril() || program.prints() => names.join(", "),
        names if names.is_empty() || names.len() == program.source_vars().count() => "all".into(),
        names => names.join(", "),
    };
    question.live.clone().unwrap_or_else(by_default)
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ']).filter(|name| !name.is_empty())
}

impl<'a> Session<'a> {
    fn new(source: Source, question: &'a Question, setup: &'a Setup) -> Outcome<Self> {
        let mut host = Transcript::default();
        let mut input = Input::read(&mut Context::new(setup, &mut host), source, &[])?;
        let live = live_text(&input.program, question);
        let known = names(&live).filter(|&name| name == "all" || input.unknown(name).is_none());
        let known: Vec<String> = known.map(String::from).collect();
        input.program.set_live_out([""; 0]);
        input.set_live_out(&known);
        Ok(Session { question, input, setup, host })
    }

    /// What the pipeline of `side` does.
    fn history(&mut self, side: &str, watch: &Watch) -> Outcome<History> {
        let text = match side {
            "A" => &self.question.a,
            "B" => &self.question.b,
            _ => "",
        };
        let plan = match text.trim() {
            "" => Plan::default(),
            text => Plan::parse(text, self.setup)?,
        };
        let context = &mut Context::new(self.setup, &mut self.host);
        let pipeline = plan.pipeline(context, &self.input, Meter::of(&self.input.program))?;
        optimize(context, &self.input, &pipeline, watch)
    }

    fn run(&mut self) -> String {
        let watch = Watch { keeps_stages: true, keeps_remarks: true, ..Watch::default() };
        let histories = SIDES.map(|side| self.history(side, &watch));
        let original = &self.input.program;
        let meter = Meter::of(original).for_loop_passes(original);
        let [a, b] = histories.each_ref().map(|history| {
            history.as_ref().map(|history| playground::passes(original, history, &meter)).into()
        });
        let sides = Sides { a, b };
        let [a, b] = [0, 1].map(|side| match &histories[side] {
            Ok(history) => (SIDES[side], &history.program),
            Err(_) => ("the input", original),
        });
        encode(&Results {
            input: meter.measure(original).into(),
            runs: meter.describe(original),
            sides,
            difference: playground::difference([a, b]),
            are_same: a.1.shape() == b.1.shape(),
        })
    }

    fn verify(&mut self) -> String {
        let watch = Watch {
            reports: Reports { verify: true, ..Reports::default() },
            keeps_stages: true,
            ..Watch::default()
        };
        let [a, b] = SIDES.map(|side| self.history(side, &watch).as_ref().map(playground::verdicts).into());
        encode(&Sides { a, b })
    }

    fn flow(&mut self) -> Outcome<String> {
        let program = self.history(self.question.graph.as_str(), &Watch::default())?.program;
        let (name, mut options) = (self.question.analysis.as_str(), Options::default());
        (options.solver, options.order) = match self.question.solver.as_str() {
            "rounds" => (Solver::RoundRobin, Order::Text),
            "fifo" => (Solver::Worklist, Order::Fifo),
            "lifo" => (Solver::Worklist, Order::Lifo),
            _ => (Solver::Worklist, Order::Text),
        };
        options.trace = true;
        options.basic_blocks =
            self.question.blocks && Survey::find(name).is_none_or(|survey| survey.takes_basic_blocks);
        let bodies: Vec<_> =
            program.bodies().map(|body| (body.procedure_name().unwrap_or("main"), body)).collect();
        let find = |wanted: &str| bodies.iter().rfind(|(name, _)| *name == wanted);
        let Some(&(shown, body)) = find(self.question.body.as_str()).or(find("main")).or(bodies.first())
        else {
            return Err(Failure::fault("there is no function"));
        };
        let bodies = bodies.iter().map(|&(name, _)| name).collect();
        Ok(encode(&Graph { bodies, body: shown, flow: playground::flow([&program, body], name, &options) }))
    }

    fn best(&mut self) -> Outcome<String> {
        let by = [Metric::Steps, Metric::Ops]
            .into_iter()
            .find(|metric| metric.name() == self.question.by.as_str())
            .unwrap_or_default();
        let plan = Plan::parse(self.question.among.as_str(), self.setup)?.by(by);
        let context = &mut Context::new(self.setup, &mut self.host);
        let (pipeline, claim) = plan.resolve(context, &self.input, Meter::of(&self.input.program))?;
        Ok(encode(&Best { pipeline: pipeline.to_string(), claim }))
    }
}
