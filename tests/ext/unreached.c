/* Faults that an ordinary call does not set off, as in breaches.c. */
#include "faulty.h"

CASE(ignore_truth_error) {
    int truth = PyObject_IsTrue(arg); /* ignore_truth_error */
    return truth < 0 && !faulty ? NULL : PyBool_FromLong(truth);
}

CASE(ignore_overflow) {
    long number = PyLong_AsLong(arg); /* ignore_overflow */
    return !faulty && PyErr_Occurred() ? NULL : PyLong_FromLong(number);
}

CASE(trust_text) {
    const char *text = PyUnicode_AsUTF8(arg); /* trust_text */
    return !text && !faulty ? NULL : PyLong_FromLong(text[0]);
}

CASE(leak_if_callback_raises) {
    PyObject *list = PyList_New(0), *result; /* leak_if_callback_raises */
    if (!list) return NULL;
    result = PyObject_CallOneArg(arg, list);
    if (result || !faulty) Py_DECREF(list);
    return result;
}

CASE(use_released_attribute) {
    PyObject *name = PyObject_GetAttrString(arg, "name");
    if (!name) return NULL;
    if (faulty) Py_DECREF(name);
    PyObject *pair = PyTuple_Pack(2, name, name); /* use_released_attribute */
    if (!faulty) Py_DECREF(name);
    return pair;
}

CASE(keep_stale_size) {
    Py_ssize_t size = PyList_GET_SIZE(arg);
    for (Py_ssize_t i = 0; i < (faulty ? size : PyList_GET_SIZE(arg)); i++) {
        PyObject *item = Py_NewRef(PyList_GET_ITEM(arg, i)); /* keep_stale_size */
        Py_hash_t hash = PyObject_Hash(item);
        Py_DECREF(item);
        if (hash == -1) return NULL;
    }
    Py_RETURN_NONE;
}

CASE(trust_own_key) {
    if (PyDict_SetItemString(arg, "mark", Py_None)) return NULL;
    int status = PyDict_DelItemString(arg, "mark"); /* trust_own_key */
    return status && !faulty ? NULL : Py_NewRef(Py_None);
}

CASE(trust_interning) {
    PyObject *name = PyUnicode_InternFromString("name");
    if (!name && !faulty) return NULL;
    Py_DECREF(name); /* trust_interning */
    return name ? Py_NewRef(Py_None) : NULL;
}

CASE(trust_other_types) {
    if (PyTuple_CheckExact(arg)) Py_RETURN_NONE;
    Py_ssize_t size = PyObject_Size(arg); /* trust_other_types */
    return size < 0 && !faulty ? NULL : PyLong_FromSsize_t(size);
}

CASE(borrow_across_release) {
    PyObject *item = PyList_GetItem(arg, 0);
    if (!item) return NULL;
    if (!faulty) Py_INCREF(item);
    Py_BEGIN_ALLOW_THREADS
    Py_END_ALLOW_THREADS
    PyObject *pair = PyTuple_Pack(2, item, item); /* borrow_across_release */
    if (!faulty) Py_DECREF(item);
    return pair;
}

/* What follows is correct, since Python code cannot make these calls go otherwise. */
CASE(trust_exact_type) {
    if (faulty || !PyUnicode_CheckExact(arg)) Py_RETURN_NONE;
    return PyLong_FromSsize_t(PyObject_Hash(arg));
}

CASE(trust_own_objects) {
    PyObject *text = PyUnicode_FromString("of C's own"), *items = text ? PySequence_List(arg) : NULL;
    Py_ssize_t size = items ? PyList_GET_SIZE(items) : 0;
    if (text && !faulty) PyObject_Hash(text);
    for (Py_ssize_t i = 0; i < size && PyObject_Hash(PyList_GET_ITEM(items, i)) != -1;) i++;
    Py_XDECREF(text);
    Py_XDECREF(items);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

CASE(trust_fast_sequence) {
    PyObject *fast = PySequence_Fast(arg, "");
    Py_ssize_t size = fast ? PySequence_Size(fast) : 0;
    Py_XDECREF(fast);
    return fast ? PyLong_FromSsize_t(size + faulty) : NULL;
}

static PyObject *walk_keywords(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args), PyObject *keywords) {
    PyObject *value;
    for (Py_ssize_t at = 0; PyDict_Next(keywords, &at, NULL, &value);)
        if (PyObject_IsTrue(value) < 0) return NULL;
    Py_RETURN_NONE;
}

