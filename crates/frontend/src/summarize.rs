//! Works out what each call reads, changes and may do.
//!
//! ```text
//! uses(p)     = the globals that p reads, and uses(q) for each q that it calls; likewise changes(p)
//! harmless(p) = p has no loop, no effect and nothing that may fail, and each q that it calls is harmless
//! ```
//!
//! Each is the least solution, so no recursive procedure is harmless.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::{ExprId, Flow, Id, IdVec, Node, Program, Statement, Summary, TextId, Var};

/// What one body does by itself, in its own names. The summaries hang on nothing else.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// The globals that it uses, and those that it changes.
    globals: [BTreeSet<Var>; 2],
    callees: BTreeSet<TextId>,
    /// Whether it makes a call that no procedure can answer, such as one with `param`s.
    has_other_calls: bool,
    does_harm: bool,
}

/// What a procedure does, with its callees. The globals are variables of the main program.
struct Effects {
    /// What it uses, and what it changes.
    globals: [BTreeSet<Var>; 2],
    callees: BTreeSet<usize>,
    is_harmless: bool,
}

impl Program {
    /// Whether this procedure now does something other than what the summaries were made from.
    pub(crate) fn has_outgrown_summaries(&self) -> bool {
        self.summarized.as_ref() != Some(&self.footprint())
    }

    fn footprint(&self) -> Arc<Footprint> {
        self.cached(|| Footprint::of(self))
    }

    /// Gives each body of this main program the summaries of its callees, and each procedure its live-out
    /// variables: its results and the globals that it may change.
    pub(crate) fn summarize(&mut self) {
        self.summarize_within(usize::MAX);
    }

    /// The same, unless the procedures use and change more than `max_globals` in all. Then this gives
    /// `None`, and the program is of no further use.
    pub(crate) fn summarize_within(&mut self, max_globals: usize) -> Option<()> {
        let mut procedures = std::mem::take(&mut self.procedures);
        let names: Vec<TextId> =
            procedures.iter().flat_map(Program::procedure_name).map(|name| self.name_id(name)).collect();
        let mut indices = IdVec::<TextId, Option<usize>>::filled(None, self.symbols.texts.len());
        for (index, &name) in names.iter().enumerate() {
            indices[name] = Some(index);
        }
        for body in &procedures {
            for var in body.source_vars() {
                self.same_global(body, var);
            }
        }
        let index_of = |main: &Program, name: &str| indices[main.symbols.texts.find(name)?];
        let (mut effects, mut room) = (Vec::new(), max_globals);
        for body in &mut procedures {
            body.summarized = Some(body.footprint());
            let direct = Effects::of(self, body, &|name| index_of(self, name));
            room = room.checked_sub(direct.globals.iter().map(BTreeSet::len).sum())?;
            effects.push(direct);
        }
        spread_to_callers(&mut effects, room)?;

        let is_function = |body: &Program| body.signature().is_some_and(|head| head.is_function);
        let functions: Vec<bool> = procedures.iter().map(is_function).collect();
        let summary = |index: usize, translate: &mut dyn FnMut(Var) -> Option<Var>| {
            let Effects { globals, is_harmless, .. } = &effects[index];
            let [uses, changes] =
                globals.each_ref().map(|set| set.iter().filter_map(|&var| translate(var)).collect());
            Summary { index, is_function: functions[index], uses, changes, is_harmless: *is_harmless }
        };
        for (index, body) in procedures.iter_mut().enumerate() {
            let callees: Vec<Option<usize>> = (0..body.symbols.texts.len())
                .map(|name| index_of(self, body.text(TextId::new(name))))
                .map(|callee| callee.filter(|callee| effects[index].callees.contains(callee)))
                .collect();
            let results = body.signature().map(|signature| signature.results.clone()).unwrap_or_default();
            let mut translate = |var| body.same_global(self, var);
            let summaries =
                callees.into_iter().map(|callee| Some(summary(callee?, &mut translate))).collect();
            let live_out: Arc<[Var]> =
                results.into_iter().chain(summary(index, &mut translate).changes).collect();
            if *body.summaries != summaries || body.live_out != live_out {
                (body.summaries, body.live_out) = (Arc::new(summaries), live_out);
                body.invalidate_analyses();
            }
        }
        self.summaries =
            Arc::new(indices.iter().map(|(_, &index)| Some(summary(index?, &mut Some))).collect());
        self.invalidate_analyses();
        self.procedures = procedures;
        Some(())
    }

