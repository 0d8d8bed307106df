//! What C takes for a list's own array of items. It is a copy, so each slot is known in two forms:
//! as C may have written it, and as it was when it last agreed with the list.

use hashbrown::HashMap;

use crate::object::handle::addresses::ByAddress;
use crate::object::handle::{GilCell, Guarded, Obj};

#[derive(Default, Guarded)]
pub(crate) struct Array {
    /// The array that C has, once it has asked for one. Its pointers own no counts.
    pub(crate) slots: Vec<Option<Obj>>,
    pub(crate) agreed: Vec<Option<Obj>>,
    /// What C has put in slots that the array lacks, as when it sets the size itself.
    pub(crate) outside: HashMap<usize, Obj>,
    /// The items of the twin that `agreed` stands for.
    pub(crate) twins: Vec<usize>,
    /// Whether the array is being kept in step with the list.
    pub(crate) is_current: bool,
    /// How many slots may be compared, in return for the calls since the last comparison.
    pub(crate) credit: usize,
}

/// What C has written to a slot.
pub(crate) struct Write {
    pub(crate) item: Option<Obj>,
    /// Whether C saw an item there before.
    pub(crate) had_item: bool,
}

static ARRAYS: GilCell<Option<HashMap<Obj, Array, ByAddress>>> = GilCell::new(None);

impl Array {
    /// What C has written to the slot since it last agreed with the list.
    pub(crate) fn take_written(&mut self, index: usize) -> Option<Write> {
        if let Some(item) = self.outside.remove(&index) {
            return Some(Write { item: Some(item), had_item: false });
        }
        let (item, agreed) = self.slots.get(index).copied().zip(self.agreed.get_mut(index))?;
        let before = std::mem::replace(agreed, item);
        (before != item).then_some(Write { item, had_item: before.is_some() })
    }

    /// Notes what a slot holds, on both sides.
    pub(crate) fn agree(&mut self, index: usize, item: Option<Obj>) {
        self.outside.remove(&index);
        if index < self.slots.len() && self.is_current {
            (self.slots[index], self.agreed[index]) = (item, item);
        }
    }

    /// What [`Self::put_aside`] left in a slot.
    pub(crate) fn aside(&self, index: usize) -> Option<Obj> {
        let in_array = || self.slots.get(index).copied().flatten().filter(|_| self.is_current);
        self.outside.get(&index).copied().or_else(in_array)
    }

    /// Notes a reference that is C's own, in a slot that the list does not count.
    pub(crate) fn put_aside(&mut self, index: usize, item: Option<Obj>) {
        self.agree(index, None);
        match self.slots.get_mut(index).filter(|_| self.is_current) {
            Some(slot) => *slot = item,
            None => self.outside.extend(item.map(|item| (index, item))),
        }
    }
}

/// Lends a list's array to `action`, which must run no other code.
pub(crate) fn with<R>(list: Obj, action: impl FnOnce(&mut Array) -> R) -> R {
    ARRAYS.with_default(list.gil(), |arrays| action(arrays.entry(list).or_default()))
}

/// Frees the array of a list that has died.
#[inline(always)]
pub(crate) fn forget(list: Obj) {
    #[cold]
    fn remove(list: Obj) {
        ARRAYS.with_default(list.gil(), |arrays| drop(arrays.remove(&list)));
    }
    if ARRAYS.with(list.gil(), |arrays| arrays.as_ref().is_some_and(|arrays| !arrays.is_empty())) {
        remove(list);
    }
}
