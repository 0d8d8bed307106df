/* The functions on values, code and files that only the host view has. */
#include "cases.h"
#include <frameobject.h>
#include <marshal.h>

#define U PyUnicode_FromFormat
#define CODE ((PyCodeObject *)a)
#define FRAME ((PyFrameObject *)a)

CASE(named_types, B("OOOOOO", &PyODictKeys_Type, &PyODictValues_Type, &PyODictItems_Type,
                    &PyODictIter_Type, &PyPickleBuffer_Type, &PyStdPrinter_Type))
CASE(flags, B("iiiiiiiiiii", Py_DontWriteBytecodeFlag, Py_FrozenFlag, Py_HashRandomizationFlag,
              Py_IgnoreEnvironmentFlag, Py_InspectFlag, Py_InteractiveFlag, Py_IsolatedFlag,
              Py_NoSiteFlag, Py_NoUserSiteDirectory, Py_QuietFlag, Py_UnbufferedStdioFlag))
CASE(hash_function, B("sn", PyHash_GetFuncDef()->name, PyHash_GetFuncDef()->hash("abc", 3)))
CASE(pickle_buffer, PyPickleBuffer_FromObject(a))
NUMBER(pickle_release, PyPickleBuffer_Release(a))
CASE(new_function, PyFunction_NewWithQualName(a, b, c))
NUMBER(set_defaults, PyFunction_SetDefaults(a, b))
NUMBER(set_keyword_defaults, PyFunction_SetKwDefaults(a, b))
NUMBER(set_closure, PyFunction_SetClosure(a, b))
NUMBER(set_annotations, PyFunction_SetAnnotations(a, b))

BODY(swap_cell) {
    PyObject *old = PyCell_GET(a);
    PyCell_SET(a, Py_XNewRef(b));
    return or_none(old);
}

CASE(program_text, or_none(PyErr_ProgramTextObject(a, INT(b))))
DOES(locate, PyErr_SetString(PyExc_SyntaxError, "bad"); PyErr_SyntaxLocationObject(a, 1, 2))
DOES(locate_range, PyErr_SetString(PyExc_SyntaxError, "bad");
     PyErr_RangedSyntaxLocationObject(a, 1, 2, 3, 4))
NUMBER(warn_at, PyErr_WarnExplicitFormat(a, "file.py", 3, TEXT(b), NULL, "%d %R", 1, self))
CASE(stack_effect, B("ii", PyCompile_OpcodeStackEffect(INT(a), 3),
                     PyCompile_OpcodeStackEffectWithJump(INT(a), 3, 1)))
CASE(optimize, PyCode_Optimize(a, NULL, NULL, NULL))
CASE(compile, Py_CompileStringObject(TEXT(a), b, Py_eval_input, NULL, -1))
NUMBER(run_string, PyRun_SimpleStringFlags(TEXT(a), NULL))
CASE(printer, PyFile_NewStdPrinter(INT(a)))
CASE(open_code, PyFile_OpenCode(TEXT(a)))
CASE(open_code_object, PyFile_OpenCodeObject(a))

BODY(location) {
    int at[4], status = PyCode_Addr2Location(CODE, INT(b), at, at + 1, at + 2, at + 3);
    return B("iiiii", status, at[0], at[1], at[2], at[3]);
}

BODY(fast_locals) {
    PyFrame_FastToLocals(FRAME);
    int status = PyFrame_FastToLocalsWithError(FRAME);
    PyFrame_LocalsToFast(FRAME, 0);
    return number(status);
}

