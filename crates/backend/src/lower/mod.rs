//! From a program to straight-line instructions and jumps, which both languages write out as they are.
//!
//! Each instruction does one thing, so no compiler has an order of evaluation to choose, and no
//! expression nests.

mod bril;

use std::collections::BTreeMap;

use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Flow, Id, IdVec, LogicOp, Node, Pos, Program, Source, Statement, TextId, Var,
};

/// A scratch value. One that is set on the way to a join is not read after it.
pub(crate) type Register = usize;

/// A place in the code. The first ones are those of the items, body after body.
pub(crate) type Target = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Number(i64),
    Register(Register),
    /// The index of a variable in the runtime's tables.
    Variable(Var),
    /// The bytes of one of [`Code::texts`], and how many they are.
    Text(usize),
}

#[derive(Debug)]
pub(crate) enum Instruction {
    /// Calls a function of the runtime.
    Call(Option<Register>, &'static str, Vec<Operand>),
    /// `+`, `-` or `*`, which wrap.
    Arith(Register, ArithOp, Operand, Operand),
    /// Goes to the first target if the comparison holds, and else to the second.
    Branch(CompareOp, Operand, Operand, [Target; 2]),
    Jump(Target),
    Label(Target),
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    pub register_count: usize,
    pub texts: Vec<String>,
}

/// Whether an argument can give `var`, or a cell of it, a starting value.
pub(crate) fn is_input(program: &Program, var: Var) -> bool {
    !program.is_temporary(var) && program.declared_length(var).is_none()
}

/// What the name of `var` is written with before a `=` or an index.
pub(crate) fn runtime_name(program: &Program, var: Var) -> String {
    format!("{}{}", program.name(var), if program.is_array(var) { "[" } else { "" })
}

/// The words of a frame that come before its locals: where to go back to, and the value of a function.
const RETURN_SITE: Operand = Operand::Number(0);
const RETURNED: Operand = Operand::Number(1);

/// In Bril there is one more: whether a value has been returned.
const HAS_RETURNED: Operand = Operand::Number(2);

/// One procedure, or the main program.
struct Body<'a> {
    program: &'a Program,
    /// The target of its first item.
    start: Target,
    /// Each variable: a global, or the number of its word in the frame.
    places: IdVec<Var, Operand>,
    /// For each variable of Bril that may be read with no value, the word that says whether it has one.
    flags: BTreeMap<Var, Operand>,
    frame_size: Operand,
}

impl<'a> Body<'a> {
    fn new(main: &Program, program: &'a Program, start: Target) -> Self {
        let mut size = 2 + i64::from(program.is_bril());
        let place = |var| {
            let global = if program.signature().is_some() { main.global(program, var) } else { Some(var) };
            size += i64::from(global.is_none());
            global.map_or(Operand::Number(size - 1), Operand::Variable)
        };
        let places = (0..program.var_count()).map(Var::new).map(place).collect();
        let mut flags = BTreeMap::new();
        for expr in program.statements().filter_map(|(_, statement)| statement.expr()) {
            program.each_doubtful_use(expr, &mut |var| {
                let word = Operand::Number(size + flags.len() as i64);
                flags.entry(var).or_insert(word);
            });
        }
        Body { program, start, places, frame_size: Operand::Number(size + flags.len() as i64), flags }
    }

    fn target(&self, pos: Pos) -> Target {
        self.start + pos.index()
    }
}

struct Lowering<'a> {
    bodies: &'a [Body<'a>],
    /// The body at hand, and its program.
    body: &'a Body<'a>,
    program: &'a Program,
    code: Code,
    /// Whether anything jumps to each target.
    is_used: Vec<bool>,
    /// For each procedure, where its calls go on.
    return_sites: Vec<Vec<Target>>,
    /// The source line of the block at hand.
    line: Operand,
}

