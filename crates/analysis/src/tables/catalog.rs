//! The analyses by name. A new analysis is one file and one row here.

use whilec_frontend::Program;

use crate::analyses::*;
use crate::tables::problem::{Problem, States};
use crate::{Analysis, BitVector, Direction, Equation, Expressions, Options, Paths, Table, TableError, Text};

/// An analysis that can be asked for by name, with its description.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name on the command line.
    pub name: &'static str,
    /// The name in its equations.
    pub symbol: &'static str,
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
    pose: fn(&Program, &Options, Then<'_>),
}

/// Takes an analysis, which may borrow what was made for it.
type Then<'a> = &'a mut dyn FnMut(&dyn Problem);

impl Entry {
    /// The entry called `name`.
    pub fn find(name: &str) -> Option<&'static Entry> {
        CATALOG.iter().find(|entry| entry.name == name)
    }

    /// The table of this analysis for `program`.
    pub fn tabulate(&self, program: &Program, options: &Options) -> Result<Table, TableError> {
        self.ask(program, options, |problem| problem.tabulate(program, options))
    }

    /// Its equations for `program`: those of all entries in the order of the nodes, then those of all exits.
    pub fn equations(&self, program: &Program, options: &Options) -> Result<Vec<Equation>, TableError> {
        let join = match self.paths() {
            Some(Paths::Some) => " ∪ ",
            Some(Paths::All) => " ∩ ",
            None => " ⊔ ",
        };
        self.ask(program, options, |problem| problem.equations(program, &options.graph(program), join))
    }

    /// If its states are sets: on which paths a member has to hold.
    pub(crate) fn paths(&self) -> Option<Paths> {
        match self.join {
            UNION => Some(Paths::Some),
            INTERSECTION => Some(Paths::All),
            _ => None,
        }
    }

    pub(crate) fn at_boundary(&self, program: &Program, options: &Options) -> Vec<Text> {
        self.ask(program, options, |problem| problem.boundary())
    }

    /// See [`Problem::evaluate`].
    pub(crate) fn evaluate(&self, program: &Program, options: &Options, states: &States) -> States {
        self.ask(program, options, |problem| problem.evaluate(&options.graph(program), states))
    }

    fn ask<T>(&self, program: &Program, options: &Options, question: impl Fn(&dyn Problem) -> T) -> T {
        let mut answer = None;
        (self.pose)(program, options, &mut |problem| answer = Some(question(problem)));
        answer.expect("every entry poses its problem")
    }
}

const UNION: &str = "∪ (may)";
const INTERSECTION: &str = "∩ (must)";

/// Every analysis of the course.
pub const CATALOG: &[Entry] = &[
    Entry {
        name: "rd",
        symbol: "RD",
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
        pose: |program, options, then| {
            let new = if options.start_empty {
                ReachingDefinitions::starting_empty
            } else {
                ReachingDefinitions::new
            };
            then(&BitVector::new(new(program)))
        },
    },
    Entry {
        name: "ae",
        symbol: "AE",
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
        pose: |program, _, then| {
            then(&BitVector::new(AvailableExpressions::new(program, &Expressions::all(program))))
        },
    },
    Entry {
        name: "dual-ae",
        symbol: "NAE",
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
        pose: |program, _, then| {
            then(&BitVector::new(UnavailableExpressions::new(program, &Expressions::all(program))))
        },
    },
    Entry {
        name: "lv",
        symbol: "LV",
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
        pose: |program, _, then| then(&BitVector::new(LiveVariables::new(program))),
    },
    Entry {
        name: "vb",
        symbol: "VB",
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
        pose: |program, _, then| {
            then(&BitVector::new(VeryBusyExpressions::new(program, &Expressions::all(program))))
        },
    },
    Entry {
        name: "copy",
        symbol: "COPY",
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
        pose: |program, _, then| then(&BitVector::new(Copies::new(program))),
    },
    Entry {
        name: "dom",
        symbol: "DOM",
        title: "dominators",
        direction: BitVector::<Dominators>::DIRECTION,
        lattice: "sets of labels",
        join: INTERSECTION,
        boundary: "∅",
        transfer: &["exit(l) = entry(l) ∪ {l}"],
        pose: |program, options, then| {
            let new = if options.basic_blocks { Dominators::of_basic_blocks } else { Dominators::new };
            then(&BitVector::new(new(program)))
        },
    },
    Entry {
        name: "ueu",
        symbol: "UEU",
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
        pose: |program, _, then| then(&BitVector::new(UpwardsExposedUses::new(program))),
    },
    Entry {
        name: "faint",
        symbol: "FAINT",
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
        pose: |program, _, then| then(&FaintVariables::new(program)),
    },
    Entry {
        name: "uninit",
        symbol: "UNINIT",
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
        pose: |program, _, then| then(&DubiousValues::new(program)),
    },
    Entry {
        name: "const",
        symbol: "CP",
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
        pose: |program, options, then| {
            if options.start_unassigned {
                return then(&ConstantPropagation::from_parameters(program));
            }
            let start = if options.start_undef { Constant::Undef } else { Constant::Nac };
            then(&ConstantPropagation::new(program, start))
        },
    },
    Entry {
        name: "sign",
        symbol: "SIGN",
        title: "detection of signs",
        direction: DetectionOfSigns::DIRECTION,
        lattice: "for each variable, a subset of {-,0,+}",
        join: "for each variable, ∪",
        boundary: "{-,0,+} for every variable",
        transfer: &[
            "exit(x := a) = entry[x ↦ signs of a in entry], as if integers never wrapped",
            "exit(read x) = entry[x ↦ {-,0,+}]",
        ],
        pose: |program, _, then| then(&DetectionOfSigns::new(program)),
    },
    Entry {
        name: "interval",
        symbol: "INT",
        title: "intervals",
        direction: IntervalAnalysis::DIRECTION,
        lattice: "for each variable, an interval of integers; or nothing, where no run comes",
        join: "for each variable, the least interval round both; at the head of a loop, widened and then narrowed",
        boundary: "[-inf,inf] for every variable",
        transfer: &[
            "exit(x := a) = entry[x ↦ interval of a in entry], as if integers never wrapped (but see --wrap)",
            "exit(read x) = entry[x ↦ [-inf,inf]]",
            "each way out of a test keeps only the values that go that way",
        ],
        pose: |program, options, then| {
            let new = if options.wrap { IntervalAnalysis::wrapping } else { IntervalAnalysis::new };
            then(&new(program))
        },
    },
];
