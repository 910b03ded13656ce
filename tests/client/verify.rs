use whilec_frontend::*;
use whilec_verify::generate::{Workload, mutant, tricky, workload};
use whilec_verify::*;

use crate::program;

#[derive(Default)]
struct Desk(Vec<String>);

impl World for Desk {
    fn input(&mut self, name: &str) -> Option<i64> {
        (name == "a").then_some(6)
    }

    fn read(&mut self) -> Option<i64> {
        Some(2)
    }

    fn print(&mut self, line: Output<'_>) {
        self.0.push(match line {
            Output::Number(value) => value.to_string(),
            Output::Text(text) => text.to_string(),
        });
    }
}

#[test]
fn a_program_runs_in_our_own_world() {
    let program = program(r#"read n; while n > 0 do print a / n; n := n - 1 od; print "end"; print b"#);
    let (mut machine, mut desk) = (Machine::new(&program), Desk::default());
    machine.limit_steps(100);
    assert_eq!((machine.step(&mut desk), machine.pos()), (Ok(()), Some(Pos::new(1))));
    assert_eq!((machine.run(&mut desk, 2), desk.0.len()), (Ok(()), 1));
    assert_eq!(machine.run(&mut desk, 9), Err(Fault::NoValue(program.find_var("b").unwrap())));
    let cost @ Cost { blocks, ops, skipped_ops, trips, .. } = machine.cost();
    assert_eq!((desk.0.join(" "), [blocks, ops, skipped_ops, trips]), ("3 6 end".into(), [10, 4, 0, 2]));
    assert_eq!((cost.steps(), machine.value(program.find_var("n").unwrap())), (14, Some(0)));
}

#[test]
fn a_behaviour_lists_its_events() {
    let mut inputs = Inputs::drawn(0, [4]);
    inputs.values.insert("z".into(), 0);
    inputs.reads.push(9);
    let program = program(r#"read n; print n + a; print "t"; print 1 / z"#);
    let run = Behaviour::of(&program, &inputs, 10);
    let text = |event: &Event| match event {
        Event::Read(value) => format!("<{value}"),
        Event::Number(value) => value.to_string(),
        Event::Text(text) => text.to_string(),
    };
    assert_eq!(run.events.iter().map(text).collect::<Vec<_>>(), ["<9", "13", "t"]);
    assert_eq!((run.ending, run.reads(), run.inputs_used.len()), (Ending::DivisionByZero, vec![9], 2));
    assert!(!run.differs_from(&run) && run.live_out.is_empty() && inputs.value("a") == inputs.read(1));
    assert_eq!(Machine::new(&program).run(&mut inputs.silent_world(), 1), Err(Fault::DivisionByZero));
}

#[test]
fn verdicts_can_be_matched_exhaustively() {
    let verdict = |a: &str, b: &str| match compare(&program(a), &program(b)) {
        Verdict::Proved => "proved".to_string(),
        Verdict::Refuted(found) => {
            let Counterexample { inputs, reads, behaviours: [first, second], .. } = *found;
            format!("refuted {inputs:?} {reads:?} {}", first.differs_from(&second))
        }
        Verdict::Unknown { runs, cut_short, stuck: Stuck { places, reason, .. }, .. } => {
            format!("unknown {}", runs >= cut_short && places.len() == 2 && !reason.is_empty())
        }
    };
    assert_eq!(verdict("print a + b", "print b + a"), "proved");
    assert_eq!(verdict("print a + 1", "print 1 - a"), r#"refuted {"a": 1} [] true"#);
    // Whether a Collatz sequence ends is beyond any prover.
    let collatz = "n := n % 1000; while n > 1 do if n % 2 = 0 then n := n / 2 else n := 3 * n + 1 fi od";
    assert_eq!(verdict(collatz, "skip"), "unknown true");
}

#[test]
fn the_generators_give_the_same_programs() {
    let checksum =
        |text: String| text.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    let original = program(&tricky(7, 30));
    let shapes = Workload::ALL.iter().take(4).map(|&(_, shape)| workload(shape, 500, 1));
    let texts = [tricky(7, 30), mutant(&original, 3).to_string()].into_iter().chain(shapes);
    assert_eq!(
        texts.map(checksum).collect::<Vec<_>>(),
        [4010818844, 1629378797, 888427613, 3626431512, 344570860, 3838224948]
    );
}
