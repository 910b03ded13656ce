//! The costs of a result, booked to the blocks of the source.
//!
//! A block that a pass has added or copied has the span of the block that it was made from or for. So the work of an
//! inlined or unrolled block counts where that block was written.

use hashbrown::HashMap;
use whilec_frontend::{Label, Program, Span};

use crate::{Costs, Meter};

/// A block of the source.
#[derive(Clone, Debug)]
pub struct Origin {
    pub label: Label,
    pub span: Span,
    pub text: String,
}

pub(super) struct Ledger {
    pub origins: Vec<Origin>,
    by_span: HashMap<Span, usize>,
    by_number: HashMap<u32, usize>,
}

impl Ledger {
    pub fn new(source: &Program) -> Ledger {
        let mut ledger = Ledger { origins: Vec::new(), by_span: HashMap::new(), by_number: HashMap::new() };
        for body in source.bodies() {
            for (pos, _) in body.elementary_blocks() {
                let origin =
                    Origin { label: body[pos].label, span: body[pos].span, text: body.block_text(pos) };
                let place = *ledger.by_span.entry(origin.span).or_insert(ledger.origins.len());
                ledger.by_number.entry(origin.label.number()).or_insert(place);
                // One statement may have been read as several blocks. The one without a prime stands for them.
                match ledger.origins.get_mut(place) {
                    Some(known) if origin.label < known.label => *known = origin,
                    Some(_) => {}
                    None => ledger.origins.push(origin),
                }
            }
        }
        ledger
    }

    /// The origin of what has this `span` and `label`.
    pub fn place(&self, span: Span, label: Label) -> usize {
        self.by_span.get(&span).or_else(|| self.by_number.get(&label.number())).copied().unwrap_or(0)
    }

    /// For each origin, its share of the costs of `result`. They add up to the whole, but for regs.
    pub fn shares(&self, result: &Program, meter: &Meter) -> Vec<Costs> {
        let (mut shares, profile) =
            (vec![Costs::default(); self.origins.len().max(1)], meter.profile(result));
        for (body, pos, count) in profile.blocks(result) {
            let share = &mut shares[self.place(body[pos].span, body[pos].label)];
            share.size += body.size_at(pos);
            share.steps += count.steps;
            share.ops += count.ops;
            share.cycles += count.cycles;
        }
        // Bril's checker can need an instruction that is no block.
        shares[0].size += result.size() - shares.iter().map(|share| share.size).sum::<u64>();
        shares
    }
}
