/* The running interpreter, the sys module, files and signals. */
#ifndef CAGELINK_SYSTEM_H
#define CAGELINK_SYSTEM_H

typedef int (*_PyOS_Hook)(void);

PyAPI_DATA(const unsigned long) Py_Version;

/* Copies of the host's variables, made when the bridge starts. */
PyAPI_DATA(int) Py_DontWriteBytecodeFlag;
PyAPI_DATA(int) Py_FrozenFlag;
PyAPI_DATA(int) Py_HashRandomizationFlag;
PyAPI_DATA(int) Py_IgnoreEnvironmentFlag;
PyAPI_DATA(int) Py_InspectFlag;
PyAPI_DATA(int) Py_InteractiveFlag;
PyAPI_DATA(int) Py_IsolatedFlag;
PyAPI_DATA(int) Py_NoSiteFlag;
PyAPI_DATA(int) Py_NoUserSiteDirectory;
PyAPI_DATA(int) Py_QuietFlag;
PyAPI_DATA(int) Py_UnbufferedStdioFlag;
PyAPI_DATA(int) Py_OptimizeFlag;
PyAPI_DATA(int) Py_UTF8Mode;
PyAPI_DATA(int) Py_VerboseFlag;
PyAPI_DATA(int) Py_DebugFlag;
PyAPI_DATA(int) Py_BytesWarningFlag;

/* The loader leads this to the host's own variable. */
PyAPI_DATA(_PyOS_Hook) PyOS_InputHook;

PyAPI_FUNC(const char *) Py_GetVersion(void);
#if _Py_SINCE(11) /* What the two names for the version stand for in the host view. */
PyAPI_DATA(const unsigned long) _Py_HostVersion;
PyAPI_FUNC(const char *) _Py_GetHostVersion(void);
#endif
PyAPI_FUNC(const char *) Py_GetPlatform(void);
PyAPI_FUNC(const char *) Py_GetCopyright(void);
PyAPI_FUNC(const char *) Py_GetCompiler(void);
PyAPI_FUNC(const char *) Py_GetBuildInfo(void);
#if _Py_BEFORE(15)
PyAPI_FUNC(wchar_t *) Py_GetProgramName(void);
PyAPI_FUNC(wchar_t *) Py_GetProgramFullPath(void);
PyAPI_FUNC(wchar_t *) Py_GetPrefix(void);
PyAPI_FUNC(wchar_t *) Py_GetPath(void);
PyAPI_FUNC(wchar_t *) Py_GetPythonHome(void);
#endif
PyAPI_FUNC(void) Py_GetArgcArgv(int *count, wchar_t ***values);
#if _Py_BEFORE(15)
PyAPI_FUNC(wchar_t *) Py_GetExecPrefix(void);
#endif
PyAPI_FUNC(int) Py_IsInitialized(void);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _Py_IsFinalizing(void);
#endif
PyAPI_FUNC(int) Py_AtExit(void (*run)(void));
PyAPI_FUNC(void) Py_Exit(int status) _Py_NO_RETURN;
PyAPI_FUNC(int) Py_AddPendingCall(int (*run)(void *), void *argument);
PyAPI_FUNC(int) Py_MakePendingCalls(void);

PyAPI_FUNC(PyObject *) PySys_GetObject(const char *name);
PyAPI_FUNC(int) PySys_SetObject(const char *name, PyObject *value);
PyAPI_FUNC(PyObject *) PySys_GetXOptions(void);

PyAPI_FUNC(PyObject *) PyFile_FromFd(
    int fd, const char *name, const char *mode, int buffering, const char *encoding,
    const char *errors, const char *newline, int close_fd);
PyAPI_FUNC(PyObject *) PyFile_GetLine(PyObject *file, int limit);
PyAPI_FUNC(int) PyFile_WriteObject(PyObject *, PyObject *file, int flags);
PyAPI_FUNC(int) PyFile_WriteString(const char *, PyObject *file);
PyAPI_FUNC(int) PyObject_AsFileDescriptor(PyObject *);
PyAPI_FUNC(PyObject *) PyOS_FSPath(PyObject *);

typedef void (*PyOS_sighandler_t)(int);
PyAPI_FUNC(PyOS_sighandler_t) PyOS_getsig(int number);
PyAPI_FUNC(PyOS_sighandler_t) PyOS_setsig(int number, PyOS_sighandler_t);
PyAPI_FUNC(int) PyErr_CheckSignals(void);
PyAPI_FUNC(int) PyOS_InterruptOccurred(void);
PyAPI_FUNC(void) PyErr_SetInterrupt(void);
PyAPI_FUNC(int) PyErr_SetInterruptEx(int number);

PyAPI_FUNC(void) PyOS_BeforeFork(void);
PyAPI_FUNC(void) PyOS_AfterFork(void);
PyAPI_FUNC(void) PyOS_AfterFork_Parent(void);
PyAPI_FUNC(void) PyOS_AfterFork_Child(void);

#endif
