/* PySlot, with which CPython 3.15 defines a type or a module by one array. */
#ifndef CAGELINK_SINCE_SLOT_ARRAYS_H
#define CAGELINK_SINCE_SLOT_ARRAYS_H
#if _Py_SINCE(15)

typedef struct PySlot {
    uint16_t sl_id;
    uint16_t sl_flags;
#ifdef CAGELINK_RUST_VIEW
    uint32_t sl_reserved;
    void *sl_ptr;
#else
    __extension__ union {
        uint32_t sl_reserved;
    };
    __extension__ union {
        void *sl_ptr;
        void (*sl_func)(void);
        Py_ssize_t sl_size;
        int64_t sl_int64;
        uint64_t sl_uint64;
    };
#endif
} PySlot;

#define PySlot_OPTIONAL 1
#define PySlot_STATIC 2
#define PySlot_INTPTR 4

#define _PySlot_OF(id, flags, field, value) \
    {.sl_id = (id), .sl_flags = (flags), .sl_reserved = 0, .field = (value)}
#define PySlot_DATA(id, value) _PySlot_OF(id, PySlot_INTPTR, sl_ptr, (void *)(value))
#define PySlot_STATIC_DATA(id, value) _PySlot_OF(id, PySlot_STATIC, sl_ptr, value)
#define PySlot_FUNC(id, value) _PySlot_OF(id, 0, sl_func, (void (*)(void))(value))
#define PySlot_SIZE(id, value) _PySlot_OF(id, 0, sl_size, (Py_ssize_t)(value))
#define PySlot_INT64(id, value) _PySlot_OF(id, 0, sl_int64, (int64_t)(value))
#define PySlot_UINT64(id, value) _PySlot_OF(id, 0, sl_uint64, (uint64_t)(value))

/* These need no designated initialiser. */
#define _PySlot_IN_ORDER(id, flags, value) {id, flags, {0}, {(void *)(value)}}
#define PySlot_PTR(id, value) _PySlot_IN_ORDER(id, PySlot_INTPTR, value)
#define PySlot_PTR_STATIC(id, value) _PySlot_IN_ORDER(id, PySlot_INTPTR | PySlot_STATIC, value)
#define PySlot_END _PySlot_IN_ORDER(0, 0, 0)

#define Py_slot_end 0
#define Py_slot_invalid 0xFFFF
#define Py_slot_subslots 92
#define Py_tp_slots 93
#define Py_mod_slots 94
#define Py_tp_name 95
#define Py_tp_basicsize 96
#define Py_tp_extra_basicsize 97
#define Py_tp_itemsize 98
#define Py_tp_flags 99
#define Py_mod_name 100
#define Py_mod_doc 101
#define Py_mod_state_size 102
#define Py_mod_methods 103
#define Py_mod_state_traverse 104
#define Py_mod_state_clear 105
#define Py_mod_state_free 106
#define Py_tp_metaclass 107
#define Py_tp_module 108
#define Py_mod_abi 109
#define Py_mod_token 110

/* Types and modules shared the numbers 1 to 4. Those still work, and these replace them. */
#if !_Py_BEFORE(15)
#undef Py_mod_create
#define Py_mod_create 84
#undef Py_mod_exec
#define Py_mod_exec 85
#undef Py_mod_multiple_interpreters
#define Py_mod_multiple_interpreters 86
#undef Py_mod_gil
#define Py_mod_gil 87
#undef Py_bf_getbuffer
#define Py_bf_getbuffer 88
#undef Py_bf_releasebuffer
#define Py_bf_releasebuffer 89
#undef Py_mp_ass_subscript
#define Py_mp_ass_subscript 90
#undef Py_mp_length
#define Py_mp_length 91
#endif

#ifdef __cplusplus
#define PyMODEXPORT_FUNC extern "C" _Py_VISIBLE PySlot *
#else
#define PyMODEXPORT_FUNC _Py_VISIBLE PySlot *
#endif

PyAPI_FUNC(PyObject *) PyType_FromSlots(PySlot *);
PyAPI_FUNC(PyObject *) PyModule_FromSlotsAndSpec(const PySlot *, PyObject *spec);

/* What Py_mod_abi points at. */
typedef struct PyABIInfo {
    uint8_t abiinfo_major_version;
    uint8_t abiinfo_minor_version;
    uint16_t flags;
    uint32_t build_version;
    uint32_t abi_version;
} PyABIInfo;

#define PyABIInfo_STABLE 1
#define PyABIInfo_GIL 2
#define PyABIInfo_FREETHREADED 4
#define PyABIInfo_INTERNAL 8
#define PyABIInfo_FREETHREADING_AGNOSTIC (PyABIInfo_GIL | PyABIInfo_FREETHREADED)
#ifdef Py_LIMITED_API
#define PyABIInfo_DEFAULT_FLAGS (PyABIInfo_GIL | PyABIInfo_STABLE)
#define PyABIInfo_DEFAULT_ABI_VERSION Py_LIMITED_API
#else
#define PyABIInfo_DEFAULT_FLAGS PyABIInfo_GIL
#define PyABIInfo_DEFAULT_ABI_VERSION PY_VERSION_HEX
#endif
#define PyABIInfo_VAR(name) \
    static PyABIInfo name = {1, 0, PyABIInfo_DEFAULT_FLAGS, PY_VERSION_HEX, PyABIInfo_DEFAULT_ABI_VERSION}
PyAPI_FUNC(int) PyABIInfo_Check(PyABIInfo *, const char *module);

#endif
#endif
