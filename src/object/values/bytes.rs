//! Bytes objects. The data is in the mirror, because C holds raw pointers into it.

use std::mem::offset_of;

use crate::abi::PyBytesObject;
use crate::object::statics::BYTES;
use crate::object::{Alloc, GilCell, Obj, OutOfMemory, Own, instance, twins};

pub(crate) const DATA_OFFSET: usize = offset_of!(PyBytesObject, ob_sval);

/// As on CPython, there is one object for each single byte, and a last one that is empty.
static SHARED: GilCell<[Option<Obj>; 257]> = GilCell::new([None; 257]);

/// A `bytes` object, or an instance of a subclass.
#[derive(Clone, Copy)]
pub(crate) struct Bytes(Obj);

impl Bytes {
    #[inline(always)]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_bytes().then_some(Self(object))
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        // SAFETY: bytes objects are of variable size.
        unsafe { self.0.size() }
    }

    /// The data, which is followed by a NUL.
    #[inline(always)]
    pub(crate) fn data(self) -> *mut u8 {
        self.0.at(DATA_OFFSET as isize)
    }

    /// The data, valid for as long as the object.
    #[inline(always)]
    pub(crate) fn as_slice<'a>(self) -> &'a [u8] {
        // SAFETY: the mirror holds `len` bytes.
        unsafe { std::slice::from_raw_parts(self.data(), self.len()) }
    }

    pub(crate) fn hash(self) -> isize {
        // SAFETY: the object starts with a `PyBytesObject`.
        let cached = unsafe { &mut (*self.0.cast::<PyBytesObject>()).ob_shash };
        if *cached == -1 || *cached == 0 {
            *cached = twins::hash_bytes(self.as_slice());
        }
        *cached
    }

    /// Whether this is the one object with its content.
    pub(crate) fn is_shared(self) -> bool {
        shared_index(self.as_slice()).is_some_and(|i| SHARED.with(|all| all[i]) == Some(self.0))
    }

    /// Sets the length, and the NUL after the data.
    ///
    /// # Safety
    /// The mirror has room for `len` bytes and the NUL.
    #[inline]
    pub(crate) unsafe fn set_len(self, len: usize) {
        let fields = self.0.cast::<PyBytesObject>();
        // SAFETY: promised by the caller.
        unsafe {
            (*fields).ob_base.ob_size = len as isize;
            (*fields).ob_shash = -1;
            (*fields).ob_sstate = 0;
            self.data().add(len).write(0);
        }
    }
}

/// The size of a mirror that holds `len` bytes.
#[inline]
pub(crate) fn mirror_size(len: usize) -> Alloc<usize> {
    len.checked_add(DATA_OFFSET + 1).ok_or(OutOfMemory)
}

/// Makes a bytes object for the caller to fill.
#[inline]
pub(crate) fn unfilled(len: usize) -> Alloc<(Own, Bytes)> {
    let object = instance::uninitialised(BYTES, mirror_size(len)?)?;
    let bytes = Bytes(*object);
    // SAFETY: the mirror was just allocated for this length.
    unsafe { bytes.set_len(len) };
    Ok((object, bytes))
}

/// Makes a new object even where a shared one exists.
#[inline]
pub(crate) fn fresh(data: &[u8]) -> Alloc<Own> {
    let (object, bytes) = unfilled(data.len())?;
    // SAFETY: the new mirror has room for the data.
    unsafe { bytes.data().copy_from_nonoverlapping(data.as_ptr(), data.len()) };
    Ok(object)
}

#[inline]
fn shared_index(data: &[u8]) -> Option<usize> {
    match data {
        [] => Some(256),
        [byte] => Some(*byte as usize),
        _ => None,
    }
}

#[inline]
pub(crate) fn new(data: &[u8]) -> Alloc<Own> {
    let Some(index) = shared_index(data) else { return fresh(data) };
    if let Some(shared) = SHARED.with(|all| all[index]) {
        return Ok(shared.own());
    }
    let object = fresh(data)?;
    let kept = object.clone().leak();
    SHARED.with(|all| all[index] = Some(kept));
    Ok(object)
}
