/* The function with which generated code makes a template string. */
#ifndef CAGELINK_INTERNAL_TEMPLATE_H
#define CAGELINK_INTERNAL_TEMPLATE_H

#include "../Python.h"

#if _Py_SINCE(14)
/* A template's constructor takes its strings and interpolations in turn. */
_Py_INLINE PyObject *_PyTemplate_Build(PyObject *strings, PyObject *interpolations) {
    Py_ssize_t count = PyTuple_GET_SIZE(strings) + PyTuple_GET_SIZE(interpolations);
    PyObject *type = PyImport_ImportModuleAttrString("string.templatelib", "Template");
    PyObject *parts = type ? PyTuple_New(count) : _Py_NULL;
    for (Py_ssize_t at = 0; parts && at < count; at++) {
        PyObject *part = PyTuple_GetItem(at % 2 ? interpolations : strings, at / 2);
        if (!part || PyTuple_SetItem(parts, at, Py_NewRef(part)) < 0) Py_CLEAR(parts);
    }
    PyObject *made = parts ? PyObject_Call(type, parts, _Py_NULL) : _Py_NULL;
    Py_XDECREF(parts);
    Py_XDECREF(type);
    return made;
}
#endif

#endif
