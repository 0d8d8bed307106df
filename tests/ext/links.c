/* Looks at links from C, and at values that cross between C and the host. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define FUNCTION(name, argument) \
    static PyObject *name(PyObject *Py_UNUSED(module), PyObject *argument)

static PyObject *held;

FUNCTION(hold, object) {
    Py_XSETREF(held, object == Py_None ? NULL : Py_NewRef(object));
    Py_RETURN_NONE;
}

FUNCTION(fetch, Py_UNUSED(unused)) { return Py_NewRef(held); }
FUNCTION(address, object) { return PyLong_FromVoidPtr(object); }
FUNCTION(identity, object) { return Py_NewRef(object); }
FUNCTION(count_arguments, args) { return PyLong_FromSsize_t(PyTuple_GET_SIZE(args)); }

FUNCTION(intern_decoded, data) {
    PyObject *text = PyUnicode_FromString(PyBytes_AsString(data));
    PyUnicode_InternInPlace(&text);
    return text;
}
FUNCTION(hash, object) { return PyLong_FromSsize_t(PyObject_Hash(object)); }

static PyObject *state_of(PyObject *object) {
    return Py_BuildValue("Nnn", PyLong_FromVoidPtr(object), (Py_ssize_t)object->ob_pypy_link,
                         object->ob_refcnt);
}

/* Holds a new list twice. Returns its (address, link, count) before and after the callback, and
   then its items. */
FUNCTION(watch_list, callback) {
    PyObject *list = Py_BuildValue("[isd]", 1000, "two", 3.0);
    if (!list) return NULL;
    Py_INCREF(list);
    PyObject *before = state_of(list), *result = PyObject_CallNoArgs(callback);
    PyObject *report = Py_BuildValue("NNNN", before, state_of(list), PyList_AsTuple(list), result);
    Py_DECREF(list);
    Py_DECREF(list);
    return report;
}

/* Whether each new value has a link: at birth, and once it is stored in a list. */
FUNCTION(linked_when, Py_UNUSED(unused)) {
    PyObject *values = Py_BuildValue("idsy(i)[]{}", 100000, 0.5, "text", "bytes", 1);
    PyObject *list = PyList_New(0), *report = PyList_New(0);
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(values); i++) {
        PyObject *value = PyTuple_GET_ITEM(values, i);
        int at_birth = value->ob_pypy_link != 0;
        PyList_Append(list, value);
        PyObject *pair = Py_BuildValue("ii", at_birth, value->ob_pypy_link != 0);
        PyList_Append(report, pair);
        Py_DECREF(pair);
    }
    Py_DECREF(values);
    Py_DECREF(list);
    return report;
}

/* Holds a new list whose items refer to it, to a dict and to one shared tuple. */
FUNCTION(hold_tangle, Py_UNUSED(unused)) {
    PyObject *list = PyList_New(0), *shared = Py_BuildValue("(sO)", "shared", list);
    PyObject *dict = Py_BuildValue("{sOsO}", "list", list, "tuple", shared);
    PyList_Append(list, list);
    PyList_Append(list, dict);
    PyList_Append(list, shared);
    Py_DECREF(shared);
    Py_DECREF(dict);
    Py_XSETREF(held, list);
    Py_RETURN_NONE;
}

/* The same list and string twice, in a list that C does not keep. */
FUNCTION(repeated, Py_UNUSED(unused)) {
    PyObject *inner = PyList_New(0), *text = PyUnicode_FromString("the same text");
    return Py_BuildValue("[ON(ON)]", inner, inner, text, text);
}

FUNCTION(append_to_held, item) { return PyList_Append(held, item) < 0 ? NULL : Py_NewRef(Py_None); }
FUNCTION(held_length, Py_UNUSED(unused)) { return PyLong_FromSsize_t(PyObject_Length(held)); }
FUNCTION(held_is_long, Py_UNUSED(unused)) { return PyBool_FromLong(PyObject_Length(held) > 1000); }

