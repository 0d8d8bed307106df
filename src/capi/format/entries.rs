//! Exports the variadic functions of `csrc/varargs.c`.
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
    ($($name:ident)*) => {$(
        const _: () = {
            unsafe extern "C" {
                #[link_name = concat!("cagelink_", stringify!($name))]
                fn body();
            }

            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name() {
                core::arch::naked_asm!(jump!(), sym body)
            }
        };
    )*};
}

entries! {
    PyPyArg_Parse
    _PyPyArg_Parse_SizeT
    PyPyArg_ParseTuple
    _PyPyArg_ParseTuple_SizeT
    PyPyArg_ParseTupleAndKeywords
    _PyPyArg_ParseTupleAndKeywords_SizeT
    _PyPyArg_ParseStack
    _PyPyArg_ParseStackAndKeywords
    _PyPyArg_ParseTupleAndKeywordsFast
    PyPyArg_UnpackTuple
    _PyPyArg_UnpackStack
    PyPy_BuildValue
    _PyPy_BuildValue_SizeT
    PyPyTuple_Pack
    PyPyObject_CallFunction
    _PyPyObject_CallFunction_SizeT
    PyPyEval_CallFunction
    PyPyObject_CallMethod
    _PyPyObject_CallMethod_SizeT
    PyPyEval_CallMethod
    PyPyObject_CallFunctionObjArgs
    PyPyObject_CallMethodObjArgs
    PyPySys_Audit
    PyPyUnicode_FromFormat
    PyPyBytes_FromFormat
    PyPyUnicodeWriter_Format
    PyPyErr_Format
    _PyPyErr_FormatFromCause
    PyPyErr_WarnFormat
    PyPyErr_ResourceWarning
    PyPyOS_snprintf
    PyPySys_FormatStdout
    PyPySys_FormatStderr
    PyPySys_WriteStdout
    PyPySys_WriteStderr
}
