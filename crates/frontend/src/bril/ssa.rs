//! Bril's two ways to write SSA form, and the way out of both.
//!
//! `set x y` is the copy `x' := y` and `x = get` the copy `x := x'`, where `x'` is the *shadow* of x. No other name in
//! Bril has a prime. A `phi` leaves as a copy at the end of each predecessor, and one in its own place:
//!
//! ```text
//! .a: jmp .c;                    .a: x_1 = id p; jmp .c;
//! .b:                      =>    .b: x_1 = id q;
//! .c: x = phi p .a q .b;         .c: x = id x_1;
//! ```

use hashbrown::{HashMap, HashSet};

use crate::symbols::Role;
use crate::{
    Edits, ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, TargetId, Temporaries, Type, Var,
};

const PRIME: char = '\'';

impl Program {
    /// Whether this function has a `set`, a `get` or a `phi`.
    #[doc(hidden)]
    pub fn has_ssa_instructions(&self) -> bool {
        self.symbols.extensions.has_shadows || self.has_phi()
    }

    /// Whether this function has a `phi`.
    #[doc(hidden)]
    pub fn has_phi(&self) -> bool {
        self.symbols.extensions.has_phi
    }

    /// Whether `var` is one that `set` assigns and `get` reads.
    #[doc(hidden)]
    pub fn is_shadow(&self, var: Var) -> bool {
        self.symbols.extensions.has_shadows && self.name(var).ends_with(PRIME)
    }

    /// What `set` and `get` call `var`.
    #[doc(hidden)]
    pub fn name_without_prime(&self, var: Var) -> &str {
        self.name(var).trim_end_matches(PRIME)
    }

    /// The shadow of the variable `name`.
    #[doc(hidden)]
    pub fn shadow(&mut self, name: &str, of_type: Type) -> Var {
        self.symbols_mut().extensions.has_shadows = true;
        self.local(&format!("{name}{PRIME}"), of_type)
    }

    /// The local variable `name`. If it is new, it has this type.
    #[doc(hidden)]
    pub fn local(&mut self, name: &str, of_type: Type) -> Var {
        self.symbols.names.find(name).unwrap_or_else(|| {
            let var = self.symbols_mut().add_variable(name, Role::Local);
            self.set_type(var, of_type);
            var
        })
    }

    /// Replaces each `set`, `get` and `phi` of this function by copies, unless it speculates. Says whether it has.
    #[doc(hidden)]
    pub fn leave_ssa(&mut self) -> bool {
        if !self.has_ssa_instructions() || self.speculates() {
            return false;
        }
        let mut supply = Temporaries::new(self, "u", 0);
        self.replace_shadows(&mut supply);
        if self.has_phi() {
            self.replace_phis(&mut supply);
            self.start_undefined();
        }
        let extensions = &mut self.symbols_mut().extensions;
        (extensions.has_shadows, extensions.has_phi) = (false, false);
        self.renew_doubtful_uses();
        true
    }

    fn stand_in(&mut self, var: Var, supply: &mut Temporaries) -> Var {
        let name = self.name_without_prime(var).to_string();
        supply.take_like(self, &name, self.type_of(var))
    }

    fn replace_shadows(&mut self, supply: &mut Temporaries) {
        let mut renamed = IdVec::<Var, Var>::default();
        for var in (0..self.var_count()).map(Var::new) {
            renamed.push(if self.is_shadow(var) { self.stand_in(var, supply) } else { var });
        }
        for pos in self.positions() {
            if let Statement::Assign(var, value) = self.statement(pos) {
                let value = self.renaming(value, |used| renamed[used]);
                self.set_statement(pos, Statement::Assign(renamed[var], value));
            }
        }
    }

    fn replace_phis(&mut self, supply: &mut Temporaries) {
        let (flow, mut edits) = (Flow::of(self), Edits::default());
        let mut has_value: HashSet<Var> =
            self.statements().filter_map(|(_, block)| block.defined()).collect();
        has_value.extend(self.signature().iter().flat_map(|head| &head.parameters));
        let mut label_above = IdVec::<Pos, Option<(Pos, TargetId)>>::default();
        let mut latest = None;
        for (pos, statement) in self.statements() {
            if let Statement::Target(label) = statement {
                latest = Some((pos, label));
            }
            label_above.push(latest);
        }
        // A φ sees what the φs above it in its block have assigned.
        let mut holders_above = HashMap::<Var, Var>::new();
        for pos in self.positions() {
            let block = self.statement(pos);
            if !block.is_block() {
                holders_above.clear();
            }
            let (Statement::Assign(var, _), Some(Node::Phi(list))) =
                (block, block.expr().map(|expr| self.node(expr)))
            else {
                continue;
            };
            let undefined = self.intern(Node::Undefined(self.type_of(var)));
            let Some((join, _)) = label_above[pos] else {
                self.set_expr(pos, undefined);
                continue;
            };
            let holder = self.stand_in(var, supply);
            let mut predecessors = flow.predecessors(self, join);
            predecessors.dedup();
            for from in predecessors {
                let label = from.and_then(|from| label_above[from]).map(|(_, label)| label);
                let operand = label.and_then(|label| self.phi_operand(list, label));
                let value = match operand.filter(|operand| has_value.contains(operand)) {
                    Some(operand) => self.intern(Node::Var(*holders_above.get(&operand).unwrap_or(&operand))),
                    None => undefined,
                };
                edits.insert_before(
                    self.end_of_predecessor(from),
                    self.new_item(pos, Statement::Assign(holder, value)),
                );
            }
            let held = self.intern(Node::Var(holder));
            self.set_expr(pos, held);
            holders_above.insert(var, holder);
        }
        self.apply(edits);
    }

    /// The variable that a `phi` with this `list` takes behind `label`.
    #[doc(hidden)]
    pub fn phi_operand(&self, list: Option<ExprId>, label: TargetId) -> Option<Var> {
        self.list(list).into_iter().find_map(|incoming| match self.node(incoming) {
            Node::Incoming(from, value) if let (true, Node::Var(var)) = (from == label, self.node(value)) => {
                Some(var)
            }
            _ => None,
        })
    }

    /// Where code goes that is to run on every edge from the item `from`. `None` is the start of the run.
    #[doc(hidden)]
    pub fn end_of_predecessor(&self, from: Option<Pos>) -> Pos {
        match from {
            None => Pos::new(0),
            Some(jump) if self.is_implied_jump(jump) => Pos::new(jump.index() - 1),
            Some(jump) if self.statement(jump).target().is_some() => jump,
            Some(from) => from.next(),
        }
    }

    /// In a function with a `phi`, a variable that has no value yet is undefined, and so may be copied.
    fn start_undefined(&mut self) {
        let mut unassigned: Vec<Var> = self.uses_with_no_value().into_iter().map(|(_, var)| var).collect();
        unassigned.sort_unstable();
        unassigned.dedup();
        let (start, mut edits) = (Pos::new(0), Edits::default());
        for var in unassigned {
            let undefined = self.intern(Node::Undefined(self.type_of(var)));
            edits.insert_before(start, self.new_item(start, Statement::Assign(var, undefined)));
        }
        self.apply(edits);
    }
}
