//! A hash map: its entries side by side, and a table of their positions.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::growable::{Container, Index};
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::typed::trace::Trace;
use crate::heap::typed::word::handle;

/// A hash map of Rust values in the heap. A key may be a handle, which stands for its object's
/// identity. Threads may share one, and each operation is atomic.
///
/// It is a handle as [`Gc`](crate::heap::Gc) is. A clone is the same map.
///
/// ```
/// use cagelink::heap::{GcMap, Heap, Scope};
///
/// let mut cx = Heap::default().enter();
/// let (globals, pi) = (GcMap::new(&mut cx)?, cx.put(3.25)?);
/// globals.insert(&mut cx, String::from("pi"), pi)?;
/// cx.collect(Scope::Full);
/// assert_eq!(*globals.get(&cx, "pi").unwrap().get(&cx), 3.25);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct GcMap<K, V>(Container<(usize, K, V), Positions>);

handle!(object GcMap [K, V] GcMap<K, V>);

/// Each entry starts with its key's hash, so no key is hashed twice.
#[derive(Default)]
struct Positions {
    table: HashTable<usize>,
    hasher: DefaultHashBuilder,
}

impl Index for Positions {
    const NAME: &'static str = "GcMap";

    #[inline]
    fn bytes(&self) -> usize {
        self.table.allocation_size()
    }
}

impl Positions {
    /// The hash of a key, and the position of its entry.
    #[inline]
    fn find<K: Borrow<Q>, V, Q: Hash + Eq + ?Sized>(
        &self,
        entries: &[(usize, K, V)],
        key: &Q,
    ) -> (u64, Option<usize>) {
        let hash = self.hasher.hash_one(key);
        (hash, self.table.find(hash, |at| entries[*at].1.borrow() == key).copied())
    }
}

impl<K: Trace + Hash + Eq, V: Trace> GcMap<K, V> {
    /// An empty map.
    pub fn new(cx: &mut Context) -> Result<Self, OutOfMemory> {
        Container::empty(cx).map(Self)
    }

    /// A handle to a value, if that is such a map.
    pub fn of(value: Ref<'_>) -> Option<Self> {
        Container::downcast(value).map(Self)
    }

    /// How many entries there are.
    #[track_caller]
    pub fn len(&self, cx: &Context) -> usize {
        self.0.read(cx, |entries, _| entries.len())
    }

    /// Whether there are none.
    #[track_caller]
    pub fn is_empty(&self, cx: &Context) -> bool {
        self.len(cx) == 0
    }

    /// Lends `f` the value of a key, if it has one. Other threads that would change the map wait.
    #[inline]
    #[track_caller]
    pub fn with<Q, R>(&self, cx: &Context, key: &Q, f: impl FnOnce(&V) -> R) -> Option<R>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.read(cx, |entries, positions| Some(f(&entries[positions.find(entries, key).1?].2)))
    }

    /// A clone of the value of a key.
    #[inline]
    #[track_caller]
    pub fn get<Q>(&self, cx: &Context, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
        V: Clone,
    {
        self.with(cx, key, V::clone)
    }

    /// Lends `f` each entry, in the order that they were added, but that the last takes the place of
    /// one that is removed.
    #[track_caller]
    pub fn for_each(&self, cx: &Context, mut f: impl FnMut(&K, &V)) {
        self.0.read(cx, |entries, _| entries.iter().for_each(|(_, key, value)| f(key, value)));
    }

    /// Gives a key a value, and returns the one that it had.
    ///
    /// # Panics
    /// As [`Context::put`] does.
    #[inline]
    #[track_caller]
    pub fn insert(&self, cx: &mut Context, key: K, value: V) -> Result<Option<V>, OutOfMemory> {
        let of_key = cx.admit(std::slice::from_ref(&key))?;
        let of_value = cx.admit(std::slice::from_ref(&value))?;
        // A key that is not needed is dropped once the map is free again.
        let mut key = Some(key);
        self.0.write(cx, 1, |entries, positions| {
            let (hash, found) = positions.find(entries, key.as_ref().expect("it was just set"));
            if let Some(at) = found {
                // SAFETY: it has been admitted.
                return Ok(Some(unsafe {
                    entries.replace(at, |entry| &mut entry.2, value, of_value)
                }));
            }
            let (at, hash_at) = (entries.len(), |at: &usize| entries[*at].0 as u64);
            positions.table.try_reserve(1, hash_at).map_err(|_| OutOfMemory)?;
            positions.table.insert_unique(hash, at, hash_at);
            let entry = (hash as usize, key.take().expect("it was just set"), value);
            // SAFETY: both have been admitted, and there is room.
            unsafe { entries.insert(at, entry, of_key + of_value) };
            Ok(None)
        })?
    }

    /// Takes a key out, and gives its value.
    #[track_caller]
    pub fn remove<Q>(&self, cx: &mut Context, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let entry = self.0.change(cx, |entries, positions| {
            let (hash, at) = positions.find(entries, key);
            let (at, last) = (at?, entries.len().checked_sub(1)?);
            positions.table.find_entry(hash, |it| *it == at).ok()?.remove();
            if let Some(position) =
                positions.table.find_mut(entries[last].0 as u64, |it| *it == last)
            {
                *position = at;
            }
            Some(entries.remove(at, false))
        });
        entry.map(|(_, _, value)| value)
    }

    /// Takes out every entry.
    #[track_caller]
    pub fn take_all(&self, cx: &mut Context) -> impl Iterator<Item = (K, V)> + use<K, V> {
        let entries = self.0.change(cx, |entries, positions| {
            positions.table = HashTable::new();
            entries.split_off(0)
        });
        entries.into_iter().map(|(_, key, value)| (key, value))
    }
}
