/* Types and modules as Python 3.12 and later define them. */
#include "cases.h"

#if !SINCE(13)
#define PyObject_VisitManagedDict _PyObject_VisitManagedDict
#define PyObject_ClearManagedDict _PyObject_ClearManagedDict
#endif

static PyType_Slot no_slots[] = {{0, NULL}};
static PyType_Spec plain = {"newer_types.Plain", 0, 0, Py_TPFLAGS_BASETYPE, no_slots};

CASE(from_bases, PyType_FromSpecWithBases(&plain, a))
CASE(from_metaclass, PyType_FromMetaclass(CLASS(a), self, &plain, b))
CASE(type_dict, PyType_GetDict(CLASS(a)))
NUMBER(assign_tag, PyUnstable_Type_AssignVersionTag(CLASS(a)))
NUMBER(supports_weak_references, PyType_SUPPORTS_WEAKREFS(CLASS(a)))

/* A subclass of `a` with an int of its own, at the relative offset `b`. `c` is the spec's size. */
BODY(extend) {
    PyMemberDef members[] = {{"own", Py_T_INT, INT(b), Py_RELATIVE_OFFSET, NULL}, {0}};
    PyType_Slot slots[] = {{Py_tp_members, members}, {0, NULL}};
    PyType_Spec spec = {"newer_types.Extended", INT(c), 0, Py_TPFLAGS_BASETYPE, slots};
    return PyType_FromSpecWithBases(&spec, a);
}

BODY(type_data) {
    int *data = PyObject_GetTypeData(a, CLASS(b));
#if SINCE(15)
    if (data != PyObject_GetTypeData_DuringGC(a, CLASS(b))) return NULL;
#endif
    return B("iin", data[1]++, (int)((uintptr_t)data % 16), PyType_GetTypeDataSize(CLASS(b)));
}

BODY(with_items) {
    PyType_Spec spec = {"newer_types.Items", sizeof(PyVarObject), 8,
                        Py_TPFLAGS_BASETYPE | (a ? Py_TPFLAGS_ITEMS_AT_END : 0), no_slots};
    return PyType_FromSpec(&spec);
}

BODY(item_offset) {
    PyObject *object = PyType_GenericAlloc(CLASS(a), 2);
    char *items = PyObject_GetItemData(object);
#if SINCE(15)
    if (items && items != PyObject_GetItemData_DuringGC(object)) items = NULL;
#endif
    PyObject *result = items ? number(items - (char *)object - CLASS(a)->tp_basicsize) : NULL;
    Py_DECREF(object);
    return result;
}

static int freed;

static int managed_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    return PyObject_VisitManagedDict(self, visit, arg);
}

static int managed_clear(PyObject *self) { return PyObject_ClearManagedDict(self), 0; }

static void managed_dealloc(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    PyObject_ClearWeakRefs(self);
    managed_clear(self);
    type->tp_free(self);
    Py_DECREF(type);
    freed++;
}

BODY(managed) {
    PyType_Slot slots[] = {
        {Py_tp_traverse, managed_traverse}, {Py_tp_clear, managed_clear},
        {Py_tp_dealloc, managed_dealloc}, {Py_tp_new, PyType_GenericNew}, {0, NULL},
    };
    PyType_Spec spec = {"newer_types.Managed", sizeof(PyObject), 0,
                        Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_PREHEADER, slots};
    return PyType_FromSpec(&spec);
}

NUMBER(count_freed, freed)
DOES(clear_dict, managed_clear(a))

static int visit_type(PyObject *self, visitproc visit, void *arg) { return visit((PyObject *)Py_TYPE(self), arg); }

BODY(with_extra) {
    PyType_Slot slots[] = {{Py_tp_traverse, visit_type}, {0, NULL}};
    PyType_Spec spec = {"newer_types.Extra", sizeof(PyObject), 0, Py_TPFLAGS_HAVE_GC, slots};
    PyObject *type = PyType_FromSpec(&spec);
    PyObject *object = PyUnstable_Object_GC_NewWithExtraData(CLASS(type), 600);
    char *extra = (char *)object + CLASS(type)->tp_basicsize, zeros[600] = {0};
    Py_DECREF(type);
    int is_zeroed = !memcmp(extra, zeros, 600);
    memset(extra, 1, 600);
    PyObject_GC_Track(object);
    return B("iN", is_zeroed, object);
}

static int mark(PyObject *module) { return PyModule_AddIntConstant(module, "ran", 1); }

/* A module whose definition has the slot `b`, `c` times. */
BODY(module_with) {
    static PyModuleDef_Slot slots[4];
    static PyModuleDef made = {PyModuleDef_HEAD_INIT, .m_name = "made", .m_slots = slots};
    memset(slots, 0, sizeof slots);
    slots[0] = (PyModuleDef_Slot){Py_mod_exec, mark};
    for (int i = 1; i <= INT(c); i++) slots[i] = (PyModuleDef_Slot){INT(b), (void *)1};
    PyObject *module = PyModule_FromDefAndSpec(&made, a);
    if (module && PyModule_ExecDef(module, &made) < 0) Py_CLEAR(module);
    return module;
}

#if SINCE(13)
CASE(names, B("NN", PyType_GetModuleName(CLASS(a)), PyType_GetFullyQualifiedName(CLASS(a))))
DOES(clear_weak_references, PyUnstable_Object_ClearWeakRefsNoCallbacks(a))

static struct { PyObject_HEAD } forever = {PyObject_HEAD_INIT(&PyBaseObject_Type)};
CASE(static_object, (PyObject *)&forever)
#endif

#if SINCE(14)
static PyObject *count_arguments(PyObject *type, PyObject *const *args, size_t count, PyObject *names) {
    return number(PyVectorcall_NARGS(count));
}

