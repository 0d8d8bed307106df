/* _Py_IDENTIFIER: a static name that becomes an interned string on first use. */
#ifndef CAGELINK_IDENTIFIERS_H
#define CAGELINK_IDENTIFIERS_H

typedef struct _Py_Identifier {
    const char *string;
    PyObject *object;
} _Py_Identifier;

#define _Py_static_string_init(text) {text, _Py_NULL}
#define _Py_static_string(variable, text) static _Py_Identifier variable = _Py_static_string_init(text)
#define _Py_IDENTIFIER(name) _Py_static_string(PyId_##name, #name)

/* The identifier owns the string, and the caller borrows it. */
static inline PyObject *_PyUnicode_FromId(_Py_Identifier *id) {
    if (!id->object) id->object = PyUnicode_InternFromString(id->string);
    return id->object;
}

/* Evaluates `call` with the identifier's string in `id->object`, or gives `failure`. */
#define _Py_WITH_ID(id, call, failure) (_PyUnicode_FromId(id) ? (call) : (failure))

static inline PyObject *_PyObject_GetAttrId(PyObject *op, _Py_Identifier *id) {
    return _Py_WITH_ID(id, PyObject_GetAttr(op, id->object), _Py_NULL);
}

static inline int _PyObject_SetAttrId(PyObject *op, _Py_Identifier *id, PyObject *value) {
    return _Py_WITH_ID(id, PyObject_SetAttr(op, id->object, value), -1);
}

#if _Py_BEFORE(13)
static inline int _PyObject_LookupAttrId(PyObject *op, _Py_Identifier *id, PyObject **result) {
    *result = _Py_NULL;
    return _Py_WITH_ID(id, _PyObject_LookupAttr(op, id->object, result), -1);
}
#endif

static inline PyObject *_PyType_LookupId(PyTypeObject *type, _Py_Identifier *id) {
    return _Py_WITH_ID(id, _PyType_Lookup(type, id->object), _Py_NULL);
}

static inline PyObject *_PyDict_GetItemIdWithError(PyObject *dict, _Py_Identifier *id) {
    return _Py_WITH_ID(id, PyDict_GetItemWithError(dict, id->object), _Py_NULL);
}

static inline int _PyDict_SetItemId(PyObject *dict, _Py_Identifier *id, PyObject *value) {
    return _Py_WITH_ID(id, PyDict_SetItem(dict, id->object, value), -1);
}

static inline int _PyDict_DelItemId(PyObject *dict, _Py_Identifier *id) {
    return _Py_WITH_ID(id, PyDict_DelItem(dict, id->object), -1);
}

static inline int _PyDict_ContainsId(PyObject *dict, _Py_Identifier *id) {
    return _Py_WITH_ID(id, PyDict_Contains(dict, id->object), -1);
}

static inline PyObject *_PyObject_CallMethodIdNoArgs(PyObject *op, _Py_Identifier *id) {
    return _Py_WITH_ID(id, PyObject_CallMethodNoArgs(op, id->object), _Py_NULL);
}

static inline PyObject *_PyObject_CallMethodIdOneArg(PyObject *op, _Py_Identifier *id, PyObject *arg) {
    return _Py_WITH_ID(id, PyObject_CallMethodOneArg(op, id->object, arg), _Py_NULL);
}

#if _Py_BEFORE(13)
#define _PyUnicode_EqualToASCIIId(op, id) _PyUnicode_EqualToASCIIString(op, (id)->string)
#endif
#define _PyObject_CallMethodId(op, id, ...) PyObject_CallMethod(op, (id)->string, __VA_ARGS__)
#define _PyObject_CallMethodIdObjArgs(op, id, ...) \
    PyObject_CallMethodObjArgs(op, _PyUnicode_FromId(id), __VA_ARGS__)

#endif
