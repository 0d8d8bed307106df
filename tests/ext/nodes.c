/* Container types and helpers for building object graphs across the three worlds. */
#include <Python.h>
#include <structmember.h>

typedef struct {
    PyObject_HEAD
    PyObject *left, *right, *weak_list;
    long tag;
} Node;

static long alive, cleared;
/* Called with (event, tag, object or None), if set. */
static PyObject *observer;

static void observe(const char *event, Node *node, PyObject *subject) {
    if (!observer) return;
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyObject *result = PyObject_CallFunction(observer, "slO", event, node->tag, subject);
    if (!result) PyErr_WriteUnraisable(observer);
    Py_XDECREF(result);
    PyErr_Restore(type, value, traceback);
}

static PyObject *node_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    (void)kwargs;
    long tag = 0;
    if (args && !PyArg_ParseTuple(args, "|l", &tag)) return NULL;
    Node *node = (Node *)type->tp_alloc(type, 0);
    if (!node) return NULL;
    node->tag = tag;
    alive++;
    return (PyObject *)node;
}

static int node_traverse(Node *node, visitproc visit, void *arg) {
    if (node->tag == -1) abort(); /* Marks a node that is half built. */
    Py_VISIT(node->left);
    Py_VISIT(node->right);
    return 0;
}

static int node_clear(Node *node) {
    cleared++;
    observe("clear", node, Py_None);
    Py_CLEAR(node->left);
    Py_CLEAR(node->right);
    return 0;
}

static void node_finalize(Node *node) { observe("finalize", node, (PyObject *)node); }

static void node_dealloc(Node *node) {
    PyTypeObject *type = Py_TYPE(node);
    if (type->tp_finalize && PyObject_CallFinalizerFromDealloc((PyObject *)node) < 0) return;
    if (PyType_IS_GC(type)) PyObject_GC_UnTrack(node);
    if (node->weak_list) PyObject_ClearWeakRefs((PyObject *)node);
    observe("dealloc", node, node->left ? node->left : Py_None);
    node->tag = -1;
    Py_XDECREF(node->left);
    Py_XDECREF(node->right);
    alive--;
    type->tp_free(node);
}

static PyMemberDef members[] = {
    {"left", T_OBJECT, offsetof(Node, left), 0, NULL},
    {"right", T_OBJECT, offsetof(Node, right), 0, NULL},
    {"tag", T_LONG, offsetof(Node, tag), READONLY, NULL},
    {0},
};

#define NODE_TYPE(name, flags)                                                          \
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "nodes." name, .tp_basicsize = sizeof(Node), \
    .tp_flags = Py_TPFLAGS_BASETYPE | (flags), .tp_new = node_new, .tp_members = members, \
    .tp_dealloc = (destructor)node_dealloc, .tp_weaklistoffset = offsetof(Node, weak_list)
#define CONTAINER .tp_traverse = (traverseproc)node_traverse, .tp_clear = (inquiry)node_clear

static PyTypeObject NodeType = {NODE_TYPE("Node", Py_TPFLAGS_HAVE_GC), CONTAINER};
static PyTypeObject FinalType = {
    NODE_TYPE("Final", Py_TPFLAGS_HAVE_GC), CONTAINER, .tp_finalize = (destructor)node_finalize};
static PyTypeObject OpaqueType = {NODE_TYPE("Opaque", 0)};

static PyObject *counts(PyObject *module, PyObject *unused) {
    (void)module, (void)unused;
    return Py_BuildValue("{slsl}", "alive", alive, "cleared", cleared);
}

static PyObject *set_observer(PyObject *module, PyObject *callable) {
    (void)module;
    Py_XSETREF(observer, callable == Py_None ? NULL : Py_NewRef(callable));
    Py_RETURN_NONE;
}

/* box(node, kind): gives the node a container that Python has never seen, in `right`. */
static PyObject *box(PyObject *module, PyObject *args) {
    (void)module;
    Node *node;
    int kind;
    if (!PyArg_ParseTuple(args, "OC", &node, &kind)) return NULL;
    PyObject *container = kind == 'l' ? PyList_New(0) : kind == 'd' ? PyDict_New() : PyTuple_New(0);
    if (!container) return NULL;
    Py_XSETREF(node->right, container);
    Py_RETURN_NONE;
}

/* put(node, item): adds to that container. */
static PyObject *put(PyObject *module, PyObject *args) {
    (void)module;
    Node *node;
    PyObject *item;
    if (!PyArg_ParseTuple(args, "OO", &node, &item)) return NULL;
    if (PyList_Check(node->right)) {
        if (PyList_Append(node->right, item) < 0) return NULL;
    } else if (PyDict_Check(node->right)) {
        PyObject *key = PyLong_FromSsize_t(PyDict_Size(node->right));
        int status = key ? PyDict_SetItem(node->right, key, item) : -1;
        Py_XDECREF(key);
        if (status < 0) return NULL;
    } else {
        PyObject *longer = PyTuple_Pack(2, item, node->right);
        if (!longer) return NULL;
        Py_SETREF(node->right, longer);
    }
    Py_RETURN_NONE;
}

