//! The functions under their plain names, to check signatures. Never linked.
//!
//! Generated from include/ by tools/generate_abi.py. Do not edit.

use super::*;

unsafe extern "C" {
    pub fn _Py_Dealloc(arg1: *mut PyObject);
    pub fn Py_IncRef(arg1: *mut PyObject);
    pub fn Py_DecRef(arg1: *mut PyObject);
    pub fn _Py_IncRef(arg1: *mut PyObject);
    pub fn _Py_DecRef(arg1: *mut PyObject);
    pub fn Py_NewRef(arg1: *mut PyObject) -> *mut PyObject;
    pub fn Py_XNewRef(arg1: *mut PyObject) -> *mut PyObject;
    pub fn _Py_NewReference(arg1: *mut PyObject);
    pub fn _Py_ShareType(arg1: *mut PyObject);
    pub fn Py_Is(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn Py_IsNone(arg1: *mut PyObject) -> c_int;
    pub fn Py_IsTrue(arg1: *mut PyObject) -> c_int;
    pub fn Py_IsFalse(arg1: *mut PyObject) -> c_int;
    pub fn PyType_Ready(arg1: *mut PyTypeObject) -> c_int;
    pub fn PyType_FromSpec(arg1: *mut PyType_Spec) -> *mut PyObject;
    pub fn PyType_FromSpecWithBases(arg1: *mut PyType_Spec, bases: *mut PyObject) -> *mut PyObject;
    pub fn PyType_FromModuleAndSpec(
        module: *mut PyObject,
        arg1: *mut PyType_Spec,
        bases: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyType_GenericAlloc(arg1: *mut PyTypeObject, items: Py_ssize_t) -> *mut PyObject;
    pub fn PyType_GenericNew(
        arg1: *mut PyTypeObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyType_Modified(arg1: *mut PyTypeObject);
    pub fn PyType_ClearCache() -> c_uint;
    pub fn PyType_IsSubtype(arg1: *mut PyTypeObject, base: *mut PyTypeObject) -> c_int;
    pub fn PyType_GetFlags(arg1: *mut PyTypeObject) -> c_ulong;
    pub fn PyType_GetSlot(arg1: *mut PyTypeObject, slot: c_int) -> *mut c_void;
    pub fn PyType_GetName(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyType_GetQualName(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyType_GetModule(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyType_GetModuleByDef(arg1: *mut PyTypeObject, arg2: *mut PyModuleDef) -> *mut PyObject;
    pub fn PyType_GetModuleState(arg1: *mut PyTypeObject) -> *mut c_void;
    pub fn _PyType_Lookup(arg1: *mut PyTypeObject, name: *mut PyObject) -> *mut PyObject;
    pub fn _PyType_Name(arg1: *mut PyTypeObject) -> *const c_char;
    pub fn PyMember_GetOne(object: *const c_char, arg1: *mut PyMemberDef) -> *mut PyObject;
    pub fn PyMember_SetOne(
        object: *mut c_char,
        arg1: *mut PyMemberDef,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyDescr_NewMethod(arg1: *mut PyTypeObject, arg2: *mut PyMethodDef) -> *mut PyObject;
    pub fn PyDescr_NewClassMethod(arg1: *mut PyTypeObject, arg2: *mut PyMethodDef)
    -> *mut PyObject;
    pub fn PyDescr_NewMember(arg1: *mut PyTypeObject, arg2: *mut PyMemberDef) -> *mut PyObject;
    pub fn PyDescr_NewGetSet(arg1: *mut PyTypeObject, arg2: *mut PyGetSetDef) -> *mut PyObject;
    pub fn PyWrapper_New(descriptor: *mut PyObject, self_: *mut PyObject) -> *mut PyObject;
    pub fn PyMethodDescr_Check(arg1: *mut PyObject) -> c_int;
    pub fn Py_GenericAlias(origin: *mut PyObject, args: *mut PyObject) -> *mut PyObject;
    pub fn PyMem_RawMalloc(arg1: usize) -> *mut c_void;
    pub fn PyMem_Malloc(arg1: usize) -> *mut c_void;
    pub fn PyObject_Malloc(arg1: usize) -> *mut c_void;
    pub fn PyMem_RawCalloc(count: usize, size: usize) -> *mut c_void;
    pub fn PyMem_Calloc(count: usize, size: usize) -> *mut c_void;
    pub fn PyObject_Calloc(count: usize, size: usize) -> *mut c_void;
    pub fn PyMem_RawRealloc(arg1: *mut c_void, arg2: usize) -> *mut c_void;
    pub fn PyMem_Realloc(arg1: *mut c_void, arg2: usize) -> *mut c_void;
    pub fn PyObject_Realloc(arg1: *mut c_void, arg2: usize) -> *mut c_void;
    pub fn PyMem_RawFree(arg1: *mut c_void);
    pub fn PyMem_Free(arg1: *mut c_void);
    pub fn PyObject_Free(arg1: *mut c_void);
    pub fn PyObject_Init(arg1: *mut PyObject, arg2: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyObject_InitVar(
        arg1: *mut PyVarObject,
        arg2: *mut PyTypeObject,
        items: Py_ssize_t,
    ) -> *mut PyVarObject;
    pub fn _PyObject_New(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn _PyObject_GC_New(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn _PyObject_NewVar(arg1: *mut PyTypeObject, items: Py_ssize_t) -> *mut PyVarObject;
    pub fn _PyObject_GC_NewVar(arg1: *mut PyTypeObject, items: Py_ssize_t) -> *mut PyVarObject;
    pub fn _PyObject_GC_Resize(arg1: *mut PyVarObject, items: Py_ssize_t) -> *mut PyVarObject;
    pub fn PyObject_GC_Del(arg1: *mut c_void);
    pub fn PyObject_GC_Track(arg1: *mut c_void);
    pub fn PyObject_GC_UnTrack(arg1: *mut c_void);
    pub fn PyObject_GC_IsTracked(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_GC_IsFinalized(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_IS_GC(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_CallFinalizer(arg1: *mut PyObject);
    pub fn PyObject_CallFinalizerFromDealloc(arg1: *mut PyObject) -> c_int;
    pub fn PyGC_Collect() -> Py_ssize_t;
    pub fn PyGC_Enable() -> c_int;
    pub fn PyGC_Disable() -> c_int;
    pub fn PyGC_IsEnabled() -> c_int;
    pub fn _PyPyGC_AddMemoryPressure(bytes: Py_ssize_t);
    pub fn PyTraceMalloc_Track(domain: c_uint, address: usize, bytes: usize) -> c_int;
    pub fn PyTraceMalloc_Untrack(domain: c_uint, address: usize) -> c_int;
    pub fn PyObject_Repr(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Str(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_ASCII(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Bytes(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Dir(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Type(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Format(arg1: *mut PyObject, spec: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Print(arg1: *mut PyObject, arg2: *mut FILE, flags: c_int) -> c_int;
    pub fn Py_ReprEnter(arg1: *mut PyObject) -> c_int;
    pub fn Py_ReprLeave(arg1: *mut PyObject);
    pub fn PyObject_IsTrue(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_Not(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_IsInstance(arg1: *mut PyObject, classes: *mut PyObject) -> c_int;
    pub fn PyObject_IsSubclass(arg1: *mut PyObject, classes: *mut PyObject) -> c_int;
    pub fn PyObject_GetAttr(arg1: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_GenericGetAttr(arg1: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_SetAttr(
        arg1: *mut PyObject,
        name: *mut PyObject,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyObject_GenericSetAttr(
        arg1: *mut PyObject,
        name: *mut PyObject,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyObject_HasAttr(arg1: *mut PyObject, name: *mut PyObject) -> c_int;
    pub fn PyObject_GetAttrString(arg1: *mut PyObject, name: *const c_char) -> *mut PyObject;
    pub fn PyObject_SetAttrString(
        arg1: *mut PyObject,
        name: *const c_char,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyObject_HasAttrString(arg1: *mut PyObject, name: *const c_char) -> c_int;
    pub fn _PyObject_LookupAttr(
        arg1: *mut PyObject,
        name: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyObject_GenericGetDict(arg1: *mut PyObject, closure: *mut c_void) -> *mut PyObject;
    pub fn PyObject_GenericSetDict(
        arg1: *mut PyObject,
        value: *mut PyObject,
        closure: *mut c_void,
    ) -> c_int;
    pub fn _PyObject_GetDictPtr(arg1: *mut PyObject) -> *mut *mut PyObject;
    pub fn PyObject_RichCompare(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        comparison: c_int,
    ) -> *mut PyObject;
    pub fn PyObject_RichCompareBool(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        comparison: c_int,
    ) -> c_int;
    pub fn PyObject_Hash(arg1: *mut PyObject) -> Py_hash_t;
    pub fn PyObject_HashNotImplemented(arg1: *mut PyObject) -> Py_hash_t;
    pub fn _Py_HashDouble(owner: *mut PyObject, arg1: f64) -> Py_hash_t;
    pub fn _Py_HashPointer(arg1: *const c_void) -> Py_hash_t;
    pub fn _Py_HashBytes(arg1: *const c_void, size: Py_ssize_t) -> Py_hash_t;
    pub fn PyWeakref_NewRef(arg1: *mut PyObject, callback: *mut PyObject) -> *mut PyObject;
    pub fn PyWeakref_NewProxy(arg1: *mut PyObject, callback: *mut PyObject) -> *mut PyObject;
    pub fn PyWeakref_GetObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_ClearWeakRefs(arg1: *mut PyObject);
    pub fn PyCapsule_New(
        pointer: *mut c_void,
        name: *const c_char,
        arg1: PyCapsule_Destructor,
    ) -> *mut PyObject;
    pub fn PyCapsule_IsValid(arg1: *mut PyObject, name: *const c_char) -> c_int;
    pub fn PyCapsule_GetPointer(arg1: *mut PyObject, name: *const c_char) -> *mut c_void;
    pub fn PyCapsule_GetName(arg1: *mut PyObject) -> *const c_char;
    pub fn PyCapsule_GetContext(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyCapsule_GetDestructor(arg1: *mut PyObject) -> PyCapsule_Destructor;
    pub fn PyCapsule_SetPointer(arg1: *mut PyObject, arg2: *mut c_void) -> c_int;
    pub fn PyCapsule_SetContext(arg1: *mut PyObject, arg2: *mut c_void) -> c_int;
    pub fn PyCapsule_SetName(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyCapsule_SetDestructor(arg1: *mut PyObject, arg2: PyCapsule_Destructor) -> c_int;
    pub fn PyCapsule_Import(name: *const c_char, no_block: c_int) -> *mut c_void;
    pub fn PyContext_New() -> *mut PyObject;
    pub fn PyContext_CopyCurrent() -> *mut PyObject;
    pub fn PyContext_Copy(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyContext_Enter(arg1: *mut PyObject) -> c_int;
    pub fn PyContext_Exit(arg1: *mut PyObject) -> c_int;
    pub fn PyContextVar_New(name: *const c_char, fallback: *mut PyObject) -> *mut PyObject;
    pub fn PyContextVar_Get(
        arg1: *mut PyObject,
        fallback: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyContextVar_Set(arg1: *mut PyObject, value: *mut PyObject) -> *mut PyObject;
    pub fn PyContextVar_Reset(arg1: *mut PyObject, token: *mut PyObject) -> c_int;
    pub fn PyNumber_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyIndex_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyNumber_Negative(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Positive(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Absolute(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Invert(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Index(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Long(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Float(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Add(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Subtract(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Multiply(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_MatrixMultiply(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_FloorDivide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_TrueDivide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Remainder(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Lshift(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Rshift(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_And(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Or(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Xor(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceAdd(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceSubtract(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceMultiply(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceMatrixMultiply(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyNumber_InPlaceFloorDivide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceTrueDivide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceRemainder(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceLshift(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceRshift(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceAnd(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceOr(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceXor(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Divmod(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_Power(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        modulus: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyNumber_InPlacePower(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        modulus: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyNumber_AsSsize_t(arg1: *mut PyObject, overflow_error: *mut PyObject) -> Py_ssize_t;
    pub fn PyNumber_ToBase(arg1: *mut PyObject, base: c_int) -> *mut PyObject;
    pub fn PyObject_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyObject_Length(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyObject_LengthHint(arg1: *mut PyObject, fallback: Py_ssize_t) -> Py_ssize_t;
    pub fn PyObject_GetItem(arg1: *mut PyObject, key: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_SetItem(arg1: *mut PyObject, key: *mut PyObject, value: *mut PyObject)
    -> c_int;
    pub fn PyObject_DelItem(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PyObject_DelItemString(arg1: *mut PyObject, key: *const c_char) -> c_int;
    pub fn PySequence_Check(arg1: *mut PyObject) -> c_int;
    pub fn PySequence_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PySequence_Length(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PySequence_Concat(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PySequence_InPlaceConcat(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PySequence_Repeat(arg1: *mut PyObject, count: Py_ssize_t) -> *mut PyObject;
    pub fn PySequence_InPlaceRepeat(arg1: *mut PyObject, count: Py_ssize_t) -> *mut PyObject;
    pub fn PySequence_GetItem(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PySequence_ITEM(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PySequence_SetItem(
        arg1: *mut PyObject,
        index: Py_ssize_t,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PySequence_DelItem(arg1: *mut PyObject, index: Py_ssize_t) -> c_int;
    pub fn PySequence_GetSlice(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PySequence_SetSlice(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
        items: *mut PyObject,
    ) -> c_int;
    pub fn PySequence_DelSlice(arg1: *mut PyObject, start: Py_ssize_t, stop: Py_ssize_t) -> c_int;
    pub fn PySequence_Count(arg1: *mut PyObject, value: *mut PyObject) -> Py_ssize_t;
    pub fn PySequence_Index(arg1: *mut PyObject, value: *mut PyObject) -> Py_ssize_t;
    pub fn PySequence_Contains(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PySequence_In(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PySequence_List(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PySequence_Tuple(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PySequence_Fast(arg1: *mut PyObject, message: *const c_char) -> *mut PyObject;
    pub fn PySequence_Fast_GET_SIZE(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PySequence_Fast_GET_ITEM(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PySequence_Fast_ITEMS(arg1: *mut PyObject) -> *mut *mut PyObject;
    pub fn PyMapping_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyMapping_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyMapping_Length(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyMapping_Keys(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMapping_Values(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMapping_Items(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMapping_HasKey(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PyMapping_HasKeyString(arg1: *mut PyObject, key: *const c_char) -> c_int;
    pub fn PyMapping_GetItemString(arg1: *mut PyObject, key: *const c_char) -> *mut PyObject;
    pub fn PyMapping_SetItemString(
        arg1: *mut PyObject,
        key: *const c_char,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyObject_GetIter(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_GetAIter(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_SelfIter(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyIter_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyAIter_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyIter_Next(arg1: *mut PyObject) -> *mut PyObject;
    pub fn _PyObject_NextNotImplemented(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyIter_Send(
        arg1: *mut PyObject,
        value: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> PySendResult;
    pub fn PySeqIter_New(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyCallIter_New(callable: *mut PyObject, sentinel: *mut PyObject) -> *mut PyObject;
    pub fn PyCallable_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_Call(
        arg1: *mut PyObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyVectorcall_Call(
        arg1: *mut PyObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyEval_CallObjectWithKeywords(
        arg1: *mut PyObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyObject_CallObject(arg1: *mut PyObject, args: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_CallNoArgs(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_CallOneArg(arg1: *mut PyObject, arg: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_CallMethodNoArgs(arg1: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_CallMethodOneArg(
        arg1: *mut PyObject,
        name: *mut PyObject,
        arg: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyObject_Vectorcall(
        arg1: *mut PyObject,
        args: *const *mut PyObject,
        nargsf: usize,
        kwnames: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyObject_VectorcallDict(
        arg1: *mut PyObject,
        args: *const *mut PyObject,
        nargsf: usize,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyObject_VectorcallMethod(
        name: *mut PyObject,
        args: *const *mut PyObject,
        nargsf: usize,
        kwnames: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyVectorcall_NARGS(nargsf: usize) -> Py_ssize_t;
    pub fn PyVectorcall_Function(arg1: *mut PyObject) -> vectorcallfunc;
    pub fn Py_EnterRecursiveCall(where_: *const c_char) -> c_int;
    pub fn Py_LeaveRecursiveCall();
    pub fn Py_GetRecursionLimit() -> c_int;
    pub fn Py_SetRecursionLimit(arg1: c_int);
    pub fn PyObject_CheckBuffer(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_GetBuffer(arg1: *mut PyObject, arg2: *mut Py_buffer, flags: c_int) -> c_int;
    pub fn PyBuffer_Release(arg1: *mut Py_buffer);
    pub fn PyBuffer_FillInfo(
        arg1: *mut Py_buffer,
        owner: *mut PyObject,
        data: *mut c_void,
        size: Py_ssize_t,
        readonly: c_int,
        flags: c_int,
    ) -> c_int;
    pub fn PyBuffer_IsContiguous(arg1: *const Py_buffer, order: c_char) -> c_int;
    pub fn PyBuffer_GetPointer(arg1: *const Py_buffer, indices: *const Py_ssize_t) -> *mut c_void;
    pub fn PyBuffer_SizeFromFormat(arg1: *const c_char) -> Py_ssize_t;
    pub fn PyBuffer_ToContiguous(
        target: *mut c_void,
        arg1: *const Py_buffer,
        size: Py_ssize_t,
        order: c_char,
    ) -> c_int;
    pub fn PyBuffer_FromContiguous(
        arg1: *const Py_buffer,
        source: *const c_void,
        size: Py_ssize_t,
        order: c_char,
    ) -> c_int;
    pub fn PyBuffer_FillContiguousStrides(
        ndim: c_int,
        shape: *mut Py_ssize_t,
        strides: *mut Py_ssize_t,
        itemsize: c_int,
        order: c_char,
    );
    pub fn PyObject_CopyData(target: *mut PyObject, source: *mut PyObject) -> c_int;
    pub fn PyObject_CheckReadBuffer(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_AsCharBuffer(
        arg1: *mut PyObject,
        data: *mut *const c_char,
        size: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PyObject_AsReadBuffer(
        arg1: *mut PyObject,
        data: *mut *const c_void,
        size: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PyObject_AsWriteBuffer(
        arg1: *mut PyObject,
        data: *mut *mut c_void,
        size: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PyMemoryView_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyMemoryView_FromObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMemoryView_FromMemory(
        data: *mut c_char,
        size: Py_ssize_t,
        flags: c_int,
    ) -> *mut PyObject;
    pub fn PyMemoryView_FromBuffer(arg1: *const Py_buffer) -> *mut PyObject;
    pub fn PyMemoryView_GetContiguous(
        arg1: *mut PyObject,
        access: c_int,
        order: c_char,
    ) -> *mut PyObject;
    pub fn PyBool_FromLong(arg1: c_long) -> *mut PyObject;
    pub fn PyLong_FromLong(arg1: c_long) -> *mut PyObject;
    pub fn PyLong_FromUnsignedLong(arg1: c_ulong) -> *mut PyObject;
    pub fn PyLong_FromLongLong(arg1: c_longlong) -> *mut PyObject;
    pub fn PyLong_FromUnsignedLongLong(arg1: c_ulonglong) -> *mut PyObject;
    pub fn PyLong_FromSsize_t(arg1: Py_ssize_t) -> *mut PyObject;
    pub fn PyLong_FromSize_t(arg1: usize) -> *mut PyObject;
    pub fn PyLong_FromDouble(arg1: f64) -> *mut PyObject;
    pub fn PyLong_FromVoidPtr(arg1: *mut c_void) -> *mut PyObject;
    pub fn PyLong_FromString(
        arg1: *const c_char,
        end: *mut *mut c_char,
        base: c_int,
    ) -> *mut PyObject;
    pub fn PyLong_FromUnicodeObject(arg1: *mut PyObject, base: c_int) -> *mut PyObject;
    pub fn _PyLong_FromByteArray(
        arg1: *const c_uchar,
        size: usize,
        little_endian: c_int,
        is_signed: c_int,
    ) -> *mut PyObject;
    pub fn _PyLong_AsInt(arg1: *mut PyObject) -> c_int;
    pub fn PyLong_AsLong(arg1: *mut PyObject) -> c_long;
    pub fn PyLong_AsLongAndOverflow(arg1: *mut PyObject, overflow: *mut c_int) -> c_long;
    pub fn PyLong_AsUnsignedLong(arg1: *mut PyObject) -> c_ulong;
    pub fn PyLong_AsUnsignedLongMask(arg1: *mut PyObject) -> c_ulong;
    pub fn PyLong_AsLongLong(arg1: *mut PyObject) -> c_longlong;
    pub fn PyLong_AsLongLongAndOverflow(arg1: *mut PyObject, overflow: *mut c_int) -> c_longlong;
    pub fn PyLong_AsUnsignedLongLong(arg1: *mut PyObject) -> c_ulonglong;
    pub fn PyLong_AsUnsignedLongLongMask(arg1: *mut PyObject) -> c_ulonglong;
    pub fn PyLong_AsSsize_t(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyLong_AsSize_t(arg1: *mut PyObject) -> usize;
    pub fn PyLong_AsDouble(arg1: *mut PyObject) -> f64;
    pub fn PyLong_AsVoidPtr(arg1: *mut PyObject) -> *mut c_void;
    pub fn _PyLong_AsByteArrayO(
        arg1: *mut PyObject,
        arg2: *mut c_uchar,
        size: usize,
        little_endian: c_int,
        is_signed: c_int,
    ) -> c_int;
    pub fn _PyLong_Sign(arg1: *mut PyObject) -> c_int;
    pub fn _PyLong_NumBits(arg1: *mut PyObject) -> usize;
    pub fn PyLong_GetInfo() -> *mut PyObject;
    pub fn _PyLong_Format(arg1: *mut PyObject, base: c_int) -> *mut PyObject;
    pub fn PyFloat_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyFloat_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyFloat_AS_DOUBLE(arg1: *mut PyObject) -> f64;
    pub fn PyFloat_FromDouble(arg1: f64) -> *mut PyObject;
    pub fn PyFloat_FromString(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFloat_AsDouble(arg1: *mut PyObject) -> f64;
    pub fn PyFloat_GetMax() -> f64;
    pub fn PyFloat_GetMin() -> f64;
    pub fn PyFloat_GetInfo() -> *mut PyObject;
    pub fn PyFloat_Pack2(arg1: f64, arg2: *mut c_char, little_endian: c_int) -> c_int;
    pub fn PyFloat_Pack4(arg1: f64, arg2: *mut c_char, little_endian: c_int) -> c_int;
    pub fn PyFloat_Pack8(arg1: f64, arg2: *mut c_char, little_endian: c_int) -> c_int;
    pub fn PyFloat_Unpack2(arg1: *const c_char, little_endian: c_int) -> f64;
    pub fn PyFloat_Unpack4(arg1: *const c_char, little_endian: c_int) -> f64;
    pub fn PyFloat_Unpack8(arg1: *const c_char, little_endian: c_int) -> f64;
    pub fn PyComplex_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyComplex_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyComplex_FromDoubles(real: f64, imag: f64) -> *mut PyObject;
    pub fn PyComplex_FromCComplex(arg1: Py_complex) -> *mut PyObject;
    pub fn PyComplex_AsCComplex(arg1: *mut PyObject) -> Py_complex;
    pub fn PyComplex_RealAsDouble(arg1: *mut PyObject) -> f64;
    pub fn PyComplex_ImagAsDouble(arg1: *mut PyObject) -> f64;
    pub fn _Py_c_sum(arg1: Py_complex, arg2: Py_complex) -> Py_complex;
    pub fn _Py_c_diff(arg1: Py_complex, arg2: Py_complex) -> Py_complex;
    pub fn _Py_c_prod(arg1: Py_complex, arg2: Py_complex) -> Py_complex;
    pub fn _Py_c_quot(arg1: Py_complex, arg2: Py_complex) -> Py_complex;
    pub fn _Py_c_pow(arg1: Py_complex, arg2: Py_complex) -> Py_complex;
    pub fn _Py_c_neg(arg1: Py_complex) -> Py_complex;
    pub fn _Py_c_abs(arg1: Py_complex) -> f64;
    pub fn PyOS_double_to_string(
        arg1: f64,
        code: c_char,
        precision: c_int,
        flags: c_int,
        kind: *mut c_int,
    ) -> *mut c_char;
    pub fn PyOS_string_to_double(
        arg1: *const c_char,
        end: *mut *mut c_char,
        overflow_error: *mut PyObject,
    ) -> f64;
    pub fn PyOS_strtol(arg1: *const c_char, end: *mut *mut c_char, base: c_int) -> c_long;
    pub fn PyOS_strtoul(arg1: *const c_char, end: *mut *mut c_char, base: c_int) -> c_ulong;
    pub fn PyBytes_AS_STRING(arg1: *mut PyObject) -> *mut c_char;
    pub fn PyBytes_FromString(arg1: *const c_char) -> *mut PyObject;
    pub fn PyBytes_FromStringAndSize(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn PyBytes_FromObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyBytes_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyBytes_AsString(arg1: *mut PyObject) -> *mut c_char;
    pub fn PyBytes_AsStringAndSize(
        arg1: *mut PyObject,
        data: *mut *mut c_char,
        size: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PyBytes_Repr(arg1: *mut PyObject, smart_quotes: c_int) -> *mut PyObject;
    pub fn PyBytes_Concat(arg1: *mut *mut PyObject, tail: *mut PyObject);
    pub fn PyBytes_ConcatAndDel(arg1: *mut *mut PyObject, tail: *mut PyObject);
    pub fn PyBytes_DecodeEscape(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        arg2: Py_ssize_t,
        arg3: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyBytes_Resize(arg1: *mut *mut PyObject, size: Py_ssize_t) -> c_int;
    pub fn _PyBytes_Join(separator: *mut PyObject, items: *mut PyObject) -> *mut PyObject;
    pub fn PyByteArray_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyByteArray_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyByteArray_FromStringAndSize(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn PyByteArray_FromObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyByteArray_Concat(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyByteArray_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyByteArray_AsString(arg1: *mut PyObject) -> *mut c_char;
    pub fn PyByteArray_Resize(arg1: *mut PyObject, size: Py_ssize_t) -> c_int;
    pub fn _PyByteArray_SetSize(arg1: *mut PyObject, size: Py_ssize_t);
    pub fn PyUnicode_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyUnicode_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyUnicode_New(length: Py_ssize_t, largest: Py_UCS4) -> *mut PyObject;
    pub fn PyUnicode_FromString(arg1: *const c_char) -> *mut PyObject;
    pub fn PyUnicode_FromStringAndSize(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn PyUnicode_FromKindAndData(
        kind: c_int,
        data: *const c_void,
        length: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_FromWideChar(arg1: *const wchar_t, length: Py_ssize_t) -> *mut PyObject;
    pub fn PyUnicode_FromOrdinal(arg1: c_int) -> *mut PyObject;
    pub fn PyUnicode_FromObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_InternFromString(arg1: *const c_char) -> *mut PyObject;
    pub fn PyUnicode_InternInPlace(arg1: *mut *mut PyObject);
    pub fn PyUnicode_InternImmortal(arg1: *mut *mut PyObject);
    pub fn PyUnicode_Resize(arg1: *mut *mut PyObject, length: Py_ssize_t) -> c_int;
    pub fn PyUnicode_WriteChar(arg1: *mut PyObject, index: Py_ssize_t, arg2: Py_UCS4) -> c_int;
    pub fn PyUnicode_Fill(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        count: Py_ssize_t,
        arg2: Py_UCS4,
    ) -> Py_ssize_t;
    pub fn PyUnicode_CopyCharacters(
        target: *mut PyObject,
        target_start: Py_ssize_t,
        source: *mut PyObject,
        source_start: Py_ssize_t,
        count: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn PyUnicode_GetLength(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyUnicode_GetSize(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyUnicode_ReadChar(arg1: *mut PyObject, index: Py_ssize_t) -> Py_UCS4;
    pub fn PyUnicode_AsUTF8(arg1: *mut PyObject) -> *const c_char;
    pub fn PyUnicode_AsUTF8AndSize(arg1: *mut PyObject, size: *mut Py_ssize_t) -> *const c_char;
    pub fn PyUnicode_AsUCS4(
        arg1: *mut PyObject,
        target: *mut Py_UCS4,
        capacity: Py_ssize_t,
        terminate: c_int,
    ) -> *mut Py_UCS4;
    pub fn PyUnicode_AsUCS4Copy(arg1: *mut PyObject) -> *mut Py_UCS4;
    pub fn PyUnicode_AsWideChar(
        arg1: *mut PyObject,
        target: *mut wchar_t,
        capacity: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn PyUnicode_AsWideCharString(arg1: *mut PyObject, length: *mut Py_ssize_t)
    -> *mut wchar_t;
    pub fn PyUnicode_AsUnicode(arg1: *mut PyObject) -> *mut Py_UNICODE;
    pub fn PyUnicode_AsUnicodeAndSize(
        arg1: *mut PyObject,
        length: *mut Py_ssize_t,
    ) -> *mut Py_UNICODE;
    pub fn PyUnicode_FromUnicode(arg1: *const Py_UNICODE, length: Py_ssize_t) -> *mut PyObject;
    pub fn PyUnicode_Concat(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_Append(arg1: *mut *mut PyObject, tail: *mut PyObject);
    pub fn PyUnicode_AppendAndDel(arg1: *mut *mut PyObject, tail: *mut PyObject);
    pub fn PyUnicode_Substring(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_Join(separator: *mut PyObject, items: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_Split(
        arg1: *mut PyObject,
        separator: *mut PyObject,
        limit: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_RSplit(
        arg1: *mut PyObject,
        separator: *mut PyObject,
        limit: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_Splitlines(arg1: *mut PyObject, keep_ends: c_int) -> *mut PyObject;
    pub fn PyUnicode_Partition(arg1: *mut PyObject, separator: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_RPartition(arg1: *mut PyObject, separator: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_Replace(
        arg1: *mut PyObject,
        old: *mut PyObject,
        replacement: *mut PyObject,
        limit: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_Translate(
        arg1: *mut PyObject,
        table: *mut PyObject,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_Format(arg1: *mut PyObject, args: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_Find(
        arg1: *mut PyObject,
        part: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
        direction: c_int,
    ) -> Py_ssize_t;
    pub fn PyUnicode_Tailmatch(
        arg1: *mut PyObject,
        part: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
        direction: c_int,
    ) -> Py_ssize_t;
    pub fn PyUnicode_FindChar(
        arg1: *mut PyObject,
        arg2: Py_UCS4,
        start: Py_ssize_t,
        stop: Py_ssize_t,
        direction: c_int,
    ) -> Py_ssize_t;
    pub fn PyUnicode_Count(
        arg1: *mut PyObject,
        part: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn PyUnicode_Contains(arg1: *mut PyObject, part: *mut PyObject) -> c_int;
    pub fn PyUnicode_Compare(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn PyUnicode_CompareWithASCIIString(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyUnicode_RichCompare(
        arg1: *mut PyObject,
        arg2: *mut PyObject,
        comparison: c_int,
    ) -> *mut PyObject;
    pub fn PyUnicode_IsIdentifier(arg1: *mut PyObject) -> c_int;
    pub fn _PyUnicode_EQ(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn _PyUnicode_Equal(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn _PyUnicode_EqualToASCIIString(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn _PyUnicodeWriter_Init(arg1: *mut _PyUnicodeWriter);
    pub fn _PyUnicodeWriter_Dealloc(arg1: *mut _PyUnicodeWriter);
    pub fn _PyUnicodeWriter_Finish(arg1: *mut _PyUnicodeWriter) -> *mut PyObject;
    pub fn _PyUnicodeWriter_PrepareInternal(
        arg1: *mut _PyUnicodeWriter,
        count: Py_ssize_t,
        largest: Py_UCS4,
    ) -> c_int;
    pub fn _PyUnicodeWriter_WriteChar(arg1: *mut _PyUnicodeWriter, arg2: Py_UCS4) -> c_int;
    pub fn _PyUnicodeWriter_WriteStr(arg1: *mut _PyUnicodeWriter, arg2: *mut PyObject) -> c_int;
    pub fn _PyUnicodeWriter_WriteSubstring(
        arg1: *mut _PyUnicodeWriter,
        arg2: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> c_int;
    pub fn _PyUnicodeWriter_WriteASCIIString(
        arg1: *mut _PyUnicodeWriter,
        arg2: *const c_char,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn _PyUnicodeWriter_WriteLatin1String(
        arg1: *mut _PyUnicodeWriter,
        arg2: *const c_char,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn PyUnicodeWriter_Create(length: Py_ssize_t) -> *mut PyUnicodeWriter;
    pub fn PyUnicodeWriter_Discard(arg1: *mut PyUnicodeWriter);
    pub fn PyUnicodeWriter_Finish(arg1: *mut PyUnicodeWriter) -> *mut PyObject;
    pub fn PyUnicodeWriter_WriteChar(arg1: *mut PyUnicodeWriter, arg2: Py_UCS4) -> c_int;
    pub fn PyUnicodeWriter_WriteUTF8(
        arg1: *mut PyUnicodeWriter,
        arg2: *const c_char,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn PyUnicodeWriter_WriteASCII(
        arg1: *mut PyUnicodeWriter,
        arg2: *const c_char,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn PyUnicodeWriter_WriteWideChar(
        arg1: *mut PyUnicodeWriter,
        arg2: *const wchar_t,
        length: Py_ssize_t,
    ) -> c_int;
    pub fn PyUnicodeWriter_WriteUCS4(
        arg1: *mut PyUnicodeWriter,
        arg2: *mut Py_UCS4,
        length: Py_ssize_t,
    ) -> c_int;
    pub fn PyUnicodeWriter_WriteStr(arg1: *mut PyUnicodeWriter, arg2: *mut PyObject) -> c_int;
    pub fn PyUnicodeWriter_WriteRepr(arg1: *mut PyUnicodeWriter, arg2: *mut PyObject) -> c_int;
    pub fn PyUnicodeWriter_WriteSubstring(
        arg1: *mut PyUnicodeWriter,
        arg2: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> c_int;
    pub fn _PyUnicode_IsAlpha(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsDecimalDigit(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsDigit(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsNumeric(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsLowercase(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsUppercase(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsTitlecase(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsWhitespace(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsLinebreak(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsPrintable(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToLowercase(arg1: Py_UCS4) -> Py_UCS4;
    pub fn _PyUnicode_ToUppercase(arg1: Py_UCS4) -> Py_UCS4;
    pub fn _PyUnicode_ToTitlecase(arg1: Py_UCS4) -> Py_UCS4;
    pub fn _PyUnicode_ToDecimalDigit(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToDigit(arg1: Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToNumeric(arg1: Py_UCS4) -> f64;
    pub fn PyOS_mystricmp(arg1: *const c_char, arg2: *const c_char) -> c_int;
    pub fn PyOS_mystrnicmp(arg1: *const c_char, arg2: *const c_char, limit: Py_ssize_t) -> c_int;
    pub fn PyUnicode_GetDefaultEncoding() -> *const c_char;
    pub fn PyUnicode_Decode(
        arg1: *const c_char,
        size: Py_ssize_t,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_FromEncodedObject(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsEncodedString(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsEncodedObject(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsEncodedUnicode(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsDecodedObject(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsDecodedUnicode(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeASCII(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeLatin1(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF7(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF8(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUnicodeEscape(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeRawUnicodeEscape(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF7Stateful(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF8Stateful(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF16(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        byte_order: *mut c_int,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF32(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        byte_order: *mut c_int,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF16Stateful(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        byte_order: *mut c_int,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_DecodeUTF32Stateful(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        byte_order: *mut c_int,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsASCIIString(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsLatin1String(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsUTF8String(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsUTF16String(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsUTF32String(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsUnicodeEscapeString(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_AsRawUnicodeEscapeString(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_DecodeCharmap(
        arg1: *const c_char,
        size: Py_ssize_t,
        mapping: *mut PyObject,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_AsCharmapString(arg1: *mut PyObject, mapping: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_BuildEncodingMap(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_DecodeLocale(arg1: *const c_char, errors: *const c_char) -> *mut PyObject;
    pub fn PyUnicode_DecodeLocaleAndSize(
        arg1: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_EncodeLocale(arg1: *mut PyObject, errors: *const c_char) -> *mut PyObject;
    pub fn Py_DecodeLocale(arg1: *const c_char, length: *mut usize) -> *mut wchar_t;
    pub fn Py_EncodeLocale(arg1: *const wchar_t, error_at: *mut usize) -> *mut c_char;
    pub fn PyUnicode_DecodeFSDefault(arg1: *const c_char) -> *mut PyObject;
    pub fn PyUnicode_DecodeFSDefaultAndSize(arg1: *const c_char, size: Py_ssize_t)
    -> *mut PyObject;
    pub fn PyUnicode_EncodeFSDefault(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicode_FSConverter(arg1: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn PyUnicode_FSDecoder(arg1: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn PyCodec_Register(search: *mut PyObject) -> c_int;
    pub fn PyCodec_Unregister(search: *mut PyObject) -> c_int;
    pub fn PyCodec_KnownEncoding(encoding: *const c_char) -> c_int;
    pub fn PyCodec_Encode(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_Decode(
        arg1: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_Encoder(encoding: *const c_char) -> *mut PyObject;
    pub fn PyCodec_Decoder(encoding: *const c_char) -> *mut PyObject;
    pub fn PyCodec_IncrementalEncoder(
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_IncrementalDecoder(
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_StreamReader(
        encoding: *const c_char,
        stream: *mut PyObject,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_StreamWriter(
        encoding: *const c_char,
        stream: *mut PyObject,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyCodec_RegisterError(name: *const c_char, handler: *mut PyObject) -> c_int;
    pub fn PyCodec_LookupError(name: *const c_char) -> *mut PyObject;
    pub fn PyCodec_StrictErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn PyCodec_IgnoreErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn PyCodec_ReplaceErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn PyCodec_XMLCharRefReplaceErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn PyCodec_BackslashReplaceErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn PyCodec_NameReplaceErrors(error: *mut PyObject) -> *mut PyObject;
    pub fn _PyTuple_ShareItem(arg1: *mut PyObject, index: Py_ssize_t);
    pub fn PyTuple_New(size: Py_ssize_t) -> *mut PyObject;
    pub fn PyTuple_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyTuple_GetItem(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PyTuple_SetItem(arg1: *mut PyObject, index: Py_ssize_t, item: *mut PyObject) -> c_int;
    pub fn PyTuple_GetSlice(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn _PyTuple_Resize(arg1: *mut *mut PyObject, size: Py_ssize_t) -> c_int;
    pub fn PyStructSequence_NewType(arg1: *mut PyStructSequence_Desc) -> *mut PyTypeObject;
    pub fn PyStructSequence_InitType(arg1: *mut PyTypeObject, arg2: *mut PyStructSequence_Desc);
    pub fn PyStructSequence_InitType2(
        arg1: *mut PyTypeObject,
        arg2: *mut PyStructSequence_Desc,
    ) -> c_int;
    pub fn PyStructSequence_New(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyStructSequence_GetItem(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PyStructSequence_SetItem(arg1: *mut PyObject, index: Py_ssize_t, item: *mut PyObject);
    pub fn PyList_GET_SIZE(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyList_GET_ITEM(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PyList_SET_ITEM(arg1: *mut PyObject, index: Py_ssize_t, item: *mut PyObject);
    pub fn PyList_New(size: Py_ssize_t) -> *mut PyObject;
    pub fn PyList_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyList_GetItem(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PyList_SetItem(arg1: *mut PyObject, index: Py_ssize_t, item: *mut PyObject) -> c_int;
    pub fn PyList_Insert(arg1: *mut PyObject, index: Py_ssize_t, item: *mut PyObject) -> c_int;
    pub fn PyList_Append(arg1: *mut PyObject, item: *mut PyObject) -> c_int;
    pub fn _PyList_Extend(arg1: *mut PyObject, items: *mut PyObject) -> *mut PyObject;
    pub fn PyList_GetSlice(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn _PyList_SetSize(arg1: *mut PyObject, size: Py_ssize_t);
    pub fn PyList_SetSlice(
        arg1: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
        items: *mut PyObject,
    ) -> c_int;
    pub fn PyList_Sort(arg1: *mut PyObject) -> c_int;
    pub fn PyList_Reverse(arg1: *mut PyObject) -> c_int;
    pub fn PyList_AsTuple(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_New() -> *mut PyObject;
    pub fn PyDict_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyDict_GetItem(arg1: *mut PyObject, key: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_GetItemWithError(arg1: *mut PyObject, key: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_GetItemString(arg1: *mut PyObject, key: *const c_char) -> *mut PyObject;
    pub fn _PyDict_GetItemStringWithError(arg1: *mut PyObject, key: *const c_char)
    -> *mut PyObject;
    pub fn PyDict_SetItem(arg1: *mut PyObject, key: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PyDict_SetItemString(
        arg1: *mut PyObject,
        key: *const c_char,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyDict_SetDefault(
        arg1: *mut PyObject,
        key: *mut PyObject,
        fallback: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _PyDict_Pop(
        arg1: *mut PyObject,
        key: *mut PyObject,
        fallback: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyDict_DelItem(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PyDict_Contains(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PyDict_DelItemString(arg1: *mut PyObject, key: *const c_char) -> c_int;
    pub fn PyDict_Clear(arg1: *mut PyObject);
    pub fn PyDict_Next(
        arg1: *mut PyObject,
        position: *mut Py_ssize_t,
        key: *mut *mut PyObject,
        value: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyDict_Keys(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_Values(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_Items(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_Copy(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDict_Update(arg1: *mut PyObject, other: *mut PyObject) -> c_int;
    pub fn PyDict_Merge(arg1: *mut PyObject, other: *mut PyObject, replace: c_int) -> c_int;
    pub fn PyDict_MergeFromSeq2(arg1: *mut PyObject, other: *mut PyObject, replace: c_int)
    -> c_int;
    pub fn PyDictProxy_New(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDictProxy_Check(arg1: *mut PyObject) -> c_int;
    pub fn _PyDict_NewPresized(size: Py_ssize_t) -> *mut PyObject;
    pub fn _PyDict_GetItem_KnownHash(
        arg1: *mut PyObject,
        key: *mut PyObject,
        arg2: Py_hash_t,
    ) -> *mut PyObject;
    pub fn _PyDict_SetItem_KnownHash(
        arg1: *mut PyObject,
        key: *mut PyObject,
        value: *mut PyObject,
        arg2: Py_hash_t,
    ) -> c_int;
    pub fn PyODict_New() -> *mut PyObject;
    pub fn PySet_Check(arg1: *mut PyObject) -> c_int;
    pub fn PySet_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyFrozenSet_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyFrozenSet_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyAnySet_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyAnySet_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PySet_New(items: *mut PyObject) -> *mut PyObject;
    pub fn PyFrozenSet_New(items: *mut PyObject) -> *mut PyObject;
    pub fn PySet_Size(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PySet_Contains(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PySet_Add(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PySet_Discard(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PySet_Pop(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PySet_Clear(arg1: *mut PyObject) -> c_int;
    pub fn _PySet_NextEntry(
        arg1: *mut PyObject,
        position: *mut Py_ssize_t,
        key: *mut *mut PyObject,
        hash: *mut Py_hash_t,
    ) -> c_int;
    pub fn PySlice_New(
        start: *mut PyObject,
        stop: *mut PyObject,
        step: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PySlice_Unpack(
        arg1: *mut PyObject,
        start: *mut Py_ssize_t,
        stop: *mut Py_ssize_t,
        step: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PySlice_AdjustIndices(
        length: Py_ssize_t,
        start: *mut Py_ssize_t,
        stop: *mut Py_ssize_t,
        step: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn PySlice_GetIndices(
        arg1: *mut PyObject,
        length: Py_ssize_t,
        start: *mut Py_ssize_t,
        stop: *mut Py_ssize_t,
        step: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PySlice_GetIndicesEx(
        arg1: *mut PyObject,
        length: Py_ssize_t,
        start: *mut Py_ssize_t,
        stop: *mut Py_ssize_t,
        step: *mut Py_ssize_t,
        count: *mut Py_ssize_t,
    ) -> c_int;
    pub fn _PyEval_SliceIndex(arg1: *mut PyObject, index: *mut Py_ssize_t) -> c_int;
    pub fn _PyLong_FromDigits(
        negative: c_int,
        count: Py_ssize_t,
        digits: *mut u32,
    ) -> *mut PyLongObject;
    pub fn _PyLong_GET_TWIN(arg1: *mut PyObject) -> *mut c_void;
    pub fn _PyLong_New(digits: Py_ssize_t) -> *mut PyLongObject;
    pub fn _PyType_GET_SIZE(arg1: *mut PyTypeObject) -> Py_ssize_t;
    pub fn _PyArray_GET_TWIN(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyCFunction_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyCFunction_New(arg1: *mut PyMethodDef, self_: *mut PyObject) -> *mut PyObject;
    pub fn PyCFunction_NewEx(
        arg1: *mut PyMethodDef,
        self_: *mut PyObject,
        module: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyCMethod_New(
        arg1: *mut PyMethodDef,
        self_: *mut PyObject,
        module: *mut PyObject,
        owner: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn PyCFunction_GetFunction(arg1: *mut PyObject) -> PyCFunction;
    pub fn PyCFunction_GetSelf(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyCFunction_GetFlags(arg1: *mut PyObject) -> c_int;
    pub fn PyCFunction_Call(
        arg1: *mut PyObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyFunction_New(code: *mut PyObject, globals: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetCode(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetGlobals(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetModule(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetDefaults(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetKwDefaults(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetClosure(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFunction_GetAnnotations(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMethod_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyInstanceMethod_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyMethod_New(function: *mut PyObject, self_: *mut PyObject) -> *mut PyObject;
    pub fn PyMethod_Function(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyMethod_Self(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyInstanceMethod_New(function: *mut PyObject) -> *mut PyObject;
    pub fn PyClassMethod_New(function: *mut PyObject) -> *mut PyObject;
    pub fn PyStaticMethod_New(function: *mut PyObject) -> *mut PyObject;
    pub fn PyInstanceMethod_Function(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyInstanceMethod_GET_FUNCTION(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyCell_New(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyCell_Get(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyCell_Set(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PyModule_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyModuleDef_Init(arg1: *mut PyModuleDef) -> *mut PyObject;
    pub fn PyModule_Create2(arg1: *mut PyModuleDef, api_version: c_int) -> *mut PyObject;
    pub fn PyModule_FromDefAndSpec2(
        arg1: *mut PyModuleDef,
        spec: *mut PyObject,
        api_version: c_int,
    ) -> *mut PyObject;
    pub fn PyModule_ExecDef(arg1: *mut PyObject, arg2: *mut PyModuleDef) -> c_int;
    pub fn PyModule_New(name: *const c_char) -> *mut PyObject;
    pub fn PyModule_NewObject(name: *mut PyObject) -> *mut PyObject;
    pub fn PyModule_GetDict(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyModule_GetNameObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyModule_GetFilenameObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyModule_GetName(arg1: *mut PyObject) -> *const c_char;
    pub fn PyModule_GetFilename(arg1: *mut PyObject) -> *const c_char;
    pub fn PyModule_GetDef(arg1: *mut PyObject) -> *mut PyModuleDef;
    pub fn PyModule_GetState(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyModule_AddObject(
        arg1: *mut PyObject,
        name: *const c_char,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyModule_AddObjectRef(
        arg1: *mut PyObject,
        name: *const c_char,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyModule_AddIntConstant(
        arg1: *mut PyObject,
        name: *const c_char,
        value: c_long,
    ) -> c_int;
    pub fn PyModule_AddStringConstant(
        arg1: *mut PyObject,
        name: *const c_char,
        value: *const c_char,
    ) -> c_int;
    pub fn PyModule_AddType(arg1: *mut PyObject, arg2: *mut PyTypeObject) -> c_int;
    pub fn PyModule_AddFunctions(arg1: *mut PyObject, arg2: *mut PyMethodDef) -> c_int;
    pub fn PyModule_SetDocString(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyState_FindModule(arg1: *mut PyModuleDef) -> *mut PyObject;
    pub fn PyState_AddModule(arg1: *mut PyObject, arg2: *mut PyModuleDef) -> c_int;
    pub fn PyState_RemoveModule(arg1: *mut PyModuleDef) -> c_int;
    pub fn PyImport_Import(name: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_GetModule(name: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_AddModuleObject(name: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_ImportModule(name: *const c_char) -> *mut PyObject;
    pub fn PyImport_ImportModuleNoBlock(name: *const c_char) -> *mut PyObject;
    pub fn PyImport_ImportFrozenModule(name: *const c_char) -> c_int;
    pub fn PyImport_ImportFrozenModuleObject(name: *mut PyObject) -> c_int;
    pub fn PyImport_AddModule(name: *const c_char) -> *mut PyObject;
    pub fn PyImport_ImportModuleLevel(
        name: *const c_char,
        globals: *mut PyObject,
        locals: *mut PyObject,
        from_list: *mut PyObject,
        level: c_int,
    ) -> *mut PyObject;
    pub fn PyImport_ImportModuleLevelObject(
        name: *mut PyObject,
        globals: *mut PyObject,
        locals: *mut PyObject,
        from_list: *mut PyObject,
        level: c_int,
    ) -> *mut PyObject;
    pub fn PyImport_ReloadModule(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_GetModuleDict() -> *mut PyObject;
    pub fn PyImport_GetImporter(path: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_ExecCodeModule(name: *const c_char, code: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_ExecCodeModuleEx(
        name: *const c_char,
        code: *mut PyObject,
        path: *const c_char,
    ) -> *mut PyObject;
    pub fn PyImport_ExecCodeModuleWithPathnames(
        name: *const c_char,
        code: *mut PyObject,
        path: *const c_char,
        cache_path: *const c_char,
    ) -> *mut PyObject;
    pub fn PyImport_ExecCodeModuleObject(
        name: *mut PyObject,
        code: *mut PyObject,
        path: *mut PyObject,
        cache_path: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyImport_GetMagicNumber() -> c_long;
    pub fn PyImport_GetMagicTag() -> *const c_char;
    pub fn PyErr_SetNone(type_: *mut PyObject);
    pub fn PyErr_SetObject(type_: *mut PyObject, value: *mut PyObject);
    pub fn PyErr_SetString(type_: *mut PyObject, message: *const c_char);
    pub fn _PyErr_SetKeyError(key: *mut PyObject);
    pub fn PyErr_NoMemory() -> *mut PyObject;
    pub fn PyErr_BadArgument() -> c_int;
    pub fn PyErr_BadInternalCall();
    pub fn _PyErr_BadInternalCall(file: *const c_char, line: c_int);
    pub fn PyErr_SetFromErrno(type_: *mut PyObject) -> *mut PyObject;
    pub fn PyErr_SetFromErrnoWithFilename(
        type_: *mut PyObject,
        path: *const c_char,
    ) -> *mut PyObject;
    pub fn PyErr_SetFromErrnoWithFilenameObject(
        type_: *mut PyObject,
        path: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyErr_SetFromErrnoWithFilenameObjects(
        type_: *mut PyObject,
        path: *mut PyObject,
        other_path: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyErr_SetImportError(
        message: *mut PyObject,
        name: *mut PyObject,
        path: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyErr_SetImportErrorSubclass(
        type_: *mut PyObject,
        message: *mut PyObject,
        name: *mut PyObject,
        path: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyErr_SyntaxLocation(path: *const c_char, line: c_int);
    pub fn PyErr_SyntaxLocationEx(path: *const c_char, line: c_int, column: c_int);
    pub fn PyErr_ProgramText(path: *const c_char, line: c_int) -> *mut PyObject;
    pub fn PyErr_Occurred() -> *mut PyObject;
    pub fn PyErr_Clear();
    pub fn PyErr_ExceptionMatches(types: *mut PyObject) -> c_int;
    pub fn PyErr_GivenExceptionMatches(given: *mut PyObject, types: *mut PyObject) -> c_int;
    pub fn PyErr_Fetch(
        type_: *mut *mut PyObject,
        value: *mut *mut PyObject,
        traceback: *mut *mut PyObject,
    );
    pub fn PyErr_NormalizeException(
        type_: *mut *mut PyObject,
        value: *mut *mut PyObject,
        traceback: *mut *mut PyObject,
    );
    pub fn PyErr_GetExcInfo(
        type_: *mut *mut PyObject,
        value: *mut *mut PyObject,
        traceback: *mut *mut PyObject,
    );
    pub fn PyErr_Restore(type_: *mut PyObject, value: *mut PyObject, traceback: *mut PyObject);
    pub fn PyErr_SetExcInfo(type_: *mut PyObject, value: *mut PyObject, traceback: *mut PyObject);
    pub fn PyErr_Display(type_: *mut PyObject, value: *mut PyObject, traceback: *mut PyObject);
    pub fn _PyErr_ChainExceptions(
        type_: *mut PyObject,
        value: *mut PyObject,
        traceback: *mut PyObject,
    );
    pub fn PyErr_GetHandledException() -> *mut PyObject;
    pub fn PyErr_SetHandledException(arg1: *mut PyObject);
    pub fn PyErr_Print();
    pub fn PyErr_PrintEx(set_last: c_int);
    pub fn PyErr_WriteUnraisable(source: *mut PyObject);
    pub fn _PyErr_WriteUnraisableMsg(message: *const c_char, source: *mut PyObject);
    pub fn Py_FatalError(message: *const c_char) -> !;
    pub fn _Py_FatalErrorFunc(function: *const c_char, message: *const c_char) -> !;
    pub fn PyErr_WarnEx(
        category: *mut PyObject,
        message: *const c_char,
        stack_level: Py_ssize_t,
    ) -> c_int;
    pub fn PyErr_WarnExplicit(
        category: *mut PyObject,
        message: *const c_char,
        path: *const c_char,
        line: c_int,
        module: *const c_char,
        registry: *mut PyObject,
    ) -> c_int;
    pub fn PyErr_WarnExplicitObject(
        category: *mut PyObject,
        message: *mut PyObject,
        path: *mut PyObject,
        line: c_int,
        module: *mut PyObject,
        registry: *mut PyObject,
    ) -> c_int;
    pub fn PyErr_NewException(
        name: *const c_char,
        bases: *mut PyObject,
        dict: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyErr_NewExceptionWithDoc(
        name: *const c_char,
        doc: *const c_char,
        bases: *mut PyObject,
        dict: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyExceptionClass_Name(arg1: *mut PyObject) -> *const c_char;
    pub fn PyExceptionInstance_Class(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyException_GetTraceback(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyException_GetCause(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyException_GetContext(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyException_SetTraceback(arg1: *mut PyObject, traceback: *mut PyObject) -> c_int;
    pub fn PyException_SetCause(arg1: *mut PyObject, arg2: *mut PyObject);
    pub fn PyException_SetContext(arg1: *mut PyObject, arg2: *mut PyObject);
    pub fn PyUnicodeDecodeError_Create(
        encoding: *const c_char,
        data: *const c_char,
        size: Py_ssize_t,
        start: Py_ssize_t,
        end: Py_ssize_t,
        reason: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicodeDecodeError_GetEncoding(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeEncodeError_GetEncoding(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeDecodeError_GetObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeDecodeError_GetReason(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeEncodeError_GetObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeEncodeError_GetReason(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeTranslateError_GetObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeTranslateError_GetReason(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyUnicodeDecodeError_GetStart(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeDecodeError_GetEnd(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeEncodeError_GetStart(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeEncodeError_GetEnd(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeTranslateError_GetStart(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeTranslateError_GetEnd(arg1: *mut PyObject, arg2: *mut Py_ssize_t) -> c_int;
    pub fn PyUnicodeDecodeError_SetStart(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeDecodeError_SetEnd(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeEncodeError_SetStart(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeEncodeError_SetEnd(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeTranslateError_SetStart(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeTranslateError_SetEnd(arg1: *mut PyObject, arg2: Py_ssize_t) -> c_int;
    pub fn PyUnicodeDecodeError_SetReason(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyUnicodeEncodeError_SetReason(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyUnicodeTranslateError_SetReason(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyGILState_Ensure() -> PyGILState_STATE;
    pub fn PyGILState_Release(arg1: PyGILState_STATE);
    pub fn PyGILState_Check() -> c_int;
    pub fn PyGILState_GetThisThreadState() -> *mut PyThreadState;
    pub fn PyEval_SaveThread() -> *mut PyThreadState;
    pub fn PyEval_RestoreThread(arg1: *mut PyThreadState);
    pub fn PyEval_AcquireThread(arg1: *mut PyThreadState);
    pub fn PyEval_ReleaseThread(arg1: *mut PyThreadState);
    pub fn PyEval_InitThreads();
    pub fn PyEval_ThreadsInitialized() -> c_int;
    pub fn PyThreadState_Get() -> *mut PyThreadState;
    pub fn _PyThreadState_UncheckedGet() -> *mut PyThreadState;
    pub fn PyThreadState_New(arg1: *mut PyInterpreterState) -> *mut PyThreadState;
    pub fn PyThreadState_Swap(arg1: *mut PyThreadState) -> *mut PyThreadState;
    pub fn PyThreadState_Clear(arg1: *mut PyThreadState);
    pub fn PyThreadState_Delete(arg1: *mut PyThreadState);
    pub fn PyThreadState_DeleteCurrent();
    pub fn PyThreadState_GetDict() -> *mut PyObject;
    pub fn PyThreadState_GetID(arg1: *mut PyThreadState) -> u64;
    pub fn PyThreadState_GetInterpreter(arg1: *mut PyThreadState) -> *mut PyInterpreterState;
    pub fn PyThreadState_GetFrame(arg1: *mut PyThreadState) -> *mut PyFrameObject;
    pub fn PyThreadState_SetAsyncExc(thread: c_ulong, exception: *mut PyObject) -> c_int;
    pub fn PyThreadState_EnterTracing(arg1: *mut PyThreadState);
    pub fn PyThreadState_LeaveTracing(arg1: *mut PyThreadState);
    pub fn PyInterpreterState_Get() -> *mut PyInterpreterState;
    pub fn PyInterpreterState_Main() -> *mut PyInterpreterState;
    pub fn PyInterpreterState_Head() -> *mut PyInterpreterState;
    pub fn PyInterpreterState_Next(arg1: *mut PyInterpreterState) -> *mut PyInterpreterState;
    pub fn PyInterpreterState_GetID(arg1: *mut PyInterpreterState) -> i64;
    pub fn PyInterpreterState_GetDict(arg1: *mut PyInterpreterState) -> *mut PyObject;
    pub fn PyThread_init_thread();
    pub fn PyThread_start_new_thread(
        run: Option<unsafe extern "C" fn(arg1: *mut c_void)>,
        argument: *mut c_void,
    ) -> c_ulong;
    pub fn PyThread_exit_thread() -> !;
    pub fn PyThread_get_thread_ident() -> c_ulong;
    pub fn PyThread_get_thread_native_id() -> c_ulong;
    pub fn PyThread_get_stacksize() -> usize;
    pub fn PyThread_set_stacksize(arg1: usize) -> c_int;
    pub fn PyThread_GetInfo() -> *mut PyObject;
    pub fn PyThread_allocate_lock() -> PyThread_type_lock;
    pub fn PyThread_free_lock(arg1: PyThread_type_lock);
    pub fn PyThread_release_lock(arg1: PyThread_type_lock);
    pub fn PyThread_acquire_lock(arg1: PyThread_type_lock, wait: c_int) -> c_int;
    pub fn PyThread_acquire_lock_timed(
        arg1: PyThread_type_lock,
        microseconds: c_longlong,
        interruptible: c_int,
    ) -> PyLockStatus;
    pub fn PyThread_tss_alloc() -> *mut Py_tss_t;
    pub fn PyThread_tss_free(arg1: *mut Py_tss_t);
    pub fn PyThread_tss_delete(arg1: *mut Py_tss_t);
    pub fn PyThread_tss_create(arg1: *mut Py_tss_t) -> c_int;
    pub fn PyThread_tss_is_created(arg1: *mut Py_tss_t) -> c_int;
    pub fn PyThread_tss_get(arg1: *mut Py_tss_t) -> *mut c_void;
    pub fn PyThread_tss_set(arg1: *mut Py_tss_t, value: *mut c_void) -> c_int;
    pub fn PyThread_create_key() -> c_int;
    pub fn PyThread_delete_key(key: c_int);
    pub fn PyThread_delete_key_value(key: c_int);
    pub fn PyThread_get_key_value(key: c_int) -> *mut c_void;
    pub fn PyThread_set_key_value(key: c_int, value: *mut c_void) -> c_int;
    pub fn PyThread_ReInitTLS();
    pub fn PyCode_NewEmpty(
        path: *const c_char,
        name: *const c_char,
        first_line: c_int,
    ) -> *mut PyCodeObject;
    pub fn PyCode_New(
        args: c_int,
        keyword_only: c_int,
        locals: c_int,
        stack_size: c_int,
        flags: c_int,
        code: *mut PyObject,
        constants: *mut PyObject,
        names: *mut PyObject,
        variables: *mut PyObject,
        free_variables: *mut PyObject,
        cell_variables: *mut PyObject,
        path: *mut PyObject,
        name: *mut PyObject,
        qualified_name: *mut PyObject,
        first_line: c_int,
        line_table: *mut PyObject,
        exception_table: *mut PyObject,
    ) -> *mut PyCodeObject;
    pub fn PyCode_NewWithPosOnlyArgs(
        args: c_int,
        positional_only: c_int,
        keyword_only: c_int,
        locals: c_int,
        stack_size: c_int,
        flags: c_int,
        code: *mut PyObject,
        constants: *mut PyObject,
        names: *mut PyObject,
        variables: *mut PyObject,
        free_variables: *mut PyObject,
        cell_variables: *mut PyObject,
        path: *mut PyObject,
        name: *mut PyObject,
        qualified_name: *mut PyObject,
        first_line: c_int,
        line_table: *mut PyObject,
        exception_table: *mut PyObject,
    ) -> *mut PyCodeObject;
    pub fn PyCode_GetCode(arg1: *mut PyCodeObject) -> *mut PyObject;
    pub fn PyCode_GetVarnames(arg1: *mut PyCodeObject) -> *mut PyObject;
    pub fn PyCode_GetCellvars(arg1: *mut PyCodeObject) -> *mut PyObject;
    pub fn PyCode_GetFreevars(arg1: *mut PyCodeObject) -> *mut PyObject;
    pub fn PyCode_GetNumFree(arg1: *mut PyCodeObject) -> Py_ssize_t;
    pub fn PyCode_Addr2Line(arg1: *mut PyCodeObject, offset: c_int) -> c_int;
    pub fn PyFrame_New(
        arg1: *mut PyThreadState,
        arg2: *mut PyCodeObject,
        globals: *mut PyObject,
        locals: *mut PyObject,
    ) -> *mut PyFrameObject;
    pub fn PyFrame_GetBack(arg1: *mut PyFrameObject) -> *mut PyFrameObject;
    pub fn PyFrame_GetCode(arg1: *mut PyFrameObject) -> *mut PyCodeObject;
    pub fn PyFrame_GetGlobals(arg1: *mut PyFrameObject) -> *mut PyObject;
    pub fn PyFrame_GetLocals(arg1: *mut PyFrameObject) -> *mut PyObject;
    pub fn PyFrame_GetBuiltins(arg1: *mut PyFrameObject) -> *mut PyObject;
    pub fn PyFrame_GetGenerator(arg1: *mut PyFrameObject) -> *mut PyObject;
    pub fn PyFrame_GetLineNumber(arg1: *mut PyFrameObject) -> c_int;
    pub fn PyFrame_GetLasti(arg1: *mut PyFrameObject) -> c_int;
    pub fn PyTraceBack_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyTraceBack_Here(arg1: *mut PyFrameObject) -> c_int;
    pub fn PyTraceBack_Print(arg1: *mut PyObject, file: *mut PyObject) -> c_int;
    pub fn _PyTraceback_Add(function: *const c_char, path: *const c_char, line: c_int);
    pub fn PyGen_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyGen_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyCoro_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn _PyGen_FetchStopIterationValue(value: *mut *mut PyObject) -> c_int;
    pub fn _PyGen_SetStopIterationValue(value: *mut PyObject) -> c_int;
    pub fn _PyEval_GetAsyncGenFirstiter() -> *mut PyObject;
    pub fn _PyEval_GetAsyncGenFinalizer() -> *mut PyObject;
    pub fn PyEval_GetFrame() -> *mut PyFrameObject;
    pub fn PyEval_GetBuiltins() -> *mut PyObject;
    pub fn PyEval_GetGlobals() -> *mut PyObject;
    pub fn PyEval_GetLocals() -> *mut PyObject;
    pub fn PyEval_GetFuncName(arg1: *mut PyObject) -> *const c_char;
    pub fn PyEval_GetFuncDesc(arg1: *mut PyObject) -> *const c_char;
    pub fn PyEval_MergeCompilerFlags(arg1: *mut PyCompilerFlags) -> c_int;
    pub fn Py_CompileString(
        source: *const c_char,
        path: *const c_char,
        start: c_int,
    ) -> *mut PyObject;
    pub fn Py_CompileStringExFlags(
        source: *const c_char,
        path: *const c_char,
        start: c_int,
        arg1: *mut PyCompilerFlags,
        optimize: c_int,
    ) -> *mut PyObject;
    pub fn PyEval_EvalCode(
        code: *mut PyObject,
        globals: *mut PyObject,
        locals: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyEval_EvalCodeEx(
        code: *mut PyObject,
        globals: *mut PyObject,
        locals: *mut PyObject,
        args: *const *mut PyObject,
        arg_count: c_int,
        keywords: *const *mut PyObject,
        keyword_count: c_int,
        defaults: *const *mut PyObject,
        default_count: c_int,
        keyword_defaults: *mut PyObject,
        closure: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyRun_String(
        source: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyRun_StringFlags(
        source: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
        arg1: *mut PyCompilerFlags,
    ) -> *mut PyObject;
    pub fn PyRun_File(
        arg1: *mut FILE,
        path: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyRun_SimpleString(source: *const c_char) -> c_int;
    pub fn Py_GetVersion() -> *const c_char;
    pub fn _Py_GetHostVersion() -> *const c_char;
    pub fn Py_GetPlatform() -> *const c_char;
    pub fn Py_GetCopyright() -> *const c_char;
    pub fn Py_GetCompiler() -> *const c_char;
    pub fn Py_GetBuildInfo() -> *const c_char;
    pub fn Py_GetProgramName() -> *mut wchar_t;
    pub fn Py_GetProgramFullPath() -> *mut wchar_t;
    pub fn Py_GetPrefix() -> *mut wchar_t;
    pub fn Py_GetPath() -> *mut wchar_t;
    pub fn Py_GetPythonHome() -> *mut wchar_t;
    pub fn Py_GetArgcArgv(count: *mut c_int, values: *mut *mut *mut wchar_t);
    pub fn Py_GetExecPrefix() -> *mut wchar_t;
    pub fn Py_IsInitialized() -> c_int;
    pub fn _Py_IsFinalizing() -> c_int;
    pub fn Py_AtExit(run: Option<unsafe extern "C" fn()>) -> c_int;
    pub fn Py_Exit(status: c_int) -> !;
    pub fn Py_AddPendingCall(
        run: Option<unsafe extern "C" fn(arg1: *mut c_void) -> c_int>,
        argument: *mut c_void,
    ) -> c_int;
    pub fn Py_MakePendingCalls() -> c_int;
    pub fn PySys_GetObject(name: *const c_char) -> *mut PyObject;
    pub fn PySys_SetObject(name: *const c_char, value: *mut PyObject) -> c_int;
    pub fn PySys_GetXOptions() -> *mut PyObject;
    pub fn PyFile_FromFd(
        fd: c_int,
        name: *const c_char,
        mode: *const c_char,
        buffering: c_int,
        encoding: *const c_char,
        errors: *const c_char,
        newline: *const c_char,
        close_fd: c_int,
    ) -> *mut PyObject;
    pub fn PyFile_GetLine(file: *mut PyObject, limit: c_int) -> *mut PyObject;
    pub fn PyFile_WriteObject(arg1: *mut PyObject, file: *mut PyObject, flags: c_int) -> c_int;
    pub fn PyFile_WriteString(arg1: *const c_char, file: *mut PyObject) -> c_int;
    pub fn PyObject_AsFileDescriptor(arg1: *mut PyObject) -> c_int;
    pub fn PyOS_FSPath(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyOS_getsig(number: c_int) -> PyOS_sighandler_t;
    pub fn PyOS_setsig(number: c_int, arg1: PyOS_sighandler_t) -> PyOS_sighandler_t;
    pub fn PyErr_CheckSignals() -> c_int;
    pub fn PyOS_InterruptOccurred() -> c_int;
    pub fn PyErr_SetInterrupt();
    pub fn PyErr_SetInterruptEx(number: c_int) -> c_int;
    pub fn PyOS_BeforeFork();
    pub fn PyOS_AfterFork();
    pub fn PyOS_AfterFork_Parent();
    pub fn PyOS_AfterFork_Child();
    pub fn _PyDeadline_Init(timeout: _PyTime_t) -> _PyTime_t;
    pub fn _PyDeadline_Get(deadline: _PyTime_t) -> _PyTime_t;
    pub fn _PyLong_AsTime_t(arg1: *mut PyObject) -> time_t;
    pub fn _PyLong_FromTime_t(arg1: time_t) -> *mut PyObject;
    pub fn _PyTime_FromSeconds(arg1: c_int) -> _PyTime_t;
    pub fn _PyTime_FromSecondsObject(
        arg1: *mut _PyTime_t,
        arg2: *mut PyObject,
        arg3: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_FromMillisecondsObject(
        arg1: *mut _PyTime_t,
        arg2: *mut PyObject,
        arg3: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_AsMilliseconds(arg1: _PyTime_t, arg2: _PyTime_round_t) -> _PyTime_t;
    pub fn _PyTime_AsMicroseconds(arg1: _PyTime_t, arg2: _PyTime_round_t) -> _PyTime_t;
    pub fn _PyTime_AsTimespec(arg1: _PyTime_t, arg2: *mut timespec) -> c_int;
    pub fn _PyTime_AsTimespec_clamp(arg1: _PyTime_t, arg2: *mut timespec);
    pub fn _PyTime_AsTimeval(arg1: _PyTime_t, arg2: *mut timeval, arg3: _PyTime_round_t) -> c_int;
    pub fn _PyTime_AsTimeval_clamp(arg1: _PyTime_t, arg2: *mut timeval, arg3: _PyTime_round_t);
    pub fn _PyTime_AsTimevalTime_t(
        arg1: _PyTime_t,
        seconds: *mut time_t,
        micro: *mut c_int,
        arg2: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_ObjectToTime_t(
        arg1: *mut PyObject,
        seconds: *mut time_t,
        arg2: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_ObjectToTimespec(
        arg1: *mut PyObject,
        seconds: *mut time_t,
        nano: *mut c_long,
        arg2: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_ObjectToTimeval(
        arg1: *mut PyObject,
        seconds: *mut time_t,
        micro: *mut c_long,
        arg2: _PyTime_round_t,
    ) -> c_int;
    pub fn _PyTime_gmtime(arg1: time_t, arg2: *mut tm) -> c_int;
    pub fn _PyTime_localtime(arg1: time_t, arg2: *mut tm) -> c_int;
    pub fn _PyTime_GetSystemClock() -> _PyTime_t;
    pub fn _PyTime_GetMonotonicClock() -> _PyTime_t;
    pub fn _PyTime_GetPerfCounter() -> _PyTime_t;
    pub fn _PyTime_GetSystemClockWithInfo(
        arg1: *mut _PyTime_t,
        arg2: *mut _Py_clock_info_t,
    ) -> c_int;
    pub fn _PyTime_GetMonotonicClockWithInfo(
        arg1: *mut _PyTime_t,
        arg2: *mut _Py_clock_info_t,
    ) -> c_int;
    pub fn _PyTime_GetPerfCounterWithInfo(
        arg1: *mut _PyTime_t,
        arg2: *mut _Py_clock_info_t,
    ) -> c_int;
    pub fn _PyTime_Add(arg1: _PyTime_t, arg2: _PyTime_t) -> _PyTime_t;
    pub fn _PyTime_MulDiv(arg1: _PyTime_t, factor: _PyTime_t, divisor: _PyTime_t) -> _PyTime_t;
    pub fn _PyTime_FromNanoseconds(arg1: _PyTime_t) -> _PyTime_t;
    pub fn _PyTime_FromNanosecondsObject(arg1: *mut _PyTime_t, arg2: *mut PyObject) -> c_int;
    pub fn _PyTime_FromTimespec(arg1: *mut _PyTime_t, arg2: *mut timespec) -> c_int;
    pub fn _PyTime_FromTimeval(arg1: *mut _PyTime_t, arg2: *mut timeval) -> c_int;
    pub fn _PyTime_AsNanoseconds(arg1: _PyTime_t) -> _PyTime_t;
    pub fn _PyTime_AsNanosecondsObject(arg1: _PyTime_t) -> *mut PyObject;
    pub fn _PyTime_AsSecondsDouble(arg1: _PyTime_t) -> f64;
    pub fn PyArg_Parse(arg1: *mut PyObject, format: *const c_char, ...) -> c_int;
    pub fn _PyArg_Parse_SizeT(arg1: *mut PyObject, format: *const c_char, ...) -> c_int;
    pub fn PyArg_ParseTuple(args: *mut PyObject, format: *const c_char, ...) -> c_int;
    pub fn _PyArg_ParseTuple_SizeT(args: *mut PyObject, format: *const c_char, ...) -> c_int;
    pub fn PyArg_VaParse(args: *mut PyObject, format: *const c_char, arg1: VaList) -> c_int;
    pub fn _PyArg_VaParse_SizeT(args: *mut PyObject, format: *const c_char, arg1: VaList) -> c_int;
    pub fn PyArg_ParseTupleAndKeywords(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        format: *const c_char,
        keywords: *mut *mut c_char,
        ...
    ) -> c_int;
    pub fn _PyArg_ParseTupleAndKeywords_SizeT(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        format: *const c_char,
        keywords: *mut *mut c_char,
        ...
    ) -> c_int;
    pub fn PyArg_VaParseTupleAndKeywords(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        format: *const c_char,
        keywords: *mut *mut c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaParseTupleAndKeywords_SizeT(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        format: *const c_char,
        keywords: *mut *mut c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn PyArg_UnpackTuple(
        args: *mut PyObject,
        name: *const c_char,
        min: Py_ssize_t,
        max: Py_ssize_t,
        ...
    ) -> c_int;
    pub fn PyArg_ValidateKeywordArguments(kwargs: *mut PyObject) -> c_int;
    pub fn _PyArg_NoKeywords(name: *const c_char, kwargs: *mut PyObject) -> c_int;
    pub fn _PyArg_NoPositional(name: *const c_char, args: *mut PyObject) -> c_int;
    pub fn _PyArg_CheckPositional(
        name: *const c_char,
        nargs: Py_ssize_t,
        min: Py_ssize_t,
        max: Py_ssize_t,
    ) -> c_int;
    pub fn _PyArg_BadArgument(
        name: *const c_char,
        argument: *const c_char,
        expected: *const c_char,
        given: *mut PyObject,
    );
    pub fn _PyArg_ParseStack(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn _PyArg_ParseStackAndKeywords(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        kwnames: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        ...
    ) -> c_int;
    pub fn _PyArg_ParseTupleAndKeywordsFast(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        ...
    ) -> c_int;
    pub fn _PyArg_UnpackStack(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        name: *const c_char,
        min: Py_ssize_t,
        max: Py_ssize_t,
        ...
    ) -> c_int;
    pub fn _PyArg_UnpackKeywords(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        kwargs: *mut PyObject,
        kwnames: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        min_positional: c_int,
        max_positional: c_int,
        min_keywords: c_int,
        buffer: *mut *mut PyObject,
    ) -> *const *mut PyObject;
    pub fn Py_BuildValue(format: *const c_char, ...) -> *mut PyObject;
    pub fn _Py_BuildValue_SizeT(format: *const c_char, ...) -> *mut PyObject;
    pub fn Py_VaBuildValue(format: *const c_char, arg1: VaList) -> *mut PyObject;
    pub fn _Py_VaBuildValue_SizeT(format: *const c_char, arg1: VaList) -> *mut PyObject;
    pub fn PyTuple_Pack(size: Py_ssize_t, ...) -> *mut PyObject;
    pub fn PyObject_CallFunction(arg1: *mut PyObject, format: *const c_char, ...) -> *mut PyObject;
    pub fn _PyObject_CallFunction_SizeT(
        arg1: *mut PyObject,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
    pub fn PyEval_CallFunction(arg1: *mut PyObject, format: *const c_char, ...) -> *mut PyObject;
    pub fn PyObject_CallMethod(
        arg1: *mut PyObject,
        name: *const c_char,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
    pub fn _PyObject_CallMethod_SizeT(
        arg1: *mut PyObject,
        name: *const c_char,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
    pub fn PyEval_CallMethod(
        arg1: *mut PyObject,
        name: *const c_char,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
    pub fn PyObject_CallFunctionObjArgs(arg1: *mut PyObject, ...) -> *mut PyObject;
    pub fn PyObject_CallMethodObjArgs(
        arg1: *mut PyObject,
        name: *mut PyObject,
        ...
    ) -> *mut PyObject;
    pub fn PySys_Audit(event: *const c_char, format: *const c_char, ...) -> c_int;
    pub fn PyUnicode_FromFormat(format: *const c_char, ...) -> *mut PyObject;
    pub fn PyBytes_FromFormat(format: *const c_char, ...) -> *mut PyObject;
    pub fn PyUnicode_FromFormatV(format: *const c_char, arg1: VaList) -> *mut PyObject;
    pub fn PyBytes_FromFormatV(format: *const c_char, arg1: VaList) -> *mut PyObject;
    pub fn PyUnicodeWriter_Format(arg1: *mut PyUnicodeWriter, format: *const c_char, ...) -> c_int;
    pub fn PyErr_Format(type_: *mut PyObject, format: *const c_char, ...) -> *mut PyObject;
    pub fn _PyErr_FormatFromCause(
        type_: *mut PyObject,
        format: *const c_char,
        ...
    ) -> *mut PyObject;
    pub fn PyErr_FormatV(
        type_: *mut PyObject,
        format: *const c_char,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn PyErr_WarnFormat(
        category: *mut PyObject,
        stack_level: Py_ssize_t,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn PyErr_ResourceWarning(
        source: *mut PyObject,
        stack_level: Py_ssize_t,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn PySys_FormatStdout(format: *const c_char, ...);
    pub fn PySys_FormatStderr(format: *const c_char, ...);
    pub fn PySys_WriteStdout(format: *const c_char, ...);
    pub fn PySys_WriteStderr(format: *const c_char, ...);
    pub fn PyOS_snprintf(arg1: *mut c_char, size: usize, format: *const c_char, ...) -> c_int;
    pub fn PyOS_vsnprintf(
        arg1: *mut c_char,
        size: usize,
        format: *const c_char,
        arg2: VaList,
    ) -> c_int;
    pub fn _PyArg_VaParseOne(
        value: *mut PyObject,
        format: *const c_char,
        clean: c_int,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaParseStack(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        format: *const c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaParseStackAndKeywords(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        kwnames: *mut PyObject,
        parser: *mut _PyArg_Parser,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaParseTupleAndKeywordsFast(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        parser: *mut _PyArg_Parser,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaUnpackTuple(
        args: *mut PyObject,
        name: *const c_char,
        min: Py_ssize_t,
        max: Py_ssize_t,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyArg_VaUnpackStack(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        name: *const c_char,
        min: Py_ssize_t,
        max: Py_ssize_t,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyTuple_VaPack(size: Py_ssize_t, arg1: VaList) -> *mut PyObject;
    pub fn _PyObject_VaCallFunction(
        callable: *mut PyObject,
        format: *const c_char,
        clean: c_int,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn _PyObject_VaCallMethod(
        object: *mut PyObject,
        name: *const c_char,
        format: *const c_char,
        clean: c_int,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn _PyObject_VaCallFunctionObjArgs(callable: *mut PyObject, arg1: VaList) -> *mut PyObject;
    pub fn _PyObject_VaCallMethodObjArgs(
        object: *mut PyObject,
        name: *mut PyObject,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn _PySys_VaAudit(event: *const c_char, format: *const c_char, arg1: VaList) -> c_int;
    pub fn _PyUnicodeWriter_FormatV(
        writer: *mut PyUnicodeWriter,
        format: *const c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyErr_FormatFromCauseV(
        type_: *mut PyObject,
        format: *const c_char,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn _PyErr_WarnFormatV(
        category: *mut PyObject,
        level: Py_ssize_t,
        format: *const c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn _PyErr_ResourceWarningV(
        source: *mut PyObject,
        level: Py_ssize_t,
        format: *const c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn _PySys_FormatV(descriptor: c_int, format: *const c_char, arg1: VaList);
    pub fn _PySys_WriteV(descriptor: c_int, format: *const c_char, arg1: VaList);
    pub fn PyCode_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyCoro_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyDictProxy_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyFunction_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyMemoryView_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyMethodDescr_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyMethod_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_GET_FOLD(arg1: *mut PyObject) -> c_int;
    pub fn PyFile_FromString(path: *const c_char, mode: *const c_char) -> *mut PyObject;
    pub fn PyNumber_Divide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyNumber_InPlaceDivide(arg1: *mut PyObject, arg2: *mut PyObject) -> *mut PyObject;
    pub fn PyObject_Unicode(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyWeakref_LockObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn Py_FindMethod(
        table: *mut PyMethodDef,
        self_: *mut PyObject,
        name: *const c_char,
    ) -> *mut PyObject;
    pub fn PyLong_FromUnicode(arg1: *mut wchar_t, length: Py_ssize_t, base: c_int)
    -> *mut PyObject;
    pub fn PyUnicode_EncodeASCII(
        arg1: *const wchar_t,
        length: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_EncodeLatin1(
        arg1: *const wchar_t,
        length: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_EncodeUTF8(
        arg1: *const wchar_t,
        length: Py_ssize_t,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn PyUnicode_EncodeDecimal(
        arg1: *mut wchar_t,
        length: Py_ssize_t,
        output: *mut c_char,
        errors: *const c_char,
    ) -> c_int;
    pub fn PyUnicode_TransformDecimalToASCII(
        arg1: *mut wchar_t,
        length: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyUnicode_GetMax() -> wchar_t;
    pub fn Py_UNICODE_COPY(target: *mut wchar_t, source: *mut wchar_t, length: Py_ssize_t);
    pub fn _PyBytes_Eq(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn _PyImport_AcquireLock();
    pub fn _PyImport_ReleaseLock() -> c_int;
    pub fn _PyNamespace_New(items: *mut PyObject) -> *mut PyObject;
    pub fn _PyObject_GC_Malloc(arg1: usize) -> *mut PyObject;
    pub fn _PySet_Next(
        arg1: *mut PyObject,
        position: *mut Py_ssize_t,
        key: *mut *mut PyObject,
    ) -> c_int;
    pub fn _Py_strhex(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn _Py_strhex_bytes(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn _Py_GET_HOLDERS(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyUnstable_Object_IsUniquelyReferenced(arg1: *mut PyObject) -> c_int;
    pub fn PyUnstable_Object_IsUniqueReferencedTemporary(arg1: *mut PyObject) -> c_int;
    pub fn _Py_GetConfig() -> *const PyConfig;
    pub fn _PyException_Fields(arg1: *mut PyObject, members: *const c_char) -> *mut c_void;
    pub fn _PyCFunction_WatchDefinitions();
    pub fn _PyArray_Reserve(arg1: *mut PyObject, capacity: Py_ssize_t) -> c_int;
    pub fn _PyArray_New(arg1: *mut PyTypeObject, kind: *const c_void) -> *mut PyObject;
    pub fn _PyCode_GET_FIRST_TRACEABLE(arg1: *mut PyObject) -> *mut c_void;
    pub fn _PyThreadState_GetTracing() -> c_int;
    pub fn _PyUnicode_FromFormat_Host(format: *const c_char, ...) -> *mut PyObject;
    pub fn _PyUnicode_FromFormatV_Host(format: *const c_char, arg1: VaList) -> *mut PyObject;
    pub fn _PyErr_Format_Host(type_: *mut PyObject, format: *const c_char, ...) -> *mut PyObject;
    pub fn _PyErr_FormatV_Host(
        type_: *mut PyObject,
        format: *const c_char,
        arg1: VaList,
    ) -> *mut PyObject;
    pub fn _PyType_FromSpec_Host(arg1: *mut PyType_Spec) -> *mut PyObject;
    pub fn _PyType_FromSpecWithBases_Host(
        arg1: *mut PyType_Spec,
        bases: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _PyType_FromModuleAndSpec_Host(
        module: *mut PyObject,
        arg1: *mut PyType_Spec,
        bases: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _PyThreadState_Delete_Host(arg1: *mut PyThreadState);
    pub fn PyPickleBuffer_FromObject(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyPickleBuffer_Release(arg1: *mut PyObject) -> c_int;
    pub fn PyFunction_NewWithQualName(
        code: *mut PyObject,
        globals: *mut PyObject,
        qualified_name: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyFunction_SetDefaults(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PyFunction_SetKwDefaults(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PyFunction_SetClosure(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn PyFunction_SetAnnotations(arg1: *mut PyObject, value: *mut PyObject) -> c_int;
    pub fn _PyCell_GET_VALUE(arg1: *mut PyObject) -> *mut PyObject;
    pub fn _PyCell_SET_VALUE(arg1: *mut PyObject, value: *mut PyObject);
    pub fn PyErr_ProgramTextObject(path: *mut PyObject, line: c_int) -> *mut PyObject;
    pub fn PyErr_SyntaxLocationObject(path: *mut PyObject, line: c_int, column: c_int);
    pub fn PyErr_RangedSyntaxLocationObject(
        path: *mut PyObject,
        line: c_int,
        column: c_int,
        end_line: c_int,
        end_column: c_int,
    );
    pub fn PyErr_WarnExplicitFormat(
        category: *mut PyObject,
        path: *const c_char,
        line: c_int,
        module: *const c_char,
        registry: *mut PyObject,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn _PyErr_WarnExplicitFormatV(
        category: *mut PyObject,
        path: *const c_char,
        line: c_int,
        module: *const c_char,
        registry: *mut PyObject,
        format: *const c_char,
        arg1: VaList,
    ) -> c_int;
    pub fn PyCompile_OpcodeStackEffect(opcode: c_int, argument: c_int) -> c_int;
    pub fn PyCompile_OpcodeStackEffectWithJump(
        opcode: c_int,
        argument: c_int,
        jump: c_int,
    ) -> c_int;
    pub fn PyCode_Optimize(
        code: *mut PyObject,
        constants: *mut PyObject,
        names: *mut PyObject,
        line_table: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyCode_Addr2Location(
        arg1: *mut PyCodeObject,
        offset: c_int,
        line: *mut c_int,
        column: *mut c_int,
        end_line: *mut c_int,
        end_column: *mut c_int,
    ) -> c_int;
    pub fn PyFrame_FastToLocals(arg1: *mut PyFrameObject);
    pub fn PyFrame_FastToLocalsWithError(arg1: *mut PyFrameObject) -> c_int;
    pub fn PyFrame_LocalsToFast(arg1: *mut PyFrameObject, clear: c_int);
    pub fn Py_CompileStringObject(
        source: *const c_char,
        path: *mut PyObject,
        start: c_int,
        arg1: *mut PyCompilerFlags,
        optimize: c_int,
    ) -> *mut PyObject;
    pub fn PyRun_SimpleStringFlags(source: *const c_char, arg1: *mut PyCompilerFlags) -> c_int;
    pub fn PyRun_FileEx(
        arg1: *mut FILE,
        path: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
        close: c_int,
    ) -> *mut PyObject;
    pub fn PyRun_FileFlags(
        arg1: *mut FILE,
        path: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
        arg2: *mut PyCompilerFlags,
    ) -> *mut PyObject;
    pub fn PyRun_FileExFlags(
        arg1: *mut FILE,
        path: *const c_char,
        start: c_int,
        globals: *mut PyObject,
        locals: *mut PyObject,
        close: c_int,
        arg2: *mut PyCompilerFlags,
    ) -> *mut PyObject;
    pub fn PyRun_SimpleFile(arg1: *mut FILE, path: *const c_char) -> c_int;
    pub fn PyRun_SimpleFileEx(arg1: *mut FILE, path: *const c_char, close: c_int) -> c_int;
    pub fn PyRun_SimpleFileExFlags(
        arg1: *mut FILE,
        path: *const c_char,
        close: c_int,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyRun_AnyFile(arg1: *mut FILE, path: *const c_char) -> c_int;
    pub fn PyRun_AnyFileEx(arg1: *mut FILE, path: *const c_char, close: c_int) -> c_int;
    pub fn PyRun_AnyFileFlags(
        arg1: *mut FILE,
        path: *const c_char,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyRun_AnyFileExFlags(
        arg1: *mut FILE,
        path: *const c_char,
        close: c_int,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyRun_InteractiveOne(arg1: *mut FILE, path: *const c_char) -> c_int;
    pub fn PyRun_InteractiveOneFlags(
        arg1: *mut FILE,
        path: *const c_char,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyRun_InteractiveOneObject(
        arg1: *mut FILE,
        path: *mut PyObject,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyRun_InteractiveLoop(arg1: *mut FILE, path: *const c_char) -> c_int;
    pub fn PyRun_InteractiveLoopFlags(
        arg1: *mut FILE,
        path: *const c_char,
        arg2: *mut PyCompilerFlags,
    ) -> c_int;
    pub fn PyFile_NewStdPrinter(fd: c_int) -> *mut PyObject;
    pub fn PyFile_OpenCode(path: *const c_char) -> *mut PyObject;
    pub fn PyFile_OpenCodeObject(path: *mut PyObject) -> *mut PyObject;
    pub fn Py_FdIsInteractive(arg1: *mut FILE, path: *const c_char) -> c_int;
    pub fn Py_UniversalNewlineFgets(
        arg1: *mut c_char,
        size: c_int,
        arg2: *mut FILE,
        unused: *mut PyObject,
    ) -> *mut c_char;
    pub fn PyHash_GetFuncDef() -> *mut PyHash_FuncDef;
    pub fn PyEval_SetProfile(arg1: Py_tracefunc, state: *mut PyObject);
    pub fn PyEval_SetTrace(arg1: Py_tracefunc, state: *mut PyObject);
    pub fn PyInterpreterState_ThreadHead(arg1: *mut PyInterpreterState) -> *mut PyThreadState;
    pub fn PyThreadState_Next(arg1: *mut PyThreadState) -> *mut PyThreadState;
    pub fn PySys_AddAuditHook(arg1: Py_AuditHookFunction, data: *mut c_void) -> c_int;
    pub fn PyFile_SetOpenCodeHook(arg1: Py_OpenCodeHookFunction, data: *mut c_void) -> c_int;
    pub fn PyOS_Readline(input: *mut FILE, output: *mut FILE, prompt: *const c_char)
    -> *mut c_char;
    pub fn PyErr_GetRaisedException() -> *mut PyObject;
    pub fn PyErr_SetRaisedException(arg1: *mut PyObject);
    pub fn PyException_GetArgs(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyException_SetArgs(arg1: *mut PyObject, args: *mut PyObject);
    pub fn PyErr_DisplayException(arg1: *mut PyObject);
    pub fn PyUnstable_Exc_PrepReraiseStar(
        original: *mut PyObject,
        raised: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyType_FromMetaclass(
        arg1: *mut PyTypeObject,
        module: *mut PyObject,
        arg2: *mut PyType_Spec,
        bases: *mut PyObject,
    ) -> *mut PyObject;
    pub fn PyType_GetDict(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyUnstable_Type_AssignVersionTag(arg1: *mut PyTypeObject) -> c_int;
    pub fn PyType_GetTypeDataSize(arg1: *mut PyTypeObject) -> Py_ssize_t;
    pub fn PyObject_GetTypeData(arg1: *mut PyObject, arg2: *mut PyTypeObject) -> *mut c_void;
    pub fn PyObject_GetItemData(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyUnstable_Object_GC_NewWithExtraData(
        arg1: *mut PyTypeObject,
        extra: usize,
    ) -> *mut PyObject;
    pub fn _PyObject_VisitManagedDict(
        arg1: *mut PyObject,
        arg2: visitproc,
        state: *mut c_void,
    ) -> c_int;
    pub fn _PyObject_ClearManagedDict(arg1: *mut PyObject);
    pub fn PyUnstable_Long_IsCompact(arg1: *const PyLongObject) -> c_int;
    pub fn PyUnstable_Long_CompactValue(arg1: *const PyLongObject) -> Py_ssize_t;
    pub fn PyUnstable_Code_New(
        args: c_int,
        keyword_only: c_int,
        locals: c_int,
        stack_size: c_int,
        flags: c_int,
        code: *mut PyObject,
        constants: *mut PyObject,
        names: *mut PyObject,
        variables: *mut PyObject,
        free_variables: *mut PyObject,
        cell_variables: *mut PyObject,
        path: *mut PyObject,
        name: *mut PyObject,
        qualified_name: *mut PyObject,
        first_line: c_int,
        line_table: *mut PyObject,
        exception_table: *mut PyObject,
    ) -> *mut PyCodeObject;
    pub fn PyUnstable_Code_NewWithPosOnlyArgs(
        args: c_int,
        positional_only: c_int,
        keyword_only: c_int,
        locals: c_int,
        stack_size: c_int,
        flags: c_int,
        code: *mut PyObject,
        constants: *mut PyObject,
        names: *mut PyObject,
        variables: *mut PyObject,
        free_variables: *mut PyObject,
        cell_variables: *mut PyObject,
        path: *mut PyObject,
        name: *mut PyObject,
        qualified_name: *mut PyObject,
        first_line: c_int,
        line_table: *mut PyObject,
        exception_table: *mut PyObject,
    ) -> *mut PyCodeObject;
    pub fn PyCode_GetFirstFree(arg1: *mut PyCodeObject) -> c_int;
    pub fn PyUnstable_Eval_RequestCodeExtraIndex(arg1: freefunc) -> Py_ssize_t;
    pub fn PyUnstable_Code_GetExtra(
        code: *mut PyObject,
        index: Py_ssize_t,
        extra: *mut *mut c_void,
    ) -> c_int;
    pub fn PyUnstable_Code_SetExtra(
        code: *mut PyObject,
        index: Py_ssize_t,
        extra: *mut c_void,
    ) -> c_int;
    pub fn PyFrame_GetVar(arg1: *mut PyFrameObject, name: *mut PyObject) -> *mut PyObject;
    pub fn PyFrame_GetVarString(arg1: *mut PyFrameObject, name: *const c_char) -> *mut PyObject;
    pub fn PyGen_GetCode(arg1: *mut PyGenObject) -> *mut PyCodeObject;
    pub fn PyFunction_SetVectorcall(arg1: *mut PyFunctionObject, arg2: vectorcallfunc);
    pub fn PyEval_SetProfileAllThreads(arg1: Py_tracefunc, state: *mut PyObject);
    pub fn PyEval_SetTraceAllThreads(arg1: Py_tracefunc, state: *mut PyObject);
    pub fn PyUnstable_PerfMapState_Init() -> c_int;
    pub fn PyUnstable_PerfMapState_Fini();
    pub fn PyUnstable_WritePerfMapEntry(
        code: *const c_void,
        size: usize,
        name: *const c_char,
    ) -> c_int;
    pub fn PyObject_DelAttr(arg1: *mut PyObject, name: *mut PyObject) -> c_int;
    pub fn PyObject_DelAttrString(arg1: *mut PyObject, name: *const c_char) -> c_int;
    pub fn PyMapping_HasKeyWithError(arg1: *mut PyObject, key: *mut PyObject) -> c_int;
    pub fn PyMapping_HasKeyStringWithError(arg1: *mut PyObject, key: *const c_char) -> c_int;
    pub fn PyEval_GetFrameBuiltins() -> *mut PyObject;
    pub fn PyEval_GetFrameGlobals() -> *mut PyObject;
    pub fn PyEval_GetFrameLocals() -> *mut PyObject;
    pub fn Py_GetConstant(arg1: c_uint) -> *mut PyObject;
    pub fn Py_GetConstantBorrowed(arg1: c_uint) -> *mut PyObject;
    pub fn PyObject_GetOptionalAttr(
        arg1: *mut PyObject,
        name: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyObject_GetOptionalAttrString(
        arg1: *mut PyObject,
        name: *const c_char,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyMapping_GetOptionalItem(
        arg1: *mut PyObject,
        key: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyMapping_GetOptionalItemString(
        arg1: *mut PyObject,
        key: *const c_char,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyDict_GetItemRef(
        arg1: *mut PyObject,
        key: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyDict_GetItemStringRef(
        arg1: *mut PyObject,
        key: *const c_char,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyDict_Pop(arg1: *mut PyObject, key: *mut PyObject, result: *mut *mut PyObject)
    -> c_int;
    pub fn PyDict_PopString(
        arg1: *mut PyObject,
        key: *const c_char,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyWeakref_GetRef(arg1: *mut PyObject, result: *mut *mut PyObject) -> c_int;
    pub fn PyObject_HasAttrWithError(arg1: *mut PyObject, name: *mut PyObject) -> c_int;
    pub fn PyObject_HasAttrStringWithError(arg1: *mut PyObject, name: *const c_char) -> c_int;
    pub fn PyDict_ContainsString(arg1: *mut PyObject, key: *const c_char) -> c_int;
    pub fn PyDict_SetDefaultRef(
        arg1: *mut PyObject,
        key: *mut PyObject,
        fallback: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub fn PyList_GetItemRef(arg1: *mut PyObject, index: Py_ssize_t) -> *mut PyObject;
    pub fn PyList_Extend(arg1: *mut PyObject, items: *mut PyObject) -> c_int;
    pub fn PyList_Clear(arg1: *mut PyObject) -> c_int;
    pub fn PyUnicode_EqualToUTF8(arg1: *mut PyObject, arg2: *const c_char) -> c_int;
    pub fn PyUnicode_EqualToUTF8AndSize(
        arg1: *mut PyObject,
        arg2: *const c_char,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn Py_HashPointer(arg1: *const c_void) -> Py_hash_t;
    pub fn PyObject_GenericHash(arg1: *mut PyObject) -> Py_hash_t;
    pub fn PyLong_AsInt(arg1: *mut PyObject) -> c_int;
    pub fn PyLong_AsNativeBytes(
        arg1: *mut PyObject,
        bytes: *mut c_void,
        size: Py_ssize_t,
        flags: c_int,
    ) -> Py_ssize_t;
    pub fn PyLong_FromNativeBytes(bytes: *const c_void, size: usize, flags: c_int)
    -> *mut PyObject;
    pub fn PyLong_FromUnsignedNativeBytes(
        bytes: *const c_void,
        size: usize,
        flags: c_int,
    ) -> *mut PyObject;
    pub fn PyType_GetModuleName(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyType_GetFullyQualifiedName(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyObject_VisitManagedDict(
        arg1: *mut PyObject,
        arg2: visitproc,
        state: *mut c_void,
    ) -> c_int;
    pub fn PyObject_ClearManagedDict(arg1: *mut PyObject);
    pub fn PyUnstable_Object_ClearWeakRefsNoCallbacks(arg1: *mut PyObject);
    pub fn PyModule_Add(arg1: *mut PyObject, name: *const c_char, value: *mut PyObject) -> c_int;
    pub fn PyImport_AddModuleRef(name: *const c_char) -> *mut PyObject;
    pub fn PyErr_FormatUnraisable(format: *const c_char, ...);
    pub fn _PyErr_VaFormatUnraisable(format: *const c_char, arg1: VaList);
    pub fn PyUnstable_Code_GetFirstFree(arg1: *mut PyCodeObject) -> c_int;
    pub fn PyUnstable_AtExit(
        arg1: *mut PyInterpreterState,
        arg2: atexit_datacallbackfunc,
        data: *mut c_void,
    ) -> c_int;
    pub fn Py_IsFinalizing() -> c_int;
    pub fn PyThreadState_GetUnchecked() -> *mut PyThreadState;
    pub fn PySys_AuditTuple(event: *const c_char, args: *mut PyObject) -> c_int;
    pub fn PySignal_SetWakeupFd(fd: c_int) -> c_int;
    pub fn PyUnstable_PerfTrampoline_CompileCode(arg1: *mut PyCodeObject) -> c_int;
    pub fn PyUnstable_PerfTrampoline_SetPersistAfterFork(enable: c_int) -> c_int;
    pub fn PyUnstable_CopyPerfMapFile(path: *const c_char) -> c_int;
    pub fn PyTime_AsSecondsDouble(arg1: PyTime_t) -> f64;
    pub fn PyTime_Time(arg1: *mut PyTime_t) -> c_int;
    pub fn PyTime_TimeRaw(arg1: *mut PyTime_t) -> c_int;
    pub fn PyTime_Monotonic(arg1: *mut PyTime_t) -> c_int;
    pub fn PyTime_MonotonicRaw(arg1: *mut PyTime_t) -> c_int;
    pub fn PyTime_PerfCounter(arg1: *mut PyTime_t) -> c_int;
    pub fn PyTime_PerfCounterRaw(arg1: *mut PyTime_t) -> c_int;
    pub fn PyMutex_Lock(arg1: *mut PyMutex);
    pub fn PyMutex_Unlock(arg1: *mut PyMutex);
    pub fn PyCriticalSection_Begin(arg1: *mut PyCriticalSection, arg2: *mut PyObject);
    pub fn PyCriticalSection_End(arg1: *mut PyCriticalSection);
    pub fn PyCriticalSection2_Begin(
        arg1: *mut PyCriticalSection2,
        arg2: *mut PyObject,
        arg3: *mut PyObject,
    );
    pub fn PyCriticalSection2_End(arg1: *mut PyCriticalSection2);
    pub fn Py_PACK_FULL_VERSION(
        major: c_int,
        minor: c_int,
        micro: c_int,
        level: c_int,
        serial: c_int,
    ) -> u32;
    pub fn Py_PACK_VERSION(major: c_int, minor: c_int) -> u32;
    pub fn PyType_GetBaseByToken(
        arg1: *mut PyTypeObject,
        token: *mut c_void,
        result: *mut *mut PyTypeObject,
    ) -> c_int;
    pub fn PyType_Freeze(arg1: *mut PyTypeObject) -> c_int;
    pub fn PyUnstable_IsImmortal(arg1: *mut PyObject) -> c_int;
    pub fn PyUnstable_TryIncRef(arg1: *mut PyObject) -> c_int;
    pub fn PyUnstable_EnableTryIncRef(arg1: *mut PyObject);
    pub fn PyUnstable_Object_EnableDeferredRefcount(arg1: *mut PyObject) -> c_int;
    pub fn PyWeakref_IsDead(arg1: *mut PyObject) -> c_int;
    pub fn PyIter_NextItem(arg1: *mut PyObject, item: *mut *mut PyObject) -> c_int;
    pub fn PyBytes_Join(separator: *mut PyObject, items: *mut PyObject) -> *mut PyObject;
    pub fn Py_HashBuffer(arg1: *const c_void, size: Py_ssize_t) -> Py_hash_t;
    pub fn PyUnicode_Equal(arg1: *mut PyObject, arg2: *mut PyObject) -> c_int;
    pub fn PyUnicodeWriter_DecodeUTF8Stateful(
        arg1: *mut PyUnicodeWriter,
        arg2: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        consumed: *mut Py_ssize_t,
    ) -> c_int;
    pub fn PyLong_FromInt32(arg1: i32) -> *mut PyObject;
    pub fn PyLong_FromInt64(arg1: i64) -> *mut PyObject;
    pub fn PyLong_FromUInt32(arg1: u32) -> *mut PyObject;
    pub fn PyLong_FromUInt64(arg1: u64) -> *mut PyObject;
    pub fn PyLong_AsInt32(arg1: *mut PyObject, arg2: *mut i32) -> c_int;
    pub fn PyLong_AsInt64(arg1: *mut PyObject, arg2: *mut i64) -> c_int;
    pub fn PyLong_AsUInt32(arg1: *mut PyObject, arg2: *mut u32) -> c_int;
    pub fn PyLong_AsUInt64(arg1: *mut PyObject, arg2: *mut u64) -> c_int;
    pub fn PyLong_GetSign(arg1: *mut PyObject, sign: *mut c_int) -> c_int;
    pub fn PyLong_IsNegative(arg1: *mut PyObject) -> c_int;
    pub fn PyLong_IsPositive(arg1: *mut PyObject) -> c_int;
    pub fn PyLong_IsZero(arg1: *mut PyObject) -> c_int;
    pub fn PyLong_GetNativeLayout() -> *const PyLongLayout;
    pub fn PyLong_Export(arg1: *mut PyObject, arg2: *mut PyLongExport) -> c_int;
    pub fn PyLong_FreeExport(arg1: *mut PyLongExport);
    pub fn PyLongWriter_Create(
        negative: c_int,
        count: Py_ssize_t,
        digits: *mut *mut c_void,
    ) -> *mut PyLongWriter;
    pub fn PyLongWriter_Finish(arg1: *mut PyLongWriter) -> *mut PyObject;
    pub fn PyLongWriter_Discard(arg1: *mut PyLongWriter);
    pub fn PyImport_ImportModuleAttr(module: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn PyImport_ImportModuleAttrString(
        module: *const c_char,
        name: *const c_char,
    ) -> *mut PyObject;
    pub fn PyConfig_Get(name: *const c_char) -> *mut PyObject;
    pub fn PyConfig_GetInt(name: *const c_char, value: *mut c_int) -> c_int;
    pub fn PyConfig_Set(name: *const c_char, value: *mut PyObject) -> c_int;
    pub fn PyConfig_Names() -> *mut PyObject;
    pub fn Py_fopen(path: *mut PyObject, mode: *const c_char) -> *mut FILE;
    pub fn Py_fclose(arg1: *mut FILE) -> c_int;
    pub fn PyContext_AddWatcher(arg1: PyContext_WatchCallback) -> c_int;
    pub fn PyContext_ClearWatcher(id: c_int) -> c_int;
    pub fn PyMutex_IsLocked(arg1: *mut PyMutex) -> c_int;
    pub fn PyCriticalSection_BeginMutex(arg1: *mut PyCriticalSection, arg2: *mut PyMutex);
    pub fn PyCriticalSection2_BeginMutex(
        arg1: *mut PyCriticalSection2,
        arg2: *mut PyMutex,
        arg3: *mut PyMutex,
    );
    pub fn PySentinel_New(
        name: *const c_char,
        module: *const c_char,
        repr: *const c_char,
    ) -> *mut PyObject;
    pub fn PyFrozenDict_New(items: *mut PyObject) -> *mut PyObject;
    pub fn PyTuple_FromArray(items: *const *mut PyObject, size: Py_ssize_t) -> *mut PyObject;
    pub fn PyUnstable_SetImmortal(arg1: *mut PyObject) -> c_int;
    pub fn PyObject_Dump(arg1: *mut PyObject);
    pub fn PyArg_ParseArray(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn PyArg_ParseArrayAndKeywords(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        kwnames: *mut PyObject,
        format: *const c_char,
        keywords: *const *const c_char,
        ...
    ) -> c_int;
    pub fn PyBytesWriter_Create(size: Py_ssize_t) -> *mut PyBytesWriter;
    pub fn PyBytesWriter_Discard(arg1: *mut PyBytesWriter);
    pub fn PyBytesWriter_Finish(arg1: *mut PyBytesWriter) -> *mut PyObject;
    pub fn PyBytesWriter_FinishWithSize(
        arg1: *mut PyBytesWriter,
        size: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn PyBytesWriter_FinishWithPointer(
        arg1: *mut PyBytesWriter,
        end: *mut c_void,
    ) -> *mut PyObject;
    pub fn PyBytesWriter_GetData(arg1: *mut PyBytesWriter) -> *mut c_void;
    pub fn PyBytesWriter_GetSize(arg1: *mut PyBytesWriter) -> Py_ssize_t;
    pub fn PyBytesWriter_Resize(arg1: *mut PyBytesWriter, size: Py_ssize_t) -> c_int;
    pub fn PyBytesWriter_Grow(arg1: *mut PyBytesWriter, more: Py_ssize_t) -> c_int;
    pub fn PyBytesWriter_GrowAndUpdatePointer(
        arg1: *mut PyBytesWriter,
        more: Py_ssize_t,
        at: *mut c_void,
    ) -> *mut c_void;
    pub fn PyBytesWriter_WriteBytes(
        arg1: *mut PyBytesWriter,
        arg2: *const c_void,
        size: Py_ssize_t,
    ) -> c_int;
    pub fn PyBytesWriter_Format(arg1: *mut PyBytesWriter, format: *const c_char, ...) -> c_int;
    pub fn _PyBytesWriter_FormatV(
        arg1: *mut PyBytesWriter,
        format: *const c_char,
        arg2: VaList,
    ) -> c_int;
    pub fn PySys_GetAttr(name: *mut PyObject) -> *mut PyObject;
    pub fn PySys_GetAttrString(name: *const c_char) -> *mut PyObject;
    pub fn PySys_GetOptionalAttr(name: *mut PyObject, result: *mut *mut PyObject) -> c_int;
    pub fn PySys_GetOptionalAttrString(name: *const c_char, result: *mut *mut PyObject) -> c_int;
    pub fn PyImport_GetLazyImportsMode() -> PyImport_LazyImportsMode;
    pub fn PyImport_SetLazyImportsMode(arg1: PyImport_LazyImportsMode) -> c_int;
    pub fn PyImport_GetLazyImportsFilter() -> *mut PyObject;
    pub fn PyImport_SetLazyImportsFilter(arg1: *mut PyObject) -> c_int;
    pub fn PyImport_CreateModuleFromInitfunc(
        spec: *mut PyObject,
        init: Option<unsafe extern "C" fn() -> *mut PyObject>,
    ) -> *mut PyObject;
    pub fn PyModule_Exec(arg1: *mut PyObject) -> c_int;
    pub fn PyModule_GetStateSize(arg1: *mut PyObject, size: *mut Py_ssize_t) -> c_int;
    pub fn PyModule_GetToken(arg1: *mut PyObject, token: *mut *mut c_void) -> c_int;
    pub fn PyType_GetModuleByToken(arg1: *mut PyTypeObject, token: *const c_void) -> *mut PyObject;
    pub fn PyModule_GetState_DuringGC(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyModule_GetToken_DuringGC(arg1: *mut PyObject, token: *mut *mut c_void) -> c_int;
    pub fn PyObject_GetItemData_DuringGC(arg1: *mut PyObject) -> *mut c_void;
    pub fn PyObject_GetTypeData_DuringGC(
        arg1: *mut PyObject,
        arg2: *mut PyTypeObject,
    ) -> *mut c_void;
    pub fn PyType_GetBaseByToken_DuringGC(
        arg1: *mut PyTypeObject,
        token: *mut c_void,
        result: *mut *mut PyTypeObject,
    ) -> c_int;
    pub fn PyType_GetModule_DuringGC(arg1: *mut PyTypeObject) -> *mut PyObject;
    pub fn PyType_GetModuleByToken_DuringGC(
        arg1: *mut PyTypeObject,
        token: *const c_void,
    ) -> *mut PyObject;
    pub fn PyType_GetModuleState_DuringGC(arg1: *mut PyTypeObject) -> *mut c_void;
    pub fn PyInterpreterGuard_FromCurrent() -> *mut PyInterpreterGuard;
    pub fn PyInterpreterGuard_FromView(arg1: *mut PyInterpreterView) -> *mut PyInterpreterGuard;
    pub fn PyInterpreterGuard_Close(arg1: *mut PyInterpreterGuard);
    pub fn PyInterpreterView_FromCurrent() -> *mut PyInterpreterView;
    pub fn PyInterpreterView_FromMain() -> *mut PyInterpreterView;
    pub fn PyInterpreterView_Close(arg1: *mut PyInterpreterView);
    pub fn PyThreadState_Ensure(arg1: *mut PyInterpreterGuard) -> *mut PyThreadStateToken;
    pub fn PyThreadState_EnsureFromView(arg1: *mut PyInterpreterView) -> *mut PyThreadStateToken;
    pub fn PyThreadState_Release(arg1: *mut PyThreadStateToken);
    pub fn PyUnstable_DumpTraceback(fd: c_int, arg1: *mut PyThreadState) -> *const c_char;
    pub fn PyUnstable_DumpTracebackThreads(
        fd: c_int,
        arg1: *mut PyInterpreterState,
        current: *mut PyThreadState,
        most_threads: Py_ssize_t,
    ) -> *const c_char;
    pub fn _PyObject_GenericGetAttrWithDict(
        arg1: *mut PyObject,
        name: *mut PyObject,
        dict: *mut PyObject,
        suppress: c_int,
    ) -> *mut PyObject;
    pub fn _PyObject_GenericSetAttrWithDict(
        arg1: *mut PyObject,
        name: *mut PyObject,
        value: *mut PyObject,
        dict: *mut PyObject,
    ) -> c_int;
    pub fn _PyStack_AsDict(values: *const *mut PyObject, names: *mut PyObject) -> *mut PyObject;
    pub fn _PyLong_Copy(arg1: *mut PyLongObject) -> *mut PyObject;
    pub fn _PySlice_GetLongIndices(
        arg1: *mut PySliceObject,
        length: *mut PyObject,
        start: *mut *mut PyObject,
        stop: *mut *mut PyObject,
        step: *mut *mut PyObject,
    ) -> c_int;
    pub fn _PyEval_RequestCodeExtraIndex(arg1: freefunc) -> Py_ssize_t;
    pub fn _Py_GET_IMMORTALITY(arg1: *mut PyObject) -> c_int;
    pub fn _PySet_Update(set: *mut PyObject, items: *mut PyObject) -> c_int;
    pub fn _PyDict_Next(
        arg1: *mut PyObject,
        position: *mut Py_ssize_t,
        key: *mut *mut PyObject,
        value: *mut *mut PyObject,
        hash: *mut Py_hash_t,
    ) -> c_int;
    pub fn _PyObject_GetMethod(
        arg1: *mut PyObject,
        name: *mut PyObject,
        method: *mut *mut PyObject,
    ) -> c_int;
    pub fn _PyUnicode_JoinArray(
        separator: *mut PyObject,
        items: *const *mut PyObject,
        count: Py_ssize_t,
    ) -> *mut PyObject;
    pub fn _PyMem_Strdup(arg1: *const c_char) -> *mut c_char;
    pub fn _PyMem_RawStrdup(arg1: *const c_char) -> *mut c_char;
    pub fn _PyType_CalculateMetaclass(
        least: *mut PyTypeObject,
        bases: *mut PyObject,
    ) -> *mut PyTypeObject;
    pub fn _PyUnicode_ToFoldedFull(arg1: Py_UCS4, result: *mut Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToLowerFull(arg1: Py_UCS4, result: *mut Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToTitleFull(arg1: Py_UCS4, result: *mut Py_UCS4) -> c_int;
    pub fn _PyUnicode_ToUpperFull(arg1: Py_UCS4, result: *mut Py_UCS4) -> c_int;
    pub fn _PyArg_NoKwnames(name: *const c_char, kwnames: *mut PyObject) -> c_int;
    pub fn _PyDict_HasOnlyStringKeys(arg1: *mut PyObject) -> c_int;
    pub fn _PyThreadState_GetDict(arg1: *mut PyThreadState) -> *mut PyObject;
    pub fn _Py_RestoreSignals();
    pub fn _Py_fopen_obj(path: *mut PyObject, mode: *const c_char) -> *mut FILE;
    pub fn _PyErr_ChainExceptions1(exception: *mut PyObject);
    pub fn _Py_SetImmortal(arg1: *mut PyObject);
    pub fn _PyMutex_LockTimed(
        arg1: *mut PyMutex,
        nanoseconds: PyTime_t,
        flags: c_int,
    ) -> PyLockStatus;
    pub fn _PyType_LookupRef(arg1: *mut PyTypeObject, name: *mut PyObject) -> *mut PyObject;
    pub fn _PyEval_SliceIndexNotNone(index: *mut PyObject, result: *mut Py_ssize_t) -> c_int;
    pub fn _PyLong_GCD(left: *mut PyObject, right: *mut PyObject) -> *mut PyObject;
    pub fn _PyObject_FunctionStr(callable: *mut PyObject) -> *mut PyObject;
    pub fn _PySlice_FromIndices(start: Py_ssize_t, stop: Py_ssize_t) -> *mut PyObject;
    pub fn _PyThread_CurrentFrames() -> *mut PyObject;
    pub fn _PyWeakref_ClearRef(reference: *mut PyWeakReference);
    pub fn _PyCode_ConstantKey(constant: *mut PyObject) -> *mut PyObject;
    pub fn _PyObject_Dump(object: *mut PyObject);
    pub fn _PyDict_DelItem_KnownHash(
        dict: *mut PyObject,
        key: *mut PyObject,
        hash: Py_hash_t,
    ) -> c_int;
    pub fn _PyDict_SizeOf(dict: *mut PyDictObject) -> Py_ssize_t;
    pub fn _PyErr_ProgramDecodedTextObject(
        path: *mut PyObject,
        line: c_int,
        encoding: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyEval_GetBuiltin(name: *mut PyObject) -> *mut PyObject;
    pub fn _PyImport_SetModule(name: *mut PyObject, module: *mut PyObject) -> c_int;
    pub fn _PyLong_FileDescriptor_Converter(object: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyLong_Size_t_Converter(number: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyLong_UnsignedInt_Converter(number: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyLong_UnsignedLongLong_Converter(number: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyLong_UnsignedLong_Converter(number: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyLong_UnsignedShort_Converter(number: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyNumber_Index(number: *mut PyObject) -> *mut PyObject;
    pub fn _PyOS_IsMainThread() -> c_int;
    pub fn _PyOS_URandomNonblock(bytes: *mut c_void, size: Py_ssize_t) -> c_int;
    pub fn _PyObject_GetState(object: *mut PyObject) -> *mut PyObject;
    pub fn _PyObject_LookupSpecial(object: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn _PySys_GetSizeOf(object: *mut PyObject) -> usize;
    pub fn _PyUnicode_AsUTF8String(text: *mut PyObject, errors: *const c_char) -> *mut PyObject;
    pub fn _PyUnicode_Copy(text: *mut PyObject) -> *mut PyObject;
    pub fn _PyUnicode_EncodeUTF16(
        text: *mut PyObject,
        errors: *const c_char,
        order: c_int,
    ) -> *mut PyObject;
    pub fn _PyUnicode_EncodeUTF32(
        text: *mut PyObject,
        errors: *const c_char,
        order: c_int,
    ) -> *mut PyObject;
    pub fn _PyUnicode_ScanIdentifier(text: *mut PyObject) -> Py_ssize_t;
    pub fn _PyUnicode_TransformDecimalAndSpaceToASCII(text: *mut PyObject) -> *mut PyObject;
    pub fn _Py_convert_optional_to_ssize_t(object: *mut PyObject, result: *mut c_void) -> c_int;
    pub fn _PyDict_MergeEx(dict: *mut PyObject, other: *mut PyObject, replace: c_int) -> c_int;
    pub fn _PyImport_GetModuleAttr(module: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn _PyImport_GetModuleAttrString(
        module: *const c_char,
        name: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyBytes_FormatEx(
        format: *const c_char,
        size: Py_ssize_t,
        args: *mut PyObject,
        is_mutable: c_int,
    ) -> *mut PyObject;
    pub fn _PyBytes_FromHex(digits: *mut PyObject, is_mutable: c_int) -> *mut PyObject;
    pub fn _PyCodec_DecodeText(
        data: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyCodec_EncodeText(
        text: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyCodec_Lookup(encoding: *const c_char) -> *mut PyObject;
    pub fn _PyCodec_LookupTextEncoding(
        encoding: *const c_char,
        advice: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyDictView_Intersect(view: *mut PyObject, other: *mut PyObject) -> *mut PyObject;
    pub fn _PyDictView_New(dict: *mut PyObject, kind: *mut PyTypeObject) -> *mut PyObject;
    pub fn _PyDict_Contains_KnownHash(
        dict: *mut PyObject,
        key: *mut PyObject,
        hash: Py_hash_t,
    ) -> c_int;
    pub fn _PyErr_CheckSignals() -> c_int;
    pub fn _PyEval_GetSwitchInterval() -> c_ulong;
    pub fn _PyEval_SetSwitchInterval(microseconds: c_ulong);
    pub fn _PyGen_Finalize(generator: *mut PyObject);
    pub fn _PyLong_DivmodNear(left: *mut PyObject, right: *mut PyObject) -> *mut PyObject;
    pub fn _PyLong_Frexp(number: *mut PyLongObject, exponent: *mut Py_ssize_t) -> f64;
    pub fn _PyLong_FromBytes(digits: *const c_char, size: Py_ssize_t, base: c_int)
    -> *mut PyObject;
    pub fn _PyLong_Lshift(number: *mut PyObject, bits: usize) -> *mut PyObject;
    pub fn _PyLong_Rshift(number: *mut PyObject, bits: usize) -> *mut PyObject;
    pub fn _PyModuleSpec_IsInitializing(spec: *mut PyObject) -> c_int;
    pub fn _PyModule_Clear(module: *mut PyObject);
    pub fn _PyModule_ClearDict(dict: *mut PyObject);
    pub fn _PyOS_URandom(bytes: *mut c_void, size: Py_ssize_t) -> c_int;
    pub fn _PyObject_HasLen(object: *mut PyObject) -> c_int;
    pub fn _PyObject_IsAbstract(object: *mut PyObject) -> c_int;
    pub fn _PyObject_RealIsInstance(object: *mut PyObject, classes: *mut PyObject) -> c_int;
    pub fn _PyObject_RealIsSubclass(derived: *mut PyObject, classes: *mut PyObject) -> c_int;
    pub fn _PySequence_IterSearch(
        items: *mut PyObject,
        item: *mut PyObject,
        operation: c_int,
    ) -> Py_ssize_t;
    pub fn _PyThread_CurrentExceptions() -> *mut PyObject;
    pub fn _PyType_GetDocFromInternalDoc(name: *const c_char, doc: *const c_char) -> *mut PyObject;
    pub fn _PyType_GetTextSignatureFromInternalDoc(
        name: *const c_char,
        doc: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyUnicode_AsASCIIString(text: *mut PyObject, errors: *const c_char) -> *mut PyObject;
    pub fn _PyUnicode_AsLatin1String(text: *mut PyObject, errors: *const c_char) -> *mut PyObject;
    pub fn _PyUnicode_DecodeRawUnicodeEscapeStateful(
        data: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn _PyUnicode_DecodeUnicodeEscapeStateful(
        data: *const c_char,
        size: Py_ssize_t,
        errors: *const c_char,
        consumed: *mut Py_ssize_t,
    ) -> *mut PyObject;
    pub fn _PyUnicode_EncodeCharmap(
        text: *mut PyObject,
        mapping: *mut PyObject,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyUnicode_EncodeUTF7(
        text: *mut PyObject,
        optional: c_int,
        spaces: c_int,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub fn _PyUnicode_FindMaxChar(
        text: *mut PyObject,
        start: Py_ssize_t,
        stop: Py_ssize_t,
    ) -> Py_UCS4;
    pub fn _PyUnicode_FormatLong(
        number: *mut PyObject,
        alternate: c_int,
        precision: c_int,
        code: c_int,
    ) -> *mut PyObject;
    pub fn _PyUnicode_FromASCII(data: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn _PyUnicode_IsCaseIgnorable(character: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsCased(character: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsXidContinue(character: Py_UCS4) -> c_int;
    pub fn _PyUnicode_IsXidStart(character: Py_UCS4) -> c_int;
    pub fn _PyUnicode_XStrip(
        text: *mut PyObject,
        sides: c_int,
        characters: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _PyWeakref_GetWeakrefCount(first: *mut PyWeakReference) -> Py_ssize_t;
    pub fn _Py_HashPointerRaw(pointer: *const c_void) -> Py_hash_t;
    pub fn _PyCode_GetExtra(
        code: *mut PyObject,
        index: Py_ssize_t,
        extra: *mut *mut c_void,
    ) -> c_int;
    pub fn _PyCode_SetExtra(code: *mut PyObject, index: Py_ssize_t, extra: *mut c_void) -> c_int;
    pub fn PyMem_GetAllocator(arg1: PyMemAllocatorDomain, arg2: *mut PyMemAllocatorEx);
    pub fn PyMem_SetAllocator(arg1: PyMemAllocatorDomain, arg2: *mut PyMemAllocatorEx);
    pub fn PyObject_GetArenaAllocator(arg1: *mut PyObjectArenaAllocator);
    pub fn PyObject_SetArenaAllocator(arg1: *mut PyObjectArenaAllocator);
    pub fn PyCode_AddWatcher(arg1: PyCode_WatchCallback) -> c_int;
    pub fn PyCode_ClearWatcher(id: c_int) -> c_int;
    pub fn PyDict_AddWatcher(arg1: PyDict_WatchCallback) -> c_int;
    pub fn PyDict_ClearWatcher(id: c_int) -> c_int;
    pub fn PyDict_Watch(id: c_int, arg1: *mut PyObject) -> c_int;
    pub fn PyDict_Unwatch(id: c_int, arg1: *mut PyObject) -> c_int;
    pub fn PyFunction_AddWatcher(arg1: PyFunction_WatchCallback) -> c_int;
    pub fn PyFunction_ClearWatcher(id: c_int) -> c_int;
    pub fn PyType_AddWatcher(arg1: PyType_WatchCallback) -> c_int;
    pub fn PyType_ClearWatcher(id: c_int) -> c_int;
    pub fn PyType_Watch(id: c_int, arg1: *mut PyObject) -> c_int;
    pub fn PyType_Unwatch(id: c_int, arg1: *mut PyObject) -> c_int;
    pub fn PyMonitoring_EnterScope(
        arg1: *mut PyMonitoringState,
        version: *mut u64,
        events: *const u8,
        count: Py_ssize_t,
    ) -> c_int;
    pub fn PyMonitoring_ExitScope() -> c_int;
    pub fn PyMonitoring_FirePyStartEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FirePyResumeEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FirePyReturnEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        result: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FirePyYieldEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        result: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireCallEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        callable: *mut PyObject,
        first: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireLineEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        line: c_int,
    ) -> c_int;
    pub fn PyMonitoring_FireJumpEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        target: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireCReturnEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        result: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FirePyThrowEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FireRaiseEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FireReraiseEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FireExceptionHandledEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FireCRaiseEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FirePyUnwindEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
    ) -> c_int;
    pub fn PyMonitoring_FireStopIterationEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        value: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireBranchEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        target: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireBranchLeftEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        target: *mut PyObject,
    ) -> c_int;
    pub fn PyMonitoring_FireBranchRightEvent(
        arg1: *mut PyMonitoringState,
        code: *mut PyObject,
        offset: i32,
        target: *mut PyObject,
    ) -> c_int;
    pub fn PyType_FromSlots(arg1: *mut PySlot) -> *mut PyObject;
    pub fn PyModule_FromSlotsAndSpec(arg1: *const PySlot, spec: *mut PyObject) -> *mut PyObject;
    pub fn PyABIInfo_Check(arg1: *mut PyABIInfo, module: *const c_char) -> c_int;
    pub fn _PyBytes_Find(
        arg1: *const c_char,
        size: Py_ssize_t,
        part: *const c_char,
        length: Py_ssize_t,
        offset: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn _PyBytes_ReverseFind(
        arg1: *const c_char,
        size: Py_ssize_t,
        part: *const c_char,
        length: Py_ssize_t,
        offset: Py_ssize_t,
    ) -> Py_ssize_t;
    pub fn PyCode_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyFunction_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyModule_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyWeakref_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyWeakref_CheckProxy(arg1: *mut PyObject) -> c_int;
    pub fn PyWeakref_CheckRef(arg1: *mut PyObject) -> c_int;
    pub fn PyWeakref_CheckRefExact(arg1: *mut PyObject) -> c_int;
    pub fn PyErr_Warn(category: *mut PyObject, message: *const c_char) -> c_int;
    pub fn PyObject_Del(arg1: *mut c_void);
    pub fn PySet_GET_SIZE(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn PyWeakref_GET_OBJECT(arg1: *mut PyObject) -> *mut PyObject;
    pub fn _PyUnicode_Ready(arg1: *mut PyObject) -> c_int;
    pub fn PyModule_FromDefAndSpec(arg1: *mut PyModuleDef, spec: *mut PyObject) -> *mut PyObject;
    pub fn Py_CompileStringFlags(
        source: *const c_char,
        path: *const c_char,
        start: c_int,
        arg1: *mut PyCompilerFlags,
    ) -> *mut PyObject;
    pub fn _PyObject_FastCall(
        arg1: *mut PyObject,
        args: *const *mut PyObject,
        count: usize,
    ) -> *mut PyObject;
    pub fn Py_UNICODE_TODECIMAL(arg1: Py_UCS4) -> c_int;
    pub fn _PyObject_CallNoArg(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyFile_AsFileDescriptor(arg1: *mut PyObject) -> c_int;
    pub fn Py_TYPE(arg1: *mut PyObject) -> *mut PyTypeObject;
    pub fn Py_IS_TYPE(arg1: *mut PyObject, arg2: *mut PyTypeObject) -> c_int;
    pub fn Py_SIZE(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn Py_SET_SIZE(arg1: *mut PyVarObject, arg2: Py_ssize_t);
    pub fn Py_REFCNT(arg1: *mut PyObject) -> Py_ssize_t;
    pub fn _Py_SetRefcnt(arg1: *mut PyObject, arg2: Py_ssize_t);
    pub fn _PyComplex_AsCComplex(arg1: *mut PyObject, arg2: *mut Py_complex) -> c_int;
    pub fn _PyComplex_FromCComplex(arg1: *mut Py_complex) -> *mut PyObject;
    pub fn _PyDate_FromDate(
        year: c_int,
        month: c_int,
        day: c_int,
        arg1: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyDate_FromTimestamp(type_: *mut PyObject, args: *mut PyObject) -> *mut PyObject;
    pub fn _PyDateTime_FromDateAndTime(
        arg1: c_int,
        arg2: c_int,
        arg3: c_int,
        arg4: c_int,
        arg5: c_int,
        arg6: c_int,
        arg7: c_int,
        zone: *mut PyObject,
        arg8: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyDateTime_FromDateAndTimeAndFold(
        arg1: c_int,
        arg2: c_int,
        arg3: c_int,
        arg4: c_int,
        arg5: c_int,
        arg6: c_int,
        arg7: c_int,
        zone: *mut PyObject,
        fold: c_int,
        arg8: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyDateTime_FromTimestamp(
        type_: *mut PyObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _PyDelta_FromDelta(
        arg1: c_int,
        arg2: c_int,
        arg3: c_int,
        normalise: c_int,
        arg4: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyTime_FromTime(
        arg1: c_int,
        arg2: c_int,
        arg3: c_int,
        arg4: c_int,
        zone: *mut PyObject,
        arg5: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyTime_FromTimeAndFold(
        arg1: c_int,
        arg2: c_int,
        arg3: c_int,
        arg4: c_int,
        zone: *mut PyObject,
        fold: c_int,
        arg5: *mut PyTypeObject,
    ) -> *mut PyObject;
    pub fn _PyTimeZone_FromTimeZone(offset: *mut PyObject, name: *mut PyObject) -> *mut PyObject;
    pub fn _PyPy_Malloc(arg1: Py_ssize_t) -> *mut c_void;
    pub fn _PyPy_Free(arg1: *mut c_void);
    pub fn _Py_get_PyOS_InputHook() -> _PyOS_Hook;
    pub fn _Py_get_capsule_type() -> *mut PyTypeObject;
    pub fn _Py_object_dealloc(arg1: *mut PyObject);
    pub fn _Py_subtype_dealloc(arg1: *mut PyObject);
    pub fn _Py_tuple_dealloc(arg1: *mut PyObject);
    pub fn _Py_tuple_new(
        arg1: *mut PyTypeObject,
        args: *mut PyObject,
        kwargs: *mut PyObject,
    ) -> *mut PyObject;
    pub fn _Py_setfilesystemdefaultencoding(arg1: *const c_char);
    pub fn _PyArg_ParseStack_SizeT(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        format: *const c_char,
        ...
    ) -> c_int;
    pub fn _PyArg_ParseStackAndKeywords_SizeT(
        args: *const *mut PyObject,
        nargs: Py_ssize_t,
        kwnames: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        ...
    ) -> c_int;
    pub fn _PyArg_ParseTupleAndKeywordsFast_SizeT(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        ...
    ) -> c_int;
    pub fn _PyArg_VaParseTupleAndKeywordsFast_SizeT(
        args: *mut PyObject,
        kwargs: *mut PyObject,
        arg1: *mut _PyArg_Parser,
        arg2: VaList,
    ) -> c_int;
    pub fn _PyDateTime_Import() -> *mut PyDateTime_CAPI;
    pub fn PyDate_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyDate_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyTime_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyTime_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyDelta_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyDelta_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyTZInfo_Check(arg1: *mut PyObject) -> c_int;
    pub fn PyTZInfo_CheckExact(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_GET_YEAR(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_GET_MONTH(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_GET_DAY(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_HOUR(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_MINUTE(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_SECOND(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_MICROSECOND(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_FOLD(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_TIME_GET_HOUR(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_TIME_GET_MINUTE(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_TIME_GET_SECOND(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_TIME_GET_MICROSECOND(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_TIME_GET_FOLD(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DELTA_GET_DAYS(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DELTA_GET_SECONDS(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DELTA_GET_MICROSECONDS(arg1: *mut PyObject) -> c_int;
    pub fn PyDateTime_DATE_GET_TZINFO(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDateTime_TIME_GET_TZINFO(arg1: *mut PyObject) -> *mut PyObject;
    pub fn PyDate_FromTimestamp(args: *mut PyObject) -> *mut PyObject;
    pub fn PyDateTime_FromTimestamp(args: *mut PyObject) -> *mut PyObject;
    pub fn PyMarshal_ReadObjectFromString(arg1: *const c_char, size: Py_ssize_t) -> *mut PyObject;
    pub fn PyMarshal_WriteObjectToString(arg1: *mut PyObject, version: c_int) -> *mut PyObject;
    pub fn PyMarshal_ReadLongFromFile(arg1: *mut FILE) -> c_long;
    pub fn PyMarshal_ReadShortFromFile(arg1: *mut FILE) -> c_int;
    pub fn PyMarshal_ReadObjectFromFile(arg1: *mut FILE) -> *mut PyObject;
    pub fn PyMarshal_ReadLastObjectFromFile(arg1: *mut FILE) -> *mut PyObject;
    pub fn PyMarshal_WriteLongToFile(arg1: c_long, arg2: *mut FILE, version: c_int);
    pub fn PyMarshal_WriteObjectToFile(arg1: *mut PyObject, arg2: *mut FILE, version: c_int);
}
