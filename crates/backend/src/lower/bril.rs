//! What only Bril has: typed values, memory, and variables that start with no value.

use whilec_frontend::{ArithOp, CompareOp, ExprId, Node, Primitive, Type, Var};

use super::{Instruction, Lowering, Operand, Register};

/// The types that have literals, in the order that the runtime knows, each with the function that writes it.
const KINDS: [(Type, &str); 4] = [
    (Type::INT, "write_integer"),
    (Type::BOOL, "write_truth"),
    (Type::FLOAT, "write_float"),
    (Type::CHAR, "write_character"),
];

fn kind(of_type: Type) -> Option<usize> {
    KINDS.iter().position(|&(known, _)| known == of_type)
}

impl Lowering<'_> {
    /// With no argument, a run takes those of the `# ARGS:` comment.
    pub(super) fn take_arguments(&mut self) {
        let (main, usual) = (self.program, self.program.usual_arguments().and_then(Result::ok));
        let (arguments, number) = (main.arguments(), |count: usize| Operand::Number(count as i64));
        let declared = arguments.iter().map(|&var| format!("{}: {}", main.name(var), main.type_of(var)));
        let head = self.message(format!("@main({})", declared.collect::<Vec<_>>().join(", ")));
        self.perform("expect_arguments", vec![number(arguments.len()), number(usual.is_some().into()), head]);
        for (place, var) in arguments.into_iter().enumerate() {
            let kind = number(kind(main.type_of(var)).expect("`main` takes no pointer"));
            let usual = Operand::Number(usual.as_ref().map_or(0, |values| values[place].1));
            let value = self.compute(0, "argument", vec![number(place), kind, usual]);
            self.set(var, value);
        }
    }

    pub(super) fn print_values(&mut self, list: ExprId) {
        let values = self.program.list(Some(list));
        let operands: Vec<Operand> =
            values.iter().enumerate().map(|(into, &value)| self.number(value, into)).collect();
        for (place, (&value, operand)) in values.iter().zip(operands).enumerate() {
            self.perform(
                kind(self.program.value_type(value)).map_or("write_pointer", |kind| KINDS[kind].1),
                vec![operand],
            );
            let separator = if place + 1 < values.len() { b' ' } else { b'\n' };
            self.perform("write_character", vec![Operand::Number(separator.into())]);
        }
    }

    /// Fails for this `cause` unless the word `flag` of the frame has been set.
    pub(super) fn demand(&mut self, flag: Operand, cause: String, free: Register) {
        let (holds, cause) = (self.compute(free, "local", vec![flag]), self.message(cause));
        self.perform("demand", vec![holds, cause, self.line]);
    }

    pub(super) fn checked(&mut self, var: Var, free: Register) {
        self.demand(self.body.flags[&var], format!("`{}` has no value", self.program.name(var)), free);
    }

    pub(super) fn bril_value(&mut self, node: Node, into: Register) -> Operand {
        let operands = node.operands().skip(matches!(node, Node::Load(..)).into());
        let mut operands: Vec<Operand> =
            operands.zip(into..).map(|(operand, into)| self.number(operand, into)).collect();
        let function = match node {
            Node::Const(_, value) => return Operand::Number(value),
            Node::Primitive(primitive, ..) => {
                return self.primitive(primitive, operands[0], operands[operands.len() - 1], into);
            }
            Node::Offset(..) => "moved",
            Node::Load(..) => "fetch",
            Node::Alloc(_) => "allocate",
            Node::Free(_) => "release",
            Node::Undefined(_) | Node::Speculate(_) | Node::Commit => return Operand::Number(0),
            _ => return operands[0],
        };
        operands.push(self.line);
        self.compute(into, function, operands)
    }

    fn primitive(&mut self, primitive: Primitive, a: Operand, b: Operand, into: Register) -> Operand {
        let (function, arguments) = match primitive.name() {
            "not" => return self.arithmetic(into, ArithOp::Sub, Operand::Number(1), a),
            "and" => return self.arithmetic(into, ArithOp::Mul, a, b),
            "or" => {
                let sum = self.arithmetic(into, ArithOp::Add, a, b);
                return self.compared(CompareOp::Ne, sum, Operand::Number(0), into);
            }
            "ceq" => return self.compared(CompareOp::Eq, a, b, into),
            "clt" => return self.compared(CompareOp::Lt, a, b, into),
            "cgt" => return self.compared(CompareOp::Gt, a, b, into),
            "cle" => return self.compared(CompareOp::Le, a, b, into),
            "cge" => return self.compared(CompareOp::Ge, a, b, into),
            "float2bits" | "bits2float" | "char2int" => return a,
            "int2char" => ("character", [a, self.line]),
            "fadd" => ("bril_fadd", [a, b]),
            "fsub" => ("bril_fsub", [a, b]),
            "fmul" => ("bril_fmul", [a, b]),
            "fdiv" => ("bril_fdiv", [a, b]),
            "feq" => ("bril_feq", [a, b]),
            "flt" => ("bril_flt", [a, b]),
            "fgt" => ("bril_flt", [b, a]),
            "fle" => ("bril_fle", [a, b]),
            "fge" => ("bril_fle", [b, a]),
            other => unreachable!("the runtime lacks {other}"),
        };
        self.compute(into, function, arguments.into())
    }

    fn compared(&mut self, op: CompareOp, a: Operand, b: Operand, into: Register) -> Operand {
        self.truth_value(into, |lowering, targets| lowering.emit(Instruction::Branch(op, a, b, targets)))
    }
}
