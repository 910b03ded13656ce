//! A student checks a table, and a teacher grades a class.

use serde_json::json;
use whilec_analysis::{CATALOG, SURVEYS};

use crate::{Folder, ROOT, read, whilec};

const COUNTDOWN: &str = "x := 0; while n > 0 do n := n - 1 od; print a";

fn check(args: &str, table: impl AsRef<[u8]>) -> crate::Run {
    let folder = Folder::with([("p.while", COUNTDOWN)]);
    folder.write("mine.csv", table);
    folder.run(&format!("whilec analyze {args} p.while --check mine.csv"))
}

#[test]
fn whilec_s_own_tables_are_right_in_every_format() {
    let by_block = SURVEYS.iter().filter(|survey| survey.has_row_per_block);
    let names = CATALOG.iter().map(|entry| entry.name).chain(by_block.map(|survey| survey.name));
    for (place, name) in names.enumerate() {
        for (turn, file) in
            ["live.while", "quicksort.tac", "hanoi.while", "bril/histogram.bril"].iter().enumerate()
        {
            let format = ["csv", "markdown", "table", "latex"][(place + turn) % 4];
            let blocks = if turn % 2 == 1 && !["ud", "du"].contains(&name) { "--basic-blocks" } else { "" };
            let table = whilec(&format!("analyze {name} samples/{file} {blocks} --format {format}")).ok();
            let line = format!("whilec analyze {name} samples/{file} {blocks} --check -");
            crate::run_in(ROOT.as_ref(), &line, &table).says(0, "The table is right");
        }
    }
}

#[test]
fn tables_are_read_as_people_save_and_type_them() {
    let plain = "label,entry,exit\n1,\"{a, n}\",\"{a, n}\"\n2,\"{a, n}\",\"{a, n}\"\n3,\"{a, n}\",\"{a, n}\"\n4,{a},{}\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{}", plain.replace("{}", "∅")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    check("lv", utf16).says(0, "right, in all 8 cells");
    for table in [
        plain,
        "Live variables, entry and exit\r\n\r\nℓ;LV_exit(ℓ);LV_entry(ℓ)\r\n4;Ø;a\r\n3;n,a;{ a , n }\r\n2;{n;a};a n\r\n1;a,n;a,n\r\n",
        "sep=;\n;Node;IN;OUT\n;(1);a,n;a,n\n;(2);a,n;a,n\n;(3);a,n;a,n\n;(4);a;\n",
        "label,in,out\n1,{a,n},{a,n}\n2,{a,n},{a,n}\n3,{a,n},{a,n}\n4,{a},-\n",
        "l  block       live in  live out\n1  x := 0      {a, n}   {a, n}\n2  n > 0       {a, n}   {a, n}\n3  n := n - 1 {a, n} {a, n}\n4  print a     {a}      ∅\n",
        "1:\t{a,n}\t{a,n}\n2:\t{a,n}\t{a,n}\n3:\t{a,n}\t{a,n}\n4:\t{a}\t{}\n",
        "label,LV•,LV∘\n1,11,11\n".replace("1,11,11", "1,110,110\n2,110,110\n3,110,110\n4,100,000").as_str(),
        "IN[1] = {a, n}, OUT[1] = {a, n}\nin[2] = a, n\nout[2] = {a,n}\nLV_entry(3) = {a,n}; LV_exit(3) = {a,n}\nin(4) = {a}  out(4) = ∅\n",
    ] {
        check("lv", table).says(0, "right, in all 8 cells");
    }
    check(
        "const",
        "l;out\n1;a ↦ ⊤, n ↦ ⊤, x ↦ 0\n2;(a,T),(n,T),(x,0)\n3;{x=0 a=NAC n=NAC}\n4;[x: 0, a: nac, n: nac]\n",
    )
    .says(0, "right, in all 4 cells");
    let rows = "l;in\n1;a=⊤,n=⊤,x=⊤\n2;a=⊤,n=⊤,x=0\n3;a=[-∞,+∞],n=[1,∞],x=[0,0]\n4;a=⊤,n=[−∞..0],x=0\n";
    check("interval", rows).says(0, "right, in all 4 cells.\nIt has no column for exit.");
}

