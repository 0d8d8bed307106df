//! The error indicator, the exception being handled, and warnings.

use super::prelude::*;
use crate::host::error::Fetched;
use crate::object::OutOfMemory;

/// Exports `void` functions that only pass their arguments to the host's function of the same name.
macro_rules! procedures {
    ($($name:ident($($argument:ident: $ty:ty),*);)*) => {$(
        #[export]
        fn $name($($argument: $ty),*) -> Void {
            host!($name($($argument),*)).into()
        }
    )*};
}

procedures! {
    PyErr_SetNone(class: Obj);
    PyErr_SetObject(class: Obj, value: Option<Obj>);
    PyErr_SetString(class: Obj, message: &CStr);
    PyErr_SyntaxLocation(path: Option<&CStr>, line: c_int);
    PyErr_SyntaxLocationEx(path: Option<&CStr>, line: c_int, column: c_int);
    PyErr_Clear();
    PyErr_Display(class: Option<Obj>, value: Obj, traceback: Option<Obj>);
    PyErr_SetHandledException(exception: Option<Obj>);
    PyErr_Print();
    PyErr_PrintEx(set_last: c_int);
}

forwarded! {
    PyErr_SetImportError(message: Option<Obj>, name: Option<Obj>, path: Option<Obj>) -> Own;
    PyErr_SetImportErrorSubclass(class: Obj, message: Option<Obj>, name: Option<Obj>, path: Option<Obj>) -> Own;
    PyErr_ProgramText(path: Option<&CStr>, line: c_int) -> Own;
    PyErr_GetHandledException() -> Own;
    PyErr_WarnEx(category: Option<Obj>, message: &CStr, stack_level: isize) -> ();
    PyErr_WarnExplicit(category: Option<Obj>, message: &CStr, path: &CStr, line: c_int, module: Option<&CStr>, registry: Option<Obj>) -> ();
    PyErr_WarnExplicitObject(category: Option<Obj>, message: Obj, path: Obj, line: c_int, module: Option<Obj>, registry: Option<Obj>) -> ();
}

#[export]
fn _PyErr_SetKeyError(key: Obj) -> Void {
    super::dicts::missing_key::<()>(key).into()
}

#[export]
fn PyErr_NoMemory() -> Res<Own> {
    Err(OutOfMemory.into())
}

#[export]
fn PyErr_BadArgument() -> Res<c_int> {
    host!(PyErr_BadArgument())
}

#[export]
fn PyErr_BadInternalCall() -> Void {
    let raised: Res<()> = fail!(PyExc_SystemError, "bad argument to internal function");
    raised.into()
}

#[export]
fn _PyErr_BadInternalCall(file: &CStr, line: c_int) -> Void {
    bad_call::<()>(&format!("{}:{line}", file.to_string_lossy())).into()
}

/// Raises from `errno` as it is on entry, whatever converting the arguments does to it.
fn raise_from_errno(class: Obj, paths: impl FnOnce() -> Res<[Option<Host>; 2]>) -> Res<Own> {
    // SAFETY: the location is this thread's `errno`.
    let (errno, code) = unsafe { (libc::__errno_location(), *libc::__errno_location()) };
    let (class, [first, second]) = (to_host(class)?, paths()?);
    // SAFETY: as above.
    unsafe { *errno = code };
    adopt(host!(PyErr_SetFromErrnoWithFilenameObjects(class, first, second))?)
}

#[export]
fn PyErr_SetFromErrno(class: Obj) -> Res<Own> {
    PyErr_SetFromErrnoWithFilenameObjects(class, None, None)
}

#[export]
fn PyErr_SetFromErrnoWithFilename(class: Obj, path: Option<&CStr>) -> Res<Own> {
    raise_from_errno(class, || {
        Ok([path.map(|path| host!(PyUnicode_DecodeFSDefault(path))).transpose()?, None])
    })
}

#[export]
fn PyErr_SetFromErrnoWithFilenameObject(class: Obj, path: Option<Obj>) -> Res<Own> {
    PyErr_SetFromErrnoWithFilenameObjects(class, path, None)
}

#[export]
fn PyErr_SetFromErrnoWithFilenameObjects(
    class: Obj,
    path: Option<Obj>,
    other: Option<Obj>,
) -> Res<Own> {
    raise_from_errno(class, || {
        Ok([path.map(to_host).transpose()?, other.map(to_host).transpose()?])
    })
}

#[export]
fn PyErr_Occurred() -> Option<Obj> {
    let class = error::occurred()?;
    // If the heap is too full to mirror a new class, that failure is now the exception.
    from_host(class).or_else(|_| from_host(exception!(PyExc_MemoryError))).ok()
}

#[export]
fn PyErr_ExceptionMatches(classes: Option<Obj>) -> bool {
    PyErr_GivenExceptionMatches(PyErr_Occurred(), classes)
}

