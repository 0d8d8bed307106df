//! The functions with an underscore that are the host's own, for as long as it exports them.

use super::prelude::*;

relayed! {
    _PyEval_SliceIndexNotNone(index: Obj, result: *mut isize) -> {c_int};
    _PyLong_GCD(left: Obj, right: Obj) -> Own;
    _PyObject_FunctionStr(callable: Obj) -> Own;
    _PySlice_FromIndices(start: isize, stop: isize) -> Own;
    _PyThread_CurrentFrames() -> Own;
    _PyWeakref_ClearRef(reference: As<abi::PyWeakReference, Obj>) -> Void;
}

#[cfg(not(Py_3_15))]
relayed! {
    _PyCode_ConstantKey(constant: Obj) -> Own;
    _PyObject_Dump(object: Option<Obj>) -> Void;
}

relayed! {
    _PyDict_DelItem_KnownHash(dict: Obj, key: Obj, hash: isize) -> {c_int};
    _PyDict_SizeOf(dict: As<abi::PyDictObject, Obj>) -> {isize};
    _PyErr_ProgramDecodedTextObject(path: Obj, line: c_int, encoding: *const c_char) -> Own;
    _PyEval_GetBuiltin(name: Obj) -> Own;
    _PyImport_SetModule(name: Obj, module: Obj) -> {c_int};
    _PyLong_FileDescriptor_Converter(object: Obj, result: *mut c_void) -> {c_int};
    _PyLong_Size_t_Converter(int: Obj, result: *mut c_void) -> {c_int};
    _PyLong_UnsignedInt_Converter(int: Obj, result: *mut c_void) -> {c_int};
    _PyLong_UnsignedLongLong_Converter(int: Obj, result: *mut c_void) -> {c_int};
    _PyLong_UnsignedLong_Converter(int: Obj, result: *mut c_void) -> {c_int};
    _PyLong_UnsignedShort_Converter(int: Obj, result: *mut c_void) -> {c_int};
    _PyNumber_Index(number: Obj) -> Own;
    _PyOS_IsMainThread() -> {c_int};
    _PyOS_URandomNonblock(bytes: *mut c_void, size: isize) -> {c_int};
    _PyObject_GetState(object: Obj) -> Own;
    _PyObject_LookupSpecial(object: Obj, name: Obj) -> Own;
    _PySys_GetSizeOf(object: Obj) -> {usize};
    _PyUnicode_AsUTF8String(text: Obj, errors: *const c_char) -> Own;
    _PyUnicode_Copy(text: Obj) -> Own;
    _PyUnicode_EncodeUTF16(text: Obj, errors: *const c_char, order: c_int) -> Own;
    _PyUnicode_EncodeUTF32(text: Obj, errors: *const c_char, order: c_int) -> Own;
    _PyUnicode_ScanIdentifier(text: Obj) -> {isize};
    _PyUnicode_TransformDecimalAndSpaceToASCII(text: Obj) -> Own;
    _Py_convert_optional_to_ssize_t(object: Obj, result: *mut c_void) -> {c_int};
}

#[cfg(not(Py_3_15))]
relayed! {
    _PyDict_MergeEx(dict: Obj, other: Obj, replace: c_int) -> {c_int};
}

#[cfg(not(Py_3_14))]
relayed! {
    _PyImport_GetModuleAttr(module: Obj, name: Obj) -> Own;
    _PyImport_GetModuleAttrString(module: *const c_char, name: *const c_char) -> Own;
}

