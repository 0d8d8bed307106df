/* Each function has a fault when its first argument is true, and is correct otherwise. A comment
 * that ends a line names it for the tests. */
#include "faulty.h"

CASE(leak_new) {
    PyObject *text = PyUnicode_FromString("a new string"); /* leak_new */
    if (!text) return NULL;
    if (!faulty) Py_DECREF(text);
    Py_RETURN_NONE;
}

CASE(leak_existing) {
    Py_INCREF(arg); /* leak_existing */
    if (!faulty) Py_DECREF(arg);
    Py_RETURN_NONE;
}

/* One copy of its code serves both callers. */
__attribute__((noipa)) CASE(leak_none) {
    Py_INCREF(Py_None); /* leak_none */
    if (!faulty) Py_DECREF(Py_None);
    return PyLong_FromLong(1);
}

CASE(leak_built) {
    PyObject *pair = Py_BuildValue("(Od)", arg, 2.5); /* leak_built */
    if (pair && !faulty) Py_DECREF(pair);
    Py_RETURN_NONE;
}

CASE(leak_on_error) {
    PyObject *list = PyList_New(0); /* leak_on_error */
    if (list && PyObject_Length(arg) < 0) {
        if (!faulty) Py_DECREF(list);
        return NULL;
    }
    return list;
}

CASE(leak_fetched) {
    PyObject *type, *value, *traceback;
    PyErr_SetObject(PyExc_KeyError, arg);
    PyErr_Fetch(&type, &value, &traceback); /* leak_fetched */
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    if (!faulty) Py_XDECREF(value);
    Py_RETURN_NONE;
}

/* These two take and release references through pointers. */
CASE(leak_resized) {
    PyObject *data = PyBytes_FromStringAndSize(NULL, 8);
    _PyBytes_Resize(&data, 4096); /* leak_resized */
    if (!faulty) Py_XDECREF(data);
    Py_RETURN_NONE;
}

CASE(leak_written) {
    _PyUnicodeWriter writer;
    _PyUnicodeWriter_Init(&writer);
    _PyUnicodeWriter_WriteASCIIString(&writer, "half a text", -1); /* leak_written */
    PyErr_SetNone(PyExc_ValueError);
    if (!faulty) _PyUnicodeWriter_Dealloc(&writer);
    return NULL;
}

CASE(leak_import) {
    PyObject *module = PyImport_ImportModule("json"); /* leak_import */
    if (module && !faulty) Py_DECREF(module);
    return module ? Py_NewRef(Py_None) : NULL;
}

static PyObject *remembered;

CASE(overwrite_static) {
    PyObject *old = remembered;
    remembered = PyList_New(0); /* overwrite_static */
    if (!faulty) Py_XDECREF(old);
    return PyBool_FromLong(old != NULL);
}

CASE(release_argument) {
    if (!faulty) Py_INCREF(arg);
    Py_DECREF(arg); /* release_argument */
    Py_RETURN_NONE;
}

CASE(release_borrowed) {
    PyObject *list = Py_BuildValue("[s]", "an item");
    PyObject *item = faulty ? PyList_GetItem(list, 0) : PySequence_GetItem(list, 0);
    Py_DECREF(item); /* release_borrowed */
    return list;
}

CASE(release_stolen) {
    PyObject *list = PyList_New(1), *item = PyFloat_FromDouble(1.5);
    PyList_SetItem(list, 0, item);
    if (faulty) Py_DECREF(item); /* release_stolen */
    return list;
}

CASE(release_stolen_by_tuple) {
    PyObject *tuple = PyTuple_New(1), *item = PyFloat_FromDouble(1.5);
    PyTuple_SET_ITEM(tuple, 0, item);
    if (faulty) Py_DECREF(item); /* release_stolen_by_tuple */
    return tuple;
}

CASE(release_twice) {
    PyObject *number = PyFloat_FromDouble(1.5);
    Py_DECREF(number);
    if (faulty) Py_DECREF(number); /* release_twice */
    Py_RETURN_NONE;
}

CASE(steal_borrowed) {
    PyObject *tuple = PyTuple_New(1);
    PyTuple_SET_ITEM(tuple, 0, arg); /* steal_borrowed */
    if (!faulty) Py_INCREF(arg);
    return tuple;
}

CASE(steal_by_format) {
    PyObject *list = Py_BuildValue(faulty ? "[N]" : "[O]", arg); /* steal_by_format */
    return list ? list : PyErr_NoMemory();
}

static PyObject *bare_none(PyObject *Py_UNUSED(module), PyObject *faulty) {
    if (faulty == Py_False) Py_INCREF(Py_None);
    return Py_None; /* bare_none */
}

