/* Marks a library as built in the host view, for the loader. Linkers keep notes, even when they
 * drop unused sections. This one holds the minor version, and whether the API was limited. */
#ifndef CAGELINK_NOTE_H
#define CAGELINK_NOTE_H

#ifdef Py_LIMITED_API
#define _Py_NOTE_LIMITED "1"
#else
#define _Py_NOTE_LIMITED "0"
#endif

#if !CAGELINK_API_PYPY
__asm__(".pushsection .note.cagelink, \"a\", %note\n"
        ".balign 4\n"
        ".long 9, 8, 1\n"
        ".asciz \"cagelink\"\n"
        ".balign 4\n"
        ".long " Py_STRINGIFY(PY_MINOR_VERSION) ", " _Py_NOTE_LIMITED "\n"
        ".popsection");
#endif

#endif
