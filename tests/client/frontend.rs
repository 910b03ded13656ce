use whilec_frontend::*;

use crate::program;

id_type! {
    /// An id of our own.
    Own
}

const EVERY_KIND: &str = r#"read n; while n > 0 and not false do if -n % 2 = 0 then print "e" else skip fi; n := n - 1 od; print n"#;

fn expr_tree(program: &Program, expr: ExprId) -> String {
    let binary = |op: &str, a, b| format!("({op} {} {})", expr_tree(program, a), expr_tree(program, b));
    let node: &Expr = &program[expr];
    match *node {
        Expr::Num(value) => value.to_string(),
        Expr::Var(var) => program.name(var).to_string(),
        Expr::Bool(value) => value.to_string(),
        Expr::Neg(a) => format!("(neg {})", expr_tree(program, a)),
        Expr::Not(a) => format!("(not {})", expr_tree(program, a)),
        Expr::Arith(op, a, b) => match op {
            ArithOp::Add | ArithOp::Sub | ArithOp::Mul | ArithOp::Div | ArithOp::Rem => {
                binary(op.symbol(), a, b)
            }
        },
        Expr::Compare(op, a, b) => match op {
            CompareOp::Lt | CompareOp::Le | CompareOp::Gt | CompareOp::Ge | CompareOp::Eq | CompareOp::Ne => {
                binary(op.symbol(), a, b)
            }
        },
        Expr::Logic(op, a, b) => match op {
            LogicOp::And | LogicOp::Or => binary(op.symbol(), a, b),
        },
    }
}

#[test]
fn statements_and_expressions_can_be_matched_exhaustively() {
    let program = program(EVERY_KIND);
    let line = |item: &Item| match item.stmt {
        Stmt::Assign(var, value) => format!("{}={}", program.name(var), expr_tree(&program, value)),
        Stmt::Skip => "skip".to_string(),
        Stmt::Read(var) => format!("read {}", program.name(var)),
        Stmt::Print(value) => format!("print {}", expr_tree(&program, value)),
        Stmt::PrintText(text) => format!("say {}", program.text(text)),
        Stmt::If(test) => format!("if {}", expr_tree(&program, test)),
        Stmt::Else => "else".to_string(),
        Stmt::Fi => "fi".to_string(),
        Stmt::While(test) => format!("while {}", expr_tree(&program, test)),
        Stmt::Od => "od".to_string(),
    };
    let items: &[Item] = program.items();
    assert_eq!(
        items.iter().map(line).collect::<Vec<_>>().join("; "),
        "read n; while (and (> n 0) (not false)); if (= (% (neg n) 2) 0); say e; else; skip; fi; \
         n=(- n 1); od; print n"
    );
    assert!(program.stmts().map(|(_, stmt)| stmt).eq(items.iter().map(|item| item.stmt)));
    assert_eq!(program.blocks().filter(|(_, block)| block.is_block() && !block.is_test()).count(), 5);
    assert_eq!((program.size(), program.prints(), program.has_labels()), (9, true, false));
}

#[test]
fn a_program_answers_questions() {
    let mut program = program("[x := a / b + a]^7; print x / 0");
    let (first, stmt): (Pos, Stmt) = program.blocks().next().unwrap();
    let (sum, a) = (stmt.expr().unwrap(), program.find_var("a").unwrap());
    let quotient = program[sum].operands().next().unwrap();
    assert!(program.may_fail(sum) && program.mentions(sum, a) && program.contains(sum, quotient));
    assert!(program[sum].is_operation() && !program[sum].is_test() && ArithOp::Div.divides());
    assert!(!program.divides_by_zero(sum) && LogicOp::Or.deciding_value());
    assert_eq!((program.operators(sum), stmt.defined()), (2, program.find_var("x")));
    let mut names = Vec::new();
    program.each_use(stmt, |var| names.push(program.name(var)));
    program.each_var(quotient, &mut |var| names.push(program.name(var)));
    assert_eq!(names, ["a", "b", "a", "a", "b"]);
    assert_eq!(program.stmt_text(stmt.with_expr(quotient)), "x := a / b");
    assert_eq!(program.block_text(first), format!("x := {}", program.expr_text(sum)));
    assert_eq!(program.expr_text_with(quotient, |out, _| out.push('_')), "_ / _");
    let label: Label = program[first].label;
    assert_eq!(
        (label.to_string(), first.next().previous(), program.end().index()),
        ("7".into(), Some(first), 2)
    );
    assert_eq!(program.lines(true).map(|line: Line| line.text).next().unwrap(), "[x := a / b + a]^7");
    assert_eq!((program.vars().len(), program.var_count(), program.source_vars().count()), (3, 3, 3));
    assert!(program.expr_count() > sum.index());
    program.set_live_out(["a"]);
    assert_eq!(program.live_out(), [a]);
    program.set_all_live_out();
    assert_eq!(program.live_out().len(), 3);
}

