/* The PyArg_* family, driven by a format that the test supplies. */
#ifndef UNCLEAN
#define PY_SSIZE_T_CLEAN
#endif
#include <Python.h>

#define MOST 24
#define UNTOUCHED 0x5A
#define ALL(p)                                                                                   \
    p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12], p[13], p[14], \
        p[15], p[16], p[17], p[18], p[19], p[20], p[21], p[22], p[23]

/* Where one unit's result goes. */
typedef struct {
    char code, modifier;
    Py_ssize_t length;
    char room[8];
    union {
        unsigned char bytes[16];
        PyObject *object;
        char *text;
        wchar_t *wide;
        Py_buffer view;
    } value;
} Target;

typedef struct {
    int count;
    Target targets[MOST];
    void *pointers[3 * MOST];
} Targets;

static long cleanups;

/* Takes anything but None. False fails with no exception, and an int asks for a cleanup. */
static int convert(PyObject *object, void *target) {
    if (!object) return cleanups++, 0;
    if (object == Py_None) PyErr_SetString(PyExc_LookupError, "refused");
    if (object == Py_None || object == Py_False) return 0;
    *(PyObject **)target = object;
    return PyLong_Check(object) ? Py_CLEANUP_SUPPORTED : 1;
}

/* "et#" gets a buffer of its caller's, and "es#" allocates one. */
static void prepare(Targets *all, const char *format) {
    void **next = all->pointers;
    memset(all, UNTOUCHED, sizeof *all);
    for (all->count = 0; *format && *format != ':' && *format != ';'; format++) {
        Target *target = &all->targets[all->count];
        if (!Py_ISALPHA(*format)) continue;
        all->count++;
        target->code = *format;
        if (target->code == 'e') *next++ = "latin-1", format++;
        target->modifier = format[1];
        if (target->modifier == '!') *next++ = &PyList_Type;
        if (target->modifier == '&') *next++ = (void *)convert;
        *next++ = &target->value;
        if (target->modifier == '#') *next++ = &target->length;
        if (target->code == 'e') target->value.text = NULL;
        if (target->code == 'e' && target->modifier == '#' && *format == 't')
            target->value.text = target->room, target->length = sizeof target->room;
    }
}

static PyObject *text_result(Target *target) {
    char *text = target->value.text;
    PyObject *result;
    if (!text) return Py_NewRef(Py_None);
    if (target->code == 'u' || target->code == 'Z')
        return PyUnicode_FromWideChar(target->value.wide, target->modifier == '#' ? target->length : -1);
    result = target->modifier == '#' ? PyBytes_FromStringAndSize(text, target->length)
                                     : PyBytes_FromString(text);
    if (target->code == 'e' && text != target->room) PyMem_Free(text);
    return result;
}

/* A number is given as raw bytes, which shows a write of the wrong width too. */
static PyObject *result_of(Target *target) {
    char untouched[sizeof target->value.bytes];
    memset(untouched, UNTOUCHED, sizeof untouched);
    if (!memcmp(target->value.bytes, untouched, sizeof untouched)) return Py_NewRef(Py_Ellipsis);
    if (target->modifier == '*') {
        Py_buffer *view = &target->value.view;
        PyObject *data = view->buf ? PyBytes_FromStringAndSize(view->buf, view->len) : Py_NewRef(Py_None);
        PyBuffer_Release(view);
        return data;
    }
    if (strchr("OSUY", target->code)) return Py_NewRef(target->value.object);
    if (strchr("szyeuZ", target->code)) return text_result(target);
    return PyBytes_FromStringAndSize((char *)target->value.bytes, sizeof target->value.bytes);
}

static PyObject *results(Targets *all, int parsed) {
    PyObject *tuple = parsed ? PyTuple_New(all->count) : NULL;
    for (int i = 0; tuple && i < all->count; i++)
        PyTuple_SET_ITEM(tuple, i, result_of(&all->targets[i]));
    return tuple;
}

static void read_names(PyObject *tuple, const char **names) {
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(tuple); i++)
        *names++ = PyUnicode_AsUTF8(PyTuple_GET_ITEM(tuple, i));
    *names = NULL;
}

#define FUNCTION(name) \
    static PyObject *name(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t Py_UNUSED(n))
#define PREPARE                                     \
    const char *format = PyUnicode_AsUTF8(args[0]); \
    Targets all;                                    \
    prepare(&all, format)
#define OR_NULL(object) ((object) == Py_None ? NULL : (object))

/* (format, args) */
FUNCTION(parse_tuple) {
    PREPARE;
    return results(&all, PyArg_ParseTuple(args[1], format, ALL(all.pointers)));
}

/* (format, object or Ellipsis for NULL) */
FUNCTION(parse_one) {
    PyObject *object = args[1] == Py_Ellipsis ? NULL : args[1];
    PREPARE;
    return results(&all, PyArg_Parse(object, format, ALL(all.pointers)));
}

