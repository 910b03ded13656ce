//! Text that could be misread gets the right reading, or a message that names the cause.

use crate::{Folder, Run};

fn run(source: impl AsRef<[u8]>) -> Run {
    let folder = Folder::with([]);
    folder.write("p.while", source);
    folder.run("whilec run p.while --default 6")
}

#[track_caller]
fn assert_prints(source: impl AsRef<[u8]>, line: &str) {
    assert_eq!(run(source), Run { status: 0, out: format!("{line}\n"), err: String::new() });
}

#[test]
fn a_declaration_that_means_something_is_not_ignored() {
    assert_prints("x := 1; begin var x := 2; skip end; print x", "1");
    assert_prints("{ int x = 2; print x } print x", "2\n6");
    assert_prints("(var x; print x; x := 2); print x", "0\n6");
    assert_prints("begin begin var x := 1 end; print x end", "6");
    run("var x:real; begin x = 1 / 2 end").says(1, "fractions");
    run("var x, y: Float; x := 1 / 2").says(1, "fractions");
    run("var x: byte; x := 300").says(0, "warning: the type `byte` is read as `int`");
    assert_prints("program x begin var x: integer; x := 1; begin print x end end", "1");
    assert_prints("int[5] A; A[4] := 1; print A[4]", "1");
    assert_prints("var x := 1; begin print x end", "1");
}

#[test]
fn a_comment_that_reads_as_a_division_gets_a_warning() {
    for source in ["h = n // 2", "h = n//2;", "h = (n + 1) // d # half", "size = 1; h = n // (2 * size) - 1"]
    {
        run(source).says(0, "warning: `//` starts a comment");
    }
    for source in ["if n // 2 > 0 then print 1 fi", "print(n // 2)", "n //= 2"] {
        run(source).says(1, "error: `//` starts a comment");
    }
    for comment in ["counter", "2 is enough", "h = 6", "n, the number of items", "", "1st step", "===="] {
        assert_prints(format!("h = n // {comment}\nprint h; // 2"), "6");
    }
}

#[test]
fn a_remainder_before_a_word_of_its_statement_is_no_comment() {
    assert_prints("if 5 > 9 % n goto L\nprint 0\nL: print 1", "1");
    assert_prints("repeat print 9 % n until n > 0", "3");
    assert_prints("for i := 9 % n to 3 do print i od", "3");
    assert_prints("x := 9 % used to count\nprint x", "9");
}

#[test]
fn signs_from_typeset_text_are_operators() {
    for times in ["·", "⋅", "∙", "∗", "×", "\u{387}"] {
        assert_prints(format!("x ← a{times}b; x {times}= 2; print x"), "72");
    }
    assert_prints("x ⟵ a÷2 – 1; if x =\u{338} 1 ∧ x ⩽ 2 ∧ x\u{338}= 0 then print x ﬁ", "2");
    run("𝑥 := 1; print x").says(0, "`x` and `𝑥` look alike");
}

#[test]
fn a_letter_before_punctuation_stays_windows_1252() {
    assert_prints(b"ma\xdf := 1;\nma\xdf\xa0:= 2;\nprint ma\xdf", "2");
    assert_prints(b"# \xe4\n\xc4\xa0:= 2; print \xc4\xb7\xc4\xa0", "4");
    assert_prints(b"caf\xe9 := 1; caf\xe9\xa0\xa0:= 2; print caf\xe9", "2");
    // A file that two editors have touched.
    assert_prints(b"# \xe2 \xe4\ncaf\xe9 := 1; if 1 \xe2\x89\xa4 2 then print caf\xc3\xa9 fi", "1");
}

#[test]
fn a_habit_from_another_language_is_named() {
    for (source, cause) in [
        ("while n > 0:\n  n = n - 1", "`while n > 0 do … od`"),
        ("if (n > 0):\n  print n", "`if n > 0 then … else … fi`"),
        ("x /= 2", "write `x := x / …`"),
        ("x %= 2", "write `x := x % …`"),
        ("x := rand(6)", "a range has two bounds"),
        ("def f(a):\n  return a", "procedures in this spelling"),
        ("(x := 1) par (x := 2)", "parallel statements"),
        ("match x on 0: skip end", "`match` and `switch`"),
        ("x := p.first", "records"),
        ("float x = 1", "fractions"),
    ] {
        run(source).says(1, cause);
    }
}

