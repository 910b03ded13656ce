//! Bril, the teaching IR of Cornell's CS 6120, as text and as JSON.
//!
//! Both are read into the functions and instructions of `syntax`, which `typing` checks and `build`
//! makes a [`Program`] of. `write` goes the other way.
//!
//! Each function is a procedure, and the main program only calls `main`. Memory is one array for each
//! type of cell. A `br` is a [`Statement::Branch`], with a [`Statement::Goto`] after it unless one of its
//! labels is next.

mod build;
mod doubtful;
mod from_while;
mod json;
mod json_writer;
mod odd_names;
mod operator;
mod speculation;
mod ssa;
mod syntax;
mod text;
mod typing;
mod undefined;
mod unreachable;
mod validate;
mod write;

use self::odd_names::respell;
pub(crate) use self::text::starts_as_bril;
use crate::source::check_count;

use crate::{
    CompareOp, Diagnostic, Errors, ExprId, Form, MAX_STATEMENTS, MAX_TOKENS, Node, Parsed, Pos, Program,
    Signature, Source, Statement, Type, Var,
};

pub(crate) fn starts_as_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(json::starts_with_key)
}

pub(crate) fn read(source: &Source, form: Form) -> Result<Parsed, Errors> {
    check_extent(source.text(), form)?;
    let first_errors = |mut errors: Vec<Diagnostic>| {
        errors.truncate(Errors::MAX);
        Errors(errors)
    };
    let functions =
        if form == Form::BrilJson { json::read(source.text()) } else { text::read(source.text()) };
    let mut functions = functions.map_err(first_errors)?;
    let (json_names, note) =
        if form == Form::BrilJson { respell(&mut functions) } else { Default::default() };
    let mut warnings = Vec::from_iter(note);
    let built = build::program(&functions, form).or_else(|errors| {
        warnings.extend(functions.iter_mut().filter_map(unreachable::drop_if_untypable));
        build::program(&functions, form).map_err(|_| errors)
    });
    let mut program = built.map_err(first_errors)?;
    let symbols = program.symbols_mut();
    symbols.json_names = json_names;
    if form == Form::Bril {
        symbols.arguments_comment = text::arguments_comment(source.text());
    }
    Ok(Parsed { program, warnings })
}

/// Counts signs, so that a source is refused before it has filled the memory.
fn check_extent(text: &str, form: Form) -> Result<(), Errors> {
    if text.len() <= MAX_STATEMENTS {
        return Ok(());
    }
    let (statements, tokens) = match form {
        Form::BrilJson => (text.matches('{').count(), text.matches(',').count()),
        _ => text::extent(text),
    };
    check_count(tokens, MAX_TOKENS, "tokens")?;
    check_count(statements, MAX_STATEMENTS, "statements")
}

/// What one function has of Bril's SSA form and of speculation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extensions {
    pub has_shadows: bool,
    pub has_phi: bool,
    /// Whether it has a `speculate`, a `commit` or a `guard`.
    pub speculates: bool,
    /// The variables that it may assign during a speculation.
    pub speculated: Vec<Var>,
    /// Whether the value of an `undef` may come to a use that is no copy.
    pub uses_undefined: bool,
}

impl Program {
    /// The head of Bril's `main`, if there is one.
    pub fn main_function(&self) -> Option<&Signature> {
        self.procedures[self.summary(build::MAIN).filter(|_| self.is_bril())?.index].signature()
    }

    /// The variables of this main program that Bril's `main` is called with. They are its inputs.
    pub fn arguments(&self) -> Vec<Var> {
        let mut arguments = Vec::new();
        if let Some(call) = self.items[0].statement().expr().filter(|_| self.is_bril()) {
            self.each_var(call, &mut |var| arguments.push(var));
        }
        arguments
    }

    /// Gives the [arguments](Self::arguments) the names of those of `other`, if they have their types.
    pub fn name_arguments_like(&mut self, other: &Program) -> bool {
        let types =
            |program: &Program| Vec::from_iter(program.arguments().iter().map(|&var| program.type_of(var)));
        let are_alike = self.is_bril() == other.is_bril()
            && types(self) == types(other)
            && self.main_function().is_some() == other.main_function().is_some();
        if are_alike && self.main_function().is_some() {
            build::call_main(
                self,
                other.arguments().into_iter().map(|var| (other.name(var), other.type_of(var))),
            );
        }
        are_alike
    }

