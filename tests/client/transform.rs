use whilec_frontend::*;
use whilec_transform::*;

use crate::program;

const ONES: Pass = Pass::new("ones", "drops * 1", drop_ones);

/// `a * 1` becomes `a`.
fn drop_ones(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut changed = false;
    for pos in program.positions() {
        let Some(Expr::Arith(ArithOp::Mul, a, b)) = program[pos].stmt.expr().map(|expr| program[expr]) else {
            continue;
        };
        if program[b] == Expr::Num(1) {
            remarks.edit(program, pos, || format!("simplified {}", quote(program, pos)));
            program.set_expr(pos, a);
            changed = true;
        } else {
            remarks.near_miss(program, pos, || "no 1".into());
        }
    }
    changed
}

#[test]
fn our_own_pass_joins_the_pipeline() {
    let mut program = program("k := 1; y := x * k; print y * z");
    let pipeline = Pipeline::parse("fix(const,ones,cp),dce", &[PASSES, &[ONES]].concat()).unwrap();
    assert_eq!((pipeline.to_string(), pipeline.passes().len()), ("fix(const,ones,cp),dce".into(), 4));
    let mut remarks = Remarks::on();
    let outcome: Result<bool, NoFixedPoint> =
        pipeline.run_with(&mut program, &mut |pass: &Pass, program| Ok(pass.run(program, &mut remarks)));
    assert_eq!((outcome, program.to_string()), (Ok(true), "print x * z\n".into()));
    let is_ours =
        |Remark { applied, message, .. }: &Remark| *applied && message == "simplified [y := x * 1]^2";
    assert!(remarks.is_on() && remarks.take().iter().any(is_ours) && !Remarks::off().is_on());
}

#[test]
fn the_seven_passes_are_there() {
    let names: Vec<&str> = PASSES.iter().map(Pass::name).collect();
    assert_eq!(names, ["cse", "cp", "dce", "hoist", "fve", "const", "clean"]);
    assert_eq!((DEFAULT_PIPELINE, ONES.summary()), ("fix(const,fve,cse,cp,hoist,dce,clean)", "drops * 1"));
    let mut program = program("x := a + b; y := a + b; print x * y");
    assert_eq!(PASSES[..2].iter().copied().collect::<Pipeline>().run(&mut program), Ok(true));
    assert_eq!(program.to_string(), "u := a + b;\nprint u * u\n");
    let error: PipelineError = "dec".parse::<Pipeline>().unwrap_err();
    assert!(error.to_string().contains("did you mean `dce`"));
}
