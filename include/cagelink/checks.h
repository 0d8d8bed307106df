/* What the macros tell the checker, in place of CPython's assertions. */
#ifndef CAGELINK_CHECKS_H
#define CAGELINK_CHECKS_H

/* What a macro does with its object. */
#define CAGELINK_READS_FIELD 0
#define CAGELINK_READS_DATA 1
#define CAGELINK_READS_ITEM 2
#define CAGELINK_WRITES_ITEM 3
/* This one has no object, and its number is a character that is too wide for its string. */
#define CAGELINK_WRITES_WIDE 4
/* This one has no type, and gives a count of one to an object that had none. */
#define CAGELINK_REVIVES 5

/* The empty statement rules out a tail call, which would hide the caller. */
_Py_INLINE PyObject *_Py_Use(
    PyObject *op, PyTypeObject *type, const char *macro, int line, int use, Py_ssize_t number) {
    if (__builtin_expect(_Py_MacroChecker != _Py_NULL, 0)) {
        _Py_MacroChecker(op, type, macro, line, use, number);
        __asm__ __volatile__("");
    }
    return op;
}

/* `op`, which `macro` takes for an instance of `type`. */
#define _Py_AS(type, macro, op) \
    _Py_Use(_PyObject_CAST(op), &type, macro, __LINE__, CAGELINK_READS_FIELD, 0)
#define _Py_DATA_OF(type, macro, op) \
    _Py_Use(_PyObject_CAST(op), &type, macro, __LINE__, CAGELINK_READS_DATA, 0)

/* The languages of format strings. */
#define CAGELINK_PARSES 0
#define CAGELINK_BUILDS 1
#define CAGELINK_PRINTS 2

/* Null unless the checker runs. `types` has a letter for each argument after the format. */
typedef const char *(*_PyFormatChecker)(
    const char *format, const char *types, const char *function, int line, int language);
PyAPI_DATA(_PyFormatChecker) _Py_FormatChecker;

#endif
