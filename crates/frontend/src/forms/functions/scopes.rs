//! Works out the parameters and the locals of functions that do not declare them.
//!
//! A variable is global if code outside the functions has it, or if a function reads it before assigning it and it is
//! no parameter. Any other is local.

use hashbrown::{HashMap, HashSet};

use crate::inputs::exposed_variables;
use crate::parse::explain::error;
use crate::words::plural;
use crate::{Diagnostic, ExprId, Node, Program, Severity, Span, Statement};

/// How many names a note lists.
const MAX_LISTED: usize = 6;

const RESULT_REGISTERS: [&str; 9] =
    ["ret", "retval", "returnval", "returnvalue", "result", "rv", "eax", "rax", "v0"];

/// A function, read as a program of its own.
pub(super) struct Body {
    pub name: String,
    pub span: Span,
    pub program: Program,
    /// `None` until they are known.
    pub parameters: Option<Vec<String>>,
    /// The names that it declares with `var` or `int`.
    pub declared: HashSet<String>,
}

/// The calls of a body, and what becomes of its `param`s.
#[derive(Default)]
pub(super) struct Calls<'a> {
    /// Each callee with its number of arguments. A call that gives none takes the `param`s since the call before it.
    pub arities: Vec<(&'a str, usize)>,
    /// How many of the first `param`s no call takes.
    pub unused_params: usize,
}

impl<'a> Calls<'a> {
    /// `known` has the number of parameters of some callees.
    pub fn of(program: &'a Program, known: &HashMap<&str, usize>) -> Calls<'a> {
        let mut calls = Calls { arities: Vec::new(), unused_params: usize::MAX };
        let (mut pending, mut fresh) = (0, 0);
        for (_, statement) in program.statements() {
            match statement.expr().map(|expr| (expr, program.node(expr))) {
                _ if let Statement::Param(_) = statement => (pending, fresh) = (pending + 1, fresh + 1),
                Some((call, Node::Call(name, _) | Node::CallWithParams(name, _))) => {
                    let name = program.text(name);
                    let (written, taken) =
                        arguments(program, call, known.get(name).copied().unwrap_or(fresh));
                    calls.arities.push((name, written + taken));
                    (pending, fresh) = (usize::saturating_sub(pending, taken), 0);
                    calls.unused_params = calls.unused_params.min(pending);
                }
                _ => {}
            }
        }
        calls.unused_params = calls.unused_params.min(pending);
        calls
    }
}

/// How many arguments `call` has in parentheses, and how many it takes from `param`s.
fn arguments(program: &Program, call: ExprId, if_unsaid: usize) -> (usize, usize) {
    match program.node(call) {
        Node::CallWithParams(_, count) => (0, count as usize),
        Node::Call(_, list @ Some(_)) => (program.list(list).len(), 0),
        _ => (0, if_unsaid),
    }
}

/// The names of the scalars of `program`.
pub(super) fn variables(program: &Program) -> impl Iterator<Item = &str> {
    program.source_vars().filter(|&var| !program.is_array(var)).map(|var| program.name(var))
}

impl Body {
    /// Its variables that are neither parameters nor declared.
    pub fn undeclared(&self) -> impl Iterator<Item = &str> {
        let parameters: HashSet<&str> = self.parameters.iter().flatten().map(String::as_str).collect();
        variables(&self.program)
            .filter(move |&name| !self.declared.contains(name) && !parameters.contains(name))
    }

    /// What it reads before it assigns it, but for what it declares, in the order of first use.
    fn exposed(&self) -> Vec<String> {
        let names =
            exposed_variables(&self.program).into_iter().filter(|&var| !self.program.is_temporary(var));
        let mut names = Vec::from_iter(names.map(|var| self.program.name(var).to_string()));
        let parameters: HashSet<&String> = self.parameters.iter().flatten().collect();
        names.retain(|name| !self.declared.contains(name) && !parameters.contains(name));
        names
    }

