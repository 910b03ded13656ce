//! The passes beyond the textbook's seven: the books' results, and the programs that tempt them to go wrong.

use rayon::prelude::*;
use whilec_analysis::Dominance;
use whilec_frontend::{ArithOp, Flow, Node, Program};
use whilec_transform::{ALL_PASSES, FULL_PIPELINE, Pipeline};

use crate::{Folder, files, read, whilec};

/// A pitfall may say what it does, in comments like `# Input 0 1: prints 22.`
#[test]
fn the_pitfalls_print_what_they_say_under_every_pass() {
    let numbers = |text: &str| {
        let words = text.split([' ', '.', ',']).filter(|word| word.parse::<i64>().is_ok());
        words.map(|word| format!("{word}\n")).collect::<String>()
    };
    let check = |file: std::path::PathBuf| {
        let (text, folder) = (read(&file), Folder::with([]));
        let claims = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once(": prints "));
        let claims: Vec<_> = claims.filter(|(input, _)| input.to_lowercase().contains("input")).collect();
        let pipelines = ALL_PASSES.iter().map(|pass| pass.name()).chain([
            "none",
            "default",
            "full",
            "small",
            "unroll(3)",
        ]);
        for (passes, (input, output)) in
            pipelines.flat_map(|passes| claims.iter().map(move |claim| (passes, claim)))
        {
            let command = format!("whilec run --max-steps 9999 -p '{passes}' '{}'", file.display());
            let run = folder.feed(&command, &numbers(input));
            let ending = [("never ends", "steps"), ("division error", "division")]
                .into_iter()
                .find(|(claim, _)| output.contains(claim));
            assert_eq!((run.out, run.status), (numbers(output), ending.is_some().into()), "{command}");
            assert!(ending.is_none_or(|(_, cause)| run.err.contains(cause)), "{command}: {}", run.err);
        }
        claims.len()
    };
    assert!(files("tests/pitfalls", "while").into_par_iter().map(check).sum::<usize>() >= 50);
}

#[test]
fn full_has_lsr_for_sr_and_every_other_pass_and_list_spells_it_out() {
    let used = FULL_PIPELINE.parse::<Pipeline>().unwrap().passes();
    let unused =
        ALL_PASSES.iter().map(|pass| pass.name()).filter(|&name| used.iter().all(|pass| pass.name() != name));
    assert_eq!(Vec::from_iter(unused), ["sr"]);
    let list = whilec("list").ok();
    assert!(list.contains(FULL_PIPELINE));
    let marked = list.lines().filter(|line| line.contains("may add operators"));
    assert_eq!(
        Vec::from_iter(marked.filter_map(|line| line.split_whitespace().next())),
        ["licm", "sr", "lsr", "unroll", "unswitch", "iv", "promote", "accumulate", "specialize"]
    );
}

/// The blocks in loops that have an operator for which `is_wanted` holds.
fn in_loops(text: &str, is_wanted: fn(&Program, Node) -> bool) -> Vec<String> {
    let program = Program::from_text(text).unwrap();
    let dominance = Dominance::of(&program, &Flow::of(&program));
    let found = program.elementary_blocks().filter(|&(pos, block)| {
        let mut parts = Vec::from_iter(block.expr().filter(|_| dominance.loop_depth(pos) > 0));
        std::iter::from_fn(|| parts.pop().inspect(|&part| parts.extend(program.node(part).operands())))
            .any(|part| is_wanted(&program, program.node(part)))
    });
    found.map(|(pos, _)| program.block_text(pos)).collect()
}

fn products(text: &str) -> Vec<String> {
    in_loops(text, |_, node| matches!(node, Node::Arith(ArithOp::Mul, ..)))
}

fn full_without_unroll() -> String {
    FULL_PIPELINE.replace("unroll(1),", "").replace("unroll,", "")
}

#[test]
fn full_leaves_quicksort_no_product_and_only_the_loads_of_its_scans() {
    let result = whilec("-p full --live-out a samples/quicksort.tac").ok();
    assert_eq!(products(&result), [""; 0], "{result}");
    assert_eq!(in_loops(&result, |_, node| matches!(node, Node::Load(..))).len(), 2, "{result}");
}

#[test]
fn full_leaves_the_dot_product_only_the_product_of_its_elements() {
    let result = |passes| {
        whilec(&format!("-p '{passes}' --live-out prod tests/exercises/dragon-dot-product.tac")).ok()
    };
    let (rolled, unrolled) = (result(full_without_unroll()), result("full".into()));
    assert_eq!(products(&rolled), ["t5 := t2 * t4"], "{rolled}");
    assert_eq!(
        [" * ", "t2 * t4", "goto"].map(|part| unrolled.matches(part).count()),
        [20, 20, 0],
        "{unrolled}"
    );
}

#[test]
fn lcm_evaluates_the_sum_in_the_two_blocks_where_the_book_does() {
    let result = whilec("-p lcm --live-out all tests/exercises/dragon-9-33-lcm.tac").ok();
    let with_sum = result.split("\nB").filter(|block| block.contains("b + c"));
    assert_eq!(Vec::from_iter(with_sum.map(|block| &block[..2])), ["4:", "5:"], "{result}");
}

#[test]
fn lcm_takes_an_invariant_out_only_of_a_rotated_loop() {
    let left = |passes| products(&whilec(&format!("-p {passes} samples/invariant.while")).ok()).len();
    assert_eq!(["rotate,lcm", "lcm,rotate", "licm"].map(left), [0, 1, 0]);
}

#[test]
fn best_searches_among_the_passes_that_it_is_given() {
    let best = |args| whilec(&format!("{args} samples/invariant.while"));
    best("-p best(lcm,rotate) --by ops").says(0, "best(lcm,rotate) is rotate,lcm (the fewest ops of all");
    best("-p best(lcm,rotate)").says(0, "is none (the smallest of all");
    best("-p best(all) --by steps").says(0, "best(all) is ");
    best("-p best(lcn)").says(2, "did you mean `lcm`?");
    best("-p best(best)").says(2, "whole pipeline");
    best("explore --passes all --max-programs 50").says(0, "inline,inline(8),inline(30),inline(100),tail");
}

#[test]
fn full_reduces_strength_only_where_the_counter_can_go() {
    let command = format!("whilec -p '{}' -", full_without_unroll());
    let full = |factor: &str| {
        let program = format!("i := 0; while i < 100 do print i * {factor}; i := i + 1 od");
        crate::without_spaces(&Folder::with([]).feed(&command, &program).ok())
    };
    assert_eq!(full("n"), "i:=0;repeatprinti*n;i:=i+1untili>=100");
    assert_eq!(full("4"), "u:=0;repeatprintu;u:=u+4untilu>=400");
    let other_counter = "i := 0; j := 0; while j < 100 do print i * n; i := i + 1; j := j + 2 od";
    Folder::with([]).feed(&command, other_counter).says(0, "u := 0;");
}

#[test]
fn three_address_code_gets_jumps_even_where_it_has_no_label() {
    let procedure = "proc p(val v) is print v; t := v + 1; call p(t) end;";
    for main in ["call p(0)", "L: call p(a + 1); goto L"] {
        let result = Folder::with([]).feed("whilec -p tail --verify -", &format!("{procedure} {main}")).ok();
        assert!(result.contains("goto L1") && !result.contains("while"), "{result}");
    }
    let early = Folder::with([])
        .feed("whilec -p inline --verify -", "fun f() is return 1; print 2 end; x := f(); print x");
    assert!(!early.ok().contains("repeat"));
}
