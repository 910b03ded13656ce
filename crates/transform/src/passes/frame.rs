//! What a call gives a procedure afresh, for the passes that do without the call.

use whilec_analysis::internal::live_at_start;
use whilec_frontend::{ExprId, Flow, Node, Program, Statement, Var};

use crate::editor::{Code, form};

/// What plain assignments have to do in place of a call, besides setting the parameters.
pub(crate) struct Frame {
    /// The locals that may be read while they still have the 0 that they start with.
    pub zeroed: Vec<Var>,
}

impl Frame {
    /// The frame of the procedure `body`, or what it does that assignments cannot stand for.
    pub fn of(body: &Program) -> Result<Frame, &'static str> {
        let signature = body.signature().expect("a procedure has a head");
        let passes_params = |(_, block): (_, Statement)| {
            matches!(block, Statement::Param(_))
                || block.expr().is_some_and(|expr| matches!(body.node(expr), Node::CallWithParams(..)))
        };
        if let Some(cause) = body.why_not_plain() {
            Err(cause)
        } else if body.first_doubtful_use().is_some() {
            Err("may use a variable that has no value")
        } else if signature.result_type.is_some() && Flow::of(body).may_end_without_value(body) {
            Err("may end without a value")
        } else if body.arrays().any(|array| !body.is_global(array)) {
            Err("has an array of its own")
        } else if body.statements().any(passes_params) {
            Err("passes arguments by `param`")
        } else {
            let mut zeroed = if form::locals_start_at_zero(body) { live_at_start(body) } else { Vec::new() };
            zeroed.retain(|&var| !body.is_global(var) && !signature.parameters.contains(&var));
            Ok(Frame { zeroed })
        }
    }

    /// The assignments by which the procedure `body` starts afresh, with these `arguments`.
    pub fn renew(&self, body: &mut Program, arguments: &[ExprId], code: &mut Code) -> Vec<Statement> {
        let zero = body.intern(Node::Num(0));
        let mut blocks = set_parameters(body, arguments, code);
        blocks.extend(self.zeroed.iter().map(|&var| Statement::Assign(var, zero)));
        blocks
    }
}

/// Assignments that give all parameters their `arguments` at once. The arguments keep their order.
fn set_parameters(program: &mut Program, arguments: &[ExprId], code: &mut Code) -> Vec<Statement> {
    let parameters = program.signature().expect("a procedure has a head").parameters.clone();
    let mut last_uses = hashbrown::HashMap::new();
    for (place, &argument) in arguments.iter().enumerate() {
        program.each_var(argument, &mut |var| _ = last_uses.insert(var, place));
    }
    let (mut now, mut afterwards) = (Vec::new(), Vec::new());
    for (place, (&parameter, &argument)) in parameters.iter().zip(arguments).enumerate() {
        if program.node(argument) == Node::Var(parameter) {
            continue;
        } else if last_uses.get(&parameter) > Some(&place) {
            let temporary = code.variable(program, program.type_of(parameter));
            now.push(Statement::Assign(temporary, argument));
            afterwards.push(Statement::Assign(parameter, program.intern(Node::Var(temporary))));
        } else {
            now.push(Statement::Assign(parameter, argument));
        }
    }
    now.into_iter().chain(afterwards).collect()
}
