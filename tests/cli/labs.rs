//! The three-address code of compiler labs: functions, quadruples and Nanjing's IR.

use crate::{Folder, Run, WHILEC, read, whilec};

/// Runs `whilec ARGS p.ir`, where `|` in `source` ends a line.
fn on(args: &str, source: &str) -> Run {
    Folder::with([("p.ir", &*source.replace('|', "\n"))]).run(&format!("whilec {args} p.ir"))
}

#[track_caller]
fn assert_prints(source: &str, numbers: &str) {
    for pipeline in ["none", "full"] {
        let printed = on(&format!("run -p {pipeline}"), source).ok();
        assert_eq!(Vec::from_iter(printed.lines()).join(" "), numbers, "{pipeline} on {source}");
    }
}

#[track_caller]
fn assert_reads_as(source: &str, canonical: &str) {
    let text = Folder::with([("p.txt", source)]).run("whilec -p none p.txt");
    assert_eq!(text, Run { status: 0, out: on("-p none", canonical).ok(), err: String::new() }, "{source}");
}

#[track_caller]
fn assert_one_error(source: &str, cause: &str) {
    let run = on("-p none", source).says(1, cause);
    assert_eq!(run.err.matches("error:").count(), 1, "{run:#?}");
}

#[test]
fn every_kind_of_marker_gives_the_same_functions() {
    let canonical = "fun less(a, b) is var t; t := a - b; return t end; t := less(7, 2); print t";
    let [less, main] = ["t = a - b\nreturn t", "param 7\nparam 2\nt = call less, 2\nprint t"];
    for source in [
        format!(
            "func_begin less\nparam a\nparam b\n{less}\nfunc_end less\nfunc_begin main\n{main}\nfunc_end main"
        ),
        format!("function main:\n{main}\nend function main\nfunction less(a, b):\n{less}\nend function less"),
        format!("FUNC BEGIN less(int a, int b)\n{less}\nFUNC END\nBEGIN FUNC main\n{main}\nEND FUNC"),
        format!("less:\n  BeginFunc 4 (a, b);\n{less}\n  EndFunc;\nmain: BeginFunc 4;\n{main}\nEndFunc;"),
        format!("less:\nparam a\nparam b\n{less}\nmain:\n{}", main.replace("call less, 2", "call(less, 2)")),
        format!("function less(a, b):\n{less}\nfunction main:\n{}", main.replace(", 2\nprint", "\nprint")),
    ] {
        assert_reads_as(&source, canonical);
    }
    assert_prints("1: func_begin main|2: goto 4|3: print 1|4: print 2|5: goto 6|6: func_end main", "2");
}

#[test]
fn undeclared_parameters_are_named_in_a_note_or_refused() {
    let program = |body| format!("f:|{body}|main:|param 7|param 2|x = call f, 2|print x");
    on("run", &program("t = b - a|return t")).says(0, "taken as `b`, `a`, in the order").says(0, "5\n");
    on("run", &program("return 1")).says(0, "taken as unused");
    assert_one_error(&program("return a"), "called with 2 arguments, but reads `a`");
}

#[test]
fn a_variable_is_local_unless_the_file_shows_it_to_be_global() {
    let factorial = "func_begin f|param n|if n < 2 goto L1|t1 = n|t2 = n - 1|param t2|t3 = call f, 1|n = t1 * t3|L1:|\
        return n|func_end|func_begin main|t1 = 5|param t1|t2 = call f, 1|print t2|print t1|func_end";
    assert_prints(factorial, "120 5");
    assert_eq!(on("run", factorial).err, "");
    let with = |top, body| {
        format!("{top}|func_begin f|{body}|func_end|func_begin main|g = 1|call f, 0|print g|func_end")
    };
    on("run", &with("", "g = g + 1")).says(0, "`g`, which is read as global").says(0, "2\n");
    on("run", &with("", "g = 5")).says(0, "`g`, which is read as local to each").says(0, "1\n");
    assert_prints(&with("global g", "g = 5"), "5");
    assert_prints(&with("g = 0", "g = 5"), "5");
    assert_prints(&with("", "var g|g = g + 5"), "1");
}

