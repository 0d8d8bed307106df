//! The structs, enums and typedefs.
//!
//! Generated from include/ by tools/generate_abi.py. Do not edit.

use super::*;

pub type Py_ssize_clean_t = Py_ssize_t;
pub type Py_uhash_t = usize;
pub type Py_intptr_t = isize;
pub type Py_uintptr_t = usize;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyObject {
    pub ob_refcnt: Py_ssize_t,
    pub ob_pypy_link: Py_ssize_t,
    pub ob_type: *mut PyTypeObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyVarObject {
    pub ob_base: PyObject,
    pub ob_size: Py_ssize_t,
}
pub const PYGEN_RETURN: PySendResult = 0;
pub const PYGEN_ERROR: PySendResult = -1;
pub const PYGEN_NEXT: PySendResult = 1;
pub type PySendResult = c_int;
pub type unaryfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> *mut PyObject>;
pub type binaryfunc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject>;
pub type ternaryfunc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        arg3: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type inquiry = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> c_int>;
pub type lenfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> Py_ssize_t>;
pub type ssizeargfunc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: Py_ssize_t) -> *mut PyObject>;
pub type ssizessizeargfunc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: Py_ssize_t, arg3: Py_ssize_t) -> *mut PyObject,
>;
pub type ssizeobjargproc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: Py_ssize_t, arg3: *mut PyObject) -> c_int,
>;
pub type ssizessizeobjargproc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: Py_ssize_t,
        arg3: Py_ssize_t,
        arg4: *mut PyObject,
    ) -> c_int,
>;
pub type objobjproc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int>;
pub type objobjargproc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject, arg3: *mut PyObject) -> c_int,
>;
pub type visitproc = Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut c_void) -> c_int>;
pub type traverseproc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: visitproc, arg3: *mut c_void) -> c_int>;
pub type freefunc = Option<unsafe extern "C" fn(arg1: *mut c_void)>;
pub type destructor = Option<unsafe extern "C" fn(arg1: *mut PyObject)>;
pub type getattrfunc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut c_char) -> *mut PyObject>;
pub type getattrofunc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject>;
pub type setattrfunc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut c_char, arg3: *mut PyObject) -> c_int,
>;
pub type setattrofunc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject, arg3: *mut PyObject) -> c_int,
>;
pub type reprfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> *mut PyObject>;
pub type hashfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> Py_hash_t>;
pub type richcmpfunc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject, arg3: c_int) -> *mut PyObject,
>;
pub type getiterfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> *mut PyObject>;
pub type iternextfunc = Option<unsafe extern "C" fn(arg1: *mut PyObject) -> *mut PyObject>;
pub type descrgetfunc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        arg3: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type descrsetfunc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject, arg3: *mut PyObject) -> c_int,
>;
pub type initproc = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject, arg3: *mut PyObject) -> c_int,
>;
pub type newfunc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyTypeObject,
        arg2: *mut PyObject,
        arg3: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type allocfunc =
    Option<unsafe extern "C" fn(arg1: *mut PyTypeObject, arg2: Py_ssize_t) -> *mut PyObject>;
pub type vectorcallfunc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *const *mut PyObject,
        arg3: usize,
        arg4: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type sendfunc = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        arg3: *mut *mut PyObject,
    ) -> PySendResult,
