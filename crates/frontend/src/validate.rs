//! What every program must be like, whichever pass has made it.

use hashbrown::HashSet;

use crate::{Diagnostic, ExprId, IdVec, Node, Pos, Program, Statement, TargetId, Var};

/// What is wrong with a statement.
type Flaw = Result<(), &'static str>;

impl Program {
    /// Checks that this could have been read: its bodies nest, its jumps have targets, its calls fit their
    /// callees, and its operands have the right types.
    pub fn validate(&self) -> Result<(), Diagnostic> {
        for body in self.bodies() {
            let flaw = |pos: Pos, cause: &str| {
                let item = body[pos];
                Diagnostic::error(format!("at block {}, {cause}", item.label)).at(item.span, "here")
            };
            body.check_structure().map_err(|(pos, cause)| flaw(pos, cause))?;
            let mut checker = Checker { main: self, body, checked: IdVec::filled(false, body.expr_count()) };
            for (pos, statement) in body.statements() {
                checker.statement(statement).map_err(|cause| flaw(pos, cause))?;
            }
        }
        if self.is_bril() { self.check_bril_types() } else { Ok(()) }
    }

    /// Whether this is three-address code: all its flow is by jumps, and no operation has another for an operand.
    pub fn is_three_address(&self) -> bool {
        self.bodies().all(|body| body.statements().all(|(_, statement)| body.is_flat(statement)))
    }

    fn is_flat(&self, statement: Statement) -> bool {
        if statement.opens_body() || statement.closes_body() {
            return false;
        }
        let allowed = u32::from(matches!(statement, Statement::Assign(..)));
        statement.expr().is_none_or(|expr| self.operators(expr) <= allowed && !self.has_guard(expr))
    }

    /// Bodies are opened and closed in turn, and no jump enters one.
    fn check_structure(&self) -> Result<(), (Pos, &'static str)> {
        use Statement::*;
        let (mut open, mut loops) = (Vec::<Pos>::new(), 0);
        // For each target, the item that opens the body that it is in.
        let mut homes = IdVec::<TargetId, Option<Option<Pos>>>::filled(None, self.target_count());
        let mut closers = IdVec::<Pos, Pos>::filled(self.end(), self.items.len());
        for (pos, statement) in self.statements() {
            if statement.closes_body() {
                let opener = open.pop().ok_or((pos, "a body is closed that is not open"))?;
                match (self.statement(opener), statement) {
                    (If(_), Else | Fi) | (Else, Fi) => {}
                    (While(_), Od) | (Repeat, Until(_)) => loops -= 1,
                    _ => return Err((pos, "a body has the wrong closer")),
                }
                closers[opener] = pos;
            }
            if statement.opens_body() {
                open.push(pos);
            }
            match statement {
                While(_) | Repeat => loops += 1,
                Break | Continue if loops == 0 => return Err((pos, "no loop is round this jump")),
                Target(target) if homes[target].is_some() => return Err((pos, "a target stands twice")),
                Target(target) => homes[target] = Some(open.last().copied()),
                _ => {}
            }
        }
        if let Some(&opener) = open.last() {
            return Err((opener, "a body is never closed"));
        }
        for (pos, statement) in self.statements() {
            let Some(target) = statement.target() else { continue };
            let home = homes[target].ok_or((pos, "the jump has no target"))?;
            if home.is_some_and(|opener| !(opener..closers[opener]).contains(&pos)) {
                return Err((pos, "the jump goes into a body"));
            }
        }
        Ok(())
    }
}

struct Checker<'a> {
    main: &'a Program,
    body: &'a Program,
    /// The expressions whose operands are known to be right.
    checked: IdVec<ExprId, bool>,
}

fn require(holds: bool, cause: &'static str) -> Flaw {
    if holds { Ok(()) } else { Err(cause) }
}

impl Checker<'_> {
    fn statement(&mut self, statement: Statement) -> Flaw {
        let body = self.body;
        if let Some(var) = statement.result() {
            let is_store = matches!(statement, Statement::Store(..));
            require(body.is_array(var) == is_store, "an array and a variable are mixed up")?;
        }
        let Some(expr) = statement.expr() else { return Ok(()) };
        let wants_test =
            statement.is_test() || matches!(statement, Statement::Assert(_) | Statement::Assume(_));
        require(body.node(expr).is_test() == wants_test, "a test and a number are mixed up")?;
        if let (Statement::Store(memory, _), Node::Pair(address, _)) = (statement, body.node(expr)) {
            self.access(memory, address)?;
        }
        if body.node(expr).is_call() {
            self.call(statement, expr)?;
        }
        self.operands(expr)
    }

    fn call(&self, statement: Statement, call: ExprId) -> Flaw {
        let may_call =
            matches!(statement, Statement::Assign(..) | Statement::Call(_) | Statement::CallInto(..));
        require(may_call, "a call is an operand")?;
        let Node::Call(name, arguments) = self.body.node(call) else { return Ok(()) };
        let Some(callee) = self.main.summary(self.body.text(name)) else { return Ok(()) };
        let signature = self.main.procedures[callee.index].signature().expect("a procedure has a head");
        require(
            self.body.list(arguments).len() == signature.parameters.len(),
            "the call has the wrong number of arguments",
        )?;
        let mut receivers = HashSet::new();
        self.body.each_defined(statement, |var| _ = receivers.insert(var));
        let drops_value = signature.is_function && receivers.is_empty();
        require(
            drops_value || receivers.len() == signature.result_count(),
            "the call has the wrong number of results",
        )
    }

    /// In Bril, the cells of `memory` have the type that `address` points to.
    fn access(&self, memory: Var, address: ExprId) -> Flaw {
        let Node::Address(pointer) = self.body.node(address) else { return Ok(()) };
        let cell = self.body.value_type(pointer).pointee();
        require(cell == Some(self.body.type_of(memory)), "the memory has another type than the pointer")
    }

    fn operands(&mut self, expr: ExprId) -> Flaw {
        if std::mem::replace(&mut self.checked[expr], true) {
            return Ok(());
        }
        let node = self.body.node(expr);
        match node {
            Node::Var(var) => return require(!self.body.is_array(var), "an array is used as a value"),
            Node::Load(array, index) => {
                let Node::Var(array) = self.body.node(array) else { return Err("a load has no array") };
                require(self.body.is_array(array), "a variable is used as an array")?;
                self.access(array, index)?;
            }
            _ => {}
        }
        let wants_tests = matches!(node, Node::Not(_) | Node::Logic(..) | Node::Number(_));
        for operand in node.operands().skip(usize::from(matches!(node, Node::Load(..)))) {
            require(self.body.node(operand).is_test() == wants_tests, "a test and a number are mixed up")?;
            require(!self.body.node(operand).is_call(), "a call is an operand")?;
            self.operands(operand)?;
        }
        Ok(())
    }
}
