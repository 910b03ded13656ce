//! `--emit c` and `--emit llvm` give programs that do what `whilec run` does.

use rayon::prelude::*;
use whilec_frontend::Program;
use whilec_verify::generate::tricky;
use whilec_verify::{Behaviour, Ending, Inputs};

use crate::{Folder, files, read};

const BUILDS: [&str; 3] = [
    "gcc -std=c11 -Wall -Wextra -Werror -O1 -fsanitize=undefined -fno-sanitize-recover=all p.c -o from-c",
    "llc-19 -O2 -relocation-model=pic -filetype=obj p.ll -o p.o",
    "gcc p.o -o from-llvm",
];

const AWKWARD: &str = r#"
    int := main + 1; printf := int * größe; read errno; exit := errno / _;
    print "100% %s %n \"q\" \\ ??/ */ é\t;\n"; print printf - exit; print -errno; print errno % _
"#;

/// Builds `source` both ways, and compares each build with the interpreter. Returns how often.
fn compare_builds(source: &str, passes: &str) -> usize {
    let folder = Folder::with([("p.while", source)]);
    folder.run(&format!("whilec -p {passes} p.while --emit c -o p.c")).ok();
    folder.run(&format!("whilec -p {passes} p.while --emit llvm -o p.ll")).ok();
    BUILDS.into_iter().for_each(|build| _ = folder.run(build).ok());

    let program: Program = source.parse().unwrap();
    let pools: [&[i64]; 3] = [&[-2, -1, 0, 1, 2], &[1, 2, 3, 5, 8], &[i64::MIN, i64::MAX, -1, 0, 1]];
    let mut compared = 0;
    for seed in 0..9 {
        let inputs = Inputs::drawn(seed, pools[seed as usize % pools.len()]);
        let behaviour = Behaviour::of(&program, &inputs, 1000);
        if matches!(behaviour.ending, Ending::Never | Ending::CutShort) {
            continue;
        }
        let names = program.source_vars().map(|var| program.name(var));
        let mut settings: Vec<String> = names.map(|name| format!("{name}={}", inputs.value(name))).collect();
        let mut reads: Vec<String> = behaviour.reads().iter().map(i64::to_string).collect();
        // The last runs lack an input, lack a number to read, and find a word instead.
        match seed {
            6 => drop(settings.pop()),
            7 => drop(reads.pop()),
            8 => reads.insert(0, "1x".into()),
            _ => {}
        }
        let (stdin, set) = (reads.join("\n"), settings.iter().map(|setting| format!(" --set {setting}")));
        let expected =
            folder.feed(&format!("whilec run p.while -p {passes}{}", set.collect::<String>()), &stdin);
        for binary in ["from-c", "from-llvm"] {
            let actual =
                folder.feed(&format!("'{}' {}", folder.path(binary).display(), settings.join(" ")), &stdin);
            let case =
                format!("{binary} after {passes}, on {settings:?} and {reads:?}:\n{source}\n{}", actual.err);
            assert_eq!((actual.status, &actual.out), (expected.status, &expected.out), "{case}");
            assert!(!actual.err.contains("runtime error:"), "{case}");
            compared += 1;
        }
    }
    compared
}

#[test]
#[ignore = "needs gcc and llvm-19: run `just native`"]
fn native_programs_do_what_the_interpreter_does() {
    let written = files("samples", "while").into_iter().chain(files("tests/pitfalls", "while")).map(read);
    let generated = (0..120).map(|seed| tricky(seed, 25));
    let sources: Vec<String> = written.chain(generated).chain([AWKWARD.into(), "skip".into()]).collect();
    let both = |source: &String| compare_builds(source, "none") + compare_builds(source, "default");
    let compared: usize = sources.par_iter().map(both).sum();
    println!("{compared} native runs of {} programs agree with the interpreter", sources.len());
    assert!(compared > 10 * sources.len());
}
