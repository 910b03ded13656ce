//! The driver as WebAssembly. A question and its reply pass through one buffer, which the script reads and writes.

#![expect(
    unsafe_code,
    reason = "an export needs `no_mangle` and an import `unsafe extern`; no code here is unsafe"
)]

use std::cell::RefCell;

use whilec_driver::{Setup, reply_with};

#[cfg(target_arch = "wasm32")]
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Tells the script how much of some long work is done.
    safe fn progress(done: usize, total: usize);
}

/// The workspace is also built for targets that have no script.
#[cfg(not(target_arch = "wasm32"))]
fn progress(_done: usize, _total: usize) {}

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Gives the buffer this `length`, and says where it is.
#[unsafe(no_mangle)]
pub extern "C" fn whilec_buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Puts the reply in place of the question, and gives its length.
#[unsafe(no_mangle)]
pub extern "C" fn whilec_reply() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let question = String::from_utf8_lossy(buffer);
        *buffer = reply_with(&question, &Setup::default(), &|done, total| progress(done, total)).into_bytes();
        buffer.len()
    })
}
