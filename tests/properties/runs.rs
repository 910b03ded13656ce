//! What the analyses say of a block is true whenever a real run comes to it.

use std::collections::{HashMap, HashSet};

use whilec_analysis::{Entry, Expressions, Options, Text};
use whilec_frontend::{ExprId, Pos, Program, Var};
use whilec_verify::Machine;
use whilec_verify::generate::tangled;

use crate::analyses::programs_with_outer_loops;
use crate::{programs_of, sample_inputs};

fn entries(name: &str, program: &Program) -> HashMap<Pos, Vec<Text>> {
    let table = Entry::find(name).unwrap().tabulate(program, &Options::default()).unwrap();
    program.elementary_blocks().map(|(pos, _)| pos).zip(table.rows.into_iter().map(|row| row.entry)).collect()
}

#[test]
fn rd_ae_copy_const_and_dom_are_true_of_real_runs() {
    for (seed, program) in programs_with_outer_loops(300).chain(programs_of(tangled, 300)) {
        let [rd, ae, copy, constants, dom] =
            ["rd", "ae", "copy", "const", "dom"].map(|name| entries(name, &program));
        let all = Expressions::all(&program);
        let legend = all.legend(&program);
        let expr_named: HashMap<&Text, ExprId> =
            legend.entries().iter().map(|(fact, text)| (text, all.expr(*fact))).collect();

        for inputs in sample_inputs(4) {
            let (mut machine, mut world) = (Machine::new(&program), inputs.silent_world());
            let mut defined_at: HashMap<Var, String> = HashMap::new();
            let (mut fresh, mut passed) = (HashSet::<ExprId>::new(), HashSet::<Text>::new());
            for _ in 0..150 {
                let Some(pos) = machine.pos() else { break };
                let (block, label) = (program.statement(pos), program[pos].label.to_string());
                if block.is_block() {
                    let case = format!("seed {seed}, block {label}");
                    let value = |name: &str| {
                        machine.value(program.find_var(name).unwrap()).unwrap_or(inputs.value(name))
                    };
                    for var in program.vars() {
                        let site =
                            format!("({},{})", program.name(var), defined_at.get(&var).map_or("?", |at| at));
                        assert!(rd[&pos].contains(&site.into()), "rd, {case}");
                    }
                    assert!(ae[&pos].iter().all(|text| fresh.contains(&expr_named[text])), "ae, {case}");
                    for (x, y) in
                        copy[&pos].iter().map(|pair| pair[1..pair.len() - 1].split_once(',').unwrap())
                    {
                        assert_eq!(value(x), value(y), "copy, {case}");
                    }
                    for (x, known) in constants[&pos].iter().map(|fact| fact.split_once('=').unwrap()) {
                        assert!(known == "NAC" || known == value(x).to_string(), "const, {case}");
                    }
                    assert!(dom[&pos].iter().all(|dominator| passed.contains(dominator)), "dom, {case}");
                    passed.insert(label.as_str().into());
                }
                let skipped = machine.cost().skipped_ops;
                if machine.step(&mut world).is_err() {
                    break;
                }
                // What cannot fail counts as evaluated even where `and` or `or` has skipped it.
                let is_whole = machine.cost().skipped_ops == skipped;
                let written = expr_named
                    .values()
                    .filter(|&&part| block.expr().is_some_and(|expr| program.contains(expr, part)));
                fresh.extend(written.filter(|&&part| {
                    is_whole || !program.may_fail(part) || is_leftmost(&program, block.expr().unwrap(), part)
                }));
                program.each_changed(block, |var| {
                    fresh.retain(|&expr| !program.mentions(expr, var));
                    defined_at.insert(var, program.block_name(pos).map_or(label.clone(), String::from));
                });
            }
        }
    }
}

/// Whether `part` is in the comparison that `test` starts with, which is never skipped.
fn is_leftmost(program: &Program, test: ExprId, part: ExprId) -> bool {
    use whilec_frontend::Node::{Logic, Not, Number};
    match program.node(test) {
        _ if test == part => true,
        Logic(_, first, _) | Not(first) | Number(first) => is_leftmost(program, first, part),
        _ => program.contains(test, part),
    }
}
