/* Functions that PyPy declares and CPython does not. */
#include "cases.h"
#include <datetime.h>

CASE(divided, PyNumber_Divide(a, b))
CASE(text_of, PyObject_Unicode(a))
CASE(locked, PyWeakref_LockObject(a))
CASE(namespace_of, _PyNamespace_New(a))
CASE(hex_of, _Py_strhex(PyBytes_AsString(a), PyBytes_Size(a)))
CASE(latin, PyUnicode_EncodeLatin1(L"é!", 2, NULL))
CASE(ascii_of, PyUnicode_EncodeASCII(L"é!", 2, TEXT(a)))
CASE(digits, PyUnicode_TransformDecimalToASCII(L"٣x", 2))
CASE(parsed, PyLong_FromUnicode(L"ff!", 2, 16))
CASE(found, Py_FindMethod(functions, self, TEXT(a)))
CASE(exactly, B("iii", PyFunction_CheckExact(a), PyCode_CheckExact(a), PyMemoryView_CheckExact(a)))
NUMBER(equal_bytes, _PyBytes_Eq(a, b))
NUMBER(fold_of, (PyDateTime_IMPORT, PyDateTime_GET_FOLD(a)))

MODULE(pypy_names) { return PyModule_Create(&definition); }
