//! The driver as WebAssembly. A question and its reply pass through one buffer, which the script reads and writes.

#![expect(unsafe_code, reason = "an export needs `no_mangle`; no code here is unsafe")]

use std::cell::RefCell;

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
        *buffer = whilec_driver::reply(&String::from_utf8_lossy(buffer)).into_bytes();
        buffer.len()
    })
}
