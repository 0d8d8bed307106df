//! Freed objects, kept for a while so that a later use finds a mark and not another object.

use std::collections::VecDeque;

use super::guards::{self, Slot};
use super::ledger::Borrow;
use super::{blocks, sanitizer};
use crate::check::place::sites::Site;
use crate::heap::prefetch;
use crate::object::statics::{self, pin};
use crate::object::text::Text;
use crate::object::{Gil, GilCell, Guarded, Obj, memory, number};

const MOST_BYTES: usize = 32 << 20;
const MOST_BLOCKS: usize = 20_000;
const AHEAD: usize = 4;

/// The count of a freed object. No run of changes brings it near zero.
const FREED: isize = -(1 << 50);

/// What is remembered of a freed block.
#[derive(Clone, Copy, Guarded)]
pub(crate) struct Grave {
    pub(crate) object: Obj,
    pub(crate) size: usize,
    /// If not, nothing may be read through `object`.
    pub(crate) is_object: bool,
    /// Where a buffer of the block was last given to Python.
    pub(crate) exported: Option<Site>,
    pub(crate) taken: Option<Site>,
    pub(crate) released: Option<Site>,
    /// What C was doing when the object died. If that is not its release, its container died.
    pub(crate) died: Option<Site>,
    pub(crate) borrowed: Option<Borrow>,
    pub(crate) stolen: Option<Site>,
    pub(crate) doubted_theft: Option<Site>,
}

impl Grave {
    pub(crate) fn new(object: Obj, size: usize) -> Self {
        let [taken, released, died, exported, stolen, doubted_theft] = [None; 6];
        let (is_object, borrowed) = (false, None);
        Self {
            object,
            size,
            is_object,
            exported,
            taken,
            released,
            died,
            borrowed,
            stolen,
            doubted_theft,
        }
    }

    fn range(&self) -> std::ops::Range<usize> {
        self.object.ptr() as usize..self.object.ptr() as usize + self.size
    }
}

#[derive(Default, Guarded)]
struct Quarantine {
    graves: VecDeque<Grave>,
    bytes: usize,
}

static QUARANTINE: GilCell<Option<Quarantine>> = GilCell::new(None);

#[inline]
pub(crate) fn is_freed(object: Obj) -> bool {
    guards::open(object.ptr() as usize);
    object.count() < FREED / 2
}

pub(crate) fn bytes(gil: Gil) -> usize {
    QUARANTINE.with_default(gil, |quarantine| quarantine.bytes)
}

pub(crate) fn grave(object: Obj) -> Option<Grave> {
    QUARANTINE.with_default(object.gil(), |all| {
        all.graves.iter().rfind(|grave| grave.object == object).copied()
    })
}

/// Something that can be used in place of a freed object: itself, if its value is still whole.
pub(crate) fn stand_in(object: Obj) -> Obj {
    let is_whole = match Text::of(object) {
        Some(text) => text.is_compact(),
        None => !object.is_int() || number::int_value(object).is_some(),
    };
    let leave = |Quarantine { graves, bytes }: &mut Quarantine| {
        let index = graves.iter().rposition(|grave| grave.object == object)?;
        graves.remove(index).inspect(|grave| {
            *bytes -= grave.size;
            sanitizer::mark(grave.range(), true);
        })
    };
    if !(object.is_atom() && is_whole) || QUARANTINE.with_default(object.gil(), leave).is_none() {
        return statics::NONE;
    }
    // SAFETY: the block is ours for good, and holds no pointer to anything that died with it.
    unsafe { ((*object.ptr()).ob_refcnt, (*object.ptr()).ob_pypy_link) = (0, 0) };
    pin(object)
}

/// Whether C has counted a reference to a freed object.
pub(crate) fn was_taken_again(object: Obj) -> bool {
    object.count() > FREED
}

/// Marks a block as freed.
///
/// # Safety
/// The block is the checker's.
pub(crate) unsafe fn mark(object: Obj) {
    // SAFETY: any block has at least a word.
    unsafe { (*object.ptr()).ob_refcnt = FREED };
}

/// Keeps a freed block, sealed if it is guarded, and really frees the oldest if there are too many.
///
/// # Safety
/// The block is guarded or from `malloc`, and nobody else will free it.
pub(crate) unsafe fn bury(grave: Grave) {
    let Grave { object, size, .. } = grave;
    if let Some(slot) = Slot::at(object.ptr() as usize) {
        slot.seal();
    }
    sanitizer::mark(grave.range(), false);
    QUARANTINE.with_default(object.gil(), |Quarantine { graves, bytes }| {
        graves.push_back(grave);
        *bytes += size;
        while (*bytes > MOST_BYTES || graves.len() > MOST_BLOCKS)
            && let Some(oldest) = graves.pop_front()
        {
            *bytes -= oldest.size;
            // These are freed next, and then handed out again.
            if let Some(soon) = graves.get(AHEAD).map(|grave| grave.object.ptr() as usize) {
                [soon - 16, soon + 48].into_iter().for_each(prefetch);
            }
            // SAFETY: the block has been ours since it was freed.
            if unsafe { memory::apart::free(object.gil(), oldest.object.ptr() as usize) } {
                sanitizer::mark(oldest.range(), true);
                continue;
            }
            if Slot::at(oldest.object.ptr() as usize).is_none() {
                memory::remove_pressure(oldest.size);
            }
            // SAFETY: the block has been ours since it was freed.
            unsafe { blocks::release(oldest.object.cast()) };
        }
    });
}
