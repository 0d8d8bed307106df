from cpython.ref cimport Py_INCREF


cdef class Box:
    def keep(self, item):
        if item is not None:
            Py_INCREF(item)
        return len(item)
