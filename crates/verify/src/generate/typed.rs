//! Small programs in Bril.

use std::fmt::Write;

use fastrand::Rng;

const INTS: [&str; 6] = ["a", "b", "c", "u", "t1", "n"];
const BOOLS: [&str; 2] = ["p", "q"];
const FLOATS: [&str; 2] = ["x", "y"];
/// `m` points to the first of four cells, and `r` to anywhere.
const POINTERS: [&str; 3] = ["m", "m", "r"];
const PARAMETERS: &str = "a: int, b: int, p: bool, x: float";
const INT_LITERALS: [i64; 12] = [0, 0, 1, 1, 1, 2, 2, 3, 4, -1, i64::MIN, 1 << 62];
const MAX_DEPTH: usize = 3;

/// The text of a Bril program of about `statements` statements, with values of every type, memory, counted
/// loops, stray jumps and recursive calls. A run may fail in any way that Bril allows, or never end.
pub fn typed(seed: u64, statements: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    let (functions, risk_percent) = (rng.usize(..3), [0, 0, 3, 15][rng.usize(..4)]);
    let (text, recent) = Default::default();
    let mut writer =
        Writer { rng, text, recent, risk_percent, callees: 0, is_callee: false, labels: 0, left: 0 };
    for function in 0..functions {
        (writer.callees, writer.is_callee) = (function, true);
        writer.line(format!("@f{function}({PARAMETERS}, m: ptr<int>): int {{"));
        writer.body(1 + statements / 3);
        writer.end_of_callee(function);
    }
    (writer.callees, writer.is_callee) = (functions, false);
    writer.line(format!("@main({PARAMETERS}) {{\nn: int = const 4;\nm: ptr<int> = alloc n;"));
    for cell in 0..4 {
        writer.line(format!("n: int = const {cell};\nr: ptr<int> = ptradd m n;\nstore r a;"));
    }
    writer.body(statements);
    let shown = writer.int();
    writer.line(format!("print {shown};\nfree m;\n}}"));
    writer.text
}

struct Writer {
    rng: Rng,
    text: String,
    /// Operations on integers, which are likely to come again.
    recent: Vec<String>,
    /// How likely it is that something is written which may fail, or jump astray.
    risk_percent: u8,
    callees: usize,
    is_callee: bool,
    labels: usize,
    left: usize,
}

impl Writer {
    fn line(&mut self, line: String) {
        _ = writeln!(self.text, "{line}");
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn takes_risk(&mut self) -> bool {
        self.rng.u8(..100) < self.risk_percent
    }

    fn int(&mut self) -> &'static str {
        self.pick(&INTS)
    }

