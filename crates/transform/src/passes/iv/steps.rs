//! Strength reduction on values: an induction variable is stepped on where it used to be worked out.
//!
//! ```text
//! L: t := i * n; j := t + c; print m[j]; …    =>    u := i * n + c - n; L: u := u + n; j := u; print m[j]; …
//! ```
//!
//! A step is one operator, so the value has to take at least two that nothing else needs.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use whilec_analysis::internal::{Polynomial, Recurrences, Ssa, Version, Walk};
use whilec_frontend::{ExprId, Node, Pos, Program, Statement};

use crate::editor::{Code, Editor};
use crate::passes::invariants::{Permission, lacking, permissions};
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

/// An expression that is an induction variable.
struct Derived {
    pos: Pos,
    expr: ExprId,
    header: Pos,
    value: Polynomial,
    /// Its operators, with those of the `feeders`.
    operators: u32,
    /// The assignments that are there only for it.
    feeders: Vec<Pos>,
}

pub(super) fn let_values_step(program: &mut Program, ssa: &Ssa, remarks: &mut Remarks) -> bool {
    // A block in a cycle with two entries may run twice on one trip.
    if !ssa.cfg.is_reducible() {
        return false;
    }
    let recurrences = Recurrences::of(program, ssa);
    let (mut chosen, mut wishes, mut trip_ends) = (Vec::new(), Vec::new(), HashMap::new());
    for derived in derived_values(program, ssa, &recurrences) {
        let Derived { pos, header, ref value, .. } = derived;
        let is_counter_plus_constant = value.as_offset().is_some();
        if derived.operators < 2 || is_counter_plus_constant {
            continue;
        }
        let trip_end = *trip_ends.entry(header).or_insert_with(|| ssa.cfg.end_of_trip(header));
        if pos == header || !ssa.cfg.dominates(pos, trip_end) {
            explain_miss(program, &derived, "not every trip works it out in the loop's body", remarks);
            continue;
        }
        let step = recurrences.step(value, header).expect("it is an induction variable");
        let start = recurrences.start(value, header).and_then(|start| start.plus(-1, &step));
        let start = start.and_then(|start| Code::expression(program, ssa, &start));
        if let Some((start, step)) = start.zip(Code::expression(program, ssa, &step)) {
            wishes.push((header, vec![start, step]));
            chosen.push(derived);
        }
    }
    if chosen.is_empty() {
        return false;
    }

    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    let (mut holders, mut replaced) = (HashMap::new(), BTreeMap::<Pos, HashMap<ExprId, ExprId>>::new());
    for ((derived, (_, exprs)), permission) in chosen.iter().zip(&wishes).zip(permissions(program, &wishes)) {
        let &Derived { pos, header, .. } = derived;
        match permission {
            Permission::Always => {}
            Permission::IfEntered(test) => editor.guard_loop(header, test),
            Permission::Never(input) => {
                explain_miss(program, derived, &lacking(program, input), remarks);
                continue;
            }
        }
        // Of two blocks that are on every trip, the one that is found first runs first.
        let holder = *holders.entry((header, &derived.value)).or_insert_with(|| {
            let (var, step) = (code.save(program, exprs[0]), code.atom(program, exprs[1]));
            for block in code.take() {
                editor.add_to_preheader(header, program.new_item(pos, block));
            }
            let holder = program.intern(Node::Var(var));
            let update = Statement::Assign(var, Code::advanced(program, holder, step));
            editor.insert_before_each_visit(program, pos, update);
            holder
        });
        remarks.edit(program, pos, || {
            let [old, new, step] = [derived.expr, holder, exprs[1]].map(|expr| quote_expr(program, expr));
            let (block, label) = (quote(program, pos), program[header].label);
            format!("replaced {old} by {new} in {block}: each trip of the loop at {label} adds {step} to it")
        });
        replaced.entry(pos).or_default().insert(derived.expr, holder);
        derived.feeders.iter().for_each(|&feeder| editor.delete(feeder));
    }
    for (pos, holders) in replaced {
        let expr = program.statement(pos).expr().expect("the block has the value");
        let rewritten = program.replacing(expr, &mut |_, part| holders.get(&part).copied());
        program.set_expr(pos, rewritten);
    }
    editor.finish(program)
}

fn explain_miss(program: &Program, derived: &Derived, reason: &str, remarks: &mut Remarks) {
    remarks.near_miss(program, derived.pos, || {
        let (text, block) = (quote_expr(program, derived.expr), quote(program, derived.pos));
        format!("kept the induction variable {text} in {block}: {reason}")
    });
}

/// The largest such expressions, but for those that only feed another. A dominator's come first.
fn derived_values(program: &Program, ssa: &Ssa, recurrences: &Recurrences<'_>) -> Vec<Derived> {
    let mut finder =
        Finder { program, ssa, recurrences, walk: ssa.walk(), found: Vec::new(), assigned: HashMap::new() };
    while let Some(pos) = finder.walk.step() {
        if let Some((header, expr)) = ssa.cfg.loop_headers(pos).next().zip(program.statement(pos).expr()) {
            finder.scan(header, pos, expr);
        }
    }
    finder.found.into_iter().flatten().collect()
}

struct Finder<'a> {
    program: &'a Program,
    ssa: &'a Ssa,
    recurrences: &'a Recurrences<'a>,
    walk: Walk<'a>,
    /// One that has become part of another leaves a gap.
    found: Vec<Option<Derived>>,
    /// Which of those is the value of each version that has just one use.
    assigned: HashMap<Version, usize>,
}

impl Finder<'_> {
    fn scan(&mut self, header: Pos, pos: Pos, expr: ExprId) {
        let (program, node) = (self.program, self.program.node(expr));
        let is_sum_or_product = matches!(node, Node::Arith(..) | Node::Neg(_) | Node::Offset(..));
        let value =
            is_sum_or_product.then(|| self.recurrences.of_expr(program, &self.walk, pos, expr)).flatten();
        let Some(value) = value.filter(|value| self.recurrences.step(value, header).is_some()) else {
            return node.operands().for_each(|operand| self.scan(header, pos, operand));
        };
        let mut derived =
            Derived { pos, expr, header, value, operators: program.operators(expr), feeders: Vec::new() };
        program.each_var(expr, &mut |var| {
            let feeder = self.assigned.get(&self.walk.version(var));
            if let Some(mut feeder) =
                feeder.and_then(|&index| self.found[index].take_if(|found| found.header == header))
            {
                derived.operators += feeder.operators;
                feeder.feeders.push(feeder.pos);
                feeder.feeders.append(&mut derived.feeders);
                derived.feeders = feeder.feeders;
            }
        });
        if matches!(program.statement(pos), Statement::Assign(_, whole) if whole == expr)
            && let Some(made) = self.ssa.made_by(pos).next_back()
        {
            match self.ssa.use_count(made) {
                0 => return,
                1 => _ = self.assigned.insert(made, self.found.len()),
                _ => {}
            }
        }
        self.found.push(Some(derived));
    }
}
