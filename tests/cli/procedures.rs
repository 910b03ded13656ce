//! Procedures, and the shorthands of course languages: what each spelling means.

use crate::{Folder, Run};

fn whilec_on(source: &str, args: &str) -> Run {
    Folder::with([("p.while", source)]).feed(&format!("whilec {args} p.while"), "3 4 0 9")
}

/// It prints `lines` as written, when optimized, and when either is read back.
#[track_caller]
fn assert_prints(source: &str, lines: &str) {
    let texts =
        ["none", "default", "none --emit tac"].map(|passes| whilec_on(source, &format!("-p {passes}")).ok());
    for text in texts.iter().map(String::as_str).chain([source]) {
        assert_eq!(
            whilec_on(text, "run").ok().split_whitespace().collect::<Vec<_>>().join(" "),
            lines,
            "{text}"
        );
    }
}

#[test]
fn each_spelling_of_a_procedure_has_its_meaning() {
    for source in [
        "proc f(val a, b, res r) is r := a - b end; call f(9, 2, y); print y",
        "begin proc f(val a, b, res r) is r := a - b end call f(9, 2, y); print y end",
        "procedure f(val a, val b, res r) is if a > b then r := a - b end end; f(9, 2, y); print y",
        "proc f(res r, val a) is while r < a do r := r + 1 od end; call f(y, 7); print y",
        "t := 7; procedure f(a, b; r, s) begin t := t + a; s := t - b end; f(9, 2; x, y); print y + x + t - 7",
        "procedure inc(n; n) begin n := n + 1 end; y := 6; inc(y; y); print y",
        "procedure show(n;) begin print n end; show(7;)",
        "y := 1; begin proc p is (while !y=7 do y := y + 1); call p; export y end",
        "proc p is y := 7; call p; print y",
        "f(a) { var t; t = a + 1; return t; }\nmain() { var t; t = f(6); output t; }",
        "function f(a, b) { if (a > b) { return a; } return b; } print f(f(1, 7), 2)",
        "fun f(a) = { return a * 7 } print f(1)",
        "int g = 3; int f(int a) { return a + g; } void main() { int a = 4; print(f(a)); }",
        "proc f(a:int) returns (r:int) var t:int; begin t = a; r = t + 1; end\nvar y:int; begin y = f(6); print y; end",
        "proc g(a:int) returns (p:int, q:int) begin p = a; q = 2; end proc h() returns () begin skip; end\nbegin (p, q) = g(5); () = h(); print p + q; end",
        "fun f() is skip end; print f() + 7",
        "proc f(val end, in, res done) is done := end + in end; call f(3, 4, y); print y",
        "program low int a[2]; high int i; i := 7; write i; end",
        "fun main begin var a; a := 7; write a; end",
        "main() { var x; x = 7; return x; }",
        "fun f(i) is return a[i] end; array a[2]; a[1] := 7; print f(1) + f(0)",
    ] {
        assert_prints(source, "7");
    }
    assert!(
        whilec_on("proc p(val val, p) is print p end; call p(1, 2)", "-p none")
            .ok()
            .starts_with("proc p(val val, p)")
    );
    assert_eq!(whilec_on("proc p(val a res r) is { t := 1; r := a + t }", "-p default").ok(), "r := a + 1\n");
}

#[test]
fn calls_in_expressions_go_from_left_to_right_and_keep_short_circuits() {
    let bump = "fun f(n) is g := g + n; print g; return g end; g := 1; ";
    for (rest, lines) in [
        ("print g + f(1) * 10 + g", "2 23"),
        ("print f(f(1)) - f(g)", "2 4 8 -4"),
        ("if g = 0 and f(1) > 0 or f(2) = 3 then print 9 fi", "3 9"),
        ("while f(1) < 4 do if g = 2 then continue fi; print 0 od", "2 3 0 4"),
        ("repeat skip until g > 0 and f(2) > 4", "3 5"),
        ("a[g] := f(5); print a[1]", "6 6"),
    ] {
        assert_prints(&format!("{bump}{rest}"), lines);
    }
}

#[test]
fn a_local_hides_a_global_only_where_it_is_declared() {
    for (source, lines) in [
        (
            "proc q() is x := x + 1 end; proc p(val x) is call q(); print x end; x := 1; call p(5); print x",
            "5 2",
        ),
        ("x := 42; let x := x + 17 in print x end; print x", "59 42"),
        ("int x; x = 1; { int x; print x; x = 2; { int x = x + 1; print x } print x } print x", "0 3 2 1"),
        ("for i := 1 to 2 do var s; s := s + i; print s od", "1 2"),
        ("n := 0; begin var n := 5; proc p is n := n + 1; call p; print n end; print n", "6 0"),
        ("proc p() is g := 1; var g; g := g + 2; print g end; call p(); print g", "2 1"),
        ("fun f(n) is LOOP n DO s := s + f(n - 1) OD; return 1 end; s := 0; print f(3)", "1"),
        ("g() { x = 1; return 0; } main() { var x; x = 5; output g() + x; }", "5"),
    ] {
        assert_prints(source, lines);
    }
}

