/* tuple, struct sequences, list, dict, set and slice. */
#ifndef CAGELINK_CONTAINERS_H
#define CAGELINK_CONTAINERS_H

typedef struct {
    PyVarObject ob_base;
    PyObject *ob_item[1];
} PyTupleObject;

PyAPI_DATA(PyTypeObject) PyTuple_Type;
PyAPI_DATA(PyTypeObject) PyTupleIter_Type;
#define PyTuple_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_TUPLE_SUBCLASS)
#define PyTuple_CheckExact(op) Py_IS_TYPE(op, &PyTuple_Type)
#define _PyTuple_CAST(op) ((PyTupleObject *)(op))
#define PyTuple_GET_SIZE(op) \
    (_PyVarObject_CAST(_Py_AS(PyTuple_Type, "PyTuple_GET_SIZE", op))->_Py_OB_SIZE)
#define PyTuple_GET_ITEM(op, index) (*_PyTuple_Slot(_PyObject_CAST(op), index, __LINE__))
#define PyTuple_SET_ITEM(op, index, item) \
    _PyTuple_Fill(_PyTuple_CAST(op), index, _PyObject_CAST(item), __LINE__)

_Py_INLINE PyObject **_PyTuple_Slot(PyObject *op, Py_ssize_t index, int line) {
    _Py_Use(op, &PyTuple_Type, "PyTuple_GET_ITEM", line, CAGELINK_READS_ITEM, index);
    PyObject **items = _PyTuple_CAST(op)->ob_item;
    return items + index;
}

/* Python may have the tuple already, and then gets the item too. */
PyAPI_FUNC(void) _PyTuple_ShareItem(PyObject *, Py_ssize_t index);
_Py_INLINE void _PyTuple_Fill(PyTupleObject *tuple, Py_ssize_t index, PyObject *item, int line) {
    PyObject **items = tuple->ob_item;
    _Py_Use(_PyObject_CAST(tuple), &PyTuple_Type, "PyTuple_SET_ITEM", line, CAGELINK_WRITES_ITEM, index);
    if (__builtin_expect(!_Py_MacroChecker, 1) || !_Py_Checked(item, line, CAGELINK_FILL, items + index))
        items[index] = item;
    if (__builtin_expect(_PyObject_CAST(tuple)->ob_pypy_link != 0, 0))
        _PyTuple_ShareItem(_PyObject_CAST(tuple), index);
}

