//! Passes two events that can be seen: reads, prints, calls and the end.

use whilec_frontend::{Node, Var};

use super::Walk;
use super::graph::{Call, Step};
use super::state::State;
use crate::prover::obligations::on_live_out;
use crate::prover::stuck::Stuck;
use crate::prover::terms::{Op, Term};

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
            Node::Alloc(_) => Some(("an alloc", true, None)),
            Node::Free(_) => Some(("a free", true, None)),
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
            [Step::Call(first, a), Step::Call(other, b)] if callee(0, a) == callee(1, b) => {
                self.pass_calls(
                    state,
                    [&self.charts[0].graph.calls[first], &self.charts[1].graph.calls[other]],
                )?;
                "the arguments are equal"
            }
            [Step::PrintText(a), Step::PrintText(b)] if programs[0].text(a) == programs[1].text(b) => "",
            [Step::Tick, Step::Tick] => "",
            [Step::Read(a), Step::Read(b)] => {
                self.set_alike(state, [a, b]);
                ""
            }
            [Step::End, Step::End] if programs[0].signature().is_none() => {
                for mut equality in on_live_out(programs, |side, var| state.values[side][var]) {
                    equality.terms = equality.terms.map(|term| self.ledger.rewritten(state, term));
                    self.equalities.push(equality);
                }
                ""
            }
            [Step::End, Step::End] => {
                for (&a, &b) in self.charts[0].graph.results.iter().zip(&self.charts[1].graph.results) {
                    self.require(
                        state,
                        [state.values[0][a], state.values[1][b]],
                        "the results and the globals are equal",
                    );
                }
                ""
            }
            _ => {
                let [first, other] = steps.map(describe);
                let reason = format!("{first} has no counterpart: the other has {other}");
                return Err(Stuck::at(self.places(state), reason));
            }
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

    /// Two calls of one name do the same if they read the same.
    fn pass_calls(&mut self, state: &mut State, [first, other]: [&Call; 2]) -> Result<(), Stuck> {
        if first.is_defined != other.is_defined {
            return Err(Stuck::at(self.places(state), "only one program defines the callee"));
        }
        for (&a, &b) in first.uses.iter().zip(&other.uses) {
            self.require(state, [state.values[0][a], state.values[1][b]], "a call gets equal globals");
        }
        // What a call may change, it may also leave.
        for (&a, &b) in first.changes.iter().zip(&other.changes) {
            let change = self.ledger.terms.read();
            for (values, var) in state.values.iter_mut().zip([a, b]) {
                values.set(var, self.ledger.terms.apply(Op::Store, values[var], change));
            }
        }
        for place in 0..first.results.len().max(other.results.len()) {
            let result = self.ledger.terms.read();
            for (values, call) in state.values.iter_mut().zip([first, other]) {
                call.results.get(place).into_iter().for_each(|&var| values.set(var, result));
            }
        }
        Ok(())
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
        Step::Fail => "a check that fails",
        Step::End => "the end of the program",
        _ => "a test",
    }
}