#[test]
fn a_param_keeps_the_value_that_it_had() {
    let less = "fun less(a, b) is return a - b end; fun zero() is x := 0; return 1 end|x = 9";
    assert_prints(&format!("{less}|param x|x = 2|param x|y = call less, 2|print y"), "7");
    assert_prints(&format!("{less}|param x|y = call zero, 0|param y|y = call less 2|print y"), "8");
    assert_prints(
        &format!("{less}|param x|param 5|param 1|y = call less, 2|param y|y = call less, 2|print y"),
        "5",
    );
    assert_prints(&format!("{less}|param x|if x > 0 goto L|x = 0|L: param 1|y = call less, 2|print y"), "8");
    assert_one_error(
        &format!("{less}|L: param x|if x < 0 goto L|param 1|call less, 2"),
        "part a `param` from its call",
    );
    assert_one_error(&format!("{less}|param x|call less, 2"), "has only 1 `param`");
    assert_prints("fun call(a, b) is return a + b end; f := 1; x := call(f, 2); print x", "3");
}

#[test]
fn decaf_pushes_its_last_argument_first() {
    let source = "_less:|BeginFunc 4 (a, b);|_t0 = a - b;|Return _t0;|EndFunc;|main:|BeginFunc 8;|\
        PushParam 2;|PushParam 7;|_t1 = LCall _less;|PopParams 8;|IfZ _t1 Goto _L0;|\
        PushParam _t1;|LCall _PrintInt;|PopParams 4;|_L0:|EndFunc;";
    assert_prints(source, "5");
    on("run", source).says(0, "the last `PushParam`");
}

#[test]
fn a_bare_label_is_no_function_if_control_can_come_to_it() {
    assert_prints("f:|return 1|main:|goto L2|L1:|print 1|L2:|print 2", "2");
    on("run", "f:|print 1|main:|print 2").says(0, "does not start a function").says(0, "1\n2\n");
    on("-p none", "main:|call f, 0|call g, 0|return|f:|print 1|g:|print 2")
        .says(0, "does not start a function");
    let orphaned = on("-p const", "f:|if 1 > 2 goto main|print 1|return|main:|print 2").ok();
    assert_prints(&orphaned, "1");
    assert_prints(&on("-p none", "f:|print 1|return|label main|print 2").ok(), "1");
    assert_eq!(on("-p none", "main:|print 1").ok(), "main:\nprint 1\n");
}

#[test]
fn functions_that_are_cut_wrongly_are_errors() {
    assert_one_error("func_begin f|func_begin main|func_end main", "`f` has no end");
    assert_one_error("func_begin f|x = 1|func_end g", "this ends `g`, but `f` is open");
    assert_one_error("func_begin f|func_end|func_begin main|goto 1|func_end", "cannot count statements");
    assert_one_error(
        "func_begin f|return 1|func_end|func_begin main|call f, 0|x = RETVAL|func_end",
        "result of the call before it",
    );
    assert_one_error("func_begin main|func_end|func_begin main|func_end", "`main` is repeated");
    assert_one_error("function main():|  print 1|main()", "inside it or after its end");
    assert_one_error("func_begin f|halt|func_end|func_begin main|call f, 0|func_end", "inside a procedure");
    on("-p none", "func_begin main|x = 1|y = x +|func_end").says(1, "p.ir:3:7");
}

