//! The pass table. A new pass is one file and one row here.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use whilec_frontend::Program;

use crate::outside::Filter;
use crate::{Remarks, passes};

/// A named transformation.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    name: &'static str,
    summary: &'static str,
    run: fn(&mut Program, &mut Remarks) -> bool,
    /// The number that it takes, if any.
    pub(crate) parameter: Option<&'static Parameter>,
    /// What it has been given for that. It is then part of the name.
    argument: Option<usize>,
    pub(crate) scope: Scope,
    /// A built-in pass hangs on nothing but the body that it is given.
    pub(crate) is_built_in: bool,
    may_add_operators: bool,
    /// If there is one, it is given the whole program, and `run` is not used.
    pub(crate) filter: Option<&'static dyn Filter>,
}

/// A number that a pass takes, as in `unroll(4)`.
#[derive(Debug)]
pub(crate) struct Parameter {
    /// What it is, for the start of a sentence.
    pub meaning: &'static str,
    pub values: RangeInclusive<usize>,
    /// Those that a search tries.
    tried: &'static [usize],
    run: fn(&mut Program, usize, &mut Remarks) -> bool,
}

/// What a pass is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Each procedure in turn, and then the main program.
    EachBody,
    /// Only a main program that has procedures. The pass may change all of them.
    WholeProgram,
    /// Only the main program, even if it has none.
    MainProgram,
}

/// The seven passes of the textbook, which `default` and a plain search use.
pub const PASSES: &[Pass] = ALL_PASSES.split_at(7).0;

/// The built-in passes. More may come.
pub const ALL_PASSES: &[Pass] = &[
    Pass::built_in(
        "cse",
        "common subexpression elimination: reuse available expressions",
        passes::eliminate_common_subexpressions,
    ),
    Pass::built_in("cp", "copy propagation: use y for x where x := y holds", passes::propagate_copies),
    Pass::built_in(
        "dce",
        "dead code elimination: delete assignments to dead variables, once",
        passes::eliminate_dead_code,
    ),
    Pass::built_in(
        "hoist",
        "code hoisting: evaluate very busy expressions early, and once",
        passes::hoist_busy_expressions,
    ),
    Pass::built_in(
        "fve",
        "faint variable elimination: delete assignments to faint variables",
        passes::eliminate_faint_variables,
    ),
    Pass::built_in(
        "const",
        "constant propagation: fold, and drop what a constant test rules out",
        passes::propagate_constants,
    ),
    Pass::built_in(
        "clean",
        "cleaning: drop skip, an if that has nothing left in it, and needless jumps",
        passes::clean,
    ),
    Pass::built_in(
        "gvn",
        "global value numbering: reuse a value that is held already",
        passes::number_values,
    ),
    Pass::built_in(
        "algebra",
        "algebraic laws: simplify x * 1, x - x, (x + 1) + 2 and negated tests",
        passes::apply_laws,
    ),
    Pass::built_in("coalesce", "coalescing: give both sides of a copy one name", passes::coalesce_copies),
    Pass::built_in(
        "branch",
        "branch elimination: decide tests from intervals and earlier tests",
        passes::decide_branches,
    ),
    Pass::built_in("rotate", "loop rotation: move the test of a loop to its end", passes::rotate_loops),
    Pass::built_in("lcm", "lazy code motion: remove partial redundancy", passes::move_code_lazily),
    Pass::built_in(
        "licm",
        "loop-invariant code motion: evaluate before the loop",
        passes::move_invariant_code,
    )
    .speculating(),
    Pass::built_in(
        "sink",
        "partial dead code elimination: move assignments to where they are used",
        passes::sink_assignments,
    ),
    Pass::built_in("sr", "strength reduction: add in loops rather than multiply", passes::reduce_strength)
        .speculating(),
    Pass::built_in("inline", "inlining: replace a call by a copy of the procedure", passes::inline_calls)
        .on(Scope::WholeProgram)
        .taking(&Parameter {
            meaning: "the size of the largest callee",
            values: 0..=1000,
            tried: &[8, 30, 100],
            run: passes::inline_calls_up_to,
        }),
    Pass::built_in("tail", "tail recursion elimination: make a loop of tail calls", passes::loop_tail_calls),
    Pass::built_in(
        "lsr",
        "loop strength reduction: as sr, but only where no trip gets longer",
        passes::reduce_strength_where_it_pays,
    )
    .speculating(),
    Pass::built_in(
        "unroll",
        "loop unrolling: make several trips in one, with fewer tests",
        passes::unroll_loops,
    )
    .speculating()
    .taking(&Parameter {
        meaning: "the number of copies",
        values: 1..=64,
        tried: &[1, 2, 8],
        run: passes::unroll_loops_by,
    }),
    Pass::built_in(
        "unswitch",
        "loop unswitching: test an invariant once, and have a loop for each outcome",
        passes::unswitch_loops,
    )
    .speculating(),
    Pass::built_in(
        "iv",
        "induction variables: let values step, and drop counters and loops with no use",
        passes::simplify_induction_variables,
    )
    .speculating(),
    Pass::built_in(
        "vrp",
        "value range propagation: fold what intervals and earlier tests decide",
        passes::propagate_ranges,
    ),
    Pass::built_in(
        "dse",
        "dead store elimination: delete stores that no load sees, and reuse loads",
        passes::eliminate_stores_and_loads,
    )
    .on(Scope::MainProgram),
    Pass::built_in("promote", "scalar promotion: keep cells of memory in variables", passes::promote_cells)
        .on(Scope::MainProgram)
        .speculating(),
    Pass::built_in(
        "accumulate",
        "accumulator introduction: make a loop of recursion like n * f(n - 1)",
        passes::accumulate_results,
    )
    .speculating(),
    Pass::built_in(
        "specialize",
        "specialization: fit procedures to constant arguments, and drop unused parameters",
        passes::specialize_procedures,
    )
    .on(Scope::WholeProgram)
    .speculating(),
];

