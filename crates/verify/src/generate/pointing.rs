//! Small programs in Bril whose pointers alias: through copies, joins, calls and memory.

use std::fmt::Write;

use fastrand::Rng;

use super::pick;

const INTS: [&str; 3] = ["a", "b", "c"];
/// The first three have a block each, and the others point into one of those.
const POINTERS: [&str; 6] = ["p", "p", "q", "r", "s", "t"];
const CONSTANTS: &str =
    "k0: int = const 0; k1: int = const 1; k2: int = const 2; k3: int = const 3; k9: int = const 9;";

/// `@mix` may get one cell twice, and `@total` and `@scale` have work left after their calls of themselves.
const CALLEES: &str = "\
    @put(p: ptr<int>, v: int) { store p v; } \
    @get(p: ptr<int>, unused: int): int { v: int = load p; ret v; } \
    @drop(p: ptr<int>) { free p; } \
    @mix(p: ptr<int>, q: ptr<int>, v: int) { store p v; w: int = add v v; store q w; w: int = load p; print w; store p w; } \
    @total(p: ptr<int>, n: int): int { one: int = const 1; go: bool = gt n one; br go .on .end; \
    .on: v: int = load p; m: int = sub n one; rest: int = call @total p m; v: int = add rest v; ret v; .end: ret n; } \
    @scale(x: float, n: int): float { one: int = const 1; go: bool = gt n one; br go .on .end; \
    .on: m: int = sub n one; rest: float = call @scale x m; x: float = fadd rest x; .end: ret x; }";

/// The text of a Bril program of about `statements` statements on three small blocks. Some runs load a cell that
/// was never stored, go outside a block, or use one that has been freed.
#[doc(hidden)]
pub fn pointing(seed: u64, statements: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    let (risk_percent, pointers) = (pick(&mut rng, &[0, 0, 4, 15]), pick(&mut rng, &[2, 4, 6, 6]));
    let mut writer = Writer { rng, text: String::new(), risk_percent, pointers, labels: 0, left: statements };
    writer.line(format!(
        "@main(a: int, b: int, f: bool) {{ {CONSTANTS} c: int = add a b; x: float = const 0.1;"
    ));
    for block in ["p", "q", "r"] {
        writer.line(format!("{block}: ptr<int> = alloc k3;"));
        for cell in 0..3 {
            if !writer.takes_risk() {
                let value = writer.int();
                writer.line(format!("at: ptr<int> = ptradd {block} k{cell}; store at {value};"));
            }
        }
    }
    writer.line(
        "s: ptr<int> = id r; t: ptr<int> = ptradd r k1; box: ptr<ptr<int>> = alloc k1; store box t;".into(),
    );
    while writer.left > 0 {
        writer.statement(0);
    }
    writer.line("print a b c x; free box; free r; free q;".into());
    let end = if writer.takes_risk() { "}" } else { "free p; }" };
    format!("{}{end} {CALLEES}", writer.text).replace("; ", ";\n")
}

struct Writer {
    rng: Rng,
    text: String,
    risk_percent: u8,
    /// How many of [`POINTERS`] are used.
    pointers: usize,
    labels: usize,
    left: usize,
}

impl Writer {
    fn line(&mut self, line: String) {
        _ = write!(self.text, "{line} ");
    }

    fn takes_risk(&mut self) -> bool {
        self.rng.u8(..100) < self.risk_percent
    }

    fn int(&mut self) -> &'static str {
        pick(&mut self.rng, &INTS)
    }

    fn pointer(&mut self) -> &'static str {
        pick(&mut self.rng, &POINTERS[..self.pointers])
    }

    fn arm(&mut self, depth: usize) {
        (0..self.rng.usize(1..=3)).for_each(|_| self.statement(depth + 1));
    }

    fn statement(&mut self, depth: usize) {
        (self.left, self.labels) = (self.left.saturating_sub(1), self.labels + 1);
        let (id, v, w, p, q) = (self.labels, self.int(), self.int(), self.pointer(), self.pointer());
        let (block, alias, cell) =
            (pick(&mut self.rng, &["q", "r"]), pick(&mut self.rng, &["s", "t"]), self.rng.u8(..2));
        let line = match self.rng.u8(..24) {
            _ if self.takes_risk() => match self.rng.u8(..4) {
                0 => format!("at: ptr<int> = ptradd {p} {v}; store at {w};"),
                1 => format!("call @drop {block}; {v}: int = load {p}; {block}: ptr<int> = alloc k3;"),
                2 => format!("free {block}; {block}: ptr<int> = alloc k3; store {p} {v};"),
                _ => format!("at: ptr<int> = ptradd {p} k3; store at {v}; print {w}; store at {w};"),
            },
            0..4 if depth < 2 => return self.counted_loop(depth, id),
            4..6 if depth < 3 => {
                let test = pick(&mut self.rng, &["f", "f", "g"]);
                self.line(format!("g: bool = lt {v} {w}; br {test} .then{id} .fi{id}; .then{id}:"));
                self.arm(depth);
                format!(".fi{id}:")
            }
            6..9 => format!("{v}: int = load {p};"),
            9..12 => format!("store {p} {v};"),
            12 => format!("at: ptr<int> = ptradd {p} k{cell}; store at {v};"),
            13 => format!("at: ptr<int> = ptradd {p} k{cell}; {v}: int = load at;"),
            14 => format!("{alias}: ptr<int> = ptradd {block} k{cell};"),
            15 => format!("store box {q}; {alias}: ptr<int> = load box;"),
            16 => format!("call @put {p} {v};"),
            17 => format!("{v}: int = call @get {p} {w};"),
            18 => format!("call @mix {p} {q} k{};", 1 + cell),
            19 => format!("{v}: int = call @total {p} k3; x: float = call @scale x k{};", 2 + cell),
            20 => format!("own: ptr<int> = alloc k1; store own {v}; {w}: int = load own; free own;"),
            21 => format!("print {v};"),
            _ => format!("{v}: int = load {p}; {v}: int = add {v} {w}; store {p} {v};"),
        };
        self.line(line);
    }

    /// Its test is at its start or at its end.
    fn counted_loop(&mut self, depth: usize, id: usize) {
        let (limit, tests_first, v) =
            (pick(&mut self.rng, &["k2", "k3", "k9", "a", "b"]), self.rng.bool(), self.int());
        let test = format!("go: bool = lt i{id} {limit}; br go .do{id} .od{id};");
        let (start, end) = if tests_first { (&*test, format!("jmp .L{id};")) } else { ("", test.clone()) };
        self.line(format!("i{id}: int = const 0; .L{id}: {start} .do{id}:"));
        if self.rng.u8(..3) == 0 && (limit == "k2" || self.risk_percent > 0) {
            let block = self.pointer();
            self.line(format!("j: int = mul i{id} k1; at: ptr<int> = ptradd {block} j; {v}: int = load at;"));
        }
        self.arm(depth);
        self.line(format!("i{id}: int = add i{id} k1; {end} .od{id}:"));
    }
}
