//! The references that both a mirror and its twin hold, which a true count has only once.
//!
//! They are tallied when a count is first asked for. The tally is kept up for as long as that is less
//! work than making it anew, so a program that reads no counts pays one test for each pair.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::work;
use crate::host::cpython::HostRef;
use crate::host::kinds::shape;
use crate::object::tuple::Tuple;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{
    ByAddress, Field, Gil, GilCell, Guarded, Obj, Origin, Ty, cell, instance, statics,
};

/// Looking through the address table takes as long as tallying so many holders, even if it is empty.
const LEAST_WORK: usize = 4096;

/// A tuple's items come first, by their indexes.
type Held = SmallVec<[Option<Obj>; 2]>;

#[derive(Default)]
struct Tally {
    by_object: HashMap<Obj, isize, ByAddress>,
    by_holder: HashMap<Twin, Held, ByAddress>,
    /// The holders to be tallied again. Their pairs may have ended since.
    changed: Vec<Twin>,
    /// The work of making the tally.
    cost: usize,
}

// SAFETY: the tally is reached only with the GIL.
unsafe impl Guarded for Tally {}

static TALLY: GilCell<Option<Tally>> = GilCell::new(None);

fn held_by_both(holder: Obj, twin: HostRef) -> Held {
    let items = Tuple::of(holder).zip(twin.tuple_items());
    let items = items.iter().flat_map(|(ours, theirs)| ours.items().iter().zip(*theirs));
    // The struct of a type that C has made may end before a heap type's fields.
    let is_whole = holder.as_type().is_none_or(|ty| ty.is_heap_type() && ty.origin() != Origin::C);
    let fields = shape::fields(holder).filter(|_| is_whole).filter_map(Field::get);
    let dict =
        instance::dict_field(holder).filter(|_| twin.as_type().is_none() && twin.has_dict_place());
    let is_shared = |ours: &Obj, theirs: Option<HostRef>| {
        theirs.and_then(|theirs| twins::find(theirs.twin())) == Some(*ours)
    };
    let others = fields
        .filter(|it| statics::is_pinned(*it) || cell::is_held_by_host(*it))
        .chain(dict.and_then(Field::get).filter(|dict| is_shared(dict, twin.dict())))
        .chain(Some(holder.ty()).filter(|ty| ty.is_heap_type()).map(Ty::obj));
    let items = items.map(|(ours, theirs)| ours.filter(|ours| is_shared(ours, *theirs)));
    items.chain(others.map(Some)).collect()
}

impl Tally {
    fn new(gil: Gil) -> Self {
        let mut tally = Self { cost: LEAST_WORK, ..Self::default() };
        twins::each(gil, |mirror| {
            tally.changed.extend(cell::twin_of(mirror));
            tally.cost += 1;
        });
        tally
    }

    fn add(&mut self, object: Option<Obj>, change: isize) {
        let Some(object) = object else { return };
        let count = self.by_object.entry(object).or_default();
        *count += change;
        if *count == 0 {
            self.by_object.remove(&object);
        }
    }

    fn forget(&mut self, twin: Twin) {
        self.by_holder.remove(&twin).into_iter().flatten().for_each(|it| self.add(it, -1));
    }

    fn catch_up(&mut self) {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable_by_key(|twin| twin.0);
        changed.dedup();
        for twin in changed {
            self.forget(twin);
            let holder = twins::find(twin).filter(|_| !twin.is_dying());
            let held = holder.map(|it| held_by_both(it, twin.into())).unwrap_or_default();
            work::count(twin.gil(), 1 + held.len());
            if !held.is_empty() {
                held.iter().for_each(|object| self.add(*object, 1));
                self.by_holder.insert(twin, held);
                twins::tag(twin, Tag::Extras, true);
            }
        }
    }
}

/// How many of an object's counts are those of a mirror whose twin has the same reference.
pub(crate) fn of(object: Obj) -> isize {
    let gil = object.gil();
    let mut tally = TALLY.replace(gil, None).unwrap_or_else(|| Tally::new(gil));
    tally.catch_up();
    let count = tally.by_object.get(&object).copied().unwrap_or(0);
    TALLY.replace(gil, Some(tally));
    count
}

/// Notes a pair that is new, or in which a reference has been replaced.
#[inline]
pub(crate) fn note_change(twin: HostRef) {
    #[cold]
    fn note(kept: &mut Option<Tally>, twin: Twin) {
        kept.take_if(|tally| {
            tally.changed.push(twin);
            tally.changed.len() > tally.cost
        });
    }
    TALLY.with(twin.gil(), |kept| kept.is_some().then(|| note(kept, twin.twin())));
}

/// Notes that both sides of a tuple now have this item.
pub(super) fn note_item(twin: HostRef, index: usize, item: Option<Obj>) {
    TALLY.with(twin.gil(), |kept| {
        let tally = kept.as_mut()?;
        let old = std::mem::replace(tally.by_holder.get_mut(&twin.twin())?.get_mut(index)?, item);
        tally.add(old, -1);
        tally.add(item, 1);
        Some(())
    });
}

pub(super) fn forget(twin: HostRef) {
    TALLY.with(twin.gil(), |kept| kept.as_mut().map(|tally| tally.forget(twin.twin())));
}
