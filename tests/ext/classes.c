/* Members, methods, layouts, metaclasses and struct sequences. */
#include "common.h"
#include <frameobject.h>

#define MEMBERS(X) \
    X(char, BOOL) X(char, BYTE) X(unsigned char, UBYTE) X(short, SHORT) X(unsigned short, USHORT) \
    X(int, INT) X(unsigned, UINT) X(long, LONG) X(unsigned long, ULONG) X(long long, LONGLONG) \
    X(unsigned long long, ULONGLONG) X(Py_ssize_t, PYSSIZET) X(float, FLOAT) X(double, DOUBLE) \
    X(char, CHAR) X(const char *, STRING) X(PyObject *, OBJECT) X(PyObject *, OBJECT_EX)

typedef struct {
    PyObject_HEAD
#define FIELD(type, kind) type kind;
    MEMBERS(FIELD)
    char inplace[4];
    PyObject *dict, *weak_list;
    vectorcallfunc vectorcall;
} Thing;

#define MEMBER(type, kind) {#kind, T_##kind, offsetof(Thing, kind), 0, "a " #type},
#define THING_MEMBERS \
    MEMBERS(MEMBER) {"STRING_INPLACE", T_STRING_INPLACE, offsetof(Thing, inplace), 0, NULL}, \
    {"NONE", T_NONE, 0, READONLY, NULL}, {"fixed", T_INT, offsetof(Thing, INT), READONLY, NULL}
#define OFFSET(name, field) {name, T_PYSSIZET, offsetof(Thing, field), READONLY, NULL}
static PyMemberDef members[] = {THING_MEMBERS, {0}};
static PyMemberDef spec_members[] = {THING_MEMBERS, OFFSET("__dictoffset__", dict),
                                     OFFSET("__weaklistoffset__", weak_list),
                                     OFFSET("__vectorcalloffset__", vectorcall), {0}};

static PyObject *vector(PyObject *self, PyObject *const *args, Py_ssize_t count, PyObject *names) {
    Py_ssize_t total = count + (names ? PyTuple_GET_SIZE(names) : 0);
    PyObject *values = PyList_New(total);
    for (Py_ssize_t i = 0; values && i < total; i++) PyList_SET_ITEM(values, i, Py_NewRef(args[i]));
    return Py_BuildValue("ONnO", or_dots(self), values, count, or_dots(names));
}

static PyObject *thing_call(PyObject *self, PyObject *const *args, size_t count, PyObject *names) {
    return vector(self, args, PyVectorcall_NARGS(count), names);
}

static PyObject *thing_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    Thing *thing = (Thing *)type->tp_alloc(type, 0);
    if (!thing) return NULL;
    strcpy(thing->inplace, "\xc3\xa9");
    thing->vectorcall = thing_call;
    return (PyObject *)thing;
}

static int thing_init(Thing *thing, PyObject *args, PyObject *keywords) {
    static char *names[] = {"number", NULL};
    return PyArg_ParseTupleAndKeywords(args, keywords, "|i", names, &thing->INT) ? 0 : -1;
}

static int thing_traverse(Thing *thing, visitproc visit, void *arg) {
    Py_VISIT(thing->OBJECT);
    Py_VISIT(thing->OBJECT_EX);
    Py_VISIT(thing->dict);
    return 0;
}

static int thing_clear(Thing *thing) {
    Py_CLEAR(thing->OBJECT);
    Py_CLEAR(thing->OBJECT_EX);
    Py_CLEAR(thing->dict);
    return 0;
}

static void thing_dealloc(Thing *thing) {
    PyObject_GC_UnTrack(thing);
    if (thing->weak_list) PyObject_ClearWeakRefs((PyObject *)thing);
    thing_clear(thing);
    Py_TYPE(thing)->tp_free(thing);
}

