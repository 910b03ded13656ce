//! `sr`: strength reduction, after Allen, Cocke and Kennedy. The product of an induction variable and
//! an invariant is kept up to date by additions.
//!
//! ```text
//! i := 0; while i < 9 do print i * 4; i := i + 1 od
//!     =>    i := 0; u := i * 4; while u < 36 do print u; i := i + 1; u := u + 4 od
//! ```
//!
//! The sum equals the product even if both wrap. A test does not survive wrapping, so it is replaced
//! only if intervals rule that out. The counter is then faint, and left to `fve`.
//!
//! An addition is an operator, as a multiplication is, and it takes an assignment too. So `sr` can make a
//! trip longer. `lsr`, loop strength reduction, reduces only the products for which it [`pays`].

mod families;

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Interval, Ranges, Version, readable_among};
use whilec_frontend::{ArithOp, ExprId, Node, Pos, Program, Statement, Temporaries, Var};

use self::families::{Comparison, Family};
use super::shared::ssa_form_of_loops;
use crate::editor::{Editor, form};
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn reduce_strength(program: &mut Program, remarks: &mut Remarks) -> bool {
    reduce(program, remarks, false)
}

pub(crate) fn reduce_strength_where_it_pays(program: &mut Program, remarks: &mut Remarks) -> bool {
    reduce(program, remarks, true)
}

fn reduce(program: &mut Program, remarks: &mut Remarks, must_pay: bool) -> bool {
    let Some(ssa) = ssa_form_of_loops(program, remarks) else { return false };
    let families = with_inputs_at_hand(program, families::find(program, &ssa, remarks), remarks);
    if families.is_empty() {
        return false;
    }
    let ranges = families.iter().any(|family| family.sole_test.is_some()).then(|| Ranges::of(program, &ssa));
    let mut builder = Builder {
        supply: Temporaries::new(program, "u", 0),
        editor: Editor::new(program),
        products: HashMap::new(),
    };
    let mut replaced = BTreeMap::<Pos, HashMap<ExprId, ExprId>>::new();
    let indices = if must_pay { indices(program) } else { HashSet::new() };
    for family in &families {
        let replaces_test = family
            .sole_test
            .zip(ranges.as_ref())
            .is_some_and(|(test, ranges)| keeps_order(program, ranges, family, test));
        if must_pay && !pays(program, family, replaces_test, &indices) {
            let (pos, product) = family.products[0];
            remarks.near_miss(program, pos, || {
                let (text, counter) = (quote_expr(program, product), program.name(family.counter));
                format!(
                    "kept {text} in {}: no trip would get shorter, since the loop still needs {counter}",
                    quote(program, pos)
                )
            });
            continue;
        }
        let (header, factor) = (family.header, family.factor.expr);
        let (sum, value) = builder.before_loop(program, header, family.products[0].1);
        for increment in &family.induction.increments {
            let step = builder.product(program, header, increment.step, factor);
            let update = Statement::Assign(sum, program.intern(Node::Arith(increment.op, value, step)));
            builder.editor.insert(program, increment.pos.next(), increment.pos, update);
        }
        for &(pos, product) in &family.products {
            remarks.edit(program, pos, || {
                let (text, name, counter) = (quote_expr(program, product), program.name(sum), program.name(family.counter));
                format!("replaced {text} by {name} in {}: it is added to whenever {counter} is, in the loop at {}", quote(program, pos), program[header].label)
            });
            replaced.entry(pos).or_default().insert(product, value);
        }
        let Some(test) = family.sole_test else { continue };
        let counter = program.name(family.counter).to_owned();
        if replaces_test {
            remarks.edit(program, test.pos, || {
                format!(
                    "made {} test {} in place of {counter}: neither side can wrap",
                    quote(program, test.pos),
                    program.name(sum)
                )
            });
            let bound = builder.product(program, header, test.bound.expr, factor);
            let new = program
                .map_operands(test.expr, |_, side| if side == test.bound.expr { bound } else { value });
            replaced.entry(test.pos).or_default().insert(test.expr, new);
        } else {
            remarks.near_miss(program, test.pos, || {
                format!(
                    "kept {counter} in {}: the products may wrap, or be in another order",
                    quote(program, test.pos)
                )
            });
        }
    }
    for (pos, values) in replaced {
        let expr = program.statement(pos).expr().expect("a block with a product has an expression");
        let rewritten = program.replacing(expr, &mut |_, part| values.get(&part).copied());
        program.set_expr(pos, rewritten);
    }
    builder.editor.finish(program)
}

