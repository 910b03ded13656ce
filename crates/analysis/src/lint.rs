//! Likely mistakes, found with the analyses.

use std::collections::BTreeSet;

use whilec_frontend::{Diagnostic, Flow, Id, IdVec, Node, Pos, Program, Severity, Source, Statement, Var};

use crate::Ssa;
use crate::analyses::LiveVariables;
use crate::sparse::{Constants, DefUse, Origin, sweep_blocks};
use crate::ssa::ranges::Ranges;

const NEVER_HOLDS: &str = "this never holds";
const STOPS: &str = "a run that comes here stops with an error";

/// What [`lint`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lints {
    /// The likely mistakes, in text order.
    pub warnings: Vec<Diagnostic>,
    /// The inputs, each with a note at its first use. They are no mistakes.
    pub inputs: Vec<(Var, Diagnostic)>,
    /// Whether any warning is of a dead or faint assignment.
    pub has_unused: bool,
}

/// Checks `program`, which was read from `source`.
pub fn lint(program: &Program, source: &Source) -> Lints {
    let (mut all, called) = (lint_body(program, source), program.called_procedures());
    let mut in_procedures = Vec::new();
    for (index, body) in program.procedures().iter().enumerate() {
        let never_called = body.signature().filter(|_| !called.contains(&index)).map(|signature| {
            let warning = Diagnostic::warning(format!("no run calls `{}`", signature.name));
            warning.at(signature.span, "defined here").with_help("call it, or remove it")
        });
        in_procedures.extend(never_called);
        in_procedures.extend(lint_result_type(body));
        in_procedures.extend(lint_body(body, source).warnings);
    }
    all.warnings.splice(0..0, in_procedures);
    all
}

fn lint_body(program: &Program, source: &Source) -> Lints {
    let mut has_value = IdVec::filled(program.signature().is_some(), program.var_count());
    let changed = program.callees().flat_map(|callee| callee.changes.iter().copied());
    program.arrays().chain(changed).for_each(|var| has_value[var] = true);
    let (flow, edges) = (Flow::of(program), DefUse::of(program));
    let mut linter = Linter { program, source, flow, edges, has_value, warnings: Vec::new() };
    let inputs = linter.inputs();
    linter.unassigned_uses(&inputs);
    linter.uses_with_no_value();
    linter.second_assignments();
    let has_unused = linter.unused_assignments();
    linter.constant_tests_and_divisors();
    linter.sure_failures();
    linter.unreachable_code_and_calls();
    linter.warnings.sort_by_key(|&(pos, _)| pos);
    let warnings = linter.warnings.into_iter().map(|(pos, warning)| program.naming_instruction(pos, warning));
    Lints { warnings: warnings.collect(), inputs, has_unused }
}

/// What Bril's own checker refuses in the head of the function `body`, though a run does not mind.
fn lint_result_type(body: &Program) -> Option<Diagnostic> {
    let signature = body.signature().filter(|signature| signature.result_type.is_some())?;
    let (message, help) = if signature.name == "main" {
        ("`@main` has a return type".into(), "nothing takes its value; remove the type, and print the result")
    } else if !body.has_return() {
        (
            format!("`@{}` has a return type, and no `ret`", signature.name),
            "return a value, or remove the type",
        )
    } else {
        return None;
    };
    Some(Diagnostic::warning(message).at(signature.span, "Bril's checker refuses this").with_help(help))
}

fn either(left: bool, right: bool) -> bool {
    left || right
}

struct Linter<'a> {
    program: &'a Program,
    source: &'a Source,
    flow: Flow,
    edges: DefUse,
    /// What is never taken for unassigned: an array, what a call may set, and all that a procedure sees.
    has_value: IdVec<Var, bool>,
    warnings: Vec<(Pos, Diagnostic)>,
}