/* Reads the file at path `b` in the way that `a` numbers. `c` is the globals. */
BODY(use_file) {
    const char *path = TEXT(b);
    FILE *file = fopen(path, "r");
    PyObject *result = NULL;
    char line[9];
    switch (INT(a)) {
    case 0: return PyRun_FileEx(file, path, Py_file_input, c, c, 1);
    case 1: return PyRun_FileExFlags(file, path, Py_file_input, c, c, 1, NULL);
    case 2: return number(PyRun_SimpleFileEx(file, path, 1));
    case 3: return number(PyRun_SimpleFileExFlags(file, path, 1, NULL));
    case 4: return number(PyRun_AnyFileEx(file, path, 1));
    case 5: return number(PyRun_AnyFileExFlags(file, path, 1, NULL));
    case 6: result = PyRun_FileFlags(file, path, Py_file_input, c, c, NULL); break;
    case 7: result = number(PyRun_SimpleFile(file, path)); break;
    case 8: result = number(PyRun_AnyFile(file, path)); break;
    case 9: result = number(PyRun_AnyFileFlags(file, path, NULL)); break;
    case 10: result = number(PyRun_InteractiveOne(file, path)); break;
    case 11: result = number(PyRun_InteractiveOneFlags(file, path, NULL)); break;
    case 12: result = number(PyRun_InteractiveOneObject(file, b, NULL)); break;
    case 13: result = number(PyRun_InteractiveLoop(file, path)); break;
    case 14: result = number(PyRun_InteractiveLoopFlags(file, path, NULL)); break;
    case 15: result = number(Py_FdIsInteractive(file, path)); break;
    case 16: result = B("y", Py_UniversalNewlineFgets(line, sizeof line, file, NULL)); break;
    case 17: {
        char *read = PyOS_Readline(file, stdout, "");
        result = B("y", read);
        PyMem_Free(read);
    }
    }
    fclose(file);
    return result;
}

BODY(marshal_file) {
    FILE *file = tmpfile();
    PyMarshal_WriteLongToFile(-70000, file, Py_MARSHAL_VERSION);
    PyMarshal_WriteLongToFile(0x30002, file, Py_MARSHAL_VERSION);
    PyMarshal_WriteObjectToFile(a, file, Py_MARSHAL_VERSION);
    PyMarshal_WriteObjectToFile(a, file, Py_MARSHAL_VERSION);
    rewind(file);
    long first = PyMarshal_ReadLongFromFile(file);
    int low = PyMarshal_ReadShortFromFile(file), high = PyMarshal_ReadShortFromFile(file);
    PyObject *one = PyMarshal_ReadObjectFromFile(file);
    PyObject *result = one ? B("liiNN", first, low, high, one, PyMarshal_ReadLastObjectFromFile(file)) : NULL;
    fclose(file);
    return result;
}

static int note_event(PyObject *events, PyFrameObject *frame, int what, PyObject *detail) {
    if (what == PyTrace_RETURN && detail == Py_False) return PyErr_SetNone(PyExc_KeyError), -1;
    PyObject *event = B("iiO", what, PyFrame_GetLineNumber(frame), or_dots(detail));
    int status = PyList_Append(events, event);
    Py_DECREF(event);
    return status;
}

/* Calls `b` under the hook that `a` numbers, and gives the events. With `c`, tracing is suspended. */
BODY(traced) {
    void (*setters[])(Py_tracefunc, PyObject *) = {
        PyEval_SetProfile, PyEval_SetTrace,
#if SINCE(12)
        PyEval_SetProfileAllThreads, PyEval_SetTraceAllThreads,
#endif
    };
    PyObject *events = PyList_New(0), *type, *value, *traceback;
    int which = INT(a);
    setters[which](note_event, events);
    if (c) PyThreadState_EnterTracing(PyThreadState_Get());
    PyObject *result = PyObject_CallNoArgs(b);
    if (c) PyThreadState_LeaveTracing(PyThreadState_Get());
    PyErr_Fetch(&type, &value, &traceback);
    setters[which](NULL, NULL);
    PyErr_Restore(type, value, traceback);
    return B("NN", result, events);
}

static int on_audit(const char *event, PyObject *args, void *events) {
    if (!strcmp(event, "newer.refused")) return PyErr_SetNone(PyExc_KeyError), -1;
    return strcmp(event, "newer.noted") ? 0 : PyList_Append(events, args);
}

static PyObject *on_open(PyObject *path, void *opener) { return PyObject_CallOneArg(opener, path); }

static PyObject *hooked[2];
NUMBER(add_audit_hook, PySys_AddAuditHook(on_audit, hooked[0] = Py_NewRef(a)))
NUMBER(set_open_hook, PyFile_SetOpenCodeHook(on_open, hooked[1] = Py_NewRef(a)))