CASE(use_released) {
    PyObject *text = PyUnicode_FromString("short-lived");
    if (faulty) Py_DECREF(text);
    PyObject *shown = PyObject_Repr(text); /* use_released */
    if (!faulty) Py_DECREF(text);
    return shown;
}

CASE(use_released_list) {
    PyObject *list = PyList_New(0);
    if (faulty) Py_DECREF(list);
    Py_ssize_t size = PyList_Size(list); /* use_released_list */
    if (!faulty) Py_DECREF(list);
    return PyLong_FromSsize_t(size);
}

CASE(use_in_format) {
    PyObject *made = PyObject_CallNoArgs((PyObject *)&PyBaseObject_Type);
    if (faulty) Py_DECREF(made);
    PyErr_Format(PyExc_ValueError, "%R", made); /* use_in_format */
    if (!faulty) Py_DECREF(made);
    return NULL;
}

static PyObject *use_item_of(PyObject *container, PyObject *item, int faulty) {
    if (!faulty) Py_INCREF(item);
    Py_DECREF(container);
    PyObject *shown = PyObject_Str(item); /* borrow_from_list borrow_from_dict borrow_from_tuple borrow_from_host */
    if (!faulty) Py_DECREF(item);
    return shown ? shown : PyErr_NoMemory();
}

CASE(borrow_from_list) {
    PyObject *list = Py_BuildValue("[d]", 2.5);
    return use_item_of(list, PyList_GetItem(list, 0), faulty);
}

CASE(borrow_from_dict) {
    PyObject *dict = Py_BuildValue("{sd}", "key", 2.5);
    return use_item_of(dict, PyDict_GetItemString(dict, "key"), faulty);
}

CASE(borrow_from_tuple) {
    PyObject *tuple = Py_BuildValue("(d)", 2.5);
    return use_item_of(tuple, PyTuple_GET_ITEM(tuple, 0), faulty);
}

CASE(borrow_from_host) {
    PyObject *list = PyObject_CallMethod(arg, "fresh_list", NULL);
    return list ? use_item_of(list, PyList_GetItem(list, 0), faulty) : NULL;
}

CASE(unfilled_tuple) {
    PyObject *tuple = PyTuple_New(2); /* unfilled_tuple */
    for (int i = faulty; i < 2; i++) PyTuple_SET_ITEM(tuple, i, PyLong_FromLong(i));
    return tuple;
}

CASE(unfilled_list) {
    PyObject *list = PyList_New(2); /* unfilled_list */
    PyObject_SetAttrString(arg, "stored", list);
    for (int i = faulty; i < 2; i++) PyList_SET_ITEM(list, i, PyLong_FromLong(i));
    Py_DECREF(list);
    Py_RETURN_NONE;
}

CASE(keep_buffer) {
    PyObject *array = PyByteArray_FromStringAndSize("abc", 3);
    Py_buffer view;
    if (PyObject_GetBuffer(array, &view, PyBUF_SIMPLE) < 0) return NULL; /* keep_buffer */
    Py_DECREF(array);
    if (!faulty) PyBuffer_Release(&view);
    Py_RETURN_NONE;
}

CASE(call_without_gil) {
    PyObject *number;
    PyThreadState *state = PyEval_SaveThread();
    if (!faulty) PyEval_RestoreThread(state);
    number = PyLong_FromLong(100000); /* call_without_gil */
    if (faulty) PyEval_RestoreThread(state);
    return number;
}

CASE(intern_without_gil) {
    PyObject *text = PyUnicode_FromString("to be interned");
    PyThreadState *state = PyEval_SaveThread();
    if (!faulty) PyEval_RestoreThread(state);
    PyUnicode_InternInPlace(&text); /* intern_without_gil */
    if (faulty) PyEval_RestoreThread(state);
    return text;
}

CASE(count_without_gil) {
    PyThreadState *state = PyEval_SaveThread();
    if (!faulty) PyEval_RestoreThread(state);
    Py_INCREF(arg); /* count_without_gil */
    if (faulty) PyEval_RestoreThread(state);
    return arg;
}

CASE(result_with_exception) {
    PyErr_SetString(PyExc_ValueError, "ignored"); /* result_with_exception */
    return faulty ? PyFloat_FromDouble(1) : NULL;
}

static PyObject *silent_null(PyObject *Py_UNUSED(module), PyObject *faulty) {
    if (faulty == Py_False) PyErr_SetNone(PyExc_ValueError);
    return NULL; /* silent_null */
}

CASE(release_null) {
    PyObject *missing = PyObject_GetAttrString(arg, "missing");
    if (faulty || missing) Py_DECREF(missing); /* release_null */
    return NULL;
}

/* Holds a reference in `item`. Its flags make its traversal or its deallocator wrong. */
typedef struct {
    PyObject_HEAD
    PyObject *item, *borrowed;
    int visits_borrowed, forgets_item;
} Box;

