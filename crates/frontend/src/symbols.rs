//! The names in a program: of its variables, its arrays and the places that it jumps to.

use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bril::Extensions;
use crate::forms::Layout;
use crate::names::{Names, normalized};
use crate::types::Types;
use crate::{IdVec, Label, Pos, Program, Span, Statement, TargetId, TextId, Var};

/// How the name of a place came to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// It stands alone on its line, and so names a basic block.
    Heading,
    /// It stands before a statement, and something jumps to it.
    Target,
    /// It stands before a statement, and only names it. It has no marker.
    Statement,
    /// whilec has made it up.
    Made,
}

/// Where a variable comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A global of the source.
    Source,
    /// A parameter or a local of a procedure. In the main program, a local that has been renamed.
    Local,
    /// whilec has made it up.
    Temporary,
}

/// Names are never taken out, even when passes have removed all their occurrences.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    pub names: Names<Var>,
    pub roles: IdVec<Var, Role>,
    /// Each array, with its length if it is declared.
    pub arrays: BTreeMap<Var, Option<u32>>,
    pub texts: Names<TextId>,
    pub targets: Names<TargetId>,
    pub namings: IdVec<TargetId, Naming>,
    /// The name that was written before each block that has one.
    pub block_names: HashMap<Label, TargetId>,
    pub types: Types,
    /// The instructions of Bril that were written without a type. They stay so until a pass changes them.
    pub untyped: HashSet<(Label, Statement)>,
    /// Whether this function of Bril was read with a `ret`, which it then has to keep.
    pub had_return: bool,
    /// The names of Bril's JSON that its text cannot spell, by the names that stand for them.
    pub json_names: HashMap<String, String>,
    pub arguments_comment: Option<(String, Span)>,
    pub extensions: Extensions,
    /// Of a main program from Nanjing's IR: how many bytes its stack is to have when it is written as one block.
    pub stack_bytes: Option<u64>,
    /// Of a main program from quadruples: how their rows look.
    pub layout: Option<Box<Layout>>,
}

impl Symbols {
    pub fn add_variable(&mut self, name: &str, role: Role) -> Var {
        self.roles.push(role);
        self.names.add(name)
    }

    pub fn text(&mut self, text: &str) -> TextId {
        self.texts.find(text).unwrap_or_else(|| self.texts.add(text))
    }

    pub fn target(&mut self, name: &str) -> TargetId {
        self.targets.find(name).unwrap_or_else(|| {
            self.namings.push(Naming::Made);
            self.targets.add(name)
        })
    }
}

impl Program {
    pub(crate) fn symbols_mut(&mut self) -> &mut Symbols {
        self.invalidate_analyses();
        Arc::make_mut(&mut self.symbols)
    }

    /// One more than the highest [`Var`], for sizing side tables.
    #[inline]
    pub fn var_count(&self) -> usize {
        self.symbols.names.len()
    }

    /// The name of `var`.
    #[inline]
    pub fn name(&self, var: Var) -> &str {
        self.symbols.names.get(var)
    }

    /// The variable called `name`, even if passes have removed all its occurrences.
    pub fn find_var(&self, name: &str) -> Option<Var> {
        self.symbols.names.find(&normalized(name))
    }

    /// The variable called `name`. If there is none, it becomes a global of the source.
    pub fn variable(&mut self, name: &str) -> Var {
        let known = self.find_var(name);
        known.unwrap_or_else(|| self.symbols_mut().add_variable(&normalized(name), Role::Source))
    }

    /// Whether whilec made `var` up.
    #[inline]
    pub fn is_temporary(&self, var: Var) -> bool {
        self.symbols.roles[var] == Role::Temporary
    }

    /// The variables that are neither locals nor temporaries, even those that passes have removed.
    pub fn source_vars(&self) -> impl Iterator<Item = Var> {
        self.symbols.roles.ids().filter(|&var| self.symbols.roles[var] == Role::Source)
    }

    /// The variables that are arrays.
    pub fn arrays(&self) -> impl Iterator<Item = Var> {
        self.symbols.arrays.keys().copied()
    }

    /// Whether `var` is an array.
    #[inline]
    pub fn is_array(&self, var: Var) -> bool {
        self.symbols.arrays.contains_key(&var)
    }

    /// The length of `array`, if it is declared. It then starts with zeros, and is otherwise an input.
    pub fn declared_length(&self, array: Var) -> Option<u32> {
        self.symbols.arrays.get(&array).copied().flatten()
    }

    /// Makes an undeclared array of `var`, which must occur in no statement.
    pub fn make_array(&mut self, var: Var) {
        self.symbols_mut().arrays.entry(var).or_default();
    }

    /// The characters of a quoted text, without quotes or escapes, or the name of a callee.
    pub fn text(&self, text: TextId) -> &str {
        self.symbols.texts.get(text)
    }

    /// One more than the highest [`TargetId`], for sizing side tables.
    #[inline]
    pub fn target_count(&self) -> usize {
        self.symbols.targets.len()
    }

    /// The name of `target`.
    pub fn target_name(&self, target: TargetId) -> &str {
        self.symbols.targets.get(target)
    }

    /// Whether the name of `target` is from the source.
    pub fn is_written(&self, target: TargetId) -> bool {
        self.symbols.namings[target] != Naming::Made
    }

    /// Whether `target` stands alone on its line. It then stays even if nothing jumps to it.
    pub fn is_heading(&self, target: TargetId) -> bool {
        self.symbols.namings[target] == Naming::Heading
    }

    /// The name that was written on the line of the block at `pos`, such as `d1`.
    pub fn block_name(&self, pos: Pos) -> Option<&str> {
        let name = self.symbols.block_names.get(&self[pos].label).filter(|_| self.statement(pos).is_block());
        name.map(|&name| self.target_name(name))
    }

    /// A target that the program has never had, with a number from `number` up.
    pub fn fresh_target(&mut self, number: u32) -> TargetId {
        let symbols = self.symbols_mut();
        let others = (symbols.targets.len()..).map(|suffix| format!("L{number}_{suffix}"));
        let mut names = std::iter::once(format!("L{number}")).chain(others);
        let name = names.find(|name| symbols.targets.find(name).is_none());
        symbols.target(&name.expect("there are more numbers than names"))
    }
}
