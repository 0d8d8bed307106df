/* Names whose behaviour depends on the view, so that each view links to a function of its own.
 * tools/generate_abi.py leaves those that stand here to this file in the host view. */
#ifndef CAGELINK_HOST_NAMES_H
#define CAGELINK_HOST_NAMES_H

#pragma redefine_extname Py_Version _PyPy_HostVersion
#pragma redefine_extname Py_GetVersion _PyPy_GetHostVersion
#pragma redefine_extname PyThreadState_Delete _PyPyThreadState_Delete_Host
#pragma redefine_extname PyType_FromSpec _PyPyType_FromSpec_Host
#pragma redefine_extname PyType_FromSpecWithBases _PyPyType_FromSpecWithBases_Host
#pragma redefine_extname PyType_FromModuleAndSpec _PyPyType_FromModuleAndSpec_Host
#pragma redefine_extname PyUnicode_FromFormat _PyPyUnicode_FromFormat_Host
#pragma redefine_extname PyUnicode_FromFormatV _PyPyUnicode_FromFormatV_Host
#pragma redefine_extname PyErr_Format _PyPyErr_Format_Host
#pragma redefine_extname PyErr_FormatV _PyPyErr_FormatV_Host

#endif
