//! What whilec does not read, each by its name: whole notations, and features of other languages.
//!
//! A file that has any of them gets one error for it, since the rest would only follow from that.

use super::lines::{lines, span_in};
use crate::{Diagnostic, Errors, Span};

/// The words that point at what is refused.
const POINTER: &str = "not supported";

/// A notation of another course or tool.
struct Notation {
    name: &'static str,
    /// Whether a line, without the blanks round it, gives the notation away.
    is_shown_by: fn(&str) -> bool,
    help: &'static str,
}

const AS_THREE_ADDRESS_CODE: &str = "write three-address code, such as `t := a + b` and `if a < b goto L`";

const NOTATIONS: [Notation; 8] = [
    Notation {
        name: "Tiger IR",
        is_shown_by: |line| starts_with_any(line, &["#start_function", "int-list:", "assign,", "callr,"]),
        help: AS_THREE_ADDRESS_CODE,
    },
    Notation {
        name: "Decaf's classes and vtables",
        is_shown_by: |line| {
            let is_method = line.starts_with('_') && line.ends_with(':') && line.contains('.');
            let is_table = line.starts_with("VTable ") && line.ends_with('=');
            is_table || (is_method && !line.contains(' ')) || line.split(' ').any(|word| word == "ACall")
        },
        help: "Decaf's code is read if it has only integers and plain functions",
    },
    Notation {
        name: "ILOC",
        is_shown_by: |line| {
            let is_register =
                |word: &str| word.strip_prefix('r').is_some_and(|rest| rest.starts_with(char::is_numeric));
            line.split_once("=>").is_some_and(|(_, result)| is_register(result.trim_start()))
        },
        help: AS_THREE_ADDRESS_CODE,
    },
    Notation {
        name: "guarded commands",
        is_shown_by: has_guard,
        help: "write `if b then S fi` for `if b -> S fi`, and `while b do S od` for `do b -> S od`",
    },
    Notation {
        name: "LLVM IR",
        is_shown_by: |line| line.starts_with("define ") && line.contains(" @"),
        help: "whilec only writes it, with `--emit llvm`",
    },
    Notation {
        name: "assembly code",
        is_shown_by: |line| {
            [".text", ".data", "section .text"].contains(&line) || line.starts_with(".globl ")
        },
        help: "give whilec the three-address code that this was made from",
    },
    Notation {
        name: "triples",
        is_shown_by: super::quadruples::is_triple,
        help: "write quadruples, which name each result: `* a b t1` and then `+ t1 c t2`",
    },
    Notation {
        name: "the global blocks of Nanjing's IR",
        is_shown_by: |line| line.starts_with("GLOBAL_DEC "),
        help: "`DEC` the block in `main`, and pass its address on",
    },
];

/// Whether `line` has `if b -> S` or the like, before any comment or text.
fn has_guard(line: &str) -> bool {
    let end = ["#", "//", "--", "/*", "(*", "\""].iter().filter_map(|marker| line.find(marker)).min();
    let code = &line[..end.unwrap_or(line.len())];
    let Some((before, after)) = code.split_once("->").or_else(|| code.split_once('→')) else {
        return false;
    };
    let has_any =
        |text: &str, words: &[&str]| text.split([' ', '\t', '(', ';']).any(|word| words.contains(&word));
    // In `p->next`, the arrow touches two names.
    let is_field = before.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic);
    let guards_assignment =
        before.contains(['<', '>']) && after.contains(":=") && !has_any(after, &["then", "do", "{"]);
    guards_assignment || (!is_field && has_any(before, &["if", "do", "[]", "|"]))
}

fn starts_with_any(line: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| line.starts_with(start))
}

/// Something that other languages have, and what to write instead.
pub(crate) struct Feature(&'static str, &'static str);

const DEFINITIONS: Feature =
    Feature("procedures in this spelling", "write `proc f(val a, res r) is … end` or `fun f(a) is … end`");
pub(crate) const RECORDS: Feature =
    Feature("records", "keep each field in a variable or an array of its own");
const PARALLELISM: Feature = Feature("parallel statements (`par`)", "write one after the other");
const CASES: Feature = Feature("`match` and `switch` statements", "write `if … elif … else … fi`");
pub(crate) const NESTED_PROCEDURES: Feature =
    Feature("procedures inside other procedures or statements", "define it at the top");
pub(crate) const LOCAL_ARRAYS: Feature =
    Feature("local arrays", "declare it at the top: every array is global");
const EXCEPTIONS: Feature =
    Feature("exceptions (`try`, `catch`, `throw`)", "test for the case with an `if` first");
pub(crate) const NESTED_ARRAYS: Feature =
    Feature("arrays with several indices", "compute one index: `a[i * n + j]`");
pub(crate) const POINTERS: Feature =
    Feature("pointers", "keep the values in an array, and an index for the pointer");
pub(crate) const INCREMENTS: Feature =
    Feature("increments inside an expression", "write `x++` as a statement of its own");
pub(crate) const POSTFIX: Feature =
    Feature("postfix expressions in square brackets", "write `a * b` for `[a b *]`, and `5` for `[5]`");
pub(crate) const FRACTIONS: Feature =
    Feature("fractions", "every number is an integer: scale the values, such as 150 for 1.50");
pub(crate) const ARRAY_LITERALS: Feature =
    Feature("array literals", "store each element on its own: `a[0] := 2; a[1] := 3`");
pub(crate) const EXITS: Feature =
    Feature("`exit` and `halt` inside a procedure", "write `return`, and end the run in the main program");
pub(crate) const STRINGS: Feature =
    Feature("strings as values", "text in quotes can only be printed: `print \"text\"`");

impl Feature {
    pub fn at(&self, span: Span) -> Diagnostic {
        Diagnostic::error(format!("{} are not part of WHILE", self.0)).at(span, POINTER).with_help(self.1)
    }

    /// The feature that `word` is a keyword of.
    pub fn named(word: &str) -> Option<Feature> {
        Some(match word.to_ascii_lowercase().as_str() {
            "def" | "define" => DEFINITIONS,
            "float" | "double" | "real" => FRACTIONS,
            "try" | "catch" | "throw" | "raise" => EXCEPTIONS,
            "record" | "struct" => RECORDS,
            "par" => PARALLELISM,
            "match" | "switch" | "case" => CASES,
            _ => return None,
        })
    }
}

/// What to report of `text`, which could not be read and has given these `errors`.
pub(super) fn true_cause(text: &str, mut errors: Errors) -> Errors {
    if errors.is_about_a_limit() {
        return errors;
    }
    // Tiger IR starts with what would be a comment.
    let first_line = text.trim_start().lines().next().filter(|line| line.starts_with("#start_"));
    for line in first_line.into_iter().chain(lines(text)) {
        if let Some(notation) = NOTATIONS.iter().find(|notation| (notation.is_shown_by)(line)) {
            let error = Diagnostic::error(format!("whilec does not read {}", notation.name));
            return error.at(span_in(text, line), POINTER).with_help(notation.help).into();
        }
    }
    let is_feature = |error: &Diagnostic| error.place.as_ref().is_some_and(|(_, words)| words == POINTER);
    if let Some(first) = errors.0.iter().position(is_feature) {
        errors.0.truncate(first + 1);
    }
    errors
}
