//! Cuts a program down for as long as it still shows a failure: delta debugging, after Zeller and Hildebrandt (2002).
//!
//! Runs of statements are deleted, first long ones and then shorter. Then single statements are made simpler, and
//! whilec's own passes tidy up. That is repeated until nothing helps. No step has to keep what the program does.

use std::ops::Range;

use hashbrown::HashSet;
use whilec_frontend::{Edits, ExprId, Flow, Id, Node, Pos, Program, Statement, Type};
use whilec_transform::Pipeline;
use whilec_transform::internal::inline_procedure;

use super::corpus::may_lack_a_value;

/// Each can remove what no deletion can, such as a call or a copy.
const TIDYING: [&str; 5] = ["inline", "cp,fve", "const,fve", "coalesce", "clean"];

/// What an instruction of Bril may be replaced by.
const CONSTANTS: [i64; 2] = [1, 0];

/// The candidates of one reduction have at most this many bytes in all.
const MAX_BYTES_TRIED: usize = 200 << 20;

/// The smallest program found for which `test` gives a proof of the failure, with that. Each program that is tested has
/// been written and read again, so the result is a text that shows the failure.
pub(super) fn reduce<Proof>(
    program: &Program,
    test: impl FnMut(&Program) -> Option<Proof>,
) -> Option<(Program, Proof)> {
    let mut start = program.clone();
    start.set_usual_arguments(None);
    let mut reducer =
        Reducer { best: start.clone(), proof: None, test, tried: HashSet::new(), bytes_tried: 0 };
    if !reducer.offer(start) {
        return None;
    }
    reducer.descend();
    let first = (reducer.best.clone(), reducer.proof.take()?);
    if reducer.print_elsewhere() {
        reducer.descend();
    }
    let second = reducer.proof.filter(|_| weight(&reducer.best) < weight(&first.0));
    Some(second.map_or(first, |proof| (reducer.best, proof)))
}

/// What has to get less with each step: the size, then the lines, parameters and arrays, then the uses of variables.
fn weight(program: &Program) -> (u64, usize, usize) {
    let mut uses = 0;
    for body in program.bodies() {
        body.statements()
            .filter_map(|(_, block)| block.expr())
            .for_each(|expr| body.each_var(expr, &mut |_| uses += 1));
    }
    let lines: usize = program.bodies().map(|body| body.items().len() + parameters(body)).sum();
    let declared = program.arrays().filter(|&array| program.declared_length(array).is_some());
    (program.size(), lines + declared.count(), uses)
}

fn parameters(body: &Program) -> usize {
    body.signature().map_or(0, |head| head.parameters.len())
}

struct Reducer<Test, Proof> {
    best: Program,
    proof: Option<Proof>,
    test: Test,
    tried: HashSet<String>,
    bytes_tried: usize,
}

impl<Proof, Test: FnMut(&Program) -> Option<Proof>> Reducer<Test, Proof> {
    /// Takes `candidate` for the best if it fails, and is lighter than any best that has a proof.
    fn offer(&mut self, candidate: Program) -> bool {
        candidate.validate().is_ok() && self.offer_text(candidate.to_own_form())
    }

    fn offer_text(&mut self, text: String) -> bool {
        self.bytes_tried += text.len();
        let Ok(mut read) = Program::from_text(&text) else { return false };
        // The pass may read only the one form.
        if self.proof.is_some() && read.form() != self.best.form() {
            return false;
        }
        let mut live_out = Vec::from_iter(self.best.live_out().iter().map(|&var| self.best.name(var)));
        live_out.retain(|name| read.find_var(name).is_some());
        read.set_live_out(live_out);
        // A pass that fails on a variable with no value has another fault than the one that is being reduced.
        if may_lack_a_value(&read) && self.proof.is_some() && !may_lack_a_value(&self.best) {
            return false;
        }
        if (self.proof.is_some() && weight(&read) >= weight(&self.best)) || !self.tried.insert(text) {
            return false;
        }
        let Some(proof) = (self.test)(&read) else { return false };
        (self.best, self.proof) = (read, Some(proof));
        true
    }

    fn descend(&mut self) {
        loop {
            let before = weight(&self.best);
            for body in (0..=self.best.procedures().len()).rev() {
                self.delete_procedures();
                self.delete_runs(body);
            }
            self.delete_parameters();
            self.delete_declarations();
            self.tidy();
            self.inline_procedures();
            for body in (0..=self.best.procedures().len()).rev() {
                self.simplify(body);
            }
            if weight(&self.best) == before {
                return;
            }
        }
    }

