//! The macros that read a list, for a thread that has no GIL.
//!
//! What is there already is read while no cell moves. Anything else is an [errand](errands).

use super::prelude::*;
use crate::host::cpython::containers::HostList;
use crate::host::cross::copies::arrays;
use crate::host::cross::lists::List;
use crate::host::support::{errands, unlocked};
use crate::object::cell;
use crate::object::twins::{self, Tag};

/// An errand takes as long as making about so many mirrors, so it makes that many for later reads.
const ITEMS_PER_ERRAND: usize = 4096;

fn twin_of(list: Obj) -> Option<HostList> {
    HostList::of(cell::twin_of(list)?.into())
}

fn existing(list: Obj) -> Option<List> {
    List::exact(list).or_else(|| twin_of(list).map(List::Host))
}

/// `in_full` needs the GIL.
#[cold]
pub(super) fn list_len(list: Obj, in_full: impl FnOnce() -> Res<isize>) -> Res<isize> {
    let len = unlocked::steadily(|| existing(list).map(List::len));
    len.map_or_else(|| errands::with_gil(|_| in_full()), |len| Ok(len as isize))
}

#[cold]
pub(super) fn list_array(list: Obj) -> Res<*mut *mut PyObject> {
    let known = unlocked::steadily(|| twin_of(list)).and_then(arrays::published_items);
    known.map_or_else(|| errands::with_gil(|_| arrays::publish_items(list)), Ok)
}

#[cold]
pub(super) fn list_item(
    list: Obj,
    index: usize,
    in_full: impl FnOnce() -> Res<Option<Obj>>,
) -> Res<Option<Obj>> {
    let (mut may_have_writes, tagged) = (false, twins::find_tagged_unlocked);
    let known = unlocked::steadily(|| match existing(list)? {
        List::Managed(list) => list.get(index),
        List::Host(twin) => {
            let item = twin.get(index)?;
            may_have_writes =
                turn::is_of_c() && tagged(twin.object().twin(), Tag::Extras).is_some();
            tagged(item.twin(), Tag::Shown)
        }
    });
    if may_have_writes {
        // SAFETY: the index is within the list.
        return Ok(unsafe { Obj::new(*list_array(list)?.add(index)) });
    }
    known.map(Some).map(Ok).unwrap_or_else(|| {
        errands::with_gil(|_| {
            let mut budget = ITEMS_PER_ERRAND;
            twin_of(list).map(|twin| show_near(twin, index, true, &mut budget)).transpose()?;
            in_full()
        })
    })
}

/// Makes the mirrors of the items around `index`, and `with_rows` those of the lists among them.
fn show_near(list: HostList, index: usize, with_rows: bool, budget: &mut usize) -> Res<()> {
    let first = index - index % ITEMS_PER_ERRAND;
    let end = list.len().min(first + ITEMS_PER_ERRAND);
    for item in (index..end).chain((first..index.min(end)).rev()).filter_map(|at| list.get(at)) {
        if *budget == 0 {
            break;
        } else if twins::find_tagged(item.twin(), Tag::Shown).is_none() {
            *budget -= 1;
            let row = HostList::of(item).filter(|_| with_rows);
            row.map(|row| show_near(row, 0, false, budget)).transpose()?;
            arrays::shown(item)?;
        }
    }
    Ok(())
}
