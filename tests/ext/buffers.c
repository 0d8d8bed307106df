/* Exporters of each shape, and the macros that a worker may use without the GIL. */
#include "common.h"
#include <datetime.h>
#include <pthread.h>

static char text[] = "abcdef";
static long held;

static int get_text(PyObject *self, Py_buffer *view, int flags) {
    return PyBuffer_FillInfo(view, self, text, 6, 1, flags);
}

static int get_counted(PyObject *self, Py_buffer *view, int flags) {
    if (get_text(self, view, flags) < 0) return -1;
    view->internal = &held;
    held++;
    return 0;
}

static void release_counted(PyObject *self, Py_buffer *view) { --*(long *)view->internal; }
static void release_twice(PyObject *self, Py_buffer *view) { *(long *)view->internal -= 2; }

static int get_ownerless(PyObject *self, Py_buffer *view, int flags) {
    return get_text(NULL, view, flags);
}

/* Ignores the request, and gives every other byte. */
static int get_strided(PyObject *self, Py_buffer *view, int flags) {
    static Py_ssize_t shape = 3, stride = 2;
    if (get_text(self, view, flags) < 0) return -1;
    view->len = 3, view->shape = &shape, view->strides = &stride;
    return 0;
}

static int get_relayed(PyObject *self, Py_buffer *view, int flags) {
    PyObject *target = PyObject_GetAttrString(self, "target");
    int status = target ? PyObject_GetBuffer(target, view, flags) : -1;
    Py_XDECREF(target);
    return status;
}

static int get_from_base(PyObject *self, Py_buffer *view, int flags) {
    held++;
    return PyByteArray_Type.tp_as_buffer->bf_getbuffer(self, view, flags);
}

static void release_to_base(PyObject *self, Py_buffer *view) {
    held--;
    PyByteArray_Type.tp_as_buffer->bf_releasebuffer(self, view);
}

/* exporter(get, release, base) makes a type from the functions with those names. */
FUNCTION(exporter) {
    static const struct { const char *name; int id; void *function; } known[] = {
        {"text", Py_bf_getbuffer, get_text}, {"counted", Py_bf_getbuffer, get_counted},
        {"ownerless", Py_bf_getbuffer, get_ownerless}, {"strided", Py_bf_getbuffer, get_strided},
        {"relayed", Py_bf_getbuffer, get_relayed}, {"base", Py_bf_getbuffer, get_from_base},
        {"counted", Py_bf_releasebuffer, release_counted}, {"twice", Py_bf_releasebuffer, release_twice},
        {"base", Py_bf_releasebuffer, release_to_base},
    };
    const char *get, *release = "";
    PyObject *base = NULL;
    PARSE("s|sO", &get, &release, &base);
    PyType_Slot slots[3] = {{0}}, *next = slots;
    for (size_t i = 0; i < COUNT(known); i++)
        if (!strcmp(known[i].name, known[i].id == Py_bf_getbuffer ? get : release))
            *next++ = (PyType_Slot){known[i].id, known[i].function};
    PyType_Spec spec = {"buffers.Exporter", 0, 0, Py_TPFLAGS_BASETYPE, slots};
    return PyType_FromSpecWithBases(&spec, base);
}

FUNCTION(take_held) {
    long count = held;
    held = 0;
    return PyLong_FromLong(count);
}

/* The view's owner, data and shape. */
FUNCTION(look) {
    Py_buffer view;
    if (PyObject_GetBuffer(args, &view, PyBUF_FULL_RO) < 0) return NULL;
    PyObject *result = Py_BuildValue("Oy#n", or_dots(view.obj), view.buf, view.len, view.shape[0]);
    PyBuffer_Release(&view);
    return result;
}

FUNCTION(null_view) { return PyObject_GetBuffer(args, NULL, 0) < 0 ? NULL : Py_NewRef(Py_None); }
FUNCTION(releases) { return PyBool_FromLong(Py_TYPE(args)->tp_as_buffer->bf_releasebuffer != NULL); }

FUNCTION(parse_sized) {
    const char *data;
    Py_ssize_t size;
    PARSE("y#", &data, &size);
    return PyBytes_FromStringAndSize(data, size);
}

FUNCTION(parse_view) {
    Py_buffer view;
    PARSE("y*", &view);
    PyBuffer_Release(&view);
    Py_RETURN_NONE;
}

/* Says whether the data stayed where it was. */
FUNCTION(set_size) {
    PyObject *array;
    Py_ssize_t size;
    PARSE("Yn", &array, &size);
    char *before = PyByteArray_AS_STRING(array);
    Py_SET_SIZE(array, size);
    return PyBool_FromLong(before == PyByteArray_AS_STRING(array));
}

static PyObject *array, *moment, *set, *dict, *made_here, *big;
static int is_done;

static void *read_fields(void *unused) {
    long sum = 0;
    for (int i = 0; i < 20000; i++)
        sum += PyByteArray_AS_STRING(array)[0] + PyByteArray_GET_SIZE(array) + Py_SIZE(array)
            + PyDateTime_GET_YEAR(moment) + (PyDateTime_DATE_GET_TZINFO(moment) == Py_None)
            + PySet_GET_SIZE(set) + PyDict_GET_SIZE(dict) + PyDict_GET_SIZE(made_here)
            + _PyLong_Sign(big);
    __atomic_store_n(&is_done, 1, __ATOMIC_RELEASE);
    return (void *)sum;
}

/* What a worker reads while this thread keeps the GIL and makes garbage, or None if it is stuck. */
FUNCTION(read_in_worker) {
    PARSE("OOOOO", &array, &moment, &set, &dict, &big);
    if (!(made_here = Py_BuildValue("{ii}", 1, 2))) return NULL;
    pthread_t worker;
    void *sum;
    is_done = 0;
    if (pthread_create(&worker, NULL, read_fields, NULL)) return PyErr_NoMemory();
    int finished = 0;
    for (time_t limit = time(NULL) + 30; !finished && time(NULL) < limit;) {
        Py_XDECREF(PyDict_New());
        finished = __atomic_load_n(&is_done, __ATOMIC_ACQUIRE);
    }
    Py_BEGIN_ALLOW_THREADS
    pthread_join(worker, &sum);
    Py_END_ALLOW_THREADS
    Py_CLEAR(made_here);
    return finished ? PyLong_FromLong((long)sum) : Py_NewRef(Py_None);
}

static PyMethodDef functions[] = {
    ENTRY(exporter, METH_VARARGS), ENTRY(take_held, METH_NOARGS), ENTRY(look, METH_O),
    ENTRY(null_view, METH_O), ENTRY(releases, METH_O), ENTRY(parse_sized, METH_VARARGS),
    ENTRY(parse_view, METH_VARARGS), ENTRY(set_size, METH_VARARGS),
    ENTRY(read_in_worker, METH_VARARGS), {0},
};

MODULE(buffers) {
    PyDateTime_IMPORT;
    return PyDateTimeAPI ? PyModule_Create(&definition) : NULL;
}
