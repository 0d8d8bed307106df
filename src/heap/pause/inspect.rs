//! The verifier and the census, which both crawl every cage of a stopped heap.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::Ordering::Relaxed;
use std::{error::Error, fmt, ptr};

use super::shared::Shared;
use super::state::State;
use crate::heap::lists::ephemerons::{KEY, VALUE, part};
use crate::heap::lists::link_table::LinkTable;
use crate::heap::memory::key::Key;
use crate::heap::memory::object::{LENGTH_TAG, ORDERING, Object, Value, WATCHED, WHOLE};
use crate::heap::pacing::config::Collector;
use crate::heap::system::lock;
use crate::heap::system::run::Run;

/// How many objects of one key the heap holds, and their size.
///
/// ```
/// let mut cx = cagelink::heap::Heap::default().enter();
/// let _number = cx.put(1.5)?;
/// let entry = cx.census()[0];
/// assert_eq!((entry.key.name(), entry.objects, entry.bytes), ("f64", 1, 16));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CensusEntry {
    /// The key.
    pub key: &'static Key,
    /// How many objects have it.
    pub objects: usize,
    /// Their total size.
    pub bytes: usize,
}

/// A broken invariant that the verifier found.
///
/// ```
/// let mut cx = cagelink::heap::Heap::default().enter();
/// if let Err(corruption) = cx.verify() {
///     panic!("unsafe code has damaged the heap: {corruption}");
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Corruption(String);

impl fmt::Display for Corruption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for Corruption {}

fn cages(state: &mut State) -> Vec<Run> {
    let mut runs: Vec<Run> = state.space.contents().chain([state.nursery.used]).collect();
    runs.sort_unstable_by_key(|run| run.start);
    runs
}

/// Counts the objects of a stopped heap by key, biggest total first.
pub(in crate::heap) fn census(state: &mut State) -> Vec<CensusEntry> {
    let mut entries = HashMap::new();
    // SAFETY: no buffer is on loan, so objects and gaps tile every cage.
    for object in cages(state).into_iter().flat_map(|run| unsafe { run.crawl() }) {
        // SAFETY: the crawl yields only objects.
        let (key, bytes) = unsafe { (object.key(), object.extent().len()) };
        let blank = CensusEntry { key, objects: 0, bytes: 0 };
        // A Rust type may have a key in each crate that uses it.
        let kind = key.methods.map(|methods| (methods.type_id)()).ok_or(ptr::from_ref(key));
        let entry = entries.entry(kind).or_insert(blank);
        entry.objects += 1;
        entry.bytes += bytes;
    }
    let mut entries: Vec<_> = entries.into_values().collect();
    entries.sort_by_key(|entry| (std::cmp::Reverse(entry.bytes), entry.key.name()));
    entries
}

/// Checks every header, every reference and the barrier's invariant in a stopped heap.
pub(in crate::heap) fn verify(
    shared: &Shared,
    state: &mut State,
    links: &dyn LinkTable,
) -> Result<(), Corruption> {
    let mut objects = Vec::new();
    for run in cages(state) {
        // SAFETY: no buffer is on loan, and each header is checked before the crawl trusts it.
        unsafe {
            for object in run.crawl() {
                check_header(object, run).map_err(|fault| {
                    Corruption(format!("the object at {:#x} {fault}", object.address()))
                })?;
                objects.push(object);
            }
        }
    }
    // SAFETY: entries are from since the last pause.
    let logged = state.log.iter().flat_map(|entry| unsafe { entry.slots() }).map(ptr::from_ref);
    let logged = logged.collect();
    let logged_objects = state.log.iter().map(|entry| entry.object).collect();
    let checker = Checker { shared, objects, logged, logged_objects };
    // SAFETY: their headers have just been checked.
    checker.objects.iter().try_for_each(|&object| unsafe { checker.check_slots(object) })?;

    let mut linked = Vec::new();
    links.for_each_object(&mut |object| linked.push(object));
    let roots = lock(&shared.roots);
    checker.check_all("a root", roots.objects())?;
    checker.check_all("a weak reference", roots.weak.objects())?;
    checker.check_all("a finalizer", roots.finalizers.registered.entries.clone())?;
    checker.check_all("a destructor", roots.drops.registered.entries.clone())?;
    let ephemerons = &roots.ephemerons.0.entries;
    checker.check_all("the list of ephemerons", ephemerons.clone())?;
    // SAFETY: they have just been found to exist.
    let parts =
        ephemerons.iter().flat_map(|it| [KEY, VALUE].map(|word| unsafe { part(*it, word) }));
    checker.check_all("an ephemeron", parts.filter_map(Value::as_object))?;
    checker.check_all("a link", linked)
}

/// # Safety
/// The object's first word must be inside `cage`.
#[allow(unsafe_op_in_unsafe_fn)] // Each read is guarded by the checks before it.
unsafe fn check_header(object: Object, cage: Run) -> Result<(), &'static str> {
    let plausible =
        |header: usize| header & LENGTH_TAG == 0 && header >= 4096 && header as isize > 0;
    if !cage.contains(object.address()) || !plausible(object.header()) {
        Err("has no header")
    } else if object.forwarded().is_some() || object.has_flag(ORDERING) {
        Err("has a flag left over from a collection")
    } else if !object.key().is_intact() {
        Err("has no key")
    } else if object.extent().start < cage.start || object.extent().end > cage.end {
        Err("runs out of its cage")
    } else {
        Ok(())
    }
}

struct Checker<'a> {
    shared: &'a Shared,
    /// Every object, in order of address.
    objects: Vec<Object>,
    logged: HashSet<*const std::sync::atomic::AtomicUsize>,
    logged_objects: HashSet<Object>,
}

impl Checker<'_> {
    fn exists(&self, object: Object) -> bool {
        self.objects.binary_search(&object).is_ok()
    }

    fn check_all(
        &self,
        what: &str,
        objects: impl IntoIterator<Item = Object>,
    ) -> Result<(), Corruption> {
        objects.into_iter().find(|&object| !self.exists(object)).map_or(Ok(()), |object| {
            Err(Corruption(format!("{what} refers to {:#x}, which is no object", object.address())))
        })
    }

    /// # Safety
    /// `object` must be one of `self.objects`.
    #[allow(unsafe_op_in_unsafe_fn)]
    unsafe fn check_slots(&self, object: Object) -> Result<(), Corruption> {
        let is_young = |object: Object| self.shared.young.contains(object.address());
        let is_old = self.shared.collector != Collector::Semispace && !is_young(object);
        let slots = object.slots().iter().map(|slot| {
            (Value::from_bits(slot.load(Relaxed)).as_object(), Some(ptr::from_ref(slot)))
        });
        let mut in_value = Vec::new();
        object.for_each_in_value(WHOLE, |child| in_value.push((Some(child), None)));
        for (index, (target, slot)) in slots.chain(in_value).enumerate() {
            let is_logged = |slot| self.logged.contains(&slot);
            let unlogged =
                || is_old && !slot.map_or_else(|| self.logged_objects.contains(&object), is_logged);
            let fault = match target {
                Some(target) if !self.exists(target) => "refers to no object",
                Some(target) if is_young(target) && unlogged() => "was stored without the barrier",
                _ if !object.has_flag(WATCHED) && unlogged() => "is neither watched nor logged",
                _ => continue,
            };
            let (name, address) = (object.key().name(), object.address());
            return Err(Corruption(format!("slot {index} of the {name} at {address:#x} {fault}")));
        }
        Ok(())
    }
}
