/* Watchers, and hooks in the allocators. */
#include "cases.h"

static PyMemAllocatorEx next;
static long taken, given_back;
static void *followed;

static void *take(void *context, size_t size) {
    taken += size == 1234;
    return size == 4321 ? NULL : next.malloc(next.ctx, size);
}
static void *take_zeroed(void *context, size_t count, size_t size) {
    taken += count * size == 1234;
    return next.calloc(next.ctx, count, size);
}
static void *resize(void *context, void *block, size_t size) {
    taken += size == 1234;
    return next.realloc(next.ctx, block, size);
}
static void give_back(void *context, void *block) {
    given_back += block && block == followed;
    next.free(next.ctx, block);
}

/* Blocks from before and after the hook, each freed on the other side of it. */
BODY(hooked) {
    void *(*mallocs[])(size_t) = {PyMem_RawMalloc, PyMem_Malloc, PyObject_Malloc};
    void *(*callocs[])(size_t, size_t) = {PyMem_RawCalloc, PyMem_Calloc, PyObject_Calloc};
    void *(*reallocs[])(void *, size_t) = {PyMem_RawRealloc, PyMem_Realloc, PyObject_Realloc};
    void (*frees[])(void *) = {PyMem_RawFree, PyMem_Free, PyObject_Free};
    int domain = INT(a);
    char *before = strcpy(mallocs[domain](8), "before");
    PyMemAllocatorEx hook = {NULL, take, take_zeroed, resize, give_back};
    PyMem_GetAllocator(domain, &next);
    taken = given_back = 0;
    PyMem_SetAllocator(domain, &hook);
    void *refused = mallocs[domain](4321), *zeroed = callocs[domain](2, 617);
    char *grown = reallocs[domain](strcpy(mallocs[domain](8), "grown"), 1234);
    before = reallocs[domain](before, 100);
    frees[domain](followed = mallocs[domain](1234));
    PyMem_SetAllocator(domain, &next);
    PyObject *result = B("llissi", taken, given_back, !refused, grown, before, ((char *)zeroed)[1233]);
    frees[domain](zeroed), frees[domain](grown), frees[domain](before);
    return result;
}

#if SINCE(12)
static PyObject *heard;
static void *watched;

static int note(PyObject *event) {
    int status = event ? PyList_Append(heard, event) : -1;
    Py_XDECREF(event);
    return status;
}

static int on_dict(PyDict_WatchEvent event, PyObject *dict, PyObject *key, PyObject *value) {
    return note(B("iinOO", event, dict == watched, PyDict_Size(dict), or_dots(key), or_dots(value)));
}

static int on_function(PyFunction_WatchEvent event, PyFunctionObject *function, PyObject *value) {
    if (function != watched) return 0;
    if (event == PyFunction_EVENT_DESTROY) watched = NULL;
    return note(B("iO", event, or_dots(value)));
}

static int on_code(PyCodeEvent event, PyCodeObject *code) {
    if (PyUnicode_CompareWithASCIIString(code->co_filename, "watched")) return 0;
    if (event == PY_CODE_EVENT_CREATE) watched = code;
    return note(B("ii", event, code == watched));
}

static int on_type(PyTypeObject *type) { return note(B("i", type == watched)); }

static int on_dict_fails(PyDict_WatchEvent event, PyObject *dict, PyObject *key, PyObject *value) {
    PyErr_SetString(PyExc_ZeroDivisionError, "in a watcher");
    return -1;
}

/* Watches `b` with the watcher that `a` names, and notes events in the list `c`. */
BODY(watch) {
    Py_XSETREF(heard, Py_NewRef(c));
    watched = b;
    int id;
    switch (*TEXT(a)) {
    case 'f': return number(PyFunction_AddWatcher(on_function));
    case 'c': return number(PyCode_AddWatcher(on_code));
    case 't': PyType_Watch(id = PyType_AddWatcher(on_type), b); return number(id);
    }
    id = PyDict_AddWatcher(*TEXT(a) == 'd' ? on_dict : on_dict_fails);
    if (PyDict_Watch(id, b) == 0) return number(id);
    PyDict_ClearWatcher(id);
    return NULL;
}

BODY(clear) {
    Py_CLEAR(heard);
    switch (*TEXT(a)) {
    case 'f': return number(PyFunction_ClearWatcher(INT(b)));
    case 'c': return number(PyCode_ClearWatcher(INT(b)));
    case 't': return number(PyType_ClearWatcher(INT(b)));
    }
    return number(PyDict_ClearWatcher(INT(b)));
}

NUMBER(unwatch, PyDict_Unwatch(INT(a), b))

/* A dict that lives and dies in C. */
BODY(watch_own) {
    PyObject *dict = watched = PyDict_New();
    Py_XSETREF(heard, Py_NewRef(a));
    int id = PyDict_AddWatcher(on_dict);
    PyDict_Watch(id, dict);
    PyDict_SetItemString(dict, "key", Py_True);
    PyDict_SetItemString(dict, "key", Py_False);
    PyDict_DelItemString(dict, "key");
    Py_DECREF(dict);
    return number(id);
}
#endif

MODULE(listeners) { return PyModule_Create(&definition); }
