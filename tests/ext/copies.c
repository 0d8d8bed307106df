/* C that reads and writes objects with no call, at any size. */
#include "common.h"
#include <pthread.h>

#define EACH(i, n) for (Py_ssize_t i = 0; i < (n); i++)

/* Releases a new reference, and says whether there was one. */
static int done(PyObject *result) {
    Py_XDECREF(result);
    return result != NULL;
}

/* Lists whose arrays are kept from one call to the next. They are borrowed. */
static PyObject **arrays[1 << 14];

FUNCTION(open_array) {
    Py_ssize_t which;
    PyObject *list;
    PARSE("nO", &which, &list);
    arrays[which] = PySequence_Fast_ITEMS(list);
    Py_RETURN_NONE;
}

FUNCTION(peek) {
    Py_ssize_t which, index;
    PARSE("nn", &which, &index);
    return Py_NewRef(arrays[which][index]);
}

FUNCTION(poke) {
    Py_ssize_t which, index;
    PyObject *item;
    PARSE("nnO", &which, &index, &item);
    Py_SETREF(arrays[which][index], Py_NewRef(item));
    Py_RETURN_NONE;
}

FUNCTION(swap) {
    Py_ssize_t which, low, high;
    PARSE("nnn", &which, &low, &high);
    PyObject *item = arrays[which][low];
    arrays[which][low] = arrays[which][high];
    arrays[which][high] = item;
    Py_RETURN_NONE;
}

/* Replaces each item with what the callback makes of its index and of it. */
FUNCTION(map_in_place) {
    PyObject *list, *callback;
    PARSE("OO", &list, &callback);
    PyObject **items = PySequence_Fast_ITEMS(list);
    EACH(i, PyList_GET_SIZE(list)) {
        PyObject *result = PyObject_CallFunction(callback, "nO", i, items[i]);
        if (!result) return NULL;
        Py_SETREF(items[i], result);
    }
    Py_RETURN_NONE;
}

FUNCTION(item_at) {
    PyObject *sequence;
    Py_ssize_t index;
    PARSE("On", &sequence, &index);
    return Py_NewRef(PySequence_Fast_ITEMS(sequence)[index]);
}

FUNCTION(sum_rows) {
    PyObject *rows = PyObject_GetIter(args), *row;
    double sum = 0;
    while (rows && (row = PyIter_Next(rows))) {
        PyObject **items = PySequence_Fast_ITEMS(row);
        EACH(i, PySequence_Fast_GET_SIZE(row)) sum += PyFloat_AsDouble(items[i]);
        Py_DECREF(row);
    }
    Py_XDECREF(rows);
    return PyErr_Occurred() ? NULL : PyFloat_FromDouble(sum);
}

/* Appends as a list comprehension of Cython's does, with a callback for each item. */
FUNCTION(append_by_size) {
    Py_ssize_t size;
    PyObject *callback;
    PARSE("nO", &size, &callback);
    PyObject *list = PyList_New(size);
    if (list) Py_SET_SIZE(list, 0);
    EACH(i, list ? size : 0) {
        PyObject *item = PyObject_CallOneArg(callback, list);
        if (!item) return Py_DECREF(list), NULL;
        PyList_SET_ITEM(list, i, item);
        Py_SET_SIZE(list, i + 1);
    }
    return list;
}

/* Workers, which read rows of floats while this thread waits for them. */

typedef struct {
    PyObject *rows;
    int by_array;
    Py_ssize_t first;
    double sum;
} Share;

enum { WORKERS = 3 };

static void *sum_share(void *address) {
    Share *share = address;
    for (Py_ssize_t i = share->first; i < PyList_GET_SIZE(share->rows); i += WORKERS + 1) {
        PyObject *row = share->by_array ? PySequence_Fast_ITEMS(share->rows)[i] : PyList_GET_ITEM(share->rows, i);
        if (PyFloat_Check(row)) share->sum += PyFloat_AS_DOUBLE(row);
        if (PyList_Check(row)) EACH(j, PyList_GET_SIZE(row)) share->sum += PyFloat_AS_DOUBLE(PyList_GET_ITEM(row, j));
    }
    return NULL;
}

FUNCTION(sum_in_workers) {
    PyObject *rows;
    int by_array, keeps_gil;
    PARSE("Opp", &rows, &by_array, &keeps_gil);
    pthread_t threads[WORKERS];
    Share shares[WORKERS + 1];
    double sum = 0;
    PyThreadState *saved = keeps_gil ? NULL : PyEval_SaveThread();
    EACH(i, WORKERS + 1) shares[i] = (Share){rows, by_array, i, 0};
    EACH(i, WORKERS) pthread_create(&threads[i], NULL, sum_share, &shares[i]);
    sum_share(&shares[WORKERS]);
    EACH(i, WORKERS) pthread_join(threads[i], NULL);
    if (saved) PyEval_RestoreThread(saved);
    EACH(i, WORKERS + 1) sum += shares[i].sum;
    return PyFloat_FromDouble(sum);
}

