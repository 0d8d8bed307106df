//! The bridge's one heap: allocating in it, and deciding when to collect.

use super::cell::{self, Cell, Flag};
use super::link_rules::{Bridge, mirror};
use crate::heap::raw::{Object, Value};
use crate::heap::run::prefetch;
use crate::heap::{Collector, Config, Heap, Key, Mutator, Scope};
use crate::link::{Links, Side};
use crate::object::door;
use crate::object::handle::{Gil, GilCell, Guarded, Obj};
use crate::object::memory::{Alloc, attention, pressure, reserve};

pub(crate) struct World {
    pub(crate) mutator: Mutator,
    pub(crate) links: Links<Bridge>,
    stress: u32,
    /// Safe points passed since stress last collected at one.
    safe_points: u32,
    /// How far the O links have grown since the last collection, and how far calls for the next.
    young_instances: u32,
    instance_batch: u32,
    last_full: Aftermath,
    /// How many watched links there have ever been.
    pub(crate) watched_ever: usize,
}

/// How many full collections there have been, and what the last of them left.
#[derive(Default)]
struct Aftermath {
    collections: u64,
    links: usize,
    bytes: usize,
}

// SAFETY: the links hold only mirrors and twins, and a mutator may change threads.
unsafe impl Guarded for World {}

static WORLD: GilCell<Option<World>> = GilCell::new(None);

/// This many new instances of C types call for a nursery collection, whose deallocators then find
/// their memory still in the cache. The first batch after a full collection is larger.
const BATCH: u32 = 128;
const FIRST_BATCH: u32 = 512;
/// An old link keeps a mirror and a twin that the heap knows nothing of. So while fewer than this
/// are alive, and a full collection is cheap, one comes when they have tripled and grown by this many.
const MIN_LINK_GROWTH: usize = 8192;
/// Likewise for a heap below this size, which the cells of promoted temporaries slowly fill.
const MIN_BYTE_GROWTH: usize = 512 << 10;

pub(crate) fn start(gil: Gil, config: Config) {
    let stress = config.stress;
    let mutator = Heap::new(config).mutator();
    WORLD.set(
        gil,
        Some(World {
            mutator,
            links: Links::new(Bridge::default()).without_defaults(),
            stress,
            safe_points: 0,
            young_instances: 0,
            instance_batch: FIRST_BATCH,
            last_full: Aftermath::default(),
            watched_ever: 0,
        }),
    );
    attention::request();
}

pub(crate) fn is_started(gil: Gil) -> bool {
    WORLD.with(gil, |world| world.is_some())
}

/// Gives access to the heap. `action` must not run host or extension code.
#[inline(always)]
pub(crate) fn with<R>(gil: Gil, action: impl FnOnce(&mut World) -> R) -> R {
    WORLD.with(
        gil,
        #[inline(always)]
        |world| action(world.as_mut().expect("the bridge is started")),
    )
}

impl World {
    pub(crate) fn link_count(&self) -> usize {
        self.links.p_links() + self.links.o_links()
    }

    pub(crate) fn set_stress(&mut self, stress: u32) {
        self.stress = stress;
        self.mutator.set_stress(stress);
        attention::request();
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) -> Alloc<()> {
        self.mutator.add_pressure(pressure::take_pressure());
        // The next safe point runs what the collection queues.
        attention::request();
        self.young_instances = 0;
        let outcome = self.mutator.make_room(bytes, &mut self.links);
        reserve::restore(self.links.entries());
        outcome
    }

    /// Collects because the reserve cannot pay for another link.
    #[cold]
    fn shed_links(&mut self) -> Alloc<()> {
        attention::request();
        self.mutator.collect(Scope::Full, &mut self.links);
        reserve::fit(self.links.entries()).then_some(()).ok_or(crate::heap::OutOfMemory)
    }

