//! Gives each variable of a function its one type, and holds each instruction to its operator.

use hashbrown::{HashMap, HashSet};

use super::operator::Operator;
use super::syntax::{Entry, Function, Instruction, Literal, MAX_OPERANDS, Name, missing_semicolon};
use crate::words::{closest, plural};
use crate::{Diagnostic, Errors, Type};

type Outcome<T> = Result<T, Diagnostic>;

pub(super) type Functions<'a> = HashMap<&'a str, &'a Function<'a>>;

pub(super) struct Typing<'a> {
    function: &'a Function<'a>,
    functions: &'a Functions<'a>,
    labels: HashSet<&'a str>,
    /// Each variable that is a parameter or is assigned, with its type if that is known.
    variables: HashMap<&'a str, Option<Type>>,
    /// The type of each shadow variable: that of its `get`, or else of what it is first `set` to.
    shadows: HashMap<&'a str, Type>,
}

pub(super) fn repeated(what: &str, name: &Name<'_>) -> Diagnostic {
    Diagnostic::error(format!("there are two {what} `{}`", name.text))
        .at(name.span, "this is the second")
        .with_help("rename one")
}

impl<'a> Typing<'a> {
    /// If no error is added, the function is well typed.
    pub fn of(
        function: &'a Function<'a>,
        functions: &'a Functions<'a>,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let (labels, variables, shadows) = Default::default();
        let mut typing = Typing { function, functions, labels, variables, shadows };
        for (name, of_type) in &function.parameters {
            errors.extend(
                typing.variables.insert(&name.text, Some(*of_type)).map(|_| repeated("parameters", name)),
            );
        }
        for entry in &function.entries {
            match entry {
                Entry::Label(label) if typing.labels.insert(&label.text) => {}
                Entry::Label(label) => errors.push(repeated("labels", label)),
                Entry::Instruction(instruction) => {
                    if let Some(dest) = &instruction.dest {
                        let known = typing.variables.entry(&dest.text).or_default();
                        *known = known.or(instruction.written_type);
                    }
                }
            }
        }
        typing.infer();
        typing.type_shadows();
        errors.extend(misplaced_phi(function));
        let room = Errors::MAX.saturating_sub(errors.len());
        let check = |instruction: &Instruction<'_>| {
            let mut error = typing.check(instruction).err()?;
            // In JSON, the line of a place may show no more than a brace.
            if let Some((_, pointer)) = error.place.as_mut().filter(|_| !instruction.is_text) {
                *pointer = format!("{pointer}, at `{instruction}` in `@{}`", function.name.text);
            }
            Some(error)
        };
        errors.extend(function.instructions().filter_map(check).take(room));
        typing
    }

    pub fn type_of(&self, name: &Name<'_>) -> Option<Type> {
        *self.variables.get(&*name.text)?
    }

    pub fn type_of_shadow(&self, name: &Name<'_>) -> Option<Type> {
        self.shadows.get(&*name.text).copied()
    }

    fn type_shadows(&mut self) {
        for instruction in self.function.instructions() {
            match (&*instruction.op.text, &instruction.dest, &instruction.args[..]) {
                ("get", Some(dest), _) if let Some(of_type) = self.type_of(dest) => {
                    _ = self.shadows.insert(&dest.text, of_type)
                }
                ("set", _, [shadow, value]) if let Some(of_type) = self.type_of(value) => {
                    _ = self.shadows.try_insert(&shadow.text, of_type)
                }
                _ => {}
            }
        }
    }

    /// A type that is left out follows from the operator, or from the first operand once that has one.
    fn infer(&mut self) {
        let mut pending: Vec<_> =
            self.function.instructions().filter(|instruction| instruction.written_type.is_none()).collect();
        pending.reverse();
        let mut waiting = HashMap::<&str, Vec<_>>::new();
        while let Some(instruction) = pending.pop() {
            let Some(dest) = instruction.dest.as_ref().filter(|dest| self.type_of(dest).is_none()) else {
                continue;
            };
            match Operator::named(&instruction.op)
                .ok()
                .and_then(|operator| self.result(operator, instruction))
            {
                Some(result) => {
                    self.variables.insert(&dest.text, Some(result));
                    pending.extend(waiting.remove(&*dest.text).unwrap_or_default());
                }
                None => instruction
                    .args
                    .iter()
                    .take(1)
                    .for_each(|first| waiting.entry(&first.text).or_default().push(instruction)),
            }
        }
    }

    /// The type of the value of `instruction`, as far as its operator and its operands tell.
    fn result(&self, operator: Operator, instruction: &Instruction<'_>) -> Option<Type> {
        let first = || self.type_of(instruction.args.first()?);
        match operator {
            Operator::Const => match instruction.value.as_ref()?.spelled_as {
                Type::INT | Type::FLOAT
                    if let Some(number @ (Type::INT | Type::FLOAT)) = instruction.written_type =>
                {
                    Some(number)
                }
                spelled_as => Some(spelled_as),
            },
            Operator::Id | Operator::PtrAdd => first(),
            Operator::Load => first()?.pointee(),
            Operator::Get | Operator::Undef => self.type_of(instruction.dest.as_ref()?),
            Operator::Phi => {
                instruction.dest.iter().chain(&instruction.args).find_map(|name| self.type_of(name))
            }
            Operator::Alloc => {
                self.type_of(instruction.dest.as_ref()?).filter(|of_type| of_type.pointee().is_some())
            }
            Operator::Call => self.functions.get(&*instruction.funcs.first()?.text)?.result,
            Operator::Arith(_) => Some(Type::INT),
            Operator::Compare(_) => Some(Type::BOOL),
            Operator::Primitive(primitive) => Some(primitive.result()),
            _ => None,
        }
    }

    fn check(&self, instruction: &Instruction<'_>) -> Outcome<()> {
        let operator = Operator::named(&instruction.op)?;
        self.check_end(instruction)?;
        let labels = match operator {
            Operator::Jmp | Operator::Guard => 1,
            Operator::Br => 2,
            Operator::Phi => instruction.args.len(),
            _ => 0,
        };
        count(instruction, &instruction.op.text, instruction.labels.len(), labels, "label")?;
        count(
            instruction,
            &instruction.op.text,
            instruction.funcs.len(),
            (operator == Operator::Call).into(),
            "function",
        )?;
        count(
            instruction,
            &instruction.op.text,
            instruction.value.iter().len(),
            (operator == Operator::Const).into(),
            "value",
        )?;
        // What a `phi` names need not exist, and a `set` names a shadow first.
        let (jumps, operands) = match operator {
            Operator::Phi => (&[][..], &[][..]),
            Operator::Set => (&[][..], instruction.args.get(1..).unwrap_or_default()),
            _ => (&instruction.labels[..], &instruction.args[..]),
        };
        if let Some(label) = jumps.iter().find(|label| !self.labels.contains(&*label.text)) {
            return Err(self.undefined("label", ".", label, self.labels.iter().copied()));
        }
        if let Some(callee) =
            instruction.funcs.iter().find(|callee| !self.functions.contains_key(&*callee.text))
        {
            return Err(self.undefined("function", "@", callee, self.functions.keys().copied()));
        }
        if let Some(name) = operands.iter().find(|name| !self.variables.contains_key(&*name.text)) {
            return Err(self.undefined("variable", "", name, self.variables.keys().copied()));
        }
        let subject = instruction
            .funcs
            .first()
            .map_or(instruction.op.text.to_string(), |callee| format!("@{}", callee.text));
        self.check_operands(operator, instruction, &subject)?;
        self.check_result(operator, instruction, &subject)
    }

    /// In the text, an instruction that lacks its `;` takes the next one for more operands.
    fn check_end(&self, instruction: &Instruction<'_>) -> Outcome<()> {
        let starts_instruction = |name: &&Name<'_>| {
            [
                "print",
                "br",
                "jmp",
                "call",
                "ret",
                "store",
                "free",
                "nop",
                "set",
                "speculate",
                "guard",
                "commit",
            ]
            .contains(&&*name.text)
                && !self.variables.contains_key(&*name.text)
        };
        let Some(next) = instruction.args.iter().find(starts_instruction).filter(|_| instruction.is_text)
        else {
            return Ok(());
        };
        let words = instruction.args.iter().chain(&instruction.funcs).chain(&instruction.labels);
        let words = words.chain(instruction.value.iter().map(|literal| &literal.word)).map(|word| word.span);
        Err(missing_semicolon(words.filter(|&span| span < next.span).max().unwrap_or(instruction.op.span)))
    }

    fn undefined(
        &self,
        what: &str,
        sign: &str,
        name: &Name<'_>,
        known: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        let mut known: Vec<&str> = known.collect();
        known.sort_unstable();
        let owner =
            if sign == "@" { "the program".into() } else { format!("`@{}`", self.function.name.text) };
        let help = closest(&name.text, known).map(|guess| format!("did you mean `{sign}{guess}`?"));
        let error = Diagnostic::error(format!("{owner} has no {what} `{sign}{}`", name.text));
        Diagnostic { help, ..error.at(name.span, "it is never defined") }
    }

    fn check_operands(
        &self,
        operator: Operator,
        instruction: &Instruction<'_>,
        subject: &str,
    ) -> Outcome<()> {
        let pointee = || instruction.args.first().and_then(|pointer| self.type_of(pointer)?.pointee());
        // `None` takes any type.
        let wanted: Vec<Option<Type>> = match operator {
            Operator::Const | Operator::Nop | Operator::Jmp => Vec::new(),
            Operator::Print => vec![None; instruction.args.len()],
            Operator::Id | Operator::Load | Operator::Free => vec![None],
            Operator::Get | Operator::Undef | Operator::Speculate | Operator::Commit => Vec::new(),
            Operator::Set => {
                vec![None, instruction.args.first().and_then(|shadow| self.type_of_shadow(shadow))]
            }
            Operator::Phi => vec![self.result(operator, instruction); instruction.args.len()],
            Operator::Br | Operator::Guard => vec![Some(Type::BOOL)],
            Operator::Alloc => vec![Some(Type::INT)],
            Operator::PtrAdd => vec![None, Some(Type::INT)],
            Operator::Store => vec![None, pointee()],
            Operator::Arith(_) | Operator::Compare(_) => vec![Some(Type::INT); 2],
            Operator::Primitive(primitive) => primitive.operands().iter().copied().map(Some).collect(),
            Operator::Call => self.functions[&*instruction.funcs[0].text]
                .parameters
                .iter()
                .map(|parameter| Some(parameter.1))
                .collect(),
            Operator::Ret => self.function.result.into_iter().map(Some).collect(),
        };
        count(instruction, subject, instruction.args.len(), wanted.len(), "operand").map_err(|error| {
            match self.function.result {
                _ if operator != Operator::Ret => error,
                Some(result) => error.with_help(format!("`@{}` returns `{result}`", self.function.name.text)),
                None => error.with_help(format!("`@{}` has no return type", self.function.name.text)),
            }
        })?;
        if instruction.args.len() > MAX_OPERANDS {
            return Err(Diagnostic::error(format!("an instruction has at most {MAX_OPERANDS} operands"))
                .at(instruction.span, "here"));
        }
        let takes_pointer =
            matches!(operator, Operator::Load | Operator::Store | Operator::Free | Operator::PtrAdd);
        for (index, (name, wanted)) in instruction.args.iter().zip(wanted).enumerate() {
            let Some(actual) = self.type_of(name) else { continue };
            let wanted = match wanted {
                Some(wanted) if wanted != actual => format!("`{wanted}`"),
                None if takes_pointer && index == 0 && pointee().is_none() => "a pointer".into(),
                _ => continue,
            };
            let error = Diagnostic::error(format!(
                "`{subject}` takes {wanted} here, but `{}` is `{actual}`",
                name.text
            ));
            return Err(error.at(name.span, format!("this is `{actual}`")));
        }
        Ok(())
    }

    fn check_result(&self, operator: Operator, instruction: &Instruction<'_>, subject: &str) -> Outcome<()> {
        let result = self.result(operator, instruction);
        let gives_value = result.is_some()
            || matches!(operator, Operator::Id | Operator::Load | Operator::PtrAdd | Operator::Alloc)
            || matches!(operator, Operator::Get | Operator::Undef | Operator::Phi);
        let Some(dest) = &instruction.dest else {
            let error = || {
                Diagnostic::error(format!("`{subject}` gives a value, and nothing takes it"))
                    .at(instruction.span, "here")
            };
            return if gives_value {
                Err(error().with_help("assign it, as in `x: int = …`"))
            } else {
                Ok(())
            };
        };
        let name = &dest.text;
        let cause = match (self.type_of(dest), instruction.written_type, result) {
            _ if !gives_value => format!("`{subject}` gives no value for `{name}`"),
            (Some(first), Some(written), _) if first != written => {
                format!(
                    "`{name}` is `{written}` here, but `{first}` earlier in `@{}`",
                    self.function.name.text
                )
            }
            (None, ..) => {
                format!("the type of `{name}` cannot be told; write it, as in `{name}: ptr<int> = …`")
            }
            (Some(declared), _, None) if operator == Operator::Alloc => {
                format!("`alloc` gives a pointer, but `{name}` is `{declared}`")
            }
            (Some(declared), _, Some(result)) if declared != result => {
                format!("`{subject}` gives `{result}` here, but `{name}` is `{declared}`")
            }
            (Some(result), ..) => {
                return instruction.value.iter().try_for_each(|literal| value(literal, result).map(drop));
            }
        };
        Err(Diagnostic::error(cause).at(dest.span, "assigned here"))
    }
}

