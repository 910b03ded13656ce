//! Passes that are wrong on purpose, one for each file in `tests/pitfalls/`, and tests that whilec
//! catches each of them.

use std::fs;
use std::path::Path;

use clap::Parser;
use whilec_frontend::{ArithOp, Edits, Expr, ExprId, Nesting, Pos, Program, Stmt, Temporaries, Var};
use whilec_transform::{Pass, Pipeline, Remarks};
use whilec_verify::generate::tricky;
use whilec_verify::{Behaviour, Inputs, Verdict, compare};

use crate::args::Cli;
use crate::commands::execute;
use crate::context::Context;

/// Each has the name of the program that it miscompiles.
const MISCOMPILING: &[Pass] = &[
    Pass::new("const-assigned-on-one-branch", "", |program, _| {
        propagate_in_text_order(program, |value| matches!(value, Expr::Num(_)))
    }),
    Pass::new("const-min-divided-by-minus-one", "", saturate_division),
    Pass::new("cp-source-overwritten", "", |program, _| {
        propagate_in_text_order(program, |value| matches!(value, Expr::Var(_)))
    }),
    Pass::new("cse-available-on-one-path", "", reuse_in_text_order),
    Pass::new("cse-short-circuit-guard", "", |program, _| {
        hoist_divisions(program, |_, test| test..test.next())
    }),
    Pass::new("dce-dead-division-error-lost", "", |program, _| {
        delete_unused(program, |stmt| matches!(stmt, Stmt::Assign(..)))
    }),
    Pass::new("dce-unused-read-dropped", "", |program, _| {
        delete_unused(program, |stmt| matches!(stmt, Stmt::Read(_)))
    }),
    Pass::new("fve-endless-loop-removed", "", delete_silent_loops),
    Pass::new("hoist-division-across-print", "", |program, _| {
        hoist_divisions(program, |nesting, test| test.next()..nesting.last(test))
    }),
    Pass::new("printer-drops-needed-parentheses", "", drop_parentheses),
    Pass::new("temp-name-clash", "", use_taken_name),
];

/// This one keeps the behaviour, and never comes to rest.
const RESTLESS: &[Pass] = &[Pass::new("restless", "", |program, _| {
    let temporary = Temporaries::new(program, "u", 0).take(program);
    through_variable(program, temporary)
})];

/// Replaces each outermost expression for which `replace` has something. It is told of each block.
fn rewrite(
    program: &mut Program,
    mut replace: impl FnMut(&mut Program, Pos, ExprId) -> Option<Expr>,
) -> bool {
    fn visit(
        program: &mut Program,
        expr: ExprId,
        replace: &mut dyn FnMut(&mut Program, ExprId) -> Option<Expr>,
    ) -> ExprId {
        match replace(program, expr) {
            Some(new) => program.intern(new),
            None => program.map_operands(expr, |program, operand| visit(program, operand, replace)),
        }
    }
    let before = program.shape();
    for pos in program.positions() {
        if let Some(expr) = program[pos].stmt.expr() {
            let new = visit(program, expr, &mut |program, expr| replace(program, pos, expr));
            program.set_expr(pos, new);
        }
    }
    program.shape() != before
}

/// The assignments above `pos` in the text, nearest first, whether or not they are on every path.
fn assignments_above(program: &Program, pos: Pos) -> impl Iterator<Item = (Var, ExprId)> {
    program.stmts().rev().filter_map(move |(at, stmt)| stmt.defined().zip(stmt.expr()).filter(|_| at < pos))
}

fn propagate_in_text_order(program: &mut Program, is_simple: fn(Expr) -> bool) -> bool {
    rewrite(program, |program, pos, expr| {
        let (_, value) = assignments_above(program, pos).find(|&(var, _)| program[expr] == Expr::Var(var))?;
        Some(program[value]).filter(|&value| is_simple(value))
    })
}

fn reuse_in_text_order(program: &mut Program, _: &mut Remarks) -> bool {
    rewrite(program, |program, pos, expr| {
        let (holder, _) = assignments_above(program, pos).find(|&(_, value)| value == expr)?;
        program[expr].is_operation().then_some(Expr::Var(holder))
    })
}

fn saturate_division(program: &mut Program, _: &mut Remarks) -> bool {
    let original = program.clone();
    let mut folded = original.clone();
    "const".parse::<Pipeline>().unwrap().run(&mut folded).unwrap();
    rewrite(program, |program, pos, expr| {
        let (_, same_block) = folded.blocks().find(|&(at, _)| folded[at].label == original[pos].label)?;
        let overflows = folded[same_block.expr()?] == Expr::Num(i64::MIN);
        (overflows && matches!(program[expr], Expr::Arith(ArithOp::Div, ..))).then_some(Expr::Num(i64::MAX))
    })
}

/// Evaluates, in front of each `if`, the divisions in the items that `within` gives for it.
fn hoist_divisions(program: &mut Program, within: fn(&Nesting, Pos) -> std::ops::Range<Pos>) -> bool {
    let (nesting, mut supply, mut edits) =
        (Nesting::of(program), Temporaries::new(program, "t", 1), Edits::default());
    let tests: Vec<Pos> =
        program.stmts().filter(|(_, stmt)| matches!(stmt, Stmt::If(_))).map(|(pos, _)| pos).collect();
    rewrite(program, |program, pos, expr| {
        let &test = tests.iter().find(|&&test| within(&nesting, test).contains(&pos))?;
        matches!(program[expr], Expr::Arith(op, ..) if op.divides()).then(|| {
            let temporary = supply.take(program);
            edits.insert_before(test, program.new_item(test, Stmt::Assign(temporary, expr)));
            Expr::Var(temporary)
        })
    });
    program.apply(edits)
}

