//! Finds where each jump goes, once the whole program is read.

use hashbrown::HashMap;

use super::explain;
use super::token::Token;
use super::words::is_exit;
use crate::names::normalized;
use crate::symbols::{Naming, Symbols};
use crate::words::closest;
use crate::{Diagnostic, Edits, Errors, Id, IdVec, Label, Pos, Program, Span, Statement, TargetId};

/// Every name and number of a place has a marker at first. Those that are not needed go in the end.
#[derive(Default)]
pub(super) struct Jumps {
    /// Where each name is first jumped to.
    mentions: HashMap<TargetId, Span>,
    /// The number of the latest numbered line.
    last_number: Option<u32>,
}

fn intern(symbols: &mut Symbols, source: &str, name: Token) -> TargetId {
    let text = name.text(source);
    // `007` and `7` are one number.
    symbols.target(&text.parse::<u32>().map_or_else(|_| normalized(text), |number| number.to_string().into()))
}

impl Jumps {
    pub fn mention(&mut self, symbols: &mut Symbols, source: &str, name: Token) -> TargetId {
        let target = intern(symbols, source, name);
        self.mentions.entry(target).or_insert(name.span);
        target
    }

    pub fn define(
        &mut self,
        symbols: &mut Symbols,
        source: &str,
        name: Token,
        is_alone: bool,
    ) -> Result<TargetId, Diagnostic> {
        let target = intern(symbols, source, name);
        if let Ok(number) = name.text(source).parse() {
            self.last_number = Some(number);
        } else if symbols.namings[target] == Naming::Made {
            symbols.namings[target] = if is_alone { Naming::Heading } else { Naming::Target };
        } else {
            return Err(explain::repeated_name(source, name, "place"));
        }
        Ok(target)
    }

    pub fn resolve(self, mut program: Program) -> Result<Program, Vec<Diagnostic>> {
        if program.target_count() == 0 {
            return Ok(program);
        }
        let mut edits = Edits::default();
        self.add_exits(&mut program);
        let places = self.places(&program);
        let errors = self.check(&program, &places);
        if !errors.is_empty() {
            return Err(errors);
        }
        // A number is no name, so a line that is jumped to gets one.
        let mut renamed: IdVec<TargetId, TargetId> = places.ids().collect();
        for (target, &place) in places.iter().filter(|(target, _)| self.mentions.contains_key(target)) {
            if let (Ok(number), Some(pos)) = (program.target_name(target).parse(), place) {
                renamed[target] = program.fresh_target(number);
                let near = pos.min(Pos::new(program.items().len() - 1));
                edits.insert_before(pos, program.new_item(near, Statement::Target(renamed[target])));
            }
        }
        for pos in program.positions() {
            match program.statement(pos) {
                Statement::Target(target) if !self.keeps_marker(&mut program, pos, target) => {
                    edits.delete(pos)
                }
                jump => program.set_statement(
                    pos,
                    jump.target().map_or(jump, |target| jump.with_target(renamed[target])),
                ),
            }
        }
        program.apply(edits);
        Ok(program)
    }

    /// `goto EXIT` goes to the end, if no line has that name.
    fn add_exits(&self, program: &mut Program) {
        let (mut edits, last) = (Edits::default(), Pos::new(program.items().len() - 1));
        for target in program.symbols.namings.ids() {
            if !program.is_written(target) && is_exit(program.target_name(target)) {
                program.symbols_mut().namings[target] = Naming::Target;
                edits.insert_before(program.end(), program.new_item(last, Statement::Target(target)));
            }
        }
        program.apply(edits);
    }

    /// A name on the line of a block names that block, and needs a marker only if it is jumped to.
    fn keeps_marker(&self, program: &mut Program, pos: Pos, target: TargetId) -> bool {
        let named = program
            .items()
            .get(pos.index() + 1)
            .filter(|next| next.statement().is_block() && !next.statement().closes_body());
        let Some(label) =
            named.map(|block| block.label).filter(|_| program.symbols.namings[target] == Naming::Target)
        else {
            return program.is_written(target);
        };
        let symbols = program.symbols_mut();
        symbols.block_names.insert(label, target);
        if !self.mentions.contains_key(&target) {
            symbols.namings[target] = Naming::Statement;
        }
        self.mentions.contains_key(&target)
    }

    /// What each name stands before. In a file without numbers, a number counts the statements.
    fn places(&self, program: &Program) -> IdVec<TargetId, Option<Pos>> {
        let mut places = IdVec::filled(None, program.target_count());
        let numbered = |number: u32| program.symbols.targets.find(itoa::Buffer::new().format(number));
        let mut last = 0;
        for (pos, statement) in program.statements() {
            let Label { number, primes } = program[pos].label;
            let target = match statement {
                Statement::Target(target) => Some(target),
                block if block.is_block() && primes == 0 && self.last_number.is_none() => numbered(number),
                _ => None,
            };
            target.into_iter().for_each(|target| places[target] = Some(pos));
            last = last.max(number);
        }
        if let Some(past_the_end) = self.last_number.unwrap_or(last).checked_add(1).and_then(numbered) {
            places[past_the_end].get_or_insert(program.end());
        }
        places
    }

    /// An error for each jump that goes nowhere, or into a body.
    fn check(&self, program: &Program, places: &IdVec<TargetId, Option<Pos>>) -> Vec<Diagnostic> {
        // The item that opens the body round each place, and for each such item the one that closes it.
        let (mut openers, mut closers, mut open) =
            (IdVec::<Pos, Option<Pos>>::default(), HashMap::new(), Vec::new());
        for (pos, statement) in program.statements() {
            openers.push(open.last().copied());
            closers.extend(open.pop_if(|_| statement.closes_body()).map(|opener| (opener, pos)));
            if statement.opens_body() {
                open.push(pos);
            }
        }
        openers.push(None);
        let mut is_reported = IdVec::filled(false, places.len());
        let check = |(jump, statement): (Pos, Statement)| {
            let target = statement.target()?;
            let name = program.target_name(target);
            let Some(place) = places[target] else {
                let names =
                    places.iter().filter(|&(other, place)| place.is_some() && program.is_written(other));
                let is_first = !std::mem::replace(&mut is_reported[target], true);
                return is_first.then(|| {
                    let guess = closest(name, names.map(|(other, _)| program.target_name(other)));
                    explain::missing_target(name, guess, self.mentions[&target])
                });
            };
            let opener = openers[place].filter(|opener| !(*opener..closers[opener]).contains(&jump))?;
            Some(explain::jump_into_body(name, program.statement(opener), program[jump].span))
        };
        program.statements().filter_map(check).take(Errors::MAX).collect()
    }
}
