//! Andersen's analysis: the `alloc`s whose blocks each pointer of Bril may point into.
//!
//! It looks at the whole program, and not at the order of its statements. Each gives a constraint:
//!
//! ```text
//! p = alloc n         this site ∈ pts(p)
//! p = id q, ptradd    pts(q) ⊆ pts(p), and likewise for arguments and results
//! p = load q          cells(s) ⊆ pts(p)   for each s ∈ pts(q)
//! store p q           pts(q) ⊆ cells(s)   for each s ∈ pts(p)
//! ```
//!
//! The blocks that a call may load from, store to and free are solved for in the same system.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use whilec_frontend::{ExprId, Id, IdVec, Node, Pos, Program, Statement, Var, id_type};

/// The solution can take cubic time. It is given up after this many steps for each item, and some to spare.
const STEPS_PER_ITEM: usize = 32;
const SPARE_STEPS: usize = 1 << 20;

id_type! {
    /// An `alloc`, which stands for all the blocks that it makes.
    pub Site
}

/// What can be done to memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A cell is read.
    Load,
    /// A cell is written.
    Store,
    /// A block is given back.
    Free,
}

/// Something that has a set of sites. A procedure goes by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Holder {
    Variable(usize, Var),
    Result(usize),
    Cells(Site),
    /// The blocks that a procedure or its callees may do this to.
    Touched(usize, Operation),
    /// The blocks that any procedure may load from.
    Loaded,
}

/// What follows for each site `s` of a holder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Constraint {
    /// `s` is in that holder too.
    FlowsTo(Holder),
    /// `cells(s)` flows to that holder.
    LoadsInto(Holder),
    /// That holder flows to `cells(s)`.
    StoresFrom(Holder),
}

/// The least solution for one program.
#[derive(Clone, Debug, Default)]
pub struct PointsTo {
    /// The procedure and the place of each `alloc`.
    sites: IdVec<Site, (usize, Pos)>,
    /// Each is sorted.
    sets: HashMap<Holder, Vec<Site>>,
}

#[derive(Default)]
struct Solver {
    solution: PointsTo,
    constraints: HashMap<Holder, Vec<Constraint>>,
    known_constraints: HashSet<(Holder, Constraint)>,
    known_facts: HashSet<(Holder, Site)>,
    /// Each constraint that has yet to be applied to a site.
    pending: Vec<(Constraint, Site)>,
}

impl PointsTo {
    /// The solution for the main `program`, which is found once for each state of it. `None` if that takes too long.
    /// The functions of a library may also get pointers that no `alloc` of theirs has made.
    pub fn cached(program: &Program) -> Option<Arc<PointsTo>> {
        Option::clone(&program.cached(|| PointsTo::of(program).map(Arc::new)))
    }

    fn of(program: &Program) -> Option<PointsTo> {
        let (mut solver, mut budget) = (Solver::default(), SPARE_STEPS);
        for (index, body) in program.procedures().iter().enumerate().filter(|_| program.is_bril()) {
            budget += STEPS_PER_ITEM * body.items().len();
            for (pos, block) in body.statements() {
                solver.constrain_by(program, index, pos, block);
            }
        }
        while let Some((constraint, site)) = solver.pending.pop() {
            budget = budget.checked_sub(1).filter(|&left| solver.pending.len() <= left)?;
            match constraint {
                Constraint::FlowsTo(holder) => solver.add_site(holder, site),
                Constraint::LoadsInto(holder) => solver.add(Holder::Cells(site), Constraint::FlowsTo(holder)),
                Constraint::StoresFrom(holder) => {
                    solver.add(holder, Constraint::FlowsTo(Holder::Cells(site)))
                }
            }
        }
        solver.solution.sets.values_mut().for_each(|set| set.sort_unstable());
        Some(solver.solution)
    }

    fn set(&self, holder: Holder) -> &[Site] {
        self.sets.get(&holder).map_or(&[], Vec::as_slice)
    }

    /// What `pointer` of this `procedure` may point into, sorted.
    pub fn targets(&self, procedure: usize, pointer: Var) -> &[Site] {
        self.set(Holder::Variable(procedure, pointer))
    }

