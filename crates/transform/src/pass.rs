//! The pass table. A new pass is one file and one row here.

use whilec_frontend::Program;

use crate::{Remarks, passes};

/// A named transformation.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    name: &'static str,
    summary: &'static str,
    run: fn(&mut Program, &mut Remarks) -> bool,
    may_add_operators: bool,
}

/// The seven passes of the textbook, which `default` and a plain search use.
pub const PASSES: &[Pass] = ALL_PASSES.split_at(7).0;

/// The built-in passes. More may come.
pub const ALL_PASSES: &[Pass] = &[
    Pass::new(
        "cse",
        "common subexpression elimination: reuse available expressions",
        passes::eliminate_common_subexpressions,
    ),
    Pass::new("cp", "copy propagation: use y for x where x := y holds", passes::propagate_copies),
    Pass::new(
        "dce",
        "dead code elimination: delete assignments to dead variables, once",
        passes::eliminate_dead_code,
    ),
    Pass::new(
        "hoist",
        "code hoisting: evaluate very busy expressions early, and once",
        passes::hoist_busy_expressions,
    ),
    Pass::new(
        "fve",
        "faint variable elimination: delete assignments to faint variables",
        passes::eliminate_faint_variables,
    ),
    Pass::new(
        "const",
        "constant propagation: fold, and drop what a constant test rules out",
        passes::propagate_constants,
    ),
    Pass::new(
        "clean",
        "cleaning: drop skip, an if that has nothing left in it, and needless jumps",
        passes::clean,
    ),
    Pass::new("gvn", "global value numbering: reuse a value that is held already", passes::number_values),
    Pass::new(
        "algebra",
        "algebraic laws: simplify x * 1, x - x, (x + 1) + 2 and negated tests",
        passes::apply_laws,
    ),
    Pass::new("coalesce", "coalescing: give both sides of a copy one name", passes::coalesce_copies),
    Pass::new(
        "branch",
        "branch elimination: decide tests from intervals and earlier tests",
        passes::decide_branches,
    ),
    Pass::new("rotate", "loop rotation: move the test of a loop to its end", passes::rotate_loops),
    Pass::new("lcm", "lazy code motion: remove partial redundancy", passes::move_code_lazily),
    Pass::new("licm", "loop-invariant code motion: evaluate before the loop", passes::move_invariant_code)
        .speculating(),
    Pass::new(
        "sink",
        "partial dead code elimination: move assignments to where they are used",
        passes::sink_assignments,
    ),
    Pass::new("sr", "strength reduction: add in loops rather than multiply", passes::reduce_strength)
        .speculating(),
    Pass::new("inline", "inlining: replace a call by a copy of the procedure", passes::inline_calls),
    Pass::new("tail", "tail recursion elimination: make a loop of tail calls", passes::loop_tail_calls),
    Pass::new(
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
        Pass { name, summary, run, may_add_operators: false }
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

    /// Applies the pass once to each procedure and to the main program, and says whether the program has changed.
    pub fn run(&self, program: &mut Program, remarks: &mut Remarks) -> bool {
        self.run_on(program, remarks, |_| true)
    }

    /// The same, but only for the bodies that are `wanted`. It is asked of each in turn, the main program last.
    pub fn run_on(
        &self,
        program: &mut Program,
        remarks: &mut Remarks,
        mut wanted: impl FnMut(&Program) -> bool,
    ) -> bool {
        program.edit_bodies(|body| wanted(body) && (self.run)(body, remarks))
    }
}
