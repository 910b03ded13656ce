//! Printing and parsing.

use fastrand::Rng;
use whilec_frontend::{Program, Source, read};

use crate::{optimized, programs, random_pipeline, seeds};

/// The program as a tree with every operand in brackets, made without the printer.
fn structure(program: &Program) -> Vec<String> {
    use whilec_frontend::{ExprId, Node, Statement};
    fn tree(program: &Program, expr: ExprId) -> String {
        let operands: Vec<String> =
            program.node(expr).operands().map(|operand| tree(program, operand)).collect();
        match program.node(expr) {
            Node::Var(var) => program.name(var).to_string(),
            Node::Call(callee, _) | Node::CallWithParams(callee, _) => {
                format!("{}{operands:?}", program.text(callee))
            }
            node => format!("{:?}{operands:?}", node.map_operands(|_| whilec_frontend::Id::new(0))),
        }
    }
    let line = |(pos, statement): (whilec_frontend::Pos, Statement)| {
        let text = match statement {
            Statement::PrintText(text) => program.text(text),
            _ => statement.target().map_or("", |target| program.target_name(target)),
        };
        let (target, value) =
            (statement.result().map(|var| program.name(var)), statement.expr().map(|e| tree(program, e)));
        let label = statement.is_block().then_some(program[pos].label);
        format!("{:?} {label:?} {target:?} {value:?} {text}", std::mem::discriminant(&statement))
    };
    // A name that nothing jumps to needs no marker.
    let flow = whilec_frontend::Flow::of(program);
    let matters = |&(pos, statement): &(_, Statement)| {
        !matches!(statement, Statement::Target(_))
            || flow.jumps_to(pos).any(|jump| program.statement(jump).target().is_some())
    };
    program
        .procedures()
        .iter()
        .flat_map(structure)
        .chain(program.statements().filter(matters).map(line))
        .collect()
}

fn read_back(text: &str) -> Program {
    Program::from_text(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

#[test]
fn the_canonical_form_reads_back_to_the_same_program() {
    for (seed, original) in programs(500).filter(|(_, program)| !program.is_bril()) {
        let program = optimized(&original, &random_pipeline(&mut Rng::with_seed(seed), 0));
        for program in [original, program] {
            let labelled = read_back(&program.to_text(true));
            assert_eq!(structure(&labelled), structure(&program), "seed {seed}");
            let plain = program.to_text(false);
            assert_eq!(read_back(&plain).to_text(false), plain, "seed {seed}");
        }
    }
}

#[test]
fn any_run_of_tokens_is_read_or_refused_with_a_place() {
    let words: Vec<&str> =
        "if then else fi while do od end begin ( ) { } [ ] ]^1 ]^2' ; ; := := = < + - * % -- \
         x x y 1 not and read print skip \"é\" , var program : \n \n # /* */ . ¬ true End input goto goto L L: L: 1) (2) a[ a[1] ? repeat until break return call f( ifz label param array 2x 0.0 \
         proc fun f f is val res main for to in let LOOP elif assert ++ [] [1,2] void returns print_state exit EXIT out LT 0 $t"
            .split(' ')
            .collect();
    for seed in seeds(60_000) {
        let mut rng = Rng::with_seed(seed);
        let text: Vec<&str> = (0..rng.usize(1..12)).map(|_| words[rng.usize(..words.len())]).collect();
        let source = Source::new("soup", text.join(if rng.bool() { " " } else { "" }));
        match read(&source) {
            Ok(parsed) => {
                let again = read_back(&parsed.program.to_text(true));
                assert_eq!(structure(&again), structure(&parsed.program), "{}", source.text());
            }
            Err(errors) => assert!(errors.render(&source, false).contains("soup:"), "{}", source.text()),
        }
    }
}

#[test]
fn any_word_that_can_be_a_name_reads_back_as_one() {
    let words = "random brandom input tt ff succ pred rand randint nondet top low high main val res ref out inout returns \
        label go to upto downto in is end endif endwhile endwh done begin program var int bool array let long write output \
        export havoc repeat until break continue goto ifz ifnz iffalse iftrue return call param nop noop elif elsif elseif \
        for loop proc procedure void fun func function assert assume fail error print_state print_all Pre Inv Post \
        exit halt lt GE ifzero if_false global $t0 def float real try record struct par match case mod div If WHILE Skip Print And e1 L1 u t1";
    // `NAME` is a variable, an array, a local, a parameter, a procedure or a place.
    let templates = [
        "proc p() is print 2 * NAME; print 2 * NAME end; call p()",
        "proc p(res r) is r := 1 end; call p(NAME); print NAME",
        "array a[3]; NAME := 1; x := NAME; if NAME = y then a[NAME] := -NAME fi; print x",
        "array a[3]; read x; y := NAME; x := NAME; while NAME != 0 do read x od; repeat x := x % NAME until x > NAME",
        "fun f(a) is return NAME end; read NAME; print f(NAME); L: if a % NAME > NAME goto L; assert 1 < NAME",
        "array b[2]; NAME[i] := 1; x := NAME[i] * 2; print NAME[i] * 2",
        "fun f(NAME) is var y; y := NAME * 2; return y + NAME * 2 end; print f(1)",
        "proc p(val a, res NAME) is NAME := a end; fun g() is var NAME; return NAME end; call p(g(), x); print x",
        "fun NAME(a) is return a end; x := NAME(1); call NAME(x); print x",
        "proc NAME(val a) is print a end; call NAME(1)",
        "array b[2]; x := NAME(1); print x",
        "skip; NAME := x; print NAME; NAME := 2 * x; print NAME",
        "skip; NAME[i] := 1; print NAME[j]",
        "x := 1; NAME:\nprint x; NAME_2: print x",
        "NAME: x := x + 1; if x < 3 goto NAME; goto NAME",
    ];
    let mut read_count = 0;
    for (word, template) in
        words.split_whitespace().flat_map(|word| templates.map(|template| (word, template)))
    {
        // Each template also with a declaration of the word, which the canonical form may leave out.
        for declaration in ["", "var NAME; "] {
            let source = format!("{declaration}{template}").replace("NAME", word);
            let Ok(original) = Program::from_text(&source) else { continue };
            read_count += 1;
            for pipeline in ["none", "cse", "cp,dce", "full"] {
                let program = optimized(&original, pipeline);
                let (labelled, plain) = (program.to_text(true), program.to_text(false));
                assert_eq!(structure(&read_back(&labelled)), structure(&program), "{pipeline} on {source}");
                assert_eq!(read_back(&plain).to_text(false), plain, "{pipeline} on {source}");
            }
        }
    }
    assert!(read_count > 1800, "{read_count}");
}
