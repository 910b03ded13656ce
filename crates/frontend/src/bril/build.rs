//! From Bril's functions to a program.

use std::sync::Arc;

use super::Form;
use super::operator::Operator;
use super::syntax::{Entry, Function, Instruction, Name};
use super::typing::{self, Functions, Typing, repeated};
use crate::symbols::Naming;
use crate::{
    CompareOp, Diagnostic, ExprId, Id, Item, Label, Node, Pos, Program, Signature, Span, Statement, TargetId,
    Type, Var,
};

pub(super) const MAIN: &str = "main";

pub(super) fn program(all: &[Function<'_>], form: Form) -> Result<Program, Vec<Diagnostic>> {
    let (mut functions, mut errors) = (Functions::new(), Vec::new());
    for function in all {
        errors.extend(
            functions
                .try_insert(&function.name.text, function)
                .err()
                .map(|_| repeated("functions", &function.name)),
        );
    }
    let main = functions.get(MAIN);
    let pointers =
        main.iter().flat_map(|main| &main.parameters).filter(|(_, of_type)| of_type.pointee().is_some());
    errors.extend(
        pointers.map(|(name, _)| Diagnostic::error("`@main` cannot take a pointer").at(name.span, "here")),
    );
    errors.extend(all.is_empty().then(|| Diagnostic::error("the program has no function")));

    let (mut program, mut blocks) = (empty(form), 0);
    for function in all {
        let typing = Typing::of(function, &functions, &mut errors);
        if errors.is_empty() {
            program
                .procedures
                .push(Builder { body: empty(form), typing, blocks: &mut blocks }.function(function));
        }
    }
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.place.as_ref().map(|&(span, _)| span));
        return Err(errors);
    }
    let span = main.map_or(all[0].name.span, |main| main.name.span);
    program.items.push(Item::new(Statement::Skip, Label { number: 0, primes: 0 }, span));
    if let Some(main) = main {
        call_main(&mut program, main.parameters.iter().map(|(name, of_type)| (&*name.text, *of_type)));
    }
    program.summarize();
    Ok(program)
}

fn empty(form: Form) -> Program {
    let (items, exprs, symbols, primes, live_out, labelled, procedures, signature, summaries) =
        Default::default();
    Program {
        items,
        exprs,
        symbols,
        primes,
        live_out,
        labelled,
        procedures,
        signature,
        summaries,
        summarized: None,
        form,
        was_three_address: true,
        items_as_read: 0,
    }
}

/// Makes the main `program` a call of `main`, on inputs of these names and types.
pub(super) fn call_main<'a>(program: &mut Program, inputs: impl Iterator<Item = (&'a str, Type)>) {
    let input = |(name, of_type)| {
        let var = program.variable(name);
        program.set_type(var, of_type);
        program.intern(Node::Var(var))
    };
    let inputs: Vec<ExprId> = inputs.map(input).collect();
    let call = Node::Call(program.symbols_mut().text(MAIN), program.intern_list(inputs));
    let call = program.intern(call);
    program.set_statement(Pos::new(0), Statement::Call(call));
}

/// It is given only what is well typed.
struct Builder<'a> {
    body: Program,
    typing: Typing<'a>,
    /// How many instructions have come so far, in all functions. Each is labelled with its number.
    blocks: &'a mut u32,
}

