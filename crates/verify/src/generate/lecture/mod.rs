//! Short programs like those on an exercise sheet: plain names, one operator in a statement, and a loop that counts.
//!
//! A program is an outline whose gaps are filled with statements. Each tends to use what those before it have
//! computed, and no variable is read where it may have no value. The caller picks the programs that serve it.

mod statements;

use fastrand::Rng;

use super::pick;

/// The inputs, the other variables in the order of their use, and a sum.
const NAMES: [([&str; 3], [&str; 6], &str); 4] = [
    (["a", "b", "c"], ["x", "y", "z", "w", "v", "q"], "s"),
    (["a", "b", "c"], ["d", "e", "f", "g", "h", "p"], "r"),
    (["x", "y", "z"], ["a", "b", "c", "d", "e", "f"], "s"),
    (["p", "q", "r"], ["x", "y", "z", "w", "v", "c"], "s"),
];

/// A pattern that gives some pass or analysis its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motif {
    /// An expression that has been evaluated before.
    Repetition,
    /// The same with its operands swapped, or with a copy for one.
    Variation,
    /// `x := y`
    Copy,
    /// `x := 2`
    Constant,
    /// A value that may never be used.
    Waste,
    /// `a := a + 1`, for an operand of an earlier expression.
    Update,
    /// Both arms of an `if` start with the same expression.
    BothArms,
    /// A value that only one arm uses.
    OneArm,
    /// `x * 1` and the like.
    Identity,
    /// `y := x + a; x := y`
    Detour,
    /// A test that an earlier one decides.
    ImpliedTest,
    /// An expression in a loop that the loop does not change.
    Invariant,
    /// The same for a test.
    InvariantTest,
    /// `4 * i`, for the counter.
    ScaledCounter,
    /// A loop with few trips, all known.
    ShortLoop,
    /// A variable that steps with the counter.
    SecondCounter,
    /// A store that is loaded or overwritten.
    Store,
    /// A sum that is kept in a cell.
    CellSum,
    /// An `else` that does nothing.
    Skip,
    /// A call of a small function, with a constant among its arguments.
    Call,
    /// A function that ends in a call of itself.
    TailCall,
    /// One that multiplies or adds to what such a call gives.
    Recursion,
}

/// What a program is to have.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// About how many elementary blocks.
    pub blocks: usize,
    /// Each of these is likely, but not sure, to occur.
    pub motifs: Vec<Motif>,
    /// Whether it has to have both a loop and an `if`. Otherwise it has one or both.
    pub has_loop_and_if: bool,
}

/// The text of a program, unless this seed gives none that looks right.
pub fn lecture(seed: u64, recipe: &Recipe) -> Option<String> {
    let mut rng = Rng::with_seed(seed);
    let (inputs, others, sum) = pick(&mut rng, &NAMES);
    let inputs = Vec::from(&inputs[..rng.usize(2..=3)]);
    let mut writer = Writer {
        rng,
        motifs: &recipe.motifs,
        defined: inputs.clone(),
        inputs,
        fresh: others.into_iter().rev().collect(),
        unused: Vec::new(),
        expressions: Vec::new(),
        counter: None,
        sum: None,
        callee: None,
        sums_in_cell: false,
    };
    writer.program(recipe, sum)
}

type Name = &'static str;

struct Writer<'a> {
    rng: Rng,
    motifs: &'a [Motif],
    inputs: Vec<Name>,
    /// The variables that surely have a value here.
    defined: Vec<Name>,
    /// Those that nothing has assigned yet, with the next one last.
    fresh: Vec<Name>,
    /// Those that nothing has read since they were assigned, with the latest last.
    unused: Vec<Name>,
    /// The operands and the operator of each expression so far.
    expressions: Vec<(Name, &'static str, String)>,
    /// That of the loop that is being written.
    counter: Option<Name>,
    /// What that loop adds to, if it starts at 0. Nothing else in the loop has it.
    sum: Option<Name>,
    /// The function that is defined, and whether it has a second parameter.
    callee: Option<(Name, bool)>,
    sums_in_cell: bool,
}

/// Where the `if` is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outline {
    NoIf,
    NoLoop,
    BeforeLoop,
    InLoop,
    AfterLoop,
}

