//! The ways to walk a product. Each is sound, and each proves some pairs that the others do not.

use whilec_frontend::{ArithOp, Program};

use super::build::Continuation;

/// How much one walk makes of the programs.
#[derive(Clone, Copy, Debug)]
pub(in crate::prover) struct Attempt {
    /// Whether a test that always goes one way is left out.
    pub drops_decided_tests: bool,
    /// Whether a variable that is constant at the head of a loop is that constant, and no φ. If only one
    /// program knows it to be, as behind the test of a rotated loop, the two no longer look alike.
    pub uses_constants: bool,
    /// Whether tests that decide nothing are left out, and those inside truth values are spelled out.
    pub keeps_only_deciding_tests: bool,
    /// Whether it goes by intervals and the tests passed, and lets loops start at different events.
    pub uses_facts: bool,
    /// Whether, behind a test that has found two values equal, one stands for the other.
    pub uses_equal_values: bool,
    /// Whether, beyond that, each part of a value that the facts leave no choice is that constant.
    pub folds_values: bool,
    /// Whether a test may be another with a constant added to both sides, as well as multiplied.
    pub shifts_tests: bool,
    /// Whether two sums that are written differently go by algebra, even if their operands have the same samples.
    pub regroups_sums: bool,
    /// Whether arrays are compared cell by cell, and a block of Bril may be in only one program.
    pub compares_cells: bool,
    /// The side that [leads](super::leading), if one does.
    pub leader: Option<usize>,
    /// Whether a call is the body of its callee, and a tail call of itself a jump.
    pub expands_calls: bool,
    /// Whether, in the place of those jumps, the program with the shorter one spells out a recursive callee once.
    pub unfolds_recursion: bool,
    /// The operator for which a call that is followed by just that is a jump too.
    pub accumulates: Option<ArithOp>,
    /// Whether every path to two heads joins the first that came there, even if it is no back edge. That suits
    /// loops with many entries. It cannot go by facts, which are those of the first path.
    pub shares_heads: bool,
    /// Whether it stops at the first sign that it cannot succeed. It then says less exactly where it has stuck.
    pub gives_up_early: bool,
    /// Whether it may visit only as many states as most walks that succeed do.
    pub is_hasty: bool,
}

impl Attempt {
    /// It suits most passes, which leave tests, loops and calls as they are.
    pub const FIRST: Attempt = Attempt {
        drops_decided_tests: true,
        uses_constants: true,
        keeps_only_deciding_tests: false,
        uses_facts: false,
        uses_equal_values: false,
        folds_values: false,
        shifts_tests: false,
        regroups_sums: false,
        compares_cells: false,
        leader: None,
        expands_calls: false,
        unfolds_recursion: false,
        accumulates: None,
        shares_heads: false,
        gives_up_early: false,
        is_hasty: false,
    };

    /// Those that spell out the calls, for procedures that cannot be proved by themselves.
    pub const IN_CONTEXT: [Attempt; 3] = {
        let expanding = Attempt { expands_calls: true, gives_up_early: true, ..Attempt::FIRST };
        let by_cells = Attempt { compares_cells: true, ..expanding };
        [expanding, by_cells, Attempt { uses_facts: true, ..by_cells }]
    };

    pub fn hasty(self) -> Attempt {
        Attempt { is_hasty: true, ..self }
    }

    /// The others, in the order in which they are tried on these `bodies`.
    pub fn later(bodies: [&Program; 2]) -> impl Iterator<Item = Attempt> + use<> {
        let deciding = Attempt { keeps_only_deciding_tests: true, ..Attempt::FIRST };
        let [with_facts, deciding_with_facts] =
            [Attempt::FIRST, deciding].map(|attempt| Attempt { uses_facts: true, ..attempt });
        let general = [
            Attempt { drops_decided_tests: false, ..with_facts },
            Attempt { shares_heads: true, ..Attempt::FIRST },
            deciding,
            Attempt { drops_decided_tests: false, uses_constants: false, ..with_facts },
            with_facts,
            deciding_with_facts,
            Attempt { uses_equal_values: true, ..deciding_with_facts },
        ];
        let mut plain = vec![Attempt { regroups_sums: true, ..Attempt::FIRST }];
        plain.extend(general);
        plain.insert(2, Attempt { uses_equal_values: true, folds_values: true, ..with_facts });

        let longer_side = usize::from(bodies[0].items().len() < bodies[1].items().len());
        let led = [longer_side, 1 - longer_side].map(|side| Attempt { leader: Some(side), ..with_facts });
        let loops = bodies.map(|body| body.cfg().headers().count());
        // Where loops have come or gone, one has most likely been unrolled, unswitched or deleted.
        let likely = (loops[0] != loops[1]).then_some(led[0]);
        if loops != [0, 0] {
            plain.push(Attempt { shifts_tests: true, regroups_sums: true, ..with_facts });
            plain.extend(&led[usize::from(likely.is_some())..]);
        }

        let mut expanding = vec![Attempt::FIRST, Attempt { unfolds_recursion: true, ..Attempt::FIRST }];
        for op in [ArithOp::Add, ArithOp::Mul] {
            let fits = bodies.iter().any(|body| Continuation::is_in(body, op));
            expanding.extend(fits.then_some(Attempt { accumulates: Some(op), ..Attempt::FIRST }));
        }
        if bodies.iter().any(|body| body.arrays().next().is_some()) {
            let by_cells = |attempt| Attempt { compares_cells: true, ..attempt };
            plain.insert(0, by_cells(Attempt::FIRST));
            plain.extend([with_facts, led[0]].map(by_cells));
            expanding.push(by_cells(Attempt::FIRST));
        }
        expanding.extend(general);
        expanding.push(Attempt { unfolds_recursion: true, ..with_facts });
        let calls = bodies.map(|body| body.callees().count());
        expanding.retain(|_| calls != [0, 0]);
        expanding.iter_mut().for_each(|attempt| attempt.expands_calls = true);

        // Where calls have come or gone, one has most likely been inlined or made into a loop.
        let mut order = if calls[0] == calls[1] { [plain, expanding] } else { [expanding, plain] }.concat();
        order.splice(..0, likely);
        order.into_iter().map(|attempt| Attempt { gives_up_early: true, ..attempt })
    }
}