CASE(format_int, U(TEXT(a), INT(b), c ? INT(c) : 0, d ? INT(d) : 0))
CASE(format_long, U(TEXT(a), PyLong_AsLong(b)))
CASE(format_object, U(TEXT(a), b, L"spare"))
CASE(format_text, U(TEXT(a), "aé€"))
CASE(format_wide, U(TEXT(a), L"aé€"))
CASE(format_error, PyErr_Format(PyExc_KeyError, TEXT(a), b))
CASE(build, B(TEXT(a), INT(b)))
NUMBER(has_attribute, PyObject_HasAttr(a, b))
NUMBER(has_key, PyMapping_HasKey(a, b))
CASE(get_quietly, Py_NewRef(or_dots(PyDict_GetItem(a, b))))
NUMBER(contains, PyDict_Contains(a, b))

BODY(parse_unsigned) {
    unsigned long value;
    return PyArg_Parse(a, "k", &value) ? PyLong_FromUnsignedLong(value) : NULL;
}

BODY(utf8_size) {
    Py_ssize_t size = 99;
    if (!PyUnicode_AsUTF8AndSize(a, &size)) PyErr_Clear();
    return number(size);
}

#if SINCE(12)
BODY(catch) {
    Py_XDECREF(PyObject_CallNoArgs(a));
    PyObject *raised = PyErr_GetRaisedException();
    return B("Ni", raised ? raised : Py_NewRef(Py_None), PyErr_Occurred() != NULL);
}

DOES(throw, PyErr_SetNone(PyExc_OSError); PyErr_SetRaisedException(Py_XNewRef(a)))
DOES(display, PyErr_DisplayException(a))
CASE(get_args, PyException_GetArgs(a))
DOES(set_args, PyException_SetArgs(a, b))
CASE(reraise_star, PyUnstable_Exc_PrepReraiseStar(a, b))
NUMBER(is_compact, PyUnstable_Long_IsCompact((PyLongObject *)a))
NUMBER(compact_value, PyUnstable_Long_CompactValue((PyLongObject *)a))
NUMBER(first_free, PyCode_GetFirstFree(CODE))
CASE(frame_variable, PyFrame_GetVar(FRAME, b))
CASE(frame_variable_string, PyFrame_GetVarString(FRAME, TEXT(b)))
CASE(generator_code, (PyObject *)PyGen_GetCode((PyGenObject *)a))

/* `a` is bytecode that returns None, and `b` its constants. */
BODY(new_code) {
    PyObject *none = PyTuple_New(0), *name = B("s", "f"), *names = B("(s)", "x"), *empty = B("y", "");
#define PARTS a, b, none, names, none, none, name, name, name, 7, empty, empty
    PyObject *both = B("NN", PyUnstable_Code_New(1, 0, 1, 1, 0, PARTS),
                       PyUnstable_Code_NewWithPosOnlyArgs(1, 1, 0, 1, 1, 0, PARTS));
    Py_DECREF(none), Py_DECREF(name), Py_DECREF(names), Py_DECREF(empty);
    return both;
}

BODY(code_extra) {
    Py_ssize_t index = PyUnstable_Eval_RequestCodeExtraIndex(NULL);
    void *before, *after;
    if (PyUnstable_Code_GetExtra(a, index, &before) || PyUnstable_Code_SetExtra(a, index, "here") ||
        PyUnstable_Code_GetExtra(a, index, &after))
        return NULL;
    return B("ss", before, after);
}

BODY(perf_map) {
    int opened = PyUnstable_PerfMapState_Init();
    int written = PyUnstable_WritePerfMapEntry((void *)0x10, 0x20, "entry");
#if SINCE(13)
    written |= PyUnstable_CopyPerfMapFile(TEXT(a));
    written |= PyUnstable_PerfTrampoline_SetPersistAfterFork(0);
#endif
    PyUnstable_PerfMapState_Fini();
    return B("ii", opened, written);
}

/* None of these takes a reference. */
BODY(immortal) {
    PyObject *object = PyObject_CallNoArgs(a);
    for (int i = 0; i < 5; i++) Py_DECREF(object);
    return object;
}
#endif

