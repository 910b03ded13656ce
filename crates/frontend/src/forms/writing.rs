//! What the writers of quadruples and of Nanjing's IR share.

use hashbrown::{HashMap, HashSet};

use crate::{Diagnostic, Program, Span, TargetId};

/// The names in a text that is being written. Labels belong to the whole text there, and not to one function.
pub(super) struct Namer {
    taken: HashSet<String>,
    /// The labels that earlier functions have.
    labels: HashSet<String>,
    /// Those of the function at hand.
    own_labels: HashMap<TargetId, String>,
    count: usize,
}

impl Namer {
    pub fn new(main: &Program) -> Namer {
        let names = main
            .bodies()
            .flat_map(|body| body.names().chain(body.symbols.targets.iter()).chain(body.procedure_name()));
        Namer {
            taken: names.map(String::from).collect(),
            labels: HashSet::new(),
            own_labels: HashMap::new(),
            count: 0,
        }
    }

    /// `stem` and a number, as a name that the text does not have.
    pub fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.count += 1;
            let name = format!("{stem}{}", self.count);
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    pub fn start_function(&mut self) {
        self.labels.extend(self.own_labels.drain().map(|(_, label)| label));
    }

    pub fn label(&mut self, body: &Program, target: TargetId) -> String {
        if !self.own_labels.contains_key(&target) {
            let name = body.target_name(target);
            // A row would take the name of a variable for that variable, and `main` for a function.
            let is_free = !name.eq_ignore_ascii_case("main")
                && !self.labels.contains(name)
                && body.find_var(name).is_none();
            let label = if is_free { name.into() } else { self.fresh("L") };
            self.own_labels.insert(target, label);
        }
        self.own_labels[&target].clone()
    }
}

/// The error for `what`, which stands at `span`, and which `form` has no way to say.
pub(super) fn unwritable(form: &str, what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("this cannot be written as {form}, which has no {what}")).at(span, "here")
}
