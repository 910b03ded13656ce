//! Small programs that are hard to optimize correctly.

use fastrand::Rng;

/// The later names are those that the passes would like for their temporaries.
const NAMES: [&str; 9] = ["a", "b", "x", "y", "u", "t1", "u1", "t2", "c"];
const EXTREMES: [i64; 6] = [i64::MIN, i64::MAX, i64::MIN + 1, -1, 1 << 32, 1 << 62];
const MAX_DEPTH: usize = 4;

/// The source of a program of about `statements` statements, with few variables and few distinct
/// expressions, so that redundancy is common. It may have loops that never end, divisions, guards,
/// reads, extreme integers, and variables named like temporaries.
pub fn tricky(seed: u64, statements: usize) -> String {
    Writer::new(seed, statements, None).sequence(statements).join(";\n") + "\n"
}

/// As [`tricky`], but also with arrays, truth values, `?`, calls, `repeat`, `break`, `continue` and
/// `goto`. The jumps make unreachable code, loops with no exit, and loops with several ways in.
pub fn tangled(seed: u64, statements: usize) -> String {
    let places = [0, 1, 2, 3, 1 + statements / 4][seed as usize % 5];
    let mut writer = Writer::new(seed, statements, Some(places));
    writer.max_depth = [MAX_DEPTH, 2, 0][seed as usize / 5 % 3];
    let mut program = writer.sequence(statements);
    program.push("skip".into());
    for place in 0..places {
        let (line, gap) = (writer.rng.usize(..program.len()), writer.pick(&[' ', ' ', '\n']));
        program[line].insert_str(0, &format!("L{place}:{gap}"));
    }
    format!("array n[4];\n{}\n", program.join(";\n"))
}

/// The procedure `p0`, `p1` and so on.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    pub index: usize,
    pub is_function: bool,
    pub values: usize,
    pub results: usize,
}

pub(super) struct Writer {
    pub rng: Rng,
    /// Whether it also writes the [idioms](super::idioms).
    pub knows_idioms: bool,
    /// Whether most of those are the [priced](super::priced()) ones.
    pub knows_prices: bool,
    pub callees: Vec<Callee>,
    pub may_return_value: bool,
    pub names: Vec<&'static str>,
    division_percent: u8,
    literal_percent: u8,
    recent: Vec<String>,
    left: usize,
    /// How many places there are to jump to. `None` for plain WHILE.
    places: Option<usize>,
    max_depth: usize,
    open_loops: usize,
}

impl Writer {
    pub fn new(seed: u64, statements: usize, places: Option<usize>) -> Writer {
        let mut rng = Rng::with_seed(seed);
        let mut names = NAMES.to_vec();
        rng.shuffle(&mut names);
        names.truncate(rng.usize(3..=7));
        let (division_percent, literal_percent) = ([0, 8, 25][rng.usize(..3)], [10, 25, 45][rng.usize(..3)]);
        let (recent, left, max_depth) = (Vec::new(), statements, MAX_DEPTH);
        Writer {
            rng,
            knows_idioms: false,
            knows_prices: false,
            callees: Vec::new(),
            may_return_value: true,
            names,
            division_percent,
            literal_percent,
            recent,
            left,
            places,
            max_depth,
            open_loops: 0,
        }
    }

    pub fn sequence(&mut self, statements: usize) -> Vec<String> {
        self.left = statements;
        let mut sequence = vec![self.statement(0)];
        while self.left > 0 {
            sequence.push(self.statement(0));
        }
        sequence
    }

    /// A call, alone or in an expression; or an assertion.
    fn call(&mut self) -> String {
        let Callee { index, is_function, values, results } =
            self.callees[self.rng.usize(..self.callees.len())];
        let mut arguments: Vec<String> = (0..values).map(|_| self.operand(1)).collect();
        arguments.extend(
            self.rng.choose_multiple(self.names.iter(), results).into_iter().map(|name| name.to_string()),
        );
        let call = format!("p{index}({})", arguments.join(", "));
        match self.rng.u8(..10) {
            0 => format!("assert {} or {} != 0", self.test(1), self.leaf()),
            1..6 if is_function => format!("{} := {call}", self.target()),
            6 | 7 if is_function => format!("print {} + {call}", self.operand(1)),
            8 if is_function => format!("if ({}) and {call} > 0 then print 1 fi", self.test(1)),
            _ => format!("call {call}"),
        }
    }

    /// Whether to write something that plain WHILE lacks.
    fn goes_beyond(&mut self, percent: u8) -> bool {
        self.places.is_some() && self.chance(percent)
    }

    /// `m` takes any index, and `n` only four.
    fn element(&mut self) -> String {
        match self.chance(85) {
            true => format!("m[{}]", self.operand(1)),
            false => {
                format!("n[{}]", if self.chance(50) { self.rng.u8(..4).to_string() } else { self.leaf() })
            }
        }
    }

    pub fn loop_body(&mut self, depth: usize) -> String {
        self.open_loops += 1;
        let body = self.body(depth);
        self.open_loops -= 1;
        body
    }

