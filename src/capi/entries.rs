//! Exports the functions that are written in C, in `csrc/`.
//!
//! A Rust `cdylib` exports only what Rust defines, so each link name is a single jump. That leaves
//! the registers, the stack and the caller's return address as they were.

#[cfg(target_arch = "x86_64")]
macro_rules! jump {
    () => {
        "jmp {}"
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! jump {
    () => {
        "b {}"
    };
}

macro_rules! entries {
    ($($name:ident $link:ident)*) => {$(
        const _: () = {
            unsafe extern "C" {
                #[link_name = concat!("cagelink_", stringify!($name))]
                fn body();
            }

            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $link() {
                core::arch::naked_asm!(jump!(), sym body)
            }
        };
    )*};
}

entries! {
    PyArg_Parse PyPyArg_Parse
    _PyArg_Parse_SizeT _PyPyArg_Parse_SizeT
    PyArg_ParseTuple PyPyArg_ParseTuple
    _PyArg_ParseTuple_SizeT _PyPyArg_ParseTuple_SizeT
    PyArg_ParseTupleAndKeywords PyPyArg_ParseTupleAndKeywords
    _PyArg_ParseTupleAndKeywords_SizeT _PyPyArg_ParseTupleAndKeywords_SizeT
    _PyArg_ParseStack _PyPyArg_ParseStack
    _PyArg_ParseStack _PyPyArg_ParseStack_SizeT
    _PyArg_ParseStackAndKeywords _PyPyArg_ParseStackAndKeywords_SizeT
    _PyArg_ParseTupleAndKeywordsFast _PyPyArg_ParseTupleAndKeywordsFast_SizeT
    _PyArg_ParseStackAndKeywords _PyPyArg_ParseStackAndKeywords
    _PyArg_ParseTupleAndKeywordsFast _PyPyArg_ParseTupleAndKeywordsFast
    PyArg_UnpackTuple PyPyArg_UnpackTuple
    _PyArg_UnpackStack _PyPyArg_UnpackStack
    Py_BuildValue PyPy_BuildValue
    _Py_BuildValue_SizeT _PyPy_BuildValue_SizeT
    PyTuple_Pack PyPyTuple_Pack
    PyObject_CallFunction PyPyObject_CallFunction
    _PyObject_CallFunction_SizeT _PyPyObject_CallFunction_SizeT
    PyEval_CallFunction PyPyEval_CallFunction
    PyObject_CallMethod PyPyObject_CallMethod
    _PyObject_CallMethod_SizeT _PyPyObject_CallMethod_SizeT
    PyEval_CallMethod PyPyEval_CallMethod
    PyObject_CallFunctionObjArgs PyPyObject_CallFunctionObjArgs
    PyObject_CallMethodObjArgs PyPyObject_CallMethodObjArgs
    PySys_Audit PyPySys_Audit
    PyUnicode_FromFormat PyPyUnicode_FromFormat
    PyBytes_FromFormat PyPyBytes_FromFormat
    PyUnicodeWriter_Format PyPyUnicodeWriter_Format
    PyErr_Format PyPyErr_Format
    _PyErr_FormatFromCause _PyPyErr_FormatFromCause
    PyErr_WarnFormat PyPyErr_WarnFormat
    PyErr_ResourceWarning PyPyErr_ResourceWarning
    PyErr_WarnExplicitFormat PyPyErr_WarnExplicitFormat
    PyErr_FormatUnraisable PyPyErr_FormatUnraisable
    _PyUnicode_FromFormat_Host _PyPyUnicode_FromFormat_Host
    _PyErr_Format_Host _PyPyErr_Format_Host
    PyBytesWriter_Format PyPyBytesWriter_Format
    PyArg_ParseArray PyPyArg_ParseArray
    PyArg_ParseArrayAndKeywords PyPyArg_ParseArrayAndKeywords
    PyOS_snprintf PyPyOS_snprintf
    PySys_FormatStdout PyPySys_FormatStdout
    PySys_FormatStderr PyPySys_FormatStderr
    PySys_WriteStdout PyPySys_WriteStdout
    PySys_WriteStderr PyPySys_WriteStderr
    Py_TYPE PyPy_TYPE
    Py_IS_TYPE PyPy_IS_TYPE
    Py_SIZE PyPy_SIZE
    Py_SET_SIZE PyPy_SET_SIZE
    Py_REFCNT PyPy_REFCNT
    _Py_SetRefcnt _PyPy_SetRefcnt
}