impl Writer<'_> {
    fn has(&self, motif: Motif) -> bool {
        self.motifs.contains(&motif)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn program(&mut self, recipe: &Recipe, sum: Name) -> Option<String> {
        use Outline::*;
        let outlines: &[Outline] = if recipe.has_loop_and_if {
            &[InLoop, InLoop, InLoop, BeforeLoop, AfterLoop]
        } else {
            &[NoIf, NoIf, NoLoop, InLoop, InLoop, BeforeLoop]
        };
        let (outline, definition) = (pick(&mut self.rng, outlines), self.definition());
        let (has_loop, has_if) = (outline != NoLoop, outline != NoIf);
        let counts_up =
            has_loop && (self.chance(55) || self.has(Motif::ShortLoop) || self.has(Motif::SecondCounter));
        let (starts_sum, has_else) = (has_loop && self.chance(50), has_if && self.chance(70));

        // Beside the `print`, a loop has its test and its step, and an `if` its test.
        let fixed = 1
            + 2 * usize::from(has_loop)
            + [counts_up, starts_sum, has_if].map(usize::from).iter().sum::<usize>();
        let mut gaps =
            [1, usize::from(has_loop && outline != InLoop), usize::from(has_if), usize::from(has_else), 0];
        let open =
            [0, 0, 1, 1, 1, 2, 3, 4].into_iter().filter(|&gap| [true, has_loop, has_if, has_else, true][gap]);
        let open = Vec::from_iter(open);
        gaps[0] -= usize::from(starts_sum);
        for _ in 0..recipe.blocks.checked_sub(fixed + gaps.iter().sum::<usize>())? {
            gaps[pick(&mut self.rng, &open)] += 1;
        }
        let [first, in_loop, then, otherwise, last] = gaps;

        let mut lines = self.sequence(first, None)?;
        if matches!(outline, NoLoop | BeforeLoop) {
            lines.push(self.conditional([then, otherwise], None)?);
        }
        if has_loop {
            let arms = (outline == InLoop).then_some([then, otherwise]);
            lines.extend(self.counted_loop(counts_up, starts_sum.then_some(sum), in_loop, arms)?);
        }
        if outline == AfterLoop {
            lines.push(self.conditional([then, otherwise], None)?);
        }
        lines.extend(self.sequence(last, None)?);
        let printed = Vec::from_iter(
            self.unused
                .iter()
                .rev()
                .take(2)
                .rev()
                .copied()
                .chain(self.sums_in_cell.then_some(statements::SUM_CELL)),
        );
        lines.push(format!("print {}", Some(printed.join(" + ")).filter(|sum| !sum.is_empty())?));
        Some(format!("{definition}{}", lines.join(";\n")))
    }

    /// The function that the motifs call for, if any.
    fn definition(&mut self) -> String {
        let choices: &[(Name, &str, &str)] = if self.has(Motif::Recursion) {
            &[
                ("fact", "k", "if k <= 1 then return 1 fi; return k * fact(k - 1)"),
                ("total", "k", "if k <= 0 then return 0 fi; return k + total(k - 1)"),
                ("power", "k, l", "if l <= 0 then return 1 fi; return k * power(k, l - 1)"),
            ]
        } else if self.has(Motif::TailCall) {
            &[
                ("gcd", "k, l", "if l = 0 then return k fi; return gcd(l, k % l)"),
                ("total", "k, l", "if k <= 0 then return l fi; return total(k - 1, l + k)"),
            ]
        } else if self.has(Motif::Call) {
            &[
                ("square", "k", "return k * k"),
                ("scale", "k, l", "return k * l + 1"),
                ("mean", "k, l", "return (k + l) / 2"),
            ]
        } else {
            return String::new();
        };
        let (name, parameters, body) = pick(&mut self.rng, choices);
        self.callee = Some((name, parameters.contains(',')));
        format!("fun {name}({parameters}) is {body} end;\n")
    }

    /// A loop that adds to `sum`, or else to a variable that is there. Its body has `length` statements, and then
    /// an `if` if it has `arms`.
    fn counted_loop(
        &mut self,
        counts_up: bool,
        sum: Option<Name>,
        length: usize,
        arms: Option<[usize; 2]>,
    ) -> Option<Vec<String>> {
        let mut lines = Vec::new();
        self.sum = sum;
        let sum = match sum {
            Some(sum) => {
                lines.push(self.assign(sum, "0".into()));
                sum
            }
            None => *self.unused.last()?,
        };
        let (counter, test, step) = if counts_up {
            lines.push("i := 0".into());
            let bound = if self.has(Motif::ShortLoop) {
                pick(&mut self.rng, &["2", "3"])
            } else {
                pick(&mut self.rng, &["n", "n", "n", "10"])
            };
            ("i", format!("i < {bound}"), "i := i + 1")
        } else {
            ("n", "n > 0".into(), "n := n - 1")
        };
        let outside = self.defined.clone();
        self.counter = Some(counter);
        let mut body = self.sequence(length, arms.is_none().then_some(sum))?;
        if let Some(arms) = arms {
            body.push(self.conditional(arms, Some(sum))?);
        }
        (self.counter, self.sum) = (None, None);
        self.leave(outside, sum);
        lines.push(format!("while {test} do {}; {step} od", body.join("; ")));
        Some(lines)
    }

    /// An `if` whose arms have these `lengths`, and both end by assigning the same variable.
    fn conditional(&mut self, [then, otherwise]: [usize; 2], result: Option<Name>) -> Option<String> {
        let is_idle = otherwise == 1 && self.has(Motif::Skip) && self.chance(60);
        let result = match result {
            Some(result) => result,
            None if otherwise == 0 || is_idle => *self.unused.last()?,
            None => self.fresh.pop()?,
        };
        let (test, decided) = self.test();
        let (outside, unused, known) = (self.defined.clone(), self.unused.clone(), self.expressions.len());
        let mut first = match decided.filter(|_| then >= 2 && self.has(Motif::ImpliedTest)) {
            Some(inner) => {
                vec![format!("if {inner} then {} fi", self.sequence(then - 1, Some(result))?.join("; "))]
            }
            None => self.sequence(then, Some(result))?,
        };
        let both_use = self.has(Motif::BothArms) && self.chance(75);
        self.defined.clone_from(&outside);
        // Mostly, the second arm may use what the first has used.
        if self.has(Motif::OneArm) {
            self.unused.retain(|name| unused.contains(name) && *name != result);
        } else {
            self.unused = unused;
        }
        if both_use && otherwise > 0 {
            self.expressions.truncate(known + 1);
        }
        let second = if is_idle { vec!["skip".into()] } else { self.arm(otherwise, result, both_use)? };
        if first == second || (first[0].starts_with("if") && !outside.contains(&result)) {
            return None;
        }
        self.leave(outside, result);
        if !second.is_empty() {
            let last = first.len() - 1;
            first[last] += &format!(" else {}", second.join("; "));
        }
        Some(format!("if {test} then {} fi", first.join("; ")))
    }

    /// The second arm of an `if`, which may start with the latest expression.
    fn arm(&mut self, length: usize, result: Name, repeats: bool) -> Option<Vec<String>> {
        if !repeats || length < 2 {
            return self.sequence(length, Some(result));
        }
        let (left, operator, right) = self.expressions.last()?.clone();
        let (value, target) = (self.spelled(left, operator, &right)?, self.fresh.pop()?);
        Some([vec![self.assign(target, value)], self.sequence(length - 1, Some(result))?].concat())
    }

    /// After a body, only the variables from `outside` it and its `result` surely have values.
    fn leave(&mut self, outside: Vec<Name>, result: Name) {
        self.defined = outside;
        self.unused.retain(|name| self.defined.contains(name) && *name != result);
        self.note_assigned(result);
    }

    /// A test, with another that holds wherever it does, if there is a plain one.
    fn test(&mut self) -> (String, Option<String>) {
        let is_invariant = self.counter.is_some() && self.has(Motif::InvariantTest);
        let left = if is_invariant || self.has(Motif::OneArm) {
            pick(&mut self.rng, &self.inputs)
        } else {
            self.operand(None)
        };
        if self.chance(50) || is_invariant || self.has(Motif::ImpliedTest) {
            let bound = pick(&mut self.rng, &[0, 0, 1, 5, 10]);
            return (format!("{left} > {bound}"), (bound > 0).then(|| format!("{left} > 0")));
        }
        let sign = pick(&mut self.rng, &["<", ">", ">", "="]);
        (format!("{left} {sign} {}", self.operand(Some(left))), None)
    }
}
