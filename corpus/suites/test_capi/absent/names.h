/* The names that CPython's test modules use and cagelink leaves out. With these they compile
 * unchanged, and each test that needs one fails. On CPython this does nothing. */
#if __has_include("cagelink/views.h")

#define ABSENT(name, failure) \
    return (PyErr_SetString(PyExc_NotImplementedError, "cagelink has no " #name), failure)

#define Py_NewInterpreter()                                      \
    ({                                                           \
        PyThreadState_Swap(PyGILState_GetThisThreadState());     \
        ABSENT(Py_NewInterpreter, NULL);                         \
        (PyThreadState *)NULL;                                   \
    })
#define Py_EndInterpreter(state) abort()
#define PyUnstable_GC_VisitObjects(visit, state) ABSENT(PyUnstable_GC_VisitObjects, NULL)

struct _object;
typedef enum { PyRefTracer_CREATE, PyRefTracer_DESTROY } PyRefTracerEvent;
typedef int (*PyRefTracer)(struct _object *, PyRefTracerEvent, void *);
#define PyRefTracer_GetTracer(data) ({ ABSENT(PyRefTracer_GetTracer, NULL); (PyRefTracer)NULL; })
#define PyRefTracer_SetTracer(tracer, data) ({ ABSENT(PyRefTracer_SetTracer, NULL); 0; })

/* No test of test_capi reads these two. */
#define ma_version_tag ob_base.ob_pypy_link
#define tp_versions_used tp_version_tag

#endif
