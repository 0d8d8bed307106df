"""The kinds of fault: what each means, and how it is usually mended."""

from typing import NamedTuple


class Kind(NamedTuple):
    meaning: str
    remedy: str


KINDS = {
    "leak": Kind(
        "a reference is never released",
        "release it on every path, or hand it to a function that steals it",
    ),
    "over-release": Kind(
        "a reference is given up that C does not own",
        "take a reference first, or leave out the release",
    ),
    "use-after-release": Kind(
        "an object is used after its last reference was given up",
        "release it after its last use",
    ),
    "dangling-borrow": Kind(
        "a borrowed reference is used after its container let go",
        "take a reference before anything that can change the container",
    ),
    "use-after-free": Kind(
        "memory is used after it was freed or moved",
        "keep it in place for as long as a pointer or a buffer refers to it",
    ),
    "bad-index": Kind(
        "an index lies outside its list, tuple or string",
        "test it against the size, and read that again after anything that can change it",
    ),
    "unfilled-item": Kind(
        "a tuple or list reaches Python with an item unset",
        "set every item before Python can see it",
    ),
    "buffer-leak": Kind("a buffer is never released", "call PyBuffer_Release on every path"),
    "lost-block": Kind("a block of memory is never freed", "free it on every path"),
    "kept-type": Kind(
        "a heap type's deallocator does not release the type",
        "call Py_DECREF on the type after tp_free",
    ),
    "untraversed-cycle": Kind(
        "a cycle cannot be freed, since the collector cannot see all of it",
        "set Py_TPFLAGS_HAVE_GC, and visit each owned reference in tp_traverse",
    ),
    "no-gil": Kind("the C API is used without the GIL", "take the GIL first"),
    "result-with-exception": Kind(
        "a result is returned with an exception set",
        "return the error, or call PyErr_Clear",
    ),
    "null-without-exception": Kind(
        "NULL or -1 is returned with no exception set", "set an exception first"
    ),
    "null-object": Kind(
        "NULL is given where an object is needed", "test for NULL, or use the X form of the macro"
    ),
    "bad-traverse": Kind(
        "tp_traverse visits a reference that it does not own",
        "visit each owned reference once, and no other",
    ),
    "overrun": Kind(
        "memory is used past either end of its block",
        "allocate room for all that is written, or test the index",
    ),
    "wrong-allocator": Kind(
        "memory goes to a function that cannot free it",
        "allocate, resize and free it with the functions of one family",
    ),
    "unwritten": Kind(
        "bytes that were never written reach Python",
        "write them all, or shrink the object to what was written",
    ),
    "unset-field": Kind(
        "a value is used that was never set",
        "set every field at once, or allocate with tp_alloc, which zeroes them",
    ),
    "bad-string": Kind(
        "a new string does not have the width that it was made with",
        "give PyUnicode_New the widest character that the string will have",
    ),
    "bad-access": Kind(
        "AddressSanitizer found a bad access", "read its report, which is printed above"
    ),
    "wrong-type": Kind(
        "an object of another type is given where its type is not tested",
        "test the type first, or use the function that does",
    ),
    "shared-write": Kind(
        "a tuple, bytes object or string that others hold is changed",
        "make a new one, and change that",
    ),
    "dict-resized": Kind(
        "a dict changes its size during PyDict_Next",
        "walk over a copy, or stop when the size has changed",
    ),
    "bad-format": Kind(
        "a format code does not match its argument",
        "use the code for the argument's type, or change that type",
    ),
    "call-with-exception": Kind(
        "Python is called with an exception set",
        "return the error first, or set it aside with PyErr_Fetch",
    ),
    "changed-exception": Kind(
        "a deallocator or finalizer changes the exception that is set",
        "put PyErr_Fetch and PyErr_Restore around what can raise or clear",
    ),
    "swallowed-exit": Kind(
        "KeyboardInterrupt or SystemExit is cleared",
        "clear only the exception that you expect, and use no lookup that drops every one",
    ),
    "bad-tracking": Kind(
        "an instance is not tracked or untracked when it should be",
        "track it once its fields are set, and untrack it first thing in its deallocator",
    ),
    "kept-weak-references": Kind(
        "a deallocator does not clear the weak references",
        "call PyObject_ClearWeakRefs before anything is released",
    ),
    "uncleared-cycle": Kind(
        "a cycle cannot be freed, since nothing in it lets go",
        "release each reference that can be in a cycle in tp_clear",
    ),
    "unvisited-type": Kind(
        "a heap type's tp_traverse does not visit the type", "add Py_VISIT(Py_TYPE(self))"
    ),
    "unready-type": Kind(
        "an instance is made of a type that is not ready",
        "call PyType_Ready in the module's set-up",
    ),
    "unpaired": Kind("one call of a pair is made without the other", "make both on every path"),
    "crash": Kind("the process dies or hangs", "test each result for failure before using it"),
}
