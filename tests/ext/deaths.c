/* C that shows when, where and in what order objects are freed. */
#include "common.h"
#include <pthread.h>

/* What a closer calls when it is finalized. */
static PyObject *report;
static PyObject *kept;

FUNCTION(touch) { Py_RETURN_NONE; }
FUNCTION(identity) { return Py_NewRef(args); }
FUNCTION(write_to) { return PyObject_CallMethod(args, "write", "s", "data"); }
FUNCTION(first) { return Py_NewRef(PyTuple_GET_ITEM(args, 0)); }
FUNCTION(count_of) { return PyLong_FromSsize_t(Py_REFCNT(args)); }

/* Takes a reference to a borrowed object, with no call of the API. */
FUNCTION(keep) {
    Py_XSETREF(kept, args == Py_None ? NULL : Py_NewRef(args));
    Py_RETURN_NONE;
}

FUNCTION(fetch) { return Py_NewRef(kept ? kept : Py_None); }
FUNCTION(first_of_kept) { return Py_NewRef(PyTuple_GET_ITEM(kept, 0)); }

/* Keeps `args` in a list or dict that only C has. */
FUNCTION(keep_in_list) {
    Py_XSETREF(kept, Py_BuildValue("[O{sO}]", args, "again", args));
    return kept ? Py_NewRef(Py_None) : NULL;
}

/* Drops a list that holds itself and `args`. */
FUNCTION(drop_in_a_cycle) {
    PyObject *list = Py_BuildValue("[O]", args);
    int failed = !list || PyList_Append(list, list);
    Py_XDECREF(list);
    return failed ? NULL : Py_NewRef(Py_None);
}

/* Drops what a call returns, and then calls again. */
FUNCTION(drop_result_then_call) {
    PyObject *make, *then;
    PARSE("OO", &make, &then);
    PyObject *made = PyObject_CallNoArgs(make);
    if (!made) return NULL;
    Py_DECREF(made);
    return PyObject_CallNoArgs(then);
}

/* Changes the kept tuple in place if nobody else has it, as an iterator of pairs does. */
FUNCTION(next_pair) {
    if (!kept || Py_REFCNT(kept) != 1) {
        Py_XSETREF(kept, PyTuple_Pack(1, args));
    } else {
        PyObject *old = PyTuple_GET_ITEM(kept, 0);
        PyTuple_SET_ITEM(kept, 0, Py_NewRef(args));
        Py_DECREF(old);
    }
    return Py_XNewRef(kept);
}

typedef struct Node {
    PyObject_HEAD
    PyObject *item, *weak_references;
    /* Borrowed: the node whose item this is. */
    struct Node *parent;
    pthread_t thread;
    long is_whole;
} Node;

static PyTypeObject NodeType;
static long nodes_alive, nodes_freed_elsewhere, nodes_freed_after_parent;

static PyObject *node_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *item = Py_None;
    PARSE("|O", &item);
    Node *node = (Node *)type->tp_alloc(type, 0);
    if (!node) return NULL;
    node->item = Py_NewRef(item);
    node->thread = pthread_self();
    node->is_whole = 1;
    if (PyObject_TypeCheck(item, &NodeType)) ((Node *)item)->parent = node;
    nodes_alive++;
    return (PyObject *)node;
}

static int node_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(((Node *)self)->item);
    return 0;
}

static int node_clear(PyObject *self) {
    Node *node = (Node *)self;
    PyObject *item = node->item;
    node->item = NULL;
    /* An item that lives on forgets its parent. One that dies with it finds it whole. */
    if (item && PyObject_TypeCheck(item, &NodeType) && Py_REFCNT(item) > 1)
        ((Node *)item)->parent = NULL;
    Py_XDECREF(item);
    return 0;
}

static void node_dealloc(PyObject *self) {
    Node *node = (Node *)self;
    PyObject_GC_UnTrack(self);
    if (node->weak_references) PyObject_ClearWeakRefs(self);
    nodes_alive--;
    nodes_freed_elsewhere += !pthread_equal(node->thread, pthread_self());
    nodes_freed_after_parent += node->parent && !node->parent->is_whole;
    node_clear(self);
    node->is_whole = 0;
    Py_TYPE(self)->tp_free(self);
}

static PyMemberDef node_members[] = {{"item", T_OBJECT, offsetof(Node, item), 0, NULL}, {NULL, 0, 0, 0, NULL}};

static PyTypeObject NodeType = {
    TYPE("deaths.Node", Node), .tp_new = node_new, .tp_dealloc = node_dealloc,
    .tp_traverse = node_traverse, .tp_clear = node_clear, .tp_members = node_members,
    .tp_weaklistoffset = offsetof(Node, weak_references),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC};