/* Appends `count` new tuples, bytes objects or strings, and fills each twice with a callback after each. */
FUNCTION(fill_late) {
    PyObject *list, *callback;
    const char *kind;
    Py_ssize_t count, size;
    PARSE("OsnnO", &list, &kind, &count, &size, &callback);
    EACH(i, count) {
        PyObject *made = *kind == 'b' ? PyBytes_FromStringAndSize(NULL, size)
                       : *kind == 's' ? PyUnicode_New(size, 0x7f)
                       : *kind == 'w' ? PyUnicode_New(size, 0x10ffff) : PyTuple_New(size);
        int failed = !made || PyList_Append(list, made);
        Py_XDECREF(made);
        if (failed) return NULL;
    }
    EACH(round, 2) {
        EACH(i, count) EACH(j, size) {
            PyObject *made = PyList_GET_ITEM(list, i), *item = round ? Py_True : Py_False;
            if (*kind == 'b') PyBytes_AS_STRING(made)[j] = (char)('a' + round);
            if (*kind == 's') ((char *)((PyASCIIObject *)made + 1))[j] = (char)('a' + round);
            if (*kind == 'w') PyUnicode_4BYTE_DATA(made)[j] = (Py_UCS4)(0x1f600 + round);
            if (*kind == 't' && round) Py_DECREF(PyTuple_GET_ITEM(made, j));
            if (*kind == 't') PyTuple_SET_ITEM(made, j, Py_NewRef(item));
            if (*kind == 'r' && !round) PyTuple_GET_ITEM(made, j) = Py_NewRef(item);
        }
        if (!done(PyObject_CallNoArgs(callback))) return NULL;
    }
    Py_RETURN_NONE;
}

/* One object, which C may write while it has the only reference. */
static PyObject *kept;

FUNCTION(keep) {
    Py_XSETREF(kept, Py_NewRef(args));
    Py_RETURN_NONE;
}

FUNCTION(fetch) { return Py_NewRef(kept); }

FUNCTION(refill) {
    Py_ssize_t index;
    PyObject *item;
    PARSE("nO", &index, &item);
    if (Py_REFCNT(kept) != 1) Py_RETURN_FALSE;
    Py_SETREF(PyTuple_GET_ITEM(kept, index), Py_NewRef(item));
    Py_RETURN_TRUE;
}

FUNCTION(count_of_kept) { return PyLong_FromSsize_t(Py_REFCNT(kept)); }

/* Reads two bytes of the io.BytesIO that is kept, through the start of its struct. */
FUNCTION(read_kept) {
    struct {
        PyObject_HEAD
        PyObject *content;
        Py_ssize_t position, length;
    } *stream = (void *)kept;
    const char *start = PyBytes_AS_STRING(stream->content) + stream->position;
    stream->position += 2;
    return Py_BuildValue("y#n", start, (Py_ssize_t)2, stream->length);
}

FUNCTION(run_loop) {
    PyObject *callback;
    Py_ssize_t count;
    PARSE("On", &callback, &count);
    EACH(i, count) {
        PyObject *text = PyUnicode_New(2, 0x7f);
        if (text) memcpy(PyUnicode_DATA(text), "ab", 2);
        if (!done(PyObject_CallFunction(callback, "((nN))", i, text))) return NULL;
    }
    Py_RETURN_NONE;
}

/* Containers that C makes. */

static int set_key(PyObject *dict, Py_ssize_t number, PyObject *value) {
    PyObject *key = PyLong_FromSsize_t(number);
    int failed = !key || (value ? PyDict_SetItem(dict, key, value) : PyDict_DelItem(dict, key));
    Py_XDECREF(key);
    return failed;
}

/* A dict of n keys, in which one more comes and goes n times. */
FUNCTION(churn_key) {
    Py_ssize_t n = PyLong_AsSsize_t(args);
    PyObject *dict = PyDict_New();
    EACH(i, n) if (dict && set_key(dict, i, Py_None)) Py_CLEAR(dict);
    EACH(i, n) if (dict && (set_key(dict, -1, Py_None) || set_key(dict, -1, NULL))) Py_CLEAR(dict);
    return dict;
}

FUNCTION(evict_oldest) {
    Py_ssize_t n = PyLong_AsSsize_t(args);
    PyObject *dict = PyDict_New(), *oldest;
    EACH(i, 2 * n) {
        Py_ssize_t position = 0;
        if (dict && set_key(dict, i, Py_None)) Py_CLEAR(dict);
        if (dict && i >= n && PyDict_Next(dict, &position, &oldest, NULL) && PyDict_DelItem(dict, oldest)) Py_CLEAR(dict);
    }
    return dict;
}

