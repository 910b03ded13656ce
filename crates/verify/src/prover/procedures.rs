//! Proves two programs body by body.
//!
//! Where two calls are passed together, they are taken to do the same if they get equal arguments and globals.
//! Their callees are then a [`Pairing`], which has to leave equal results and globals in its turn. That is induction
//! over the depth of the calls.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use whilec_analysis::internal::CallGraph;
use whilec_frontend::{Flow, Node, Program, Signature, Var};

use super::stuck::Stuck;

/// A procedure is proved for so many sets of constants, on average.
const PAIRINGS_PER_PROCEDURE: usize = 8;

/// What a call may do in either program. The globals go by their names.
#[derive(Default)]
pub(super) struct Contract<'a> {
    pub uses: BTreeSet<&'a str>,
    pub changes: BTreeSet<&'a str>,
    pub does_harm: bool,
    pub may_free: bool,
    /// These two only steer which calls are spelled out.
    pub is_recursive: bool,
    pub lines: [usize; 2],
}

pub(super) struct Contracts<'a> {
    pub defined: HashMap<&'a str, Contract<'a>>,
    /// What is not defined may read and change any array.
    pub undefined: Contract<'a>,
}

impl<'a> Contracts<'a> {
    pub fn of(programs: &'a [Program; 2]) -> Self {
        let (mut defined, mut arrays) = (HashMap::<_, Contract<'a>>::new(), BTreeSet::new());
        for (side, program) in programs.iter().enumerate() {
            arrays.extend(program.arrays().map(|array| program.name(array)));
            let (graph, may_free) = (CallGraph::of(program), freeing_procedures(program));
            for (index, body) in program.procedures().iter().enumerate() {
                let name = body.procedure_name().expect("a procedure has a name");
                let (summary, joint) =
                    (program.summary(name).expect("it is defined"), defined.entry(name).or_default());
                joint.uses.extend(summary.uses.iter().map(|&var| program.name(var)));
                joint.changes.extend(summary.changes.iter().map(|&var| program.name(var)));
                // A harmless call is a function of its arguments only if both programs mean the same by those.
                let namesake = procedure(&programs[1 - side], name);
                joint.does_harm |=
                    !summary.is_harmless || namesake.is_some_and(|other| counts(other) != counts(body));
                joint.may_free |= may_free[index];
                joint.is_recursive |= graph.is_recursive(index);
                joint.lines[side] = body.items().len();
            }
        }
        let undefined =
            Contract { uses: arrays.clone(), changes: arrays, does_harm: true, ..Contract::default() };
        Contracts { defined, undefined }
    }
}

/// For each procedure, whether it has a `free`, or calls one that may.
fn freeing_procedures(program: &Program) -> Vec<bool> {
    let (procedures, mut pending) = (program.procedures(), Vec::new());
    let (mut callers, mut may_free) = (vec![Vec::new(); procedures.len()], vec![false; procedures.len()]);
    for (index, body) in procedures.iter().enumerate().filter(|_| program.is_bril()) {
        body.callees().for_each(|callee| callers[callee.index].push(index));
        let mut nodes = body.statements().filter_map(|(_, block)| Some(body.node(block.expr()?)));
        pending.extend(nodes.any(|node| matches!(node, Node::Free(_))).then_some(index));
    }
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut may_free[index], true) {
            pending.extend(&callers[index]);
        }
    }
    may_free
}

fn procedure<'a>(program: &'a Program, name: &str) -> Option<&'a Program> {
    Some(&program.procedures()[program.summary(name)?.index])
}

fn head(body: &Program) -> &Signature {
    body.signature().expect("a procedure has a head")
}

fn counts(body: &Program) -> [usize; 2] {
    [head(body).parameters.len(), head(body).result_count()]
}

/// What a parameter starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Parameter {
    /// Any value, which the other side's parameter with this number has too.
    Shared(usize),
    Constant(i64),
    /// Any value.
    Own,
}

/// A procedure of each program, and in what sense the two do the same.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pairing {
    names: [String; 2],
    pub parameters: [Vec<Parameter>; 2],
    /// The places of the results that agree.
    pub results: Vec<[usize; 2]>,
}

