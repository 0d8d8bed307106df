//! What is known of objects as they die: whose deallocator runs, and who was finalized.

use hashbrown::{HashMap, HashSet};

use crate::object::handle::addresses::ByAddress;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, Ty};
use crate::object::links::cell::Cell;

/// Tells one run of a deallocator from another on the same address.
type Turn = u64;

/// A map that is quickest while it has one entry or none, as it nearly always does.
#[derive(Default, Guarded)]
struct Running {
    newest: Option<(Obj, Turn)>,
    others: HashMap<Obj, Turn, ByAddress>,
}

impl Running {
    #[inline]
    fn get(&self, object: Obj) -> Option<Turn> {
        let other = || (!self.others.is_empty()).then(|| self.others.get(&object).copied())?;
        self.newest.filter(|entry| entry.0 == object).map(|entry| entry.1).or_else(other)
    }

    #[inline]
    fn remove(&mut self, object: Obj) -> Option<Turn> {
        let newest = self.newest.take_if(|entry| entry.0 == object).map(|entry| entry.1);
        newest.or_else(|| (!self.others.is_empty()).then(|| self.replace_other(object, None))?)
    }

    #[inline]
    fn insert(&mut self, object: Obj, turn: Turn) {
        self.remove(object);
        if let Some((outer, turn)) = self.newest.replace((object, turn)) {
            self.replace_other(outer, Some(turn));
        }
    }

    #[inline(never)]
    fn replace_other(&mut self, object: Obj, turn: Option<Turn>) -> Option<Turn> {
        match turn {
            Some(turn) => self.others.insert(object, turn),
            None => self.others.remove(&object),
        }
    }
}

#[derive(Default, Guarded)]
struct Deaths {
    /// Objects whose deallocators are running, on any thread, until a new one has the address.
    running: Running,
    turns: Turn,
    /// What runs when a deallocator returns, for an object that was shown to the host meanwhile.
    sequels: Vec<(Turn, fn(Obj))>,
    /// Objects whose `tp_finalize` has run.
    finalized: HashSet<Obj>,
}

static DEATHS: GilCell<Option<Deaths>> = GilCell::new(None);

/// Runs `deallocate` with the object counted as dying.
#[inline]
pub(crate) fn while_dying(object: Obj, deallocate: impl FnOnce()) {
    let turn = DEATHS.with_default(object.gil(), |deaths| {
        deaths.turns += 1;
        deaths.running.insert(object, deaths.turns);
        deaths.turns
    });
    deallocate();
    let sequel = DEATHS.with_default(object.gil(), |Deaths { running, sequels, .. }| {
        // Another thread's object may have died at the address since.
        if let Some(last) = running.remove(object).filter(|last| *last != turn) {
            running.insert(object, last);
        }
        Some(sequels.remove(sequels.iter().rposition(|sequel| sequel.0 == turn)?).1)
    });
    sequel.inspect(|sequel| sequel(object));
}

/// Whether the object's deallocator is running.
#[inline]
pub(crate) fn is_dying(object: Obj) -> bool {
    DEATHS.with_default(object.gil(), |deaths| deaths.running.get(object).is_some())
}

/// How many deallocators have run.
pub(crate) fn count(gil: Gil) -> u64 {
    DEATHS.with_default(gil, |deaths| deaths.turns)
}

/// The objects whose deallocators are running.
pub(crate) fn all(gil: Gil) -> Vec<Obj> {
    DEATHS.with_default(gil, |Deaths { running: Running { newest, others }, .. }| {
        newest.iter().map(|entry| entry.0).chain(others.keys().copied()).collect()
    })
}

/// Arranges for `sequel` to get the object's address when its deallocator returns.
pub(crate) fn after_death(object: Obj, sequel: fn(Obj)) {
    DEATHS.with_default(object.gil(), |Deaths { running, sequels, .. }| {
        sequels.extend(running.get(object).map(|turn| (turn, sequel)));
    });
}

/// Drops what is known about an earlier object at the same address.
#[inline]
pub(super) fn forget_past_life(object: Obj, ty: Ty) {
    DEATHS.with_default(object.gil(), |Deaths { running, finalized, .. }| {
        running.remove(object);
        if ty.tp_finalize.is_some() {
            finalized.remove(&object);
        }
    });
}

pub(crate) fn is_finalized(object: Obj) -> bool {
    object.ty().tp_finalize.is_some()
        && DEATHS.with_default(object.gil(), |deaths| deaths.finalized.contains(&object))
}

/// Notes that the object is being finalized. False if it already was.
pub(crate) fn claim_finalizer(object: Obj) -> bool {
    DEATHS.with_default(object.gil(), |deaths| deaths.finalized.insert(object))
}

pub(crate) fn forget_finalized(object: Obj) {
    DEATHS.with_default(object.gil(), |deaths| deaths.finalized.remove(&object));
}

/// Runs `action` with a dying object counted as alive, since its deallocator will check for that.
pub(crate) fn while_revivable(object: Obj, action: impl FnOnce()) {
    let turn = DEATHS.with_default(object.gil(), |deaths| deaths.running.remove(object));
    action();
    if let Some(turn) = turn.filter(|_| object.count() == 1 && Cell::of(object).is_none()) {
        DEATHS.with_default(object.gil(), |deaths| deaths.running.insert(object, turn));
    }
}
