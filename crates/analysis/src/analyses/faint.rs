//! `faint`: faint variables.

use whilec_frontend::{Pos, Program, Statement, Var};

use crate::Piece::{Argument, Code, Math};
use crate::tables::equations::{kill_and_gen, names};
use crate::{Analysis, BitSet, Direction, Formula, Legend, Text};

/// The variables that are dead, or used only to compute other faint variables: all that are not
/// strongly live. What a block generates depends on the state, so this is no bit-vector analysis.
///
/// ```text
/// exit(l) = ∩ entry(l')  over the successors l', and all but the live-out variables at the end
///
/// entry(x := a) = exit                              if x ∈ exit and a cannot fail
/// entry(l)      = (exit ∪ defined(l)) \ used(l)     otherwise
/// ```
pub struct FaintVariables<'a> {
    program: &'a Program,
    variables: Legend<Var>,
}

impl<'a> FaintVariables<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self { program, variables: Legend::variables(program) }
    }
}

impl Analysis for FaintVariables<'_> {
    type State = BitSet<Var>;

    const DIRECTION: Direction = Direction::Backward;

    fn bottom(&self) -> BitSet<Var> {
        self.variables.all()
    }

    fn boundary(&self) -> BitSet<Var> {
        let mut faint = self.variables.all();
        self.program.live_out().iter().for_each(|&x| faint.remove(x));
        faint
    }

    fn join(&self, faint: &mut BitSet<Var>, other: &BitSet<Var>) {
        faint.intersect(other);
    }

    fn transfer_block(&self, faint: &mut BitSet<Var>, _: Pos, block: Statement) {
        if self.program.sole_result(block).is_some_and(|x| faint.contains(x)) {
            return;
        }
        self.program.each_defined(block, |x| faint.insert(x));
        self.program.each_use(block, |y| faint.remove(y));
    }

    fn formula(&self, _: Pos, block: Statement) -> Option<Formula> {
        let program = self.program;
        let used = names(program, |visit| program.each_use(block, visit));
        let mut defined = names(program, |visit| program.each_defined(block, visit));
        defined.retain(|x| !used.contains(x));
        let needed = kill_and_gen(Argument, [used, defined]);
        let Some(x) = program.sole_result(block) else { return Some(needed) };
        let faint =
            [Argument, Math(" if "), Code(program.name(x).into()), Math(" ∈ "), Argument, Math(", else ")];
        Some([&faint, &needed[..]].concat())
    }

    fn state_of(&self, elements: &[Text]) -> Option<BitSet<Var>> {
        self.variables.set_of(elements)
    }

    fn height(&self) -> usize {
        self.variables.entries().len()
    }

    fn describe(&self, state: &BitSet<Var>) -> Vec<Text> {
        self.variables.describe(state)
    }

    fn universe(&self) -> Option<Vec<Text>> {
        Some(self.describe(&self.variables.all()))
    }
}
