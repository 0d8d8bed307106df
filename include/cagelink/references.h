/* Reference counts, identity and the singletons. */
#ifndef CAGELINK_REFERENCES_H
#define CAGELINK_REFERENCES_H

PyAPI_FUNC(void) _Py_Dealloc(PyObject *);
PyAPI_FUNC(void) Py_IncRef(PyObject *);
PyAPI_FUNC(void) Py_DecRef(PyObject *);
PyAPI_FUNC(void) _Py_IncRef(PyObject *);
PyAPI_FUNC(void) _Py_DecRef(PyObject *);
PyAPI_FUNC(PyObject *) Py_NewRef(PyObject *);
PyAPI_FUNC(PyObject *) Py_XNewRef(PyObject *);
PyAPI_FUNC(void) _Py_NewReference(PyObject *);

/* Null unless the checker runs. */
typedef void (*_PyMacroChecker)(
    PyObject *op, PyTypeObject *type, const char *macro, int line, int use, Py_ssize_t number);
PyAPI_DATA(_PyMacroChecker) _Py_MacroChecker;

/* Null unless the checker runs or freeing is prompt. It does the work of each event that it is told of. */
#define CAGELINK_INCREF 0
#define CAGELINK_DECREF 1
#define CAGELINK_FILL 2
typedef void (*_PyCheckFunction)(PyObject *op, int line, int event, PyObject **slot);
PyAPI_DATA(_PyCheckFunction) _Py_Checker __attribute__((weak));

/* Shows the checker that this code reports its events, even if it has none. */
static _PyCheckFunction *const _Py_reports_events __attribute__((used)) = &_Py_Checker;

/* The empty statement rules out a tail call, which would hide the caller. */
_Py_INLINE int _Py_Checked(PyObject *op, int line, int event, PyObject **slot) {
    if (!_Py_Checker) return 0;
    _Py_Checker(op, line, event, slot);
    __asm__ __volatile__("");
    return 1;
}

/* Whether nobody need hear of a change, since C has more than `least` counts. The shift drops a link's constant. */
_Py_INLINE int _Py_IsQuiet(PyObject *op, Py_ssize_t least) {
    return __builtin_expect(!_Py_MacroChecker && (Py_ssize_t)((size_t)op->ob_refcnt << 3) > least * 8, 1) != 0;
}

/* Every change that an extension makes to a count goes through these two. */
_Py_INLINE void _Py_IncRefAt(PyObject *op, int line) {
    if (_Py_IsQuiet(op, 0) || !_Py_Checked(op, line, CAGELINK_INCREF, _Py_NULL)) op->ob_refcnt++;
}

_Py_INLINE void _Py_DecRefAt(PyObject *op, int line) {
    if (_Py_IsQuiet(op, 1))
        op->ob_refcnt--;
    else if (!_Py_Checked(op, line, CAGELINK_DECREF, _Py_NULL) && --op->ob_refcnt == 0)
        _Py_Dealloc(op);
}

_Py_INLINE void _Py_XIncRefAt(PyObject *op, int line) {
    if (op) _Py_IncRefAt(op, line);
}

_Py_INLINE void _Py_XDecRefAt(PyObject *op, int line) {
    if (op) _Py_DecRefAt(op, line);
}

_Py_INLINE PyObject *_Py_NewRefAt(PyObject *op, int line) {
    _Py_IncRefAt(op, line);
    return op;
}

_Py_INLINE PyObject *_Py_XNewRefAt(PyObject *op, int line) {
    _Py_XIncRefAt(op, line);
    return op;
}

#define _Py_INCREF(op) _Py_IncRefAt(op, __LINE__)
#define _Py_DECREF(op) _Py_DecRefAt(op, __LINE__)
#define _Py_XINCREF(op) _Py_XIncRefAt(op, __LINE__)
#define _Py_XDECREF(op) _Py_XDecRefAt(op, __LINE__)
#define _Py_NewRef(op) _Py_NewRefAt(op, __LINE__)
#define _Py_XNewRef(op) _Py_XNewRefAt(op, __LINE__)
#define Py_INCREF(op) _Py_INCREF(_PyObject_CAST(op))
#define Py_DECREF(op) _Py_DECREF(_PyObject_CAST(op))
#define Py_XINCREF(op) _Py_XINCREF(_PyObject_CAST(op))
#define Py_XDECREF(op) _Py_XDECREF(_PyObject_CAST(op))
#define Py_NewRef(op) _Py_NewRef(_PyObject_CAST(op))
#define Py_XNewRef(op) _Py_XNewRef(_PyObject_CAST(op))
#define _Py_ForgetReference(op) ((void)(op))

/* The variable changes before the old value is released, since releasing can run any code. From
 * 3.12 its expression is evaluated once, and before that twice. */
