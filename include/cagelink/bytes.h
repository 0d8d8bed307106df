/* bytes and bytearray. */
#ifndef CAGELINK_BYTES_H
#define CAGELINK_BYTES_H

typedef struct {
    PyVarObject ob_base;
    Py_hash_t ob_shash;
    int ob_sstate;
    char _Py_OB_SVAL[1];
} PyBytesObject;

PyAPI_DATA(PyTypeObject) PyBytes_Type;
PyAPI_DATA(PyTypeObject) PyBytesIter_Type;
PyAPI_FUNC(char *) PyBytes_AS_STRING(_PyAnyObject *);
#define PyBytes_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_BYTES_SUBCLASS)
#define PyBytes_CheckExact(op) Py_IS_TYPE(op, &PyBytes_Type)
#define PyBytes_GET_SIZE(op) \
    (_PyVarObject_CAST(_Py_AS(PyBytes_Type, "PyBytes_GET_SIZE", op))->_Py_OB_SIZE)

/* Most objects share their data with Python's, through a pointer that follows the struct. */
_Py_INLINE char *_PyBytes_DATA(PyBytesObject *op) {
    char *data = (char *)op + offsetof(PyBytesObject, _Py_OB_SVAL);
    if (op->ob_sstate < 0) memcpy(&data, op + 1, sizeof data);
    return data;
}
#define PyBytes_AS_STRING(op) \
    _PyBytes_DATA((PyBytesObject *)_Py_DATA_OF(PyBytes_Type, "PyBytes_AS_STRING", op))

PyAPI_FUNC(PyObject *) PyBytes_FromString(const char *);
PyAPI_FUNC(PyObject *) PyBytes_FromStringAndSize(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyBytes_FromObject(PyObject *);
PyAPI_FUNC(Py_ssize_t) PyBytes_Size(PyObject *);
PyAPI_FUNC(char *) PyBytes_AsString(PyObject *);
PyAPI_FUNC(int) PyBytes_AsStringAndSize(PyObject *, char **data, Py_ssize_t *size);
PyAPI_FUNC(PyObject *) PyBytes_Repr(PyObject *, int smart_quotes);
PyAPI_FUNC(void) PyBytes_Concat(PyObject **, PyObject *tail);
PyAPI_FUNC(void) PyBytes_ConcatAndDel(PyObject **, PyObject *tail);
PyAPI_FUNC(PyObject *) PyBytes_DecodeEscape(
    const char *, Py_ssize_t size, const char *errors, Py_ssize_t, const char *);
PyAPI_FUNC(int) _PyBytes_Resize(PyObject **, Py_ssize_t size);
PyAPI_FUNC(PyObject *) _PyBytes_Join(PyObject *separator, PyObject *items);

typedef struct {
    PyVarObject ob_base;
} PyByteArrayObject;

PyAPI_DATA(PyTypeObject) PyByteArray_Type;
PyAPI_DATA(PyTypeObject) PyByteArrayIter_Type;
PyAPI_FUNC(int) PyByteArray_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyByteArray_CheckExact(_PyAnyObject *);
#define PyByteArray_Check(op) PyObject_TypeCheck(op, &PyByteArray_Type)
#define PyByteArray_CheckExact(op) Py_IS_TYPE(op, &PyByteArray_Type)
#define PyByteArray_AS_STRING(op) \
    PyByteArray_AsString(_Py_AS(PyByteArray_Type, "PyByteArray_AS_STRING", op))
#define PyByteArray_GET_SIZE(op) \
    PyByteArray_Size(_Py_AS(PyByteArray_Type, "PyByteArray_GET_SIZE", op))

PyAPI_FUNC(PyObject *) PyByteArray_FromStringAndSize(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyByteArray_FromObject(PyObject *);
PyAPI_FUNC(PyObject *) PyByteArray_Concat(PyObject *, PyObject *);
PyAPI_FUNC(Py_ssize_t) PyByteArray_Size(PyObject *);
PyAPI_FUNC(char *) PyByteArray_AsString(PyObject *);
PyAPI_FUNC(int) PyByteArray_Resize(PyObject *, Py_ssize_t size);
PyAPI_FUNC(void) _PyByteArray_SetSize(PyObject *, Py_ssize_t size);

#endif
