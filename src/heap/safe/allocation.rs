//! Allocating records and vectors.

use super::context::Context;
use super::reference::Ref;
use super::storable::Fields;
use crate::heap::memory::key::Key;
use crate::heap::pacing::config::OutOfMemory;

impl Context {
    /// Allocates a record whose fields are null and whose words are zero.
    ///
    /// # Panics
    /// If `key` is not a record's.
    #[inline(always)]
    pub fn alloc(&mut self, key: &'static Key) -> Result<Ref<'_>, OutOfMemory> {
        let object = self.alloc_by(key.bytes(0), |cx| cx.mutator.try_alloc(key))?;
        Ok(Ref::new(self, object.into()))
    }

    /// Allocates a record from a tuple or array of its fields, which is faster than setting them.
    ///
    /// # Panics
    /// If `key` is not a record's with that many fields.
    #[inline(always)]
    pub fn alloc_with(
        &mut self,
        key: &'static Key,
        fields: impl Fields,
    ) -> Result<Ref<'_>, OutOfMemory> {
        let object = self.alloc_by(
            key.bytes(0),
            #[inline(always)]
            |cx| {
                let values = fields.values_in(cx);
                // SAFETY: storable values are current in this heap.
                unsafe { cx.mutator.try_alloc_with(key, values.as_ref()) }
            },
        )?;
        Ok(Ref::new(self, object.into()))
    }

    /// Allocates a vector of `len` null items, or of `len` zero words.
    ///
    /// # Panics
    /// If `key` is not a vector's.
    #[inline]
    pub fn alloc_vector(&mut self, key: &'static Key, len: usize) -> Result<Ref<'_>, OutOfMemory> {
        let object = self.alloc_by(key.bytes(len), |cx| cx.mutator.try_alloc_vector(key, len))?;
        Ok(Ref::new(self, object.into()))
    }
}
