/* Reads the fields and counts that code written for CPython reads. It is also built as C++. */
#include <Python.h>

#define FUNCTION(name) static PyObject *name(PyObject *Py_UNUSED(module), PyObject *arg)
#define LIST(op) ((PyListObject *)(op))
#if PY_VERSION_HEX >= 0x030C0000
#define DIGITS(op) (op)->long_value.ob_digit
#define DIGIT_COUNT(op) (Py_ssize_t)((op)->long_value.lv_tag >> _PyLong_NON_SIZE_BITS)
#else
#define DIGITS(op) (op)->ob_digit
#define DIGIT_COUNT(op) Py_ABS(Py_SIZE(op))
#endif

static PyObject *or_none(PyObject *op) { return op ? op : Py_None; }

/* Another struct's members of the same names stay as they are, and so does text. */
typedef struct Other {
    const char *ob_item;
    struct Other *traceback;
    PyListObject *lists[1];
} Other;

FUNCTION(reversed_copy) {
    Other own = {"other->ob_item", NULL, {LIST(arg)}}, *other = &own;
    Py_ssize_t size = PyList_GET_SIZE(arg);
    PyObject *copy = PyList_New(size);
    own.traceback = other;
    for (Py_ssize_t i = 0; i < size; i++)
        if (copy) LIST(copy)->ob_item[i] = Py_NewRef((PyObject *)(other->traceback->lists[0])
                                                         ->ob_item[size - 1 - i]);
    return Py_BuildValue("Nsi", copy, other->ob_item, LIST(arg)->allocated >= size);
}

/* The callback changes the list between the two reads. */
FUNCTION(first_around_call) {
    const PyListObject *list = LIST(((PyTupleObject *)arg)->ob_item[0]);
    PyObject *before = Py_NewRef(list->ob_item[0]);
    Py_XDECREF(PyObject_CallNoArgs(PyTuple_GET_ITEM(arg, 1)));
    return Py_BuildValue("NO", before, list->ob_item[0]);
}

FUNCTION(swap_ends) {
    PyObject **first = &PyList_GET_ITEM(arg, 0), *kept = *first;
    *first = PyList_GET_ITEM(arg, PyList_GET_SIZE(arg) - 1);
    PyList_GET_ITEM(arg, PyList_GET_SIZE(arg) - 1) = kept;
    return Py_NewRef(arg);
}

FUNCTION(digits) {
    PyLongObject *number = (PyLongObject *)arg;
    PyObject *list = PyList_New(DIGIT_COUNT(number));
    for (Py_ssize_t i = 0; list && i < DIGIT_COUNT(number); i++)
        PyList_SET_ITEM(list, i, PyLong_FromLong(DIGITS(number)[i]));
    return list;
}

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
FUNCTION(from_digits) {
    PyLongObject *number = _PyLong_New(PyList_GET_SIZE(arg));
    for (Py_ssize_t i = 0; number && i < PyList_GET_SIZE(arg); i++)
        DIGITS(number)[i] = (digit)PyLong_AsLong(PyList_GET_ITEM(arg, i)) & PyLong_MASK;
    return (PyObject *)number;
}

FUNCTION(exception_fields) {
    PyBaseExceptionObject *error = (PyBaseExceptionObject *)arg;
    return PyTuple_Pack(4, error->args, or_none(error->traceback), or_none(error->context),
                        or_none(error->cause));
}

/* Gives an OSError other arguments and another file, and returns what it had, and its repr then. */
FUNCTION(write_exception_fields) {
    PyOSErrorObject *error = (PyOSErrorObject *)PyTuple_GET_ITEM(arg, 0);
    PyObject *had = PyTuple_Pack(3, error->args, error->myerrno, or_none(error->filename));
    Py_SETREF(((PyBaseExceptionObject *)error)->args, Py_BuildValue("(s)", "changed"));
    PyObject *text = PyObject_Repr((PyObject *)error);
    Py_XSETREF(error->filename, Py_NewRef(PyTuple_GET_ITEM(arg, 1)));
    return Py_BuildValue("NN", had, text);
}

FUNCTION(code_fields) {
    PyCodeObject *code = (PyCodeObject *)arg;
    int first = -1;
#if PY_VERSION_HEX >= 0x030C0000
    first = code->_co_firsttraceable;
#endif
    return Py_BuildValue("Oiiiiii", code->co_qualname, code->co_posonlyargcount,
                         code->co_kwonlyargcount, code->co_nlocals, code->co_stacksize,
                         code->co_firstlineno, first);
}