/* Lists, tuples and dicts in turn, each inside the next. */
FUNCTION(nest, depth) {
    const char *formats[] = {"[N]", "(N)", "{iN}"};
    PyObject *inner = PyList_New(0);
    for (long i = 0, n = PyLong_AsLong(depth); inner && i < n; i++)
        inner = i % 3 == 2 ? Py_BuildValue(formats[2], 0, inner) : Py_BuildValue(formats[i % 3], inner);
    return inner;
}

FUNCTION(tuple_depth, tuple) {
    long depth = 0;
    for (; PyTuple_GET_SIZE(tuple); depth++) tuple = PyTuple_GET_ITEM(tuple, 0);
    return PyLong_FromLong(depth);
}

/* Borrows a container's first item, calls back, and only then takes a reference to it. */
FUNCTION(borrow_across, args) {
    PyObject *container, *callback, *key, *item = NULL;
    if (!PyArg_ParseTuple(args, "OO", &container, &callback)) return NULL;
    Py_ssize_t position = 0;
    if (PyDict_Check(container)) PyDict_Next(container, &position, &key, &item);
    else item = PySequence_Fast_GET_ITEM(container, 0);
    return Py_BuildValue("NO", PyObject_CallNoArgs(callback), item);
}

/* Stores new objects in the list, and fills them only afterwards. */
FUNCTION(fill_late, list) {
    PyObject *tuple = PyTuple_New(2), *inner = PyList_New(2);
    PyList_Append(list, tuple);
    PyList_Append(list, inner);
    Py_DECREF(tuple);
    Py_DECREF(inner);
    for (int i = 0; i < 2; i++) {
        PyTuple_SET_ITEM(tuple, i, PyLong_FromLong(1000 + i));
        PyList_SET_ITEM(inner, i, PyLong_FromLong(2000 + i));
    }
    Py_RETURN_NONE;
}

/* Fills a new list through its item array, and swaps two items with the macros. */
FUNCTION(fill_raw, Py_UNUSED(unused)) {
    PyObject *list = PyList_New(3), **items = PySequence_Fast_ITEMS(list);
    for (int i = 0; i < 3; i++) items[i] = PyLong_FromLong(1000 + i);
    PyObject *first = PyList_GET_ITEM(list, 0), *last = PyList_GET_ITEM(list, 2);
    PyList_SET_ITEM(list, 0, last);
    PyList_SET_ITEM(list, 2, first);
    return list;
}

/* Applies (key, value) pairs to a new dict, where the value None deletes. Reads it back in C. */
FUNCTION(replay, operations) {
    PyObject *dict = PyDict_New(), *key, *value, *report = PyList_New(0);
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(operations); i++) {
        PyArg_ParseTuple(PyList_GET_ITEM(operations, i), "OO", &key, &value);
        if (value != Py_None) PyDict_SetItem(dict, key, value);
        else if (PyDict_Contains(dict, key)) PyDict_DelItem(dict, key);
    }
    for (Py_ssize_t position = 0; PyDict_Next(dict, &position, &key, &value);) {
        PyObject *entry = PyTuple_Pack(3, key, value, PyDict_GetItem(dict, key));
        PyList_Append(report, entry);
        Py_DECREF(entry);
    }
    return Py_BuildValue("NN", report, dict);
}

/* Appends to a held list until that fails. */
FUNCTION(exhaust, Py_UNUSED(unused)) {
    Py_XSETREF(held, PyList_New(0));
    for (long i = 0; held; i++) {
        PyObject *item = Py_BuildValue("[l]", i);
        int status = item ? PyList_Append(held, item) : -1;
        Py_XDECREF(item);
        if (status < 0) break;
    }
    return NULL;
}

FUNCTION(forget_error, Py_UNUSED(unused)) { return NULL; }

