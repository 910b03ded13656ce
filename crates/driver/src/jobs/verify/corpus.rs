//! The programs that `verify` makes up. Each hangs on its seed and its form alone.

use whilec_frontend::{Form, Program, Source};
use whilec_verify::generate::{
    addressing, calling, idiomatic, pointing, priced, tangled, tempting, tricky, typed,
};

/// The least and the most statements.
const SIZES: std::ops::Range<u64> = 6..30;

/// The form of generated programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Generated {
    /// WHILE, with procedures.
    While,
    /// Three-address code, with arrays and procedures.
    Tac,
    /// Bril, with calls, memory, floats and characters.
    Bril,
    /// Quadruples, with arrays and functions.
    Quadruples,
    /// Nanjing's IR, with recursion, blocks and pointers.
    Nanjing,
}

/// Whether a function of Bril may use a variable that has no value. A pass may fairly assume that none does: if it deletes
/// a dead assignment that alone gives such a variable its type, what is left cannot be read.
pub(super) fn may_lack_a_value(program: &Program) -> bool {
    program.bodies().any(|body| body.first_doubtful_use().is_some())
}

impl Generated {
    /// The forms that are generated if nothing says which.
    pub(super) const USUAL: [Generated; 3] = [Generated::While, Generated::Tac, Generated::Bril];
    pub(super) const OF_LABS: [Generated; 2] = [Generated::Quadruples, Generated::Nanjing];

    pub(super) fn like(program: &Program) -> Generated {
        if program.is_bril() {
            Generated::Bril
        } else if program.form() == Form::Quadruples {
            Generated::Quadruples
        } else if program.form() == Form::Nanjing {
            Generated::Nanjing
        } else if program.has_jumps() && program.takes_jumps() {
            Generated::Tac
        } else {
            Generated::While
        }
    }

    pub(super) fn name(self, seed: u64) -> String {
        let ending = match self {
            Generated::While => "while",
            Generated::Tac => "tac",
            Generated::Bril => "bril",
            Generated::Quadruples => "quad",
            Generated::Nanjing => "ir",
        };
        format!("generated-{seed}.{ending}")
    }

    /// Quadruples are laid out as those of `model`, if that has any.
    pub(super) fn program(self, seed: u64, model: Option<&Program>) -> Source {
        let size = (SIZES.start + seed.wrapping_mul(7) % (SIZES.end - SIZES.start)) as usize;
        let of = |generator: fn(u64, usize) -> String| {
            let seeds = (0..).map(|attempt: u64| seed.wrapping_add(attempt << u32::BITS));
            let mut programs =
                seeds.map(|seed| Program::from_text(&generator(seed, size)).expect("it can be read"));
            programs.find(|program| !may_lack_a_value(program)).expect("the seeds do not end")
        };
        let turn = (seed % 4) as usize;
        // Every other round has programs for the passes on loops and memory.
        let is_priced = seed / 4 % 2 == 1;
        let idiomatic = if is_priced { priced } else { idiomatic };
        let program = match self {
            Generated::While => of([tricky, idiomatic, tricky, calling][turn]),
            Generated::Tac => of([tricky, idiomatic, tangled, calling][turn]).to_three_address(),
            // The idioms give loop passes their work.
            Generated::Bril if turn == 1 => {
                let idioms = of(idiomatic);
                idioms.to_bril(&idioms, &[]).unwrap_or_else(|_| of(typed))
            }
            Generated::Bril if turn == 3 => of(if is_priced { pointing } else { typed }),
            Generated::Bril => of(tempting),
            Generated::Nanjing => return Source::new(self.name(seed), addressing(seed, size)),
            Generated::Quadruples => {
                let write = |program: Program| program.to_quadruples_like(model.unwrap_or(&program));
                let text =
                    write(of([tricky, idiomatic, tangled, calling][turn])).or_else(|_| write(of(tricky)));
                return Source::new(self.name(seed), text.expect("plain WHILE can be written"));
            }
        };
        Source::new(self.name(seed), program.to_text(false))
    }
}
