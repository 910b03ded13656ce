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

/// What one procedure does. The globals are variables of the main program.
#[derive(Default)]
struct Footprint {
    /// What it uses, and what it changes.
    globals: [BTreeSet<Var>; 2],
    callees: BTreeSet<usize>,
    is_harmless: bool,
}

impl Program {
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
        let mut places = IdVec::<TextId, Option<usize>>::filled(None, self.symbols.texts.len());
        names.iter().enumerate().for_each(|(place, &name)| places[name] = Some(place));
        for body in &procedures {
            body.source_vars().for_each(|var| _ = self.same_global(body, var));
        }
        let place_of = |main: &Program, name: &str| places[main.symbols.texts.find(name)?];
        let (mut footprints, mut room) = (Vec::new(), max_globals);
        for body in &procedures {
            let footprint = Footprint::of(self, body, &|name| place_of(self, name));
            room = room.checked_sub(footprint.globals.iter().map(BTreeSet::len).sum())?;
            footprints.push(footprint);
        }
        spread_to_callers(&mut footprints, room)?;

        let is_function = |body: &Program| body.signature().is_some_and(|own| own.is_function);
        let functions: Vec<bool> = procedures.iter().map(is_function).collect();
        let summary = |index: usize, translate: &mut dyn FnMut(Var) -> Option<Var>| {
            let Footprint { globals, is_harmless, .. } = &footprints[index];
            let [uses, changes] =
                globals.each_ref().map(|set| set.iter().filter_map(|&var| translate(var)).collect());
            Summary { index, is_function: functions[index], uses, changes, is_harmless: *is_harmless }
        };
        for (own, body) in procedures.iter_mut().enumerate() {
            let callees: Vec<Option<usize>> = (0..body.symbols.texts.len())
                .map(|name| {
                    place_of(self, body.text(TextId::new(name)))
                        .filter(|place| footprints[own].callees.contains(place))
                })
                .collect();
            let results = body.signature().map(|signature| signature.results.clone()).unwrap_or_default();
            let mut translate = |var| body.same_global(self, var);
            let summaries = callees.into_iter().map(|place| Some(summary(place?, &mut translate))).collect();
            let live_out = results.into_iter().chain(summary(own, &mut translate).changes).collect();
            (body.summaries, body.live_out) = (Arc::new(summaries), live_out);
        }
        self.summaries =
            Arc::new(places.iter().map(|(_, &place)| Some(summary(place?, &mut Some))).collect());
        self.procedures = procedures;
        Some(())
    }

    fn name_id(&mut self, name: &str) -> TextId {
        self.symbols.texts.find(name).unwrap_or_else(|| Arc::make_mut(&mut self.symbols).text(name))
    }

    /// The global `var` of `other` as a variable of this body, unless a local hides it.
    pub(crate) fn same_global(&mut self, other: &Program, var: Var) -> Option<Var> {
        let count = self.var_count();
        let own = self.variable(other.name(var));
        if own.index() == count && other.is_array(var) {
            Arc::make_mut(&mut self.symbols).arrays.insert(own, other.declared_length(var));
            self.set_type(own, other.type_of(var));
        }
        self.is_global(own).then_some(own)
    }
}

impl Footprint {
    fn of(main: &Program, body: &Program, place_of: &dyn Fn(&str) -> Option<usize>) -> Footprint {
        let (mut own, flow) = (Footprint { is_harmless: true, ..Footprint::default() }, Flow::of(body));
        for (pos, statement) in body.statements() {
            let [uses, changes] = &mut own.globals;
            body.each_defined(statement, |var| changes.extend(main.global(body, var)));
            changes.extend(statement.result().and_then(|var| main.global(body, var)));
            if let Some(expr) = statement.expr() {
                body.each_var(expr, &mut |var| _ = main.global(body, var).map(|var| uses.insert(var)));
                own.add_evaluation(main, body, expr, place_of);
            }
            let only_gives_value = matches!(statement, Statement::Return(_)) || !statement.is_seen();
            own.is_harmless &= only_gives_value && flow.successors(body, pos).iter().all(|&next| next > pos);
        }
        own.is_harmless = own.is_harmless && own.globals[1].is_empty() && !may_give_no_value(body, &flow);
        own
    }

    fn add_evaluation(
        &mut self,
        main: &Program,
        body: &Program,
        expr: ExprId,
        place_of: &dyn Fn(&str) -> Option<usize>,
    ) {
        if !body.has_call(expr) {
            self.is_harmless &= !body.may_fail(expr);
            return;
        }
        let node = body.node(expr);
        node.operands().for_each(|operand| self.add_evaluation(main, body, operand, place_of));
        match node {
            Node::Call(name, _) if let Some(place) = place_of(body.text(name)) => {
                _ = self.callees.insert(place)
            }
            _ if node.is_call() => {
                self.globals.iter_mut().for_each(|set| set.extend(main.arrays()));
                self.is_harmless = false;
            }
            _ => {}
        }
    }
}

/// A function of Bril that falls off its end makes its caller fail.
fn may_give_no_value(body: &Program, flow: &Flow) -> bool {
    body.signature().is_some_and(|own| own.result_type.is_some()) && flow.may_end_without_value(body)
}

/// `None` if that would add more globals than there is `room` for.
fn spread_to_callers(footprints: &mut [Footprint], mut room: usize) -> Option<()> {
    let mut callers = vec![Vec::new(); footprints.len()];
    let mut pending = Vec::new();
    for (place, own) in footprints.iter().enumerate() {
        own.callees.iter().for_each(|&callee| callers[callee].push(place));
        (0..2).for_each(|kind| pending.extend(own.globals[kind].iter().map(|&var| (place, kind, var))));
    }
    while let Some((place, kind, var)) = pending.pop() {
        for &caller in &callers[place] {
            if footprints[caller].globals[kind].insert(var) {
                room = room.checked_sub(1)?;
                pending.push((caller, kind, var));
            }
        }
    }
    // What each still waits for: its callees, or for ever if it does harm itself.
    let mut waiting: Vec<usize> = footprints
        .iter_mut()
        .map(|own| own.callees.len() + usize::from(!std::mem::take(&mut own.is_harmless)))
        .collect();
    let mut cleared: Vec<usize> = (0..waiting.len()).filter(|&place| waiting[place] == 0).collect();
    while let Some(place) = cleared.pop() {
        footprints[place].is_harmless = true;
        for &caller in &callers[place] {
            waiting[caller] -= 1;
            cleared.extend((waiting[caller] == 0).then_some(caller));
        }
    }
    Some(())
}
