/* Arguments at the edge of what the functions with a short way accept. */
#include "common.h"

/* The class of the exception that is set, which is cleared, or None. */
static PyObject *raised(void) {
    PyObject *class = Py_NewRef(PyErr_Occurred() ? PyErr_Occurred() : Py_None);
    PyErr_Clear();
    return class;
}

FUNCTION(overflow_of_null) {
    int narrow = 99, wide = 99;
    PyLong_AsLongAndOverflow(NULL, &narrow);
    PyObject *first = raised();
    PyLong_AsLongLongAndOverflow(NULL, &wide);
    return Py_BuildValue("NiNi", first, narrow, raised(), wide);
}

/* The int or the exception, and where the digits ended, which is -1 if that was not said. */
FUNCTION(from_digits) {
    char *digits, *end = NULL;
    int base;
    PARSE("si", &digits, &base);
    PyObject *result = PyLong_FromString(digits, &end, base);
    return Py_BuildValue("Nn", result ? result : raised(), end ? end - digits : -1);
}

FUNCTION(of_size) {
    const char *maker;
    Py_ssize_t size;
    PARSE("sn", &maker, &size);
    if (!strcmp(maker, "wide")) return PyUnicode_FromWideChar(L"", size);
    if (!strcmp(maker, "text")) return PyUnicode_FromStringAndSize("", size);
    if (!strcmp(maker, "utf8")) return PyUnicode_DecodeUTF8("", size, NULL);
    if (!strcmp(maker, "ascii")) return PyUnicode_DecodeASCII("", size, NULL);
    return PyBytes_FromStringAndSize(NULL, size);
}

FUNCTION(beyond_unicode) { return PyUnicode_FromWideChar((wchar_t[]){65, 0x110000, 0x120000}, 3); }

FUNCTION(into_short_buffer) {
    Py_UCS4 room[2] = {7, 7};
    PyUnicode_AsUCS4(args, room, 2, 1);
    return Py_BuildValue("NII", raised(), room[0], room[1]);
}

FUNCTION(encode) { return PyUnicode_AsEncodedString(args, "utf-8", "no such handler"); }
FUNCTION(import_) { return PyImport_Import(args); }

FUNCTION(readonly_flag) {
    Py_buffer view;
    if (PyBuffer_FillInfo(&view, NULL, "", 0, 2, PyBUF_SIMPLE) < 0) return NULL;
    return PyLong_FromLong(view.readonly);
}

FUNCTION(keywords) {
    static char *names[] = {"first", "second", NULL};
    PyObject *positional, *named;
    int first = -1, second = -1;
    PARSE("OO", &positional, &named);
    if (!PyArg_ParseTupleAndKeywords(positional, named, "|ii", names, &first, &second)) return NULL;
    return Py_BuildValue("ii", first, second);
}

FUNCTION(decode_and_find) {
    const char *data;
    int wanted;
    PARSE("yC", &data, &wanted);
    PyObject *text = PyUnicode_FromString(data);
    if (!text) return NULL;
    Py_ssize_t first = PyUnicode_FindChar(text, wanted, 1, PY_SSIZE_T_MAX, 1);
    Py_ssize_t last = PyUnicode_FindChar(text, wanted, 0, -1, -1);
    return Py_BuildValue("INnn", (unsigned)PyUnicode_MAX_CHAR_VALUE(text), text, first, last);
}

static PyMethodDef functions[] = {
    ENTRY(decode_and_find, METH_VARARGS),
    ENTRY(overflow_of_null, METH_NOARGS), ENTRY(from_digits, METH_VARARGS),
    ENTRY(of_size, METH_VARARGS), ENTRY(beyond_unicode, METH_NOARGS),
    ENTRY(into_short_buffer, METH_O), ENTRY(encode, METH_O), ENTRY(import_, METH_O),
    ENTRY(readonly_flag, METH_NOARGS), ENTRY(keywords, METH_VARARGS), {0},
};

MODULE(edges) { return PyModule_Create(&definition); }
