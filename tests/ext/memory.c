/* Blocks for tracemalloc to see, and loops that run until memory is gone. */
#include "common.h"

static const struct {
    void *(*take)(size_t), *(*zeroed)(size_t, size_t), *(*resize)(void *, size_t);
    void (*release)(void *);
} families[] = {
    {PyMem_RawMalloc, PyMem_RawCalloc, PyMem_RawRealloc, PyMem_RawFree},
    {PyMem_Malloc, PyMem_Calloc, PyMem_Realloc, PyMem_Free},
    {PyObject_Malloc, PyObject_Calloc, PyObject_Realloc, PyObject_Free},
};

static void *blocks[1000];

/* Does one thing to each of the blocks. */
FUNCTION(each) {
    int family, action;
    Py_ssize_t size;
    PARSE("iCn", &family, &action, &size);
    for (void **block = blocks; block < blocks + COUNT(blocks); block++) {
        if (action == 'm') *block = families[family].take(size);
        else if (action == 'c') *block = families[family].zeroed(size, 1);
        else if (action == 'r') *block = families[family].resize(*block, size);
        else families[family].release(*block);
    }
    Py_RETURN_NONE;
}

FUNCTION(raw_without_gil) {
    Py_BEGIN_ALLOW_THREADS
    for (size_t i = 0; i < COUNT(blocks); i++) blocks[i] = PyMem_RawMalloc(300);
    Py_END_ALLOW_THREADS
    Py_RETURN_NONE;
}

typedef struct {
    PyObject_HEAD
    PyObject *item;
    char padding[76];
} Box;

static int box_traverse(Box *box, visitproc visit, void *arg) {
    Py_VISIT(box->item);
    return 0;
}

static void box_dealloc(Box *box) {
    PyObject_GC_UnTrack(box);
    Py_XDECREF(box->item);
    PyObject_GC_Del(box);
}

static PyTypeObject BoxType = {
    TYPE("memory.Box", Box), .tp_flags = Py_TPFLAGS_HAVE_GC, .tp_new = PyType_GenericNew,
    .tp_traverse = (traverseproc)box_traverse, .tp_dealloc = (destructor)box_dealloc,
};

FUNCTION(instances) {
    for (void **block = blocks; block < blocks + COUNT(blocks); block++) {
        if (args == Py_True) *block = PyType_GenericAlloc(&BoxType, 0);
        else Py_XDECREF((PyObject *)*block);
    }
    Py_RETURN_NONE;
}

static PyObject *item_of(int kind, Py_ssize_t number) {
    switch (kind) {
    case 'n': return Py_NewRef(Py_None);
    case 'i': return PyLong_FromSsize_t(number);
    case 's': return PyUnicode_FromFormat("%zd", number);
    case 'b': return PyBytes_FromStringAndSize(NULL, 2000);
    case 'l': return Py_BuildValue("[n]", number);
    case 'd': return Py_BuildValue("{nn}", number, number);
    case 'h': return PySet_New(NULL);
    default: return PyType_GenericAlloc(&BoxType, 0);
    }
}

/* A list of `count` items of one kind. */
FUNCTION(fill) {
    int kind;
    Py_ssize_t count;
    PARSE("Cn", &kind, &count);
    PyObject *list = PyList_New(0);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        PyObject *item = item_of(kind, i);
        if (!item || PyList_Append(list, item) < 0) Py_CLEAR(list);
        Py_XDECREF(item);
    }
    return list;
}

/* A list of `count` lists. For each it reserves `size` bytes, and calls back before it frees them. */
FUNCTION(reserving) {
    int family;
    Py_ssize_t count, size;
    PyObject *callback;
    PARSE("innO", &family, &count, &size, &callback);
    PyObject *list = PyList_New(0);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        void *volatile room = family < 3 ? families[family].take(size) : family == 3 ? malloc(size)
                                         : (void *)PyBytes_FromStringAndSize(NULL, size);
        PyObject *item = PyObject_CallNoArgs(callback);
        if (family < 3) families[family].release(room);
        else if (family == 3) free(room);
        else Py_XDECREF((PyObject *)room);
        if (!item || PyList_Append(list, item) < 0) Py_CLEAR(list);
        Py_XDECREF(item);
    }
    return list;
}

static PyMethodDef functions[] = {
    ENTRY(each, METH_VARARGS), ENTRY(raw_without_gil, METH_NOARGS), ENTRY(instances, METH_O),
    ENTRY(fill, METH_VARARGS), ENTRY(reserving, METH_VARARGS), {0},
};

MODULE(memory) { return with_types(PyModule_Create(&definition), (PyTypeObject *[]){&BoxType, NULL}); }
