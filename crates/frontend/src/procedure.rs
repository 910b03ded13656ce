//! Procedures. Each is a [`Program`] of its own, and the main program holds them all.
//!
//! A body has its own variables and expressions, so a pass on it costs no more than its size. The
//! same global is another [`Var`] in each body, under the same name.

use std::sync::Arc;

use hashbrown::HashSet;

use crate::symbols::Role;
use crate::{ExprId, Id, Label, Node, Program, Span, Type, Var};

/// The head of a procedure or a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Its name.
    pub name: String,
    /// Where that is written.
    pub span: Span,
    /// Whether it gives its one result by `return`. It then has no `res` parameters.
    pub is_function: bool,
    /// The `val` parameters.
    pub parameters: Vec<Var>,
    /// The `res` parameters.
    pub results: Vec<Var>,
    /// What a function of Bril returns.
    pub result_type: Option<Type>,
}

impl Signature {
    /// How many values a call gets back.
    pub fn result_count(&self) -> usize {
        if self.is_function { 1 } else { self.results.len() }
    }
}

/// What a call of a procedure may do, by itself or through further calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Its place among the [procedures](Program::procedures).
    pub index: usize,
    /// See [`Signature::is_function`].
    pub is_function: bool,
    /// The globals that it may read, as variables of the caller, but for those that a local hides.
    pub uses: Vec<Var>,
    /// The same for those that it may change.
    pub changes: Vec<Var>,
    /// Whether it surely returns, and does nothing but give its results.
    pub is_harmless: bool,
}

impl Program {
    /// The procedures of a main program, in text order.
    #[inline]
    pub fn procedures(&self) -> &[Program] {
        &self.procedures
    }

    /// The procedures, and then this program itself, unless that is only the call of Bril's `main`.
    pub fn bodies(&self) -> impl Iterator<Item = &Program> + Clone {
        self.procedures.iter().chain((!self.is_bril() || self.signature.is_some()).then_some(self))
    }

    /// `None` for the main program.
    #[inline]
    pub fn signature(&self) -> Option<&Signature> {
        self.signature.as_deref()
    }

    /// The name of this procedure. `None` for the main program.
    pub fn procedure_name(&self) -> Option<&str> {
        self.signature().map(|signature| signature.name.as_str())
    }

    /// Whether other bodies can see `var`. Any other variable of a procedure is a parameter, or starts
    /// each call at 0, or in Bril with no value.
    #[inline]
    pub fn is_global(&self, var: Var) -> bool {
        match self.symbols.roles[var] {
            Role::Source => true,
            Role::Local => self.signature.is_none(),
            Role::Temporary => false,
        }
    }

    /// The variable that `var` of `body` is in this main program, if it is a global.
    pub fn global(&self, body: &Program, var: Var) -> Option<Var> {
        body.is_global(var).then(|| self.symbols.names.find(body.name(var)))?
    }

    /// What `expr` does, if it is a call of something that is defined.
    #[inline]
    pub fn callee(&self, expr: ExprId) -> Option<&Summary> {
        let Node::Call(name, _) = self.node(expr) else { return None };
        self.summaries.get(name)?.as_ref()
    }

    /// What the procedure `name` of this main program does.
    pub fn summary(&self, name: &str) -> Option<&Summary> {
        self.summaries.get(self.symbols.texts.find(name)?)?.as_ref()
    }

    /// The arguments of a call, or the variables that take its results, from left to right.
    pub fn list(&self, mut rest: Option<ExprId>) -> Vec<ExprId> {
        let mut elements = Vec::new();
        while let Some(list) = rest {
            let (earlier, last) = if let Node::Pair(earlier, last) = self.node(list) {
                (Some(earlier), last)
            } else {
                (None, list)
            };
            elements.push(last);
            rest = earlier;
        }
        elements.reverse();
        elements
    }

    /// The inverse of [`Self::list`].
    pub fn intern_list(&mut self, elements: impl IntoIterator<Item = ExprId>) -> Option<ExprId> {
        elements.into_iter().reduce(|earlier, last| self.intern(Node::Pair(earlier, last)))
    }

    /// What this body calls, once for each call of something that is defined.
    pub fn callees(&self) -> impl Iterator<Item = &Summary> {
        self.statements().filter_map(|(_, statement)| self.callee(statement.expr()?))
    }

    /// Whether this main program is Bril with no `main`. Any of its functions may then be called.
    #[doc(hidden)]
    pub fn is_library(&self) -> bool {
        self.is_bril() && self.main_function().is_none()
    }

    /// The places of the procedures that this main program calls, directly or not. Bril with no `main`
    /// is a library, and any of its functions may be called.
    pub fn called_procedures(&self) -> HashSet<usize> {
        if self.is_library() {
            return (0..self.procedures.len()).collect();
        }
        let (mut called, mut pending) = (HashSet::new(), vec![self]);
        while let Some(body) = pending.pop() {
            let new = body.callees().filter(|callee| called.insert(callee.index));
            pending.extend(new.map(|callee| &self.procedures[callee.index]));
        }
        called
    }

    /// Whether this body and `other` are clones of one, and neither has been edited since. Their callees may have been.
    #[doc(hidden)]
    pub fn is_unedited_clone_of(&self, other: &Program) -> bool {
        Arc::ptr_eq(&self.exprs, &other.exprs)
            && Arc::ptr_eq(&self.symbols, &other.symbols)
            && self.signature.as_ref().map(Arc::as_ptr) == other.signature.as_ref().map(Arc::as_ptr)
            && self.live_out == other.live_out
            && self.statements().eq(other.statements())
    }

