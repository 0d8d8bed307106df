//! A hash table of ephemerons, with open addressing. A bucket is null until it is first used.

use super::ephemeron::Entry;
use crate::heap::memory::key::Key;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::safe::storable::{Int, Rooted, Storable};
use crate::heap::system::lock;
use crate::heap::typed::word::{Word, handle};
use crate::sync::thread;

/// Whether a thread is changing it, how many buckets are not null, and the buckets.
static MAP: Key = Key::record("weak map", 2, 1);
const BUSY: usize = 0;
const USED: usize = 1;
static BUCKETS: Key = Key::vector("weak map's buckets");
const LEAST_BUCKETS: usize = 8;

/// A map from objects, by identity, that keeps no key alive. Each entry is an
/// [`Ephemeron`](crate::heap::Ephemeron). Threads may share one, and each operation is atomic.
///
/// It is a handle as [`Gc`](crate::heap::Gc) is: a root outside the heap, and a field inside. A clone is
/// the same map.
///
/// ```
/// use cagelink::heap::{Heap, Int, Scope, WeakMap};
///
/// let mut cx = Heap::default().enter();
/// let (ages, ada) = (WeakMap::new(&mut cx)?, cx.put("Ada")?);
/// ages.insert(&mut cx, &ada, Int(36))?;
/// cx.collect(Scope::Full);
/// assert_eq!(ages.get(&cx, &ada).unwrap().as_int(), Some(36));
/// drop(ada);
/// cx.collect(Scope::Full);
/// assert_eq!(ages.iter(&cx).count(), 0);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct WeakMap(Word);

handle!(shared WeakMap [] WeakMap);

impl WeakMap {
    /// An empty map.
    pub fn new(cx: &mut Context) -> Result<Self, OutOfMemory> {
        let buckets = cx.alloc_vector(&BUCKETS, LEAST_BUCKETS)?.local();
        Ok(Self(Word::new(cx.alloc_with(&MAP, [buckets])?)))
    }

    /// The value of a key.
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context, key: impl Storable) -> Option<Ref<'a>> {
        let (map, key) = (self.0.get(cx), cx.get(key));
        Some(find(map.get(0), known_identity(key)?, key).ok()?.1)
    }

    /// Gives a key a value, in place of any that it had.
    ///
    /// # Panics
    /// If the key is null or an integer.
    #[track_caller]
    pub fn insert(
        &self,
        cx: &mut Context,
        key: impl Rooted,
        value: impl Rooted,
    ) -> Result<(), OutOfMemory> {
        let hash = Some(cx.get(&key)).filter(|key| key.key().is_some()).map_or(0, Ref::identity);
        let entry = Entry::new(cx, hash, &key, value)?.0.local();
        while !add(self.0.get(cx), Entry(entry.get(cx)), cx.get(&key)) {
            let size = (4 * self.iter(cx).count()).next_power_of_two().max(LEAST_BUCKETS);
            let buckets = cx.alloc_vector(&BUCKETS, size)?;
            move_to(self.0.get(buckets.context()), buckets);
        }
        Ok(())
    }

    /// Takes a key out, and gives its value.
    #[track_caller]
    pub fn remove<'a>(&self, cx: &'a Context, key: impl Storable) -> Option<Ref<'a>> {
        let (map, key) = (self.0.get(cx), cx.get(key));
        let hash = known_identity(key)?;
        changing(map, |buckets| {
            let (index, value) = find(buckets, hash, key).ok()?;
            buckets.set(index, Int(0));
            Some(value)
        })
    }

    /// Each key that has not been found dead, with its value, in no order.
    #[track_caller]
    pub fn iter<'a>(&self, cx: &'a Context) -> impl Iterator<Item = (Ref<'a>, Ref<'a>)> + use<'a> {
        entries(self.0.get(cx).get(0)).filter_map(Entry::get)
    }
}

/// An object that was never asked its identity is in no map.
fn known_identity(key: Ref<'_>) -> Option<usize> {
    let (object, heap) = (key.raw().as_object()?, &key.context().heap().0);
    lock(&heap.roots).identities.get(object, heap.may_move(object))
}

fn entry_at(buckets: Ref<'_>, index: usize) -> Option<Entry<'_>> {
    Some(buckets.get(index)).filter(|bucket| bucket.key().is_some()).map(Entry)
}

fn entries(buckets: Ref<'_>) -> impl Iterator<Item = Entry<'_>> {
    let all = (0..buckets.slots()).filter_map(move |index| entry_at(buckets, index));
    all.filter(|entry| entry.get().is_some())
}

/// The bucket of a key and its value, or else the first free bucket for it. Some bucket is null.
fn find<'a>(buckets: Ref<'a>, hash: usize, key: Ref<'_>) -> Result<(usize, Ref<'a>), usize> {
    let (mut index, mut free) = (hash, None);
    loop {
        index &= buckets.slots() - 1;
        match entry_at(buckets, index).and_then(Entry::get) {
            Some((found, value)) if found == key => return Ok((index, value)),
            Some(_) => {}
            None if buckets.get(index).is_null() => return Err(free.unwrap_or(index)),
            None => free = free.or(Some(index)),
        }
        index += 1;
    }
}

/// Runs `change` on the buckets while no other thread changes the map. It cannot collect.
fn changing<'a, R>(map: Ref<'a>, change: impl FnOnce(Ref<'a>) -> R) -> R {
    while map.compare_exchange_word(BUSY, 0, 1).is_err() {
        thread::yield_now();
    }
    let result = change(map.get(0));
    let _ = map.compare_exchange_word(BUSY, 1, 0);
    result
}

/// False if the map is too full.
fn add(map: Ref<'_>, entry: Entry<'_>, key: Ref<'_>) -> bool {
    changing(map, |buckets| {
        let (Ok((index, _)) | Err(index)) = find(buckets, entry.hash(), key);
        let used = map.word(USED) + usize::from(buckets.get(index).is_null());
        let fits = used <= buckets.slots() / 4 * 3;
        if fits {
            map.set_word(USED, used);
            buckets.set(index, entry.0);
        }
        fits
    })
}

/// Moves the entries to new buckets, unless other threads have meanwhile added too many.
fn move_to(map: Ref<'_>, new: Ref<'_>) {
    changing(map, |old| {
        let count = entries(old).count();
        if count <= new.slots() / 2 {
            for (entry, (key, _)) in entries(old).filter_map(|it| Some((it, it.get()?))) {
                let (Ok((index, _)) | Err(index)) = find(new, entry.hash(), key);
                new.set(index, entry.0);
            }
            map.set_word(USED, count);
            map.set(0, new);
        }
    });
}