    fn statement_beyond_while(&mut self, depth: usize, nests: bool) -> String {
        let place =
            self.places.filter(|&count| count > 0).map(|count| format!("L{}", self.rng.usize(..count)));
        match (self.rng.u8(..100), place) {
            (0..25, Some(place)) => format!("if {} goto {place}", self.test(1)),
            (25..35, Some(place)) => {
                let (counter, bound) = (self.name(), self.leaf());
                format!("{counter} := {counter} + 1;\nif {counter} < {bound} goto {place}")
            }
            (35..42, Some(place)) => format!("goto {place}"),
            (42..52, _) if nests => format!("repeat\n{}\nuntil {}", self.loop_body(depth), self.test(1)),
            (52..54, _) if self.open_loops > 0 => self.pick(&["break", "continue"]).to_string(),
            (54..72, _) if self.open_loops > 0 => {
                format!("if {} then {} fi", self.test(1), self.pick(&["break", "continue"]))
            }
            (72, _) if self.may_return_value => format!("return {}", self.leaf()),
            (72, _) => "return".to_string(),
            (73, _) => format!("{} := f({}, {})", self.target(), self.operation(1), self.leaf()),
            (74, _) => format!("param {};\ncall g, 1", self.operation(1)),
            (75..82, _) => format!("{} := {}", self.target(), self.test(1).replace('?', "true")),
            _ => format!("{} := {}", self.element(), self.operand(1)),
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        super::pick(&mut self.rng, options)
    }

    pub fn name(&mut self) -> &'static str {
        self.names[self.rng.usize(..self.names.len())]
    }

    /// Favours the first names, so that expressions over the others stay valid for longer.
    pub fn target(&mut self) -> &'static str {
        self.names[self.rng.usize(..self.names.len()).min(self.rng.usize(..self.names.len()))]
    }

    pub fn leaf(&mut self) -> String {
        match (self.chance(self.literal_percent), self.chance(10)) {
            (false, _) => self.name().to_string(),
            (true, false) => self.rng.i64(-1..5).to_string(),
            (true, true) => self.pick(&EXTREMES).to_string(),
        }
    }

    pub fn operand(&mut self, depth: usize) -> String {
        if depth > 0 && self.chance(30) { format!("({})", self.operation(depth - 1)) } else { self.leaf() }
    }

    pub fn operation(&mut self, depth: usize) -> String {
        if !self.recent.is_empty() && self.chance(60) {
            return self.recent[self.recent.len() - 1 - self.rng.usize(..self.recent.len().min(4))].clone();
        }
        if self.goes_beyond(20) {
            let element = self.element();
            self.recent.extend((element.len() < 60).then(|| element.clone()));
            return element;
        }
        let op = if self.chance(self.division_percent) {
            self.pick(&["/", "%"])
        } else {
            self.pick(&["+", "-", "*", "+"])
        };
        let text = match self.chance(6) {
            true => format!("-({})", self.operand(depth)),
            false => format!("{} {op} {}", self.operand(depth), self.operand(depth)),
        };
        if text.len() < 60 {
            self.recent.push(text.clone());
        }
        text
    }

    pub fn test(&mut self, depth: usize) -> String {
        if self.goes_beyond(8) {
            return "?".to_string();
        }
        match self.rng.u8(..40) {
            0..5 if depth > 0 => format!("({}) and ({})", self.test(depth - 1), self.test(depth - 1)),
            5..10 if depth > 0 => format!("({}) or ({})", self.test(depth - 1), self.test(depth - 1)),
            10..13 if depth > 0 => format!("not ({})", self.test(depth - 1)),
            13 => self.rng.bool().to_string(),
            _ => format!(
                "{} {} {}",
                self.operand(2),
                self.pick(&["<", "<=", ">", ">=", "=", "!="]),
                self.operand(1)
            ),
        }
    }

    pub fn body(&mut self, depth: usize) -> String {
        let count = self.rng.usize(1..=3).min(self.left.max(1));
        (0..count).map(|_| self.statement(depth + 1)).collect::<Vec<_>>().join(";\n")
    }

    fn statement(&mut self, depth: usize) -> String {
        self.left = self.left.saturating_sub(1);
        let nests = depth < self.max_depth && self.left > 0;
        if self.knows_idioms && self.chance(45) {
            return self.idiom(depth, nests);
        }
        if !self.callees.is_empty() && self.chance(25) {
            return self.call();
        }
        if self.goes_beyond(35) {
            return self.statement_beyond_while(depth, nests);
        }
        match self.rng.u8(..100) {
            0..12 if nests => {
                format!("if {} then\n{}\nelse\n{}\nfi", self.test(2), self.body(depth), self.body(depth))
            }
            12..17 if nests => format!("if {} then\n{}\nfi", self.test(2), self.body(depth)),
            17..20 if nests => format!("while {} do\n{}\nod", self.test(2), self.loop_body(depth)),
            20..27 if nests => {
                let (counter, bound) = (self.name(), self.operand(1));
                format!(
                    "while {counter} < {bound} do\n{};\n{counter} := {counter} + 1\nod",
                    self.loop_body(depth)
                )
            }
            27..40 => {
                format!("print {}", if self.rng.bool() { self.operation(2) } else { self.name().to_string() })
            }
            40..44 => format!("read {}", self.name()),
            44 => format!("print \"{}\"", self.pick(&["here", "a \\\"b\\\" \\\\ 100%d\\n", "é"])),
            45..47 => "skip".to_string(),
            47..65 => format!("{} := {}", self.target(), self.leaf()),
            _ => format!("{} := {}", self.target(), self.operation(2)),
        }
    }
}