#if SINCE(13)
CASE(constant, Py_GetConstant(INT(a)))
CASE(borrowed_constant, Py_XNewRef(Py_GetConstantBorrowed(INT(a))))
CASE(named_in_13, B("OO", &PyFrameLocalsProxy_Type, PyExc_PythonFinalizationError))
FINDS(optional_attribute, PyObject_GetOptionalAttr(a, b, &out))
FINDS(optional_attribute_string, PyObject_GetOptionalAttrString(a, TEXT(b), &out))
NUMBER(has_attribute_or_error, PyObject_HasAttrWithError(a, b))
NUMBER(has_attribute_string_or_error, PyObject_HasAttrStringWithError(a, TEXT(b)))
NUMBER(delete_attribute, PyObject_DelAttr(a, b))
NUMBER(delete_attribute_string, PyObject_DelAttrString(a, TEXT(b)))
FINDS(optional_item, PyMapping_GetOptionalItem(a, b, &out))
FINDS(optional_item_string, PyMapping_GetOptionalItemString(a, TEXT(b), &out))
NUMBER(has_key_or_error, PyMapping_HasKeyWithError(a, b))
NUMBER(has_key_string_or_error, PyMapping_HasKeyStringWithError(a, TEXT(b)))
FINDS(dict_item, PyDict_GetItemRef(a, b, &out))
FINDS(dict_item_string, PyDict_GetItemStringRef(a, TEXT(b), &out))
FINDS(pop, PyDict_Pop(a, b, &out))
FINDS(pop_string, PyDict_PopString(a, TEXT(b), &out))
NUMBER(pop_and_drop, PyDict_Pop(a, b, NULL))
FINDS(set_default, PyDict_SetDefaultRef(a, b, Py_True, &out))
NUMBER(set_default_and_drop, PyDict_SetDefaultRef(a, b, Py_True, NULL))
NUMBER(contains_string, PyDict_ContainsString(a, TEXT(b)))
CASE(list_item, PyList_GetItemRef(a, INT(b)))
NUMBER(extend, PyList_Extend(a, b ? b : a))
NUMBER(clear, PyList_Clear(a))
FINDS(referent, PyWeakref_GetRef(a, &out))
CASE(equals_utf8, B("ii", PyUnicode_EqualToUTF8(a, PyBytes_AsString(b)),
                    PyUnicode_EqualToUTF8AndSize(a, PyBytes_AsString(b), PyBytes_Size(b))))
CASE(hashes, B("nn", Py_HashPointer((void *)0x12345), PyObject_GenericHash(a)))
NUMBER(as_int, PyLong_AsInt(a))
NUMBER(as_pid, PyLong_AsPid(a))
CASE(from_bytes, B("NN", PyLong_FromNativeBytes(PyBytes_AsString(a), PyBytes_Size(a), INT(b)),
                   PyLong_FromUnsignedNativeBytes(PyBytes_AsString(a), PyBytes_Size(a), INT(b))))
NUMBER(module_add, PyModule_Add(a, "added", Py_XNewRef(b)))
CASE(add_module, PyImport_AddModuleRef(TEXT(a)))
DOES(unraisable, PyErr_SetNone(PyExc_KeyError); PyErr_FormatUnraisable(TEXT(a), b))
NUMBER(unstable_first_free, PyUnstable_Code_GetFirstFree(CODE))
CASE(frame_parts, B("NNN", PyEval_GetFrameBuiltins(), PyEval_GetFrameGlobals(), PyEval_GetFrameLocals()))
CASE(thread_facts, B("ii", Py_IsFinalizing(), PyThreadState_GetUnchecked() == PyThreadState_Get()))
NUMBER(audit_tuple, PySys_AuditTuple(TEXT(a), b))
NUMBER(trampoline, PyUnstable_PerfTrampoline_CompileCode(CODE))
NUMBER(wakeup, PySignal_SetWakeupFd(INT(a)))
NUMBER(at_exit, PyUnstable_AtExit(PyInterpreterState_Get(), (atexit_datacallbackfunc)(void (*)(void))puts, "bye"))
CASE(seconds, PyFloat_FromDouble(PyTime_AsSecondsDouble(PyLong_AsLongLong(a))))

BODY(as_bytes) {
    char bytes[4] = "----";
    Py_ssize_t needed = PyLong_AsNativeBytes(a, bytes, sizeof bytes, INT(b));
    return needed < 0 ? NULL : B("ny#", needed, bytes, (Py_ssize_t)sizeof bytes);
}

BODY(byte_array) {
    unsigned char bytes[2];
    int status = _PyLong_AsByteArray((PyLongObject *)a, bytes, 2, 1, 1, INT(b));
    return status < 0 ? number(status) : B("y#", bytes, (Py_ssize_t)2);
}

