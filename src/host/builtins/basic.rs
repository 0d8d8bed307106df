//! What C sees inside the mirror of each built-in type, and how it gets there and back.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;

use crate::abi::{self, PyObject, visitproc};
use crate::host::atoms::host_text;
use crate::host::inbound::Importer;
use crate::host::{Host, HostRef, Raised, Res, containers, fail, host, outbound, sys};
use crate::object::bytes::{self, Bytes};
use crate::object::text::{self, Text};
use crate::object::tuple::{self, Tuple};
use crate::object::{Obj, Own, Ty, instance, list, memory};

type Fill = unsafe fn(Obj, HostRef, &mut Importer) -> Res<()>;

/// The layout that a built-in type gives its mirrors. Subtypes, in C or Python, inherit it.
pub(crate) struct Shape {
    pub(crate) size: usize,
    pub(crate) item_size: usize,
    /// The number of items that a host object's mirror needs room for.
    pub(crate) items: fn(HostRef) -> usize,
    /// Sets the fields of a new, zeroed mirror from its twin.
    pub(crate) fill: Option<Fill>,
    /// Makes the twin, of the given host type, for an object that C allocated.
    pub(crate) make_twin: unsafe fn(Obj, *mut sys::PyTypeObject) -> Res<Host>,
    /// The offsets of fields that own a reference.
    pub(crate) references: &'static [usize],
    pub(crate) dealloc: unsafe extern "C" fn(*mut PyObject),
    pub(crate) traverse: unsafe extern "C" fn(*mut PyObject, visitproc, *mut c_void) -> c_int,
    pub(crate) clear: unsafe extern "C" fn(*mut PyObject) -> c_int,
}

/// A header and nothing else. Other shapes are written as changes to this one.
pub(crate) const OPAQUE: Shape = Shape {
    size: size_of::<PyObject>(),
    item_size: 0,
    items: |_| 0,
    fill: None,
    make_twin: blank_twin,
    references: &[],
    dealloc: release_fields,
    traverse: visit_fields,
    clear: keep_fields,
};

/// The shape of a type's instances. It is kept in `tp_cache`, which extensions leave null.
#[inline(always)]
pub(crate) fn of(ty: Ty) -> &'static Shape {
    // SAFETY: only `assign` writes the field.
    unsafe { ty.tp_cache.cast::<Shape>().as_ref() }.unwrap_or(&OPAQUE)
}

pub(crate) fn assign(ty: Ty, shape: &'static Shape) {
    ty.edit(|ty| ty.tp_cache = std::ptr::from_ref(shape).cast_mut().cast());
}

fn fields(object: Obj) -> impl Iterator<Item = *mut *mut PyObject> {
    of(object.ty()).references.iter().map(move |offset| object.at(*offset as isize))
}

pub(crate) unsafe extern "C" fn release_fields(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object, whose shape names the fields that it owns.
    unsafe {
        let object = Obj::new_unchecked(object);
        fields(object).for_each(|field| drop(Own::swap_ours(field, None)));
        instance::free(object);
    }
}

pub(crate) unsafe extern "C" fn visit_fields(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live object, whose shape names the fields that it owns.
    unsafe {
        instance::visit_each(
            fields(Obj::new_unchecked(object)).filter_map(|field| Obj::new(*field)),
            visit,
            state,
        )
    }
}

/// A mirror's fields are copies of its twin's, which it is for the host to clear.
unsafe extern "C" fn keep_fields(_: *mut PyObject) -> c_int {
    0
}

