//! Bril instructions that look as if one of them were needless, and then print what each has given.
//!
//! They are the mistakes that a first value numbering, constant folding or dead code elimination usually makes.
//! Random instructions seldom show those, since the wrong value is rarely printed.

use fastrand::Rng;

use super::pick;

/// A function with an effect, which the lookalikes call.
pub(super) const SHOWN: &str = "@shown(a: int): int {\nprint a;\nret a;\n}";

const ARITHMETIC: [&str; 3] = ["add", "sub", "mul"];

/// The operators of two operands that cannot fail, with the type of those and of the result.
const FAMILIES: [(&[&str], &str, &str); 5] = [
    (&ARITHMETIC, "int", "int"),
    (&["sub"], "int", "int"),
    (&["lt", "le", "gt", "ge", "eq"], "int", "bool"),
    (&["fadd", "fsub", "fmul", "fdiv"], "float", "float"),
    (&["flt", "fle", "fgt", "fge", "feq"], "float", "bool"),
];

/// Operations whose result differs in a language with other numbers, such as Python.
const FOLDINGS: [(&str, i64, i64); 5] =
    [("div", -7, 2), ("div", 7, -2), ("div", i64::MIN, -1), ("add", 1 << 62, 1 << 62), ("mul", 1 << 62, 6)];

/// A few instructions on the integers `left` and `right`, the floats `x` and `y`, and the cell that `m` points to.
pub(super) fn lookalike(rng: &mut Rng, [left, right]: [&str; 2]) -> String {
    let operation = format!("{} {left} {right}", pick(rng, &ARITHMETIC));
    let text = match rng.u8(..13) {
        0..3 => swapped_operands(rng, [left, right]),
        // An operand changes, or the variable that holds the result does, or the source of a copy does.
        3 => format!("v: int = {operation}; {left}: int = add {left} {right}; w: int = {operation}; print v w;"),
        4 => format!("v: int = {operation}; v: int = const 7; w: int = {operation}; print v w;"),
        5 => format!("v: int = id {left}; {left}: int = const 7; w: int = id v; print v w {left};"),
        // The store goes through another pointer.
        6 => format!(
            "v: int = load m; j: int = const 0; r: ptr<int> = ptradd m j; store r {left}; w: int = load m; print v w;"
        ),
        7 => format!(
            "size: int = const 1; first: ptr<int> = alloc size; second: ptr<int> = alloc size; \
             store first {left}; store second size; v: int = load first; print v; free first; free second;"
        ),
        8 => format!("v: int = call @shown {left}; w: int = call @shown {left}; print v w;"),
        9 => format!("unused: int = call @shown {left};"),
        10 => {
            let (number, float, truth) = pick(rng, &[(1, "1", true), (0, "0", false), (0, "-0.0", false)]);
            format!("v: int = const {number}; y: float = const {float}; q: bool = const {truth}; print v y q;")
        }
        11 => {
            let (operator, first, second) = pick(rng, &FOLDINGS);
            format!("v: int = const {first}; w: int = const {second}; v: int = {operator} v w; print v;")
        }
        // NaN is not equal to itself, and 0 times it is not 0.
        _ => "zero: float = const 0; y: float = fdiv x zero; y: float = fmul y zero; q: bool = feq y y; print y q;"
            .into(),
    };
    text.replace("; ", ";\n")
}

fn swapped_operands(rng: &mut Rng, integers: [&str; 2]) -> String {
    let (operators, operand_type, result_type) = pick(rng, &FAMILIES);
    let operator = pick(rng, operators);
    let [left, right] = if operand_type == "int" { integers } else { ["x", "y"] };
    let (first, second) = (format!("v_{result_type}"), format!("w_{result_type}"));
    format!(
        "{first}: {result_type} = {operator} {left} {right}; {second}: {result_type} = {operator} {right} {left}; \
         print {first} {second};"
    )
}
