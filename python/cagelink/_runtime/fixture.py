"""What the `cagelink` fixture of pytest gives a test."""

from __future__ import annotations

import gc
import sys
import weakref
from dataclasses import dataclass

from . import bridge, why


@dataclass(frozen=True)
class Tracked:
    """Holds an object that cannot have a weak reference, until it is asked about."""

    boxed: list[object]


class Fixture:
    """Collects, and asserts that objects are freed."""

    def collect(self) -> None:
        """Frees all that is dead, in the host, the managed heap and C."""
        bridge.running()
        # A finalizer's object, and what it holds, can each take a collection of their own.
        for _ in range(3):
            gc.collect()

    def track(self, value: object) -> weakref.ref[object] | Tracked:
        """A handle for `assert_freed`. Delete every other reference before that."""
        try:
            return weakref.ref(value)
        except TypeError:
            return Tracked([value])

    def assert_freed(self, handle: weakref.ref[object] | Tracked) -> None:
        """Collects, and fails with the path from a root if the object is still alive."""
        __tracebackhide__ = True
        if not isinstance(handle, weakref.ref | Tracked):
            raise TypeError("assert_freed takes a weak reference, or the result of track")
        self.collect()
        boxed = handle.boxed if isinstance(handle, Tracked) else [handle()]
        if isinstance(handle, weakref.ref) and boxed[0] is None:
            return
        path = why.path_to(boxed, sys._getframe(1))
        if path or isinstance(handle, weakref.ref):
            raise AssertionError(
                f"the object is still alive:\n{path or 'in a cycle that cannot be collected'}"
            )
        boxed.clear()
        self.collect()
