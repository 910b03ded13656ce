//! Writes the JSON form.

use serde::Serialize;
use serde_json::Value;

use super::syntax::{Entry, Function, Instruction, Literal, Name};
use crate::Type;

/// A function, but for its instructions.
#[derive(Serialize)]
struct Head<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    args: Vec<Parameter<'a>>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    result: Option<TypeName>,
}

#[derive(Serialize)]
struct Parameter<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    of_type: TypeName,
}

#[derive(Serialize)]
#[serde(untagged)]
enum TypeName {
    Plain(String),
    Pointer { ptr: Box<TypeName> },
}

#[derive(Serialize)]
#[serde(untagged)]
enum Line<'a> {
    Label {
        label: &'a str,
    },
    Instruction {
        op: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        dest: Option<&'a str>,
        #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
        of_type: Option<TypeName>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        funcs: Vec<&'a str>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        args: Vec<&'a str>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        labels: Vec<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        value: Option<Value>,
    },
}

/// One line for each label and each instruction.
pub(super) fn write<'a>(functions: impl Iterator<Item = Function<'a>>) -> String {
    let function = |Function { name, parameters, result, entries }| {
        let args = parameters
            .iter()
            .map(|(name, of_type)| Parameter { name: &name.text, of_type: type_name(*of_type) });
        let head = text(&Head { name: &name.text, args: args.collect(), result: result.map(type_name) });
        let lines: Vec<String> =
            entries.iter().map(|entry| format!("\n    {}", text(&line(entry)))).collect();
        format!("\n  {},\"instrs\":[{}\n  ]}}", &head[..head.len() - 1], lines.join(","))
    };
    format!("{{\"functions\":[{}\n]}}\n", functions.map(function).collect::<Vec<_>>().join(","))
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

fn type_name(of_type: Type) -> TypeName {
    match of_type.pointee() {
        Some(pointee) => TypeName::Pointer { ptr: Box::new(type_name(pointee)) },
        None => TypeName::Plain(of_type.to_string()),
    }
}

fn line<'a>(entry: &'a Entry<'_>) -> Line<'a> {
    let Instruction { op, dest, written_type, funcs, args, labels, value, .. } = match entry {
        Entry::Label(label) => return Line::Label { label: &label.text },
        Entry::Instruction(instruction) => &**instruction,
    };
    let list = |names: &'a [Name<'_>]| names.iter().map(|name| &*name.text).collect();
    let literal = |Literal { spelled_as, word }: &Literal<'_>| match *spelled_as {
        Type::CHAR => Value::from(&*word.text),
        Type::FLOAT => word.text.parse::<f64>().ok().into(),
        _ => word.text.parse().unwrap_or_default(),
    };
    Line::Instruction {
        op: &op.text,
        dest: dest.as_ref().map(|dest| &*dest.text),
        of_type: written_type.map(type_name),
        funcs: list(funcs),
        args: list(args),
        labels: list(labels),
        value: value.as_ref().map(literal),
    }
}
