//! `gvn`: replaces an operation by a variable that holds its value already.
//!
//! ```text
//! x := a + b; c := a; y := b + c; m[i] := y; print m[i]    =>    x := a + b; c := a; y := x; m[i] := y; print x
//! ```
//!
//! [`Numbering`] says which values are equal. A walk down the dominator tree keeps the variables that
//! hold each number.

use smallvec::SmallVec;
use whilec_analysis::analyses::Copies;
use whilec_analysis::internal::{Def, Number, Numbering, Scoped, Ssa, Version, Walk};
use whilec_frontend::{Edits, ExprId, Id, Node, Pos, Program, Statement, Temporaries, Var};

use crate::passes::shared::ssa_form;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

/// How many of the latest holders of a number are looked at.
const MAX_HOLDERS: usize = 8;

pub(crate) fn number_values(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form(program, remarks) else { return false };
    let mut reuser = Reuser {
        ssa: &ssa,
        walk: ssa.walk(),
        numbering: Numbering::of(program, &ssa),
        holders: Vec::with_capacity(ssa.len()),
        latest: Scoped::with_capacity(2 * ssa.len()),
        supply: Temporaries::new(program, "u", 0),
        remarks,
    };
    let (mut edits, mut changed) = (Edits::default(), false);
    while let Some(pos) = reuser.walk.step() {
        reuser.latest.enter(reuser.walk.depth());
        // Of equal φs, one that goes into another has to stay anyway.
        for phi in ssa.phis(pos).filter(|&phi| ssa.feeds_phi(phi)) {
            reuser.hold(phi);
        }
        for phi in ssa.phis(pos).filter(|&phi| !ssa.feeds_phi(phi)) {
            reuser.hold(phi);
        }
        changed |= reuser.block(program, pos, &mut edits);
    }
    explain_budgets(program, &reuser.numbering, reuser.remarks);
    for (holder, _) in reuser.holders {
        if let Holder::Store(pos, Some(temporary)) = holder {
            save_stored_value(program, pos, temporary, &mut edits);
        }
    }
    program.apply(edits) || changed
}

fn explain_budgets(program: &Program, numbering: &Numbering, remarks: &mut Remarks) {
    if numbering.has_given_up_on_loops {
        remarks.near_miss(program, Pos::new(0), || {
            "took the variables of loops to differ: the search for equal ones used up its budget of rounds".into()
        });
    }
    for &pos in &numbering.distant_loads {
        remarks.near_miss(program, pos, || {
            format!(
                "looked no further for what {} loads: more stores come before it than the budget allows",
                quote(program, pos)
            )
        });
    }
}

/// Whether `holder` may stand for `phi`, with no copy by which `cp` would change that back.
fn may_replace(program: &Program, ssa: &Ssa, holder: Version, phi: Version) -> bool {
    let is_no_copy = |&(_, operand): &(_, Version)| match ssa.def(operand) {
        Def::Phi(_) => false,
        Def::Assigned(pos) => Copies::made_by(program, program.statement(pos)).is_none(),
        _ => true,
    };
    let is_older = |(first, second)| first != second && ssa.cfg.dominates(first, second);
    ssa.place(holder).zip(ssa.place(phi)).is_none_or(is_older) || ssa.operands(holder).iter().any(is_no_copy)
}

/// Where a value can be had.
#[derive(Clone, Copy)]
enum Holder {
    /// In a variable, as long as it has this version.
    Variable(Version),
    /// At a store of an operation, which gets a temporary once that is wanted.
    Store(Pos, Option<Var>),
}

struct Reuser<'a> {
    ssa: &'a Ssa,
    walk: Walk<'a>,
    numbering: Numbering,
    /// Each holder, with the index of the one before it for the same number.
    holders: Vec<(Holder, Option<usize>)>,
    latest: Scoped<Number, usize>,
    supply: Temporaries,
    remarks: &'a mut Remarks,
}

