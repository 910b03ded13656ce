//! Where Bril's own tools take more, or less, than its manual says.

use crate::{Folder, Run, read, whilec};

fn piped(args: &str, program: &str) -> Run {
    Folder::with([]).feed(&format!("whilec {args}"), program)
}

/// What `brili` makes of the integers in `json`: it reads each as a double.
fn rounded(json: &str) -> String {
    let mut program: serde_json::Value = serde_json::from_str(json).unwrap();
    for function in program["functions"].as_array_mut().unwrap() {
        for instruction in function["instrs"].as_array_mut().unwrap() {
            if let Some(value) = instruction["value"].as_i64() {
                instruction["value"] = (value as f64 as i64).into();
            }
        }
    }
    program.to_string()
}

#[test]
fn inlining_keeps_the_types_of_memory() {
    let file = "tests/faults/inline-loses-types.bril";
    assert_eq!(whilec(&format!("run -p full {file} -- 0.5")).ok(), "0.50000000000000000\n");
    let inlined = whilec(&format!("-p inline --verify {file}")).says(0, "1 proved").out;
    assert_eq!(piped("run - -- 0.5", &inlined).ok(), "0.50000000000000000\n");
}

#[test]
fn no_written_literal_is_one_that_brili_rounds() {
    for (program, printed) in [
        ("x := 94906267; print x * x", "9007199515875289\n"),
        (
            "x := -9007199254740993; y := x; print y; print 9223372036854775806",
            "-9007199254740993\n9223372036854775806\n",
        ),
        ("fun f(a) is return a + 9007199254740993 end; print f(2)", "9007199254740995\n"),
        ("@main { x: int = const 94906267; y: int = mul x x; print y; }", "9007199515875289\n"),
    ] {
        for passes in ["none", "default", "full"] {
            let json = piped(&format!("-p {passes} --emit bril-json -"), program).ok();
            assert_eq!(piped("run -", &rounded(&json)).ok(), printed, "{passes}: {program}");
        }
    }
}

#[test]
fn a_name_in_json_is_any_string() {
    let source = read("tests/faults/odd-names.json");
    let odd = ["*int", "a_b", "", "é", "e\\u0301", "\\\"</b>\\n"]
        .map(|name| source.replace("\"0\"", &format!("\"{name}\"")));
    let twins = source.replace("\"0\"", "\"é\"").replace("a-b", "e\\u0301");
    for json in odd.iter().chain([&source, &twins]) {
        assert_eq!(piped("run -", json).says(0, "cannot spell this name").out, "4 5\n");
        assert_eq!(piped("-p none -", json).json(), serde_json::from_str::<serde_json::Value>(json).unwrap());
        for emit in ["bril", "bril-json"] {
            assert_eq!(piped("run -", &piped(&format!("-p full --emit {emit} -"), json).ok()).ok(), "4 5\n");
        }
    }
}

#[test]
fn a_number_is_read_by_the_type_of_its_variable() {
    let text = "@main { a: float = const -0; b: float = const -0.0; c: int = const 2.0; d: int = const -1e3; print a b c d; }";
    assert_eq!(piped("run -", text).ok(), "0.00000000000000000 -0.00000000000000000 2 -1000\n");
    let json = |kind: &str, value: &str| {
        let constant = format!(r#"{{"op":"const","dest":"x","type":"{kind}","value":{value}}}"#);
        piped(
            "run -",
            &format!(
                r#"{{"functions":[{{"name":"main","instrs":[{constant},{{"op":"print","args":["x"]}}]}}]}}"#
            ),
        )
    };
    assert_eq!(json("float", "-0").ok(), "-0.00000000000000000\n");
    assert_eq!(json("int", "2.0").ok(), "2\n");
    json("int", "2.5").says(1, "does not fit in `int`");
    json("int", "1e19").says(1, "does not fit in `int`");
}

#[test]
fn the_comment_with_the_arguments_is_read_as_a_shell_would_or_is_ignored() {
    let main = "@main(n: int, c: char) { print n c; }";
    assert_eq!(piped("run -", &format!("# ARGS: \"4\" ' '\n{main}")).ok(), "4  \n");
    assert_eq!(piped("run -", &format!("# ARGS: 4 '\n{main}")).ok(), "4 '\n");
    piped("run -", &format!("# ARGS: -p\n{main}")).says(1, "takes 2 arguments, and gets 1");
    piped("compare - none dce", &format!("# ARGS: -p\n{main}")).says(0, "comment is ignored");
    assert_eq!(piped("run -", "# ARGS: --cfg\n@main { print; }").says(0, "comment is ignored").out, "\n");
}

#[test]
fn a_function_with_a_return_type_keeps_a_ret() {
    let endless =
        "@f(n: int): int { print n; r: int = call @f n; ret r; } @main(n: int) { r: int = call @f n; }";
    for program in [endless, "fun f(a) is while true do print a od end; x := f(1); print x"] {
        let result = piped("-p tail,clean --emit bril -", program).ok();
        assert!(!piped("check -", &result).err.contains("no `ret`"), "{result}");
        assert!(result.contains("ret "), "{result}");
    }
    piped("check --deny -", "@f: int { print; } @main { x: int = call @f; }")
        .says(1, "`@f` has a return type, and no `ret`");
    piped("check --deny -", "@main: int { x: int = const 1; ret x; }").says(1, "`@main` has a return type");
}

#[test]
fn a_message_on_json_names_the_instruction_and_its_function() {
    let pretty =
        |text: &str| serde_json::to_string_pretty(&piped("-p none --emit bril-json -", text).json()).unwrap();
    let json = pretty("@f { z: int = const 0; q: int = div z z; } @main { call @f; }");
    piped("run -", &json).says(1, "at `q: int = div z z` in `@f`");
    piped("check -", &json).says(0, "at `q: int = div z z` in `@f`");
    piped("-", &json.replace("\"div\"", "\"id\"")).says(1, "at `q: int = id z z` in `@f`");
}

#[test]
fn a_missing_semicolon_is_called_that_before_any_instruction() {
    for next in ["print x", "jmp .l", "br b .l .l", "call @main", "ret", "nop", "z: int = id x", "z = id x"] {
        for first in ["y: int = id x", "y: int = const 1", "print x", "jmp .l"] {
            let program =
                format!("@main {{\n.l: x: int = const 1; b: bool = const true;\n{first}\n{next};\n}}");
            piped("-", &program).says(1, "a `;` is missing").says(1, "<stdin>:3:");
        }
    }
    assert_eq!(piped("run -", "@main { ret: int = const 1; print ret; }").ok(), "1\n");
}

#[test]
fn a_label_called_end_or_start_is_told_from_the_border() {
    let bril = "@main(b: bool) { .start: br b .start .end; .end: print; }";
    let rows = piped("analyze flow - --basic-blocks --format csv", bril).ok();
    assert!(
        rows.contains(r#""{start, .start}","{.start, .end}""#) && rows.ends_with("{.start},{end}\n"),
        "{rows}"
    );
    let rows =
        piped("analyze lv - --basic-blocks --format csv", "if a > 0 goto end; print a; end: print b").ok();
    assert!(rows.contains(",end:,") && rows.contains("print b,end,"), "{rows}");
}

#[test]
fn a_run_that_does_not_end_is_stopped_and_said_to_be() {
    whilec("compare tests/faults/endless-loop.bril cse dce").says(0, "1 stopped after 1000000 loop trips");
}
