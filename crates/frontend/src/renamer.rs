//! Statements as they would be written with other names.

use hashbrown::HashMap;

use crate::{Program, Statement, Var};

/// Writes the statements of one body.
#[derive(Debug)]
pub struct Renamer<'a> {
    original: &'a Program,
    /// The same, with a variable for each new name.
    scratch: Program,
}

impl<'a> Renamer<'a> {
    /// One for the statements of `original`.
    pub fn new(original: &'a Program) -> Self {
        Renamer { original, scratch: original.clone() }
    }

    /// The text of `block` with these names for some of the variables that it `uses` and `defines`.
    pub fn text(&mut self, block: Statement, uses: &[(Var, String)], defines: &[(Var, String)]) -> String {
        let Renamer { original, scratch } = self;
        let [uses, defines] = [uses, defines].map(|names| {
            let new = |(var, name): &(Var, String)| {
                let renamed = scratch.variable(name);
                scratch.set_type(renamed, original.type_of(*var));
                (*var, renamed)
            };
            names.iter().map(new).collect::<HashMap<Var, Var>>()
        });
        let defined = |var| *defines.get(&var).unwrap_or(&var);
        let renamed = match block.expr() {
            Some(expr) => block.with_expr(scratch.renaming(expr, |var| *uses.get(&var).unwrap_or(&var))),
            None => block,
        };
        let renamed = match renamed {
            Statement::Assign(var, value) => Statement::Assign(defined(var), value),
            Statement::Read(var) => Statement::Read(defined(var)),
            Statement::CallInto(results, call) => {
                Statement::CallInto(scratch.renaming(results, defined), call)
            }
            other => other,
        };
        scratch.statement_text(renamed)
    }
}