#[test]
fn quadruples_are_read_however_their_fields_are_cut() {
    let rows = [
        "= 2 _ x",
        "Label _ _ L1",
        "minus x _ t",
        "< t 0 u",
        "ifFalse u _ L1",
        "=[] a x y",
        "[]= 1 x a",
        "print y _ _",
    ];
    let canonical = "x := 2|L1:|t := -x|u := t < 0|if u = 0 goto L1|y := a[x]|a[x] := 1|print y";
    for (heading, [before, between, after], empty) in [
        ("", ["", " ", ""], "_"),
        ("", ["", "\t\t", ""], " "),
        ("Quadruples:\n", ["(", ", ", ")"], "-"),
        ("op,arg1,arg2,result\n", ["", ",", ""], ""),
        ("Op;Arg1;Arg2;Result\n", ["", ";", ""], "NULL"),
        ("The table\n| Op | Arg 1 | Arg 2 | Result |\n|---|---|---|---|\n", ["| ", " | ", " |"], ""),
        ("", ["('", "', '", "')"], ""),
    ] {
        let line = |row: &str| format!("{before}{}{after}\n", row.replace(' ', between).replace('_', empty));
        assert_reads_as(&(heading.to_string() + &rows.map(line).concat()), canonical);
    }
    assert_reads_as(
        "(1) (j<, a, b, 3)\n(2) (=, 0, _, a)\n(3) (j, _, _, 4)",
        "1: if a < b goto 3|2: a = 0|3: goto 4",
    );
    assert_reads_as("< a b L\n= 1 _ a\nlabel _ _ L", "if a < b goto L|a = 1|L:");
    assert_prints(
        "func_begin f _ _|param n _ _|* n n t|return t _ _|func_end f _ _|param 3 _ _|call f 1 x|print x _ _",
        "9",
    );
}

#[test]
fn a_quadruple_with_two_readings_is_not_guessed() {
    assert_one_error("= 1 _ a|= a b _", "do not fit `=`");
    assert_one_error("= 1 _ a|= x _ 5", "a name is expected");
    assert_one_error("= 1 _ i|[]= x i y", "either `x` or `y`");
    assert_one_error("op result arg1 arg2|+ t a b", "not in the order of quadruples");
    assert_one_error("= 1 _ a|<< a 1 t", "`<<` is no operator");
    on("-p none", "= 1 _ a|+ 10 _ a").says(0, "read as a sign");
    on("-p none", "MOV a _ b|ADD a b c").says(0, "the last field of each row is read as its result");
    on("-p none", "= 1 _ do").says(0, "read as `do_`");
    assert_prints("(*, not a row *) print 1", "1");
    assert_prints("= 1 _ op|+ op op result|print result _ _", "2");
    on("run --default 1", "if op > 0 then print result").says(0, "1\n");
    assert_reads_as("%\ta\tb\tt", "t := a % b");
    assert_prints("% sum of n|print 3 - 2", "1");
}

#[test]
fn nanjing_s_programs_run_as_its_simulator_runs_them() {
    let folder = Folder::with([("p.ir", &*read("samples/labs/digits.ir"))]);
    assert_eq!(folder.feed("whilec run p.ir", "9875").ok(), "20\n");
    folder.run("whilec check --deny p.ir").ok();
    let less = "FUNCTION less :|PARAM a|PARAM b|t := a - b|RETURN t";
    assert_prints(
        &format!("{less}|FUNCTION main :|t := #1|ARG #2|ARG #7|x := CALL less|WRITE x|WRITE t|RETURN #3"),
        "5 1",
    );
    // Each call has its own block, and one that has returned makes room for the next.
    let nest = "FUNCTION nest :|PARAM n|DEC v 8|p := &v + #4|*p := n|IF n == #0 GOTO out|m := n - #1|ARG m|\
        t := CALL nest|LABEL out :|WRITE *p|RETURN &v";
    assert_prints(
        &format!(
            "{nest}|FUNCTION main :|ARG #2|a := CALL nest|ARG #0|b := CALL nest|a := a - b|WRITE a|RETURN #0"
        ),
        "0 1 2 0 0",
    );
    let set = "FUNCTION set :|PARAM p|q := &p|q := *q|*q := #4|RETURN #6";
    assert_prints(
        &format!(
            "{set}|FUNCTION main :|x := #1|p := &y|ARG &x|*p := CALL set|WRITE x|WRITE y|WRITE z|RETURN #0"
        ),
        "4 6 0",
    );
    let words = "FUNCTION print :|PARAM if|DEC top 4|top := if|RETURN top|FUNCTION main :|ARG #3|memory := CALL print|GOTO do|LABEL do :";
    assert_prints(&format!("{words}|WRITE memory|WRITE random|RETURN #0"), "3 0");
    assert_prints("FUNCTION main :|READY := #1|RETURN READY", "");
}

