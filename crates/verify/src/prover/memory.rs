//! What a load finds behind the stores that came before it.

use super::terms::{Kind, Op, Term, Terms};

/// What the latest store to an array means for a load, if the pair of terms is equal.
pub(super) enum Aliasing {
    /// It has put this value into the cell.
    Same([Term; 2], Term),
    /// It has gone to another cell of this array.
    Apart([Term; 2], Term),
}

/// `None` if the last thing that happened to `array` was no store, or one that may or may not hit `index`.
pub(super) fn aliasing(terms: &Terms, array: Term, index: Term) -> Option<Aliasing> {
    let [older, stored_at, value] = terms.latest_store(array)?;
    if terms[stored_at].sample == terms[index].sample {
        return Some(Aliasing::Same([stored_at, index], value));
    }
    let [(base, offset), (other, other_offset)] = [stored_at, index].map(|term| base_and_offset(terms, term));
    let bases = match (base, other) {
        (None, None) => [index; 2],
        _ => [base?, other?],
    };
    let are_apart = offset != other_offset && terms[bases[0]].sample == terms[bases[1]].sample;
    are_apart.then_some(Aliasing::Apart(bases, older))
}

fn base_and_offset(terms: &Terms, term: Term) -> (Option<Term>, i64) {
    match terms[term].kind {
        Kind::Num(value) => (None, value),
        Kind::Apply(Op::ADD | Op::Offset, a, b) if let Some(offset) = terms.constant(b) => (Some(a), offset),
        Kind::Apply(Op::ADD, a, b) if let Some(offset) = terms.constant(a) => (Some(b), offset),
        Kind::Apply(Op::SUB, a, b) if let Some(offset) = terms.constant(b) => {
            (Some(a), offset.wrapping_neg())
        }
        _ => (Some(term), 0),
    }
}