fn formatted(source: &str) -> Run {
    Folder::with([]).feed("whilec -p none -", source)
}

#[track_caller]
fn assert_reads_as(source: &str, canonical: &str) {
    assert_eq!(formatted(source), Run { status: 0, out: formatted(canonical).ok(), err: String::new() });
}

#[test]
fn a_file_that_declares_its_variables_has_its_course_s_words() {
    assert_reads_as(
        "main() { var x,y; x = input; y = input; output x - y; return 0; }",
        "read x; read y; print x - y; return 0",
    );
    assert_reads_as("main() { output input - input; }", "read t1; read t2; print t1 - t2");
    assert_reads_as(
        "var x; while tt and not ff do x := succ(pred(x)) od",
        "while true and not false do x := x - 1 + 1 od",
    );
    assert_reads_as("var x; if random = 1 then print x fi", "read t1; if t1 = 1 then print x fi");
    assert_prints("var x, input; x := input; print x", "6");
    assert_prints("var x; tt := 2; x := tt; print x", "2");
    assert_prints("var x; fun succ(n) is return n + 2 end; x := succ(x); print x", "8");
}

#[test]
fn such_a_word_in_any_other_file_is_a_name_with_a_note_where_it_looks_built_in() {
    run("x := input; y := input; print x - y").says(0, "note: `input` is read as a variable");
    run("var x; if tt then y := 1 fi").says(0, "note: `tt` is read as a variable");
    formatted("var x; y := succ(x)").says(0, "note: `succ` is read as a procedure that is not defined");
    formatted("while x < 9 do x := input od").says(0, "note: `input` is read as a variable");
    formatted("main() { var p; p = null; return p; }").says(0, "note: `null` is read as a variable");
    assert_prints("x := input; print x", "6");
    assert_prints("print input + ff", "12");
    assert_prints("proc p(val a) is print a + tt end; call p(1)", "7");
}

#[test]
fn a_hash_before_an_operand_marks_a_literal() {
    assert_prints("RETURN #5", "5");
    assert_prints("x := #2 * #-3\nIF x < #0 GOTO L\nWRITE #1\nL: WRITE x", "-6");
    for comment in ["# 5", "#1st exit", "#2 is the other", "#3: done"] {
        assert_reads_as(&format!("return {comment}"), "return");
    }
    assert_prints("x := 1 #2\nprint x", "1");
}

#[test]
fn a_label_that_is_meant_as_a_function_gets_a_warning() {
    for (source, consequence) in [
        ("f:\nL: return 1\nmain:\ngoto L", "never runs"),
        ("f: return 1\nmain: print 2", "never runs"),
        ("f:\nreturn 1\ng:\nprint 2", "never runs"),
        ("f:\nprint 1\nmain:\nprint 2", "a run starts at the first line"),
        ("main:\ncall f, 0\nprint 1\nf:\nprint 2", "its calls do not come here"),
    ] {
        formatted(source).says(0, "does not start a function").says(0, consequence);
    }
    assert_prints("main:\nprint 1", "1");
    assert_prints("goto main\nf:\nreturn 1\nmain:\nprint 2", "2");
}

#[test]
fn nothing_is_a_program_only_in_a_file_of_while() {
    let folder =
        Folder::with([("e.while", ""), ("e.json", "\n"), ("o.JSON", "{}"), ("e.bril", "# ARGS: 1\n")]);
    assert_eq!(folder.run("whilec e.while").ok(), "skip\n");
    folder.run("whilec e.json").says(1, "the file is empty");
    folder.run("whilec o.JSON").says(1, "`functions` is missing");
    folder.run("whilec e.bril").says(1, "has no function");
    for input in ["", "\n", "{}\n"] {
        folder.feed("whilec -", input).says(1, "there is nothing in the input");
    }
}

#[test]
fn a_mistyped_keyword_before_a_labelled_block_is_no_array() {
    for test in ["[y>a]^3", "([y>a]^3)", "[y>a]", "[y>a][3]", "[y>a[1]]^3"] {
        run(format!("whlie {test} do skip od")).says(1, "did you mean `while`?");
    }
    run("x := a[i]^2").says(1, "no power operator");
    run("fi_ [y>a]3 then skip fi").says(1, "is not a statement");
    run("a[i][2] := 1").says(1, "several indices");
    run("x := a[i][2]").says(1, "several indices");
}
