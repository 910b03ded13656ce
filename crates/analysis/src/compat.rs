//! The API of earlier releases, in their words. Nothing else in whilec uses it, and a reader can skip it.
#![allow(deprecated)]

use std::any::type_name;
use std::cell::Cell;
use std::sync::OnceLock;

use whilec_frontend::{Pos, Program, Stmt, Var};

use crate::sparse::{Facts, Versions, each_version, sweep_blocks};
use crate::{Def, ExprFact, Expressions, FlowGraph, GenKill, NodeId, Ssa, Version};

/// See [`sweep_blocks`].
#[deprecated = "use `sweep_blocks`"]
pub fn sweep<A: GenKill>(analysis: &A, mut visit: impl FnMut(Pos, Stmt, Facts<'_, A::Fact>)) {
    sweep_blocks(analysis, |pos, block, facts| visit(pos, block.into(), facts));
}

/// See [`each_version`].
#[deprecated = "use `each_version`"]
pub fn track_versions(program: &Program, mut visit: impl FnMut(Pos, Stmt, Versions<'_>)) {
    each_version(program, |pos, block, versions| visit(pos, block.into(), versions));
}

thread_local! {
    /// The latest analysis whose `transfer_block` has turned out to be the default.
    static LACKS_TRANSFER_BLOCK: Cell<&'static str> = const { Cell::new("") };
}

/// By default, `transfer_block` and the older `transfer` call each other, so that an analysis can give either.
pub(crate) fn note_default_transfer_block<A: ?Sized>() {
    LACKS_TRANSFER_BLOCK.set(type_name::<A>());
}

/// Stops an analysis that gives neither, before it recurses for ever.
pub(crate) fn require_transfer_block<A: ?Sized>() {
    let name = type_name::<A>();
    assert!(
        LACKS_TRANSFER_BLOCK.get() != name,
        "the analysis `{name}` has no transfer function: implement `transfer_block` for it"
    );
}

impl Expressions {
    /// See [`Self::evaluated_at`].
    #[deprecated = "use `evaluated_at`"]
    pub fn evaluated(
        &self,
        program: &Program,
        block: Stmt,
        except: Option<Var>,
        visit: impl FnMut(ExprFact),
    ) {
        self.evaluated_without(program, program.end(), block.into(), |var| Some(var) == except, visit);
    }
}

/// The blocks of a graph as [`Stmt`]s, which exist only once someone has asked for them.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlainBlocks(OnceLock<Vec<(Pos, Stmt)>>);

impl FlowGraph {
    /// See [`Self::statements`].
    #[deprecated = "use `statements`"]
    pub fn blocks(&self, node: NodeId) -> &[(Pos, Stmt)] {
        &self.plain.0.get_or_init(|| converted(&self.blocks))[self.range(node)]
    }
}

pub(crate) fn converted<From: Copy + Into<To>, To>(blocks: &[(Pos, From)]) -> Vec<(Pos, To)> {
    blocks.iter().map(|&(pos, block)| (pos, block.into())).collect()
}

/// [`Def`], with a φ called a merge.
#[deprecated = "use `Def`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Definition {
    Start,
    Merge(Pos),
    Assigned(Pos),
    Updated(Pos, Version),
}

#[allow(missing_docs)]
impl Ssa {
    #[deprecated = "use `def`"]
    pub fn definition(&self, version: Version) -> Definition {
        match self.def(version) {
            Def::Start => Definition::Start,
            Def::Phi(pos) => Definition::Merge(pos),
            Def::Assigned(pos) => Definition::Assigned(pos),
            Def::Updated(pos, older) => Definition::Updated(pos, older),
        }
    }

    #[deprecated = "use `phis`"]
    pub fn merges(&self, pos: Pos) -> impl Iterator<Item = Version> + use<> {
        self.phis(pos)
    }

    #[deprecated = "use `phi_of`"]
    pub fn merge_of(&self, pos: Pos, var: Var) -> Option<Version> {
        self.phi_of(pos, var)
    }

    #[deprecated = "use `feeds_phi`"]
    pub fn is_merged(&self, version: Version) -> bool {
        self.feeds_phi(version)
    }
}
