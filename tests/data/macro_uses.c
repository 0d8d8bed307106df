/* Uses the headers' macros as extensions do, on pointers that are not `PyObject *`. Never run. */
#include <Python.h>
#include <datetime.h>
#include <frameobject.h>
#include <marshal.h>
#include <structmember.h>

typedef struct Node {
    PyObject_VAR_HEAD
    struct Node *next;
    PyObject *value;
} Node;

PyDoc_STRVAR(doc, "text");
Node first = {PyVarObject_HEAD_INIT(NULL, 0) NULL, NULL};
PyModuleDef definition = {PyModuleDef_HEAD_INIT, "name", doc, 0, NULL, NULL, NULL, NULL, NULL};
PyMemberDef member = {"value", T_OBJECT_EX, offsetof(Node, value), READONLY, NULL};
Py_tss_t key = Py_tss_NEEDS_INIT;

int traverse(Node *node, visitproc visit, void *arg) {
    Py_VISIT(node->next);
    Py_VISIT(Py_TYPE(node));
    return 0;
}

void dealloc(Node *node) {
    PyObject_GC_UnTrack(node);
    Py_TRASHCAN_BEGIN(node, dealloc)
    if (!node->next) goto done;
    Py_CLEAR(node->next);
done:
    Py_TRASHCAN_END
}

PyObject *references(Node *node, PyObject *Py_UNUSED(ignored)) {
    Py_INCREF(node);
    Py_XDECREF(node->next);
    Py_SETREF(node->next, PyObject_GC_NewVar(Node, Py_TYPE(node), 2));
    Py_XSETREF(node->value, Py_NewRef(node));
    Py_SET_REFCNT(node, Py_REFCNT(node) + 1);
    Py_SET_SIZE(node, Py_SIZE(node) - 1);
    Py_SET_TYPE(node, &PyType_Type);
    if (Py_IsNone(node) || Py_Is(node, Py_True)) Py_RETURN_NOTIMPLEMENTED;
    Py_RETURN_RICHCOMPARE(Py_SIZE(node), 3, Py_LT);
}

int checks(Node *node) {
    return PyLong_Check(node) + PyFloat_Check(node) + PyComplex_CheckExact(node)
           + PyUnicode_Check(node) + PyBytes_Check(node) + PyByteArray_Check(node)
           + PyTuple_Check(node) + PyList_Check(node) + PyDict_Check(node) + PyAnySet_Check(node)
           + PyWeakref_Check(node) + PyMemoryView_Check(node) + PyExceptionClass_Check(node)
           + PyModule_Check(node) + PyCFunction_Check(node) + PyDateTime_Check(node)
           + PyDateTime_GET_YEAR(node) + _PyDateTime_HAS_TZINFO(node);
}

PyObject **items(PyListObject *list, PyTupleObject *tuple, Node *node) {
    PyList_SET_ITEM(list, PyList_GET_SIZE(list) - 1, node);
    PyTuple_SET_ITEM(tuple, 2, PyList_GET_ITEM(list, PyDict_GET_SIZE(node)));
    PyBytes_AS_STRING(node)[PyBytes_GET_SIZE(node)] = PyByteArray_AS_STRING(node)[0];
    return PyFloat_AS_DOUBLE(node) > 0 ? &PyTuple_GET_ITEM(tuple, 0) : PySequence_Fast_ITEMS(list);
}

int characters(PyUnicodeObject *text) {
    Py_UCS4 c = PyUnicode_READ_CHAR(text, 0);
    if (PyUnicode_READY(text) < 0 || c > PyUnicode_MAX_CHAR_VALUE(text)) return -1;
    PyUnicode_WRITE(PyUnicode_KIND(text), PyUnicode_DATA(text), 0, Py_UNICODE_TOLOWER(c));
    return Py_UNICODE_ISSPACE(c) || Py_UNICODE_IS_SURROGATE(c) || Py_ISALNUM(c) || Py_TOUPPER(c);
}

PyMODINIT_FUNC PyInit_name(void) {
    _Py_IDENTIFIER(append);
    double *numbers = PyMem_New(double, 4);
    Py_BUILD_ASSERT(sizeof(Py_ssize_t) == sizeof(size_t));
    PyMem_Resize(numbers, double, 8);
    Py_BEGIN_ALLOW_THREADS
    numbers[0] = Py_IS_FINITE(numbers[1]) ? Py_NAN : Py_MAX(Py_MATH_PI, numbers[2]);
    Py_END_ALLOW_THREADS
    PyDateTime_IMPORT;
    _PyObject_CallMethodId(Py_None, &PyId_append, "N", PyTime_FromTime(1, 2, 3, 4));
    return PyModule_Create(&definition);
}
