/* The marshal format, to and from memory. */
#ifndef CAGELINK_MARSHAL_H
#define CAGELINK_MARSHAL_H

#include "Python.h"

#ifdef __cplusplus
extern "C" {
#endif

#define Py_MARSHAL_VERSION 4
PyAPI_FUNC(PyObject *) PyMarshal_ReadObjectFromString(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyMarshal_WriteObjectToString(PyObject *, int version);

#ifdef __cplusplus
}
#endif

#endif
