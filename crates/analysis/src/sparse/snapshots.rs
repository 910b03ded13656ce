//! Many states that differ little, as trees that share their unchanged branches. Making one, or
//! comparing two, costs in proportion to the difference.
//!
//! A key is read as digits in base 8, and each digit chooses a child. Changing key 10 of 64 copies the root and the
//! leaf for keys 8 to 15. The other seven leaves are shared, so a comparison skips them by their indices.

use whilec_frontend::Id;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// A value for each key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Snapshot(u32);

pub(super) struct Snapshots<Value> {
    leaves: Vec<[Value; WIDTH]>,
    branches: Vec<[u32; WIDTH]>,
    /// The levels of branches above the leaves.
    height: u32,
}

fn slot(key: usize, level: u32) -> usize {
    (key >> (BITS * level)) % WIDTH
}

impl<Value: Copy + Eq> Snapshots<Value> {
    /// A store whose one snapshot has `value` for each of the `keys`. It has room for so many `leaves`.
    pub fn filled(value: Value, keys: usize, leaves: usize) -> (Self, Snapshot) {
        let height = keys.max(1).ilog2() / BITS;
        let mut store = Snapshots {
            leaves: Vec::with_capacity(leaves),
            branches: Vec::with_capacity(leaves * height.min(1) as usize),
            height,
        };
        store.leaves.push([value; WIDTH]);
        store.branches.extend((0..height).map(|level| [level.saturating_sub(1); WIDTH]));
        (store, Snapshot(height.saturating_sub(1)))
    }

    pub fn get(&self, Snapshot(mut node): Snapshot, key: impl Id) -> Value {
        for level in (1..=self.height).rev() {
            node = self.branches[node as usize][slot(key.index(), level)];
        }
        self.leaves[node as usize][slot(key.index(), 0)]
    }

    /// `base` with the `changes`, which are used up. Those of one key must agree.
    pub fn with<Key: Id>(&mut self, base: Snapshot, changes: &mut Vec<(Key, Value)>) -> Snapshot {
        if changes.is_empty() {
            return base;
        }
        changes.sort_unstable_by_key(|&(key, _)| key);
        let root = self.changed(base.0, self.height, changes);
        changes.clear();
        Snapshot(root)
    }

    fn changed<Key: Id>(&mut self, node: u32, level: u32, changes: &[(Key, Value)]) -> u32 {
        if level == 0 {
            let mut leaf = self.leaves[node as usize];
            for &(key, value) in changes {
                leaf[slot(key.index(), 0)] = value;
            }
            return keep(&mut self.leaves, node, leaf);
        }
        let mut branch = self.branches[node as usize];
        for below in changes.chunk_by(|a, b| slot(a.0.index(), level) == slot(b.0.index(), level)) {
            let child = &mut branch[slot(below[0].0.index(), level)];
            *child = self.changed(*child, level - 1, below);
        }
        keep(&mut self.branches, node, branch)
    }

    /// Calls `visit` on each key whose values in the two snapshots differ, with those values.
    pub fn differences<Key: Id>(
        &self,
        left: Snapshot,
        right: Snapshot,
        mut visit: impl FnMut(Key, Value, Value),
    ) {
        if left != right {
            self.compare([left.0, right.0], self.height, 0, &mut |key, a, b| visit(Key::new(key), a, b));
        }
    }

    fn compare(
        &self,
        nodes: [u32; 2],
        level: u32,
        prefix: usize,
        visit: &mut impl FnMut(usize, Value, Value),
    ) {
        if level == 0 {
            let [left, right] = nodes.map(|node| &self.leaves[node as usize]);
            for slot in (0..WIDTH).filter(|&slot| left[slot] != right[slot]) {
                visit(prefix * WIDTH + slot, left[slot], right[slot]);
            }
            return;
        }
        let [left, right] = nodes.map(|node| &self.branches[node as usize]);
        for slot in (0..WIDTH).filter(|&slot| left[slot] != right[slot]) {
            self.compare([left[slot], right[slot]], level - 1, prefix * WIDTH + slot, visit);
        }
    }

    /// How much is stored, for [`Self::forget_since`].
    pub fn extent(&self) -> (usize, usize) {
        (self.leaves.len(), self.branches.len())
    }

    /// Drops every snapshot that was made after the store had this extent.
    pub fn forget_since(&mut self, (leaves, branches): (usize, usize)) {
        self.leaves.truncate(leaves);
        self.branches.truncate(branches);
    }
}

/// The index of `new`: that of `old` if they are equal.
fn keep<Node: PartialEq>(nodes: &mut Vec<Node>, old: u32, new: Node) -> u32 {
    if nodes[old as usize] == new {
        return old;
    }
    nodes.push(new);
    u32::try_from(nodes.len() - 1).expect("a store has fewer than 2^32 nodes")
}