    /// Lets `edit` work on each body, and says whether it has changed any. What it is told of calls is
    /// brought up to date afterwards.
    pub fn edit_bodies(&mut self, mut edit: impl FnMut(&mut Program) -> bool) -> bool {
        let (mut changed, mut are_summaries_stale) = (false, false);
        for body in &mut self.procedures {
            if edit(body) {
                changed = true;
                are_summaries_stale = are_summaries_stale || body.has_outgrown_summaries();
            }
        }
        if changed {
            self.invalidate_analyses();
        }
        changed |= edit(self);
        if changed && (are_summaries_stale || self.procedures.iter().any(|body| body.summarized.is_none())) {
            self.summarize();
        }
        changed
    }

    /// Puts `body` in the place of a procedure, from within [`Self::edit_bodies`].
    pub fn set_procedure(&mut self, index: usize, mut body: Program) {
        body.summarized = None;
        self.procedures[index] = body;
        self.invalidate_analyses();
    }

    /// Adds `copies` of procedures, each by its index and a new name. A copy calls itself where the original does,
    /// and has labels of its own.
    #[doc(hidden)]
    pub fn copy_procedures(&mut self, copies: &[(usize, String)]) {
        let mut number = self.last_label_number();
        for (index, name) in copies {
            let mut copy = self.procedures[*index].clone();
            let signature = copy.signature().expect("a procedure has a head").clone();
            for pos in copy.positions() {
                if let Some(call) = copy.statement(pos).expr()
                    && copy.callee(call).is_some_and(|callee| callee.index == *index)
                {
                    let call = copy.call_of(name, copy.list(copy.node(call).operands().next()));
                    copy.set_expr(pos, call);
                }
            }
            number = number.saturating_add(1);
            copy.primes = Arc::default();
            for place in 0..copy.items.len() {
                copy.items[place].label = copy.primed(Label { number, primes: 0 });
            }
            copy.set_signature(Signature { name: name.clone(), ..signature });
            self.procedures.push(copy);
        }
        self.summarize();
    }

    /// The greatest number that a label of any body has or has had.
    pub(crate) fn last_label_number(&self) -> u32 {
        let numbers = |body: &Program| {
            body.items.iter().map(|item| item.label.number).chain(body.primes.keys().copied()).max()
        };
        self.bodies().filter_map(numbers).max().unwrap_or(0)
    }

    /// The names of this body's variables and callees, and its texts.
    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.symbols.names.iter().chain(self.symbols.texts.iter())
    }

    /// Gives this procedure another head. Its calls have to be made to fit.
    #[doc(hidden)]
    pub fn set_signature(&mut self, signature: Signature) {
        self.signature = Some(Arc::new(signature));
        self.invalidate_analyses();
    }

    /// A call of the procedure `name`.
    #[doc(hidden)]
    pub fn call_of(&mut self, name: &str, arguments: impl IntoIterator<Item = ExprId>) -> ExprId {
        let call = Node::Call(self.name_id(name), self.intern_list(arguments));
        self.intern(call)
    }

    /// Takes out the procedures that no run can come to, and gives them.
    pub fn take_uncalled_procedures(&mut self) -> Vec<Program> {
        if self.procedures.is_empty() {
            return Vec::new();
        }
        let (called, mut places) = (self.called_procedures(), 0..);
        let is_uncalled = |_: &mut Program| places.next().is_some_and(|place| !called.contains(&place));
        let uncalled: Vec<Program> = self.procedures.extract_if(.., is_uncalled).collect();
        if !uncalled.is_empty() {
            self.summarize();
        }
        uncalled
    }

    /// This main program without the procedure at `index`. Any call of that stays.
    #[doc(hidden)]
    pub fn without_procedure(&self, index: usize) -> Program {
        let mut rest = self.clone();
        rest.procedures.remove(index);
        rest.summarize();
        rest
    }

    /// This main program without the parameter at `place` of the procedure at `index`, and without its arguments.
    #[doc(hidden)]
    pub fn without_parameter(&self, index: usize, place: usize) -> Program {
        let (mut rest, name) = (self.clone(), self.procedures[index].procedure_name());
        if let Some(head) = &mut rest.procedures[index].signature {
            Arc::make_mut(head).parameters.remove(place);
        }
        rest.edit_bodies(|body| {
            for pos in body.positions() {
                if let Some(Node::Call(callee, list)) = body.statement(pos).expr().map(|expr| body.node(expr))
                    && Some(body.text(callee)) == name
                {
                    let mut arguments = body.list(list);
                    arguments.remove(place);
                    let call = Node::Call(callee, body.intern_list(arguments));
                    let call = body.intern(call);
                    body.set_expr(pos, call);
                }
            }
            true
        });
        rest
    }

    /// The variables of this procedure that occur now, and are neither globals nor parameters.
    pub(crate) fn locals(&self, signature: &Signature) -> Vec<Var> {
        let mut is_parameter = vec![false; self.var_count()];
        signature
            .parameters
            .iter()
            .chain(&signature.results)
            .for_each(|var| is_parameter[var.index()] = true);
        self.vars().into_iter().filter(|&var| !self.is_global(var) && !is_parameter[var.index()]).collect()
    }
}
