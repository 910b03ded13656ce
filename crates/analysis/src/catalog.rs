//! The analyses by name. A new analysis is one file and one row here.

use whilec_frontend::Program;

use crate::analyses::*;
use crate::{Analysis, BitVector, Direction, Expressions, Options, Table, TableError, tabulate};

/// An analysis that can be asked for by name, with its description.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name on the command line.
    pub name: &'static str,
    /// The name in the textbook.
    pub title: &'static str,
    /// Which way its facts flow.
    pub direction: Direction,
    /// What its states are.
    pub lattice: &'static str,
    /// How paths are joined.
    pub join: &'static str,
    /// What holds where the flow starts.
    pub boundary: &'static str,
    /// Its transfer functions, one clause to a line.
    pub transfer: &'static [&'static str],
    solve: fn(&Program, &Options) -> Result<Table, TableError>,
}

impl Entry {
    /// The entry called `name`.
    pub fn find(name: &str) -> Option<&'static Entry> {
        CATALOG.iter().find(|entry| entry.name == name)
    }

    /// The table of this analysis for `program`.
    pub fn tabulate(&self, program: &Program, options: &Options) -> Result<Table, TableError> {
        (self.solve)(program, options)
    }
}

const UNION: &str = "∪ (may)";
const INTERSECTION: &str = "∩ (must)";