    /// A wrong value may show only through much code, such as a count of calls. That can go once the value itself is
    /// printed, so this looks for the first whose `print` shows the failure.
    fn print_elsewhere(&mut self) -> bool {
        let start = self.best.clone();
        for (index, body) in start.bodies().enumerate() {
            for (pos, statement) in body.statements() {
                let Statement::Assign(var, value) = statement else { continue };
                let print = |body: &mut Program| {
                    let mut edits = Edits::default();
                    for (other, _) in
                        body.statements().filter(|(_, other)| matches!(other, Statement::Print(_)))
                    {
                        edits.delete(other);
                    }
                    let shown = body.intern(Node::Var(var));
                    edits.insert_before(pos.next(), body.new_item(pos, Statement::Print(shown)));
                    body.apply(edits);
                };
                if body.node(value).is_operation()
                    && body.type_of(var).pointee().is_none()
                    && self.offer_edit(index, print)
                {
                    return true;
                }
            }
        }
        false
    }

    fn delete_parameters(&mut self) {
        for index in 0..self.best.procedures().len() {
            for place in (0..parameters(&self.best.procedures()[index])).rev() {
                self.offer(self.best.without_parameter(index, place));
            }
        }
    }

    /// No item stands for the declaration of an array, so it is deleted from the text.
    fn delete_declarations(&mut self) {
        let text = self.best.to_text(false);
        for declaration in text.split_inclusive('\n').filter(|line| line.starts_with("array ")) {
            self.offer_text(self.best.to_text(false).replacen(declaration, "", 1));
        }
    }

    /// The procedure with this index, or behind those the main program. `None` if that has gone, or the budget has.
    fn body(&self, index: usize) -> Option<&Program> {
        self.best.bodies().nth(index).filter(|_| self.bytes_tried < MAX_BYTES_TRIED)
    }

    /// Offers the best with one body edited, and without what is then of no use.
    fn offer_edit(&mut self, index: usize, edit: impl Fn(&mut Program)) -> bool {
        let (mut candidate, mut places) = (self.best.clone(), 0..);
        candidate.edit_bodies(|body| {
            let is_meant = places.next() == Some(index);
            if is_meant {
                edit(body);
                while delete_loose_ends(body) {}
            }
            is_meant
        });
        self.offer(candidate)
    }

    fn delete_runs(&mut self, body: usize) {
        let length_of = |reducer: &Self| reducer.body(body).map_or(0, |body| body.items().len());
        let mut length = length_of(self).next_power_of_two();
        while length > 0 {
            // From the end, so that a use goes before its definition.
            let mut end = length_of(self);
            while end > 0 && length_of(self) > 0 {
                let start = end.saturating_sub(length);
                self.offer_edit(body, |body| delete(body, start..end));
                end = start.min(length_of(self));
            }
            length /= 2;
        }
    }

    /// One at a time, since even one that nothing calls may be what the pass fails on.
    fn delete_procedures(&mut self) {
        let called = self.best.called_procedures();
        for index in (0..self.best.procedures().len()).rev().filter(|index| !called.contains(index)) {
            self.offer(self.best.without_procedure(index));
        }
    }

    fn tidy(&mut self) {
        for passes in TIDYING {
            let mut candidate = self.best.clone();
            if run(passes, &mut candidate) {
                self.offer(candidate);
            }
        }
    }

    /// One at a time, since the failure may need a call of another.
    fn inline_procedures(&mut self) {
        for index in (0..self.best.procedures().len()).rev() {
            let mut candidate = self.best.clone();
            if inline_procedure(&mut candidate, index) && !candidate.called_procedures().contains(&index) {
                let mut candidate = candidate.without_procedure(index);
                run("fix(cp)", &mut candidate);
                self.offer(candidate);
            }
        }
    }

    fn simplify(&mut self, index: usize) {
        let mut place = self.body(index).map_or(0, |body| body.items().len());
        while let Some(body) = self.body(index).filter(|_| place > 0) {
            place = place.min(body.items().len()) - 1;
            let (pos, mut body) = (Pos::new(place), body.clone());
            let has_body = body.statement(pos).opens_body() && body.statement(pos) != Statement::Else;
            if has_body
                && (self.offer_edit(index, |body| delete(body, extent(body, pos)))
                    || self.offer_edit(index, |body| unwrap(body, pos)))
            {
                continue;
            }
            for statement in simpler_statements(&mut body, pos) {
                // The new expressions are in the pool of `body`.
                let replace = |edited: &mut Program| {
                    *edited = body.clone();
                    edited.set_statement(pos, statement);
                };
                if self.offer_edit(index, replace) {
                    place += 1;
                    break;
                }
            }
        }
    }
}

/// Whether the built-in `passes` have changed `program`.
fn run(passes: &str, program: &mut Program) -> bool {
    passes.parse::<Pipeline>().expect("it is valid").run(program) == Ok(true)
}

