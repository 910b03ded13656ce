//! Finds the evaluations, and the sites that they could be hoisted to.
//!
//! A sequence of statements *surely evaluates* an expression where one of its own blocks does, or
//! both arms of one of its `if`s. The expression is very busy from there back up to the last
//! statement that assigns an operand, or to the start of the sequence. If an `if` or `while` lies
//! in that stretch, its top is a site.

use std::cmp::Reverse;

use whilec_analysis::Expressions;
use whilec_analysis::sparse::{Versions, each_version};
use whilec_frontend::{ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, id_type};

use crate::remarks::quote_expr;
use crate::{Remarks, quote};

id_type! {
    /// An evaluation. They are numbered in text order, a whole before its parts.
    pub(super) EvaluationId
}

/// The latest item at which an operand of an expression may have changed.
type Version = Option<Pos>;

pub(super) struct Evaluation {
    pub expr: ExprId,
    pub pos: Pos,
    pub version: Version,
    /// The evaluation that this is an operand of.
    pub whole: Option<EvaluationId>,
    /// How many loops repeat it.
    pub loops: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub expr: ExprId,
    pub before: Pos,
    /// Where its sequence ends.
    pub end: Pos,
    /// A test at which the expression is very busy.
    pub anchor: Pos,
    pub version: Version,
    pub loops: u16,
}

impl Site {
    /// Whether the value computed here still holds where the expression has `version`.
    pub fn covers(&self, version: Version) -> bool {
        version < Some(self.before)
    }
}

pub(super) struct Survey {
    pub evaluations: IdVec<EvaluationId, Evaluation>,
    /// Later expressions first, and for each in text order.
    pub sites: Vec<Site>,
}

/// A sequence that has begun and not ended.
struct Sequence {
    start: Pos,
    end: Pos,
    loops: u16,
    latest_test: Option<Pos>,
    /// The place after its latest statement with a `print`, a `read` or a loop in it.
    after_barrier: Option<Pos>,
    /// Where its part of [`Surveyor::anticipated`] starts, and that of the first arm of its `if`.
    anticipated: usize,
    first_arm: Option<usize>,
    first_arm_has_barrier: bool,
}

struct Surveyor<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
    flow: Flow,
    remarks: &'a mut Remarks,
    survey: Survey,
    current: Sequence,
    outer: Vec<Sequence>,
    /// What each open sequence surely evaluates and could evaluate at its very start.
    anticipated: Vec<(ExprId, Version)>,
}

impl Survey {
    pub fn of(program: &Program, expressions: &Expressions, remarks: &mut Remarks) -> Survey {
        let mut surveyor = Surveyor {
            program,
            expressions,
            flow: Flow::of(program),
            remarks,
            survey: Survey { evaluations: IdVec::default(), sites: Vec::new() },
            current: Sequence::new(Pos::new(0), program.end(), 0, 0),
            outer: Vec::new(),
            anticipated: Vec::new(),
        };
        each_version(program, |pos, block, versions| surveyor.block(pos, block, &versions));
        let mut survey = surveyor.survey;
        survey.sites.sort_unstable_by_key(|site| (Reverse(site.expr), site.before, site.anchor));
        survey
    }
}

impl Sequence {
    fn new(start: Pos, end: Pos, loops: u16, anticipated: usize) -> Sequence {
        Sequence {
            start,
            end,
            loops,
            latest_test: None,
            after_barrier: None,
            anticipated,
            first_arm: None,
            first_arm_has_barrier: false,
        }
    }
}

