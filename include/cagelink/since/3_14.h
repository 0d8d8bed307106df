/* What is new in CPython 3.14. strings.h has the rest of PyUnicodeWriter. */
#ifndef CAGELINK_SINCE_3_14_H
#define CAGELINK_SINCE_3_14_H
#if _Py_SINCE(14)

PyAPI_FUNC(uint32_t) Py_PACK_FULL_VERSION(int major, int minor, int micro, int level, int serial);
PyAPI_FUNC(uint32_t) Py_PACK_VERSION(int major, int minor);
#define Py_PACK_FULL_VERSION(major, minor, micro, level, serial)                 \
    (((major) & 255) << 24 | ((minor) & 255) << 16 | ((micro) & 255) << 8 | \
     ((level) & 15) << 4 | ((serial) & 15))
#define Py_PACK_VERSION(major, minor) Py_PACK_FULL_VERSION(major, minor, 0, 0, 0)

#define CO_HAS_DOCSTRING 0x4000000
#define CO_METHOD 0x8000000

#define Py_tp_vectorcall 82
#define Py_tp_token 83
#define Py_TP_USE_SPEC NULL
PyAPI_FUNC(int) PyType_GetBaseByToken(PyTypeObject *, void *token, PyTypeObject **result);
PyAPI_FUNC(int) PyType_Freeze(PyTypeObject *);

PyAPI_FUNC(int) PyUnstable_IsImmortal(PyObject *);
PyAPI_FUNC(int) PyUnstable_TryIncRef(PyObject *);
PyAPI_FUNC(void) PyUnstable_EnableTryIncRef(PyObject *);
PyAPI_FUNC(int) PyUnstable_Object_EnableDeferredRefcount(PyObject *);

PyAPI_FUNC(int) PyWeakref_IsDead(PyObject *);
PyAPI_FUNC(int) PyIter_NextItem(PyObject *, PyObject **item);
PyAPI_FUNC(PyObject *) PyBytes_Join(PyObject *separator, PyObject *items);
PyAPI_FUNC(Py_hash_t) Py_HashBuffer(const void *, Py_ssize_t size);
PyAPI_FUNC(int) PyUnicode_Equal(PyObject *, PyObject *);
PyAPI_FUNC(int) PyUnicodeWriter_DecodeUTF8Stateful(
    PyUnicodeWriter *, const char *, Py_ssize_t size, const char *errors, Py_ssize_t *consumed);

PyAPI_FUNC(PyObject *) PyLong_FromInt32(int32_t);
PyAPI_FUNC(PyObject *) PyLong_FromInt64(int64_t);
PyAPI_FUNC(PyObject *) PyLong_FromUInt32(uint32_t);
PyAPI_FUNC(PyObject *) PyLong_FromUInt64(uint64_t);
PyAPI_FUNC(int) PyLong_AsInt32(PyObject *, int32_t *);
PyAPI_FUNC(int) PyLong_AsInt64(PyObject *, int64_t *);
PyAPI_FUNC(int) PyLong_AsUInt32(PyObject *, uint32_t *);
PyAPI_FUNC(int) PyLong_AsUInt64(PyObject *, uint64_t *);
PyAPI_FUNC(int) PyLong_GetSign(PyObject *, int *sign);
PyAPI_FUNC(int) PyLong_IsNegative(PyObject *);
PyAPI_FUNC(int) PyLong_IsPositive(PyObject *);
PyAPI_FUNC(int) PyLong_IsZero(PyObject *);

typedef struct PyLongLayout {
    uint8_t bits_per_digit;
    uint8_t digit_size;
    int8_t digits_order;
    int8_t digit_endianness;
} PyLongLayout;

/* `value` holds the int if `digits` is null. */
typedef struct PyLongExport {
    int64_t value;
    uint8_t negative;
    Py_ssize_t ndigits;
    const void *digits;
    Py_uintptr_t _reserved;
} PyLongExport;

typedef struct PyLongWriter PyLongWriter;
PyAPI_FUNC(const PyLongLayout *) PyLong_GetNativeLayout(void);
PyAPI_FUNC(int) PyLong_Export(PyObject *, PyLongExport *);
PyAPI_FUNC(void) PyLong_FreeExport(PyLongExport *);
PyAPI_FUNC(PyLongWriter *) PyLongWriter_Create(int negative, Py_ssize_t count, void **digits);
PyAPI_FUNC(PyObject *) PyLongWriter_Finish(PyLongWriter *);
PyAPI_FUNC(void) PyLongWriter_Discard(PyLongWriter *);

PyAPI_FUNC(PyObject *) PyImport_ImportModuleAttr(PyObject *module, PyObject *name);
PyAPI_FUNC(PyObject *) PyImport_ImportModuleAttrString(const char *module, const char *name);
PyAPI_FUNC(PyObject *) PyConfig_Get(const char *name);
PyAPI_FUNC(int) PyConfig_GetInt(const char *name, int *value);
PyAPI_FUNC(int) PyConfig_Set(const char *name, PyObject *value);
PyAPI_FUNC(PyObject *) PyConfig_Names(void);
PyAPI_FUNC(FILE *) Py_fopen(PyObject *path, const char *mode);
PyAPI_FUNC(int) Py_fclose(FILE *);

typedef enum { Py_CONTEXT_SWITCHED = 1 } PyContextEvent;
typedef int (*PyContext_WatchCallback)(PyContextEvent, PyObject *context);
PyAPI_FUNC(int) PyContext_AddWatcher(PyContext_WatchCallback);
PyAPI_FUNC(int) PyContext_ClearWatcher(int id);

PyAPI_FUNC(int) PyMutex_IsLocked(PyMutex *);
PyAPI_FUNC(void) PyCriticalSection_BeginMutex(PyCriticalSection *, PyMutex *);
PyAPI_FUNC(void) PyCriticalSection2_BeginMutex(PyCriticalSection2 *, PyMutex *, PyMutex *);
#define Py_BEGIN_CRITICAL_SECTION_MUTEX(mutex) {
#define Py_BEGIN_CRITICAL_SECTION2_MUTEX(a, b) {

#endif
#endif