impl Pairing {
    /// Parameters go by their places if there are as many, and otherwise by their names; and so do results.
    /// One that has no partner may be a `constant`, given its side and its place.
    pub fn of(
        programs: &[Program; 2],
        names: [&str; 2],
        constant: impl Fn(usize, usize) -> Option<i64>,
    ) -> Option<Pairing> {
        let bodies = [procedure(&programs[0], names[0])?, procedure(&programs[1], names[1])?];
        let partners = |counts: [usize; 2], list: fn(&Signature) -> &[Var]| {
            let [first, second] =
                bodies.map(|body| Vec::from_iter(list(head(body)).iter().map(|&var| body.name(var))));
            let partner = |place| match counts[0] == counts[1] {
                true => Some([place; 2]),
                false => Some([place, second.iter().position(|name| Some(name) == first.get(place))?]),
            };
            Vec::from_iter((0..counts[0]).filter_map(partner))
        };
        let mut parameters = [0, 1].map(|side| {
            let own = |place| constant(side, place).map_or(Parameter::Own, Parameter::Constant);
            Vec::from_iter((0..counts(bodies[side])[0]).map(own))
        });
        for [first, second] in partners(bodies.map(|body| counts(body)[0]), |head| &head.parameters) {
            (parameters[0][first], parameters[1][second]) =
                (Parameter::Shared(first), Parameter::Shared(first));
        }
        let results = partners(bodies.map(|body| counts(body)[1]), |head| &head.results);
        // To end without a value is a failure, which only comparing the results would show.
        let may_fail = |body| head(body).result_type.is_some() && Flow::of(body).may_end_without_value(body);
        let is_sound = !results.is_empty() || !bodies.into_iter().any(may_fail);
        is_sound.then(|| Pairing { names: names.map(String::from), parameters, results })
    }

    /// The two procedures of this `name`.
    pub fn of_namesakes(programs: &[Program; 2], name: &str) -> Result<Pairing, Stuck> {
        let pairing = Pairing::of(programs, [name; 2], |_, _| None);
        pairing.ok_or_else(|| Stuck::anywhere(format!("the two procedures {name} do not give the same")))
    }

    fn is_by_places(&self) -> bool {
        self.parameters[0] == self.parameters[1]
    }
}

/// The callees that a proof has taken to do the same.
pub(super) type Pairings = BTreeSet<Pairing>;

/// Holds the main programs against each other by `prove`, and then all the pairings that this rests on. Two bodies
/// that are the same statements need no proof of their own, if it `trusts_unedited` ones.
pub(super) fn prove_each_pair<'a>(
    programs: &'a [Program; 2],
    trusts_unedited: bool,
    prove: impl Fn([&'a Program; 2], Option<&Pairing>) -> Result<Pairings, Stuck>,
) -> Result<(), Stuck> {
    let mut known = prove(programs.each_ref(), None)?;
    if programs[0].is_library() {
        let names = programs
            .each_ref()
            .map(|program| BTreeSet::from_iter(program.bodies().flat_map(Program::procedure_name)));
        if names[0] != names[1] {
            return Err(Stuck::anywhere(
                "there is no `main`, and the programs do not have the same functions",
            ));
        }
        for name in &names[0] {
            if programs
                .iter()
                .map(|program| procedure(program, name).map(counts))
                .collect::<BTreeSet<_>>()
                .len()
                > 1
            {
                return Err(Stuck::anywhere(format!("in {name}, the parameters differ")));
            }
            known.insert(Pairing::of_namesakes(programs, name)?);
        }
    }
    let mut pending = Vec::from_iter(known.iter().rev().cloned());
    while let Some(pairing) = pending.pop() {
        if known.len() > PAIRINGS_PER_PROCEDURE * programs[0].procedures().len() {
            return Err(Stuck::anywhere("the procedures are called with too many different constants"));
        }
        let bodies =
            [0, 1].map(|side| procedure(&programs[side], &pairing.names[side]).expect("it is defined"));
        // The same statements do the same, as long as the same callees are defined.
        let is_unedited = bodies[0].is_unedited_clone_of(bodies[1])
            && bodies[0].callees().count() == bodies[1].callees().count()
            && pairing.is_by_places();
        let proof = if is_unedited && trusts_unedited {
            let names = bodies[0]
                .callees()
                .flat_map(|callee| programs[0].procedures()[callee.index].procedure_name());
            names.map(|name| Pairing::of_namesakes(programs, name)).collect()
        } else {
            prove(bodies, Some(&pairing))
        };
        let name = &pairing.names[0];
        let further: Pairings = proof.map_err(|stuck| Stuck {
            procedure: Some(name.into()),
            reason: format!("in {name}, {}", stuck.reason),
            ..stuck
        })?;
        pending.extend(further.into_iter().filter(|new| known.insert(new.clone())));
    }
    Ok(())
}
