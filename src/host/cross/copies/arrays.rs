//! All the arrays that C has: finding, making and ending them, and their share in each turn.

use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use smallvec::SmallVec;

pub(crate) use super::array::shown;
use super::array::{self, Array, Replaced, Source};
use super::pages::{self, Pages};
use crate::abi::PyObject;
use crate::host::cpython::containers::HostList;
use crate::host::cpython::layout::exception_field::ExceptionField;
use crate::host::cpython::{HostRef, Res, error, lifecycle};
use crate::host::cross::door;
use crate::host::support::faults::{self, PAGE};
use crate::object::list::ManagedList;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{ByAddress, Gil, GilCell, Guarded, Obj, linking, memory, turn};

/// After so many faults in one turn, each warms a page more. That bounds the number of mappings.
const FAULTS_PER_STEP: usize = 16;

#[derive(Default)]
struct Arrays {
    by_twin: HashMap<HostRef, SmallVec<[Rc<Array>; 1]>, ByAddress>,
    pages: Pages,
    /// What has happened since C last got the turn.
    faults: usize,
    has_checked_handler: bool,
}

// SAFETY: the arrays are reached only with the GIL.
unsafe impl Guarded for Arrays {}

static ARRAYS: GilCell<Option<Arrays>> = GilCell::new(None);

/// The address and capacity of each list's array that a thread without the GIL has asked for.
fn published() -> MutexGuard<'static, BTreeMap<usize, (usize, usize)>> {
    static PUBLISHED: Mutex<BTreeMap<usize, (usize, usize)>> = Mutex::new(BTreeMap::new());
    PUBLISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn find(twin: HostRef, source: &Source) -> Option<Rc<Array>> {
    twins::find_tagged(twin.twin(), Tag::Extras)?;
    let is_it = |array: &&Rc<Array>| array.source == *source;
    ARRAYS.with_default(twin.gil(), |all| all.by_twin.get(&twin)?.iter().find(is_it).cloned())
}

/// Runs `load`, which makes mirrors, where C is about to read them and cannot be told of a failure.
pub(crate) fn without_fail(gil: Gil, load: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        if lifecycle::undisturbed(gil, || error::no_panic(load)).is_err() {
            error::fatal(c"cagelink cannot show C the items of a list or an array");
        }
    });
}

/// Makes the pages that have these addresses hot.
fn warm(gil: Gil, addresses: Range<usize>) {
    let pages = pages::around(addresses);
    let parts = ARRAYS.with_default(gil, |all| all.pages.cold_parts(pages.clone()));
    if !parts.is_empty() {
        without_fail(gil, || {
            parts.into_iter().try_for_each(|(array, indexes)| array.load(indexes, false, true))?;
            Ok(ARRAYS.with_default(gil, |all| all.pages.warm(pages))?)
        });
        turn::open(gil);
    }
}

fn on_fault(gil: Gil, addresses: Range<usize>) {
    let more = ARRAYS.with_default(gil, |all| {
        all.faults += 1;
        all.faults / FAULTS_PER_STEP
    });
    warm(gil, addresses.start..addresses.end + more * PAGE);
    turn::to_c();
}

/// Makes an array, which `prepare` gets before it is loaded.
fn make(owner: Obj, source: Source, len: usize, prepare: impl FnOnce(&Array)) -> Res<Rc<Array>> {
    let (gil, twin, capacity) = (owner.gil(), *door::to_host(owner)?, pages::capacity_for(len));
    // A mirror that has a link ends with the turn passed, and so with its last writes stored.
    linking::link(owner)?;
    let array = Array::new(owner, twin, source, capacity)?;
    let shared = ARRAYS.with_default(gil, |all| all.pages.roomy_page(capacity));
    shared.inspect(|page| warm(gil, *page..page + PAGE));
    let array = ARRAYS.with_default(gil, |all| all.pages.place(gil, array, on_fault))?;
    prepare(&array);
    if let Err(raised) =
        error::aside(|| lifecycle::undisturbed(gil, || array.load(0..capacity, true, false)))
    {
        ARRAYS.with_default(gil, |all| all.pages.remove(gil, &array));
        return Err(raised);
    }
    ARRAYS.with_default(gil, |all| all.by_twin.entry(twin).or_default().push(Rc::clone(&array)));
    twins::tag(twin.twin(), Tag::Extras, true);
    turn::open(gil);
    Ok(array)
}

