//! `uninit`: dubious values.

use whilec_frontend::{Pos, Program, Statement, Var};

use crate::Piece::{Argument, Math, Set};
use crate::tables::equations::{kill_and_gen, names};
use crate::{Analysis, BitSet, Direction, Formula, Legend, Text};

/// The variables that some path has never assigned, or has computed from such a variable.
///
/// ```text
/// entry(l) = ∪ exit(l')  over the predecessors l', and every variable at the start
///
/// exit(x := a) = entry ∪ {x}     if a variable of a is in entry
/// exit(x := a) = entry \ {x}     otherwise, and for read x
/// ```
pub struct DubiousValues<'a> {
    program: &'a Program,
    variables: Legend<Var>,
}

impl<'a> DubiousValues<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self { program, variables: Legend::variables(program) }
    }
}

impl Analysis for DubiousValues<'_> {
    type State = BitSet<Var>;

    const DIRECTION: Direction = Direction::Forward;

    fn bottom(&self) -> BitSet<Var> {
        self.variables.none()
    }

    fn boundary(&self) -> BitSet<Var> {
        let mut dubious = self.variables.all();
        let declared = self
            .program
            .arrays()
            .filter(|&array| self.program.is_bril() || self.program.declared_length(array).is_some());
        declared.for_each(|array| dubious.remove(array));
        if let Some(signature) = self.program.signature() {
            let locals = self.program.vars().into_iter().filter(|&var| !self.program.is_global(var));
            // A local starts at 0, but not in Bril.
            locals
                .filter(|_| !self.program.is_bril())
                .chain(signature.parameters.clone())
                .for_each(|var| dubious.remove(var));
        }
        dubious
    }

    fn join(&self, dubious: &mut BitSet<Var>, other: &BitSet<Var>) {
        dubious.union(other);
    }

    fn transfer_block(&self, dubious: &mut BitSet<Var>, _: Pos, block: Statement) {
        let mut uses_dubious = false;
        self.program.each_use(block, |y| uses_dubious |= dubious.contains(y));
        self.program.each_defined(block, |x| dubious.set(x, uses_dubious));
        if uses_dubious {
            self.program.each_updated(block, |x| dubious.insert(x));
        }
    }

    fn formula(&self, _: Pos, block: Statement) -> Option<Formula> {
        let program = self.program;
        let used = names(program, |visit| program.each_use(block, visit));
        let changed = names(program, |visit| program.each_changed(block, visit));
        let sound =
            kill_and_gen(Argument, [names(program, |visit| program.each_defined(block, visit)), Vec::new()]);
        if used.is_empty() || changed.is_empty() {
            return Some(sound);
        }
        let condition = vec![Math(" if "), Set(used), Math(" ∩ "), Argument, Math(" ≠ ∅, else ")];
        Some([kill_and_gen(Argument, [Vec::new(), changed]), condition, sound].concat())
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
