/* Tells the loader how a library was built. Linkers keep notes, even when they drop unused sections. */
#ifndef CAGELINK_NOTE_H
#define CAGELINK_NOTE_H

#ifdef Py_LIMITED_API
#define _Py_NOTE_LIMITED "1"
#else
#define _Py_NOTE_LIMITED "0"
#endif

/* It never takes the data of a bytes object to be at ob_sval. */
__asm__(".pushsection .note.cagelink, \"a\", %note\n"
        ".balign 4\n"
        ".long 9, 0, 3\n"
        ".asciz \"cagelink\"\n"
        ".balign 4\n"
        ".popsection");

/* It is in the host view, of this minor version, and the API was limited or not. */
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
