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
        "an index lies outside its list",
        "read the size again after anything that can change the list",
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
        "NULL is returned with no exception set", "set an exception first"
    ),
    "null-object": Kind(
        "NULL is given where an object is needed", "test for NULL, or use the X form of the macro"
    ),
    "bad-traverse": Kind(
        "tp_traverse visits a reference that it does not own",
        "visit each owned reference once, and no other",
    ),
    "crash": Kind("the process dies or hangs", "test each result for failure before using it"),
}
