//! Bit-vector analyses: those whose transfer functions are `(in \ kill) ∪ gen`.

use std::cell::OnceCell;

use smallvec::SmallVec;
use whilec_frontend::{Id, IdVec, Pos, Program, Statement, Var};

use crate::{Analysis, BitSet, Direction, Legend, Text};

/// On which paths a fact has to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    /// A *may* analysis: paths are joined by union.
    Some,
    /// A *must* analysis: paths are joined by intersection.
    All,
}

/// What a fact is made of, and so dies with.
#[derive(Clone, Copy, Debug)]
pub enum Part<Fact> {
    /// A variable that it mentions.
    Var(Var),
    /// A smaller fact, which holds wherever the whole does: a subexpression.
    Fact(Fact),
}

/// The parts of one fact.
pub type Parts<Fact> = SmallVec<[Part<Fact>; 2]>;

/// Receives the kill set of a block, and then its gen set.
pub trait Effect<Fact> {
    /// `fact` no longer holds.
    fn kill(&mut self, fact: Fact);
    /// No fact that has `var` among its [parts](GenKill::parts), or theirs, holds any longer.
    fn kill_mentioning(&mut self, var: Var);
    /// `fact` now holds.
    fn generate(&mut self, fact: Fact);
}

/// A bit-vector analysis of one program. [`BitVector`] makes an [`Analysis`] of it.
pub trait GenKill {
    /// A member of the sets.
    type Fact: Id;

    /// Which way facts flow.
    const DIRECTION: Direction;

    /// On which paths a fact has to hold.
    const PATHS: Paths;

    /// The program that is analysed.
    fn program(&self) -> &Program;

    /// One more than the highest fact.
    fn capacity(&self) -> usize;

    /// Generates what holds where the flow starts. By default, nothing does.
    fn boundary(&self, _facts: &mut impl Effect<Self::Fact>) {}

    /// Kills, then generates, what the elementary block at `pos` does. Every analysis must give this.
    ///
    /// # Panics
    ///
    /// If the analysis does not.
    #[allow(deprecated)]
    fn transfer_block(&self, facts: &mut impl Effect<Self::Fact>, pos: Pos, block: Statement) {
        crate::compat::note_default_transfer_block::<Self>();
        self.transfer(facts, pos, block.into());
    }

    /// What `fact` is made of, for [`Effect::kill_mentioning`].
    fn parts(&self, _fact: Self::Fact) -> Parts<Self::Fact> {
        Parts::new()
    }

    /// How the facts are written.
    fn legend(&self) -> Legend<Self::Fact>;

    /// [`Self::transfer_block`], for plain WHILE.
    #[deprecated = "use `transfer_block`"]
    #[allow(deprecated)]
    fn transfer(&self, facts: &mut impl Effect<Self::Fact>, pos: Pos, block: whilec_frontend::Stmt) {
        crate::compat::require_transfer_block::<Self>();
        self.transfer_block(facts, pos, block.into());
    }
}

/// A [`GenKill`] analysis as an instance of the monotone framework, over [`BitSet`]s.
pub struct BitVector<A: GenKill> {
    analysis: A,
    legend: Legend<A::Fact>,
    /// The facts that have each variable, and each fact, as a part.
    with_var: IdVec<Var, Vec<A::Fact>>,
    with_fact: IdVec<A::Fact, Vec<A::Fact>>,
    mentioning: IdVec<Var, OnceCell<BitSet<A::Fact>>>,
}

impl<A: GenKill> BitVector<A> {
    /// Prepares `analysis` for the solvers.
    pub fn new(analysis: A) -> Self {
        let (legend, var_count) = (analysis.legend(), analysis.program().var_count());
        let mut with_var = IdVec::filled(Vec::new(), var_count);
        let mut with_fact = IdVec::filled(Vec::new(), analysis.capacity());
        for &(fact, _) in legend.entries() {
            for part in analysis.parts(fact) {
                match part {
                    Part::Var(var) => with_var[var].push(fact),
                    Part::Fact(smaller) => with_fact[smaller].push(fact),
                }
            }
        }
        BitVector {
            analysis,
            legend,
            with_var,
            with_fact,
            mentioning: IdVec::filled(OnceCell::new(), var_count),
        }
    }

    fn mentioning(&self, var: Var) -> &BitSet<A::Fact> {
        self.mentioning[var].get_or_init(|| {
            let (mut found, mut pending) = (self.legend.none(), self.with_var[var].clone());
            while let Some(fact) = pending.pop() {
                if !found.contains(fact) {
                    found.insert(fact);
                    pending.extend(&self.with_fact[fact]);
                }
            }
            found
        })
    }
}

/// Applies an effect to `state`, and gathers what it kills if that is asked for.
struct Applied<'a, A: GenKill> {
    sets: &'a BitVector<A>,
    state: &'a mut BitSet<A::Fact>,
    killed: Option<&'a mut BitSet<A::Fact>>,
}

impl<A: GenKill> Effect<A::Fact> for Applied<'_, A> {
    fn kill(&mut self, fact: A::Fact) {
        self.state.remove(fact);
        if let Some(killed) = &mut self.killed {
            killed.insert(fact);
        }
    }

    fn kill_mentioning(&mut self, var: Var) {
        self.state.subtract(self.sets.mentioning(var));
        if let Some(killed) = &mut self.killed {
            killed.union(self.sets.mentioning(var));
        }
    }

    fn generate(&mut self, fact: A::Fact) {
        self.state.insert(fact);
    }
}

impl<A: GenKill> Analysis for BitVector<A> {
    type State = BitSet<A::Fact>;

    const DIRECTION: Direction = A::DIRECTION;

    fn bottom(&self) -> Self::State {
        match A::PATHS {
            Paths::Some => self.legend.none(),
            Paths::All => self.legend.all(),
        }
    }

    fn boundary(&self) -> Self::State {
        let mut state = self.legend.none();
        self.analysis.boundary(&mut Applied { sets: self, state: &mut state, killed: None });
        state
    }

    fn join(&self, state: &mut Self::State, other: &Self::State) {
        match A::PATHS {
            Paths::Some => state.union(other),
            Paths::All => state.intersect(other),
        };
    }

    fn transfer_block(&self, state: &mut Self::State, pos: Pos, block: Statement) {
        self.analysis.transfer_block(&mut Applied { sets: self, state, killed: None }, pos, block);
    }

    fn height(&self) -> usize {
        self.legend.entries().len()
    }

    fn describe(&self, state: &Self::State) -> Vec<Text> {
        self.legend.describe(state)
    }

    fn state_of(&self, elements: &[Text]) -> Option<Self::State> {
        self.legend.set_of(elements)
    }

    fn universe(&self) -> Option<Vec<Text>> {
        Some(self.describe(&self.legend.all()))
    }

    /// kill = kill₁ ∪ kill₂, and gen = (gen₁ \ kill₂) ∪ gen₂.
    fn block_effect(&self, blocks: &[(Pos, Statement)]) -> Option<[Self::State; 2]> {
        let (mut killed, mut generated) = (self.legend.none(), self.legend.none());
        let mut effect = Applied { sets: self, state: &mut generated, killed: Some(&mut killed) };
        blocks.iter().for_each(|&(pos, block)| self.analysis.transfer_block(&mut effect, pos, block));
        Some([killed, generated])
    }

    #[allow(deprecated)]
    fn kill_and_gen(&self, blocks: &[(Pos, whilec_frontend::Stmt)]) -> Option<[Self::State; 2]> {
        self.block_effect(&crate::compat::converted(blocks))
    }
}
