//! The copy of a procedure that stands for one call.
//!
//! ```text
//! function f(n)                       n_1 := a;                    the parameters, and locals that start at 0
//!   if n < 0 then return 0 fi;        repeat
//!   return n + n               =>       if n_1 < 0 then x := 0; break fi;        an early return
//!                                       x := n_1 + n_1                           the last one
//! x := f(a)                           until true
//! ```

use whilec_frontend::{ExprId, Import, Item, Node, Pos, Program, Signature, Statement, Temporaries, Var};

use crate::editor::{EarlyExit, form};
use crate::passes::frame::Frame;

/// A procedure, with what every copy of it needs to know.
pub(super) struct Template {
    body: Program,
    pub size: u64,
    frame: Result<Frame, &'static str>,
    globals: Vec<Var>,
    /// The `return`s that have to jump to the end of the copy, in text order.
    early_returns: Vec<Pos>,
    needs_goto: bool,
    /// Whether it is a function that may come to its end with no `return`, and then gives 0.
    may_fall_off: bool,
}

/// A statement of a copy, with the item of the procedure that it stands for.
struct Line {
    original: Option<Pos>,
    statement: Statement,
}

impl Line {
    fn added(statement: Statement) -> Line {
        Line { original: None, statement }
    }
}

impl Template {
    pub fn new(body: Program) -> Template {
        let is_return = |pos| matches!(body.statement(pos), Statement::Return(_));
        let is_function = body.signature().is_some_and(|signature| signature.is_function);
        let may_fall_off = is_function && !body.cfg().predecessors(body.end()).flatten().all(is_return);
        let last_returns = if may_fall_off { Vec::new() } else { last_blocks(&body) };
        let early_returns: Vec<Pos> = body
            .positions()
            .filter(|&pos| is_return(pos) && last_returns.binary_search(&pos).is_err())
            .collect();
        Template {
            size: body.size(),
            frame: Frame::of(&body),
            globals: body.vars().into_iter().filter(|&var| body.is_global(var)).collect(),
            needs_goto: EarlyExit::needs_goto(&body, &early_returns),
            may_fall_off,
            early_returns,
            body,
        }
    }

    pub fn lines(&self) -> usize {
        self.body.items().len()
    }

    fn signature(&self) -> &Signature {
        self.body.signature().expect("a procedure has a head")
    }

    /// Why this cannot be copied into `caller`.
    pub fn obstacle(&self, caller: &Program) -> Option<String> {
        if let Err(reason) = self.frame {
            return Some(format!("the callee {reason}"));
        }
        if self.needs_goto && !EarlyExit::may_use_goto(caller, &self.body) {
            return Some("the callee returns from within a loop, which would take a goto".into());
        }
        if !self.body.can_nest_deeper() {
            return Some("the program would nest too deeply".into());
        }
        let is_hidden = |name: &&str| caller.find_var(name).is_some_and(|var| !caller.is_global(var));
        let hidden = self.globals.iter().map(|&var| self.body.name(var)).find(is_hidden)?;
        Some(format!("a local hides the global {hidden} here"))
    }

    /// The items that stand for the call at `pos`.
    pub fn copy(&self, caller: &mut Program, pos: Pos, supply: &mut Temporaries) -> Vec<Item> {
        let (signature, call) = (self.signature(), caller.statement(pos));
        let mut receivers = Vec::new();
        caller.each_defined(call, |var| receivers.push(var));
        if signature.is_function && receivers.is_empty() && form::returns_expressions(caller) {
            receivers.push(supply.take(caller));
        }
        // The globals come first, so that no temporary takes one of their names.
        let mut import = Import::new(&self.body, supply);
        for &var in &self.globals {
            import.var(caller, var);
        }
        let zero = caller.intern(Node::Num(0));
        let mut lines = self.prologue(caller, &mut import, call, zero);

        let number = caller[pos].label.number();
        let exit = (!self.early_returns.is_empty()).then(|| EarlyExit::new(caller, &self.body, number));
        let result = if signature.is_function { receivers.first().copied() } else { None };
        lines.extend(exit.as_ref().and_then(|exit| exit.opening).map(Line::added));
        for (original, statement) in self.body.statements() {
            let mut add = |statement| lines.push(Line { original: Some(original), statement });
            match import.statement(caller, statement, number) {
                Statement::Skip => {}
                Statement::Return(value) => {
                    if let Some(x) = result {
                        add(Statement::Assign(x, value.unwrap_or(zero)));
                    }
                    if let Some(exit) = &exit
                        && self.early_returns.binary_search(&original).is_ok()
                    {
                        add(exit.leave);
                    }
                }
                other => add(other),
            }
        }
        if self.may_fall_off
            && let Some(x) = result
        {
            lines.push(Line::added(Statement::Assign(x, zero)));
        }
        lines.extend(exit.map(|exit| Line::added(exit.closing)));

        for (&receiver, &result) in receivers.iter().zip(&signature.results) {
            let value = Node::Var(import.var(caller, result));
            lines.push(Line::added(Statement::Assign(receiver, caller.intern(value))));
        }
        lines.into_iter().map(|line| self.item(caller, pos, line)).collect()
    }

    /// Gives the parameters their arguments, and the locals their 0.
    fn prologue(
        &self,
        caller: &mut Program,
        import: &mut Import<'_>,
        call: Statement,
        zero: ExprId,
    ) -> Vec<Line> {
        let arguments = caller.list(call.expr().and_then(|call| caller.node(call).operands().next()));
        let parameters = self.signature().parameters.iter().copied().zip(arguments);
        let locals = self.frame.iter().flat_map(|frame| &frame.zeroed).map(|&var| (var, zero));
        parameters
            .chain(locals)
            .map(|(var, value)| Line::added(Statement::Assign(import.var(caller, var), value)))
            .collect()
    }

    /// It is labelled like the call at `pos`, and has the span of its original.
    fn item(&self, caller: &mut Program, pos: Pos, line: Line) -> Item {
        let mut item = caller.new_item(pos, line.statement);
        if let Some(original) = line.original {
            item.span = self.body[original].span;
        }
        item
    }
}

/// The blocks that only labels and the ends of `if`s follow, in text order.
fn last_blocks(body: &Program) -> Vec<Pos> {
    // The text is read from the bottom up. For each open `if`: whether nothing follows it.
    let (mut found, mut open_ifs, mut is_last) = (Vec::new(), Vec::new(), true);
    for (pos, statement) in body.statements().rev() {
        match statement {
            Statement::Fi => open_ifs.push(is_last),
            Statement::Else => is_last = open_ifs.last() == Some(&true),
            Statement::Target(_) => {}
            Statement::If(_) => {
                open_ifs.pop();
                is_last = false;
            }
            _ if is_last => {
                found.push(pos);
                is_last = false;
            }
            _ => {}
        }
    }
    found.reverse();
    found
}
