//! Small programs in Nanjing's IR, with blocks that are passed by address, pointers that alias, and recursion.

use std::fmt::Write;

use fastrand::Rng;

use super::pick;

const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const POINTERS: [&str; 2] = ["p", "q"];
/// Each has three cells.
const BLOCKS: [&str; 2] = ["v", "w"];

/// The order of the arguments matters to each, and each call of `nest` needs a block of its own.
const CALLEES: &str = "\
    FUNCTION less :|PARAM x|PARAM y|t := x - y|RETURN t|\
    FUNCTION put :|PARAM at|PARAM x|old := *at|*at := x|RETURN old|\
    FUNCTION nest :|PARAM n|PARAM from|DEC own 8|t := &own + #4|*t := *from + n|IF n > #0 GOTO deeper|RETURN *t|\
    LABEL deeper :|m := n - #1|ARG t|ARG m|r := CALL nest|r := r - *t|RETURN r|\
    FUNCTION bump :|PARAM x|ARG #7|ARG &x|t := CALL put|t := t * x|RETURN t|";

/// The text of a program of about `statements` statements. It stays inside its blocks, reads no cell before it has
/// stored to it, and always ends. Some runs divide by zero.
#[doc(hidden)]
pub fn addressing(seed: u64, statements: usize) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), text: String::new(), labels: 0, left: statements };
    writer.lines("FUNCTION main :|DEC v 12|DEC w 12|READ a|READ b|c := #3|d := a + b");
    for (block, offset) in BLOCKS.into_iter().flat_map(|block| [0, 4, 8].map(|offset| (block, offset))) {
        let value = pick(&mut writer.rng, &VARIABLES);
        writer.lines(&format!("p := &{block} + #{offset}|*p := {value}"));
    }
    writer.lines("q := &v");
    while writer.left > 0 {
        writer.statement(0);
    }
    writer.lines("WRITE a|WRITE c|WRITE *p|WRITE *q|RETURN #0");
    format!("{CALLEES}{}", writer.text).replace('|', "\n")
}

struct Writer {
    rng: Rng,
    /// With `|` for the end of a line.
    text: String,
    labels: usize,
    left: usize,
}

impl Writer {
    fn lines(&mut self, lines: &str) {
        _ = write!(self.text, "{lines}|");
    }

    fn destination(&mut self) -> String {
        match self.rng.u8(..4) {
            0 => format!("*{}", pick(&mut self.rng, &POINTERS)),
            _ => pick(&mut self.rng, &VARIABLES).into(),
        }
    }

    fn operand(&mut self) -> String {
        if self.rng.u8(..3) == 0 { format!("#{}", self.rng.i8(-2..6)) } else { self.destination() }
    }

    fn arm(&mut self, depth: usize) {
        (0..self.rng.usize(1..=3)).for_each(|_| self.statement(depth + 1));
    }

    fn statement(&mut self, depth: usize) {
        (self.left, self.labels) = (self.left.saturating_sub(1), self.labels + 1);
        let (id, result, x, y) = (self.labels, self.destination(), self.operand(), self.operand());
        let (variable, pointer) = (pick(&mut self.rng, &VARIABLES), pick(&mut self.rng, &POINTERS));
        let (block, cell) = (pick(&mut self.rng, &BLOCKS), self.rng.u8(..3));
        let lines = match self.rng.u8(..20) {
            0..2 if depth < 2 => {
                self.lines(&format!("i{id} := #0|LABEL loop{id} :|IF i{id} > #{cell} GOTO past{id}"));
                self.lines(&format!("t{id} := i{id} * #4|{pointer} := &{block} + t{id}"));
                self.arm(depth);
                format!("i{id} := i{id} + #1|GOTO loop{id}|LABEL past{id} :")
            }
            2..4 if depth < 3 => {
                let sign = pick(&mut self.rng, &["<", "<=", ">", ">=", "==", "!="]);
                self.lines(&format!("IF {x} {sign} {y} GOTO then{id}|GOTO past{id}|LABEL then{id} :"));
                self.arm(depth);
                format!("LABEL past{id} :")
            }
            4..6 => format!("{pointer} := &{block} + #{}", 4 * cell),
            6 => format!("{pointer} := {}", pick(&mut self.rng, &["p", "q", "&d"])),
            7..10 => format!("{result} := {x}"),
            10 => format!("ARG {x}|ARG {y}|{result} := CALL less"),
            11 => format!("ARG {x}|ARG {pointer}|{variable} := CALL put"),
            12 => format!("ARG &{block}|ARG #{cell}|{variable} := CALL nest"),
            13 => format!("ARG {x}|ARG {y}|{variable} := CALL bump|ARG {variable}|{result} := CALL less"),
            14 => format!("WRITE {x}"),
            _ => format!(
                "{variable} := {x} {} {y}",
                pick(&mut self.rng, &["+", "+", "+", "-", "-", "*", "*", "/"])
            ),
        };
        self.lines(&lines);
    }
}
