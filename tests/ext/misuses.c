/* Faults of memory and of types. Each is there when the first argument is true, and the code is
 * correct otherwise. A comment that ends a line names it for the tests. */
#include "faulty.h"

typedef struct {
    PyObject_HEAD
    PyObject *first, *second;
    long number;
    char *data;
    int exports;
} Node;

static void node_release(Node *self) {
    if (PyType_IS_GC(Py_TYPE(self))) PyObject_GC_UnTrack(self);
    Py_XDECREF(self->first);
    Py_XDECREF(self->second);
    PyMem_Free(self->data);
    Py_TYPE(self)->tp_free(self);
}

static void node_dealloc(Node *self) {
    PyTypeObject *type = Py_TYPE(self);
    node_release(self);
    Py_DECREF(type);
}

static void keep_type(Node *self) { node_release(self); } /* keep_type */

static int node_traverse(Node *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->first);
    Py_VISIT(self->second);
    return 0;
}

static int skip_field(Node *self, visitproc visit, void *arg) { /* skip_field */
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->first);
    return 0;
}

static int node_clear(Node *self) {
    Py_CLEAR(self->first);
    Py_CLEAR(self->second);
    return 0;
}

static int node_export(Node *self, Py_buffer *view, int flags) {
    if (!self->data && !(self->data = PyMem_Calloc(16, 1))) return PyErr_NoMemory(), -1;
    self->exports++;
    return PyBuffer_FillInfo(view, (PyObject *)self, self->data, 16, 0, flags);
}

static void node_unexport(Node *self, Py_buffer *Py_UNUSED(view)) { self->exports--; }

static PyMemberDef members[] = {
    {"first", T_OBJECT, offsetof(Node, first), 0, NULL},
    {"second", T_OBJECT, offsetof(Node, second), 0, NULL},
    {0},
};

static PyObject *make_type(void *dealloc, void *traverse) {
    PyType_Slot slots[] = {
        {Py_tp_dealloc, dealloc},       {Py_tp_new, PyType_GenericNew},
        {Py_tp_members, members},       {Py_bf_getbuffer, node_export},
        {Py_bf_releasebuffer, node_unexport},
        {traverse ? Py_tp_traverse : 0, traverse}, {Py_tp_clear, node_clear},
        {0},
    };
    unsigned flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | (traverse ? Py_TPFLAGS_HAVE_GC : 0);
    PyType_Spec spec = {"misuses.Node", sizeof(Node), 0, flags, slots};
    return PyType_FromSpec(&spec);
}

CASE(type_keeping_itself) { return make_type(faulty ? keep_type : node_dealloc, node_traverse); }
CASE(type_skipping_field) { return make_type(node_dealloc, faulty ? skip_field : node_traverse); }
CASE(type_untraversed) { return make_type(node_dealloc, faulty ? NULL : node_traverse); }

/* The rest take a correct type, or a container of its instances. */
CASE(use_instance) {
    PyObject *made = PyObject_CallNoArgs(arg);
    if (!made) return NULL;
    if (faulty) Py_DECREF(made);
    PyObject *text = PyObject_Repr(made); /* use_instance */
    if (!faulty) Py_DECREF(made);
    return text;
}

CASE(write_field) {
    Node *made = (Node *)PyObject_CallNoArgs(arg);
    if (!made) return NULL;
    if (faulty) Py_DECREF(made);
    *(volatile long *)&made->number = 7; /* write_field */
    if (!faulty) Py_DECREF(made);
    Py_RETURN_NONE;
}

CASE(read_borrowed_field) {
    Node *item = (Node *)PyList_GetItem(arg, 0);
    if (!item) return NULL;
    if (!faulty) Py_INCREF(item);
    Py_XDECREF(PyObject_CallMethod(arg, "clear", NULL));
    long number = *(volatile long *)&item->number; /* read_borrowed_field */
    if (!faulty) Py_DECREF(item);
    return PyLong_FromLong(number);
}

CASE(read_text) {
    PyObject *text = PyUnicode_FromFormat("%s text", "some");
    const volatile char *letters = text ? PyUnicode_AsUTF8(text) : NULL;
    if (!letters) return NULL;
    if (faulty) Py_DECREF(text);
    char letter = letters[2]; /* read_text */
    if (!faulty) Py_DECREF(text);
    return PyLong_FromLong(letter);
}

