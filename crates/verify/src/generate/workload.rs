//! Large programs for benchmarks.

use std::fmt::Write;

use fastrand::Rng;
use whilec_frontend::Program;

const VARIABLES: usize = 64;
const RECENT: usize = 16;
const DEEP_NEST: usize = 200;
const PROCEDURE_STATEMENTS: usize = 60;
const GLOBALS: usize = 4;

/// The shape of a benchmark program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workload {
    /// 64 variables, and an `if` or `while` every ten statements or so, nested up to 5 deep.
    Dense,
    /// The same, but half of the assignments go to a new variable, and most uses are of recent ones.
    Wide,
    /// Nests of 200 `if`s and `while`s, one after another.
    Deep,
    /// One loop of `v0 := v1 + 1; v1 := v2 + 1; …`, with only `v0` used.
    Chain,
    /// Dense, but also with `/`, `%`, `read`, `and` and `or`.
    Mixed,
    /// Dense procedures of 60 statements with four globals, each of which calls two earlier ones.
    Calls,
    /// Dense, in Bril.
    Bril,
}

impl Workload {
    /// The shapes that have only the textbook's statements and `+`, `-` and `*`, with their names.
    pub const ALL: &[(&str, Workload)] = &[
        ("dense", Workload::Dense),
        ("wide", Workload::Wide),
        ("deep", Workload::Deep),
        ("chain", Workload::Chain),
    ];

    /// The others.
    pub const MORE: &[(&str, Workload)] =
        &[("mixed", Workload::Mixed), ("calls", Workload::Calls), ("bril", Workload::Bril)];
}

/// The source of a program of about `statements` statements. But for the chain, one in eight is a
/// `print`, one in eight is a copy, and a quarter of the expressions repeat a recent one.
pub fn workload(shape: Workload, statements: usize, seed: u64) -> String {
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        shape,
        out: String::new(),
        left: statements,
        fresh: 0,
        recent: Vec::new(),
    };
    match shape {
        Workload::Dense | Workload::Wide | Workload::Mixed => writer.sequence(0),
        Workload::Deep => writer.nests(),
        Workload::Chain => writer.chain(),
        Workload::Calls => writer.procedures(),
        Workload::Bril => {
            let dense =
                Program::from_text(&workload(Workload::Dense, statements, seed)).expect("it is valid");
            return dense.to_bril(&dense, &[]).expect("Bril can say all of it").to_text(false);
        }
    }
    writer.out
}

struct Writer {
    rng: Rng,
    shape: Workload,
    out: String,
    left: usize,
    /// How many variables beyond the first 64 have been assigned.
    fresh: usize,
    recent: Vec<String>,
}

impl Writer {
    fn line(&mut self, text: std::fmt::Arguments<'_>) {
        writeln!(self.out, "{text}").expect("a String takes any text");
    }

    /// Whether to write what only [`Workload::Mixed`] has, which is one time in `period`.
    fn mixes(&mut self, period: u8) -> bool {
        self.shape == Workload::Mixed && self.rng.u8(..period) == 0
    }

    fn used(&mut self) -> String {
        let is_recent = self.fresh > 0 && self.rng.u8(..4) > 0;
        let index = if is_recent {
            VARIABLES + self.fresh - 1 - self.rng.usize(..self.fresh.min(RECENT))
        } else {
            self.rng.usize(..VARIABLES)
        };
        format!("v{index}")
    }

    fn target(&mut self) -> usize {
        if self.shape != Workload::Wide || self.rng.bool() {
            return self.rng.usize(..VARIABLES);
        }
        self.fresh += 1;
        VARIABLES + self.fresh - 1
    }