impl Builder<'_> {
    fn function(mut self, function: &Function<'_>) -> Program {
        let parameters = function.parameters.iter().map(|(name, _)| self.var(name)).collect();
        let (name, span, result_type) = (function.name.text.to_string(), function.name.span, function.result);
        let signature = Signature {
            name,
            span,
            is_function: result_type.is_some(),
            parameters,
            results: Vec::new(),
            result_type,
        };
        self.body.signature = Some(Arc::new(signature));

        let mut untyped = Vec::new();
        for (index, entry) in function.entries.iter().enumerate() {
            match entry {
                Entry::Label(name) => {
                    let target = self.target(name);
                    self.push(Statement::Target(target), *self.blocks + 1, name.span);
                }
                Entry::Instruction(instruction) => {
                    *self.blocks += 1;
                    untyped.extend(
                        (instruction.dest.is_some() && instruction.written_type.is_none())
                            .then(|| self.body.end()),
                    );
                    self.instruction(instruction, function.entries.get(index + 1));
                }
            }
        }
        if function.instructions().next().is_none() {
            self.push_added(Statement::Skip, span);
        }
        let mut body = self.body;
        body.items_as_read = body.items.len();
        if body.speculates() {
            body.list_speculated_variables();
        }
        body.mark_doubtful_uses();
        // Falling off the end of `main` is no error.
        body.symbols_mut().had_return = function.name.text != MAIN && body.has_return();
        body.symbols_mut().untyped = untyped
            .into_iter()
            .map(|pos| body.items[pos.index()])
            .map(|item| (item.label, item.statement()))
            .collect();
        body
    }

    fn push(&mut self, statement: Statement, number: u32, span: Span) {
        self.body.items.push(Item::new(statement, Label { number, primes: 0 }, span));
    }

    /// Adds a block that is no instruction.
    fn push_added(&mut self, statement: Statement, span: Span) {
        let label = self.body.primed(Label { number: *self.blocks, primes: 0 });
        self.body.items.push(Item::new(statement, label, span));
    }

    fn var(&mut self, name: &Name<'_>) -> Var {
        // Only an operand of a `phi` can lack a type, since nothing assigns it.
        self.body.local(&name.text, self.typing.type_of(name).unwrap_or(Type::INT))
    }

    fn shadow(&mut self, name: &Name<'_>) -> Var {
        self.body.shadow(&name.text, self.typing.type_of_shadow(name).expect("every shadow has a type"))
    }

    fn target(&mut self, name: &Name<'_>) -> TargetId {
        let symbols = self.body.symbols_mut();
        let target = symbols.target(&name.text);
        symbols.namings[target] = Naming::Target;
        target
    }

    fn instruction(&mut self, instruction: &Instruction<'_>, next: Option<&Entry<'_>>) {
        let operator = Operator::named(&instruction.op).expect("the operator is known");
        let (dest, mut args) = (instruction.dest.as_ref().map(|dest| self.var(dest)), Vec::new());
        for name in instruction.args.iter().skip(usize::from(operator == Operator::Set)) {
            let var = self.var(name);
            args.push(self.body.intern(Node::Var(var)));
        }
        let labels: Vec<TargetId> = instruction.labels.iter().map(|name| self.target(name)).collect();
        let shadow = match operator {
            Operator::Set => Some(self.shadow(&instruction.args[0])),
            Operator::Get => instruction.dest.as_ref().map(|name| self.shadow(name)),
            _ => None,
        };
        let body = &mut self.body;
        let extensions = &mut body.symbols_mut().extensions;
        extensions.has_phi |= operator == Operator::Phi;
        extensions.speculates |= matches!(operator, Operator::Speculate | Operator::Guard | Operator::Commit);
        let statement = match operator {
            Operator::Set if let Some(shadow) = shadow => Statement::Assign(shadow, args[0]),
            Operator::Get if let Some((dest, shadow)) = dest.zip(shadow) => {
                Statement::Assign(dest, body.intern(Node::Var(shadow)))
            }
            Operator::Phi if let Some(dest) = dest => {
                let incoming = labels
                    .into_iter()
                    .zip(args)
                    .map(|(label, value)| body.intern(Node::Incoming(label, value)));
                let incoming: Vec<ExprId> = incoming.collect();
                let phi = Node::Phi(body.intern_list(incoming));
                Statement::Assign(dest, body.intern(phi))
            }
            Operator::Guard => Statement::Branch(body.intern(Node::Guard(args[0])), labels[0]),
            Operator::Br => return self.branch(instruction, args[0], [labels[0], labels[1]], next),
            Operator::Nop => Statement::Skip,
            Operator::Jmp => Statement::Goto(labels[0]),
            Operator::Ret => Statement::Return(args.pop()),
            Operator::Print => body
                .intern_list(args)
                .map_or_else(|| Statement::PrintText(body.symbols_mut().text("")), Statement::Print),
            Operator::Store => {
                let (memory, address) = cell(body, args[0]);
                Statement::Store(memory, body.intern(Node::Pair(address, args[1])))
            }
            _ => {
                let node = value(body, operator, instruction, dest, &args);
                let value = body.intern(node);
                dest.map_or(Statement::Call(value), |dest| Statement::Assign(dest, value))
            }
        };
        self.push(statement, *self.blocks, instruction.span);
    }

    fn branch(
        &mut self,
        instruction: &Instruction<'_>,
        test: ExprId,
        [if_true, if_false]: [TargetId; 2],
        next: Option<&Entry<'_>>,
    ) {
        let is_next = |way: usize| matches!(next, Some(Entry::Label(name)) if name.text == instruction.labels[way].text);
        let (op, target) = if is_next(0) { (CompareOp::Eq, if_false) } else { (CompareOp::Ne, if_true) };
        let zero = self.body.intern(Node::Num(0));
        let test = self.body.intern(Node::Compare(op, test, zero));
        self.push(Statement::Branch(test, target), *self.blocks, instruction.span);
        if !is_next(0) && !is_next(1) {
            self.push_added(Statement::Goto(if_false), instruction.span);
        }
    }
}

/// The array and the index for the cell that `pointer` points to.
fn cell(body: &mut Program, pointer: ExprId) -> (Var, ExprId) {
    let memory = body.memory(body.value_type(pointer).pointee().expect("it is a pointer"));
    (memory, body.intern(Node::Address(pointer)))
}

fn value(
    body: &mut Program,
    operator: Operator,
    instruction: &Instruction<'_>,
    dest: Option<Var>,
    args: &[ExprId],
) -> Node {
    match (operator, &instruction.value, dest) {
        (_, Some(literal), Some(dest)) => {
            Node::Const(body.type_of(dest), typing::value(literal, body.type_of(dest)).expect("it fits"))
        }
        (Operator::Arith(op), ..) => Node::Arith(op, args[0], args[1]),
        (Operator::Compare(op), ..) => Node::Number(body.intern(Node::Compare(op, args[0], args[1]))),
        (Operator::Primitive(primitive), ..) => Node::Primitive(primitive, args[0], args.get(1).copied()),
        (Operator::PtrAdd, ..) => Node::Offset(args[0], args[1]),
        (Operator::Alloc, ..) => Node::Alloc(args[0]),
        (Operator::Free, ..) => Node::Free(args[0]),
        (Operator::Undef, _, Some(dest)) => Node::Undefined(body.type_of(dest)),
        (Operator::Speculate, ..) => Node::Speculate(None),
        (Operator::Commit, ..) => Node::Commit,
        (Operator::Load, ..) => {
            let (memory, address) = cell(body, args[0]);
            Node::Load(body.intern(Node::Var(memory)), address)
        }
        (Operator::Call, ..) => Node::Call(
            body.symbols_mut().text(&instruction.funcs[0].text),
            body.intern_list(args.iter().copied()),
        ),
        _ => body.node(args[0]),
    }
}
