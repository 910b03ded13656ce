//! A value for each variable, in chunks that copies share until one of them writes.

use std::ops::Index;
use std::rc::Rc;

use whilec_frontend::{Id, Var};

pub(super) const CHUNK: usize = 128;

#[derive(Clone)]
pub(super) struct Values<T>(Vec<Rc<[T]>>);

impl<T: Copy + Eq> Values<T> {
    pub fn new(count: usize, value: impl FnMut(Var) -> T) -> Self {
        let all: Vec<T> = (0..count).map(Var::new).map(value).collect();
        Values(all.chunks(CHUNK).map(Rc::from).collect())
    }

    pub fn set(&mut self, var: Var, value: T) {
        if self[var] != value {
            Rc::make_mut(&mut self.0[var.index() / CHUNK])[var.index() % CHUNK] = value;
        }
    }

    /// The variables whose values differ from those in `other`.
    pub fn differing(&self, other: &Self) -> Vec<Var> {
        let chunks =
            self.0.iter().zip(&other.0).enumerate().filter(|(_, (mine, other))| !Rc::ptr_eq(mine, other));
        let vars = chunks.flat_map(|(chunk, (mine, _))| {
            (0..mine.len()).map(move |offset| Var::new(chunk * CHUNK + offset))
        });
        vars.filter(|&var| self[var] != other[var]).collect()
    }
}

impl<T> Index<Var> for Values<T> {
    type Output = T;

    fn index(&self, var: Var) -> &T {
        &self.0[var.index() / CHUNK][var.index() % CHUNK]
    }
}
