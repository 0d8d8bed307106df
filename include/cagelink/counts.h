/* Py_REFCNT, which counts every holder on both sides and not the link. */
#ifndef CAGELINK_COUNTS_H
#define CAGELINK_COUNTS_H

PyAPI_FUNC(Py_ssize_t) _Py_GET_HOLDERS(PyObject *);
#if _Py_SINCE(14)
PyAPI_FUNC(int) PyUnstable_Object_IsUniquelyReferenced(PyObject *);
PyAPI_FUNC(int) PyUnstable_Object_IsUniqueReferencedTemporary(PyObject *);
#endif

_Py_INLINE Py_ssize_t _Py_Holders(PyObject *op) {
    return op->ob_refcnt > 0 ? _Py_GET_HOLDERS(op) : op->ob_refcnt;
}

/* A linked object's count changes by as much as the whole is to. */
_Py_INLINE void _Py_SetHolders(PyObject *op, Py_ssize_t count, int line) {
    if (count == 1 && op->ob_refcnt == 0) _Py_Use(op, _Py_NULL, "Py_SET_REFCNT", line, CAGELINK_REVIVES, 0);
    op->ob_refcnt = _Py_IsLinked(op) ? op->ob_refcnt + (count - _Py_GET_HOLDERS(op)) : count;
}

#define Py_REFCNT(op) _Py_Holders(_PyObject_CAST(op))
#define Py_SET_REFCNT(op, count) _Py_SetHolders(_PyObject_CAST(op), count, __LINE__)

#endif
