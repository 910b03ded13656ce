//! The SSA view does what the program does. To be run, its text is made a program again: each block
//! notes that control has come from it, and a φ picks its operand by that.

use std::collections::HashSet;

use whilec_frontend::Program;
use whilec_verify::{Behaviour, Ending};

use crate::{idiomatic_programs, programs, sample_inputs};

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
}

/// The φs of a block take their operands all at once. `sources` are in the order of those.
fn copies(merges: &[(&str, &str)], sources: &[&str], labels: &[&str], is_bril: bool) -> String {
    let mut out = String::new();
    for (way, source) in sources.iter().enumerate() {
        let number = labels.iter().position(|label| label == source).map_or(0, |place| place + 1);
        let (mut takes, mut gives) = (String::new(), String::new());
        for (left, operands) in merges {
            let operand = operands.split(", ").nth(way).expect("a φ has an operand for each source");
            let name = words(left).next().unwrap();
            let (id, end) = if is_bril { ("id ", ";") } else { ("", "") };
            takes += &format!("next_{left} {id}{operand}{end}\n");
            gives += &format!("{left} {id}next_{name}{end}\n");
        }
        let own = format!("{}_{way}", words(merges[0].0).next().unwrap());
        out += &match is_bril {
            true => format!(
                "n: int = const {number}; is: bool = eq came n; br is .yes_{own} .no_{own};\n.yes_{own}:\n{takes}{gives}.no_{own}:\n"
            ),
            false => format!("if came = {number} then\n{takes}{gives}fi\n"),
        };
    }
    out
}

/// One body of the view, as a program. It must assign each version just once, and use each φ.
fn body(lines: &[&str], original: &Program) -> String {
    let (is_bril, text) = (original.is_bril(), lines.join("\n"));
    let label = |line: &str| line.find(':').filter(|_| !line.starts_with([' ', '@']));
    let labels: Vec<&str> = lines.iter().filter_map(|line| Some(&line[..label(line)?])).collect();
    let (mut out, mut assigned) = (String::new(), HashSet::new());
    let head = lines.iter().take_while(|line| label(line).is_none()).count();
    lines[..head].iter().for_each(|line| out.extend([line, "\n"]));
    let is_version =
        |word: &&str| word.rsplit_once('_').is_some_and(|(name, _)| original.find_var(name).is_some());
    let versions: HashSet<&str> = words(&text).filter(is_version).collect();
    if original.signature().is_some() && !is_bril {
        let in_head = |word: &&&str| words(lines[0]).any(|other| other == **word);
        let locals =
            versions.iter().filter(|word| !in_head(word)).map(|word| format!(", {word}, next_{word}"));
        out += &format!("var came{};\n", locals.collect::<String>());
    } else if !is_bril {
        out.extend(
            versions.iter().filter_map(|word| Some(format!("{word} := {}\n", word.strip_suffix("_0")?))),
        );
    }
    out += if is_bril { "came: int = const 0;\n" } else { "came := 0\n" };

    for (block, number) in lines[head..].chunk_by(|_, next| label(next).is_none()).zip(1..) {
        let merges: Vec<_> = block
            .iter()
            .filter_map(|line| line.trim().trim_end_matches([';', ')']).split_once(" φ("))
            .collect();
        let sources: Vec<&str> =
            block[0].split("# from ").skip(1).flat_map(|list| list.split(", ")).collect();
        out.extend([block[0], "\n"]);
        if !merges.is_empty() {
            out += &copies(&merges, &sources, &labels, is_bril);
        }
        for name in merges.iter().map(|(left, _)| words(left).next().unwrap()) {
            assert!(words(&text).filter(|&word| word == name).count() > 1, "{name} is dead in\n{text}");
        }
        out +=
            &if is_bril { format!("came: int = const {number};\n") } else { format!("came := {number}\n") };
        for line in &block[1..] {
            let target = line
                .split_once(if is_bril { " = " } else { " := " })
                .and_then(|(left, _)| words(left.trim()).next());
            assert!(target.filter(is_version).is_none_or(|name| assigned.insert(name)), "{line} in\n{text}");
            match line.split_once("# live-out: ") {
                Some((_, results)) => out.extend(
                    results
                        .split(", ")
                        .map(|name| format!("{} := {name}\n", name.rsplit_once('_').unwrap().0)),
                ),
                None if line.contains(" φ(") => {}
                None => out.extend([&line.replace(" else goto ", "\ngoto "), "\n"]),
            }
        }
    }
    // A `return` goes to the end of the view, where the results are.
    match labels.last() {
        Some(&"End") => out.replace("  return\n", "goto End\n"),
        _ => out,
    }
}

#[test]
fn the_view_runs_as_the_program_does() {
    let (mut merges, mut compared) = ([0; 2], 0);
    for (seed, program) in programs(200).chain(idiomatic_programs(40)) {
        // A φ may pass on a variable with no value, which a copy in Bril may not.
        if program.bodies().any(|body| body.first_doubtful_use().is_some()) {
            continue;
        }
        let view = whilec_report::program::ssa(&program).unwrap();
        merges[usize::from(program.is_bril())] += view.matches('φ').count();
        let lines: Vec<&str> = view.lines().collect();
        let bodies = lines.split_inclusive(|&line| line == "end;" || line == "}").zip(program.bodies());
        let text: String = bodies.map(|(lines, original)| body(lines, original)).collect();
        let mut again = Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        again.set_live_out(program.live_out().iter().map(|&var| program.name(var)));
        again.name_arguments_like(&program);
        // The view leaves out what no run comes to, and with that perhaps every use of an array.
        for array in program.arrays().filter(|_| !program.is_bril()) {
            let same = again.variable(program.name(array));
            again.make_array(same);
        }
        // The main program's `return a` prints, and leaves by no edge that the text could follow.
        let returns = program
            .statements()
            .any(|(_, statement)| matches!(statement, whilec_frontend::Statement::Return(Some(_))));
        for inputs in sample_inputs(6) {
            let [old, new] = [&program, &again].map(|program| Behaviour::of(program, &inputs, 200));
            let is_whole = [&old, &new].iter().all(|run| run.ending == Ending::Normal);
            let agree = if is_whole && returns { old.events == new.events } else { !old.parts_from(&new) };
            assert!(agree, "seed {seed}:\n{program}\n{view}\n{text}\n{old:?}\n{new:?}");
            compared += usize::from(is_whole);
        }
    }
    assert!(merges.iter().all(|&count| count > 100) && compared > 1000, "{merges:?} {compared}");
}
