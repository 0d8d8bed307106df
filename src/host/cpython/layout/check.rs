//! Holding what the bridge knows of the host's layouts against the interpreter that runs.

use std::ffi::CStr;
use std::mem::offset_of;

use crate::host::cpython::containers::HostList;
use crate::host::cpython::error::{self, fail};
use crate::host::cpython::handle::{Host, HostRef};
use crate::host::cpython::invoke::host;
use crate::host::cpython::layout::exception_field::ExceptionField;
use crate::host::cpython::raised::{Raised, Res};
use crate::host::cpython::{fields, interpreter, layout, sys};
use crate::object::{Chars, number};

/// What is known, Python that makes a sample, and whether that sample bears it out. Each relies on
/// those before it.
type Fact = (&'static str, &'static CStr, fn(HostRef) -> Res<bool>);

const FACTS: &[Fact] = &[
    ("objects", c"object()", objects),
    ("tuples", c"(len, *[abs])", tuples),
    ("lists", c"[None, ...]", lists),
    ("dicts", c"({'a': len, 'b': abs}, {1: len, None: abs}, dict.fromkeys(range(300)))", dicts),
    ("ints", c"(0, 7, -7, 2**30 - 1, 2**30, -2**40)", ints),
    ("small ints", c"None", small_ints),
    ("strings", c"('real', b'a b'.decode(), '\\xe9', '\\u20ac', '\\U0001f600')", strings),
    ("memoryviews", c"memoryview(b'abc')", memory_views),
    ("weak references", c"(__import__('_weakref').ref(int, len), len)", weak_references),
    ("finalized objects", c"(item for item in ())", finalized_objects),
    ("descriptors", c"(str.upper, [].append, slice.start, int.real, bool.__and__)", descriptors),
    ("classes", c"__import__('_frozen_importlib').ModuleSpec", classes),
    ("exceptions", c"KeyError(1)", exceptions),
    (
        "frames",
        c"(frame := (_ for _ in ()).gi_frame, setattr(frame, 'f_trace', len), (_ for _ in ()))",
        frames,
    ),
    ("thread states", c"None", thread_states),
    ("streams", c"(stream := __import__('_io').BytesIO(b'abcde'), stream.read(2))", streams),
    #[cfg(Py_3_12)]
    ("code objects", c"(lambda a, b, c: lambda: (a, b, c)).__code__", code_objects),
];

/// Raises `ImportError` unless every fact holds.
pub(crate) fn all() -> Res<()> {
    let globals = host!(PyDict_New())?;
    for &(what, source, holds) in FACTS {
        let sample = host!(PyRun_String(source, sys::Py_eval_input, &globals, &globals))?;
        if !holds(*sample)? {
            return refuse(what);
        }
    }
    Ok(())
}

fn refuse(what: &str) -> Res<()> {
    let version = Host::import(c"sys", c"version")?;
    let version = version.utf8()?.to_string_lossy();
    let number = version.split(' ').next().unwrap_or_default();
    fail!(
        PyExc_ImportError,
        "cagelink cannot run on this build of Python {number}: its {what} are not laid out as in \
         the standard builds of CPython 3.11 to 3.15"
    )
}

fn parts<const N: usize>(tuple: HostRef) -> Res<[HostRef; N]> {
    let items = tuple.tuple_items().unwrap_or_default().iter().flatten().copied();
    items.collect::<Vec<_>>().try_into().or_else(|_| error::bad_call("a sample"))
}

fn size(object: HostRef) -> Res<usize> {
    Ok(host!(PyObject_Type(object))?.int_attr(c"__basicsize__")? as usize)
}

fn objects(object: HostRef) -> Res<bool> {
    if size(object)? != size_of::<sys::PyObject>() {
        return Ok(false);
    }
    let is_sole = !object.twin().count() != 1;
    let _second = object.own();
    // SAFETY: the object is live, and was just made, so it is not immortal.
    let count = unsafe { *layout::mortal_count(object) };
    Ok(is_sole && count == 2 && object.ty().object() == *host!(PyObject_Type(object))?)
}

fn tuples(tuple: HostRef) -> Res<bool> {
    if size(tuple)? != offset_of!(sys::PyTupleObject, ob_item) {
        return Ok(false);
    }
    let [first, _] = parts(tuple)?;
    host!(PyObject_Hash(tuple))?;
    tuple.set_tuple_item(1, first.own());
    let equal = Host::tuple([first, first].into_iter().map(|item| Ok(item.own())))?;
    Ok(host!(PyObject_Hash(tuple))? == host!(PyObject_Hash(equal))?)
}

fn lists(list: HostRef) -> Res<bool> {
    let expected = [HostRef::none(), HostRef::ellipsis()].map(Some);
    Ok(size(list)? == size_of::<sys::PyListObject>()
        && HostList::of(list).is_some_and(|list| list.items().eq(expected)))
}

