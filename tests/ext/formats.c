/* Py_BuildValue, the calls that take a format, and the printf-like functions. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

static PyObject *twice(void *object) { return PyTuple_Pack(2, object, object); }

static PyObject *refuse(void *Py_UNUSED(object)) {
    PyErr_SetString(PyExc_LookupError, "refused");
    return NULL;
}

static PyObject *printed(size_t size, const char *text) {
    char buffer[] = "..........";
    int length = PyOS_snprintf(buffer, size, "%s%.1f", text, 0.5);
    return Py_BuildValue("iy#", length, buffer, (Py_ssize_t)sizeof buffer);
}

static PyObject *status(int result) { return result < 0 ? NULL : PyLong_FromLong(result); }

static Py_complex complex_number = {1.5, -2};

#define B Py_BuildValue
#define U PyUnicode_FromFormat
#define Y PyBytes_FromFormat
#define SIZE(n) ((Py_ssize_t)(n))

/* Each case is an expression of the object `x`. */
#define CASES(CASE)                                                                            \
    CASE(B(""))                                                                                \
    CASE(B("()"))                                                                              \
    CASE(B("bBhHiI", -128, 255, SHRT_MIN, USHRT_MAX, INT_MIN, UINT_MAX))                       \
    CASE(B("lkLKn", LONG_MIN, ULONG_MAX, LLONG_MIN, ULLONG_MAX, PY_SSIZE_T_MAX))               \
    CASE(B("fdD", 0.1f, -0.0, &complex_number))                                                \
    CASE(B("dididididididididi", .1, 1, .2, 2, .3, 3, .4, 4, .5, 5, .6, 6, .7, 7, .8, 8, .9, 9)) \
    CASE(B("ccCC", 'a', 255, 0xE9, 0x1F600))                                                   \
    CASE(B("C", 0x110000))                                                                     \
    CASE(B("szUyu", "\xc3\xa9", "z", "", "\xff", L"\x20ac"))                                   \
    CASE(B("szUyu", NULL, NULL, NULL, NULL, NULL))                                             \
    CASE(B("s#y#u#", "a\0b", SIZE(3), "a\0b", SIZE(2), L"abc", SIZE(1)))                       \
    CASE(B("s#y#z#i", "abc", SIZE(-1), "abc", SIZE(-1), NULL, SIZE(5), 1))                     \
    CASE(B("s", "\xff"))                                                                       \
    CASE(B("O", x))                                                                            \
    CASE(B("OSNO&", x, x, Py_NewRef(x), twice, x))                                             \
    CASE(B("[i, (i\t[]), {s:i, s:{}}] ()", 1, 2, "a", 3, "b"))                                 \
    CASE(B("{Oi}", x, 1))                                                                      \
    CASE(B("{i}", 1))                                                                          \
    CASE(B("(i)i", 1, 2))                                                                      \
    CASE(B("(i)(d)", 1, .5))                                                                   \
    CASE(B("dddddddddid", .1, .2, .3, .4, .5, .6, .7, .8, .9, 1, 2.))                          \
    CASE(B("(lidlidlidli)", 1L, 2, .3, 4L, 5, .6, 7L, 8, .9, 10L, 11))                         \
    CASE(B("(i", 1))                                                                           \
    CASE(B("(i]", 1))                                                                          \
    CASE(B("iq", 1, 2))                                                                        \
    CASE(B("(iO)", 1, NULL))                                                                   \
    CASE(B("[O&s]", refuse, x, "\xff"))                                                        \
    CASE(B("iN", 1, refuse(x)))                                                                \
    CASE(PyTuple_Pack(0))                                                                      \
    CASE(PyTuple_Pack(8, x, x, x, x, x, x, x, Py_None))                                        \
    CASE(U("plain, 100%%"))                                                                    \
    CASE(U("%d %i %u %x", INT_MIN, -1, UINT_MAX, -1))                                          \
    CASE(U("%ld %li %lu %lld %llu", LONG_MIN, -1L, ULONG_MAX, LLONG_MIN, ULLONG_MAX))          \
    CASE(U("%zd %zi %zu", PY_SSIZE_T_MIN, SIZE(-1), SIZE_MAX))                                 \
    CASE(U("[%5d] [%05d] [%.3d] [%6.3u] [%02x] [%1d] [%4d]", 1, 2, 3, 4u, 10, 123, -5))        \
    CASE(U("%c%c%c%c", 'a', 0, 0xD800, 0x1F600))                                               \
    CASE(U("%c", 0x110000))                                                                    \
    CASE(U("%c", -1))                                                                          \
    CASE(U("%p", (void *)0xabc))                                                               \
    CASE(U("[%s] [%4s] [%.2s] [%5.1s] [%.0s]", "a\xff", "\xc3\xa9", "abc", "abc", "abc"))      \
    CASE(U("%S %R %A", x, x, x))                                                               \
    CASE(U("[%12S] [%.2R] [%6.3A]", x, x, x))                                                  \
    CASE(PyUnicode_Check(x) ? U("%U %5.1U %V %.2V", x, x, x, "no", NULL, "yes") : B(""))       \
    CASE(U("%S %R", NULL, NULL))                                                               \
    CASE(U("%1000d", 1))                                                                       \
    CASE(U("%99999999999999999999d", 1))                                                       \
    CASE(U("%.99999999999999999999s", ""))                                                     \
    CASE(U("\xc3\xa9"))                                                                        \
    CASE(Y("\xff %% %c %d %i %u %x", 255, INT_MIN, -1, UINT_MAX, -1))                          \
    CASE(Y("%ld %lu %zd %zu %p", LONG_MIN, ULONG_MAX, SIZE(-1), SIZE_MAX, (void *)0xabc))      \
    CASE(Y("[%s] [%.2s] [%9s] [%05d] [%-3d]", "\xff", "abc", "abc", 1, 2))                     \
    CASE(Y("%d %f %d", 1, 2.0, 3))                                                             \
    CASE(Y("%c", 256))                                                                         \
    CASE(PyErr_Format(PyExc_KeyError, "%d %R", 1, x))                                          \
    CASE((refuse(x), PyErr_Format(PyExc_OSError, "replaces %S", x)))                           \
    CASE(status(PyErr_WarnFormat(PyExc_FutureWarning, 1, "%d", 1)))                            \
    CASE(status(PyErr_WarnFormat(NULL, 1, "%R", x)))                                           \
    CASE(status(PyErr_ResourceWarning(x, 1, "%s", "open")))                                    \
    CASE(printed(10, "ab"))                                                                    \
    CASE(printed(4, "abcdef"))                                                                 \
    CASE(printed(1, "a"))

