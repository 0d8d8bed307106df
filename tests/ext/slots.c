/* Types that fill every slot with a function that logs its call, and a way to call any slot. */
#include "common.h"

static PyObject *calls;

/* Logs a call and returns the entry. The receiver goes by its type, as its repr is a slot too. */
static PyObject *logged(const char *slot, PyObject *a, PyObject *b, PyObject *c) {
    PyObject *entry = Py_BuildValue("[s]", slot), *all[] = {a, b, c};
    for (int i = 0; entry && i < 3; i++) {
        PyObject *item = or_dots(all[i]);
        int is_ours = PyObject_HasAttrString((PyObject *)Py_TYPE(item), "logs");
        item = is_ours ? PyType_GetName(Py_TYPE(item)) : Py_NewRef(item);
        PyList_Append(entry, item);
        Py_DECREF(item);
    }
    if (entry) PyList_Append(calls, entry);
    return entry;
}

static int status(PyObject *entry, int result) {
    Py_XDECREF(entry);
    return entry ? result : -1;
}

static PyObject *instead(PyObject *entry, PyObject *result) {
    Py_XDECREF(entry);
    return result;
}

static PyObject *logged_at(const char *slot, PyObject *a, Py_ssize_t index, PyObject *c) {
    PyObject *number = PyLong_FromSsize_t(index);
    return instead(number, logged(slot, a, number, c));
}

