//! Passes that are wrong on purpose, one for each file in `tests/pitfalls/`, and tests that whilec
//! catches each of them.

use std::fs;

use whilec_driver::{Answer, Optimize, Outcome, Plan, Request, Setup, Transcript, answer};
use whilec_frontend::{
    ArithOp, Edits, ExprId, Flow, Node, Pos, Program, Source, Statement, Temporaries, Var,
};
use whilec_transform::{Pass, Pipeline, Remarks};
use whilec_verify::generate::tricky;
use whilec_verify::{Behaviour, Inputs, Verdict, compare};

/// Each has the name of the program that it miscompiles.
const MISCOMPILING: &[Pass] = &[
    Pass::new("const-assigned-on-one-branch", "", |program, _| {
        propagate_in_text_order(program, |value| matches!(value, Node::Num(_)))
    }),
    Pass::new("const-min-divided-by-minus-one", "", saturate_division),
    Pass::new("cp-source-overwritten", "", |program, _| {
        propagate_in_text_order(program, |value| matches!(value, Node::Var(_)))
    }),
    Pass::new("cse-available-on-one-path", "", reuse_in_text_order),
    Pass::new("cse-short-circuit-guard", "", |program, _| {
        hoist_divisions(program, |_, test| test..test.next())
    }),
    Pass::new("dce-dead-division-error-lost", "", |program, _| {
        delete_unused(program, |statement| matches!(statement, Statement::Assign(..)))
    }),
    Pass::new("dce-unused-read-dropped", "", |program, _| {
        delete_unused(program, |statement| matches!(statement, Statement::Read(_)))
    }),
    Pass::new("fve-endless-loop-removed", "", delete_silent_loops),
    Pass::new("hoist-division-across-print", "", |program, _| {
        hoist_divisions(program, |flow, test| test.next()..flow.last(test))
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
    mut replace: impl FnMut(&mut Program, Pos, ExprId) -> Option<Node>,
) -> bool {
    fn visit(
        program: &mut Program,
        expr: ExprId,
        replace: &mut dyn FnMut(&mut Program, ExprId) -> Option<Node>,
    ) -> ExprId {
        match replace(program, expr) {
            Some(new) => program.intern(new),
            None => program.map_operands(expr, |program, operand| visit(program, operand, replace)),
        }
    }
    let before = program.shape();
    for pos in program.positions() {
        if let Some(expr) = program.statement(pos).expr() {
            let new = visit(program, expr, &mut |program, expr| replace(program, pos, expr));
            program.set_expr(pos, new);
        }
    }
    program.shape() != before
}

/// The assignments above `pos` in the text, nearest first, whether or not they are on every path.
fn assignments_above(program: &Program, pos: Pos) -> impl Iterator<Item = (Var, ExprId)> {
    program
        .statements()
        .rev()
        .filter_map(move |(at, statement)| statement.defined().zip(statement.expr()).filter(|_| at < pos))
}

fn propagate_in_text_order(program: &mut Program, is_simple: fn(Node) -> bool) -> bool {
    rewrite(program, |program, pos, expr| {
        let (_, value) =
            assignments_above(program, pos).find(|&(var, _)| program.node(expr) == Node::Var(var))?;
        Some(program.node(value)).filter(|&value| is_simple(value))
    })
}

fn reuse_in_text_order(program: &mut Program, _: &mut Remarks) -> bool {
    rewrite(program, |program, pos, expr| {
        let (holder, _) = assignments_above(program, pos).find(|&(_, value)| value == expr)?;
        program.node(expr).is_operation().then_some(Node::Var(holder))
    })
}

fn saturate_division(program: &mut Program, _: &mut Remarks) -> bool {
    let original = program.clone();
    let mut folded = original.clone();
    "const".parse::<Pipeline>().unwrap().run(&mut folded).unwrap();
    rewrite(program, |program, pos, expr| {
        let (_, same_block) =
            folded.elementary_blocks().find(|&(at, _)| folded[at].label == original[pos].label)?;
        let overflows = folded.node(same_block.expr()?) == Node::Num(i64::MIN);
        (overflows && matches!(program.node(expr), Node::Arith(ArithOp::Div, ..)))
            .then_some(Node::Num(i64::MAX))
    })
}

/// Evaluates, in front of each `if`, the divisions in the items that `within` gives for it.
fn hoist_divisions(program: &mut Program, within: fn(&Flow, Pos) -> std::ops::Range<Pos>) -> bool {
    let (flow, mut supply, mut edits) =
        (Flow::of(program), Temporaries::new(program, "t", 1), Edits::default());
    let tests: Vec<Pos> = program
        .statements()
        .filter(|(_, statement)| matches!(statement, Statement::If(_)))
        .map(|(pos, _)| pos)
        .collect();
    rewrite(program, |program, pos, expr| {
        let &test = tests.iter().find(|&&test| within(&flow, test).contains(&pos))?;
        matches!(program.node(expr), Node::Arith(op, ..) if op.divides()).then(|| {
            let temporary = supply.take(program);
            edits.insert_before(test, program.new_item(test, Statement::Assign(temporary, expr)));
            Node::Var(temporary)
        })
    });
    program.apply(edits)
}

fn delete_unused(program: &mut Program, is_chosen: fn(Statement) -> bool) -> bool {
    let mut used = program.live_out().to_vec();
    program.statements().for_each(|(_, statement)| program.each_use(statement, |var| used.push(var)));
    let mut edits = Edits::default();
    for (pos, statement) in program.statements() {
        if is_chosen(statement) && statement.defined().is_some_and(|var| !used.contains(&var)) {
            edits.delete(pos);
        }
    }
    program.apply(edits)
}

fn delete_silent_loops(program: &mut Program, _: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    for (test, _) in program.statements().filter(|(_, statement)| matches!(statement, Statement::While(_))) {
        let items = || program.statements().filter(|(pos, _)| (test..=flow.last(test)).contains(pos));
        if !items().any(|(_, statement)| {
            matches!(statement, Statement::Print(_) | Statement::PrintText(_) | Statement::Read(_))
        }) {
            items().for_each(|(pos, _)| edits.delete(pos));
        }
    }
    program.apply(edits)
}

/// `a - (b - c)` becomes `a - b - c`.
fn drop_parentheses(program: &mut Program, _: &mut Remarks) -> bool {
    rewrite(program, |program, _, expr| {
        let Node::Arith(outer, a, rest) = program.node(expr) else { return None };
        let Node::Arith(inner, b, c) = program.node(rest) else { return None };
        (outer == inner).then(|| Node::Arith(inner, program.intern(Node::Arith(outer, a, b)), c))
    })
}

fn use_taken_name(program: &mut Program, _: &mut Remarks) -> bool {
    program.find_var("u").is_some_and(|taken| through_variable(program, taken))
}

/// Makes the first assignment of an operation go through `holder`.
fn through_variable(program: &mut Program, holder: Var) -> bool {
    let is_operation = |statement: Statement| matches!(statement, Statement::Assign(_, value) if program.node(value).is_operation());
    let Some((pos, statement)) = program.statements().find(|&(_, statement)| is_operation(statement)) else {
        return false;
    };
    let mut edits = Edits::default();
    edits.insert_before(pos, program.new_item(pos, Statement::Assign(holder, statement.expr().unwrap())));
    let read = program.intern(Node::Var(holder));
    program.set_expr(pos, read);
    program.apply(edits)
}

fn pitfall(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/pitfalls/{name}.while", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// What whilec, with only these passes, makes of the pitfall `name`.
fn optimize(passes: &'static [Pass], pipeline: &str, name: &str, verify: bool) -> Outcome<Answer> {
    let (mut setup, mut job) = (Setup::default(), Optimize::default());
    setup.passes = passes;
    (job.plan, job.reports.verify) = (Plan::parse(pipeline, &setup)?, verify);
    answer(Request::Optimize(Source::new(name, pitfall(name)), job), &setup, &mut Transcript::default())
}

#[test]
fn verify_names_the_broken_pass_and_gives_no_result() {
    for name in MISCOMPILING.iter().map(Pass::name) {
        assert_eq!(optimize(MISCOMPILING, name, name, false).unwrap().status, 0, "{name}");
        let failure = optimize(MISCOMPILING, name, name, true).unwrap_err();
        assert!(failure.status == 1 && failure.is_miscompile, "{failure:?}");
        assert!(failure.report.contains(&format!("pass 1, {name}, is refuted")), "{failure:?}");
    }
}

#[test]
fn a_fix_that_never_settles_is_reported() {
    let failure =
        optimize(RESTLESS, "fix(restless)", "fixpoint-fresh-names-never-settle", false).unwrap_err();
    assert!(failure.status == 1 && failure.report.contains("fix(restless)"), "{failure:?}");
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