#[test]
fn each_cell_that_differs_is_named_with_its_reason() {
    let run = check("lv", "label;entry;exit\n1;a,n;n\n2;a,n;a,n\n3;a,n;a,n,zz\n4;a,n;\n");
    let run = run.says(1, "3 of 8 cells differ");
    assert!(!run.out.contains("fixed point"));
    run.says(1, "mine.csv:2: exit(1) is {a, n}, not {n}")
        .says(1, "a is missing: 4 generates it, and nothing kills it on the way 1 → 2 → 4")
        .says(1, "zz does not belong: the analysis has no such element")
        .says(1, "n does not belong: it does not hold at the end");
    let report = check("ae --format json", "label;entry;gen\n1;;\n2;;\n3;n-1;\n4;;n - 1\n").json();
    let cells =
        report["differences"].as_array().unwrap().iter().map(|own| json!([own["label"], own["column"]]));
    assert_eq!(cells.collect::<Vec<_>>(), [json!(["3", "entry"]), json!(["4", "gen"])]);
    let folder = Folder::with([
        ("p.tac", "x := 1; y := 2; L: if x > y goto L; print x"),
        ("p.while", "x := 1; y := 2; while ? do skip od"),
    ]);
    let table = folder.run("whilec analyze rd p.tac --format csv").ok();
    folder.feed("whilec analyze rd p.tac --check -", &table).says(0, "is right");
    for table in ["l;idom\n1,2;\n3;1,2\n4;3\n", "l;idom\nB1;\nB2;B1\nB3;B2\n"] {
        folder.feed("whilec analyze domtree p.while --basic-blocks --check -", table).says(0, "is right");
    }
    check("domtree", "node,idom\n1,-\n2,1\n3,2\n4,3\n").says(1, "idom(4) is {2}, not {3}");
}

#[test]
fn another_fixed_point_is_called_one() {
    let folder = Folder::with([("p.while", "x := a + b; while n > 0 do skip od")]);
    let check =
        |name: &str, table: &str| folder.feed(&format!("whilec analyze {name} p.while --check -"), table);
    check("lv", "l;in;out\n1;a,b,n;n,x\n2;n,x;n,x\n3;n,x;n,x\n").says(1, "`lv` wants the least one");
    check("ae", "l;in\n1;\n2;\n3;\n").says(1, "`ae` wants the greatest one");
    let folder = Folder::with([("p.while", "x := 1; while ? do skip od")]);
    let table = "l;in;out\n1;x=NAC;x=1\n2;x=NAC;x=NAC\n3;x=NAC;x=NAC\n";
    folder
        .feed("whilec analyze const p.while --check -", table)
        .says(1, "is a fixed point")
        .says(1, "it has x=1, not x=NAC");
}

#[test]
fn what_cannot_be_read_is_named_and_never_passes() {
    check("lv", "label;entry;exit\n1;{a,n;a,n\n2;a,n;a,n\n2;a,n;a,n\n9;a;a\n4;a;\n")
        .says(1, "mine.csv:2: cannot be read: in entry(1), `{` is not closed")
        .says(1, "mine.csv:4: cannot be read: entry(2) is already on line 3")
        .says(1, "mine.csv:5: cannot be read: the program has no block `9`")
        .says(1, "there is nothing for 3");
    check("lv", "label,entry,exit\n1,a,n,a,n\n").says(1, "it has 5 cells, not 3");
    check("lv", "label,in,out,in,out\n1,a,a,a,a\n").says(1, "two columns for `entry`");
    check("lv", "label,entry,exit\n").says(1, "there is nothing for 1, 2, 3, 4");
    check("lv", "my answer").says(1, "found no table");
    check("lv", b"PK\x03\x04\0\0\x08 and so on, as in a workbook").says(1, "save the table as CSV");
    check("const", "l;in\n1;x\n").says(1, "`x` is not like `x=3`");
}

#[test]
fn a_class_gets_a_row_each_and_no_file_stops_the_others() {
    let folder = Folder::with([("task.while", "x := a + b; y := (a + b) * 2")]);
    std::fs::create_dir(folder.path("class")).unwrap();
    for (name, text) in [
        ("1-right.while", "x := b + a; y := x + x"),
        ("2-wrong.txt", "x := a + b; y := x * x"),
        ("3-empty.while", ""),
        ("4-endless.while", "while true do skip od"),
        ("5-broken.while", "x := a + b;\ny := (x * 2"),
        ("6-bril.while", "@main { nop; }"),
        ("7-huge.while", &"skip;\n".repeat(800_000)),
        ("8-far.while", "x := a + b; y := x + x; if a * a = 998244353 * b + 7 * 7 * 7 then y := 0 fi"),
    ] {
        folder.write(&format!("class/{name}"), text);
    }
    let report = folder
        .run("whilec grade task.while class missing.while --format json")
        .says(1, "all its variables")
        .json();
    let verdicts: Vec<_> =
        report["results"].as_array().unwrap().iter().map(|row| row["verdict"].as_str().unwrap()).collect();
    assert_eq!(
        verdicts,
        ["proved", "refuted", "refuted", "refuted", "error", "error", "error", "unknown", "error"]
    );
    assert_eq!(report["compared"], json!(["a", "b", "x", "y"]));
    assert_eq!(
        [&report["results"][0]["size"], &report["best"]["size"], &report["exercise"]["size"]],
        [4, 4, 5]
    );
    assert!(report["results"][1]["inputs"]["a"].is_i64());
    assert!(report["results"][4]["detail"].as_str().unwrap().starts_with("line 2: "));

    folder.run("whilec grade task.while class/2-wrong.txt --live-out x").says(0, "1 proved");
    folder
        .run("whilec grade task.while class/8-far.while --format csv")
        .says(3, "class/8-far.while,unknown,");
    folder.run("whilec grade task.while class/2-wrong.txt --live-out z").says(2, "no variable `z`");
}

