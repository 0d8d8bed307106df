/* C functions, Python functions and methods. */
#ifndef CAGELINK_FUNCTIONS_H
#define CAGELINK_FUNCTIONS_H

typedef PyObject *(*PyCFunction)(PyObject *, PyObject *);
typedef PyObject *(*PyCFunctionWithKeywords)(PyObject *, PyObject *, PyObject *);
typedef PyObject *(*_PyCFunctionFast)(PyObject *, PyObject *const *, Py_ssize_t);
typedef PyObject *(*_PyCFunctionFastWithKeywords)(
    PyObject *, PyObject *const *, Py_ssize_t, PyObject *);
typedef PyObject *(*PyCMethod)(PyObject *, PyTypeObject *, PyObject *const *, size_t, PyObject *);
#define _PyCFunction_CAST(function) ((PyCFunction)(void (*)(void))(function))

#define METH_VARARGS 0x1
#define METH_KEYWORDS 0x2
#define METH_NOARGS 0x4
#define METH_O 0x8
#define METH_CLASS 0x10
#define METH_STATIC 0x20
#define METH_COEXIST 0x40
#define METH_FASTCALL 0x80
#define METH_STACKLESS 0
#define METH_METHOD 0x200

struct PyMethodDef {
    const char *ml_name;
    PyCFunction ml_meth;
    int ml_flags;
    const char *ml_doc;
};

typedef struct {
    PyObject ob_base;
    PyMethodDef *m_ml;
    PyObject *m_self;
    PyObject *m_module;
    PyObject *m_weakreflist;
#if _Py_SINCE(11)
    PyTypeObject *_pypy_class; /* Where the PyPy view has a method's class. */
    vectorcallfunc vectorcall;
#endif
} PyCFunctionObject;

typedef struct {
    PyCFunctionObject func;
    PyTypeObject *mm_class;
} PyCMethodObject;

PyAPI_DATA(PyTypeObject) PyCFunction_Type;
PyAPI_DATA(PyTypeObject) PyCMethod_Type;
PyAPI_FUNC(int) PyCFunction_Check(_PyAnyObject *);
PyAPI_FUNC(PyObject *) PyCFunction_New(PyMethodDef *, PyObject *self);
PyAPI_FUNC(PyObject *) PyCFunction_NewEx(PyMethodDef *, PyObject *self, PyObject *module);
PyAPI_FUNC(PyObject *) PyCMethod_New(
    PyMethodDef *, PyObject *self, PyObject *module, PyTypeObject *owner);
PyAPI_FUNC(PyCFunction) PyCFunction_GetFunction(PyObject *);
PyAPI_FUNC(PyObject *) PyCFunction_GetSelf(PyObject *);
PyAPI_FUNC(int) PyCFunction_GetFlags(PyObject *);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) PyCFunction_Call(PyObject *, PyObject *args, PyObject *kwargs);
#endif
#define PyCFunction_CheckExact(op) Py_IS_TYPE(op, &PyCFunction_Type)
#define PyCMethod_Check(op) PyObject_TypeCheck(op, &PyCMethod_Type)
#define PyCMethod_CheckExact(op) Py_IS_TYPE(op, &PyCMethod_Type)
#define _PyCFunction_FIELDS(macro, op) ((PyCFunctionObject *)_Py_AS(PyCFunction_Type, macro, op))
#define PyCFunction_GET_FUNCTION(op) (_PyCFunction_FIELDS("PyCFunction_GET_FUNCTION", op)->m_ml->ml_meth)
#define PyCFunction_GET_FLAGS(op) (_PyCFunction_FIELDS("PyCFunction_GET_FLAGS", op)->m_ml->ml_flags)
#define PyCFunction_GET_SELF(op) _PyCFunction_Self(_PyCFunction_FIELDS("PyCFunction_GET_SELF", op))
#define PyCFunction_GET_CLASS(op) _PyCFunction_Class(_PyCFunction_FIELDS("PyCFunction_GET_CLASS", op))

_Py_INLINE PyObject *_PyCFunction_Self(PyCFunctionObject *function) {
    return function->m_ml->ml_flags & METH_STATIC ? _Py_NULL : function->m_self;
}

