/* Types that neglect a duty, as in breaches.c. A case that gives a type has one slot replaced. */
#include "faulty.h"

typedef struct {
    PyObject_HEAD
    PyObject *held, *other, *weak_references;
    void **chain, **last;
} Holder;

static int traverse(Holder *self, visitproc visit, void *arg) { /* no_clear */
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->held);
    Py_VISIT(self->other);
    return 0;
}

static int clear(Holder *self) {
    Py_CLEAR(self->held);
    Py_CLEAR(self->other);
    return 0;
}

static void finish(Holder *self, freefunc release) {
    PyTypeObject *type = Py_TYPE(self);
    release(self); /* plain_free */
    Py_DECREF(type);
}

static void empty(Holder *self) {
    PyObject_GC_UnTrack(self);
    if (self->weak_references) PyObject_ClearWeakRefs((PyObject *)self);
    clear(self);
}

static void dealloc(Holder *self) {
    empty(self);
    finish(self, Py_TYPE(self)->tp_free);
}

static PyMemberDef members[] = {
    {"held", T_OBJECT, offsetof(Holder, held), 0, NULL},
    {"__weaklistoffset__", T_PYSSIZET, offsetof(Holder, weak_references), READONLY, NULL},
    {0},
};

/* A sound type, but for the slots given. A null function leaves its slot out. */
static PyObject *type_with(const PyType_Slot *changes) {
    PyType_Slot slots[12] = {{Py_tp_dealloc, dealloc}, {Py_tp_traverse, traverse},
                             {Py_tp_members, members}, {Py_tp_clear, clear}};
    for (; changes->slot; changes++) {
        PyType_Slot *slot = slots;
        while (slot->slot && slot->slot != changes->slot) slot++;
        *slot = changes->pfunc ? *changes : (PyType_Slot){0};
    }
    PyType_Spec spec = {"duties.Holder", sizeof(Holder), 0, Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE, slots};
    return PyType_FromSpec(&spec);
}
#define TYPE_WITH(...) type_with((PyType_Slot[]){__VA_ARGS__, {0}})
#define REPLACING(name, slot, function, sound) \
    CASE(name) { return TYPE_WITH({slot, faulty ? (void *)function : (void *)sound}); }

static void release_while_tracked(Holder *self) {
    Py_XDECREF(self->held); /* still_tracked */
    self->held = NULL;
    dealloc(self);
}
REPLACING(still_tracked, Py_tp_dealloc, release_while_tracked, dealloc)

static void free_plainly(Holder *self) {
    empty(self);
    finish(self, PyObject_Free);
}
REPLACING(plain_free, Py_tp_dealloc, free_plainly, dealloc)

static void keep_weak_references(Holder *self) { /* kept_weak_references */
    PyObject_GC_UnTrack(self);
    finish(self, PyObject_GC_Del);
}
REPLACING(kept_weak_references, Py_tp_dealloc, keep_weak_references, dealloc)

static void keep_memory(Holder *self) { /* never_freed */
    empty(self);
    Py_DECREF(Py_TYPE(self));
}
REPLACING(never_freed, Py_tp_dealloc, keep_memory, dealloc)

static void clear_exception(Holder *self) { /* cleared_exception */
    PyErr_Clear();
    dealloc(self);
}

static void set_exception_aside(Holder *self) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    clear_exception(self);
    PyErr_Restore(type, value, traceback);
}
REPLACING(cleared_exception, Py_tp_dealloc, clear_exception, set_exception_aside)

static void clear_in_finalizer(PyObject *Py_UNUSED(self)) { PyErr_Clear(); } /* careless_finalizer */
static void do_nothing(PyObject *Py_UNUSED(self)) {}

static void finalize_first(Holder *self) {
    if (!PyObject_CallFinalizerFromDealloc((PyObject *)self)) dealloc(self);
}

CASE(careless_finalizer) {
    return TYPE_WITH({Py_tp_dealloc, finalize_first}, {Py_tp_finalize, faulty ? clear_in_finalizer : do_nothing});
}