fn dicts(samples: HostRef) -> Res<bool> {
    for dict in parts::<3>(samples)? {
        if size(dict)? != size_of::<sys::PyDictObject>() {
            return Ok(false);
        }
        let (keys, values) = (host!(PyDict_Keys(dict))?, host!(PyDict_Values(dict))?);
        let items =
            |list: &Host| HostList::of(**list).into_iter().flat_map(HostList::items).flatten();
        let mut position = 0;
        let found = std::iter::from_fn(|| dict.dict_next_at_once(&mut position));
        if !found.eq(items(&keys).zip(items(&values))) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn ints(samples: HostRef) -> Res<bool> {
    let expected = [0, 7, -7, (1 << 30) - 1, 1 << 30, -1 << 40].map(Some);
    let is_renewed = |value: i64| {
        let int = host!(PyLong_FromLong(-value * 2))?;
        Ok::<_, Raised>(int.renew_int(value) && host!(PyLong_AsLong(&int))? == value)
    };
    Ok(parts(samples)?.map(HostRef::machine_int) == expected
        && is_renewed(5000)?
        && is_renewed(-5000)?)
}

fn small_ints(_: HostRef) -> Res<bool> {
    let is_shared = |value: i64| Ok::<_, Raised>(host!(PyLong_FromLong(value))?.count() != 1);
    let std::ops::Range { start, end } = number::SMALL_INTS;
    Ok(!is_shared(start - 1)? && is_shared(start)? && is_shared(end - 1)? && !is_shared(end)?)
}

fn strings(samples: HostRef) -> Res<bool> {
    let samples = parts::<5>(samples)?;
    let expected = [
        (0x7F, Chars::Ucs1(b"real")),
        (0x7F, Chars::Ucs1(b"a b")),
        (0xFF, Chars::Ucs1(&[0xE9])),
        (0xFFFF, Chars::Ucs2(&[0x20AC])),
        (0x10_FFFF, Chars::Ucs4(&[0x1_F600])),
    ];
    for (sample, (max_char, chars)) in samples.into_iter().zip(expected) {
        let hash = host!(PyObject_Hash(sample))?;
        let text = sample.as_text()?;
        if text.max_char != max_char || text.hash != hash || text.chars != chars {
            return Ok(false);
        }
    }
    Ok(samples[0].as_text()?.is_interned && !samples[1].as_text()?.is_interned)
}

fn memory_views(view: HostRef) -> Res<bool> {
    let has_exporter = fields::memory_view_exporter(view) == Some(*view.attr(c"obj")?);
    host!(PyObject_CallNoArgs(view.attr(c"release")?))?;
    Ok(has_exporter && fields::memory_view(view).is_none())
}

fn weak_references(samples: HostRef) -> Res<bool> {
    let [reference, callback] = parts(samples)?;
    Ok(reference.clear_weak_reference() == Some(callback))
}

fn finalized_objects(generator: HostRef) -> Res<bool> {
    generator.finalize();
    let was_marked = generator.is_finalized();
    generator.forget_finalized();
    Ok(was_marked && !generator.is_finalized())
}

fn descriptors(samples: HostRef) -> Res<bool> {
    let [descriptor, method, member, getset, wrapper] = parts(samples)?;
    let number = HostRef::boolean(true).ty().tp_as_number;
    // SAFETY: each sample is of the kind that it is read as, and `bool` has a table for numbers.
    let has_definitions = unsafe {
        layout::member(member).1.cast() == member.attr(c"__objclass__")?.ptr()
            && fields::descriptor_def(getset).map(|def| def.as_ptr().cast())
                == Some(*layout::getset_place(getset))
            && (*number).nb_and.map(|and| and as usize)
                == Some(*layout::wrapped_place(wrapper) as usize)
    };
    Ok(has_definitions
        && fields::descriptor_name(descriptor) == Some(*descriptor.attr(c"__name__")?)
        && fields::function_receiver(method) == Some(*method.attr(c"__self__")?))
}

fn classes(class: HostRef) -> Res<bool> {
    let Some(ty) = class.as_type() else { return Ok(false) };
    let names = [class.attr(c"__name__")?, class.attr(c"__qualname__")?];
    let table = offset_of!(sys::PyHeapTypeObject, as_buffer);
    Ok(ty.tp_as_buffer as usize == ty.ptr() as usize + table
        && ty.heap_names() == names.each_ref().map(|name| Some(**name))
        && ty.tp_mro == class.attr(c"__mro__")?.ptr())
}

fn exceptions(exception: HostRef) -> Res<bool> {
    let fields = ExceptionField::all_of(exception, "").unwrap_or_default();
    let expected = [Some(*exception.attr(c"args")?), None, None, None];
    Ok(size(exception)? == size_of::<sys::PyBaseExceptionObject>()
        && fields.iter().map(ExceptionField::get).eq(expected))
}

fn frames(samples: HostRef) -> Res<bool> {
    let [frame, _, generator] = parts(samples)?;
    let fields = ExceptionField::all_of(frame, "").unwrap_or_default();
    Ok(fields.iter().map(ExceptionField::get).eq([Some(*frame.attr(c"f_trace")?)])
        && !frame.is_unfinished_frame()
        && generator.attr(c"gi_frame")?.is_unfinished_frame())
}

fn thread_states(_: HostRef) -> Res<bool> {
    // SAFETY: this thread has the GIL, and so a state.
    Ok(interpreter::current() == unsafe { sys::PyInterpreterState_Get() } as usize)
}

fn streams(samples: HostRef) -> Res<bool> {
    let [stream, _] = parts(samples)?;
    if size(stream)? < size_of::<layout::modules::Stream>() {
        return Ok(false);
    }
    // SAFETY: the object is large enough, and the content is read only if the rest is in place.
    let fields = unsafe { &*stream.cast::<layout::modules::Stream>() };
    Ok((fields.position, fields.length) == (2, 5)
        && fields.content.as_ref().and_then(HostRef::as_bytes) == Some(b"abcde"))
}

/// The sample makes three cells before its first traceable instruction.
#[cfg(Py_3_12)]
fn code_objects(code: HostRef) -> Res<bool> {
    // SAFETY: the place is within the object.
    Ok(unsafe { *layout::first_traceable_place(code) } == 3)
}
