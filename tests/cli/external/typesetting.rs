//! LaTeX output compiles as pasted, and Graphviz takes the DOT output.

use whilec_analysis::CATALOG;

use crate::Folder;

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

fn folder() -> Folder {
    Folder::with([("p.while", AWKWARD), ("p.tac", AWKWARD_JUMPS)])
}

/// Every command that can write `format`.
fn commands(format: &str) -> Vec<String> {
    let options = ["ae --bits", "rd --basic-blocks", "const --solver mop", "lv --basic-blocks --trace"];
    let tables = CATALOG.iter().map(|entry| entry.name).chain(options);
    let tables = tables.map(|analysis| format!("analyze {analysis} --format {format}"));
    let on_both = |command| ["p.while", "p.tac"].map(|file| format!("whilec {command} {file}"));
    tables.chain([format!("-p none --emit {format}")]).flat_map(on_both).collect()
}

#[test]
#[ignore = "needs pdflatex: run `just typesetting`"]
fn latex_compiles_with_no_package() {
    let folder = folder();
    let commands =
        commands("latex").into_iter().chain(["whilec compare p.while none default --format latex".into()]);
    let body: String = commands.map(|command| folder.run(&command).ok() + "\n").collect();
    let marker = "\\typeout{the end was reached}";
    folder.write(
        "p.tex",
        format!("\\documentclass{{article}}\\begin{{document}}\n{body}{marker}\\end{{document}}\n"),
    );
    folder
        .run("pdflatex -no-shell-escape -interaction=nonstopmode -halt-on-error p.tex")
        .says(0, "the end was reached");
}

#[test]
#[ignore = "needs Graphviz: run `just typesetting`"]
fn graphviz_draws_the_text_as_it_was_written() {
    let folder = folder();
    for command in commands("dot") {
        let drawing = folder.feed("dot -Tsvg", &folder.run(&command).ok());
        assert_eq!(drawing.err, "", "{command}");
        drawing.says(0, r"&amp; ^ ~ _ &lt;b&gt; | \&quot;q\&quot; \\N");
    }
    folder.feed("dot -Tsvg", &folder.run("whilec explore p.while --format dot").ok()).says(0, "size");
}
