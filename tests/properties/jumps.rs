//! Three-address code does what its source does, and is optimized as well.

use std::collections::BTreeSet;

use whilec_analysis::analyses::Dominators;
use whilec_analysis::{BitVector, Dominance};
use whilec_frontend::{Flow, Label, Program, Statement};
use whilec_transform::{ALL_PASSES, PASSES};
use whilec_verify::{Behaviour, Verdict, compare};

use crate::passes::solved;
use crate::{MAX_TRIPS, connected_programs, optimized, plain_programs, programs, sample_inputs};

fn is_three_address(program: &Program) -> bool {
    program.statements().all(|(_, statement)| {
        let is_flat = |expr| program.operators(expr) <= 1 && !program.has_guard(expr);
        let has_no_body = !statement.opens_body() && !statement.closes_body();
        let is_simple = |expr| matches!(statement, Statement::Assign(..)) || program.operators(expr) == 0;
        has_no_body && statement.expr().is_none_or(|expr| is_flat(expr) && is_simple(expr))
    })
}

#[test]
fn lowering_is_proved_and_stays_three_address_under_every_pass() {
    let mut unknown = 0;
    for (seed, program) in programs(300) {
        let mut lowered = Program::from_text(&program.to_three_address().to_text(false)).unwrap();
        lowered.set_live_out(program.live_out().iter().map(|&var| program.name(var)));
        let case = format!("seed {seed}:\n{program}\ngave\n{lowered}");
        assert!(is_three_address(&lowered), "{case}");
        for inputs in sample_inputs(8) {
            let [original, other] =
                [&program, &lowered].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
            assert!(!original.parts_from(&other), "{case}");
        }
        match compare(&program, &lowered) {
            Verdict::Proved => {}
            Verdict::Unknown { .. } if !program.is_plain() => unknown += 1,
            verdict => panic!("{verdict:?}, {case}"),
        }
        for pass in ALL_PASSES {
            assert!(is_three_address(&optimized(&lowered, pass.name())), "{}, {case}", pass.name());
        }
    }
    assert!(unknown <= crate::seeds(3).end, "{unknown}");
}

pub fn is_reducible(program: &Program) -> bool {
    Dominance::of(program, &Flow::of(program)).is_reducible()
}

#[test]
fn the_generator_makes_every_kind_of_flow() {
    let count = |test: fn(&Program) -> bool| programs(300).filter(|(_, program)| test(program)).count();
    assert!(count(|program| !is_reducible(program)) >= 10);
    assert!(count(|program| !crate::is_connected(program)) >= 10);
    assert!(count(|program| program.arrays().count() > 1) >= 10);
}

#[test]
fn the_dominator_tree_has_the_solvers_dominators() {
    for (seed, program) in connected_programs(300) {
        let dominance = Dominance::of(&program, &Flow::of(&program));
        for (below, _, [_, exit]) in solved(&BitVector::new(Dominators::new(&program)), &program) {
            for (above, _) in program.elementary_blocks() {
                assert_eq!(dominance.dominates(above, below), exit.contains(above), "seed {seed}");
            }
        }
    }
}

/// `program` with `goto` for its `if`s and loops, and with its expressions and labels as they are.
fn with_gotos(program: &Program) -> Program {
    let flow = Flow::of(program);
    let place = |pos| format!("P{}", whilec_frontend::Id::index(pos));
    let line = |(pos, statement): (_, Statement)| {
        let (successors, label, text) =
            (flow.successors(program, pos), program[pos].label, program.block_text(pos));
        let code = match statement {
            _ if statement.is_test() => format!("if [not ({text})]^{label} goto {}", place(successors[1])),
            Statement::Else | Statement::Od => format!("goto {}", place(successors[0])),
            Statement::Fi => String::new(),
            _ => format!("[{text}]^{label}"),
        };
        format!("{}: {code}\n", place(pos))
    };
    let text = program.statements().map(line).collect::<String>() + &place(program.end()) + ":";
    let mut result = Program::from_text(&text).unwrap();
    result.set_live_out(program.live_out().iter().map(|&var| program.name(var)));
    result
}

/// The operators in the text, and the labels of the source's blocks that are left but for jumps.
fn what_is_left(program: &Program) -> (u32, BTreeSet<Label>) {
    let blocks = || program.elementary_blocks();
    let is_work = |block: Statement| match block {
        Statement::Skip | Statement::Goto(_) => false,
        _ => !block.is_test() || program.statement_text(block).contains(['<', '>', '=']),
    };
    let labels = blocks().filter(|&(_, block)| is_work(block)).map(|(pos, _)| program[pos].label);
    let operators = blocks().filter_map(|(_, block)| block.expr()).map(|expr| program.operators(expr));
    (operators.sum(), labels.filter(|label| !label.to_string().contains('\'')).collect())
}

#[test]
fn a_pass_finds_as_much_with_gotos() {
    for (seed, program) in plain_programs(600) {
        let jumping = with_gotos(&program);
        for pass in PASSES {
            let [structured, flat] = [&program, &jumping].map(|program| optimized(program, pass.name()));
            let [(operators, labels), (own_operators, own_labels)] = [&structured, &flat].map(what_is_left);
            let finds_as_much = own_operators <= operators && own_labels.is_subset(&labels);
            assert!(finds_as_much, "seed {seed}, {}:\n{structured}\nbut\n{flat}", pass.name());
        }
    }
}