#if _Py_HOST_FROM(12)
#define _Py_LOCATE(variable) __typeof__(variable) *_py_place = &(variable);
#define _Py_LOCATED(variable) (*_py_place)
#else
#define _Py_LOCATE(variable)
#define _Py_LOCATED(variable) (variable)
#endif
#define _Py_REPLACE(variable, value, release)                      \
    do {                                                           \
        _Py_LOCATE(variable)                                       \
        PyObject *_py_old = _PyObject_CAST(_Py_LOCATED(variable)); \
        _Py_LOCATED(variable) = (value);                           \
        release(_py_old);                                          \
    } while (0)
#define Py_SETREF(variable, value) _Py_REPLACE(variable, value, _Py_DECREF)
#define Py_XSETREF(variable, value) _Py_REPLACE(variable, value, _Py_XDECREF)
#define Py_CLEAR(variable)                                         \
    do {                                                           \
        _Py_LOCATE(variable)                                       \
        PyObject *_py_old = _PyObject_CAST(_Py_LOCATED(variable)); \
        if (_py_old) {                                             \
            _Py_LOCATED(variable) = _Py_NULL;                      \
            _Py_DECREF(_py_old);                                   \
        }                                                          \
    } while (0)

#define Py_TYPE(op) (_PyObject_CAST(op)->ob_type)
#define Py_IS_TYPE(op, type) (Py_TYPE(op) == (type))
#define Py_SET_TYPE(op, type) _Py_SetType(_PyObject_CAST(op), type)

/* A linked object's count is near the link's constant. Any other may be no more than memory yet. */
_Py_INLINE int _Py_IsLinked(PyObject *op) {
    return ((size_t)op->ob_refcnt + ((size_t)1 << 44)) >> 45 == (size_t)1 << 16;
}

/* Python may have the object already, and then sees the new type too. */
PyAPI_FUNC(void) _Py_ShareType(PyObject *);
_Py_INLINE void _Py_SetType(PyObject *op, PyTypeObject *type) {
    op->ob_type = type;
    if (_Py_IsLinked(op) && type) _Py_ShareType(op);
}

#if _Py_BEFORE(13)
PyAPI_DATA(PyTypeObject) _PyNone_Type;
PyAPI_DATA(PyTypeObject) _PyNotImplemented_Type;
#endif
PyAPI_DATA(PyObject) _Py_NoneStruct;
PyAPI_DATA(PyObject) _Py_NotImplementedStruct;
PyAPI_DATA(PyObject) _Py_TrueStruct;
PyAPI_DATA(PyObject) _Py_FalseStruct;
PyAPI_DATA(PyObject) _Py_EllipsisObject;
#define Py_None (&_Py_NoneStruct)
#define Py_NotImplemented (&_Py_NotImplementedStruct)
#define Py_True (&_Py_TrueStruct)
#define Py_False (&_Py_FalseStruct)
#define Py_Ellipsis (&_Py_EllipsisObject)

PyAPI_FUNC(int) Py_Is(PyObject *, PyObject *);
PyAPI_FUNC(int) Py_IsNone(PyObject *);
PyAPI_FUNC(int) Py_IsTrue(PyObject *);
PyAPI_FUNC(int) Py_IsFalse(PyObject *);
#define Py_Is(a, b) (_PyObject_CAST(a) == _PyObject_CAST(b))
#define Py_IsNone(op) (_PyObject_CAST(op) == Py_None)
#define Py_IsTrue(op) (_PyObject_CAST(op) == Py_True)
#define Py_IsFalse(op) (_PyObject_CAST(op) == Py_False)

#define Py_RETURN_NONE return _Py_NewRef(Py_None)
#define Py_RETURN_NOTIMPLEMENTED return _Py_NewRef(Py_NotImplemented)
#define Py_RETURN_TRUE return _Py_NewRef(Py_True)
#define Py_RETURN_FALSE return _Py_NewRef(Py_False)

/* _Py_Dealloc bounds its own depth, so the trashcan is only a block, which `break` can leave. */
#if _Py_BEFORE(13)
#define Py_TRASHCAN_BEGIN_CONDITION(op, condition) do { (void)(op), (void)(condition);
#endif
#if _Py_BEFORE(14)
#define Py_TRASHCAN_BEGIN(op, dealloc) do { (void)(op), (void)(dealloc);
#else
#define Py_TRASHCAN_BEGIN(op, dealloc) do {
#endif
#define Py_TRASHCAN_END ; } while (0);
#if _Py_BEFORE(13)
#define Py_TRASHCAN_SAFE_BEGIN(op) do { (void)(op);
#define Py_TRASHCAN_SAFE_END(op) Py_TRASHCAN_END
#endif

#endif
