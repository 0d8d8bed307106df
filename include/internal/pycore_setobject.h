/* What generated code looks for here from 3.13 on. */
#ifndef CAGELINK_INTERNAL_SETOBJECT_H
#define CAGELINK_INTERNAL_SETOBJECT_H

#include "../Python.h"

#ifdef __cplusplus
extern "C" {
#endif

PyAPI_FUNC(int) _PySet_Update(PyObject *set, PyObject *items);

#ifdef __cplusplus
}
#endif

#endif