/* Makes range(size) a list, and replaces `count` slices of `old` items with `new` Nones each. */
FUNCTION(splice) {
    Py_ssize_t size, start, old, new, count;
    PARSE("nnnnn", &size, &start, &old, &new, &count);
    PyObject *list = PyList_New(size), *items = PyTuple_New(new);
    EACH(i, size) PyList_SET_ITEM(list, i, PyLong_FromSsize_t(i));
    EACH(i, new) PyTuple_SET_ITEM(items, i, Py_NewRef(Py_None));
    EACH(i, count) if (list && PyList_SetSlice(list, start + i, start + i + old, items)) Py_CLEAR(list);
    Py_DECREF(items);
    return list;
}

FUNCTION(grow_tuple) {
    PyObject *tuple = PyTuple_New(0);
    EACH(i, PyLong_AsSsize_t(args)) {
        if (_PyTuple_Resize(&tuple, i + 1)) return NULL;
        PyTuple_SET_ITEM(tuple, i, PyLong_FromSsize_t(i));
    }
    return tuple;
}

/* Grows a bytes object by a byte at a time, and then cuts its last off in place. */
FUNCTION(grow_bytes) {
    Py_ssize_t size = PyLong_AsSsize_t(args);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, 0);
    EACH(i, size + 1) {
        if (_PyBytes_Resize(&bytes, i + 1)) return NULL;
        ((PyBytesObject *)bytes)->ob_sval[i] = (char)i;
    }
    Py_SET_SIZE(bytes, size);
    PyBytes_AS_STRING(bytes)[size] = 0;
    return bytes;
}

/* Addresses and fields. */

FUNCTION(misalignment) { return PyLong_FromSize_t((uintptr_t)PyBytes_AS_STRING(args) % 16); }
FUNCTION(has_dict) { return PyBool_FromLong(Py_TYPE(args)->tp_dictoffset != 0); }

FUNCTION(sizes) {
    PyVarObject *object = (PyVarObject *)args;
    return Py_BuildValue("nn", object->ob_size, (*object).ob_size);
}

FUNCTION(pass_number) {
    Py_XSETREF(kept, PyFloat_FromDouble(0.5));
    return kept ? PyObject_CallFunction(args, "O(O)", kept, kept) : NULL;
}

FUNCTION(set_type) {
    PyObject *object, *type;
    PARSE("OO", &object, &type);
    Py_SET_TYPE(object, (PyTypeObject *)type);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

/* Stores a class in a type's order of bases, and says whether C then takes it for a base. */
FUNCTION(patch_mro) {
    PyTypeObject *type, *base;
    PARSE("OO", &type, &base);
    PyTuple_SET_ITEM(type->tp_mro, 1, Py_NewRef(base));
    return PyBool_FromLong(PyType_IsSubtype(type, base));
}

typedef struct {
    PyObject_HEAD
    char fields[40];
} Handle;

static PyTypeObject HandleType = {TYPE("copies.Handle", Handle), .tp_new = PyType_GenericNew,
                                  .tp_flags = Py_TPFLAGS_BASETYPE};
static PyTypeObject ClosedType = {TYPE("copies.Closed", Handle), .tp_base = &HandleType};

static PyMethodDef functions[] = {
    ENTRY(open_array, METH_VARARGS), ENTRY(peek, METH_VARARGS), ENTRY(poke, METH_VARARGS),
    ENTRY(swap, METH_VARARGS), ENTRY(map_in_place, METH_VARARGS), ENTRY(item_at, METH_VARARGS),
    ENTRY(sum_rows, METH_O), ENTRY(append_by_size, METH_VARARGS), ENTRY(sum_in_workers, METH_VARARGS),
    ENTRY(fill_late, METH_VARARGS), ENTRY(keep, METH_O), ENTRY(fetch, METH_NOARGS),
    ENTRY(refill, METH_VARARGS), ENTRY(run_loop, METH_VARARGS), ENTRY(churn_key, METH_O),
    ENTRY(evict_oldest, METH_O), ENTRY(splice, METH_VARARGS), ENTRY(grow_tuple, METH_O),
    ENTRY(grow_bytes, METH_O), ENTRY(misalignment, METH_O), ENTRY(has_dict, METH_O),
    ENTRY(sizes, METH_O), ENTRY(pass_number, METH_O), ENTRY(set_type, METH_VARARGS),
    ENTRY(patch_mro, METH_VARARGS), ENTRY(count_of_kept, METH_NOARGS), ENTRY(read_kept, METH_NOARGS),
    {NULL, NULL, 0, NULL},
};

MODULE(copies) {
    return with_types(PyModule_Create(&definition), (PyTypeObject *[]){&HandleType, &ClosedType, NULL});
}
