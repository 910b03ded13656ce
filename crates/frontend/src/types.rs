//! The types of Bril. A value of any type is kept in 64 bits, and all of WHILE's are integers.

use crate::{ExprId, Id, IdVec, Node, Program, Var};
use std::fmt;

/// `int`, `bool`, `float`, `char`, or a pointer to a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type {
    base: u8,
    pointers: u8,
}

const BASES: [&str; 4] = ["int", "bool", "float", "char"];
const ESCAPES: [(char, char); 8] = [
    ('0', '\0'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
];

impl Type {
    /// A wrapping integer.
    pub const INT: Type = Type { base: 0, pointers: 0 };
    /// 1 or 0.
    pub const BOOL: Type = Type { base: 1, pointers: 0 };
    /// The bits of an IEEE double.
    pub const FLOAT: Type = Type { base: 2, pointers: 0 };
    /// A Unicode scalar.
    pub const CHAR: Type = Type { base: 3, pointers: 0 };

    pub(crate) fn named(name: &str) -> Option<Type> {
        (0..).zip(BASES).find(|&(_, known)| known == name).map(|(base, _)| Type { base, pointers: 0 })
    }

    /// Tells the types that have literals apart.
    pub(crate) fn number(self) -> u8 {
        self.base
    }

    /// `None` if pointers would nest too deeply.
    pub(crate) fn pointer(self) -> Option<Type> {
        Some(Type { pointers: self.pointers.checked_add(1)?, ..self })
    }

    /// What this points to, if it is a pointer.
    pub fn pointee(self) -> Option<Type> {
        Some(Type { pointers: self.pointers.checked_sub(1)?, ..self })
    }

    /// The value that `word` stands for on a command line. A character has no quotes there.
    pub fn read(self, word: &str) -> Option<i64> {
        match self {
            Type::INT => word.parse().ok(),
            Type::BOOL => word.parse::<bool>().ok().map(i64::from),
            Type::FLOAT => word.parse::<f64>().ok().map(|value| value.to_bits() as i64),
            Type::CHAR => word.parse::<char>().ok().map(|value| value as i64),
            _ => None,
        }
    }

    /// The inverse of [`Self::read`].
    pub fn word(self, value: i64) -> String {
        match self {
            Type::BOOL => (value != 0).to_string(),
            Type::FLOAT => format!("{:?}", f64::from_bits(value as u64)),
            Type::CHAR => char::from_u32(value as u32).unwrap_or(char::REPLACEMENT_CHARACTER).to_string(),
            _ => value.to_string(),
        }
    }

    /// `value` as a program spells it.
    pub fn literal(self, value: i64) -> String {
        match ESCAPES.iter().find(|&&(_, escaped)| escaped as i64 == value) {
            _ if self != Type::CHAR => self.word(value),
            Some((letter, _)) => format!("'\\{letter}'"),
            None => format!("'{}'", self.word(value)),
        }
    }

    /// Whether `value` has a literal that every reader takes exactly. One in JavaScript rounds large integers.
    #[doc(hidden)]
    pub fn has_literal(self, value: i64) -> bool {
        match self {
            Type::FLOAT => f64::from_bits(value as u64).is_finite(),
            _ => value as f64 as i128 == value.into(),
        }
    }
}

/// The character that `\letter` stands for.
pub(crate) fn escaped(letter: char) -> Option<char> {
    ESCAPES.iter().find(|&&(known, _)| known == letter).map(|&(_, escaped)| escaped)
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pointee() {
            Some(pointee) => write!(f, "ptr<{pointee}>"),
            None => f.write_str(BASES[usize::from(self.base)]),
        }
    }
}

/// The type of each variable. One that has none here is an integer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Types(IdVec<Var, Type>);

impl Types {
    pub fn set(&mut self, var: Var, of_type: Type) {
        while self.0.len() <= var.index() {
            self.0.push(Type::INT);
        }
        self.0[var] = of_type;
    }
}

impl Program {
    /// The type of `var`. That of an array is the type of its cells.
    pub fn type_of(&self, var: Var) -> Type {
        self.symbols.types.0.get(var).copied().unwrap_or(Type::INT)
    }

    pub(crate) fn set_type(&mut self, var: Var, of_type: Type) {
        if self.type_of(var) != of_type {
            self.symbols_mut().types.set(var, of_type);
        }
    }

    /// The type of `expr`, which is a variable or an [operation](Node::is_operation).
    pub fn value_type(&self, expr: ExprId) -> Type {
        match self.node(expr) {
            Node::Var(var) => self.type_of(var),
            Node::Const(of_type, _) | Node::Undefined(of_type) => of_type,
            Node::Number(_) if self.is_bril() => Type::BOOL,
            Node::Primitive(primitive, ..) => primitive.result(),
            Node::Checked(first) | Node::Load(first, _) | Node::Offset(first, _) => self.value_type(first),
            _ => Type::INT,
        }
    }
}