BODY(clocks) {
    PyTime_t t[6];
    int status = PyTime_Time(t) | PyTime_Monotonic(t + 1) | PyTime_PerfCounter(t + 2);
    Py_BEGIN_ALLOW_THREADS
    status |= PyTime_TimeRaw(t + 3) | PyTime_MonotonicRaw(t + 4) | PyTime_PerfCounterRaw(t + 5);
    Py_END_ALLOW_THREADS
    return B("i(llllll)", status, t[0], t[1], t[2], t[3], t[4], t[5]);
}

static PyMutex mutex;

/* A CPython with a GIL leaves the two structs incomplete, and never looks into them. */
#define SECTIONS                                        \
    void *room[2][4];                                   \
    PyCriticalSection *one = (void *)room[0];           \
    PyCriticalSection2 *two = (void *)room[1]

BODY(locked) {
    SECTIONS;
    PyObject *result;
    PyCriticalSection_Begin(one, a), PyCriticalSection2_Begin(two, a, self);
    Py_BEGIN_CRITICAL_SECTION(a);
    Py_BEGIN_CRITICAL_SECTION2(a, self);
    PyMutex_Lock(&mutex);
    result = PyObject_CallNoArgs(a);
    PyMutex_Unlock(&mutex);
    Py_END_CRITICAL_SECTION2();
    Py_END_CRITICAL_SECTION();
    PyCriticalSection2_End(two), PyCriticalSection_End(one);
    return result;
}

/* Fires each event for the code `a`, with the value `b`. */
BODY(fire) {
    uint8_t events[PY_MONITORING_EVENT_C_RAISE + 1];
    PyMonitoringState states[sizeof events];
    uint64_t version = 0;
    for (size_t i = 0; i < sizeof events; i++) events[i] = (uint8_t)i;
    memset(states, 0, sizeof states);
    int status = PyMonitoring_EnterScope(states, &version, events, PY_MONITORING_EVENT_RERAISE + 1);
    states[PY_MONITORING_EVENT_C_RETURN] = states[PY_MONITORING_EVENT_C_RAISE] = states[PY_MONITORING_EVENT_CALL];
#define FIRE(name, event, ...) \
    status |= PyMonitoring_Fire##name##Event(states + PY_MONITORING_EVENT_##event, a, __VA_ARGS__)
    FIRE(PyStart, PY_START, 0), FIRE(PyResume, PY_RESUME, 1), FIRE(PyReturn, PY_RETURN, 2, b);
    FIRE(PyYield, PY_YIELD, 3, b), FIRE(Call, CALL, 4, b, b), FIRE(Line, LINE, 5, 50);
    FIRE(Jump, JUMP, 6, b), FIRE(CReturn, C_RETURN, 7, b), FIRE(StopIteration, STOP_ITERATION, 8, b);
#if SINCE(14)
    FIRE(BranchLeft, BRANCH_LEFT, 9, b), FIRE(BranchRight, BRANCH_RIGHT, 10, b);
#else
    FIRE(Branch, BRANCH, 9, b);
#endif
    PyErr_SetNone(PyExc_KeyError);
    FIRE(PyThrow, PY_THROW, 11), FIRE(Raise, RAISE, 12), FIRE(Reraise, RERAISE, 13);
    FIRE(ExceptionHandled, EXCEPTION_HANDLED, 14), FIRE(CRaise, C_RAISE, 15), FIRE(PyUnwind, PY_UNWIND, 16);
    int kept = PyErr_ExceptionMatches(PyExc_KeyError);
    PyErr_Clear();
    return B("iii", status, kept, PyMonitoring_ExitScope());
}
#endif

#if SINCE(14)
#define WIDTH(name, type, Width)                                               \
    BODY(name) {                                                               \
        type value;                                                            \
        return PyLong_As##Width(a, &value) < 0 ? NULL : PyLong_From##Width(value); \
    }
