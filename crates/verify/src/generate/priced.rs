//! Small programs for the passes that copy loops, keep cells in variables and reshape procedures.

use super::tricky::{Callee, Writer};

/// Starts and limits of counters, many of them about to wrap.
const EDGES: [i64; 8] = [0, 0, 1, 7, -3, i64::MAX - 5, i64::MIN + 2, 1 << 62];

/// As [`idiomatic`](super::idiomatic), but with loops that count either way, rotate values, test an invariant or keep
/// coming back to a cell; and with procedures that get constants, and add to or multiply their own results.
#[doc(hidden)]
pub fn priced(seed: u64, statements: usize) -> String {
    let mut writer = Writer::new(seed, statements, (seed % 2 == 1).then_some(0));
    (writer.knows_idioms, writer.knows_prices) = (true, true);
    let mut text = String::from("array n[4];\n");
    let mut calls = Vec::new();
    if writer.rng.u8(..5) < 2 {
        let is_function = writer.rng.bool();
        text += &writer.recursion(is_function, statements / 8);
        writer.callees =
            vec![Callee { index: 0, is_function, values: 2, results: usize::from(!is_function) }];
        for _ in 0..writer.rng.usize(1..=3) {
            let (x, depth, constant) = (writer.target(), writer.leaf(), writer.pick(&["2", "2", "3", "a"]));
            calls.push(match is_function {
                true => format!("{x} := p0({depth} % 5, {constant});\nprint {x}"),
                false => format!("call p0({depth} % 5, {constant}, {x});\nprint {x}"),
            });
        }
    }
    writer.may_return_value = true;
    calls.extend(writer.sequence(statements.div_ceil(3)));
    text + &calls.join(";\n") + "\n"
}

impl Writer {
    /// `p0`, which counts its first parameter down, and has work left after its calls of itself.
    fn recursion(&mut self, is_function: bool, statements: usize) -> String {
        self.may_return_value = is_function;
        let work = if self.rng.bool() { self.sequence(statements).join(";\n") } else { "skip".into() };
        let mut arm = || {
            let (next, other) =
                (self.pick(&["k", "k", "k + 1", "v"]), self.pick(&["v", "v", "k", "3", "a", "9 / v"]));
            let value = self.pick(&[
                "r + @",
                "@ + r",
                "@ * r",
                "r * @",
                "r - @",
                "@ - r",
                "(r + 1) * @",
                "r * r",
                "r",
            ]);
            let value = value.replace('@', &format!("({other})"));
            match is_function {
                true => format!("r := p0(v - 1, {next});\nreturn {value}"),
                false => format!("call p0(v - 1, {next}, r);\nr := {value}"),
            }
        };
        let arms = format!("if v % 2 = 0 then\n{}\nelse\n{}\nfi", arm(), arm());
        let again = if self.rng.bool() { arms } else { arms.replace("v % 2 = 0", "v > -9") };
        let base = self.pick(&["1", "k", "v"]);
        match is_function {
            true => format!(
                "fun p0(val v, k) is\nvar r;\n{work};\nif v <= 0 then return {base} fi;\n{again}\nend;\n"
            ),
            false => format!(
                "proc p0(val v, k, res r) is\n{work};\nif v <= 0 then r := r + {base} else\n{again}\nfi\nend;\n"
            ),
        }
    }

    pub(super) fn priced_idiom(&mut self, depth: usize, nests: bool) -> String {
        let (x, a, b, array) = (self.target(), self.leaf(), self.leaf(), self.pick(&["m", "n", "n"]));
        let [first, second, third] = [(); 3].map(|()| format!("{array}[{}]", self.index()));
        match self.rng.u8(..10) {
            0..6 if nests => self.counting_loop(depth),
            6 if nests => {
                let (y, z, body) = (self.target(), self.target(), self.rare_work(depth));
                let next = self.pick(&["%", "%", "-"]);
                format!(
                    "while {y} > 0 do\nw := {z} {next} {y};\n{body};\n{z} := {y};\n{y} := w\nod;\nprint {z}"
                )
            }
            7 => format!(
                "if {x} = 5 then print {x} + {a} fi;\nif {a} > {b} then {x} := {a} >= {b};\nprint {x} fi"
            ),
            _ => {
                let between = if nests && self.rng.u8(..3) == 0 { self.body(depth) } else { "skip".into() };
                format!(
                    "{first} := {a};\n{second} := {b};\n{x} := {third};\n{between};\n{first} := {x};\nprint {second}"
                )
            }
        }
    }

    fn index(&mut self) -> String {
        let name = self.names[0];
        self.pick(&["0", "1", "3", "@", "@", "@ + 1"]).replace('@', name)
    }

    fn rare_work(&mut self, depth: usize) -> String {
        if self.rng.u8(..3) == 0 { self.loop_body(depth) } else { "skip".into() }
    }

    fn counting_loop(&mut self, depth: usize) -> String {
        let (i, j, x, a) = (format!("i{depth}"), format!("j{depth}"), self.target(), self.leaf());
        let (start, step) = (self.pick(&EDGES), self.pick(&[1i64, 1, 1, 2, 3, -1, -1, -2, 0]));
        let limit = start.wrapping_add(step * self.pick(&[0, 1, 3, 4, 9, 21, 200]) + self.pick(&[0, 0, 1]));
        let (start, limit) = match self.rng.u8(..6) {
            0 => (self.leaf(), self.leaf()),
            1 | 2 => (start.clamp(-9, 9).to_string(), format!("{} * 3", self.leaf())),
            _ => (start.to_string(), limit.to_string()),
        };
        let op =
            self.pick(if step < 0 { &[">", ">", ">=", "!=", "<"] } else { &["<", "<", "<=", "!=", ">"] });
        let cell = format!("{}[{}]", self.pick(&["m", "n"]), self.index());
        let work = match self.rng.u8(..9) {
            0 => format!("w := {i} + 1;\nprint w * {a} + 2"),
            1 => format!("{x} := {x} + ({i} + 1) * 4"),
            2 => format!("if {} then print {i} else {x} := {x} + 1 fi", self.test(1)),
            3 => format!("{cell} := {cell} + {i}"),
            4 => format!("{x} := {x} + {cell};\n{cell} := {i};\nm[{i}] := {x}"),
            5 => format!("print {j};\n{j} := {j} + {}", self.pick(&[1, 2, -1, 6, 1i64 << 61])),
            6 => format!("w := w + {i}"),
            7 => format!("if {i} = 2 then {x} := {x} / {a} fi"),
            _ => format!("print {i}"),
        };
        let body = format!("{work};\n{};\n{i} := {i} + {step}", self.rare_work(depth));
        let statement = match self.rng.u8(..3) {
            0 => format!("repeat\n{body}\nuntil not {i} {op} {limit}"),
            _ => format!("while {i} {op} {limit} do\n{body}\nod"),
        };
        let shown = self.pick(&[x, x, &i, &cell]).to_owned();
        format!("{i} := {start};\n{j} := {};\nw := 0;\n{statement};\nprint {shown}", self.pick(&EDGES))
    }
}