/// A `phi` stands for copies on the edges into its block, which neither a `guard` nor a later value allows.
fn misplaced_phi(function: &Function<'_>) -> Option<Diagnostic> {
    let mut assigned_since_label = HashSet::new();
    let has_guard = function
        .instructions()
        .any(|instruction| matches!(&*instruction.op.text, "speculate" | "guard" | "commit"));
    for entry in &function.entries {
        match entry {
            Entry::Label(_) => assigned_since_label.clear(),
            Entry::Instruction(other) if other.op.text != "phi" => {
                assigned_since_label.extend(other.dest.iter().map(|dest| &*dest.text));
            }
            Entry::Instruction(phi) if has_guard => {
                let error = Diagnostic::error("a function that speculates cannot have a `phi`");
                return Some(error.at(phi.span, "here").with_help("write it with `set` and `get`"));
            }
            Entry::Instruction(phi) => {
                if let Some(name) = phi.args.iter().find(|name| assigned_since_label.contains(&*name.text)) {
                    let error = Diagnostic::error(format!(
                        "this `phi` takes `{}`, which its own block has just assigned",
                        name.text
                    ));
                    return Some(
                        error.at(name.span, "here").with_help("put each `phi` at the top of its block"),
                    );
                }
            }
        }
    }
    None
}

fn count(
    instruction: &Instruction<'_>,
    subject: &str,
    actual: usize,
    wanted: usize,
    noun: &str,
) -> Outcome<()> {
    let error =
        || Diagnostic::error(format!("`{subject}` takes {}, and gets {actual}", plural(wanted, noun)));
    if actual == wanted { Ok(()) } else { Err(error().at(instruction.span, "here")) }
}

pub(super) fn value(Literal { word, spelled_as }: &Literal<'_>, wanted: Type) -> Outcome<i64> {
    let value = match (*spelled_as, wanted) {
        // An integer has only one zero.
        (Type::INT, Type::FLOAT) if Type::INT.read(&word.text) == Some(0) => Some(0),
        (Type::FLOAT, Type::INT) => word.text.parse().ok().and_then(whole_number),
        _ => wanted.read(&word.text).filter(|&value| wanted != Type::FLOAT || wanted.has_literal(value)),
    };
    value.ok_or_else(|| {
        Diagnostic::error(format!("this literal does not fit in `{wanted}`")).at(word.span, "here")
    })
}

fn whole_number(value: f64) -> Option<i64> {
    i64::try_from(value as i128).ok().filter(|_| value.fract() == 0.0)
}
