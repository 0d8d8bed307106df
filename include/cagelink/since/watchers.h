/* Functions of C's that hear of changes to dicts, functions, code objects and types. */
#ifndef CAGELINK_SINCE_WATCHERS_H
#define CAGELINK_SINCE_WATCHERS_H

#if _Py_SINCE(12) && !defined(Py_LIMITED_API)

#define PY_FOREACH_CODE_EVENT(each) each(CREATE) each(DESTROY)
#define PY_FOREACH_DICT_EVENT(each) \
    each(ADDED) each(MODIFIED) each(DELETED) each(CLONED) each(CLEARED) each(DEALLOCATED)
#define _Py_FOREACH_FUNC_EVENT(each) \
    each(CREATE) each(DESTROY) each(MODIFY_CODE) each(MODIFY_DEFAULTS) each(MODIFY_KWDEFAULTS)
#if _Py_SINCE(15)
#define PY_FOREACH_FUNC_EVENT(each) _Py_FOREACH_FUNC_EVENT(each) each(MODIFY_QUALNAME)
#else
#define PY_FOREACH_FUNC_EVENT(each) _Py_FOREACH_FUNC_EVENT(each)
#endif

#define _Py_CODE_EVENT(name) PY_CODE_EVENT_##name,
#define _Py_DICT_EVENT(name) PyDict_EVENT_##name,
#define _Py_FUNC_EVENT(name) PyFunction_EVENT_##name,
__extension__ typedef enum { PY_FOREACH_CODE_EVENT(_Py_CODE_EVENT) } PyCodeEvent;
__extension__ typedef enum { PY_FOREACH_DICT_EVENT(_Py_DICT_EVENT) } PyDict_WatchEvent;
__extension__ typedef enum { PY_FOREACH_FUNC_EVENT(_Py_FUNC_EVENT) } PyFunction_WatchEvent;

typedef int (*PyCode_WatchCallback)(PyCodeEvent, PyCodeObject *);
PyAPI_FUNC(int) PyCode_AddWatcher(PyCode_WatchCallback);
PyAPI_FUNC(int) PyCode_ClearWatcher(int id);

typedef int (*PyDict_WatchCallback)(PyDict_WatchEvent, PyObject *dict, PyObject *key, PyObject *value);
PyAPI_FUNC(int) PyDict_AddWatcher(PyDict_WatchCallback);
PyAPI_FUNC(int) PyDict_ClearWatcher(int id);
PyAPI_FUNC(int) PyDict_Watch(int id, PyObject *);
PyAPI_FUNC(int) PyDict_Unwatch(int id, PyObject *);

typedef int (*PyFunction_WatchCallback)(PyFunction_WatchEvent, PyFunctionObject *, PyObject *value);
PyAPI_FUNC(int) PyFunction_AddWatcher(PyFunction_WatchCallback);
PyAPI_FUNC(int) PyFunction_ClearWatcher(int id);

#if _Py_BEFORE(14)
#define TYPE_MAX_WATCHERS 8
#endif
typedef int (*PyType_WatchCallback)(PyTypeObject *);
PyAPI_FUNC(int) PyType_AddWatcher(PyType_WatchCallback);
PyAPI_FUNC(int) PyType_ClearWatcher(int id);
PyAPI_FUNC(int) PyType_Watch(int id, PyObject *);
PyAPI_FUNC(int) PyType_Unwatch(int id, PyObject *);

#endif

#endif
