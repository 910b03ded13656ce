//! Finds the products of induction variables that are worth reducing.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Increments, Induction, Ssa, Version, Walk};
use whilec_frontend::{ArithOp, ExprId, Node, Pos, Program, Var};

use crate::passes::shared::MAX_LOOPS_LEFT;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

/// Each increment gets an addition, so with more than this the program would grow for nothing.
const MAX_INCREMENTS_PER_PRODUCT: usize = 4;

/// A literal, or a variable with its version.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub expr: ExprId,
    pub version: Option<Version>,
}

/// A comparison of a variable with an operand.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub pos: Pos,
    pub expr: ExprId,
    pub counter: Version,
    pub bound: Operand,
}

/// The products of one induction variable with one invariant, in the outermost loop where they are that.
pub(super) struct Family {
    pub header: Pos,
    pub counter: Var,
    pub induction: Rc<Induction>,
    pub factor: Operand,
    /// Each block that has one, with how it is written there.
    pub products: Vec<(Pos, ExprId)>,
    /// How often the counter is used other than in its increments and these products.
    pub other_uses: u32,
    /// A comparison with an invariant, if the counter is used for nothing else.
    pub sole_test: Option<Comparison>,
}

pub(super) fn find(program: &Program, ssa: &Ssa, remarks: &mut Remarks) -> Vec<Family> {
    let mut finder = Finder {
        program,
        ssa,
        walk: ssa.walk(),
        increments: Increments::of(program, ssa),
        inductions: HashMap::new(),
        families: BTreeMap::new(),
        comparisons: HashMap::new(),
    };
    while let Some(pos) = finder.walk.step() {
        if let Some(expr) = program.statement(pos).expr().filter(|_| ssa.cfg.loop_depth(pos) > 0) {
            finder.scan(pos, expr);
        }
    }
    let mut families: Vec<Family> = std::mem::take(&mut finder.families).into_values().collect();
    let mut trip_ends = HashMap::new();
    families.retain_mut(|family| {
        let increments = family.induction.increments.len();
        // The budget comes first, since it bounds the work of the other check.
        let obstacle = if increments > MAX_INCREMENTS_PER_PRODUCT * family.products.len() {
            format!("its additions would be over the budget of {MAX_INCREMENTS_PER_PRODUCT} for each product")
        } else if !is_on_every_trip(ssa, family, &mut trip_ends) {
            "some trips would add more often than they multiply".into()
        } else {
            family.other_uses = finder.other_uses(family);
            family.sole_test = finder.sole_test(family);
            return true;
        };
        let (pos, product) = family.products[0];
        remarks.near_miss(program, pos, || {
            format!("kept {} in {}: {obstacle}", quote_expr(program, product), quote(program, pos))
        });
        false
    });
    families
}

/// Whether each loop with an increment evaluates a product on every trip. `trip_ends` keeps, for the header
/// of a loop, the last item that all its trips pass.
fn is_on_every_trip(ssa: &Ssa, family: &Family, trip_ends: &mut HashMap<Pos, Pos>) -> bool {
    let cfg = &ssa.cfg;
    let on_every_trip = |&(pos, _): &(Pos, ExprId)| {
        let header = cfg.loop_headers(pos).next()?;
        let end = *trip_ends.entry(header).or_insert_with(|| cfg.end_of_trip(header));
        cfg.dominates(pos, end).then_some(header)
    };
    let served: HashSet<Pos> = family.products.iter().filter_map(on_every_trip).collect();
    let increments = &family.induction.increments;
    increments.iter().all(|increment| {
        cfg.loop_headers(increment.pos).next().is_some_and(|header| served.contains(&header))
    })
}

struct Finder<'a> {
    program: &'a Program,
    ssa: &'a Ssa,
    walk: Walk<'a>,
    increments: Increments,
    inductions: HashMap<(Pos, Var), Option<Rc<Induction>>>,
    families: BTreeMap<(Pos, Var, ExprId), Family>,
    /// By the version of the variable that is compared.
    comparisons: HashMap<Version, Comparison>,
}

impl Finder<'_> {
    fn scan(&mut self, pos: Pos, expr: ExprId) {
        let node = self.program.node(expr);
        if let Node::Arith(ArithOp::Mul, a, b) | Node::Compare(_, a, b) = node {
            for (side, other) in [(a, b), (b, a)] {
                let (Node::Var(var), Some(operand)) = (self.program.node(side), self.operand(other)) else {
                    continue;
                };
                if node.is_test() {
                    let counter = self.walk.version(var);
                    self.comparisons.insert(counter, Comparison { pos, expr, counter, bound: operand });
                } else if self.add_product(pos, expr, var, operand) {
                    return;
                }
            }
        }
        node.operands().for_each(|operand| self.scan(pos, operand));
    }

    fn operand(&self, expr: ExprId) -> Option<Operand> {
        match self.program.node(expr) {
            Node::Num(_) => Some(Operand { expr, version: None }),
            Node::Var(var) => Some(Operand { expr, version: Some(self.walk.version(var)) }),
            _ => None,
        }
    }

    fn is_invariant(&self, operand: Operand, header: Pos) -> bool {
        !operand.version.is_some_and(|version| self.ssa.is_made_in_loop(version, header))
    }

    fn add_product(&mut self, pos: Pos, product: ExprId, counter: Var, factor: Operand) -> bool {
        let (ssa, mut outermost) = (self.ssa, None);
        for header in ssa.cfg.loop_headers(pos).take(MAX_LOOPS_LEFT) {
            let induction = self.inductions.entry((header, counter)).or_insert_with(|| {
                let found = self.increments.induction(ssa, header, ssa.phi_of(header, counter)?)?;
                (!found.increments.is_empty()).then(|| Rc::new(found))
            });
            match induction.clone().filter(|_| self.is_invariant(factor, header)) {
                Some(induction) => outermost = Some((header, induction)),
                None => break,
            }
        }
        let Some((header, induction)) = outermost else { return false };
        let new = || Family {
            header,
            counter,
            induction,
            factor,
            products: Vec::new(),
            other_uses: 0,
            sole_test: None,
        };
        self.families.entry((header, counter, factor.expr)).or_insert_with(new).products.push((pos, product));
        true
    }

    fn other_uses(&self, family: &Family) -> u32 {
        let Induction { versions, internal_uses, .. } = &*family.induction;
        let uses: u32 = versions.iter().map(|&version| self.ssa.use_count(version)).sum();
        uses.saturating_sub(internal_uses + family.products.len() as u32)
    }

    fn sole_test(&self, family: &Family) -> Option<Comparison> {
        let test = *family.induction.versions.iter().find_map(|version| self.comparisons.get(version))?;
        let is_inside = self.ssa.cfg.is_in_loop(test.pos, family.header);
        (family.other_uses <= 1 && is_inside && self.is_invariant(test.bound, family.header)).then_some(test)
    }
}
