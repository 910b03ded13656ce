//! Small programs in Bril.

use std::fmt::Write;

use fastrand::Rng;

use super::lookalikes::{SHOWN, lookalike};

const INTS: [&str; 6] = ["a", "b", "c", "u", "t1", "n"];
const BOOLS: [&str; 2] = ["p", "q"];
const FLOATS: [&str; 2] = ["x", "y"];
/// `m` points to the first of four cells, and `r` to anywhere.
const POINTERS: [&str; 3] = ["m", "m", "r"];
const PARAMETERS: &str = "a: int, b: int, p: bool, x: float";
const INT_LITERALS: [i64; 12] = [0, 0, 1, 1, 1, 2, 2, 3, 4, -1, i64::MIN, 1 << 62];
const MAX_DEPTH: usize = 3;

/// A variable of each type, with that type. Every function has them all.
const VALUES: [(&str, &str); 5] =
    [("c", "int"), ("q", "bool"), ("y", "float"), ("k", "char"), ("r", "ptr<int>")];

/// A block of one cell, which holds the value of one of [`VALUES`].
#[derive(Clone, Copy, PartialEq)]
struct Block {
    variable: &'static str,
    cell_type: &'static str,
}

impl Block {
    fn pointer(self) -> String {
        format!("to_{}", self.variable)
    }
}

/// What a call has to know of a function.
#[derive(Clone)]
struct Callee {
    /// The blocks that it takes, after the usual parameters.
    blocks: Vec<Block>,
    result: Returns,
}

#[derive(Clone, Copy)]
enum Returns {
    Nothing,
    /// The variable of this type.
    Value(Block),
    /// A new block, which the caller frees.
    Allocation(Block),
}

/// The text of a Bril program of about `statements` statements, with values and memory of every type, counted
/// loops, stray jumps, recursive calls and callees that allocate. A run may fail in any way that Bril allows,
/// or never end.
pub fn typed(seed: u64, statements: usize) -> String {
    program(seed, statements, false)
}

/// As [`typed`], but every fourth statement is a few instructions that tempt a pass into a usual mistake.
#[doc(hidden)]
pub fn tempting(seed: u64, statements: usize) -> String {
    program(seed, statements, true) + SHOWN
}

fn program(seed: u64, statements: usize, has_lookalikes: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let (functions, risk_percent) = (rng.usize(..4), [0, 0, 3, 15][rng.usize(..4)]);
    let (text, recent, callees, blocks) = Default::default();
    let mut writer = Writer {
        rng,
        text,
        recent,
        risk_percent,
        has_lookalikes,
        callees,
        blocks,
        early_return: None,
        labels: 0,
        left: 0,
    };
    for _ in 0..functions {
        writer.function(1 + statements / 3);
    }
    (writer.blocks, writer.early_return) = (Vec::new(), None);
    writer.line(format!("@main({PARAMETERS}) {{\nn: int = const 4;\nm: ptr<int> = alloc n;"));
    for cell in 0..4 {
        writer.line(format!("n: int = const {cell};\nr: ptr<int> = ptradd m n;\nstore r a;"));
    }
    writer.body(statements);
    let shown = writer.int();
    writer.line(format!("print {shown} q y k;\nfree m;\n}}"));
    writer.text
}

struct Writer {
    rng: Rng,
    text: String,
    /// Operations on integers, which are likely to come again.
    recent: Vec<String>,
    /// How likely it is that something is written which may fail, or jump astray.
    risk_percent: u8,
    has_lookalikes: bool,
    /// The functions so far. Each is called `f` and its index.
    callees: Vec<Callee>,
    /// The blocks that are allocated at this point of the function.
    blocks: Vec<Block>,
    /// The instructions that return from the function, unless it is `main`.
    early_return: Option<String>,
    labels: usize,
    left: usize,
}

