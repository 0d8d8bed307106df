//! Arguments that crash CPython, where the bridge only raises or makes do.

use crate::abi::{Py_TPFLAGS_READY, PyObject};
use crate::check::books::blocks;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries};
use crate::check::report::faults::{self, Kind};
use crate::object::memory::stack;
use crate::object::{Obj, Ty};

/// The starts of the names whose every pointer CPython tests, so that one call's failure can be
/// passed to the next.
const TAKE_NULL: &str = "PyArg_ _PyArg_ PyBytes_FromObject PyCapsule_ PyCodec_ PyCode_New PyDict_Copy \
    PyDict_Items PyDict_Keys PyDict_Merge PyDict_Size PyDict_Update PyDict_Values PyErr_NewException \
    PyErr_SetNone PyErr_SetObject PyErr_WarnExplicit PyEval_Call PyEval_EvalCode PyException_SetTraceback \
    PyFile_ PyFloat_AsDouble PyImport_Import PyList_AsTuple PyList_Reverse PyList_Sort PyLong_As \
    _PyLong_As PyMapping_ PyMarshal_ PyNumber_Absolute PyNumber_AsSsize_t PyNumber_Float PyNumber_Index \
    PyNumber_Invert PyNumber_Long PyNumber_Negative PyNumber_Positive PyNumber_ToBase PyObject_AsCharBuffer \
    PyObject_AsReadBuffer PyObject_AsWriteBuffer PyObject_CallFunction PyObject_CallMethodObjArgs \
    PyObject_ClearWeakRefs PyObject_DelItem PyObject_GetItem PyObject_Length PyObject_RichCompare \
    PyObject_SetItem PyObject_Size PyObject_Type PySequence_ PyTraceBack_Print PyTuple_GetSlice \
    PyUnicode_Append PyUnicode_AsWideChar PyUnicode_Format PyUnicode_FromEncodedObject PyUnicode_Resize \
    Py_EnterRecursiveCall Py_Repr";
/// Those of which it tests all but the first.
const TAKE_LATER_NULL: &str = "PyBytes_AsStringAndSize PyContextVar_ PyFunction_Set PyIter_Send \
    PyList_Append PyList_Insert PyModule_Add PyUnicode_Translate";

fn report(kind: Kind, object: Option<Obj>, place: Place, note: String) {
    if libraries::is_for_cpython(place.address) && !calls::with(|call| call.has_stand_in) {
        faults::anywhere(kind, object, &[("called", Some(calls::spot(place)))], note);
    }
}

/// The bridge has refused a null pointer that C gave to the function at `place`.
pub(crate) fn check_null(is_first: bool, place: Place) {
    let starts = |names: &str| names.split(' ').any(|name| place.action.starts_with(name));
    if !starts(TAKE_NULL) && (is_first || !starts(TAKE_LATER_NULL)) {
        report(Kind::NullObject, None, place, "CPython does not test this argument".into());
    }
}

/// Reports it if what C counts at `place` is a local variable, and no object.
#[inline]
pub(crate) fn is_plain_local(object: Obj, place: Place) -> bool {
    let (bottom, size) = stack::bounds();
    let type_of = |object: Obj| {
        let place = object.cast::<u8>().wrapping_add(std::mem::offset_of!(PyObject, ob_type));
        // SAFETY: it is on the stack, or in a block or a library.
        unsafe { place.cast::<Option<Obj>>().read_unaligned() }.filter(|ty| blocks::holds(*ty))
    };
    let has_type = || type_of(object).and_then(type_of).is_some();
    let is_plain = (object.ptr() as usize).wrapping_sub(bottom) < size && !has_type();
    if is_plain {
        report(
            Kind::WrongType,
            None,
            place,
            "it was given a local variable that is no object".into(),
        );
    }
    is_plain
}

/// C gives these to `PyObject_Call`.
pub(crate) fn check_call(args: Option<Obj>, keywords: Option<Obj>, place: Place) {
    let Some(args) = args else { return check_null(true, place) };
    let wrong = [(Some(args).filter(|it| !it.is_tuple()), "tuple")];
    for (object, need) in wrong.into_iter().chain([(keywords.filter(|it| !it.is_dict()), "dict")]) {
        object.inspect(|object| report_type(*object, need, place));
    }
}

/// C asks for the object's next item.
pub(crate) fn check_iterator(object: Obj, place: Place) {
    if object.ty().tp_iternext.is_none() {
        report_type(object, "iterator", place);
    }
}

fn report_type(object: Obj, need: &str, place: Place) {
    let note =
        format!("it needs an object of the kind `{need}`, and was given a {}", object.ty().name());
    report(Kind::WrongType, Some(object), place, note);
}

/// C makes an instance of the type. CPython does not then fill the type's header and slots.
pub(crate) fn check_ready(ty: Ty, place: Place) {
    if !ty.has(Py_TPFLAGS_READY)
        && (ty.ob_base.ob_base.ob_type.is_null() || ty.tp_dealloc.is_none())
    {
        report(Kind::UnreadyType, None, place, format!("the type is {}", ty.name()));
    }
}
