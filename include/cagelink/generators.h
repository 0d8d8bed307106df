/* Defaults for the switches of code generators. A build's own definitions win. */
#ifndef CAGELINK_GENERATORS_H
#define CAGELINK_GENERATORS_H

/* Cython takes PYPY_VERSION to mean that static types work badly, and makes heap types, which
 * Python code can tell apart. They work here, so the default is CPython's. */
#if CAGELINK_API_PYPY && !defined(CYTHON_USE_TYPE_SPECS)
#define CYTHON_USE_TYPE_SPECS 0
#endif

#endif
