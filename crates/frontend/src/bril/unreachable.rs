//! Code that no run comes to may use a variable that nothing assigns. The way back from SSA form leaves such code,
//! since no predecessor gives its φs a value, and Bril's interpreter does not mind.

use hashbrown::{HashMap, HashSet};

use super::syntax::{Entry, Function};
use crate::Diagnostic;

/// Leaves out the unreachable instructions of `function` if one of them has such an operand, and warns of that.
pub(super) fn drop_if_untypable(function: &mut Function<'_>) -> Option<Diagnostic> {
    let parameters = function.parameters.iter().map(|(name, _)| name);
    let dests = function.instructions().filter_map(|instruction| instruction.dest.as_ref());
    let assigned: HashSet<&str> = parameters.chain(dests).map(|name| &*name.text).collect();
    let is_reached = reached_entries(function);
    let culprit = function.entries.iter().zip(&is_reached).find_map(|(entry, is_reached)| match entry {
        Entry::Instruction(instruction) if !is_reached && !matches!(&*instruction.op.text, "phi" | "set") => {
            instruction.args.iter().find(|name| !assigned.contains(&*name.text))
        }
        _ => None,
    })?;
    let message = format!(
        "the unreachable code of `@{}` is left out, since it uses `{}`, which is never defined",
        function.name.text, culprit.text
    );
    let warning = Diagnostic::warning(message).at(culprit.span, "no run comes here");
    drop(assigned);
    let mut is_reached = is_reached.into_iter();
    function.entries.retain(|entry| is_reached.next() == Some(true) || matches!(entry, Entry::Label(_)));
    Some(warning)
}

fn reached_entries(function: &Function<'_>) -> Vec<bool> {
    let mut places = HashMap::new();
    for (index, entry) in function.entries.iter().enumerate() {
        if let Entry::Label(name) = entry {
            places.insert(&*name.text, index);
        }
    }
    let (mut is_reached, mut pending) = (vec![false; function.entries.len()], vec![0]);
    while let Some(index) = pending.pop() {
        if index == is_reached.len() || std::mem::replace(&mut is_reached[index], true) {
            continue;
        }
        let Entry::Instruction(instruction) = &function.entries[index] else {
            pending.push(index + 1);
            continue;
        };
        if instruction.op.text != "phi" {
            pending.extend(instruction.labels.iter().filter_map(|label| places.get(&*label.text)));
        }
        if !matches!(&*instruction.op.text, "jmp" | "br" | "ret") {
            pending.push(index + 1);
        }
    }
    is_reached
}
