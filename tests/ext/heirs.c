/* C subclasses of built-in types, each with fields after its base's. */
#include "common.h"
#include <datetime.h>

typedef struct {
    long number;
    PyObject *object;
} Extra;

enum { STR, INT, FLOAT, COMPLEX, TUPLE, LIST, DICT, SET, BYTES, BYTEARRAY, ERROR, OS_ERROR, TZINFO,
       DATETIME, PROPERTY, MODULE_, KINDS };
static const char *names[KINDS] = {
    "heirs.Str", "heirs.Int", "heirs.Float", "heirs.Complex", "heirs.Tuple", "heirs.List",
    "heirs.Dict", "heirs.Set", "heirs.Bytes", "heirs.ByteArray", "heirs.Error", "heirs.OSError",
    "heirs.Zone", "heirs.DateTime", "heirs.Property", "heirs.Module"};
static PyTypeObject types[KINDS];
static PyMemberDef members[KINDS][3];
static long freed;

static PyTypeObject *base_of(PyTypeObject *type) {
    while (type < types || type >= types + KINDS) type = type->tp_base;
    return type->tp_base;
}

/* A base of variable size leaves no room for fields. */
static Extra *extra(PyObject *self) {
    PyTypeObject *base = base_of(Py_TYPE(self));
    return base->tp_itemsize || PyLong_Check(self) ? NULL : (Extra *)((char *)self + base->tp_basicsize);
}

static PyObject *marked(PyObject *self) {
    if (self && extra(self)) extra(self)->number = 42;
    return self;
}

static PyObject *heir_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    return marked(base_of(type)->tp_new(type, args, keywords));
}

static int heir_init(PyObject *self, PyObject *args, PyObject *keywords) {
    initproc init = base_of(Py_TYPE(self))->tp_init;
    return init == PyBaseObject_Type.tp_init ? 0 : init(self, args, keywords);
}

static int heir_traverse(PyObject *self, visitproc visit, void *arg) {
    if (extra(self)) Py_VISIT(extra(self)->object);
    return base_of(Py_TYPE(self))->tp_traverse(self, visit, arg);
}

static int heir_clear(PyObject *self) {
    inquiry clear = base_of(Py_TYPE(self))->tp_clear;
    if (extra(self)) Py_CLEAR(extra(self)->object);
    return clear ? clear(self) : 0;
}

static void heir_dealloc(PyObject *self) {
    freed++;
    if (extra(self)) Py_CLEAR(extra(self)->object);
    base_of(Py_TYPE(self))->tp_dealloc(self);
}

/* What the functions and macros for the base see in the object. */
FUNCTION(content) {
    if (PyUnicode_Check(self))
        return PyUnicode_FromKindAndData(PyUnicode_KIND(self), PyUnicode_DATA(self), PyUnicode_GET_LENGTH(self));
    if (PyLong_Check(self)) return PyFloat_FromDouble(PyLong_AsDouble(self));
    if (PyFloat_Check(self)) return PyFloat_FromDouble(PyFloat_AS_DOUBLE(self));
    if (PyComplex_Check(self)) return PyComplex_FromCComplex(PyComplex_AsCComplex(self));
    if (PyTuple_Check(self)) return Py_BuildValue("nO", PyTuple_GET_SIZE(self), PyTuple_GET_ITEM(self, 0));
    if (PyList_Check(self)) return Py_BuildValue("nO", PyList_GET_SIZE(self), PyList_GET_ITEM(self, 0));
    if (PyDict_Check(self)) return PyDict_Items(self);
    if (PySet_Check(self)) return PyLong_FromSsize_t(PySet_GET_SIZE(self));
    if (PyBytes_Check(self)) return PyBytes_FromStringAndSize(PyBytes_AS_STRING(self), PyBytes_GET_SIZE(self));
    if (PyByteArray_Check(self)) return PyBytes_FromString(PyByteArray_AS_STRING(self));
    if (PyDateTime_Check(self)) return PyLong_FromLong(PyDateTime_GET_YEAR(self));
    return PyBool_FromLong(PyExceptionInstance_Check(self));
}

FUNCTION(utcoffset) { return PyDelta_FromDSU(0, extra(self)->number * 60, 0); }

static PyMethodDef methods[] = {ENTRY(content, METH_NOARGS), ENTRY(utcoffset, METH_O), {0}};

/* Makes an instance with `tp_alloc` alone, and fills it as C can. */
FUNCTION(allocate) {
    PyTypeObject *type = (PyTypeObject *)args;
    PyObject *made = marked(type->tp_alloc(type, PyType_IsSubtype(type, &PyTuple_Type)));
    if (!made) return NULL;
    if (PyFloat_Check(made)) ((PyFloatObject *)made)->ob_fval = 2.5;
    if (PyComplex_Check(made)) ((PyComplexObject *)made)->cval.imag = 2.5;
    if (PyTuple_Check(made)) PyTuple_SET_ITEM(made, 0, PyLong_FromLong(1000));
    if (PyList_Check(made)) PyList_Append(made, Py_None);
    return made;
}

FUNCTION(raise_it) {
    PyErr_SetString(args, "from C");
    return NULL;
}

FUNCTION(count_freed) { return PyLong_FromLong(freed); }

static PyMethodDef functions[] = {ENTRY(allocate, METH_O), ENTRY(raise_it, METH_O),
                                  ENTRY(count_freed, METH_NOARGS), {0}};

MODULE(heirs) {
    PyDateTime_IMPORT;
    PyTypeObject *bases[KINDS] = {
        &PyUnicode_Type, &PyLong_Type, &PyFloat_Type, &PyComplex_Type, &PyTuple_Type, &PyList_Type,
        &PyDict_Type, &PySet_Type, &PyBytes_Type, &PyByteArray_Type,
        (PyTypeObject *)PyExc_ValueError, (PyTypeObject *)PyExc_OSError, PyDateTimeAPI->TZInfoType,
        PyDateTimeAPI->DateTimeType, &PyProperty_Type, &PyModule_Type};
    PyTypeObject *all[KINDS + 1] = {0};
    for (int i = 0; i < KINDS; i++) {
        PyTypeObject *base = bases[i], *type = all[i] = &types[i];
        *type = (PyTypeObject){PyVarObject_HEAD_INIT(NULL, 0).tp_name = names[i], .tp_base = base,
                               .tp_flags = Py_TPFLAGS_BASETYPE, .tp_new = heir_new,
                               .tp_init = heir_init, .tp_dealloc = heir_dealloc,
                               .tp_methods = methods, .tp_members = members[i]};
        if (i == DATETIME) type->tp_alloc = PyType_GenericAlloc;
        if (PyType_IS_GC(base)) {
            type->tp_flags |= Py_TPFLAGS_HAVE_GC;
            type->tp_traverse = heir_traverse;
            type->tp_clear = heir_clear;
        }
        if (base->tp_itemsize || i == INT) continue;
        Py_ssize_t start = base->tp_basicsize;
        type->tp_basicsize = start + sizeof(Extra);
        members[i][0] = (PyMemberDef){"number", T_LONG, start + offsetof(Extra, number), 0, NULL};
        members[i][1] = (PyMemberDef){"object", T_OBJECT, start + offsetof(Extra, object), 0, NULL};
    }
    return with_types(PyModule_Create(&definition), all);
}
