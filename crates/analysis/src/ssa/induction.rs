//! Basic induction variables: those that a loop changes only by adding or subtracting what it leaves alone.

use hashbrown::HashMap;
use whilec_frontend::{ArithOp, ExprId, Node, Pos, Program, Statement};

use crate::{Ssa, Version};

/// `i := i + step` or `i := i - step`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Increment {
    /// The block.
    pub pos: Pos,
    /// `+` or `-`.
    pub op: ArithOp,
    /// A literal or a variable.
    pub step: ExprId,
    /// The version of the step, if it is a variable.
    pub step_version: Option<Version>,
    older: Version,
}

/// One variable in one loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Induction {
    /// All its versions in the loop. The first is the φ at the header.
    pub versions: Vec<Version>,
    /// All the blocks that change it there.
    pub increments: Vec<Increment>,
    /// How often the φs and the increments use these versions.
    pub internal_uses: u32,
}

/// The increments of a body.
#[derive(Clone, Debug)]
pub struct Increments(HashMap<Version, Increment>);

impl Increments {
    /// Finds those that are in a loop.
    pub fn of(program: &Program, ssa: &Ssa) -> Increments {
        let (mut all, mut walk) = (HashMap::new(), ssa.walk());
        while let Some(pos) = walk.step() {
            let Statement::Assign(i, sum) = program.statement(pos) else { continue };
            let (op, step) = match program.node(sum) {
                Node::Arith(op @ (ArithOp::Add | ArithOp::Sub), counter, step)
                    if program.node(counter) == Node::Var(i) =>
                {
                    (op, step)
                }
                Node::Arith(ArithOp::Add, step, counter) if program.node(counter) == Node::Var(i) => {
                    (ArithOp::Add, step)
                }
                _ => continue,
            };
            let step_version = match program.node(step) {
                Node::Num(_) => None,
                Node::Var(var) => Some(walk.version(var)),
                _ => continue,
            };
            for new in ssa.made_by(pos) {
                all.insert(new, Increment { pos, op, step, step_version, older: walk.version(i) });
            }
        }
        Increments(all)
    }

    /// The induction variable whose φ at the `header` of a loop is `phi`, if it is one.
    pub fn induction(&self, ssa: &Ssa, header: Pos, phi: Version) -> Option<Induction> {
        let is_inside = |version| ssa.is_made_in_loop(version, header);
        let mut found = Induction { versions: vec![phi], increments: Vec::new(), internal_uses: 0 };
        let (mut seen, mut done) = (hashbrown::HashSet::<Version>::from([phi]), 0);
        while let Some(&version) = found.versions.get(done) {
            let mut older: Vec<Version> = ssa.operands(version).iter().map(|&(_, operand)| operand).collect();
            if !ssa.is_phi(version) {
                let increment = self
                    .0
                    .get(&version)
                    .filter(|increment| !increment.step_version.is_some_and(is_inside))?;
                found.increments.push(*increment);
                older.push(increment.older);
            }
            older.retain(|&operand| is_inside(operand));
            found.internal_uses += older.len() as u32;
            found.versions.extend(older.into_iter().filter(|&operand| seen.insert(operand)));
            done += 1;
        }
        Some(found)
    }
}