    /// Finds parameters for calls with `arity` arguments, and says in a note which they are.
    pub fn infer_parameters(
        &mut self,
        arity: Option<usize>,
        globals: &HashSet<String>,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        let (name, mut exposed) = (&self.name, self.exposed());
        if arity != Some(exposed.len()) {
            exposed.retain(|name| !globals.contains(name));
        }
        let help = format!("name them in its head, as in `func_begin {name}(a, b)`");
        let (parameters, message) = match arity {
            None => (exposed, None),
            Some(0) => (Vec::new(), None),
            Some(count) if count == exposed.len() => {
                let message = format!(
                    "its arguments are taken as {}, in the order in which it first reads them",
                    listed(&exposed)
                );
                (exposed, Some(message))
            }
            Some(count) if exposed.is_empty() && count <= crate::MAX_NESTING => {
                let unused = (1..).map(|number| format!("unused{number}"));
                let unused =
                    unused.filter(|name| self.program.find_var(name).is_none()).take(count).collect();
                (unused, Some("its arguments are taken as unused".into()))
            }
            Some(count) => {
                let message = format!(
                    "`{name}` declares no parameters, and they cannot be told: it is called with {}, but reads {} before assigning them",
                    plural(count, "argument"),
                    listed(&exposed)
                );
                return Err(error(message, self.span, "defined here", help));
            }
        };
        let note = message.map(|message| {
            let note =
                Diagnostic::new(Severity::Note, format!("`{name}` declares no parameters, so {message}"));
            note.at(self.span, "defined here").with_help(help)
        });
        self.parameters = Some(parameters);
        Ok(note)
    }
}

/// Adds to `globals` what the `bodies` show to be global, and gives notes on the names that several of them have.
/// `main` is the place of the body that is the program itself.
pub(super) fn infer_globals(
    bodies: &[Body],
    main: Option<usize>,
    globals: &mut HashSet<String>,
) -> Vec<Diagnostic> {
    let known = globals.clone();
    globals.extend(bodies.iter().flat_map(Body::exposed));
    let mut users = HashMap::<&str, Vec<usize>>::new();
    let mut order = Vec::new();
    for (index, body) in bodies.iter().enumerate() {
        for name in body.undeclared().filter(|&name| !known.contains(name)) {
            let of_name = users.entry(name).or_default();
            of_name.push(index);
            order.extend((of_name.len() == 2).then_some(name));
        }
    }
    let (shared, apart): (Vec<&str>, Vec<&str>) = order.into_iter().partition(|&name| globals.contains(name));
    let apart = Vec::from_iter(apart.into_iter().filter(|name| !looks_temporary(name)));
    let note = |names: &[&str], reading: &str, help: &str| {
        let first = users[*names.first()?].iter().find(|&&index| Some(index) != main)?;
        let message = format!(
            "several functions have {}, which {} read as {reading}",
            listed(names),
            if names.len() == 1 { "is" } else { "are" }
        );
        Some(
            Diagnostic::new(Severity::Note, message)
                .at(bodies[*first].span, "this is one of them")
                .with_help(help),
        )
    };
    let notes = [
        note(
            &shared,
            "global",
            "a function reads it before assigning it; write `var x` in a function to make x local",
        ),
        note(
            &apart,
            "local to each",
            "each assigns it before reading it; write `global x` at the top to make x global",
        ),
    ];
    notes.into_iter().flatten().collect()
}

/// Some compilers fetch the result of a call from a name that nothing assigns, which would be taken for an input.
pub(super) fn refuse_result_registers(bodies: &[Body]) -> Result<(), Diagnostic> {
    let mut assigned = HashSet::new();
    for Body { program, .. } in bodies {
        assigned.extend(program.statements().filter_map(|(_, block)| Some(program.name(block.defined()?))));
    }
    for Body { program, .. } in bodies {
        for pair in program.items().windows(2) {
            if let [Statement::Call(_), Statement::Assign(_, value)] =
                [pair[0].statement(), pair[1].statement()]
                && let Node::Var(var) = program.node(value)
                && RESULT_REGISTERS
                    .contains(&program.name(var).replace(['_', '$'], "").to_lowercase().as_str())
                && !assigned.contains(program.name(var))
            {
                let message =
                    format!("`{}` seems to stand for the result of the call before it", program.name(var));
                return Err(error(message, pair[1].span, "nothing assigns it", "write `x = call f, 1`"));
            }
        }
    }
    Ok(())
}

/// Whether `name` is like `t1`, `_tmp12` or `$t0`.
fn looks_temporary(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    ["t", "tmp", "temp", "r"].contains(&stem.trim_matches(['_', '$']).to_ascii_lowercase().as_str())
}

fn listed(names: &[impl AsRef<str>]) -> String {
    let quoted = Vec::from_iter(names.iter().take(MAX_LISTED).map(|name| format!("`{}`", name.as_ref())));
    match names.len() {
        0 => "no variables".into(),
        1..=MAX_LISTED => quoted.join(", "),
        count => format!("{} and {} more", quoted.join(", "), count - MAX_LISTED),
    }
}
