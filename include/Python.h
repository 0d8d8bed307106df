/* The C API as cagelink provides it, with PyPy's layouts and link names. See cagelink/views.h. */
#ifndef Py_PYTHON_H
#define Py_PYTHON_H

/* There is one ABI. Py_LIMITED_API hides only what is newer than the version that it names. */

#include "patchlevel.h"
#include "pyconfig.h"
#include "cagelink/generators.h"

/* Sources count on Python.h for all of these. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

/* CAGELINK_RUST_VIEW is set only while the Rust declarations are generated from these headers. */
#ifndef CAGELINK_RUST_VIEW
#include "cagelink/link_names.h"
#endif

/* Where a source build can do without a call, a macro with parameters follows the prototype, so
 * taking the function's address still works. */

#ifdef __cplusplus
extern "C" {
#endif

#include "cagelink/platform.h"
#include "cagelink/utility.h"
#include "cagelink/note.h"
#include "cagelink/layout.h"
#include "cagelink/references.h"
#include "cagelink/checks.h"
#include "cagelink/types.h"
#include "cagelink/slot_numbers.h"
#include "cagelink/memory.h"
#include "cagelink/objects.h"
#include "cagelink/protocols.h"
#include "cagelink/calls.h"
#include "cagelink/buffers.h"
#include "cagelink/numbers.h"
#include "cagelink/bytes.h"
#include "cagelink/strings.h"
#include "cagelink/characters.h"
#include "cagelink/encodings.h"
#include "cagelink/containers.h"
#include "cagelink/digits.h"
#include "cagelink/size.h"
#include "cagelink/functions.h"
#include "cagelink/modules.h"
#include "cagelink/errors.h"
#include "cagelink/threads.h"
#include "cagelink/frames.h"
#include "cagelink/system.h"
#if _Py_BEFORE(13)
#include "cagelink/clocks.h"
#endif
#include "cagelink/constants.h"
#include "cagelink/formats.h"
#include "cagelink/va_forms.h"
#include "cagelink/identifiers.h"
#include "cagelink/pypy.h"
#include "cagelink/replaceable.h"
#include "cagelink/counts.h"
#include "cagelink/config.h"
#include "cagelink/computed.h"
#include "cagelink/since/3_11.h"
#include "cagelink/since/3_12.h"
#include "cagelink/since/3_13.h"
#include "cagelink/since/3_14.h"
#include "cagelink/since/3_15.h"
#include "cagelink/since/private.h"
#include "cagelink/since/relayed.h"
#include "cagelink/since/allocators.h"
#include "cagelink/since/watchers.h"
#include "cagelink/since/atomics.h"
#include "cagelink/since/monitoring.h"
#include "cagelink/since/slot_arrays.h"
#include "cagelink/link_only.h"
#include "cagelink/typed_formats.h"

#ifdef __cplusplus
}
#endif

#endif
