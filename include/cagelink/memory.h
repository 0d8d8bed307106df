/* Raw memory, the memory of instances, and the collector. */
#ifndef CAGELINK_MEMORY_H
#define CAGELINK_MEMORY_H

PyAPI_FUNC(void *) PyMem_RawMalloc(size_t);
PyAPI_FUNC(void *) PyMem_Malloc(size_t);
PyAPI_FUNC(void *) PyObject_Malloc(size_t);
PyAPI_FUNC(void *) PyMem_RawCalloc(size_t count, size_t size);
PyAPI_FUNC(void *) PyMem_Calloc(size_t count, size_t size);
PyAPI_FUNC(void *) PyObject_Calloc(size_t count, size_t size);
PyAPI_FUNC(void *) PyMem_RawRealloc(void *, size_t);
PyAPI_FUNC(void *) PyMem_Realloc(void *, size_t);
PyAPI_FUNC(void *) PyObject_Realloc(void *, size_t);
PyAPI_FUNC(void) PyMem_RawFree(void *);
PyAPI_FUNC(void) PyMem_Free(void *);
PyAPI_FUNC(void) PyObject_Free(void *);

#define _PyMem_TOO_MANY(type, count) ((size_t)(count) > (size_t)PY_SSIZE_T_MAX / sizeof(type))
#define PyMem_New(type, count) \
    (_PyMem_TOO_MANY(type, count) ? NULL : (type *)PyMem_Malloc((count) * sizeof(type)))
#define PyMem_Resize(pointer, type, count)           \
    ((pointer) = _PyMem_TOO_MANY(type, count) ? NULL \
                                              : (type *)PyMem_Realloc(pointer, (count) * sizeof(type)))

PyAPI_FUNC(PyObject *) PyObject_Init(PyObject *, PyTypeObject *);
PyAPI_FUNC(PyVarObject *) PyObject_InitVar(PyVarObject *, PyTypeObject *, Py_ssize_t items);
PyAPI_FUNC(PyObject *) _PyObject_New(PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyObject_GC_New(PyTypeObject *);
PyAPI_FUNC(PyVarObject *) _PyObject_NewVar(PyTypeObject *, Py_ssize_t items);
PyAPI_FUNC(PyVarObject *) _PyObject_GC_NewVar(PyTypeObject *, Py_ssize_t items);
PyAPI_FUNC(PyVarObject *) _PyObject_GC_Resize(PyVarObject *, Py_ssize_t items);
PyAPI_FUNC(void) PyObject_GC_Del(void *);
PyAPI_FUNC(void) PyObject_GC_Track(void *);
PyAPI_FUNC(void) PyObject_GC_UnTrack(void *);
PyAPI_FUNC(int) PyObject_GC_IsTracked(PyObject *);
PyAPI_FUNC(int) PyObject_GC_IsFinalized(PyObject *);
PyAPI_FUNC(int) PyObject_IS_GC(PyObject *);
PyAPI_FUNC(void) PyObject_CallFinalizer(PyObject *);
PyAPI_FUNC(int) PyObject_CallFinalizerFromDealloc(PyObject *);

#define PyObject_New(name, type) ((name *)_PyObject_New(type))
#define PyObject_NewVar(name, type, items) ((name *)_PyObject_NewVar(type, items))
#define PyObject_GC_New(name, type) ((name *)_PyObject_GC_New(type))
#define PyObject_GC_NewVar(name, type, items) ((name *)_PyObject_GC_NewVar(type, items))
#define PyObject_GC_Resize(name, op, items) \
    ((name *)_PyObject_GC_Resize(_PyVarObject_CAST(op), items))
#define PyObject_INIT(op, type) PyObject_Init(_PyObject_CAST(op), type)
#define PyObject_INIT_VAR(op, type, items) PyObject_InitVar(_PyVarObject_CAST(op), type, items)
#define _PyObject_SIZE(type) ((type)->tp_basicsize)
#define _PyObject_VAR_SIZE(type, items) \
    _Py_SIZE_ROUND_UP((type)->tp_basicsize + (items) * (type)->tp_itemsize, SIZEOF_VOID_P)
#if _Py_BEFORE(13)
#define _PyGC_FINALIZED(op) PyObject_GC_IsFinalized(_PyObject_CAST(op))
#endif

/* Older spellings. */
#define PyMem_MALLOC PyMem_Malloc
#define PyMem_REALLOC PyMem_Realloc
#define PyMem_FREE PyMem_Free
#define PyMem_NEW PyMem_New
#define PyMem_RESIZE PyMem_Resize
#define PyMem_Del PyMem_Free
#define PyMem_DEL PyMem_Free
#define PyObject_MALLOC PyObject_Malloc
#define PyObject_REALLOC PyObject_Realloc
#define PyObject_FREE PyObject_Free
#define PyObject_Del PyObject_Free
#define PyObject_DEL PyObject_Free
#define PyObject_NEW PyObject_New
#define PyObject_NEW_VAR PyObject_NewVar

/* For a tp_traverse whose parameters are named `visit` and `arg`. */
#define Py_VISIT(op)                                       \
    do {                                                   \
        if (op) {                                          \
            int _py_stop = visit(_PyObject_CAST(op), arg); \
            if (_py_stop) return _py_stop;                 \
        }                                                  \
    } while (0)

PyAPI_FUNC(Py_ssize_t) PyGC_Collect(void);
PyAPI_FUNC(int) PyGC_Enable(void);
PyAPI_FUNC(int) PyGC_Disable(void);
PyAPI_FUNC(int) PyGC_IsEnabled(void);

/* Memory that the extension got elsewhere, which the collector should know of. */
PyAPI_FUNC(void) _PyPyGC_AddMemoryPressure(Py_ssize_t bytes);
PyAPI_FUNC(int) PyTraceMalloc_Track(unsigned int domain, uintptr_t address, size_t bytes);
PyAPI_FUNC(int) PyTraceMalloc_Untrack(unsigned int domain, uintptr_t address);

#endif
