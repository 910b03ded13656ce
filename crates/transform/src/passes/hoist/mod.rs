//! `hoist`: evaluates an expression that is very busy before a test into a temporary, at the earliest
//! point where it is still very busy.
//!
//! ```text
//! if c > 0 then x := a + b else y := a + b fi    =>    t1 := a + b; if c > 0 then x := t1 else y := t1 fi
//! ```
//!
//! 1. [`analyse`] finds the tests at which an expression of both arms is very busy.
//! 2. [`place`] climbs from those, and from each evaluation, to the earliest such point: a *site*.
//! 3. [`replace`] sets a temporary at each site that pays, and reads it in the evaluations below.
//!
//! Every run through a site goes on to an evaluation that it replaces, so no run does more work than
//! before. That leaves the rare test for which one assignment is not enough: see [`regions`].

mod analyse;
mod explain;
mod place;
mod regions;
mod replace;

use whilec_frontend::Program;

use self::analyse::Analysis;
use crate::Remarks;

pub(crate) fn hoist_busy_expressions(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(analysis) = Analysis::of(program) else { return false };
    let placement = place::place(program, &analysis, remarks);
    let hoisted = replace::replace(program, &analysis, placement, remarks);

    let rest = Some(analysis).filter(|_| !hoisted).or_else(|| Analysis::of(program));
    rest.is_some_and(|rest| regions::hoist_into_regions(program, rest, remarks)) || hoisted
}
