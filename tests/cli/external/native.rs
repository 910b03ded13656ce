//! `--emit c` and `--emit llvm` give programs that do what `whilec run` does with no pass.

use rayon::prelude::*;
use whilec_frontend::Program;
use whilec_verify::generate::{calling, tangled, tricky, typed};
use whilec_verify::{Behaviour, Ending, Inputs};

use crate::{Folder, Run, WHILEC, files, read};

const STRICT: &str = "-std=c99 -Wall -Wextra -Werror";

/// The commands that make `native` from `p.c` or `p.ll`.
fn builds() -> [Vec<String>; 7] {
    let from_c = |compiler: &str| vec![format!("{compiler} {STRICT} p.c -o native")];
    let llc =
        |level: u8, file: &str| format!("llc-19 -O{level} -relocation-model=pic -filetype=obj {file} -o p.o");
    let link = || "gcc p.o -o native".to_string();
    [
        from_c("gcc -O0 -fsanitize=undefined -fno-sanitize-recover=all"),
        from_c("gcc -O2"),
        from_c("clang-19 -O0"),
        from_c("clang-19 -O2"),
        vec![llc(0, "p.ll"), link()],
        vec!["opt-19 -O2 p.ll -o p.bc".into(), llc(2, "p.bc"), link()],
        vec!["clang-19 -O2 -Wno-override-module p.ll -o native".into()],
    ]
}

const AWKWARD: &str = r#"
    int := main + 1; printf := int * größe; read errno; exit := errno / _; r0 := L1;
    print "100% %s %n \"q\" \\ ??/ */ é\t;\n"; print printf - exit; print -errno; print errno % _
"#;

fn translated(source: &str, passes: &str) -> Folder {
    let folder = Folder::with([("p.while", source)]);
    folder.run(&format!("whilec -p {passes} p.while --emit c -o p.c")).ok();
    folder.run(&format!("whilec -p {passes} p.while --emit llvm -o p.ll")).ok();
    folder
}

/// Runs `script` in a shell, with `$run` for the interpreter and then for the native program.
fn run_both(folder: &Folder, script: &str, settings: &[String]) -> [Run; 2] {
    let settings: Vec<String> = settings.iter().map(|setting| format!("'{setting}'")).collect();
    let set: String = settings.iter().map(|setting| format!(" --set {setting}")).collect();
    [format!("{WHILEC} run p.while{set}"), format!("./native {}", settings.join(" "))].map(|run| {
        let script = script.replace("$run", &run);
        folder.run(&format!("bash -o pipefail -c {}", shlex::try_quote(&script).unwrap()))
    })
}

/// Which of the run-time errors a run has met.
fn error_of(run: &Run) -> Option<&'static str> {
    let causes = [
        "by zero",
        "out of range",
        "not defined",
        "too many cells",
        "too deeply",
        "does not hold",
        "has ended",
        "expects an integer",
        "cannot write",
        "cannot read",
        "the input ",
    ];
    causes.into_iter().find(|cause| run.err.contains(cause))
}

#[track_caller]
fn assert_alike([expected, actual]: &[Run; 2], case: &str) {
    let seen = |run: &Run| (run.status, run.out.clone(), error_of(run));
    assert_eq!(seen(actual), seen(expected), "{case}\n{}", actual.err);
}

/// Compares one build of `source` with the interpreter. Returns how often.
fn compare_build(source: &str, passes: &str, build: &[String]) -> usize {
    let folder = translated(source, passes);
    build.iter().for_each(|command| _ = folder.run(command).ok());
    let program = Program::from_text(source).unwrap();
    let pools: [&[i64]; 3] = [&[-2, -1, 0, 1, 2], &[1, 2, 3, 5, 8], &[i64::MIN, i64::MAX, -1, 0, 1]];
    let mut compared = 0;
    for seed in 0..9 {
        let inputs = Inputs::drawn(seed, pools[seed as usize % pools.len()]);
        let behaviour = Behaviour::of(&program, &inputs, 1000);
        // A pass may do without an input, and may meet another error first.
        let is_promised = passes == "none" || (behaviour.ending == Ending::Normal && seed != 6);
        if matches!(behaviour.ending, Ending::Never | Ending::CutShort) || !is_promised {
            continue;
        }
        let given = behaviour.inputs_used.iter();
        let mut settings: Vec<String> = given.map(|(name, value)| format!("{name}={value}")).collect();
        let mut reads: Vec<String> = behaviour.reads().iter().map(i64::to_string).collect();
        // The last runs lack an input, lack a number to read, and find a word instead.
        match seed {
            // Without a cell, the run would not fail but go another way, perhaps for ever.
            6 => drop(settings.pop_if(|setting| !setting.contains('['))),
            7 => drop(reads.pop()),
            8 => reads.insert(0, "1x".into()),
            _ => {}
        }
        let runs = run_both(&folder, &format!("$run <<< '{}'", reads.join(" ")), &settings);
        assert_alike(&runs, &format!("{build:?} after {passes}, on {settings:?} and {reads:?}:\n{source}"));
        compared += 1;
    }
    compared
}

