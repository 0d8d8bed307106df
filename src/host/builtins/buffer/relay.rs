//! Passing a request for a view, and its release, from either side to the other.
//!
//! A view is released through the type of its `obj`, which need not be the object that was asked.
//! If that type has a release function, each side's view keeps the other's in its `internal` field,
//! so the exporter gets back the very struct that it filled. If it has none, nothing is kept.

use super::objects;
use super::protocol::{needs_release, procs, release};
use crate::abi::{Py_buffer, PyObject};
use crate::host::calls::arguments::Arg;
use crate::host::calls::entry;
use crate::host::cpython::{Host, HostRef, HostType, Raised, error, sys};
use crate::host::cross::{from_host, to_host};
use crate::host::support::thunk::Unused;
use crate::object::{Gil, GilCell, Guarded, Obj, Own, Ty, memory, observer};
use std::collections::BTreeSet;
use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::ptr::null_mut;

pub(super) type GetOurs = unsafe extern "C" fn(*mut PyObject, *mut Py_buffer, c_int) -> c_int;
pub(super) type GetTheirs =
    unsafe extern "C" fn(*mut sys::PyObject, *mut sys::Py_buffer, c_int) -> c_int;
type ReleaseOurs = unsafe extern "C" fn(*mut PyObject, *mut Py_buffer);
type ReleaseTheirs = unsafe extern "C" fn(*mut sys::PyObject, *mut sys::Py_buffer);

/// The addresses of each exporter that C has a view of, and of the host's view behind that.
#[derive(Guarded)]
struct Lent(BTreeSet<(usize, usize)>);

static LENT: GilCell<Lent> = GilCell::new(Lent(BTreeSet::new()));

/// Takes the host's view behind one of C's. C may release a struct in which it has set only `obj`,
/// and then any view of that exporter will do.
fn take_lent(exporter: Obj, internal: *mut c_void) -> *mut sys::Py_buffer {
    let key = exporter.ptr() as usize;
    let inner = LENT.with(exporter.gil(), |Lent(lent)| {
        lent.take(&(key, internal as usize))
            .or_else(|| lent.take(&lent.range((key, 0)..=(key, usize::MAX)).next()?.clone()))
    });
    inner.map_or(null_mut(), |(_, inner)| inner as *mut sys::Py_buffer)
}

/// Copies the description of the data between views of either side.
macro_rules! copy_description {
    ($from:expr => $to:expr) => {{
        let (from, to) = ($from, $to);
        (*to).buf = (*from).buf;
        (*to).len = (*from).len;
        (*to).itemsize = (*from).itemsize;
        (*to).readonly = (*from).readonly;
        (*to).ndim = (*from).ndim;
        (*to).format = (*from).format;
        (*to).shape = (*from).shape;
        (*to).strides = (*from).strides;
        (*to).suboffsets = (*from).suboffsets;
    }};
}
pub(crate) use copy_description;

const _: () = assert!(offset_of!(Py_buffer, internal) == offset_of!(sys::Py_buffer, internal));

/// Lets a view outlive `from`, of either side, whose description it has. An array that is a field of
/// `from`, as the shape from `PyBuffer_FillInfo` is, becomes the same field of the view.
macro_rules! take_over {
    ($from:expr => $to:expr) => {{
        let (from, to) = ($from, $to);
        (*to).internal = (*from).internal;
        for array in [&raw mut (*to).shape, &raw mut (*to).strides, &raw mut (*to).suboffsets] {
            let offset = (*array as usize).wrapping_sub(from as usize);
            if offset < size_of::<sys::Py_buffer>() {
                *array = to.byte_add(offset).cast();
            }
        }
    }};
}

fn is_bridged_to_host(release: ReleaseOurs) -> bool {
    std::ptr::fn_addr_eq(release, release_to_host as ReleaseOurs)
}

fn is_bridged_to_c(release: ReleaseTheirs) -> bool {
    std::ptr::fn_addr_eq(release, release_to_c as ReleaseTheirs)
}

