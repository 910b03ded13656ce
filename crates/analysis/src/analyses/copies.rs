//! `copy`: the copies that hold.

use hashbrown::HashMap;
use whilec_frontend::{IdVec, Node, Pos, Program, Statement, Var, id_type};

use crate::{Direction, Effect, GenKill, Legend, Part, Parts, Paths};

id_type! {
    /// A pair `(x,y)` for which the program has a copy `x := y`.
    pub CopyFact
}

/// The copies `x := y` that every path has made, with neither variable assigned since.
///
/// ```text
/// entry(l) = ∩ exit(l')  over the predecessors l', and ∅ at the start
/// exit(l)  = (entry(l) \ kill(l)) ∪ gen(l)
///
/// kill(x := a) = every (x,y) and every (y,x)
/// gen(x := y)  = {(x,y)}, if x and y differ
/// ```
pub struct Copies<'a> {
    program: &'a Program,
    pairs: IdVec<CopyFact, (Var, Var)>,
    made_at: IdVec<Pos, Option<CopyFact>>,
}

impl<'a> Copies<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        let (mut pairs, mut ids) = (IdVec::default(), HashMap::new());
        let made_at = program.statements().map(|(_, statement)| {
            let pair = Self::made_by(program, statement).filter(|(x, y)| x != y)?;
            Some(*ids.entry(pair).or_insert_with(|| pairs.push(pair)))
        });
        Self { program, made_at: made_at.collect(), pairs }
    }

    /// `(x, y)` if `statement` is `x := y`.
    #[inline]
    pub fn made_by(program: &Program, statement: impl Into<Statement>) -> Option<(Var, Var)> {
        let Statement::Assign(x, value) = statement.into() else { return None };
        let Node::Var(y) = program.node(value) else { return None };
        Some((x, y))
    }

    /// The target and the source of `copy`.
    pub fn pair(&self, copy: CopyFact) -> (Var, Var) {
        self.pairs[copy]
    }
}

impl GenKill for Copies<'_> {
    type Fact = CopyFact;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<CopyFact>, pos: Pos, block: Statement) {
        self.program.each_changed(block, |x| facts.kill_mentioning(x));
        if let Some(copy) = self.made_at[pos] {
            facts.generate(copy);
        }
    }

    fn parts(&self, copy: CopyFact) -> Parts<CopyFact> {
        let (x, y) = self.pair(copy);
        Parts::from_buf([Part::Var(x), Part::Var(y)])
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.pairs.len()
    }

    fn legend(&self) -> Legend<CopyFact> {
        let text = |&(x, y): &(Var, Var)| format!("({},{})", self.program.name(x), self.program.name(y));
        Legend::sorted(self.capacity(), self.pairs.iter().map(|(copy, pair)| (copy, text(pair))))
    }
}