    /// The collection that the links call for, if any. `concurrent` paces its own full ones.
    fn collection_for_links(&mut self) -> Option<Scope> {
        let (links, stats) = (self.link_count(), self.mutator.stats());
        let (collections, bytes) = (stats.full_collections, stats.heap_bytes);
        if self.last_full.collections != collections {
            self.last_full = Aftermath { collections, links, bytes };
        }
        let last = &self.last_full;
        let has_outgrown = |now, then, least| then < least && now > then * 3 + least;
        let is_due = has_outgrown(links, last.links, MIN_LINK_GROWTH)
            || last.links < MIN_LINK_GROWTH && has_outgrown(bytes, last.bytes, MIN_BYTE_GROWTH);
        match self.mutator.heap().collector() {
            Collector::Generational if is_due => Some(Scope::Full),
            Collector::Semispace => None,
            _ => (self.young_instances >= self.instance_batch).then_some(Scope::Nursery),
        }
    }

    #[inline(always)]
    fn alloc(&mut self, key: &'static Key, words: usize) -> Alloc<Object> {
        debug_assert!(key.is_record() && key.words() == words);
        // SAFETY: each caller gives the size of its key, which as a constant spares a call to `memset`.
        unsafe { std::hint::assert_unchecked(key.is_record() && key.words() == words) };
        match self.mutator.try_alloc(key) {
            Some(object) => Ok(object),
            None => self.alloc_slowly(key),
        }
    }

    #[cold]
    fn alloc_slowly(&mut self, key: &'static Key) -> Alloc<Object> {
        loop {
            self.make_room(key.bytes(0))?;
            if let Some(object) = self.mutator.try_alloc(key) {
                return Ok(object);
            }
        }
    }
}

/// Which list a link goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    /// A P link that only a collection ends.
    Plain,
    /// A P link that reviews look at too.
    Watched,
    /// An O link. They are all watched.
    Instance,
}

/// Makes a cell of `words` words for an unlinked mirror. `weight` is the size of what dies with the link.
#[inline(always)]
pub(crate) fn link(
    mirror: Obj,
    key: &'static Key,
    words: usize,
    listing: Listing,
    weight: usize,
) -> Alloc<Cell> {
    with(
        mirror.gil(),
        #[inline(always)]
        |world| {
            if !reserve::covers(world.links.entries()) {
                world.shed_links()?;
            }
            let cell = world.alloc(key, words)?;
            if weight != 0 {
                world.mutator.add_pressure(weight);
            }
            world.watched_ever += usize::from(listing != Listing::Plain);
            if listing == Listing::Instance {
                world.young_instances += 1;
                if world.young_instances == world.instance_batch {
                    attention::request();
                }
            }
            let (links, mutator) = (&mut world.links, &mut world.mutator);
            // SAFETY: the cell is new and linkable, and the mirror is live and unlinked.
            unsafe {
                match listing {
                    Listing::Plain => links.create_link_from_pypy(mutator, cell, mirror.header()),
                    Listing::Watched => {
                        links.create_watched_link_from_pypy(mutator, cell, mirror.header())
                    }
                    Listing::Instance => links.create_link_to_pypy(mutator, cell, mirror.header()),
                }
            }
            if words != cell::ATOM_WORDS {
                Cell(cell).set(Flag::Counted, true);
            }
            Ok(Cell(cell))
        },
    )
}

#[inline]
pub(crate) fn alloc_vector(gil: Gil, key: &'static Key, len: usize) -> Alloc<Object> {
    with(gil, |world| {
        loop {
            match world.mutator.try_alloc_vector(key, len) {
                Some(vector) => return Ok(vector),
                None => world.make_room(key.bytes(len))?,
            }
        }
    })
}

/// Stores into a traced field of a cell.
#[inline(always)]
pub(crate) fn set_field(cell: Cell, index: usize, value: Value) {
    // SAFETY: callers name fields that the cell's key has, with current addresses.
    with(cell.gil(), |world| unsafe { world.mutator.set_field(cell.0, index, value) })
}

/// Stores into a traced vector.
#[inline(always)]
pub(crate) fn set_item(gil: Gil, vector: Object, index: usize, value: Value) {
    // SAFETY: callers keep within the vector, with current addresses.
    with(gil, |world| unsafe { world.mutator.set_item(vector, index, value) })
}

