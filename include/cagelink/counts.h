/* Py_REFCNT in the host view, where it counts every holder on both sides and not the link. */
#ifndef CAGELINK_COUNTS_H
#define CAGELINK_COUNTS_H

#if _Py_SINCE(11)
PyAPI_FUNC(Py_ssize_t) _Py_GET_HOLDERS(PyObject *);
#endif
#if _Py_SINCE(14)
PyAPI_FUNC(int) PyUnstable_Object_IsUniquelyReferenced(PyObject *);
PyAPI_FUNC(int) PyUnstable_Object_IsUniqueReferencedTemporary(PyObject *);
#endif

#if !CAGELINK_API_PYPY

_Py_INLINE Py_ssize_t _Py_Holders(PyObject *op) {
    return op->ob_refcnt > 0 ? _Py_GET_HOLDERS(op) : op->ob_refcnt;
}

/* A linked object's count changes by as much as the whole is to. */
_Py_INLINE void _Py_SetHolders(PyObject *op, Py_ssize_t count, int line) {
    if (count == 1 && op->ob_refcnt == 0) _Py_Use(op, _Py_NULL, "Py_SET_REFCNT", line, CAGELINK_REVIVES, 0);
    op->ob_refcnt = _Py_IsLinked(op) ? op->ob_refcnt + (count - _Py_GET_HOLDERS(op)) : count;
}

#undef Py_REFCNT
#undef Py_SET_REFCNT
#define Py_REFCNT(op) _Py_Holders(_PyObject_CAST(op))
#define Py_SET_REFCNT(op, count) _Py_SetHolders(_PyObject_CAST(op), count, __LINE__)

#endif

#endif
