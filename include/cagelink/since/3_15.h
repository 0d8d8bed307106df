/* What is new in CPython 3.15. */
#ifndef CAGELINK_SINCE_3_15_H
#define CAGELINK_SINCE_3_15_H
#if _Py_SINCE(15)

PyAPI_DATA(PyObject *) PyExc_ImportCycleError;

PyAPI_DATA(PyTypeObject) PyFrozenDict_Type;
#define PyFrozenDict_Check(op) PyObject_TypeCheck(op, &PyFrozenDict_Type)
#define PyFrozenDict_CheckExact(op) Py_IS_TYPE(op, &PyFrozenDict_Type)
#define PyAnyDict_Check(op) (PyDict_Check(op) || PyFrozenDict_Check(op))
#define PyAnyDict_CheckExact(op) (PyDict_CheckExact(op) || PyFrozenDict_CheckExact(op))

PyAPI_DATA(PyTypeObject) PySentinel_Type;
#define PySentinel_Check(op) Py_IS_TYPE(op, &PySentinel_Type)
#define PySentinel_CheckExact(op) Py_IS_TYPE(op, &PySentinel_Type)

#endif
#endif
