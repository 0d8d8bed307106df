/* Fields of CPython's structs that no mirror can keep right, since their objects change unseen.
 *
 * The structs do not declare them, so a plain compiler refuses `list->ob_item`. `cagelink install`
 * and `cagelink.load` then compile again, with each such access led through the function here that
 * works the fields out. They find a struct's by the names `_Py_<struct>_fields` and `_Py_<struct>_at`,
 * and lead an assignment through `_Py_<struct>_assigned` or `_Py_<struct>_set_<field>` if there is one. */
#ifndef CAGELINK_COMPUTED_H
#define CAGELINK_COMPUTED_H

#if _Py_SINCE(11)
PyAPI_FUNC(void *) _PyException_Fields(PyObject *, const char *members);
PyAPI_FUNC(void) _PyCFunction_WatchDefinitions(void);
PyAPI_FUNC(int) _PyArray_Reserve(PyObject *, Py_ssize_t capacity);
PyAPI_FUNC(PyObject *) _PyArray_New(PyTypeObject *, const void *kind);
#endif
#if _Py_SINCE(12)
PyAPI_FUNC(void *) _PyCode_GET_FIRST_TRACEABLE(PyObject *);
#endif
#if _Py_SINCE(13)
PyAPI_FUNC(int) _PyThreadState_GetTracing(void);
#endif

#if CAGELINK_CAN_COMPUTE_FIELDS

/* In C++ an overload tells the struct from any other with a member of the same name. */
#ifdef __cplusplus
#define _Py_ARROW(T, qualifier) \
    qualifier _Py_##T##_fields *operator->() const { return at; }
#define _Py_OVERLOADS(T)                                                                 \
    extern "C++" {                                                                       \
    static inline _Py_##T##_now _Py_##T##_pick(T *op) { return _Py_##T##_at(op); }       \
    static inline _Py_##T##_now _Py_##T##_pick(const T *op) { return _Py_##T##_at(op); } \
    template <class P> constexpr P &&_Py_##T##_pick(P &&other) { return static_cast<P &&>(other); } \
    }
#define _Py_ASSIGNED_OVERLOADS(T)                                                                \
    extern "C++" {                                                                               \
    static inline _Py_##T##_fields *_Py_##T##_put(T *op) { return _Py_##T##_assigned(op); }      \
    template <class P> constexpr P &&_Py_##T##_put(P &&other) { return static_cast<P &&>(other); } \
    }
#else
#define _Py_ARROW(T, qualifier)
#define _Py_ASSIGNED_OVERLOADS(T)
#define _Py_OVERLOADS(T)
#endif

/* A copy of the fields, which cannot be assigned to. */
#define _Py_COMPUTED(T, ...)                                  \
    typedef struct _Py_##T##_now {                            \
        struct _Py_##T##_fields const at[1];                  \
        _Py_ARROW(T, const)                                   \
    } _Py_##T##_now;                                          \
    _Py_INLINE _Py_##T##_now _Py_##T##_at(const void *self) { \
        PyObject *op = (PyObject *)(uintptr_t)self;           \
        _Py_##T##_now now = {{{__VA_ARGS__}}};                \
        return now;                                           \
    }                                                         \
    _Py_OVERLOADS(T)

/* Fields that can be assigned to, at the address that `where` gives. */
#define _Py_LENT(T, where)                                    \
    typedef struct _Py_##T##_now {                            \
        struct _Py_##T##_fields *at;                          \
        _Py_ARROW(T, )                                        \
    } _Py_##T##_now;                                          \
    _Py_INLINE _Py_##T##_now _Py_##T##_at(const void *self) { \
        PyObject *op = (PyObject *)(uintptr_t)self;           \
        _Py_##T##_now now = {(struct _Py_##T##_fields *)where}; \
        return now;                                           \
    }                                                         \
    _Py_OVERLOADS(T)

struct _Py_PyBytesObject_fields {
    char ob_sval[1];
};
_Py_LENT(PyBytesObject, PyBytes_AS_STRING(op))

/* Read this way, the size of a list, an int or a bytearray is a copy, good for the next few reads. */
struct _Py_PyVarObject_fields {
    Py_ssize_t ob_size;
};
_Py_INLINE Py_ssize_t *_Py_SizeToRead(PyObject *op) {
    static __thread Py_ssize_t copies[8];
    static __thread unsigned next;
    if (!op || !op->ob_type || PyTuple_Check(op) || PyBytes_Check(op)
        || !(PyList_Check(op) || PyLong_Check(op) || _Py_IsByteArray(op)))
        return (Py_ssize_t *)((uintptr_t)op + offsetof(PyVarObject, _Py_OB_SIZE));
    Py_ssize_t size = Py_SIZE(op);
    Py_ssize_t *copy = &copies[next++ % 8];
    *copy = size;
    return copy;
}
_Py_LENT(PyVarObject, _Py_SizeToRead(op))

