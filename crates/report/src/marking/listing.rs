//! The listing that Bril's `df.py` prints: each basic block by name, function after function.
//!
//! ```text
//! b1:
//!   in:  ∅
//!   out: a: 47, b: ?
//! ```

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use whilec_frontend::{Pos, Program, Statement};

use super::sheet::{Row, Sheet};

const SIDES: [&str; 2] = ["in", "out"];

/// One basic block as `df.py` has it. A label alone makes one too.
struct Block<'a> {
    label: Option<&'a str>,
    first_instruction: Option<Pos>,
}

/// Whether `text` has a name with a `:`, and below that an `in:`.
pub fn is_listing(text: &str) -> bool {
    let lines = Vec::from_iter(text.lines().map(str::trim).filter(|line| !line.is_empty()));
    lines.windows(2).any(|pair| pair[0].ends_with(':') && cell(pair[1]).is_some_and(|(side, _)| side == 0))
}

/// The side and the value on a line such as `out: a, b`.
fn cell(line: &str) -> Option<(usize, &str)> {
    let (word, value) = line.split_once(':')?;
    Some((SIDES.iter().position(|side| side.eq_ignore_ascii_case(word.trim()))?, value.trim()))
}

fn blocks(body: &Program) -> Vec<Block<'_>> {
    let (mut blocks, mut has_ended) = (Vec::new(), true);
    for (pos, statement) in body.statements().filter(|&(pos, _)| !body.is_implied_jump(pos)) {
        if let Statement::Target(target) = statement {
            blocks.push(Block { label: Some(body.target_name(target)), first_instruction: None });
        } else if let Some(open) = blocks.last_mut().filter(|_| !has_ended) {
            open.first_instruction.get_or_insert(pos);
        } else {
            blocks.push(Block { label: None, first_instruction: Some(pos) });
        }
        has_ended = statement.always_jumps() || statement.is_test();
    }
    blocks
}

/// The blocks of one function that the listing has not named yet.
struct Unnamed<'a> {
    body: &'a Program,
    labels: HashSet<&'a str>,
    labelled: HashMap<&'a str, Option<Pos>>,
    unlabelled: VecDeque<Option<Pos>>,
}

impl<'a> Unnamed<'a> {
    fn of(body: &'a Program) -> Self {
        let (labels, labelled, unlabelled) = Default::default();
        let mut unnamed = Unnamed { body, labels, labelled, unlabelled };
        for Block { label, first_instruction } in blocks(body) {
            match label {
                Some(label) => _ = unnamed.labelled.insert(label, first_instruction),
                None => unnamed.unlabelled.push_back(first_instruction),
            }
            unnamed.labels.extend(label);
        }
        unnamed
    }

    /// Tools name a block with no label as they like, so any name that is no label stands for the next of those.
    fn take(&mut self, name: &str) -> Option<Option<Pos>> {
        if self.labels.contains(name) { self.labelled.remove(name) } else { self.unlabelled.pop_front() }
    }
}

/// `bodies` are the functions in the order of the text. With `has_values`, a cell gives variables their constants.
pub fn read(text: &str, bodies: &[&Program], has_values: bool) -> Sheet {
    let mut functions = Vec::from_iter(bodies.iter().map(|body| Unnamed::of(body)));
    let lines = Vec::from_iter(text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()));
    let (mut sheet, mut current, mut rest) = (Sheet::default(), 0, &lines[..]);
    while let Some((&(heading, line), below)) = rest.split_first() {
        // A block may itself be called `in`, but it has one cell of each side, and `in` comes first.
        let is_cell =
            |(place, (line, _)): &(usize, &(&str, usize))| cell(line).is_some_and(|(side, _)| side == *place);
        let cells;
        (cells, rest) = below.split_at(below.iter().enumerate().take_while(is_cell).count());
        let name = heading.trim().trim_end_matches(':');
        if cells.is_empty() {
            let is_named =
                |body: &&Program| name.split([' ', '@']).any(|word| Some(word) == body.procedure_name());
            match bodies.iter().position(is_named) {
                Some(function) => current = function,
                None => sheet.unread.push((line, format!("`{}` has no `in:` below it", heading.trim()))),
            }
            continue;
        }
        let name = name.trim_start_matches('.');
        // Only the first block of a function can start the next one.
        let mut place = functions[current].take(name);
        if place.is_none()
            && let Some(next) = bodies.get(current + 1)
            && blocks(next).first().is_some_and(|first| first.label.is_none_or(|label| label == name))
            && !is_foreign_label(&functions[current], name)
        {
            current += 1;
            place = functions[current].take(name);
        }
        let body = functions[current].body;
        let procedure = body.procedure_name().unwrap_or_default();
        match place {
            None => sheet.unread.push((line, format!("`@{procedure}` has no further block `{name}`"))),
            Some(None) => {
                sheet.notes.push(format!("`{name}` on line {line} has no instruction, and is not checked"))
            }
            Some(Some(first)) => sheet.rows.extend(cells.iter().filter_map(|&(text, line)| {
                let (side, value) = cell(text)?;
                let answers =
                    vec![(side, if has_values { constants(body, first, value) } else { value.into() })];
                Some(Row {
                    line,
                    key: body[first].label.to_string(),
                    procedure: procedure.into(),
                    answers,
                    ..Row::default()
                })
            })),
        }
    }
    sheet
}

/// Whether `name` is more likely a mistyped label of a function that still has blocks, than the start of the next.
fn is_foreign_label(function: &Unnamed<'_>, name: &str) -> bool {
    !function.labelled.is_empty() && !name.ends_with(|c: char| c.is_ascii_digit())
}

/// A cell of the block at `leader`, as whilec writes it. `?` is NAC, and what is left out is still as it was at the start.
fn constants(body: &Program, leader: Pos, cell: &str) -> String {
    let (mut given, mut bindings) = (HashSet::new(), Vec::new());
    for piece in cell.trim_matches(['{', '}', '∅']).split(", ").filter(|piece| !piece.trim().is_empty()) {
        let Some((name, value)) = piece.split_once(':').map(|(name, value)| (name.trim(), value.trim()))
        else {
            return cell.into();
        };
        let literal = body.find_var(name).map(|var| body.type_of(var)).and_then(|of_type| {
            of_type
                .read(value)
                .or_else(|| of_type.read(&value.to_lowercase()))
                .map(|word| of_type.literal(word))
        });
        bindings.push(format!(
            "{name}={}",
            if value == "?" { "NAC" } else { literal.as_deref().unwrap_or(value) }
        ));
        given.insert(name);
    }
    for var in body.vars().into_iter().filter(|&var| !body.is_array(var) && !given.contains(body.name(var))) {
        let is_parameter = body.signature().is_some_and(|head| head.parameters.contains(&var));
        let value = if is_parameter && body.cfg().is_reachable(leader) { "NAC" } else { "UNDEF" };
        bindings.push(format!("{}={value}", body.name(var)));
    }
    bindings.join(", ")
}
