//! `--verify` stops a pass whose result could not be written and read again.

use whilec_driver::{Optimize, Plan, Request, Setup, Transcript, answer};
use whilec_frontend::{ArithOp, Edits, Id, Node, Pos, Program, Source, Statement};
use whilec_transform::Pass;

/// Deletes the first item that `is_meant`.
fn delete(program: &mut Program, is_meant: fn(Statement) -> bool) -> bool {
    let mut edits = Edits::default();
    program
        .statements()
        .filter(|&(_, statement)| is_meant(statement))
        .take(1)
        .for_each(|(pos, _)| edits.delete(pos));
    program.apply(edits)
}

/// Puts the first expression of the body in place of the second.
fn repeat_first(program: &mut Program) -> bool {
    let first = program.statement(Pos::new(0)).expr().filter(|_| program.items().len() > 1);
    first.inspect(|&first| program.set_expr(Pos::new(1), first)).is_some()
}

fn add_zero(program: &mut Program) -> bool {
    let Statement::Assign(_, value) = program.statement(Pos::new(0)) else { return false };
    let zero = program.intern(Node::Num(0));
    let sum = program.intern(Node::Arith(ArithOp::Add, value, zero));
    program.set_expr(Pos::new(0), sum);
    true
}

const BROKEN: &[Pass] = &[
    Pass::new("unlabel", "", |program, _| {
        delete(program, |statement| matches!(statement, Statement::Target(_)))
    }),
    Pass::new("unclose", "", |program, _| delete(program, |statement| statement == Statement::Fi)),
    Pass::new("repeat", "", |program, _| repeat_first(program)),
    Pass::new("nest", "", |program, _| add_zero(program)),
    // Only the built-in passes are held to the form of three-address code.
    Pass::new("cse", "", |program, _| add_zero(program)),
];

fn verified(pass: &str, program: &str) -> Result<String, String> {
    let (mut setup, mut job) = (Setup::default(), Optimize::default());
    setup.passes = BROKEN;
    (job.plan, job.reports.verify) = (Plan::parse(pass, &setup).unwrap(), true);
    let outcome =
        answer(Request::Optimize(Source::new("p", program), job), &setup, &mut Transcript::default());
    outcome.map(|answer| answer.text).map_err(|failure| failure.cause)
}

#[test]
fn verify_names_the_pass_and_the_flaw() {
    for (pass, program, flaw) in [
        ("unlabel", "L: print 1; goto L", "the jump has no target"),
        ("unclose", "if a > 0 then print 1 fi", "never closed"),
        ("repeat", "x := 1; while x > 0 do skip od", "a test and a number are mixed up"),
        ("repeat", "@main { x: int = const 1; y: float = const 2; }", "Bril has no such instruction"),
        ("repeat", "@main(a: int) { x: int = id a; y: bool = const true; }", "`id` gives `int`"),
        ("nest", "@main(a: int) { x: int = id a; }", "Bril has no such instruction"),
        ("cse", "x := a * b; print x", "no longer three-address code"),
    ] {
        let cause = verified(pass, program).expect_err(program);
        assert!(
            cause.contains(&format!("{pass}, gives an ill-formed program")) && cause.contains(flaw),
            "{cause}"
        );
    }
    assert_eq!(verified("nest", "x := a * b; print x").unwrap(), "x := a * b + 0;\nprint x\n");
}