    pub(crate) fn name_id(&mut self, name: &str) -> TextId {
        self.symbols.texts.find(name).unwrap_or_else(|| self.symbols_mut().text(name))
    }

    /// The global `var` of `other` as a variable of this body, unless a local hides it.
    pub(crate) fn same_global(&mut self, other: &Program, var: Var) -> Option<Var> {
        let count = self.var_count();
        let same = self.variable(other.name(var));
        if same.index() == count && other.is_array(var) {
            self.symbols_mut().arrays.insert(same, other.declared_length(var));
            self.set_type(same, other.type_of(var));
        }
        self.is_global(same).then_some(same)
    }
}

impl Footprint {
    fn of(body: &Program) -> Footprint {
        let (mut footprint, flow) = (Footprint::default(), Flow::of(body));
        let note = |set: &mut BTreeSet<Var>, var| {
            if body.is_global(var) {
                set.insert(var);
            }
        };
        for (pos, statement) in body.statements() {
            let [uses, changes] = &mut footprint.globals;
            body.each_defined(statement, |var| note(changes, var));
            if let Statement::Store(array, _) = statement {
                note(changes, array);
            }
            if let Some(expr) = statement.expr() {
                body.each_var(expr, &mut |var| note(uses, var));
                footprint.add_evaluation(body, expr);
            }
            let is_seen = statement.is_seen() && !matches!(statement, Statement::Return(_));
            let may_loop =
                !statement.is_plain() && flow.successors(body, pos).iter().any(|&next| next <= pos);
            footprint.does_harm |= is_seen || may_loop;
        }
        // A function of Bril that falls off its end makes its caller fail.
        let has_result = body.signature().is_some_and(|head| head.result_type.is_some());
        footprint.does_harm = footprint.does_harm || (has_result && flow.may_end_without_value(body));
        footprint
    }

    fn add_evaluation(&mut self, body: &Program, expr: ExprId) {
        if !body.has_call(expr) {
            self.does_harm |= body.may_fail(expr);
            return;
        }
        let node = body.node(expr);
        for operand in node.operands() {
            self.add_evaluation(body, operand);
        }
        if let Node::Call(name, _) = node {
            self.callees.insert(name);
        } else {
            self.has_other_calls |= node.is_call();
        }
    }
}

impl Effects {
    /// Those of `body` alone. What is not defined may read and change any array.
    fn of(main: &Program, body: &Program, index_of: &dyn Fn(&str) -> Option<usize>) -> Effects {
        let footprint = body.footprint();
        let mut globals: [BTreeSet<Var>; 2] = footprint
            .globals
            .each_ref()
            .map(|set| set.iter().filter_map(|&var| main.global(body, var)).collect());
        let callees: BTreeSet<usize> =
            footprint.callees.iter().filter_map(|&name| index_of(body.text(name))).collect();
        let calls_undefined = footprint.has_other_calls || callees.len() < footprint.callees.len();
        if calls_undefined {
            globals.iter_mut().for_each(|set| set.extend(main.arrays()));
        }
        Effects {
            is_harmless: !footprint.does_harm && !calls_undefined && globals[1].is_empty(),
            globals,
            callees,
        }
    }
}

/// `None` if that would add more globals than there is `room` for.
fn spread_to_callers(effects: &mut [Effects], mut room: usize) -> Option<()> {
    let mut callers = vec![Vec::new(); effects.len()];
    let mut pending = Vec::new();
    for (index, procedure) in effects.iter().enumerate() {
        for &callee in &procedure.callees {
            callers[callee].push(index);
        }
        for (kind, globals) in procedure.globals.iter().enumerate() {
            pending.extend(globals.iter().map(|&var| (index, kind, var)));
        }
    }
    while let Some((index, kind, var)) = pending.pop() {
        for &caller in &callers[index] {
            if effects[caller].globals[kind].insert(var) {
                room = room.checked_sub(1)?;
                pending.push((caller, kind, var));
            }
        }
    }
    // A procedure waits for each callee to be found harmless, and for ever if it does harm itself.
    let mut waiting = Vec::new();
    for procedure in effects.iter_mut() {
        waiting.push(procedure.callees.len() + usize::from(!procedure.is_harmless));
        procedure.is_harmless = false;
    }
    let mut cleared: Vec<usize> = (0..waiting.len()).filter(|&index| waiting[index] == 0).collect();
    while let Some(index) = cleared.pop() {
        effects[index].is_harmless = true;
        for &caller in &callers[index] {
            waiting[caller] -= 1;
            if waiting[caller] == 0 {
                cleared.push(caller);
            }
        }
    }
    Some(())
}
