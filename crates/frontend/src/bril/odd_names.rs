//! In JSON a name is any string. Each that Bril's text cannot spell gets a stand-in while whilec works,
//! and is put back when JSON is written.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::syntax::Function;
use super::text::is_name;
use crate::names::normalized;
use crate::{Diagnostic, Severity};

/// The text takes two spellings of an accent for one name, and JSON for two.
fn is_odd(name: &str) -> bool {
    !is_name(name) || normalized(name) != name
}

/// Replaces the odd names. Gives the original of each stand-in, and a note on the first.
pub(super) fn respell(functions: &mut [Function<'_>]) -> (HashMap<String, String>, Option<Diagnostic>) {
    let mut taken = HashSet::<Cow<'_, str>>::new();
    for function in &mut *functions {
        function.each_name(|name| _ = taken.insert(name.text.clone()));
    }
    let odd: HashSet<Cow<'_, str>> = taken.iter().filter(|name| is_odd(name)).cloned().collect();
    let (mut stand_ins, mut counts, mut note) = (HashMap::<String, String>::new(), HashMap::new(), None);
    for function in functions {
        function.each_name(|name| {
            if !odd.contains(&name.text) {
                return;
            }
            let stand_in = stand_ins.entry_ref(&*name.text).or_insert_with(|| {
                let stem = plain_spelling(&name.text);
                let (count, mut stand_in) = (counts.entry(stem.clone()).or_insert(1), stem.clone());
                while !taken.insert(stand_in.clone().into()) {
                    *count += 1;
                    stand_in = format!("{stem}.{count}");
                }
                stand_in
            });
            note.get_or_insert_with(|| {
                let message = format!("Bril's text cannot spell this name, so it goes by `{stand_in}` there");
                let help =
                    "the same holds for tables, remarks and other such names; JSON keeps them as they are";
                Diagnostic::new(Severity::Note, message).at(name.span, "here").with_help(help)
            });
            name.text = stand_in.clone().into();
        });
    }
    (stand_ins.into_iter().map(|(original, stand_in)| (stand_in, original)).collect(), note)
}

/// `a_b` for `a-b`, and `_0` for `0`.
fn plain_spelling(name: &str) -> String {
    let letters = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if is_name(&letters) { letters } else { format!("_{letters}") }
}

/// The inverse of [`respell`].
pub(super) fn restore(function: &mut Function<'_>, originals: &HashMap<String, String>) {
    function.each_name(|name| {
        if let Some(original) = originals.get(&*name.text) {
            name.text = original.clone().into();
        }
    });
}