/* A change that is not written as `((PyVarObject *)op)->ob_size`, and so did not become a call. */
_Py_INLINE struct _Py_PyVarObject_fields *_Py_PyVarObject_assigned(const void *self) {
    Py_ssize_t *size = _Py_SizeToRead((PyObject *)(uintptr_t)self);
    if ((uintptr_t)size != (uintptr_t)self + offsetof(PyVarObject, _Py_OB_SIZE))
        Py_FatalError("this extension changes the ob_size of a list, an int or a bytearray; "
                      "cagelink can follow that only through Py_SET_SIZE");
    return (struct _Py_PyVarObject_fields *)size;
}
_Py_ASSIGNED_OVERLOADS(PyVarObject)

/* Gives the size from before, as `ob_size--` does. */
_Py_INLINE Py_ssize_t _Py_AddToSize(PyObject *op, Py_ssize_t change) {
    Py_ssize_t size = *_Py_SizeToRead(op);
    Py_SET_SIZE(op, size + change);
    return size;
}

#if !CAGELINK_API_PYPY
/* This one is declared. Only its comparisons with a number are led here. */
struct _Py_PyObject_fields {
    Py_ssize_t ob_refcnt;
};
_Py_COMPUTED(PyObject, Py_REFCNT(op))
#endif

#if !CAGELINK_API_PYPY && !defined(Py_LIMITED_API)

typedef struct {
    PyObject ob_base;
} PyMethodObject;

typedef struct {
    PyObject ob_base;
} PyInstanceMethodObject;

typedef struct {
    PyObject ob_base;
} PyCellObject;

/* The array is that of PySequence_Fast_ITEMS, which has no spare room. */
struct _Py_PyListObject_fields {
    PyObject **ob_item;
    Py_ssize_t allocated;
    struct {
        Py_ssize_t ob_size;
    } ob_base;
};
_Py_COMPUTED(PyListObject, PySequence_Fast_ITEMS(op), PyList_GET_SIZE(op), {PyList_GET_SIZE(op)})

/* Copies of CPython's own resizing assign to them, on a path that a list with no spare room takes
 * only when it grows. */
_Py_INLINE struct _Py_PyListObject_fields *_Py_PyListObject_assigned(const void *self) {
    (void)self;
    Py_FatalError("this extension replaces a list's array of items, which cagelink cannot follow");
}
_Py_ASSIGNED_OVERLOADS(PyListObject)

struct _Py_PyDictObject_fields {
    Py_ssize_t ma_used;
};
_Py_COMPUTED(PyDictObject, PyDict_Size(op))

struct _Py_PySetObject_fields {
    Py_ssize_t used;
};
_Py_COMPUTED(PySetObject, PySet_Size(op))

struct _Py_PyByteArrayObject_fields {
    char *ob_bytes, *ob_start;
};
_Py_COMPUTED(PyByteArrayObject, PyByteArray_AsString(op), PyByteArray_AsString(op))

struct _Py_PyMethodObject_fields {
    PyObject *im_func, *im_self;
};
_Py_COMPUTED(PyMethodObject, PyMethod_Function(op), PyMethod_Self(op))

struct _Py_PyInstanceMethodObject_fields {
    PyObject *func;
};
_Py_COMPUTED(PyInstanceMethodObject, PyInstanceMethod_Function(op))

struct _Py_PyFunctionObject_fields {
    PyObject *func_code, *func_globals, *func_module, *func_defaults, *func_kwdefaults, *func_closure;
};
_Py_COMPUTED(PyFunctionObject, PyFunction_GetCode(op), PyFunction_GetGlobals(op),
             PyFunction_GetModule(op), PyFunction_GetDefaults(op), PyFunction_GetKwDefaults(op),
             PyFunction_GetClosure(op))

/* The host tells only of the thread that asks. */
_Py_INLINE int _Py_IsOwnState(const void *state) {
    if (state != PyThreadState_Get()) Py_FatalError("cagelink cannot read another thread's state");
    return 1;
}

struct _Py_Handling {
    PyObject *exc_value;
};
_Py_INLINE const struct _Py_Handling *_Py_HandlingNow(void) {
    static __thread struct _Py_Handling now;
    now.exc_value = PyErr_GetHandledException();
    Py_XDECREF(now.exc_value); /* The thread has its own reference. */
    return &now;
}

struct _Py_PyThreadState_fields {
    PyObject *async_gen_firstiter, *async_gen_finalizer;
    const struct _Py_Handling *exc_info;
};
_Py_COMPUTED(PyThreadState, (_Py_IsOwnState(op), _PyEval_GetAsyncGenFirstiter()),
             _PyEval_GetAsyncGenFinalizer(), _Py_HandlingNow())

#if PY_MINOR_VERSION < 12
/* The three parts of the exception that is set. Each owns a reference, which is the assigner's once
 * it is replaced. They have a struct of their own, since reading the others runs code. */