/* Each is an expression of the callable `x`, which also has a method `method`. */
#define CALLS(CASE)                                                                            \
    CASE(PyObject_CallFunction(x, NULL))                                                       \
    CASE(PyObject_CallFunction(x, ""))                                                         \
    CASE(PyObject_CallFunction(x, "i", 1))                                                     \
    CASE(PyObject_CallFunction(x, "(ii)", 1, 2))                                               \
    CASE(PyObject_CallFunction(x, "((ii))", 1, 2))                                             \
    CASE(PyObject_CallFunction(x, "N", B("ii", 1, 2)))                                         \
    CASE(PyObject_CallFunction(x, "[i]s#", 1, "abc", SIZE(2)))                                 \
    CASE(PyObject_CallFunction(x, "iiiiiiiiiiii", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12))      \
    CASE(PyObject_CallFunction(x, "iO&", 1, refuse, x))                                        \
    CASE(PyObject_CallFunction(NULL, "i", 1))                                                  \
    CASE(PyObject_CallFunction(refuse(x), "i", 1))                                             \
    CASE(PyObject_CallMethod(x, "method", NULL))                                               \
    CASE(PyObject_CallMethod(x, "method", "(is)", 1, "a"))                                     \
    CASE(PyObject_CallMethod(x, "method", "y#d", "abc", SIZE(2), 0.5))                         \
    CASE(PyObject_CallMethod(x, "__doc__", NULL))                                              \
    CASE(PyObject_CallMethod(NULL, "method", NULL))                                            \
    CASE(PyObject_CallFunctionObjArgs(x, NULL))                                                \
    CASE(PyObject_CallFunctionObjArgs(x, x, x, x, x, x, x, x, x, x, x, x, Py_None, NULL))      \
    CASE(PyObject_CallFunctionObjArgs(NULL, x, NULL))                                          \
    CASE(PyObject_CallMethodObjArgs(x, name, NULL))                                            \
    CASE(PyObject_CallMethodObjArgs(x, name, Py_True, Py_None, NULL))                          \
    CASE(PyObject_CallMethodObjArgs(x, Py_None, NULL))                                         \
    CASE(PyObject_CallMethodObjArgs(x, NULL, NULL))