typedef PyObject *O;
enum Kind { UNARY, BINARY, TERNARY, SIZE, TEST, CONTAINS, ASSIGN, AT, ASSIGN_AT, COMPARE };
#define DEFINE_UNARY(s) static O s(O a) { return logged(#s, a, 0, 0); }
#define DEFINE_BINARY(s) static O s(O a, O b) { return logged(#s, a, b, 0); }
#define DEFINE_TERNARY(s) static O s(O a, O b, O c) { return logged(#s, a, b, c); }
#define DEFINE_SIZE(s) static Py_ssize_t s(O a) { return status(logged(#s, a, 0, 0), 7); }
#define DEFINE_TEST(s) static int s(O a) { return status(logged(#s, a, 0, 0), 0); }
#define DEFINE_CONTAINS(s) static int s(O a, O b) { return status(logged(#s, a, b, 0), 1); }
#define DEFINE_ASSIGN(s) static int s(O a, O b, O c) { return status(logged(#s, a, b, c), 0); }
#define DEFINE_AT(s) static O s(O a, Py_ssize_t i) { return logged_at(#s, a, i, 0); }
#define DEFINE_ASSIGN_AT(s) \
    static int s(O a, Py_ssize_t i, O c) { return status(logged_at(#s, a, i, c), 0); }
#define DEFINE_COMPARE(s) static O s(O a, O b, int op) { return logged_at(#s, a, op, b); }
/* A slot whose result must be of a certain type. */
#define DEFINE_GIVING(s, ...) \
    static O s(O a) { return instead(logged(#s, a, 0, 0), Py_BuildValue(__VA_ARGS__)); }

#define OPERATOR(X, name) X(BINARY, nb_##name) X(BINARY, nb_inplace_##name)
#define NUMBER(X) \
    OPERATOR(X, add) OPERATOR(X, subtract) OPERATOR(X, multiply) OPERATOR(X, remainder) \
    OPERATOR(X, lshift) OPERATOR(X, rshift) OPERATOR(X, and) OPERATOR(X, xor) OPERATOR(X, or) \
    OPERATOR(X, floor_divide) OPERATOR(X, true_divide) OPERATOR(X, matrix_multiply) \
    X(BINARY, nb_divmod) X(TERNARY, nb_power) X(TERNARY, nb_inplace_power) X(TEST, nb_bool) \
    X(UNARY, nb_negative) X(UNARY, nb_positive) X(UNARY, nb_absolute) X(UNARY, nb_invert)
#define CONVERSION(X) X(UNARY, nb_int) X(UNARY, nb_float) X(UNARY, nb_index)
#define SEQUENCE(X) \
    X(SIZE, sq_length) X(BINARY, sq_concat) X(BINARY, sq_inplace_concat) X(AT, sq_repeat) \
    X(AT, sq_inplace_repeat) X(AT, sq_item) X(ASSIGN_AT, sq_ass_item) X(CONTAINS, sq_contains)
#define MAPPING(X) X(SIZE, mp_length) X(BINARY, mp_subscript) X(ASSIGN, mp_ass_subscript)
#define ASYNC(X) X(UNARY, am_await) X(UNARY, am_aiter) X(UNARY, am_anext)
#define HEAD(X) \
    X(SIZE, tp_hash) X(TERNARY, tp_call) X(COMPARE, tp_richcompare) X(UNARY, tp_iternext) \
    X(TERNARY, tp_descr_get) X(ASSIGN, tp_descr_set) X(ASSIGN, tp_setattro) X(ASSIGN, tp_init)
#define SPECIAL(X) X(UNARY, tp_repr) X(UNARY, tp_str) X(UNARY, tp_iter) X(BINARY, tp_getattro)

#define DEFINE(kind, s) DEFINE_##kind(s)
NUMBER(DEFINE) SEQUENCE(DEFINE) MAPPING(DEFINE) ASYNC(DEFINE) HEAD(DEFINE)
DEFINE_GIVING(nb_int, "i", 3) DEFINE_GIVING(nb_float, "d", 2.5) DEFINE_GIVING(nb_index, "i", 1)
DEFINE_GIVING(tp_repr, "s", "repr") DEFINE_GIVING(tp_str, "s", "str") DEFINE_GIVING(tp_iter, "O", a)

static O tp_getattro(O a, O name) {
    if (PyUnicode_CompareWithASCIIString(name, "magic")) return PyObject_GenericGetAttr(a, name);
    return logged("tp_getattro", a, name, 0);
}

static O tp_getattr(O a, char *name) { return PyUnicode_FromString(name); }
static int tp_setattr(O a, char *name, O value) { return status(logged(name, a, value, 0), 0); }

/* Yields None, and then returns what it is sent. */
static PySendResult am_send(O a, O value, O *result) {
    *result = instead(logged("am_send", a, value, 0), Py_NewRef(value));
    return value == Py_None ? PYGEN_NEXT : PYGEN_RETURN;
}

FUNCTION(logs) { Py_RETURN_TRUE; }
static PyMethodDef methods[] = {ENTRY(logs, METH_NOARGS), {0}};

#define FIELD(kind, s) .s = s,
static PyNumberMethods number = {NUMBER(FIELD) CONVERSION(FIELD)}, negative = {.nb_negative = nb_invert};
static PySequenceMethods sequence = {SEQUENCE(FIELD)};
static PyMappingMethods mapping = {MAPPING(FIELD)};
static PyAsyncMethods async = {ASYNC(FIELD).am_send = am_send};

#define ROOT(name) TYPE("slots." name, PyObject), .tp_flags = Py_TPFLAGS_BASETYPE, \
    .tp_new = PyType_GenericNew, .tp_methods = methods
static PyTypeObject Static = {ROOT("Static"), HEAD(FIELD) SPECIAL(FIELD).tp_as_number = &number,
                              .tp_as_mapping = &mapping, .tp_as_sequence = &sequence,
                              .tp_as_async = &async};
static PyTypeObject Sequence = {ROOT("Sequence"), .tp_as_sequence = &sequence};
static PyTypeObject Bare = {ROOT("Bare")};
static PyTypeObject Old = {ROOT("Old"), .tp_getattr = tp_getattr, .tp_setattr = tp_setattr};
static PyTypeObject Heir = {TYPE("slots.Heir", PyObject), .tp_base = &Static};
/* Has one slot of a table, and one of the two slots that are inherited together. */
static PyTypeObject Partial = {TYPE("slots.Partial", PyObject), .tp_base = &Static,
                               .tp_as_number = &negative, .tp_richcompare = tp_richcompare};

#define ALL(X) NUMBER(X) CONVERSION(X) SEQUENCE(X) MAPPING(X) ASYNC(X) HEAD(X) SPECIAL(X)
#define SPEC_SLOT(kind, s) {Py_##s, s},
static PyType_Slot all_slots[] = {ALL(SPEC_SLOT){Py_am_send, am_send}, {Py_tp_methods, methods}, {0}};
static PyType_Slot no_slots[] = {{0}};
static PyType_Spec spec = {"slots.Spec", 0, 0, Py_TPFLAGS_BASETYPE, all_slots};
static PyType_Spec heir_spec = {"slots.SpecHeir", 0, 0, Py_TPFLAGS_BASETYPE, no_slots};

#define IN(table, layout, kind, s) {#s, kind, table, offsetof(layout, s), s},
#define IN_NUMBER(...) IN(offsetof(PyTypeObject, tp_as_number), PyNumberMethods, __VA_ARGS__)
#define IN_SEQUENCE(...) IN(offsetof(PyTypeObject, tp_as_sequence), PySequenceMethods, __VA_ARGS__)
#define IN_MAPPING(...) IN(offsetof(PyTypeObject, tp_as_mapping), PyMappingMethods, __VA_ARGS__)
#define IN_ASYNC(...) IN(offsetof(PyTypeObject, tp_as_async), PyAsyncMethods, __VA_ARGS__)
#define IN_TYPE(...) IN(0, PyTypeObject, __VA_ARGS__)
static const struct Slot {
    const char *name;
    enum Kind kind;
    size_t table, offset;
    void *ours;
} table[] = {NUMBER(IN_NUMBER) CONVERSION(IN_NUMBER) SEQUENCE(IN_SEQUENCE) MAPPING(IN_MAPPING)
             ASYNC(IN_ASYNC) HEAD(IN_TYPE) SPECIAL(IN_TYPE)};

static void *read_slot(PyTypeObject *type, const struct Slot *slot) {
    char *start = slot->table ? *(char **)((char *)type + slot->table) : (char *)type;
    return start ? *(void **)(start + slot->offset) : NULL;
}

/* For each slot that a type has, whether it holds this file's very function. */
FUNCTION(filled) {
    O result = PyDict_New();
    for (size_t i = 0; result && i < COUNT(table); i++) {
        void *function = read_slot((PyTypeObject *)args, &table[i]);
        if (function)
            PyDict_SetItemString(result, table[i].name, function == table[i].ours ? Py_True : Py_False);
    }
    return result;
}

static O number_or_error(Py_ssize_t value) { return PyErr_Occurred() ? NULL : PyLong_FromSsize_t(value); }

/* call(slot, a, b, c): calls what the struct of a's type holds. `b` also serves as an index. */
FUNCTION(call) {
    const char *name;
    O a, b = NULL, c = NULL;
    PARSE("sO|OO", &name, &a, &b, &c);
    const struct Slot *slot = table;
    while (strcmp(slot->name, name)) slot++;
    void *f = read_slot(Py_TYPE(a), slot);
    if (!f) Py_RETURN_NOTIMPLEMENTED;
    switch (slot->kind) {
    case UNARY: return ((unaryfunc)f)(a);
    case BINARY: return ((binaryfunc)f)(a, b);
    case TERNARY: return ((ternaryfunc)f)(a, b, c);
    case SIZE: return number_or_error(((lenfunc)f)(a));
    case TEST: return number_or_error(((inquiry)f)(a));
    case CONTAINS: return number_or_error(((objobjproc)f)(a, b));
    case ASSIGN: return number_or_error(((objobjargproc)f)(a, b, c));
    case AT: return ((ssizeargfunc)f)(a, PyLong_AsSsize_t(b));
    case ASSIGN_AT: return number_or_error(((ssizeobjargproc)f)(a, PyLong_AsSsize_t(b), c));
    default: return ((richcmpfunc)f)(a, b, Py_LE);
    }
}

FUNCTION(send) {
    O receiver, value, result;
    PARSE("OO", &receiver, &value);
    PySendResult outcome = PyIter_Send(receiver, value, &result);
    return outcome == PYGEN_ERROR ? NULL : Py_BuildValue("iN", outcome, result);
}

FUNCTION(take_log) {
    O taken = calls;
    calls = PyList_New(0);
    return taken;
}

FUNCTION(derive) { return PyType_FromSpecWithBases(&heir_spec, args); }

static PyMethodDef functions[] = {
    ENTRY(filled, METH_O),        ENTRY(call, METH_VARARGS), ENTRY(send, METH_VARARGS),
    ENTRY(take_log, METH_NOARGS), ENTRY(derive, METH_O),     {0},
};

MODULE(slots) {
    calls = PyList_New(0);
    PyTypeObject *from_spec = (PyTypeObject *)PyType_FromSpec(&spec);
    PyTypeObject *heir = (PyTypeObject *)derive(NULL, (O)from_spec);
    PyTypeObject *types[] = {&Static, &Sequence, &Bare, &Old, &Heir, &Partial, from_spec, heir, NULL};
    return with_types(PyModule_Create(&definition), types);
}