static PyType_Slot marked_slots[] = {
    {Py_tp_token, Py_TP_USE_SPEC}, {Py_tp_vectorcall, count_arguments}, {0, NULL},
};
static PyType_Spec marked = {"newer_types.Marked", 0, 0, Py_TPFLAGS_BASETYPE, marked_slots};

CASE(marked_type, PyType_FromSpec(&marked))
CASE(own_slots, B("ii", PyType_GetSlot(CLASS(a), Py_tp_token) == &marked,
                  PyType_GetSlot(CLASS(a), Py_tp_vectorcall) == (void *)count_arguments))
FINDS(base_by_token, PyType_GetBaseByToken(CLASS(a), b ? &marked : NULL, (PyTypeObject **)&out))
NUMBER(has_token, PyType_GetBaseByToken(CLASS(a), &marked, NULL))
NUMBER(freeze, PyType_Freeze(CLASS(a)))
#endif

#if SINCE(15)
PyABIInfo_VAR(abi);
static PyABIInfo future_abi = {2, 0, 0, 0, 0};
static char token;

static Py_ssize_t seven(PyObject *self) { return 7; }
static PyType_Slot old_slots[] = {{Py_mp_length, seven}, {0, NULL}};
static PySlot inner_slots[] = {PySlot_DATA(Py_tp_doc, "A doc."), PySlot_DATA(Py_tp_slots, old_slots), PySlot_END};
static PySlot endless[] = {PySlot_DATA(Py_slot_subslots, endless), PySlot_END};

/* `a` numbers the last slot. */
BODY(from_slots) {
    PySlot last[] = {
        PySlot_END,
        {.sl_id = 999, .sl_flags = PySlot_OPTIONAL},
        PySlot_DATA(Py_tp_metaclass, b),
        {.sl_id = 999},
        PySlot_DATA(Py_tp_name, "again"),
        PySlot_SIZE(Py_tp_basicsize, 64),
        PySlot_DATA(Py_tp_methods, functions),
        PySlot_DATA(Py_mod_doc, "not a type's"),
        PySlot_DATA(Py_slot_subslots, endless),
        PySlot_DATA(Py_tp_token, NULL),
    };
    PySlot slots[] = {
        PySlot_DATA(Py_tp_name, "newer_types.FromSlots"), PySlot_SIZE(Py_tp_extra_basicsize, 8),
        PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE), PySlot_PTR(Py_tp_module, self),
        PySlot_DATA(Py_slot_subslots, inner_slots), last[INT(a)], PySlot_END,
    };
    return PyType_FromSlots(slots + (c != NULL));
}

BODY(module_from_slots) {
    PySlot last[] = {
        PySlot_END,
        PySlot_DATA(Py_mod_token, &token),
        PySlot_FUNC(Py_mod_exec, mark),
        PySlot_DATA(Py_mod_abi, &future_abi),
        PySlot_DATA(Py_mod_name, NULL),
        PySlot_DATA(Py_tp_doc, "not a module's"),
    };
    PySlot slots[] = {
        PySlot_DATA(Py_mod_abi, &abi), PySlot_DATA(Py_mod_doc, "A doc."), PySlot_SIZE(Py_mod_state_size, 24),
        PySlot_FUNC(Py_mod_exec, mark), PySlot_DATA(Py_mod_gil, Py_MOD_GIL_USED), last[INT(b)], PySlot_END,
    };
    PyObject *module = PyModule_FromSlotsAndSpec(slots + (c != NULL), a);
    if (module && PyModule_Exec(module) < 0) Py_CLEAR(module);
    return module;
}

static PySlot exported[5];

BODY(module_facts) {
    void *found, *again;
    Py_ssize_t size;
    if (PyModule_GetToken(a, &found) || PyModule_GetStateSize(a, &size)) return NULL;
    PyModule_GetToken_DuringGC(a, &again);
    const char *which = !found ? "none" : found == &token ? "given" : found == exported ? "slots" : "other";
    return B("sniii", which, size, !PyModule_GetDef(a), found == again, !PyModule_GetState_DuringGC(a));
}

CASE(module_by_token, PyType_GetModuleByToken(CLASS(a), exported))

BODY(during_collection) {
    PyTypeObject *base;
    int found = PyType_GetBaseByToken_DuringGC(CLASS(a), &marked, &base);
    PyObject *module = PyType_GetModuleByToken_DuringGC(CLASS(a), exported);
    if (!module) return B("iO", found, or_dots((PyObject *)base));
    return B("iii", module == self, PyType_GetModule_DuringGC(CLASS(a)) == self,
             PyType_GetModuleState_DuringGC(CLASS(a)) == PyModule_GetState(self));
}

static PyObject *init_inner(void) {
    static PyModuleDef_Slot slots[] = {{Py_mod_abi, &abi}, {Py_mod_exec, mark}, {0, NULL}};
    static PyModuleDef inner = {PyModuleDef_HEAD_INIT, .m_name = "inner", .m_slots = slots};
    return PyModuleDef_Init(&inner);
}

CASE(module_from_init, PyImport_CreateModuleFromInitfunc(a, init_inner))
NUMBER(execute, PyModule_Exec(a))
NUMBER(check_abi, PyABIInfo_Check(a ? &abi : &future_abi, "name"))

static PySlot exported[5] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi), PySlot_STATIC_DATA(Py_mod_methods, functions),
    PySlot_SIZE(Py_mod_state_size, 8), PySlot_FUNC(Py_mod_exec, mark), PySlot_END,
};

PyMODEXPORT_FUNC PyModExport_newer_types(void) { return exported; }
#else
MODULE(newer_types) { return PyModule_Create(&definition); }
#endif
