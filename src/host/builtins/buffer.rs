//! The buffer protocol across the bridge. Only the description is copied, never the data.
//!
//! A view is released through the type of its `obj`, which need not be the object that was asked.
//! If that type has a release function, each side's view keeps the other's in its `internal` field,
//! so the exporter gets back the very struct that it filled. If it has none, nothing is kept.

use std::collections::BTreeSet;
use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::ptr::null_mut;

use crate::abi::{self, Py_buffer, PyBufferProcs, PyMemoryViewObject, PyObject};
use crate::host::calls::arguments::Arg;
use crate::host::calls::entry;
use crate::host::cpython::{Host, HostRef, HostType, Raised, Res, error, fail, fields, sys};
use crate::host::cross::late::streams;
use crate::host::cross::{from_host, pairing, to_host};
use crate::host::kinds::shape::{OPAQUE, Shape, reference};
use crate::host::support::thunk::{self, Unused};
use crate::object::bytes::Bytes;
use crate::object::{Gil, GilCell, Guarded, Obj, Own, Ty, memory, observer};

type GetOurs = unsafe extern "C" fn(*mut PyObject, *mut Py_buffer, c_int) -> c_int;
type GetTheirs = unsafe extern "C" fn(*mut sys::PyObject, *mut sys::Py_buffer, c_int) -> c_int;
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

/// As `PyObject_GetBuffer`.
///
/// # Safety
/// `view` can be written, or is null for the exporter to refuse.
#[inline]
pub(crate) unsafe fn get(object: Obj, view: *mut Py_buffer, flags: c_int) -> Res<()> {
    // SAFETY: a type's table is null or valid, and its function accepts its instances.
    match unsafe { procs(object.ty()).bf_getbuffer.map(|get| get(object.ptr(), view, flags)) } {
        Some(0..) => {
            // SAFETY: the exporter has filled the view.
            let exporter = || unsafe { Obj::new(view.as_ref()?.obj) };
            observer::tell(|observer| exporter().map(|exporter| observer.buffer(exporter, true)));
            Ok(())
        }
        Some(_) => Err(Raised),
        None => {
            fail!(PyExc_TypeError, "a bytes-like object is required, not '{}'", object.ty().name())
        }
    }
}

/// As `PyBuffer_Release`.
///
/// # Safety
/// `view` was filled by an exporter, or has no object.
#[inline]
pub(crate) unsafe fn release(view: *mut Py_buffer) {
    // SAFETY: the view owns a reference to its exporter, whose function accepts it.
    unsafe {
        let Some(object) = Obj::new((*view).obj) else { return };
        observer::tell(|observer| observer.buffer(object, false));
        if let Some(release) = procs(object.ty()).bf_releasebuffer {
            release(object.ptr(), view);
        }
        drop(Own::swap(&raw mut (*view).obj, None));
    }
}

/// A type's buffer functions, which are both null if it has none.
#[inline]
pub(crate) fn procs(ty: Ty) -> PyBufferProcs {
    ty.buffer_slots().copied().unwrap_or_default()
}

/// Whether the data of an instance may move or go once its buffer is released.
pub(crate) fn needs_release(ty: Ty) -> bool {
    procs(ty).bf_releasebuffer.is_some()
}

fn is_bridged_to_host(release: ReleaseOurs) -> bool {
    std::ptr::fn_addr_eq(release, release_to_host as ReleaseOurs)
}

fn is_bridged_to_c(release: ReleaseTheirs) -> bool {
    std::ptr::fn_addr_eq(release, release_to_c as ReleaseTheirs)
}

/// A type's release function, if C wrote it.
fn release_in_c(ty: Ty) -> Option<ReleaseOurs> {
    procs(ty).bf_releasebuffer.filter(|release| !is_bridged_to_host(*release))
}

fn host_release(ty: HostType) -> Option<ReleaseTheirs> {
    ty.buffer_slots()?.bf_releasebuffer
}

