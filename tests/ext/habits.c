/* Things that published extensions do, and that other bridges have got wrong. */
#include "common.h"

static long alive, deallocated, finalized, released;

typedef struct Box {
    PyObject_HEAD
    PyObject *item, *dict, *farewell, *weak_list;
    vectorcallfunc vectorcall;
    struct Box *next_free;
    char *block;
    long filler[16];
} Box;

static Box *free_list, *cached;
static PyTypeObject Recycled;

static PyObject *refuse(PyObject *self, PyObject *const *args, size_t count, PyObject *names) {
    return PyErr_Format(PyExc_ValueError, "refused");
}

static PyObject *box_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    Box *box = type == &Recycled ? free_list : NULL;
    if (box) {
        free_list = box->next_free;
        /* Both ways of reviving the memory are in use. */
        if (deallocated % 2) PyObject_Init((PyObject *)box, type);
        else _Py_NewReference((PyObject *)box);
    } else if (!(box = (Box *)type->tp_alloc(type, 0))) {
        return NULL;
    }
    box->vectorcall = refuse;
    for (size_t i = 0; i < COUNT(box->filler); i++) box->filler[i] = 1;
    alive++;
    return (PyObject *)box;
}

static int box_traverse(Box *box, visitproc visit, void *arg) {
    Py_VISIT(box->item);
    Py_VISIT(box->dict);
    Py_VISIT(box->farewell);
    return 0;
}

static int box_clear(Box *box) {
    Py_CLEAR(box->item);
    Py_CLEAR(box->dict);
    return 0;
}

static void say_farewell(Box *box) {
    PyObject *result = box->farewell ? PyObject_CallOneArg(box->farewell, (PyObject *)box) : NULL;
    if (box->farewell && !result) PyErr_WriteUnraisable(NULL);
    Py_XDECREF(result);
}

static void box_finalize(PyObject *self) {
    finalized++;
    say_farewell((Box *)self);
}

static void box_dealloc(Box *box) {
    PyTypeObject *type = Py_TYPE(box);
    if (type->tp_finalize && PyObject_CallFinalizerFromDealloc((PyObject *)box) < 0) return;
    if (PyType_IS_GC(type)) PyObject_GC_UnTrack(box);
    if (box->weak_list) PyObject_ClearWeakRefs((PyObject *)box);
    if (!type->tp_finalize) {
        Py_SET_REFCNT(box, Py_REFCNT(box) + 1);
        say_farewell(box);
        Py_SET_REFCNT(box, Py_REFCNT(box) - 1);
    }
    if (cached == box) cached = NULL;
    box_clear(box);
    Py_CLEAR(box->farewell);
    PyMem_Free(box->block);
    box->block = NULL;
    alive--, deallocated++;
    if (type == &Recycled) box->next_free = free_list, free_list = box;
    else type->tp_free(box);
}

static void heap_dealloc(Box *box) {
    PyTypeObject *type = Py_TYPE(box);
    box_dealloc(box);
    Py_DECREF(type);
}

static int get_buffer(PyObject *self, Py_buffer *view, int flags) {
    if (PyBuffer_FillInfo(view, self, "data", 4, 1, flags) < 0) return -1;
    view->internal = self;
    return 0;
}

static void release_buffer(PyObject *self, Py_buffer *view) { released += view->internal == self ? 1 : 1000; }

FUNCTION(intact) {
    long sum = 0;
    for (size_t i = 0; i < COUNT(((Box *)self)->filler); i++) sum += ((Box *)self)->filler[i];
    return PyBool_FromLong(sum == COUNT(((Box *)self)->filler));
}

FUNCTION(own_block) {
    if (!(((Box *)self)->block = PyMem_Malloc(1 << 20))) return PyErr_NoMemory();
    return PyLong_FromLong(alive);
}

FUNCTION(dict_field) {
    Box *box = (Box *)self;
    if (!box->dict) box->dict = Py_BuildValue("{si}", "from_c", 1);
    return Py_XNewRef(box->dict);
}

