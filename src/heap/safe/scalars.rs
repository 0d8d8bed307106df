//! Strings and floats.

use super::context::Context;
use super::reference::Ref;
use crate::heap::memory::key::Key;
use crate::heap::mutator::allocate::string_words;
use crate::heap::pacing::config::OutOfMemory;

impl Context {
    /// Allocates a copy of `bytes`, which never changes.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Key};
    /// static BYTES: Key = Key::byte_string("bytes");
    /// let mut cx = Heap::default().enter();
    /// assert_eq!(cx.alloc_bytes(&BYTES, b"\xff\0")?.as_bytes(), Some(&b"\xff\0"[..]));
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    ///
    /// # Panics
    /// If `key` is not from [`Key::byte_string`].
    #[inline]
    #[track_caller]
    pub fn alloc_bytes(&mut self, key: &'static Key, bytes: &[u8]) -> Result<Ref<'_>, OutOfMemory> {
        assert!(key.is_byte_string(), "the key is not a byte string's");
        self.alloc_string(key, bytes)
    }

    /// Allocates a copy of `text`, which never changes.
    ///
    /// # Panics
    /// If `key` is not from [`Key::text`].
    #[inline]
    #[track_caller]
    pub fn alloc_str(&mut self, key: &'static Key, text: &str) -> Result<Ref<'_>, OutOfMemory> {
        assert!(key.is_text(), "the key is not one for text");
        self.alloc_string(key, text.as_bytes())
    }

    fn alloc_string(&mut self, key: &'static Key, bytes: &[u8]) -> Result<Ref<'_>, OutOfMemory> {
        let size = key.bytes(string_words(bytes));
        let object = self.alloc_by(size, |cx| cx.mutator.try_alloc_string(key, bytes))?;
        Ok(Ref::new(self, object.into()))
    }

    /// Allocates a float.
    ///
    /// # Panics
    /// If `key` is not from [`Key::float`].
    #[inline]
    #[track_caller]
    pub fn alloc_float(&mut self, key: &'static Key, value: f64) -> Result<Ref<'_>, OutOfMemory> {
        assert!(key.is_float(), "the key is not a float's");
        self.alloc(key).inspect(|float| float.set_float(0, value))
    }
}

impl<'a> Ref<'a> {
    /// The contents, if this is a byte string or text.
    #[inline]
    pub fn as_bytes(self) -> Option<&'a [u8]> {
        let is_string = self.key().is_some_and(|key| key.is_byte_string() || key.is_text());
        // SAFETY: the object is current while the context is borrowed, and never changes.
        is_string.then(|| unsafe { self.object().string() })
    }

    /// The contents, if this is text.
    #[inline]
    pub fn as_str(self) -> Option<&'a str> {
        let bytes = self.as_bytes().filter(|_| self.key().is_some_and(Key::is_text))?;
        // SAFETY: text is made only from a `str`.
        Some(unsafe { str::from_utf8_unchecked(bytes) })
    }

    /// The number, if this has a key from [`Key::float`].
    #[inline]
    pub fn as_float(self) -> Option<f64> {
        self.key().is_some_and(Key::is_float).then(|| self.float(0))
    }

    /// Reads word `i` as a float.
    #[inline]
    #[track_caller]
    pub fn float(self, i: usize) -> f64 {
        f64::from_ne_bytes(self.word(i).to_ne_bytes())
    }

    /// Writes a float to word `i`.
    #[inline]
    #[track_caller]
    pub fn set_float(self, i: usize, value: f64) {
        self.set_word(i, usize::from_ne_bytes(value.to_ne_bytes()));
    }
}
