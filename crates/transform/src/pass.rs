//! The pass table. A new pass is one file and one row here.

use whilec_frontend::Program;

use crate::{Remarks, passes};

/// A named transformation.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    name: &'static str,
    summary: &'static str,
    run: fn(&mut Program, &mut Remarks) -> bool,
}

/// The built-in passes.
pub const PASSES: &[Pass] = &[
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
];

/// What `default` stands for. `fve` comes early, so that the rest do not work on unused code.
pub const DEFAULT_PIPELINE: &str = "fix(const,fve,cse,cp,hoist,dce,clean)";

impl Pass {
    /// A pass. `run` edits one body, and says whether it has changed anything.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        run: fn(&mut Program, &mut Remarks) -> bool,
    ) -> Pass {
        Pass { name, summary, run }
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
        program.edit_bodies(|body| (self.run)(body, remarks))
    }
}
