//! One state for a whole walk, with a log of its changes, so that the work at a branch or a join
//! is in proportion to what changed and not to the size of the state.
//!
//! ```text
//!                        state        log
//! if c then   mark       x: 1, y: 1
//!   x := 2    set        x: 2, y: 1   x was 1
//! else        undo       x: 1, y: 1                 the caller keeps "x: 2" as the other arm's difference
//!   y := 3    mark, set  x: 1, y: 3   y was 1
//! fi          merge      x: 2 ⊔ 1, y: 1 ⊔ 3         only these two keys are looked at
//! ```

use whilec_frontend::{Id, IdVec};

#[derive(Clone, Copy)]
struct Cell<Value> {
    value: Value,
    /// Equal to the journal's epoch if the scan of the log that is under way has met this key.
    seen: u32,
}

pub(super) struct Journal<Key, Value> {
    cells: IdVec<Key, Cell<Value>>,
    /// Each change since the first mark, with the value that it replaced.
    log: Vec<(Key, Value)>,
    marks: Vec<usize>,
    epoch: u32,
    blank: Value,
}

impl<Key: Id, Value: Copy + Eq> Journal<Key, Value> {
    pub fn new(value: Value, keys: usize) -> Self {
        Journal {
            cells: IdVec::filled(Cell { value, seen: 0 }, keys),
            log: Vec::with_capacity(64),
            marks: Vec::new(),
            epoch: 0,
            blank: value,
        }
    }

    /// The value that every key had at first.
    pub fn blank(&self) -> Value {
        self.blank
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn entries(&self) -> impl Iterator<Item = (Key, Value)> {
        self.cells.iter().map(|(key, cell)| (key, cell.value))
    }

    #[inline]
    pub fn get(&self, key: Key) -> Value {
        self.cells[key].value
    }

    /// Says whether the value changed.
    #[inline]
    pub fn set(&mut self, key: Key, value: Value) -> bool {
        let old = std::mem::replace(&mut self.cells[key].value, value);
        if old != value && !self.marks.is_empty() {
            self.log.push((key, old));
        }
        old != value
    }

    /// Remembers the current state. Marks nest.
    pub fn mark(&mut self) {
        self.marks.push(self.log.len());
    }

    /// Drops the only mark, and adds each key that has another value now to `changes`, with that value.
    pub fn commit(&mut self, changes: &mut Vec<(Key, Value)>) {
        self.marks.clear();
        self.epoch += 1;
        for (key, marked) in self.log.drain(..) {
            let cell = &mut self.cells[key];
            if std::mem::replace(&mut cell.seen, self.epoch) != self.epoch && cell.value != marked {
                changes.push((key, cell.value));
            }
        }
    }

    /// Goes back to the state at the latest mark, and drops the mark. `undone` is told each key
    /// with the value that it had and the one that it gets.
    pub fn undo(&mut self, mut undone: impl FnMut(Key, Value, Value)) {
        let start = self.marks.pop().expect("an undo follows a mark");
        self.epoch += 1;
        for (key, marked) in self.log.drain(start..) {
            let cell = &mut self.cells[key];
            if std::mem::replace(&mut cell.seen, self.epoch) != self.epoch && cell.value != marked {
                undone(key, std::mem::replace(&mut cell.value, marked), marked);
            }
        }
    }

    /// Joins the current state with another, and drops the latest mark. The other state is the one
    /// at that mark, but for the `differences`. `join` gets a key, its other value and its current.
    pub fn merge(&mut self, differences: &[(Key, Value)], mut join: impl FnMut(Key, Value, Value) -> Value) {
        let start = self.marks.pop().expect("a merge follows a mark");
        let (listed, done) = (self.epoch + 1, self.epoch + 2);
        self.epoch = done;
        for &(key, _) in differences {
            self.cells[key].seen = listed;
        }

        // Keep only the first entry of each key, so that the log does not grow with the nesting.
        let mut kept = start;
        for index in start..self.log.len() {
            let (key, marked) = self.log[index];
            let cell = &mut self.cells[key];
            match std::mem::replace(&mut cell.seen, done) {
                seen if seen == done => continue,
                seen if seen != listed && cell.value != marked => cell.value = join(key, marked, cell.value),
                _ => {}
            }
            if cell.value != marked {
                self.log[kept] = (key, marked);
                kept += 1;
            }
        }
        self.log.truncate(if self.marks.is_empty() { 0 } else { kept });

        for &(key, other) in differences {
            let current = self.get(key);
            if current != other {
                self.set(key, join(key, other, current));
            }
        }
    }
}