/// Calls the `tp_new` of the nearest base that the host defines in C, so that no user code runs.
///
/// # Safety
/// `ty` is a ready host type.
pub(crate) unsafe fn construct(ty: *mut sys::PyTypeObject, arguments: &[HostRef]) -> Res<Host> {
    // SAFETY: a type's bases are ready, and a base's `tp_new` accepts its subtypes.
    unsafe {
        let base = crate::host::types::native_base(ty);
        if base == &raw mut sys::PyBaseObject_Type {
            return Host::new((*ty).tp_alloc.unwrap_or(sys::PyType_GenericAlloc)(ty, 0));
        }
        let Some(new) = (*base).tp_new else {
            let name = std::ffi::CStr::from_ptr((*ty).tp_name).to_string_lossy();
            return fail!(
                PyExc_SystemError,
                "a '{name}' object that C allocated cannot be shown to Python"
            );
        };
        let arguments = Host::tuple(arguments.iter().map(|argument| Ok(argument.own())))?;
        Host::new(new(ty, arguments.ptr(), std::ptr::null_mut()))
    }
}

unsafe fn blank_twin(mirror: Obj, ty: *mut sys::PyTypeObject) -> Res<Host> {
    // The commonest case needs no search: nothing stands between a C type and `object`.
    // SAFETY: the caller passes a ready host type.
    if !mirror.ty().is_host_only() && unsafe { (*ty).tp_base } == &raw mut sys::PyBaseObject_Type {
        // SAFETY: as above.
        return unsafe { Host::new(sys::PyType_GenericAlloc(ty, 0)) };
    }
    // SAFETY: the caller passes a ready host type.
    unsafe { construct(ty, &[]) }
}

/// The data of a host bytes object, valid for as long as it is.
#[inline]
pub(crate) fn host_bytes<'a>(object: HostRef) -> &'a [u8] {
    // SAFETY: callers pass a bytes object, which holds `ob_size` bytes.
    unsafe {
        std::slice::from_raw_parts(
            sys::PyBytes_AS_STRING(object.ptr()).cast(),
            sys::Py_SIZE(object.ptr()) as usize,
        )
    }
}

pub(crate) static FLOAT: Shape = Shape {
    size: size_of::<abi::PyFloatObject>(),
    fill: Some(|mirror, twin, _| {
        // SAFETY: both are floats.
        unsafe {
            (*mirror.cast::<abi::PyFloatObject>()).ob_fval = sys::PyFloat_AS_DOUBLE(twin.ptr())
        };
        Ok(())
    }),
    make_twin: |mirror, ty| {
        // SAFETY: the mirror is a float, and the type derives from the host's.
        unsafe {
            construct(
                ty,
                &[*host!(PyFloat_FromDouble((*mirror.cast::<abi::PyFloatObject>()).ob_fval))?],
            )
        }
    },
    ..OPAQUE
};