/// The markers of the `if` or loop at `opener`, that included.
fn markers(body: &Program, opener: Pos) -> Vec<Pos> {
    let flow = Flow::of(body);
    std::iter::successors(Some(opener), |&pos| body.statement(pos).opens_body().then(|| flow.partner(pos)))
        .collect()
}

fn extent(body: &Program, opener: Pos) -> Range<usize> {
    opener.index()..markers(body, opener).last().map_or(0, |last| last.index() + 1)
}

/// Deletes the statements in `run`. An `if` or a loop goes only if all of it is in there.
fn delete(body: &mut Program, run: Range<usize>) {
    let mut edits = Edits::default();
    for pos in run.clone().map(Pos::new) {
        match body.statement(pos) {
            Statement::Target(_) => {}
            statement if statement.closes_body() => {}
            statement if statement.opens_body() && extent(body, pos).end > run.end => {}
            statement if statement.opens_body() => {
                markers(body, pos).into_iter().for_each(|pos| edits.delete(pos))
            }
            _ => edits.delete(pos),
        }
    }
    body.apply(edits);
}

/// Leaves only the statements of an `if` or a loop.
fn unwrap(body: &mut Program, opener: Pos) {
    let mut edits = Edits::default();
    markers(body, opener).into_iter().for_each(|pos| edits.delete(pos));
    body.apply(edits);
}

/// Deletes the targets that nothing jumps to, and in Bril each use of a variable that nothing assigns any more. Says
/// whether there were any.
fn delete_loose_ends(body: &mut Program) -> bool {
    let targets = HashSet::<_>::from_iter(body.statements().filter_map(|(_, statement)| statement.target()));
    let mut assigned =
        HashSet::<_>::from_iter(body.statements().filter_map(|(_, statement)| statement.defined()));
    assigned.extend(body.signature().iter().flat_map(|head| &head.parameters));
    let mut edits = Edits::default();
    for (pos, statement) in body.statements() {
        let mut is_loose =
            matches!(statement, Statement::Target(target) if !targets.contains(&target) && !body.has_phi());
        if let Some(expr) = statement.expr().filter(|_| body.is_bril() && !body.has_phi()) {
            body.each_var(expr, &mut |var| is_loose |= !assigned.contains(&var) && !body.is_array(var));
        }
        if is_loose {
            edits.delete(pos);
        }
    }
    body.apply(edits)
}

/// What may stand for the statement at `pos`. Not all of these are well formed.
fn simpler_statements(body: &mut Program, pos: Pos) -> Vec<Statement> {
    let statement = body.statement(pos);
    let mut simpler = Vec::new();
    if let Statement::Branch(_, target) = statement {
        simpler.push(Statement::Goto(target));
    }
    let Some(expr) = statement.expr() else { return simpler };
    match statement {
        Statement::Print(_) if let Node::Pair(..) = body.node(expr) => {
            simpler.extend(body.list(Some(expr)).into_iter().map(Statement::Print));
        }
        Statement::Assign(var, _) if body.is_bril() => {
            let (of_type, mut operands) = (body.type_of(var), Vec::new());
            body.each_var(expr, &mut |operand| operands.push(operand));
            operands.retain(|&operand| body.type_of(operand) == of_type && !body.is_array(operand));
            let word =
                |value: i64| if of_type == Type::FLOAT { (value as f64).to_bits() as i64 } else { value };
            let mut values =
                Vec::from_iter(CONSTANTS.into_iter().filter_map(|value| body.literal(of_type, word(value))));
            values.extend(operands.into_iter().map(|operand| body.intern(Node::Var(operand))));
            simpler.extend(values.into_iter().map(|value| Statement::Assign(var, value)));
        }
        _ if body.is_bril() || matches!(statement, Statement::CallInto(..)) => {}
        _ => {
            simpler.extend(simpler_expressions(body, expr).into_iter().map(|expr| statement.with_expr(expr)))
        }
    }
    simpler
}

/// `expr` with one operation replaced by one of its operands.
fn simpler_expressions(body: &mut Program, expr: ExprId) -> Vec<ExprId> {
    let node = body.node(expr);
    let mut simpler = Vec::new();
    match node {
        Node::Arith(..) | Node::Neg(_) | Node::Logic(..) | Node::Not(_) => simpler.extend(node.operands()),
        Node::Load(..) | Node::Number(_) => simpler.push(body.intern(Node::Num(1))),
        _ => {}
    }
    for operand in node.operands() {
        for replacement in simpler_expressions(body, operand) {
            simpler.push(body.map_operands(expr, |_, old| if old == operand { replacement } else { old }));
        }
    }
    simpler
}
