//! The shapes of numbers, strings, containers and other simple objects.

use super::watched;
use crate::abi::{
    _PyDictViewObject, Py_complex, PyByteArrayObject, PyComplexObject, PyDictObject, PyFloatObject,
    PyFunctionObject, PySetObject, PySliceObject, PyStopIterationObject, PyUnicodeObject,
};
use crate::host::cpython::{Host, HostRef, Raised, fail, fields, host, host_raw, sys};
use crate::host::cross::copies::streams::{self, Stream};
use crate::host::cross::outbound;
use crate::host::kinds::shape::{self, OPAQUE, Reference, Shape, reference};
use crate::host::kinds::{atoms, construct};
use crate::object::bytes::{self, Bytes};
use crate::object::text::{self, Text};
use crate::object::tuple::{self, Tuple};
use crate::object::{Field, instance, number};

pub(crate) static FLOAT: Shape = Shape {
    size: size_of::<PyFloatObject>(),
    fill: Some(|mirror, twin, _| {
        let value = host!(PyFloat_AsDouble(twin))?;
        mirror.edit(|ours: &mut PyFloatObject| ours.ob_fval = value).ok_or(Raised)
    }),
    make_twin: |mirror, ty| {
        let value = number::float_value(mirror).ok_or(Raised)?;
        construct::with(ty, &[*host!(PyFloat_FromDouble(value))?])
    },
    ..OPAQUE
};

pub(crate) static COMPLEX: Shape = Shape {
    size: size_of::<PyComplexObject>(),
    fill: Some(|mirror, twin, _| {
        let sys::Py_complex { real, imag } = host_raw!(PyComplex_AsCComplex(twin))?;
        mirror
            .edit(|ours: &mut PyComplexObject| ours.cval = Py_complex { real, imag })
            .ok_or(Raised)
    }),
    make_twin: |mirror, ty| {
        let value = mirror.fields::<PyComplexObject>().ok_or(Raised)?.cval;
        construct::with(ty, &[]).inspect(|twin| twin.set_complex(value.real, value.imag))
    },
    ..OPAQUE
};

pub(crate) static STR: Shape = Shape {
    size: size_of::<PyUnicodeObject>(),
    fill: Some(|mirror, twin, _| atoms::fill_text(Text::of(mirror).ok_or(Raised)?, twin)),
    make_twin: |mirror, ty| {
        let text = Text::of(mirror).filter(|text| text.len() != 0);
        construct::with(ty, &[*text.map_or_else(|| Host::text(""), Host::copy_of_text)?])
    },
    dealloc: text::dealloc,
    ..OPAQUE
};

pub(crate) static BYTES: Shape = Shape {
    size: bytes::DATA_OFFSET + 1,
    item_size: 1,
    items: |object| object.as_bytes().map_or(0, <[_]>::len),
    fill: Some(|mirror, twin, _| atoms::fill_bytes(Bytes::of(mirror).ok_or(Raised)?, twin)),
    make_twin: |mirror, ty| {
        construct::with(ty, &[*Host::bytes(Bytes::of(mirror).ok_or(Raised)?.as_slice(), true)?])
    },
    ..OPAQUE
};

pub(crate) const TUPLE: Shape = Shape {
    size: tuple::ITEMS_OFFSET,
    item_size: size_of::<usize>(),
    items: |object| object.tuple_items().map_or(0, <[_]>::len),
    fill: Some(|mirror, twin, import| {
        let tuple = Tuple::of(mirror).ok_or(Raised)?;
        for (index, item) in twin.tuple_items().unwrap_or_default().iter().enumerate() {
            tuple.fill(index, item.map(&mut *import).transpose()?);
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let tuple = Tuple::of(mirror).ok_or(Raised)?;
        construct::with(ty, &[*Host::tuple(tuple.items().iter().copied().map(outbound::or_none))?])
    },
    dealloc: tuple::dealloc,
    traverse: tuple::traverse,
    ..OPAQUE
};

pub(crate) static LIST: Shape = Shape { dealloc: instance::plain_dealloc, ..OPAQUE };
pub(crate) static DICT: Shape =
    Shape { size: size_of::<PyDictObject>(), dealloc: watched::dealloc, ..OPAQUE };

const VIEWED: Reference = reference!(_PyDictViewObject: dv_dict = lent by fields::viewed_dict);

pub(crate) static DICT_VIEW: Shape = Shape {
    size: size_of::<_PyDictViewObject>(),
    references: &[VIEWED],
    make_twin: |mirror, ty| {
        let Some(dict) =
            shape::field(mirror, &VIEWED).and_then(Field::get).filter(|it| it.is_dict())
        else {
            return fail!(
                PyExc_SystemError,
                "a '{}' object that C allocated has no dict",
                mirror.ty().name()
            );
        };
        construct::dict_view(ty, outbound::or_none(Some(dict))?)
    },
    ..OPAQUE
};
pub(crate) static SET: Shape = Shape { size: size_of::<PySetObject>(), ..OPAQUE };
pub(crate) static BYTE_ARRAY: Shape = Shape { size: size_of::<PyByteArrayObject>(), ..OPAQUE };

pub(crate) static STREAM: Shape = Shape {
    size: streams::SIZE,
    references: &[reference!(Stream: content)],
    fill: Some(|mirror, twin, _| streams::open(mirror, twin)),
    revisit: Some(streams::open),
    ..OPAQUE
};

pub(crate) static SLICE: Shape = Shape {
    size: size_of::<PySliceObject>(),
    references: &[
        reference!(PySliceObject: start = c"start"),
        reference!(PySliceObject: stop = c"stop"),
        reference!(PySliceObject: step = c"step"),
    ],
    ..OPAQUE
};

pub(crate) static FUNCTION: Shape = Shape {
    size: size_of::<PyFunctionObject>(),
    references: &[reference!(PyFunctionObject: func_name = c"__name__")],
    fill: Some(|mirror, twin, _| {
        watched::note(mirror, twin);
        Ok(())
    }),
    make_twin: |_, ty| construct::function(ty),
    dealloc: watched::dealloc,
    ..OPAQUE
};

pub(crate) static STOP_ITERATION: Shape = Shape {
    size: size_of::<PyStopIterationObject>(),
    references: &[reference!(PyStopIterationObject: value = |twin| {
        Ok(Some(fields::stop_iteration_value(twin).unwrap_or(HostRef::none()).own()))
    })],
    ..OPAQUE
};
