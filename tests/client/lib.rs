//! What an outsider has written against the API of whilec 0.1.
//!
//! This crate stands for code that we cannot see, so it is never edited. If it stops compiling or
//! passing, the change that did that is wrong.

#![cfg(test)]
#![allow(deprecated)]

mod analysis;
mod explore;
mod frontend;
mod transform;
mod verify;

fn program(text: &str) -> whilec_frontend::Program {
    text.parse().unwrap()
}
