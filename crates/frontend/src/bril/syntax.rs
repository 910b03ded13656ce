//! Bril as both of its forms have it: functions, labels and instructions, with no check made.

use std::borrow::Cow;

use crate::{Diagnostic, Span, Type};

/// The most operands of one instruction. They nest as a list does.
pub(super) const MAX_OPERANDS: usize = 1000;

/// A name, without its `@` or `.`.
#[derive(Clone, Default)]
pub(super) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

pub(super) struct Function<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<(Name<'a>, Type)>,
    pub result: Option<Type>,
    pub entries: Vec<Entry<'a>>,
}

pub(super) enum Entry<'a> {
    Label(Name<'a>),
    Instruction(Box<Instruction<'a>>),
}

#[derive(Default)]
pub(super) struct Instruction<'a> {
    pub op: Name<'a>,
    pub dest: Option<Name<'a>>,
    pub written_type: Option<Type>,
    pub args: Vec<Name<'a>>,
    pub funcs: Vec<Name<'a>>,
    pub labels: Vec<Name<'a>>,
    /// A literal, with the type that its spelling has.
    pub value: Option<Literal<'a>>,
    /// Whether it was read from the text form.
    pub is_text: bool,
    pub span: Span,
}

pub(super) struct Literal<'a> {
    pub spelled_as: Type,
    /// What [`Type::read`] takes.
    pub word: Name<'a>,
}

impl<'a> Name<'a> {
    pub fn new(text: impl Into<Cow<'a, str>>, span: Span) -> Self {
        Name { text: text.into(), span }
    }
}

impl<'a> Function<'a> {
    /// Calls `visit` on each name of a function, a variable or a label.
    pub fn each_name(&mut self, mut visit: impl FnMut(&mut Name<'a>)) {
        visit(&mut self.name);
        self.parameters.iter_mut().for_each(|(name, _)| visit(name));
        for entry in &mut self.entries {
            match entry {
                Entry::Label(name) => visit(name),
                Entry::Instruction(instruction) => {
                    let Instruction { dest, args, funcs, labels, .. } = &mut **instruction;
                    dest.iter_mut().chain(args).chain(funcs).chain(labels).for_each(&mut visit);
                }
            }
        }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction<'a>> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Instruction(instruction) => Some(&**instruction),
            Entry::Label(_) => None,
        })
    }
}

impl<'a> Literal<'a> {
    /// A number, `true` or `false`.
    pub fn unquoted(word: Name<'a>) -> Self {
        let spelled_as = match &*word.text {
            "true" | "false" => Type::BOOL,
            number if number.contains(['.', 'e', 'E']) => Type::FLOAT,
            _ => Type::INT,
        };
        Literal { spelled_as, word }
    }
}

pub(super) fn extension(what: &str, name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{what} belongs to Bril's {name} extension, which whilec does not read"))
        .at(span, "here")
        .with_help("whilec reads the core, memory, floats, characters, bit casts, SSA form and speculation")
}

pub(super) fn named_type(name: &Name<'_>) -> Result<Type, Diagnostic> {
    Type::named(&name.text).ok_or_else(|| match &*name.text {
        "any" => extension("the type `any`", "dynamic", name.span),
        other => Diagnostic::error(format!("there is no type `{other}`"))
            .at(name.span, "here")
            .with_help("the types are `int`, `bool`, `float`, `char` and `ptr<T>`; structs are not read"),
    })
}

pub(super) fn too_many_pointers(span: Span) -> Diagnostic {
    Diagnostic::error(format!("pointer types nest more than {} deep", u8::MAX)).at(span, "here")
}

pub(super) fn missing_semicolon(after: Span) -> Diagnostic {
    Diagnostic::error("a `;` is missing")
        .at(after, "expected after this")
        .with_help("every instruction ends with `;`")
}