impl Linter<'_> {
    /// The variables that the block at `pos` reads, each once, with their origins.
    fn uses(&self, pos: Pos) -> Vec<(Var, Origin)> {
        let mut vars = Vec::new();
        self.program.each_use(self.program.statement(pos), |var| vars.push(var));
        let mut uses: Vec<_> = vars.into_iter().zip(self.edges.uses(pos).iter().copied()).collect();
        uses.retain(|&(var, _)| !self.has_value[var]);
        uses.sort_unstable();
        uses.dedup();
        uses
    }

    fn at_use(&self, diagnostic: Diagnostic, pos: Pos, var: Var, pointer: &str) -> Diagnostic {
        diagnostic.at(self.source.find_name(self.program[pos].span, self.program.name(var)), pointer)
    }

    /// The inputs, each with a note at its first use.
    ///
    /// An input is a variable with a use that no assignment reaches. But a loop may update its
    /// inputs, and then assignments reach every use. So a variable that the text uses before it
    /// assigns it is an input too, if that use is outside of loops or in the test of an outermost
    /// one, or if its next value comes from inputs and it is no mere accumulator, as in `s := s + n`.
    fn inputs(&self) -> Vec<(Var, Diagnostic)> {
        let any_use =
            |pos, values: &IdVec<Origin, bool>| self.edges.uses(pos).iter().any(|&used| values[used]);
        let assignment_reaches = self.edges.propagate([false, false], either, |_, _| true);
        let from_start = self.edges.propagate([false, true], either, any_use);
        let assigned_from_start =
            self.edges.propagate([false, false], either, |pos, _| any_use(pos, &from_start));

        let mut inputs = Vec::new();
        let mut is_input = IdVec::filled(false, self.program.var_count());
        let mut assigned_above = is_input.clone();
        let cfg = self.program.cfg();
        let is_loop_test = |pos: Pos| {
            let leaves = |next: Pos| next == self.program.end() || cfg.loop_depth(next) < cfg.loop_depth(pos);
            matches!(self.program.statement(pos), Statement::While(_))
                || (self.program.statement(pos).is_test()
                    && self.flow.successors(self.program, pos).into_iter().any(leaves))
        };
        for (pos, statement) in self.program.statements() {
            let open_loops = cfg.loop_depth(pos).saturating_sub(is_loop_test(pos).into());
            for (var, origin) in self.uses(pos) {
                let is_updated_input = assigned_from_start[origin] && statement.defined() != Some(var);
                let reads_input = !assignment_reaches[origin]
                    || (!assigned_above[var] && (open_loops == 0 || is_updated_input));
                if reads_input && !std::mem::replace(&mut is_input[var], true) {
                    let note =
                        Diagnostic::new(Severity::Note, format!("`{}` is an input", self.program.name(var)));
                    inputs.push((var, self.at_use(note, pos, var, "it is never assigned before this use")));
                }
            }
            self.program.each_defined(statement, |var| assigned_above[var] = true);
        }
        inputs
    }

    /// Warns of the uses that the dummy definition reaches, but for those of `inputs`.
    fn unassigned_uses(&mut self, inputs: &[(Var, Diagnostic)]) {
        let mut is_input = IdVec::filled(false, self.program.var_count());
        inputs.iter().for_each(|&(var, _)| is_input[var] = true);
        let dummy_reaches = self.edges.propagate([false, true], either, |_, _| false);
        let may_be_unassigned = |&(var, origin): &(Var, Origin)| dummy_reaches[origin] && !is_input[var];
        let dubious = self.edges.propagate([false, false], either, |pos, dubious| {
            self.uses(pos).iter().any(|used| may_be_unassigned(used) || dubious[used.1])
        });
        for pos in self.program.positions() {
            for (var, origin) in self.uses(pos) {
                let name = self.program.name(var);
                let warning = if may_be_unassigned(&(var, origin)) {
                    let warning =
                        Diagnostic::warning(format!("`{name}` is assigned on only some paths to this use"));
                    self.at_use(warning, pos, var, "it may be uninitialized here").with_help(format!(
                        "give `{name}` a value first, on every path; if it is an input, `read` it"
                    ))
                } else if dubious[origin] {
                    let warning = Diagnostic::warning(format!("`{name}` may have a dubious value here"));
                    self.at_use(warning, pos, var, "it is computed from a variable that may be uninitialized")
                } else {
                    continue;
                };
                self.warnings.push((pos, warning));
            }
        }
    }

    fn uses_with_no_value(&mut self) {
        let program = self.program;
        let undefined = BTreeSet::from_iter(program.undefined_uses());
        for (pos, expr) in program.statements().filter_map(|(pos, block)| Some((pos, block.expr()?))) {
            let mut vars = BTreeSet::new();
            program.each_doubtful_use(expr, &mut |var| _ = vars.insert(var));
            for var in vars {
                let name = program.name_without_prime(var);
                let (message, pointer) = if program.is_shadow(var) {
                    (
                        self.not_ssa(&format!("`{name}` may not have been set")),
                        "some path has no `set` for this `get`",
                    )
                } else if undefined.contains(&(pos, var)) {
                    (format!("`{name}` may be undefined here"), "its value may come from an `undef`")
                } else if program.has_ssa_instructions() {
                    (
                        self.not_ssa(&format!("`{name}` may have no value here")),
                        "no assignment dominates this use",
                    )
                } else {
                    (format!("`{name}` may have no value here"), "some path does not assign it first")
                };
                let warning = self.at_use(Diagnostic::warning(message), pos, var, pointer);
                self.warnings.push((pos, warning.with_help("a run that reads it then stops with an error")));
            }
        }
    }

    fn not_ssa(&self, cause: &str) -> String {
        format!("`@{}` is not in SSA form: {cause}", self.program.procedure_name().unwrap_or_default())
    }

    /// In a function with `get` or `phi`, warns once of each variable that has more than one definition.
    fn second_assignments(&mut self) {
        let program = self.program;
        let Some(signature) = program.signature().filter(|_| program.has_ssa_instructions()) else { return };
        let mut definitions = IdVec::filled(0u32, program.var_count());
        for &parameter in &signature.parameters {
            definitions[parameter] = 1;
        }
        for (pos, block) in program.statements() {
            let Some(var) = block.defined().filter(|&var| !program.is_shadow(var)) else { continue };
            definitions[var] += 1;
            if definitions[var] == 2 {
                let warning = Diagnostic::warning(
                    self.not_ssa(&format!("`{}` is assigned more than once", program.name(var))),
                );
                let warning = warning.at(program[pos].span, "this is its second definition");
                self.warnings.push((pos, warning.with_help("give each definition a name of its own")));
            }
        }
    }

    /// Warns of dead and faint assignments, and says whether there are any.
    fn unused_assignments(&mut self) -> bool {
        let (program, before) = (self.program, self.warnings.len());
        let needed = self.edges.needed(|pos| program.sole_result(program.statement(pos)).is_some());
        sweep_blocks(&LiveVariables::new(program), |pos, block, live| {
            let (Statement::Assign(var, _) | Statement::Store(var, _)) = block else { return };
            let (name, span) = (program.name(var), program[pos].span);
            let warning = if program.is_stack_top(var) {
                return;
            } else if !live.contains(var) {
                Diagnostic::warning(format!("this assignment to `{name}` is dead"))
                    .at(span, "the value is never used")
            } else if !needed[pos] {
                Diagnostic::warning(format!("this assignment to `{name}` is faint"))
                    .at(span, "the value only feeds assignments that nothing needs")
            } else {
                return;
            };
            self.warnings.push((pos, warning.with_help("use the value, or remove the assignment")));
        });
        self.warnings.len() > before
    }

    fn unreachable_code_and_calls(&mut self) {
        let mut is_reached = IdVec::filled(false, self.program.items().len());
        self.flow.reverse_postorder(self.program).into_iter().for_each(|pos| is_reached[pos] = true);
        let mut follows_reached = true;
        for (pos, block) in self.program.elementary_blocks() {
            let span = self.program[pos].span;
            if std::mem::replace(&mut follows_reached, is_reached[pos]) && !is_reached[pos] {
                let warning = Diagnostic::warning("this code is unreachable").at(span, "no path leads here");
                self.warnings.push((pos, warning.with_help("jump to it, or remove it")));
            }
            if let Some(Node::Call(callee, _) | Node::CallWithParams(callee, _)) = block
                .expr()
                .filter(|&expr| self.program.callee(expr).is_none())
                .map(|expr| self.program.node(expr))
            {
                let warning = Diagnostic::warning(format!("`{}` is not defined", self.program.text(callee)));
                self.warnings.push((
                    pos,
                    warning
                        .at(span, "called here")
                        .with_help("a run that reaches the call stops with an error"),
                ));
            }
        }
    }

    /// Warns of the assertions that never hold and the indices that are never in bounds, by intervals.
    fn sure_failures(&mut self) {
        let program = self.program;
        let is_check = |block| matches!(block, Statement::Assert(test) | Statement::Assume(test) if program.node(test) != Node::Bool(false));
        let mut checks: BTreeSet<Pos> =
            program.statements().filter(|&(_, block)| is_check(block)).map(|(pos, _)| pos).collect();
        if checks.is_empty() && program.arrays().next().is_none() {
            return;
        }
        let Some(ssa) = Ssa::cached(program) else {
            let warning = Diagnostic::warning("this is too large for assertions and indices to be checked");
            return self.warnings.push((Pos::new(0), warning.at(program.items()[0].span, "it starts here")));
        };
        let ranges = Ranges::with_indices(program, &ssa);
        for (pos, _) in self.warnings.iter().filter(|(_, warning)| warning.message == NEVER_HOLDS) {
            checks.remove(pos);
        }
        for pos in checks.into_iter().filter(|&pos| ranges.outcome(pos) == Some(false)) {
            let reason = match ranges.deciding_intervals(pos) {
                Some([one, other]) => format!("here one side is in {one}, and the other in {other}"),
                None => "the assignments and tests before it rule that out".into(),
            };
            self.warnings
                .push((pos, Diagnostic::warning(NEVER_HOLDS).at(program[pos].span, reason).with_help(STOPS)));
        }
        for (pos, [index, length]) in ranges.out_of_bounds() {
            let index = index.constant().map_or(format!("in {index}"), |index| index.to_string());
            let last = Some(length.bounds()[1]).filter(|&most| most < i64::MAX);
            let cells = last.map_or("start at 0".into(), |most| format!("are 0 to {}", most - 1));
            let warning = Diagnostic::warning("this index is always out of bounds");
            let warning = warning.at(program[pos].span, format!("here it is {index}, and the cells {cells}"));
            self.warnings.push((pos, warning.with_help(STOPS)));
        }
    }

    fn constant_tests_and_divisors(&mut self) {
        let constants = Constants::of(self.program);
        let mut folded = self.program.clone();
        for (pos, block) in self.program.elementary_blocks() {
            let Some(expr) = constants.fold(&mut folded, pos) else { continue };
            let span = self.program[pos].span;
            let reason = || {
                constants
                    .describe(self.program, pos)
                    .map_or("whatever the input".into(), |known| format!("here {known}"))
            };
            if folded.node(expr) == Node::Bool(false) && !block.is_test() && block.expr() != Some(expr) {
                let warning = Diagnostic::warning(NEVER_HOLDS).at(span, reason());
                self.warnings.push((pos, warning.with_help(STOPS)));
            } else if let (Node::Bool(value), true) = (folded.node(expr), block.is_test()) {
                let value = value != self.program.jumps_if_false(block);
                let help = match (block, value) {
                    _ if self.program.is_bril() => "it always goes the same way",
                    (Statement::While(_), true) => "the loop never ends once it is reached",
                    (Statement::While(_), false) => "the body never runs",
                    (Statement::Until(_), true) => "the loop never makes a second trip",
                    (Statement::Until(_), false) => "this test never ends the loop",
                    (Statement::Branch(..), true) => "it always jumps",
                    (Statement::Branch(..), false) => "it never jumps",
                    _ => "only one arm can ever run",
                };
                let warning = Diagnostic::warning(format!("this constant test is always {value}"));
                self.warnings.push((pos, warning.at(span, reason()).with_help(help)));
            }
            if folded.divides_by_zero(expr) {
                let warning = Diagnostic::warning("this divisor is always zero").at(span, reason());
                self.warnings
                    .push((pos, warning.with_help("a run that evaluates the division stops with an error")));
            }
        }
    }
}
