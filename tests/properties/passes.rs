//! The promise of the passes, and what each leaves undone: nothing that the textbook would do.

use fastrand::Rng;
use whilec_analysis::analyses::*;
use whilec_analysis::{Analysis, BitVector, Expressions, FlowGraph, solve};
use whilec_frontend::{Flow, Id, Label, Pos, Program, Statement};
use whilec_transform::{PASSES, Remarks};

use crate::{
    assert_promise, connected_programs, is_connected, optimized, plain_programs, programs, random_pipeline,
};

/// Each block with the textbook solver's states at its entry and exit.
pub fn solved<A: Analysis>(analysis: &A, program: &Program) -> Vec<(Pos, Statement, [A::State; 2])> {
    let graph = FlowGraph::elementary(program);
    let solution = solve(analysis, &graph);
    let row = |node| {
        let (pos, block) = graph.statements(node)[0];
        (pos, block, [solution.entry(node).clone(), solution.exit(node).clone()])
    };
    graph.nodes().map(row).collect()
}

#[test]
fn every_pass_keeps_the_promise() {
    for (seed, program) in programs(600) {
        for pass in PASSES {
            assert_promise(
                &program,
                &optimized(&program, pass.name()),
                &format!("seed {seed}, {}", pass.name()),
            );
        }
    }
}

#[test]
fn any_pipeline_ends_and_keeps_the_promise() {
    for (seed, program) in programs(600) {
        let mut rng = Rng::with_seed(seed);
        let mut group = PASSES.iter().map(|pass| pass.name()).collect::<Vec<_>>();
        rng.shuffle(&mut group);
        group.truncate(rng.usize(1..=PASSES.len()));
        for pipeline in [random_pipeline(&mut rng, 2), format!("fix({})", group.join(",")), "default".into()]
        {
            assert_promise(&program, &optimized(&program, &pipeline), &format!("seed {seed}, {pipeline}"));
        }
    }
}

#[test]
fn every_pitfall_keeps_the_promise() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pitfalls")).unwrap();
    let paths: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let mut program = Program::from_text(&std::fs::read_to_string(&path).unwrap()).unwrap();
        for _ in ["nothing is live-out", "all is"] {
            let pairs =
                PASSES.iter().flat_map(|a| PASSES.iter().map(|b| format!("fix({},{})", a.name(), b.name())));
            for pipeline in
                PASSES.iter().map(|pass| pass.name().into()).chain(pairs).chain(["default".into()])
            {
                let mut printed = Program::from_text(&optimized(&program, &pipeline).to_text(false)).unwrap();
                printed.set_live_out(program.live_out().iter().map(|&var| program.name(var)));
                let arrays = program.arrays().filter_map(|array| printed.find_var(program.name(array)));
                arrays.collect::<Vec<_>>().into_iter().for_each(|array| printed.make_array(array));
                assert_promise(&program, &printed, &format!("{}, {pipeline}", path.display()));
            }
            program.set_all_live_out();
        }
    }
}

#[test]
fn a_pass_explains_what_it_changes_and_explaining_changes_nothing() {
    for (seed, program) in programs(400) {
        for pass in PASSES {
            let (mut result, mut remarks) = (program.clone(), Remarks::on());
            let changed = pass.run(&mut result, &mut remarks);
            let (text, case) = (result.to_text(true), format!("seed {seed}, {}", pass.name()));
            assert_eq!(text, optimized(&program, pass.name()).to_text(true), "{case}");
            assert_eq!(changed, text != program.to_text(true), "{case}");
            assert_eq!(changed, remarks.take().iter().any(|remark| remark.applied), "{case}");
        }
    }
}

fn assignments(program: &Program) -> Vec<Label> {
    program
        .elementary_blocks()
        .filter(|(_, block)| matches!(block, Statement::Assign(..) | Statement::Store(..)))
        .map(|(pos, _)| program[pos].label)
        .collect()
}

#[test]
fn dce_and_fve_delete_exactly_the_dead_and_the_faint() {
    for (seed, program) in connected_programs(600) {
        let live = solved(&BitVector::new(LiveVariables::new(&program)), &program);
        let faint = solved(&FaintVariables::new(&program), &program);
        for (pass, rows, needed_if_member) in [("dce", live, true), ("fve", faint, false)] {
            let stays = rows.iter().filter(|(_, block, [_, exit])| {
                let is_needed =
                    program.sole_result(*block).is_none_or(|x| exit.contains(x) == needed_if_member);
                is_needed && matches!(block, Statement::Assign(..) | Statement::Store(..))
            });
            let expected: Vec<Label> = stays.map(|&(pos, ..)| program[pos].label).collect();
            assert_eq!(assignments(&optimized(&program, pass)), expected, "seed {seed}, {pass}");
        }
    }
}

