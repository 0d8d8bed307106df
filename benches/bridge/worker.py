"""What the scripts that run on each runtime have in common. They must suit PyPy's Python 3.9."""

from __future__ import annotations

import gc
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path


def serve(answer: Callable[[str], object]) -> None:
    """Answers each line of the input with a line of JSON."""
    for request in sys.stdin:
        print(json.dumps(answer(request.strip())), flush=True)


def seconds(action: Callable[[], object]) -> float:
    """The time of `action` and a full collection, less that of an idle collection before it."""

    def timed(action: Callable[[], object]) -> float:
        start = time.perf_counter()
        action()
        gc.collect()
        return time.perf_counter() - start

    idle = min(timed(int) for _ in range(2))
    return timed(action) - idle


def peak_memory() -> int:
    """The most bytes that this process has had resident."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM:")) << 10
