//! `licm`: moves what is invariant and cannot fail out of loops, even if they may make no trip.
//!
//! ```text
//! read a; while i < 9 do i := i + a * 2 od    =>    read a; u := a * 2; while i < 9 do i := i + u od
//! ```
//!
//! A value is invariant in a loop if the definitions of its operands are outside, or have moved there.
//! A variable with just one assignment takes that along. Any other operation gets a temporary.
//!
//! A run must not come to need an input that it did without. If only the body of a `while` needs one,
//! the code goes into an `if` with the same test.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Ssa, Version, Walk, readable_among};
use whilec_frontend::{Edits, ExprId, Node, Pos, Program, Statement, Temporaries, Var};

use crate::remarks::{quote_expr, risk};
use crate::tools::{MAX_LOOPS_LEFT, Preheaders, may_loop, ssa_form};
use crate::{Remarks, quote};

pub(crate) fn move_invariant_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = may_loop(program).then(|| ssa_form(program, remarks)).flatten() else { return false };
    let mut mover = Mover {
        ssa: &ssa,
        walk: ssa.walk(),
        readable: readable_among(program, &ssa.flow, &input_questions(program, &ssa)),
        guards: guards(program),
        guarded: BTreeMap::new(),
        moved: HashMap::new(),
        temporaries: HashMap::new(),
        supply: Temporaries::new(program, "u", 0),
        preheaders: Preheaders::default(),
        edits: Edits::default(),
        remarks,
    };
    while let Some(pos) = mover.walk.step() {
        if ssa.dominance.loop_depth(pos) > 0 {
            mover.block(program, pos);
        }
    }
    let Mover { guarded, preheaders, mut edits, .. } = mover;
    // An inner loop may end where the next one starts.
    for &head in guarded.keys().rev() {
        edits.insert_before(ssa.flow.partner(head).next(), program.new_item(head, Statement::Fi));
    }
    guarded
        .into_iter()
        .for_each(|(head, test)| edits.insert_before(head, program.new_item(head, Statement::If(test))));
    preheaders.lay(program, &ssa, &mut edits);
    program.apply(edits)
}

/// The test of each `while` that may be evaluated once more.
fn guards(program: &Program) -> HashMap<Pos, ExprId> {
    let has_room = program.has_room_to_nest();
    let guard = |(pos, block)| match block {
        Statement::While(test) if has_room && !program.has_effect(block) => Some((pos, test)),
        _ => None,
    };
    program.statements().filter_map(guard).collect()
}

fn may_be_input(program: &Program, var: Var) -> bool {
    program.is_global(var) && !program.is_array(var)
}

/// Whether the operands in a loop can be read at its head, and at the start of its body.
fn input_questions(program: &Program, ssa: &Ssa) -> Vec<(Pos, Var)> {
    let (mut questions, mut walk) = (HashSet::new(), ssa.walk());
    while let Some(pos) = walk.step() {
        program.each_use(program.statement(pos), |var| {
            let place = ssa.place(walk.version(var));
            let is_outside = |&head: &Pos| !place.is_some_and(|place| ssa.dominance.is_in_loop(place, head));
            let heads = ssa.dominance.loops(pos).take(MAX_LOOPS_LEFT).take_while(is_outside);
            questions.extend(
                heads
                    .filter(|_| may_be_input(program, var))
                    .flat_map(|head| [(head, var), (head.next(), var)]),
            );
        });
    }
    questions.into_iter().collect()
}

/// Which of the loops round a block an expression can leave: one bit for each, innermost first.
#[derive(Clone, Copy)]
struct Freedom {
    /// Those in which it is invariant.
    invariant: u8,
    /// Those before which its operands can be read, and those for which that takes the loop's test.
    readable: u8,
    readable_if_entered: u8,
}

impl Freedom {
    const ALL: Freedom = Freedom { invariant: !0, readable: !0, readable_if_entered: !0 };

    fn and(self, other: Freedom) -> Freedom {
        Freedom {
            invariant: self.invariant & other.invariant,
            readable: self.readable & other.readable,
            readable_if_entered: self.readable_if_entered & other.readable_if_entered,
        }
    }
}

struct Mover<'a> {
    ssa: &'a Ssa,
    walk: Walk<'a>,
    readable: HashSet<(Pos, Var)>,
    guards: HashMap<Pos, ExprId>,
    /// The loops that get an `if` round them.
    guarded: BTreeMap<Pos, ExprId>,
    /// The versions whose value is now in this variable, from before the loop with this head.
    moved: HashMap<Version, (Var, Pos)>,
    temporaries: HashMap<(Pos, ExprId), Var>,
    supply: Temporaries,
    preheaders: Preheaders,
    edits: Edits,
    remarks: &'a mut Remarks,
}

