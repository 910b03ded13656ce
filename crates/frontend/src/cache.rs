//! What has been worked out about a body, kept until an edit outdates it.

use std::any::{Any, TypeId};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use smallvec::SmallVec;

use crate::{Id, Item, Pos, Program, Statement};

const MAX_ENTRIES_PER_ITEM: usize = 12;
const MAX_ENTRIES: usize = 1_000_000;

type Entries = SmallVec<[(TypeId, Arc<dyn Any + Send + Sync>); 4]>;

/// At most one value of each type. Clones share it, so that what one works out serves all.
#[derive(Debug, Default)]
struct Cache(OnceLock<Arc<Mutex<Entries>>>);

impl Cache {
    fn shared(&self) -> &Arc<Mutex<Entries>> {
        self.0.get_or_init(Arc::default)
    }

    /// No lock is held during `compute`, which may ask for other values.
    fn get_or_compute<T: Any + Send + Sync>(
        &self,
        compute: impl FnOnce() -> T,
        is_kept: impl FnOnce(&T) -> bool,
    ) -> Arc<T> {
        if let Some(Ok(known)) = self.find(TypeId::of::<T>()).map(Arc::downcast) {
            return known;
        }
        let value = Arc::new(compute());
        if is_kept(&value) {
            self.shared()
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push((TypeId::of::<T>(), value.clone()));
        }
        value
    }

    fn find(&self, wanted: TypeId) -> Option<Arc<dyn Any + Send + Sync>> {
        let entries = self.0.get()?.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().find(|(key, _)| *key == wanted).map(|(_, value)| value.clone())
    }

    /// Leaves the values to the clones.
    #[inline]
    fn clear(&mut self) {
        self.0.take();
    }
}

impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache(OnceLock::from(self.shared().clone()))
    }
}

/// The items of a body, with its caches. There is no way to change the items that keeps a stale value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Items {
    list: Vec<Item>,
    /// What hangs only on where control can go.
    of_flow: Cache,
    /// What hangs on anything in the body.
    of_body: Cache,
}

impl Items {
    /// Replaces the statement at `pos`. The flow graph stays, unless control now goes elsewhere.
    pub fn set_statement(&mut self, pos: Pos, new: Statement) {
        let item = &mut self.list[pos.index()];
        let old = item.statement();
        if old == new {
            return;
        }
        *item = Item::new(new, item.label, item.span);
        let differs_in_expression = new.expr().is_some_and(|expr| old.with_expr(expr) == new);
        if !(differs_in_expression || (old.is_plain() && new.is_plain())) {
            self.of_flow.clear();
        }
        self.of_body.clear();
    }
}

impl From<Vec<Item>> for Items {
    fn from(list: Vec<Item>) -> Items {
        Items { list, ..Items::default() }
    }
}

impl Deref for Items {
    type Target = Vec<Item>;

    #[inline]
    fn deref(&self) -> &Vec<Item> {
        &self.list
    }
}

impl DerefMut for Items {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<Item> {
        self.of_flow.clear();
        self.of_body.clear();
        &mut self.list
    }
}

impl Program {
    /// The one `T` of this body. It is computed again only after the body has changed in any way.
    #[doc(hidden)]
    pub fn cached<T: Any + Send + Sync>(&self, compute: impl FnOnce() -> T) -> Arc<T> {
        self.items.of_body.get_or_compute(compute, |_| true)
    }

    /// The same, but a `T` with very many `entries`, or many more than the body has items, is not kept.
    /// Otherwise the caches could fill the memory.
    #[doc(hidden)]
    pub fn cached_if_small<T: Any + Send + Sync>(
        &self,
        compute: impl FnOnce() -> T,
        entries: impl FnOnce(&T) -> usize,
    ) -> Arc<T> {
        self.items.of_body.get_or_compute(compute, |value| {
            entries(value) <= MAX_ENTRIES.min(MAX_ENTRIES_PER_ITEM * self.items.len())
        })
    }

    /// The same for a `T` that hangs only on the flow graph, and so outlives a change of expressions.
    #[doc(hidden)]
    pub fn cached_for_flow<T: Any + Send + Sync>(&self, compute: impl FnOnce() -> T) -> Arc<T> {
        self.items.of_flow.get_or_compute(compute, |_| true)
    }

    /// Lets go of what is cached for each body. It is for a program that is kept for long.
    #[doc(hidden)]
    pub fn clear_caches(&mut self) {
        self.items.of_flow.clear();
        self.items.of_body.clear();
        for body in &mut self.procedures {
            body.clear_caches();
        }
    }

    /// To be called on any change but one of the items: a new name, or another summary.
    #[inline]
    pub(crate) fn invalidate_analyses(&mut self) {
        self.items.of_body.clear();
    }
}
