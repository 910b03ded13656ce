//! Proves two programs body by body.
//!
//! Two procedures of one name are compared with equal arguments and globals, and must leave equal
//! results and globals. In doing so, two calls of one name with equal arguments and globals are taken
//! to do the same. That is induction over the depth of the calls.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use whilec_frontend::Program;

use super::stuck::Stuck;

/// What a call may do in either program. The globals go by their names.
#[derive(Default)]
pub(super) struct Contract<'a> {
    pub uses: BTreeSet<&'a str>,
    pub changes: BTreeSet<&'a str>,
    pub does_harm: bool,
}

pub(super) struct Contracts<'a> {
    pub defined: HashMap<&'a str, Contract<'a>>,
    /// What is not defined may read and change any array.
    pub undefined: Contract<'a>,
}

impl<'a> Contracts<'a> {
    pub fn of(programs: &'a [Program; 2]) -> Self {
        let (mut defined, mut arrays) = (HashMap::<_, Contract<'a>>::new(), BTreeSet::new());
        for program in programs {
            arrays.extend(program.arrays().map(|array| program.name(array)));
            for name in program.procedures().iter().filter_map(Program::procedure_name) {
                let (summary, joint) =
                    (program.summary(name).expect("it is defined"), defined.entry(name).or_default());
                joint.uses.extend(summary.uses.iter().map(|&var| program.name(var)));
                joint.changes.extend(summary.changes.iter().map(|&var| program.name(var)));
                joint.does_harm |= !summary.is_harmless;
            }
        }
        Contracts { defined, undefined: Contract { uses: arrays.clone(), changes: arrays, does_harm: true } }
    }
}

/// Holds each two procedures of one name that both programs can come to against each other, by `prove`.
pub(super) fn prove_each_pair<'a>(
    programs: &'a [Program; 2],
    prove: impl Fn([&'a Program; 2]) -> Result<(), Stuck>,
) -> Result<(), Stuck> {
    let names =
        programs.each_ref().map(|program| BTreeSet::from_iter(program.bodies().map(Program::procedure_name)));
    if programs[0].is_bril() && programs[0].main_function().is_none() && names[0] != names[1] {
        return Err(Stuck::anywhere("there is no `main`, and the programs do not have the same functions"));
    }
    let [first, second] = programs.each_ref().map(Program::called_procedures);
    for (index, body) in programs[0].procedures().iter().enumerate() {
        let name = body.procedure_name().expect("a procedure has a name");
        let other =
            programs[1].summary(name).filter(|other| first.contains(&index) && second.contains(&other.index));
        if let Some(other) = other {
            let bodies = [body, &programs[1].procedures()[other.index]];
            let counts = bodies.map(|body| {
                body.signature().map(|signature| (signature.parameters.len(), signature.result_count()))
            });
            // The same statements do the same, as long as the same callees are defined.
            let is_unedited = bodies[0].is_unedited_clone_of(bodies[1])
                && bodies[0].callees().count() == bodies[1].callees().count();
            let proof = if is_unedited {
                Ok(())
            } else if counts[0] == counts[1] {
                prove(bodies)
            } else {
                Err(Stuck::anywhere("the parameters differ"))
            };
            proof.map_err(|stuck| Stuck {
                procedure: Some(name.into()),
                reason: format!("in {name}, {}", stuck.reason),
                ..stuck
            })?;
        }
    }
    Ok(())
}