#[test]
#[ignore = "needs gcc, clang-19 and llvm-19: run `just native`"]
fn native_programs_do_what_the_interpreter_does() {
    let written = [files("samples", "while"), files("samples", "tac")]
        .concat()
        .into_iter()
        .chain(files("tests/pitfalls", "while"))
        .map(read);
    let sources: Vec<String> = written
        .chain((0..60).flat_map(|seed| [tricky(seed, 25), tangled(seed, 20), calling(seed, 20)]))
        .collect();
    let builds = builds();
    let compare = |(index, source): (usize, &String)| {
        let build = |offset| &builds[(index + offset) % builds.len()];
        compare_build(source, "none", build(0)) + compare_build(source, "default", build(3))
    };
    let compared: usize = sources.par_iter().enumerate().map(compare).sum();
    println!("{compared} native runs of {} programs agree with the interpreter", sources.len());
    assert!(compared > 5 * sources.len());
}

#[test]
#[ignore = "needs gcc, clang-19 and llvm-19: run `just native`"]
fn native_bril_does_what_the_interpreter_does() {
    let builds = builds();
    let compare = |seed: usize| {
        let source = typed(seed as u64, 25);
        let folder = translated(&source, ["none", "default", "full"][seed % 3]);
        builds[seed % builds.len()].iter().for_each(|command| _ = folder.run(command).ok());
        let mut compared = 0;
        for arguments in ["2 3 true 0.1", "-1 0 false -1e21", "9223372036854775807 1 true 1e-11"] {
            let expected = folder.run(&format!("whilec run p.while --max-steps 100000 -- {arguments}"));
            if !expected.err.contains("steps") {
                let actual = folder.run(&format!("./native {arguments}"));
                assert_eq!(
                    (actual.status, actual.out),
                    (expected.status, expected.out),
                    "{arguments}:\n{source}"
                );
                compared += 1;
            }
        }
        compared
    };
    assert!((0..100).into_par_iter().map(compare).sum::<usize>() > 200);
}

#[test]
#[ignore = "needs gcc, clang-19 and llvm-19: run `just native`"]
fn every_compiler_takes_awkward_programs() {
    let long_sum = format!("print a{}", " + a".repeat(600));
    let long_test = format!("if a > 0{} then print 1 fi", " and a > 1 or false".repeat(200));
    let deep = format!("{}print a{}", "if a > 0 then ".repeat(300), " fi".repeat(300));
    builds().par_iter().for_each(|build| {
        for source in [
            AWKWARD,
            "skip",
            "print a + 1",
            "print 1 / z + q",
            "a[2] := a[-1]; b[0] := 1; a[-9] := 3",
            &long_sum,
            &long_test,
            &deep,
        ] {
            assert!(compare_build(source, "none", build) > 0);
        }
    });
}

#[test]
#[ignore = "needs gcc, clang-19 and llvm-19: run `just native`"]
fn native_programs_meet_bad_streams_as_the_interpreter_does() {
    let source = "print 1; read a; print a; while a = 9 do print \"again\" od; print a / z + q";
    let scripts = [
        ("echo 5 | $run > /dev/full", 2),
        ("echo 9 | $run > /dev/full", 2),
        ("echo 9 | $run | head -n 3", 0),
        ("$run < .", 2),
        ("echo 5 | $run", 1),
        (r"printf '5\0' | $run", 1),
        (r"printf '\0005' | $run", 1),
        (r"printf '\357\273\277+5\r\n' | $run", 1),
        ("printf '%063d' 5 | $run", 1),
        ("printf '%064d' 5 | $run", 1),
        ("echo - | $run", 1),
        ("echo 9223372036854775808 | $run", 1),
    ];
    builds().par_iter().for_each(|build| {
        let folder = translated(source, "none");
        build.iter().for_each(|command| _ = folder.run(command).ok());
        for (script, status) in scripts {
            let runs = run_both(&folder, script, &["z=0".into()]);
            assert_eq!(runs[0].status, status, "{script}");
            assert_alike(&runs, &format!("{build:?}: {script}"));
        }
    });
}

#[test]
#[ignore = "needs gcc, clang-19 and llvm-19: run `just native`"]
fn a_run_that_takes_ever_more_memory_is_stopped_within_2_gib() {
    let deep = "fun f(n) is if n = 0 then return 0 fi; return 1 + f(n - 1) end; print f(i)";
    let cases = [
        ("L: a[i] := 1; i := i + 1; goto L", "i=0", Some("too many cells")),
        (deep, "i=-1", Some("too deeply")),
        (deep, "i=1000000", None),
    ];
    for build in [&builds()[1], &builds()[6]] {
        for (source, setting, error) in cases {
            let folder = translated(source, "none");
            build.iter().for_each(|command| _ = folder.run(command).ok());
            let runs = run_both(&folder, "ulimit -v 2097152; $run", &[setting.into()]);
            assert_eq!(error_of(&runs[0]), error);
            assert_alike(&runs, &build[0]);
        }
    }
}