#[test]
fn after_fix_cse_no_available_expression_is_evaluated() {
    for (seed, program) in connected_programs(600) {
        let program = optimized(&program, "fix(cse)");
        if !is_connected(&program) {
            continue;
        }
        let all = Expressions::all(&program).sparing_inputs(&program);
        for (pos, block, [entry, _]) in
            solved(&BitVector::new(AvailableExpressions::new(&program, &all)), &program)
        {
            let evaluates = |fact| block.expr().is_some_and(|expr| program.contains(expr, all.expr(fact)));
            assert!(
                !entry.iter().any(evaluates),
                "seed {seed}, block {}:\n{}",
                program[pos].label,
                program.to_text(true)
            );
        }
    }
}

#[test]
fn after_fix_cp_no_use_has_a_copy_that_holds() {
    for (seed, program) in connected_programs(600) {
        let program = optimized(&program, "cse,fix(cp)");
        if !is_connected(&program) {
            continue;
        }
        let copies = Copies::new(&program);
        for (_, block, [entry, _]) in solved(&BitVector::new(Copies::new(&program)), &program) {
            let is_used = |x| block.expr().is_some_and(|expr| program.mentions(expr, x));
            assert!(!entry.iter().any(|copy| is_used(copies.pair(copy).0)), "seed {seed}");
        }
    }
}

#[test]
fn after_fix_hoist_no_if_has_a_safe_very_busy_expression_in_both_arms() {
    for (seed, program) in plain_programs(1500) {
        let program = optimized(&program, "fix(hoist)");
        let (all, flow) = (Expressions::all(&program).sparing_inputs(&program), Flow::of(&program));
        for (test, block, [_, exit]) in
            solved(&BitVector::new(VeryBusyExpressions::new(&program, &all)), &program)
        {
            if !matches!(block, Statement::If(_)) {
                continue;
            }
            let arms = [(test, flow.partner(test)), (flow.partner(test), flow.last(test))];
            for expr in exit.iter().map(|fact| all.expr(fact)).filter(|&expr| !program.may_fail(expr)) {
                let has_it = |&(from, to): &(Pos, Pos)| {
                    let mut inside = (from.index() + 1..to.index())
                        .filter_map(|at| program[Pos::new(at)].statement().expr());
                    inside.any(|whole| program.contains(whole, expr))
                };
                assert!(!arms.iter().all(has_it), "seed {seed}, {}:\n{program}", program.expr_text(expr));
            }
        }
    }
}

#[test]
fn after_fix_const_no_use_of_a_constant_is_left() {
    for (seed, program) in connected_programs(600) {
        let program = optimized(&program, "fix(const)");
        if !is_connected(&program) {
            continue;
        }
        for (_, block, [entry, _]) in solved(&ConstantPropagation::new(&program, Constant::Nac), &program) {
            let mut check = |x| assert_eq!(entry[x], Constant::Nac, "seed {seed}:\n{program}");
            block.expr().into_iter().for_each(|expr| program.each_var(expr, &mut check));
        }
    }
}

#[test]
fn the_folder_and_the_interpreter_agree_on_every_corner() {
    let corners = [i64::MIN, i64::MIN + 1, -7, -2, -1, 0, 1, 2, 7, 1 << 32, i64::MAX - 1, i64::MAX];
    for (a, b) in corners.iter().flat_map(|a| corners.iter().map(move |b| (a, b))) {
        let sums = ["a + b", "a - b", "a * b", "a / b", "a % b", "-a"].map(|expr| format!("print {expr}"));
        let tests = ["<", "<=", ">", ">=", "=", "!="].map(|op| format!("if a {op} b then print 1 fi"));
        for statement in sums.iter().chain(&tests) {
            let program: Program = format!("a := {a}; b := {b}; {statement}").parse().unwrap();
            let folded = optimized(&program, "const,fve");
            assert!(folded.size() <= 1 || *b == 0, "not folded:\n{folded}");
            assert_promise(&program, &folded.to_text(false).parse().unwrap(), statement);
        }
    }
}
