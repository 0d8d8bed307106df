/* The logic that the headers compile into an extension, and what Cython's output asks of PyPy. */
#include <Python.h>

#define FUNCTION(name) static PyObject *name(PyObject *Py_UNUSED(module), PyObject *x)

FUNCTION(size) { return PyLong_FromSsize_t(Py_SIZE(x)); }

FUNCTION(cut_short) {
    PyObject *list = PyList_New(5);
    if (!list) return NULL;
    PyList_SET_ITEM(list, 0, Py_NewRef(x));
    Py_SET_SIZE(list, 1);
    return list;
}

FUNCTION(characters) {
    PyObject *list = PyList_New(PyUnicode_GET_LENGTH(x));
    for (Py_ssize_t i = 0; list && i < PyUnicode_GET_LENGTH(x); i++)
        PyList_SET_ITEM(list, i, PyLong_FromLong(PyUnicode_READ_CHAR(x, i)));
    return Py_BuildValue("NiI", list, (int)PyUnicode_KIND(x), PyUnicode_MAX_CHAR_VALUE(x));
}

FUNCTION(ascii_classes) {
    char c = (char)PyLong_AsLong(x);
    return Py_BuildValue("iiiiiiiii", !Py_ISLOWER(c), !Py_ISUPPER(c), !Py_ISALPHA(c), !Py_ISDIGIT(c),
                         !Py_ISXDIGIT(c), !Py_ISALNUM(c), !Py_ISSPACE(c), Py_TOLOWER(c), Py_TOUPPER(c));
}

FUNCTION(unicode_classes) {
    Py_UCS4 c = (Py_UCS4)PyLong_AsLong(x);
    return Py_BuildValue("iiiii", !Py_UNICODE_ISSPACE(c), !Py_UNICODE_ISALNUM(c),
                         !Py_UNICODE_IS_SURROGATE(c), !Py_UNICODE_IS_HIGH_SURROGATE(c),
                         !Py_UNICODE_IS_LOW_SURROGATE(c));
}

FUNCTION(surrogates) {
    Py_UCS4 c = (Py_UCS4)PyLong_AsLong(x);
    Py_UCS4 high = Py_UNICODE_HIGH_SURROGATE(c), low = Py_UNICODE_LOW_SURROGATE(c);
    return Py_BuildValue("III", high, low, Py_UNICODE_JOIN_SURROGATES(high, low));
}

FUNCTION(future_flags) {
    PyCompilerFlags flags = {0, PY_MINOR_VERSION};
    int any = PyEval_MergeCompilerFlags(&flags);
    (void)x;
    return Py_BuildValue("ii", any, flags.cf_flags);
}

#ifdef CAGELINK_VERSION
FUNCTION(real_part) {
    _Py_IDENTIFIER(real);
    return _PyObject_GetAttrId(x, &PyId_real);
}

FUNCTION(hooks) {
    PyObject *first = _PyEval_GetAsyncGenFirstiter(), *last = _PyEval_GetAsyncGenFinalizer();
    return PyTuple_Pack(2, first ? first : x, last ? last : x);
}
#endif

#define METHOD(name) {#name, name, METH_O, NULL}
static PyMethodDef methods[] = {
    METHOD(size),
    METHOD(cut_short),
    METHOD(characters),
    METHOD(ascii_classes),
    METHOD(unicode_classes),
    METHOD(surrogates),
    METHOD(future_flags),
#ifdef CAGELINK_VERSION
    METHOD(real_part),
    METHOD(hooks),
#endif
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "inline_code", .m_methods = methods};

PyMODINIT_FUNC PyInit_inline_code(void) { return PyModuleDef_Init(&definition); }
