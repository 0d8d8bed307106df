/* Which API a source sees. patchlevel.h chooses: this folder's gives PyPy 3.11's, and the copy that
 * `get_include()` makes gives that of the Python it runs on. */
#ifndef CAGELINK_VIEWS_H
#define CAGELINK_VIEWS_H

#define PY_RELEASE_LEVEL_ALPHA 0xA
#define PY_RELEASE_LEVEL_BETA 0xB
#define PY_RELEASE_LEVEL_GAMMA 0xC
#define PY_RELEASE_LEVEL_FINAL 0xF

#define CAGELINK_VERSION "0.1.0"
#define CAGELINK_VERSION_HEX 0x000100F0

/* Guards for declarations. A source may define any name that its Python lacks, so none is declared
 * early or late.
 *
 *   _Py_IN_PYPY      the PyPy view
 *   _Py_SINCE(n)     the host view, from 3.n on; under Py_LIMITED_API, if that is as new
 *   _Py_HOST_FROM(n) the host view, from 3.n on, under any Py_LIMITED_API
 *   _Py_BEFORE(n)    either view, below 3.n
 *
 * The bridge's own C and Rust see every declaration. */
#if defined(CAGELINK_RUST_VIEW) || defined(CAGELINK_WHOLE_API)
#define _Py_IN_PYPY 1
#define _Py_SINCE(minor) 1
#define _Py_HOST_FROM(minor) 1
#define _Py_BEFORE(minor) 1
#else
#define _Py_IN_PYPY CAGELINK_API_PYPY
#define _Py_SINCE(minor) (_Py_HOST_FROM(minor) && _Py_LIMIT_ADMITS(minor))
#define _Py_HOST_FROM(minor) (!CAGELINK_API_PYPY && PY_MINOR_VERSION >= (minor))
#define _Py_BEFORE(minor) (PY_MINOR_VERSION < (minor))
#endif

/* Two fields are right only for some objects. They have their names where computed.h can work each
 * use out and the command does, so that no other source reads them and gets a wrong value. */
#if !defined(__cplusplus) || __cplusplus >= 201103L
#define CAGELINK_CAN_COMPUTE_FIELDS 1
#else
#define CAGELINK_CAN_COMPUTE_FIELDS 0
#endif
#if defined(CAGELINK_RUST_VIEW) || defined(CAGELINK_WHOLE_API) || defined(CAGELINK_COMPUTES_FIELDS)
#define _Py_OB_SIZE ob_size
#define _Py_OB_SVAL ob_sval
#else
#define _Py_OB_SIZE _use_Py_SIZE
#define _Py_OB_SVAL _use_PyBytes_AS_STRING
#endif

#if PY_MINOR_VERSION >= 15
#define _Py_CONST_FROM_3_15 const
#else
#define _Py_CONST_FROM_3_15
#endif

/* abi3t is a limited API too, for sources that take their own locks. Of two limits the lower holds. */
#if PY_MINOR_VERSION >= 15 && defined(Py_TARGET_ABI3T)
#if !defined(Py_LIMITED_API) || Py_LIMITED_API + 0 > Py_TARGET_ABI3T
#undef Py_LIMITED_API
#define Py_LIMITED_API Py_TARGET_ABI3T
#endif
#ifndef Py_GIL_DISABLED
#define Py_GIL_DISABLED
#endif
#endif

/* What 3.11 has is declared under any limit. */
#ifdef Py_LIMITED_API
#define _Py_LIMIT_ADMITS(minor) ((minor) <= 11 || Py_LIMITED_API + 0 >= 0x03000000 + ((minor) << 16))
#else
#define _Py_LIMIT_ADMITS(minor) 1
#endif

#endif
