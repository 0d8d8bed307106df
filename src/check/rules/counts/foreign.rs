//! References that C gets from a library which changes counts unseen, as through NumPy's C API.
//!
//! While such a library works for C, the objects that it gets from the API are watched, and so are
//! the instances that C was given. A count that one has gained by the time that C gives it up, or
//! returns, is entered in the ledger. The search for leaks then looks for a pointer as usual.

use hashbrown::HashMap;

use crate::check::books::{ledger, quarantine};
use crate::check::place::calls::{self, Brief, CallId};
use crate::check::place::libraries;
use crate::check::place::sites::{Place, Site};
use crate::object::statics::{TUPLE, is_pinned};
use crate::object::tuple::Tuple;
use crate::object::{Gil, GilCell, Guarded, Obj};

/// Of the instances that C was given, this many have their counts read at each event.
const MOST_SAMPLED: usize = 16;
/// With more objects watched than this, counts are not read around each call of the API.
const MOST_FOLLOWED: usize = 64;

#[derive(Guarded)]
struct Watch {
    /// The counts that the ledger did not explain before.
    before: isize,
    /// While the API works for C itself, what the object had gained until then.
    gained: Option<isize>,
    site: Option<Site>,
}

#[derive(Default, Guarded)]
struct Work {
    watched: HashMap<Obj, Watch>,
    /// Those of them that have gained no count yet.
    sampled: Vec<Obj>,
    /// Where the library last called the API, unless C has done so since.
    excursion: Option<Site>,
}

static WORK: GilCell<Option<HashMap<CallId, Work>>> = GilCell::new(None);

/// Lends the current call's work to `action`, if the call is into code whose counts are seen and
/// some other library's are not.
#[inline]
fn with<R>(gil: Gil, action: impl FnOnce(&mut Work) -> R) -> Option<R> {
    if !libraries::any_is_silent() {
        return None;
    }
    let (call, function, is_import) = calls::with(|now| (now.id, now.function, now.is_import));
    (!is_import && !libraries::is_silent(function.address))
        .then(|| WORK.with_default(gil, |all| action(all.entry(call).or_default())))
}

fn surplus(object: Obj) -> isize {
    object.owners() - ledger::balance(object)
}

/// C has been given an object, which it may pass to the library.
pub(crate) fn given(object: Obj) {
    with(object.gil(), |work| {
        let items = Tuple::of(object).filter(|_| object.is(TUPLE));
        let items =
            items.iter().flat_map(|tuple| tuple.items().iter().take(MOST_SAMPLED).flatten());
        for object in items.copied().chain([object]).filter(|object| is_instance(*object)) {
            if work
                .watched
                .try_insert(object, Watch { before: surplus(object), gained: None, site: None })
                .is_ok()
            {
                work.sampled.drain(..work.sampled.len().saturating_sub(MOST_SAMPLED));
                work.sampled.push(object);
            }
        }
    });
}

fn is_instance(object: Obj) -> bool {
    !quarantine::is_freed(object)
        && !object.ty().is_host_only()
        && !is_pinned(object)
        && object.as_type().is_none()
}

/// The library has got a new reference from the API.
pub(crate) fn taken(object: Obj, site: Option<Site>) {
    if !is_pinned(object) && object.as_type().is_none() {
        with(object.gil(), |work| {
            let before = surplus(object) - 1;
            work.watched.entry(object).or_insert(Watch { before, gained: None, site }).site = site;
        });
    }
}

/// C or the library is about to use the API at `place`, or C is about to return.
#[inline]
pub(crate) fn sample(gil: Gil, place: Place) {
    with(gil, |Work { watched, sampled, excursion }| {
        let is_away = !place.is_function && libraries::is_silent(place.address);
        let here = is_away.then(|| calls::site(gil, place)).flatten();
        let site = std::mem::replace(excursion, here).or(here);
        sampled.retain(|object| {
            let Some(watch) = watched.get_mut(object) else { return false };
            let has_gained = surplus(*object) > watch.before;
            watch.site = site.filter(|_| has_gained);
            watch.site.is_none()
        });
    });
}

/// Runs the API's work for `place`. A count that it takes for C itself, as for a tuple, is no gain.
#[inline]
pub(crate) fn around(gil: Gil, place: Place, action: impl FnOnce()) {
    if !libraries::any_is_silent() {
        return action();
    }
    sample(gil, place);
    let each = |change: fn(Obj, &mut Watch)| {
        with(gil, |work| work.watched.iter_mut().for_each(|(object, watch)| change(*object, watch)))
    };
    let is_own = !libraries::is_silent(place.address);
    if !is_own || with(gil, |work| work.watched.len() <= MOST_FOLLOWED) != Some(true) {
        return action();
    }
    each(|object, watch| watch.gained = Some(watch.gain(object).0));
    action();
    each(|object, watch| {
        watch.gained.take().inspect(|gained| watch.before = surplus(object) - gained);
    });
}

/// Enters what the object has gained, as C is about to give up a reference to it.
#[inline]
pub(crate) fn claim(object: Obj) {
    let take = |watch: &mut Watch| {
        let (count, site) = watch.gain(object);
        (watch.gained.as_mut().map_or(count, std::mem::take), site)
    };
    if let Some(Some(gain)) = with(object.gil(), |work| work.watched.get_mut(&object).map(take)) {
        enter(object, gain);
    }
}

impl Watch {
    fn gain(&self, object: Obj) -> (isize, Option<Site>) {
        (surplus(object) - self.before, self.site)
    }
}

fn enter(object: Obj, (count, site): (isize, Option<Site>)) {
    let call = calls::brief(object.gil(), calls::with(|call| call.function));
    (0..count).for_each(|_| ledger::take(object, Brief { site: site.or(call.site), ..call }));
}

/// Enters what is left over as a call ends.
pub(crate) fn close(gil: Gil, call: CallId, function: Place) {
    sample(gil, function);
    let work = WORK.with_default(gil, |all| (!all.is_empty()).then(|| all.remove(&call))?);
    for (object, watch) in work.into_iter().flat_map(|work| work.watched) {
        enter(object, watch.gain(object));
    }
}

/// The object is being freed.
pub(crate) fn forget(object: Obj) {
    WORK.with_default(object.gil(), |all| {
        all.values_mut().for_each(|work| _ = work.watched.remove(&object))
    });
}