static int visit_blindly(Holder *self, visitproc visit, void *arg) {
    int status = visit(self->held, arg); /* visited_null */
    return status ? status : traverse(self, visit, arg);
}
REPLACING(visited_null, Py_tp_traverse, visit_blindly, traverse)

/* A free list of one, whose instance keeps its type. */
static Holder *resting;

static void rest(Holder *self) {
    empty(self);
    if (resting) finish(self, PyObject_GC_Del);
    else resting = self;
}

static PyObject *revive(PyTypeObject *type, PyObject *Py_UNUSED(args), PyObject *Py_UNUSED(more)) {
    PyObject *self = (PyObject *)resting;
    if (!self) return type->tp_alloc(type, 0);
    resting = NULL;
    Py_SET_REFCNT(self, 1);
    PyObject_GC_Track(self);
    return self;
}

CASE(pooled) { return faulty ? PyErr_NoMemory() : TYPE_WITH({Py_tp_new, revive}, {Py_tp_dealloc, rest}); }

CASE(unready_type) {
#define LATE {PyVarObject_HEAD_INIT(NULL, 0).tp_name = "duties.Late", .tp_basicsize = sizeof(PyObject)}
    static PyTypeObject types[2] = {LATE, LATE};
    if (!faulty && PyType_Ready(types)) return NULL;
    return PyObject_New(PyObject, &types[faulty]); /* unready_type */
}

REPLACING(no_clear, Py_tp_clear, NULL, clear)

static int skip_type(Holder *self, visitproc visit, void *arg) { /* unvisited_type */
    Py_VISIT(self->held);
    Py_VISIT(self->other);
    return 0;
}
REPLACING(unvisited_type, Py_tp_traverse, skip_type, traverse)

static Py_ssize_t fail_silently(PyObject *Py_UNUSED(self)) { return -1; } /* fail_silently */
static Py_ssize_t fail_aloud(PyObject *Py_UNUSED(self)) { return PyErr_BadArgument() - 1; }
REPLACING(silent_hash, Py_tp_hash, fail_silently, fail_aloud)
REPLACING(silent_length, Py_sq_length, fail_silently, fail_aloud)

#define SLOT(name) static int name(Holder *self, __attribute__((unused)) PyObject *args, PyObject *Py_UNUSED(more))
SLOT(succeed_aloud) {
    PyErr_SetObject(PyExc_ValueError, self->held); /* succeed_aloud */
    return 0;
}
SLOT(refuse) { return succeed_aloud(self, args, NULL) - 1; }
REPLACING(successful_init, Py_tp_init, succeed_aloud, refuse)
REPLACING(successful_store, Py_mp_ass_subscript, succeed_aloud, refuse)

/* The reference is several blocks away from its owner, which has two pointers to the first. */
static PyObject **end_of(Holder *self) {
    void **block = self->chain;
    while (block && block[0]) block = block[0];
    return block ? (PyObject **)&block[1] : &self->other;
}

SLOT(chain_init) {
    for (long count = PyLong_AsLong(PyTuple_GET_ITEM(args, 0)); count > 0; count--) {
        void **block = calloc(2, sizeof *block);
        block[0] = self->chain;
        self->chain = self->last = block;
    }
    *end_of(self) = Py_NewRef(args);
    return 0;
}

static int chain_clear(Holder *self) {
    PyObject **end = end_of(self);
    Py_CLEAR(*end);
    return clear(self);
}

static void chain_dealloc(Holder *self) {
    PyObject_GC_UnTrack(self);
    chain_clear(self);
    for (void **block; (block = self->chain); free(block)) self->chain = block[0];
    dealloc(self);
}

static int skip_chain(Holder *self, visitproc visit, void *arg) { /* unvisited_chain */
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->held);
    return 0;
}

static int chain_traverse(Holder *self, visitproc visit, void *arg) {
    Py_VISIT(*end_of(self));
    return skip_chain(self, visit, arg);
}

CASE(unvisited_chain) {
    return TYPE_WITH({Py_tp_init, chain_init}, {Py_tp_dealloc, chain_dealloc}, {Py_tp_clear, chain_clear},
                     {Py_tp_traverse, faulty ? skip_chain : chain_traverse});
}

