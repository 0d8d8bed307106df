/* The checker's entry points that need their caller's address, which Rust cannot ask for. */
#include "Python.h"

/* Set by the checker before it gives out the functions below. */
Py_LOCAL_SYMBOL void (*cagelink_on_event)(PyObject *, int, int, PyObject **, void *caller);
Py_LOCAL_SYMBOL void (*cagelink_on_visit)(PyObject *, void *state, void *caller);

Py_LOCAL_SYMBOL void cagelink_event(PyObject *op, int line, int event, PyObject **slot) {
    cagelink_on_event(op, line, event, slot, __builtin_return_address(0));
}

Py_LOCAL_SYMBOL int cagelink_visit(PyObject *op, void *state) {
    cagelink_on_visit(op, state, __builtin_return_address(0));
    return 0;
}