FUNCTION(alive) { return PyLong_FromLong(nodes_alive); }
FUNCTION(freed_elsewhere) { return PyLong_FromLong(nodes_freed_elsewhere); }
FUNCTION(freed_after_parent) { return PyLong_FromLong(nodes_freed_after_parent); }

/* How many nodes die inside functions that run no code on CPython. */
FUNCTION(deaths_inside_plain_calls) {
    long before = nodes_alive;
    for (int turn = 0; turn < 20000; turn++) {
        PyObject *list = PyList_New(0), *dict = PyDict_New(), *iterator = PyObject_GetIter(args);
        PyObject *item = iterator ? PyIter_Next(iterator) : NULL;
        int failed = !list || !dict || !item || PyObject_Hash(item) == -1;
        Py_XDECREF(list);
        Py_XDECREF(dict);
        Py_XDECREF(iterator);
        Py_XDECREF(item);
        if (failed) return NULL;
    }
    return PyLong_FromLong(before - nodes_alive);
}

/* Calls its finalizer only if its own deallocator is in the type's slot, as Cython's types do. */
static void closer_finalize(PyObject *self) {
    PyObject *result = report ? PyObject_CallOneArg(report, self) : NULL;
    Py_XDECREF(result);
}

static void closer_dealloc(PyObject *self) {
    if (Py_TYPE(self)->tp_dealloc == closer_dealloc && PyObject_CallFinalizerFromDealloc(self)) return;
    Py_TYPE(self)->tp_free(self);
}

static long plain_closers_freed;

/* This one calls it whatever is in the slot. */
static void plain_closer_dealloc(PyObject *self) {
    if (PyObject_CallFinalizerFromDealloc(self)) return;
    plain_closers_freed++;
    Py_TYPE(self)->tp_free(self);
}

FUNCTION(closers_freed) { return PyLong_FromLong(plain_closers_freed); }

/* Keeps one. */
FUNCTION(keep_new) {
    Py_XSETREF(kept, PyType_GenericAlloc((PyTypeObject *)args, 0));
    return kept ? Py_NewRef(Py_None) : NULL;
}

/* Drops an instance that Python has never seen. */
FUNCTION(drop_new) {
    PyObject *made = PyType_GenericAlloc((PyTypeObject *)args, 0);
    Py_XDECREF(made);
    return made ? Py_NewRef(Py_None) : NULL;
}

static PyTypeObject CloserType = {TYPE("deaths.Closer", PyObject), .tp_new = PyType_GenericNew,
                                  .tp_dealloc = closer_dealloc, .tp_finalize = closer_finalize};
static PyTypeObject PlainCloserType = {TYPE("deaths.PlainCloser", PyObject), .tp_new = PyType_GenericNew,
                                       .tp_dealloc = plain_closer_dealloc, .tp_finalize = closer_finalize};

FUNCTION(on_close) {
    Py_XSETREF(report, Py_NewRef(args));
    Py_RETURN_NONE;
}

/* Where the object's cell is. */
FUNCTION(link_of) {
#ifdef CAGELINK_VERSION
    return PyLong_FromSsize_t((Py_ssize_t)args->ob_pypy_link);
#else
    Py_RETURN_NONE;
#endif
}

static PyMethodDef functions[] = {
    ENTRY(touch, METH_VARARGS), ENTRY(identity, METH_O), ENTRY(write_to, METH_O),
    ENTRY(first, METH_O), ENTRY(count_of, METH_O), ENTRY(keep, METH_O), ENTRY(fetch, METH_NOARGS),
    ENTRY(first_of_kept, METH_NOARGS), ENTRY(keep_in_list, METH_O), ENTRY(drop_in_a_cycle, METH_O),
    ENTRY(drop_result_then_call, METH_VARARGS), ENTRY(next_pair, METH_O), ENTRY(alive, METH_NOARGS),
    ENTRY(freed_elsewhere, METH_NOARGS), ENTRY(freed_after_parent, METH_NOARGS),
    ENTRY(deaths_inside_plain_calls, METH_O), ENTRY(on_close, METH_O), ENTRY(link_of, METH_O),
    ENTRY(closers_freed, METH_NOARGS), ENTRY(drop_new, METH_O), ENTRY(keep_new, METH_O),
    {NULL, NULL, 0, NULL},
};

MODULE(deaths) {
    return with_types(PyModule_Create(&definition),
                      (PyTypeObject *[]){&NodeType, &CloserType, &PlainCloserType, NULL});
}