#[test]
fn a_fault_in_nanjing_s_ir_is_named() {
    for (lines, cause) in [
        ("x = #1", "`:=` is expected"),
        ("WRTIE #1", "did you mean `WRITE`?"),
        ("DEC v 6", "a multiple of 4"),
        ("x := #1.5", "fractions"),
        ("x := #1 + #2 + #3", "the end of the line is expected"),
        ("x := #1; WRITE x", "the end of the line is expected"),
        ("x := CALL f", "there is no function `f`"),
        ("ARG #1", "no call takes this `ARG`"),
        ("x := CALL f|FUNCTION f :|PARAM a|RETURN a", "`f` has 1 `PARAM`, but this call has 0"),
        ("GOTO l", "no place `l`"),
    ] {
        assert_one_error(&format!("FUNCTION main :|y := #0|{lines}"), cause);
    }
    assert_one_error("FUNCTION f :|RETURN #0", "there is no `FUNCTION main :`");
}

#[test]
fn equiv_proves_a_program_against_one_with_the_same_blocks() {
    let by_hand = read("samples/labs/digits-by-hand.ir");
    let folder = Folder::with([]);
    for (name, text) in [
        ("in", read("samples/labs/digits.ir")),
        ("out", by_hand.clone()),
        ("bad", by_hand.replace("at + #4", "at + #0")),
    ] {
        std::fs::create_dir(folder.path(name)).unwrap();
        folder.write(&format!("{name}/p.ir"), text);
    }
    folder.write("in/other.ir", "define i32 @main() {");
    folder.run("whilec equiv in out").says(0, "1 pair: 1 proved");
    folder.run("whilec equiv in/p.ir bad/p.ir").says(1, "refuted");
}

