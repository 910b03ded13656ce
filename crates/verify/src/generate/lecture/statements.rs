//! The assignments that fill the gaps of an outline.

use super::{Motif, Name, Writer};
use crate::generate::pick;

const ARRAY: &str = "m";
pub(super) const SUM_CELL: &str = "m[0]";

impl Writer<'_> {
    /// So many statements. The last assigns `result`, if there is one.
    pub(super) fn sequence(&mut self, length: usize, result: Option<Name>) -> Option<Vec<String>> {
        let mut lines: Vec<String> = Vec::new();
        let free = length.saturating_sub(usize::from(result.is_some()));
        while lines.len() < free {
            let motif =
                (!self.motifs.is_empty() && self.chance(65)).then(|| pick(&mut self.rng, self.motifs));
            let room = free - lines.len();
            match motif.and_then(|motif| self.motif(motif, room)) {
                Some(more) => lines.extend(more),
                None => {
                    let (value, target) = (self.expression(None), self.target()?);
                    lines.push(self.assign(target, value));
                }
            }
        }
        lines.extend(result.filter(|_| length > 0).map(|result| self.conclusion(result)));
        let values = Vec::from_iter(lines.iter().map(|line| line.split(":=").last()));
        let is_dull = lines.windows(2).any(|pair| pair[0] == pair[1])
            || values.windows(3).any(|three| three[1..] == three[..2]);
        (!is_dull).then_some(lines)
    }

    /// At most `room` statements with this pattern, unless it has no place here.
    fn motif(&mut self, motif: Motif, room: usize) -> Option<Vec<String>> {
        let value = match motif {
            Motif::Repetition | Motif::BothArms => self.repetition(false)?,
            Motif::Variation => self.repetition(true)?,
            Motif::Copy => self.operand(self.counter).into(),
            Motif::Constant if self.counter.is_none() => self.rng.u8(1..=6).to_string(),
            Motif::Identity => {
                let (operand, law) =
                    (self.operand(None), pick(&mut self.rng, &["_ * 1", "_ + 0", "1 * _", "_ - 0"]));
                law.replace('_', operand)
            }
            Motif::Invariant if self.counter.is_some() => {
                let (left, right, operator) =
                    (self.inputs[0], pick(&mut self.rng, &self.inputs[1..]), self.operator());
                self.expressions.push((left, operator, right.into()));
                format!("{left} {operator} {right}")
            }
            Motif::ScaledCounter => format!("{} * {}", pick(&mut self.rng, &[2, 3, 4, 4, 8]), self.counter?),
            Motif::Call | Motif::TailCall | Motif::Recursion => match (self.callee?, self.operand(None)) {
                ((name, true), first) => format!("{name}({first}, {})", self.rng.u8(2..=4)),
                ((name, false), only) => format!("{name}({only})"),
            },
            Motif::Update => {
                let operand =
                    Some(self.expressions.last()?.0).filter(|operand| self.defined.contains(operand))?;
                return Some(vec![format!(
                    "{operand} := {operand} {} 1",
                    pick(&mut self.rng, &["+", "+", "-"])
                )]);
            }
            Motif::Waste => {
                let (value, target) = (self.expression(None), self.target()?);
                let line = self.assign(target, value);
                self.unused.pop();
                return Some(vec![line]);
            }
            Motif::Detour if room >= 2 => {
                let (home, holder) = (*self.unused.last()?, self.fresh.pop()?);
                let sum = format!("{home} {} {}", self.operator(), self.operand(Some(home)));
                return Some(vec![format!("{holder} := {sum}"), self.assign(home, holder.into())]);
            }
            Motif::SecondCounter if self.counter.is_some() => {
                let (stepped, step) = (*self.defined.get(self.inputs.len())?, self.rng.u8(2..=4));
                return Some(vec![self.assign(stepped, format!("{stepped} + {step}"))]);
            }
            Motif::Store if room >= 2 => {
                let (index, stored) = (self.counter.unwrap_or(self.inputs[0]), self.operand(None));
                let target = self.target()?;
                return Some(vec![
                    format!("{ARRAY}[{index}] := {stored}"),
                    self.assign(target, format!("{ARRAY}[{index}]")),
                ]);
            }
            Motif::CellSum if self.counter.is_some() => {
                self.sums_in_cell = true;
                return Some(vec![format!("{SUM_CELL} := {SUM_CELL} + {}", self.operand(None))]);
            }
            _ => return None,
        };
        let target = self.target().filter(|&target| target != value)?;
        Some(vec![self.assign(target, value)])
    }

    /// The assignment that ends a body. If `result` has a value, that is mostly updated.
    fn conclusion(&mut self, result: Name) -> String {
        let repeats = (self.has(Motif::Repetition) || self.has(Motif::BothArms)) && self.counter.is_none();
        let value = if self.defined.contains(&result) && (self.counter.is_some() || self.chance(70)) {
            let operator = pick(&mut self.rng, &["+", "+", "+", "-"]);
            format!("{result} {operator} {}", self.operand(Some(result)))
        } else {
            let repetition = (repeats && self.chance(40)).then(|| self.repetition(false)).flatten();
            repetition.unwrap_or_else(|| self.expression(Some(result)))
        };
        self.assign(result, value)
    }

    /// A variable to assign: mostly a new one.
    fn target(&mut self) -> Option<Name> {
        let used =
            self.defined[self.inputs.len()..].iter().copied().filter(|name| !self.unused.contains(name));
        let used = Vec::from_iter(used);
        if !used.is_empty() && (self.fresh.len() < 2 || self.chance(20)) {
            Some(pick(&mut self.rng, &used))
        } else {
            self.fresh.pop()
        }
    }

    pub(super) fn assign(&mut self, target: Name, value: String) -> String {
        self.unused.retain(|&name| name != target);
        self.note_assigned(target);
        format!("{target} := {value}")
    }

    pub(super) fn note_assigned(&mut self, target: Name) {
        self.unused.push(target);
        if !self.defined.contains(&target) {
            self.defined.push(target);
        }
    }

    /// A variable that has a value, other than `except`. It is mostly the latest that nothing has read.
    pub(super) fn operand(&mut self, except: Option<Name>) -> Name {
        let is_free = |&name: &Name| Some(name) != except && Some(name) != self.sum;
        let waiting = self.unused.iter().copied().filter(is_free).rfind(|name| self.defined.contains(name));
        let all = Vec::from_iter(self.defined.iter().copied().chain(self.counter).filter(is_free));
        let operand = waiting.filter(|_| self.chance(75)).unwrap_or_else(|| pick(&mut self.rng, &all));
        self.unused.retain(|&name| name != operand);
        operand
    }

    fn operator(&mut self) -> &'static str {
        pick(&mut self.rng, &["+", "+", "-", "*", "*"])
    }

    /// A new expression whose first operand is not `except`.
    fn expression(&mut self, except: Option<Name>) -> String {
        let (left, operator) = (self.operand(except), self.operator());
        let least = if operator == "*" { 2 } else { 1 };
        let right =
            if self.chance(25) { self.rng.u8(least..5).to_string() } else { self.operand(Some(left)).into() };
        let text = format!("{left} {operator} {right}");
        self.expressions.push((left, operator, right));
        text
    }

    /// An earlier expression, perhaps with its operands `swapped`.
    fn repetition(&mut self, swapped: bool) -> Option<String> {
        let earlier = self.rng.choice(&self.expressions)?.clone();
        let (left, operator, right) = earlier;
        let text = self.spelled(left, operator, &right)?;
        Some(if swapped && operator != "-" { format!("{right} {operator} {left}") } else { text })
    }

    /// An earlier expression as text, if its operands have values here.
    pub(super) fn spelled(&mut self, left: Name, operator: &str, right: &str) -> Option<String> {
        let has_value = |name: &str| {
            name.starts_with(char::is_numeric) || self.defined.contains(&name) || self.counter == Some(name)
        };
        let text = (has_value(left) && has_value(right)).then(|| format!("{left} {operator} {right}"))?;
        self.unused.retain(|&name| name != left && name != right);
        Some(text)
    }
}
