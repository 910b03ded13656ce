//! What a program is, apart from its labels, its `skip`s and the names of its temporaries.

use hashbrown::HashSet;

use crate::symbols::Role;
use crate::{ExprId, IdVec, Item, Node, Pos, Program, Statement, TargetId, TextId, Var};

/// A program spelled out in full, but without labels, `skip`s and the names of temporaries and targets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape(Box<[u8]>);

impl Program {
    /// The shape of this program.
    pub fn shape(&self) -> Shape {
        self.shape_of(false)
    }

    /// The same, but a `skip` counts. It does to a pass whose budgets are in lines.
    #[doc(hidden)]
    pub fn shape_with_skips(&self) -> Shape {
        self.shape_of(true)
    }

    /// The shape of this program as someone's version of `original`. Each variable that is not from the source of that
    /// counts as a temporary, and a name that nothing jumps to does not count.
    #[doc(hidden)]
    pub fn shape_as_version_of(&self, original: &Program, keeps_skips: bool) -> Shape {
        let mut version = self.clone();
        for body in &mut version.procedures {
            let namesake = body.procedure_name().and_then(|name| original.summary(name));
            body.forget_names(namesake.map(|summary| &original.procedures[summary.index]), original);
        }
        version.forget_names(Some(original), original);
        version.shape_of(keeps_skips)
    }

    /// `old` is the body of this name, if `old_main` has one.
    fn forget_names(&mut self, old: Option<&Program>, old_main: &Program) {
        let is_written =
            |body: &Program, name| body.find_var(name).is_some_and(|var| !body.is_temporary(var));
        let is_new = |&var: &Var| {
            let name = self.name(var);
            !(old.is_some_and(|old| is_written(old, name))
                || (self.is_global(var) && is_written(old_main, name)))
        };
        for var in Vec::from_iter(self.symbols.roles.ids().filter(is_new)) {
            self.symbols_mut().roles[var] = Role::Temporary;
        }
        let targets: HashSet<TargetId> = self.statements().filter_map(|(_, jump)| jump.target()).collect();
        let matters =
            |item: &&Item| !matches!(item.statement(), Statement::Target(name) if !targets.contains(&name));
        self.items = Vec::from_iter(self.items.iter().filter(matters).copied()).into();
    }

    fn shape_of(&self, keeps_skips: bool) -> Shape {
        let mut writer = Writer {
            program: self,
            bytes: Vec::with_capacity(self.items.len() * 12),
            ranks: IdVec::filled(0, self.var_count()),
            variables: 0,
            target_ranks: IdVec::filled(None, self.target_count()),
            targets: 0,
        };
        if let Some(head) = self.signature() {
            writer.name(u8::MAX, &head.name);
            for list in [&head.parameters, &head.results] {
                writer.tagged(u8::MAX, list.len() as u64);
                list.iter().for_each(|&var| writer.var(var));
            }
        }
        let matters = |&(pos, statement): &(Pos, Statement)| {
            keeps_skips || statement != Statement::Skip || self.is_counted(pos)
        };
        let mut statements = self.statements().filter(matters).map(|(_, statement)| statement).peekable();
        while let Some(statement) = statements.next() {
            if statement != Statement::Else || statements.peek() != Some(&Statement::Fi) {
                writer.statement(statement);
            }
        }
        for body in &self.procedures {
            writer.bytes.extend(body.shape_of(keeps_skips).0);
        }
        Shape(writer.bytes.into())
    }
}

/// Writes prefix notation, in which each tag fixes what follows it.
struct Writer<'a> {
    program: &'a Program,
    bytes: Vec<u8>,
    /// Variables are numbered from 1 as they appear.
    ranks: IdVec<Var, u32>,
    variables: u32,
    target_ranks: IdVec<TargetId, Option<u64>>,
    targets: u64,
}

