//! What all commands have in common, and what a snapshot cannot show.

use std::io::Read;
use std::process::{Command, Stdio};

use whilec_analysis::CATALOG;
use whilec_transform::{ALL_PASSES, DEFAULT_PIPELINE};

use crate::{Folder, ROOT, WHILEC, whilec};

const COMMANDS: [&str; 13] = [
    "run",
    "analyze",
    "check",
    "compare",
    "explore",
    "equiv",
    "grade",
    "exercise",
    "test",
    "play",
    "list",
    "completions",
    "man",
];

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with([]);
    assert_eq!(folder.feed("whilec -", "x := 2; print x * 3").ok(), "print 6\n");
    folder.feed("whilec -", "x :=").says(1, "<stdin>:1:");
}

#[test]
fn a_file_that_cannot_be_read_or_written_is_status_2() {
    whilec("missing.while").says(2, "cannot read missing.while");
    whilec("samples").says(2, "cannot read samples");
    whilec("samples/gcd.while -o missing/out.while").says(2, "cannot write missing/out.while");
    whilec("explroe").says(2, "whilec explore");
}

#[test]
fn an_output_file_is_written_whole_or_not_at_all() {
    let folder = Folder::with([("good.while", "print 1+1"), ("bad.while", "print +"), ("out", "old")]);
    folder.run("whilec bad.while -o out").says(1, "error");
    assert_eq!(folder.read("out"), "old");
    assert_eq!(folder.run("whilec good.while -o good.while").ok(), "");
    assert_eq!(folder.read("good.while"), "print 2\n");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with([("endless.while", "while true do print 1 od")]);
    let mut command = Command::new(WHILEC);
    command.arg("run").arg(folder.path("endless.while")).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_environment_sets_colour_and_width() {
    let output = |variables: &[(&str, &str)]| {
        let mut command = Command::new(WHILEC);
        command.args(["compare", "samples/combining.while", "cse", "dce"]).current_dir(ROOT).env_clear();
        String::from_utf8(command.envs(variables.iter().copied()).output().unwrap().stdout).unwrap()
    };
    assert!(!output(&[]).contains('\x1b'));
    assert!(output(&[("CLICOLOR_FORCE", "1")]).contains('\x1b'));
    assert!(!output(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b'));
    assert!(output(&[("COLUMNS", "100")]).contains('│'));
    assert!(!output(&[("COLUMNS", "40")]).contains('│'));
}

#[test]
fn a_table_fits_the_terminal_and_breaks_no_element() {
    let table = |width: usize| {
        let line = ["analyze", "rd", "samples/combining.while"];
        let output =
            Command::new(WHILEC).args(line).current_dir(ROOT).env("COLUMNS", width.to_string()).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let elements = table(1000).matches("(x,5)").count();
    for width in (20..140).step_by(3) {
        let text = table(width);
        assert_eq!(text.matches("(x,5)").count(), elements, "{text}");
        assert!(text.lines().all(|line| !line.contains('│') || line.chars().count() <= width), "{text}");
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_program() {
    let text = "# größe\nmaß := a\u{a0}× 2;\n\tprint maß\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let saved: [Vec<u8>; 8] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("maß", "maß ").trim_end().into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    let folder = Folder::with([]);
    for bytes in saved {
        folder.write("-my prögram (1).TXT", bytes);
        assert_eq!(folder.run("whilec -p none -- '-my prögram (1).TXT'").ok(), "maß := a * 2;\nprint maß\n");
    }
}

#[test]
fn the_note_on_live_out_comes_only_when_it_matters() {
    let folder = Folder::with([("silent.while", "x := a + b"), ("loud.while", "x := a + b; print 1")]);
    assert_eq!(folder.run("whilec silent.while").err.matches("--live-out all").count(), 1);
    for args in ["-p cse silent.while", "--live-out x silent.while", "loud.while"] {
        assert_eq!(folder.run(&format!("whilec {args}")).err, "", "{args}");
    }
}

#[test]
fn run_reads_integers_from_standard_input() {
    let folder = Folder::with([("sum.while", "read a; read b; s := a + b")]);
    assert_eq!(folder.feed("whilec run sum.while", " 40\r\n-2").ok(), "a = 40\nb = -2\ns = 38\n");
    folder.feed("whilec run sum.while", "1 two").says(1, "not `two`");
    folder.feed("whilec run sum.while", "1 9223372036854775808").says(1, "64 bits");
}

#[test]
fn set_accepts_a_variable_that_the_passes_have_removed() {
    let folder = Folder::with([("p.while", "x := unused; print 5")]);
    assert_eq!(folder.run("whilec run p.while --passes default --set unused=1,x=2").ok(), "5\n");
}

#[test]
fn stats_has_the_size_and_time_of_each_pass() {
    let report = whilec("--passes cse,cp,dce --stats samples/combining.while").err;
    let timed = report.lines().filter(|line| line.ends_with(" ms"));
    let sizes: Vec<Vec<&str>> = timed.map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!(sizes, [["cse", "11"], ["cp", "10"], ["dce", "9"], ["(total)", "9"]]);
}

#[test]
fn list_has_every_pass_and_analysis() {
    let list = whilec("list").ok();
    let equations = CATALOG.iter().flat_map(|entry| entry.transfer).copied();
    for text in ALL_PASSES.iter().map(|pass| pass.summary()).chain(equations).chain([DEFAULT_PIPELINE]) {
        assert!(list.contains(text), "{text}");
    }
}

#[test]
fn help_the_manual_and_the_completions_cover_every_command() {
    let (manual, completions) = (whilec("man").ok(), whilec("completions bash").ok());
    for command in COMMANDS {
        whilec(&format!("{command} --help")).says(0, "Examples:\n");
        assert!(manual.contains(command) && completions.contains(command), "{command}");
    }
}

#[test]
fn a_trace_is_written_in_the_format_that_was_asked_for() {
    let folder = Folder::with([("p.while", "while n > 0 do n := n - 1 od")]);
    for (format, step) in [
        ("markdown", "| step | label | entry | exit |"),
        ("latex", "round 2"),
        ("csv", "\n1,n > 0,{n},{n},,,4,2,false,\n"),
        ("dot", "step 4 (round 2): entry {n}, exit {n}"),
    ] {
        let run =
            folder.run(&format!("whilec analyze lv p.while --solver round-robin --trace --format {format}"));
        assert!(run.out.contains(step) && !(run.out.clone() + &run.err).contains('─'), "{run:#?}");
    }
}

#[test]
fn a_suggested_command_takes_standard_input_as_a_dash() {
    let folder = Folder::with([("b.while", "print 2")]);
    folder.feed("whilec explore -", "print 1 + 1").says(0, "whilec --passes const -\n");
    folder.feed("whilec equiv - b.while", "print 1").says(1, "whilec run -\n");
    folder.feed("whilec equiv - b.while", "read x; print x").says(1, " | whilec run FILE\n");
}
