/* The versions that a source can test for, in the PyPy view. */
#ifndef CAGELINK_PATCHLEVEL_H
#define CAGELINK_PATCHLEVEL_H

#define PY_MAJOR_VERSION 3
#define PY_MINOR_VERSION 11
#define PY_MICRO_VERSION 13
#define PY_RELEASE_LEVEL PY_RELEASE_LEVEL_FINAL
#define PY_RELEASE_SERIAL 0
#define PY_VERSION "3.11.13"
#define PY_VERSION_HEX 0x030B0DF0

#define PYPY_VERSION "7.3.23"
#define PYPY_VERSION_NUM 0x07031700

#define CAGELINK_API_PYPY 1
#include "cagelink/views.h"

#endif
