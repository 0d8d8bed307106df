/* The versions that a source can test for. */
#ifndef CAGELINK_PATCHLEVEL_H
#define CAGELINK_PATCHLEVEL_H

#define PY_RELEASE_LEVEL_ALPHA 0xA
#define PY_RELEASE_LEVEL_BETA 0xB
#define PY_RELEASE_LEVEL_GAMMA 0xC
#define PY_RELEASE_LEVEL_FINAL 0xF

/* The API is that of 3.11 on every host. */
#define PY_MAJOR_VERSION 3
#define PY_MINOR_VERSION 11
#define PY_MICRO_VERSION 13
#define PY_RELEASE_LEVEL PY_RELEASE_LEVEL_FINAL
#define PY_RELEASE_SERIAL 0
#define PY_VERSION "3.11.13"
#define PY_VERSION_HEX 0x030B0DF0

/* The ABI is PyPy's. Saying so keeps Cython, pybind11 and most C away from CPython's internals. */
#define PYPY_VERSION "7.3.23"
#define PYPY_VERSION_NUM 0x07031700

/* Generated C takes PYPY_VERSION to mean that static types work badly, and makes heap types, which
 * Python code can tell apart. They work here, so the default is CPython's. */
#ifndef CYTHON_USE_TYPE_SPECS
#define CYTHON_USE_TYPE_SPECS 0
#endif

#define CAGELINK_VERSION "0.1.0"
#define CAGELINK_VERSION_HEX 0x000100F0

#endif