FUNCTION(method_fields) {
    PyFunctionObject *function = (PyFunctionObject *)((PyMethodObject *)arg)->im_func;
    return PyTuple_Pack(3, ((PyMethodObject *)arg)->im_self, function->func_code,
                        or_none(function->func_defaults));
}

FUNCTION(sizes) {
    return Py_BuildValue("nny", ((PyDictObject *)PyTuple_GET_ITEM(arg, 0))->ma_used,
                         ((PySetObject *)PyTuple_GET_ITEM(arg, 1))->used,
                         ((PyByteArrayObject *)PyTuple_GET_ITEM(arg, 2))->ob_start);
}

FUNCTION(generator_hooks) {
    PyThreadState *state = PyThreadState_Get();
    (void)arg;
    return PyTuple_Pack(2, or_none(state->async_gen_firstiter), or_none(state->async_gen_finalizer));
}

FUNCTION(ensure_counts) {
    int before = PyThreadState_Get()->gilstate_counter;
    PyGILState_STATE previous = PyGILState_Ensure();
    int during = PyThreadState_Get()->gilstate_counter;
    PyGILState_Release(previous);
    (void)arg;
    return Py_BuildValue("iii", before, during, PyThreadState_Get()->gilstate_counter);
}

FUNCTION(by_vectorcall) {
    PyObject *function = PyTuple_GET_ITEM(arg, 0);
    return ((PyCFunctionObject *)function)->vectorcall(function, &PyTuple_GET_ITEM(arg, 1), 1, NULL);
}

/* Calls a built-in's own function by its own convention, with the first argument as the receiver. */
FUNCTION(by_convention) {
    PyMethodDef *def = ((PyMethodDescrObject *)PyTuple_GET_ITEM(arg, 0))->d_method;
    PyObject *self = PyTuple_GET_ITEM(arg, 1), *rest = PyTuple_GET_ITEM(arg, 2), *result;
    PyObject *const *items = &PyTuple_GET_ITEM(rest, 0);
    Py_ssize_t count = PyTuple_GET_SIZE(rest);
    void (*function)(void) = (void (*)(void))def->ml_meth;
    typedef PyObject *(*Fast)(PyObject *, PyObject *const *, Py_ssize_t);
    typedef PyObject *(*FastKeywords)(PyObject *, PyObject *const *, Py_ssize_t, PyObject *);
    if (def->ml_flags & METH_METHOD)
        result = ((PyCMethod)function)(self, Py_TYPE(self), items, count, NULL);
    else if (def->ml_flags & METH_FASTCALL)
        result = def->ml_flags & METH_KEYWORDS ? ((FastKeywords)function)(self, items, count, NULL)
                                               : ((Fast)function)(self, items, count);
    else if (def->ml_flags & METH_KEYWORDS)
        result = ((PyCFunctionWithKeywords)function)(self, rest, NULL);
    else
        result = def->ml_meth(self, def->ml_flags & METH_VARARGS ? rest : count ? items[0] : NULL);
    return Py_BuildValue("iN", def->ml_flags, result);
}

/* The counts of a new object that Python then sees, keeps and drops. */
FUNCTION(counts) {
    PyObject *made = PyObject_CallNoArgs(arg), *holder = PyList_New(0);
    Py_ssize_t alone = Py_REFCNT(made), held, raised;
    Py_XDECREF(PyObject_Repr(made));
    Py_ssize_t seen = Py_REFCNT(made);
    PyList_Append(holder, made);
    Py_XDECREF(PyObject_Repr(holder));
    held = Py_REFCNT(made);
    Py_SET_REFCNT(made, Py_REFCNT(made) + 2);
    raised = Py_REFCNT(made);
    Py_SET_REFCNT(made, Py_REFCNT(made) - 2);
    PyList_SetSlice(holder, 0, 1, NULL);
    Py_DECREF(holder);
    PyObject *result = Py_BuildValue("nnnnn", alone, seen, held, raised, Py_REFCNT(made));
    Py_DECREF(made);
    return result;
}

/* Reuses its last result if nobody else has it. */
FUNCTION(reused_float) {
    static PyObject *last;
    if (last && Py_REFCNT(last) == 1) ((PyFloatObject *)last)->ob_fval = PyFloat_AsDouble(arg);
    else Py_XSETREF(last, PyFloat_FromDouble(PyFloat_AsDouble(arg)));
    return Py_XNewRef(last);
}

