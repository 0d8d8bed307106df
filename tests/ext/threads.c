/* Threads that C starts, work without the GIL, endless recursion, and output at exit. */
#include "common.h"
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

static void say(const char *line) { dprintf(STDOUT_FILENO, "%s\n", line); }

static void run_and_join(void *(*body)(void *), void *argument, int count) {
    pthread_t threads[count];
    Py_BEGIN_ALLOW_THREADS
    for (int i = 0; i < count; i++) pthread_create(&threads[i], NULL, body, argument);
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
    Py_END_ALLOW_THREADS
}

/* Enters, builds a list, enters again, and passes the list to a function. */
static void call_once(PyObject *function, int number) {
    PyGILState_STATE outer = PyGILState_Ensure();
    PyObject *list = Py_BuildValue("[i{si}]", number, "number", number);
    Py_BEGIN_ALLOW_THREADS
    PyGILState_STATE inner = PyGILState_Ensure();
    Py_XDECREF(PyObject_CallOneArg(function, list));
    PyGILState_Release(inner);
    Py_END_ALLOW_THREADS
    Py_DECREF(list);
    PyGILState_Release(outer);
}

static void *call_often(void *function) {
    for (int i = 0; i < 50; i++) call_once(function, i);
    return NULL;
}

static void *call_for_ever(void *function) {
    for (;;) call_once(function, 0);
    return NULL;
}

static void *call_with_own_state(void *function) {
    PyThreadState *state = PyThreadState_New(PyInterpreterState_Main());
    PyEval_AcquireThread(state);
    Py_XDECREF(PyObject_CallFunction(function, "i", PyThreadState_Get() == state));
    PyThreadState_Clear(state);
    PyThreadState_DeleteCurrent();
    return NULL;
}

FUNCTION(from_threads) { return run_and_join(call_often, args, 4), Py_NewRef(Py_None); }
FUNCTION(with_own_state) { return run_and_join(call_with_own_state, args, 1), Py_NewRef(Py_None); }

static pthread_t worker;

static void join_worker(void) {
    pthread_join(worker, NULL);
    say("joined");
}

static void leave_worker(void) { say(pthread_tryjoin_np(worker, NULL) ? "left asleep" : "ended"); }

FUNCTION(start_worker) {
    PyObject *function;
    int will_end;
    PARSE("Op", &function, &will_end);
    pthread_create(&worker, NULL, call_for_ever, Py_NewRef(function));
    Py_AtExit(will_end ? join_worker : leave_worker);
    Py_RETURN_NONE;
}

static void *set_error(void *seen) {
    PyGILState_STATE state = PyGILState_Ensure();
    ((PyObject **)seen)[1] = PyErr_Occurred();
    PyErr_SetString(PyExc_ValueError, "the other thread's");
    Py_BEGIN_ALLOW_THREADS
    Py_END_ALLOW_THREADS
    ((PyObject **)seen)[0] = PyErr_Occurred();
    PyGILState_Release(state);
    return NULL;
}

/* Gives this thread's error, the other's, and what the other found on entering. */
FUNCTION(errors_stay_apart) {
    PyObject *seen[2];
    PyErr_SetString(PyExc_KeyError, "this thread's");
    run_and_join(set_error, seen, 1);
    PyObject *ours = PyErr_Occurred();
    PyErr_Clear();
    return Py_BuildValue("OOO", ours, seen[0], seen[1] ? seen[1] : Py_None);
}

static sem_t holding, collected;

/* Reads raw data, borrowed from containers, after another thread has collected. */
FUNCTION(hold_raw_data) {
    PyObject *own = Py_BuildValue("[ys[i]]", "bytes", "t\xc3\xa9xt", 1000);
    const char *data[] = {
        PyBytes_AS_STRING(PyList_GET_ITEM(own, 0)), PyUnicode_AsUTF8(PyList_GET_ITEM(own, 1)),
        PyBytes_AS_STRING(PyList_GET_ITEM(args, 0)), PyUnicode_AsUTF8(PyList_GET_ITEM(args, 1))};
    PyObject **items = PySequence_Fast_ITEMS(PyList_GET_ITEM(own, 2)), *item;
    char copy[100];
    Py_BEGIN_ALLOW_THREADS
    sem_post(&holding);
    sem_wait(&collected);
    snprintf(copy, sizeof copy, "%s %s %s %s", data[0], data[1], data[2], data[3]);
    item = items[0];
    Py_END_ALLOW_THREADS
    Py_SETREF(own, Py_BuildValue("sO", copy, item));
    return own;
}

FUNCTION(while_held) {
    Py_BEGIN_ALLOW_THREADS
    sem_wait(&holding);
    Py_END_ALLOW_THREADS
    PyObject *result = PyObject_CallNoArgs(args);
    sem_post(&collected);
    return result;
}

/* Passes every operation on to its item. Its deallocator lets other threads run. */
typedef struct {
    PyObject_HEAD
    PyObject *item, *last_words;
} Relay;

