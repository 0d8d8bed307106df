/* The two fields of a frame that generated code sets, to give a traceback its line. */
#ifndef CAGELINK_INTERNAL_FRAME_H
#define CAGELINK_INTERNAL_FRAME_H

#include "../Python.h"

#if !_Py_IN_PYPY
struct _frame {
    PyObject ob_base;
    PyFrameObject *f_back;
    void *_pypy_fields[3];
    int f_lineno;
};
#endif

#endif
