//! One file for each pass. A pass analyses, collects its edits, and makes them in one sweep.

mod clean;
mod constants;
mod cp;
mod cse;
mod dce;
mod fve;
mod hoist;
mod unreachable;

pub(crate) use clean::clean;
pub(crate) use constants::propagate_constants;
pub(crate) use cp::propagate_copies;
pub(crate) use cse::eliminate_common_subexpressions;
pub(crate) use dce::eliminate_dead_code;
pub(crate) use fve::eliminate_faint_variables;
pub(crate) use hoist::hoist_busy_expressions;