/// Ends the arrays of a host object that `is_ended` picks.
fn end(twin: HostRef, is_ended: impl Fn(&Rc<Array>) -> bool) {
    ARRAYS.with_default(twin.gil(), |Arrays { by_twin, pages, .. }| {
        let Some(mut arrays) = by_twin.remove(&twin) else { return };
        published().remove(&(twin.ptr() as usize));
        arrays.retain(|array| is_ended(array).then(|| pages.remove(twin.gil(), array)).is_none());
        by_twin.extend((!arrays.is_empty()).then_some((twin, arrays)));
    });
}

pub(super) fn forget(twin: HostRef) {
    end(twin, |_| true);
}

/// The address that C is to have. A short array is warmed now, which spares it a fault.
#[inline]
fn lend(array: &Array) -> *mut *mut PyObject {
    let (gil, whole) = (array.owner.gil(), array.addresses(0..array.capacity()));
    let is_checked =
        |all: &mut Arrays| std::mem::replace(&mut all.has_checked_handler, true) && turn::is_of_c();
    match array.cold_pages.get() {
        0 => {}
        _ if whole.len() <= PAGE => warm(gil, whole),
        _ => _ = ARRAYS.with_default(gil, is_checked) || faults::are_heard(gil),
    }
    array.start as *mut _
}

/// The array of a list, with room for at least `len` slots. It moves only where CPython's may.
fn of_list(list: Obj, len: usize) -> Res<Rc<Array>> {
    let managed = ManagedList::of(list);
    let len = len.max(managed.map_or(0, ManagedList::capacity));
    let empty = managed
        .into_iter()
        .flat_map(|it| (0..it.len()).filter(move |at| it.cell_at(*at).is_none()));
    let empty = memory::try_collect(empty.map(Res::Ok))?;
    let twin = HostList::of(*door::to_host(list)?)
        .map_or_else(|| error::bad_call("a list's array"), Ok)?;
    let Some(old) = find(twin.object(), &Source::Items) else {
        let leave_empty =
            |new: &Array| empty.iter().for_each(|at| new.theirs[*at].set(Some(HostRef::none())));
        return make(list, Source::Items, len.max(twin.capacity()), leave_empty);
    };
    if old.capacity() >= len.max(twin.capacity()) {
        return Ok(old);
    }
    turn::to_host();
    let past_the_end = twin.len().min(old.capacity())..old.capacity();
    warm(list.gil(), old.addresses(past_the_end.clone()));
    let new = make(list, Source::Items, len.max(twin.capacity()).max(old.capacity() * 2), |new| {
        let is_of_c = |index: &usize| old.theirs[*index].get().is_none();
        past_the_end
            .filter(is_of_c)
            .for_each(|index| new.slots()[index].set(old.slots()[index].get()));
    })?;
    end(twin.object(), |array| Rc::ptr_eq(array, &old));
    Ok(new)
}

/// What C takes for a list's `ob_item`.
pub(crate) fn items(list: Obj) -> Res<*mut *mut PyObject> {
    of_list(list, 0).map(|array| lend(&array))
}

/// [`items`], and from now on [`published_items`] gives them.
pub(crate) fn publish_items(list: Obj) -> Res<*mut *mut PyObject> {
    let array = of_list(list, 0)?;
    published().insert(array.twin.ptr() as usize, (array.start, array.capacity()));
    Ok(lend(&array))
}

/// The array of a list, for a thread without the GIL.
pub(crate) fn published_items(twin: HostList) -> Option<*mut *mut PyObject> {
    let (start, capacity) = *published().get(&(twin.object().ptr() as usize))?;
    (capacity >= twin.capacity()).then_some(start as *mut _)
}

/// Whether C may have written to a list's array since the host last had the turn.
#[inline]
pub(crate) fn may_have_writes(twin: HostList) -> bool {
    turn::is_of_c() && twins::find_tagged(twin.object().twin(), Tag::Extras).is_some()
}

/// Makes ready for a list to be read or changed through its twin.
#[inline]
pub(crate) fn store_writes_to(twin: HostList) {
    if may_have_writes(twin) {
        turn::to_host();
    }
}

/// One of C's slots, if the list has an array and that slot is [hot](pages) or past the list's end.
pub(crate) fn slot(twin: HostList, index: usize) -> Option<*mut Option<Obj>> {
    let array = find(twin.object(), &Source::Items).filter(|array| index < array.capacity())?;
    let (gil, address) = (array.owner.gil(), array.addresses(index..index + 1));
    if index >= twin.len() {
        warm(gil, address.clone());
    }
    turn::to_c();
    let is_hot = || ARRAYS.with_default(gil, |all| all.pages.is_hot(address.start));
    (array.cold_pages.get() == 0 || is_hot()).then_some(address.start as *mut _)
}

