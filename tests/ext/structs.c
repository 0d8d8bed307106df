/* Does to CPython's structs what generators and published packages do, with no compiler error. */
#include <Python.h>
#include <frameobject.h>
#include <opcode.h>
#include <structmember.h>

#define FUNCTION(name) static PyObject *name(PyObject *Py_UNUSED(module), PyObject *arg)

/* Takes the last item with its reference, as Cython does for `*rest, last = items`. */
FUNCTION(split_last) {
    PyObject *rest = PySequence_List(arg);
    if (!rest) return NULL;
    Py_ssize_t before = ((PyVarObject *)rest)->ob_size;
    PyObject *last = PyList_GET_ITEM(rest, before - 1);
    ((PyVarObject *)rest)->ob_size--;
    PyObject *next = PyList_GET_ITEM(rest, before - 2);
    ((PyVarObject *)rest)->ob_size = (before - 2);
    return Py_BuildValue("nNNN", before, rest, next, last);
}

/* Whether the object is held here alone, before and after the holder `arg` drops it. */
FUNCTION(is_alone) {
    PyObject *made = PySet_New(NULL);
    if (!made || PyObject_SetAttrString(arg, "held", made) < 0) return NULL;
    int before = made->ob_refcnt == 1;
    if (PyObject_DelAttrString(arg, "held") < 0) return NULL;
    int after = made->ob_refcnt == 1;
    return Py_BuildValue("iiN", before, after, made);
}

/* Whether a type that says it is on the heap has a heap type's name. */
FUNCTION(has_heap_name) {
    if (!PyType_HasFeature((PyTypeObject *)arg, Py_TPFLAGS_HEAPTYPE)) Py_RETURN_NONE;
    return Py_NewRef(((PyHeapTypeObject *)arg)->ht_name);
}

/* Its second base would allocate an instance with no room for the first one's data. */
FUNCTION(mixed_type) {
    PyType_Slot slots[] = {{0, NULL}};
    PyType_Spec spec = {"structs.Mixed", 0, 0, Py_TPFLAGS_BASETYPE, slots};
    PyObject *bases = Py_BuildValue("ON", arg, PyType_FromSpec(&spec));
    PyObject *type = bases ? PyType_FromSpecWithBases(&spec, bases) : NULL;
    Py_XDECREF(bases);
    return type;
}

/* A subtype that lists its base's members as its own, so that its `__doc__` can be set. */
FUNCTION(subtype_with_members) {
    PyType_Slot slots[] = {
        {Py_tp_base, arg},
        {Py_tp_members, PyType_GetSlot((PyTypeObject *)arg, Py_tp_members)},
        {0, NULL},
    };
    PyType_Spec spec = {"structs.Sub", 0, 0, Py_TPFLAGS_DEFAULT, slots};
    return PyType_FromSpec(&spec);
}

FUNCTION(basic_size) { return PyLong_FromSsize_t(((PyTypeObject *)arg)->tp_basicsize); }

FUNCTION(size_by_name) { return PyObject_GetAttrString(arg, "__basicsize__"); }

/* The slots of an instance, found by the definitions that follow its class. */
FUNCTION(slot_values) {
    PyTypeObject *type = Py_TYPE(arg);
    PyMemberDef *members = (PyMemberDef *)((char *)type + Py_TYPE(type)->tp_basicsize);
    PyObject *values = PyDict_New();
    for (Py_ssize_t i = 0; values && i < Py_SIZE(type); i++) {
        PyObject *value = *(PyObject **)((char *)arg + members[i].offset);
        if (value && PyDict_SetItemString(values, members[i].name, value) < 0) Py_CLEAR(values);
    }
    return values;
}

typedef struct {
    PyObject_HEAD
    PyObject *content;
    Py_ssize_t position, length;
} Stream;

/* Reads two bytes of an io.BytesIO. */
FUNCTION(read_two) {
    Stream *stream = (Stream *)arg;
    stream->position += 2;
    const char *start = PyBytes_AS_STRING(stream->content) + stream->position - 2;
    return Py_BuildValue("Nn", PyBytes_FromStringAndSize(start, 2), stream->length);
}

/* A view of all but the first and the last byte. */
FUNCTION(narrowed) {
    PyObject *view = PyMemoryView_GetContiguous(arg, PyBUF_READ, 'C');
    if (!view) return NULL;
    Py_buffer *buffer = PyMemoryView_GET_BUFFER(view);
    buffer->buf = (char *)buffer->buf + 1;
    buffer->len -= 2;
    buffer->shape = &buffer->len;
    return view;
}

