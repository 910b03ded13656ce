//! No output costs the user a file.
#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::{Folder, Run, WHILEC};

const SOURCE: &str = "# mine\nprint 1 + 1";

fn shell(folder: &Folder, script: &str) -> Run {
    folder.run(&format!("sh -c {}", shlex::try_quote(&script.replace("whilec", WHILEC)).unwrap()))
}

#[test]
fn no_output_replaces_an_input_of_another_form() {
    let folder = Folder::with([("s.while", SOURCE)]);
    folder.run("whilec test . --bless").ok();
    symlink("s.while", folder.path("link")).unwrap();
    std::fs::hard_link(folder.path("s.while"), folder.path("twin")).unwrap();
    let absolute = folder.path("s.while").display().to_string();
    for path in ["s.while", "./s.while", "link", "twin", &absolute] {
        for command in [
            "s.while --emit c -o",
            "link --emit json -o",
            "- --emit dot < s.while -o",
            "/dev/stdin --emit llvm < s.while -o",
            "s.while --html",
            "compare s.while none default --html",
            "explore s.while --html",
            "test . --junit",
        ] {
            shell(&folder, &format!("whilec {command} {path}")).says(2, "would replace");
        }
    }
    folder.run("whilec test . --junit s.while.expected").says(2, "would replace a snapshot");
    folder.run("whilec s.while -o out --html ./out").says(2, "would replace");
    assert_eq!(folder.read("s.while"), SOURCE);

    folder.run("whilec s.while -o link").ok();
    assert_eq!(folder.read("s.while"), "print 2\n");
}

#[test]
fn an_open_stream_is_added_to() {
    for redirection in ["/dev/stdout >>", "/dev/fd/1 >>", "/dev/stderr 2>>", "/dev/fd/7 7>>"] {
        let folder = Folder::with([("s.while", SOURCE), ("log", "before\n")]);
        shell(&folder, &format!("{{ whilec s.while -o {redirection} log; }}; echo after >> log")).ok();
        assert_eq!(folder.read("log"), "before\nprint 2\nafter\n", "{redirection}");
    }
}

#[test]
fn a_link_is_followed_even_if_it_dangles() {
    let folder = Folder::with([("s.while", SOURCE)]);
    for (link, target) in [("first", "second"), ("second", "result"), ("ring", "ring")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.run("whilec s.while -o first").ok();
    folder.run("whilec s.while -o ring").says(2, "cannot write ring");
    assert_eq!(folder.read("result"), "print 2\n");
    assert!(["first", "second", "ring"].iter().all(|link| folder.path(link).is_symlink()));
}

#[test]
fn no_page_or_report_replaces_any_program() {
    let bril = r#"{"functions":[{"name":"main","instrs":[]}]}"#;
    let others = [("a.while", "broken :="), ("a.tac", SOURCE), ("a.json", bril), ("a.txt", SOURCE)];
    let folder = Folder::with(others.into_iter().chain([("b.while", SOURCE)]));
    for command in [
        "explore --html",
        "analyze lv --html",
        "--html",
        "--emit dot -o",
        "--emit c -o",
        "test --bless --junit",
    ] {
        for (name, text) in others {
            folder.run(&format!("whilec {command} {name} b.while")).says(2, "would replace a program");
            assert_eq!(folder.read(name), text);
        }
        // A report may replace an earlier one.
        for _ in 0..2 {
            folder.run(&format!("whilec {command} report b.while")).ok();
        }
    }
    folder.run("whilec compare --html a.tac b.while none dce").says(2, "would replace a program");
    folder.run("whilec --emit ssa -o a.tac b.while").says(2, "would replace a program");
    folder.run("whilec --emit tac -o a.tac b.while").ok();
}

#[test]
fn a_document_on_standard_output_is_alone_there() {
    let folder = Folder::with([("s.while", SOURCE)]);
    let junit = folder.run("whilec test . --bless --junit -");
    assert!(junit.out.trim_end().ends_with("</testsuites>") && junit.err.contains("1 blessed"), "{junit:?}");
    let page = folder.run("whilec s.while --html -");
    assert!(page.out.trim_end().ends_with("</html>") && page.err == "print 2\n", "{page:?}");
}
