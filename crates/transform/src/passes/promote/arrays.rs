//! Scalar replacement of a declared array that only the main program uses, and only at constant indices.
//!
//! ```text
//! array m[2]; m[0] := a; print m[0] + m[1]    =>    m_1 := 0; m_2 := 0; m_1 := a; print m_1 + m_2
//! ```

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::Access;
use whilec_frontend::{Id, Node, Pos, Program, Statement, Var};

use super::MAX_CELLS;
use crate::editor::{Code, Editor};
use crate::passes::memory::{Memory, use_variables};
use crate::{Remarks, quote};

pub(super) fn split_arrays(program: &mut Program, memory: &Memory<'_>, remarks: &mut Remarks) -> bool {
    if program.signature().is_some() {
        return false;
    }
    let (mut accesses, mut shared) = (BTreeMap::<Var, Vec<&Access>>::new(), HashSet::<Var>::new());
    shared.extend(program.live_out());
    for (pos, block) in program.statements() {
        for access in memory.aliases.at(pos) {
            access
                .array
                .into_iter()
                .for_each(|array| accesses.entry(memory.ssa.var(array)).or_default().push(access));
        }
        if let Some(call) = block.expr().filter(|&expr| program.node(expr).is_call()) {
            program.each_use_by_callee(call, |var| _ = shared.insert(var));
            program.each_updated(block, |var| _ = shared.insert(var));
        }
    }
    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    let mut replaced = BTreeMap::<Pos, HashMap<_, _>>::new();
    for (array, accesses) in accesses {
        let length = program.declared_length(array).map(i64::from);
        let Some(length) = length.filter(|&length| length <= MAX_CELLS && !shared.contains(&array)) else {
            continue;
        };
        let cell =
            |access: &Access| access.address.as_ref()?.constant().filter(|index| (0..length).contains(index));
        let name = program.name(array).to_owned();
        if let Some(other) = accesses.iter().find(|access| cell(access).is_none()) {
            remarks.near_miss(program, other.pos, || {
                format!(
                    "kept the array {name}: the index in {} is no constant within it",
                    quote(program, other.pos)
                )
            });
            continue;
        }
        remarks.edit(program, accesses[0].pos, || {
            format!("made variables of the array {name}: all its indices are constants")
        });
        let mut variables = HashMap::new();
        for access in accesses {
            let var = *variables.entry(cell(access)).or_insert_with(|| {
                let (var, zero) = (code.variable_like(program, array), program.intern(Node::Num(0)));
                editor.insert(program, Pos::new(0), access.pos, Statement::Assign(var, zero));
                var
            });
            replaced.entry(access.pos).or_default().insert((array, access.index), var);
        }
    }
    for (pos, cells) in replaced {
        use_variables(program, pos, &cells);
    }
    editor.finish(program)
}