    /// Favours the first names, so that operations on the others stay valid for longer.
    fn target(&mut self) -> &'static str {
        INTS[self.rng.usize(..INTS.len()).min(self.rng.usize(..INTS.len()))]
    }

    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    /// What a risk leaves without a value at the start is assigned at the end, where it gets its type.
    fn body(&mut self, statements: usize) {
        let mut late = Vec::new();
        let ints = INTS[2..].iter().map(|name| format!("{name}: int = const {};", self.rng.i64(1..5)));
        let others =
            ["q: bool = not p;", "y: float = const 0.5;", "k: char = const 'k';", "r: ptr<int> = id m;"];
        for line in Vec::from_iter(ints.chain(others.map(String::from))) {
            if self.takes_risk() { late.push(line) } else { self.line(line) }
        }
        (self.left, self.labels) = (statements, 0);
        self.line(".L0:".into());
        while self.left > 0 {
            self.statement(0);
        }
        late.into_iter().for_each(|line| self.line(line));
    }

    fn end_of_callee(&mut self, function: usize) {
        let result = self.int();
        if self.rng.u8(..3) == 0 {
            let after = self.pick(&["", "", "c: int = add c b;\n"]);
            self.line("n: int = const 0;\nq: bool = gt a n;\nbr q .again .done;\n.again:".into());
            self.line("n: int = const 1;\na: int = sub a n;".into());
            self.line(format!("c: int = call @f{function} a {result} q x m;\n{after}ret c;\n.done:"));
        }
        self.line(format!("ret {result};\n}}"));
    }

    fn arm(&mut self, depth: usize) {
        (0..self.rng.usize(1..=4)).for_each(|_| self.statement(depth + 1));
    }

    fn test(&mut self) -> &'static str {
        let (test, op, left, right) =
            (self.pick(&BOOLS), self.pick(&["lt", "le", "gt", "ge", "eq"]), self.int(), self.int());
        if self.rng.u8(..4) > 0 {
            self.line(format!("{test}: bool = {op} {left} {right};"));
        }
        test
    }

    fn statement(&mut self, depth: usize) {
        self.left = self.left.saturating_sub(1);
        if self.takes_risk() {
            return self.risky_statement();
        }
        let nests = depth < MAX_DEPTH && self.left > 0;
        match self.rng.u8(..100) {
            0..12 if nests => {
                let (test, id) = (self.test(), self.label());
                self.line(format!("br {test} .L{id} .else{id};\n.L{id}:"));
                self.arm(depth);
                self.line(format!("jmp .fi{id};\n.else{id}:"));
                if self.rng.bool() {
                    self.arm(depth);
                }
                self.line(format!(".fi{id}:"));
            }
            12..22 if nests => self.counted_loop(depth),
            _ => {
                let line = self.instruction();
                self.line(line);
            }
        }
    }

    fn counted_loop(&mut self, depth: usize) {
        let (id, bound, factor, product) = (self.label(), self.pick(&INTS[2..]), self.int(), self.target());
        self.line(format!("i{id}: int = const 0;\n.L{id}:\ngo: bool = lt i{id} {bound};"));
        self.line(format!("br go .do{id} .od{id};\n.do{id}:"));
        if self.rng.bool() {
            self.line(format!("{product}: int = mul i{id} {factor};"));
        }
        self.arm(depth);
        self.line(format!("one: int = const 1;\ni{id}: int = add i{id} one;\njmp .L{id};\n.od{id}:"));
    }

    fn risky_statement(&mut self) {
        let (target, left, right, place) =
            (self.target(), self.int(), self.int(), self.rng.usize(..=self.labels));
        let line = match self.rng.u8(..12) {
            0..4 => format!("{target}: int = div {left} {right};"),
            4 | 5 => format!("r: ptr<int> = ptradd m {left};"),
            6 => format!("k: char = int2char {left};"),
            7 => format!("r: ptr<int> = alloc {left};"),
            8 => "free r;".into(),
            9 if self.is_callee => format!("ret {left};"),
            _ => {
                let (test, id) = (self.test(), self.label());
                format!("br {test} .L{place} .L{id};\n.L{id}:")
            }
        };
        self.line(line);
    }

    fn instruction(&mut self) -> String {
        let (target, left, right) = (self.target(), self.int(), self.int());
        let [p, q] = [(); 2].map(|()| self.pick(&BOOLS));
        let [x, y] = [(); 2].map(|()| self.pick(&FLOATS));
        let pointer = self.pick(&POINTERS);
        match self.rng.u8(..100) {
            0..12 if self.callees > 0 => {
                let callee = self.rng.usize(..self.callees);
                format!("{target}: int = call @f{callee} {left} {right} {p} {x} m;")
            }
            12..22 => format!("{target}: int = const {};", self.pick(&INT_LITERALS)),
            22..34 => format!("{target}: int = id {left};"),
            34..43 => format!("print {left};"),
            43 | 44 => format!("print {p} {x} k;"),
            45..51 => format!("store {pointer} {left};"),
            51..58 => format!("{target}: int = load {pointer};"),
            58..61 => format!("j: int = const {};\nr: ptr<int> = ptradd m j;", self.rng.u8(..4)),
            61 => format!("{p}: bool = not {q};"),
            62 => format!("{p}: bool = {} {p} {q};", self.pick(&["and", "or"])),
            63 => format!("{p}: bool = const {};", self.rng.bool()),
            64..67 => format!("{x}: float = {} {x} {y};", self.pick(&["fadd", "fsub", "fmul", "fdiv"])),
            67 => format!("{x}: float = const {};", self.pick(&["0", "-0.0", "1", "0.1", "1e300"])),
            68 => format!("{p}: bool = {} {x} {y};", self.pick(&["feq", "flt", "fge"])),
            69 => format!("{target}: int = {};", self.pick(&["float2bits x", "char2int k"])),
            70 => format!("{x}: float = bits2float {left};"),
            71 => format!("j: int = const 2;\n{target}: int = div {left} j;"),
            72 => "nop;".into(),
            73..86 if !self.recent.is_empty() => {
                let age = self.rng.usize(..self.recent.len().min(4));
                format!("{target}: int = {};", self.recent[self.recent.len() - 1 - age])
            }
            _ => {
                let operation = format!("{} {left} {right}", self.pick(&["add", "add", "sub", "mul"]));
                self.recent.push(operation.clone());
                format!("{target}: int = {operation};")
            }
        }
    }
}
