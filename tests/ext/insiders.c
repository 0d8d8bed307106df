/* What generated code and old packages do with CPython's private names and structs. */
#include "cases.h"

/* A view of a dict, allocated and filled in by hand. */
BODY(view_by_hand) {
    struct View { PyObject_HEAD PyObject *dict; } *view = PyObject_GC_New(struct View, CLASS(a));
    if (!view) return NULL;
    view->dict = Py_NewRef(b);
    PyObject_GC_Track(view);
    return (PyObject *)view;
}

typedef struct { PyWeakReference base; long value; } Reference;
static PyMemberDef members[] = {{"value", T_LONG, offsetof(Reference, value), 0, NULL}, {0}};
static PyTypeObject reference_type = {
    TYPE("insiders.Reference", Reference), .tp_flags = Py_TPFLAGS_DEFAULT, .tp_members = members};

typedef struct { PyFunctionObject base; long value; } Method;
static PyObject *call(PyObject *self, PyObject *args, PyObject *keywords) {
    return PyLong_FromLong(((Method *)self)->value);
}
static int traverse(PyObject *self, visitproc visit, void *arg) { return visit((PyObject *)Py_TYPE(self), arg); }
static void free_method(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    type->tp_free(self);
    Py_DECREF(type);
}

/* An instance of a subtype of the function type, which has no code. */
BODY(method) {
    PyType_Slot slots[] = {{Py_tp_call, call}, {Py_tp_traverse, traverse}, {Py_tp_dealloc, free_method}, {0}};
    PyType_Spec spec = {"insiders.Method", sizeof(Method), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, slots};
    PyFunction_Type.tp_flags |= Py_TPFLAGS_BASETYPE;
    PyObject *type = PyType_FromSpecWithBases(&spec, (PyObject *)&PyFunction_Type);
    PyFunction_Type.tp_flags &= ~Py_TPFLAGS_BASETYPE;
    Method *made = type ? (Method *)CLASS(type)->tp_alloc(CLASS(type), 0) : NULL;
    if (made) made->value = INT(a);
    Py_XDECREF(type);
    return (PyObject *)made;
}

static PyThreadState *left;

/* Deletes the state that an earlier thread left, and leaves its own. */
static void *visit(void *visits) {
    PyGILState_STATE state = PyGILState_Ensure();
    if (left) {
        PyThreadState_Clear(left);
#if SINCE(12)
        left->_status.bound_gilstate = 0;
#endif
        PyThreadState_Delete(left);
    }
    left = PyThreadState_Get();
    PyGILState_Ensure();
    ++*(long *)visits;
    PyGILState_Release(state);
    return NULL;
}

static long thread_states(void) {
    long count = 0;
    PyThreadState *each = PyInterpreterState_ThreadHead(PyInterpreterState_Get());
    for (; each; each = PyThreadState_Next(each)) count++;
    return count;
}

BODY(foreign_threads) {
    long visits = 0, before = thread_states() - !!left, count = INT(a);
    Py_BEGIN_ALLOW_THREADS
    for (pthread_t thread; count-- && !pthread_create(&thread, NULL, visit, &visits);) pthread_join(thread, NULL);
    Py_END_ALLOW_THREADS
    return B("ll", visits, thread_states() - before);
}

/* A type whose spec has the flags `b`, the size `c` and `d` docs. */
BODY(from_spec) {
    PyType_Slot slots[] = {{Py_tp_doc, "one"}, {INT(d) > 1 ? Py_tp_doc : 0, "two"}, {0}};
    PyType_Spec spec = {"insiders.Made", INT(c), 0, INT(b), slots};
    if (INT(d) < 2) slots[1].pfunc = NULL;
    return PyType_FromSpecWithBases(&spec, a);
}

/* The visible fields of a struct sequence, found through its type's members. */
BODY(fields_by_members) {
    PyObject *found = PyDict_New();
    for (PyMemberDef *each = Py_TYPE(a)->tp_members; each->name; each++) {
        size_t index = (each->offset - offsetof(PyTupleObject, ob_item)) / sizeof(PyObject *);
        if (index >= (size_t)PyTuple_GET_SIZE(a)) continue;
        PyObject *value = B("nN", index, PyMember_GetOne((char *)a, each));
        PyDict_SetItemString(found, each->name, value);
        Py_DECREF(value);
    }
    return found;
}

