//! Runs [decoded](super::decoded) Bril, many items at a time.
//!
//! It decides nothing of its own. Before an instruction that would fail, pass a limit or show something, it
//! stops, and leaves that to [`Machine::step`].

use std::sync::OnceLock;

use whilec_frontend::{ArithOp, Id, Pos, Statement};

use super::decoded::{Decoded, Instruction, Jump, Offset};
use super::layout::{Layout, Slot};
use super::{Frame, Machine, arithmetic};
use crate::MAX_STACK;

/// The work of a run is these counts, plus the [work before](Decoded::work_before) the place that it is at.
struct Counts {
    steps: i64,
    ops: i64,
    surcharge: i64,
    trips: u64,
    /// With more `steps`, the function could pass the limit before its next jump.
    max_steps: i64,
    max_trips: u64,
}

impl Counts {
    /// Counts `jump`, and says whether the sprint may go on behind it.
    #[inline]
    fn take(&mut self, jump: Jump) -> bool {
        self.steps += i64::from(jump.saved.steps);
        self.ops += i64::from(jump.saved.ops);
        self.surcharge += jump.saved.surcharge;
        self.trips += u64::from(jump.begins_trip);
        self.steps <= self.max_steps && self.trips < self.max_trips
    }
}

impl<'a> Machine<'a> {
    /// Goes on for as long as nothing unusual happens. It may end at the end of a function, and has then
    /// still to leave that. Prints are passed only if they `are_ignored`.
    pub(super) fn sprint(
        &mut self,
        layouts: &[Layout<'a>],
        decoded: &[OnceLock<Decoded>],
        max_trips: u64,
        are_ignored: bool,
    ) {
        while self.cost.trips < max_trips {
            let body = self.frame.layout as usize;
            let code = decoded[body].get_or_init(|| Decoded::of(&layouts[body], self.weights));
            self.sprint_in_function(code, max_trips, are_ignored);
            let may_step = self.cost.steps() < self.max_steps && self.cost.trips < max_trips;
            let has_passed = match &code.instructions[self.frame.pos.index()] {
                Instruction::Call(callee, arguments) if may_step => {
                    self.call(*callee, &layouts[*callee as usize], arguments)
                }
                Instruction::Return(value) if may_step => self.give_back(layouts, *value),
                _ => None,
            };
            if has_passed.is_none() {
                return;
            }
        }
    }

    fn sprint_in_function(&mut self, code: &Decoded, max_trips: u64, are_ignored: bool) {
        let mut pos = self.frame.pos.index();
        let (before, whole) = (code.work_before[pos], code.work_before[code.work_before.len() - 1]);
        let mut counts = Counts {
            steps: self.cost.steps() as i64 - i64::from(before.steps),
            ops: self.cost.ops as i64 - i64::from(before.ops),
            surcharge: self.cost.surcharge - before.surcharge,
            trips: self.cost.trips,
            max_steps: i64::try_from(self.max_steps).unwrap_or(i64::MAX) - i64::from(whole.steps),
            max_trips,
        };
        if counts.steps > counts.max_steps {
            return;
        }
        // Whatever has come to this label has counted its trip.
        pos += usize::from(matches!(code.instructions[pos], Instruction::Label(_)));

        let (instructions, heap) = (&code.instructions[..], &mut self.heap);
        let values = &mut self.values[self.frame.base as usize..];
        let get = |values: &[Option<i64>], offset: Offset| values[offset as usize];
        let both = |values: &[Option<i64>], [a, b]: [Offset; 2]| Some((get(values, a)?, get(values, b)?));
        let mut run = || loop {
            let mut jump = None;
            match instructions[pos] {
                Instruction::Const(to, value) => values[to as usize] = Some(value),
                Instruction::Copy(to, from) => values[to as usize] = Some(get(values, from)?),
                Instruction::Add(to, from) => {
                    values[to as usize] = Some(apply(ArithOp::Add, both(values, from)?)?)
                }
                Instruction::Sub(to, from) => {
                    values[to as usize] = Some(apply(ArithOp::Sub, both(values, from)?)?)
                }
                Instruction::Mul(to, from) => {
                    values[to as usize] = Some(apply(ArithOp::Mul, both(values, from)?)?)
                }
                Instruction::Div(to, from) => {
                    values[to as usize] = Some(apply(ArithOp::Div, both(values, from)?)?)
                }
                Instruction::Compare(to, from, outcomes) => {
                    let (a, b) = both(values, from)?;
                    values[to as usize] = Some(outcomes.holds(a, b).into());
                }
                Instruction::CompareAndBranch(to, from, outcomes, wanted, ref target) => {
                    let (a, b) = both(values, from)?;
                    let holds = outcomes.holds(a, b);
                    values[to as usize] = Some(holds.into());
                    jump = (holds == wanted).then_some(target);
                    pos += 1;
                }
                Instruction::Primitive(to, from, primitive) => {
                    let (a, b) = both(values, from)?;
                    values[to as usize] = Some(primitive.apply(a, b)?);
                }
                Instruction::PtrAdd(to, from) => {
                    let (pointer, cells) = both(values, from)?;
                    values[to as usize] = Some(heap.offset(pointer, cells).ok()?);
                }
                Instruction::Load(to, pointer) => {
                    values[to as usize] = Some((*heap.cell(get(values, pointer)?).ok()?)?)
                }
                Instruction::Store(from) => {
                    let (pointer, value) = both(values, from)?;
                    *heap.cell(pointer).ok()? = Some(value);
                }
                Instruction::Print(ref list)
                    if are_ignored && list.iter().all(|&from| get(values, from).is_some()) => {}
                Instruction::Branch(tested, wanted, ref target) => {
                    jump = ((get(values, tested)? != 0) == wanted).then_some(target);
                }
                Instruction::Goto(ref target) => jump = Some(target),
                Instruction::Label(true) => {
                    counts.trips += 1;
                    if counts.trips >= counts.max_trips {
                        return Some(());
                    }
                }
                Instruction::Label(false) | Instruction::Nop => {}
                _ => return None,
            }
            if let Some(&jump) = jump {
                pos = jump.to as usize;
                if !counts.take(jump) {
                    return Some(());
                }
            }
            pos += 1;
        };
        run();

        let before = code.work_before[pos];
        let [steps, ops] = [counts.steps + i64::from(before.steps), counts.ops + i64::from(before.ops)];
        (self.cost.blocks, self.cost.ops, self.cost.trips) = ((steps - ops) as u64, ops as u64, counts.trips);
        self.cost.surcharge = counts.surcharge + before.surcharge;
        self.frame.pos = Pos::new(pos);
    }

    fn call(&mut self, index: u32, callee: &Layout<'a>, arguments: &[Offset]) -> Option<()> {
        let (base, new_base) = (self.frame.base as usize, self.values.len());
        let has_values = arguments.iter().all(|&from| self.values[base + from as usize].is_some());
        if !has_values || new_base + callee.frame_size + 2 * (self.callers.len() + 1) > MAX_STACK {
            return None;
        }
        let parameters = &callee.body.signature()?.parameters;
        self.values.resize(new_base + callee.frame_size, None);
        for (&parameter, &from) in parameters.iter().zip(arguments) {
            if let Slot::Local(offset) = callee.slots[parameter] {
                self.values[new_base + offset] = self.values[base + from as usize];
            }
        }
        let frame = Frame { layout: index, pos: Pos::new(0), base: new_base as u32 };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        self.program = callee.body;
        self.cost.blocks += 1;
        self.cost.surcharge += self.weights.surcharge_of_call();
        self.cost.trips += u64::from(callee.calls_on);
        Some(())
    }

    fn give_back(&mut self, layouts: &[Layout<'a>], value: Offset) -> Option<()> {
        let value = self.values[self.frame.base as usize + value as usize]?;
        let caller = *self.callers.last()?;
        let layout = &layouts[caller.layout as usize];
        let Statement::Assign(receiver, _) = layout.body.statement(caller.pos) else { return None };
        let Slot::Local(offset) = *layout.slots.get(receiver)? else { return None };
        self.values.truncate(self.frame.base as usize);
        self.values[caller.base as usize + offset] = Some(value);
        self.callers.pop();
        (self.frame, self.program) = (Frame { pos: caller.pos.next(), ..caller }, layout.body);
        self.cost.blocks += 1;
        Some(())
    }
}

#[inline]
fn apply(op: ArithOp, (a, b): (i64, i64)) -> Option<i64> {
    arithmetic(op, a, b)
}