static PyObject *new_with_nones(PyTypeObject *type, PyObject *Py_UNUSED(args), PyObject *Py_UNUSED(more)) {
    Holder *self = (Holder *)type->tp_alloc(type, 0);
    if (self) self->held = Py_NewRef(Py_None); /* overwritten_none */
    return (PyObject *)self;
}

SLOT(overwrite) { return self->held = Py_NewRef(args), 0; }
SLOT(replace) { return Py_DECREF(self->held), overwrite(self, args, NULL); }

CASE(overwritten_none) {
    return TYPE_WITH({Py_tp_new, new_with_nones}, {Py_tp_init, faulty ? overwrite : replace});
}

SLOT(fill_with_nones) {
    self->held = Py_NewRef(Py_None);
    self->other = Py_NewRef(Py_None);
    return 0;
}
REPLACING(holding_nones, Py_tp_init, NULL, fill_with_nones)

SLOT(keep_argument) { return self->held = Py_NewRef(PyTuple_GET_ITEM(args, 0)), 0; }
REPLACING(keeping, Py_tp_init, NULL, keep_argument)

CASE(pack_borrowed_item) {
    PyObject *list = PyList_New(0), *args = PyTuple_New(1);
    if (!faulty) Py_INCREF(list);
    PyTuple_SET_ITEM(args, 0, list); /* pack_borrowed_item */
    PyObject *keeper = PyObject_Call(arg, args, NULL);
    Py_DECREF(args);
    Py_DECREF(list);
    return keeper;
}

/* The rest make an instance of the type that they are given. */
static Holder *filled(Holder *self) {
    self->held = self->other = self->weak_references = NULL;
    return self;
}

CASE(release_unset_field) {
    Holder *self = PyObject_GC_New(Holder, (PyTypeObject *)arg);
    self->held = NULL;
    if (!faulty) filled(self);
    Py_XDECREF(self->other); /* release_unset_field */
    Py_DECREF(filled(self));
    Py_RETURN_NONE;
}

CASE(return_unset_member) {
    Holder *self = PyObject_GC_New(Holder, (PyTypeObject *)arg); /* return_unset_member */
    self->other = self->weak_references = NULL;
    return (PyObject *)(faulty ? self : filled(self));
}

CASE(track_before_filling) {
    Holder *self = PyObject_GC_New(Holder, (PyTypeObject *)arg);
    if (!faulty) filled(self);
    PyObject_GC_Track(self); /* track_before_filling */
    return (PyObject *)filled(self);
}

CASE(never_track) {
    Holder *self = filled(PyObject_GC_New(Holder, (PyTypeObject *)arg)); /* never_track */
    if (!faulty) PyObject_GC_Track(self);
    return (PyObject *)self;
}

CASE(track_twice) {
    PyObject *self = PyType_GenericAlloc((PyTypeObject *)arg, 0);
    if (!faulty) PyObject_GC_UnTrack(self);
    PyObject_GC_Track(self); /* track_twice */
    return self;
}

CASE(plain_new) {
    PyTypeObject *type = (PyTypeObject *)arg;
    Holder *self = faulty ? PyObject_New(Holder, type) : PyObject_GC_New(Holder, type); /* plain_new */
    return (PyObject *)filled(self);
}

#define CASES(X)                                                                                  \
    X(still_tracked) X(plain_free) X(kept_weak_references) X(never_freed) X(cleared_exception)    \
    X(no_clear) X(unvisited_type) X(silent_hash) X(silent_length) X(successful_init)              \
    X(successful_store) X(unvisited_chain) X(overwritten_none) X(holding_nones) X(keeping)        \
    X(pack_borrowed_item) X(release_unset_field) X(return_unset_member) X(track_before_filling)   \
    X(never_track) X(track_twice) X(plain_new) X(careless_finalizer) X(visited_null) X(pooled)    \
    X(unready_type)

CASES(ENTRY)

static PyMethodDef methods[] = {CASES(ROW){0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "duties", .m_methods = methods};

PyMODINIT_FUNC PyInit_duties(void) { return PyModuleDef_Init(&definition); }
