//! Closing the books on each block that the bridge frees or moves.

use std::ffi::c_void;
use std::ptr::NonNull;

use super::signals;
use crate::abi::PyObject;
use crate::check::books::blocks::{self, Block, Source};
use crate::check::books::guards::Slot;
use crate::check::books::junk::Junk;
use crate::check::books::quarantine::{self, Grave};
use crate::check::books::{ledger, new_tuples};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::check::rules::contracts::unfilled;
use crate::check::rules::contracts::{walks, writebacks};
use crate::check::rules::counts::{foreign, overdrafts, references, uses};
use crate::check::rules::memory::{contents, edges, lent, unset};
use crate::check::rules::memory::{exports, touches};
use crate::check::rules::origins;
use crate::check::rules::types::{clearing, deaths, tracks, traverse};
use crate::host::cpython::locking;
use crate::host::support::stack;
use crate::object::statics::{BYTES, FLOAT, INT, STR, TUPLE};
use crate::object::{Gil, GilCell, Obj, dying, memory};

/// Each instance that is being deallocated, and the call by which C brought that about.
static CAUSES: GilCell<Vec<(Obj, Option<Site>)>> = GilCell::new(Vec::new());

fn current_cause(gil: Gil) -> Option<Site> {
    calls::with(|call| call.inside).and_then(|place| calls::site(gil, place))
}

/// Runs the deallocator of `object`. Its own call of `tp_free` is not why the object died.
pub(crate) fn during(object: Obj, deallocate: &dyn Fn()) {
    let (gil, cause) = (object.gil(), current_cause(object.gil()));
    CAUSES.with(gil, |causes| causes.push((object, cause)));
    let top = calls::with(|call| call.top);
    calls::with(|call| call.top = top.max(stack::here()));
    deallocate();
    calls::with(|call| call.top = top);
    CAUSES.with(gil, |all| all.iter().rposition(|each| each.0 == object).map(|at| all.remove(at)));
}

/// The place whose turn it may be to have a block guarded. What a module's set-up makes mostly lives for good.
pub(super) fn guarding_place() -> Option<usize> {
    calls::with(|call| (!call.is_import).then(|| call.place().address))
}

/// A zeroed block for the bridge, or null.
pub(crate) fn allocate(size: usize, may_guard: bool) -> *mut c_void {
    blocks::allocate(size, guarding_place().filter(|_| may_guard), Source::Bridge)
}

/// A guarded block for a mirror whose fields own nothing, or else the one that `take` gives.
pub(super) fn allocate_apart(
    size: usize,
    take: &dyn Fn() -> Option<NonNull<u8>>,
) -> Option<NonNull<u8>> {
    match guarding_place().and_then(|place| blocks::guarded(size, place, Source::Copy)) {
        Some(block) => NonNull::new(block.cast()),
        None => take().inspect(|block| blocks::add(block.as_ptr().cast(), size, Source::Copy)),
    }
}

/// Takes a block that the bridge is done with. It need not be an object.
pub(crate) fn admit(gil: Gil, block: *mut u8) {
    // SAFETY: only the first word is touched until the block is known to be an object.
    let Some(object) = (unsafe { Obj::new(block) }) else { return };
    let entry = blocks::remove(block.cast());
    // SAFETY: the entry is the block's.
    entry.inspect(|entry| unsafe { edges::check(block as usize, entry, &calls::place) });
    if entry.is_none() && quarantine::is_freed(object) {
        return match quarantine::grave(object).filter(|grave| !grave.is_object) {
            Some(grave) => report_second_free(gil, grave, calls::place()),
            None => references::release_again(object, calls::place()),
        };
    }
    let mut grave = grave_of(gil, block.cast(), entry, current_cause(gil));
    let is_dying = dying::is_dying(object);
    if is_dying {
        note_dead_holder(object, entry.map_or(grave.size, |entry| entry.size));
    }
    forget(object);
    let is_value = entry.is_some_and(|entry| entry.size >= size_of::<PyObject>())
        && [INT, FLOAT, STR, BYTES, TUPLE].iter().any(|ty| object.is(*ty));
    grave.is_object = is_dying || is_value;
    if grave.is_object {
        contents::forget(object);
    }
    if let Some(account) = ledger::close(object) {
        grave.is_object = true;
        (grave.taken, grave.released) = (account.last_taken, account.last_released);
        (grave.borrowed, grave.stolen) = (account.borrowed, account.last_stolen);
        grave.doubted_theft = account.doubted_theft;
    }
    // SAFETY: the bridge has given up the block.
    unsafe {
        quarantine::mark(object);
        quarantine::bury(grave);
    }
}

fn forget(object: Obj) {
    overdrafts::forget(object);
    unfilled::forget(object);
    foreign::forget(object);
    new_tuples::forget(object);
    uses::forget(object);
    unset::forget(object);
    lent::forget(object);
    walks::forget(object);
    writebacks::forget(object);
    origins::forget(object);
    tracks::forget(object);
    deaths::forget(object);
    clearing::forget(object);
    traverse::forget(object);
}

fn report_second_free(gil: Gil, grave: Grave, place: Place) {
    touches::report_block(grave, ("freed again", calls::site(gil, place)), None);
}

