//! Local scopes become renaming. A declared name keeps its spelling unless that would mix it up with
//! another variable, which is known only when all has been read.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::built_ins::BuiltIn;
use super::token::{Kind, Token};
use crate::names::normalized;

/// What a reading of a file knows from an earlier one. Places are offsets in the source.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Plan {
    /// The place of the procedure that is the program itself.
    pub main: Option<u32>,
    /// The new names, by the places of their declarations.
    pub renamed: HashMap<u32, String>,
    /// The lengths of the declared arrays, for the procedures.
    pub lengths: HashMap<String, u32>,
    /// The words that are no names in this file.
    pub built_ins: Vec<BuiltIn>,
}

struct Declaration {
    name: Token,
    /// The tokens that see it.
    scope: Range<usize>,
    /// The index of its procedure, if it is in one.
    procedure: Option<usize>,
    depth: usize,
}

pub(super) struct Scopes<'a> {
    source: &'a str,
    tokens: &'a [Token],
    /// The first token after the header of the program.
    pub start: usize,
    declarations: Vec<Declaration>,
    /// The indices of those whose scopes have not ended, innermost last, and their names with their depths.
    open: Vec<usize>,
    open_names: HashSet<(Cow<'a, str>, usize)>,
    /// The tokens of each procedure, after its head.
    pub procedures: Vec<Range<usize>>,
    words: OnceCell<HashSet<Cow<'a, str>>>,
    /// For each stem, how many names have been made from it.
    made: HashMap<String, usize>,
}

impl<'a> Scopes<'a> {
    pub fn new(source: &'a str, tokens: &'a [Token]) -> Self {
        let (declarations, open, open_names, procedures, words, made) = Default::default();
        Scopes { source, tokens, start: 0, declarations, open, open_names, procedures, words, made }
    }

    fn text(&self, name: Token) -> Cow<'a, str> {
        normalized(name.text(self.source))
    }

    /// Notes that `name` is seen from the token `from` until the part at `depth` ends. Says whether it
    /// is new in that part.
    pub fn declare(&mut self, name: Token, from: usize, depth: usize, is_in_procedure: bool) -> bool {
        let procedure = is_in_procedure.then(|| self.procedures.len() - 1);
        self.open.push(self.declarations.len());
        self.declarations.push(Declaration { name, scope: from..usize::MAX, procedure, depth });
        self.open_names.insert((self.text(name), depth))
    }

    /// Ends the scopes that are deeper than `depth`, before the token `at`.
    pub fn end(&mut self, depth: usize, at: usize) {
        while let Some(index) = self.open.pop_if(|index| self.declarations[*index].depth > depth) {
            let Declaration { name, depth, .. } = self.declarations[index];
            self.declarations[index].scope.end = at;
            self.open_names.remove(&(self.text(name), depth));
        }
    }

    /// `stem` and a number, as a name that the source lacks.
    pub fn fresh(&mut self, stem: &str) -> String {
        let words = self.words.get_or_init(|| self.tokens.iter().map(|&token| self.text(token)).collect());
        let count = self.made.entry_ref(stem).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}_{count}");
            if !words.contains(name.as_str()) {
                return name;
            }
        }
    }

    /// A new name for each declaration that shares its body with an earlier or a global one of its
    /// name, or with a use that no declaration covers.
    pub fn renamings(&mut self) -> HashMap<u32, String> {
        let uncovered = self.uncovered_uses();
        let is_global = |declaration: &&Declaration| declaration.depth == 0;
        let mut taken: HashSet<_> = self
            .declarations
            .iter()
            .filter(is_global)
            .map(|declaration| (self.text(declaration.name), None))
            .collect();
        let clashes = |declaration: &&Declaration| {
            let body = declaration.procedure.map_or(0..usize::MAX, |index| self.procedures[index].clone());
            let uses = uncovered.get(&self.text(declaration.name)).map_or(&[][..], Vec::as_slice);
            let has_use =
                uses.get(uses.partition_point(|&at| at < body.start)).is_some_and(|at| body.contains(at));
            declaration.depth > 0
                && (!taken.insert((self.text(declaration.name), declaration.procedure)) | has_use)
        };
        let names: Vec<Token> =
            self.declarations.iter().filter(clashes).map(|declaration| declaration.name).collect();
        names.into_iter().map(|name| (name.span.start, self.fresh(&self.text(name)))).collect()
    }

    /// For each declared name, the tokens where it stands outside the scopes of all its declarations.
    fn uncovered_uses(&self) -> HashMap<Cow<'a, str>, Vec<usize>> {
        let mut scopes = HashMap::<_, Vec<Range<usize>>>::new();
        for declaration in &self.declarations {
            scopes.entry(self.text(declaration.name)).or_default().push(declaration.scope.clone());
        }
        scopes.values_mut().for_each(|of_name| of_name.sort_by_key(|scope| std::cmp::Reverse(scope.start)));
        let declared: HashSet<u32> =
            self.declarations.iter().map(|declaration| declaration.name.span.start).collect();
        let mut uncovered = HashMap::<_, Vec<usize>>::new();
        for (at, &token) in
            self.tokens.iter().enumerate().skip(self.start).take_while(|_| !declared.is_empty())
        {
            let is_use = token.kind == Kind::Name && !declared.contains(&token.span.start);
            let Some(of_name) = is_use.then(|| scopes.get_mut(&self.text(token))).flatten() else { continue };
            while of_name.pop_if(|scope| scope.end <= at).is_some() {}
            if of_name.last().is_none_or(|scope| at < scope.start) {
                uncovered.entry(self.text(token)).or_default().push(at);
            }
        }
        uncovered
    }

    /// Whether anything is declared, if only a parameter or an array.
    pub fn has_declarations(&self) -> bool {
        !self.declarations.is_empty()
    }

    pub fn declared_names(&self) -> HashSet<Cow<'a, str>> {
        self.declarations.iter().map(|declaration| self.text(declaration.name)).collect()
    }
}