FUNCTION(plain) { return PyTuple_Pack(2, or_dots(self), or_dots(args)); }
static PyObject *keywords(PyObject *self, PyObject *args, PyObject *named) {
    return PyTuple_Pack(3, or_dots(self), args, or_dots(named && PyDict_Size(named) ? named : NULL));
}
static PyObject *fast(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    return vector(self, args, count, NULL);
}
static PyObject *defining(PyObject *self, PyTypeObject *type, PyObject *const *args, size_t count,
                          PyObject *names) {
    return Py_BuildValue("ON", type, vector(self, args, count, names));
}

FUNCTION(reduce) {
    Thing *thing = (Thing *)self;
    return Py_BuildValue("O(i)O", Py_TYPE(self), thing->INT, thing->dict ? thing->dict : Py_None);
}

#define METHOD(name, function, flags) \
    {name, (PyCFunction)(void (*)(void))function, flags, name "($self, a, /, b=2)\n--\n\nDoes it."}
#define CONVENTIONS(prefix, flag) \
    METHOD(prefix "noargs", plain, METH_NOARGS | flag), METHOD(prefix "o", plain, METH_O | flag), \
    METHOD(prefix "varargs", plain, METH_VARARGS | flag), \
    METHOD(prefix "keywords", keywords, METH_VARARGS | METH_KEYWORDS | flag), \
    METHOD(prefix "fast", fast, METH_FASTCALL | flag), \
    METHOD(prefix "vector", vector, METH_FASTCALL | METH_KEYWORDS | flag)
static PyMethodDef methods[] = {
    CONVENTIONS("", 0), CONVENTIONS("class_", METH_CLASS), CONVENTIONS("static_", METH_STATIC),
    METHOD("defining", defining, METH_FASTCALL | METH_KEYWORDS | METH_METHOD),
    METHOD("class_defining", defining, METH_FASTCALL | METH_KEYWORDS | METH_METHOD | METH_CLASS),
    {"__reduce__", reduce, METH_NOARGS, NULL},
    {"__class_getitem__", Py_GenericAlias, METH_O | METH_CLASS, NULL},
    {0},
};

static PyObject *get_scaled(PyObject *self, void *factor) {
    return PyLong_FromLong(((Thing *)self)->INT * (long)factor);
}

static int set_scaled(PyObject *self, PyObject *value, void *factor) {
    long number = value ? PyLong_AsLong(value) : -100;
    if (PyErr_Occurred()) return -1;
    ((Thing *)self)->INT = number / (long)factor;
    return 0;
}

static PyGetSetDef getsets[] = {
    {"tenfold", get_scaled, set_scaled, "Ten times the number.", (void *)10},
    {"unwritable", get_scaled, NULL, NULL, (void *)2},
    {"unreadable", NULL, set_scaled, NULL, (void *)2},
    {"__dict__", PyObject_GenericGetDict, PyObject_GenericSetDict, NULL, NULL},
    {0},
};

#define THING_FLAGS (Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL)
static PyTypeObject Static = {
    TYPE("classes.Static", Thing), .tp_flags = THING_FLAGS, .tp_members = members,
    .tp_doc = "Static(number=0)\n--\n\nA thing.", .tp_methods = methods, .tp_getset = getsets,
    .tp_new = thing_new, .tp_init = (initproc)thing_init, .tp_dealloc = (destructor)thing_dealloc,
    .tp_traverse = (traverseproc)thing_traverse, .tp_clear = (inquiry)thing_clear,
    .tp_dictoffset = offsetof(Thing, dict), .tp_weaklistoffset = offsetof(Thing, weak_list),
    .tp_call = PyVectorcall_Call, .tp_vectorcall_offset = offsetof(Thing, vectorcall),
};

/* It leaves deallocation to the default. */
static PyType_Slot thing_slots[] = {
    {Py_tp_members, spec_members}, {Py_tp_doc, "Spec(number=0)\n--\n\nA thing."},
    {Py_tp_methods, methods}, {Py_tp_getset, getsets}, {Py_tp_new, thing_new},
    {Py_tp_init, thing_init}, {Py_tp_traverse, thing_traverse}, {Py_tp_clear, thing_clear},
    {Py_tp_call, PyVectorcall_Call}, {0},
};
static PyType_Spec thing_spec = {"classes.Spec", sizeof(Thing), 0, THING_FLAGS, thing_slots};

