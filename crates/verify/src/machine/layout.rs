//! What the interpreter works out once for each body.

use whilec_frontend::{Flow, Id, IdVec, Pos, Program, Var};

/// Where a variable of a procedure is kept.
#[derive(Clone, Copy, Debug)]
pub(super) enum Slot {
    /// Under this variable of the main program.
    Global(Var),
    /// At this offset in the frame of the call.
    Local(usize),
}

#[derive(Debug)]
pub(super) struct Layout<'a> {
    pub body: &'a Program,
    pub flow: Flow,
    /// With jumps, the place of each item in reverse postorder. An edge that goes back in it is a trip.
    ranks: Option<IdVec<Pos, u32>>,
    /// Empty for the main program.
    pub slots: IdVec<Var, Slot>,
    pub frame_size: usize,
    /// Whether it has an `undef`, a `phi` or speculation. Its frame then has [more words](super::extensions).
    pub has_extensions: bool,
    /// How many words of the frame hold its variables.
    pub locals: usize,
    /// Whether a call of it counts as a trip, since it calls on.
    pub calls_on: bool,
}

impl<'a> Layout<'a> {
    pub fn of(main: &Program, body: &'a Program) -> Self {
        let flow = Flow::of(body);
        let ranks = (!flow.is_structured()).then(|| {
            let mut ranks = IdVec::filled(u32::MAX, body.items().len() + 1);
            flow.reverse_postorder(body).into_iter().zip(0..).for_each(|(pos, rank)| ranks[pos] = rank);
            ranks
        });
        let (is_procedure, mut locals) = (body.signature().is_some(), 0);
        let slot = |var| {
            main.global(body, var).map(Slot::Global).unwrap_or_else(|| {
                locals += 1;
                Slot::Local(locals - 1)
            })
        };
        let slots = (0..body.var_count()).take_while(|_| is_procedure).map(Var::new).map(slot).collect();
        let has_extensions = body.is_bril()
            && (body.has_phi()
                || body.speculates()
                || body.statements().any(|(_, block)| body.is_undef(block)));
        Layout {
            body,
            flow,
            ranks,
            slots,
            frame_size: if has_extensions { 2 * locals + 2 } else { locals },
            has_extensions,
            locals,
            calls_on: is_procedure && body.callees().next().is_some(),
        }
    }

    /// Whether the edge from `from` to `to` closes a cycle of a body with jumps.
    #[inline]
    pub fn goes_back(&self, from: Pos, to: Pos) -> bool {
        self.ranks.as_ref().is_some_and(|ranks| ranks[to] <= ranks[from])
    }
}