#[test]
fn bril_and_three_address_code_are_graded_too() {
    for (file, wrong) in
        [("samples/bril/squares.bril", ["mul", "add"]), ("samples/quicksort.tac", ["- 1", "- 2"])]
    {
        let (task, best) = (read(file), whilec(&format!("--passes cse,cp --live-out all {file}")).ok());
        let folder = Folder::with([("task", &*task), ("a", &best), ("b", &best.replace(wrong[0], wrong[1]))]);
        folder.run("whilec grade task a b").says(1, "1 proved, 1 refuted, 0 unknown");
    }
}

#[test]
fn a_hollow_circle_is_the_entry_unless_the_table_is_the_book_s_way_round() {
    let rows = "1,110,110\n2,110,110\n3,110,110\n4,100,000";
    assert_eq!(check("lv", format!("label,LV∘,LV•\n{rows}")).says(0, "right, in all 8").err, "");
    check("lv", format!("label,LV•,LV∘\n{rows}")).says(0, "∘ is taken for the exit");
    check("lv", "LV∘(4) = {a, n}\nLV•(4) = ∅").says(1, "entry(4)");
}

#[test]
fn a_table_in_latex_is_read_as_it_is_typed() {
    let table = r"\begin{center}\begin{tabular}{|c||l|l|} \hline % my answer
        $\ell$ & $LV_\circ(\ell)$ & $\mathit{LV}_{\bullet}(\ell)$ \\ \hline\hline
        1 & $\{a, n\}$ & $\{a,\, n\}$ \\ 2 & \{\texttt{a}, \texttt{n}\} & \{a, n\} \\[2pt]
        3 & $\{a, n\}$
          & $\{a, n\}$ \\
        4 & $\{a\}$ & $\emptyset$
    \end{tabular}\end{center}";
    check("lv", table).says(0, "right, in all 8 cells");
    check("lv", table.replace(r"4 & $\{a\}", r"4 & $\{n\}")).says(1, "mine.csv:6: entry(4)");
}

#[test]
fn own_tables_are_read_whatever_characters_and_names_they_have() {
    let literals =
        [",", ";", "|", "\"", "'", "(", "}", "{", "[", " ", "&", "<", "$", "`", "\\", "\\n", "n", "%", "="];
    let constants: String = literals.iter().map(|literal| format!("c: char = const '{literal}'; ")).collect();
    let bril = format!("@main(b: bool) {{ .start: br b .start .end; .end: {constants} print c; }}");
    let tall: String =
        (0..60).map(|index| format!("größe_of_π_number_{index} := 变量 * {index}; ")).collect();
    let folder = Folder::with([("p.bril", &*bril), ("p.while", &tall)]);
    for (file, analyses) in
        [("p.bril", &["ae", "vb --bits", "const", "lcm", "flow --basic-blocks"][..]), ("p.while", &["rd"])]
    {
        for (analysis, format) in analyses
            .iter()
            .flat_map(|name| ["csv", "markdown", "table", "latex"].map(|format| (name, format)))
        {
            let table = folder.run(&format!("whilec analyze {analysis} {file} --format {format}")).ok();
            let run = folder.feed(&format!("whilec analyze {analysis} {file} --check -"), &table);
            assert!(
                run.status == 0,
                "{analysis} as {format}: {}",
                &run.out[..run.out.floor_char_boundary(2000)]
            );
        }
    }
}

#[test]
fn a_listing_of_bril_s_df_py_is_read() {
    let program = "@main(c: bool) { a: int = const 4; br c .left .end; .left: b: int = const 1; print b;
        .end: call @show a; } @show(v: int) { print v; }";
    let folder = Folder::with([("p.bril", program)]);
    let check = |name: &str, blocks: [[&str; 3]; 4]| {
        let listing = blocks.map(|[block, entry, exit]| format!("{block}:\n  in:  {entry}\n  out: {exit}\n"));
        folder.feed(&format!("whilec analyze {name} p.bril --check -"), &listing.concat())
    };
    let mut live = [["b1", "c", "a"], ["left", "a", "a"], ["end", "a", "∅"], ["b1", "v", "∅"]];
    check("lv", live).says(0, "The table is right");
    live[1][1] = "a, b";
    check("lv", live).says(1, ":5: entry(left) in main is {a}, not {a, b}");
    live[1] = ["lefft", "a", "a"];
    check("lv", live).says(1, "`@main` has no further block `lefft`");

    let both = "a: 4, b: 1";
    let mut constants = [["b1", "∅", "a: 4"], ["left", "a: 4", both], ["end", both, both], ["b1", "∅", "∅"]];
    check("const", constants).says(0, "The table is right");
    constants[0][2] = "a: ?";
    check("const", constants).says(1, "it has a=4, not a=NAC");
}