    /// The blocks that a call of `procedure` may apply `operation` to, sorted.
    pub fn touched(&self, procedure: usize, operation: Operation) -> &[Site] {
        self.set(Holder::Touched(procedure, operation))
    }

    /// The blocks that anything may load from, sorted.
    pub fn loaded(&self) -> &[Site] {
        self.set(Holder::Loaded)
    }

    /// The procedure and the place of the `alloc`.
    pub fn place(&self, site: Site) -> (usize, Pos) {
        self.sites[site]
    }
}

impl Solver {
    fn add(&mut self, holder: Holder, constraint: Constraint) {
        if self.known_constraints.insert((holder, constraint)) {
            self.constraints.entry(holder).or_default().push(constraint);
            self.pending.extend(self.solution.set(holder).iter().map(|&site| (constraint, site)));
        }
    }

    fn add_site(&mut self, holder: Holder, site: Site) {
        if self.known_facts.insert((holder, site)) {
            self.solution.sets.entry(holder).or_default().push(site);
            let constraints = self.constraints.get(&holder).into_iter().flatten();
            self.pending.extend(constraints.map(|&constraint| (constraint, site)));
        }
    }

    /// Adds the constraints of the `block` at `pos` in the procedure at `index`.
    fn constrain_by(&mut self, program: &Program, index: usize, pos: Pos, block: Statement) {
        let (body, Some(expr)) = (&program.procedures()[index], block.expr()) else { return };
        let target = match block {
            Statement::Return(_) => Some(Holder::Result(index)),
            _ => block.defined().map(|var| Holder::Variable(index, var)),
        };
        let touches = |operation| Constraint::FlowsTo(Holder::Touched(index, operation));
        // Each constraint holds of the pointers in its expression.
        let mut constraints = Vec::new();
        match (block, body.node(expr)) {
            (Statement::Store(..), Node::Pair(address, value)) => {
                constraints.push((address, touches(Operation::Store)));
                constraints
                    .extend(pointers(body, index, value).map(|from| (address, Constraint::StoresFrom(from))));
            }
            (_, Node::Load(_, address)) => {
                constraints.push((address, touches(Operation::Load)));
                constraints.push((address, Constraint::FlowsTo(Holder::Loaded)));
                constraints.extend(target.map(|to| (address, Constraint::LoadsInto(to))));
            }
            (_, Node::Free(pointer)) => constraints.push((pointer, touches(Operation::Free))),
            (_, Node::Alloc(_)) => {
                let site = Site::new(self.solution.sites.len());
                self.solution.sites.push((index, pos));
                target.into_iter().for_each(|to| self.add_site(to, site));
            }
            (_, Node::Call(_, arguments))
                if let Some(callee) = body.callee(expr).map(|callee| callee.index) =>
            {
                let head = program.procedures()[callee].signature().expect("a procedure has a head");
                for (argument, &parameter) in body.list(arguments).into_iter().zip(&head.parameters) {
                    constraints.push((argument, Constraint::FlowsTo(Holder::Variable(callee, parameter))));
                }
                target.into_iter().for_each(|to| self.add(Holder::Result(callee), Constraint::FlowsTo(to)));
                for operation in [Operation::Load, Operation::Store, Operation::Free] {
                    self.add(Holder::Touched(callee, operation), touches(operation));
                }
            }
            _ => constraints.extend(target.map(|to| (expr, Constraint::FlowsTo(to)))),
        }
        for (expr, constraint) in constraints {
            pointers(body, index, expr).for_each(|holder| self.add(holder, constraint));
        }
    }
}

/// The pointers that occur in `expr` of the procedure `body`, which is at `index`.
fn pointers(body: &Program, index: usize, expr: ExprId) -> impl Iterator<Item = Holder> + use<> {
    let mut found = Vec::new();
    body.each_var(expr, &mut |var| {
        if body.type_of(var).pointee().is_some() {
            found.push(Holder::Variable(index, var));
        }
    });
    found.into_iter()
}
