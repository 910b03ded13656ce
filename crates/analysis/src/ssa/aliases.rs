//! Alias analysis: which loads, stores and calls of a body may mean the same cell.
//!
//! Two addresses are compared as [polynomials](super::symbolic): `a[i + 1]` is not `a[i]`. If that does not tell,
//! they are still apart if they come from two different `alloc`s, or have no [site](crate::points_to) in common.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Var};

use super::symbolic::{Reach, Symbolic};
use super::{Def, Ssa, Version, Walk};
use crate::domains::Polynomial;
use crate::points_to::{Operation, PointsTo, Site};

/// How many versions of an array are looked through between two accesses.
pub const MAX_VERSIONS_PASSED: usize = 128;

/// A load, a store or a `free`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Access {
    /// Its block.
    pub pos: Pos,
    /// Which of the three it is.
    pub operation: Operation,
    /// The array, with its version before the block. A `free` has none.
    pub array: Option<Version>,
    /// The load itself, or the value that is stored.
    pub value: ExprId,
    /// The index as it is written, with its check.
    pub index: ExprId,
    /// The value of the index, if it has a polynomial.
    pub address: Option<Polynomial>,
    /// In Bril, the variable that has the address.
    pointer: Option<Var>,
}

/// How two accesses stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alias {
    /// They never mean the same cell.
    No,
    /// They may.
    May,
    /// They always do, as long as no unknown of the address is defined again between them.
    Must,
}

/// Why a cell may not be as an earlier access has left it.
#[derive(Clone, Copy, Debug)]
pub enum Clobber {
    /// This block may have changed it.
    At(Pos),
    /// More than [`MAX_VERSIONS_PASSED`] stores, calls and joins lie between.
    TooFar,
}

/// The accesses of one body.
#[derive(Debug)]
pub struct Aliases<'a> {
    ssa: &'a Ssa,
    /// The sets of the program, and the index of this procedure, if all its pointers are accounted for.
    points_to: Option<(&'a PointsTo, usize)>,
    symbolic: Symbolic<'a>,
    accesses: HashMap<Pos, SmallVec<[Access; 1]>>,
    /// Each call that may use memory, with the index of its callee if that is defined.
    calls: HashMap<Pos, Option<usize>>,
    /// For the result of each `alloc`, the length of the block if that is a constant.
    allocations: HashMap<Version, Option<i64>>,
}

