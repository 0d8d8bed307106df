//! A list's slots, whether they are in the managed heap or in the host.

use std::ops::Range;

use super::copies::arrays;
use super::{door, pairing};
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{HostRef, Res, error};
use crate::object::cell::Cell;
use crate::object::list::ManagedList;
use crate::object::{Obj, memory, statics, turn};

/// A list, by where its items are. That can change whenever host code runs.
#[derive(Clone, Copy)]
pub(crate) enum List {
    Managed(ManagedList),
    Host(HostList),
}

impl List {
    /// `function` is named in the error for any other object.
    #[inline]
    pub(crate) fn of(object: Obj, function: &str) -> Res<Self> {
        Self::exact(object).map_or_else(|| Self::of_other(object, function), Ok)
    }

    /// An exact list that is linked.
    #[inline]
    pub(crate) fn exact(object: Obj) -> Option<Self> {
        let cell = Cell::of(object).filter(|_| object.is(statics::LIST))?;
        Some(
            HostList::of_mirror(object, cell)
                .map_or(Self::Managed(ManagedList::unchecked(object)), Self::Host),
        )
    }

    #[cold]
    fn of_other(object: Obj, function: &str) -> Res<Self> {
        // An instance of a C subclass gets its proxy when it first needs somewhere for its items.
        let twin =
            || pairing::twin_of(object).map_or_else(|| door::to_host(object).map(|twin| *twin), Ok);
        let list = object.is_list().then(twin).transpose()?.and_then(HostList::of);
        list.map_or_else(|| error::bad_call(function), |list| Ok(Self::Host(list)))
    }

    #[inline]
    pub(crate) fn host(self) -> Option<HostList> {
        if let Self::Host(list) = self { Some(list) } else { None }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Managed(list) => list.len(),
            Self::Host(list) => list.len(),
        }
    }

    /// The item, or `None` if there is none or it is not filled in yet.
    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> Res<Option<Obj>> {
        match self {
            Self::Managed(list) => Ok(list.get(index)),
            Self::Host(list) => list.get(index).map(door::from_host).transpose(),
        }
    }

    /// Stores an item at an index that is in range. Releasing the old one may run any code.
    #[inline(always)]
    pub(crate) fn set(self, index: usize, item: Option<Obj>) -> Res<()> {
        match self {
            Self::Managed(list) => Ok(list.set(index, item)?),
            Self::Host(list) => {
                let item = item.map_or_else(|| Ok(HostRef::none().own()), door::to_host)?;
                let old = list.replace(index, item);
                arrays::note_set(list, index);
                if old.as_ref().is_some_and(|old| old.count() == 1) {
                    turn::to_host();
                }
                drop(old);
                Ok(())
            }
        }
    }

    /// The items in `range`, borrowed from the list.
    pub(crate) fn items(self, range: Range<usize>) -> Res<Vec<Obj>> {
        memory::try_collect(range.map(|index| Ok(self.get(index)?.unwrap_or(statics::NONE))))
    }
}