/// The same, making room for a slot that the list has not reached yet.
pub(crate) fn slot_past_the_end(list: Obj, index: usize) -> Res<*mut Option<Obj>> {
    let array = of_list(list, index + 1)?;
    warm(list.gil(), array.addresses(index..index + 1));
    turn::to_c();
    Ok(array.slots()[index].as_ptr())
}

/// Notes that a slot was set through the twin, perhaps to the `None` that stood in for no item.
#[inline]
pub(crate) fn note_set(twin: HostList, index: usize) {
    if let Some(array) = find(twin.object(), &Source::Items) {
        // No object has this address, so the slot is loaded again whatever it holds.
        let no_item = HostRef::from(Twin(NonNull::dangling()));
        array.theirs.get(index).inspect(|theirs| theirs.set(Some(no_item)));
    }
}

/// As `Py_SET_SIZE`. What is cut off becomes C's, and the list takes over what it grows over.
pub(crate) fn set_size(list: Obj, size: usize) -> Res<()> {
    let array = of_list(list, size)?;
    let twin = HostList::of(array.twin).expect("the array is a list's");
    let (len, changed) = (twin.len(), twin.len().min(size)..twin.len().max(size));
    warm(list.gil(), array.addresses(changed.clone()));
    turn::to_c();
    twin.reserve(size, array.capacity())?;
    for index in changed {
        let old = array.agreed[index].take();
        array.theirs[index].set((size > len).then(HostRef::none));
        (size < len && old.is_some()).then(|| array.give_to_c(index, old));
    }
    twin.set_len(size);
    Ok(())
}

/// A slot for each of the fields that all exceptions have, and then for each of `names`.
pub(crate) fn exception_fields(exception: Obj, names: &str) -> Res<*mut *mut PyObject> {
    // Another of C's structs for it may have the same fields.
    turn::to_host();
    let twin = door::to_host(exception)?;
    let Some(fields) = ExceptionField::all_of(*twin, names) else {
        return error::bad_call("a field of an exception");
    };
    let len = fields.len();
    find_or_make(exception, *twin, Source::Fields(fields), len)
}

/// What `_PyObject_GetDictPtr` gives for an object whose dict only the twin holds.
pub(crate) fn dict_place(object: Obj) -> Res<*mut *mut PyObject> {
    match door::to_host(object)? {
        twin if twin.has_dict_place() => find_or_make(object, *twin, Source::Dict, 1),
        _ => Ok(std::ptr::null_mut()),
    }
}

fn find_or_make(owner: Obj, twin: HostRef, source: Source, len: usize) -> Res<*mut *mut PyObject> {
    find(twin, &source).map_or_else(|| make(owner, source, len, |_| ()), Ok).map(|it| lend(&it))
}

pub(super) fn are_any_hot(gil: Gil) -> bool {
    ARRAYS.with(gil, |all| all.as_ref().is_some_and(|all| all.pages.are_any_hot()))
}

/// Gives the host all that C has written, and cools the pages that have been compared for long enough.
pub(super) fn store_writes(gil: Gil, replaced: &mut Replaced) -> Res<()> {
    let mut writes = Vec::new();
    let due = ARRAYS.with_default(gil, |Arrays { pages, .. }| {
        pages.hot_parts().for_each(|(array, indexes)| array.find_writes(&indexes, &mut writes));
        pages.charge()
    });
    let outcome = array::store(writes, replaced);
    if !due.is_empty() && faults::are_heard(gil) {
        ARRAYS.with_default(gil, |all| all.pages.cool(&due));
    }
    outcome
}

/// Shows C all that the host has changed.
pub(super) fn load_changes(gil: Gil, may_be_other: bool) {
    let changed: Vec<_> = ARRAYS.with_default(gil, |all| {
        (all.faults, all.has_checked_handler) = (0, false);
        if !all.pages.are_any_hot() {
            return Vec::new();
        }
        let parts =
            all.pages.hot_parts().filter(|(array, at)| may_be_other || !array.is_unchanged(at));
        parts.map(|(array, indexes)| (Rc::clone(array), indexes)).collect()
    });
    if !changed.is_empty() {
        let load = |(array, indexes): pages::Part| array.load(indexes, true, may_be_other);
        without_fail(gil, || changed.into_iter().try_for_each(load));
    }
}