WIDTH(int32, int32_t, Int32)
WIDTH(int64, int64_t, Int64)
WIDTH(uint32, uint32_t, UInt32)
WIDTH(uint64, uint64_t, UInt64)
NUMBER(is_negative, PyLong_IsNegative(a))
NUMBER(is_positive, PyLong_IsPositive(a))
NUMBER(is_zero, PyLong_IsZero(a))
FINDS(next_item, PyIter_NextItem(a, &out))
NUMBER(is_dead, PyWeakref_IsDead(a))
CASE(join, PyBytes_Join(a, b))
NUMBER(hash_buffer, Py_HashBuffer(PyBytes_AsString(a), PyBytes_Size(a)))
NUMBER(text_equal, PyUnicode_Equal(a, b))
CASE(import_attribute, PyImport_ImportModuleAttr(a, b))
CASE(import_attribute_string, PyImport_ImportModuleAttrString(TEXT(a), TEXT(b)))
CASE(setting, PyConfig_Get(TEXT(a)))
NUMBER(change_setting, PyConfig_Set(TEXT(a), b))
CASE(settings, PyConfig_Names())
NUMBER(is_immortal, PyUnstable_IsImmortal(a))
NUMBER(defer, PyUnstable_Object_EnableDeferredRefcount(a))
static const unsigned packed[] = {Py_PACK_VERSION(3, 270), Py_PACK_FULL_VERSION(3, 4, 5, 26, 17)};
#undef Py_PACK_VERSION
#undef Py_PACK_FULL_VERSION
CASE(versions, B("IIII", packed[0], packed[1], Py_PACK_VERSION(3, 270), Py_PACK_FULL_VERSION(3, 4, 5, 26, 17)))

BODY(sign) {
    int found;
    return PyLong_GetSign(a, &found) < 0 ? NULL : number(found);
}

BODY(int_setting) {
    int value;
    return PyConfig_GetInt(TEXT(a), &value) < 0 ? NULL : number(value);
}

BODY(try_to_take) {
    PyUnstable_EnableTryIncRef(a);
    return PyUnstable_TryIncRef(a) ? a : or_none(NULL);
}

BODY(through_digits) {
    PyLongExport export;
    void *digits;
    if (PyLong_Export(a, &export) < 0) return NULL;
    if (!export.digits) return B("(l)", export.value);
    PyLongWriter_Discard(PyLongWriter_Create(0, 1, &digits));
    PyLongWriter *writer = PyLongWriter_Create(export.negative, export.ndigits, &digits);
    memcpy(digits, export.digits, export.ndigits * PyLong_GetNativeLayout()->digit_size);
    PyLong_FreeExport(&export);
    return PyLongWriter_Finish(writer);
}

BODY(decode_part) {
    PyUnicodeWriter *writer = PyUnicodeWriter_Create(0);
    Py_ssize_t used = -1;
    if (PyUnicodeWriter_DecodeUTF8Stateful(writer, PyBytes_AsString(a), -1, TEXT(b), c ? &used : NULL))
        return PyUnicodeWriter_Discard(writer), NULL;
    return B("Nn", PyUnicodeWriter_Finish(writer), used);
}

BODY(write_each) {
    PyUnicodeWriter *writer = PyUnicodeWriter_Create(INT(a));
    for (Py_ssize_t i = 0; i < PyList_Size(b); i++)
        if (PyUnicodeWriter_WriteStr(writer, PyList_GetItem(b, i)))
            return PyUnicodeWriter_Discard(writer), NULL;
    return PyUnicodeWriter_Finish(writer);
}

BODY(first_byte) {
    FILE *file = Py_fopen(a, "rb");
    if (!file) return NULL;
    int byte = fgetc(file);
    return B("ii", byte, Py_fclose(file));
}

BODY(is_locked) {
    SECTIONS;
    PyMutex first = {0}, second = {0};
    PyCriticalSection_BeginMutex(one, &first), PyCriticalSection_End(one);
    PyCriticalSection2_BeginMutex(two, &first, &second), PyCriticalSection2_End(two);
    return number(PyMutex_IsLocked(&mutex));
}

static PyObject *switches;

static int on_switch(PyContextEvent event, PyObject *context) {
    return event == Py_CONTEXT_SWITCHED ? PyList_Append(switches, context) : -1;
}

BODY(watch_contexts) {
    switches = PyList_New(0);
    int id = PyContext_AddWatcher(on_switch);
    Py_XDECREF(PyObject_CallNoArgs(a));
    PyContext_ClearWatcher(id);
    PyObject *seen = switches;
    switches = NULL;
    return seen;
}

NUMBER(clear_watcher, PyContext_ClearWatcher(INT(a)))
#endif

#if SINCE(15)
CASE(named_in_15, B("OOO", &PyFrozenDict_Type, &PySentinel_Type, PyExc_ImportCycleError))
CASE(kinds, B("iiiii", PyFrozenDict_Check(a), PyFrozenDict_CheckExact(a), PyAnyDict_Check(a),
              PyAnyDict_CheckExact(a), PySentinel_Check(a)))
