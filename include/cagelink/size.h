/* Py_SIZE, also for the types that have an ob_size in CPython and none here. */
#ifndef CAGELINK_SIZE_H
#define CAGELINK_SIZE_H

/* What CPython's ob_size is for an int: its count of 30-bit digits, with its sign. */
static inline Py_ssize_t _PyLong_SignedDigits(PyObject *op) {
#if CAGELINK_API_PYPY
    return _PyLong_Sign(op) * (Py_ssize_t)((_PyLong_NumBits(op) + 29) / 30);
#elif PY_MINOR_VERSION < 12
    return _PyLong_Fields(op)->ob_base.ob_size;
#else
    uintptr_t tag = _PyLong_Fields(op)->long_value.lv_tag;
    return (1 - (Py_ssize_t)(tag & 3)) * (Py_ssize_t)(tag >> 3);
#endif
}

/* bytearray has no flag of its own, but only built-in types and their subclasses match self. */
_Py_INLINE int _Py_IsByteArray(PyObject *op) {
    return Py_IS_TYPE(op, &PyByteArray_Type)
        || ((op->ob_type->tp_flags & _Py_TPFLAGS_MATCH_SELF) && PyByteArray_Check(op));
}

#if _Py_SINCE(11)
PyAPI_FUNC(Py_ssize_t) _PyType_GET_SIZE(PyTypeObject *);
PyAPI_FUNC(void *) _PyArray_GET_TWIN(PyObject *);
#endif

/* Where the size of any other object is. An array's is in its twin, after a header of two words. */
_Py_INLINE Py_ssize_t *_Py_SizePlace(PyObject *op) {
#if defined(CAGELINK_CYTHON_ARRAYS) && !CAGELINK_API_PYPY
    Py_ssize_t *twin = op->ob_type ? (Py_ssize_t *)_PyArray_GET_TWIN(op) : _Py_NULL;
    if (twin) return twin + 2;
#endif
    return &_PyVarObject_CAST(op)->_Py_OB_SIZE;
}

_Py_INLINE Py_ssize_t _Py_SIZE(PyObject *op) {
    unsigned long flags = op->ob_type->tp_flags;
    if (flags & (Py_TPFLAGS_TUPLE_SUBCLASS | Py_TPFLAGS_BYTES_SUBCLASS))
        return _PyVarObject_CAST(op)->_Py_OB_SIZE;
    if (flags & Py_TPFLAGS_LIST_SUBCLASS) return PyList_GET_SIZE(op);
    if (flags & Py_TPFLAGS_LONG_SUBCLASS) return _PyLong_SignedDigits(op);
    if (_Py_IsByteArray(op)) return PyByteArray_Size(op);
#if _Py_SINCE(11)
    if (flags & Py_TPFLAGS_TYPE_SUBCLASS) return _PyType_GET_SIZE(_PyType_CAST(op));
#endif
    return *_Py_SizePlace(op);
}

/* The object may have no type yet. */
_Py_INLINE void _Py_SET_SIZE(PyObject *op, Py_ssize_t size) {
    if (op->ob_type && PyList_Check(op)) _PyList_SetSize(op, size);
    else if (op->ob_type && _Py_IsByteArray(op)) _PyByteArray_SetSize(op, size);
#if !CAGELINK_API_PYPY && PY_MINOR_VERSION < 12
    else if (op->ob_type && PyLong_Check(op)) _PyLong_Fields(op)->ob_base.ob_size = size;
#endif
    else *_Py_SizePlace(op) = size;
}

#define Py_SIZE(op) _Py_SIZE(_PyObject_CAST(op))
#define Py_SET_SIZE(op, size) _Py_SET_SIZE(_PyObject_CAST(op), size)

#endif
