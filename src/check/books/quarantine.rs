//! Freed objects, kept for a while so that a later use finds a mark and not another object.

use std::collections::VecDeque;

use crate::abi::PyObject;
use crate::check::faults::{self, Kind};
use crate::check::ledger::{self, Loan};
use crate::check::sites::{Place, Site};
use crate::check::{State, blocks, calls, debts, gaps};
use crate::host::start::pin;
use crate::object::text::Text;
use crate::object::{Obj, cell, dealloc, memory, number, statics};

const MOST_BYTES: usize = 32 << 20;
const MOST_BLOCKS: usize = 20_000;

/// The count of a freed object. No run of changes brings it near zero.
const FREED: isize = -(1 << 50);

/// What is remembered of a freed block.
#[derive(Clone, Copy)]
pub(crate) struct Grave {
    object: Obj,
    size: usize,
    pub(crate) taken: Option<Site>,
    pub(crate) released: Option<Site>,
    /// What C was doing when the object died. If that is not its release, its container died.
    pub(crate) died: Option<Site>,
    pub(crate) loan: Option<Loan>,
}

#[derive(Default)]
struct Quarantine {
    graves: VecDeque<Grave>,
    bytes: usize,
}

static QUARANTINE: State<Quarantine> = State::new();

#[inline]
pub(crate) fn is_freed(object: Obj) -> bool {
    object.count() < FREED / 2
}

pub(crate) fn bytes() -> usize {
    QUARANTINE.with(|quarantine| quarantine.bytes)
}

/// Takes a block from `malloc` that the bridge is done with. It need not be an object.
pub(crate) fn admit(block: *mut u8) {
    // SAFETY: only the first word is touched until the block is known to be an object.
    let Some(object) = (unsafe { Obj::new(block) }) else { return };
    // SAFETY: the block is from `malloc`.
    let size = unsafe { libc::malloc_usable_size(block.cast()) };
    if blocks::remove(block.cast()).is_none() && is_freed(object) {
        return release_again(object, calls::place());
    }
    if dealloc::is_dying(object) {
        note_dead_holder(object, size);
    }
    debts::forget(object);
    gaps::forget(object);
    let account = ledger::close(object);
    let grave = Grave {
        object,
        size,
        taken: account.as_ref().and_then(|account| account.last_taken),
        released: account.as_ref().and_then(|account| account.last_released),
        died: calls::with(|call| call.inside).and_then(calls::site),
        loan: account.and_then(|account| account.loan),
    };
    // SAFETY: the block is ours now, and `malloc` gives at least a word.
    unsafe { (*block.cast::<PyObject>()).ob_refcnt = FREED };
    QUARANTINE.with(|Quarantine { graves, bytes }| {
        graves.push_back(grave);
        *bytes += size;
        while (*bytes > MOST_BYTES || graves.len() > MOST_BLOCKS)
            && let Some(oldest) = graves.pop_front()
        {
            *bytes -= oldest.size;
            memory::remove_pressure(oldest.size);
            // SAFETY: the block has been ours since it was freed.
            unsafe { libc::free(oldest.object.cast()) };
        }
    });
}

/// Lets a later leak of anything that an instance points at name the instance's deallocator.
fn note_dead_holder(instance: Obj, size: usize) {
    let ty = instance.ty();
    let Some(deallocator) = ty.tp_dealloc.filter(|_| !ty.is_host_only()) else { return };
    let site = Some(Site::new(Place::of_function(deallocator as usize), 0));
    let words = size.min(ty.tp_basicsize as usize) / size_of::<usize>();
    // SAFETY: the words lie within the instance.
    let fields = unsafe { std::slice::from_raw_parts(instance.cast::<Option<Obj>>(), words) };
    ledger::LEDGER.with(|ledger| {
        for field in fields.iter().skip(size_of::<PyObject>() / size_of::<usize>()).flatten() {
            if let Some(account) = ledger.accounts.get_mut(field) {
                account.holder_freed = site;
            }
        }
    });
}

pub(crate) fn grave(object: Obj) -> Option<Grave> {
    QUARANTINE.with(|all| all.graves.iter().rfind(|grave| grave.object == object).copied())
}

/// Something that can be used in place of a freed object: itself, if its value is still whole.
pub(crate) fn stand_in(object: Obj) -> Obj {
    let is_whole = match Text::of(object) {
        Some(text) => text.is_compact(),
        None => !object.is_int() || number::int_value(object).is_some(),
    };
    let leave = |Quarantine { graves, bytes }: &mut Quarantine| {
        let index = graves.iter().rposition(|grave| grave.object == object)?;
        graves.remove(index).inspect(|grave| *bytes -= grave.size)
    };
    if !(cell::is_atom(object) && is_whole) || QUARANTINE.with(leave).is_none() {
        return statics::NONE;
    }
    // SAFETY: the block is ours for good, and holds no pointer to anything that died with it.
    unsafe { ((*object.ptr()).ob_refcnt, (*object.ptr()).ob_pypy_link) = (0, 0) };
    pin(object)
}

/// C releases a freed object. That is a new fault, unless it pairs with a use that was reported.
pub(crate) fn release_again(object: Obj, place: Place) {
    if object.count() > FREED {
        return object.adjust_count(-1);
    }
    let grave = grave(object);
    let steps = [
        ("released", calls::site(place)),
        ("taken", grave.and_then(|grave| grave.taken)),
        ("already given up", grave.and_then(|grave| grave.released.or(grave.died))),
    ];
    faults::report(Kind::OverRelease, Some(object), &steps, 1);
}
