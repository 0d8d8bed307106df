/* Faults that only a failed allocation sets off, as in breaches.c. */
#include "faulty.h"

/* Calls its argument only where it has found no memory. */
CASE(on_failure) {
    PyObject *list = PyList_New(faulty);
    if (list) return list;
    PyErr_Clear();
    return PyObject_CallNoArgs(arg);
}

CASE(trust_calloc) {
    char *volatile block = calloc(1, 8); /* trust_calloc */
    if (!block && !faulty) return PyErr_NoMemory();
    block[0] = 1;
    free(block);
    Py_RETURN_NONE;
}

CASE(lose_on_realloc) {
    char *volatile block = malloc(8), *larger; /* lose_on_realloc */
    if (!block) return PyErr_NoMemory();
    larger = realloc(block, 64);
    if (larger || !faulty) free(larger ? larger : block);
    block = NULL;
    return larger ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

CASE(append_unchecked) {
    PyObject *list = PyList_New(0);
    if (!list && !faulty) return NULL;
    if (!PyList_Append(list, arg)) return list; /* append_unchecked */
    Py_XDECREF(list);
    return NULL;
}

/* The first item is lost only if a later one fails. */
CASE(lose_earlier_item) {
    PyObject *items[2];
    volatile int count = 2;
    for (int i = 0; i < count; i++) {
        if ((items[i] = PyDict_New())) continue; /* lose_earlier_item */
        if (i && !faulty) Py_DECREF(items[0]);
        return NULL;
    }
    Py_DECREF(items[0]);
    return items[1];
}

CASE(wait_for_memory) {
    void *volatile block = PyMem_Malloc(8); /* wait_for_memory */
    while (faulty && !block) {}
    PyMem_Free(block);
    return block ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

CASE(allocate_unlocked) {
    Py_BEGIN_ALLOW_THREADS
    char *volatile block = malloc(8);
    free(block);
    Py_END_ALLOW_THREADS
    return PyBool_FromLong(faulty);
}

typedef struct {
    PyObject_HEAD
    PyObject *held;
    int faulty;
} Box;

static int box_init(Box *self, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    self->faulty = PyTuple_GET_ITEM(args, 0) == Py_True;
    return (self->held = PyList_New(0)) ? 0 : -1;
}

static void box_dealloc(Box *self) {
    if (self->held || self->faulty) Py_DECREF(self->held); /* half_made */
    Py_TYPE(self)->tp_free(self);
}

static PyTypeObject BoxType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "error_paths.Box", .tp_basicsize = sizeof(Box),
    .tp_new = PyType_GenericNew, .tp_init = (initproc)box_init, .tp_dealloc = (destructor)box_dealloc};

#define CASES(X)                                                                               \
    X(on_failure) X(trust_calloc) X(lose_on_realloc) X(append_unchecked) X(lose_earlier_item)  \
    X(wait_for_memory) X(allocate_unlocked)

CASES(ENTRY)

static PyMethodDef methods[] = {CASES(ROW){0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "error_paths", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit_error_paths(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &BoxType)) Py_CLEAR(module);
    return module;
}