FUNCTION(result_and_error, Py_UNUSED(unused)) {
    PyErr_SetString(PyExc_KeyError, "left set");
    Py_RETURN_NONE;
}

FUNCTION(call_with_itself, callable) { return PyObject_CallOneArg(callable, callable); }

/* An object that calls its callback from its deallocator, and may own a large block. */
typedef struct {
    PyObject_HEAD
    PyObject *callback;
    void *block;
} Probe;

static long probes, most_probes;

static PyObject *probe_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(kwargs)) {
    PyObject *callback = NULL;
    const char *allocator = "";
    if (!PyArg_ParseTuple(args, "|Os", &callback, &allocator)) return NULL;
    Probe *probe = (Probe *)type->tp_alloc(type, 0);
    if (!probe) return NULL;
    probe->callback = callback == Py_None ? NULL : Py_XNewRef(callback);
    if (!strcmp(allocator, "PyMem_Malloc")) probe->block = PyMem_Malloc(1 << 20);
    if (!strcmp(allocator, "PyMem_RawCalloc")) probe->block = PyMem_RawCalloc(1 << 10, 1 << 10);
    if (!strcmp(allocator, "PyObject_Malloc")) probe->block = PyObject_Malloc(1 << 20);
    if (!strcmp(allocator, "malloc")) probe->block = malloc(1 << 20);
    if (!strcmp(allocator, "bytes")) probe->callback = PyBytes_FromStringAndSize(NULL, 1 << 20);
    if (++probes > most_probes) most_probes = probes;
    return (PyObject *)probe;
}

static void probe_dealloc(Probe *probe) {
    probes--;
    if (probe->callback && PyCallable_Check(probe->callback)) {
        PyObject *result = PyObject_CallFunction(probe->callback, "[s{sd}]", "made", "here", 0.5);
        if (!result) PyErr_WriteUnraisable(probe->callback);
        Py_XDECREF(result);
    }
    Py_XDECREF(probe->callback);
    PyMem_Free(probe->block); /* Under cagelink it frees a block from any of the allocators. */
    Py_TYPE(probe)->tp_free(probe);
}

static PyTypeObject ProbeType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "links.Probe", .tp_basicsize = sizeof(Probe),
    .tp_flags = Py_TPFLAGS_BASETYPE, .tp_new = probe_new, .tp_dealloc = (destructor)probe_dealloc};

/* (alive now, most alive since the last call) */
FUNCTION(count_probes, Py_UNUSED(unused)) {
    long most = most_probes;
    most_probes = probes;
    return Py_BuildValue("ll", probes, most);
}

/* How many probes one that the host never saw leaves alive. */
FUNCTION(unlinked_probe, Py_UNUSED(unused)) {
    long before = probes;
    PyObject *args = PyTuple_New(0);
    Py_XDECREF(probe_new(&ProbeType, args, NULL));
    Py_DECREF(args);
    return PyLong_FromLong(probes - before);
}

#define ONE(name) {#name, name, METH_O, NULL}
#define NONE(name) {#name, name, METH_NOARGS, NULL}

static PyMethodDef functions[] = {
    {"count_arguments", count_arguments, METH_VARARGS, NULL}, ONE(intern_decoded),
    ONE(hold), NONE(fetch), ONE(address), ONE(identity), ONE(hash), ONE(watch_list),
    NONE(linked_when), NONE(hold_tangle), NONE(repeated), ONE(append_to_held), NONE(held_length),
    NONE(held_is_long),
    ONE(nest), ONE(tuple_depth), {"borrow_across", borrow_across, METH_VARARGS, NULL},
    ONE(fill_late), NONE(fill_raw), ONE(replay), NONE(exhaust), NONE(forget_error),
    NONE(result_and_error), ONE(call_with_itself), NONE(count_probes), NONE(unlinked_probe), {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "links", .m_size = -1,
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit_links(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &ProbeType) < 0) Py_CLEAR(module);
    return module;
}
