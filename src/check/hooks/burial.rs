//! Closing the books on each block that the bridge frees.

use crate::abi::PyObject;
use crate::check::books::quarantine::{self, Grave};
use crate::check::books::{blocks, ledger};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::check::rules::{overdrafts, references, unfilled};
use crate::object::{Gil, Obj, dying};

/// Takes a block from `malloc` that the bridge is done with. It need not be an object.
pub(crate) fn admit(gil: Gil, block: *mut u8) {
    // SAFETY: only the first word is touched until the block is known to be an object.
    let Some(object) = (unsafe { Obj::new(block) }) else { return };
    // SAFETY: the block is from `malloc`.
    let size = unsafe { libc::malloc_usable_size(block.cast()) };
    if blocks::remove(block.cast()).is_none() && quarantine::is_freed(object) {
        return references::release_again(object, calls::place());
    }
    if dying::is_dying(object) {
        note_dead_holder(object, size);
    }
    overdrafts::forget(object);
    unfilled::forget(object);
    let account = ledger::close(object);
    let grave = Grave {
        object,
        size,
        taken: account.as_ref().and_then(|account| account.last_taken),
        released: account.as_ref().and_then(|account| account.last_released),
        died: calls::with(|call| call.inside).and_then(|place| calls::site(gil, place)),
        borrowed: account.and_then(|account| account.borrowed),
    };
    // SAFETY: the bridge has given up the block.
    unsafe { quarantine::bury(grave) };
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
            if let Some(account) = ledger.accounts.get_mut(field) {
                account.holder_freed = site;
            }
        }
    });
}
