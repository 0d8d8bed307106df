//! Ephemerons: a value that is kept only while both its ephemeron and a key are alive.
//!
//! An ephemeron never changes, so an old one refers to nothing young. It has one of two keys. With
//! [`STRONG`] it is a plain record, as it is until its first collection. With [`WEAK`] its words
//! are untraced, and a full collection resolves them here once all else that is alive is kept. One
//! whose key is not alive by then is cleared, as a weak reference is. The rest are strong while
//! finalizers are ordered, so those see their edges.

use super::registry::Registry;
use crate::heap::memory::cage::Header;
use crate::heap::memory::key::Key;
use crate::heap::memory::object::{ORDERING, Object, Value, update_slots};
use crate::heap::pacing::config::Scope;
use crate::heap::system::try_push;
use crate::heap::tracing::mark::Gray;
use crate::heap::tracing::survivors::Survivors;
use crate::heap::tracing::tracer::Tracer;

pub(in crate::heap) static STRONG: Key = Key::record("ephemeron", 1, 2);
static WEAK: Key = Key::record("ephemeron", 3, 0);
/// Its words: the identity of the key, the key, and the value.
pub(in crate::heap) const HASH: usize = 0;
pub(in crate::heap) const KEY: usize = 1;
pub(in crate::heap) const VALUE: usize = 2;
/// After this many passes over the list, chains of ephemerons are followed by an index.
const PLAIN_PASSES: usize = 2;

/// # Safety
/// Every unsafe method needs the world stopped.
#[derive(Default)]
pub(in crate::heap) struct Ephemerons(pub Registry);

/// A word of an ephemeron, under either key.
///
/// # Safety
/// It must be readable.
#[inline]
pub(in crate::heap) unsafe fn part(ephemeron: Object, word: usize) -> Value {
    // SAFETY: the caller's promise.
    Value::from_bits(unsafe { ephemeron.raw_word(word) })
}

/// # Safety
/// The ephemeron must be listed, so that it has a key.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn key_and_value(tracer: &impl Tracer, ephemeron: Object) -> (Object, Option<Object>) {
    let ephemeron = tracer.kept(ephemeron).unwrap_or(ephemeron);
    (Object::from_address(ephemeron.raw_word(KEY)), part(ephemeron, VALUE).as_object())
}

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl Ephemerons {
    /// Readies the new ones for a collection that copies everything.
    pub unsafe fn weaken_young(&mut self) {
        self.0.in_scope(Scope::Nursery).iter().for_each(|ephemeron| ephemeron.set_key(&WEAK));
    }

    /// Shades the values of those that are marked, and whose keys are. None may be young.
    pub unsafe fn shade_values(&self, gray: &mut Gray) {
        let is_marked = |object: Object| Header::of(object.address()).is_marked(object);
        for &ephemeron in &self.0.entries {
            if is_marked(ephemeron) && part(ephemeron, KEY).as_object().is_some_and(is_marked) {
                part(ephemeron, VALUE).as_object().inspect(|value| gray.shade(*value));
            }
        }
    }

    /// Keeps the values that are alive, and clears the ephemerons whose keys are not.
    pub unsafe fn resolve(&mut self, tracer: &mut impl Tracer) {
        let (mut open, mut passes) = (&mut self.0.entries[..], 0);
        while let resolved @ 1.. = pass(open, tracer) {
            (open, passes) = (&mut open[resolved..], passes + 1);
            if passes == PLAIN_PASSES {
                follow_chains(open, tracer);
            }
        }
        for &mut ephemeron in open {
            if tracer.kept(key_and_value(tracer, ephemeron).0).is_some() {
                ephemeron.set_key(&STRONG);
            } else {
                clear(tracer.kept(ephemeron).unwrap_or(ephemeron));
            }
        }
    }

    /// Follows the survivors, and forgets the dead and the cleared.
    pub unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) {
        self.0.update(scope, |ephemeron| {
            let ephemeron = survivors.get(ephemeron)?;
            ephemeron.set_key(&WEAK);
            (!part(ephemeron, KEY).is_null()).then_some(ephemeron)
        });
    }

    /// Follows an evacuation.
    pub unsafe fn follow(&mut self, moved: impl Fn(Object) -> Object) {
        for ephemeron in &mut self.0.entries {
            *ephemeron = moved(*ephemeron);
            for word in [KEY, VALUE] {
                update_slots(std::slice::from_ref(ephemeron.word(word)), &moved);
            }
        }
    }

    /// Clears those whose keys `is_dead` picks, between collections. None may be young.
    pub unsafe fn clear_where(&mut self, is_dead: impl Fn(Object) -> bool) {
        self.0.update(Scope::Full, |ephemeron| {
            let is_cleared = part(ephemeron, KEY).as_object().is_some_and(&is_dead);
            is_cleared.then(|| clear(ephemeron)).is_none().then_some(ephemeron)
        });
    }
}

/// # Safety
/// The ephemeron must be writable.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn clear(ephemeron: Object) {
    [KEY, VALUE].into_iter().for_each(|word| ephemeron.set_raw_word(word, 0));
}

/// Settles those that are alive and have live keys, moves them to the front, and counts them.
///
/// # Safety
/// As for [`Ephemerons`].
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn pass(open: &mut [Object], tracer: &mut impl Tracer) -> usize {
    let mut resolved = 0;
    for index in 0..open.len() {
        let (key, value) = key_and_value(tracer, open[index]);
        if let (Some(ephemeron), Some(key)) = (tracer.kept(open[index]), tracer.kept(key)) {
            ephemeron.set_raw_word(KEY, key.address());
            if let Some(value) = value {
                tracer.keep_all_from(value);
                ephemeron.set_raw_word(VALUE, tracer.kept(value).unwrap_or(value).address());
            }
            open.swap(resolved, index);
            resolved += 1;
        }
    }
    resolved
}

/// Keeps all that further passes would, which could take a pass for each link of a chain. The
/// ordering bit stands for "found". If memory runs out, the passes find the rest.
///
/// # Safety
/// As for [`Ephemerons`].
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn follow_chains(open: &[Object], tracer: &mut impl Tracer) {
    // Each ephemeron, under itself and under its key.
    let (mut waiting, mut found) = (Vec::new(), Vec::new());
    if waiting.try_reserve_exact(2 * open.len()).is_err() {
        return;
    }
    waiting.extend(open.iter().flat_map(|&it| [(it, it), (key_and_value(tracer, it).0, it)]));
    waiting.sort_unstable();
    let is_alive = |object: Object| tracer.kept(object).is_some() || object.has_flag(ORDERING);
    let find = |object: Object, found: &mut Vec<Object>| {
        if !is_alive(object) && try_push(found, object) {
            object.set_flag(ORDERING, true);
        }
    };
    let look_at = |ephemeron: Object, found: &mut Vec<Object>| {
        let (key, value) = key_and_value(tracer, ephemeron);
        if let Some(value) = value.filter(|_| is_alive(ephemeron) && is_alive(key)) {
            find(value, found);
        }
    };
    open.iter().for_each(|&ephemeron| look_at(ephemeron, &mut found));
    for next in 0.. {
        let Some(&object) = found.get(next) else { break };
        object.for_each_child(|child| find(child, &mut found));
        let first = waiting.partition_point(|entry| entry.0 < object);
        let woken = waiting[first..].iter().take_while(|entry| entry.0 == object);
        woken.for_each(|entry| look_at(entry.1, &mut found));
    }
    found.iter().for_each(|object| object.set_flag(ORDERING, false));
    found.iter().for_each(|&object| tracer.keep_all_from(object));
}
