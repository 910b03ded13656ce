//! One file for each pass. A pass analyses, collects its edits, and makes them in one sweep.

mod algebra;
mod branch;
mod clean;
mod coalesce;
mod constants;
mod cp;
mod cse;
mod dce;
mod fve;
mod gvn;
mod hoist;
mod inline;
mod lcm;
mod licm;
mod rotate;
mod sink;
mod sr;
mod tail;

pub(crate) use algebra::apply_laws;
pub(crate) use branch::decide_branches;
pub(crate) use clean::clean;
pub(crate) use coalesce::coalesce_copies;
pub(crate) use constants::propagate_constants;
pub(crate) use cp::propagate_copies;
pub(crate) use cse::eliminate_common_subexpressions;
pub(crate) use dce::eliminate_dead_code;
pub(crate) use fve::eliminate_faint_variables;
pub(crate) use gvn::number_values;
pub(crate) use hoist::hoist_busy_expressions;
pub(crate) use inline::inline_calls;
pub(crate) use lcm::move_code_lazily;
pub(crate) use licm::move_invariant_code;
pub(crate) use rotate::rotate_loops;
pub(crate) use sink::sink_assignments;
pub(crate) use sr::{reduce_strength, reduce_strength_where_it_pays};
pub(crate) use tail::loop_tail_calls;
