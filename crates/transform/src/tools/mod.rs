//! Edits and questions that several passes share.

mod frame;
mod places;
mod preheaders;
mod pruner;
mod unreachable;

use whilec_analysis::internal::Ssa;
use whilec_frontend::{Id, Pos, Program, Statement};

pub(crate) use self::frame::Frame;
pub(crate) use self::places::PlaceNames;
pub(crate) use self::preheaders::{MAX_LOOPS_LEFT, Preheaders};
pub(crate) use self::pruner::Pruner;
pub(crate) use self::unreachable::drop_unreachable_code;
use crate::Remarks;

/// The SSA form of `program`. If that is out of reach, the pass is to do nothing, and this says so.
pub(crate) fn ssa_form(program: &Program, remarks: &mut Remarks) -> Option<Ssa> {
    let ssa = Ssa::of(program);
    if ssa.is_none() {
        remarks.near_miss(program, Pos::new(0), || {
            "left this code alone: too many variables meet at too many joins".into()
        });
    }
    ssa
}

/// Whether `program` may have a loop. A loop pass can do nothing otherwise.
pub(crate) fn may_loop(program: &Program) -> bool {
    program
        .statements()
        .any(|(_, own)| matches!(own, Statement::While(_) | Statement::Repeat | Statement::Target(_)))
}