/// The grave of a block that is going now, because of what C does at `now`.
fn grave_of(gil: Gil, block: *mut c_void, entry: Option<Block>, now: Option<Site>) -> Grave {
    let range = block as usize..block as usize + entry.map_or(0, |entry| entry.size);
    let export = exports::take(range.clone());
    // SAFETY: the block is the bridge's, and not null. The grave says that it is no object.
    let grave = unsafe {
        let size = memory::apart::size_of(gil, block as usize);
        Grave::new(Obj::new_unchecked(block), size.unwrap_or_else(|| blocks::footprint(block)))
    };
    let cause = || CAUSES.with(gil, |all| all.iter().rfind(|each| each.0 == grave.object).copied());
    let dying = dying::is_dying(grave.object).then(cause).flatten();
    let grave = Grave {
        taken: entry.and_then(|entry| entry.origin()?.site(gil)),
        died: dying.map_or(now, |(_, cause)| cause),
        exported: export.as_ref().and_then(|export| export.site),
        ..grave
    };
    if Slot::at(block as usize).is_some() {
        memory::remove_pressure(range.len());
        signals::claim_faults();
    } else if let Some(export) = export {
        // SAFETY: the block has not gone yet.
        let double = unsafe { export.double(range, calls::place()) };
        export.follow(double, None);
    }
    grave
}

/// Gives the place at which C frees or resizes a block.
pub(crate) type At<'a> = &'a dyn Fn() -> Place;

/// Frees a block that is no object. It needs no GIL.
///
/// # Safety
/// The block is null, guarded or from `malloc`, and is not used again.
pub(crate) unsafe fn free(block: *mut c_void, place: At) {
    // SAFETY: promised by the caller. A guarded block that the table lacks is not freed again.
    unsafe {
        if Slot::at(block as usize).is_none() {
            memory::remove_pressure(blocks::footprint(block));
            return free_unguarded(block, place, &|| blocks::release(block));
        }
        let entry = blocks::remove(block);
        entry.inspect(|entry| edges::check(block as usize, entry, place));
        match locking::held() {
            Some(gil) if entry.is_none() => {
                let grave = quarantine::grave(Obj::new_unchecked(block));
                grave.inspect(|grave| report_second_free(gil, *grave, place()));
            }
            Some(gil) => quarantine::bury(grave_of(gil, block, entry, calls::site(gil, place()))),
            None => _ = entry.inspect(|_| blocks::release(block)),
        }
    }
}

/// # Safety
/// `release` frees the block.
pub(crate) unsafe fn free_unguarded(block: *mut c_void, place: At, release: &dyn Fn()) {
    let (entry, start) = (blocks::remove(block), block as usize);
    let wipe_and_release = || {
        // Only a block that was padded is surely still the one that was entered.
        if let Some(entry) = entry.filter(|entry| entry.fence.is_some()) {
            // SAFETY: the block is about to be freed.
            unsafe { Junk::Freed.fill(start..start + entry.size) };
        }
        release();
        std::ptr::null_mut()
    };
    // SAFETY: the entry is the block's.
    unsafe {
        entry.inspect(|entry| edges::check(start, entry, place));
        entry.inspect(|entry| touches::note_freed(start, entry, place));
        with_views(block, entry, place, &wipe_and_release);
    }
}

/// As `realloc`. A guarded block always moves, so that a pointer into the old one is found out.
///
/// # Safety
/// As for [`free`], if it succeeds.
pub(crate) unsafe fn resize(block: *mut c_void, size: usize, place: At) -> *mut c_void {
    let entry = blocks::get(block);
    // SAFETY: promised by the caller. Both blocks have the bytes that are copied.
    unsafe {
        if Slot::at(block as usize).is_none() {
            entry.inspect(|entry| edges::check(block as usize, entry, place));
            let realloc = |size| libc::realloc(block, size);
            return with_views(block, entry, place, &|| {
                blocks::resize(block, size, Source::Bridge, &realloc)
            });
        }
        let source = entry.map_or(Source::Bridge, |entry| entry.source);
        let (moved, kept) = (
            blocks::allocate(size, Some(place().address), source),
            entry.map_or(0, |it| it.size.min(size)),
        );
        if !moved.is_null() {
            moved.copy_from(block, kept);
            Junk::Unset.fill(moved as usize + kept..moved as usize + size);
            free(block, place);
        }
        moved
    }
}

/// Runs `change`, which frees an unguarded block and gives null, or resizes it and gives it.
///
/// # Safety
/// `entry` describes the block.
pub(crate) unsafe fn with_views(
    block: *mut c_void,
    entry: Option<Block>,
    place: At,
    change: &dyn Fn() -> *mut c_void,
) -> *mut c_void {
    let entry = entry.filter(|entry| entry.source != Source::Mapping);
    let range = entry.map(|entry| block as usize..block as usize + entry.size);
    let Some((export, range)) = range.clone().and_then(exports::take).zip(range) else {
        return change();
    };
    signals::claim_faults();
    // SAFETY: the block has not gone yet.
    let double = unsafe { export.double(range, place()) };
    let result = change();
    // A block that could not be resized is still in the table.
    let is_kept = result == block || result.is_null() && blocks::get(block).is_some();
    export.follow(double, is_kept.then_some(block as usize));
    result
}

/// Lets a later leak of anything that an instance points at name the instance's deallocator.
fn note_dead_holder(instance: Obj, size: usize) {
    let gil = instance.gil();
    let ty = instance.ty();
    let Some(deallocator) = ty.tp_dealloc.filter(|_| !ty.is_host_only()) else { return };
    let site = Some(Site::new(gil, Place::of_function(deallocator as usize), 0));
    let words = size.min(ty.tp_basicsize as usize) / size_of::<usize>();
    // SAFETY: the words lie within the instance.
    let fields = unsafe { std::slice::from_raw_parts(instance.cast::<Option<Obj>>(), words) };
    ledger::LEDGER.with_default(gil, |ledger| {
        for field in fields.iter().skip(size_of::<PyObject>() / size_of::<usize>()).flatten() {
            if ledger.accounts.contains_key(field) {
                ledger.change(*field).holder_freed = site;
            }
        }
    });
}
