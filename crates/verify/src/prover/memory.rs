//! What a load finds behind the stores that came before it.

use super::terms::{Kind, Op, Term, Terms};

/// How many stores a sample is followed back over.
const MAX_STORES_PASSED: usize = 256;

/// What the latest store to an array means for a load, if the pair of terms is equal.
pub(super) enum Aliasing {
    /// It has put this value into the cell.
    Same([Term; 2], Term),
    /// It has gone to another cell of this array.
    Apart([Term; 2], Term),
}

/// The older array, the index and the value, if `array` is the result of a store.
fn latest_store(terms: &Terms, array: Term) -> Option<[Term; 3]> {
    let Kind::Apply(Op::Store, older, pair) = terms[array].kind else { return None };
    let Kind::Apply(Op::Pair, index, value) = terms[pair].kind else { return None };
    Some([older, index, value])
}

/// `None` if the last thing that happened to `array` was no store, or one that may or may not hit `index`.
pub(super) fn aliasing(terms: &Terms, array: Term, index: Term) -> Option<Aliasing> {
    let [older, stored_at, value] = latest_store(terms, array)?;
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

/// On the path that the samples follow: the value last stored at `index`, or else the array before all stores.
pub(super) fn sampled_cell(terms: &Terms, mut array: Term, index: Term) -> Result<Term, Option<Term>> {
    for _ in 0..MAX_STORES_PASSED {
        array = match (latest_store(terms, array), terms[array].kind) {
            (Some([_, stored_at, value]), _) if terms[stored_at].sample == terms[index].sample => {
                return Ok(value);
            }
            (Some([older, ..]), _) => older,
            (_, Kind::Phi([first, _])) if terms[first].sample == terms[array].sample => first,
            (_, Kind::Phi([_, second])) => second,
            _ => return Err(Some(array)),
        };
    }
    Err(None)
}
