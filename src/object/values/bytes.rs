//! Bytes objects. A mirror points at its data, which is a host object's wherever that spares a copy.
//!
//! An instance of a C subclass has its data at `ob_sval`. So have all, in a process that has loaded
//! a build from before `PyBytes_AS_STRING` followed the pointer.

use std::ffi::c_int;
use std::mem::offset_of;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::singletons::Singleton;
use crate::abi::PyBytesObject;
use crate::heap::OutOfMemory;
use crate::object::handle::statics::BYTES;
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::twins::{self, OwnedTwin, Twin};
use crate::object::memory::{self, Alloc};

pub(crate) const DATA_OFFSET: usize = offset_of!(PyBytesObject, ob_sval);

// `ob_sstate`, which nobody else uses, has two bits of ours. `PyBytes_AS_STRING` tests the sign.
/// C was given the object to fill, and a twin would have a copy of the data.
const BLANK: c_int = 1;
/// The object is a [`Pointing`].
const POINTING: c_int = c_int::MIN;

#[repr(C)]
struct Pointing {
    fields: PyBytesObject,
    data: *mut u8,
    /// The host object that has the data, if the mirror owns that itself, having no twin yet.
    backing: Option<Twin>,
}

/// A subclass's instance of this length has room to point at its data.
pub(crate) const ROOM_TO_POINT: usize = size_of::<Pointing>() - DATA_OFFSET;

/// Where new objects have their data: `UNDECIDED` until the first, and then the same for all.
static FORM: AtomicU8 = AtomicU8::new(UNDECIDED);
const UNDECIDED: u8 = 0;
const ALL_POINT: u8 = 1;
const ALL_INLINE: u8 = 2;

/// Has all data kept at `ob_sval`. False if it is too late for that.
pub(crate) fn keep_data_inline() -> bool {
    FORM.compare_exchange(UNDECIDED, ALL_INLINE, Relaxed, Relaxed) != Err(ALL_POINT)
}

/// Whether an object that is about to be made may point at its data.
#[inline]
pub(crate) fn may_point(_: Gil) -> bool {
    let may_point = FORM.load(Relaxed) != ALL_INLINE;
    may_point.then(|| FORM.store(ALL_POINT, Relaxed)).is_some()
}

/// A `bytes` object, or an instance of a subclass.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Bytes(Obj);

impl Bytes {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_bytes().then_some(Self(object))
    }

    /// As [`of`](Self::of), but what is read from the result lasts as long as `object` is borrowed.
    #[inline]
    pub(crate) fn borrowed(object: &Obj) -> Option<&Self> {
        // SAFETY: this type is a transparent wrapper.
        Self::of(*object).map(|_| unsafe { &*std::ptr::from_ref(object).cast() })
    }

    #[inline]
    pub(crate) fn obj(self) -> Obj {
        self.0
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        // SAFETY: bytes objects are of variable size.
        unsafe { self.0.size() }
    }

    #[inline]
    fn state(self) -> c_int {
        // SAFETY: the object starts with a `PyBytesObject`.
        unsafe { (*self.0.cast::<PyBytesObject>()).ob_sstate }
    }

    #[inline]
    fn pointing(self) -> Option<*mut Pointing> {
        (self.state() & POINTING != 0).then(|| self.0.cast())
    }

    /// The data, which is followed by a NUL.
    #[inline]
    pub(crate) fn data(self) -> *mut u8 {
        // SAFETY: the state says so.
        self.pointing().map_or(self.0.at(DATA_OFFSET as isize), |it| unsafe { (*it).data })
    }

    /// Points the object at other data. It then owns the `backing`.
    ///
    /// # Safety
    /// The object has room for that, and no backing. A NUL follows the data, which lasts while it is read.
    #[inline]
    pub(crate) unsafe fn point_at(self, data: *const [u8], backing: Option<Twin>) {
        let ours = self.0.cast::<Pointing>();
        // SAFETY: promised by the caller.
        unsafe {
            let fields = &mut (*ours).fields;
            (fields.ob_base.ob_size, fields.ob_shash, fields.ob_sstate) =
                (data.len() as isize, -1, POINTING);
            ((*ours).data, (*ours).backing) = (data.cast_mut().cast(), backing);
        }
    }

    /// The host object that the mirror owns for its data.
    #[inline]
    pub(crate) fn backing(self) -> Option<Twin> {
        // SAFETY: the state says so.
        unsafe { (*self.pointing()?).backing }
    }

    /// Gives up that object. The data is then good for as long as the result is.
    #[inline]
    pub(crate) fn take_backing(self) -> Option<OwnedTwin> {
        // SAFETY: the state says so.
        unsafe { (*self.pointing()?).backing.take() }.map(OwnedTwin)
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[u8] {
        // SAFETY: the mirror holds `len` bytes.
        unsafe { std::slice::from_raw_parts(self.data(), self.len()) }
    }

    pub(crate) fn hash(self) -> isize {
        // SAFETY: the object starts with a `PyBytesObject`.
        let cached = unsafe { &mut (*self.0.cast::<PyBytesObject>()).ob_shash };
        if *cached == -1 || *cached == 0 {
            *cached = twins::hash_bytes(self.0.gil(), self.as_slice());
        }
        *cached
    }

    /// Whether this is the one object with its content.
    pub(crate) fn is_shared(self) -> bool {
        singleton(self.as_slice()).is_some_and(|one| one.is(self.0))
    }

    /// Whether C was given the object to fill, and a twin would have a copy of the data.
    #[inline]
    pub(crate) fn is_blank(self) -> bool {
        self.state() & BLANK != 0
    }

    /// Fills a new instance of a subclass, which was allocated for as many items as `data` has.
    pub(crate) fn fill(self, data: &[u8]) {
        assert_eq!(self.len(), data.len());
        // SAFETY: the mirror has room for its length.
        unsafe {
            self.data().copy_from_nonoverlapping(data.as_ptr(), data.len());
            self.set_inline(data.len());
        }
    }

    /// # Safety
    /// The mirror has room for `len` bytes at `ob_sval`, and for the NUL that this puts after them.
    #[inline]
    unsafe fn set_inline(self, len: usize) {
        // SAFETY: promised by the caller.
        unsafe {
            let fields = &mut *self.0.cast::<PyBytesObject>();
            (fields.ob_base.ob_size, fields.ob_shash, fields.ob_sstate) = (len as isize, -1, 0);
            self.data().add(len).write(0);
        }
    }
}

