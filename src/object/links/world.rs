//! The bridge's one heap, and allocating in it.

use super::cell::{Cell, Flag};
use super::link_rules::{self, Bridge};
use super::{state, verify};
use crate::heap::prefetch;
use crate::heap::raw::{Object, Value};
use crate::heap::{Config, Growth, Heap, Key, Mutator, Scope};
use crate::link::{Links, Side};
use crate::object::door;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, freeing};
use crate::object::memory::{Alloc, attention, pressure, reserve};

pub(crate) struct World {
    pub(crate) mutator: Mutator,
    pub(crate) links: Links<Bridge>,
    stress: u32,
    is_verified: bool,
    /// Safe points passed since stress last collected at one.
    safe_points: u32,
    /// How many watched links there have ever been.
    pub(crate) watched_ever: usize,
}

// SAFETY: the links hold only mirrors and twins, and a mutator may change threads.
unsafe impl Guarded for World {}

static WORLD: GilCell<Option<World>> = GilCell::new(None);

pub(crate) fn start(gil: Gil, config: Config) {
    let (stress, is_verified) = (config.stress, config.verify);
    let mutator = Heap::new(config).mutator();
    // This keeps the clock out of when it collects, so that each run of a program is the same.
    mutator.heap().set_growth(Growth { least: 1.0, most: 1.0, ..mutator.heap().growth() });
    let links = Links::new(Bridge::default());
    let world = World { mutator, links, stress, is_verified, safe_points: 0, watched_ever: 0 };
    WORLD.set(gil, Some(world));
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

    /// How many links are not [plain](Listing::Plain).
    pub(crate) fn watched_count(&self) -> usize {
        self.watched_ever - self.links.client().watched_ended
    }

    pub(crate) fn is_stressed(&self) -> bool {
        self.stress != 0
    }

    pub(crate) fn set_stress(&mut self, stress: u32) {
        self.stress = stress;
        self.mutator.set_stress(stress);
        attention::request();
    }

    /// Runs `collect`, which may make a collection, with all that goes with one.
    fn collecting<R>(&mut self, collect: impl FnOnce(&mut Mutator, &mut Links<Bridge>) -> R) -> R {
        self.mutator.add_pressure(pressure::take_pressure());
        let collections =
            |world: &Self| world.is_verified.then(|| world.mutator.stats().collections);
        let before = collections(self);
        let outcome = collect(&mut self.mutator, &mut self.links);
        if collections(self) != before {
            verify::links(&self.links);
        }
        outcome
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) -> Alloc<()> {
        // The next safe point runs what the collection queues.
        attention::request();
        let outcome = self.collecting(|mutator, links| mutator.make_room(bytes, links));
        reserve::restore(self.links.entries());
        outcome
    }

    /// Collects because the reserve cannot pay for another link.
    #[cold]
    fn shed_links(&mut self) -> Alloc<()> {
        attention::request();
        self.collecting(|mutator, links| mutator.collect(Scope::Full, links));
        reserve::fit(self.links.entries()).then_some(()).ok_or(crate::heap::OutOfMemory)
    }

    #[inline]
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
    /// The P link of an atom.
    Plain,
    /// Any other P link.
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
            if listing != Listing::Plain {
                world.watched_ever += 1;
                attention::count_object();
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
            let cell = link_rules::cell(cell);
            if listing != Listing::Plain {
                cell.set(Flag::Counted, true);
                state::update_held(cell);
            }
            Ok(cell)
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
#[inline]
pub(crate) fn set_field(cell: Cell, index: usize, value: Value) {
    // SAFETY: callers name fields that the cell's key has, with current addresses.
    with(cell.gil(), |world| unsafe { world.mutator.set_field(cell.object(), index, value) })
}

/// Stores into a traced vector.
#[inline]
pub(crate) fn set_item(gil: Gil, vector: Object, index: usize, value: Value) {
    // SAFETY: callers keep within the vector, with current addresses.
    with(gil, |world| unsafe { world.mutator.set_item(vector, index, value) })
}

/// The same, for several items side by side.
#[inline]
pub(crate) fn set_items<const N: usize>(
    gil: Gil,
    vector: Object,
    first: usize,
    values: [Value; N],
) {
    with(gil, |world| {
        for (index, value) in (first..).zip(values) {
            // SAFETY: callers keep within the vector, with current addresses.
            unsafe { world.mutator.set_item(vector, index, value) }
        }
    })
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

/// One full collection.
pub(crate) fn collect(gil: Gil) {
    door::forget_interned(gil);
    with(gil, |world| {
        world.collecting(|mutator, links| mutator.collect(Scope::Full, links));
        // Under stress this comes at every safe point, and the table is large.
        if world.is_verified && world.stress == 0 {
            verify::address_table(gil);
        }
    });
}

pub(crate) fn collect_nursery(gil: Gil) {
    with(gil, |world| world.collecting(|mutator, links| mutator.collect(Scope::Nursery, links)));
}

/// The heap's share of a safe point: collects if stress or outside memory calls for it.
pub(crate) fn attend(gil: Gil) {
    let (is_stressed, is_due) = with(gil, |world| {
        world.safe_points += 1;
        let is_due = world.stress != 0 && world.safe_points >= world.stress;
        if is_due || world.stress == 0 {
            world.safe_points = 0;
        }
        world.mutator.add_pressure(pressure::take_pressure());
        if !is_due && world.mutator.wants_collection() {
            // Nothing is being allocated, so a full heap is no error here.
            let _ = world.make_room(0);
        }
        (world.stress != 0, is_due)
    });
    if is_due {
        collect(gil);
    }
    attention::set(is_stressed);
}

/// Calls `action`, which must not use the heap, with the cell of every link.
pub(crate) fn for_each_cell(gil: Gil, mut action: impl FnMut(Cell)) {
    with(gil, |world| world.links.for_each_link(|_, _, cell| action(link_rules::cell(cell))));
}

/// The same, for at least the `newest` links that are watched.
pub(crate) fn for_each_watched(gil: Gil, newest: usize, mut action: impl FnMut(Cell)) {
    with(gil, |world| {
        let lists = [Side::P, Side::O].map(|side| world.links.watched(side));
        let cells = lists.into_iter().flat_map(|list| list.iter().rev().take(newest));
        let cells = cells.copied().map(link_rules::cell);
        cells.filter(|cell| cell.surviving_mirror().is_some()).for_each(&mut action);
    });
}

/// Which links a walk is to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Among {
    All,
    /// Those that are no atoms'.
    Watched,
    /// Those of them that are not weak, or that silent code may hold. The host's collector finds
    /// any dead cycle that has none of these, and none of C's containers.
    Owning,
}

/// Calls `action`, which must not use the heap, with linked mirrors.
pub(crate) fn for_each_link(gil: Gil, among: Among, mut action: impl FnMut(Obj)) {
    // Each waits its turn here, while the cache fetches its mirror and its twin.
    let (mut waiting, mut turn) = ([None; 8], 0);
    let skips_weak = among == Among::Owning && !freeing::has_silent_code();
    let mut visit = |cell: Cell| {
        if !(skips_weak && cell.has(Flag::Weak)) {
            prefetch(cell.mirror().ptr() as usize);
            cell.twin().inspect(|twin| prefetch(twin.0.as_ptr() as usize));
            waiting[turn].replace(cell.mirror()).map(&mut action);
            turn = (turn + 1) % waiting.len();
        }
    };
    if among == Among::All {
        for_each_cell(gil, visit);
    } else {
        with(gil, |world| {
            let listed = [Side::P, Side::O].into_iter().flat_map(|side| world.links.watched(side));
            let cells = listed.copied().map(link_rules::cell);
            cells.filter(|cell| cell.surviving_mirror().is_some()).for_each(&mut visit);
        });
    }
    waiting.rotate_left(turn);
    waiting.into_iter().flatten().for_each(action);
}

/// The mirrors of the cells that the heap holds for itself: records whose finalizers are due.
pub(crate) fn managed_roots(gil: Gil) -> Vec<Obj> {
    let mut roots = Vec::new();
    with(gil, |world| {
        world
            .mutator
            .heap()
            .for_each_root(|cell| roots.extend(link_rules::cell(cell).surviving_mirror()))
    });
    roots
}

/// Unlinks a mirror whose cell nothing alive refers to.
#[inline]
pub(crate) fn unlink(mirror: Obj) {
    let cell = Cell::of(mirror).expect("the mirror is linked");
    state::strengthen(cell);
    unlink_strong(cell);
}

/// The same, by a cell whose link is strong.
#[inline(always)]
pub(crate) fn unlink_strong(cell: Cell) {
    let mirror = cell.mirror();
    let side = if mirror.ty().is_host_only() { Side::P } else { Side::O };
    with(mirror.gil(), |world| {
        world.links.client_mut().watched_ended += usize::from(cell.has(Flag::Counted));
        // SAFETY: the mirror is linked.
        unsafe { world.links.unlink_watched(side, mirror.header()) }
    });
}
