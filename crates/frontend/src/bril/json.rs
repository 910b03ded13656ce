//! The JSON form. It is read one level at a time, so that each part keeps its place in the source.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::syntax::{Entry, Function, Instruction, Literal, Name, extension, named_type, too_many_pointers};
use crate::{Diagnostic, Errors, Span, Type};

type Outcome<T> = Result<T, Diagnostic>;

/// Whether what follows a `{` is a key and its colon.
pub(super) fn starts_with_key(text: &str) -> bool {
    let rest = text.trim_start().strip_prefix('"').and_then(|key| key.split_once('"'));
    rest.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// A value, and the whole source that it is a part of.
#[derive(Clone, Copy)]
struct Part<'a> {
    text: &'a str,
    source: &'a str,
}

struct Object<'a> {
    whole: Part<'a>,
    fields: BTreeMap<String, &'a RawValue>,
}

pub(super) fn read(source: &str) -> Result<Vec<Function<'_>>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let functions = functions(source, &mut errors).map_err(|error| errors.push(error));
    functions.ok().filter(|_| errors.is_empty()).ok_or(errors)
}

fn functions<'a>(source: &'a str, errors: &mut Vec<Diagnostic>) -> Outcome<Vec<Function<'a>>> {
    if source.trim().is_empty() {
        let help = "a program in Bril's JSON starts with `{\"functions\": [`";
        return Err(Diagnostic::error("the file is empty").with_help(help));
    }
    let whole: &RawValue = serde_json::from_str(source).map_err(|error| malformed(source, &error))?;
    let top = Part { text: whole.get(), source }.object("a program")?;
    for (key, name) in [("imports", "import"), ("structs", "struct")] {
        if let Some(first) = top.list(key)?.first() {
            return Err(extension(&format!("`{key}`"), name, first.span()));
        }
    }
    top.required("functions")?;
    top.list("functions")?.into_iter().map(|part| function(part, errors)).collect()
}

fn malformed(source: &str, error: &serde_json::Error) -> Diagnostic {
    let above: usize = source.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = source.floor_char_boundary(above + error.column().saturating_sub(1));
    let cause = error.to_string();
    Diagnostic::error(format!(
        "this is not valid JSON: {}",
        cause.split(" at line ").next().unwrap_or_default()
    ))
    .at(Span::new(at..source.ceil_char_boundary(at + 1)), "here")
}

fn function<'a>(part: Part<'a>, errors: &mut Vec<Diagnostic>) -> Outcome<Function<'a>> {
    let object = part.object("a function")?;
    if let Some(members) = object.get("mbrs") {
        return Err(extension("`mbrs`", "struct", members.span()));
    }
    let parameter = |part: Part<'a>| {
        let object = part.object("a parameter")?;
        Ok((object.required("name")?.name()?, object.required("type")?.as_type()?))
    };
    let mut entries = Vec::new();
    for part in object.list("instrs")? {
        match entry(part) {
            Ok(entry) => entries.push(entry),
            Err(error) if errors.len() < Errors::MAX => errors.push(error),
            Err(error) => return Err(error),
        }
    }
    Ok(Function {
        name: object.required("name")?.name()?,
        parameters: object.list("args")?.into_iter().map(parameter).collect::<Outcome<_>>()?,
        result: object.get("type").map(Part::as_type).transpose()?,
        entries,
    })
}

fn entry(part: Part<'_>) -> Outcome<Entry<'_>> {
    let object = part.object("an instruction or a label")?;
    if let Some(label) = object.get("label").filter(|_| object.get("op").is_none()) {
        return Ok(Entry::Label(label.name()?));
    }
    let names = |key| object.list(key)?.into_iter().map(Part::name).collect::<Outcome<Vec<_>>>();
    let written_type = object.get("type").map(Part::as_type).transpose()?;
    Ok(Entry::Instruction(Box::new(Instruction {
        op: object.required("op")?.string("an operator")?,
        dest: object.get("dest").map(Part::name).transpose()?,
        written_type,
        args: names("args")?,
        funcs: names("funcs")?,
        labels: names("labels")?,
        value: object
            .get("value")
            .map(|value| value.literal(written_type == Some(Type::FLOAT)))
            .transpose()?,
        is_text: false,
        span: part.span(),
    })))
}

impl<'a> Part<'a> {
    fn span(self) -> Span {
        let start = self.text.as_ptr().addr() - self.source.as_ptr().addr();
        Span::new(start..start + self.text.len())
    }

    fn inner(self, value: &'a RawValue) -> Part<'a> {
        Part { text: value.get(), ..self }
    }

    fn expected(self, wanted: &str) -> Diagnostic {
        Diagnostic::error(format!("expected {wanted}")).at(self.span(), "here")
    }

    fn object(self, what: &str) -> Outcome<Object<'a>> {
        let fields = serde_json::from_str(self.text)
            .map_err(|_| self.expected(&format!("{what}, which is an object")))?;
        Ok(Object { whole: self, fields })
    }

    fn string(self, what: &str) -> Outcome<Name<'a>> {
        let text =
            serde_json::from_str(self.text).map(Cow::Borrowed).or_else(|_| serde_json::from_str(self.text));
        Ok(Name::new(text.map_err(|_| self.expected(&format!("{what}, which is a string")))?, self.span()))
    }

    fn name(self) -> Outcome<Name<'a>> {
        self.string("a name")
    }

    fn as_type(self) -> Outcome<Type> {
        let (mut base, mut pointers) = (self, 0u8);
        while base.text.starts_with('{') {
            base = base.object("a type")?.required("ptr")?;
            pointers = pointers.checked_add(1).ok_or_else(|| too_many_pointers(self.span()))?;
        }
        let of_type = named_type(&base.string("a type")?)?;
        (0..pointers)
            .try_fold(of_type, |of_type, _| of_type.pointer())
            .ok_or_else(|| too_many_pointers(self.span()))
    }

    fn literal(self, is_float: bool) -> Outcome<Literal<'a>> {
        match self.text.as_bytes()[0] {
            b'"' => Ok(Literal { spelled_as: Type::CHAR, word: self.string("a character")? }),
            b'[' | b'{' => Err(self.expected("a number, a truth value or a character")),
            // JSON has only doubles, and so a zero with a sign.
            _ if self.text == "-0" && is_float => Ok(Literal::unquoted(Name::new("-0.0", self.span()))),
            _ => Ok(Literal::unquoted(Name::new(self.text, self.span()))),
        }
    }
}

impl<'a> Object<'a> {
    fn get(&self, key: &str) -> Option<Part<'a>> {
        self.fields.get(key).map(|value| self.whole.inner(value)).filter(|part| part.text != "null")
    }

    fn required(&self, key: &str) -> Outcome<Part<'a>> {
        self.get(key).ok_or_else(|| {
            Diagnostic::error(format!("the field `{key}` is missing")).at(self.whole.span(), "in this object")
        })
    }

    fn list(&self, key: &str) -> Outcome<Vec<Part<'a>>> {
        let Some(list) = self.get(key) else { return Ok(Vec::new()) };
        let values: Vec<&RawValue> =
            serde_json::from_str(list.text).map_err(|_| list.expected(&format!("a list for `{key}`")))?;
        Ok(values.into_iter().map(|value| list.inner(value)).collect())
    }
}
