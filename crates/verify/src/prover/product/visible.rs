//! Passes two events that can be seen: reads, prints, calls and the end.

use whilec_frontend::{ExprId, Node, Signature, Var};

use super::Walk;
use super::graph::{Call, Step};
use super::state::State;
use crate::prover::obligations::on_live_out;
use crate::prover::procedures::{Pairing, Parameter};
use crate::prover::stuck::Stuck;
use crate::prover::terms::{Op, Term};
use crate::prover::windows::{Extent, Window};

impl Walk<'_> {
    /// Passes two events that can be seen, and whose expressions have the `values`.
    pub(super) fn pass_visible(
        &mut self,
        state: &mut State,
        steps: [Step; 2],
        values: [Option<Term>; 2],
    ) -> Result<(), Stuck> {
        let programs = self.charts.each_ref().map(|chart| &chart.graph.program);
        let callee = |side: usize, call| match programs[side].node(call) {
            Node::Call(name, arguments) => Some((programs[side].text(name), arguments.is_some(), None)),
            Node::CallWithParams(name, count) => Some((programs[side].text(name), false, Some(count))),
            _ => None,
        };
        let types = |side: usize, list| {
            programs[side].list(Some(list)).into_iter().map(move |value| programs[side].value_type(value))
        };
        let claim = match steps {
            [Step::Print(a), Step::Print(b)] if !programs[0].is_bril() || types(0, a).eq(types(1, b)) => {
                "the printed values are equal"
            }
            [Step::Param(_), Step::Param(_)] => "the parameters are equal",
            [Step::Call(first, a), Step::Call(other, b)] => {
                let calls = [&self.charts[0].graph.calls[first], &self.charts[1].graph.calls[other]];
                let operands = values.map(|value| value.expect("a call has a value"));
                match (programs[0].node(a), programs[1].node(b)) {
                    (Node::Alloc(_), Node::Alloc(_)) => {
                        let block = self.allocate(operands);
                        (0..2).for_each(|side| state.values[side].set(calls[side].results[0], block));
                    }
                    (Node::Free(_), Node::Free(_)) => self.free(state, operands),
                    _ if calls.iter().all(|call| call.is_defined) => {
                        return self.pass_defined_calls(state, calls, [a, b]);
                    }
                    _ if callee(0, a).is_none() || callee(0, a) != callee(1, b) => {
                        return Err(self.unpaired(state, steps));
                    }
                    _ if calls.iter().any(|call| call.is_defined) => {
                        return Err(Stuck::at(self.places(state), "only one program defines the callee"));
                    }
                    _ => {
                        let count = calls[0].results.len().max(calls[1].results.len());
                        self.pass_calls(state, calls, &Vec::from_iter((0..count).map(|place| [place; 2])));
                    }
                }
                "the arguments are equal"
            }
            [Step::PrintText(a), Step::PrintText(b)] if programs[0].text(a) == programs[1].text(b) => "",
            [Step::Tick, Step::Tick] => "",
            [Step::Read(a), Step::Read(b)] => {
                self.set_alike(state, [a, b]);
                ""
            }
            [Step::End, Step::End] if !state.lone_blocks.is_empty() => {
                return Err(Stuck::at(self.places(state), "a block that only one program has is not freed"));
            }
            [Step::End, Step::End] if let Some(pairing) = self.pairing => {
                let [first, other] = self.charts.each_ref().map(|chart| &chart.graph.results);
                let own = programs.map(|body| body.signature().map_or(0, Signature::result_count));
                let results = pairing.results.iter().map(|&[a, b]| (&first[a], &other[b]));
                for (&a, &b) in results.chain(first[own[0]..].iter().zip(&other[own[1]..])) {
                    self.require_alike(state, [a, b], "the results and the globals are equal");
                }
                ""
            }
            [Step::End, Step::End] => {
                let equalities = on_live_out(programs, |side, var| state.values[side][var]);
                for (mut equality, &var) in equalities.zip(programs[0].live_out()) {
                    let terms = equality.terms.map(|term| self.ledger.rewritten(state, term));
                    equality.terms = self.as_goal(state, var, terms);
                    self.equalities.push(equality);
                }
                ""
            }
            _ => return Err(self.unpaired(state, steps)),
        };
        if let [Some(a), Some(b)] = values {
            self.require(state, [a, b], claim);
        }
        Ok(())
    }

    /// Gives a variable of each side the same unknown value.
    fn set_alike(&mut self, state: &mut State, vars: [Var; 2]) {
        let value = self.ledger.terms.read();
        state.values.iter_mut().zip(vars).for_each(|(values, var)| values.set(var, value));
    }

    fn unpaired(&self, state: &State, steps: [Step; 2]) -> Stuck {
        let [first, other] = steps.map(describe);
        Stuck::at(self.places(state), format!("{first} has no counterpart: the other has {other}"))
    }

    /// What has to be equal for `var` of the first side to have the same `values` as one of the second.
    fn as_goal(&mut self, state: &State, var: Var, values: [Term; 2]) -> [Term; 2] {
        match self.ledger.terms.window_gaps.filter(|_| self.charts[0].graph.program.is_array(var)) {
            Some(has_gaps) => {
                let window = Window { freed: state.freed.clone(), ..Window::of(Extent::All, has_gaps) };
                self.ledger.terms.seen_through(window, values)
            }
            None => values,
        }
    }

    fn require_alike(&mut self, state: &State, [a, b]: [Var; 2], claim: &'static str) {
        let goal = self.as_goal(state, a, [state.values[0][a], state.values[1][b]]);
        self.require(state, goal, claim);
    }

    /// Passes two `calls` of procedures, whose expressions are `exprs`, and notes that those have to do the same.
    fn pass_defined_calls(
        &mut self,
        state: &mut State,
        calls: [&Call; 2],
        exprs: [ExprId; 2],
    ) -> Result<(), Stuck> {
        let programs = self.charts.each_ref().map(|chart| &chart.graph.program);
        let [first, other] = [0, 1].map(|side| {
            let Node::Call(name, list) = programs[side].node(exprs[side]) else {
                unreachable!("a procedure has a name")
            };
            let values = programs[side]
                .list(list)
                .into_iter()
                .flat_map(|argument| self.ledger.value(state, side, Step::Evaluate(argument)));
            (programs[side].text(name), Vec::from_iter(values))
        });
        let (names, arguments) = ([first.0, other.0], [first.1, other.1]);
        let reach = names
            .map(|name| &self.contracts.defined[name])
            .map(|contract| (&contract.uses, &contract.changes, contract.may_free));
        let pairing = Pairing::of(self.mains, names, |side, place| {
            self.ledger.terms.constant(*arguments[side].get(place)?)
        });
        let fits =
            |pairing: &Pairing| (0..2).all(|side| pairing.parameters[side].len() == arguments[side].len());
        let Some(pairing) = pairing.filter(|pairing| reach[0] == reach[1] && fits(pairing)) else {
            return Err(Stuck::at(self.places(state), "a call has no counterpart: the other has a call"));
        };
        for (place, &parameter) in pairing.parameters[1].iter().enumerate() {
            if let Parameter::Shared(partner) = parameter {
                self.require(state, [arguments[0][partner], arguments[1][place]], "the arguments are equal");
            }
        }
        self.pass_calls(state, calls, &pairing.results);
        self.pairings.insert(pairing);
        Ok(())
    }

    /// Two calls do the same if they read the same. Their `results` at these places are then equal.
    fn pass_calls(&mut self, state: &mut State, [first, other]: [&Call; 2], results: &[[usize; 2]]) {
        for (&a, &b) in first.uses.iter().zip(&other.uses) {
            self.require_alike(state, [a, b], "a call gets equal globals");
        }
        // What a call may change, it may also leave.
        for (&a, &b) in first.changes.iter().zip(&other.changes) {
            let change = self.ledger.terms.read();
            for (values, var) in state.values.iter_mut().zip([a, b]) {
                values.set(var, self.ledger.terms.apply(Op::Store, values[var], change));
            }
        }
        let shared = Vec::from_iter(results.iter().map(|&places| (places, self.ledger.terms.read())));
        for (side, call) in [first, other].into_iter().enumerate() {
            for (place, &var) in call.results.iter().enumerate() {
                let value = shared.iter().find(|(places, _)| places[side] == place).map(|&(_, value)| value);
                state.values[side].set(var, value.unwrap_or_else(|| self.ledger.terms.read()));
            }
        }
    }
}

fn describe(step: Step) -> &'static str {
    match step {
        Step::Print(_) => "a print of a number",
        Step::PrintText(_) => "a print of a text",
        Step::Read(_) => "a read",
        Step::Param(_) => "a parameter",
        Step::Call(..) => "a call",
        Step::Tick => "a loop with no end",
        Step::Enter => "a loop",
        Step::Fail => "a check that fails",
        Step::End => "the end of the program",
        _ => "a test",
    }
}
