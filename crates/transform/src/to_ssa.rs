//! Writes Bril in pruned SSA form: a `get` for each φ, and a `set` for it at the end of each predecessor.

use hashbrown::HashMap;
use whilec_analysis::internal::Pruned;
use whilec_frontend::{CompareOp, Edits, ExprId, Id, Node, Pos, Primitive, Program, Statement, Type, Var};

/// The Bril `program` in SSA form, but for its functions that speculate. `None` if that would be far larger.
pub fn to_ssa(program: &Program) -> Option<Program> {
    let (mut result, mut is_whole) = (program.clone(), true);
    result.edit_bodies(|body| {
        let is_wanted = body.signature().is_some() && !body.speculates();
        if is_wanted {
            body.leave_ssa();
            keep_failing_copies(body);
            is_whole &= convert(body).is_some();
        }
        is_wanted
    });
    is_whole.then_some(result)
}

/// The variable of each version.
#[derive(Default)]
struct Versions {
    variables: HashMap<(Var, u32), Var>,
    /// Those that a run starts with, and that are no parameters.
    undefined: Vec<Var>,
}

impl Versions {
    fn variable(&mut self, body: &mut Program, (var, number): (Var, u32)) -> Var {
        if number == 0 && body.signature().is_some_and(|head| head.parameters.contains(&var)) {
            return var;
        }
        *self.variables.entry((var, number)).or_insert_with(|| {
            let version = new_local(body, format!("{}.{number}", body.name(var)), body.type_of(var));
            if number == 0 {
                self.undefined.push(version);
            }
            version
        })
    }
}

fn new_local(body: &mut Program, mut name: String, of_type: Type) -> Var {
    while body.find_var(&name).is_some() {
        name.push('_');
    }
    body.local(&name, of_type)
}

fn copy(body: &mut Program, to: Var, from: Var) -> Statement {
    Statement::Assign(to, body.intern(Node::Var(from)))
}

fn convert(body: &mut Program) -> Option<()> {
    let (Pruned { graph, blocks, .. }, cfg) = (Pruned::of(body)?, body.cfg());
    let (mut versions, mut gets, mut sets) = (Versions::default(), Vec::new(), Vec::new());
    for block in &blocks {
        let Some(&(first, ..)) = block.statements.first() else { continue };
        for (phi, operands) in &block.phis {
            let var = versions.variable(body, *phi);
            let name = body.name(var).to_string();
            let shadow = body.shadow(&name, body.type_of(var));
            gets.push((first, first, copy(body, var, shadow)));
            for (from, &number) in block.predecessors.iter().zip(operands) {
                let last = from.and_then(|from| graph.statements(from).last()).map(|&(pos, _)| pos);
                let operand = versions.variable(body, (phi.0, number));
                sets.push((
                    body.end_of_predecessor(last),
                    last.unwrap_or(first),
                    copy(body, shadow, operand),
                ));
            }
        }
        for (pos, used, defined) in &block.statements {
            let mut statement = body.statement(*pos);
            let renamed: HashMap<Var, Var> =
                used.iter().map(|&used| (used.0, versions.variable(body, used))).collect();
            if let Some(expr) = statement.expr() {
                statement =
                    statement.with_expr(body.renaming(expr, |var| *renamed.get(&var).unwrap_or(&var)));
            }
            if let (Statement::Assign(_, value), &[version]) = (statement, &defined[..]) {
                statement = Statement::Assign(versions.variable(body, version), value);
            }
            body.set_statement(*pos, statement);
        }
    }
    let (start, mut edits) = (Pos::new(0), Edits::default());
    for var in versions.undefined {
        let undefined = body.intern(Node::Undefined(body.type_of(var)));
        edits.insert_before(start, body.new_item(start, Statement::Assign(var, undefined)));
    }
    for (place, near, statement) in gets.into_iter().chain(sets) {
        edits.insert_before(place, body.new_item(near, statement));
    }
    for pos in body.positions().filter(|&pos| !cfg.is_reachable(pos)) {
        edits.delete(pos);
    }
    body.apply(edits);
    body.renew_doubtful_uses();
    Some(())
}

/// A copy of a variable with no value fails, but in SSA form that variable is undefined, and its copy would not. So it
/// gets a use before it that does. In a function that has an `undef` of its own, the two cannot be told apart.
fn keep_failing_copies(body: &mut Program) {
    let (undefined, mut edits) = (body.undefined_uses(), Edits::default());
    for pos in body.positions() {
        let Statement::Assign(_, value) = body.statement(pos) else { continue };
        if !matches!(body.node(value), Node::Checked(_))
            || undefined.binary_search_by_key(&pos, |&(at, _)| at).is_ok()
        {
            continue;
        }
        let mut insert = |body: &mut Program, node: Node| {
            let value = body.intern(node);
            let holder =
                new_local(body, format!("check{}", body[pos].label.number()), body.value_type(value));
            edits.insert_before(pos, body.new_item(pos, Statement::Assign(holder, value)));
            body.intern(Node::Var(holder))
        };
        let node = match body.value_type(value) {
            Type::INT => Node::Number(body.intern(Node::Compare(CompareOp::Eq, value, value))),
            of_type => harmless_primitive(of_type, value)
                .unwrap_or_else(|| Node::Offset(value, insert(body, Node::Const(Type::INT, 0)))),
        };
        insert(body, node);
    }
    body.apply(edits);
}

/// Some operation on `value` that cannot fail otherwise. Pointers have none.
fn harmless_primitive(of_type: Type, value: ExprId) -> Option<Node> {
    let primitive = Primitive::all().find(|primitive| primitive.operands() == [of_type])?;
    Some(Node::Primitive(primitive, value, None))
}