/// As `PyBuffer_FillInfo`.
///
/// # Safety
/// `view` is null or can be written.
#[inline]
pub(crate) unsafe fn fill_info(
    view: *mut Py_buffer,
    exporter: Option<Obj>,
    data: *mut c_void,
    len: isize,
    readonly: c_int,
    flags: c_int,
) -> Res<()> {
    if view.is_null() {
        return fail!(PyExc_BufferError, "PyBuffer_FillInfo: view==NULL argument is obsolete");
    }
    if readonly == 1 && flags & abi::PyBUF_WRITABLE != 0 {
        return fail!(PyExc_BufferError, "Object is not writable.");
    }
    let wants = |request: c_int| flags & request == request;
    // SAFETY: promised by the caller.
    unsafe {
        (*view).obj = exporter.map_or(null_mut(), |exporter| exporter.own().into_ptr());
        ((*view).buf, (*view).len, (*view).readonly) = (data, len, readonly);
        ((*view).itemsize, (*view).ndim) = (1, 1);
        (*view).format =
            if wants(abi::PyBUF_FORMAT) { c"B".as_ptr().cast_mut() } else { null_mut() };
        (*view).shape = if wants(abi::PyBUF_ND) { &raw mut (*view).len } else { null_mut() };
        (*view).strides =
            if wants(abi::PyBUF_STRIDES) { &raw mut (*view).itemsize } else { null_mut() };
        ((*view).suboffsets, (*view).internal) = (null_mut(), null_mut());
    }
    Ok(())
}

/// A large bytes object that has a twin exports the twin's data, so both sides see one address.
unsafe extern "C" fn export_bytes(
    object: *mut PyObject,
    view: *mut Py_buffer,
    flags: c_int,
) -> c_int {
    // SAFETY: C passes a bytes object and a view to fill. The mirror that the view holds keeps its twin.
    unsafe {
        let object = Obj::new_unchecked(object);
        let twin = pairing::twin_of(object).filter(|_| object.size() >= 4096);
        let data = twin
            .as_ref()
            .and_then(HostRef::as_bytes)
            .or(Bytes::view(&object).map(Bytes::as_slice))
            .unwrap_or_default();
        let result = fill_info(
            view,
            Some(object),
            data.as_ptr().cast_mut().cast(),
            data.len() as isize,
            1,
            flags,
        );
        result.map_or(-1, |()| 0)
    }
}

