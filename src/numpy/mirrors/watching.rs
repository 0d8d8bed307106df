//! Mirrors whose structs are kept in step with their twins'.

use std::rc::Rc;

use crate::abi::PyObject;
use crate::host::kinds::shape::{Import, OPAQUE, Shape};
use crate::host::support::faults::PAGE;
use crate::host::{HostRef, Res};
use crate::numpy::copies;
use crate::numpy::copies::piece::{Layout, Piece, Special};
use crate::numpy::ordinary::structs::{OUR_HEADER, THEIR_HEADER};
use crate::object::memory::apart;
use crate::object::twins::{self, Tag};
use crate::object::{Obj, Own, Ty, instance, observer};

pub(super) type Words = &'static [(usize, Special)];

/// Such a shape, for a struct that takes `size` bytes after its header.
pub(super) const fn shape(size: usize, fill: fn(Obj, HostRef, Import) -> Res<()>) -> Shape {
    Shape { size: OUR_HEADER + size, allocate: Some(allocate), fill: Some(fill), dealloc, ..OPAQUE }
}

/// The size of an instance, if that is one that gets a page in which only such mirrors are.
fn size_apart(ty: Ty) -> Option<usize> {
    instance::size_for(ty, 0).ok().filter(|size| ty.is_host_only() && *size <= apart::LARGEST)
}

fn allocate(ty: Ty, _: HostRef) -> Res<Own> {
    match size_apart(ty) {
        // SAFETY: the block is new, and as large as the type says.
        Some(size) => Ok(unsafe { instance::init(apart::alloc(ty.gil(), size)?.cast(), ty) }),
        None => Ok(instance::zeroed(ty, 0)?),
    }
}

unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object, and its fields own nothing.
    unsafe {
        let mirror = Obj::new_unchecked(object);
        if observer::is_on() || !apart::free(mirror.gil(), object as usize) {
            instance::free(mirror);
        }
    }
}

/// Fills a new mirror with the first `len` bytes of its twin's struct.
///
/// # Safety
/// Both have so many after their headers, and these are the special words among them.
#[inline]
pub(super) unsafe fn copy(
    mirror: Obj,
    twin: HostRef,
    import: Import,
    len: usize,
    words: Words,
) -> Res<Rc<Piece>> {
    let places = [mirror.ptr() as usize + OUR_HEADER, twin.ptr() as usize + THEIR_HEADER];
    let page = mirror.ptr() as usize / PAGE * PAGE;
    let pages = size_apart(mirror.ty()).map_or(0..0, |_| page..page + PAGE);
    let mut show = |object: HostRef| {
        let shown = import(object)?;
        twins::tag(object.twin(), Tag::Shown, true);
        Ok(*shown)
    };
    // SAFETY: promised by the caller.
    unsafe {
        let piece = Rc::new(Piece::new(twin, places, len, Layout::Struct(words), pages));
        piece.load(places[0], Some(&mut show)).map(|()| piece)
    }
}

/// [`copy`], and from now on the two are kept in step.
///
/// # Safety
/// As for [`copy`].
#[inline]
pub(super) unsafe fn watch(
    mirror: Obj,
    twin: HostRef,
    import: Import,
    len: usize,
    words: Words,
) -> Res<()> {
    // SAFETY: promised by the caller.
    unsafe { copy(mirror, twin, import, len, words) }.map(copies::add)
}
