//! LaTeX output compiles as pasted, and Graphviz takes the DOT output.

use whilec_analysis::{CATALOG, SURVEYS, Survey};

use crate::{Folder, whilec};

const AWKWARD: &str = r#"
    [a_1 := größe % 2]^1'; 变量 := π;
    while a_1 != 0 and not (b <= a_1 * 2) do print "\\end{document} 50% #1 $x$ & ^ ~ _ <b> | \"q\" \\N é → \n" od
"#;

const AWKWARD_JUMPS: &str = r#"
    proc 变_1(val v_1, res r_1) is var t; r_1 := v_1 % t end;
    array größe_a[4]; call 变_1(1, x); assert x != 1
    B_1:
    d_1: größe_a[i % 2] := (i < 3) + 1; if ? goto 终; x := f_1(i, 2)
    repeat print "\\end{document} 50% #1 $x$ & ^ ~ _ <b> | \"q\" \\N"; if x > 0 then break fi until x != 0; goto B_1
    终: return x
"#;

const AWKWARD_BRIL: &str = r#"
    @main(%a_1: int) { .l_%: c: char = const '"'; d: char = const '#'; p: ptr<int> = alloc %a_1; store p %a_1;
    x: int = load p; b: bool = call @f_% x; br b .l_% .end; .end: print c d; free p; }
    @f_%(x: int): bool { b: bool = lt x x; ret b; }
"#;

fn folder() -> Folder {
    Folder::with([("p.while", AWKWARD), ("p.tac", AWKWARD_JUMPS), ("p.bril", AWKWARD_BRIL)])
}

/// Every command that can write `format`.
fn commands(format: &str) -> Vec<String> {
    let options = [
        "ae --bits",
        "rd --basic-blocks",
        "const --solver mop",
        "lv --basic-blocks --trace",
        "sign --basic-blocks --equations",
        "interval --trace --solver round-robin",
    ];
    let names = CATALOG.iter().map(|entry| entry.name).chain(SURVEYS.iter().map(|survey| survey.name));
    let has_equations = |name: &&str| Survey::find(name).is_none_or(Survey::has_equations);
    let tables = (names.clone().map(String::from))
        .chain(names.filter(has_equations).map(|name| format!("{name} --equations")))
        .chain(options.map(String::from));
    let tables = tables.map(|analysis| format!("analyze {analysis} --format {format}"));
    let on_each = |command| ["p.while", "p.tac", "p.bril"].map(|file| format!("whilec {command} {file}"));
    tables.chain([format!("-p none --emit {format}")]).flat_map(on_each).collect()
}

/// Long words, long lines, deep nests and rows that are taller than a page.
fn oversized() -> String {
    let name = "a_very_long_name_".repeat(6);
    let sums: String =
        (0..70).map(|index| format!("[x{index} := {name} + {index}]^{}; ", index + 1)).collect();
    format!("{sums} {} print {} {}", "while π > 0 do ".repeat(25), ["变量"; 40].join(" + "), "od ".repeat(25))
}

#[test]
#[ignore = "needs pdflatex: run `just typesetting`"]
fn latex_compiles_with_no_package_and_no_box_is_overfull() {
    let folder = folder();
    let mut outputs: Vec<String> = commands("latex").iter().map(|command| folder.run(command).ok()).collect();
    for path in ["p.while", "."] {
        outputs.push(folder.run(&format!("whilec compare {path} none default --format latex")).ok());
    }
    for args in [
        "compare samples/bril none default",
        "compare samples/bril none cse cp dce hoist fve const clean gvn cse,cp,dce,hoist,fve default full",
        "compare samples/horner.while none default fix(cse,cp),fix(dce,hoist),const,clean full",
        "compare samples/bril/histogram.bril full default --why",
        "compare samples/combining.while cse,cp,dce dce,cse,cp --why",
        "explore samples/combining.while -p cse,cp,dce,fve,const",
        "explore samples/bril --report sample -p all",
        "explore samples/bril --report pairs",
        "explore samples/bril --report lengths",
        "explore samples/bril --report frontier",
        "analyze rd samples/quicksort.tac --bits",
        "analyze ae samples/quicksort.tac --bits --basic-blocks --trace",
        "analyze lcm samples/bril/histogram.bril --basic-blocks",
    ] {
        outputs.push(whilec(&format!("{args} --format latex")).ok());
    }
    for args in [
        "analyze rd --format",
        "analyze lv --bits --format",
        "analyze ae --equations --format",
        "-p none --emit",
    ] {
        outputs.push(folder.feed(&format!("whilec {args} latex -"), &oversized()).ok());
    }
    assert!(outputs.iter().all(|output| !output.contains("<U+00")));

    let (body, marker) = (outputs.join("\n"), "\\typeout{the end was reached}");
    folder.write(
        "p.tex",
        format!("\\documentclass{{article}}\\begin{{document}}\n{body}{marker}\\end{{document}}\n"),
    );
    let log = folder
        .run("pdflatex -no-shell-escape -interaction=nonstopmode -halt-on-error p.tex")
        .says(0, "the end was reached")
        .out;
    let overfull: Vec<&str> =
        log.match_indices("Overfull").map(|(at, _)| &log[at..log.floor_char_boundary(at + 200)]).collect();
    assert!(
        overfull.is_empty(),
        "{} boxes, such as {:#?}",
        overfull.len(),
        &overfull[..overfull.len().min(12)]
    );
}

#[test]
#[ignore = "needs pdflatex: run `just typesetting`"]
fn sheets_and_solutions_compile_as_they_are() {
    let subjects = ["--passes cse,cp,dce", "--passes inline,const --form tac", "--passes dse"];
    let analyses =
        ["rd", "vb", "lv --form tac", "const", "sign", "interval"].map(|name| format!("--analysis {name}"));
    for subject in subjects.into_iter().chain(analyses.iter().map(String::as_str)) {
        let folder = Folder::with([]);
        folder.run(&format!("whilec exercise {subject} --format latex -o .")).ok();
        for file in ["01-sheet.tex", "01-solution.tex"] {
            let log = folder
                .run(&format!("pdflatex -no-shell-escape -interaction=nonstopmode -halt-on-error {file}"))
                .ok();
            assert!(!log.contains("Overfull") && !folder.read(file).contains("<U+"), "{subject}: {log}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz: run `just typesetting`"]
fn graphviz_draws_the_text_as_it_was_written() {
    let folder = folder();
    for command in commands("dot") {
        let drawing = folder.feed("dot -Tsvg", &folder.run(&command).ok());
        assert_eq!(drawing.err, "", "{command}");
        let text = r"&amp; ^ ~ _ &lt;b&gt; | \&quot;q\&quot; \\N";
        // These two draw names, and no blocks.
        let shown = match (command.split(' ').nth(2), command.rsplit('.').next()) {
            (Some("callgraph"), Some("bril")) => "f_%",
            (Some("callgraph"), Some("tac")) => "变_1",
            (Some("callgraph"), _) => "main",
            (Some("interference"), Some("bril")) if !command.contains("--equations") => "%a_1",
            (Some("interference"), Some("tac")) if !command.contains("--equations") => "v_1",
            (Some("interference"), _) if !command.contains("--equations") => "größe",
            (_, Some("bril")) => "ptr&lt;int&gt; = alloc %a_1",
            _ => text,
        };
        drawing.says(0, shown);
    }
    folder.feed("dot -Tsvg", &folder.run("whilec explore p.while --format dot").ok()).says(0, "size");
}
