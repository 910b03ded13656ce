//! Textbook exercises in three-address code give their published answers.
//!
//! Each answer file in `tests/exercises/` names its source. Its program lies beside it, or in `samples/`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::{ROOT, files, read, whilec, without_spaces};

fn exercises() -> Vec<(PathBuf, Value)> {
    let exercise = |answers: PathBuf| {
        let beside = answers.with_extension("tac");
        let program = if beside.exists() {
            beside
        } else {
            Path::new(ROOT).join("samples").join(beside.file_name().unwrap())
        };
        (program, serde_json::from_str(&read(answers)).unwrap())
    };
    files("tests/exercises", "json").into_iter().map(exercise).collect()
}

fn analyze(program: &Path, args: &str) -> Value {
    whilec(&format!("analyze {args} --format json '{}'", program.display())).says(0, "").json()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

/// A drawn node with three successors takes two jumps here, and so two blocks: `B4` and `B4.2`.
fn drawn(name: &Value) -> Option<&str> {
    name.as_str()?.split('.').next()
}

#[test]
fn leaders_blocks_edges_and_dominators_are_as_published() {
    let mut checked = 0;
    for (program, answers) in exercises() {
        let table = analyze(&program, "dom --basic-blocks");
        let rows = table["rows"].as_array().unwrap();
        let numbers =
            |row: &Value| texts(&row["labels"]).map(|label| label.parse().unwrap()).collect::<Vec<u32>>();
        let mut edges = BTreeSet::new();
        for row in rows {
            let inner = |next: &&Value| !next.as_str().is_some_and(|name| name.contains('.'));
            let successors = row["successors"].as_array().unwrap().iter().filter(inner).filter_map(drawn);
            edges.extend(successors.map(|next| json!([drawn(&row["name"]), next]).to_string()));
        }
        let by_name = |value: &dyn Fn(&Value) -> Value| {
            let whole = rows.iter().filter(|row| drawn(&row["name"]) == row["name"].as_str());
            whole.map(|row| (row["name"].as_str().unwrap(), value(row))).collect::<Value>()
        };
        let found = json!({
            "leaders": rows.iter().map(|row| numbers(row)[0]).collect::<Value>(),
            "blocks": by_name(&|row| json!([numbers(row).first(), numbers(row).last()])),
            "dominators": by_name(&|row| texts(&row["exit"]).filter(|name| !name.contains('.')).collect()),
        });
        for (field, value) in
            found.as_object().unwrap().iter().filter(|(field, _)| answers.get(field).is_some())
        {
            assert_eq!(value, &answers[field], "{field} of {}", program.display());
            checked += 1;
        }
        if let Some(published) = answers["edges"].as_array() {
            assert_eq!(edges, published.iter().map(Value::to_string).collect(), "{}", program.display());
            checked += 1;
        }
    }
    assert!(checked >= 15, "{checked}");
}

#[test]
fn sets_and_rounds_are_as_published() {
    let mut checked = 0;
    for (program, answers) in exercises() {
        for (field, args) in [("reaching", "rd --start empty"), ("available", "ae"), ("live", "lv")] {
            let Some(published) = answers.get(field) else { continue };
            let table =
                analyze(&program, &format!("{args} --basic-blocks --bits --solver round-robin --trace"));
            // A definition is written `(x,d5)` here, and `d5` there.
            let elements = |set: &Value| {
                texts(set)
                    .map(|text| without_spaces(text.rsplit(',').next().unwrap().trim_end_matches(')')))
                    .collect::<BTreeSet<String>>()
            };
            let theirs = |set: &Value| -> BTreeSet<String> {
                let Some(bits) = set.as_str() else { return texts(set).map(String::from).collect() };
                texts(&published["bits"])
                    .zip(bits.chars())
                    .filter(|&(_, bit)| bit == '1')
                    .map(|(text, _)| text.into())
                    .collect()
            };
            let steps = table["trace"]["steps"].as_array().unwrap();
            let (rows, first_round) = (
                &table["rows"].as_array().unwrap()[..],
                &steps[..steps.partition_point(|step| step["round"] == 1)],
            );
            for (name, rows, side) in [
                ("in", rows, "entry"),
                ("out", rows, "exit"),
                ("gen", rows, "gen"),
                ("kill", rows, "kill"),
                ("in_after_pass_1", first_round, "entry"),
                ("out_after_pass_1", first_round, "exit"),
            ] {
                let Some(sets) = published[name].as_object() else { continue };
                let expected: BTreeMap<&str, _> =
                    sets.iter().map(|(block, set)| (block.as_str(), theirs(set))).collect();
                let found: BTreeMap<&str, _> =
                    rows.iter().map(|row| (row["name"].as_str().unwrap(), elements(&row[side]))).collect();
                assert_eq!(found, expected, "{name} of {}", program.display());
                checked += 1;
            }
            assert_eq!(steps.last().unwrap()["round"], published["passes"], "{}", program.display());
            if field == "reaching" {
                assert_eq!(table["rows"][1]["bits"]["exit"], published["out"]["B2"]);
            }
        }
        if let Some(published) = answers.get("live_out_per_statement") {
            let table = analyze(&program, "lv");
            assert_eq!(
                &table["rows"].as_array().unwrap().iter().map(|row| row["exit"].clone()).collect::<Value>(),
                published
            );
            checked += 1;
        }
    }
    assert!(checked >= 16, "{checked}");
}

#[test]
fn every_pass_on_every_exercise_is_proved() {
    for (program, _) in exercises() {
        whilec(&format!("--verify --live-out all --emit tac '{}'", program.display()))
            .says(0, " 0 unknown")
            .says(0, "code is proved");
    }
}

#[test]
fn quicksort_loses_its_repeated_products() {
    let result = whilec("--passes cse,cp,dce --live-out a samples/quicksort.tac").ok();
    assert_eq!(
        ["4 * i", "4 * j", "4 * n"].map(|product| result.matches(product).count()),
        [1, 1, 1],
        "{result}"
    );
}

/// Whether a column of a row has the expression.
type Has<'a> = &'a dyn Fn(&str) -> bool;

#[test]
fn flow_sets_trees_loops_and_lazy_code_motion_are_as_published() {
    let mut checked = 0;
    for (program, answers) in exercises() {
        let whole = |names: &Value| texts(names).filter(|name| !name.contains('.')).collect::<Value>();
        let rows = |args| analyze(&program, args)["rows"].as_array().unwrap().clone();
        let mut found = json!({});
        if answers.get("leaders").is_some() {
            let flow = analyze(&program, "flow");
            found["leaders"] = texts(&flow["leaders"]).map(|label| label.parse::<u32>().unwrap()).collect();
        }
        if answers.get("idom").is_some() {
            for row in rows("domtree --basic-blocks")
                .iter()
                .filter(|row| drawn(&row["name"]) == row["name"].as_str())
            {
                drawn(&row["idom"])
                    .into_iter()
                    .for_each(|idom| found["idom"][row["name"].as_str().unwrap()] = idom.into());
            }
            for found_loop in analyze(&program, "loops --basic-blocks")["loops"].as_array().unwrap() {
                let [tail, head] = [0, 1].map(|end| drawn(&found_loop["back_edge"][end]).unwrap());
                found["natural_loops"][format!("{tail}>{head}")] = whole(&found_loop["body"]);
            }
        }
        if answers.get("lcm").is_some() {
            let rows = rows("lcm --basic-blocks");
            let blocks = |is_meant: fn(Has<'_>) -> bool| {
                let meant = rows.iter().filter(|row| is_meant(&|column| row[column] == json!(["b + c"])));
                meant.map(|row| row["name"].clone()).collect::<Value>()
            };
            found["lcm"] = json!({
                "expression": "b+c",
                "anticipated_in": blocks(|has| has("anticipated")),
                "not_available_in": blocks(|has| !has("available")),
                "earliest": blocks(|has| has("earliest")),
                "postponable_in_or_out": blocks(|has| has("postponable") || has("postponable_out")),
                "latest": blocks(|has| has("latest")),
                "latest_and_used_out": blocks(|has| has("insert")),
            });
        }
        for (field, value) in found.as_object().unwrap() {
            assert_eq!(value, &answers[field], "{field} of {}", program.display());
            checked += 1;
        }
    }
    assert!(checked >= 6, "{checked}");
}