/* What 3.11 alone does, and what only we are asked. */
#define OTHERS(CASE)                                                                           \
    CASE(U("%d %q %d", 1, 2, 3))                                                               \
    CASE(U("%d %", 1))                                                                         \
    CASE(U("%05d %.3d %p", -1, -2, NULL))                                                      \
    CASE(U("%9000000000000000000d", 1))                                                        \
    CASE(PyTuple_Pack(-1))                                                                     \
    CASE(B("(i, ) ", 1))

static PyObject *name;

#define RUN(expression) \
    if (!strcmp(source, #expression)) return expression;

/* (source of a case, x) */
static PyObject *run(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *source;
    PyObject *x;
    if (!PyArg_ParseTuple(args, "sO", &source, &x)) return NULL;
    CASES(RUN) CALLS(RUN) OTHERS(RUN)
    return PyErr_Format(PyExc_AssertionError, "no case %s", source);
}

/* How many of three references given with 'N' a failing build kept. */
static PyObject *kept_on_failure(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *format;
    PyObject *x, *bad = NULL;
    Py_ssize_t before;
    if (!PyArg_ParseTuple(args, "sO|O", &format, &x, &bad)) return NULL;
    before = Py_REFCNT(x);
    if (B(format, Py_NewRef(x), bad, 0.5, Py_NewRef(x), "s", SIZE(1), Py_NewRef(x))) Py_RETURN_NONE;
    PyErr_Clear();
    return PyLong_FromSsize_t(Py_REFCNT(x) - before);
}

/* Writes with an exception set, which must survive. */
static PyObject *write_all(PyObject *Py_UNUSED(module), PyObject *text) {
    const char *bytes = PyUnicode_AsUTF8(text);
    refuse(text);
    PySys_WriteStdout("%s %.1f|", bytes, 0.5);
    PySys_WriteStderr("%x|", 255);
    PySys_FormatStdout("%U|", text);
    PySys_FormatStderr("%d|", 7);
    return NULL;
}

static PyObject *audit(PyObject *Py_UNUSED(module), PyObject *x) {
    if (PySys_Audit("formats.none", NULL) < 0 || PySys_Audit("formats.one", "O", x) < 0) return NULL;
    return status(PySys_Audit("formats.two", "is#", 1, "abc", SIZE(2)));
}

/* Only the PyPy view has these on every host. */
#ifdef PYPY_VERSION
static PyObject *from_cause(PyObject *Py_UNUSED(module), PyObject *x) {
    refuse(x);
    return _PyErr_FormatFromCause(PyExc_OSError, "because of %R", x);
}

static PyObject *write_twice(PyObject *Py_UNUSED(module), PyObject *x) {
    PyUnicodeWriter *writer = PyUnicodeWriter_Create(0);
    if (writer && !PyUnicodeWriter_Format(writer, "%d ", 1) && !PyUnicodeWriter_Format(writer, "%R", x))
        return PyUnicodeWriter_Finish(writer);
    PyUnicodeWriter_Discard(writer);
    return NULL;
}

static PyObject *clocks(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(ignored)) {
    _PyTime_t wall, steady;
    _Py_clock_info_t info;
    if (_PyTime_GetSystemClockWithInfo(&wall, NULL) || _PyTime_GetMonotonicClockWithInfo(&steady, &info))
        return NULL;
    return B("(LL)(LL)(siid)", (long long)wall, (long long)_PyTime_GetSystemClock(), (long long)steady,
             (long long)_PyTime_GetMonotonicClock(), info.implementation, info.monotonic,
             info.adjustable, info.resolution);
}
#endif

static PyMethodDef methods[] = {
    {"run", run, METH_VARARGS, NULL},
    {"kept_on_failure", kept_on_failure, METH_VARARGS, NULL},
    {"write_all", write_all, METH_O, NULL},
    {"audit", audit, METH_O, NULL},
#ifdef PYPY_VERSION
    {"from_cause", from_cause, METH_O, NULL},
    {"write_twice", write_twice, METH_O, NULL},
    {"clocks", clocks, METH_NOARGS, NULL},
#endif
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "formats", .m_methods = methods};

PyMODINIT_FUNC PyInit_formats(void) {
    name = PyUnicode_FromString("method");
    return name ? PyModuleDef_Init(&definition) : NULL;
}
