//! What a call gives a procedure afresh, for the passes that do without the call.

use whilec_analysis::internal::live_at_start;
use whilec_frontend::{Flow, Node, Program, Statement, Var};

use crate::editor::form;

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
}