_Py_INLINE PyTypeObject *_PyCFunction_Class(PyCFunctionObject *function) {
    return function->m_ml->ml_flags & METH_METHOD ? ((PyCMethodObject *)function)->mm_class : _Py_NULL;
}

typedef struct {
    PyObject ob_base;
    PyObject *func_name;
} PyFunctionObject;

PyAPI_DATA(PyTypeObject) PyFunction_Type;
PyAPI_DATA(PyTypeObject) PyMethod_Type;
PyAPI_DATA(PyTypeObject) PyInstanceMethod_Type;
PyAPI_DATA(PyTypeObject) PyClassMethod_Type;
PyAPI_DATA(PyTypeObject) PyStaticMethod_Type;
PyAPI_DATA(PyTypeObject) PyCell_Type;
#define PyFunction_Check(op) Py_IS_TYPE(op, &PyFunction_Type)
PyAPI_FUNC(PyObject *) PyFunction_New(PyObject *code, PyObject *globals);
PyAPI_FUNC(PyObject *) PyFunction_GetCode(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetGlobals(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetModule(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetDefaults(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetKwDefaults(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetClosure(PyObject *);
PyAPI_FUNC(PyObject *) PyFunction_GetAnnotations(PyObject *);
#define PyFunction_GET_CODE(op) \
    PyFunction_GetCode(_Py_AS(PyFunction_Type, "PyFunction_GET_CODE", op))
#define PyFunction_GET_GLOBALS(op) \
    PyFunction_GetGlobals(_Py_AS(PyFunction_Type, "PyFunction_GET_GLOBALS", op))
#define PyFunction_GET_MODULE(op) \
    PyFunction_GetModule(_Py_AS(PyFunction_Type, "PyFunction_GET_MODULE", op))
#define PyFunction_GET_DEFAULTS(op) \
    PyFunction_GetDefaults(_Py_AS(PyFunction_Type, "PyFunction_GET_DEFAULTS", op))
#define PyFunction_GET_KW_DEFAULTS(op) \
    PyFunction_GetKwDefaults(_Py_AS(PyFunction_Type, "PyFunction_GET_KW_DEFAULTS", op))
#define PyFunction_GET_CLOSURE(op) \
    PyFunction_GetClosure(_Py_AS(PyFunction_Type, "PyFunction_GET_CLOSURE", op))
#define PyFunction_GET_ANNOTATIONS(op) \
    PyFunction_GetAnnotations(_Py_AS(PyFunction_Type, "PyFunction_GET_ANNOTATIONS", op))

PyAPI_FUNC(int) PyMethod_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyInstanceMethod_Check(_PyAnyObject *);
PyAPI_FUNC(PyObject *) PyMethod_New(PyObject *function, PyObject *self);
PyAPI_FUNC(PyObject *) PyMethod_Function(PyObject *);
PyAPI_FUNC(PyObject *) PyMethod_Self(PyObject *);
PyAPI_FUNC(PyObject *) PyInstanceMethod_New(PyObject *function);
PyAPI_FUNC(PyObject *) PyClassMethod_New(PyObject *function);
PyAPI_FUNC(PyObject *) PyStaticMethod_New(PyObject *function);
PyAPI_FUNC(PyObject *) PyInstanceMethod_Function(PyObject *);
PyAPI_FUNC(PyObject *) PyInstanceMethod_GET_FUNCTION(_PyAnyObject *);
#define PyMethod_GET_FUNCTION(op) \
    PyMethod_Function(_Py_AS(PyMethod_Type, "PyMethod_GET_FUNCTION", op))
#define PyMethod_GET_SELF(op) PyMethod_Self(_Py_AS(PyMethod_Type, "PyMethod_GET_SELF", op))

#define PyCell_Check(op) Py_IS_TYPE(op, &PyCell_Type)
PyAPI_FUNC(PyObject *) PyCell_New(PyObject *);
PyAPI_FUNC(PyObject *) PyCell_Get(PyObject *);
PyAPI_FUNC(int) PyCell_Set(PyObject *, PyObject *value);

#endif