impl Writer {
    fn line(&mut self, line: String) {
        _ = writeln!(self.text, "{line}");
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        super::pick(&mut self.rng, options)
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

    fn block(&mut self) -> Block {
        let (variable, cell_type) = self.pick(&VALUES);
        Block { variable, cell_type }
    }

    fn function(&mut self, statements: usize) {
        self.blocks.clear();
        let mut parameters = format!("{PARAMETERS}, m: ptr<int>");
        for _ in 0..self.rng.usize(..3) {
            let block = self.block();
            if !self.blocks.contains(&block) {
                self.blocks.push(block);
                _ = write!(parameters, ", {}: ptr<{}>", block.pointer(), block.cell_type);
            }
        }
        let block @ Block { variable, cell_type } = self.block();
        let (result, result_type, ret) = match self.rng.u8(..6) {
            0 => (Returns::Nothing, String::new(), "ret;".into()),
            1 => (
                Returns::Allocation(block),
                format!(": ptr<{cell_type}>"),
                format!("{}\nret new_{variable};", allocation(&format!("new_{variable}"), block)),
            ),
            2 | 3 => (Returns::Value(block), format!(": {cell_type}"), format!("ret {variable};")),
            _ => (Returns::Value(Block { variable: "c", cell_type: "int" }), ": int".into(), "ret c;".into()),
        };
        self.line(format!("@f{}({parameters}){result_type} {{", self.callees.len()));
        self.early_return = Some(ret.clone());
        self.body(statements);
        self.callees.push(Callee { blocks: self.blocks.clone(), result });
        if self.rng.u8(..3) == 0 {
            self.line("n: int = const 0;\ngo: bool = gt a n;\nbr go .again .done;\n.again:".into());
            self.line("n: int = const 1;\na: int = sub a n;".into());
            self.call(self.callees.len() - 1, "a");
            if self.rng.u8(..3) == 0 {
                self.line("c: int = add c b;".into());
            }
            self.line(format!("{ret}\n.done:"));
        }
        self.line(format!("{ret}\n}}"));
    }

    /// Writes the `code` with all the `blocks` allocated.
    fn with_blocks(&mut self, blocks: &[Block], code: impl FnOnce(&mut Self)) {
        let outer = self.blocks.len();
        for &block in blocks {
            if !self.blocks.contains(&block) {
                self.line(allocation(&block.pointer(), block));
                self.blocks.push(block);
            }
        }
        code(self);
        for block in self.blocks.split_off(outer) {
            self.line(format!("free {};", block.pointer()));
        }
    }

    fn call(&mut self, index: usize, first_argument: &str) {
        let Callee { blocks, result } = self.callees[index].clone();
        let (number, truth, float) = (self.int(), self.pick(&BOOLS), self.pick(&FLOATS));
        let mut call = format!("call @f{index} {first_argument} {number} {truth} {float} m");
        for block in &blocks {
            _ = write!(call, " {}", block.pointer());
        }
        let lines = match result {
            Returns::Nothing => format!("{call};"),
            Returns::Value(Block { variable, cell_type }) => format!("{variable}: {cell_type} = {call};"),
            Returns::Allocation(Block { variable, cell_type }) => format!(
                "got_{variable}: ptr<{cell_type}> = {call};\n{variable}: {cell_type} = load got_{variable};\nfree got_{variable};"
            ),
        };
        self.with_blocks(&blocks, |writer| writer.line(lines));
    }

    /// A load or a store, in one of the blocks at hand.
    fn access(&mut self) {
        let block @ Block { variable, cell_type } = self.blocks[self.rng.usize(..self.blocks.len())];
        if self.rng.bool() {
            self.line(format!("store {} {variable};", block.pointer()));
        } else {
            self.line(format!("{variable}: {cell_type} = load {};", block.pointer()));
        }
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
        if self.has_lookalikes && self.rng.u8(..4) == 0 {
            let operands = [self.target(), self.int()];
            let lines = lookalike(&mut self.rng, operands);
            return self.line(lines);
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
            22..27 if nests => {
                let block = self.block();
                self.with_blocks(&[block], |writer| writer.arm(depth));
            }
            27..37 if !self.callees.is_empty() => {
                let (callee, argument) = (self.rng.usize(..self.callees.len()), self.int());
                self.call(callee, argument);
            }
            37..57 if !self.blocks.is_empty() => self.access(),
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
            9 if let Some(ret) = &self.early_return => ret.clone(),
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
            0 => format!("k: char = const {};", self.pick(&["'a'", "'é'", "','", "'''", "'\\n'"])),
            1 => format!("{p}: bool = {} k k;", self.pick(&["ceq", "clt", "cge"])),
            2 => format!("{x}: float = id {y};"),
            3 => format!("{p}: bool = id {q};"),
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

/// The instructions that make `pointer` point to a new `block`.
fn allocation(pointer: &str, Block { variable, cell_type }: Block) -> String {
    format!("size: int = const 1;\n{pointer}: ptr<{cell_type}> = alloc size;\nstore {pointer} {variable};")
}
