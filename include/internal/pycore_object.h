/* Generated code looks here for _Py_SetImmortal, which Python.h declares. */
#ifndef CAGELINK_INTERNAL_OBJECT_H
#define CAGELINK_INTERNAL_OBJECT_H

#include "../Python.h"

#endif