    fn expression(&mut self) -> String {
        if !self.recent.is_empty() && self.rng.u8(..4) == 0 {
            return self.recent[self.rng.usize(..self.recent.len())].clone();
        }
        let mut text = self.used();
        for _ in 0..self.rng.u8(1..=2) {
            let operand = if self.rng.u8(..5) == 0 { self.rng.u8(1..10).to_string() } else { self.used() };
            let operators: &[&str] = if self.mixes(8) { &[" / ", " % "] } else { &[" + ", " - ", " * "] };
            text.extend([operators[self.rng.usize(..operators.len())], &operand]);
        }
        if self.recent.len() == RECENT {
            self.recent.remove(0);
        }
        self.recent.push(text.clone());
        text
    }

    fn simple(&mut self) {
        self.left = self.left.saturating_sub(1);
        let kind = self.rng.u8(..8);
        let value = if kind == 0 { self.used() } else { self.expression() };
        if kind == 1 {
            self.line(format_args!("print {value};"));
        } else if self.mixes(16) {
            let target = self.target();
            self.line(format_args!("read v{target};"));
        } else {
            let target = self.target();
            self.line(format_args!("v{target} := {value};"));
        }
    }

    /// Opens an `if` or a `while`, and says whether it is a loop.
    fn open(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        let (left, right, is_loop) = (self.expression(), self.used(), self.rng.u8(..5) < 2);
        let (keyword, word) = if is_loop { ("while", "do") } else { ("if", "then") };
        let mut test = format!("{left} < {right}");
        if self.mixes(2) {
            test +=
                &format!(" {} {} < {}", ["and", "or"][self.rng.usize(..2)], self.expression(), self.used());
        }
        self.line(format_args!("{keyword} {test} {word}"));
        is_loop
    }

    fn close(&mut self, is_loop: bool) {
        self.out.push_str(if is_loop { "od;\n" } else { "fi;\n" });
    }

    fn sequence(&mut self, depth: usize) {
        let length = if depth == 0 { usize::MAX } else { self.rng.usize(2..=8) };
        for index in 0..length {
            if self.left == 0 && index > 0 {
                break;
            }
            if depth == 5 || self.left == 0 || self.rng.u8(..10) > 0 {
                self.simple();
                continue;
            }
            let is_loop = self.open();
            self.sequence(depth + 1);
            if !is_loop && self.rng.bool() {
                self.out.push_str("else\n");
                self.sequence(depth + 1);
            }
            self.close(is_loop);
        }
    }

    fn nests(&mut self) {
        while self.left > 0 {
            let mut open = Vec::new();
            while open.len() < DEEP_NEST && self.left > open.len() {
                open.push(self.open());
                self.simple();
            }
            for is_loop in open.into_iter().rev() {
                self.close(is_loop);
                self.simple();
            }
        }
    }

    fn procedures(&mut self) {
        let locals: Vec<String> = (GLOBALS + 3..VARIABLES).map(|index| format!("v{index}")).collect();
        let (count, head) = (self.left.div_ceil(PROCEDURE_STATEMENTS).max(1), "val v4, v5, res v6");
        for index in 0..count {
            self.line(format_args!("proc p{index}({head}) is\nvar {};", locals.join(", ")));
            locals.iter().step_by(4).for_each(|local| self.line(format_args!("read {local};")));
            for callee in [index.checked_sub(1), index.checked_sub(1).map(|last| self.rng.usize(..=last))] {
                self.left = PROCEDURE_STATEMENTS / 2;
                self.sequence(0);
                let (first, second, result) = (self.used(), self.used(), self.target());
                callee.into_iter().for_each(|callee| {
                    self.line(format_args!("call p{callee}({first}, {second}, v{result});"))
                });
            }
            self.out.push_str("end;\n");
        }
        self.line(format_args!("call p{}(a, b, c);\nprint c", count - 1));
    }

    fn chain(&mut self) {
        self.out.push_str("while v0 < n do\n");
        for index in 0..self.left.saturating_sub(2) {
            self.line(format_args!("v{index} := v{} + 1;", index + 1));
        }
        self.out.push_str("od;\nprint v0\n");
    }
}