impl Writer<'_> {
    fn statement(&mut self, statement: Statement) {
        match statement {
            Statement::Assign(..) => self.bytes.push(0),
            Statement::Skip => self.bytes.push(1),
            Statement::Read(_) => self.bytes.push(2),
            Statement::Print(_) => self.bytes.push(3),
            Statement::PrintText(text) => self.text(4, text),
            Statement::If(_) => self.bytes.push(5),
            Statement::Else => self.bytes.push(6),
            Statement::Fi => self.bytes.push(7),
            Statement::While(_) => self.bytes.push(8),
            Statement::Od => self.bytes.push(9),
            Statement::Repeat => self.bytes.push(10),
            Statement::Until(_) => self.bytes.push(11),
            Statement::Break => self.bytes.push(12),
            Statement::Continue => self.bytes.push(13),
            Statement::Target(target) => self.target(14, target),
            Statement::Goto(target) => self.target(15, target),
            Statement::Branch(_, target) => self.target(16, target),
            Statement::Return(value) => self.tagged(17, value.is_some().into()),
            Statement::Store(array, _) => {
                self.bytes.push(18);
                self.var(array);
            }
            Statement::Call(_) => self.bytes.push(19),
            Statement::Param(_) => self.bytes.push(20),
            Statement::CallInto(results, _) => {
                self.bytes.push(21);
                self.expr(results);
            }
            Statement::Assert(_) => self.bytes.push(22),
            Statement::Assume(_) => self.bytes.push(23),
        }
        if let Some(var) = statement.defined() {
            self.var(var);
        }
        if let Some(expr) = statement.expr() {
            self.expr(expr);
        }
    }

    fn expr(&mut self, expr: ExprId) {
        let node = self.program.node(expr);
        match node {
            Node::Var(var) => self.var(var),
            Node::Num(value) => self.tagged(2, value as u64),
            Node::Bool(value) => self.tagged(3, value.into()),
            Node::Neg(_) => self.bytes.push(4),
            Node::Not(_) => self.bytes.push(5),
            Node::Arith(op, ..) => self.bytes.push(16 + op as u8),
            Node::Compare(op, ..) => self.bytes.push(32 + op as u8),
            Node::Logic(op, ..) => self.bytes.push(48 + op as u8),
            Node::Choice => self.bytes.push(6),
            Node::Number(_) => self.bytes.push(7),
            Node::Load(..) => self.bytes.push(8),
            Node::Index(..) => self.bytes.push(9),
            Node::Pair(..) => self.bytes.push(10),
            Node::Const(of_type, value) => self.tagged(64 + of_type.number(), value as u64),
            Node::Primitive(primitive, ..) => self.tagged(56, primitive.number().into()),
            Node::Offset(..) => self.bytes.push(57),
            Node::Address(_) => self.bytes.push(58),
            Node::Alloc(_) => self.bytes.push(59),
            Node::Free(_) => self.bytes.push(60),
            Node::Checked(_) => self.bytes.push(61),
            Node::Undefined(_) => self.bytes.push(62),
            Node::Phi(list) => self.tagged(80, list.is_some().into()),
            Node::Incoming(label, _) => self.target(81, label),
            Node::Speculate(list) => self.tagged(82, list.is_some().into()),
            Node::Commit => self.bytes.push(83),
            Node::Guard(_) => self.bytes.push(84),
            Node::Call(callee, arguments) => self.text(11 + u8::from(arguments.is_some()), callee),
            Node::CallWithParams(callee, count) => {
                self.text(13, callee);
                self.tagged(13, count.into());
            }
        }
        node.operands().for_each(|operand| self.expr(operand));
    }

    fn text(&mut self, tag: u8, text: TextId) {
        self.name(tag, self.program.text(text));
    }

    /// Spelled out, since two programs may number their names in different orders.
    fn name(&mut self, tag: u8, name: &str) {
        self.tagged(tag, name.len() as u64);
        self.bytes.extend(name.as_bytes());
    }

    fn target(&mut self, tag: u8, target: TargetId) {
        self.targets += u64::from(self.target_ranks[target].is_none());
        let rank = *self.target_ranks[target].get_or_insert(self.targets);
        self.tagged(tag, rank);
    }

    fn var(&mut self, var: Var) {
        if self.ranks[var] == 0 {
            self.variables += 1;
            self.ranks[var] = self.variables;
            if !self.program.is_temporary(var) {
                self.name(0, self.program.name(var));
            }
        }
        self.tagged(1, self.ranks[var].into());
    }

    /// A tag, then a number in groups of seven bits.
    fn tagged(&mut self, tag: u8, mut number: u64) {
        self.bytes.push(tag);
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