#[test]
fn an_outside_pass_gets_the_form_that_came_in() {
    let folder = Folder::with([]);
    for file in ["samples/labs/digits-by-hand.ir", "samples/labs/steps.quad"] {
        folder.write("p.ir", read(file));
        folder.run("whilec verify --external 'spy=tee input.txt' p.ir").says(0, "1 unchanged");
        let text = read(file).replace("*at := x - t8", "t2 := x - t8\n*at := t2");
        let code = Vec::from_iter(text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')));
        assert_eq!(Vec::from_iter(folder.read("input.txt").lines()), code);
    }
    let report = whilec("verify --external 'wrong=sed s/ARG\\ #0/ARG\\ #1/' --form nanjing --generate 12")
        .says(1, "refuted");
    assert!(report.out.contains("Before wrong:\n    FUNCTION "), "{report:#?}");
    whilec(&format!(
        "verify --external \"own='{WHILEC}' -p cse,cp,dce --emit nanjing -\" samples/labs/digits.ir"
    ))
    .says(0, "1 proved");
}

#[test]
fn any_program_is_written_for_a_lab_or_refused_by_name() {
    let folder = Folder::with([(
        "p.while",
        "array a[3]; proc add(val i) is a[i] := a[i] + g end; call add(1); call add(n); s := a[1] % 4",
    )]);
    folder.run("whilec -p none --emit nanjing --live-out s -o p.ir p.while").says(0, "first reads g, n");
    assert_eq!(folder.feed("whilec run p.ir", "5 1").ok(), "2\n");
    folder.feed("whilec run p.ir", "5 3").says(1, "zero");
    folder
        .run("whilec -p none --emit quadruples --live-out s --verify -o p.quad p.while")
        .says(0, "quadruples is proved");
    assert_eq!(folder.run("whilec run p.quad --live-out s --set g=5,n=1").ok(), "s = 2\n");
    on("--emit nanjing", "print \"text\"").says(1, "has no text to print");
    on("--emit nanjing", "print a[1]").says(1, "array without a length");
    whilec("--emit quadruples samples/bril/heron.bril").says(1, "Bril cannot be written as quadruples");
}

#[test]
fn small_spellings_are_read_where_no_name_could_stand() {
    assert_reads_as(
        "in x\n$t0 = x GE 2\nIfZero $t0 goto EXIT\nif x lt #9 goto L\nhalt\nL: out x\nexit",
        "read x; $t0 := x >= 2; if $t0 = 0 goto EXIT; if x < 9 goto L; return; L: print x; return; EXIT:",
    );
    assert_prints("exit := 1; out := 2; lt := 3; exit++; out--; if (out) lt := lt + exit|print lt", "5");
    assert_prints("let t := 1|in x := t end; print x", "1");
}

#[test]
fn jumps_count_from_zero_if_one_goes_there_or_the_user_says_so() {
    let source = "x = x + 1|if x > 2 goto 3|goto 0|print x";
    on("run --default 0", source).says(0, "counting the statements from 0").says(0, "3\n");
    assert_eq!(
        on("run --default 0 --first-line 0", source),
        Run { status: 0, out: "3\n".into(), err: String::new() }
    );
    on("run --first-line 1", source).says(1, "no statement 0");
    on("-p none", "goto 1|print 1").says(0, "this jump goes to itself");
    assert_eq!(on("run --first-line 0", "goto 2|print 1|print 2").ok(), "2\n");
    let folder = Folder::with([("e.tac", "goto 2\nprint 1\nprint 2"), ("s.tac", "print 2")]);
    folder.run("whilec play e.tac --first-line 0").says(2, "takes no --first-line");
    folder.run("whilec grade e.tac s.tac --first-line 0").says(0, "proved");
}

#[test]
fn what_stays_outside_gets_one_error_with_its_name() {
    for (source, name) in [
        ("#start_function|void main():|int-list: n|    assign, n, 0|#end_function", "Tiger IR"),
        ("_Random.Init:|BeginFunc 0;|*(this + 4) = 1;|EndFunc;", "Decaf's classes and vtables"),
        ("main:|BeginFunc 0;|EndFunc;|VTable Random =|;", "Decaf's classes and vtables"),
        ("loadI 4 => r1|add r1, r1 => r2", "ILOC"),
        ("i := 0;|do i < 3 -> i := i + 1 od", "guarded commands"),
        ("do x>y->x:=x-y od", "guarded commands"),
        ("param 1|call print, 1", "`print` is a statement"),
        ("v = [2, 3, 6];|w = [4, 5, 7];", "array literals"),
        ("int v[2] = {2, 3};", "array literals"),
        ("s = \"a\"|t = \"b\"", "strings as values"),
        ("= 1 _ a|= \"a b\" _ s", "strings as values"),
        ("x := b[i, j]|y := c[1][2]", "several indices"),
        ("y = *p|p = &x", "pointers"),
        ("(0) * b c|(1) + a (0)", "triples"),
        ("define i32 @main() {|  ret i32 0|}", "LLVM IR"),
        (".text|li $t0, 5", "assembly code"),
        ("GLOBAL_DEC g 4|FUNCTION main :|RETURN #0", "global blocks"),
    ] {
        assert_one_error(source, name);
    }
    assert_one_error("if x > then skip fi # a -> b", "a value is missing");
}