static int box_traverse(Box *self, visitproc visit, void *arg) {
    if (self->visits_borrowed) Py_VISIT(self->borrowed); /* visit_borrowed */
    Py_VISIT(self->item);
    return 0;
}

static int box_clear(Box *self) {
    Py_CLEAR(self->item);
    return 0;
}

static void box_dealloc(Box *self) {
    PyObject_GC_UnTrack(self);
    if (!self->forgets_item) box_clear(self);
    Py_TYPE(self)->tp_free(self);
}

static PyMemberDef box_members[] = {{"item", T_OBJECT, offsetof(Box, item), 0, NULL}, {0}};

static PyTypeObject BoxType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "faults.Box",
    .tp_basicsize = sizeof(Box),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE,
    .tp_new = PyType_GenericNew,
    .tp_dealloc = (destructor)box_dealloc,
    .tp_traverse = (traverseproc)box_traverse,
    .tp_clear = (inquiry)box_clear,
    .tp_members = box_members,
};

static Box *new_box(void) { return (Box *)BoxType.tp_alloc(&BoxType, 0); }

CASE(visit_borrowed) {
    Box *box = new_box();
    box->borrowed = arg;
    box->visits_borrowed = faulty;
    return (PyObject *)box;
}

CASE(forget_field) {
    Box *box = new_box();
    box->item = Py_NewRef(arg); /* forget_field */
    box->forgets_item = faulty;
    return (PyObject *)box;
}

CASE(forgetful_box) {
    Box *box = new_box();
    box->forgets_item = faulty;
    return (PyObject *)box;
}

/* These three are wrong only when an allocation fails. */
CASE(leak_if_second_fails) {
    PyObject *first = PyList_New(0); /* leak_if_second_fails */
    if (!first) return NULL;
    PyObject *second = PyDict_New(); /* second */
    if (!second) {
        if (!faulty) Py_DECREF(first);
        return NULL;
    }
    return Py_BuildValue("NN", first, second);
}

CASE(ignore_failure) {
    PyObject *tuple = PyTuple_New(1); /* ignore_failure */
    if (!faulty && !tuple) return NULL;
    PyTuple_SET_ITEM(tuple, 0, Py_NewRef(arg));
    return tuple;
}

CASE(forget_no_memory) {
    void *block = PyMem_Malloc(10);
    if (!block) return faulty ? NULL : PyErr_NoMemory();
    PyMem_Free(block);
    Py_RETURN_NONE;
}

/* The rest is correct, and keeps references in every sort of place. */
typedef struct {
    PyObject *kept;
} State;

static PyObject *in_static, **in_malloc, **in_pymem, *stack[8];
static _Thread_local PyObject *in_thread;
static int depth;

static void drop_capsule(PyObject *capsule) { Py_DECREF(PyCapsule_GetPointer(capsule, NULL)); }

static PyObject *keep_everywhere(PyObject *module, PyObject *arg) {
    if (!in_malloc) in_malloc = calloc(1, sizeof arg), in_pymem = PyMem_Calloc(1, sizeof arg);
    in_malloc = realloc(in_malloc, 4096);
    Py_XSETREF(in_static, Py_NewRef(arg));
    Py_XSETREF(in_thread, Py_NewRef(arg));
    Py_XSETREF(*in_malloc, Py_NewRef(arg));
    Py_XSETREF(*in_pymem, Py_NewRef(arg));
    Py_XSETREF(((State *)PyModule_GetState(module))->kept, Py_NewRef(arg));
    return PyCapsule_New(Py_NewRef(arg), NULL, drop_capsule);
}

static PyObject *keep_in_list(PyObject *Py_UNUSED(module), PyObject *arg) {
    Py_XSETREF(remembered, Py_BuildValue("[O]", arg));
    Py_RETURN_NONE;
}

static PyObject *push(PyObject *Py_UNUSED(module), PyObject *arg) {
    stack[depth++] = Py_NewRef(arg);
    Py_RETURN_NONE;
}

static PyObject *pop(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arg)) { return stack[--depth]; }

static PyObject *replace_item(PyObject *Py_UNUSED(module), PyObject *arg) {
    PyObject *tuple = Py_BuildValue("(dO)", 1.5, Py_None), *list = Py_BuildValue("[d]", 1.5);
    Py_DECREF(PyTuple_GET_ITEM(tuple, 0));
    PyTuple_SET_ITEM(tuple, 0, Py_NewRef(arg));
    PyObject *old = PyTuple_GET_ITEM(tuple, 1);
    PyTuple_SET_ITEM(tuple, 1, list);
    Py_DECREF(old);
    Py_DECREF(PyList_GET_ITEM(list, 0));
    PyList_SET_ITEM(list, 0, Py_NewRef(arg));
    return tuple;
}

