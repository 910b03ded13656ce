//! `whilec verify`.

use serde_json::Value;

use crate::{Folder, whilec};

fn results(run: &crate::Run) -> Vec<Value> {
    run.json()["results"].as_array().expect("there is a list").clone()
}

#[test]
fn each_file_gets_its_verdict() {
    let folder =
        Folder::with([("a.while", "x := a; print x"), ("b.while", "print a"), ("c.while", "\nx := ;")]);
    let run = folder.run("whilec verify . --passes cp --format json");
    let rows = results(&run);
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["verdict"])), ["proved", "unchanged", "error"]);
    assert!(run.status == 1 && rows[2]["detail"].as_str().unwrap().starts_with("line 2: "), "{run:?}");
    folder.run("whilec verify a.while b.while --passes cp").says(0, "2 programs: 1 proved, 1 unchanged.");
    folder
        .run("whilec verify a.while --format csv")
        .says(0, "file,verdict,pass,detail,reduced\na.while,proved");
    folder.run("whilec verify --generate 0").says(2, "nothing to verify");
}

#[test]
fn a_generated_program_hangs_on_its_seed_and_form_alone() {
    let three = results(&whilec("verify --passes cp --generate 3 --seed 4 --format json"));
    let names = Vec::from_iter(three.iter().map(|row| &row["file"]));
    assert_eq!(names, ["generated-4.tac", "generated-5.bril", "generated-6.while"]);
    assert_eq!(
        results(&whilec("verify --passes cp --generate 1 --seed 5 --form bril --format json")),
        three[1..2]
    );
}

#[cfg(unix)]
pub mod of_outside_passes {
    use super::*;
    use crate::outside::filter;

    /// Checks that the pass `name` is blamed for the first refuted program that `args` give, and is refuted on the
    /// reduced one too. Returns how many instructions that has.
    pub fn reduced_size(name: &str, args: &str) -> usize {
        let run = whilec(&format!("verify {} {args} --format json", filter(name)));
        let row = results(&run).into_iter().find(|row| row["verdict"] == "refuted").expect("one is refuted");
        assert!(run.status == 1 && row["pass"] == name, "{row}");
        let [reduced, after] = ["reduced", "after"].map(|field| row[field].as_str().unwrap());
        let folder = Folder::with([("reduced.bril", reduced)]);
        assert_eq!(folder.run(&format!("whilec {} -p {name} reduced.bril", filter(name))).ok(), after);
        let [old, new] = ["none", name].map(|passes| {
            let run = folder.run(&format!("whilec run {} -p {passes} reduced.bril", filter(name)));
            (run.status, run.out)
        });
        assert_ne!(old, new, "its `# ARGS:` show the difference in\n{reduced}");
        reduced.matches(';').count()
    }

    #[test]
    fn two_allocs_taken_for_one_come_down_to_a_few_instructions() {
        assert!(
            reduced_size("merge-allocs", "tests/filters/vectors.bril -p cp,rotate,merge-allocs,dce") <= 10
        );
    }

    #[test]
    fn swapped_operands_are_caught_on_generated_programs() {
        assert!(reduced_size("swap-sub", "--generate 6") <= 10);
    }

    #[test]
    fn the_report_shows_both_programs_and_the_input() {
        let folder =
            Folder::with([("p.while", "x := a * 2; if x > 9 then y := x - b; print y else print 0 fi")]);
        folder.run("whilec verify --external 'plus=sed s/-/+/' p.while").says(
            1,
            "  Before plus:\n    y := x - b;\n    print y\n  After plus:\n    y := x + b;\n    print y\n  They differ for b = ",
        );
    }

    #[test]
    fn a_right_pass_is_never_blamed() {
        for form in ["while", "tac", "bril"] {
            whilec(&format!("verify --external same=cat --form {form} --generate 12"))
                .says(0, "12 unchanged");
        }
        let dce = format!("--external \"dce2='{}' -p dce,cp -\"", crate::WHILEC);
        whilec(&format!("verify {dce} --generate 12")).says(0, "12 programs: 12 proved.");
    }

    #[test]
    fn each_misbehaviour_has_its_verdict_and_leaves_the_other_files_alone() {
        let script = r#"text=$(cat)
            case $text in
                *crash*) echo 'cannot do that' >&2; exit 1 ;;
                *hang*) sleep 600 ;;
                *silent*) ;;
                *flood*) yes ;;
                *) echo "skip; $text" ;;
            esac"#;
        let folder = Folder::with([("mine.sh", script)]);
        for name in ["crash", "fine", "flood", "hang", "silent"] {
            folder.write(&format!("{name}.while"), format!("x := a + 1; {name} := x; print x"));
        }
        let rows =
            results(&folder.run("whilec verify --external 'mine=sh mine.sh' --timeout 3 . --format json"));
        let verdicts = Vec::from_iter(rows.iter().map(|row| &row["verdict"]));
        assert_eq!(verdicts, ["crashed", "proved", "ill-formed", "timeout", "ill-formed"]);
        assert_eq!([&rows[0]["pass"], &rows[0]["reduced"]], ["mine", "crash := x\n"]);
        assert_eq!(rows[0]["detail"], "it has ended with status 1: cannot do that");
    }

    #[test]
    fn a_dropped_error_is_refuted_unless_it_is_allowed() {
        let folder = Folder::with([("p.while", "x := a / b; print a")]);
        let pass = "--external 'drop=grep -v /' --passes drop p.while";
        folder.run(&format!("whilec verify {pass}")).says(1, "--may-drop-errors allows that");
        folder.run(&format!("whilec verify {pass} --may-drop-errors")).says(0, "1 proved");
        folder.run(&format!("whilec {pass} --verify")).says(1, "division by zero");
        folder.run(&format!("whilec {pass} --verify --may-drop-errors")).says(0, "1 proved");
        let compare = "whilec compare --external 'drop=grep -v /' p.while none drop --set a=1,b=0";
        folder.run(compare).says(1, "differ from the original's");
        folder.run(&format!("{compare} --may-drop-errors")).ok();
    }
}
