/* Breaches of the API's rules on memory, macros, formats, exceptions and pairs. Each is there when
 * the first argument is true. A comment that ends a line names it for the tests. */
#include "faulty.h"

#include <pthread.h>

/* Hides a number from the compiler. */
static size_t hidden(size_t number) {
    volatile size_t copy = number;
    return copy;
}

CASE(lose_malloc_block) {
    char *volatile block = malloc(4096); /* lose_malloc_block */
    if (!faulty) free(block);
    block = NULL;
    Py_RETURN_NONE;
}

CASE(lose_line) {
    char text[] = "a line\n", *volatile kept, *line = NULL;
    size_t room = 0;
    FILE *file = fmemopen(text, sizeof text, "r");
    long size = getline(&line, &room, file); /* lose_line */
    fclose(file);
    if (!faulty) free(line);
    kept = line = NULL;
    return PyLong_FromLong(kept ? 0 : size);
}

CASE(lose_encoded_text) {
    char *text = NULL;
    if (!PyArg_Parse(arg, "es", "utf-8", &text)) return NULL; /* lose_encoded_text */
    if (!faulty) PyMem_Free(text);
    Py_RETURN_NONE;
}

CASE(read_freed_malloc_block) {
    long *volatile block = calloc(8, sizeof(long));
    if (faulty) free(block);
    long value = block[5]; /* read_freed_malloc_block */
    if (!faulty) free(block);
    return PyLong_FromLong(value);
}

static PyObject *write_at(volatile char *block, Py_ssize_t offset, void (*release)(void *)) {
    block[offset] = 'x'; /* write_at */
    release((void *)block);
    Py_RETURN_NONE;
}

CASE(overrun_block) {
    return write_at(PyMem_Malloc(20), hidden(19 + faulty), PyMem_Free); /* overrun_block */
}

CASE(underrun_block) {
    return write_at(PyMem_Malloc(20), hidden(-faulty), PyMem_Free); /* underrun_block */
}

CASE(overrun_malloc_block) {
    return write_at(malloc(hidden(20)), hidden(19 + faulty), free); /* overrun_malloc_block */
}

CASE(overrun_local) {
    volatile char local[8] = {0};
    return PyLong_FromLong(local[hidden(7 + faulty)]); /* overrun_local */
}

CASE(free_with_wrong_family) {
    void *block = faulty ? PyMem_RawMalloc(32) : PyMem_Malloc(32);
    PyMem_Free(block); /* free_with_wrong_family */
    Py_RETURN_NONE;
}

CASE(allocate_without_gil) {
    void *block;
    Py_BEGIN_ALLOW_THREADS
    block = faulty ? PyMem_Malloc(32) : PyMem_RawMalloc(32); /* allocate_without_gil */
    Py_END_ALLOW_THREADS
    faulty ? PyMem_Free(block) : PyMem_RawFree(block);
    Py_RETURN_NONE;
}

CASE(overrun_bytes) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, 5); /* overrun_bytes */
    if (bytes) memset(PyBytes_AS_STRING(bytes), 'x', hidden(faulty ? 8 : 5));
    return bytes;
}

CASE(overrun_text) {
    PyObject *text = PyUnicode_New(5, 127); /* overrun_text */
    if (text) memset(PyUnicode_1BYTE_DATA(text), 'x', hidden(faulty ? 7 : 5));
    return text;
}

CASE(return_unwritten_bytes) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, 64); /* return_unwritten_bytes */
    if (bytes) memset(PyBytes_AS_STRING(bytes), 'x', 40);
    return bytes && !faulty && _PyBytes_Resize(&bytes, 40) ? NULL : bytes;
}

CASE(copy_unwritten_block) {
    char *block = memset(PyMem_Malloc(64), 'x', hidden(faulty ? 40 : 64));
    PyObject *bytes = PyBytes_FromStringAndSize(block, 64); /* copy_unwritten_block */
    PyMem_Free(block);
    return bytes;
}

CASE(write_to_shared_bytes) {
    PyObject *bytes = faulty ? Py_NewRef(arg) : PyBytes_FromStringAndSize(NULL, 1);
    PyBytes_AS_STRING(bytes)[0] = 'x'; /* write_to_shared_bytes */
    return bytes;
}

