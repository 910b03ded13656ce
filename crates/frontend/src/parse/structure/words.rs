//! Decides, once a file has been read, which of its words are [built in](crate::parse::built_ins).

use super::Reader;
use crate::parse::builder::Builder;
use crate::parse::built_ins::{BuiltIn, Declares};

impl<'a> Reader<'a> {
    fn builders(&self) -> impl Iterator<Item = &Builder<'a>> {
        self.definitions.builders().chain([&self.phrases.builder.0])
    }

    /// The words that could be built in: the file has them, and neither declares, sets nor defines them.
    fn free_words(&self) -> Vec<(&'static str, BuiltIn)> {
        let plan = &self.phrases.builder.shared.plan;
        let mut words: Vec<_> = BuiltIn::all().collect();
        words.retain(|(word, built_in)| {
            plan.built_ins.contains(built_in) || self.builders().any(|builder| builder.mentions(word))
        });
        if !words.is_empty() {
            let declared = self.scopes.declared_names();
            words.retain(|&(word, built_in)| match built_in.is_function() {
                true => !self.definitions.defines(word),
                false => !declared.contains(word) && !self.builders().any(|builder| builder.sets(word)),
            });
        }
        words
    }

    fn declares(&self) -> Declares {
        let has_main = self.phrases.builder.shared.plan.main.is_some();
        let declared = self.scopes.declared_names();
        let is_known = |name: &str| declared.contains(name) || BuiltIn::named(name).is_some();
        if (has_main || self.definitions.declares_variables)
            && self.builders().flat_map(Builder::written_names).all(is_known)
        {
            Declares::AllVariables
        } else if self.scopes.has_declarations() {
            Declares::Something
        } else {
            Declares::Nothing
        }
    }

    pub(super) fn built_ins(&self) -> Vec<BuiltIn> {
        let words = self.free_words().into_iter().map(|(_, built_in)| built_in);
        words.filter(|built_in| built_in.applies(self.declares())).collect()
    }

    /// Points out the words that look built in, and have been read as names.
    pub(super) fn note_doubtful_words(&mut self) {
        for (word, built_in) in self.free_words() {
            let declares = self.declares();
            if !built_in.applies(declares) {
                self.findings.warn(built_in.doubt(word, self.source, self.cursor.tokens, declares));
            }
        }
    }
}