pub(crate) static COMPLEX: Shape = Shape {
    size: size_of::<abi::PyComplexObject>(),
    fill: Some(|mirror, twin, _| {
        // SAFETY: both are complex numbers.
        unsafe {
            let value = &(*twin.cast::<sys::PyComplexObject>()).cval;
            (*mirror.cast::<abi::PyComplexObject>()).cval =
                abi::Py_complex { real: value.real, imag: value.imag };
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        // SAFETY: the mirror is a complex number, and the type derives from the host's.
        unsafe {
            let (value, twin) =
                ((*mirror.cast::<abi::PyComplexObject>()).cval, construct(ty, &[])?);
            (*twin.cast::<sys::PyComplexObject>()).cval =
                sys::Py_complex { real: value.real, imag: value.imag };
            Ok(twin)
        }
    },
    ..OPAQUE
};

pub(crate) static STR: Shape = Shape {
    size: size_of::<abi::PyUnicodeObject>(),
    fill: Some(|mirror, twin, _| {
        let (mut data, len, max_char) = host_text(twin)?;
        // SAFETY: the twin's data ends in a terminator. A mirror that borrows it is paired with it.
        unsafe {
            if !mirror.ty().is_host_only() {
                let size = (len + 1) * sys::PyUnicode_KIND(twin.ptr()) as usize;
                let copy = memory::alloc(size)?.as_ptr();
                copy.copy_from_nonoverlapping(data, size);
                data = copy;
            }
            Text::of(mirror).ok_or(Raised)?.borrow_data(data, len, max_char);
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let value = match Text::of(mirror).filter(|text| text.len() != 0) {
            Some(text) => outbound::host_text(text)?,
            None => Host::text("")?,
        };
        // SAFETY: the type derives from the host's `str`.
        unsafe { construct(ty, &[*value]) }
    },
    dealloc: text::dealloc,
    ..OPAQUE
};

pub(crate) static BYTES: Shape = Shape {
    size: bytes::DATA_OFFSET + 1,
    item_size: 1,
    items: |object| host_bytes(object).len(),
    fill: Some(|mirror, twin, _| {
        let (bytes, data) = (Bytes::of(mirror).ok_or(Raised)?, host_bytes(twin));
        // SAFETY: the mirror was allocated for this many items.
        unsafe {
            bytes.data().copy_from_nonoverlapping(data.as_ptr(), data.len());
            bytes.set_len(data.len());
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let value = outbound::host_bytes(Bytes::of(mirror).ok_or(Raised)?.as_slice(), true)?;
        // SAFETY: the type derives from the host's `bytes`.
        unsafe { construct(ty, &[*value]) }
    },
    ..OPAQUE
};

pub(crate) const TUPLE: Shape = Shape {
    size: tuple::ITEMS_OFFSET,
    item_size: size_of::<usize>(),
    items: |object| object.tuple_items().map_or(0, <[_]>::len),
    fill: Some(|mirror, twin, importer| {
        let tuple = Tuple::of(mirror).ok_or(Raised)?;
        for (index, item) in twin.tuple_items().unwrap_or_default().iter().enumerate() {
            tuple.replace(index, item.map(|item| importer.get(item)).transpose()?);
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let items = Tuple::of(mirror).ok_or(Raised)?.items().iter();
        let value = Host::tuple(items.copied().map(containers::or_none))?;
        // SAFETY: the type derives from the host's `tuple`.
        unsafe { construct(ty, &[*value]) }
    },
    dealloc: tuple::dealloc,
    traverse: tuple::traverse,
    ..OPAQUE
};

pub(crate) static LIST: Shape = Shape { dealloc: list::dealloc, ..OPAQUE };
pub(crate) static DICT: Shape = Shape { size: size_of::<abi::PyDictObject>(), ..OPAQUE };
pub(crate) static SET: Shape = Shape { size: size_of::<abi::PySetObject>(), ..OPAQUE };
pub(crate) static BYTE_ARRAY: Shape = Shape { size: size_of::<abi::PyByteArrayObject>(), ..OPAQUE };

/// A shape whose fields all copy attributes of the twin: `attributes!(Struct { field: c"name" })`.
macro_rules! attributes {
    ($layout:ty { $($field:ident: $name:literal),* }) => {
        $crate::host::shapes::Shape {
            size: size_of::<$layout>(),
            fill: Some(|mirror, twin, importer| {
                // SAFETY: the mirror has this layout, and its fields are still null.
                $(unsafe { importer.set(&raw mut (*mirror.cast::<$layout>()).$field, twin.attr($name)?.ptr()) }?;)*
                Ok(())
            }),
            references: &[$(std::mem::offset_of!($layout, $field)),*],
            ..$crate::host::shapes::OPAQUE
        }
    };
}
pub(crate) use attributes;

pub(crate) static SLICE: Shape =
    attributes!(abi::PySliceObject { start: c"start", stop: c"stop", step: c"step" });
pub(crate) static FUNCTION: Shape = attributes!(abi::PyFunctionObject { func_name: c"__name__" });

pub(crate) static STOP_ITERATION: Shape = Shape {
    size: size_of::<abi::PyStopIterationObject>(),
    fill: Some(|mirror, twin, importer| {
        // SAFETY: both are `StopIteration` objects, and the mirror's field is still null.
        unsafe {
            let value = HostRef::new((*twin.cast::<sys::PyStopIterationObject>()).value);
            let field = &raw mut (*mirror.cast::<abi::PyStopIterationObject>()).value;
            importer.set(field, value.unwrap_or(HostRef::none()).ptr())
        }
    }),
    references: &[offset_of!(abi::PyStopIterationObject, value)],
    ..OPAQUE
};