/// `name`, kept for good. Each is kept once, and parameters have few values.
fn lasting(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

impl Pass {
    /// A pass. `run` edits one body, and says whether it has changed anything.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        run: fn(&mut Program, &mut Remarks) -> bool,
    ) -> Pass {
        Pass {
            name,
            summary,
            run,
            parameter: None,
            argument: None,
            scope: Scope::EachBody,
            is_built_in: false,
            may_add_operators: false,
            filter: None,
        }
    }

    /// A pass that `filter` carries out.
    #[doc(hidden)]
    pub fn outside(name: &'static str, filter: &'static dyn Filter) -> Pass {
        Pass { filter: Some(filter), ..Pass::new(name, filter.command(), |_, _| false) }
    }

    /// The command of an outside pass.
    #[doc(hidden)]
    pub fn command(&self) -> Option<&'static str> {
        self.filter.map(Filter::command)
    }

    const fn built_in(
        name: &'static str,
        summary: &'static str,
        run: fn(&mut Program, &mut Remarks) -> bool,
    ) -> Pass {
        Pass { is_built_in: true, ..Pass::new(name, summary, run) }
    }

    const fn on(self, scope: Scope) -> Pass {
        Pass { scope, ..self }
    }

    const fn taking(self, parameter: &'static Parameter) -> Pass {
        Pass { parameter: Some(parameter), ..self }
    }

    /// The same pass with this `argument` for its parameter. `None` if it does not take that.
    pub(crate) fn with(self, argument: usize) -> Option<Pass> {
        self.parameter.filter(|parameter| self.argument.is_none() && parameter.values.contains(&argument))?;
        Some(Pass { name: lasting(format!("{}({argument})", self.name)), argument: Some(argument), ..self })
    }

    /// What its parameter is, if it has one.
    #[doc(hidden)]
    pub fn parameter_meaning(&self) -> Option<&'static str> {
        self.parameter.map(|parameter| parameter.meaning)
    }

    /// The values that its parameter may have, if it has one.
    #[doc(hidden)]
    pub fn parameter_values(&self) -> Option<RangeInclusive<usize>> {
        self.parameter.map(|parameter| parameter.values.clone())
    }

    /// This pass with each value that a search tries for its parameter.
    #[doc(hidden)]
    pub fn variants(self) -> impl Iterator<Item = Pass> {
        self.parameter
            .into_iter()
            .flat_map(|parameter| parameter.tried)
            .filter_map(move |&value| self.with(value))
    }

    /// Edits what the [`Scope`] says.
    pub(crate) fn edit(&self, program: &mut Program, remarks: &mut Remarks) -> bool {
        match self.parameter.zip(self.argument) {
            Some((parameter, argument)) => (parameter.run)(program, argument, remarks),
            None => (self.run)(program, remarks),
        }
    }

    const fn speculating(self) -> Pass {
        Pass { may_add_operators: true, ..self }
    }

    /// Whether a run may evaluate more operators afterwards, as it does if a loop makes no trip.
    pub fn may_add_operators(&self) -> bool {
        self.may_add_operators
    }

    /// The name in a pipeline, with its number if it has one: `unroll(4)`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the pass does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Whether it is one of [`ALL_PASSES`], and not only named like one.
    #[doc(hidden)]
    pub fn is_built_in(&self) -> bool {
        self.is_built_in
    }
}
