//! What is cached, and the applications that the pass manager leaves out, never change a result.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use whilec_frontend::{Id, Node, Pos, Program, Statement};
use whilec_transform::{ALL_PASSES, Pass, Pipeline, Remarks};
use whilec_verify::generate::{Workload, workload};
use whilec_verify::{Verdict, compare};

use crate::{assert_promise_of, idiomatic_programs, optimized, programs};

#[test]
fn a_pass_does_the_same_with_and_without_the_caches() {
    for (seed, original) in programs(60).chain(idiomatic_programs(30)) {
        let mut rng = Rng::with_seed(seed);
        let few: Vec<Pass> = (0..6).map(|_| ALL_PASSES[rng.usize(..ALL_PASSES.len())]).collect();
        let (mut cached, mut fresh) = (original.clone(), original.clone());
        for _ in 0..20 {
            let pass = few[rng.usize(..few.len())];
            fresh.clear_caches();
            let changed = [&mut cached, &mut fresh].map(|program| pass.run(program, &mut Remarks::off()));
            assert_eq!(changed[0], changed[1], "{} on\n{original}", pass.name());
            assert_eq!(cached.to_text(true), fresh.to_text(true), "{} on\n{original}", pass.name());
        }
    }
}

#[test]
fn the_graph_is_kept_until_the_flow_changes() {
    let mut program = Program::from_text("L: x := 1; if x > 0 goto L; M: print x; goto M").unwrap();
    let (first, assignment, jump) = (program.cfg(), Pos::new(1), Pos::new(2));
    assert!(Arc::ptr_eq(&first, &program.clone().cfg()));

    let two = program.intern(Node::Num(2));
    program.set_expr(assignment, two);
    assert!(Arc::ptr_eq(&first, &program.cfg()));
    assert_eq!(first.loop_depth(assignment), 1);

    program.set_statement(jump, Statement::Skip);
    assert_eq!(program.cfg().loop_depth(assignment), 0);
}

#[test]
fn a_pass_is_spared_a_procedure_until_its_callee_changes() {
    let text =
        "fun f(val v) is if false then print v fi; return v end; proc p() is var x; x := f(1) end; call p()";
    let mut program = Program::from_text(text).unwrap();
    let [dce, constants] = ["dce", "const"].map(|name| name.parse::<Pipeline>().unwrap().passes()[0]);
    assert!(!dce.run(&mut program, &mut Remarks::off()));
    assert!(dce.is_known_idle(&program.procedures()[1]));

    // Only `f` is edited, but the call of it is then harmless.
    assert!(constants.run(&mut program, &mut Remarks::off()));
    assert!(dce.run(&mut program, &mut Remarks::off()));
    assert_eq!(program.procedures()[1].callees().count(), 0);
}

#[test]
fn a_pass_of_a_user_is_never_left_out() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let counting = Pass::new("dce", "counts its calls", |_, _| {
        CALLS.fetch_add(1, Ordering::Relaxed);
        false
    });
    let mut program = optimized(&Program::from_text("print a").unwrap(), "dce");
    Pipeline::from_iter([counting; 3]).run(&mut program).unwrap();
    assert_eq!(CALLS.load(Ordering::Relaxed), 3);
}

/// The dead assignments use up the budget, so the first search for `x` stops far short of its last use.
#[test]
fn sink_keeps_the_promise_where_its_budget_runs_out() {
    let dead: String = (0..12_800).map(|index| format!("y{index} := a * {index};")).collect();
    let far = "print z;".repeat(20_000);
    let text =
        format!("{dead} {far} x := a * b; if c > 0 then print x else {far} if d > 0 then print x fi fi");
    let before = Program::from_text(&text).unwrap();
    assert!(matches!(compare(&before, &optimized(&before, "sink")), Verdict::Proved));
}

/// The generated programs of the other tests are too small to fill a batch of 64 facts.
#[test]
fn code_motion_keeps_the_promise_over_many_batches() {
    for (seed, shape) in [Workload::Dense, Workload::Mixed, Workload::Wide].into_iter().enumerate() {
        let program = Program::from_text(&workload(shape, 1500, seed as u64)).unwrap();
        for before in [program.to_three_address(), optimized(&program, "rotate"), program] {
            for name in ["lcm", "sink"] {
                let (after, passes) = (optimized(&before, name), name.parse::<Pipeline>().unwrap().passes());
                assert_ne!(before.shape(), after.shape(), "{name} has work");
                assert_promise_of(&passes, &before, &after, name);
            }
        }
    }
}
