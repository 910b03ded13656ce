//! A program that another tool has made of one of whilec's, and that has come back as text.
//!
//! Text has no room for labels, places in the source or live-out variables, so these are carried across.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use hashbrown::HashMap;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::symbols::Role;
use crate::{Id, Item, Label, Pos, Program, Statement, Var};

impl Program {
    /// Makes this, which has just been read, the next version of `old`. Each block that `old` has too gets its label
    /// and its place in the source. The error says why it cannot stand in for `old`.
    #[doc(hidden)]
    pub fn succeed(&mut self, old: &Program) -> Result<(), &'static str> {
        match (old.is_bril(), self.is_bril()) {
            (true, false) => return Err("it is not Bril"),
            (false, true) => return Err("it is Bril, and the input is not"),
            (true, true) if !self.name_arguments_like(old) => {
                return Err("it has no `@main` that takes the same types");
            }
            _ => {}
        }
        let mut last_number = old.last_label_number();
        for index in 0..self.procedures.len() {
            let body = &mut self.procedures[index];
            let namesake = body.procedure_name().and_then(|name| old.summary(name));
            body.succeed_body(namesake.map(|summary| &old.procedures[summary.index]), old, &mut last_number);
        }
        self.succeed_body(Some(old), old, &mut last_number);
        self.keep_variables_of(old);
        let symbols = self.symbols_mut();
        symbols.arguments_comment = old.symbols.arguments_comment.clone();
        symbols.stack_bytes = symbols.stack_bytes.or(old.symbols.stack_bytes);
        symbols.layout = old.symbols.layout.clone();
        self.summarize();
        Ok(())
    }

    /// `old` is the body of this name, if `old_main` has one.
    fn succeed_body(&mut self, old: Option<&Program>, old_main: &Program, last_number: &mut u32) {
        let origins = old.map_or_else(|| vec![None; self.items.len()], |old| self.origins_in(old));
        let mut fresh_label = || {
            *last_number = last_number.saturating_add(1);
            Label { number: *last_number, primes: 0 }
        };
        (self.form, self.labelled) = (old_main.form, old_main.labelled);
        self.primes = old.map(|old| old.primes.clone()).unwrap_or_default();

        let mut nearest = old.unwrap_or(old_main).items[0];
        if old.is_none() {
            nearest.label = fresh_label();
        }
        let (mut items, mut new_labels) = (self.items.to_vec(), HashMap::new());
        for (item, origin) in items.iter_mut().zip(&origins).filter(|(item, _)| item.statement().is_block()) {
            nearest = origin.unwrap_or(nearest);
            // In Bril, a prime tells the `skip` of an empty function from a `nop`.
            let is_nop =
                (self.is_bril() && item.statement() == Statement::Skip).then_some(item.label.primes == 0);
            let label = match origin {
                Some(origin) if is_nop.is_none_or(|is_nop| is_nop == (origin.label.primes == 0)) => {
                    origin.label
                }
                _ if is_nop == Some(true) => fresh_label(),
                _ => self.primed(nearest.label),
            };
            new_labels.insert(item.label, (label, nearest.span));
            (item.label, item.span) = (label, nearest.span);
        }
        for (item, origin) in items.iter_mut().zip(&origins).filter(|(item, _)| !item.statement().is_block())
        {
            let of_origin = origin.map(|origin| (origin.label, origin.span));
            let of_its_block = new_labels.get(&item.label).copied();
            (item.label, item.span) = match item.statement() {
                Statement::Target(_) => of_origin.or(of_its_block),
                _ => of_its_block,
            }
            .unwrap_or((nearest.label, nearest.span));
        }
        self.items = items.into();

        if let Some(signature) = &mut self.signature {
            Arc::make_mut(signature).span =
                old.and_then(Program::signature).map_or(nearest.span, |head| head.span);
        }
        let (symbols, relabel) = (self.symbols_mut(), |label| Some(new_labels.get(&label)?.0));
        symbols.block_names =
            symbols.block_names.drain().filter_map(|(label, name)| Some((relabel(label)?, name))).collect();
        symbols.untyped =
            symbols.untyped.drain().filter_map(|(label, block)| Some((relabel(label)?, block))).collect();
        if let Some(old) = old.filter(|old| old.signature.is_some()) {
            self.keep_roles_of(old, |body, var| !body.is_global(var));
        }
    }

    /// For each item, the item of `old` that it is: the same text in the same order, or else the same text moved, or else
    /// a statement of the same kind and variable in the same place.
    fn origins_in(&self, old: &Program) -> Vec<Option<Item>> {
        let [old_texts, new_texts] =
            [old, self].map(|body| Vec::from_iter(body.positions().map(|pos| body.text_key(pos))));
        let changes = capture_diff_slices(Algorithm::Myers, &old_texts, &new_texts);
        let (mut origins, mut deleted) = (vec![None; new_texts.len()], HashMap::<_, Vec<usize>>::new());
        for (tag, from, to) in changes.iter().rev().map(|change| change.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                to.zip(from).for_each(|(to, from)| origins[to] = Some(from));
            } else {
                from.rev().for_each(|from| deleted.entry(&old_texts[from]).or_default().push(from));
            }
        }
        let mut is_moved = vec![false; old_texts.len()];
        for (origin, text) in origins.iter_mut().zip(&new_texts).filter(|(origin, _)| origin.is_none()) {
            *origin = deleted.get_mut(text).and_then(Vec::pop).inspect(|&from| is_moved[from] = true);
        }
        for (_, from, to) in
            changes.iter().map(|change| change.as_tag_tuple()).filter(|change| change.0 == DiffTag::Replace)
        {
            let mut replaced = HashMap::<_, Vec<usize>>::new();
            for from in from.rev().filter(|&from| !is_moved[from]) {
                replaced.entry(old.kind_key(Pos::new(from))).or_default().push(from);
            }
            for to in to {
                origins[to] = origins[to].or_else(|| replaced.get_mut(&self.kind_key(Pos::new(to)))?.pop());
            }
        }
        origins.into_iter().map(|from| Some(old.items[from?])).collect()
    }

    /// Whether the item at `pos` is a block, and what it says.
    fn text_key(&self, pos: Pos) -> (bool, String) {
        match self.statement(pos) {
            Statement::Target(target) => (false, self.target_name(target).into()),
            block if block.is_block() => (true, self.block_text(pos)),
            _ => (false, String::new()),
        }
    }

    fn kind_key(&self, pos: Pos) -> (Discriminant<Statement>, Option<&str>) {
        let statement = self.statement(pos);
        (discriminant(&statement), statement.result().map(|var| self.name(var)))
    }

    /// Gives this main program the live-out variables of `old`, and the names that passes have removed from that.
    fn keep_variables_of(&mut self, old: &Program) {
        let is_private = |main: &Program, var| {
            let name = main.name(var);
            main.procedures
                .iter()
                .all(|body| body.find_var(name).is_none_or(|namesake| !body.is_global(namesake)))
        };
        self.keep_roles_of(old, is_private);
        for var in old.source_vars().filter(|_| !old.is_bril()) {
            if self.find_var(old.name(var)).is_none() {
                let added = self.variable(old.name(var));
                if old.is_array(var) {
                    self.make_array(added);
                }
            }
        }
        self.set_live_out(old.live_out().iter().map(|&var| old.name(var)));
    }

    /// What whilec has made up in `old` stays a temporary, if it `is_private` to this body and no parameter.
    fn keep_roles_of(&mut self, old: &Program, is_private: impl Fn(&Program, Var) -> bool) {
        let head = self.signature.clone();
        let is_parameter = |var| {
            head.as_ref().is_some_and(|head| head.parameters.contains(&var) || head.results.contains(&var))
        };
        for made_up in old.symbols.roles.ids().filter(|&var| old.is_temporary(var)) {
            if let Some(var) = self.find_var(old.name(made_up))
                && is_private(self, var)
                && !is_parameter(var)
                && !self.is_array(var)
            {
                self.symbols_mut().roles[var] = Role::Temporary;
            }
        }
    }
}
