//! Which patterns give each pass and each analysis its work.

use whilec_verify::generate::Motif::{self, *};

/// A pass or an analysis that is not listed gets programs with no pattern in particular.
pub(super) fn motifs_for(name: &str) -> &'static [Motif] {
    match name.split('(').next().unwrap_or(name) {
        "cse" => &[Repetition, Repetition, Update],
        "cp" => &[Copy],
        "dce" | "fve" | "lv" | "faint" | "ueu" => &[Waste],
        "hoist" => &[BothArms],
        "const" | "sign" | "interval" => &[Constant, Constant],
        "clean" => &[Skip],
        "gvn" => &[Variation, Variation, Copy],
        "algebra" => &[Identity],
        "coalesce" => &[Detour, Copy],
        "branch" | "vrp" => &[ImpliedTest],
        "lcm" => &[Repetition, Invariant],
        "licm" => &[Invariant],
        "sink" => &[OneArm],
        "sr" | "lsr" => &[ScaledCounter],
        "inline" | "specialize" => &[Call],
        "tail" => &[TailCall],
        "accumulate" => &[Recursion],
        "unroll" => &[ShortLoop],
        "unswitch" => &[InvariantTest],
        "iv" => &[SecondCounter, ScaledCounter],
        "dse" => &[Store],
        "promote" => &[CellSum],
        "ae" | "dual-ae" => &[Repetition, Update],
        "vb" => &[Repetition, BothArms, Update],
        "copy" => &[Copy, Copy],
        _ => &[],
    }
}