    /// What the source's `# ARGS:` comment gives `main`, if there is one. See [`Self::read_arguments`].
    pub fn usual_arguments(&self) -> Option<Result<Vec<(String, i64)>, Diagnostic>> {
        let (words, span) = self.symbols.arguments_comment.as_ref()?;
        let mut values = self.read_arguments(&Vec::from_iter(words.split_whitespace()));
        // Bril's test runners hand the comment to a shell, so it may have quotes.
        if values.is_err()
            && let Some(words) = shlex::split(words)
        {
            values = self.read_arguments(&Vec::from_iter(words.iter().map(String::as_str))).or(values);
        }
        Some(values.map_err(|error| error.at(*span, "they are given here")))
    }

    /// Puts `words` in the place of the `# ARGS:` comment, or of none.
    #[doc(hidden)]
    pub fn set_usual_arguments(&mut self, words: Option<&str>) {
        let span = self.items[0].span;
        self.symbols_mut().arguments_comment = words.map(|words| (words.into(), span));
    }

    /// The value of each [argument](Self::arguments), by its name, from one word each.
    pub fn read_arguments(&self, words: &[&str]) -> Result<Vec<(String, i64)>, Diagnostic> {
        let arguments = self.arguments();
        let declared = |&var: &Var| format!("{}: {}", self.name(var), self.type_of(var));
        if words.len() != arguments.len() {
            let list = arguments.iter().map(declared).collect::<Vec<_>>().join(", ");
            let wanted = crate::words::plural(arguments.len(), "argument");
            return Err(Diagnostic::error(format!(
                "`@main({list})` takes {wanted}, and gets {}",
                words.len()
            )));
        }
        let read = |(var, word): (&Var, &&str)| match self.type_of(*var).read(word) {
            Some(value) => Ok((self.name(*var).into(), value)),
            None => {
                Err(Diagnostic::error(format!("`{word}` is no value for the argument `{}`", declared(var))))
            }
        };
        arguments.iter().zip(words).map(read).collect()
    }

    /// `diagnostic`, which is about the block at `pos`, with its instruction and function named if the source
    /// is JSON. There the line of a place may show no more than a brace.
    #[doc(hidden)]
    pub fn naming_instruction(&self, pos: Pos, mut diagnostic: Diagnostic) -> Diagnostic {
        if let (Form::BrilJson, Some(function), Some((_, pointer))) =
            (self.form, self.procedure_name(), &mut diagnostic.place)
        {
            *pointer = format!("{pointer}, at `{}` in `@{function}`", self.block_text(pos));
        }
        diagnostic
    }

    /// Whether the item at `pos` is no instruction of its own, but the second label of the `br` above.
    #[doc(hidden)]
    #[inline]
    pub fn is_implied_jump(&self, pos: Pos) -> bool {
        self.is_bril()
            && matches!(self.statement(pos), Statement::Goto(_))
            && pos
                .previous()
                .map(|above| self.statement(above))
                .is_some_and(|above| above.is_test() && !self.is_guard(above))
    }

    /// Whether `block` jumps when its variable is false: a `guard`, or a `br` that jumps to its second label.
    #[doc(hidden)]
    pub fn jumps_if_false(&self, block: Statement) -> bool {
        matches!(block, Statement::Branch(test, _) if self.is_bril() && matches!(self.node(test), Node::Compare(CompareOp::Eq, ..) | Node::Guard(_)))
    }

    /// Whether the item at `pos` is written as an instruction. The `skip` of an empty function is not.
    pub(crate) fn is_instruction(&self, pos: Pos) -> bool {
        match self.statement(pos) {
            Statement::Skip => self[pos].label.primes == 0,
            statement => statement.is_block() && !self.is_implied_jump(pos) && self.signature.is_some(),
        }
    }

    /// `folded`, which has the value of the expression of `block`, if it can be written in its place.
    /// In Bril an operand stays a variable, and so does what is copied: `cse` makes such copies.
    #[doc(hidden)]
    pub fn writable_form(&mut self, block: Statement, folded: ExprId) -> Option<ExprId> {
        match (block, self.node(folded)) {
            _ if !self.is_bril() => Some(folded),
            (_, Node::Bool(_)) => Some(folded),
            (Statement::Assign(x, old), Node::Num(value)) if self.node(old).is_operation() => {
                self.literal(self.type_of(x), value)
            }
            _ => None,
        }
    }

    /// The array that stands for all memory with cells of this type. No name in Bril has a `*`.
    fn memory(&mut self, cell: Type) -> Var {
        let array = self.variable(&format!("*{cell}"));
        self.make_array(array);
        self.set_type(array, cell);
        array
    }
}
