//! The errors of a run, in words.

use whilec_frontend::{Diagnostic, Pos, Program, Source};
use whilec_verify::{Fault, MAX_CELLS, MAX_STACK};

/// `fault` has happened at `pos` of `body`. `bad_word` is what a `read` has found instead of an integer.
pub fn explain(
    source: &Source,
    body: &Program,
    pos: Pos,
    fault: Fault,
    bad_word: Option<String>,
    max_steps: u64,
) -> Diagnostic {
    let span = body[pos].span;
    let (cause, help): (String, String) = match fault {
        Fault::NoValue(var) if body.is_shadow(var) => {
            let name = body.name_without_prime(var);
            (
                format!("no `set {name}` has come before this `get`"),
                "set it on every path that leads here".into(),
            )
        }
        Fault::Undefined(var) => (
            format!("`{}` is undefined", body.name(var)),
            "only `id`, `set` and `phi` may use an undefined value".into(),
        ),
        Fault::NoSpeculation => {
            ("there is no speculation to leave".into(), "start one with `speculate`".into())
        }
        Fault::OpenSpeculation => (
            "a function cannot call, return or end during a speculation".into(),
            "leave it with `commit` first".into(),
        ),
        Fault::NoValue(var) => {
            let name = body.name(var);
            let (cause, help) = match body.is_bril() {
                true => (format!("`{name}` has no value"), "assign it on every path that leads here".into()),
                false => (
                    format!("the input `{name}` has no value"),
                    format!(
                        "give it one with `--set {name}=1`, or start every variable at 0 with `--default 0`"
                    ),
                ),
            };
            return Diagnostic::error(cause)
                .at(source.find_name(span, name), "it is read before it is assigned")
                .with_help(help);
        }
        Fault::NothingToRead if let Some(word) = bad_word => (
            format!("`read` expects an integer of 64 bits, not `{word}`"),
            "separate the integers with spaces or line ends".into(),
        ),
        Fault::NothingToRead => (
            "the input has ended, and there is nothing to read".into(),
            "give integers on standard input, as in `echo 3 4 | whilec run …`".into(),
        ),
        Fault::StepLimit => (
            format!("the run was stopped after {max_steps} steps"),
            "a loop may never end; if it does, raise `--max-steps`".into(),
        ),
        Fault::OutOfRange { index, length, .. } => (
            format!("the index {index} is out of range"),
            format!(
                "the {} has {}, from 0 to {}",
                if body.is_bril() { "block" } else { "array" },
                whilec_frontend::words::plural(length as usize, "cell"),
                length - 1
            ),
        ),
        Fault::UndefinedCallee(callee) => (
            format!("`{}` is called, but is not defined", body.text(callee)),
            "such a program can be analysed and optimized, but a run cannot go past the call".into(),
        ),
        Fault::FailedCheck => (format!("`{}` does not hold", body.block_text(pos)), String::new()),
        Fault::TooDeep => (
            format!("the calls are nested too deeply: the stack has {MAX_STACK} words"),
            "a recursion may never end; each call takes two words, and one for each local".into(),
        ),
        Fault::TooManyCells if body.is_bril() => (
            format!("the blocks have too many cells: the limit is {MAX_CELLS}"),
            "free what is no longer needed".into(),
        ),
        Fault::TooManyCells => (
            format!("the arrays have too many cells: the limit is {MAX_CELLS}"),
            "a loop may fill an array without end".into(),
        ),
        Fault::BadSize(size) => (format!("cannot allocate {size} cells"), "a block has at least one".into()),
        Fault::Freed => ("this memory has been freed".into(), String::new()),
        Fault::FreeInside => {
            ("this pointer is not at the start of its block".into(), "free what `alloc` gave".into())
        }
        Fault::NeverStored => ("nothing has been stored in this cell".into(), String::new()),
        Fault::Leak => ("this memory is never freed".into(), "free every block before `@main` ends".into()),
        Fault::NoCharacter(number) => {
            (format!("{number} is no character"), "`int2char` takes a Unicode scalar".into())
        }
        Fault::NoResult => {
            ("the function has ended with no value".into(), "end every path of it with `ret`".into())
        }
        _ => ("division by zero".into(), "test the divisor first".into()),
    };
    let error = Diagnostic::error(cause).at(span, format!("in block {}", body[pos].label));
    if help.is_empty() { error } else { error.with_help(help) }
}