CASE(read_freed_block) {
    volatile char *block = PyMem_Calloc(24, 1);
    if (!block) return PyErr_NoMemory();
    if (faulty) PyMem_Free((char *)block);
    char letter = block[5]; /* read_freed_block */
    if (!faulty) PyMem_Free((char *)block);
    return PyLong_FromLong(letter);
}

CASE(move_exported) {
    Node *node = (Node *)arg;
    if (!faulty && node->exports) Py_RETURN_NONE;
    char *moved = PyMem_Realloc(node->data, 1 << 16); /* move_exported */
    if (!moved) return PyErr_NoMemory();
    node->data = moved;
    Py_RETURN_NONE;
}

CASE(index_shrunk_list) {
    Py_ssize_t size = PyList_GET_SIZE(arg);
    Py_XDECREF(PyObject_CallMethod(arg, "pop", NULL));
    if (!faulty) size = PyList_GET_SIZE(arg);
    return Py_NewRef(PyList_GET_ITEM(arg, size - 1)); /* index_shrunk_list */
}

CASE(lose_block) {
    void *block = PyMem_Malloc(100); /* lose_block */
    if (!faulty) PyMem_Free(block);
    Py_RETURN_NONE;
}

CASE(lose_raw_block) {
    void *block = PyMem_RawCalloc(4, 8); /* lose_raw_block */
    if (!faulty) PyMem_RawFree(block);
    Py_RETURN_NONE;
}

/* A block stays in reach through another, and by a pointer into its middle. */
CASE(overwrite_chain) {
    static char **head;
    if (head && !faulty) PyMem_Free(*head - 8);
    if (!head && !(head = PyMem_Malloc(sizeof *head))) return PyErr_NoMemory();
    *head = (char *)PyMem_Malloc(64) + 8; /* overwrite_chain */
    Py_RETURN_NONE;
}

__attribute__((noipa)) static PyObject *new_list(void) {
    return PyList_New(0); /* in_helper */
}

CASE(leak_from_helper) {
    PyObject *kept = new_list(); /* careful_caller */
    PyObject *lost = new_list(); /* careless_caller */
    if (!faulty) Py_XDECREF(lost);
    return kept;
}

/* Generated code fills a tuple with no macro. */
CASE(store_directly) {
    PyObject *tuple = PyTuple_New(1);
    if (!tuple) return NULL;
    ((PyTupleObject *)tuple)->ob_item[0] = Py_NewRef(arg); /* store_directly */
    if (faulty) Py_INCREF(arg);
    Py_DECREF(tuple);
    Py_RETURN_NONE;
}

static void leaky_dealloc(Node *self) {
    new_list(); /* careless_deallocator */
    node_dealloc(self);
}

CASE(type_leaking) { return make_type(faulty ? leaky_dealloc : node_dealloc, node_traverse); }

__attribute__((noipa)) static long number_of(Node *node) {
    return node->number; /* in_crash */
}

CASE(crash) {
    return PyLong_FromLong(faulty ? number_of(NULL) : 0); /* crash */
}

CASE(give_up) {
    if (faulty) abort(); /* give_up */
    Py_RETURN_NONE;
}

__attribute__((noipa)) static long descend(long depth) {
    volatile char room[256] = {1};
    return depth ? descend(depth - 1) + room[0] : 0;
}

CASE(overflow) { return PyLong_FromLong(descend(faulty ? LONG_MAX : 10)); }

#define CASES(X)                                                                              \
    X(type_keeping_itself) X(type_skipping_field) X(type_untraversed) X(use_instance)         \
    X(write_field) X(read_borrowed_field) X(read_text) X(read_freed_block) X(move_exported)   \
    X(index_shrunk_list) X(lose_block) X(lose_raw_block) X(overwrite_chain)                   \
    X(leak_from_helper) X(type_leaking) X(store_directly) X(crash) X(give_up) X(overflow)

CASES(ENTRY)

static PyMethodDef methods[] = {CASES(ROW){0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "misuses", .m_methods = methods};

PyMODINIT_FUNC PyInit_misuses(void) { return PyModuleDef_Init(&definition); }
