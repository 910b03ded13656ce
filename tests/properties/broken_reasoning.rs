//! A pass that is wrong on purpose for each kind of reasoning that the prover has beyond equal terms.
//!
//! Each runs a real pass, and then spoils its result as a careless author would. The real result has to be
//! proved, so that the prover is known to get that far, and the spoiled one refuted.

use whilec_driver::{Optimize, Plan, Request, Setup, Transcript, answer};
use whilec_frontend::{Program, Source};
use whilec_transform::{Pass, Pipeline, Remarks};
use whilec_verify::prove;

/// A real pipeline, a program, and an edit of the text of the result.
struct Slip {
    pipeline: &'static str,
    source: &'static str,
    edit: [&'static str; 2],
}

const fn slip(
    pipeline: &'static str,
    source: &'static str,
    right: &'static str,
    wrong: &'static str,
) -> Slip {
    Slip { pipeline, source, edit: [right, wrong] }
}

const SLIPS: &[Slip] = &[
    // A rotated loop that makes a trip too many, and one that always makes its first.
    slip("rotate", "while i < n do print i; i := i + 1 od", "until i >= n", "until i > n"),
    slip("rotate", "while i < n do s := s + i; i := i + 1 od; print s", "if i < n", "if true"),
    // A test that is reversed, with its arms left as they were.
    slip("algebra", "if not (a < b) then print 1 else print 2 fi", "a >= b", "a < b"),
    // A fact that is used after its variable has changed, and one that forgets wrapping.
    slip(
        "branch",
        "if x > 5 then if x > 0 then print 1 fi; read x; if x > 1 then print 2 fi fi",
        "x > 1",
        "true",
    ),
    slip(
        "branch",
        "if x > 5 then if x > 0 then print 1 fi; if x + 1 > 0 then print 2 fi fi",
        "x + 1 > 0",
        "true",
    ),
    // An interval that holds only on the first trip.
    slip(
        "branch",
        "i := 0; while i < 9 do if i < 20 then print 1 fi; if i < 8 then print 2 fi; i := i + 1 od",
        "i < 8",
        "true",
    ),
    // A way that is sent to the wrong arm.
    slip(
        "branch",
        "if a > 0 then f := 1 else f := 0 fi; if f = 1 then print 7 else print 8 fi",
        "print 7",
        "print 8",
    ),
    // A division that is dropped where its divisor may be 0.
    slip("branch", "if d >= 0 then if d > -5 then q := a / d fi fi; print 1", "q := a / d", "skip"),
    // A store that is passed although it may hit the cell.
    slip("gvn", "m[i] := a; m[i + 1] := b; print m[i]; m[j] := c; print m[i]", "print m[i]", "print a"),
    // A test that is replaced although its products wrap.
    slip(
        "sr",
        "i := 0; while i < 3 do print i * 4611686018427387904; i := i + 1 od",
        "i < 3",
        "u < -4611686018427387904",
    ),
    slip("sr", "i := 0; while i < 3 do print i * 4; i := i + 1 od", "u < 12", "u < 13"),
    // A local that keeps its value from the call before, and arguments that are set one by one.
    slip(
        "inline",
        "fun f(val v) is var t; t := t + v; return t end; t_1 := 0; while i < 3 do x := f(i); print x; i := i + 1 od",
        "t_2 := 0",
        "skip",
    ),
    slip(
        "tail",
        "fun f(val a, b) is if a <= 0 then return b fi; return f(b - 1, a) end; print f(x, y)",
        "b := a",
        "b := u",
    ),
];

fn spoil(program: &mut Program, _: &mut Remarks) -> bool {
    let is_own = |slip: &&Slip| Program::from_text(slip.source).unwrap().to_string() == program.to_string();
    let Some(Slip { pipeline, edit: [right, wrong], .. }) = SLIPS.iter().find(is_own) else { return false };
    let before = program.clone();
    assert!(pipeline.parse::<Pipeline>().unwrap().run(program).unwrap());
    assert!(prove(&before, program).is_ok(), "not proved:\n{program}");
    assert!(program.to_string().contains(right), "no `{right}` in\n{program}");
    *program = Program::from_text(&program.to_string().replace(right, wrong)).unwrap();
    true
}

#[test]
fn verify_refutes_each_slip_and_proves_the_real_pass() {
    const SPOILING: &[Pass] = &[Pass::new("spoil", "", spoil)];
    for Slip { source, .. } in SLIPS {
        let (mut setup, mut job) = (Setup::default(), Optimize::default());
        setup.passes = SPOILING;
        (job.plan, job.reports.verify) = (Plan::parse("spoil", &setup).unwrap(), true);
        let outcome =
            answer(Request::Optimize(Source::new("slip", *source), job), &setup, &mut Transcript::default());
        assert!(outcome.is_err_and(|failure| failure.is_miscompile), "{source}");
    }
}