unsafe extern "C" fn get_from_host(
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
        let owner = owner.inspect_err(|_| {
            sys::PyBuffer_Release(inner);
            memory::free(gil, inner.cast());
        })?;
        give_to_c(object, inner, view, owner.map(Obj::own));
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

unsafe extern "C" fn release_to_host(object: *mut PyObject, view: *mut Py_buffer) {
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

unsafe extern "C" fn get_from_c(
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
        let _call = observer::Call::of(gil, get as usize);
        if view.is_null() {
            return Ok(get(mirror.ptr(), null_mut(), flags));
        }
        let inner: *mut Py_buffer =
            memory::alloc_zeroed(gil, size_of::<Py_buffer>())?.cast().as_ptr();
        if get(mirror.ptr(), inner, flags) < 0 {
            memory::free(gil, inner.cast());
            (*view).obj = null_mut();
            return Err(Raised);
        }
        observer::tell(|observer| {
            Obj::new((*inner).obj).inspect(|owner| observer.exported(*owner, (*inner).buf as usize))
        });
        let owner = Obj::new((*inner).obj).map(to_host).transpose().inspect_err(|_| {
            release(inner);
            memory::free(gil, inner.cast());
        })?;
        give_to_host(gil, inner, view, owner);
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

unsafe extern "C" fn release_to_c(object: *mut sys::PyObject, view: *mut sys::Py_buffer) {
    // SAFETY: `get_from_c` filled the view, and the inner one is released once.
    unsafe {
        let inner = std::mem::replace(&mut (*view).internal, null_mut()).cast::<Py_buffer>();
        if !inner.is_null() {
            release(inner);
            memory::free(HostRef::new_unchecked(object).gil(), inner.cast());
        }
    }
}

/// The functions for the twin of a C type, if the type does not inherit both of its own.
pub(crate) fn host_procs(ty: Ty, twin: HostType) -> Res<Option<sys::PyBufferProcs>> {
    let addresses = |ty| {
        let get = procs(ty).bf_getbuffer.map(|get| get as usize);
        [get, release_in_c(ty).map(|release| release as usize)]
    };
    let is_own = |(index, ours): (usize, Option<usize>)| {
        ours.is_some() && ty.mro().iter().skip(1).all(|base| addresses(*base)[index] != ours)
    };
    if !addresses(ty).into_iter().enumerate().any(is_own) {
        return Ok(None);
    }
    let inherited = twin.buffer_slots();
    let mut theirs = sys::PyBufferProcs {
        bf_getbuffer: inherited.and_then(|procs| procs.bf_getbuffer),
        bf_releasebuffer: host_release(twin),
    };
    // C's release function needs a view of C's, even if the one that fills it is inherited.
    if let Some(get) = ty.lineage().find_map(|ty| procs(ty).bf_getbuffer) {
        let address = thunk::make(ty.gil(), get_from_c as *const () as usize, get as usize)?;
        // SAFETY: the thunk takes the arguments of this slot.
        theirs.bf_getbuffer = Some(unsafe { std::mem::transmute::<usize, GetTheirs>(address) });
    }
    if release_in_c(ty).is_some() {
        theirs.bf_releasebuffer = Some(release_to_c);
    }
    Ok(Some(theirs))
}

/// A type's functions with each that it lacks taken from its twin, if that adds any.
pub(crate) fn c_procs(ty: Ty, twin: HostType) -> Res<Option<PyBufferProcs>> {
    let (ours, Some(theirs)) = (procs(ty), twin.buffer_slots()) else { return Ok(None) };
    let get = theirs.bf_getbuffer.filter(|_| ours.bf_getbuffer.is_none());
    let get = get.map(|get| get_for_c(ty, get)).transpose()?.flatten();
    let release = theirs.bf_releasebuffer.filter(|_| ours.bf_releasebuffer.is_none()).map(|_| {
        ty.mro().iter().skip(1).find_map(|base| release_in_c(*base)).unwrap_or(release_to_host)
    });
    Ok((get.is_some() || release.is_some()).then_some(PyBufferProcs {
        bf_getbuffer: ours.bf_getbuffer.or(get),
        bf_releasebuffer: ours.bf_releasebuffer.or(release),
    }))
}

/// C's function for a type whose twin has `get`.
fn get_for_c(ty: Ty, get: GetTheirs) -> Res<Option<GetOurs>> {
    let gil = ty.gil();
    if let Some(original) = thunk::context(gil, get as usize, get_from_c as *const () as usize) {
        let mut inherited = ty.mro().iter().skip(1).filter_map(|base| procs(*base).bf_getbuffer);
        return Ok(inherited.find(|get| *get as usize == original));
    }
    // SAFETY: `bytes` has a table, and a thunk takes the arguments of its slot.
    unsafe {
        if (*sys::PyBytes_Type.tp_as_buffer).bf_getbuffer.map(|f| f as usize) == Some(get as usize)
        {
            return Ok(Some(export_bytes));
        }
        let address = thunk::make(gil, get_from_host as *const () as usize, get as usize)?;
        Ok(Some(std::mem::transmute::<usize, GetOurs>(address)))
    }
}

pub(crate) static MEMORY_VIEW_SHAPE: Shape = Shape {
    size: size_of::<PyMemoryViewObject>(),
    references: &[reference!(PyMemoryViewObject: view.obj = lent by fields::memory_view_exporter)],
    fill: Some(|mirror, twin, _| {
        let Some(theirs) = fields::memory_view(twin) else { return Ok(()) };
        // SAFETY: the view is the twin's, and so are the arrays that it points at.
        let copy = |ours: &mut PyMemoryViewObject| unsafe {
            copy_description!(theirs.as_ptr() => &raw mut ours.view)
        };
        mirror.edit(copy).ok_or(Raised)?;
        streams::keep_open(mirror, twin);
        Ok(())
    }),
    ..OPAQUE
};
