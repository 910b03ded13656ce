//! The parser, each pass and the printer, on each shape of program.

use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use whilec_frontend::Program;
use whilec_transform::{PASSES, Pipeline};
use whilec_verify::generate::{Workload, workload};

const STATEMENTS: usize = 100_000;

fn main() {
    divan::main();
}

fn shapes() -> impl Iterator<Item = &'static str> {
    Workload::ALL.iter().map(|&(name, _)| name)
}

fn source(shape: &str) -> String {
    let (_, kind) = Workload::ALL.iter().find(|(name, _)| *name == shape).expect("the shape exists");
    workload(*kind, STATEMENTS, 1)
}

fn parsed(text: &str) -> Program {
    text.parse().expect("the program is valid")
}

#[divan::bench(args = shapes(), sample_count = 20)]
fn parse(bencher: Bencher, shape: &str) {
    let text = source(shape);
    bencher.counter(BytesCount::of_str(&text)).bench(|| parsed(&text));
}

#[divan::bench(args = PASSES.iter().flat_map(|pass| shapes().map(|shape| format!("{} {shape}", pass.name()))), sample_count = 20)]
fn pass(bencher: Bencher, case: &str) {
    let (pass, shape) = case.split_once(' ').expect("a case names a pass and a shape");
    let (pipeline, text): (Pipeline, _) = (pass.parse().expect("the pass exists"), source(shape));
    bencher
        .counter(ItemsCount::new(STATEMENTS))
        .with_inputs(|| parsed(&text))
        .bench_refs(|program| pipeline.run(program));
}

#[divan::bench(args = shapes(), sample_count = 20)]
fn print(bencher: Bencher, shape: &str) {
    let program = parsed(&source(shape));
    bencher.counter(ItemsCount::new(STATEMENTS)).bench(|| program.to_text(false));
}
