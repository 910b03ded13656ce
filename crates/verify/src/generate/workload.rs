//! Large programs for benchmarks.

use std::fmt::Write;

use fastrand::Rng;

const VARIABLES: usize = 64;
const RECENT: usize = 16;
const DEEP_NEST: usize = 200;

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
}

impl Workload {
    /// Every shape, with its name.
    pub const ALL: &[(&str, Workload)] = &[
        ("dense", Workload::Dense),
        ("wide", Workload::Wide),
        ("deep", Workload::Deep),
        ("chain", Workload::Chain),
    ];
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
        Workload::Dense | Workload::Wide => writer.sequence(0),
        Workload::Deep => writer.nests(),
        Workload::Chain => writer.chain(),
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
            text.extend([[" + ", " - ", " * "][self.rng.usize(..3)], &operand]);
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
        self.line(format_args!("{keyword} {left} < {right} {word}"));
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

    fn chain(&mut self) {
        self.out.push_str("while v0 < n do\n");
        for index in 0..self.left.saturating_sub(2) {
            self.line(format_args!("v{index} := v{} + 1;", index + 1));
        }
        self.out.push_str("od;\nprint v0\n");
    }
}