/* chain(n, with_lists, ring): n nodes, each holding the next, directly or through a list. */
static PyObject *chain(PyObject *module, PyObject *args) {
    (void)module;
    long length;
    int with_lists, ring;
    if (!PyArg_ParseTuple(args, "lpp", &length, &with_lists, &ring)) return NULL;
    PyObject *head = node_new(&NodeType, NULL, NULL);
    Node *last = (Node *)head;
    for (long i = 1; head && i < length; i++) {
        PyObject *next = with_lists ? Py_BuildValue("[N]", head) : head;
        head = next ? node_new(&NodeType, NULL, NULL) : NULL;
        if (head) ((Node *)head)->left = next;
    }
    if (head && ring) last->left = Py_NewRef(head);
    return head;
}

/* Makes n cycles that the host never sees and that have no link. */
static PyObject *hidden_cycles(PyObject *module, PyObject *count) {
    (void)module;
    for (long i = PyLong_AsLong(count); i > 0; i--) {
        PyObject *node = node_new(&NodeType, NULL, NULL);
        if (!node) return NULL;
        ((Node *)node)->left = node;
    }
    Py_RETURN_NONE;
}

/* Calls back while a node is half built and reachable. Like a binary wheel, it never tracks it. */
static PyObject *half_built(PyObject *module, PyObject *callback) {
    (void)module;
    Node *node = PyObject_GC_New(Node, &NodeType);
    PyObject *list = node ? Py_BuildValue("[N]", node) : NULL;
    if (!list) return NULL;
    alive++;
    node->tag = -1;
    PyObject *result = PyObject_CallNoArgs(callback);
    node->tag = 0;
    node->right = node->weak_list = NULL;
    node->left = list;
    return result;
}

/* A module whose state holds its heap type, which holds the module. */
static long modules_freed;

static int inner_exec(PyObject *module) {
    static PyType_Slot slots[] = {{0, NULL}};
    static PyType_Spec spec = {"inner.Heap", sizeof(PyObject), 0, Py_TPFLAGS_DEFAULT, slots};
    PyObject **state = PyModule_GetState(module);
    *state = PyType_FromModuleAndSpec(module, &spec, NULL);
    return PyModule_AddObjectRef(module, "Heap", *state);
}

static int inner_traverse(PyObject *module, visitproc visit, void *arg) {
    Py_VISIT(*(PyObject **)PyModule_GetState(module));
    return 0;
}

static int inner_clear(PyObject *module) {
    Py_CLEAR(*(PyObject **)PyModule_GetState(module));
    return 0;
}

static void inner_free(void *module) {
    inner_clear(module);
    modules_freed++;
}

static PyObject *count_modules_freed(PyObject *module, PyObject *unused) {
    (void)module, (void)unused;
    return PyLong_FromLong(modules_freed);
}

static PyObject *inner_module(PyObject *module, PyObject *spec) {
    (void)module;
    static PyModuleDef_Slot slots[] = {{Py_mod_exec, (void *)inner_exec}, {0, NULL}};
    static PyMethodDef functions[] = {{"counts", counts, METH_NOARGS, NULL}, {0}};
    static PyModuleDef inner = {PyModuleDef_HEAD_INIT, "inner", NULL, sizeof(PyObject *), functions,
                                slots, inner_traverse, inner_clear, inner_free};
    PyObject *made = PyModule_FromDefAndSpec(&inner, spec);
    if (made && PyModule_ExecDef(made, &inner) < 0) Py_CLEAR(made);
    return made;
}

static PyMethodDef functions[] = {
    {"counts", counts, METH_NOARGS, NULL},
    {"observe", set_observer, METH_O, NULL},
    {"box", box, METH_VARARGS, NULL},
    {"put", put, METH_VARARGS, NULL},
    {"chain", chain, METH_VARARGS, NULL},
    {"hidden_cycles", hidden_cycles, METH_O, NULL},
    {"half_built", half_built, METH_O, NULL},
    {"inner_module", inner_module, METH_O, NULL},
    {"modules_freed", count_modules_freed, METH_NOARGS, NULL},
    {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "nodes", .m_size = -1,
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit_nodes(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddType(module, &NodeType) < 0 ||
                   PyModule_AddType(module, &FinalType) < 0 ||
                   PyModule_AddType(module, &OpaqueType) < 0))
        Py_CLEAR(module);
    return module;
}