/// A call is a jump, with a frame on the runtime's own stack. So no depth of recursion can crash.
pub(crate) fn lower(source: &Source, main: &Program, shown: Vec<Var>) -> Code {
    let mut targets = 0;
    let body = |program| {
        let body = Body::new(main, program, targets);
        targets = body.target(program.end()) + 1;
        body
    };
    let bodies: &[Body<'_>] = &main.procedures().iter().chain([main]).map(body).collect::<Vec<_>>();
    let (last, procedures) = bodies.split_last().expect("there is a main program");
    let (is_used, return_sites) = (vec![false; targets], vec![Vec::new(); procedures.len()]);
    let mut lowering = Lowering {
        bodies,
        body: last,
        program: main,
        code: Code::default(),
        is_used,
        return_sites,
        line: Operand::Number(0),
    };
    if main.is_bril() {
        lowering.take_arguments();
    }
    for body in std::iter::once(last).chain(procedures) {
        lowering.items(source, body);
    }
    for (index, body) in procedures.iter().enumerate() {
        lowering.go_back(body, index);
    }
    lowering.emit(Instruction::Label(last.target(main.end())));
    if main.is_bril() {
        lowering.perform("expect_all_freed", Vec::new());
    }
    for var in shown {
        lowering
            .perform(if main.is_array(var) { "show_array" } else { "show" }, vec![Operand::Variable(var)]);
    }

    let Lowering { mut code, is_used, .. } = lowering;
    code.instructions.retain(|instruction| !matches!(*instruction, Instruction::Label(at) if !is_used[at]));
    code
}

impl<'a> Lowering<'a> {
    fn emit(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Call(Some(register), ..) | Instruction::Arith(register, ..) => {
                self.code.register_count = self.code.register_count.max(register + 1);
            }
            Instruction::Branch(.., targets) => targets.into_iter().for_each(|at| self.is_used[at] = true),
            Instruction::Jump(at) => self.is_used[at] = true,
            Instruction::Call(None, ..) | Instruction::Label(_) => {}
        }
        self.code.instructions.push(instruction);
    }

    fn perform(&mut self, function: &'static str, arguments: Vec<Operand>) {
        self.emit(Instruction::Call(None, function, arguments));
    }

    fn compute(&mut self, into: Register, function: &'static str, arguments: Vec<Operand>) -> Operand {
        self.emit(Instruction::Call(Some(into), function, arguments));
        Operand::Register(into)
    }

    fn items(&mut self, source: &Source, body: &'a Body<'a>) {
        let (program, flow) = (body.program, Flow::of(body.program));
        (self.body, self.program) = (body, program);
        for pos in program.positions() {
            self.line = Operand::Number(source.line(program[pos].span) as i64);
            self.emit(Instruction::Label(body.target(pos)));
            self.item(pos, &flow.successors(program, pos));
        }
        if self.bodies.len() > 1 {
            self.emit(Instruction::Jump(body.target(program.end())));
        }
    }

    /// From the end of the procedure `index` to the call that is under way.
    fn go_back(&mut self, body: &Body<'_>, index: usize) {
        self.emit(Instruction::Label(body.target(body.program.end())));
        let site = self.compute(0, "local", vec![RETURN_SITE]);
        for target in std::mem::take(&mut self.return_sites[index]) {
            let next = self.fresh_target();
            self.emit(Instruction::Branch(
                CompareOp::Eq,
                site,
                Operand::Number(target as i64),
                [target, next],
            ));
            self.emit(Instruction::Label(next));
        }
    }

    fn call(&mut self, statement: Statement, arguments: Option<ExprId>, index: usize) {
        let (callee, site) = (&self.bodies[index], self.fresh_target());
        let signature = callee.program.signature().expect("a callee is a procedure");
        let arguments = self.program.list(arguments).into_iter().enumerate();
        let arguments: Vec<Operand> = arguments.map(|(into, argument)| self.number(argument, into)).collect();
        self.perform("push_frame", vec![callee.frame_size, self.line]);
        let words = signature.parameters.iter().map(|&parameter| callee.places[parameter]).zip(arguments);
        for (word, value) in words.chain([(RETURN_SITE, Operand::Number(site as i64))]) {
            self.perform("set_local", vec![word, value]);
        }
        self.emit(Instruction::Jump(callee.start));

        self.return_sites[index].push(site);
        self.emit(Instruction::Label(site));
        let mut vars = Vec::new();
        self.program.each_defined(statement, |var| vars.push(var));
        if self.program.is_bril() && !vars.is_empty() {
            self.demand(HAS_RETURNED, "the function has ended with no value".into(), 0);
        }
        let words = signature.results.iter().map(|&result| callee.places[result]).chain([RETURNED]);
        let results: Vec<Operand> = words
            .take(vars.len())
            .enumerate()
            .map(|(into, word)| self.compute(into, "local", vec![word]))
            .collect();
        self.perform("pop_frame", vec![self.body.frame_size]);
        vars.into_iter().zip(results).for_each(|(var, result)| self.set(var, result));
    }

    fn set(&mut self, var: Var, value: Operand) {
        let place = self.body.places[var];
        self.perform(if let Operand::Variable(_) = place { "set" } else { "set_local" }, vec![place, value]);
        if let Some(&flag) = self.body.flags.get(&var) {
            self.perform("set_local", vec![flag, Operand::Number(1)]);
        }
    }

    fn text(&mut self, text: TextId) -> Operand {
        self.message(self.program.text(text).into())
    }

    fn message(&mut self, text: String) -> Operand {
        self.code.texts.push(text);
        Operand::Text(self.code.texts.len() - 1)
    }

    fn item(&mut self, pos: Pos, successors: &[Pos]) {
        match self.program.statement(pos) {
            call if let Some(expr) = call.expr()
                && let Some(callee) = self.program.callee(expr) =>
            {
                self.call(call, self.program.node(expr).operands().next(), callee.index)
            }
            Statement::Assign(var, expr) => {
                let value = self.number(expr, 0);
                self.set(var, value);
            }
            Statement::Read(var) => {
                let value = self.compute(0, "read_integer", vec![self.line]);
                self.set(var, value);
            }
            Statement::Return(Some(expr)) if self.program.signature().is_some() => {
                let value = self.number(expr, 0);
                self.perform("set_local", vec![RETURNED, value]);
                if self.program.is_bril() {
                    self.perform("set_local", vec![HAS_RETURNED, Operand::Number(1)]);
                }
            }
            Statement::Print(values) if self.program.is_bril() => self.print_values(values),
            Statement::Print(expr) | Statement::Return(Some(expr)) => {
                let value = self.number(expr, 0);
                self.perform("print_number", vec![value]);
            }
            Statement::PrintText(text) => {
                let text = self.text(text);
                self.perform("print_text", vec![text]);
            }
            Statement::Assert(test) | Statement::Assume(test) => {
                let holds = self.truth_value(0, |lowering, targets| lowering.branch(test, 0, targets));
                self.perform("require", vec![holds, self.line]);
            }
            Statement::Store(array, pair) => {
                let operands = self.program.node(pair).operands().enumerate();
                let operands: Vec<Operand> =
                    operands.map(|(into, operand)| self.number(operand, into)).collect();
                match self.program.is_bril() {
                    true => self.perform("put", vec![operands[0], operands[1], self.line]),
                    false => self
                        .perform("store", vec![self.body.places[array], operands[0], operands[1], self.line]),
                }
            }
            test if test.is_test() => {
                let test = test.expr().expect("a test has an expression");
                return self.branch(test, 0, [0, 1].map(|way| self.body.target(successors[way])));
            }
            other => other.expr().into_iter().for_each(|expr| _ = self.number(expr, 0)),
        }
        if successors[0] != pos.next() {
            self.emit(Instruction::Jump(self.body.target(successors[0])));
        }
    }

    fn fresh_target(&mut self) -> Target {
        self.is_used.push(false);
        self.is_used.len() - 1
    }

    /// Evaluates `test` with the registers from `free` up.
    fn branch(&mut self, test: ExprId, free: Register, [if_true, if_false]: [Target; 2]) {
        let (op, left, right) = match self.program.node(test) {
            Node::Bool(holds) => return self.emit(Instruction::Jump(if holds { if_true } else { if_false })),
            Node::Not(inner) | Node::Guard(inner) => return self.branch(inner, free, [if_false, if_true]),
            Node::Logic(op, left, right) => {
                let undecided = self.fresh_target();
                self.branch(
                    left,
                    free,
                    if op == LogicOp::And { [undecided, if_false] } else { [if_true, undecided] },
                );
                self.emit(Instruction::Label(undecided));
                return self.branch(right, free, [if_true, if_false]);
            }
            Node::Compare(op, left, right) => (op, self.number(left, free), self.number(right, free + 1)),
            Node::Choice => {
                (CompareOp::Ne, self.compute(free, "read_integer", vec![self.line]), Operand::Number(0))
            }
            _ => unreachable!("a test has a truth value"),
        };
        self.emit(Instruction::Branch(op, left, right, [if_true, if_false]));
    }

    /// 1 if `test` goes to its first target, and else 0. The runtime carries it over the join.
    fn truth_value(&mut self, into: Register, test: impl FnOnce(&mut Self, [Target; 2])) -> Operand {
        let [if_true, if_false, join] = [(); 3].map(|()| self.fresh_target());
        test(self, [if_true, if_false]);
        for (arm, value) in [(if_true, 1), (if_false, 0)] {
            self.emit(Instruction::Label(arm));
            self.perform("carry", vec![Operand::Number(value)]);
            self.emit(Instruction::Jump(join));
        }
        self.emit(Instruction::Label(join));
        self.compute(into, "carried", Vec::new())
    }

    /// Evaluates `expr` with the registers from `into` up.
    fn number(&mut self, expr: ExprId, into: Register) -> Operand {
        let (op, left, right) = match self.program.node(expr) {
            Node::Num(value) => return Operand::Number(value),
            Node::Var(var) => {
                return match self.body.places[var] {
                    global @ Operand::Variable(_) => self.compute(into, "get", vec![global, self.line]),
                    word => self.compute(into, "local", vec![word]),
                };
            }
            Node::Neg(operand) => (ArithOp::Sub, Operand::Number(0), self.number(operand, into)),
            Node::Arith(op, left, right) => (op, self.number(left, into), self.number(right, into + 1)),
            Node::Number(test) => {
                return self.truth_value(into, |lowering, targets| lowering.branch(test, into, targets));
            }
            Node::Checked(operand) => {
                self.program.each_var(operand, &mut |var| self.checked(var, into));
                return self.number(operand, into);
            }
            node if self.program.is_bril() => return self.bril_value(node, into),
            Node::Load(array, index) if let Node::Var(array) = self.program.node(array) => {
                let index = self.number(index, into);
                return self.compute(into, "load", vec![self.body.places[array], index]);
            }
            Node::Index(index, length) => {
                let index = self.number(index, into);
                return self.compute(into, "within", vec![index, Operand::Number(length.into()), self.line]);
            }
            // This callee is not defined, so its arguments matter only for how they may fail.
            Node::Pair(earlier, last) => {
                return [earlier, last].map(|argument| self.number(argument, into))[1];
            }
            call @ (Node::Call(callee, _) | Node::CallWithParams(callee, _)) => {
                call.operands().for_each(|arguments| _ = self.number(arguments, into));
                let name = self.text(callee);
                self.perform("call_undefined", vec![name, self.line]);
                return Operand::Number(0);
            }
            _ => unreachable!("an operand is a number"),
        };
        self.arithmetic(into, op, left, right)
    }

    fn arithmetic(&mut self, into: Register, op: ArithOp, left: Operand, right: Operand) -> Operand {
        match op {
            ArithOp::Div => self.compute(into, "quot", vec![left, right, self.line]),
            ArithOp::Rem => self.compute(into, "rem", vec![left, right, self.line]),
            _ => {
                self.emit(Instruction::Arith(into, op, left, right));
                Operand::Register(into)
            }
        }
    }
}
