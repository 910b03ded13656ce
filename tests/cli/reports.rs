//! The reports of `explore --report`, held to what `compare` says of the same pipelines.

use serde_json::Value;

use crate::{Folder, whilec};

const REPORTS: [(&str, &str); 4] =
    [("sample", "orders"), ("pairs", "pairs"), ("lengths", "lengths"), ("frontier", "frontier")];

fn entries(report: &str, options: &str) -> Vec<Value> {
    let (_, field) = REPORTS.into_iter().find(|(name, _)| *name == report).unwrap();
    let found = whilec(&format!("explore samples/bril --report {report} {options} --format json")).json();
    found[field].as_array().unwrap().clone()
}

fn compared(pipelines: impl IntoIterator<Item = impl AsRef<str>>) -> Value {
    let words: String = pipelines.into_iter().map(|pipeline| format!(" '{}'", pipeline.as_ref())).collect();
    whilec(&format!("compare samples/bril{words} --format json")).json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Each entry has in `field` what `compare` gives as the mean of `cost`.
fn assert_means(entries: &[Value], field: &str, cost: &str) {
    let means = &compared(entries.iter().map(|entry| entry["pipeline"].as_str().unwrap()))["means"];
    for (place, entry) in entries.iter().enumerate() {
        assert!((number(&entry[field]) - number(&means[place][cost])).abs() < 1e-9, "{entry}");
    }
}

#[test]
fn a_sample_has_permutations_with_their_true_costs() {
    let orders = entries("sample", "-p all --by steps --orders 6 --repeat 2 --seed 5");
    assert_eq!(orders.len(), 6);
    assert_means(&orders, "cost", "steps");
    for order in &orders {
        let passes = Vec::from_iter(order["pipeline"].as_str().unwrap().split(','));
        let (first, second) = passes.split_at(whilec_transform::ALL_PASSES.len());
        assert!(
            first == second && whilec_transform::ALL_PASSES.iter().all(|pass| first.contains(&pass.name()))
        );
    }
    assert_ne!(orders, entries("sample", "-p all --by steps --orders 6 --repeat 2 --seed 6"));
}

#[test]
fn pairs_are_counted_in_programs() {
    let pairs = entries("pairs", "-p cse,cp,dce,inline --by steps");
    assert_eq!(pairs.len(), 6);
    for pair in &pairs {
        let [a, b] = ["a", "b"].map(|field| pair[field].as_str().unwrap());
        let mut counts = [0; 4];
        for name in ["heron", "histogram", "squares"] {
            let both =
                whilec(&format!("compare samples/bril/{name}.bril {a},{b} {b},{a} --format json")).json();
            let [ab, ba] = [0, 1].map(|side| &both["results"][side]);
            let kind = match number(&ab["steps"]) - number(&ba["steps"]) {
                _ if ab["same_as"][0].is_string() => 0,
                ..0.0 => 1,
                0.0 => 3,
                _ => 2,
            };
            counts[kind] += 1;
        }
        assert_eq!(
            ["same", "ab_wins", "ba_wins", "ties"].map(|field| pair[field].as_u64().unwrap()),
            counts,
            "{pair}"
        );
    }
}

#[test]
fn no_pipeline_of_a_length_beats_one_that_is_called_optimal() {
    let passes = ["cse", "cp", "const", "dce"];
    let lengths = entries("lengths", &format!("-p {} --by steps", passes.join(",")));
    assert_means(&lengths, "cost", "steps");
    let mut orders = vec!["none".to_string()];
    for (length, entry) in (1..=3).zip(&lengths) {
        orders = orders.iter().flat_map(|order| passes.map(|pass| format!("{order},{pass}"))).collect();
        let means = compared(&orders)["means"].take();
        let least = means.as_array().unwrap().iter().map(|mean| number(&mean["steps"])).fold(1.0, f64::min);
        assert!(
            entry["length"] == length
                && entry["optimal"] == true
                && (number(&entry["cost"]) - least).abs() < 1e-9,
            "{entry}"
        );
    }
    assert_eq!(lengths.len(), 4);
}

#[test]
fn long_pipelines_come_close_to_full() {
    let found =
        whilec("explore samples/bril/squares.bril --report lengths -p all --by steps --format json").json();
    let full = found["named"].as_array().unwrap().iter().find(|named| named["pipeline"] == "full").unwrap();
    let lengths = found["lengths"].as_array().unwrap();
    assert!(lengths.is_sorted_by(|shorter, longer| number(&longer["cost"]) <= number(&shorter["cost"])));
    assert!(number(&lengths[lengths.len() - 1]["cost"]) <= number(&full["cost"]), "{found}");
}

#[test]
fn the_frontier_trades_size_for_steps() {
    let points = entries("frontier", "-p 'unroll,rotate,cp,const,fve,clean'");
    assert_means(&points, "size", "size");
    assert_means(&points, "steps", "steps");
    let trades = |first: &Value, next: &Value| {
        number(&first["size"]) < number(&next["size"]) && number(&first["steps"]) > number(&next["steps"])
    };
    assert!(points.len() >= 3 && points.is_sorted_by(trades), "{points:?}");
}

#[test]
fn a_report_is_the_same_on_any_threads_and_each_point_leads_to_its_row() {
    let folder = Folder::with([("<b>.while", "x := a + b; y := a + b; z := x; print y")]);
    for (report, _) in REPORTS {
        let command = |options: &str| format!("whilec explore '<b>.while' --report {report} {options}");
        let [one, three] =
            [1, 3].map(|threads| folder.run(&command(&format!("--threads {threads} --html p.html"))).ok());
        assert_eq!(one, three);
        let page = folder.read("p.html");
        let rows = Vec::from_iter(page.split("href=\"#").skip(1).map(|rest| rest.split('"').next().unwrap()));
        assert!(!rows.is_empty() && rows.iter().all(|row| page.contains(&format!("<tr id=\"{row}\""))));
        assert!(!page.contains("<b>") && !page.contains("NaN"));
        assert!(folder.run(&command("--format csv")).ok().lines().count() > 1);
        folder.run(&command("--format latex")).says(0, "\\begin{tabular}");
        folder.run(&command("--format dot")).says(2, "no --report");
    }
}

#[test]
fn a_report_leaves_out_a_bad_file_and_the_wrong_results_of_an_outside_pass() {
    let folder =
        Folder::with([("good.while", "x := a + b; y := x * 1; print y"), ("bad.while", "x := := 1")]);
    folder.run("whilec explore . --report pairs").says(1, "on 1 program").says(1, "bad.while");
    folder.run("whilec explore bad.while --report sample").says(1, "error");
    let outside = r"--external 'one=sed s/\ [*]\ 1//' --external 'wrong=sed s/\ +\ b//' -p one,wrong,cp";
    let run = folder.run(&format!("whilec explore good.while {outside} --report lengths --format json"));
    assert_eq!(run.json()["lengths"][1]["pipeline"], "one,cp");
    run.says(0, "wrong gives a result whose measured runs differ");
    for (options, words) in [
        ("--orders 5", "for --report sample"),
        ("--report sample --orders 0", "invalid value"),
        ("--report pairs -p cse", "too few passes"),
        ("--report lengths -p none", "too few passes"),
        ("--report frontier --limit size=3", "for the search"),
        ("--report groups -p all", "at most 9 passes"),
    ] {
        folder.run(&format!("whilec explore good.while {options}")).says(2, words);
    }
}

#[test]
fn each_order_of_a_group_gives_its_program() {
    let command = "explore samples/combining.while -p cse,cp,dce";
    let groups = whilec(&format!("{command} --report groups --format json")).json()["groups"].take();
    let mut count = 0;
    for group in groups.as_array().unwrap() {
        for order in group["orders"].as_array().unwrap() {
            let result = whilec(&format!("samples/combining.while --no-labels -p {order}")).ok();
            assert_eq!(group["program"], result);
            count += 1;
        }
    }
    assert_eq!(count, 6);
    whilec(&format!("{command} --format markdown")).says(0, "| 2 | cse,cp,dce<br>cse,dce,cp | 9 |");
    whilec(&format!("{command} --format latex")).says(0, "dce,cp,cse");
    whilec("explore samples/bril --report groups").says(2, "one file");
}
