//! The calls of the API whose outcome Python code decides, and the trials of the other outcomes.

use std::ffi::c_int;

use super::disorder;
use crate::capi::observed::{Export, Invocation, Role};
use crate::check::place::sites::Place;
use crate::check::rules::failing;
use crate::check::rules::origins::{self, Chooser};
use crate::check::trials::{Provocation, real};
use crate::host::cpython::exception;
use crate::host::{Res, adopt, error, host, to_host};
use crate::object::bytes::{self, Bytes};
use crate::object::text::{self, Text};
use crate::object::tuple::{self, Tuple};
use crate::object::{Gil, Obj, Own, cell, statics};

/// The type of a function's result, which says how it fails.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Object,
    /// Any other pointer, or a borrowed object.
    Pointer,
    Int,
    Word,
    Double,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    /// It calls a method of the argument's.
    Code,
    /// It does that unless the argument is a number, which may be too large.
    CodeOrSize,
    Size,
    /// A string may have a surrogate.
    Text,
    Buffer,
    /// Python code that has the container may have removed the key.
    Absence,
}

/// How a function depends on some of its arguments.
#[derive(Clone, Copy)]
pub(super) struct Dependence {
    shape: Shape,
    cause: Cause,
    operands: &'static [usize],
}

/// A name that ends with `*` stands for all that start so. The first row that has a function wins.
#[rustfmt::skip]
const DEPENDENCES: &[(Shape, Cause, &[usize], &str)] = &[
    (Shape::Word, Cause::CodeOrSize, &[0], "PyLong_AsLong PyLong_AsLongLong PyNumber_AsSsize_t"),
    (Shape::Word, Cause::Size, &[0], "PyLong_AsSsize_t PyLong_AsSize_t PyLong_AsUnsignedLong PyLong_AsUnsignedLongLong"),
    (Shape::Int, Cause::CodeOrSize, &[0], "PyLong_AsInt"),
    (Shape::Double, Cause::CodeOrSize, &[0], "PyFloat_AsDouble"),
    (Shape::Double, Cause::Size, &[0], "PyLong_AsDouble"),
    (Shape::Pointer, Cause::Text, &[0], "PyUnicode_AsUTF8 PyUnicode_AsUTF8AndSize"),
    (Shape::Int, Cause::Buffer, &[0], "PyObject_GetBuffer"),
    (Shape::Word, Cause::Code, &[0], "PyObject_Hash PyObject_Size PyObject_Length PyObject_LengthHint \
        PySequence_Size PySequence_Length PySequence_Index PySequence_Count PyMapping_Size PyMapping_Length"),
    (Shape::Int, Cause::Code, &[0], "PyObject_IsTrue PyObject_Not PyObject_IsInstance PyObject_SetAttr \
        PyObject_SetAttrString PyObject_SetItem PyObject_DelItem PyObject_GetOptionalAttr* PySequence_SetItem \
        PySequence_DelItem PyMapping_SetItemString PyMapping_GetOptionalItem*"),
    (Shape::Int, Cause::Code, &[0, 1], "PyObject_RichCompareBool PySequence_Contains"),
    (Shape::Int, Cause::Code, &[1], "PyDict_SetItem PyDict_DelItem* PyDict_Contains PyDict_Update PyDict_Merge \
        PySet_Add PySet_Contains PySet_Discard PyList_Extend"),
    (Shape::Pointer, Cause::Code, &[1], "PyDict_GetItemWithError PyDict_SetDefault"),
    (Shape::Object, Cause::CodeOrSize, &[0], "PyNumber_Index"),
    (Shape::Object, Cause::Code, &[0, 1], "PyObject_RichCompare PyObject_GetItem PyNumber_*"),
    (Shape::Object, Cause::Code, &[0], "PyObject_Call* PyObject_VaCall* PyObject_Vectorcall PyObject_VectorcallDict \
        PyVectorcall_Call PyEval_Call* PyObject_GetAttr PyObject_GetAttrString PyObject_Str PyObject_Repr \
        PyObject_ASCII PyObject_Bytes PyObject_Format PyObject_GetIter PyIter_Next PySequence_GetItem \
        PySequence_GetSlice PySequence_List PySequence_Tuple PySequence_Fast PyMapping_Items PyMapping_Keys \
        PyMapping_Values PyMapping_GetItemString PySet_New PyFrozenSet_New PyArray_FromAny PyArray_CheckFromAny \
        PyArray_DescrFromObject"),
];

