//! A handle to an ephemeron. The object itself is never shown, since its key changes.

use crate::heap::lists::ephemerons::{HASH, KEY, STRONG, VALUE, part};
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::safe::storable::Rooted;
use crate::heap::system::lock;
use crate::heap::typed::word::{Word, handle};

/// Keeps a value alive for as long as a key is alive for other reasons, even if the value refers
/// to the key. The full collection that finds the key dead clears both, as it does a
/// [`Weak`](crate::heap::Weak), and so before any finalizer of the key is due.
///
/// It is a handle as [`Gc`](crate::heap::Gc) is: a root outside the heap, and a field inside.
///
/// ```
/// use cagelink::heap::{Ephemeron, Heap, Scope};
///
/// let mut cx = Heap::default().enter();
/// let key = cx.put("key")?;
/// let value = cx.put(key.clone())?;
/// let entry = Ephemeron::new(&mut cx, &key, value)?;
/// cx.collect(Scope::Full);
/// assert!(entry.get(&cx).is_some());
/// drop(key);
/// cx.collect(Scope::Full);
/// assert!(entry.get(&cx).is_none());
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct Ephemeron(Word);

handle!(shared Ephemeron [] Ephemeron);

impl Ephemeron {
    /// # Panics
    /// If the key is null or an integer.
    #[track_caller]
    pub fn new(
        cx: &mut Context,
        key: impl Rooted,
        value: impl Rooted,
    ) -> Result<Self, OutOfMemory> {
        Entry::new(cx, 0, key, value).map(|entry| Self(Word::new(entry.0)))
    }

    /// The key and the value, unless the key has been found dead.
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Option<(Ref<'a>, Ref<'a>)> {
        Entry(self.0.get(cx)).get()
    }
}

/// A reference to an ephemeron, and to nothing else.
#[derive(Clone, Copy)]
pub(in crate::heap) struct Entry<'a>(pub Ref<'a>);

impl<'a> Entry<'a> {
    #[track_caller]
    pub fn new(
        cx: &'a mut Context,
        hash: usize,
        key: impl Rooted,
        value: impl Rooted,
    ) -> Result<Self, OutOfMemory> {
        assert!(cx.get(&key).key().is_some(), "null or an integer cannot be a weak key");
        let entry = cx.alloc_with(&STRONG, (key, value))?;
        entry.set_word(HASH, hash);
        lock(&entry.context().heap().0.roots).ephemerons.0.entries.push(entry.object());
        Ok(Self(entry))
    }

    pub fn hash(self) -> usize {
        self.0.word(HASH)
    }

    pub fn get(self) -> Option<(Ref<'a>, Ref<'a>)> {
        // SAFETY: it is a current ephemeron, whose words collections keep current.
        let read = |word| Ref::new(self.0.context(), unsafe { part(self.0.object(), word) });
        Some((read(KEY), read(VALUE))).filter(|(key, _)| !key.is_null())
    }
}
