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