static long alive;
#define ITEM(self) (((Relay *)self)->item)

static PyObject *relay_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *item = Py_None, *last_words = NULL;
    PARSE("|OU", &item, &last_words);
    Relay *relay = (Relay *)type->tp_alloc(type, 0);
    if (!relay) return NULL;
    relay->item = Py_NewRef(item);
    relay->last_words = Py_XNewRef(last_words);
    alive++;
    return (PyObject *)relay;
}

static int relay_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(ITEM(self));
    return 0;
}

static int relay_clear(PyObject *self) {
    Py_CLEAR(ITEM(self));
    return 0;
}

static void relay_dealloc(PyObject *self) {
    PyObject *last_words = ((Relay *)self)->last_words;
    PyObject_GC_UnTrack(self);
    Py_BEGIN_ALLOW_THREADS
    sched_yield();
    Py_END_ALLOW_THREADS
    if (last_words) say(PyUnicode_AsUTF8(last_words));
    Py_XDECREF(last_words);
    relay_clear(self);
    alive--;
    Py_TYPE(self)->tp_free(self);
}

static PyObject *relay_repr(PyObject *self) { return PyObject_Repr(ITEM(self)); }
static PyObject *relay_str(PyObject *self) { return PyUnicode_FromFormat("%S", ITEM(self)); }
static Py_hash_t relay_hash(PyObject *self) { return PyObject_Hash(ITEM(self)); }
static PyObject *relay_iter(PyObject *self) { return PyObject_GetIter(ITEM(self)); }
static PyObject *relay_next(PyObject *self) { return PyIter_Next(ITEM(self)); }
static Py_ssize_t relay_length(PyObject *self) { return PyObject_Size(ITEM(self)); }
static PyObject *relay_item(PyObject *self, PyObject *key) { return PyObject_GetItem(ITEM(self), key); }
static PyObject *relay_getattr(PyObject *self, PyObject *name) { return PyObject_GetAttr(ITEM(self), name); }
static PyObject *relay_compare(PyObject *self, PyObject *other, int op) {
    return PyObject_RichCompare(ITEM(self), other, op);
}
static PyObject *relay_call(PyObject *self, PyObject *args, PyObject *keywords) {
    return PyObject_Call(ITEM(self), args, keywords);
}
static int relay_buffer(PyObject *self, Py_buffer *view, int flags) {
    return PyObject_GetBuffer(ITEM(self), view, flags);
}

static PyMemberDef members[] = {{"item", T_OBJECT, offsetof(Relay, item), 0, NULL}, {0}};
static PyType_Slot relay_slots[] = {
    {Py_tp_new, relay_new}, {Py_tp_dealloc, relay_dealloc}, {Py_tp_traverse, relay_traverse},
    {Py_tp_clear, relay_clear}, {Py_tp_members, members}, {Py_tp_repr, relay_repr},
    {Py_tp_str, relay_str}, {Py_tp_hash, relay_hash}, {Py_tp_iter, relay_iter},
    {Py_tp_iternext, relay_next}, {Py_mp_length, relay_length}, {Py_mp_subscript, relay_item},
    {Py_tp_getattro, relay_getattr}, {Py_tp_richcompare, relay_compare}, {Py_tp_call, relay_call},
    {Py_bf_getbuffer, relay_buffer}, {0},
};
static PyType_Spec relay_spec = {"threads.Relay", sizeof(Relay), 0,
                                 Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, relay_slots};

FUNCTION(count_alive) { return PyLong_FromLong(alive); }

static void say_at_exit(void) { say("Py_AtExit"); }
static void say_freed(void *module) { say("m_free"); }
static PyModuleDef definition;

FUNCTION(announce_exit) {
    definition.m_free = say_freed;
    return PyLong_FromLong(Py_AtExit(say_at_exit));
}

/* How often this thread's state passed for the current one, while it had let the GIL go. */
static PyObject *seen_as_current(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(unused)) {
    PyThreadState *own = PyThreadState_Get();
    long seen = 0;
    Py_BEGIN_ALLOW_THREADS
    for (int i = 0; i < 50; i++, usleep(1000)) seen += _PyThreadState_UncheckedGet() == own;
    Py_END_ALLOW_THREADS
    return PyLong_FromLong(seen);
}

static PyMethodDef functions[] = {
    ENTRY(from_threads, METH_O), ENTRY(with_own_state, METH_O), ENTRY(start_worker, METH_VARARGS),
    ENTRY(errors_stay_apart, METH_NOARGS), ENTRY(hold_raw_data, METH_O), ENTRY(while_held, METH_O),
    ENTRY(count_alive, METH_NOARGS), ENTRY(announce_exit, METH_NOARGS),
    ENTRY(seen_as_current, METH_NOARGS), {0},
};

MODULE(threads) {
    sem_init(&holding, 0, 0);
    sem_init(&collected, 0, 0);
    PyTypeObject *types[] = {(PyTypeObject *)PyType_FromSpec(&relay_spec), NULL};
    return with_types(PyModule_Create(&definition), types);
}
