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
use whilec_analysis::internal::{Interval, Ranges, Ssa, Version, readable_among};
use whilec_frontend::{ArithOp, Edits, ExprId, Node, Pos, Program, Statement, Temporaries, Var};

use self::families::{Comparison, Family};
use crate::remarks::quote_expr;
use crate::tools::{Preheaders, may_loop, ssa_form};
use crate::{Remarks, quote};

pub(crate) fn reduce_strength(program: &mut Program, remarks: &mut Remarks) -> bool {
    reduce(program, remarks, false)
}

pub(crate) fn reduce_strength_where_it_pays(program: &mut Program, remarks: &mut Remarks) -> bool {
    reduce(program, remarks, true)
}

fn reduce(program: &mut Program, remarks: &mut Remarks, must_pay: bool) -> bool {
    let Some(ssa) = may_loop(program).then(|| ssa_form(program, remarks)).flatten() else { return false };
    let families = with_inputs_at_hand(program, &ssa, families::find(program, &ssa, remarks), remarks);
    let ranges = families.iter().any(|family| family.sole_test.is_some()).then(|| Ranges::of(program, &ssa));
    let mut builder = Builder {
        supply: Temporaries::new(program, "u", 0),
        preheaders: Preheaders::default(),
        products: HashMap::new(),
    };
    let (mut edits, mut replaced) = (Edits::default(), BTreeMap::<Pos, HashMap<ExprId, ExprId>>::new());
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
        let (head, factor) = (family.head, family.factor.expr);
        let (sum, value) = builder.before_loop(program, head, family.products[0].1);
        for increment in &family.induction.increments {
            let step = builder.product(program, head, increment.step, factor);
            let update = Statement::Assign(sum, program.intern(Node::Arith(increment.op, value, step)));
            edits.insert_before(increment.pos.next(), program.new_item(increment.pos, update));
        }
        for &(pos, product) in &family.products {
            remarks.edit(program, pos, || {
                let (text, name, counter) = (quote_expr(program, product), program.name(sum), program.name(family.counter));
                format!("replaced {text} by {name} in {}: it is added to whenever {counter} is, in the loop at {}", quote(program, pos), program[head].label)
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
            let bound = builder.product(program, head, test.bound.expr, factor);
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
    builder.preheaders.lay(program, &ssa, &mut edits);
    program.apply(edits)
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
    if !program.has_jumps() {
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
fn with_inputs_at_hand(
    program: &Program,
    ssa: &Ssa,
    mut families: Vec<Family>,
    remarks: &mut Remarks,
) -> Vec<Family> {
    let inputs = |head: Pos, operands: &mut dyn Iterator<Item = ExprId>| {
        let mut inputs = Vec::new();
        operands.for_each(|expr| {
            program.each_var(expr, &mut |var| inputs.extend(program.is_global(var).then_some((head, var))))
        });
        inputs
    };
    let of_sum = |family: &Family| {
        let steps = family.induction.increments.iter().map(|increment| increment.step);
        inputs(family.head, &mut steps.chain([family.products[0].1]))
    };
    let of_test = |family: &Family| inputs(family.head, &mut family.sole_test.iter().map(|test| test.expr));
    let questions: Vec<(Pos, Var)> =
        families.iter().flat_map(|family| [of_sum(family), of_test(family)]).flatten().collect();
    let readable = readable_among(program, &ssa.flow, &questions);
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
    preheaders: Preheaders,
    products: HashMap<(Pos, ExprId), ExprId>,
}

impl Builder {
    /// A new temporary that gets `value` before the loop at `head`.
    fn before_loop(&mut self, program: &mut Program, head: Pos, value: ExprId) -> (Var, ExprId) {
        let temporary = self.supply.take(program);
        self.preheaders.add(head, program.new_item(head, Statement::Assign(temporary, value)));
        (temporary, program.intern(Node::Var(temporary)))
    }

    /// A literal or a variable with the product of two invariants.
    fn product(&mut self, program: &mut Program, head: Pos, first: ExprId, second: ExprId) -> ExprId {
        let product = match (program.node(first), program.node(second)) {
            (Node::Num(first), Node::Num(second)) => {
                return program.intern(Node::Num(first.wrapping_mul(second)));
            }
            (Node::Num(1), _) => return second,
            _ => program.intern(Node::Arith(ArithOp::Mul, first, second)),
        };
        if !self.products.contains_key(&(head, product)) {
            let (_, value) = self.before_loop(program, head, product);
            self.products.insert((head, product), value);
        }
        self.products[&(head, product)]
    }
}
