//! What stands for the terminal in the playground.

use std::collections::VecDeque;

use whilec_explore::questions::Progress;
use whilec_explore::{Search, Space, explore};
use whilec_frontend::Program;

use crate::{Host, Outcome};

/// The page shows no more of a run's output.
const MAX_PRINTED_BYTES: usize = 20_000;

pub struct PageHost<'a> {
    progress: Progress<'a>,
    /// What a run has still to read.
    pub input: VecDeque<u8>,
    pub printed: String,
    /// Whether more was printed than is kept.
    pub is_cut: bool,
}

impl<'a> PageHost<'a> {
    pub fn new(progress: Progress<'a>) -> Self {
        PageHost { progress, input: VecDeque::new(), printed: String::new(), is_cut: false }
    }
}

impl Host for PageHost<'_> {
    fn print(&mut self, text: &str) -> Outcome {
        self.is_cut |= self.printed.len() + text.len() > MAX_PRINTED_BYTES;
        if !self.is_cut {
            self.printed += text;
        }
        Ok(())
    }

    /// The page asks for the warnings by a question of their own.
    fn tell(&mut self, _text: &str) {}

    fn read_byte(&mut self) -> Outcome<Option<u8>> {
        Ok(self.input.pop_front())
    }

    fn search(&mut self, program: &Program, search: &Search) -> Outcome<Space> {
        Ok(explore(program, search, self.progress))
    }

    fn work(&mut self, _words: &str, task: &mut (dyn FnMut(Progress<'_>) + Send)) -> Outcome {
        task(self.progress);
        Ok(())
    }
}