/* Of variable size. */
typedef struct {
    PyObject_VAR_HEAD
    short items[];
} Row;

static PyObject *row_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    Py_ssize_t size;
    PARSE("n", &size);
    Row *row = (Row *)type->tp_alloc(type, size);
    while (row && size--) row->items[size] = size * 3;
    return (PyObject *)row;
}

static PyObject *row_item(PyObject *self, Py_ssize_t index) {
    if (index < Py_SIZE(self)) return PyLong_FromLong(((Row *)self)->items[index]);
    return PyErr_Format(PyExc_IndexError, "past the end");
}

static PySequenceMethods row_sequence = {.sq_item = row_item};
static PyTypeObject RowType = {TYPE("classes.Row", Row), .tp_itemsize = sizeof(short),
                               .tp_flags = Py_TPFLAGS_BASETYPE, .tp_new = row_new,
                               .tp_as_sequence = &row_sequence};

/* Has a field, and nothing that would let it be pickled. */
typedef struct {
    PyObject_HEAD
    long field;
} Small;
static PyTypeObject SmallType = {TYPE("classes.Small", Small), .tp_new = PyType_GenericNew,
                                 .tp_flags = Py_TPFLAGS_BASETYPE};
static PyTypeObject Empty = {TYPE("classes.Empty", PyObject), .tp_new = PyType_GenericNew,
                             .tp_flags = Py_TPFLAGS_BASETYPE};
static PyTypeObject Sealed = {TYPE("Sealed", PyObject)};

/* A metaclass with a field, and a static type that is an instance of it. */
typedef struct {
    PyHeapTypeObject type;
    long made;
} Counted;

static PyObject *meta_call(PyObject *type, PyObject *args, PyObject *keywords) {
    ((Counted *)type)->made++;
    return PyType_Type.tp_call(type, args, keywords);
}

static PyObject *meta_new(PyTypeObject *meta, PyObject *args, PyObject *keywords) {
    PyObject *type = PyType_Type.tp_new(meta, args, keywords);
    if (type) ((Counted *)type)->made = 100;
    return type;
}

static PyMemberDef meta_members[] = {{"made", T_LONG, offsetof(Counted, made), 0, NULL}, {0}};
static PyTypeObject Meta = {TYPE("classes.Meta", Counted), .tp_flags = Py_TPFLAGS_BASETYPE,
                            .tp_call = meta_call, .tp_new = meta_new, .tp_members = meta_members};
static Counted counted = {.type.ht_type = {TYPE("classes.Counted", PyObject),
                                           .tp_flags = Py_TPFLAGS_BASETYPE,
                                           .tp_new = PyType_GenericNew}};

static PyStructSequence_Field fields[] = {{"a", "First."}, {"b", NULL}, {"hidden", NULL}, {0}};
static PyStructSequence_Desc static_pair = {"classes.Pair", "Two of three.", fields, 2};
static PyStructSequence_Desc heap_pair = {"classes.HeapPair", NULL, fields, 2};
static PyTypeObject Pair;

FUNCTION(make_pair) {
    PyObject *pair = PyStructSequence_New((PyTypeObject *)args);
    for (int i = 0; pair && i < 3; i++) PyStructSequence_SET_ITEM(pair, i, Py_BuildValue("[i]", i));
    return pair;
}

FUNCTION(read_pair) {
    return Py_BuildValue("nOO", PyTuple_GET_SIZE(args), PyStructSequence_GET_ITEM(args, 1),
                         PyStructSequence_GetItem(args, 2));
}

/* from_spec(name, size, flags, bases, slot number) */
FUNCTION(from_spec) {
    PyType_Slot slots[] = {{0, "Text."}, {0}};
    PyType_Spec spec = {.slots = slots};
    PyObject *bases = NULL;
    PARSE("siI|Oi", &spec.name, &spec.basicsize, &spec.flags, &bases, &slots[0].slot);
    if (spec.basicsize) spec.basicsize += sizeof(PyObject);
    return PyType_FromSpecWithBases(&spec, bases);
}

