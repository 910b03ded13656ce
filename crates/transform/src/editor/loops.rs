//! Making loops, and changing their shape.

use whilec_frontend::{Id, Node, Pos, Program, Statement};

use super::Editor;

impl Editor {
    /// `while b do S od` becomes `if b then repeat S until not b fi`.
    pub fn move_test_to_end(&mut self, program: &mut Program, header: Pos) {
        let Statement::While(test) = program.statement(header) else { unreachable!("the loop is a `while`") };
        let (od, until) = (self.flow.partner(header), Statement::Until(program.negated(test)));
        self.insert(program, header.next(), header, Statement::Repeat);
        self.insert(program, od, header, until);
        program.set_statement(header, Statement::If(test));
        program.set_statement(od, Statement::Fi);
    }
}

/// How a body can go back to its start: by `goto`, or by `continue` in a loop round all of it.
pub(crate) struct Restart {
    uses_goto: bool,
    has_room_to_nest: bool,
    /// The items that are inside a `while` or a `repeat`, in text order.
    in_loops: Vec<Pos>,
}

impl Restart {
    pub fn of(program: &Program) -> Restart {
        Restart {
            uses_goto: program.takes_jumps(),
            has_room_to_nest: program.can_nest_deeper(),
            in_loops: items_in_loop_statements(program),
        }
    }

    /// Why the body cannot start again from `pos`, as the end of a sentence about the procedure.
    pub fn obstacle(&self, pos: Pos) -> Option<&'static str> {
        if self.uses_goto {
            None
        } else if self.in_loops.binary_search(&pos).is_ok() {
            Some("makes it within a loop, which would take a goto")
        } else {
            (!self.has_room_to_nest).then_some("would nest too deeply")
        }
    }

    /// Makes a loop of the whole body, and gives the statement that starts another trip.
    pub fn make_loop(&self, editor: &mut Editor, program: &mut Program) -> Statement {
        let (first, last) = (Pos::new(0), Pos::new(program.items().len() - 1));
        if self.uses_goto {
            let start = program.fresh_target(program[first].label.number());
            editor.insert(program, first, first, Statement::Target(start));
            return Statement::Goto(start);
        }
        let always = program.intern(Node::Bool(true));
        editor.insert(program, first, first, Statement::While(always));
        editor.insert(program, last.next(), last, Statement::Break);
        editor.insert(program, last.next(), last, Statement::Od);
        Statement::Continue
    }
}

/// How a copy of a body is left before its end: by `goto`, or by `break` from a loop of one trip.
pub(crate) struct EarlyExit {
    /// What stands above the copy.
    pub opening: Option<Statement>,
    pub leave: Statement,
    /// What stands below it.
    pub closing: Statement,
}

impl EarlyExit {
    /// Whether `body` has one of its `exits` inside a loop. A `break` there would leave only that loop.
    pub fn needs_goto(body: &Program, exits: &[Pos]) -> bool {
        items_in_loop_statements(body).iter().any(|pos| exits.binary_search(pos).is_ok())
    }

    /// Whether a copy of `body` in `caller` may have a `goto`.
    pub fn may_use_goto(caller: &Program, body: &Program) -> bool {
        struct TakesJumps(bool);
        caller.cached_for_flow(|| TakesJumps(caller.takes_jumps())).0 || body.has_jumps()
    }

    /// For a copy of `body` in `caller`. A new label gets this `number`.
    pub fn new(caller: &mut Program, body: &Program, number: u32) -> EarlyExit {
        if EarlyExit::may_use_goto(caller, body) {
            let end = caller.fresh_target(number);
            return EarlyExit { opening: None, leave: Statement::Goto(end), closing: Statement::Target(end) };
        }
        let always = caller.intern(Node::Bool(true));
        EarlyExit {
            opening: Some(Statement::Repeat),
            leave: Statement::Break,
            closing: Statement::Until(always),
        }
    }
}

/// The items for which `break` and `continue` already have a meaning.
fn items_in_loop_statements(program: &Program) -> Vec<Pos> {
    let (mut items, mut depth) = (Vec::new(), 0);
    for (pos, statement) in program.statements() {
        match statement {
            Statement::While(_) | Statement::Repeat => depth += 1,
            Statement::Od | Statement::Until(_) => depth -= 1,
            _ if depth > 0 => items.push(pos),
            _ => {}
        }
    }
    items
}