>;
pub type getbufferproc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut Py_buffer, arg3: c_int) -> c_int>;
pub type releasebufferproc =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut Py_buffer)>;
pub type printfunc = Py_ssize_t;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyNumberMethods {
    pub nb_add: binaryfunc,
    pub nb_subtract: binaryfunc,
    pub nb_multiply: binaryfunc,
    pub nb_remainder: binaryfunc,
    pub nb_divmod: binaryfunc,
    pub nb_power: ternaryfunc,
    pub nb_negative: unaryfunc,
    pub nb_positive: unaryfunc,
    pub nb_absolute: unaryfunc,
    pub nb_bool: inquiry,
    pub nb_invert: unaryfunc,
    pub nb_lshift: binaryfunc,
    pub nb_rshift: binaryfunc,
    pub nb_and: binaryfunc,
    pub nb_xor: binaryfunc,
    pub nb_or: binaryfunc,
    pub nb_int: unaryfunc,
    pub nb_reserved: *mut c_void,
    pub nb_float: unaryfunc,
    pub nb_inplace_add: binaryfunc,
    pub nb_inplace_subtract: binaryfunc,
    pub nb_inplace_multiply: binaryfunc,
    pub nb_inplace_remainder: binaryfunc,
    pub nb_inplace_power: ternaryfunc,
    pub nb_inplace_lshift: binaryfunc,
    pub nb_inplace_rshift: binaryfunc,
    pub nb_inplace_and: binaryfunc,
    pub nb_inplace_xor: binaryfunc,
    pub nb_inplace_or: binaryfunc,
    pub nb_floor_divide: binaryfunc,
    pub nb_true_divide: binaryfunc,
    pub nb_inplace_floor_divide: binaryfunc,
    pub nb_inplace_true_divide: binaryfunc,
    pub nb_index: unaryfunc,
    pub nb_matrix_multiply: binaryfunc,
    pub nb_inplace_matrix_multiply: binaryfunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PySequenceMethods {
    pub sq_length: lenfunc,
    pub sq_concat: binaryfunc,
    pub sq_repeat: ssizeargfunc,
    pub sq_item: ssizeargfunc,
    pub was_sq_slice: *mut c_void,
    pub sq_ass_item: ssizeobjargproc,
    pub was_sq_ass_slice: *mut c_void,
    pub sq_contains: objobjproc,
    pub sq_inplace_concat: binaryfunc,
    pub sq_inplace_repeat: ssizeargfunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMappingMethods {
    pub mp_length: lenfunc,
    pub mp_subscript: binaryfunc,
    pub mp_ass_subscript: objobjargproc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyAsyncMethods {
    pub am_await: unaryfunc,
    pub am_aiter: unaryfunc,
    pub am_anext: unaryfunc,
    pub am_send: sendfunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyBufferProcs {
    pub bf_getbuffer: getbufferproc,
    pub bf_releasebuffer: releasebufferproc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyTypeObject {
    pub ob_base: PyVarObject,
    pub tp_name: *const c_char,
    pub tp_basicsize: Py_ssize_t,
    pub tp_itemsize: Py_ssize_t,
    pub tp_dealloc: destructor,
    pub tp_vectorcall_offset: Py_ssize_t,
    pub tp_getattr: getattrfunc,
    pub tp_setattr: setattrfunc,
    pub tp_as_async: *mut PyAsyncMethods,
    pub tp_repr: reprfunc,
    pub tp_as_number: *mut PyNumberMethods,
    pub tp_as_sequence: *mut PySequenceMethods,
    pub tp_as_mapping: *mut PyMappingMethods,
    pub tp_hash: hashfunc,
    pub tp_call: ternaryfunc,
    pub tp_str: reprfunc,
    pub tp_getattro: getattrofunc,
    pub tp_setattro: setattrofunc,
    pub tp_as_buffer: *mut PyBufferProcs,
    pub tp_flags: c_ulong,
    pub tp_doc: *const c_char,
    pub tp_traverse: traverseproc,
    pub tp_clear: inquiry,
    pub tp_richcompare: richcmpfunc,
    pub tp_weaklistoffset: Py_ssize_t,
    pub tp_iter: getiterfunc,
    pub tp_iternext: iternextfunc,
    pub tp_methods: *mut PyMethodDef,
    pub tp_members: *mut PyMemberDef,
    pub tp_getset: *mut PyGetSetDef,
    pub tp_base: *mut PyTypeObject,
    pub tp_dict: *mut PyObject,
    pub tp_descr_get: descrgetfunc,
    pub tp_descr_set: descrsetfunc,
    pub tp_dictoffset: Py_ssize_t,
    pub tp_init: initproc,
    pub tp_alloc: allocfunc,
    pub tp_new: newfunc,
    pub tp_free: freefunc,
    pub tp_is_gc: inquiry,
    pub tp_bases: *mut PyObject,
    pub tp_mro: *mut PyObject,
    pub tp_cache: *mut PyObject,
    pub tp_subclasses: *mut PyObject,
    pub tp_weaklist: *mut PyObject,
    pub tp_del: destructor,
    pub tp_version_tag: c_uint,
    pub tp_finalize: destructor,
    pub tp_vectorcall: vectorcallfunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyHeapTypeObject {
    pub ht_type: PyTypeObject,
    pub as_async: PyAsyncMethods,
    pub as_number: PyNumberMethods,
    pub as_mapping: PyMappingMethods,
    pub as_sequence: PySequenceMethods,
    pub as_buffer: PyBufferProcs,
    pub ht_name: *mut PyObject,
    pub ht_slots: *mut PyObject,
    pub ht_qualname: *mut PyObject,
    pub ht_module: *mut PyObject,
}
pub type _Py_TypeHasItsSize = [c_char; 1usize];
pub type _PyMacroChecker = Option<
    unsafe extern "C" fn(
        op: *mut PyObject,
        type_: *mut PyTypeObject,
        macro_: *const c_char,
        line: c_int,
        use_: c_int,
        number: Py_ssize_t,
    ),
>;
pub type _PyCheckFunction = Option<
    unsafe extern "C" fn(op: *mut PyObject, line: c_int, event: c_int, slot: *mut *mut PyObject),
>;
pub type _PyFormatChecker = Option<
    unsafe extern "C" fn(
        format: *const c_char,
        types: *const c_char,
        function: *const c_char,
        line: c_int,
        language: c_int,
    ) -> *const c_char,
>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyType_Slot {
    pub slot: c_int,
    pub pfunc: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyType_Spec {
    pub name: *const c_char,
    pub basicsize: c_int,
    pub itemsize: c_int,
    pub flags: c_uint,
    pub slots: *mut PyType_Slot,
}
pub type getter =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, closure: *mut c_void) -> *mut PyObject>;
pub type setter = Option<
    unsafe extern "C" fn(arg1: *mut PyObject, value: *mut PyObject, closure: *mut c_void) -> c_int,
>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyGetSetDef {
    pub name: *const c_char,
    pub get: getter,
    pub set: setter,
    pub doc: *const c_char,
    pub closure: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMemberDef {
    pub name: *const c_char,
    pub type_: c_int,
    pub offset: Py_ssize_t,
    pub flags: c_int,
    pub doc: *const c_char,
}
pub type wrapperfunc = Option<
    unsafe extern "C" fn(
        self_: *mut PyObject,
        args: *mut PyObject,
        wrapped: *mut c_void,
    ) -> *mut PyObject,
>;
pub type wrapperfunc_kwds = Option<
    unsafe extern "C" fn(
        self_: *mut PyObject,
        args: *mut PyObject,
        wrapped: *mut c_void,
        kw: *mut PyObject,
    ) -> *mut PyObject,
>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct wrapperbase {
    pub name: *const c_char,
    pub offset: c_int,
    pub function: *mut c_void,
    pub wrapper: wrapperfunc,
    pub doc: *const c_char,
    pub flags: c_int,
    pub name_strobj: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDescrObject {
    pub ob_base: PyObject,
    pub d_type: *mut PyTypeObject,
    pub d_name: *mut PyObject,
    pub d_qualname: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMethodDescrObject {
    pub d_common: PyDescrObject,
    pub d_method: *mut PyMethodDef,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMemberDescrObject {
    pub d_common: PyDescrObject,
    pub d_member: *mut PyMemberDef,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyGetSetDescrObject {
    pub d_common: PyDescrObject,
    pub d_getset: *mut PyGetSetDef,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyWrapperDescrObject {
    pub d_common: PyDescrObject,
    pub d_base: *mut wrapperbase,
    pub d_wrapped: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyWeakReference {
    pub ob_base: PyObject,
}
pub type PyWeakReference = _PyWeakReference;
pub type PyCapsule_Destructor = Option<unsafe extern "C" fn(arg1: *mut PyObject)>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCapsule {
    pub ob_base: PyObject,
    pub pointer: *mut c_void,
    pub name: *const c_char,
    pub context: *mut c_void,
    pub destructor: PyCapsule_Destructor,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Py_buffer {
    pub buf: *mut c_void,
    pub obj: *mut PyObject,
    pub len: Py_ssize_t,
    pub itemsize: Py_ssize_t,
    pub readonly: c_int,
    pub ndim: c_int,
    pub format: *mut c_char,
    pub shape: *mut Py_ssize_t,
    pub strides: *mut Py_ssize_t,
    pub suboffsets: *mut Py_ssize_t,
    pub internal: *mut c_void,
    pub flags: c_int,
    pub _strides: [Py_ssize_t; 64usize],
    pub _shape: [Py_ssize_t; 64usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMemoryViewObject {
    pub ob_base: PyObject,
    pub view: Py_buffer,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyLongObject {
    pub ob_base: PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyFloatObject {
    pub ob_base: PyObject,
    pub ob_fval: f64,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Py_complex {
    pub real: f64,
    pub imag: f64,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyComplexObject {
    pub ob_base: PyObject,
    pub cval: Py_complex,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyBytesObject {
    pub ob_base: PyVarObject,
    pub ob_shash: Py_hash_t,
    pub ob_sstate: c_int,
    pub ob_sval: [c_char; 1usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyByteArrayObject {
    pub ob_base: PyVarObject,
}
pub type Py_UCS1 = u8;
pub type Py_UCS2 = u16;
pub type Py_UCS4 = u32;
pub type Py_UNICODE = wchar_t;
pub const PyUnicode_WCHAR_KIND: PyUnicode_Kind = 0;
pub const PyUnicode_1BYTE_KIND: PyUnicode_Kind = 1;
pub const PyUnicode_2BYTE_KIND: PyUnicode_Kind = 2;
pub const PyUnicode_4BYTE_KIND: PyUnicode_Kind = 4;
pub type PyUnicode_Kind = c_uint;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyASCIIObject_state_t {
    pub interned: c_uchar,
    pub kind: c_uchar,
    pub compact: c_uchar,
    pub ascii: c_uchar,
    pub ready: c_uchar,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyASCIIObject {
    pub ob_base: PyObject,
    pub length: Py_ssize_t,
    pub hash: Py_hash_t,
    pub state: _PyASCIIObject_state_t,
    pub wstr: *mut wchar_t,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCompactUnicodeObject {
    pub _base: PyASCIIObject,
    pub utf8_length: Py_ssize_t,
    pub utf8: *mut c_char,
    pub wstr_length: Py_ssize_t,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyUnicodeObject {
    pub _base: PyCompactUnicodeObject,
    pub data: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyUnicodeWriter {
    pub buffer: *mut PyObject,
    pub data: *mut c_void,
    pub kind: c_int,
    pub maxchar: Py_UCS4,
    pub size: Py_ssize_t,
    pub pos: Py_ssize_t,
    pub min_length: Py_ssize_t,
    pub min_char: Py_UCS4,
    pub overallocate: c_uchar,
    pub readonly: c_uchar,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyUnicodeWriter {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyTupleObject {
    pub ob_base: PyVarObject,
    pub ob_item: [*mut PyObject; 1usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyStructSequence_Field {
    pub name: *const c_char,
    pub doc: *const c_char,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyStructSequence_Desc {
    pub name: *const c_char,
    pub doc: *const c_char,
    pub fields: *mut PyStructSequence_Field,
    pub n_in_sequence: c_int,
}
pub type PyStructSequence = PyTupleObject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyListObject {
    pub ob_base: PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDictObject {
    pub ob_base: PyObject,
    pub _tmpkeys: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyDictViewObject {
    pub ob_base: PyObject,
    pub dv_dict: *mut PyDictObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PySetObject {
    pub ob_base: PyObject,
    pub _tmplist: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PySliceObject {
    pub ob_base: PyObject,
    pub start: *mut PyObject,
    pub stop: *mut PyObject,
    pub step: *mut PyObject,
}
pub type PyCFunction =
    Option<unsafe extern "C" fn(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject>;
pub type PyCFunctionWithKeywords = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        arg3: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type _PyCFunctionFast = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *const *mut PyObject,
        arg3: Py_ssize_t,
    ) -> *mut PyObject,
>;
pub type _PyCFunctionFastWithKeywords = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *const *mut PyObject,
        arg3: Py_ssize_t,
        arg4: *mut PyObject,
    ) -> *mut PyObject,
>;
pub type PyCMethod = Option<
    unsafe extern "C" fn(
        arg1: *mut PyObject,
        arg2: *mut PyTypeObject,
        arg3: *const *mut PyObject,
        arg4: usize,
        arg5: *mut PyObject,
    ) -> *mut PyObject,
>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMethodDef {
    pub ml_name: *const c_char,
    pub ml_meth: PyCFunction,
    pub ml_flags: c_int,
    pub ml_doc: *const c_char,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCFunctionObject {
    pub ob_base: PyObject,
    pub m_ml: *mut PyMethodDef,
    pub m_self: *mut PyObject,
    pub m_module: *mut PyObject,
    pub m_weakreflist: *mut PyObject,
    pub _pypy_class: *mut PyTypeObject,
    pub vectorcall: vectorcallfunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCMethodObject {
    pub func: PyCFunctionObject,
    pub mm_class: *mut PyTypeObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyFunctionObject {
    pub ob_base: PyObject,
    pub func_name: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyModuleDef_Base {
    pub ob_base: PyObject,
    pub m_init: Option<unsafe extern "C" fn() -> *mut PyObject>,
    pub m_index: Py_ssize_t,
    pub m_copy: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyModuleDef_Slot {
    pub slot: c_int,
    pub value: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyModuleDef {
    pub m_base: PyModuleDef_Base,
    pub m_name: *const c_char,
    pub m_doc: *const c_char,
    pub m_size: Py_ssize_t,
    pub m_methods: *mut PyMethodDef,
    pub m_slots: *mut PyModuleDef_Slot,
    pub m_traverse: traverseproc,
    pub m_clear: inquiry,
    pub m_free: freefunc,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyModuleObject {
    pub ob_base: PyObject,
    pub md_def: *mut PyModuleDef,
    pub md_state: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyBaseExceptionObject {
    pub ob_base: PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyStopIterationObject {
    pub ob_base: PyObject,
    pub value: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyInterpreterState {
    pub next: *mut PyInterpreterState,
    pub modules_by_index: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyThreadState {
    pub interp: *mut PyInterpreterState,
    pub dict: *mut PyObject,
    pub id: u64,
    pub gilstate_counter: c_int,
    pub _status: PyThreadState__bindgen_ty_1,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyThreadState__bindgen_ty_1 {
    pub bound_gilstate: c_uint,
}
pub const PyGILState_LOCKED: PyGILState_STATE = 0;
pub const PyGILState_UNLOCKED: PyGILState_STATE = 1;
pub type PyGILState_STATE = c_uint;
pub type PyThread_type_lock = *mut c_void;
pub const PY_LOCK_FAILURE: PyLockStatus = 0;
pub const PY_LOCK_ACQUIRED: PyLockStatus = 1;
pub const PY_LOCK_INTR: PyLockStatus = 2;
pub type PyLockStatus = c_uint;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Py_tss_t {
    pub _is_initialized: c_int,
    pub _key: c_uint,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCodeObject {
    pub ob_base: PyObject,
    pub co_name: *mut PyObject,
    pub co_filename: *mut PyObject,
    pub co_argcount: c_int,
    pub co_flags: c_int,
    pub co_qualname: *mut PyObject,
    pub co_posonlyargcount: c_int,
    pub co_kwonlyargcount: c_int,
    pub co_nlocals: c_int,
    pub co_stacksize: c_int,
    pub co_firstlineno: c_int,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyFrameObject {
    pub ob_base: PyObject,
    pub f_back: *mut PyFrameObject,
    pub f_code: *mut PyCodeObject,
    pub f_globals: *mut PyObject,
    pub f_locals: *mut PyObject,
    pub f_lineno: c_int,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyTracebackObject {
    pub ob_base: PyObject,
    pub tb_next: *mut PyTracebackObject,
    pub tb_frame: *mut PyFrameObject,
    pub tb_lasti: c_int,
    pub tb_lineno: c_int,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyGenObject {
    pub ob_base: PyObject,
    pub gi_code: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCompilerFlags {
    pub cf_flags: c_int,
    pub cf_feature_version: c_int,
}
pub type _PyOS_Hook = Option<unsafe extern "C" fn() -> c_int>;
pub type PyOS_sighandler_t = Option<unsafe extern "C" fn(arg1: c_int)>;
pub type _PyTime_t = i64;
pub const _PyTime_ROUND_FLOOR: _PyTime_round_t = 0;
pub const _PyTime_ROUND_CEILING: _PyTime_round_t = 1;
pub const _PyTime_ROUND_HALF_EVEN: _PyTime_round_t = 2;
pub const _PyTime_ROUND_UP: _PyTime_round_t = 3;
pub const _PyTime_ROUND_TIMEOUT: _PyTime_round_t = 3;
pub type _PyTime_round_t = c_uint;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_clock_info_t {
    pub implementation: *const c_char,
    pub monotonic: c_int,
    pub adjustable: c_int,
    pub resolution: f64,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyArg_Parser {
    pub format: *const c_char,
    pub keywords: *const *const c_char,
    pub fname: *const c_char,
    pub custom_msg: *const c_char,
    pub pos: c_int,
    pub min: c_int,
    pub max: c_int,
    pub kwtuple: *mut PyObject,
    pub next: *mut _PyArg_Parser,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_Identifier {
    pub string: *const c_char,
    pub object: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyWideStringList {
    pub length: Py_ssize_t,
    pub items: *mut *mut wchar_t,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyConfig {
    pub buffered_stdio: c_int,
    pub bytes_warning: c_int,
    pub code_debug_ranges: c_int,
    pub configure_c_stdio: c_int,
    pub dev_mode: c_int,
    pub dump_refs: c_int,
    pub faulthandler: c_int,
    pub import_time: c_int,
    pub inspect: c_int,
    pub install_signal_handlers: c_int,
    pub interactive: c_int,
    pub isolated: c_int,
    pub malloc_stats: c_int,
    pub module_search_paths_set: c_int,
    pub optimization_level: c_int,
    pub parse_argv: c_int,
    pub parser_debug: c_int,
    pub pathconfig_warnings: c_int,
    pub quiet: c_int,
    pub safe_path: c_int,
    pub show_ref_count: c_int,
    pub site_import: c_int,
    pub skip_source_first_line: c_int,
    pub tracemalloc: c_int,
    pub use_environment: c_int,
    pub use_frozen_modules: c_int,
    pub use_hash_seed: c_int,
    pub user_site_directory: c_int,
    pub verbose: c_int,
    pub warn_default_encoding: c_int,
    pub write_bytecode: c_int,
    pub hash_seed: c_ulong,
    pub base_exec_prefix: *mut wchar_t,
    pub base_executable: *mut wchar_t,
    pub base_prefix: *mut wchar_t,
    pub check_hash_pycs_mode: *mut wchar_t,
    pub dump_refs_file: *mut wchar_t,
    pub exec_prefix: *mut wchar_t,
    pub executable: *mut wchar_t,
    pub filesystem_encoding: *mut wchar_t,
    pub filesystem_errors: *mut wchar_t,
    pub home: *mut wchar_t,
    pub platlibdir: *mut wchar_t,
    pub prefix: *mut wchar_t,
    pub program_name: *mut wchar_t,
    pub pycache_prefix: *mut wchar_t,
    pub pythonpath_env: *mut wchar_t,
    pub run_command: *mut wchar_t,
    pub run_filename: *mut wchar_t,
    pub run_module: *mut wchar_t,
    pub stdio_encoding: *mut wchar_t,
    pub stdio_errors: *mut wchar_t,
    pub stdlib_dir: *mut wchar_t,
    pub argv: PyWideStringList,
    pub module_search_paths: PyWideStringList,
    pub orig_argv: PyWideStringList,
    pub warnoptions: PyWideStringList,
    pub xoptions: PyWideStringList,
    pub int_max_str_digits: c_int,
    pub perf_profiling: c_int,
    pub cpu_count: c_int,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_PyBytesObject_fields {
    pub ob_sval: [c_char; 1usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_PyBytesObject_now {
    pub at: *mut _Py_PyBytesObject_fields,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_PyVarObject_fields {
    pub ob_size: Py_ssize_t,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_PyVarObject_now {
    pub at: *mut _Py_PyVarObject_fields,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _Py_end_of_computed_fields {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _pycontextobject {
    _unused: [u8; 0],
}
pub type PyContext = _pycontextobject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _pycontextvarobject {
    _unused: [u8; 0],
}
pub type PyContextVar = _pycontextvarobject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _pycontexttokenobject {
    _unused: [u8; 0],
}
pub type PyContextToken = _pycontexttokenobject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _odictobject {
    _unused: [u8; 0],
}
pub type PyODictObject = _odictobject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyCoroObject {
    _unused: [u8; 0],
}
pub type PyCoroObject = _PyCoroObject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyAsyncGenObject {
    _unused: [u8; 0],
}
pub type PyAsyncGenObject = _PyAsyncGenObject;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyHash_FuncDef {
    pub hash: Option<unsafe extern "C" fn(arg1: *const c_void, size: Py_ssize_t) -> Py_hash_t>,
    pub name: *const c_char,
    pub hash_bits: c_int,
    pub seed_bits: c_int,
}
pub type Py_tracefunc = Option<
    unsafe extern "C" fn(
        state: *mut PyObject,
        arg1: *mut PyFrameObject,
        what: c_int,
        detail: *mut PyObject,
    ) -> c_int,
>;
pub type Py_AuditHookFunction = Option<
    unsafe extern "C" fn(event: *const c_char, args: *mut PyObject, data: *mut c_void) -> c_int,
>;
pub type Py_OpenCodeHookFunction =
    Option<unsafe extern "C" fn(path: *mut PyObject, data: *mut c_void) -> *mut PyObject>;
pub type atexit_datacallbackfunc = Option<unsafe extern "C" fn(arg1: *mut c_void)>;
pub type PyCFunctionFast = _PyCFunctionFast;
pub type PyCFunctionFastWithKeywords = _PyCFunctionFastWithKeywords;
pub type PyTime_t = i64;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMutex {
    pub _bits: u8,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCriticalSection {
    pub _room: [*mut c_void; 2usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyCriticalSection2 {
    pub _room: [*mut c_void; 3usize],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyLongLayout {
    pub bits_per_digit: u8,
    pub digit_size: u8,
    pub digits_order: i8,
    pub digit_endianness: i8,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyLongExport {
    pub value: i64,
    pub negative: u8,
    pub ndigits: Py_ssize_t,
    pub digits: *const c_void,
    pub _reserved: Py_uintptr_t,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyLongWriter {
    _unused: [u8; 0],
}
pub const Py_CONTEXT_SWITCHED: PyContextEvent = 1;
pub type PyContextEvent = c_uint;
pub type PyContext_WatchCallback =
    Option<unsafe extern "C" fn(arg1: PyContextEvent, context: *mut PyObject) -> c_int>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyBytesWriter {
    _unused: [u8; 0],
}
pub const PyImport_LAZY_NORMAL: PyImport_LazyImportsMode = 0;
pub const PyImport_LAZY_ALL: PyImport_LazyImportsMode = 1;
pub type PyImport_LazyImportsMode = c_uint;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyInterpreterGuard {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyInterpreterView {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyThreadStateToken {
    _unused: [u8; 0],
}
pub const PYMEM_DOMAIN_RAW: PyMemAllocatorDomain = 0;
pub const PYMEM_DOMAIN_MEM: PyMemAllocatorDomain = 1;
pub const PYMEM_DOMAIN_OBJ: PyMemAllocatorDomain = 2;
pub type PyMemAllocatorDomain = c_uint;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyMemAllocatorEx {
    pub ctx: *mut c_void,
    pub malloc: Option<unsafe extern "C" fn(ctx: *mut c_void, size: usize) -> *mut c_void>,
    pub calloc:
        Option<unsafe extern "C" fn(ctx: *mut c_void, count: usize, size: usize) -> *mut c_void>,
    pub realloc: Option<
        unsafe extern "C" fn(ctx: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void,
    >,
    pub free: Option<unsafe extern "C" fn(ctx: *mut c_void, block: *mut c_void)>,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyObjectArenaAllocator {
    pub ctx: *mut c_void,
    pub alloc: Option<unsafe extern "C" fn(ctx: *mut c_void, size: usize) -> *mut c_void>,
    pub free: Option<unsafe extern "C" fn(ctx: *mut c_void, arena: *mut c_void, size: usize)>,
}
pub const PY_CODE_EVENT_CREATE: PyCodeEvent = 0;
pub const PY_CODE_EVENT_DESTROY: PyCodeEvent = 1;
pub type PyCodeEvent = c_uint;
pub const PyDict_EVENT_ADDED: PyDict_WatchEvent = 0;
pub const PyDict_EVENT_MODIFIED: PyDict_WatchEvent = 1;
pub const PyDict_EVENT_DELETED: PyDict_WatchEvent = 2;
pub const PyDict_EVENT_CLONED: PyDict_WatchEvent = 3;
pub const PyDict_EVENT_CLEARED: PyDict_WatchEvent = 4;
pub const PyDict_EVENT_DEALLOCATED: PyDict_WatchEvent = 5;
pub type PyDict_WatchEvent = c_uint;
pub const PyFunction_EVENT_CREATE: PyFunction_WatchEvent = 0;
pub const PyFunction_EVENT_DESTROY: PyFunction_WatchEvent = 1;
pub const PyFunction_EVENT_MODIFY_CODE: PyFunction_WatchEvent = 2;
pub const PyFunction_EVENT_MODIFY_DEFAULTS: PyFunction_WatchEvent = 3;
pub const PyFunction_EVENT_MODIFY_KWDEFAULTS: PyFunction_WatchEvent = 4;
pub const PyFunction_EVENT_MODIFY_QUALNAME: PyFunction_WatchEvent = 5;
pub type PyFunction_WatchEvent = c_uint;
pub type PyCode_WatchCallback =
    Option<unsafe extern "C" fn(arg1: PyCodeEvent, arg2: *mut PyCodeObject) -> c_int>;
pub type PyDict_WatchCallback = Option<
    unsafe extern "C" fn(
        arg1: PyDict_WatchEvent,
        dict: *mut PyObject,
        key: *mut PyObject,
        value: *mut PyObject,
    ) -> c_int,
>;
pub type PyFunction_WatchCallback = Option<
    unsafe extern "C" fn(
        arg1: PyFunction_WatchEvent,
        arg2: *mut PyFunctionObject,
        value: *mut PyObject,
    ) -> c_int,
>;
pub type PyType_WatchCallback = Option<unsafe extern "C" fn(arg1: *mut PyTypeObject) -> c_int>;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct _PyMonitoringState {
    pub active: u8,
    pub opaque: u8,
}
pub type PyMonitoringState = _PyMonitoringState;
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PySlot {
    pub sl_id: u16,
    pub sl_flags: u16,
    pub sl_reserved: u32,
    pub sl_ptr: *mut c_void,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyABIInfo {
    pub abiinfo_major_version: u8,
    pub abiinfo_minor_version: u8,
    pub flags: u16,
    pub build_version: u32,
    pub abi_version: u32,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_Delta {
    pub ob_base: PyObject,
    pub days: c_int,
    pub seconds: c_int,
    pub microseconds: c_int,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_Date {
    pub ob_base: PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_Time {
    pub ob_base: PyObject,
    pub hastzinfo: c_char,
    pub tzinfo: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_DateTime {
    pub ob_base: PyObject,
    pub hastzinfo: c_char,
    pub tzinfo: *mut PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_TZInfo {
    pub ob_base: PyObject,
}
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PyDateTime_CAPI {
    pub DateType: *mut PyTypeObject,
    pub DateTimeType: *mut PyTypeObject,
    pub TimeType: *mut PyTypeObject,
    pub DeltaType: *mut PyTypeObject,
    pub TZInfoType: *mut PyTypeObject,
    pub TimeZone_UTC: *mut PyObject,
    pub Date_FromDate: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            arg4: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
    pub DateTime_FromDateAndTime: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            arg4: c_int,
            arg5: c_int,
            arg6: c_int,
            arg7: c_int,
            tzinfo: *mut PyObject,
            arg8: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
    pub Time_FromTime: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            arg4: c_int,
            tzinfo: *mut PyObject,
            arg5: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
    pub Delta_FromDelta: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            normalize: c_int,
            arg4: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
    pub TimeZone_FromTimeZone:
        Option<unsafe extern "C" fn(offset: *mut PyObject, name: *mut PyObject) -> *mut PyObject>,
    pub DateTime_FromTimestamp: Option<
        unsafe extern "C" fn(
            type_: *mut PyObject,
            args: *mut PyObject,
            kwargs: *mut PyObject,
        ) -> *mut PyObject,
    >,
    pub Date_FromTimestamp:
        Option<unsafe extern "C" fn(type_: *mut PyObject, args: *mut PyObject) -> *mut PyObject>,
    pub DateTime_FromDateAndTimeAndFold: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            arg4: c_int,
            arg5: c_int,
            arg6: c_int,
            arg7: c_int,
            tzinfo: *mut PyObject,
            fold: c_int,
            arg8: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
    pub Time_FromTimeAndFold: Option<
        unsafe extern "C" fn(
            arg1: c_int,
            arg2: c_int,
            arg3: c_int,
            arg4: c_int,
            tzinfo: *mut PyObject,
            fold: c_int,
            arg5: *mut PyTypeObject,
        ) -> *mut PyObject,
    >,
}

zeroed_by_default! {
    PyObject
    PyVarObject
    PyNumberMethods
    PySequenceMethods
    PyMappingMethods
    PyAsyncMethods
    PyBufferProcs
    PyTypeObject
    PyHeapTypeObject
    PyType_Slot
    PyType_Spec
    PyGetSetDef
    PyMemberDef
    wrapperbase
    PyDescrObject
    PyMethodDescrObject
    PyMemberDescrObject
    PyGetSetDescrObject
    PyWrapperDescrObject
    _PyWeakReference
    PyCapsule
    Py_buffer
    PyMemoryViewObject
    PyLongObject
    PyFloatObject
    Py_complex
    PyComplexObject
    PyBytesObject
    PyByteArrayObject
    _PyASCIIObject_state_t
    PyASCIIObject
    PyCompactUnicodeObject
    PyUnicodeObject
    _PyUnicodeWriter
    PyTupleObject
    PyStructSequence_Field
    PyStructSequence_Desc
    PyListObject
    PyDictObject
    _PyDictViewObject
    PySetObject
    PySliceObject
    PyMethodDef
    PyCFunctionObject
    PyCMethodObject
    PyFunctionObject
    PyModuleDef_Base
    PyModuleDef_Slot
    PyModuleDef
    PyModuleObject
    PyBaseExceptionObject
    PyStopIterationObject
    PyInterpreterState
    PyThreadState
    PyThreadState__bindgen_ty_1
    Py_tss_t
    PyCodeObject
    PyFrameObject
    PyTracebackObject
    PyGenObject
    PyCompilerFlags
    _Py_clock_info_t
    _PyArg_Parser
    _Py_Identifier
    PyWideStringList
    PyConfig
    _Py_PyBytesObject_fields
    _Py_PyBytesObject_now
    _Py_PyVarObject_fields
    _Py_PyVarObject_now
    PyHash_FuncDef
    PyMutex
    PyCriticalSection
    PyCriticalSection2
    PyLongLayout
    PyLongExport
    PyMemAllocatorEx
    PyObjectArenaAllocator
    _PyMonitoringState
    PySlot
    PyABIInfo
    PyDateTime_Delta
    PyDateTime_Date
    PyDateTime_Time
    PyDateTime_DateTime
    PyDateTime_TZInfo
    PyDateTime_CAPI
}
