/* Habits of published extensions that the C API's documentation does not mention. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

typedef struct {
    PyObject_HEAD
    PyObject *held;
    char data[16];
} Box;

static PyTypeObject BoxType;
/* Cleared by the exit handler, as Cython clears its pointers to types. */
static PyTypeObject *box_type = &BoxType;

static int box_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(((Box *)self)->held);
    return 0;
}

static void box_dealloc(PyObject *self) {
    PyObject_GC_UnTrack(self);
    Py_CLEAR(((Box *)self)->held);
    box_type->tp_free(self);
}

static int box_buffer(PyObject *self, Py_buffer *view, int flags) {
    return PyBuffer_FillInfo(view, self, ((Box *)self)->data, sizeof(((Box *)self)->data), 0, flags);
}

static PyObject *box_address(PyObject *self, PyObject *Py_UNUSED(ignored)) {
    return PyLong_FromVoidPtr(((Box *)self)->data);
}

static PyObject *box_size(PyObject *Py_UNUSED(self), void *Py_UNUSED(closure)) {
    return PyLong_FromLong(16);
}

static PyBufferProcs box_procs = {box_buffer, NULL};
static PyMethodDef box_methods[] = {{"address", box_address, METH_NOARGS, NULL}, {0}};
static PyMemberDef box_members[] = {{"held", T_OBJECT, offsetof(Box, held), 0, NULL}, {0}};
static PyGetSetDef box_getsets[] = {{"size", box_size, NULL, NULL, NULL}, {0}};

static PyTypeObject BoxType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "compatibility.Box",
    .tp_basicsize = sizeof(Box),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = PyType_GenericNew,
    .tp_dealloc = box_dealloc,
    .tp_traverse = box_traverse,
    .tp_as_buffer = &box_procs,
    .tp_methods = box_methods,
    .tp_members = box_members,
    .tp_getset = box_getsets,
};

/* Slots that are set after their types are ready. */

static PyObject *late_text(PyObject *Py_UNUSED(self)) { return PyUnicode_FromString("late"); }

static PyNumberMethods late_numbers = {.nb_negative = late_text};
static PyTypeObject PairType;
static PyStructSequence_Field pair_fields[] = {{"first", NULL}, {NULL, NULL}};
static PyStructSequence_Desc pair_desc = {"compatibility.Pair", NULL, pair_fields, 1};

static PyObject *pair_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *pair = PyStructSequence_New(type);
    if (pair != NULL) {
        PyStructSequence_SET_ITEM(pair, 0, Py_NewRef(args));
    }
    return pair;
}

static PyType_Slot no_slots[] = {{0, NULL}};
static PyType_Spec sealed_spec = {"compatibility.Sealed", 0, 0, Py_TPFLAGS_DEFAULT, no_slots};

static PyObject *patch_str(PyObject *Py_UNUSED(module), PyObject *type) {
    ((PyTypeObject *)type)->tp_str = late_text;
    PyType_Modified((PyTypeObject *)type);
    Py_RETURN_NONE;
}

static PyObject *document(PyObject *Py_UNUSED(module), PyObject *object) {
    if (PyType_Check(object)) {
        ((PyTypeObject *)object)->tp_doc = "Box(a)\n--\n\nA type.";
    } else if (Py_IS_TYPE(object, &PyCFunction_Type)) {
        ((PyCFunctionObject *)object)->m_ml->ml_doc = "document(b)\n--\n\nA function.";
    } else if (Py_IS_TYPE(object, &PyMethodDescr_Type)) {
        ((PyMethodDescrObject *)object)->d_method->ml_doc = "address($self)\n--\n\nA method.";
    } else if (Py_IS_TYPE(object, &PyMemberDescr_Type)) {
        ((PyMemberDescrObject *)object)->d_member->doc = "An attribute.";
    } else {
        ((PyGetSetDescrObject *)object)->d_getset->doc = "An attribute.";
    }
    Py_RETURN_NONE;
}

static PyObject *buffer_address(PyObject *Py_UNUSED(module), PyObject *object) {
    Py_buffer view;
    if (PyObject_GetBuffer(object, &view, PyBUF_SIMPLE) < 0) {
        return NULL;
    }
    PyObject *address = PyLong_FromVoidPtr(view.buf);
    PyBuffer_Release(&view);
    return address;
}

static PyTypeObject UnreadyType = {
    PyVarObject_HEAD_INIT(&PyType_Type, 0)
    .tp_name = "compatibility.Unready",
    .tp_basicsize = sizeof(PyObject),
};

static PyObject *unready(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(ignored)) {
    static PyObject instance = {.ob_refcnt = 1, .ob_type = &UnreadyType};
    return Py_NewRef(&instance);
}

static PyObject *leak(PyObject *Py_UNUSED(module), PyObject *object) {
    Py_INCREF(object);
    Py_RETURN_NONE;
}

#ifdef CLEAN_UP_AT_EXIT
static PyObject *clean_up(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(ignored)) {
    box_type = NULL;
    Py_RETURN_NONE;
}

static int register_clean_up(void) {
    static PyMethodDef def = {"clean_up", clean_up, METH_NOARGS, NULL};
    PyObject *atexit = PyImport_ImportModule("atexit");
    PyObject *done = PyObject_CallMethod(atexit, "register", "N", PyCFunction_New(&def, NULL));
    Py_XDECREF(atexit);
    Py_XDECREF(done);
    return done == NULL ? -1 : 0;
}
#endif

static PyMethodDef functions[] = {
    {"patch_str", patch_str, METH_O, NULL},
    {"document", document, METH_O, NULL},
    {"buffer_address", buffer_address, METH_O, NULL},
    {"unready", unready, METH_NOARGS, NULL},
    {"leak", leak, METH_O, NULL},
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "compatibility", .m_size = -1, .m_methods = functions};

PyMODINIT_FUNC PyInit_compatibility(void) {
#ifdef CLEAN_UP_AT_EXIT
    if (register_clean_up() < 0) {
        return NULL;
    }
#endif
    PyObject *module = PyModule_Create(&definition);
    PyObject *sealed = PyType_FromSpec(&sealed_spec);
    if (module == NULL || sealed == NULL || PyModule_AddObject(module, "Sealed", sealed) < 0 ||
        PyStructSequence_InitType2(&PairType, &pair_desc) < 0 ||
        PyModule_AddType(module, &PairType) < 0 || PyModule_AddType(module, &BoxType) < 0) {
        return NULL;
    }
    BoxType.tp_repr = late_text;
    BoxType.tp_as_number = &late_numbers;
    PairType.tp_new = pair_new;
    ((PyTypeObject *)sealed)->tp_new = NULL;
    return module;
}