/// The same, for several items side by side.
#[inline(always)]
pub(crate) fn set_items<const N: usize>(
    gil: Gil,
    vector: Object,
    first: usize,
    values: [Value; N],
) {
    with(
        gil,
        #[inline(always)]
        |world| {
            for (index, value) in (first..).zip(values) {
                // SAFETY: callers keep within the vector, with current addresses.
                unsafe { world.mutator.set_item(vector, index, value) }
            }
        },
    )
}

/// Copies items between traced vectors, or within one.
#[inline]
pub(crate) fn copy_items(
    gil: Gil,
    to: Object,
    at: usize,
    from: Object,
    start: usize,
    count: usize,
) {
    // SAFETY: callers keep within both vectors, with current addresses.
    with(gil, |world| unsafe { world.mutator.copy_items(to, at, from, start, count) })
}

pub(crate) fn collect(gil: Gil, scope: Scope) {
    if scope == Scope::Full {
        door::forget_interned(gil);
    }
    with(gil, |world| {
        world.mutator.add_pressure(pressure::take_pressure());
        world.young_instances = 0;
        world.instance_batch = if scope == Scope::Full { FIRST_BATCH } else { BATCH };
        world.mutator.collect(scope, &mut world.links);
    });
}

/// The heap's share of a safe point: collects if stress or outside memory calls for it.
pub(crate) fn attend(gil: Gil) {
    let (stressed, scope) = with(gil, |world| {
        world.safe_points += 1;
        let due = world.stress != 0 && world.safe_points >= world.stress;
        if due || world.stress == 0 {
            world.safe_points = 0;
        }
        world.mutator.add_pressure(pressure::take_pressure());
        if !due && world.mutator.wants_collection() {
            // Nothing is being allocated, so a full heap is no error here.
            let _ = world.make_room(0);
        }
        (world.stress != 0, if due { Some(Scope::Full) } else { world.collection_for_links() })
    });
    if let Some(scope) = scope {
        collect(gil, scope);
    }
    attention::set(stressed);
}

/// Whether a nursery collection is cheaper than a full one.
pub(crate) fn has_nursery(gil: Gil) -> bool {
    with(gil, |world| world.mutator.heap().collector() != Collector::Semispace)
}

pub(crate) fn full_collections(gil: Gil) -> u64 {
    with(gil, |world| world.mutator.stats().full_collections)
}

/// Calls `action`, which must not use the heap, with every linked mirror, or all that are no atoms.
pub(crate) fn for_each_link(gil: Gil, with_atoms: bool, mut action: impl FnMut(Obj)) {
    // Each waits its turn here, while the cache fetches its mirror and its twin.
    let (mut waiting, mut turn) = ([None; 8], 0);
    with(gil, |world| {
        world.links.for_each_link(|_, header, cell| {
            if with_atoms || Cell(cell).has(Flag::Counted) {
                prefetch(header as usize);
                Cell(cell).twin().inspect(|twin| prefetch(twin.0.as_ptr() as usize));
                waiting[turn].replace(mirror(header)).map(&mut action);
                turn = (turn + 1) % waiting.len();
            }
        });
        waiting.rotate_left(turn);
        waiting.into_iter().flatten().for_each(action);
    });
}

/// The mirrors of the cells that the heap holds for itself: records whose finalizers are due.
pub(crate) fn managed_roots(gil: Gil) -> Vec<Obj> {
    let mut roots = Vec::new();
    with(gil, |world| {
        world.mutator.heap().for_each_root(|cell| roots.extend(Cell(cell).surviving_mirror()))
    });
    roots
}

/// Unlinks a mirror whose cell nothing alive refers to.
#[inline]
pub(crate) fn unlink(mirror: Obj) {
    assert!(Cell::of(mirror).is_some());
    with(mirror.gil(), |world| {
        let before = world.links.undone(Side::O);
        // SAFETY: the mirror is linked.
        unsafe { world.links.unlink(mirror.header()) };
        let ended = (world.links.undone(Side::O) - before) as u32;
        world.young_instances = world.young_instances.saturating_sub(ended);
    });
}
