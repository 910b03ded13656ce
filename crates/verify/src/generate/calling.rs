//! Small programs with procedures.

use fastrand::Rng;

use super::tricky::{Callee, Writer};

/// As [`tangled`](super::tangled), but with procedures, functions and assertions. They share globals, hide
/// some with their locals, and may be recursive.
pub fn calling(seed: u64, statements: usize) -> String {
    let mut rng = Rng::with_seed(!seed);
    let mut writer = Writer::new(seed, statements, Some(0));
    let count = rng.usize(1..=3);
    let callee = |index| {
        let is_function = rng.bool();
        Callee {
            index,
            is_function,
            values: rng.usize(..3),
            results: if is_function { 0 } else { rng.usize(..3) },
        }
    };
    let callees: Vec<Callee> = (0..count).map(callee).collect();
    let mut text = String::from("array n[4];\n");
    for &Callee { index, is_function, values, results } in &callees {
        let mut names = writer.names.clone();
        names.extend(["v", "w"]);
        rng.shuffle(&mut names);
        let (parameters, rest) = names.split_at(values);
        let (results, rest) = rest.split_at(results);
        let list =
            |word: &str, names: &[&str]| (!names.is_empty()).then(|| format!("{word} {}", names.join(", ")));
        let groups: Vec<String> =
            [list("val", parameters), list("res", results)].into_iter().flatten().collect();
        let locals =
            list("var", &rest[..rng.usize(..=rest.len())]).map(|line| line + ";\n").unwrap_or_default();

        writer.callees = callees[..if rng.u8(..4) == 0 { count } else { index }].to_vec();
        writer.may_return_value = is_function;
        let mut body = writer.sequence(1 + rng.usize(..=statements / 3));
        body.extend(is_function.then(|| format!("return {}", writer.operation(1))));
        let word = if is_function { "fun" } else { "proc" };
        text += &format!("{word} p{index}({}) is\n{locals}{}\nend;\n", groups.join(", "), body.join(";\n"));
    }
    (writer.callees, writer.may_return_value) = (callees, true);
    text + &writer.sequence(statements.div_ceil(2)).join(";\n") + "\n"
}