impl Reuser<'_> {
    fn block(&mut self, program: &mut Program, pos: Pos, edits: &mut Edits) -> bool {
        let block = program.statement(pos);
        let made = self.ssa.made_by(pos).next_back();
        let Some(expr) = block.expr() else { return false };
        if let (Statement::Assign(x, _), Some(made)) = (block, made)
            && self.numbering.of_version(made) == self.numbering.of_version(self.walk.version(x))
            && (!self.ssa.has_sole_definition(x) || program.node(expr) == Node::Var(x))
        {
            self.remarks.edit(program, pos, || {
                format!("removed {}: {} has that value already", quote(program, pos), program.name(x))
            });
            edits.delete(pos);
            self.walk.pass();
            self.hold(made);
            return true;
        }

        let rewritten = program.replacing(expr, &mut |program, part| self.replacement(program, pos, part));
        let stored = match (block, program.node(expr)) {
            (Statement::Store(..), Node::Pair(_, value)) => Some(value),
            _ => None,
        };
        match stored.map(|value| (value, program.node(value))) {
            Some((_, Node::Var(var))) => self.hold(self.walk.version(var)),
            Some((value, node)) if node.is_operation() && !program.may_fail(value) => {
                let number = self.numbering.number(program, &self.walk, pos, value);
                self.add(number, Holder::Store(pos, None));
            }
            _ => {}
        }
        program.set_expr(pos, rewritten);
        self.walk.pass();
        if let (Some(made), Some(_)) = (made, block.defined()) {
            self.hold(made);
        }
        rewritten != expr
    }

    fn hold(&mut self, version: Version) {
        self.add(self.numbering.of_version(version), Holder::Variable(version));
    }

    fn add(&mut self, number: Number, holder: Holder) {
        let previous = self.latest.get(number);
        let lasts = |index: usize| matches!(self.holders[index].0, Holder::Variable(held) if self.ssa.has_sole_definition(self.ssa.var(held)));
        if !previous.is_some_and(lasts) {
            self.latest.set(number, self.holders.len());
            self.holders.push((holder, previous));
        }
    }

    /// The indices of the latest holders of `number`, oldest first.
    fn holders_of(&self, number: Number) -> SmallVec<[usize; MAX_HOLDERS]> {
        let (mut indices, mut next) = (SmallVec::new(), self.latest.get(number));
        while let Some(index) = next
            && indices.len() < MAX_HOLDERS
        {
            indices.push(index);
            next = self.holders[index].1;
        }
        indices.reverse();
        indices
    }

    /// What is to stand for `part` of the block at `pos`, unless its operands are to be looked at.
    fn replacement(&mut self, program: &mut Program, pos: Pos, part: ExprId) -> Option<ExprId> {
        let node = program.node(part);
        let is_phi = |var| self.ssa.is_phi(self.walk.version(var));
        match node {
            Node::Checked(_) => return Some(part),
            // Copies are left to `cp`.
            Node::Var(var) if is_phi(var) => {}
            _ if node.is_operation() => {}
            _ => return None,
        }
        let number = self.numbering.number(program, &self.walk, pos, part);
        let (value, reason) = self
            .held(program, number, node)
            .or_else(|| {
                let value = self.numbering.constant(number).filter(|_| matches!(node, Node::Load(..)))?;
                Some((program.literal(program.value_type(part), value)?, None))
            })
            .or_else(|| {
                self.explain_miss(program, pos, part, number);
                None
            })?;
        if value != part {
            self.remarks.edit(program, pos, || {
                let (old, new) = (quote_expr(program, part), quote_expr(program, value));
                let reason = match reason {
                    Some(from) => format!("it has the same value, from {}", program[from].label),
                    None => "it has the same value".into(),
                };
                format!("replaced {old} by {new} in {}: {reason}", quote(program, pos))
            });
        }
        Some(value)
    }

    /// The oldest variable that still has `number`, and where it got that.
    fn held(&mut self, program: &mut Program, number: Number, wanted: Node) -> Option<(ExprId, Option<Pos>)> {
        let holders = self.holders_of(number);
        let suits = |holder| match wanted {
            Node::Var(var) => {
                holder == self.walk.version(var)
                    || may_replace(program, self.ssa, holder, self.walk.version(var))
            }
            _ => true,
        };
        let current = holders.iter().find_map(|&index| match self.holders[index].0 {
            Holder::Variable(version) if self.walk.is_current(version) && suits(version) => Some(version),
            _ => None,
        });
        let (var, from) = match current {
            Some(version) => (self.ssa.var(version), self.ssa.place(version)),
            None => holders.iter().find_map(|&index| match &mut self.holders[index].0 {
                Holder::Store(store, temporary) if matches!(wanted, Node::Load(..)) => {
                    Some((*temporary.get_or_insert_with(|| self.supply.take(program)), Some(*store)))
                }
                _ => None,
            })?,
        };
        Some((program.intern(Node::Var(var)), from))
    }

    fn explain_miss(&mut self, program: &Program, pos: Pos, part: ExprId, number: Number) {
        if self.remarks.is_on()
            && program.node(part).is_operation()
            && let Some(Holder::Variable(lost)) =
                self.holders_of(number).last().map(|&index| self.holders[index].0)
        {
            let older = self.holders_of(number).first().and_then(|&index| self.holders[index].1);
            self.remarks.near_miss(program, pos, || {
                let (text, name) = (quote_expr(program, part), program.name(self.ssa.var(lost)));
                let budget = match older {
                    Some(_) => format!("; the budget of {MAX_HOLDERS} such variables is used up"),
                    None => String::new(),
                };
                format!(
                    "still evaluates {text} in {}: {name} had that value, but may have changed since{budget}",
                    quote(program, pos)
                )
            });
        }
    }
}

/// `a[i] := e` becomes `u := e; a[i] := u`.
fn save_stored_value(program: &mut Program, pos: Pos, temporary: Var, edits: &mut Edits) {
    let Some(Node::Pair(index, value)) = program.statement(pos).expr().map(|pair| program.node(pair)) else {
        unreachable!("a store has an index and a value")
    };
    edits.insert_before(pos, program.new_item(pos, Statement::Assign(temporary, value)));
    let saved = program.intern(Node::Var(temporary));
    let pair = program.intern(Node::Pair(index, saved));
    program.set_expr(pos, pair);
}
