//! `hoist`: evaluates an expression that is very busy before an `if` or `while` into a temporary,
//! at the earliest point where it is still very busy.
//!
//! ```text
//! if c > 0 then x := a + b else y := a + b fi    =>    t1 := a + b; if c > 0 then x := t1 else y := t1 fi
//! ```
//!
//! A *site* is such a point. It *covers* the evaluations below it in its own sequence, at any
//! depth, that no assignment to an operand can come before. A site is used if it covers two
//! evaluations, or one in a loop. Every run through it goes on to an evaluation that it covers, so
//! no run does more work than before.
//!
//! That leaves the rare `if` whose expression is very busy only thanks to an evaluation that no one
//! site can cover, which [`joins`] deals with.

mod joins;
mod sites;

use std::cmp::Reverse;
use std::fmt::Write;

use whilec_analysis::Expressions;
use whilec_frontend::{Edits, ExprId, IdVec, Node, Pos, Program, Statement, Temporaries, Var, id_type};

use self::sites::{EvaluationId, Site, Survey};
use crate::remarks::{labels, quote_expr};
use crate::{Remarks, quote};

id_type! {
    /// A site that is used.
    HoistId
}

struct Hoist {
    site: Site,
    /// The blocks of the evaluations that it replaces.
    replaced: Vec<Pos>,
    /// What the temporary is set to: the expression, less any parts that are hoisted themselves.
    value: ExprId,
}

/// What becomes of an evaluation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Stays,
    /// Replaced by a temporary. It is the one that moves to the site, with its parts.
    Moves(HoistId),
    /// A part of one that moves, and not itself replaced.
    MovesAlong(HoistId),
    /// Replaced by a temporary.
    Replaced(HoistId),
    /// A part of one that is replaced.
    Vanishes,
}

pub(crate) fn hoist_busy_expressions(program: &mut Program, remarks: &mut Remarks) -> bool {
    let hoisted = hoist_to_sites(program, remarks);
    joins::hoist_across_joins(program, remarks) || hoisted
}

fn hoist_to_sites(program: &mut Program, remarks: &mut Remarks) -> bool {
    let expressions = Expressions::repeated_or_in_loop_test(program).sparing_inputs(program);
    let survey = Survey::of(program, &expressions, remarks);
    let (mut hoists, fates) = choose(&survey);
    if hoists.is_empty() {
        return false;
    }
    let mut order = in_text_order(program, &hoists);
    let mut supply = Temporaries::new(program, "t", 1);
    let mut temporaries = IdVec::filled(None, hoists.len());
    for &id in &order {
        let temporary = supply.take(program);
        temporaries[id] = Some(temporary);
        remarks.edit(program, hoists[id].site.anchor, || explain(program, &hoists[id], temporary));
    }
    let temporaries = temporaries.iter().filter_map(|(_, &temporary)| temporary).collect();

    let mut rewriter = Rewriter {
        expressions: &expressions,
        temporaries,
        hoists: &mut hoists,
        fates: fates.iter().map(|(_, &fate)| fate),
    };
    for pos in program.positions() {
        if let Some(expr) = program.statement(pos).expr() {
            let rewritten = rewriter.expr(program, expr);
            program.set_expr(pos, rewritten);
        }
    }
    let temporaries = rewriter.temporaries;

    // A value that reads another temporary has lost more operators than that one's, so it follows.
    order.sort_by_key(|&id| program.operators(hoists[id].site.expr) - program.operators(hoists[id].value));
    let mut edits = Edits::default();
    for id in order {
        let Hoist { site, value, .. } = hoists[id];
        edits.insert_before(
            site.before,
            program.new_item(site.before, Statement::Assign(temporaries[id], value)),
        );
    }
    program.apply(edits)
}

