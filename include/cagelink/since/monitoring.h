/* Firing the events of sys.monitoring, from CPython 3.13 on. */
#ifndef CAGELINK_SINCE_MONITORING_H
#define CAGELINK_SINCE_MONITORING_H
#if _Py_SINCE(13)

#define PY_MONITORING_EVENT_PY_START 0
#define PY_MONITORING_EVENT_PY_RESUME 1
#define PY_MONITORING_EVENT_PY_RETURN 2
#define PY_MONITORING_EVENT_PY_YIELD 3
#define PY_MONITORING_EVENT_CALL 4
#define PY_MONITORING_EVENT_LINE 5
#define PY_MONITORING_EVENT_INSTRUCTION 6
#define PY_MONITORING_EVENT_JUMP 7

/* Python 3.14 has two events for a branch, so the later ones move up. */
#if _Py_SINCE(14)
#define PY_MONITORING_EVENT_BRANCH_LEFT 8
#define PY_MONITORING_EVENT_BRANCH_RIGHT 9
#define PY_MONITORING_EVENT_BRANCH 18
#define PY_MONITORING_EVENT_STOP_ITERATION 10
#else
#define PY_MONITORING_EVENT_BRANCH 8
#define PY_MONITORING_EVENT_STOP_ITERATION 9
#endif
#define PY_MONITORING_EVENT_RAISE (PY_MONITORING_EVENT_STOP_ITERATION + 1)
#define PY_MONITORING_EVENT_EXCEPTION_HANDLED (PY_MONITORING_EVENT_STOP_ITERATION + 2)
#define PY_MONITORING_EVENT_PY_UNWIND (PY_MONITORING_EVENT_STOP_ITERATION + 3)
#define PY_MONITORING_EVENT_PY_THROW (PY_MONITORING_EVENT_STOP_ITERATION + 4)
#define PY_MONITORING_EVENT_RERAISE (PY_MONITORING_EVENT_STOP_ITERATION + 5)
#define PY_MONITORING_EVENT_C_RETURN (PY_MONITORING_EVENT_STOP_ITERATION + 6)
#define PY_MONITORING_EVENT_C_RAISE (PY_MONITORING_EVENT_STOP_ITERATION + 7)
#define PY_MONITORING_IS_INSTRUMENTED_EVENT(event) ((event) <= PY_MONITORING_EVENT_STOP_ITERATION)

typedef struct _PyMonitoringState {
    uint8_t active;
    uint8_t opaque;
} PyMonitoringState;

PyAPI_FUNC(int) PyMonitoring_EnterScope(
    PyMonitoringState *, uint64_t *version, const uint8_t *events, Py_ssize_t count);
PyAPI_FUNC(int) PyMonitoring_ExitScope(void);

PyAPI_FUNC(int) PyMonitoring_FirePyStartEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FirePyResumeEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FirePyReturnEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *result);
PyAPI_FUNC(int) PyMonitoring_FirePyYieldEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *result);
PyAPI_FUNC(int) PyMonitoring_FireCallEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *callable, PyObject *first);
PyAPI_FUNC(int) PyMonitoring_FireLineEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, int line);
PyAPI_FUNC(int) PyMonitoring_FireJumpEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *target);
PyAPI_FUNC(int) PyMonitoring_FireCReturnEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *result);
PyAPI_FUNC(int) PyMonitoring_FirePyThrowEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FireRaiseEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FireReraiseEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FireExceptionHandledEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FireCRaiseEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FirePyUnwindEvent(
    PyMonitoringState *, PyObject *code, int32_t offset);
PyAPI_FUNC(int) PyMonitoring_FireStopIterationEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *value);
#if _Py_BEFORE(14)
PyAPI_FUNC(int) PyMonitoring_FireBranchEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *target);
#endif
#if _Py_SINCE(14)
PyAPI_FUNC(int) PyMonitoring_FireBranchLeftEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *target);
PyAPI_FUNC(int) PyMonitoring_FireBranchRightEvent(
    PyMonitoringState *, PyObject *code, int32_t offset, PyObject *target);
#endif

#endif
#endif