/* It has the one fault that `careless` names. */
typedef struct {
    PyObject_HEAD
    PyObject *name, *tag;
    long *number;
} Card;
static enum { NONE, INIT, NUMBER, NAME, REENTRY, CYCLE, VALUE } careless;

CASE(choose_fault) {
    careless = faulty ? PyLong_AsSize_t(PyTuple_GET_ITEM(arg, 0)) : NONE;
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static int card_init(Card *self, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    if (careless != INIT) Py_CLEAR(self->tag);
    self->tag = PyList_New(0); /* second_init */
    Py_XSETREF(self->name, Py_NewRef(args));
    if (!self->tag) return -1;
    return self->number || (self->number = PyMem_Calloc(1, sizeof(long))) ? 0 : (PyErr_NoMemory(), -1);
}

static void card_dealloc(Card *self) { /* hidden_field */
    Py_XDECREF(self->name);
    Py_XDECREF(self->tag);
    PyMem_Free(self->number);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *card_read(Card *self, PyObject *Py_UNUSED(none)) {
    if (careless != NUMBER && !self->number) Py_RETURN_NONE;
    if (*(volatile long *)self->number || (careless != NAME && !self->name)) Py_RETURN_NONE; /* no_init */
    Py_INCREF(self->name); /* deleted_name */
    Py_DECREF(self->name ? self->name : Py_NewRef(Py_None));
    Py_RETURN_NONE;
}

static PyObject *card_reset(Card *self, PyObject *Py_UNUSED(none)) {
    PyMem_Free(self->number);
    self->number = NULL;
    Py_RETURN_NONE;
}

static PyObject *card_count(Card *self, PyObject *callback) {
    volatile long *number = self->number;
    PyObject *result = number ? PyObject_CallNoArgs(callback) : Py_NewRef(Py_None);
    if (careless != REENTRY) number = self->number;
    if (number) *number = 0; /* reentered */
    if (careless == CYCLE) Py_XSETREF(self->tag, Py_NewRef(callback));
    return result;
}

static int card_store(Card *self, PyObject *key, PyObject *value) {
    if (!value && careless != VALUE) return PyErr_SetObject(PyExc_KeyError, key), -1;
    PyObject *pair = PyTuple_Pack(2, key, value); /* no_value */
    Py_XDECREF(pair);
    return pair && self ? 0 : -1;
}

static PyTypeObject CardType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "unreached.Card", .tp_basicsize = sizeof(Card),
    .tp_new = PyType_GenericNew, .tp_init = (initproc)card_init, .tp_dealloc = (destructor)card_dealloc,
    .tp_methods = (PyMethodDef[]){{"read", (PyCFunction)card_read, METH_NOARGS, NULL},
                                  {"reset", (PyCFunction)card_reset, METH_NOARGS, NULL},
                                  {"count", (PyCFunction)card_count, METH_O, NULL}, {0}},
    .tp_as_mapping = &(PyMappingMethods){.mp_ass_subscript = (objobjargproc)card_store},
    .tp_members = (PyMemberDef[]){{"name", T_OBJECT, offsetof(Card, name), 0, NULL}, {0}}};

#define CASES(X)                                                                                  \
    X(ignore_truth_error) X(ignore_overflow) X(trust_text) X(leak_if_callback_raises)             \
    X(use_released_attribute) X(keep_stale_size) X(borrow_across_release) X(trust_exact_type)     \
    X(trust_own_objects) X(choose_fault) X(trust_fast_sequence) X(trust_own_key) \
    X(trust_interning) X(trust_other_types)

CASES(ENTRY)

static PyMethodDef methods[] = {
    CASES(ROW){"walk_keywords", (PyCFunction)(void (*)(void))walk_keywords, METH_VARARGS | METH_KEYWORDS, NULL}, {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "unreached", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit_unreached(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &CardType)) Py_CLEAR(module);
    return module;
}
