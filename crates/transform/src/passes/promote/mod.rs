//! `promote`: keeps cells of memory in variables.
//!
//! - A small [block](blocks) of Bril, or a declared [array](arrays), whose cells are all named by constants becomes
//!   a variable for each.
//! - A cell that a [loop](loops) keeps coming back to is loaded before it and stored after it.
//!
//! ```text
//! while i < 9 do m[k] := m[k] + i; i := i + 1 od    =>    u := m[k]; while i < 9 do u := u + i; i := i + 1 od; m[k] := u
//! ```

mod arrays;
mod blocks;
mod loops;

use whilec_frontend::Program;

use super::memory::edit_each_body;
use crate::Remarks;

/// The most cells of a block or an array that becomes variables.
const MAX_CELLS: i64 = 64;

pub(crate) fn promote_cells(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut changed = false;
    for step in [blocks::split_blocks, arrays::split_arrays, loops::promote_in_loops] {
        changed |= edit_each_body(program, remarks, step);
    }
    changed
}