static PyObject *hold_during(PyObject *Py_UNUSED(module), PyObject *callback) {
    PyObject *local = PyList_New(0), *result = PyObject_CallNoArgs(callback);
    Py_DECREF(local);
    return result;
}

/* Reads a bytes object and a bytearray as CPython's macros allow. */
static PyObject *read_without_gil(PyObject *Py_UNUSED(module), PyObject *pair) {
    PyObject *data = PyTuple_GET_ITEM(pair, 0), *array = PyTuple_GET_ITEM(pair, 1);
    Py_ssize_t sum;
    Py_BEGIN_ALLOW_THREADS
    sum = PyBytes_Size(data) + PyByteArray_GET_SIZE(array) + PyByteArray_AS_STRING(array)[0];
    Py_END_ALLOW_THREADS
    return PyLong_FromSsize_t(sum);
}

/* Fills three variables with None, and then overwrites the second without releasing it. */
static PyObject *first_none, *second_none, *third_none;

static __attribute__((noinline)) PyObject *fill_with_none(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arg)) {
    first_none = Py_NewRef(Py_None); /* first_none */
    second_none = Py_NewRef(Py_None); /* second_none */
    third_none = Py_NewRef(Py_None); /* third_none */
    return PyLong_FromLong(3);
}

static PyObject *clear_nones(PyObject *module, PyObject *fills_first) {
    if (fills_first == Py_True) Py_XDECREF(fill_with_none(module, NULL));
    int had_second = second_none != NULL;
    Py_CLEAR(first_none);
    second_none = NULL;
    Py_CLEAR(third_none);
    return PyBool_FromLong(had_second);
}

static PyObject *leak_second_item(PyObject *Py_UNUSED(module), PyObject *pair) {
    PyObject *key = PyTuple_GET_ITEM(pair, 0), *value = PyTuple_GET_ITEM(pair, 1);
    Py_INCREF(key);
    Py_INCREF(value); /* leak_second_item */
    if (value == key) Py_DECREF(value);
    return key;
}

static PyObject *hold_none_around_leak(PyObject *Py_UNUSED(module), PyObject *arg) {
    PyObject *held = Py_BuildValue(""), *result = leak_none(1, arg);
    Py_DECREF(held);
    return result;
}

static PyObject *churn(PyObject *Py_UNUSED(module), PyObject *size) {
    for (int i = 0; i < 200; i++) Py_XDECREF(PyBytes_FromStringAndSize(NULL, PyLong_AsLong(size)));
    Py_RETURN_NONE;
}

#define CASES(X)                                                                                   \
    X(leak_new) X(leak_existing) X(leak_none) X(leak_built) X(leak_on_error) X(leak_fetched)       \
    X(overwrite_static) X(release_argument) X(release_borrowed) X(release_stolen)                  \
    X(release_stolen_by_tuple) X(release_twice) X(steal_borrowed) X(steal_by_format)               \
    X(use_released) X(use_released_list) X(use_in_format) X(borrow_from_list) X(borrow_from_dict)  \
    X(borrow_from_tuple) X(borrow_from_host) X(unfilled_tuple) X(unfilled_list) X(keep_buffer)     \
    X(call_without_gil) X(count_without_gil) X(result_with_exception) X(release_null)              \
    X(visit_borrowed) X(forget_field) X(forgetful_box) X(leak_if_second_fails) X(ignore_failure)   \
    X(forget_no_memory) X(leak_import) X(leak_resized) X(leak_written) X(intern_without_gil)

#define UNARY(name) {#name, name, METH_O, NULL}

CASES(ENTRY)

static PyMethodDef methods[] = {
    CASES(ROW) UNARY(bare_none), UNARY(silent_null), UNARY(keep_everywhere), UNARY(keep_in_list),
    UNARY(push), UNARY(replace_item), UNARY(hold_during), UNARY(churn), UNARY(read_without_gil),
    UNARY(fill_with_none), UNARY(clear_nones), UNARY(hold_none_around_leak),
    UNARY(leak_second_item),
    {"pop", pop, METH_NOARGS, NULL},
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "faults", .m_size = sizeof(State), .m_methods = methods};

PyMODINIT_FUNC PyInit_faults(void) {
    PyObject *module = PyModule_Create(&definition);
    /* These are kept for good, which does little harm while it happens once. */
    PyObject *version = PyUnicode_FromString("1.0"); /* leak_in_set_up */
    if (!module || !PyImport_ImportModule("sys") || PyModule_AddType(module, &BoxType) < 0) return NULL;
    if (PyModule_AddObjectRef(module, "version", version) < 0) return NULL;
    return module;
}