FUNCTION(allocate) { return ((PyTypeObject *)args)->tp_alloc((PyTypeObject *)args, 0); }

FUNCTION(describe_type) {
    PyTypeObject *type = (PyTypeObject *)args;
    unsigned long flags = Py_TPFLAGS_HEAPTYPE | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_READY |
                          Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE | 0xFF000000;
    return Py_BuildValue("sNNOOOki", type->tp_name, PyType_GetName(type), PyType_GetQualName(type),
                         or_dots((PyObject *)type->tp_base), type->tp_bases, type->tp_mro,
                         type->tp_flags & flags, type->tp_new != NULL);
}

/* From 3.13 on CPython exports this, and no longer declares it. */
PyAPI_FUNC(void) _PyTraceback_Add(const char *, const char *, int);

/* Raises with a traceback entry of its own, as Cython does. */
FUNCTION(raise_at) {
    PyCodeObject *code = PyCode_NewEmpty("source.pyx", "compiled", PyLong_AsLong(args));
    PyObject *globals = PyDict_New();
    PyFrameObject *frame = PyFrame_New(PyThreadState_Get(), code, globals, NULL);
    PyErr_SetString(PyExc_KeyError, "lost");
    if (frame) PyTraceBack_Here(frame);
    _PyTraceback_Add("outer", "source.c", 9);
    Py_XDECREF(frame);
    Py_DECREF(globals);
    Py_DECREF(code);
    return NULL;
}

FUNCTION(caller) {
    PyFrameObject *frame = PyEval_GetFrame();
    return Py_BuildValue("OiNNO", frame, PyFrame_GetLineNumber(frame), PyFrame_GetCode(frame),
                         PyFrame_GetBack(frame), PyEval_GetGlobals());
}

/* Runs a function's code as `code(1, c=2)`, with the default 3. */
FUNCTION(evaluate) {
    PyObject *values = Py_BuildValue("isii", 1, "c", 2, 3), **items = PySequence_Fast_ITEMS(values);
    Py_SETREF(values, PyEval_EvalCodeEx(args, PyEval_GetGlobals(), NULL, items, 1, items + 1, 1,
                                        items + 3, 1, NULL, NULL));
    return values;
}

#if PY_VERSION_HEX >= 0x030F0000
#define PATH_AND_HOME NULL, NULL
#else
#define PATH_AND_HOME Py_GetPath(), Py_GetPythonHome()
#endif

FUNCTION(surroundings) {
    int count;
    wchar_t **arguments;
    Py_GetArgcArgv(&count, &arguments);
    return Py_BuildValue("uuuii", PATH_AND_HOME, arguments[count - 1],
                         PyImport_ImportFrozenModule("absent"), PyImport_ImportFrozenModuleObject(args));
}

static PyMethodDef functions[] = {
    CONVENTIONS("", 0),           ENTRY(make_pair, METH_O), ENTRY(read_pair, METH_O),
    ENTRY(from_spec, METH_VARARGS), ENTRY(allocate, METH_O),  ENTRY(describe_type, METH_O),
    ENTRY(raise_at, METH_O),      ENTRY(caller, METH_NOARGS), ENTRY(evaluate, METH_O),
    ENTRY(surroundings, METH_O),  {0},
};

MODULE(classes) {
    Meta.tp_base = &PyType_Type;
    Py_SET_TYPE(&counted, &Meta);
    if (PyStructSequence_InitType2(&Pair, &static_pair) < 0) return NULL;
    PyTypeObject *types[] = {&Static, (PyTypeObject *)PyType_FromSpec(&thing_spec), &RowType,
                             &SmallType, &Empty, &Sealed, &Meta, &counted.type.ht_type, &Pair,
                             PyStructSequence_NewType(&heap_pair), NULL};
    return with_types(PyModule_Create(&definition), types);
}
