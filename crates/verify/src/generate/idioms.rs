//! Small programs with the patterns that real code has, and that chance alone seldom makes.

use super::tricky::{Callee, Writer};

/// As [`tricky`](super::tricky()), but with counted loops, flags, implied tests, terms that cancel, and
/// procedures that end in a call of themselves. Every other one also has arrays, `repeat` and `break`.
pub fn idiomatic(seed: u64, statements: usize) -> String {
    let mut writer = Writer::new(seed, statements, (seed % 2 == 1).then_some(0));
    writer.knows_idioms = true;
    let mut text = String::from(if seed % 2 == 1 { "array n[4];\n" } else { "" });
    if writer.rng.u8(..3) == 0 {
        let is_function = writer.rng.bool();
        text += &writer.procedure(is_function, statements / 6);
        writer.callees =
            vec![Callee { index: 0, is_function, values: 2, results: usize::from(!is_function) }];
    }
    writer.may_return_value = true;
    text + &writer.sequence(statements.div_ceil(2)).join(";\n") + "\n"
}

impl Writer {
    /// `p0`, which counts its first parameter down.
    fn procedure(&mut self, is_function: bool, statements: usize) -> String {
        let [count, sum, result] = [0, 1, 2].map(|place| self.names[place]);
        self.may_return_value = is_function;
        let (work, next) = (self.sequence(statements).join(";\n"), self.operand(1));
        let arguments = self.pick(&[[count, "- 1", sum], [sum, "% 3", count]]);
        let arguments = format!("{} {}, {} + {next}", arguments[0], arguments[1], arguments[2]);
        let again = match (is_function, self.rng.u8(..5)) {
            (true, 0) => format!("return {sum} * 2"),
            (true, 1) => format!("return 1 + p0({arguments})"),
            (true, _) => format!("return p0({arguments})"),
            (false, 0) => format!("{result} := {result} + {sum}"),
            (false, 1) => format!("call p0({arguments}, {sum})"),
            (false, _) => format!("call p0({arguments}, {result})"),
        };
        match is_function {
            true => format!(
                "fun p0(val {count}, {sum}) is\nvar {result};\n{work};\nif {count} <= 0 then return {sum} fi;\n{again}\nend;\n"
            ),
            false => format!(
                "proc p0(val {count}, {sum}, res {result}) is\n{work};\nif {count} <= 0 then {result} := {sum} else {again} fi\nend;\n"
            ),
        }
    }

    pub(super) fn idiom(&mut self, depth: usize, nests: bool) -> String {
        if self.knows_prices && self.rng.u8(..4) > 0 {
            return self.priced_idiom(depth, nests);
        }
        let (x, y, a, b) = (self.target(), self.name(), self.operand(1), self.leaf());
        let [op, other] = [(); 2].map(|()| self.pick(&["<", "<=", ">", ">=", "=", "!="]));
        let [m, n] = [(); 2].map(|()| self.pick(&[0, 1, 1, 2, 4, -1, -3, 1 << 62, i64::MAX]));
        match self.rng.u8(..16) {
            0..5 if nests => self.counted_loop(depth),
            5 | 6 if nests => {
                let (test, arm) = (self.test(1), self.body(depth));
                format!(
                    "if {test} then {x} := {m} else {x} := {b} fi;\nif {x} {op} {n} then\n{arm}\nelse print {y} fi"
                )
            }
            7 | 8 if nests => {
                let (between, bound) =
                    (self.body(depth), if self.rng.bool() { b.clone() } else { n.to_string() });
                format!(
                    "if {y} {op} {b} then\n{between};\nif {y} {other} {bound} then print {a} else print {m} fi\nfi"
                )
            }
            9 => format!("{x} := {a} + {b};\nif {} then print {x} fi;\n{x} := {m}", self.test(1)),
            10 => format!("{y} := {x} + {b};\nprint {y};\n{x} := {y}"),
            11 => format!("m[{y} + {m}] := {a};\nm[{y} + {n}] := {b};\nprint m[{m} + {y}]"),
            12 => format!("{x} := {a} * {b};\nprint {b} * {a}"),
            _ => {
                let [first, second] = [(); 2].map(|()| self.pick(&["+", "-", "*", "+", "-", "/", "%"]));
                let (inner, outer) = match self.rng.u8(..3) {
                    0 => (b.clone(), b),
                    1 => (b, a.clone()),
                    _ => (m.to_string(), n.to_string()),
                };
                match self.rng.bool() {
                    true => format!("print ({a} {first} {inner}) {second} {outer}"),
                    false => format!("{x} := {a} {first} {inner};\nprint {x} {second} {outer}"),
                }
            }
        }
    }

    fn counted_loop(&mut self, depth: usize) -> String {
        let i = format!("i{depth}");
        let start = self.pick(&[0, 0, 1, -2, i64::MAX - 3, (1 << 61) - 2]);
        let bound = if self.rng.u8(..3) == 0 {
            self.leaf()
        } else {
            start.wrapping_add(self.rng.i64(0..5)).to_string()
        };
        let factor =
            if self.rng.bool() { self.leaf() } else { self.pick(&[4, 4, 8, -2, 1i64 << 62]).to_string() };
        let (step, op) = (self.pick(&["+ 1", "+ 1", "+ 2", "- -1"]), self.pick(&["<", "<", "<=", "!="]));
        let (x, body) = (self.target(), self.loop_body(depth));
        format!(
            "{i} := {start};\nwhile {i} {op} {bound} do\n{x} := {x} + {i} * {factor};\n{body};\n{i} := {i} {step}\nod;\nprint {x}"
        )
    }
}