/// Where a mirror that has its own data keeps it.
#[inline]
fn own_offset(gil: Gil) -> usize {
    if may_point(gil) { size_of::<Pointing>() } else { DATA_OFFSET }
}

#[inline]
fn own_size(gil: Gil, len: usize) -> Alloc<usize> {
    len.checked_add(own_offset(gil) + 1).ok_or(OutOfMemory)
}

/// # Safety
/// The object has the [`own_size`] for this length.
#[inline]
unsafe fn with_own_data(object: Own, len: usize, state: c_int) -> Own {
    let (bytes, offset) = (Bytes(*object), own_offset(object.gil()));
    // SAFETY: promised by the caller.
    unsafe {
        match offset {
            DATA_OFFSET => bytes.set_inline(len),
            _ => bytes
                .point_at(std::ptr::slice_from_raw_parts(object.at(offset as isize), len), None),
        }
        (*object.cast::<PyBytesObject>()).ob_sstate |= state;
        bytes.data().add(len).write(0);
    }
    object
}

/// Makes an object that has its own data, for C to fill.
pub(crate) fn blank(gil: Gil, len: usize) -> Alloc<Own> {
    let object = instance::uninitialised(gil, BYTES, own_size(gil, len)?)?;
    // SAFETY: the mirror was just allocated for this length.
    Ok(unsafe { with_own_data(object, len, BLANK) })
}

/// Changes the length of such an object, which may move it.
///
/// # Safety
/// Nothing else knows its address.
pub(crate) unsafe fn resize_blank(object: Own, len: usize) -> Alloc<Own> {
    // SAFETY: promised by the caller, and the new block has room for the length.
    unsafe {
        let moved = memory::realloc(object.cast(), own_size(object.gil(), len)?)?;
        object.leak();
        Ok(with_own_data(Obj::new_unchecked(moved.as_ptr()).assume_owned(), len, BLANK))
    }
}

/// Makes an object that points at data elsewhere.
///
/// # Safety
/// A NUL follows the data, which lasts while it is read.
#[inline]
pub(crate) unsafe fn pointing_at(gil: Gil, data: *const [u8], backing: Option<Twin>) -> Alloc<Own> {
    let object = instance::uninitialised(gil, BYTES, size_of::<Pointing>())?;
    // SAFETY: promised by the caller, and the object is new.
    unsafe { Bytes(*object).point_at(data, backing) };
    Ok(object)
}

/// Makes a new object with a copy of the data, even where a shared one exists.
#[inline]
pub(crate) fn fresh(gil: Gil, data: &[u8]) -> Alloc<Own> {
    let object = instance::uninitialised(gil, BYTES, own_size(gil, data.len())?)?;
    // SAFETY: the mirror was just allocated for this length.
    unsafe {
        let object = with_own_data(object, data.len(), 0);
        Bytes(*object).data().copy_from_nonoverlapping(data.as_ptr(), data.len());
        Ok(object)
    }
}

#[inline]
fn singleton(data: &[u8]) -> Option<Singleton> {
    (data.len() < 2).then(|| Singleton::Bytes(data.first().copied()))
}

#[inline]
pub(crate) fn new(gil: Gil, data: &[u8]) -> Alloc<Own> {
    singleton(data).map_or_else(|| fresh(gil, data), |one| one.get(gil, || fresh(gil, data)))
}
