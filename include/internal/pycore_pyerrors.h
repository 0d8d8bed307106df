/* What generated code looks for here from 3.13 on. */
#ifndef CAGELINK_INTERNAL_PYERRORS_H
#define CAGELINK_INTERNAL_PYERRORS_H

#include "../Python.h"

#ifdef __cplusplus
extern "C" {
#endif

PyAPI_FUNC(PyObject *) _PyErr_FormatFromCause(PyObject *type, const char *format, ...);

#ifdef __cplusplus
}
#endif

#endif