/* The functions with an underscore that generated code calls. */
FUNCTION(private_functions) {
    PyObject *object = PyTuple_GET_ITEM(arg, 0), *names = PyTuple_GET_ITEM(arg, 1);
    PyObject *name = PyTuple_GET_ITEM(names, 0);
    PyObject *found = _PyObject_GenericGetAttrWithDict(object, name, NULL, 1);
    if (PyErr_Occurred()) return NULL;
#if PY_VERSION_HEX >= 0x030D0000
    PyObject *inherited = _PyType_LookupRef(Py_TYPE(object), name);
#else
    PyObject *inherited = Py_XNewRef(_PyType_Lookup(Py_TYPE(object), name));
#endif
    PyObject *result = Py_BuildValue("OiNN", or_none(found), inherited != NULL,
                                     _PyStack_AsDict(&PyTuple_GET_ITEM(arg, 0), names),
                                     _PyLong_Copy((PyLongObject *)object));
    Py_XDECREF(found);
    Py_XDECREF(inherited);
    return result;
}

#if PY_VERSION_HEX < 0x030E0000
FUNCTION(first_byte) {
    FILE *file = _Py_fopen_obj(arg, "rb");
    int byte = file ? fgetc(file) : 0;
    return file && fclose(file) == 0 ? PyLong_FromLong(byte) : NULL;
}
#endif

FUNCTION(versions) {
    (void)arg;
    return Py_BuildValue("ksks", (unsigned long)PY_VERSION_HEX, PY_VERSION, Py_Version,
                         Py_GetVersion());
}

#if PY_VERSION_HEX < 0x030D0000
FUNCTION(settings) {
    const PyConfig *config = _Py_GetConfig();
    (void)arg;
    return Py_BuildValue("iiun", config->optimization_level, config->write_bytecode,
                         config->filesystem_encoding, config->orig_argv.length);
}
#endif

/* Every field is given by position, as generated code does. */
static PyTypeObject Whole = {
    PyVarObject_HEAD_INIT(NULL, 0) "fields.Whole", sizeof(PyObject),
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, Py_TPFLAGS_DEFAULT, "all of it",
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, PyType_GenericNew, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
#if PY_VERSION_HEX >= 0x030C0000
    0,
#endif
#if PY_VERSION_HEX >= 0x030D0000
    0,
#endif
#if PY_VERSION_HEX >= 0x030F0000
    0,
#endif
};

/* Fills in an instance of a subclass of str by hand, as str's own constructor does. */
FUNCTION(string_by_hand) {
    PyTypeObject *type = (PyTypeObject *)PyTuple_GET_ITEM(arg, 0);
    PyObject *model = PyTuple_GET_ITEM(arg, 1), *made = type->tp_alloc(type, 0);
    if (!made) return NULL;
    PyASCIIObject *head = (PyASCIIObject *)made;
    PyCompactUnicodeObject *more = (PyCompactUnicodeObject *)made;
    head->length = PyUnicode_GET_LENGTH(model);
    head->hash = -1;
    head->state.kind = ((PyASCIIObject *)model)->state.kind;
    head->state.ascii = ((PyASCIIObject *)model)->state.ascii;
    size_t size = (size_t)PyUnicode_KIND(model) * (size_t)(head->length + 1);
#if PY_VERSION_HEX < 0x030D0000
    void *data = PyObject_Malloc(size);
#else
    void *data = PyMem_Malloc(size);
#endif
    ((PyUnicodeObject *)made)->data.any = memcpy(data, PyUnicode_DATA(model), size);
    if (head->state.ascii) more->utf8 = (char *)data, more->utf8_length = head->length;
#if PY_VERSION_HEX < 0x030C0000
    head->state.ready = 1;
    if (head->state.kind == sizeof(wchar_t))
        head->wstr = (wchar_t *)data, more->wstr_length = head->length;
#else
    head->state.statically_allocated = ((PyASCIIObject *)made)->state.compact;
#endif
    return made;
}

FUNCTION(string_type) {
    PyType_Slot slots[] = {{0, NULL}};
    PyType_Spec spec = {"fields.Text", 0, 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
    return PyType_FromSpecWithBases(&spec, arg);
}

#define ROW(name) {#name, name, METH_O, NULL}
static PyMethodDef methods[] = {
    ROW(reversed_copy), ROW(first_around_call), ROW(swap_ends), ROW(digits), ROW(from_digits),
    ROW(exception_fields), ROW(method_fields), ROW(sizes), ROW(generator_hooks), ROW(ensure_counts),
    ROW(by_vectorcall), ROW(by_convention), ROW(counts), ROW(reused_float), ROW(versions),
    ROW(private_functions), ROW(write_exception_fields), ROW(code_fields), ROW(string_by_hand),
    ROW(string_type),
#if PY_VERSION_HEX < 0x030E0000
    ROW(first_byte),
#endif
#if PY_VERSION_HEX < 0x030D0000
    ROW(settings),
#endif
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "fields", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_fields(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &Whole) < 0) Py_CLEAR(module);
    return module;
}
