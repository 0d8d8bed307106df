/* The datetime module's types. Run PyDateTime_IMPORT before making an instance. */
#ifndef CAGELINK_DATETIME_H
#define CAGELINK_DATETIME_H

#include "Python.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    PyObject ob_base;
    int days;
    int seconds;
    int microseconds;
} PyDateTime_Delta;

typedef struct {
    PyObject ob_base;
} PyDateTime_Date;

typedef struct {
    PyObject ob_base;
    char hastzinfo;
    PyObject *tzinfo;
} PyDateTime_Time;

typedef struct {
    PyObject ob_base;
    char hastzinfo;
    PyObject *tzinfo;
} PyDateTime_DateTime;

typedef struct {
    PyObject ob_base;
} PyDateTime_TZInfo;

typedef struct {
    PyTypeObject *DateType;
    PyTypeObject *DateTimeType;
    PyTypeObject *TimeType;
    PyTypeObject *DeltaType;
    PyTypeObject *TZInfoType;
    PyObject *TimeZone_UTC;
    PyObject *(*Date_FromDate)(int, int, int, PyTypeObject *);
    PyObject *(*DateTime_FromDateAndTime)(
        int, int, int, int, int, int, int, PyObject *tzinfo, PyTypeObject *);
    PyObject *(*Time_FromTime)(int, int, int, int, PyObject *tzinfo, PyTypeObject *);
    PyObject *(*Delta_FromDelta)(int, int, int, int normalize, PyTypeObject *);
    PyObject *(*TimeZone_FromTimeZone)(PyObject *offset, PyObject *name);
    PyObject *(*DateTime_FromTimestamp)(PyObject *type, PyObject *args, PyObject *kwargs);
    PyObject *(*Date_FromTimestamp)(PyObject *type, PyObject *args);
    PyObject *(*DateTime_FromDateAndTimeAndFold)(
        int, int, int, int, int, int, int, PyObject *tzinfo, int fold, PyTypeObject *);
    PyObject *(*Time_FromTimeAndFold)(
        int, int, int, int, PyObject *tzinfo, int fold, PyTypeObject *);
} PyDateTime_CAPI;

#define PyDateTime_CAPSULE_NAME "datetime.datetime_CAPI"
PyAPI_DATA(PyDateTime_CAPI *) PyDateTimeAPI;
PyAPI_FUNC(PyDateTime_CAPI *) _PyDateTime_Import(void);
#define PyDateTime_IMPORT (PyDateTimeAPI = _PyDateTime_Import())

PyAPI_FUNC(int) PyDate_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyDate_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyTime_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyTime_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyDelta_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyDelta_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyTZInfo_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyTZInfo_CheckExact(_PyAnyObject *);

PyAPI_FUNC(int) PyDateTime_GET_YEAR(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_GET_MONTH(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_GET_DAY(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DATE_GET_HOUR(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DATE_GET_MINUTE(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DATE_GET_SECOND(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DATE_GET_MICROSECOND(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DATE_GET_FOLD(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_TIME_GET_HOUR(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_TIME_GET_MINUTE(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_TIME_GET_SECOND(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_TIME_GET_MICROSECOND(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_TIME_GET_FOLD(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DELTA_GET_DAYS(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DELTA_GET_SECONDS(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_DELTA_GET_MICROSECONDS(_PyAnyObject *);
PyAPI_FUNC(PyObject *) PyDateTime_DATE_GET_TZINFO(_PyAnyObject *);
PyAPI_FUNC(PyObject *) PyDateTime_TIME_GET_TZINFO(_PyAnyObject *);
#define _PyDateTime_HAS_TZINFO(op) \
    ((PyTime_Check(op) ? PyDateTime_TIME_GET_TZINFO(op) : PyDateTime_DATE_GET_TZINFO(op)) != Py_None)

PyAPI_FUNC(PyObject *) PyDate_FromTimestamp(PyObject *args);
PyAPI_FUNC(PyObject *) PyDateTime_FromTimestamp(PyObject *args);

#define PyDateTime_TimeZone_UTC (PyDateTimeAPI->TimeZone_UTC)
#define PyTimeZone_FromOffsetAndName(offset, name) PyDateTimeAPI->TimeZone_FromTimeZone(offset, name)
#define PyTimeZone_FromOffset(offset) PyTimeZone_FromOffsetAndName(offset, NULL)
#define PyDate_FromDate(year, month, day) \
    PyDateTimeAPI->Date_FromDate(year, month, day, PyDateTimeAPI->DateType)
#define PyDateTime_FromDateAndTimeAndFold(year, month, day, hour, minute, second, micro, fold) \
    PyDateTimeAPI->DateTime_FromDateAndTimeAndFold(                                            \
        year, month, day, hour, minute, second, micro, Py_None, fold, PyDateTimeAPI->DateTimeType)
#define PyDateTime_FromDateAndTime(year, month, day, hour, minute, second, micro) \
    PyDateTime_FromDateAndTimeAndFold(year, month, day, hour, minute, second, micro, 0)
#define PyTime_FromTimeAndFold(hour, minute, second, micro, fold) \
    PyDateTimeAPI->Time_FromTimeAndFold(                          \
        hour, minute, second, micro, Py_None, fold, PyDateTimeAPI->TimeType)
#define PyTime_FromTime(hour, minute, second, micro) \
    PyTime_FromTimeAndFold(hour, minute, second, micro, 0)
#define PyDelta_FromDSU(days, seconds, micro) \
    PyDateTimeAPI->Delta_FromDelta(days, seconds, micro, 1, PyDateTimeAPI->DeltaType)

#ifdef __cplusplus
}
#endif

#endif
