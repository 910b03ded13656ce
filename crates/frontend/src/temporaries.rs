//! Variables for passes to keep values in.

use hashbrown::HashMap;

use crate::symbols::Role;
use crate::{IdVec, Program, Type, Var, is_name};

/// A supply of variables that the source, the live-out set and the program as it stands lack.
#[derive(Debug)]
pub struct Temporaries {
    stem: &'static str,
    number: u64,
    /// The next number for each other stem.
    numbers: HashMap<String, u64>,
    /// The temporaries of earlier passes that still occur.
    taken: IdVec<Var, bool>,
}

impl Temporaries {
    /// Names are `stem` and a number counted from `first`; the number 0 is not written.
    pub fn new(program: &Program, stem: &'static str, first: u64) -> Temporaries {
        let mut taken = IdVec::filled(false, program.var_count());
        if program.source_vars().count() < program.var_count() {
            program.vars().into_iter().for_each(|var| taken[var] = true);
        }
        Temporaries { stem, number: first, numbers: HashMap::new(), taken }
    }

    /// The next free one.
    pub fn take(&mut self, program: &mut Program) -> Var {
        next_free(program, &self.taken, self.stem, &mut self.number)
    }

    /// The next free one, for values of this type.
    pub fn take_typed(&mut self, program: &mut Program, of_type: Type) -> Var {
        let var = self.take(program);
        program.set_type(var, of_type);
        var
    }

    /// One that stands for the variable `name`: `x_1` for `x`.
    #[doc(hidden)]
    pub fn take_like(&mut self, program: &mut Program, name: &str, of_type: Type) -> Var {
        let stem = format!("{name}_");
        let var = match program.is_bril() || is_name(&stem) {
            true => next_free(program, &self.taken, &stem, self.numbers.entry_ref(&stem).or_insert(1)),
            false => self.take(program),
        };
        program.set_type(var, of_type);
        var
    }
}

fn next_free(program: &mut Program, taken: &IdVec<Var, bool>, stem: &str, number: &mut u64) -> Var {
    loop {
        let mut name = String::from(stem);
        if *number > 0 {
            name.push_str(itoa::Buffer::new().format(*number));
        }
        *number += 1;
        match program.symbols.names.find(&name) {
            None => return program.symbols_mut().add_variable(&name, Role::Temporary),
            Some(var) if program.is_temporary(var) && taken.get(var) == Some(&false) => return var,
            Some(_) => {}
        }
    }
}
