/* What Cython's `cpython.array` expects of array.array. The fields are those of the twin. */
#ifndef CAGELINK_CYTHON_ARRAYS_H
#define CAGELINK_CYTHON_ARRAYS_H

/* Cython compares this size with the type's. */
typedef struct arrayobject {
    PyObject ob_base;
    void *_room[6];
} arrayobject;

/* The host's has functions too, which take its own objects. */
typedef struct arraydescr {
    __extension__ union {
        char typecode, typecode_char, typecode_array[3];
    };
    int itemsize;
} arraydescr;

typedef union {
    void *as_voidptr;
    char *ob_item, *as_chars;
    signed char *as_schars;
    unsigned char *as_uchars;
    wchar_t *as_pyunicodes;
    short *as_shorts;
    unsigned short *as_ushorts;
    int *as_ints;
    unsigned *as_uints;
    long *as_longs;
    unsigned long *as_ulongs;
    long long *as_longlongs;
    unsigned long long *as_ulonglongs;
    float *as_floats;
    double *as_doubles;
} __Pyx_data_union;

struct _Py_arrayobject_fields {
    void *_host_header[2];
    Py_ssize_t ob_size;
    __Pyx_data_union data;
    Py_ssize_t allocated;
    arraydescr *ob_descr;
};
_Py_LENT(arrayobject, _PyArray_GET_TWIN(op))

#define __Pyx_PyArray_Data(array) (_Py_arrayobject_at(array).at->data)
#define __Pyx_PyArray_Descr(array) (_Py_arrayobject_at(array).at->ob_descr)

_Py_INLINE int _PyArray_SetLength(void *array, Py_ssize_t length, Py_ssize_t capacity) {
    if (_PyArray_Reserve((PyObject *)array, capacity) < 0) return -1;
    Py_SET_SIZE(array, length);
    return 0;
}

_Py_INLINE int resize(arrayobject *array, Py_ssize_t length) {
    return _PyArray_SetLength(array, length, length);
}

/* Keeps spare room, so that a run of small steps takes linear time. */
_Py_INLINE int resize_smart(arrayobject *array, Py_ssize_t length) {
    Py_ssize_t room = _Py_arrayobject_at(array).at->allocated;
    if (length > room || length <= room / 4)
        return _PyArray_SetLength(array, length, length > PY_SSIZE_T_MAX / 2 ? length : 2 * length);
    Py_SET_SIZE(array, length);
    return 0;
}

_Py_INLINE PyObject *newarrayobject(PyTypeObject *type, Py_ssize_t length, arraydescr *kind) {
    PyObject *made = _PyArray_New(type, length < 0 ? _Py_NULL : kind);
    if (made && length && _PyArray_SetLength(made, length, length) < 0) Py_CLEAR(made);
    return made;
}

#endif
