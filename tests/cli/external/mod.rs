//! Checks that need more than Rust. Each names the `just` recipe that runs it.

mod bril;
mod native;
mod own_pass;
mod real_files;
mod typesetting;