impl Dependence {
    pub(super) fn of(export: &Export) -> Option<Self> {
        let name = export.name.trim_start_matches('_');
        let is_it = |listed: &str| {
            listed.strip_suffix('*').map_or(name == listed, |it| name.starts_with(it))
        };
        let &(shape, cause, operands, _) =
            DEPENDENCES.iter().find(|row| row.3.split(' ').any(is_it))?;
        ((shape == Shape::Object) == (export.result == Role::Owned)).then_some(Self {
            shape,
            cause,
            operands,
        })
    }

    /// What Python could make of this call: the cause of an exception, and the argument that has it.
    fn choice(self, call: &Invocation) -> Option<(Cause, Obj)> {
        let mut operands = self.operands.iter().filter_map(|index| operand(call, *index));
        let Some(chosen) = operands.find(|it| origins::chooser(*it) == Chooser::Python) else {
            let dict = operand(call, 0).filter(|_| call.export.name.starts_with("PyDict_DelItem"));
            return dict.filter(|it| cell::is_held_by_host(*it)).map(|it| (Cause::Absence, it));
        };
        let is_int = chosen.is_a(statics::INT);
        match self.cause {
            Cause::CodeOrSize if chosen.is_a(statics::FLOAT) && self.shape == Shape::Double => None,
            // These cannot overflow.
            Cause::CodeOrSize if is_int && call.export.name.starts_with("PyNumber_") => None,
            Cause::CodeOrSize | Cause::Size if is_int => Some((Cause::Size, chosen)),
            Cause::CodeOrSize | Cause::Code => Some((Cause::Code, chosen)),
            cause => Some((cause, chosen)),
        }
    }
}

fn operand(call: &Invocation, index: usize) -> Option<Obj> {
    call.export.arguments.get(index).filter(|role| **role == Role::Borrowed)?;
    // SAFETY: by its role the argument is null or an object. These functions take no real number.
    unsafe { Obj::new(call.words[index].assume_init() as *mut u8) }
}

fn raise(cause: Cause) {
    let class = match cause {
        Cause::Code | Cause::CodeOrSize => exception!(PyExc_KeyboardInterrupt),
        Cause::Absence => exception!(PyExc_KeyError),
        Cause::Size => exception!(PyExc_OverflowError),
        Cause::Text => exception!(PyExc_UnicodeError),
        Cause::Buffer => exception!(PyExc_BufferError),
    };
    let _ = error::raise(class, format_args!("cagelink has provoked this"));
}

/// Runs a call that C made at `place`, or in a trial gives it another outcome. `subject` is its
/// first object.
pub(super) fn around(
    gil: Gil,
    call: &Invocation,
    dependence: Option<Dependence>,
    subject: Option<Obj>,
    place: Place,
    run: &dyn Fn(),
) {
    subject.into_iter().for_each(origins::note_subject);
    let of_subject = subject.map_or(Chooser::C, origins::chooser);
    let choice = dependence
        .filter(|_| error::occurred().is_none())
        .and_then(|it| Some((it.shape, it.choice(call)?)));
    let (result, operand) = (call.result.cast::<Option<Obj>>(), choice.map(|it| it.1.1.ty()));
    let _type_for_the_report = operand.map(|ty| ty.obj().own());
    let _done = scopeguard::guard((), |()| real::note_operand(gil, None));
    real::note_operand(gil, operand);
    // SAFETY: the shape and the role say what the result is. It starts as zero.
    unsafe {
        // A function that gives an object runs first, since it may steal from a list of arguments.
        if let Some((shape, (cause, _))) = choice.filter(|it| it.0 != Shape::Object)
            && real::is_tried(place, Provocation::Error)
        {
            match shape {
                Shape::Int => call.result.cast::<c_int>().write(-1),
                Shape::Word => call.result.cast::<isize>().write(-1),
                Shape::Double => call.result.cast::<f64>().write(-1.0),
                Shape::Object | Shape::Pointer => {}
            }
            return raise(cause);
        }
        real::note_operand(gil, None);
        run();
        real::note_operand(gil, operand);
        if let Some((shape, (cause, _))) = choice.filter(|_| error::occurred().is_none()) {
            let made = (shape == Shape::Object).then(|| result.read()).flatten();
            let runs_code = cause == Cause::Code;
            let fails = || {
                real::is_tried(place, Provocation::Error)
                    || runs_code && has_emptied(gil, subject, place, Provocation::EmptyingAndError)
            };
            if shape == Shape::Object && fails() {
                drop(result.replace(None).map(|it| it.assume_owned()));
                return raise(cause);
            }
            if let Some(old) = made.filter(|it| can_be_copied(*it) && !failing::is_new(*it))
                && real::is_tried(place, Provocation::NewResult)
                && let Ok(new) = copy(old)
            {
                result.write(Some(new.leak()));
                drop(old.assume_owned());
            }
            // The function itself has looked at its first argument since any code ran.
            runs_code.then(|| interfere(gil, subject, place));
        }
        if call.export.result != Role::Plain {
            // `PySequence_Fast` gives back a list that Python may go on to change.
            let other = result.read().filter(|it| Some(*it) != subject);
            other.inspect(|it| {
                origins::note_result(*it, chooser_of_result(call.export.name, of_subject))
            });
            if other.is_none()
                && call.export.name == "PySequence_Fast"
                && of_subject == Chooser::Python
            {
                subject.inspect(|it| origins::note_result(*it, Chooser::PythonForItems));
            }
        } else if call.export.name == "PyDict_Next" && call.result.cast::<c_int>().read() != 0 {
            let places = [2, 3].map(|index| call.words[index].assume_init() as *const Obj);
            places
                .iter()
                .filter_map(|it| it.as_ref())
                .for_each(|it| origins::note_result(*it, chooser_of_result("", of_subject)));
        }
    }
}

