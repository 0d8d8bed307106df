"""Makes `sys.getrefcount` and the `gc` module see what C holds.

Left alone they would show the bridge's one reference to an object, however many C has, so a test
that compares counts could neither pass nor find a leak.
"""

import gc
import sys

_NATIVE = "cagelink._native"
_IMMORTAL = 1 << 31
# From Python 3.14 on, a frame only lends its variable to the function that it calls.
_PASSED_ON = int(sys.version_info < (3, 14))
_host_count, _host_referents, _host_referrers = sys.getrefcount, gc.get_referents, gc.get_referrers
_host_is_tracked = gc.is_tracked


def getrefcount(object: object, /) -> int:
    """Return the reference count of object, with the references that C extensions own."""
    correction: int = sys.modules[_NATIVE].count_correction(object) if _NATIVE in sys.modules else 0
    count = _host_count(object)
    return count - _PASSED_ON + correction if count < _IMMORTAL else count


def is_tracked(obj: object, /) -> bool:
    """Return true if the object is tracked by the garbage collector."""
    is_untracked = _NATIVE in sys.modules and sys.modules[_NATIVE].is_untracked_in_c(obj)
    return _host_is_tracked(obj) and not is_untracked


def get_referents(*objects: object) -> list[object]:
    """Return the list of objects that are directly referred to by any of the arguments."""
    found = []
    for holder in objects:
        in_host = _host_referents(holder)
        in_c = sys.modules[_NATIVE].referents_in_c(holder) if _NATIVE in sys.modules else []
        seen = set(map(id, in_host)) if in_c else set()
        found += in_host + [referent for referent in in_c if id(referent) not in seen]
    return found


def get_referrers(*objects: object) -> list[object]:
    """Return the list of objects that directly refer to any of the arguments."""
    in_c = sys.modules[_NATIVE].referrers_in_c(objects) if _NATIVE in sys.modules else []
    # The call passes this frame's tuple on, and the host leaves out only a tuple of its own.
    found = {id(holder): holder for holder in _host_referrers(*objects) + in_c}
    found.pop(id(objects), None)
    found.pop(id(in_c), None)
    return list(found.values())


def install() -> None:
    sys.getrefcount, gc.get_referents, gc.get_referrers = getrefcount, get_referents, get_referrers
    gc.is_tracked = is_tracked
