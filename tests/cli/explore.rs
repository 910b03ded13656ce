//! `whilec explore`.

use serde_json::Value;
use whilec_verify::generate::{Workload, workload};

use crate::{Folder, whilec};

#[test]
fn on_the_lectures_example_dce_alone_beats_the_lectures_order() {
    let space = whilec("explore samples/combining.while --passes cse,cp,dce,hoist,fve --format json").json();
    let programs = space["programs"].as_array().unwrap();
    assert_eq!(space["closed"], true);
    assert_eq!((programs.len(), programs.iter().filter(|program| program["final"] == true).count()), (6, 2));
    assert_eq!((&space["best"]["pipeline"], &space["best"]["size"]), (&"dce".into(), &8.into()));

    let results = whilec("compare samples/combining.while dce cse,cp,dce --set a=2,b=3 --format json").json();
    let cost = |side: usize, name: &str| results["results"][side][name].as_u64().unwrap();
    assert_eq!([cost(0, "size"), cost(1, "size")], [8, 9]);
    assert_eq!(cost(0, "ops"), cost(1, "ops") + 1);
}

#[test]
fn a_search_that_is_cut_off_says_so_and_is_the_same_on_any_number_of_threads() {
    let folder = Folder::with([("p.while", &*workload(Workload::Dense, 150, 1))]);
    let [one, three] = [1, 3].map(|threads| {
        folder.run(&format!("whilec explore p.while --max-programs 40 --threads {threads}")).ok()
    });
    assert_eq!(one, three);
    assert!(one.contains("Best found") && !one.contains("optimal over all orders"), "{one}");
}

#[test]
fn a_bad_file_among_several_does_not_stop_the_rest() {
    let folder = Folder::with([("a.while", "x := 1; print x"), ("b.while", "x :="), ("c.while", "print y")]);
    let run = folder.run("whilec explore . --format json").says(1, "b.while");
    let objects: Vec<Value> = run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let sizes: Vec<u64> = objects.iter().filter_map(|object| object["best"]["size"].as_u64()).collect();
    assert_eq!(sizes, [1, 1]);
    folder.run("whilec explore . --format csv").says(1, "c.while,");
}

/// The steps that `pipeline` leaves of `file`.
fn steps(folder: &Folder, file: &str, pipeline: &str) -> u64 {
    let results = folder.run(&format!("whilec compare {file} none '{pipeline}' --format json")).json();
    results["results"][1]["steps"].as_u64().unwrap()
}

#[test]
fn among_all_passes_the_best_is_no_worse_than_full_and_each_of_its_passes_counts() {
    let folder = Folder::with([("p.bril", &*crate::read("samples/bril/histogram.bril"))]);
    let [one, three] = [1, 3].map(|threads| {
        folder
            .run(&format!("whilec explore p.bril --passes all --by steps --format json --threads {threads}"))
            .json()
    });
    assert_eq!((&one, &one["closed"]), (&three, &false.into()));
    let (order, least) = (one["best"]["pipeline"].as_str().unwrap(), one["best"]["steps"].as_u64().unwrap());
    assert!(least == steps(&folder, "p.bril", order) && least <= steps(&folder, "p.bril", "full"));
    let passes: Vec<&str> = order.split(',').collect();
    for left_out in 0..passes.len() {
        let rest = [&passes[..left_out], &passes[left_out + 1..]].concat().join(",");
        let results = folder.run(&format!("whilec compare p.bril {order} {rest} --format json")).json();
        let key = |side: usize| ["steps", "size", "ops"].map(|name| results["results"][side][name].as_u64());
        assert!(key(0) < key(1), "{rest} is as good as {order}");
    }
}

#[test]
fn a_tiny_loop_does_not_keep_the_search_on_its_unrolled_copies() {
    let folder = Folder::with([("p.while", "while z > a do x := x + 1 od")]);
    let text = folder.run("whilec explore p.while --passes all --format json").ok();
    let space: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(space["best"]["pipeline"], "fve");
    assert!(space["programs"].as_array().unwrap().len() < 10_000);
}

#[test]
fn a_small_space_of_all_passes_closes() {
    let folder = Folder::with([("p.while", "x := a + b; y := b + a; print x * y")]);
    folder.run("whilec explore p.while --passes all").says(0, "optimal over all orders");
}

#[test]
fn a_folder_gives_one_pipeline_and_what_each_pass_is_worth() {
    let folder = Folder::with([
        ("a.while", &*crate::read("samples/invariant.while")),
        ("b.while", "fun f(val v) is return v * v end; print f(3)"),
    ]);
    let report = folder.run("whilec explore . --passes all --by steps --max-programs 200").ok();
    let line = report.lines().find_map(|line| line.strip_prefix("Best single pipeline found over 2 files: "));
    let single = line.unwrap_or_else(|| panic!("{report}"));
    let product = |pipeline| steps(&folder, "a.while", pipeline) * steps(&folder, "b.while", pipeline);
    assert!(product(single) <= product("full"));
    let (losses, enablings) = report.split_once("left out").unwrap().1.split_once("gives work").unwrap();
    assert!(losses.contains("inline"), "{report}");
    assert!(
        enablings.lines().any(|line| line.split_whitespace().skip(1).eq(["inline", "const"])),
        "{report}"
    );
}

#[test]
fn a_skip_that_holds_a_pass_back_is_no_reason_to_stop() {
    let flag =
        format!("if a > 5 then f := 1 else f := 0 fi; {} if f = 1 then print a fi", "skip; ".repeat(9));
    let report =
        Folder::with([]).feed("whilec explore - --passes all", &flag).says(0, "optimal over all orders").out;
    assert!(report.lines().nth(1).unwrap().contains("(size 2,") && !report.contains("better"), "{report}");
}

#[test]
fn a_search_that_has_stopped_does_not_say_that_there_is_nothing() {
    let report = whilec("explore samples/quicksort.tac --passes all --max-programs 2 --live-out a").ok();
    assert!(report.contains("changes\n  none found before the search stopped\n"), "{report}");
}