impl Surveyor<'_> {
    fn block(&mut self, pos: Pos, block: Statement, versions: &Versions<'_>) {
        if block.is_test() {
            self.current.latest_test = Some(pos);
        }
        if let Some(expr) = block.expr() {
            self.expr(expr, pos, None, false, versions);
        }
        match block {
            Statement::Read(_) | Statement::Print(_) | Statement::PrintText(_) => {
                self.current.after_barrier = Some(pos.next())
            }
            Statement::If(_) | Statement::While(_) => {
                let loops = self.current.loops + u16::from(matches!(block, Statement::While(_)));
                let body = Sequence::new(pos.next(), self.flow.partner(pos), loops, self.anticipated.len());
                self.outer.push(std::mem::replace(&mut self.current, body));
            }
            _ => {}
        }
        let mut next = pos.next();
        while next == self.current.end && next < self.program.end() {
            self.end_sequence(next);
            next = next.next();
        }
    }

    /// Records the evaluations in `expr`, and returns its version.
    fn expr(
        &mut self,
        expr: ExprId,
        pos: Pos,
        whole: Option<EvaluationId>,
        guarded: bool,
        versions: &Versions<'_>,
    ) -> Version {
        let in_loop_test = matches!(self.program.statement(pos), Statement::While(_));
        let loops = self.current.loops + u16::from(in_loop_test);
        let id = self
            .expressions
            .fact(expr)
            .map(|_| self.survey.evaluations.push(Evaluation { expr, pos, version: None, whole, loops }));
        let version = match self.program.node(expr) {
            Node::Var(var) => versions.of(var),
            Node::Logic(_, left, right) => {
                self.expr(left, pos, id, guarded, versions).max(self.expr(right, pos, id, true, versions))
            }
            node => {
                node.operands().map(|operand| self.expr(operand, pos, id, guarded, versions)).max().flatten()
            }
        };
        let Some(id) = id else { return version };
        self.survey.evaluations[id].version = version;

        let (program, may_fail) = (self.program, self.program.may_fail(expr));
        // The version is the test itself if the loop assigns an operand.
        if version == Some(pos) || (guarded && self.expressions.needs_its_guard(program, pos, expr)) {
            return version;
        }
        if !(may_fail && in_loop_test) {
            self.surely_evaluates(expr, version);
        } else if whole.is_none() {
            self.remarks.near_miss(program, pos, || {
                let (text, test) = (quote_expr(program, expr), quote(program, pos));
                format!("did not hoist {text} for {test}: the loop never changes it, but it may fail, so it may not move above a loop")
            });
        }
        version
    }

    fn surely_evaluates(&mut self, expr: ExprId, version: Version) {
        let Sequence { start, end, loops, latest_test, after_barrier, .. } = self.current;
        let after_assignment =
            version.filter(|&changed| changed >= start).map(|changed| self.flow.last(changed).next());
        // An error must not overtake output or input, nor a loop that may never end.
        let obstacle = after_assignment.max(after_barrier.filter(|_| self.program.may_fail(expr)));
        let before = obstacle.unwrap_or(start);
        if let Some(anchor) = latest_test.filter(|&test| test >= before) {
            self.survey.sites.push(Site { expr, before, end, anchor, version, loops });
        }
        if obstacle.is_none() && !self.outer.is_empty() {
            self.anticipated.push((expr, version));
        }
    }

    fn end_sequence(&mut self, marker: Pos) {
        let statement = self.program.statement(marker);
        let has_barrier = statement == Statement::Od || self.current.after_barrier.is_some();
        if statement == Statement::Else {
            let mut arm = Sequence::new(
                marker.next(),
                self.flow.partner(marker),
                self.current.loops,
                self.anticipated.len(),
            );
            arm.first_arm = Some(self.current.anticipated);
            arm.first_arm_has_barrier = has_barrier;
            self.current = arm;
            return;
        }
        let ended = std::mem::replace(&mut self.current, self.outer.pop().expect("every marker has a test"));
        let mut in_both_arms = self.anticipated.split_off(ended.anticipated);
        let mut in_first_arm = self.anticipated.split_off(ended.first_arm.unwrap_or(ended.anticipated));
        in_first_arm.sort_unstable();
        in_both_arms.retain(|entry| in_first_arm.binary_search(entry).is_ok());
        in_both_arms.sort_unstable();
        in_both_arms.dedup();
        in_both_arms.into_iter().for_each(|(expr, version)| self.surely_evaluates(expr, version));
        if has_barrier || ended.first_arm_has_barrier {
            self.current.after_barrier = Some(marker.next());
        }
    }
}
