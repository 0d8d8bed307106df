//! The objects that are open.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::host::support::scoped::{Entry, Scoped};
use crate::object::{Gil, GilCell, Guarded};

#[derive(Guarded)]
pub(super) struct Open {
    pub(super) values: Scoped,
    /// Tuples that have an empty slot, which stay open however many calls return.
    pub(super) unfilled: Vec<Entry>,
    pub(super) lists: Scoped,
    pub(super) exceptions: Scoped,
    pub(super) streams: Scoped,
    /// Carries C's writes to the definitions of built-in functions, once some C is known to make them.
    pub(super) patches: Option<fn(Gil)>,
    pub(super) is_comparing: bool,
}

static OPEN: GilCell<Open> = GilCell::new(Open {
    values: Scoped::new(),
    unfilled: Vec::new(),
    lists: Scoped::new(),
    exceptions: Scoped::new(),
    streams: Scoped::new(),
    patches: None,
    is_comparing: false,
});
static IS_ANY: AtomicBool = AtomicBool::new(false);

impl Open {
    /// Whether any is open whose comparison can make objects cross.
    pub(super) fn has_costly(&self) -> bool {
        let scoped = [&self.values, &self.lists, &self.exceptions];
        !(self.unfilled.is_empty() && scoped.iter().all(|it| it.is_empty()))
    }
}

#[inline(always)]
pub(super) fn is_any() -> bool {
    IS_ANY.load(Relaxed)
}

/// Lends them to `action`, which must run no other code.
pub(super) fn with<R>(gil: Gil, action: impl FnOnce(&mut Open) -> R) -> R {
    OPEN.with(gil, |open| {
        let result = action(open);
        let is_light = !open.streams.is_empty() || open.patches.is_some();
        IS_ANY.store(is_light || open.has_costly(), Relaxed);
        result
    })
}