typedef PyThreadState _PyRaising;
_Py_INLINE PyObject *_Py_RaisedPart(const void *state, int index, PyObject *const *replacement) {
    PyObject *parts[3];
    _Py_IsOwnState(state);
    PyErr_Fetch(&parts[0], &parts[1], &parts[2]);
    if (replacement) parts[index] = *replacement;
    PyErr_Restore(parts[0], parts[1], parts[2]);
    return parts[index];
}

struct _Py__PyRaising_fields {
    PyObject *curexc_type, *curexc_value, *curexc_traceback;
};
_Py_COMPUTED(_PyRaising, _Py_RaisedPart(op, 0, _Py_NULL), _Py_RaisedPart(op, 1, _Py_NULL),
             _Py_RaisedPart(op, 2, _Py_NULL))
#define _Py_SETTER(field, index)                                                          \
    _Py_INLINE PyObject *_Py__PyRaising_set_##field(PyThreadState *state, PyObject *part) { \
        return _Py_RaisedPart(state, index, &part);                                       \
    }
_Py_SETTER(curexc_type, 0)
_Py_SETTER(curexc_value, 1)
_Py_SETTER(curexc_traceback, 2)
#endif

#if PY_MINOR_VERSION >= 13
/* How deep the thread is in its tracing functions. */
typedef PyThreadState _PyTracing;
struct _Py__PyTracing_fields {
    int tracing;
};
_Py_COMPUTED(_PyTracing, (_Py_IsOwnState(op), _PyThreadState_GetTracing()))
#endif

#if PY_MINOR_VERSION >= 14
/* A tuple's cache of its hash is always empty, and keeps nothing that is written there. */
struct _Py_PyTupleObject_fields {
    Py_hash_t ob_hash;
};
_Py_INLINE Py_hash_t *_Py_EmptyHashCache(PyObject *op) {
    static __thread Py_hash_t cache;
    (void)op;
    cache = -1;
    return &cache;
}
_Py_LENT(PyTupleObject, _Py_EmptyHashCache(op))
#endif

/* It is kept in step as an exception's fields are. */
struct _Py_PyFrameObject_fields {
    PyObject *f_trace;
};
_Py_LENT(PyFrameObject, _PyException_Fields(op, ""))

/* An exception's are kept in step as a list's array is. */
struct _Py_PyBaseExceptionObject_fields {
    PyObject *args, *traceback, *context, *cause;
};
_Py_LENT(PyBaseExceptionObject, _PyException_Fields(op, ""))

#define _Py_EXCEPTION(T, members, ...)                               \
    typedef struct {                                                 \
        PyObject ob_base;                                            \
    } T;                                                             \
    struct _Py_##T##_fields {                                        \
        PyObject *args, *traceback, *context, *cause, __VA_ARGS__;   \
    };                                                               \
    _Py_LENT(T, _PyException_Fields(op, members))

_Py_EXCEPTION(PyAttributeErrorObject, "obj name", *obj, *name)
_Py_EXCEPTION(PyBaseExceptionGroupObject, "message exceptions", *msg, *excs)
_Py_EXCEPTION(PyImportErrorObject, "msg name path", *msg, *name, *path)
_Py_EXCEPTION(PyNameErrorObject, "name", *name)
_Py_EXCEPTION(PyOSErrorObject, "errno strerror filename filename2", *myerrno, *strerror, *filename,
              *filename2)
typedef PyOSErrorObject PyEnvironmentErrorObject;
_Py_EXCEPTION(PySyntaxErrorObject, "msg filename lineno offset end_lineno end_offset text", *msg,
              *filename, *lineno, *offset, *end_lineno, *end_offset, *text)
_Py_EXCEPTION(PySystemExitObject, "code", *code)
_Py_EXCEPTION(PyUnicodeErrorObject, "encoding object reason", *encoding, *object, *reason)

#if _Py_SINCE(12)
struct _Py_PyCodeObject_fields {
    int _co_firsttraceable;
};
_Py_LENT(PyCodeObject, _PyCode_GET_FIRST_TRACEABLE(op))
#endif

/* Those two commands define this for a source that has Cython's struct for array.array. */
#ifdef CAGELINK_CYTHON_ARRAYS
#include "cython_arrays.h"
#endif

/* And this for one that assigns to the function in a built-in's definition. */
#ifdef CAGELINK_PATCHES_FUNCTIONS
__attribute__((constructor)) static void _Py_WatchDefinitions(void) { _PyCFunction_WatchDefinitions(); }
#endif

/* An int's are its twin's own, so the digits of a new one can be written. */
_Py_LENT(PyLongObject, _PyLong_Fields(op))

/* Those two commands define this for a source that assigns to an item, or takes its address. */
#ifdef CAGELINK_ITEMS_ARE_LVALUES
#define PyList_GET_ITEM(op, index) (PySequence_Fast_ITEMS(op)[index])
#define PySequence_Fast_GET_ITEM(op, index) (PySequence_Fast_ITEMS(op)[index])
#endif

#endif

/* Only what follows this is rewritten. */
struct _Py_end_of_computed_fields;

#endif

#endif
