/* What can be done with any object; weak references, capsules and context variables. */
#ifndef CAGELINK_OBJECTS_H
#define CAGELINK_OBJECTS_H

PyAPI_FUNC(PyObject *) PyObject_Repr(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Str(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_ASCII(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Bytes(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Dir(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Type(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Format(PyObject *, PyObject *spec);
#define Py_PRINT_RAW 1
PyAPI_FUNC(int) PyObject_Print(PyObject *, FILE *, int flags);
PyAPI_FUNC(int) Py_ReprEnter(PyObject *);
PyAPI_FUNC(void) Py_ReprLeave(PyObject *);
PyAPI_FUNC(int) PyObject_IsTrue(PyObject *);
PyAPI_FUNC(int) PyObject_Not(PyObject *);
PyAPI_FUNC(int) PyObject_IsInstance(PyObject *, PyObject *classes);
PyAPI_FUNC(int) PyObject_IsSubclass(PyObject *, PyObject *classes);

PyAPI_FUNC(PyObject *) PyObject_GetAttr(PyObject *, PyObject *name);
PyAPI_FUNC(PyObject *) PyObject_GenericGetAttr(PyObject *, PyObject *name);
PyAPI_FUNC(int) PyObject_SetAttr(PyObject *, PyObject *name, PyObject *value);
PyAPI_FUNC(int) PyObject_GenericSetAttr(PyObject *, PyObject *name, PyObject *value);
PyAPI_FUNC(int) PyObject_HasAttr(PyObject *, PyObject *name);
PyAPI_FUNC(PyObject *) PyObject_GetAttrString(PyObject *, const char *name);
PyAPI_FUNC(int) PyObject_SetAttrString(PyObject *, const char *name, PyObject *value);
PyAPI_FUNC(int) PyObject_HasAttrString(PyObject *, const char *name);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyObject_LookupAttr(PyObject *, PyObject *name, PyObject **result);
#endif
PyAPI_FUNC(PyObject *) PyObject_GenericGetDict(PyObject *, void *closure);
PyAPI_FUNC(int) PyObject_GenericSetDict(PyObject *, PyObject *value, void *closure);
PyAPI_FUNC(PyObject **) _PyObject_GetDictPtr(PyObject *);
#if _Py_BEFORE(13)
#define PyObject_DelAttr(op, name) PyObject_SetAttr(op, name, NULL)
#define PyObject_DelAttrString(op, name) PyObject_SetAttrString(op, name, NULL)
#endif

#define Py_LT 0
#define Py_LE 1
#define Py_EQ 2
#define Py_NE 3
#define Py_GT 4
#define Py_GE 5
PyAPI_FUNC(PyObject *) PyObject_RichCompare(PyObject *, PyObject *, int comparison);
PyAPI_FUNC(int) PyObject_RichCompareBool(PyObject *, PyObject *, int comparison);

#define Py_RETURN_RICHCOMPARE(a, b, comparison)                       \
    do {                                                              \
        switch (comparison) {                                         \
        case Py_LT: return _Py_NewRef((a) < (b) ? Py_True : Py_False);  \
        case Py_LE: return _Py_NewRef((a) <= (b) ? Py_True : Py_False); \
        case Py_EQ: return _Py_NewRef((a) == (b) ? Py_True : Py_False); \
        case Py_NE: return _Py_NewRef((a) != (b) ? Py_True : Py_False); \
        case Py_GT: return _Py_NewRef((a) > (b) ? Py_True : Py_False);  \
        case Py_GE: return _Py_NewRef((a) >= (b) ? Py_True : Py_False); \
        default: Py_UNREACHABLE();                                    \
        }                                                             \
    } while (0)

#define _PyHASH_BITS 61
#define _PyHASH_INF 314159
#define _PyHASH_MULTIPLIER 1000003UL
#define _PyHASH_IMAG _PyHASH_MULTIPLIER
#define _PyHASH_MODULUS ((1UL << _PyHASH_BITS) - 1)
PyAPI_FUNC(Py_hash_t) PyObject_Hash(PyObject *);
PyAPI_FUNC(Py_hash_t) PyObject_HashNotImplemented(PyObject *);
PyAPI_FUNC(Py_hash_t) _Py_HashDouble(PyObject *owner, double);
PyAPI_FUNC(Py_hash_t) _Py_HashPointer(const void *);
#if _Py_BEFORE(13)
PyAPI_FUNC(Py_hash_t) _Py_HashBytes(const void *, Py_ssize_t size);
#endif

typedef struct _PyWeakReference {
    PyObject ob_base;
} PyWeakReference;

PyAPI_DATA(PyTypeObject) _PyWeakref_RefType;
PyAPI_DATA(PyTypeObject) _PyWeakref_ProxyType;
PyAPI_DATA(PyTypeObject) _PyWeakref_CallableProxyType;
PyAPI_FUNC(PyObject *) PyWeakref_NewRef(PyObject *, PyObject *callback);
PyAPI_FUNC(PyObject *) PyWeakref_NewProxy(PyObject *, PyObject *callback);
#if _Py_BEFORE(15)
PyAPI_FUNC(PyObject *) PyWeakref_GetObject(PyObject *);
#endif
PyAPI_FUNC(void) PyObject_ClearWeakRefs(PyObject *);
#if _Py_BEFORE(15)
#define PyWeakref_GET_OBJECT(op) PyWeakref_GetObject(_PyObject_CAST(op))
#endif
#define PyWeakref_CheckRef(op) PyObject_TypeCheck(op, &_PyWeakref_RefType)
#define PyWeakref_CheckRefExact(op) Py_IS_TYPE(op, &_PyWeakref_RefType)
#define PyWeakref_CheckProxy(op) \
    (Py_IS_TYPE(op, &_PyWeakref_ProxyType) || Py_IS_TYPE(op, &_PyWeakref_CallableProxyType))
#define PyWeakref_Check(op) (PyWeakref_CheckRef(op) || PyWeakref_CheckProxy(op))

typedef void (*PyCapsule_Destructor)(PyObject *);

typedef struct {
    PyObject ob_base;
    void *pointer;
    const char *name;
    void *context;
    PyCapsule_Destructor destructor;
} PyCapsule;

PyAPI_DATA(PyTypeObject) PyCapsule_Type;
#define PyCapsule_CheckExact(op) Py_IS_TYPE(op, &PyCapsule_Type)
PyAPI_FUNC(PyObject *) PyCapsule_New(void *pointer, const char *name, PyCapsule_Destructor);
PyAPI_FUNC(int) PyCapsule_IsValid(PyObject *, const char *name);
PyAPI_FUNC(void *) PyCapsule_GetPointer(PyObject *, const char *name);
PyAPI_FUNC(const char *) PyCapsule_GetName(PyObject *);
PyAPI_FUNC(void *) PyCapsule_GetContext(PyObject *);
PyAPI_FUNC(PyCapsule_Destructor) PyCapsule_GetDestructor(PyObject *);
PyAPI_FUNC(int) PyCapsule_SetPointer(PyObject *, void *);
PyAPI_FUNC(int) PyCapsule_SetContext(PyObject *, void *);
PyAPI_FUNC(int) PyCapsule_SetName(PyObject *, const char *);
PyAPI_FUNC(int) PyCapsule_SetDestructor(PyObject *, PyCapsule_Destructor);
PyAPI_FUNC(void *) PyCapsule_Import(const char *name, int no_block);

PyAPI_DATA(PyTypeObject) PyContext_Type;
PyAPI_DATA(PyTypeObject) PyContextVar_Type;
PyAPI_DATA(PyTypeObject) PyContextToken_Type;
#define PyContext_CheckExact(op) Py_IS_TYPE(op, &PyContext_Type)
#define PyContextVar_CheckExact(op) Py_IS_TYPE(op, &PyContextVar_Type)
#define PyContextToken_CheckExact(op) Py_IS_TYPE(op, &PyContextToken_Type)
PyAPI_FUNC(PyObject *) PyContext_New(void);
PyAPI_FUNC(PyObject *) PyContext_CopyCurrent(void);
PyAPI_FUNC(PyObject *) PyContext_Copy(PyObject *);
PyAPI_FUNC(int) PyContext_Enter(PyObject *);
PyAPI_FUNC(int) PyContext_Exit(PyObject *);
PyAPI_FUNC(PyObject *) PyContextVar_New(const char *name, PyObject *fallback);
PyAPI_FUNC(int) PyContextVar_Get(PyObject *, PyObject *fallback, PyObject **result);
PyAPI_FUNC(PyObject *) PyContextVar_Set(PyObject *, PyObject *value);
PyAPI_FUNC(int) PyContextVar_Reset(PyObject *, PyObject *token);

#endif
