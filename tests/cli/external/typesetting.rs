//! LaTeX output compiles as pasted, and Graphviz takes the DOT output.

use whilec_analysis::{CATALOG, SURVEYS};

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
    ];
    let names = CATALOG.iter().map(|entry| entry.name).chain(SURVEYS.iter().map(|survey| survey.name));
    let tables = names
        .flat_map(|name| [name.to_string(), format!("{name} --equations")])
        .chain(options.map(String::from));
    let tables = tables.map(|analysis| format!("analyze {analysis} --format {format}"));
    let on_each = |command| ["p.while", "p.tac", "p.bril"].map(|file| format!("whilec {command} {file}"));
    tables.chain([format!("-p none --emit {format}")]).flat_map(on_each).collect()
}

#[test]
#[ignore = "needs pdflatex: run `just typesetting`"]
fn latex_compiles_with_no_package() {
    let folder = folder();
    let commands = commands("latex")
        .into_iter()
        .chain(["p.while", "."].map(|path| format!("whilec compare {path} none default --format latex")));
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
        let text = r"&amp; ^ ~ _ &lt;b&gt; | \&quot;q\&quot; \\N";
        drawing.says(0, if command.ends_with(".bril") { "ptr&lt;int&gt; = alloc %a_1" } else { text });
    }
    folder.feed("dot -Tsvg", &folder.run("whilec explore p.while --format dot").ok()).says(0, "size");
}
