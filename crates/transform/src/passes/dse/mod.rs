//! `dse`: reuses what is known of a cell in the place of a [load](loads), and then deletes the dead [`stores`].
//!
//! ```text
//! m[i] := a; m[i + 1] := b; print m[i]; m[i] := c    =>    m[i + 1] := b; print a; m[i] := c
//! ```
//!
//! [`Aliases`](whilec_analysis::internal::Aliases) says which accesses and calls may mean the same cell.

mod loads;
mod stores;

use whilec_frontend::Program;

use super::memory::edit_each_body;
use crate::Remarks;

pub(crate) fn eliminate_stores_and_loads(program: &mut Program, remarks: &mut Remarks) -> bool {
    edit_each_body(program, remarks, loads::reuse_values)
        | edit_each_body(program, remarks, stores::delete_dead_stores)
}