fn chooser_of_result(function: &str, of_subject: Chooser) -> Chooser {
    const OF_ONE_TYPE: &str = "PySequence_Fast PySequence_List PySequence_Tuple PyMapping_Items PyMapping_Keys \
        PyMapping_Values PyDict_Items PyDict_Keys PyDict_Values PyDict_Copy PyList_AsTuple PyList_GetSlice \
        PyTuple_GetSlice PySet_New PyFrozenSet_New";
    match of_subject {
        Chooser::C => Chooser::C,
        _ if OF_ONE_TYPE.split(' ').any(|name| name == function) => Chooser::PythonForItems,
        Chooser::PythonForItems if function == "PyObject_GetIter" => Chooser::PythonForItems,
        // What the other functions of a concrete type make is a plain value.
        _ if ["PyUnicode_", "PyBytes_", "PyLong_", "PyFloat_"]
            .iter()
            .any(|it| function.starts_with(it)) =>
        {
            Chooser::C
        }
        _ => Chooser::Python,
    }
}

fn can_be_copied(object: Obj) -> bool {
    [statics::STR, statics::BYTES, statics::TUPLE, statics::LIST, statics::DICT]
        .contains(&object.ty())
        && !statics::is_pinned(object)
}

fn copy(object: Obj) -> Res<Own> {
    let gil = object.gil();
    if let Some(old) = Text::of(object) {
        Ok(text::new(gil, old.chars())?)
    } else if let Some(old) = Bytes::of(object) {
        Ok(bytes::new(gil, old.as_slice())?)
    } else if let Some(old) = Tuple::of(object) {
        Ok(tuple::new(gil, old.items().iter().map(|item| item.unwrap_or(statics::NONE)))?)
    } else if object.is_dict() {
        adopt(host!(PyDict_Copy(object))?)
    } else {
        adopt(host!(PySequence_List(object))?)
    }
}

/// Python code could run at `place`. In one trial it empties all that it can, but for `spared`.
pub(super) fn interfere(gil: Gil, spared: Option<Obj>, place: Place) {
    disorder::reenter(gil, place);
    has_emptied(gil, spared, place, Provocation::Emptying);
}

fn has_emptied(gil: Gil, spared: Option<Obj>, place: Place, how: Provocation) -> bool {
    let mut containers = origins::containers(gil);
    containers.retain(|it| Some(*it) != spared);
    if containers.is_empty() || !real::is_tried(place, how) {
        return false;
    }
    // Emptying one may free another.
    for container in Vec::from_iter(containers.into_iter().map(Obj::own)) {
        // A bytearray that has given out a buffer refuses, as it would for Python code.
        let _ =
            to_host(*container).and_then(|twin| host!(PyObject_CallNoArgs(twin.attr(c"clear")?)));
        error::clear();
    }
    true
}
