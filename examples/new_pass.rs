//! One more pass, from outside the crate: `a + 0` and `a * 1` become `a`.
//!
//! It joins the built-in passes in a pipeline, and the prover checks the result.

use whilec::{ArithOp, ExprId, Node, PASSES, Pass, Pipeline, Program, Remarks, Verdict, compare, quote};

const IDENTITIES: Pass = Pass::new("id", "drop the neutral element of + and *", drop_identities);

fn drop_identities(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut changed = false;
    for pos in program.positions() {
        let Some(old) = program.statement(pos).expr() else { continue };
        let new = simplify(program, old);
        if new != old {
            remarks.edit(program, pos, || format!("simplified {}", quote(program, pos)));
            program.set_expr(pos, new);
            changed = true;
        }
    }
    changed
}

fn simplify(program: &mut Program, expr: ExprId) -> ExprId {
    let expr = program.map_operands(expr, simplify);
    match program.node(expr) {
        Node::Arith(ArithOp::Add, a, b) if program.node(b) == Node::Num(0) => a,
        Node::Arith(ArithOp::Mul, a, b) if program.node(b) == Node::Num(1) => a,
        _ => expr,
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let original = Program::from_text("scale := 1; y := x * scale + 0; print y")?;
    let mut program = original.clone();
    Pipeline::parse("const,id,cp,dce", &[PASSES, &[IDENTITIES]].concat())?.run(&mut program)?;
    print!("{program}");
    assert_eq!(program.to_string(), "print x\n");
    assert!(matches!(compare(&original, &program), Verdict::Proved));
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