fn delete_unused(program: &mut Program, is_chosen: fn(Stmt) -> bool) -> bool {
    let mut used = program.live_out().to_vec();
    program.stmts().for_each(|(_, stmt)| program.each_use(stmt, |var| used.push(var)));
    let mut edits = Edits::default();
    for (pos, stmt) in program.stmts() {
        if is_chosen(stmt) && stmt.defined().is_some_and(|var| !used.contains(&var)) {
            edits.delete(pos);
        }
    }
    program.apply(edits)
}

fn delete_silent_loops(program: &mut Program, _: &mut Remarks) -> bool {
    let (nesting, mut edits) = (Nesting::of(program), Edits::default());
    for (test, _) in program.stmts().filter(|(_, stmt)| matches!(stmt, Stmt::While(_))) {
        let items = || program.stmts().filter(|(pos, _)| (test..=nesting.last(test)).contains(pos));
        if !items().any(|(_, stmt)| matches!(stmt, Stmt::Print(_) | Stmt::PrintText(_) | Stmt::Read(_))) {
            items().for_each(|(pos, _)| edits.delete(pos));
        }
    }
    program.apply(edits)
}

/// `a - (b - c)` becomes `a - b - c`.
fn drop_parentheses(program: &mut Program, _: &mut Remarks) -> bool {
    rewrite(program, |program, _, expr| {
        let Expr::Arith(outer, a, rest) = program[expr] else { return None };
        let Expr::Arith(inner, b, c) = program[rest] else { return None };
        (outer == inner).then(|| Expr::Arith(inner, program.intern(Expr::Arith(outer, a, b)), c))
    })
}

fn use_taken_name(program: &mut Program, _: &mut Remarks) -> bool {
    program.find_var("u").is_some_and(|taken| through_variable(program, taken))
}

/// Makes the first assignment of an operation go through `holder`.
fn through_variable(program: &mut Program, holder: Var) -> bool {
    let is_operation = |stmt: Stmt| matches!(stmt, Stmt::Assign(_, value) if program[value].is_operation());
    let Some((pos, stmt)) = program.stmts().find(|&(_, stmt)| is_operation(stmt)) else { return false };
    let mut edits = Edits::default();
    edits.insert_before(pos, program.new_item(pos, Stmt::Assign(holder, stmt.expr().unwrap())));
    let read = program.intern(Expr::Var(holder));
    program.set_expr(pos, read);
    program.apply(edits)
}

fn pitfall(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/pitfalls/{name}.while", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The status, standard output and standard error of whilec with only these passes.
fn whilec(passes: &'static [Pass], args: &[&str], stdin: &str) -> (u8, String, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let cli = Cli::parse_from([&["whilec"], args].concat());
    let status =
        execute(cli, &mut Context { passes, ..Context::plain(stdin.as_bytes(), &mut out, &mut err) });
    (status, String::from_utf8(out).unwrap(), String::from_utf8(err).unwrap())
}

#[test]
fn verify_names_the_broken_pass_and_writes_no_result() {
    for name in MISCOMPILING.iter().map(Pass::name) {
        assert_eq!(whilec(MISCOMPILING, &["-p", name, "-"], &pitfall(name)).0, 0, "{name}");
        let (status, out, err) = whilec(MISCOMPILING, &["-p", name, "--verify", "-"], &pitfall(name));
        assert!(
            status == 1 && out.is_empty() && err.contains(&format!("pass 1, {name}, is refuted")),
            "{name}: {err}"
        );
    }
}

#[test]
fn a_refuted_optimization_is_not_blessed() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| Path::new(folder.path()).join(format!("{name}.while"));
    for name in MISCOMPILING.iter().map(Pass::name) {
        fs::write(file(name), format!("# ARGS: --passes {name}\n{}", pitfall(name))).unwrap();
    }
    let (status, out, _) = whilec(MISCOMPILING, &["test", "--bless", folder.path().to_str().unwrap()], "");
    assert_eq!((status, out.matches("is refuted").count()), (1, MISCOMPILING.len()), "{out}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MISCOMPILING.len());
}

#[test]
fn a_fix_that_never_settles_is_reported() {
    let (status, out, err) =
        whilec(RESTLESS, &["-p", "fix(restless)", "-"], &pitfall("fixpoint-fresh-names-never-settle"));
    assert!(status == 1 && out.is_empty() && err.contains("fix(restless)"), "{err}");
}

#[test]
fn no_miscompile_of_a_generated_program_is_proved() {
    let mut miscompiled = 0;
    for seed in 0..400 {
        let mut original: Program = tricky(seed, 3 + seed as usize % 20).parse().unwrap();
        original.set_live_out(["x", "u"]);
        for pass in MISCOMPILING {
            let mut broken = original.clone();
            let differs = pass.run(&mut broken, &mut Remarks::off())
                && (0..40).map(|run| Inputs::drawn(run, [i64::MIN, -2, -1, 0, 1, 2, 3, 7])).any(|inputs| {
                    Behaviour::of(&original, &inputs, 50).differs_from(&Behaviour::of(&broken, &inputs, 50))
                });
            miscompiled += usize::from(differs);
            let is_false_proof = differs && matches!(compare(&original, &broken), Verdict::Proved);
            assert!(!is_false_proof, "{} on\n{original}\ngave\n{broken}", pass.name());
        }
    }
    assert!(miscompiled > 300, "{miscompiled}");
}