/// A type's release function, if C wrote it.
pub(super) fn release_in_c(ty: Ty) -> Option<ReleaseOurs> {
    procs(ty).bf_releasebuffer.filter(|release| !is_bridged_to_host(*release))
}

pub(super) fn host_release(ty: HostType) -> Option<ReleaseTheirs> {
    ty.buffer_slots()?.bf_releasebuffer
}

pub(super) unsafe extern "C" fn get_from_host(
    object: *mut PyObject,
    view: *mut Py_buffer,
    flags: c_int,
    _: Unused,
    _: Unused,
    get: GetTheirs,
) -> c_int {
    // SAFETY: C passes an instance of the exporting type, and a view to fill or null.
    let result = error::no_panic(|| unsafe {
        let object = Obj::new_unchecked(object);
        let (gil, twin) = (object.gil(), to_host(object)?);
        if view.is_null() {
            return Ok(get(twin.ptr(), null_mut(), flags));
        }
        let inner: *mut sys::Py_buffer =
            memory::alloc_zeroed(gil, size_of::<sys::Py_buffer>())?.cast().as_ptr();
        if get(twin.ptr(), inner, flags) < 0 {
            memory::free(gil, inner.cast());
            (*view).obj = null_mut();
            return Err(Raised);
        }
        let owner = match HostRef::new((*inner).obj) {
            Some(owner) if owner == *twin => Ok(Some(object)),
            owner => owner.map(from_host).transpose(),
        };
        let data = objects::for_c(HostRef::new((*inner).obj), (*inner).buf);
        let (owner, data) = owner.and_then(|owner| Ok((owner, data?))).inspect_err(|_| {
            sys::PyBuffer_Release(inner);
            memory::free(gil, inner.cast());
        })?;
        give_to_c(object, inner, view, owner.map(Obj::own));
        (*view).buf = data;
        Ok(0)
    });
    result.unwrap_or(-1)
}

/// Makes `view` stand for `inner`, which the twin of `asked` has filled. `owner` mirrors its `obj`.
///
/// # Safety
/// `inner` is a block that this takes over, and `view` can be written.
unsafe fn give_to_c(
    asked: Obj,
    inner: *mut sys::Py_buffer,
    view: *mut Py_buffer,
    owner: Option<Own>,
) {
    let (gil, mirror) = (asked.gil(), owner.as_deref().copied());
    // SAFETY: promised by the caller. A host view that `release_to_c` would get holds a view of C's.
    unsafe {
        copy_description!(inner => view);
        (*view).obj = owner.map_or(null_mut(), Own::into_ptr);
        let release = HostRef::new((*inner).obj).and_then(|twin| host_release(twin.ty()));
        let original = (*inner).internal.cast::<Py_buffer>();
        if mirror != Some(asked) && release.is_some_and(is_bridged_to_c) && !original.is_null() {
            // The host passed the request back to C.
            take_over!(original => view);
            drop(Own::swap(&raw mut (*original).obj, None));
            memory::free(gil, original.cast());
        } else if let Some(mirror) = mirror.filter(|mirror| needs_release(mirror.ty())) {
            (*view).internal = inner.cast();
            LENT.with(gil, |Lent(lent)| lent.insert((mirror.ptr() as usize, inner as usize)));
            return;
        } else {
            take_over!(inner => view);
        }
        sys::Py_DecRef((*inner).obj);
        memory::free(gil, inner.cast());
    }
}

pub(super) unsafe extern "C" fn release_to_host(object: *mut PyObject, view: *mut Py_buffer) {
    // SAFETY: `get_from_host` filled the view, and the inner one is released once.
    unsafe {
        let inner = take_lent(Obj::new_unchecked(object), std::mem::take(&mut (*view).internal));
        let Some(owner) = inner.as_ref().and_then(|inner| HostRef::new(inner.obj)) else { return };
        // A C subtype's own function has had its turn, and is calling its base's.
        let mut releases = owner.ty().lineage().filter_map(host_release);
        if let Some(release) = releases.find(|release| !is_bridged_to_c(*release)) {
            release(owner.ptr(), inner);
        }
        sys::Py_DecRef(owner.ptr());
        memory::free(Obj::new_unchecked(object).gil(), inner.cast());
    }
}