CASE(write_to_shared_tuple) {
    PyObject *old = PyTuple_GET_ITEM(arg, 0);
    PyObject *tuple = faulty ? Py_NewRef(arg) : PyTuple_Pack(1, old);
    PyTuple_SET_ITEM(tuple, 0, PyList_New(0)); /* write_to_shared_tuple */
    Py_DECREF(old);
    return tuple;
}

CASE(read_released_buffer) {
    Py_buffer view;
    if (PyObject_GetBuffer(arg, &view, PyBUF_SIMPLE)) return NULL;
    const char *data = view.buf;
    PyBuffer_Release(&view);
    if (PyByteArray_Resize(arg, 1 << 16)) return NULL;
    if (!faulty) data = PyByteArray_AS_STRING(arg);
    return PyBytes_FromStringAndSize(data, 8); /* read_released_buffer */
}

CASE(misstate_widest_character) {
    PyObject *text = PyUnicode_New(2, faulty ? 127 : 255); /* misstate_widest_character */
    if (text) memset(PyUnicode_1BYTE_DATA(text), 0xe9, 2);
    return text;
}

CASE(macro_on_wrong_type) {
    if (!faulty && !PyBytes_Check(arg)) Py_RETURN_NONE;
    return PyLong_FromLong(PyBytes_AS_STRING(arg)[0]); /* macro_on_wrong_type */
}

CASE(list_macro_on_wrong_type) {
    if (!faulty && !PyList_Check(arg)) Py_RETURN_NONE;
    return Py_NewRef(PyList_GET_ITEM(arg, 0)); /* list_macro_on_wrong_type */
}

CASE(read_past_tuple) {
    PyObject *item = PyTuple_GET_ITEM(arg, hidden(1 + faulty)); /* read_past_tuple */
    return PyBool_FromLong(item == Py_None);
}

/* The end of the items may be addressed. */
CASE(count_items) {
    PyObject **end = &PyTuple_GET_ITEM(arg, PyTuple_GET_SIZE(arg));
    return PyLong_FromSsize_t(end - &PyTuple_GET_ITEM(arg, 0) + faulty);
}

CASE(grow_dict_in_walk) {
    PyObject *key, *value;
    for (Py_ssize_t at = 0; PyDict_Next(arg, &at, &key, &value);) /* grow_dict_in_walk */
        if (value != Py_None && PyDict_SetItem(arg, faulty ? value : key, Py_None)) return NULL;
    Py_RETURN_NONE;
}

