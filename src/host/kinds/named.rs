//! The host's built-in types and exceptions that C reaches by name.

use crate::abi::{self, PyTypeObject};
use crate::host::cpython::{HostRef, HostType, Res, sys};
use crate::object::statics::{self, static_types};
use crate::object::{Layout, Obj, Ty};

/// Defines each type's mirror under its link name, and lists it with its twin.
macro_rules! builtin_types {
    (
        defined elsewhere { $($known:ident = $known_symbol:ident,)* }
        $($(#[$hosts:meta])? $constant:ident = $symbol:ident $(as $link:literal)?,)*
    ) => {
        $($(#[$hosts])? static_types! { $constant = $symbol $(as $link)?, })*

        mod twin {
            unsafe extern "C" {
                $(pub(crate) static mut $known_symbol: super::sys::PyTypeObject;)*
                $($(#[$hosts])? pub(crate) static mut $symbol: super::sys::PyTypeObject;)*
            }
        }

        /// Every static mirror type with its twin. A base stands before what derives from it.
        pub(crate) fn types() -> Vec<(Ty, HostType)> {
            let all = [
                $((statics::$known, &raw mut twin::$known_symbol),)*
                $($(#[$hosts])? ($constant, &raw mut twin::$symbol),)*
            ];
            // SAFETY: the host's built-in types live for ever.
            Vec::from(all.map(|(ty, twin)| (ty, unsafe { HostType::new_unchecked(twin) })))
        }
    };
}

builtin_types! {
    defined elsewhere {
        OBJECT = PyBaseObject_Type,
        TYPE = PyType_Type,
        INT = PyLong_Type,
        BOOL = PyBool_Type,
        FLOAT = PyFloat_Type,
        STR = PyUnicode_Type,
        BYTES = PyBytes_Type,
        TUPLE = PyTuple_Type,
        LIST = PyList_Type,
        DICT = PyDict_Type,
    }
    ASYNC_GENERATOR = PyAsyncGen_Type,
    BYTE_ARRAY = PyByteArray_Type,
    BYTE_ARRAY_ITERATOR = PyByteArrayIter_Type,
    BYTES_ITERATOR = PyBytesIter_Type,
    C_FUNCTION = PyCFunction_Type,
    C_METHOD = PyCMethod_Type,
    CALL_ITERATOR = PyCallIter_Type,
    CAPSULE = PyCapsule_Type,
    CELL = PyCell_Type,
    CLASS_METHOD = PyClassMethod_Type,
    CLASS_METHOD_DESCRIPTOR = PyClassMethodDescr_Type,
    CODE = PyCode_Type,
    COMPLEX = PyComplex_Type,
    CONTEXT = PyContext_Type,
    CONTEXT_TOKEN = PyContextToken_Type,
    CONTEXT_VARIABLE = PyContextVar_Type,
    COROUTINE = PyCoro_Type,
    DICT_ITEM_ITERATOR = PyDictIterItem_Type,
    DICT_ITEM_REVERSE_ITERATOR = PyDictRevIterItem_Type,
    DICT_ITEMS = PyDictItems_Type,
    DICT_KEY_ITERATOR = PyDictIterKey_Type,
    DICT_KEY_REVERSE_ITERATOR = PyDictRevIterKey_Type,
    DICT_KEYS = PyDictKeys_Type,
    DICT_PROXY = PyDictProxy_Type,
    DICT_VALUE_ITERATOR = PyDictIterValue_Type,
    DICT_VALUE_REVERSE_ITERATOR = PyDictRevIterValue_Type,
    DICT_VALUES = PyDictValues_Type,
    ELLIPSIS = PyEllipsis_Type,
    ENUMERATE = PyEnum_Type,
    FILTER = PyFilter_Type,
    FRAME = PyFrame_Type,
    FROZEN_SET = PyFrozenSet_Type,
    FUNCTION = PyFunction_Type,
    GENERATOR = PyGen_Type,
    GENERIC_ALIAS = Py_GenericAliasType,
    GETSET_DESCRIPTOR = PyGetSetDescr_Type,
    INSTANCE_METHOD = PyInstanceMethod_Type,
    LIST_ITERATOR = PyListIter_Type,
    LIST_REVERSE_ITERATOR = PyListRevIter_Type,
    LONG_RANGE_ITERATOR = PyLongRangeIter_Type,
    MAP = PyMap_Type,
    MEMBER_DESCRIPTOR = PyMemberDescr_Type,
    MEMORY_VIEW = PyMemoryView_Type,
    METHOD = PyMethod_Type,
    METHOD_DESCRIPTOR = PyMethodDescr_Type,
    MODULE = PyModule_Type,
    MODULE_DEF = PyModuleDef_Type,
    ORDERED_DICT = PyODict_Type,
    ORDERED_DICT_ITEMS = PyODictItems_Type,
    ORDERED_DICT_ITERATOR = PyODictIter_Type,
    ORDERED_DICT_KEYS = PyODictKeys_Type,
    ORDERED_DICT_VALUES = PyODictValues_Type,
    PICKLE_BUFFER = PyPickleBuffer_Type,
    PROPERTY = PyProperty_Type,
    RANGE = PyRange_Type,
    RANGE_ITERATOR = PyRangeIter_Type,
    REVERSED = PyReversed_Type,
    SEQUENCE_ITERATOR = PySeqIter_Type,
    SET = PySet_Type,
    SET_ITERATOR = PySetIter_Type,
    SLICE = PySlice_Type,
    STATIC_METHOD = PyStaticMethod_Type,
    STANDARD_PRINTER = PyStdPrinter_Type,
    STR_ITERATOR = PyUnicodeIter_Type,
    SUPER = PySuper_Type,
    TRACEBACK = PyTraceBack_Type,
    TUPLE_ITERATOR = PyTupleIter_Type,
    WRAPPER_DESCRIPTOR = PyWrapperDescr_Type,
    ZIP = PyZip_Type,
    #[cfg(Py_3_13)]
    FRAME_LOCALS = PyFrameLocalsProxy_Type,
    #[cfg(Py_3_15)]
    FROZEN_DICT = PyFrozenDict_Type,
    #[cfg(Py_3_15)]
    SENTINEL = PySentinel_Type,
    ASYNC_SEND = _PyAsyncGenASend_Type as "_PyPyAsyncGenASend_Type",
    NONE = _PyNone_Type as "_PyPyNone_Type",
    NOT_IMPLEMENTED = _PyNotImplemented_Type as "_PyPyNotImplemented_Type",
    WEAK_CALLABLE_PROXY = _PyWeakref_CallableProxyType as "_PyPyWeakref_CallableProxyType",
    WEAK_PROXY = _PyWeakref_ProxyType as "_PyPyWeakref_ProxyType",
    WEAK_REFERENCE = _PyWeakref_RefType as "_PyPyWeakref_RefType",
}

/// Says which built-in type gives its instances each of these structs.
macro_rules! layouts {
    ($($layout:ident: $($ty:ident)|+,)*) => {$(
        // SAFETY: the shape of each of these types is at least as large as the struct.
        unsafe impl Layout for abi::$layout {
            #[inline]
            fn fits(object: Obj) -> bool {
                $(object.is_a($ty))||+
            }
        }
    )*};
}

layouts! {
    PyCFunctionObject: C_FUNCTION,
    PyCMethodObject: C_METHOD,
    PyCodeObject: CODE,
    PyComplexObject: COMPLEX,
    PyFrameObject: FRAME,
    PyGetSetDescrObject: GETSET_DESCRIPTOR,
    PyMemberDescrObject: MEMBER_DESCRIPTOR,
    PyMemoryViewObject: MEMORY_VIEW,
    PyMethodDescrObject: METHOD_DESCRIPTOR | CLASS_METHOD_DESCRIPTOR,
    PyModuleObject: MODULE,
    PyTracebackObject: TRACEBACK,
    PyWrapperDescrObject: WRAPPER_DESCRIPTOR,
}

/// The same, for the types of `datetime`, which C reaches only through that module.
macro_rules! datetime_layouts {
    ($($layout:ident: $($name:literal)|+,)*) => {$(
        // SAFETY: the size is checked.
        unsafe impl Layout for abi::$layout {
            fn fits(object: Obj) -> bool {
                object.ty().tp_basicsize as usize >= size_of::<Self>()
                    && object.ty().lineage().any(|ty| [$(Some($name)),+].contains(&ty.c_name()))
            }
        }
    )*};
}

datetime_layouts! {
    PyDateTime_Delta: c"datetime.timedelta",
    PyDateTime_DateTime: c"datetime.datetime" | c"datetime.time",
}

macro_rules! exceptions {
    ($($(#[$hosts:meta])? $symbol:ident)*) => {
        $(
            $(#[$hosts])?
            #[allow(non_upper_case_globals)]
            #[unsafe(export_name = concat!("Py", stringify!($symbol)))]
            static mut $symbol: *mut abi::PyObject = std::ptr::null_mut();
        )*

        pub(crate) fn mirror_exceptions(mirror: impl Fn(HostRef) -> Res<Obj>) -> Res<()> {
            mod twin {
                unsafe extern "C" {
                    $($(#[$hosts])? pub(crate) static mut $symbol: *mut super::sys::PyObject;)*
                }
            }
            // SAFETY: the classes live for ever, and no extension runs before the bridge starts.
            unsafe {
                for (place, class) in [$($(#[$hosts])? (&raw mut $symbol, twin::$symbol)),*] {
                    *place = statics::pin(mirror(HostRef::new_unchecked(class))?).ptr();
                }
            }
            Ok(())
        }
    };
}

exceptions! {
    PyExc_ArithmeticError PyExc_AssertionError PyExc_AttributeError PyExc_BaseException
    PyExc_BaseExceptionGroup PyExc_BlockingIOError PyExc_BrokenPipeError PyExc_BufferError
    PyExc_BytesWarning PyExc_ChildProcessError PyExc_ConnectionAbortedError PyExc_ConnectionError
    PyExc_ConnectionRefusedError PyExc_ConnectionResetError PyExc_DeprecationWarning PyExc_EOFError
    PyExc_EncodingWarning PyExc_EnvironmentError PyExc_Exception PyExc_FileExistsError
    PyExc_FileNotFoundError PyExc_FloatingPointError PyExc_FutureWarning PyExc_GeneratorExit
    PyExc_IOError PyExc_ImportError PyExc_ImportWarning PyExc_IndentationError PyExc_IndexError
    PyExc_InterruptedError PyExc_IsADirectoryError PyExc_KeyError PyExc_KeyboardInterrupt
    PyExc_LookupError PyExc_MemoryError PyExc_ModuleNotFoundError PyExc_NameError
    PyExc_NotADirectoryError PyExc_NotImplementedError PyExc_OSError PyExc_OverflowError
    PyExc_PendingDeprecationWarning PyExc_PermissionError PyExc_ProcessLookupError
    PyExc_RecursionError PyExc_ReferenceError PyExc_ResourceWarning PyExc_RuntimeError
    PyExc_RuntimeWarning PyExc_StopAsyncIteration PyExc_StopIteration PyExc_SyntaxError
    PyExc_SyntaxWarning PyExc_SystemError PyExc_SystemExit PyExc_TabError PyExc_TimeoutError
    PyExc_TypeError PyExc_UnboundLocalError PyExc_UnicodeDecodeError PyExc_UnicodeEncodeError
    PyExc_UnicodeError PyExc_UnicodeTranslateError PyExc_UnicodeWarning PyExc_UserWarning
    PyExc_ValueError PyExc_Warning PyExc_ZeroDivisionError
    #[cfg(Py_3_13)] PyExc_PythonFinalizationError
    #[cfg(Py_3_15)] PyExc_ImportCycleError
}