/// Every analysis of the course.
pub const CATALOG: &[Entry] = &[
    Entry {
        name: "rd",
        title: "reaching definitions",
        direction: BitVector::<ReachingDefinitions>::DIRECTION,
        lattice: "sets of (variable, label), where (x,?) is the value that x starts with",
        join: UNION,
        boundary: "(x,?) for every variable x",
        transfer: &[
            "exit(l) = (entry(l) \\ kill(l)) ∪ gen(l)",
            "kill([x := a]^l) = (x,?) and every (x,l')",
            "gen([x := a]^l) = {(x,l)}",
        ],
        solve: |program, options| {
            let new = if options.start_empty {
                ReachingDefinitions::starting_empty
            } else {
                ReachingDefinitions::new
            };
            tabulate(&BitVector::new(new(program)), program, options)
        },
    },
    Entry {
        name: "ae",
        title: "available expressions",
        direction: BitVector::<AvailableExpressions>::DIRECTION,
        lattice: "sets of non-trivial arithmetic expressions",
        join: INTERSECTION,
        boundary: "∅",
        transfer: &[
            "exit(l) = (entry(l) \\ kill(l)) ∪ gen(l)",
            "kill(x := a) = the expressions that contain x",
            "gen(l) = the expressions that l evaluates, less kill(l)",
        ],
        solve: |program, options| {
            tabulate(
                &BitVector::new(AvailableExpressions::new(program, &Expressions::all(program))),
                program,
                options,
            )
        },
    },
    Entry {
        name: "dual-ae",
        title: "expressions that may not be available",
        direction: BitVector::<UnavailableExpressions>::DIRECTION,
        lattice: "sets of non-trivial arithmetic expressions",
        join: UNION,
        boundary: "every expression",
        transfer: &[
            "exit(l) = (entry(l) \\ kill(l)) ∪ gen(l)",
            "kill(l) = gen(l) of ae",
            "gen(l) = kill(l) of ae",
        ],
        solve: |program, options| {
            tabulate(
                &BitVector::new(UnavailableExpressions::new(program, &Expressions::all(program))),
                program,
                options,
            )
        },
    },
    Entry {
        name: "lv",
        title: "live variables",
        direction: BitVector::<LiveVariables>::DIRECTION,
        lattice: "sets of variables",
        join: UNION,
        boundary: "the live-out variables",
        transfer: &[
            "entry(l) = (exit(l) \\ kill(l)) ∪ gen(l)",
            "kill(x := a) = {x}",
            "gen(l) = the variables that l uses",
        ],
        solve: |program, options| tabulate(&BitVector::new(LiveVariables::new(program)), program, options),
    },
    Entry {
        name: "vb",
        title: "very busy expressions",
        direction: BitVector::<VeryBusyExpressions>::DIRECTION,
        lattice: "sets of non-trivial arithmetic expressions",
        join: INTERSECTION,
        boundary: "∅",
        transfer: &[
            "entry(l) = (exit(l) \\ kill(l)) ∪ gen(l)",
            "kill(x := a) = the expressions that contain x",
            "gen(l) = the expressions that l evaluates",
        ],
        solve: |program, options| {
            tabulate(
                &BitVector::new(VeryBusyExpressions::new(program, &Expressions::all(program))),
                program,
                options,
            )
        },
    },
    Entry {
        name: "copy",
        title: "copies that hold",
        direction: BitVector::<Copies>::DIRECTION,
        lattice: "sets of (x,y), one for each copy x := y of two different variables",
        join: INTERSECTION,
        boundary: "∅",
        transfer: &[
            "exit(l) = (entry(l) \\ kill(l)) ∪ gen(l)",
            "kill(x := a) = every (x,y) and every (y,x)",
            "gen(x := y) = {(x,y)}",
        ],
        solve: |program, options| tabulate(&BitVector::new(Copies::new(program)), program, options),
    },
    Entry {
        name: "dom",
        title: "dominators",
        direction: BitVector::<Dominators>::DIRECTION,
        lattice: "sets of labels",
        join: INTERSECTION,
        boundary: "∅",
        transfer: &["exit(l) = entry(l) ∪ {l}"],
        solve: |program, options| {
            let new = if options.basic_blocks { Dominators::of_basic_blocks } else { Dominators::new };
            tabulate(&BitVector::new(new(program)), program, options)
        },
    },
    Entry {
        name: "ueu",
        title: "upwards exposed uses",
        direction: BitVector::<UpwardsExposedUses>::DIRECTION,
        lattice: "sets of (variable, label), where (x,?) is the use of a live-out x at the end",
        join: UNION,
        boundary: "(x,?) for every live-out variable x",
        transfer: &[
            "entry(l) = (exit(l) \\ kill(l)) ∪ gen(l)",
            "kill(x := a) = every (x,l')",
            "gen(l) = (x,l) for each x that l uses",
        ],
        solve: |program, options| {
            tabulate(&BitVector::new(UpwardsExposedUses::new(program)), program, options)
        },
    },
    Entry {
        name: "faint",
        title: "faint variables",
        direction: FaintVariables::DIRECTION,
        lattice: "sets of variables",
        join: INTERSECTION,
        boundary: "every variable that is not live-out",
        transfer: &[
            "entry(x := a) = exit, if x ∈ exit and a cannot fail",
            "entry(x := a) = (exit ∪ {x}) \\ vars(a), otherwise",
            "entry(read x) = exit ∪ {x}",
            "entry(l) = exit \\ vars(l), for a test or a print",
        ],
        solve: |program, options| tabulate(&FaintVariables::new(program), program, options),
    },
    Entry {
        name: "uninit",
        title: "dubious values",
        direction: DubiousValues::DIRECTION,
        lattice: "sets of variables",
        join: UNION,
        boundary: "every variable",
        transfer: &[
            "exit(x := a) = entry ∪ {x}, if vars(a) ∩ entry ≠ ∅",
            "exit(x := a) = entry \\ {x}, otherwise",
            "exit(read x) = entry \\ {x}",
        ],
        solve: |program, options| tabulate(&DubiousValues::new(program), program, options),
    },
    Entry {
        name: "const",
        title: "constant propagation",
        direction: ConstantPropagation::DIRECTION,
        lattice: "for each variable, UNDEF ⊑ any one constant ⊑ NAC",
        join: "for each variable, ⊔: two different constants give NAC",
        boundary: "NAC for every variable (UNDEF with --start undef)",
        transfer: &[
            "exit(x := a) = entry[x ↦ value of a in entry]",
            "exit(read x) = entry[x ↦ NAC]",
            "a NAC operand or a zero divisor gives NAC; else an UNDEF operand gives UNDEF",
        ],
        solve: |program, options| {
            let start = if options.start_undef { Constant::Undef } else { Constant::Nac };
            tabulate(&ConstantPropagation::new(program, start), program, options)
        },
    },
    Entry {
        name: "sign",
        title: "detection of signs",
        direction: DetectionOfSigns::DIRECTION,
        lattice: "for each variable, a subset of {-,0,+}",
        join: "for each variable, ∪",
        boundary: "{-,0,+} for every variable",
        transfer: &[
            "exit(x := a) = entry[x ↦ signs of a in entry], as if integers never wrapped",
            "exit(read x) = entry[x ↦ {-,0,+}]",
        ],
        solve: |program, options| tabulate(&DetectionOfSigns::new(program), program, options),
    },
];
