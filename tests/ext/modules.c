/* Many modules in one library, each initialised in its own way or with its own mistake. */
#include "common.h"

typedef struct {
    long calls;
    PyObject *held;
} State;

static long initialised, freed;
static PyModuleDef phased;

FUNCTION(bump) { return PyLong_FromLong(++((State *)PyModule_GetState(self))->calls); }
FUNCTION(counts) { return Py_BuildValue("ll", initialised, freed); }
FUNCTION(is_found) {
    PyModuleDef *def = PyModule_GetDef(args);
    return def ? PyBool_FromLong(PyState_FindModule(def) == args) : Py_NewRef(Py_None);
}

static PyObject *via_class(PyObject *self, PyTypeObject *defining, PyObject *const *args,
                           size_t count, PyObject *names) {
    State *state = PyType_GetModuleState(defining);
    return Py_BuildValue("lO", state->calls, PyType_GetModuleByDef(Py_TYPE(self), &phased));
}

static PyMethodDef functions[] = {ENTRY(bump, METH_NOARGS), ENTRY(counts, METH_NOARGS),
                                  ENTRY(is_found, METH_O), {0}};
static PyMethodDef methods[] = {ENTRY(via_class, METH_METHOD | METH_FASTCALL | METH_KEYWORDS), {0}};
static PyType_Slot type_slots[] = {{Py_tp_methods, methods}, {0}};
static PyType_Spec spec = {"phased.Thing", 0, 0, Py_TPFLAGS_BASETYPE, type_slots};

static int execute(PyObject *module) {
    State *state = PyModule_GetState(module);
    initialised++;
    state->held = PyType_FromModuleAndSpec(module, &spec, NULL);
    return PyModule_AddObjectRef(module, "Thing", state->held);
}

static int traverse(PyObject *module, visitproc visit, void *arg) {
    Py_VISIT(((State *)PyModule_GetState(module))->held);
    return 0;
}

static int clear(PyObject *module) {
    Py_CLEAR(((State *)PyModule_GetState(module))->held);
    return 0;
}

static void free_state(void *module) {
    freed++;
    clear(module);
}

static PyModuleDef_Slot phases[] = {{Py_mod_exec, execute}, {0}};
static PyModuleDef phased = {PyModuleDef_HEAD_INIT, "phased", "Its doc.", sizeof(State), functions,
                             phases, traverse, clear, free_state};
PyMODINIT_FUNC PyInit_phased(void) { return PyModuleDef_Init(&phased); }

#define SINGLE(name, size) \
    PyMODINIT_FUNC PyInit_##name(void) { \
        static PyModuleDef def = {PyModuleDef_HEAD_INIT, #name, .m_size = size, .m_methods = functions}; \
        PyObject *module = PyModule_Create(&def); \
        if (module) PyModule_AddIntConstant(module, "number", ++initialised); \
        return module; \
    }
SINGLE(modules, -1) SINGLE(global_state, -1) SINGLE(own_state, sizeof(State))

static int fail(PyObject *module) { return PyErr_SetString(PyExc_KeyError, "why"), -1; }
static int fail_silently(PyObject *module) { return -1; }
static int succeed_with_error(PyObject *module) { return fail(module) + 1; }
static PyObject *create_nothing(PyObject *spec, PyModuleDef *def) { return NULL; }
static PyObject *create_other(PyObject *spec, PyModuleDef *def) { return PyLong_FromLong(7); }
static PyObject *create_named(PyObject *spec, PyModuleDef *def) { return PyModule_New("other"); }

#define PHASED(name, size, ...) \
    PyMODINIT_FUNC PyInit_##name(void) { \
        static PyModuleDef_Slot slots[] = {__VA_ARGS__, {0}}; \
        static PyModuleDef def = {PyModuleDef_HEAD_INIT, #name, .m_size = size, .m_slots = slots}; \
        return PyModuleDef_Init(&def); \
    }
PHASED(exec_raises, 0, {Py_mod_exec, fail})
PHASED(exec_silent, 0, {Py_mod_exec, fail_silently})
PHASED(exec_unreported, 0, {Py_mod_exec, succeed_with_error})
PHASED(create_silent, 0, {Py_mod_create, create_nothing})
PHASED(create_object, 0, {Py_mod_create, create_other})
PHASED(create_module, 8, {Py_mod_create, create_named})
PHASED(create_twice, 0, {Py_mod_create, create_named}, {Py_mod_create, create_named})
PHASED(object_with_state, 8, {Py_mod_create, create_other})
PHASED(object_with_exec, 0, {Py_mod_create, create_other}, {Py_mod_exec, fail})
PHASED(unknown_slot, 0, {99, fail})
PHASED(negative_size, -1, {Py_mod_exec, fail})

PyMODINIT_FUNC PyInit_init_raises(void) { return fail(NULL), NULL; }
PyMODINIT_FUNC PyInit_init_silent(void) { return NULL; }
PyMODINIT_FUNC PyInit_init_object(void) { return PyList_New(0); }
PyMODINIT_FUNC PyInit_init_with_slots(void) { return PyModule_Create(&phased); }
PyMODINIT_FUNC PyInit_init_unreported(void) {
    PyObject *module = PyInit_own_state();
    return fail(module), module;
}