CASE(parse_into_narrow_variable) {
    const char *text;
    struct { int narrow, neighbour; Py_ssize_t wide; } size;
    if (faulty) PyArg_Parse(arg, "y#", &text, &size.narrow); /* parse_into_narrow_variable */
    else PyArg_Parse(arg, "y#", &text, &size.wide);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

CASE(build_from_wide_value) {
    if (faulty) return Py_BuildValue("(si)", "size", hidden(3)); /* build_from_wide_value */
    return Py_BuildValue("(sn)", "size", hidden(3));
}

CASE(print_narrow_value) {
    if (faulty) return PyUnicode_FromFormat("%zd items", faulty); /* print_narrow_value */
    return PyUnicode_FromFormat("%d items", faulty);
}

CASE(swallow_interrupt) {
    PyObject *result = PyObject_CallNoArgs(arg);
    if (result || !(faulty || PyErr_ExceptionMatches(PyExc_Exception))) return result;
    PyErr_Clear(); /* swallow_interrupt */
    Py_RETURN_NONE;
}

CASE(swallow_in_lookup) {
    PyObject *dict = PyDict_New();
    faulty ? PyDict_GetItem(dict, arg) : PyDict_GetItemWithError(dict, arg); /* swallow_in_lookup */
    Py_DECREF(dict);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

CASE(call_with_exception_set) {
    if (PyLong_AsLong(arg) == -1 && !faulty && PyErr_Occurred()) return NULL;
    Py_XDECREF(PyObject_Str(arg)); /* call_with_exception_set */
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

CASE(enter_without_leave) {
    if (Py_EnterRecursiveCall("")) return NULL; /* enter_without_leave */
    if (!faulty) Py_LeaveRecursiveCall();
    Py_RETURN_NONE;
}

CASE(ensure_without_release) {
    PyGILState_STATE state = PyGILState_Ensure(); /* ensure_without_release */
    if (!faulty) PyGILState_Release(state);
    Py_RETURN_NONE;
}

CASE(mark_repr_for_good) {
    if (Py_ReprEnter(arg)) return NULL; /* mark_repr_for_good */
    if (!faulty) Py_ReprLeave(arg);
    Py_RETURN_NONE;
}

CASE(release_unheld_lock) {
    PyThread_type_lock lock = PyThread_allocate_lock();
    if (!faulty) PyThread_acquire_lock(lock, WAIT_LOCK);
    PyThread_release_lock(lock); /* release_unheld_lock */
    PyThread_free_lock(lock);
    Py_RETURN_NONE;
}

static PyObject *return_bare_none(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    return Py_None; /* return_bare_none */
}

CASE(interrupt_without_gil) {
    Py_BEGIN_ALLOW_THREADS
    PyErr_SetInterrupt();
    Py_END_ALLOW_THREADS
    return PyBool_FromLong(faulty);
}

/* Each function has two slots to be rebound, as in a library whose allocator can be replaced. */
static void *(*volatile allocate_hook)(size_t) = malloc;
static void (*volatile free_hook)(void *) = free;

CASE(use_hooks) {
    free(allocate_hook(8));
    free_hook(malloc(8));
    return PyBool_FromLong(faulty);
}

/* Only the end of a packed struct points to the second block. */
CASE(keep_packed) {
    static struct __attribute__((packed)) { int letter; void *next; } *volatile pair;
    pair = PyMem_Malloc(sizeof *pair);
    pair->next = PyMem_Malloc(8);
    return PyBool_FromLong(faulty);
}

CASE(parse_through_cast) {
    PyListObject *list;
    if (!PyArg_Parse(arg, "O!", &PyList_Type, (PyObject *)&list)) return NULL;
    return PyBool_FromLong(faulty);
}

CASE(pass_null) {
    PyObject *dict = PyDict_New(), *value = PyNumber_Index(arg);
    if (value || faulty) PyDict_SetItemString(dict, "key", value); /* pass_null */
    Py_XDECREF(value);
    Py_DECREF(dict);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

CASE(append_to_null) {
    PyObject *list = faulty ? NULL : PyList_New(0);
    PyList_Append(list, PyErr_NoMemory()); /* append_to_null */
    Py_XDECREF(list);
    return NULL;
}

CASE(call_with_list) {
    PyObject *args = faulty ? PyList_New(0) : PyTuple_New(0);
    PyObject *result = PyObject_Call(arg, args, NULL); /* call_with_list */
    Py_DECREF(args);
    return result;
}

CASE(step_non_iterator) {
    PyObject *iterator = faulty ? Py_NewRef(arg) : PyObject_GetIter(arg);
    PyObject *item = PyIter_Next(iterator); /* step_non_iterator */
    Py_DECREF(iterator);
    return item;
}

CASE(release_local) {
    const char *names[] = {"keys", "items", "values", NULL};
    Py_DECREF(faulty ? (PyObject *)names : PyUnicode_FromString(names[0])); /* release_local */
    Py_RETURN_NONE;
}

CASE(set_past_list) {
    PyObject *list = PyList_New(1);
    PyList_SET_ITEM(list, 0, Py_NewRef(arg));
    if (faulty) PyList_SET_ITEM(list, 1, NULL); /* set_past_list */
    return list;
}

CASE(free_inside_block) {
    char *block = PyMem_Malloc(64);
    PyMem_Free(block + hidden(faulty * 16)); /* free_inside_block */
    Py_RETURN_NONE;
}

CASE(free_lent_text) {
    const char *text = PyUnicode_AsUTF8(arg);
    PyMem_Free(faulty ? (void *)text : NULL); /* free_lent_text */
    Py_RETURN_NONE;
}

CASE(copy_unterminated_text) {
    char *block = memset(PyMem_Calloc(8, 1), 'x', hidden(7 + faulty));
    PyObject *bytes = PyBytes_FromString(block); /* copy_unterminated_text */
    PyMem_Free(block);
    return bytes;
}

/* The reference is kept for the sake of the text. */
CASE(keep_text) {
    static const char *volatile kept;
    kept = PyUnicode_AsUTF8(Py_NewRef(arg));
    return PyBool_FromLong(faulty || !kept);
}

/* The capsule is kept for the sake of its pointer. */
CASE(keep_contents) {
    static int contents;
    static void *volatile kept;
    kept = PyCapsule_GetPointer(PyCapsule_New(&contents, NULL, NULL), NULL);
    return PyBool_FromLong(faulty || !kept);
}

CASE(replace_environment) {
    char **copy = calloc(2, sizeof *copy);
    copy[0] = strdup("NAME=value");
    environ = copy;
    return PyBool_FromLong(faulty);
}

CASE(share_variable) {
    static struct { PyObject_HEAD } variable = {PyObject_HEAD_INIT(&PyBaseObject_Type)};
    Py_INCREF(&variable);
    return PyBool_FromLong(faulty);
}

CASE(fill_after_splice) {
    PyObject *blank = PyList_New(1), *list = PyObject_CallNoArgs(arg);
    PyList_SetSlice(list, 0, 0, blank);
    Py_DECREF(blank);
    PyList_SET_ITEM(list, 0, PyBool_FromLong(faulty));
    return list;
}

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_t worker;

static void *work_on(void *block) {
    void *volatile own = malloc(64);
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
    free(own);
    free(block);
    return NULL;
}

/* The thread has the only pointers to two blocks, until `finish_worker`. */
CASE(start_worker) {
    pthread_mutex_lock(&gate);
    return PyBool_FromLong(faulty || pthread_create(&worker, NULL, work_on, malloc(64)));
}

CASE(finish_worker) {
    pthread_mutex_unlock(&gate);
    return PyBool_FromLong(faulty || pthread_join(worker, NULL));
}

CASE(leak_by_either_return) {
    PyObject *list = PyList_New(0); /* leak_by_either_return */
    if (!list) return NULL;
    if (PyLong_AsLong(arg) == -1 && PyErr_Occurred()) {
        if (!faulty) Py_DECREF(list);
        return NULL; /* escape_with_error */
    }
    if (PyObject_Not(arg) && faulty)
        return PyLong_FromLong(0); /* escape_with_result */
    return list;
}

CASE(give_up_aloud) {
    if (faulty) Py_FatalError("the table is corrupt");
    Py_RETURN_NONE;
}

static PyObject *released_at_the_end;

CASE(release_at_the_end) {
    released_at_the_end = faulty ? arg : Py_NewRef(arg);
    Py_RETURN_NONE;
}

static void free_module(void *Py_UNUSED(module)) {
    Py_XDECREF(released_at_the_end); /* release_at_the_end */
}

#define CASES(X)                                                                                  \
    X(lose_malloc_block) X(lose_line) X(lose_encoded_text) X(read_freed_malloc_block)             \
    X(overrun_block) X(underrun_block) X(overrun_malloc_block) X(overrun_local)                   \
    X(free_with_wrong_family) X(allocate_without_gil) X(overrun_bytes) X(overrun_text)            \
    X(return_unwritten_bytes) X(copy_unwritten_block) X(write_to_shared_bytes)                    \
    X(write_to_shared_tuple) X(read_released_buffer) X(misstate_widest_character)                 \
    X(macro_on_wrong_type) X(list_macro_on_wrong_type) X(read_past_tuple) X(count_items)          \
    X(grow_dict_in_walk) X(parse_into_narrow_variable) X(build_from_wide_value)                   \
    X(print_narrow_value) X(swallow_interrupt) X(call_with_exception_set) X(enter_without_leave)  \
    X(ensure_without_release) X(mark_repr_for_good) X(release_unheld_lock)                        \
    X(interrupt_without_gil) X(start_worker) X(finish_worker) X(leak_by_either_return)            \
    X(give_up_aloud) X(release_at_the_end) X(use_hooks) X(keep_packed) X(parse_through_cast)     \
    X(pass_null) X(append_to_null) X(call_with_list) X(step_non_iterator) X(set_past_list)        \
    X(free_inside_block) X(free_lent_text) X(copy_unterminated_text) X(keep_text)                 \
    X(fill_after_splice) X(swallow_in_lookup) X(release_local) X(share_variable) \
    X(keep_contents) X(replace_environment)

CASES(ENTRY)

static PyMethodDef methods[] = {CASES(ROW){"return_bare_none", return_bare_none, METH_NOARGS, NULL}, {0}};
static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "breaches", .m_methods = methods, .m_free = free_module};

PyMODINIT_FUNC PyInit_breaches(void) { return PyModuleDef_Init(&definition); }
