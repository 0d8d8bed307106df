//! The `__slots__` of Python classes, which C finds by the `PyMemberDef`s that follow a class.
//!
//! Every instance's mirror has room for them. A class that a C metatype made keeps their values
//! there ([`held`]). Any other keeps them in the twin, and C gets a copy once it asks ([`shown`]).

mod held;
pub(crate) mod shown;

use super::flags::SUBCLASS_FLAGS;
use crate::abi::{self, PyMemberDef, PyObject};
use crate::host::calls::accessors;
use crate::host::cpython::{HostRef, HostType, Res, class_slots, sys};
use crate::host::kinds::shape::{self, Import, OPAQUE, Shape};
use crate::host::support::persist;
use crate::object::{Obj, Origin, Ty};

const WORD: isize = size_of::<usize>() as isize;

/// The shape of instances whose mirrors have their slots' values.
static SHAPE: Shape = Shape { fill: Some(fill), ..OPAQUE };

/// The host's definitions of the slots that a Python class adds.
fn theirs(twin: HostType) -> impl Iterator<Item = *mut sys::PyMemberDef> {
    let is_class =
        twin.has(sys::Py_TPFLAGS_HEAPTYPE) && class_slots::get(twin.gil()).deallocates(twin);
    // SAFETY: a type is of variable size. That counts its members, and is zero in a C type's twin.
    let size = unsafe { (*twin.ptr().cast::<sys::PyVarObject>()).ob_size };
    let count = if is_class { size } else { 0 };
    let first = twin.ptr().wrapping_byte_offset(twin.object().ty().tp_basicsize);
    (0..count).map(move |index| first.cast::<sys::PyMemberDef>().wrapping_offset(index))
}

/// How many definitions the mirror of a class needs room for.
pub(super) fn count(twin: HostType) -> usize {
    theirs(twin).count()
}

/// Whether instances hold nothing but a header and what C or `__slots__` has added.
pub(super) fn is_plain(ty: Ty) -> bool {
    let shape = shape::of(ty);
    let is_only_a_header = shape.size == size_of::<PyObject>() && !shape.needs_filling();
    (is_only_a_header || std::ptr::eq(shape, &SHAPE))
        && ty.tp_itemsize == 0
        && !ty.has(SUBCLASS_FLAGS)
}

/// Lays out the slots of a new mirror of a class, which was allocated for [`count`] items.
pub(super) fn lay_out(ty: Ty, twin: HostType) {
    ty.edit(|ty| ty.ob_base.ob_size = 0);
    let is_held = is_made_by_c(ty);
    if is_plain(ty) && (is_held || ty.is_host_only()) {
        let start = ty.tp_basicsize.max(ty.base().map_or(0, |base| base.tp_basicsize));
        ty.edit(|ty| ty.tp_basicsize = start + WORD * count(twin) as isize);
        for (index, def) in theirs(twin).enumerate() {
            // SAFETY: the mirror has room for each definition, and the host's has a name.
            unsafe {
                let name = persist::optional_text(ty.gil(), (*def).name);
                let (offset, doc) = (start + WORD * index as isize, std::ptr::null());
                let ours = PyMemberDef { name, type_: abi::T_OBJECT_EX, offset, flags: 0, doc };
                table(ty).add(index).write(ours);
            }
        }
        if is_held {
            held::take_over(ty, twin);
        }
    }
}

/// Gives the mirror of a static built-in type a table of its members, once C asks for one.
pub(crate) fn lend(ty: Ty) {
    let lacks_members = ty.is_host_only() && !ty.is_heap_type() && ty.tp_members.is_null();
    if let Some(twin) =
        HostType::twin_of(ty).filter(|twin| lacks_members && !twin.tp_members.is_null())
    {
        // SAFETY: the host's table is static, and ends with a null name.
        let theirs = unsafe { persist::entries(twin.tp_members).map(|def| &*def) };
        let table = persist::table(ty.gil(), theirs.map(accessors::lent_member_row));
        ty.edit(|ty| ty.tp_members = table);
    }
}

/// Whether an extension's `tp_new` makes the classes of this one's metatype.
fn is_made_by_c(ty: Ty) -> bool {
    let has_own_new = |metatype: &Ty| {
        let [own, inherited] =
            [Some(*metatype), metatype.base()].map(|ty| ty?.tp_new.map(|f| f as usize));
        metatype.origin() == Origin::C && own.is_some() && own != inherited
    };
    ty.is_heap_type() && ty.obj().ty().mro().iter().any(has_own_new)
}

/// The room for definitions that follows a class.
fn table(ty: Ty) -> *mut PyMemberDef {
    ty.obj().at(ty.obj().ty().tp_basicsize)
}

/// Lets C see the definitions that [`lay_out`] wrote.
fn publish(ty: Ty, count: usize) {
    let table = table(ty);
    ty.edit(|ty| (ty.tp_members, ty.ob_base.ob_size) = (table, count as isize));
}

/// The offsets in the mirror, and in the twin, of the slots that one class has published.
fn places(layer: Ty) -> impl Iterator<Item = (isize, isize)> {
    let start = HostType::twin_of(layer).and_then(HostType::base).map(|base| base.tp_basicsize);
    let count = if layer.origin() == Origin::C { 0 } else { layer.ob_base.ob_size };
    // SAFETY: a class has as many definitions as its size says.
    let ours = move |index: isize| unsafe { (*layer.tp_members.offset(index)).offset };
    (0..count).filter_map(move |index| Some((ours(index), start? + WORD * index)))
}

fn fill(mirror: Obj, twin: HostRef, import: Import) -> Res<()> {
    match mirror.ty().is_host_only() {
        true => shown::copy_values(mirror, twin, import),
        false => held::move_values(mirror, twin, import),
    }
}
