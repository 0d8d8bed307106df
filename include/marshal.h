/* The marshal format, to and from memory. */
#ifndef CAGELINK_MARSHAL_H
#define CAGELINK_MARSHAL_H

#include "Python.h"

#ifdef __cplusplus
extern "C" {
#endif

#if PY_MINOR_VERSION >= 15
#define Py_MARSHAL_VERSION 6
#elif PY_MINOR_VERSION == 14
#define Py_MARSHAL_VERSION 5
#else
#define Py_MARSHAL_VERSION 4
#endif
PyAPI_FUNC(PyObject *) PyMarshal_ReadObjectFromString(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyMarshal_WriteObjectToString(PyObject *, int version);

#if _Py_SINCE(11)
PyAPI_FUNC(long) PyMarshal_ReadLongFromFile(FILE *);
PyAPI_FUNC(int) PyMarshal_ReadShortFromFile(FILE *);
PyAPI_FUNC(PyObject *) PyMarshal_ReadObjectFromFile(FILE *);
PyAPI_FUNC(PyObject *) PyMarshal_ReadLastObjectFromFile(FILE *);
PyAPI_FUNC(void) PyMarshal_WriteLongToFile(long, FILE *, int version);
PyAPI_FUNC(void) PyMarshal_WriteObjectToFile(PyObject *, FILE *, int version);
#endif

#ifdef __cplusplus
}
#endif

#endif