/* Keeps only the exporter of a buffer, and releases it through another struct. */
FUNCTION(release_by_hand) {
    Py_buffer taken, other;
    if (PyObject_GetBuffer(arg, &taken, PyBUF_CONTIG_RO) < 0) return NULL;
    memset(&other, 0xA5, sizeof other);
    other.obj = taken.obj;
    PyBuffer_Release(&other);
    Py_RETURN_NONE;
}

FUNCTION(added_module) { return Py_XNewRef(PyImport_AddModule(PyUnicode_AsUTF8(arg))); }

static int visit_type(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    return 0;
}

FUNCTION(container) {
    PyType_Slot slots[] = {{Py_tp_traverse, (void *)visit_type}, {0, NULL}};
    PyType_Spec spec = {"structs.Container", 0, 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, slots};
    PyObject *type = PyType_FromSpec(&spec), *made = type ? PyObject_CallNoArgs(type) : NULL;
    if (made && arg == Py_False) PyObject_GC_UnTrack(made);
    Py_XDECREF(type);
    return made;
}

static PyCFunction original;

FUNCTION(fixed) {
    (void)arg;
    return PyFloat_FromDouble(42);
}

/* Replaces a built-in function that takes no argument, or puts it back. */
FUNCTION(toggle_patch) {
    PyCFunction present = ((PyCFunctionObject *)arg)->m_ml->ml_meth;
    ((PyCFunctionObject *)arg)->m_ml->ml_meth = present == fixed ? original : fixed;
    original = present;
    Py_RETURN_NONE;
}

FUNCTION(starts_with_resume) {
    PyObject *code = PyCode_GetCode((PyCodeObject *)arg);
    if (!code) return NULL;
    int is_resume = (unsigned char)PyBytes_AS_STRING(code)[0] == RESUME;
    Py_DECREF(code);
    return PyBool_FromLong(is_resume);
}

FUNCTION(generic_set) {
    PyObject *object, *name, *value;
    if (!PyArg_ParseTuple(arg, "OOO", &object, &name, &value)) return NULL;
    return _PyObject_GenericSetAttrWithDict(object, name, value, NULL) < 0 ? NULL : Py_NewRef(object);
}

#if PY_VERSION_HEX >= 0x030C0000
FUNCTION(chained) {
    PyErr_SetString(PyExc_KeyError, "later");
    _PyErr_ChainExceptions1(Py_NewRef(arg));
    return NULL;
}
#endif

#if PY_VERSION_HEX >= 0x030D0000
FUNCTION(atomics) {
    uint32_t word = 6;
    PyObject *place = NULL, *expected = NULL;
    uint32_t before = _Py_atomic_add_uint32(&word, 1);
    int first = _Py_atomic_compare_exchange_ptr(&place, &expected, arg);
    int second = _Py_atomic_compare_exchange_ptr(&place, &expected, Py_None);
    return Py_BuildValue("IIiiO", before, _Py_atomic_load_uint32_relaxed(&word), first, second, expected);
}
#else
FUNCTION(upper_in_full) {
    Py_UCS4 result[3];
    int count = _PyUnicode_ToUpperFull(PyUnicode_READ_CHAR(arg, 0), result);
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, result, count);
}

FUNCTION(metaclass) { return Py_XNewRef((PyObject *)_PyType_CalculateMetaclass(&PyType_Type, arg)); }

FUNCTION(set_of) {
    PyObject *set = PySet_New(NULL);
    if (set && _PySet_Update(set, arg) < 0) Py_CLEAR(set);
    return set;
}
#endif

#define ROW(name) {#name, name, METH_O, NULL}
static PyMethodDef methods[] = {
    ROW(has_heap_name), ROW(mixed_type),
    ROW(split_last), ROW(is_alone), ROW(subtype_with_members), ROW(basic_size), ROW(slot_values),
    ROW(read_two), ROW(toggle_patch), ROW(starts_with_resume), ROW(generic_set),
    ROW(narrowed), ROW(release_by_hand), ROW(added_module), ROW(container), ROW(size_by_name),
#if PY_VERSION_HEX >= 0x030C0000
    ROW(chained),
#endif
#if PY_VERSION_HEX >= 0x030D0000
    ROW(atomics),
#else
    ROW(upper_in_full), ROW(metaclass), ROW(set_of),
#endif
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "structs", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_structs(void) { return PyModule_Create(&definition); }