#[test]
fn a_program_can_be_edited() {
    let mut program = program("if c > 0 then x := a + b fi; skip");
    let before: Shape = program.shape();
    let (assignment, fi) = (Pos::new(1), Pos::new(2));
    let sum = program[assignment].stmt.expr().unwrap();
    let temporary = Temporaries::new(&program, "w", 1).take(&mut program);
    let read = program.intern(Expr::Var(temporary));
    let doubled = program.map_operands(sum, |_, _| read);
    assert_eq!(program[doubled], program[sum].map_operands(|_| read));
    program.set_expr(assignment, doubled);
    assert_eq!(program[assignment].stmt.expr(), Some(doubled));

    let mut edits = Edits::default();
    assert!(edits.is_empty() && program.is_temporary(temporary));
    edits.insert_before(assignment, program.new_item(assignment, Stmt::Assign(temporary, sum)));
    edits.insert_before(fi, program.new_item(fi, Stmt::Else));
    let mut moved: Item = program[Pos::new(3)];
    moved.stmt = Stmt::Print(sum);
    edits.insert_before(fi, moved);
    edits.delete(Pos::new(3));
    assert!(program.apply(edits) && program.shape() != before);
    assert_eq!(
        program.to_text(true),
        "if [c > 0]^1 then\n  [w1 := a + b]^2';\n  [x := w1 + w1]^2\nelse\n  [print a + b]^3\nfi\n"
    );
    assert_eq!(program[Pos::new(4)].stmt, Stmt::Print(sum));
}

#[test]
fn nesting_links_the_markers() {
    let program = program(EVERY_KIND);
    let (nesting, at) = (Nesting::of(&program), Pos::new);
    assert_eq!((nesting.partner(at(2)), nesting.last(at(2)), nesting.partner(at(8))), (at(4), at(6), at(1)));
    assert_eq!(nesting.successors(&program, at(1)).into_inner(), Ok([at(2), at(9)]));
    assert_eq!(nesting.predecessors(&program, at(1)).into_inner(), Ok([Some(at(0)), Some(at(8))]));
    assert_eq!(nesting.predecessors(&program, at(6))[..], [Some(at(5)), Some(at(4))]);
    assert_eq!(program.positions().count(), 10);
}

#[test]
fn what_these_types_cannot_show_is_refused() {
    for text in ["L: goto L", "a[1] := 2", "x := a[1]", "x := f(1)", "p := a < b", "repeat skip until true"] {
        assert!(text.parse::<Program>().is_err() && parse(&Source::new("p", text)).is_err(), "{text}");
    }
    assert!(["goto", "call", "return", "assert", "break"].into_iter().all(is_name) && !is_name("if"));
}

#[test]
fn diagnostics_have_a_place() {
    let source = Source::decode("p.while", b"x := 1;\r\ny := ".to_vec()).unwrap();
    let errors: Errors = parse(&source).unwrap_err();
    let error: &Diagnostic = &errors.diagnostics()[0];
    let span: Span = error.place.as_ref().unwrap().0;
    assert_eq!((error.severity, source.line(span), source.column(span)), (Severity::Error, 2, 3));
    assert_eq!((&source.text()[span.range()], source.find_name(span, "y")), (":=", span));
    assert!(errors.render(&source, false).contains("p.while:2:3") && error.help.is_some());
    assert_eq!(errors.to_string(), error.message);
    let own = Diagnostic::warning("odd").at(span, "here").with_help("mend it");
    assert_eq!(own.render_brief(&source), "warning: p.while:2:3: odd\n");
    assert!(own.render(&source, false).contains("mend it"));
    assert_eq!(Diagnostic::error("bad").render_unplaced(source.name()), "error: p.while: bad\n");
    assert_eq!(Diagnostic::new(Severity::Note, "n").place, None);

    let Parsed { program, warnings, .. } = parse(&Source::new("q", "while a > 0 do skip; skip")).unwrap();
    assert_eq!((program.items().len(), warnings[0].severity), (4, Severity::Warning));
    assert_eq!((closest("whlie", ["while", "if"]), printable("\x1b")), (Some("while"), "\u{fffd}".into()));
    assert_eq!((MAX_NESTING, MAX_SOURCE_BYTES), (2000, 128 << 20));
}

#[test]
fn side_tables_take_our_own_ids() {
    let mut table = IdVec::<Own, Option<(Var, TextId)>>::filled(None, 2);
    let id = table.push(Some((Var::new(0), TextId::new(0))));
    table[Own::new(0)] = table[id];
    assert_eq!((table.len(), table.is_empty(), table.get(Own::new(3))), (3, false, None));
    assert_eq!(table.iter().filter(|(_, entry)| entry.is_some()).count() + 1, table.ids().count());
}