PyAPI_FUNC(PyObject *) PyTuple_New(Py_ssize_t size);
PyAPI_FUNC(Py_ssize_t) PyTuple_Size(PyObject *);
PyAPI_FUNC(PyObject *) PyTuple_GetItem(PyObject *, Py_ssize_t index);
PyAPI_FUNC(int) PyTuple_SetItem(PyObject *, Py_ssize_t index, PyObject *item);
PyAPI_FUNC(PyObject *) PyTuple_GetSlice(PyObject *, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(int) _PyTuple_Resize(PyObject **, Py_ssize_t size);

typedef struct PyStructSequence_Field {
    const char *name;
    const char *doc;
} PyStructSequence_Field;

typedef struct PyStructSequence_Desc {
    const char *name;
    const char *doc;
    PyStructSequence_Field *fields;
    int n_in_sequence;
} PyStructSequence_Desc;

typedef PyTupleObject PyStructSequence;
PyAPI_DATA(const char *const) PyStructSequence_UnnamedField;
PyAPI_FUNC(PyTypeObject *) PyStructSequence_NewType(PyStructSequence_Desc *);
PyAPI_FUNC(void) PyStructSequence_InitType(PyTypeObject *, PyStructSequence_Desc *);
PyAPI_FUNC(int) PyStructSequence_InitType2(PyTypeObject *, PyStructSequence_Desc *);
PyAPI_FUNC(PyObject *) PyStructSequence_New(PyTypeObject *);
PyAPI_FUNC(PyObject *) PyStructSequence_GetItem(PyObject *, Py_ssize_t index);
PyAPI_FUNC(void) PyStructSequence_SetItem(PyObject *, Py_ssize_t index, PyObject *item);
#define PyStructSequence_GET_ITEM(op, index) PyStructSequence_GetItem(_PyObject_CAST(op), index)
#define PyStructSequence_SET_ITEM(op, index, item) \
    PyStructSequence_SetItem(_PyObject_CAST(op), index, _PyObject_CAST(item))

/* The items of lists, dicts and sets are in memory that moves, so every access is a call. */
typedef struct {
    PyObject ob_base;
} PyListObject;

PyAPI_DATA(PyTypeObject) PyList_Type;
PyAPI_DATA(PyTypeObject) PyListIter_Type;
PyAPI_DATA(PyTypeObject) PyListRevIter_Type;
#define PyList_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_LIST_SUBCLASS)
#define PyList_CheckExact(op) Py_IS_TYPE(op, &PyList_Type)
PyAPI_FUNC(Py_ssize_t) PyList_GET_SIZE(_PyAnyObject *);
PyAPI_FUNC(PyObject *) PyList_GET_ITEM(_PyAnyObject *, Py_ssize_t index);
PyAPI_FUNC(void) PyList_SET_ITEM(_PyAnyObject *, Py_ssize_t index, _PyAnyObject *item);
PyAPI_FUNC(PyObject *) PyList_New(Py_ssize_t size);
PyAPI_FUNC(Py_ssize_t) PyList_Size(PyObject *);
PyAPI_FUNC(PyObject *) PyList_GetItem(PyObject *, Py_ssize_t index);
PyAPI_FUNC(int) PyList_SetItem(PyObject *, Py_ssize_t index, PyObject *item);
PyAPI_FUNC(int) PyList_Insert(PyObject *, Py_ssize_t index, PyObject *item);
PyAPI_FUNC(int) PyList_Append(PyObject *, PyObject *item);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) _PyList_Extend(_PyAnyObject *, PyObject *items);
#endif
PyAPI_FUNC(PyObject *) PyList_GetSlice(PyObject *, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(void) _PyList_SetSize(PyObject *, Py_ssize_t size);
PyAPI_FUNC(int) PyList_SetSlice(PyObject *, Py_ssize_t start, Py_ssize_t stop, PyObject *items);
PyAPI_FUNC(int) PyList_Sort(PyObject *);
PyAPI_FUNC(int) PyList_Reverse(PyObject *);
PyAPI_FUNC(PyObject *) PyList_AsTuple(PyObject *);

typedef struct {
    PyObject ob_base;
    PyObject *_tmpkeys;
} PyDictObject;

#if _Py_SINCE(11) && _Py_BEFORE(13)
/* Generated code has a struct of its own like this, and makes views with PyObject_GC_New. */
typedef struct {
    PyObject ob_base;
    PyDictObject *dv_dict;
} _PyDictViewObject;
#endif

PyAPI_DATA(PyTypeObject) PyDict_Type;
PyAPI_DATA(PyTypeObject) PyDictKeys_Type;
PyAPI_DATA(PyTypeObject) PyDictValues_Type;
PyAPI_DATA(PyTypeObject) PyDictItems_Type;
PyAPI_DATA(PyTypeObject) PyDictProxy_Type;
PyAPI_DATA(PyTypeObject) PyDictIterKey_Type;
PyAPI_DATA(PyTypeObject) PyDictIterValue_Type;
PyAPI_DATA(PyTypeObject) PyDictIterItem_Type;
PyAPI_DATA(PyTypeObject) PyDictRevIterKey_Type;
PyAPI_DATA(PyTypeObject) PyDictRevIterValue_Type;
PyAPI_DATA(PyTypeObject) PyDictRevIterItem_Type;
#define PyDict_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_DICT_SUBCLASS)
#define PyDict_CheckExact(op) Py_IS_TYPE(op, &PyDict_Type)
#define PyDictKeys_Check(op) PyObject_TypeCheck(op, &PyDictKeys_Type)
#define PyDictValues_Check(op) PyObject_TypeCheck(op, &PyDictValues_Type)
#define PyDictItems_Check(op) PyObject_TypeCheck(op, &PyDictItems_Type)
#define PyDictViewSet_Check(op) (PyDictKeys_Check(op) || PyDictItems_Check(op))
#define PyDict_GET_SIZE(op) PyDict_Size(_Py_AS(PyDict_Type, "PyDict_GET_SIZE", op))
PyAPI_FUNC(PyObject *) PyDict_New(void);
PyAPI_FUNC(Py_ssize_t) PyDict_Size(PyObject *);
PyAPI_FUNC(PyObject *) PyDict_GetItem(PyObject *, PyObject *key);
PyAPI_FUNC(PyObject *) PyDict_GetItemWithError(PyObject *, PyObject *key);
PyAPI_FUNC(PyObject *) PyDict_GetItemString(PyObject *, const char *key);
PyAPI_FUNC(PyObject *) _PyDict_GetItemStringWithError(PyObject *, const char *key);
PyAPI_FUNC(int) PyDict_SetItem(PyObject *, PyObject *key, PyObject *value);
PyAPI_FUNC(int) PyDict_SetItemString(PyObject *, const char *key, PyObject *value);
PyAPI_FUNC(PyObject *) PyDict_SetDefault(PyObject *, PyObject *key, PyObject *fallback);
PyAPI_FUNC(PyObject *) _PyDict_Pop(PyObject *, PyObject *key, PyObject *fallback);
PyAPI_FUNC(int) PyDict_DelItem(PyObject *, PyObject *key);
PyAPI_FUNC(int) PyDict_Contains(PyObject *, PyObject *key);
PyAPI_FUNC(int) PyDict_DelItemString(PyObject *, const char *key);
PyAPI_FUNC(void) PyDict_Clear(PyObject *);
PyAPI_FUNC(int) PyDict_Next(PyObject *, Py_ssize_t *position, PyObject **key, PyObject **value);
PyAPI_FUNC(PyObject *) PyDict_Keys(PyObject *);
PyAPI_FUNC(PyObject *) PyDict_Values(PyObject *);
PyAPI_FUNC(PyObject *) PyDict_Items(PyObject *);
PyAPI_FUNC(PyObject *) PyDict_Copy(PyObject *);
PyAPI_FUNC(int) PyDict_Update(PyObject *, PyObject *other);
PyAPI_FUNC(int) PyDict_Merge(PyObject *, PyObject *other, int replace);
PyAPI_FUNC(int) PyDict_MergeFromSeq2(PyObject *, PyObject *other, int replace);
PyAPI_FUNC(PyObject *) PyDictProxy_New(PyObject *);
#if _Py_IN_PYPY
PyAPI_FUNC(int) PyDictProxy_Check(_PyAnyObject *);
#endif

/* Sizes and hashes given in advance are only hints. */
PyAPI_FUNC(PyObject *) _PyDict_NewPresized(Py_ssize_t size);
PyAPI_FUNC(PyObject *) _PyDict_GetItem_KnownHash(PyObject *, PyObject *key, Py_hash_t);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyDict_SetItem_KnownHash(PyObject *, PyObject *key, PyObject *value, Py_hash_t);
#endif

PyAPI_DATA(PyTypeObject) PyODict_Type;
PyAPI_FUNC(PyObject *) PyODict_New(void);
#define PyODict_Check(op) PyObject_TypeCheck(op, &PyODict_Type)
#define PyODict_CheckExact(op) Py_IS_TYPE(op, &PyODict_Type)
#define PyODict_SetItem PyObject_SetItem
#define PyODict_DelItem PyObject_DelItem
#define PyODict_GetItem PyDict_GetItem
#define PyODict_GetItemWithError PyDict_GetItemWithError
#define PyODict_GetItemString PyDict_GetItemString
#define PyODict_Contains PyDict_Contains
#define PyODict_Size PyDict_Size
#define PyODict_SIZE PyDict_GET_SIZE

typedef struct {
    PyObject ob_base;
    PyObject *_tmplist;
} PySetObject;

PyAPI_DATA(PyTypeObject) PySet_Type;
PyAPI_DATA(PyTypeObject) PyFrozenSet_Type;
PyAPI_DATA(PyTypeObject) PySetIter_Type;
PyAPI_FUNC(int) PySet_Check(_PyAnyObject *);
PyAPI_FUNC(int) PySet_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyFrozenSet_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyFrozenSet_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyAnySet_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyAnySet_CheckExact(_PyAnyObject *);
#define PySet_GET_SIZE(op) PySet_Size(_Py_AS(PySet_Type, "PySet_GET_SIZE", op))
PyAPI_FUNC(PyObject *) PySet_New(PyObject *items);
PyAPI_FUNC(PyObject *) PyFrozenSet_New(PyObject *items);
PyAPI_FUNC(Py_ssize_t) PySet_Size(PyObject *);
PyAPI_FUNC(int) PySet_Contains(PyObject *, PyObject *key);
PyAPI_FUNC(int) PySet_Add(PyObject *, PyObject *key);
PyAPI_FUNC(int) PySet_Discard(PyObject *, PyObject *key);
PyAPI_FUNC(PyObject *) PySet_Pop(PyObject *);
PyAPI_FUNC(int) PySet_Clear(PyObject *);
PyAPI_FUNC(int) _PySet_NextEntry(PyObject *, Py_ssize_t *position, PyObject **key, Py_hash_t *hash);

typedef struct {
    PyObject ob_base;
    PyObject *start;
    PyObject *stop;
    PyObject *step;
} PySliceObject;

PyAPI_DATA(PyTypeObject) PySlice_Type;
PyAPI_DATA(PyTypeObject) PyEllipsis_Type;
#define PySlice_Check(op) Py_IS_TYPE(op, &PySlice_Type)
PyAPI_FUNC(PyObject *) PySlice_New(PyObject *start, PyObject *stop, PyObject *step);
PyAPI_FUNC(int) PySlice_Unpack(PyObject *, Py_ssize_t *start, Py_ssize_t *stop, Py_ssize_t *step);
PyAPI_FUNC(Py_ssize_t) PySlice_AdjustIndices(
    Py_ssize_t length, Py_ssize_t *start, Py_ssize_t *stop, Py_ssize_t step);
PyAPI_FUNC(int) PySlice_GetIndices(
    PyObject *, Py_ssize_t length, Py_ssize_t *start, Py_ssize_t *stop, Py_ssize_t *step);
PyAPI_FUNC(int) PySlice_GetIndicesEx(
    PyObject *, Py_ssize_t length, Py_ssize_t *start, Py_ssize_t *stop, Py_ssize_t *step,
    Py_ssize_t *count);
PyAPI_FUNC(int) _PyEval_SliceIndex(PyObject *, Py_ssize_t *index);

#endif
