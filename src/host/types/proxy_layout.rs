//! The layout of proxies: their size, and the places of their dict and their weak references.
//!
//! They hold no pointer to C's instances: the table of twins finds those. They are made larger than
//! their base's wherever C's are, so that the host sees the same layout conflicts as CPython would.

use crate::abi;
use crate::host::cpython::{Host, HostType, Res, class_slots, error, fail, locking, sys};
use crate::host::cross::from_host;
use crate::object::statics::OBJECT;
use crate::object::{Obj, Origin, Ty, twins};

const WORD: isize = size_of::<usize>() as isize;
/// What stands for C's fields: room for a weak list and a dict, should C declare those later.
const SPARE: isize = 2 * WORD;

/// Lays out the instances of a new twin, which extend those of `base`, the twin of `layout`.
pub(super) fn lay_out(ty: Ty, layout: Ty, base: HostType, theirs: &mut sys::PyTypeObject) {
    let on_heap = theirs.tp_flags & sys::Py_TPFLAGS_HEAPTYPE != 0;
    let lacks_dict = !base.gives_dicts();
    let adds_dict = lacks_dict && ty.dict_offset() != 0;
    let adds_managed_dict =
        lacks_dict && !adds_dict && on_heap && ty.has(abi::Py_TPFLAGS_MANAGED_DICT);
    let adds_weak_list =
        ty.tp_weaklistoffset != 0 && base.tp_weaklistoffset == 0 && base.tp_itemsize == 0;
    let adds_managed_weak_list = cfg!(Py_3_12)
        && on_heap
        && ty.has(abi::Py_TPFLAGS_MANAGED_WEAKREF)
        && (ty.tp_weaklistoffset, base.tp_weaklistoffset) == (0, 0);
    let added =
        |own: isize, inherited: isize| WORD * isize::from(ty.is_heap_type() && own != inherited);
    let fields = ty.tp_basicsize
        - layout.tp_basicsize
        - added(ty.dict_offset(), layout.dict_offset())
        - added(ty.tp_weaklistoffset, layout.tp_weaklistoffset);
    let mut size = base.tp_basicsize;
    if base.tp_itemsize == 0 && (fields > 0 || ty.tp_itemsize != layout.tp_itemsize) {
        size += SPARE;
    }
    if adds_dict {
        theirs.tp_dictoffset = if base.tp_itemsize == 0 { size } else { -WORD };
        size += WORD;
    }
    if adds_weak_list {
        theirs.tp_weaklistoffset = size;
        size += WORD;
    }
    theirs.tp_basicsize = size;
    if adds_managed_dict {
        class_slots::manage_dict(theirs);
    }
    if adds_managed_weak_list {
        theirs.tp_flags |= abi::Py_TPFLAGS_MANAGED_WEAKREF;
    }

    // The functions of a Python class know how to release a dict, weak references and the type.
    let class = class_slots::get(ty.gil());
    // Such an instance may come to have a class with a finalizer, which needs the collector's header.
    let may_change_class = ty.is_heap_type() && !ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE);
    let collected = adds_dict
        || adds_managed_dict
        || adds_weak_list
        || adds_managed_weak_list
        || ty.tp_finalize.is_some()
        || may_change_class
        || ty.has(abi::Py_TPFLAGS_HAVE_GC);
    let is_over_object = || layout.lineage().all(|ty| ty == OBJECT || ty.origin() == Origin::C);
    if is_over_object() {
        theirs.tp_alloc = Some(allocate_both);
    }
    if (adds_weak_list || adds_managed_weak_list) && is_over_object() {
        theirs.tp_dealloc = Some(class_slots::release_proxy);
    } else if collected || on_heap || class.deallocates(base) {
        theirs.tp_dealloc = class.dealloc_for(theirs);
    }
    if collected || on_heap && base.has(sys::Py_TPFLAGS_HAVE_GC) {
        theirs.tp_flags |= sys::Py_TPFLAGS_HAVE_GC;
        (theirs.tp_traverse, theirs.tp_clear) = (class.traverse, class.clear);
    }
}

/// The `tp_alloc` that `object.__new__` calls. C's allocator and deallocator must run even for an
/// instance that C is never given.
unsafe extern "C" fn allocate_both(
    class: *mut sys::PyTypeObject,
    items: isize,
) -> *mut sys::PyObject {
    // SAFETY: the host passes a class.
    let class = unsafe { HostType::new_unchecked(class) };
    // A class with several bases can inherit this, though another base gives it its layout.
    let is_ours = |ty: &HostType| {
        ty.tp_alloc.map(|it| it as usize) == Some(allocate_both as *const () as usize)
    };
    let other = class.lineage().find(|ty| !is_ours(ty)).filter(|ty| ty.base().is_some());
    if let Some(allocate) = other.and_then(|ty| ty.tp_alloc) {
        // SAFETY: it is the allocator that goes with the class's layout.
        return unsafe { allocate(class.ptr(), items) };
    }
    // No safe point may follow, since C can count on filling the instance before it is traversed.
    locking::note_holder(class.gil());
    let proxy = error::no_panic(|| {
        let proxy = class.allocate()?;
        from_host(*proxy).map(|_| proxy)
    });
    proxy.map_or(std::ptr::null_mut(), Host::into_ptr)
}

/// The offset of [`SPARE`] words in the instances of a twin, if they have any.
fn spare_room(twin: HostType) -> Option<isize> {
    let is_from_c = |twin: &HostType| {
        twins::find(twin.object().twin()).and_then(Obj::as_type).map(Ty::origin) == Some(Origin::C)
    };
    twin.lineage().filter(is_from_c).find_map(|twin| {
        let start = twin.base().filter(|base| base.tp_itemsize == 0)?.tp_basicsize;
        // A declared dict and weak list take as much room, but then the dict comes first.
        (twin.tp_basicsize >= start + SPARE && twin.tp_dictoffset != start).then_some(start)
    })
}

/// Gives proxies, those that exist included, the weak list or dict that C has declared late.
pub(super) fn extend(ty: Ty, twin: HostType) -> Res<()> {
    let (class, has_dict) = (class_slots::get(ty.gil()), twin.gives_dicts());
    let Some(spare) = spare_room(twin).filter(|_| ty.origin() == Origin::C) else {
        let lacks_one = ty.dict_offset() != 0 && !has_dict
            || ty.tp_weaklistoffset != 0 && twin.tp_weaklistoffset == 0;
        if !lacks_one {
            return Ok(());
        }
        let name = ty.name();
        return fail!(
            PyExc_SystemError,
            "cagelink cannot add a dict or a weak list to '{name}' once it is ready"
        );
    };
    twin.edit(|theirs| {
        if ty.tp_weaklistoffset != 0 && theirs.tp_weaklistoffset == 0 {
            theirs.tp_weaklistoffset = spare;
        }
        if ty.dict_offset() != 0 && !has_dict {
            theirs.tp_dictoffset = spare + WORD;
        }
    });
    twin.edit(|theirs| {
        if theirs.tp_flags & sys::Py_TPFLAGS_HAVE_GC == 0 {
            theirs.tp_dealloc = Some(class_slots::release_proxy);
        } else {
            theirs.tp_dealloc = class.dealloc_for(theirs);
            (theirs.tp_traverse, theirs.tp_clear) = (class.traverse, class.clear);
        }
    });
    Ok(())
}