pub(super) unsafe extern "C" fn get_from_c(
    object: *mut sys::PyObject,
    view: *mut sys::Py_buffer,
    flags: c_int,
    _: Unused,
    _: Unused,
    get: GetOurs,
) -> c_int {
    // SAFETY: the host passes an instance of the exporting type, and a view to fill or null.
    entry::enter(-1, |gil| unsafe {
        let mirror = Arg::new(HostRef::new(object))?;
        let call = observer::Call::of(gil, get as usize);
        if view.is_null() {
            return Ok(get(mirror.ptr(), null_mut(), flags));
        }
        let inner: *mut Py_buffer =
            memory::alloc_zeroed(gil, size_of::<Py_buffer>())?.cast().as_ptr();
        if observer::status(gil, get(mirror.ptr(), inner, flags)) < 0 {
            memory::free(gil, inner.cast());
            (*view).obj = null_mut();
            return Err(Raised);
        }
        observer::tell(|observer| {
            Obj::new((*inner).obj).inspect(|owner| observer.exported(*owner, (*inner).buf as usize))
        });
        // An error from here on is not C's.
        drop(call);
        let owner = Obj::new((*inner).obj).map(to_host).transpose();
        let format = if (*inner).len == 0 { null_mut() } else { (*inner).format };
        let with_data = |owner| Ok((owner, objects::for_host(gil, (*inner).buf, format)?));
        let (owner, data) = owner.and_then(with_data).inspect_err(|_| {
            release(inner);
            memory::free(gil, inner.cast());
        })?;
        give_to_host(gil, inner, view, owner);
        (*view).buf = data;
        Ok(0)
    })
}

/// Makes `view` stand for `inner`, which C has filled. `owner` is the twin of its `obj`.
///
/// # Safety
/// `inner` is a block that this takes over, and `view` can be written.
unsafe fn give_to_host(
    gil: Gil,
    inner: *mut Py_buffer,
    view: *mut sys::Py_buffer,
    owner: Option<Host>,
) {
    let returns_to_c =
        owner.as_ref().and_then(|owner| host_release(owner.ty())).is_some_and(is_bridged_to_c);
    // SAFETY: promised by the caller. A view that `release_to_host` would get holds one of the host's.
    unsafe {
        copy_description!(inner => view);
        (*view).obj = owner.map_or(null_mut(), Host::into_ptr);
        let mirror = Obj::new((*inner).obj);
        if returns_to_c || mirror.and_then(|mirror| release_in_c(mirror.ty())).is_some() {
            (*view).internal = inner.cast();
            return;
        }
        take_over!(inner => view);
        let exporter = mirror.filter(|_| !(*inner).internal.is_null());
        let original = exporter.map_or(null_mut(), |it| take_lent(it, (*inner).internal));
        if !original.is_null() {
            // C passed the request back to the host.
            take_over!(original => view);
            sys::Py_DecRef((*original).obj);
            memory::free(gil, original.cast());
        }
        observer::tell(|observer| mirror.map(|mirror| observer.buffer(mirror, false)));
        drop(Own::swap(&raw mut (*inner).obj, None));
        memory::free(gil, inner.cast());
    }
}

pub(super) unsafe extern "C" fn release_to_c(
    object: *mut sys::PyObject,
    view: *mut sys::Py_buffer,
) {
    // SAFETY: `get_from_c` filled the view, and the inner one is released once.
    unsafe {
        let inner = std::mem::replace(&mut (*view).internal, null_mut()).cast::<Py_buffer>();
        if !inner.is_null() {
            release(inner);
            memory::free(HostRef::new_unchecked(object).gil(), inner.cast());
        }
    }
}