impl<'a> Aliases<'a> {
    /// Those of `program`, whose form is `ssa`.
    pub fn of(program: &Program, ssa: &'a Ssa, points_to: Option<(&'a PointsTo, usize)>) -> Aliases<'a> {
        let (symbolic, (accesses, calls, allocations)) = (Symbolic::new(ssa, Reach::All), Default::default());
        let (mut found, mut walk) =
            (Aliases { ssa, points_to, symbolic, accesses, calls, allocations }, ssa.walk());
        while let Some(pos) = walk.step() {
            found.symbolic.visit(program, &walk, pos);
            let (block, Some(expr)) = (program.statement(pos), program.statement(pos).expr()) else {
                continue;
            };
            found.add_loads(program, &walk, pos, expr);
            match (block, program.node(expr)) {
                (Statement::Store(array, _), Node::Pair(index, value)) => {
                    found.add(program, &walk, pos, (Operation::Store, Some(array)), [index, value])
                }
                (_, Node::Free(pointer)) => {
                    found.add(program, &walk, pos, (Operation::Free, None), [pointer; 2])
                }
                (_, Node::Alloc(length)) => {
                    let length = found.symbolic.of_expr(program, &walk, pos, length);
                    let block = ssa.made_by(pos).next_back().expect("an alloc has a result");
                    found.allocations.insert(block, length.and_then(|length| length.constant()));
                }
                (_, node) if node.is_call() => {
                    found.calls.insert(pos, program.callee(expr).map(|callee| callee.index));
                }
                _ => {}
            }
        }
        found
    }

    fn add_loads(&mut self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) {
        let node = program.node(expr);
        node.operands().for_each(|operand| self.add_loads(program, walk, pos, operand));
        if let Node::Load(array, index) = node
            && let Node::Var(array) = program.node(array)
        {
            self.add(program, walk, pos, (Operation::Load, Some(array)), [index, expr]);
        }
    }

    fn add(
        &mut self,
        program: &Program,
        walk: &Walk<'_>,
        pos: Pos,
        (operation, array): (Operation, Option<Var>),
        [index, value]: [ExprId; 2],
    ) {
        let unchecked = match program.node(index) {
            Node::Index(inner, _) | Node::Address(inner) => inner,
            _ => index,
        };
        let (address, mut pointer) = (self.symbolic.of_expr(program, walk, pos, unchecked), None);
        if program.is_bril() {
            program.each_var(unchecked, &mut |var| pointer = Some(var));
        }
        let array = array.map(|array| walk.version(array));
        self.accesses.entry(pos).or_default().push(Access {
            pos,
            operation,
            array,
            value,
            index,
            address,
            pointer,
        });
    }

    /// The accesses of the block at `pos`, in the order in which they happen.
    pub fn at(&self, pos: Pos) -> &[Access] {
        self.accesses.get(&pos).map_or(&[], |accesses| accesses)
    }

    /// The value of `version`, which is made at `pos`.
    pub fn of_version(&self, version: Version, pos: Pos) -> Polynomial {
        self.symbolic.of_version(version, pos)
    }

    /// The result of the `alloc` that `address` is surely worked out from.
    pub fn block_of(&self, address: &Polynomial) -> Option<Version> {
        address.unknowns().find(|unknown| self.allocations.contains_key(unknown))
    }

    /// The length of the `block` that an `alloc` gives, if it is a constant.
    pub fn length(&self, block: Version) -> Option<i64> {
        *self.allocations.get(&block)?
    }

    /// The result of an `alloc` and a constant offset, if `access` is surely within that block.
    pub fn cell_in_block(&self, access: &Access) -> Option<(Version, i64)> {
        let (block, offset) = access.address.as_ref()?.as_offset()?;
        (0..self.length(block)?).contains(&offset).then_some((block, offset))
    }

    /// For a `free`, [`Alias::Must`] means that it frees the block of the other.
    pub fn alias(&self, first: &Access, second: &Access) -> Alias {
        let arrays = first.array.zip(second.array);
        if arrays.is_some_and(|(a, b)| self.ssa.var(a) != self.ssa.var(b)) {
            return Alias::No;
        }
        if let (Some(a), Some(b)) = (&first.address, &second.address) {
            match (a.distance_from(b), self.block_of(a).zip(self.block_of(b))) {
                (Some(distance), _) if distance != 0 && arrays.is_some() => return Alias::No,
                (Some(_), _) => return Alias::Must,
                (_, Some((a, b))) if a != b => return Alias::No,
                (_, Some(_)) if arrays.is_none() => return Alias::Must,
                _ => {}
            }
        }
        match self.targets(first) {
            Some(sites) if !self.may_be_among(second, sites) => Alias::No,
            _ => Alias::May,
        }
    }

    fn targets(&self, access: &Access) -> Option<&[Site]> {
        let (points_to, procedure) = self.points_to?;
        Some(points_to.targets(procedure, access.pointer?))
    }

    fn may_be_among(&self, access: &Access, sites: &[Site]) -> bool {
        self.targets(access)
            .is_none_or(|targets| targets.iter().any(|site| sites.binary_search(site).is_ok()))
    }

    /// Whether anything in the whole program may load the cell of `access`.
    pub fn may_be_loaded(&self, access: &Access) -> bool {
        self.points_to.is_none_or(|(points_to, _)| self.may_be_among(access, points_to.loaded()))
    }

    /// Whether the block at `pos` is a call that may apply `operation` to the cell of `access`.
    pub fn call_may(&self, program: &Program, pos: Pos, operation: Operation, access: &Access) -> bool {
        let (Some(&callee), Some(array)) = (self.calls.get(&pos), access.array) else { return false };
        if let Some(((points_to, _), callee)) = self.points_to.zip(callee) {
            return self.may_be_among(access, points_to.touched(callee, operation));
        }
        let (block, array, mut is_used) = (program.statement(pos), self.ssa.var(array), false);
        program.each_use(block, |var| is_used |= var == array);
        match operation {
            Operation::Load => is_used,
            Operation::Store => program.changes(block, array),
            Operation::Free => program.is_bril() && program.changes(block, array),
        }
    }

    /// Whether the block at `pos` may apply `operation` to the cell of `access`, by itself or by a call.
    pub fn may(&self, program: &Program, pos: Pos, operation: Operation, access: &Access) -> bool {
        let does = |other: &Access| other.operation == operation && self.alias(access, other) != Alias::No;
        self.at(pos).iter().any(does) || self.call_may(program, pos, operation, access)
    }

    /// The version that the block at `pos` leaves of the array of `access`, if it makes one.
    pub fn version_after(&self, pos: Pos, access: &Access) -> Option<Version> {
        let array = self.ssa.var(access.array?);
        self.ssa.made_by(pos).find(|&made| self.ssa.var(made) == array)
    }

    /// What may apply one of the `operations` to the cell of `access` on a way between these two `versions` of
    /// its array. The first is that at a place which dominates the place of the second.
    pub fn clobber(
        &self,
        program: &Program,
        access: &Access,
        [since, until]: [Version; 2],
        operations: &[Operation],
    ) -> Option<Clobber> {
        let (mut seen, mut pending) = (HashSet::<Version>::from([since]), vec![until]);
        while let Some(version) = pending.pop() {
            if !seen.insert(version) {
                continue;
            }
            match self.ssa.def(version) {
                Def::Updated(pos, _)
                    if operations.iter().any(|&done| self.may(program, pos, done, access)) =>
                {
                    return Some(Clobber::At(pos));
                }
                _ if seen.len() + self.ssa.operands(version).len() > MAX_VERSIONS_PASSED => {
                    return Some(Clobber::TooFar);
                }
                Def::Updated(_, older) => pending.push(older),
                Def::Phi(_) => pending.extend(self.ssa.operands(version).iter().map(|&(_, operand)| operand)),
                Def::Start | Def::Assigned(_) => return Some(Clobber::TooFar),
            }
        }
        None
    }

    /// Whether the cell of `access` surely exists where its array has the version `until`: it is at a constant
    /// place in a block that has not been freed, or its array takes its index without a check.
    pub fn is_allocated(&self, program: &Program, access: &Access, until: Version) -> bool {
        let allocated = self.cell_in_block(access).and_then(|(block, _)| self.ssa.place(block));
        match allocated.and_then(|alloc| self.version_after(alloc, access)) {
            Some(since) => self.clobber(program, access, [since, until], &[Operation::Free]).is_none(),
            None => !program.may_fail(access.index),
        }
    }
}
