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

/// Only `p` can become a variable, since the length of `q` is no constant.
const BLOCKS: &str = "@main(a: int) { one: int = const 1; p: ptr<int> = alloc one; q: ptr<int> = alloc a; store p a; \
    store q one; x: int = load p; print x; free p; free q; }";
const BLOCKS_AGAIN: &str = "@main(a: int) { one: int = const 1; q: ptr<int> = alloc a; p: ptr<int> = alloc one; \
    store p a; x: int = load p; print x; free q; free p; }";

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
    // Trips that are made K at a time: one too many, and with a limit that wraps.
    slip("unroll", "read n; i := 0; while i < n do print i; i := i + 1 od", "n - 3", "n - 2"),
    slip(
        "unroll",
        "read m; j := 0; while j < m do print j; j := j + 1 od",
        "m > -4611686018427387904",
        "true",
    ),
    // A loop that is spelled out with a trip too few, and a way out that lacks a renamed value.
    slip(
        "unroll",
        "i := 0; s := a; while i < 3 do s := s * s; i := i + 1 od; print s",
        "s := a;\ns := s * s",
        "s := a",
    ),
    slip("unroll", "while b != 0 do t := a % b; a := b; b := t od; print a", "a := a_1", "skip"),
    // The two loops of a test, the wrong way round.
    slip(
        "unswitch",
        "read p; while i < 3 do if p > 0 then print 1 else print 2 fi; i := i + 1 od",
        "p > 0",
        "p <= 0",
    ),
    // A variable that steps from the wrong start, and a test that is shifted by the wrong amount.
    slip("iv", "read k; i := 0; while i < 9 do print i * k + 1; print i; i := i + 1 od", "1 - k", "1"),
    slip("iv", "i := 0; j := 5; while i < 9 do print j; i := i + 1; j := j + 2 od", "j < 23", "j < 21"),
    // A loop that is deleted although it may never end.
    slip(
        "iv",
        "read n; while i < n do i := i + 1 od; while n = 3 do skip od; print 1",
        "while n = 3 do\n  skip\nod;",
        "",
    ),
    // A value that is known on one arm only.
    slip("vrp", "if x = 5 then print x + y fi; print x * 2", "x * 2", "10"),
    // A store that is dropped although a load may see it.
    slip("dse", "m[i] := a; m[i] := b; m[j] := c; print m[k]", "m[i] := b;", ""),
    // A cell that is not stored back, and one that is kept in a variable although another store may hit it.
    slip(
        "promote",
        "read k; i := 0; while i < 9 do m[k] := m[k] + i; i := i + 1 od; print m[j]",
        "m[k] := u;",
        "",
    ),
    slip(
        "promote",
        "read k; i := 0; while i < 3 do m[k] := m[k] + 1; m[k + 1] := m[k + 1] * 2; i := i + 1 od; print m[k] + m[j]",
        "u1 := k + 1",
        "u1 := k",
    ),
    // A block of Bril that has become variables, with a value lost, and with another block no longer freed.
    slip("promote", BLOCKS, "p_1: int = id a", "p_1: int = id one"),
    slip("promote", BLOCKS_AGAIN, "free q;", ""),
    // An accumulator that starts wrong, and one that is left out of the result.
    slip(
        "accumulate",
        "fun f(val n) is if n <= 0 then return 2 fi; return n * f(n - 1) end; print f(a % 9)",
        "u := 1",
        "u := 0",
    ),
    slip(
        "accumulate",
        "fun g(val n) is if n <= 0 then return 2 fi; return n + g(n - 1) end; print g(a % 9)",
        "u + 2",
        "2",
    ),
    // A parameter that has become the wrong constant.
    slip(
        "specialize",
        "proc p(val n, k, w) is if n > 0 then print k; call p(n - 1, k, w) fi end; call p(a % 4, 7, b)",
        "k := 7",
        "k := 8",
    ),
    // A recursive callee whose copy has another test.
    slip(
        "inline(20)",
        "fun f(val n) is if n < 2 then return n fi; return f(n - 1) - f(n - 2) end; print f(a % 9)",
        "n_2 < 2",
        "n_2 < 3",
    ),
];

fn spoil(program: &mut Program, _: &mut Remarks) -> bool {
    // Bril's `@main` has the text of its whole program, which is what some passes need.
    if program.signature().is_some() {
        return false;
    }
    let is_own = |slip: &&Slip| Program::from_text(slip.source).unwrap().to_string() == program.to_string();
    let Some(Slip { pipeline, edit: [right, wrong], .. }) = SLIPS.iter().find(is_own) else { return false };
    let before = program.clone();
    assert!(pipeline.parse::<Pipeline>().unwrap().run(program).unwrap(), "{pipeline} leaves\n{program}");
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
