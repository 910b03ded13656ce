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
            node => format!("{:?}{operands:?}", node.map_operands(|_| whilec_frontend::Id::new(0))),
        }
    }
    let line = |(pos, statement): (whilec_frontend::Pos, Statement)| {
        let text = if let Statement::PrintText(text) = statement { program.text(text) } else { "" };
        let (target, value) =
            (statement.defined().map(|var| program.name(var)), statement.expr().map(|e| tree(program, e)));
        let label = statement.is_block().then_some(program[pos].label);
        format!("{:?} {label:?} {target:?} {value:?} {text}", std::mem::discriminant(&statement))
    };
    program.statements().map(line).collect()
}

#[test]
fn the_canonical_form_reads_back_to_the_same_program() {
    for (seed, original) in programs(500) {
        let program = optimized(&original, &random_pipeline(&mut Rng::with_seed(seed), 0));
        for program in [original, program] {
            let labelled: Program = program.to_text(true).parse().unwrap();
            assert_eq!(structure(&labelled), structure(&program), "seed {seed}");
            let plain = program.to_text(false);
            assert_eq!(plain.parse::<Program>().unwrap().to_text(false), plain, "seed {seed}");
        }
    }
}

#[test]
fn any_run_of_tokens_is_read_or_refused_with_a_place() {
    let words: Vec<&str> =
        "if then else fi while do od end begin ( ) { } [ ] ]^1 ]^2' ; ; := := = < + - * % -- \
         x x y 1 not and read print skip \"é\" , var program : \n \n # /* */ . ¬ true End input"
            .split(' ')
            .collect();
    for seed in seeds(20_000) {
        let mut rng = Rng::with_seed(seed);
        let text: Vec<&str> = (0..rng.usize(1..12)).map(|_| words[rng.usize(..words.len())]).collect();
        let source = Source::new("soup", text.join(if rng.bool() { " " } else { "" }));
        match read(&source) {
            Ok(parsed) => {
                let again: Program = parsed.program.to_text(true).parse().unwrap();
                assert_eq!(structure(&again), structure(&parsed.program), "{}", source.text());
            }
            Err(errors) => assert!(errors.render(&source, false).contains("soup:"), "{}", source.text()),
        }
    }
}