#[export]
fn PyErr_GivenExceptionMatches(given: Option<Obj>, classes: Option<Obj>) -> bool {
    let Some((given, classes)) = given.zip(classes) else { return false };
    let given = if given.is_exception() { given.ty().obj() } else { given };
    let as_class =
        |object: Obj| object.as_type().filter(|ty| ty.has(abi::Py_TPFLAGS_BASE_EXC_SUBCLASS));
    let mut candidates: smallvec::SmallVec<[Obj; 4]> = smallvec::smallvec![classes];
    while let Some(candidate) = candidates.pop() {
        match (crate::object::tuple::Tuple::of(candidate), as_class(given).zip(as_class(candidate)))
        {
            (Some(tuple), _) => candidates.extend(tuple.items().iter().flatten().copied()),
            (_, Some((given, class))) if given.is_subtype(class) => return true,
            _ if given == candidate => return true,
            _ => {}
        }
    }
    false
}

type Place = Out<*mut PyObject>;

/// Hands C the three parts of an exception. If one cannot cross, C gets that failure instead.
#[inline]
fn give([class, value, traceback]: Fetched, places: [Place; 3]) {
    let mirror = |part: Option<Host>| part.map(adopt).transpose();
    let [class, value, traceback] = match (mirror(class), mirror(value), mirror(traceback)) {
        (Ok(class), Ok(value), Ok(traceback)) => [class, value, traceback],
        _ => {
            let class = PyErr_Occurred().map(Obj::own);
            error::clear();
            [class, None, None]
        }
    };
    places[0].set(class);
    places[1].set(value);
    places[2].set(traceback);
}

/// Takes three stolen references for the host.
#[inline]
fn take([class, value, traceback]: [Option<Own>; 3]) -> Res<Fetched> {
    let twin = |part: Option<Own>| part.map(|part| to_host(*part)).transpose();
    let (class, value, traceback) = (twin(class), twin(value), twin(traceback));
    Ok([class?, value?, traceback?])
}

#[export]
fn PyErr_Fetch(class: Place, value: Place, traceback: Place) {
    give(error::fetch(), [class, value, traceback]);
}

#[export]
fn PyErr_Restore(class: Option<Own>, value: Option<Own>, traceback: Option<Own>) -> Void {
    error::clear();
    take([class, value, traceback]).map(error::put_back).into()
}

#[export]
fn PyErr_NormalizeException(
    class: &mut *mut PyObject,
    value: &mut *mut PyObject,
    traceback: &mut *mut PyObject,
) {
    let mut places = [class, value, traceback];
    // SAFETY: C gives up the three references, and gets others for them.
    let parts = places.each_mut().map(|place| unsafe { Own::swap(*place, None) });
    error::shielded(|| {
        let mut parts = take(parts).unwrap_or_else(|_| error::fetch());
        error::normalise(&mut parts);
        give(parts, places.map(Out::from));
    });
}

#[export]
fn PyErr_GetExcInfo(class: Place, value: Place, traceback: Place) {
    error::shielded(|| give(error::handled(), [class, value, traceback]));
}

#[export]
fn PyErr_SetExcInfo(_class: Option<Own>, value: Option<Own>, _traceback: Option<Own>) -> Void {
    PyErr_SetHandledException(value.as_deref().copied())
}

/// Sets the given exception, or makes it the context of one that is already set.
#[export]
fn _PyErr_ChainExceptions(class: Option<Own>, value: Option<Own>, traceback: Option<Own>) -> Void {
    if class.is_none() {
        return Void;
    }
    let later = error::take();
    PyErr_Restore(class, value, traceback);
    if let Some(later) = later {
        let earlier = error::take().map_or(null_mut(), Host::into_ptr);
        let _ = host!(PyException_SetContext(&later, earlier));
        error::restore(later);
    }
    Void
}

#[export]
fn PyErr_WriteUnraisable(source: Option<Obj>) {
    let source = error::shielded(|| source.and_then(|source| to_host(source).ok()));
    error::report_unraisable(source.as_deref().copied());
}

#[export]
fn _PyErr_WriteUnraisableMsg(message: Option<&CStr>, source: Option<Obj>) -> Void {
    let source = error::shielded(|| source.and_then(|source| to_host(source).ok()));
    #[cfg(not(Py_3_13))]
    return host!(_PyErr_WriteUnraisableMsg(message, source)).into();
    #[cfg(Py_3_13)]
    match (message, source) {
        (Some(message), Some(source)) => {
            host!(PyErr_FormatUnraisable(c"Exception ignored %s %R", message, source)).into()
        }
        (Some(message), None) => {
            host!(PyErr_FormatUnraisable(c"Exception ignored %s", message)).into()
        }
        (None, source) => host!(PyErr_WriteUnraisable(source)).into(),
    }
}

#[export]
fn Py_FatalError(message: *const c_char) -> ! {
    _Py_FatalErrorFunc(null(), message)
}

#[export]
fn _Py_FatalErrorFunc(function: *const c_char, message: *const c_char) -> ! {
    // SAFETY: both are null or C strings.
    unsafe { sys::_Py_FatalErrorFunc(function, message) }
}
