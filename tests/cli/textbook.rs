//! The results and tables of the lecture that `samples/README.md` credits.

use std::collections::BTreeSet;

use crate::{read, rows, whilec, without_spaces};

#[test]
fn the_passes_give_the_results_of_the_lecture() {
    for row in rows(&read("tests/textbook/expected.tsv")) {
        let [file, passes, expected] = row[..] else { panic!("{row:?}") };
        let labels = if expected.contains('^') { "" } else { "--no-labels" };
        let result = whilec(&format!("--passes {passes} {labels} samples/{file}")).ok();
        assert_eq!(without_spaces(&result), without_spaces(expected), "{passes} on {file}");
    }
}

#[test]
fn every_solver_gives_the_tables_of_the_lecture() {
    for row in rows(&read("tests/textbook/tables.tsv")) {
        let [file, analysis, label, ref sets @ ..] = row[..] else { panic!("{row:?}") };
        for solver in ["worklist", "round-robin", "mop"] {
            let table =
                whilec(&format!("analyze {analysis} samples/{file} --solver {solver} --format json")).json();
            let found = table["rows"].as_array().unwrap().iter().find(|row| row["label"] == label).unwrap();
            for (index, column) in ["entry", "exit", "kill", "gen"].into_iter().enumerate() {
                let elements = found[column].as_array().unwrap().iter();
                let actual: BTreeSet<String> =
                    elements.map(|text| without_spaces(text.as_str().unwrap())).collect();
                let expected = sets[index].split_terminator(',').map(String::from).collect();
                assert_eq!(actual, expected, "{column} of {label} in {analysis} on {file}, by {solver}");
            }
        }
    }
}
