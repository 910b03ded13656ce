//! The pass table. A new pass is one file and one row here.

use whilec_frontend::Program;

use crate::outside::Filter;
use crate::{Remarks, passes};

/// A named transformation.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    name: &'static str,
    summary: &'static str,
    pub(crate) run: fn(&mut Program, &mut Remarks) -> bool,
    pub(crate) scope: Scope,
    /// A built-in pass hangs on nothing but the body that it is given.
    pub(crate) is_built_in: bool,
    may_add_operators: bool,
    /// If there is one, it is given the whole program, and `run` is not used.
    pub(crate) filter: Option<&'static dyn Filter>,
}

/// What a pass is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Each procedure in turn, and then the main program.
    EachBody,
    /// Only a main program that has procedures. The pass may change all of them.
    WholeProgram,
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
        .on_whole_program(),
    Pass::built_in("tail", "tail recursion elimination: make a loop of tail calls", passes::loop_tail_calls),
    Pass::built_in(
        "lsr",
        "loop strength reduction: as sr, but only where no trip gets longer",
        passes::reduce_strength_where_it_pays,
    )
    .speculating(),
];

/// What `default` stands for. `fve` comes early, so that the rest do not work on unused code.
pub const DEFAULT_PIPELINE: &str = "fix(const,fve,cse,cp,hoist,dce,clean)";

/// What `full` stands for: the passes in an order that is tuned for few steps. It may improve between releases.
pub const FULL_PIPELINE: &str = concat!(
    // Tidy up, so that the sizes of callees are true, and then bring the code together.
    "branch,const,fix(cp,fve),hoist,sink,tail,rotate,clean,inline,",
    // Use what each caller knows.
    "branch,const,gvn,fix(cp,fve),coalesce,",
    // Work on the loops. One whose flag has just been decided can be rotated again.
    "lsr,rotate,clean,branch,algebra,lcm,fix(const,algebra,gvn,cp,fve),licm,",
    // Drop the copies that are left.
    "cse,fix(coalesce),dce,clean"
);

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

    const fn on_whole_program(self) -> Pass {
        Pass { scope: Scope::WholeProgram, ..self }
    }

    const fn speculating(self) -> Pass {
        Pass { may_add_operators: true, ..self }
    }

    /// Whether a run may evaluate more operators afterwards, as it does if a loop makes no trip.
    pub fn may_add_operators(&self) -> bool {
        self.may_add_operators
    }

    /// The name in a pipeline.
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