FUNCTION(cache) {
    cached = (Box *)self;
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {ENTRY(intact, METH_NOARGS), ENTRY(own_block, METH_NOARGS),
                                ENTRY(dict_field, METH_NOARGS), ENTRY(cache, METH_NOARGS), {0}};
static PyMemberDef members[] = {{"item", T_OBJECT, offsetof(Box, item), 0, NULL},
                                {"farewell", T_OBJECT, offsetof(Box, farewell), 0, NULL}, {0}};
static PyGetSetDef getsets[] = {{"__dict__", PyObject_GenericGetDict, NULL, NULL, NULL}, {0}};
static PyBufferProcs buffer = {get_buffer, release_buffer};

#define BOX(name) TYPE("habits." name, Box), .tp_new = box_new, .tp_members = members, \
    .tp_methods = methods, .tp_dealloc = (destructor)box_dealloc
#define COLLECTED Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, .tp_clear = (inquiry)box_clear, \
    .tp_traverse = (traverseproc)box_traverse, .tp_weaklistoffset = offsetof(Box, weak_list)
static PyTypeObject Plain = {BOX("Plain"), .tp_flags = Py_TPFLAGS_BASETYPE};
static PyTypeObject Recycled = {BOX("Recycled"), .tp_weaklistoffset = offsetof(Box, weak_list)};
static PyTypeObject Final = {BOX("Final"), .tp_flags = COLLECTED, .tp_finalize = box_finalize};
static PyTypeObject Full = {BOX("Full"), .tp_flags = Py_TPFLAGS_HAVE_VECTORCALL | COLLECTED,
                            .tp_dictoffset = offsetof(Box, dict), .tp_getset = getsets,
                            .tp_as_buffer = &buffer, .tp_call = PyVectorcall_Call,
                            .tp_vectorcall_offset = offsetof(Box, vectorcall)};
static PyType_Slot heap_slots[] = {{Py_tp_new, box_new}, {Py_tp_dealloc, heap_dealloc},
                                   {Py_tp_members, members}, {Py_tp_methods, methods}, {0}};
static PyType_Spec heap_spec = {"habits.Heap", sizeof(Box), 0, Py_TPFLAGS_BASETYPE, heap_slots};

/* Stores a new value in each container, runs `between`, and says where it reads back the same. */
FUNCTION(same_pointers) {
    PyObject *list, *dict, *between, *value;
    const char *format;
    PARSE("sO", &format, &between);
    if (*format == 's') value = PyUnicode_FromString("some text");
    else if (*format == 'y') value = PyBytes_FromString("some bytes");
    else value = *format == 'i' ? PyLong_FromLong(123456) : PyFloat_FromDouble(1.5);
    PyObject *all = Py_BuildValue("(O[O]{sO}{Oi})", value, value, "k", value, value, 0), *key;
    Py_DECREF(value);
    PyObject *result = PyObject_CallOneArg(between, all);
    Py_ssize_t position = 0;
    list = PyTuple_GET_ITEM(all, 1), dict = PyTuple_GET_ITEM(all, 2);
    PyDict_Next(PyTuple_GET_ITEM(all, 3), &position, &key, NULL);
    if (result)
        Py_SETREF(result, Py_BuildValue("iiii", PyTuple_GET_ITEM(all, 0) == value, key == value,
                                        PyList_GET_ITEM(list, 0) == value,
                                        PyDict_GetItemString(dict, "k") == value));
    Py_DECREF(all);
    return result;
}

/* Calls a function three times with one tuple, refilled whenever it is that tuple's only owner. */
FUNCTION(reuse_arguments) {
    PyObject *results = PyList_New(0), *tuple = PyTuple_New(1);
    for (long i = 1000; i < 1003; i++) {
        PyObject *result = NULL;
        if (PyTuple_SetItem(tuple, 0, PyLong_FromLong(i)) == 0)
            result = i % 2 ? PyObject_Call(args, tuple, NULL) : Py_TYPE(args)->tp_call(args, tuple, NULL);
        if (!result) return NULL;
        PyList_Append(results, result);
        Py_DECREF(result);
    }
    Py_DECREF(tuple);
    return results;
}

/* Makes bytes, a string and a bytearray, stores them, and only then writes them. */
FUNCTION(fill_later) {
    Py_ssize_t size = PyLong_AsSsize_t(args);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, size), *text = PyUnicode_New(size, 127);
    PyObject *array = PyByteArray_FromStringAndSize(NULL, size);
    PyObject *all = Py_BuildValue("[NNN]", bytes, text, array);
    memset(PyBytes_AS_STRING(bytes), 'b', size);
    memset(PyUnicode_DATA(text), 't', size);
    memset(PyByteArray_AS_STRING(array), 'a', size);
    return all;
}

FUNCTION(touch_cached) {
    Py_XINCREF(cached);
    if (cached && args == Py_True) return (PyObject *)cached;
    Py_XDECREF(cached);
    Py_RETURN_NONE;
}

/* Makes an instance that Python never sees before its end. */
FUNCTION(drop_in_c) {
    PyObject *type, *farewell;
    PARSE("OO", &type, &farewell);
    Box *box = (Box *)box_new((PyTypeObject *)type, NULL, NULL);
    if (!box) return NULL;
    box->farewell = Py_NewRef(farewell);
    Py_DECREF(box);
    Py_RETURN_NONE;
}

FUNCTION(chain) {
    PyObject *type, *head = Py_NewRef(Py_None);
    long length;
    PARSE("Ol", &type, &length);
    while (length--) {
        Box *box = (Box *)box_new((PyTypeObject *)type, NULL, NULL);
        if (!box) return NULL;
        box->item = head;
        head = (PyObject *)box;
    }
    return head;
}

FUNCTION(count_of) { return PyLong_FromSsize_t(args->ob_refcnt); }

FUNCTION(take_counts) {
    PyObject *counts = Py_BuildValue("{slslsl}", "deallocated", deallocated, "finalized", finalized,
                                     "released", released);
    deallocated = finalized = released = 0;
    return counts;
}

static PyMethodDef functions[] = {
    ENTRY(same_pointers, METH_VARARGS), ENTRY(reuse_arguments, METH_O), ENTRY(fill_later, METH_O),
    ENTRY(touch_cached, METH_O), ENTRY(drop_in_c, METH_VARARGS), ENTRY(chain, METH_VARARGS),
    ENTRY(count_of, METH_O), ENTRY(take_counts, METH_NOARGS), {0},
};

MODULE(habits) {
    PyTypeObject *types[] = {&Plain, &Recycled, &Final, &Full,
                             (PyTypeObject *)PyType_FromSpec(&heap_spec), NULL};
    return with_types(PyModule_Create(&definition), types);
}
