//! The copy of a procedure that stands for one call.

use whilec_frontend::{Flow, Import, Item, Node, Pos, Program, Signature, Statement, Temporaries, Var};

use crate::tools::Frame;

/// A procedure, with what every copy of it needs to know.
pub(super) struct Template {
    body: Program,
    pub size: u64,
    frame: Result<Frame, &'static str>,
    globals: Vec<Var>,
    /// The `return`s that do not stand at the end, and so must jump there.
    early_returns: Vec<Pos>,
    returns_from_loop: bool,
    /// Whether it is a function that may come to its end with no `return`.
    gives_zero: bool,
}

impl Template {
    pub fn new(body: Program) -> Template {
        let flow = Flow::of(&body);
        let ends_plainly = |pos| {
            !matches!(body.statement(pos), Statement::Return(_))
                && flow.successors(&body, pos).contains(&body.end())
        };
        let gives_zero = body.signature().is_some_and(|own| own.is_function)
            && flow.reverse_postorder(&body).into_iter().any(ends_plainly);
        let (mut early_returns, mut returns_from_loop) = (Vec::new(), false);
        // For each open `if`, from the last item up, whether the end follows it.
        let (mut is_at_end, mut ifs, mut loops) = (true, Vec::new(), 0);
        for (pos, statement) in body.statements().rev() {
            match statement {
                Statement::Fi => ifs.push(is_at_end),
                Statement::Else => is_at_end = ifs.last() == Some(&true),
                Statement::If(_) => _ = ifs.pop(),
                Statement::Od | Statement::Until(_) => loops += 1,
                Statement::While(_) | Statement::Repeat => loops -= 1,
                Statement::Return(_) if !is_at_end || gives_zero => {
                    early_returns.push(pos);
                    returns_from_loop |= loops > 0;
                }
                _ => {}
            }
            is_at_end &= matches!(statement, Statement::Fi | Statement::Else | Statement::Target(_));
        }
        early_returns.reverse();
        Template {
            size: body.size(),
            frame: Frame::of(&body, &flow),
            globals: body.vars().into_iter().filter(|&var| body.is_global(var)).collect(),
            gives_zero,
            early_returns,
            returns_from_loop,
            body,
        }
    }

    fn signature(&self) -> &Signature {
        self.body.signature().expect("a procedure has a head")
    }

    /// Why this cannot be copied into `caller`.
    pub fn obstacle(&self, caller: &Program, has_jumps: bool) -> Option<String> {
        let mut names = self.globals.iter().map(|&var| self.body.name(var));
        if let Err(reason) = self.frame {
            Some(format!("the callee {reason}"))
        } else if self.returns_from_loop && !has_jumps && !self.body.has_jumps() {
            Some("the callee returns from within a loop, which would take a goto".into())
        } else if !self.body.has_room_to_nest() {
            Some("the program would nest too deeply".into())
        } else {
            let hidden =
                names.find(|name| caller.find_var(name).is_some_and(|own| !caller.is_global(own)))?;
            Some(format!("a local hides the global {hidden} here"))
        }
    }

    /// The items for the call at `pos`. An early `return` becomes a `goto`, or in code with no jumps a
    /// `break` from a loop of one trip.
    pub fn copy(
        &self,
        caller: &mut Program,
        pos: Pos,
        has_jumps: bool,
        supply: &mut Temporaries,
    ) -> Vec<Item> {
        let (body, signature, call) = (&self.body, self.signature(), caller.statement(pos));
        let mut receivers = Vec::new();
        caller.each_defined(call, |var| receivers.push(var));
        if signature.is_function && receivers.is_empty() && !caller.is_bril() {
            receivers.push(supply.take(caller));
        }
        let mut import = Import::new(body, supply);
        // So that no temporary takes one of their names.
        self.globals.iter().for_each(|&var| _ = import.var(caller, var));

        let (number, zero) = (caller[pos].label.number(), caller.intern(Node::Num(0)));
        let arguments = caller.list(call.expr().and_then(|call| caller.node(call).operands().next()));
        let zeroed = self.frame.iter().flat_map(|frame| &frame.zeroed).map(|&var| (var, zero));
        let starts = signature.parameters.iter().copied().zip(arguments).chain(zeroed);
        let mut lines: Vec<(Option<Pos>, Statement)> =
            starts.map(|(var, value)| (None, Statement::Assign(import.var(caller, var), value))).collect();

        let [opening, leaving, closing] = match self.early_returns[..] {
            [] => [None; 3],
            _ if has_jumps || body.has_jumps() => {
                let end = caller.fresh_target(number);
                [None, Some(Statement::Goto(end)), Some(Statement::Target(end))]
            }
            _ => [Statement::Repeat, Statement::Break, Statement::Until(caller.intern(Node::Bool(true)))]
                .map(Some),
        };
        let result = receivers.first().copied().filter(|_| signature.is_function);
        lines.extend(opening.map(|line| (None, line)));
        for (own, statement) in body.statements().filter(|&(_, statement)| statement != Statement::Skip) {
            match import.statement(caller, statement, number) {
                Statement::Return(value) => {
                    lines.extend(result.map(|x| (Some(own), Statement::Assign(x, value.unwrap_or(zero)))));
                    let is_early = self.early_returns.binary_search(&own).is_ok();
                    lines.extend(leaving.filter(|_| is_early).map(|line| (Some(own), line)));
                }
                other => lines.push((Some(own), other)),
            }
        }
        lines.extend(result.filter(|_| self.gives_zero).map(|x| (None, Statement::Assign(x, zero))));
        lines.extend(closing.map(|line| (None, line)));
        for (&receiver, &own) in receivers.iter().zip(&signature.results) {
            let value = Node::Var(import.var(caller, own));
            lines.push((None, Statement::Assign(receiver, caller.intern(value))));
        }
        let item = |(source, statement): (Option<Pos>, Statement)| {
            let mut item = caller.new_item(pos, statement);
            item.span = source.map_or(item.span, |own| body[own].span);
            item
        };
        lines.into_iter().map(item).collect()
    }
}