/// Decides on wholes before their parts, since hoisting a whole leaves one evaluation of each part.
fn choose(survey: &Survey) -> (IdVec<HoistId, Hoist>, IdVec<EvaluationId, Fate>) {
    let evaluations = &survey.evaluations;
    let mut by_expr: Vec<_> =
        evaluations.iter().map(|(id, evaluation)| (Reverse(evaluation.expr), id)).collect();
    by_expr.sort_unstable();
    let mut sites = survey.sites.iter().peekable();

    let mut hoists = IdVec::<HoistId, Hoist>::default();
    let mut fates = IdVec::filled(Fate::Stays, evaluations.len());
    let (mut open, mut covered) = (Vec::<&Site>::new(), Vec::new());
    for same_expr in by_expr.chunk_by(|left, right| left.0 == right.0) {
        open.clear();
        for &(Reverse(expr), id) in same_expr {
            let evaluation = &evaluations[id];
            while let Some(site) =
                sites.next_if(|site| site.expr > expr || (site.expr == expr && site.before <= evaluation.pos))
            {
                while open.pop_if(|outer| outer.end <= site.before).is_some() {}
                if site.expr == expr && !open.last().is_some_and(|outer| outer.covers(site.version)) {
                    open.push(site);
                }
            }
            while open.pop_if(|site| site.end <= evaluation.pos).is_some() {}
            fates[id] = match evaluation.whole.map(|whole| fates[whole]) {
                None | Some(Fate::Stays) => Fate::Stays,
                Some(Fate::Moves(hoist) | Fate::MovesAlong(hoist)) => Fate::MovesAlong(hoist),
                Some(Fate::Replaced(_) | Fate::Vanishes) => Fate::Vanishes,
            };
            let site =
                open.last().filter(|site| site.covers(evaluation.version) && fates[id] != Fate::Vanishes);
            covered.extend(site.map(|&site| (site, id)));
        }
        covered.sort_by_key(|(site, _)| site.before);
        for group in covered.chunk_by(|left, right| left.0.before == right.0.before) {
            let (&site, first) = group[0];
            let loops = match fates[first] {
                Fate::MovesAlong(whole) => hoists[whole].site.loops,
                _ => evaluations[first].loops,
            };
            if group.len() >= 2 || loops > site.loops {
                let replaced = group.iter().map(|&(_, id)| evaluations[id].pos).collect();
                let hoist = hoists.push(Hoist { site, replaced, value: site.expr });
                group.iter().for_each(|&(_, id)| fates[id] = Fate::Replaced(hoist));
                fates[first] = Fate::Moves(hoist);
            }
        }
        covered.clear();
    }
    (hoists, fates)
}

/// Temporaries count by their first appearance, so that the order does not hang on their names.
fn in_text_order(program: &Program, hoists: &IdVec<HoistId, Hoist>) -> Vec<HoistId> {
    let mut ranks = IdVec::filled(0, program.var_count());
    program.vars().into_iter().zip(0u32..).for_each(|(var, rank)| ranks[var] = rank);
    let write_var = |out: &mut String, var: Var| match program.is_temporary(var) {
        true => write!(out, "u{:010}", ranks[var]).expect("a String takes any text"),
        false => out.push_str(program.name(var)),
    };
    let mut order: Vec<HoistId> = hoists.ids().collect();
    order.sort_by_cached_key(|&id| {
        (program.expr_text_with(hoists[id].site.expr, write_var), hoists[id].site.before)
    });
    order
}

fn explain(program: &Program, Hoist { site, replaced, .. }: &Hoist, temporary: Var) -> String {
    let mut blocks = replaced.clone();
    blocks.dedup();
    let gain = match replaced.len() {
        1 => format!("takes the evaluation at {} out of a loop", labels(program, &blocks)),
        count => format!("replaces {count} evaluations, at {}", labels(program, &blocks)),
    };
    let (text, name, before) =
        (quote_expr(program, site.expr), program.name(temporary), program[site.before].label);
    format!(
        "hoisted {text} into {name} before block {before}: it is very busy at {}, and this {gain}",
        quote(program, site.anchor)
    )
}

struct Rewriter<'a, Fates> {
    expressions: &'a Expressions,
    temporaries: IdVec<HoistId, Var>,
    hoists: &'a mut IdVec<HoistId, Hoist>,
    /// The fate of each evaluation to come, in the order in which the survey met them.
    fates: Fates,
}

impl<Fates: Iterator<Item = Fate>> Rewriter<'_, Fates> {
    fn expr(&mut self, program: &mut Program, expr: ExprId) -> ExprId {
        let fate = self.expressions.fact(expr).and_then(|_| self.fates.next());
        let value = program.map_operands(expr, |program, operand| self.expr(program, operand));
        let Some(Fate::Moves(hoist) | Fate::Replaced(hoist)) = fate else { return value };
        if fate == Some(Fate::Moves(hoist)) {
            self.hoists[hoist].value = value;
        }
        program.intern(Node::Var(self.temporaries[hoist]))
    }
}