/// Whether a trip gets shorter, since the counter can go. In three-address code it is enough that the
/// product is the index of an array: its statement goes for each that is added.
fn pays(program: &Program, family: &Family, replaces_test: bool, indices: &HashSet<Var>) -> bool {
    let computes_index = |&(pos, product): &(Pos, ExprId)| match program.statement(pos) {
        Statement::Assign(var, value) => value == product && indices.contains(&var),
        _ => false,
    };
    family.other_uses == 0
        || replaces_test
        || (family.induction.increments.len() <= family.products.len()
            && family.products.iter().all(computes_index))
}

/// The variables that are the index of a load or a store of three-address code.
fn indices(program: &Program) -> HashSet<Var> {
    let mut indices = HashSet::new();
    if !form::computes_indices_apart(program) {
        return indices;
    }
    for (_, block) in program.statements() {
        let mut index = match (block, block.expr().map(|expr| program.node(expr))) {
            (_, Some(Node::Load(_, index))) | (Statement::Store(..), Some(Node::Pair(index, _))) => index,
            _ => continue,
        };
        if let Node::Index(inner, _) = program.node(index) {
            index = inner;
        }
        if let Node::Var(var) = program.node(index) {
            indices.insert(var);
        }
    }
    indices
}

/// The `families` whose operands can be read before the loop, with no need for a further input.
fn with_inputs_at_hand(program: &Program, mut families: Vec<Family>, remarks: &mut Remarks) -> Vec<Family> {
    let inputs = |header: Pos, operands: &mut dyn Iterator<Item = ExprId>| {
        let mut inputs = Vec::new();
        for expr in operands {
            program.each_var(expr, &mut |var| inputs.push((header, var)));
        }
        inputs.retain(|&(_, var)| program.is_global(var));
        inputs
    };
    let of_sum = |family: &Family| {
        let steps = family.induction.increments.iter().map(|increment| increment.step);
        inputs(family.header, &mut steps.chain([family.products[0].1]))
    };
    let of_test = |family: &Family| inputs(family.header, &mut family.sole_test.iter().map(|test| test.expr));
    let questions: Vec<(Pos, Var)> =
        families.iter().flat_map(|family| [of_sum(family), of_test(family)]).flatten().collect();
    let readable = readable_among(program, &questions);
    families.retain_mut(|family| {
        if !of_test(family).iter().all(|input| readable.contains(input)) {
            family.sole_test = None;
        }
        let lacking = of_sum(family).into_iter().find(|input| !readable.contains(input));
        if let (Some((_, input)), (pos, product)) = (lacking, family.products[0]) {
            remarks.near_miss(program, pos, || {
                format!(
                    "kept {} in {}: a run that makes no trip may lack the input {}",
                    quote_expr(program, product),
                    quote(program, pos),
                    program.name(input)
                )
            });
        }
        lacking.is_none()
    });
    families
}

/// Whether the two sides of `test` stand to each other as their multiples do.
fn keeps_order(program: &Program, ranges: &Ranges, family: &Family, test: Comparison) -> bool {
    let interval = |expr: ExprId, version: Option<Version>| match program.node(expr) {
        Node::Num(value) => Interval::exactly(value),
        _ => version.map_or(Interval::ALL, |version| ranges.of_version(version)),
    };
    let factor = interval(family.factor.expr, family.factor.version);
    let sides = [ranges.of_version(test.counter), interval(test.bound.expr, test.bound.version)];
    !factor.is_empty()
        && factor.meet(Interval::new(i64::MIN, 0)).is_empty()
        && sides.iter().all(|side| side.apply_unwrapped(ArithOp::Mul, factor).is_some())
}

/// Makes what goes before the loops.
struct Builder {
    supply: Temporaries,
    editor: Editor,
    products: HashMap<(Pos, ExprId), ExprId>,
}

impl Builder {
    /// A new temporary that gets `value` before the loop at `header`.
    fn before_loop(&mut self, program: &mut Program, header: Pos, value: ExprId) -> (Var, ExprId) {
        let temporary = self.supply.take(program);
        self.editor.add_to_preheader(header, program.new_item(header, Statement::Assign(temporary, value)));
        (temporary, program.intern(Node::Var(temporary)))
    }

    /// A literal or a variable with the product of two invariants.
    fn product(&mut self, program: &mut Program, header: Pos, first: ExprId, second: ExprId) -> ExprId {
        let product = match (program.node(first), program.node(second)) {
            (Node::Num(first), Node::Num(second)) => {
                return program.intern(Node::Num(first.wrapping_mul(second)));
            }
            (Node::Num(1), _) => return second,
            _ => program.intern(Node::Arith(ArithOp::Mul, first, second)),
        };
        if !self.products.contains_key(&(header, product)) {
            let (_, value) = self.before_loop(program, header, product);
            self.products.insert((header, product), value);
        }
        self.products[&(header, product)]
    }
}