#[cfg(not(Py_3_13))]
relayed! {
    _PyBytes_FormatEx(format: *const c_char, size: isize, args: Obj, is_mutable: c_int) -> Own;
    _PyBytes_FromHex(digits: Obj, is_mutable: c_int) -> Own;
    _PyCodec_DecodeText(data: Obj, encoding: *const c_char, errors: *const c_char) -> Own;
    _PyCodec_EncodeText(text: Obj, encoding: *const c_char, errors: *const c_char) -> Own;
    _PyCodec_Lookup(encoding: *const c_char) -> Own;
    _PyCodec_LookupTextEncoding(encoding: *const c_char, advice: *const c_char) -> Own;
    _PyDictView_Intersect(view: Obj, other: Obj) -> Own;
    _PyDictView_New(dict: Obj, kind: Ty) -> Own;
    _PyDict_Contains_KnownHash(dict: Obj, key: Obj, hash: isize) -> {c_int};
    _PyErr_CheckSignals() -> {c_int};
    _PyEval_GetSwitchInterval() -> {c_ulong};
    _PyEval_SetSwitchInterval(microseconds: c_ulong) -> Void;
    _PyGen_Finalize(generator: Obj) -> Void;
    _PyLong_DivmodNear(left: Obj, right: Obj) -> Own;
    _PyLong_Frexp(int: As<abi::PyLongObject, Obj>, exponent: *mut isize) -> {f64};
    _PyLong_FromBytes(digits: *const c_char, size: isize, base: c_int) -> Own;
    _PyLong_Lshift(int: Obj, bits: usize) -> Own;
    _PyLong_Rshift(int: Obj, bits: usize) -> Own;
    _PyModuleSpec_IsInitializing(spec: Option<Obj>) -> {c_int};
    _PyModule_Clear(module: Obj) -> Void;
    _PyModule_ClearDict(dict: Obj) -> Void;
    _PyOS_URandom(bytes: *mut c_void, size: isize) -> {c_int};
    _PyObject_HasLen(object: Obj) -> {c_int};
    _PyObject_IsAbstract(object: Option<Obj>) -> {c_int};
    _PyObject_RealIsInstance(object: Obj, classes: Obj) -> {c_int};
    _PyObject_RealIsSubclass(derived: Obj, classes: Obj) -> {c_int};
    _PySequence_IterSearch(items: Obj, item: Obj, operation: c_int) -> {isize};
    _PyThread_CurrentExceptions() -> Own;
    _PyType_GetDocFromInternalDoc(name: *const c_char, doc: *const c_char) -> Own;
    _PyType_GetTextSignatureFromInternalDoc(name: *const c_char, doc: *const c_char) -> Own;
    _PyUnicode_AsASCIIString(text: Obj, errors: *const c_char) -> Own;
    _PyUnicode_AsLatin1String(text: Obj, errors: *const c_char) -> Own;
    _PyUnicode_DecodeRawUnicodeEscapeStateful(data: *const c_char, size: isize, errors: *const c_char, consumed: *mut isize)
        -> Own;
    _PyUnicode_DecodeUnicodeEscapeStateful(data: *const c_char, size: isize, errors: *const c_char, consumed: *mut isize)
        -> Own;
    _PyUnicode_EncodeCharmap(text: Obj, mapping: Option<Obj>, errors: *const c_char) -> Own;
    _PyUnicode_EncodeUTF7(text: Obj, optional: c_int, spaces: c_int, errors: *const c_char) -> Own;
    _PyUnicode_FindMaxChar(text: Obj, start: isize, stop: isize) -> {u32};
    _PyUnicode_FormatLong(int: Obj, alternate: c_int, precision: c_int, code: c_int) -> Own;
    _PyUnicode_FromASCII(data: *const c_char, size: isize) -> Own;
    _PyUnicode_IsCaseIgnorable(character: u32) -> {c_int};
    _PyUnicode_IsCased(character: u32) -> {c_int};
    _PyUnicode_IsXidContinue(character: u32) -> {c_int};
    _PyUnicode_IsXidStart(character: u32) -> {c_int};
    _PyUnicode_XStrip(text: Obj, sides: c_int, characters: Obj) -> Own;
    _PyWeakref_GetWeakrefCount(first: As<abi::PyWeakReference, Obj>) -> {isize};
    _Py_HashPointerRaw(pointer: *const c_void) -> {isize};
}

#[cfg(not(Py_3_12))]
relayed! {
    _PyCode_GetExtra(code: Obj, index: isize, extra: *mut *mut c_void) -> {c_int};
    _PyCode_SetExtra(code: Obj, index: isize, extra: *mut c_void) -> {c_int};
}

#[cfg(not(Py_3_12))]
passed_through! {
    _PyEval_RequestCodeExtraIndex(free: abi::freefunc) -> isize;
}

passed_through! {
    _PyBytes_Find(data: *const c_char, size: isize, part: *const c_char, len: isize, offset: isize) -> isize;
    _PyBytes_ReverseFind(data: *const c_char, size: isize, part: *const c_char, len: isize, offset: isize) -> isize;
    _Py_RestoreSignals();
}

relayed! {
    _PyLong_Format(int: Obj, base: c_int) -> Own;
    _PyNamespace_New(items: Option<Obj>) -> Own;
    _PyUnicode_Equal(left: Obj, right: Obj) -> {c_int};
    _Py_strhex(data: *const c_char, size: isize) -> Own;
}

#[cfg(Py_3_12)]
#[export]
fn _PyLong_FromDigits(
    negative: c_int,
    count: isize,
    digits: *mut u32,
) -> Res<As<abi::PyLongObject, Own>> {
    let made = relay!(_PyLong_FromDigits(negative, count, digits) -> *mut sys::PyObject)?;
    // SAFETY: the function returns a new reference, or null.
    adopt(unsafe { Host::new(made) }?).map(As::from)
}
