//! Which loops an expression can leave.
//!
//! It is *invariant* in a loop if the definitions of its operands are outside, or have moved there. To be
//! evaluated before the loop, its operands also have to be *readable* there: a run must not come to need an input
//! that it did without.
//!
//! ```text
//! while i < n do i := i + a * 2 od      `a * 2` is invariant, but a run with no trip never asks for `a`
//! ```
//!
//! Here `a` is readable once the loop is entered, so the code can go into an `if` with the loop's test.

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Ssa, Version, Walk, readable_among};
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Var};

use crate::passes::shared::MAX_LOOPS_LEFT;

/// A set of the loops round a block. The lowest bit is the innermost.
type Loops = u8;

/// What holds of an expression in each loop round its block.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    invariant: Loops,
    readable: Loops,
    readable_if_entered: Loops,
}

/// The place before a loop.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub header: Pos,
    /// The test that has to hold for the code to run there, if any.
    pub guard: Option<ExprId>,
}

/// A value that is now worked out before a loop.
#[derive(Clone, Copy)]
pub(super) struct Moved {
    pub holder: Var,
    pub header: Pos,
}

impl Freedom {
    const TOTAL: Freedom = Freedom { invariant: !0, readable: !0, readable_if_entered: !0 };

    /// Whether it is invariant in the loop that is so many `levels` out from the innermost.
    pub fn is_invariant(self, levels: usize) -> bool {
        has(self.invariant, levels)
    }

    fn and(self, other: Freedom) -> Freedom {
        Freedom {
            invariant: self.invariant & other.invariant,
            readable: self.readable & other.readable,
            readable_if_entered: self.readable_if_entered & other.readable_if_entered,
        }
    }
}

fn has(loops: Loops, level: usize) -> bool {
    loops >> level & 1 == 1
}

pub(super) struct Invariance<'a> {
    ssa: &'a Ssa,
    readable: HashSet<(Pos, Var)>,
    /// The test of each `while` that may be evaluated once more.
    guards: HashMap<Pos, ExprId>,
    pub moved: HashMap<Version, Moved>,
    /// The loops round the block at hand, innermost first.
    headers: Vec<Pos>,
    /// The freedom of each part of that block's expression.
    freedoms: HashMap<ExprId, Freedom>,
}

impl<'a> Invariance<'a> {
    pub fn new(program: &Program, ssa: &'a Ssa) -> Invariance<'a> {
        let mut guards = HashMap::new();
        if program.can_nest_deeper() {
            for (pos, block) in program.statements() {
                if let Statement::While(test) = block
                    && !program.has_effect(block)
                {
                    guards.insert(pos, test);
                }
            }
        }
        let readable = readable_among(program, &input_questions(program, ssa));
        Invariance {
            ssa,
            readable,
            guards,
            moved: HashMap::new(),
            headers: Vec::new(),
            freedoms: HashMap::new(),
        }
    }

    /// Goes on to the block at `pos`, where `walk` is, and which evaluates `expr`.
    pub fn judge_block(&mut self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) {
        self.headers.splice(.., self.ssa.cfg.loop_headers(pos).take(MAX_LOOPS_LEFT));
        self.freedoms.clear();
        self.judge(program, walk, expr);
    }

    /// The parts of the block at hand.
    pub fn freedoms(&self) -> &HashMap<ExprId, Freedom> {
        &self.freedoms
    }

    /// The outermost loop that `part` of the block at hand can leave.
    pub fn destination(&self, program: &Program, part: ExprId) -> Option<Destination> {
        let freedom = self.freedoms[&part];
        let can_leave = |&level: &usize| has(freedom.invariant & freedom.readable_if_entered, level);
        let level = (0..self.headers.len()).rfind(can_leave).filter(|_| !program.may_fail(part))?;
        let header = self.headers[level];
        Some(Destination { header, guard: (!has(freedom.readable, level)).then(|| self.guards[&header]) })
    }

    fn judge(&mut self, program: &Program, walk: &Walk<'_>, expr: ExprId) -> Freedom {
        let node = program.node(expr);
        let mut freedom = match node {
            Node::Var(var) => self.judge_variable(program, walk.version(var)),
            _ => Freedom::TOTAL,
        };
        for operand in node.operands() {
            freedom = freedom.and(self.judge(program, walk, operand));
        }
        if node.is_call() || node == Node::Choice {
            freedom.invariant = 0;
        }
        self.freedoms.insert(expr, freedom);
        freedom
    }

    fn judge_variable(&self, program: &Program, version: Version) -> Freedom {
        let (ssa, var, moved) = (self.ssa, self.ssa.var(version), self.moved.get(&version));
        let invariant = self.loops_where(|header| match moved {
            Some(moved) => moved.header == header || !ssa.cfg.is_in_loop(moved.header, header),
            None => !ssa.is_made_in_loop(version, header),
        });
        if moved.is_some() || !may_be_input(program, var) || invariant == 0 {
            return Freedom { invariant, ..Freedom::TOTAL };
        }
        let readable = self.loops_where(|header| self.readable.contains(&(header, var)));
        let if_entered = self.loops_where(|header| {
            self.guards.contains_key(&header) && self.readable.contains(&(header.next(), var))
        });
        Freedom { invariant, readable, readable_if_entered: readable | if_entered }
    }

    fn loops_where(&self, holds: impl Fn(Pos) -> bool) -> Loops {
        let mut loops = 0;
        for (level, &header) in self.headers.iter().enumerate() {
            if holds(header) {
                loops |= 1 << level;
            }
        }
        loops
    }
}

fn may_be_input(program: &Program, var: Var) -> bool {
    program.is_global(var) && !program.is_array(var)
}

/// For each invariant operand: whether it is readable at the header of its loop, and at the start of the body.
fn input_questions(program: &Program, ssa: &Ssa) -> Vec<(Pos, Var)> {
    let (mut asked, mut walk) = (HashSet::new(), ssa.walk());
    while let Some(pos) = walk.step() {
        program.each_use(program.statement(pos), |var| {
            if may_be_input(program, var) {
                let headers = ssa.cfg.loop_headers(pos).take(MAX_LOOPS_LEFT);
                asked.extend(
                    headers
                        .take_while(|&header| !ssa.is_made_in_loop(walk.version(var), header))
                        .map(|header| (header, var)),
                );
            }
        });
    }
    asked.into_iter().flat_map(|(header, var)| [(header, var), (header.next(), var)]).collect()
}