/* (format, names, args, kwargs) */
FUNCTION(parse_keywords) {
    const char *names[MOST];
    PREPARE;
    read_names(args[1], names);
    return results(&all, PyArg_ParseTupleAndKeywords(args[2], OR_NULL(args[3]), format,
                                                     (char **)names, ALL(all.pointers)));
}

/* Parses twice from one va_list, which the first time must leave as it was. */
static int parse_twice(PyObject *tuple, const char *format, ...) {
    va_list list;
    int parsed;
    va_start(list, format);
    parsed = PyArg_VaParse(tuple, format, list) && PyArg_VaParse(tuple, format, list);
    va_end(list);
    return parsed;
}

FUNCTION(parse_va) {
    PREPARE;
    return results(&all, parse_twice(args[1], format, ALL(all.pointers)));
}

/* (args, name, min, max) */
FUNCTION(unpack) {
    PyObject *a = Py_Ellipsis, *b = a, *c = a;
    const char *name = args[1] == Py_None ? NULL : PyUnicode_AsUTF8(args[1]);
    Py_ssize_t min = PyLong_AsSsize_t(args[2]), max = PyLong_AsSsize_t(args[3]);
    return PyArg_UnpackTuple(args[0], name, min, max, &a, &b, &c) ? PyTuple_Pack(3, a, b, c) : NULL;
}

FUNCTION(validate) { return PyArg_ValidateKeywordArguments(args[0]) ? Py_NewRef(Py_None) : NULL; }

FUNCTION(take_cleanups) {
    long count = cleanups;
    (void)args;
    cleanups = 0;
    return PyLong_FromLong(count);
}

/* The private forms, which CPython 3.13 no longer offers. All are f(a, /, b, c=..., *, d=...). */
#if PY_VERSION_HEX < 0x030D0000
#define HAS_PRIVATE_FORMS
static const char *const abcd[] = {"", "b", "c", "d", NULL};

static PyObject *stack(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t n, PyObject *names) {
    static _PyArg_Parser parser = {.format = "Os#|i$O:f", .keywords = abcd};
    Targets all;
    prepare(&all, parser.format);
    return results(&all, _PyArg_ParseStackAndKeywords(args, n, names, &parser, ALL(all.pointers)));
}

static PyObject *fast(PyObject *Py_UNUSED(module), PyObject *args, PyObject *kwargs) {
    static _PyArg_Parser parser = {.format = "Os#|i$O:f", .keywords = abcd};
    Targets all;
    prepare(&all, parser.format);
    return results(&all, _PyArg_ParseTupleAndKeywordsFast(args, kwargs, &parser, ALL(all.pointers)));
}

static PyObject *clinic(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t n, PyObject *names) {
    static _PyArg_Parser parser = {.keywords = abcd, .fname = "f"};
    PyObject *buffer[4] = {0}, *list;
    Py_ssize_t left = n + (names ? PyTuple_GET_SIZE(names) : 0);
    args = _PyArg_UnpackKeywords(args, n, NULL, names, &parser, 2, 3, 0, buffer);
    list = args ? PyList_New(0) : NULL;
    for (; list && left; left -= *args++ != NULL) PyList_Append(list, *args ? *args : Py_Ellipsis);
    return list;
}

static PyObject *positional(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t n) {
    PyObject *a, *b = Py_Ellipsis;
    int number = 0;
    if (!_PyArg_CheckPositional("f", n, 1, 3) || !_PyArg_UnpackStack(args, n, "g", 1, 2, &a, &b)
        || !_PyArg_ParseStack(args, n, "O|i:h", &a, &number))
        return NULL;
    if (a == Py_None) return _PyArg_BadArgument("f", "argument 1", "something", a), NULL;
    return Py_BuildValue("OOi", a, b, number);
}

static PyObject *nothing(PyObject *Py_UNUSED(module), PyObject *args, PyObject *kwargs) {
    if (!_PyArg_NoKeywords("f", kwargs) || !_PyArg_NoPositional("f", args)) return NULL;
    Py_RETURN_NONE;
}
#endif

#define METHOD(name, flags) {#name, (PyCFunction)(void (*)(void))name, flags, NULL}
static PyMethodDef methods[] = {
    METHOD(parse_tuple, METH_FASTCALL),
    METHOD(parse_one, METH_FASTCALL),
    METHOD(parse_keywords, METH_FASTCALL),
    METHOD(parse_va, METH_FASTCALL),
    METHOD(unpack, METH_FASTCALL),
    METHOD(validate, METH_FASTCALL),
    METHOD(take_cleanups, METH_FASTCALL),
#ifdef HAS_PRIVATE_FORMS
    METHOD(stack, METH_FASTCALL | METH_KEYWORDS),
    METHOD(fast, METH_VARARGS | METH_KEYWORDS),
    METHOD(clinic, METH_FASTCALL | METH_KEYWORDS),
    METHOD(positional, METH_FASTCALL),
    METHOD(nothing, METH_VARARGS | METH_KEYWORDS),
#endif
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "arguments", .m_methods = methods};

PyMODINIT_FUNC PyInit_arguments(void) { return PyModuleDef_Init(&definition); }