CASE(frozen_dict, PyFrozenDict_New(a))
CASE(sentinel, PySentinel_New(TEXT(a), TEXT(b), TEXT(c)))
CASE(from_array, PyTuple_FromArray((PyObject *[]){b, c}, INT(a)))
DOES(dump, PyObject_Dump(a))
CASE(sys_attribute, PySys_GetAttr(a))
CASE(sys_attribute_string, PySys_GetAttrString(TEXT(a)))
FINDS(optional_sys_attribute, PySys_GetOptionalAttr(a, &out))
FINDS(optional_sys_attribute_string, PySys_GetOptionalAttrString(TEXT(a), &out))
NUMBER(lazy_mode, PyImport_SetLazyImportsMode(PyImport_GetLazyImportsMode()))
CASE(lazy_filter, PyImport_SetLazyImportsFilter(a) ? NULL : or_none(PyImport_GetLazyImportsFilter()))
CASE(dump_tracebacks, B("zz", PyUnstable_DumpTraceback(INT(a), PyThreadState_Get()),
                        PyUnstable_DumpTracebackThreads(INT(a), NULL, PyThreadState_Get(), 0)))

BODY(cached_hash) {
    PyObject *text = U("%d text", 1);
    Py_hash_t before = PyUnstable_Unicode_GET_CACHED_HASH(text), hash = PyObject_Hash(text);
    PyObject *result = B("ni", before, hash == PyUnstable_Unicode_GET_CACHED_HASH(text));
    Py_DECREF(text);
    return result;
}

BODY(immortalise) {
    PyObject *made = a ? U("%d text", 1) : PyList_New(0);
    int done = PyUnstable_SetImmortal(made);
    return B("iiN", done, PyUnstable_IsImmortal(made), made);
}

/* `c` is the names of the last arguments. */
BODY(parse_array) {
    static const char *const names[] = {"x", "y", NULL};
    PyObject *values[] = {a, b};
    int x = 0, y = 0, parsed = c ? PyArg_ParseArrayAndKeywords(values, 1, c, "i|i", names, &x, &y)
                                 : PyArg_ParseArray(values, 2, "ii", &x, &y);
    return parsed ? B("ii", x, y) : NULL;
}

/* Starts with `a` bytes, grows by `b`, and ends in the way that `c` numbers. */
BODY(write_bytes) {
    PyBytesWriter *writer = PyBytesWriter_Create(INT(a));
    if (!writer) return NULL;
    memset(PyBytesWriter_GetData(writer), '-', PyBytesWriter_GetSize(writer));
    if (PyBytesWriter_WriteBytes(writer, "abc", -1) || PyBytesWriter_Format(writer, "%d", 12) ||
        PyBytesWriter_Grow(writer, INT(b)) || PyBytesWriter_Resize(writer, INT(a) + 4))
        return PyBytesWriter_Discard(writer), NULL;
    if (INT(c) == 0) return PyBytesWriter_Finish(writer);
    if (INT(c) == 1) return PyBytesWriter_FinishWithSize(writer, 2);
    char *at = PyBytesWriter_GrowAndUpdatePointer(writer, 5000, (char *)PyBytesWriter_GetData(writer) + 3);
    *at = '!';
    return PyBytesWriter_FinishWithPointer(writer, INT(c) == 2 ? at + 1 : at - 4);
}

BODY(attached) {
    PyInterpreterView *view = PyInterpreterView_FromCurrent(), *main = PyInterpreterView_FromMain();
    PyInterpreterGuard *guard = PyInterpreterGuard_FromView(view), *other = PyInterpreterGuard_FromCurrent();
    PyObject *result;
    Py_BEGIN_ALLOW_THREADS
    PyThreadStateToken *outer = PyThreadState_Ensure(guard), *inner = PyThreadState_EnsureFromView(main);
    result = PyObject_CallNoArgs(a);
    PyThreadState_Release(inner), PyThreadState_Release(outer);
    Py_END_ALLOW_THREADS
    PyInterpreterGuard_Close(guard), PyInterpreterGuard_Close(other);
    PyInterpreterView_Close(view), PyInterpreterView_Close(main);
    return result;
}
#endif

MODULE(newer) { return PyModule_Create(&definition); }