impl Mover<'_> {
    fn block(&mut self, program: &mut Program, pos: Pos) {
        let block = program.statement(pos);
        let Some(expr) = block.expr() else { return };
        let heads: Vec<Pos> = self.ssa.dominance.loops(pos).take(MAX_LOOPS_LEFT).collect();
        let mut freedoms = HashMap::new();
        self.judge(program, &heads, expr, &mut freedoms);
        if heads.len() == MAX_LOOPS_LEFT
            && self.ssa.dominance.loops(pos).nth(MAX_LOOPS_LEFT).is_some()
            && freedoms.iter().any(|(&part, freedom)| {
                program.node(part).is_operation() && freedom.invariant >> (MAX_LOOPS_LEFT - 1) & 1 == 1
            })
        {
            self.remarks.near_miss(program, pos, || {
                format!(
                    "looked no further out from {}: the budget of one application is {MAX_LOOPS_LEFT} loops",
                    quote(program, pos)
                )
            });
        }
        let destination = |program: &Program, part: ExprId| {
            let own: Freedom = freedoms[&part];
            let level = (0..heads.len())
                .rev()
                .find(|level| (own.invariant & own.readable_if_entered) >> level & 1 == 1)?;
            (!program.may_fail(part)).then_some((heads[level], own.readable >> level & 1 == 0))
        };

        let made = self.ssa.made_by(pos).next_back();
        if let (Statement::Assign(x, _), Some(made), Some((head, needs_guard))) =
            (block, made, destination(program, expr))
        {
            if self.ssa.has_sole_definition(x) {
                self.remarks.edit(program, pos, || {
                    format!(
                        "moved {} out of the loop at {}: nothing there changes its value",
                        quote(program, pos),
                        program[head].label
                    )
                });
                let value = self.before_loop(program, expr, head, needs_guard);
                program.set_expr(pos, value);
                self.preheaders.add(head, program[pos]);
                self.edits.delete(pos);
                self.moved.insert(made, (x, head));
                return;
            } else if program.is_bril() && self.ssa.is_merged(made) {
                // The copy that would stay costs as much as the operation.
                return;
            } else if program.node(expr).is_operation() {
                let temporary = self.hoist(program, pos, expr, head, needs_guard);
                self.moved.insert(made, (temporary, head));
                let value = program.intern(Node::Var(temporary));
                return program.set_expr(pos, value);
            }
        }
        let mut is_explained = false;
        let rewritten = program.replacing(expr, &mut |program, part| {
            if !program.node(part).is_operation() {
                return None;
            }
            let Some((head, needs_guard)) = destination(program, part) else {
                if freedoms[&part].invariant & 1 == 1 && !std::mem::replace(&mut is_explained, true) {
                    self.explain_miss(program, pos, part);
                }
                return None;
            };
            let temporary = self.hoist(program, pos, part, head, needs_guard);
            Some(program.intern(Node::Var(temporary)))
        });
        program.set_expr(pos, rewritten);
    }

    /// Finds the freedom of `expr` and of each of its parts.
    fn judge(
        &self,
        program: &Program,
        heads: &[Pos],
        expr: ExprId,
        found: &mut HashMap<ExprId, Freedom>,
    ) -> Freedom {
        let own = match program.node(expr) {
            Node::Var(var) => self.freedom_of(program, heads, var),
            node if node.is_call() || node == Node::Choice => {
                node.operands().for_each(|operand| _ = self.judge(program, heads, operand, found));
                Freedom { invariant: 0, ..Freedom::ALL }
            }
            node => node
                .operands()
                .fold(Freedom::ALL, |all, operand| all.and(self.judge(program, heads, operand, found))),
        };
        found.insert(expr, own);
        own
    }

    fn freedom_of(&self, program: &Program, heads: &[Pos], var: Var) -> Freedom {
        let (dominance, version) = (&self.ssa.dominance, self.walk.version(var));
        let moved_before = self.moved.get(&version).map(|&(_, head)| head);
        let bits = |holds: &dyn Fn(Pos) -> bool| {
            heads.iter().rev().fold(0, |bits, &head| bits << 1 | u8::from(holds(head)))
        };
        let invariant = bits(&|head| match moved_before {
            Some(own) => own == head || !dominance.is_in_loop(own, head),
            None => !self.ssa.place(version).is_some_and(|place| dominance.is_in_loop(place, head)),
        });
        if moved_before.is_some() || !may_be_input(program, var) || invariant == 0 {
            return Freedom { invariant, ..Freedom::ALL };
        }
        let readable = bits(&|head| self.readable.contains(&(head, var)));
        let if_entered =
            bits(&|head| self.guards.contains_key(&head) && self.readable.contains(&(head.next(), var)));
        Freedom { invariant, readable, readable_if_entered: readable | if_entered }
    }

    /// `expr` as it is to be written before the loop at `head`.
    fn before_loop(&mut self, program: &mut Program, expr: ExprId, head: Pos, needs_guard: bool) -> ExprId {
        if needs_guard {
            self.guarded.insert(head, self.guards[&head]);
        }
        program
            .renaming(expr, |var| self.moved.get(&self.walk.version(var)).map_or(var, |&(holder, _)| holder))
    }

    /// The temporary that has the value of `part` from before the loop at `head`.
    fn hoist(&mut self, program: &mut Program, pos: Pos, part: ExprId, head: Pos, needs_guard: bool) -> Var {
        let value = self.before_loop(program, part, head, needs_guard);
        let temporary = *self.temporaries.entry((head, value)).or_insert_with(|| {
            let temporary = self.supply.take_typed(program, program.value_type(value));
            self.preheaders.add(head, program.new_item(pos, Statement::Assign(temporary, value)));
            temporary
        });
        self.remarks.edit(program, pos, || {
            let (text, name) = (quote_expr(program, part), program.name(temporary));
            format!(
                "moved {text} from {} into {name}, before the loop at {}: nothing there changes its value",
                quote(program, pos),
                program[head].label
            )
        });
        temporary
    }

    fn explain_miss(&mut self, program: &Program, pos: Pos, part: ExprId) {
        self.remarks.near_miss(program, pos, || {
            let reason = match program.may_fail(part) {
                true => risk(program, Statement::Call(part)),
                false => "a run that does not come here may lack an input for it",
            };
            format!(
                "kept {} in {}: it is invariant, but {reason}",
                quote_expr(program, part),
                quote(program, pos)
            )
        });
    }
}
