//! What the passes on memory share.

use hashbrown::HashMap;
use whilec_analysis::internal::{Access, Aliases, PointsTo, Polynomial, Scoped, Ssa, Walk};
use whilec_frontend::{ExprId, Id, Node, Pos, Program, Statement, Var, id_type};

use super::shared::ssa_form;
use crate::Remarks;
use crate::editor::form;

/// One body, with what is known of its accesses.
pub(super) struct Memory<'a> {
    pub ssa: &'a Ssa,
    pub aliases: Aliases<'a>,
}

/// Lets `edit` work on each body of the main `program` that uses memory, and says whether it has changed any.
pub(super) fn edit_each_body(
    program: &mut Program,
    remarks: &mut Remarks,
    edit: fn(&mut Program, &Memory<'_>, &mut Remarks) -> bool,
) -> bool {
    let uses_memory = |body: &Program| body.arrays().next().is_some() && body.why_not_plain().is_none();
    if !program.bodies().any(uses_memory) {
        return false;
    }
    // Only with a `main` are all the pointers known that a function may get.
    let points_to = program.main_function().and_then(|_| PointsTo::cached(program));
    let mut edit_body = |body: &mut Program, index: Option<usize>| {
        let Some(ssa) = uses_memory(body).then(|| ssa_form(body, remarks)).flatten() else { return false };
        let aliases = Aliases::of(body, &ssa, points_to.as_deref().zip(index));
        edit(body, &Memory { ssa: &ssa, aliases }, remarks)
    };
    let mut changed = false;
    for index in 0..program.procedures().len() {
        let mut body = program.procedures()[index].clone();
        if edit_body(&mut body, Some(index)) {
            program.set_procedure(index, body);
            changed = true;
        }
    }
    changed | (form::has_main_code(program) && edit_body(program, None))
}

id_type! {
    /// An array with the polynomial of an index.
    CellId
}

/// For a walk: something about the nearest dominating access of each cell.
pub(super) struct Latest<'a, T> {
    ssa: &'a Ssa,
    ids: HashMap<(Var, &'a Polynomial), CellId>,
    values: Scoped<CellId, T>,
}

impl<'a, T: Copy> Latest<'a, T> {
    pub fn new(ssa: &'a Ssa) -> Self {
        Latest { ssa, ids: HashMap::new(), values: Scoped::with_capacity(0) }
    }

    /// Goes on to the item where `walk` is.
    pub fn enter(&mut self, walk: &Walk<'_>) {
        self.values.enter(walk.depth());
    }

    fn id(&mut self, access: &'a Access) -> Option<CellId> {
        let (key, new) =
            ((self.ssa.var(access.array?), access.address.as_ref()?), CellId::new(self.ids.len()));
        Some(*self.ids.entry(key).or_insert(new))
    }

    pub fn get(&mut self, access: &'a Access) -> Option<T> {
        self.id(access).and_then(|id| self.values.get(id))
    }

    pub fn set(&mut self, access: &'a Access, value: T) {
        self.id(access).into_iter().for_each(|id| self.values.set(id, value));
    }
}

/// Makes the block at `pos` use variables in the place of cells. `cells` has each index with its array and variable.
pub(super) fn use_variables(program: &mut Program, pos: Pos, cells: &HashMap<(Var, ExprId), Var>) {
    fn without_loads(program: &mut Program, expr: ExprId, cells: &HashMap<(Var, ExprId), Var>) -> ExprId {
        program.replacing(expr, &mut |program, part| {
            let Node::Load(array, index) = program.node(part) else { return None };
            let Node::Var(array) = program.node(array) else { return None };
            cells.get(&(array, index)).map(|&var| program.intern(Node::Var(var)))
        })
    }
    let block = program.statement(pos);
    let expr = block.expr().expect("an access has an expression");
    let new = match (block, program.node(expr)) {
        (Statement::Store(array, _), Node::Pair(index, value))
            if let Some(&var) = cells.get(&(array, index)) =>
        {
            Statement::Assign(var, without_loads(program, value, cells))
        }
        _ => block.with_expr(without_loads(program, expr, cells)),
    };
    program.set_statement(pos, new);
}