#[test]
fn each_shorthand_has_its_meaning() {
    for (source, lines) in [
        ("for i := 1 to 3 do print i od", "1 2 3"),
        ("for i := 1 upto 3 do print i end", "1 2 3"),
        ("for i := 1 to 3 do print i end", "1 2"),
        ("for i := 3 downto 2 do print i", "3 2"),
        ("for i in [1, 3] do if i = 2 then continue fi; print i done", "1 3"),
        ("i := 9; for (int i = 0; (i + 1) < 3; i++) { print i } print i", "0 1 9"),
        ("i := 0; for (;;) { ++i; if (i > 2) break; } i--; print i", "2"),
        ("n := 2; LOOP n DO n := n + 1; print n OD", "3 4"),
        ("n := 2; for n do print n od", "2 2"),
        ("i := 5; do { print i; i += 1 } while (i < 3); print 0", "5 0"),
        ("for i := 0 to 2 do if i = 0 then print 5 elif i = 1 then print 6 else print 7 fi od", "5 6 7"),
        ("x = 1; if (x < 0) { print 1 } elseif (x < 2) { print 2 } else { print 3 } print 4", "2 4"),
        ("x := 1 [] x := 2; havoc y; print x; x := 1 [] x := 2; print x + y", "1 6"),
        ("var x: [1, 6], y: top; print x + y; if rand(0, 1) = 0 then print [5, 9] fi", "7 9"),
        ("var x; x := random + 1; if brandom then print x fi", "4"),
        (
            "Pre(1 < 2); x := 2; while x > 0 do {x <= 2} x := x - 1 od; Post(x = 0); assert(x < 1); print x",
            "0",
        ),
        ("(* a comment *) x := 1; if x = 0 | x = 1 then print_state fi", "x = 1"),
        (
            "for := 1; to := 2; in := 3; is := 4\nloop := 5\n[proc := for + to]^9; print proc + in + is + loop",
            "15",
        ),
    ] {
        assert_prints(source, lines);
    }
    whilec_on("for i := 1 to 3 do print i end", "check --deny")
        .says(0, "note: `for … to … do … end` stops before");
    whilec_on("procedure f(a) begin t := a end; f(1); print t", "run").says(0, "are read as globals");
    for source in
        ["x := [5, 6]", "assume 1 > 2", "fail \"no\"", "x := 3; while x > 0 do {x < 3} x := x - 1 od"]
    {
        whilec_on(source, "run").says(1, "does not hold");
    }
}

#[test]
fn a_faulty_call_or_definition_gets_its_cause() {
    let defined = "proc p(val a, res r, s) is skip end; fun f(a) is return a end; ";
    for (rest, cause) in [
        ("call p(1, x)", "`p` takes 3 arguments, not 2"),
        ("x := f(1, 2)", "`f` takes 1 value, not 2"),
        ("print 1 + p(1)", "`p` gives 2 results, not 1"),
        ("call p(1, x, x)", "`x` takes two results"),
        ("call p(1, x, 2)", "`2` is no variable"),
        ("fun f(b) is skip end", "the name `f` is repeated"),
        ("fun g(b, b) is skip end", "the name `b` is repeated"),
        ("fun g(b) is var b; skip end", "the name `b` is repeated"),
        ("proc g(res r) is return 1 end; skip", "cannot return a value"),
        ("proc g() is goto L end; L: skip", "no place `L`"),
        ("proc g() is v[0] := 1 end; v := 1", "both as an array and as a variable"),
        ("proc g() is array v[2]; skip end; skip", "local arrays"),
        ("proc g() is proc h() is skip end end", "procedures inside"),
        ("proc write(val a) is skip end; write(1)", "no procedure can have that name"),
        ("param 1; param 2; call f, 2", "`f` takes 1 value, not 2"),
    ] {
        whilec_on(&format!("{defined}{rest}"), "-p none").says(1, cause).says(1, "p.while:1:");
    }
}

#[test]
fn deep_recursion_runs_and_endless_recursion_is_stopped() {
    let sum = "fun f(n) is if n = 0 then return 0 fi; return n + f(n - 1) end; print f(k)";
    assert_eq!(whilec_on(sum, "run --set k=100000").ok(), "5000050000\n");
    whilec_on("proc p() is call p() end; call p()", "run").says(1, "nested too deeply");
    whilec_on("proc p() is call p(); call p() end; call p()", "explore").says(0, "1 distinct program");
}

#[test]
fn passes_go_by_what_a_callee_does() {
    let callees =
        "fun pure(a) is return a + g end; fun loud(a) is print a end; fun risky(a) is return 1 / a end;
        fun endless(a) is while a > 0 do skip od end; proc set() is h := 1 end;";
    let main = |rest: &str| {
        let result = whilec_on(&format!("{callees} {rest}"), "--verify").says(0, " 0 unknown").ok();
        result.rsplit("end;\n").next().unwrap().replace('\n', " ").trim().to_string()
    };
    assert_eq!(main("x := pure(a); print 1"), "print 1");
    for callee in ["loud", "risky", "endless"] {
        assert_eq!(main(&format!("x := {callee}(a)")), format!("x := {callee}(a)"));
    }
    assert_eq!(main("g := 2; k := 3; print pure(k)"), "g := 2; t1 := pure(3); print t1");
    assert_eq!(main("h := 2; k := 3; call set(); print h + k"), "h := 2; call set(); print h + 3");
}

#[test]
fn the_prover_looks_into_procedures() {
    let program =
        |body: &str| format!("proc p(val a, res r) is {body} end; g := 1; call p(n, x); print x + g");
    for (body, status) in
        [("var t; t := g + a; r := t", 0), ("r := a", 1), ("r := a + g; g := 2", 1), ("var g; r := a + g", 1)]
    {
        let folder = Folder::with([("a.while", &*program("r := a + g")), ("b.while", &*program(body))]);
        assert_eq!(folder.run("whilec equiv a.while b.while").status, status, "{body}");
    }
}
