//! How addresses stand to each other, and what a load finds behind the stores that came before it.
//!
//! A pointer of Bril is the result of an `alloc`, or something unknown, with numbers added on its right. The array
//! of its type has only what was stored. Which blocks have been freed is a value of its own, the *heap*.

use hashbrown::HashSet;

use super::ring;
use super::terms::{Kind, Op, Term, Terms};

/// How many φs and sums are followed to find the block of a pointer.
const MAX_SOURCES: usize = 64;
/// Two addresses whose samples are further apart are not taken to differ by a constant.
const MAX_DISTANCE: u64 = 1 << 16;

/// What the latest change of an array means for a load, if the pairs of terms are equal.
pub(super) enum Aliasing {
    /// It has put this value into the cell.
    Same(Vec<[Term; 2]>, Term),
    /// It has left the cell as it is in this array.
    Apart(Vec<[Term; 2]>, Term),
}

/// `None` if the last thing that happened to `array` may or may not hit `index`. If it `guesses`, a store with the
/// same sample of its index is taken to do so.
pub(super) fn aliasing(terms: &Terms, array: Term, index: Term, guesses: bool) -> Option<Aliasing> {
    let Some([older, stored_at, value]) = terms.latest_store(array) else {
        // A callee gets the same from both programs, and so nothing that only one has.
        let [older, _] = terms.latest_call(array).filter(|_| terms.is_in_lone_block(index))?;
        return Some(Aliasing::Apart(Vec::new(), older));
    };
    if guesses && terms[stored_at].sample == terms[index].sample {
        return Some(Aliasing::Same(vec![[stored_at, index]], value));
    }
    match distance(terms, stored_at, index) {
        Some((0, pairs)) => Some(Aliasing::Same(pairs, value)),
        Some((_, pairs)) => Some(Aliasing::Apart(pairs, older)),
        None => {
            are_in_different_blocks(terms, stored_at, index).then_some(Aliasing::Apart(Vec::new(), older))
        }
    }
}

/// The constant that `a - b` is, if the pairs of terms are equal.
pub(super) fn distance(terms: &Terms, a: Term, b: Term) -> Option<(i64, Vec<[Term; 2]>)> {
    let sampled = terms[a].sample.wrapping_sub(terms[b].sample);
    match [a, b].map(|term| terms.base_and_offset(term)) {
        [(base, _), (other, _)] if base == other => Some((sampled, Vec::new())),
        [(Some(base), offset), (Some(other), other_offset)]
            if offset != other_offset
                && terms[base].sample == terms[other].sample
                && (terms.window_gaps.is_none() || terms[base].look == terms[other].look) =>
        {
            Some((sampled, vec![[base, other]]))
        }
        _ if sampled.unsigned_abs() <= MAX_DISTANCE => {
            Some((sampled, ring::differ_by(terms, [a, b], sampled)?))
        }
        _ => None,
    }
}

/// The oldest pointer that is surely in the same block as `pointer`. The φs of loops have to be closed.
pub(super) fn origin(terms: &Terms, pointer: Term) -> Term {
    let root = terms.root(pointer);
    let (mut seen, mut pending, mut leaves, mut oldest_phi) =
        (HashSet::new(), vec![root], Vec::new(), u32::MAX);
    while let Some(term) = pending.pop() {
        match terms[term].kind {
            _ if !seen.insert(term) => {}
            _ if seen.len() > MAX_SOURCES => return root,
            Kind::Phi(operands) => {
                oldest_phi = oldest_phi.min(terms[term].time);
                pending.extend(operands.map(|operand| terms.root(operand)));
            }
            _ => leaves.push(term),
        }
    }
    // What comes round a loop is the value of an earlier trip, and so not the one that is in scope.
    match leaves[..] {
        [leaf] if terms[leaf].time < oldest_phi => leaf,
        _ => root,
    }
}

/// A new block is apart from every other, and from all that was there before it.
pub(super) fn are_in_different_blocks(terms: &Terms, a: Term, b: Term) -> bool {
    terms.are_different_blocks(origin(terms, a), origin(terms, b))
}

/// A simpler condition than `Allocated(heap, pointer)` that is zero whenever that is.
pub(super) fn cause_of_allocated(terms: &mut Terms, heap: Term, pointer: Term) -> Option<Term> {
    if let Some((block, found)) = terms.block_around(pointer)
        && !found.is_lone
        && terms[heap].time < terms[block].time
    {
        return Some(terms.num(1));
    }
    let Kind::Apply(Op::Freed, older, freed) = terms[heap].kind else { return None };
    are_in_different_blocks(terms, freed, pointer).then(|| terms.apply(Op::Allocated, older, pointer))
}

/// The same for `Stored(array, pointer)`, if the pairs are equal. Nothing takes a value out of a cell again.
pub(super) fn cause_of_stored(
    terms: &mut Terms,
    array: Term,
    pointer: Term,
) -> Option<(Vec<[Term; 2]>, [Term; 2])> {
    let Kind::Apply(Op::Store, older, _) = terms[array].kind else { return None };
    let otherwise = terms.apply(Op::Stored, older, pointer);
    Some(match aliasing(terms, array, pointer, true) {
        Some(Aliasing::Same(pairs, _)) => (pairs, [terms.num(1), otherwise]),
        _ => (Vec::new(), [otherwise; 2]),
    })
}