static PyObject *early_order(PyObject *type, PyObject *unused) {
    return PyObject_CallMethod((PyObject *)&PyType_Type, "mro", "O", type);
}
static PyMethodDef meta_methods[] = {{"mro", early_order, METH_NOARGS, NULL}, {0}};
static PyTypeObject meta_type = {
    TYPE("insiders.Meta", PyHeapTypeObject), .tp_flags = Py_TPFLAGS_DEFAULT, .tp_methods = meta_methods};
CASE(kinds_of, B("iiii", !!PyExceptionInstance_Check(a), !!PyLong_Check(a), !!PyUnicode_Check(a), !!PyDict_Check(a)))

/* An int of the type `a`, with `b` digits that are all set. */
BODY(int_by_hand) {
    int count = INT(b);
    PyLongObject *made = (PyLongObject *)CLASS(a)->tp_alloc(CLASS(a), count);
    if (!made) return NULL;
#if SINCE(12)
    made->long_value.lv_tag = count << 3 | !count;
    for (int i = 0; i < count; i++) made->long_value.ob_digit[i] = PyLong_MASK;
#else
    Py_SET_SIZE(made, count);
    for (int i = 0; i < count; i++) made->ob_digit[i] = PyLong_MASK;
#endif
    return (PyObject *)made;
}

CASE(gcd, _PyLong_GCD(a, b))
CASE(function_text, _PyObject_FunctionStr(a))
CASE(slice_of, _PySlice_FromIndices(INT(a), INT(b)))
BODY(long_indices) {
    PyObject *start, *stop, *step;
    if (_PySlice_GetLongIndices((PySliceObject *)a, b, &start, &stop, &step) < 0) return NULL;
    return B("NNN", start, stop, step);
}

#if !SINCE(13)
CASE(shifted, _PyLong_Lshift(a, INT(b)))
CASE(from_hex, _PyBytes_FromHex(a, INT(b)))
CASE(view_of, _PyDictView_New(b, CLASS(a)))
CASE(joined, _PyUnicode_JoinArray(a, (PyObject *[]){b, c}, 2))
NUMBER(searched, _PySequence_IterSearch(a, b, INT(c)))
BODY(method_of) {
    PyObject *found = NULL;
    int is_unbound = _PyObject_GetMethod(a, b, &found);
    PyObject *result = !found ? NULL : is_unbound ? PyObject_CallOneArg(found, a) : PyObject_CallNoArgs(found);
    Py_XDECREF(found);
    return result;
}
BODY(rounded_time) {
    _PyTime_t time;
    struct timeval parts;
    if (_PyTime_FromSecondsObject(&time, a, INT(b)) < 0 || _PyTime_AsTimeval(time, &parts, INT(b)) < 0) return NULL;
    return B("LLll", (long long)time, (long long)_PyTime_AsMilliseconds(time, INT(b)), parts.tv_sec, parts.tv_usec);
}
#endif

#if !SINCE(12)
/* As Cython 0.29 fetches and restores an exception. */
BODY(raised_by_fields) {
    PyThreadState *state = PyThreadState_GET();
    PyObject *result = PyObject_CallNoArgs(a);
    PyObject *type = state->curexc_type, *value = state->curexc_value, *traceback = state->curexc_traceback;
    if (!type) return result;
    state->curexc_type = 0;
    state->curexc_value = 0;
    state->curexc_traceback = 0;
    if (PyErr_Occurred()) abort();
    Py_XDECREF(PyObject_CallOneArg(b, type));
    state->curexc_type = type;
    state->curexc_value = value;
    state->curexc_traceback = traceback;
    return NULL;
}
#endif

MODULE(insiders) {
    reference_type.tp_base = &_PyWeakref_RefType;
    meta_type.tp_base = &PyType_Type;
    return with_types(PyModule_Create(&definition), (PyTypeObject *[]){&reference_type, &meta_type, NULL});
}
