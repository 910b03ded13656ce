//! The ways to walk a product. Each is sound, and each proves some pairs that the others do not.

use whilec_frontend::Program;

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
    /// Whether a call is the body of its callee, and a tail call of itself a jump.
    pub expands_calls: bool,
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
        expands_calls: false,
        shares_heads: false,
        gives_up_early: false,
        is_hasty: false,
    };

    pub fn hasty(self) -> Attempt {
        Attempt { is_hasty: true, ..self }
    }

    /// The others, in the order in which they are tried on these `bodies`.
    pub fn later(bodies: [&Program; 2]) -> impl Iterator<Item = Attempt> + use<> {
        let deciding = Attempt { keeps_only_deciding_tests: true, ..Attempt::FIRST };
        let [with_facts, deciding_with_facts] =
            [Attempt::FIRST, deciding].map(|attempt| Attempt { uses_facts: true, ..attempt });
        let all = [
            Attempt::FIRST,
            Attempt { drops_decided_tests: false, ..with_facts },
            Attempt { shares_heads: true, ..Attempt::FIRST },
            deciding,
            Attempt { drops_decided_tests: false, uses_constants: false, ..with_facts },
            with_facts,
            deciding_with_facts,
            Attempt { uses_equal_values: true, ..deciding_with_facts },
        ];
        let calls = bodies.map(|body| body.callees().count());
        let plain = all.into_iter().skip(1);
        let expanding = all
            .into_iter()
            .filter(|_| calls != [0, 0])
            .map(|attempt| Attempt { expands_calls: true, ..attempt });
        // Where calls have come or gone, one has most likely been inlined or made into a loop.
        let order: Vec<Attempt> = if calls[0] == calls[1] {
            plain.chain(expanding).collect()
        } else {
            expanding.chain(plain).collect()
        };
        order.into_iter().map(|attempt| Attempt { gives_up_early: true, ..attempt })
    }
}
