//! This binary against that of the last release, also on real programs: Bril's benchmarks.
//!
//! `WHILEC_RELEASE` is the other binary, and `WHILEC_FOLDER` has the benchmarks with their `.prof` files.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, fs};

use walkdir::WalkDir;
use whilec_transform::ALL_PASSES;

use crate::{program, row, run, time, write};

/// What `full` stood for in the release.
const FULL_OF_RELEASE: &str = "branch,const,fix(cp,fve),hoist,sink,tail,rotate,clean,inline,branch,const,gvn,fix(cp,fve),\
coalesce,sr,rotate,clean,branch,algebra,lcm,fix(const,gvn,cp,fve),licm,cse,fix(coalesce),dce,clean";
const PASSES_OF_RELEASE: usize = 18;
const LONG_RUN: u64 = 500_000;

pub fn against_release() {
    let Ok(release) = env::var("WHILEC_RELEASE") else {
        return eprintln!("NOT RUN: the rows against the release, since WHILEC_RELEASE names no binary");
    };
    let both = |arguments: &str| [&release, "whilec"].map(|binary| format!("{binary} {arguments}"));
    let timed = |arguments: &str| time(both(arguments).map(|line| vec![line]));
    row(
        "dense 10,000, the release's `full`",
        timed(&format!("-p {FULL_OF_RELEASE} {}", program("dense", 10_000))),
    );
    row("dense 100,000, `cse,cp,dce`", timed(&format!("-p cse,cp,dce {}", program("dense", 100_000))));
    procedures_and_a_chain();

    let files = benchmarks();
    if files.is_empty() {
        return eprintln!("NOT RUN: the rows on Bril's benchmarks, since WHILEC_FOLDER has none");
    }
    let on_each = |arguments: &str, files: &[&PathBuf]| -> Vec<[f64; 2]> {
        files.iter().map(|file| timed(&format!("{arguments} {}", file.display()))).collect()
    };
    let (all, long): (Vec<_>, Vec<_>) =
        (files.iter().collect(), files.iter().filter(|file| steps(file) > LONG_RUN).collect());
    row(
        &format!("`run` on the {} benchmarks of over 500,000 steps, in all", long.len()),
        total(&on_each("run", &long)),
    );

    let verify = format!("-p {FULL_OF_RELEASE} --verify");
    let proofs = on_each(&verify, &all);
    let proved = [0, 1].map(|side| {
        let count = |file: &PathBuf| proved(&both(&format!("{verify} {}", file.display()))[side]);
        files.iter().map(count).sum::<usize>()
    });
    let what = format!(
        "`--verify` of the release's `full` on {} benchmarks ({} and {} proved)",
        all.len(),
        proved[0],
        proved[1]
    );
    row(&format!("{what}, in all"), total(&proofs));
    row("The same, the median", quantile(&proofs, 0.5));
    row("The same, the slowest", quantile(&proofs, 1.0));

    let passes: Vec<&str> = ALL_PASSES[..PASSES_OF_RELEASE].iter().map(|pass| pass.name()).collect();
    let every_third: Vec<&PathBuf> = files.iter().step_by(3).collect();
    let searches = on_each(&format!("explore --by steps -p {}", passes.join(",")), &every_third);
    row("The search among 18 passes by steps on every third benchmark, the median", quantile(&searches, 0.5));
    row("The same, in all", total(&searches));
}

/// `fix(dce)` takes a round for each link of the chain, and has nothing to do in the procedures.
fn procedures_and_a_chain() {
    let procedure = |index| {
        format!("proc p{index}(val a) is while a > 0 do print a; a := a - 1 od end;\ncall p{index}(k);\n")
    };
    let procedures: String = (0..300).map(procedure).collect();
    let chain: String = (0..2000).map(|index| format!("v{} := v{index} + 1;\n", index + 1)).collect();
    let command =
        |name: &str, text: String| format!("whilec -p fix(dce) {}", write(name.into(), text + "print k"));
    let whole = vec![command("whole.while", procedures.clone() + &chain)];
    let halves = vec![command("procedures.while", procedures), command("dead-chain.while", chain)];
    row(
        "`fix(dce)` on 300 procedures and a dead chain of 2,000: together, apart (both this binary)",
        time([whole, halves]),
    );
}

fn benchmarks() -> Vec<PathBuf> {
    let Ok(Ok(folder)) = env::var("WHILEC_FOLDER").map(fs::canonicalize) else { return Vec::new() };
    let files = WalkDir::new(folder).sort_by_file_name().into_iter().flatten().map(|entry| entry.into_path());
    files.filter(|file| file.extension().is_some_and(|ending| ending == "bril") && steps(file) > 0).collect()
}

/// The count in the profile of `file`, or 0 if it has none.
fn steps(file: &Path) -> u64 {
    let profile = fs::read_to_string(file.with_extension("prof")).unwrap_or_default();
    profile.split_whitespace().last().and_then(|count| count.parse().ok()).unwrap_or(0)
}

fn proved(command: &str) -> usize {
    let [_, report] = run(command, Stdio::null());
    let count =
        report.lines().find_map(|line| line.strip_prefix("verify: ")?.split_once(" proved")?.0.parse().ok());
    count.expect("--verify ends with its counts")
}

fn total(times: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|side| times.iter().map(|pair| pair[side]).sum())
}

fn quantile(times: &[[f64; 2]], share: f64) -> [f64; 2] {
    [0, 1].map(|side| {
        let mut sorted: Vec<f64> = times.iter().map(|pair| pair[side]).collect();
        sorted.sort_by(f64::total_cmp);
        sorted[((sorted.len() - 1) as f64 * share) as usize]
    })
}
