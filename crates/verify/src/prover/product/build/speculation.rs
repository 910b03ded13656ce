//! Spells speculation out as copies: `speculate` saves the variables, and a `guard` that fails restores them.

use hashbrown::HashMap;
use whilec_frontend::{CompareOp, IdVec, Node, Pos, Program, Statement, Var};

use super::Builder;
use crate::prover::product::graph::{PointId, Step};

/// The speculations of the body that the graph is of.
pub(super) struct Speculations {
    depths: IdVec<Pos, u32>,
    /// For a variable and a depth, where the speculation that starts at that depth keeps it.
    copies: HashMap<(Var, u32), Var>,
}

impl Speculations {
    pub fn of(body: &Program) -> Option<Speculations> {
        let depths = || body.speculation_depths().expect("no other function is given to the prover");
        body.speculates().then(|| Speculations { depths: depths(), copies: HashMap::new() })
    }
}

impl Builder<'_> {
    /// A plain statement and its successors, which together do what the item at hand does on its way to `next`.
    pub(super) fn without_speculation(
        &mut self,
        speculations: &mut Speculations,
        mut next: [PointId; 2],
        end: PointId,
    ) -> (Statement, [PointId; 2]) {
        let (statement, depth) = (self.graph.program.statement(self.pos), speculations.depths[self.pos]);
        let node = statement.expr().map(|expr| self.graph.program.node(expr));
        for (edge, next) in next.iter_mut().enumerate() {
            match self.graph.program.depth_after(self.pos, edge, depth) {
                Some(after) if after == 0 || *next != end => {}
                _ => *next = self.add(Step::Fail, [*next; 2]),
            }
        }
        match node {
            Some(Node::Speculate(_)) => {
                (Statement::Skip, [self.copying(speculations, depth, true, next[0]); 2])
            }
            Some(Node::Guard(holds)) => {
                if depth > 0 {
                    next[0] = self.copying(speculations, depth - 1, false, next[0]);
                }
                let program = &mut self.graph.program;
                let zero = program.intern(Node::Num(0));
                (statement.with_expr(program.intern(Node::Compare(CompareOp::Eq, holds, zero))), next)
            }
            Some(Node::Commit) => (Statement::Skip, next),
            Some(Node::Call(..)) if depth > 0 => (Statement::Skip, next),
            _ => (statement, next),
        }
    }

    /// The first of the assignments that save the variables at `depth`, or else restore them, and go on to `next`.
    fn copying(
        &mut self,
        speculations: &mut Speculations,
        depth: u32,
        saves: bool,
        next: PointId,
    ) -> PointId {
        let (program, mut assignments) = (&mut self.graph.program, Vec::new());
        for var in program.speculated_variables().to_vec() {
            let new_copy = || self.supply.take_typed(program, program.type_of(var));
            let copy = *speculations.copies.entry((var, depth)).or_insert_with(new_copy);
            let (to, from) = if saves { (copy, var) } else { (var, copy) };
            assignments.push((to, program.intern(Node::Var(from))));
        }
        self.assigning(assignments, next)
    }
}
