"""The bridge's settings. They travel in environment variables, so child processes share them."""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

COLLECTORS = ("semispace", "generational", "concurrent")
FREEING = ("deferred", "prompt")
# The checker's settings that have a flag, both in `cagelink run` and in pytest. Each implies it.
CHECK_FLAGS = {
    "fail-allocations": (None, "fail each allocation, in a copy of the process"),
    "hunt": (None, "also try what other Python code could have done at each place in C"),
    "replay": ("TRIAL", "make this one trial of a hunt, in the real process"),
    "json": ("FILE", "write the faults here"),
    "sarif": ("FILE", "write the faults here, for code scanning"),
    "coverage": ("FILE", "write which calls of the API ran and failed here, as lcov"),
    "baseline": ("FILE", "fail only on faults that this JSON lacks; written if missing"),
    "annotations": (None, "print annotations for GitHub Actions, as is the default there"),
    "allow-unchecked": (None, "pass even if no module comes through the bridge"),
    "leaked-imports": (None, "report leaked references to imported modules and classes"),
    "set-up-leaks": (None, "report what a module's set-up leaks"),
}
# The checked run that a process belongs to.
RUN = "CAGELINK_RUN"
_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


def parse_count(text: str) -> int:
    """Reads a whole number that is zero or more."""
    if not text.strip().isdecimal() or int(text) >= 1 << 32:
        raise ValueError(f"{text!r} is not a whole number from 0 to {(1 << 32) - 1}")
    return int(text)


def parse_size(text: str) -> int:
    """Reads a number of bytes such as `1000000`, `64M` or `1.5 GiB`. Units are powers of 1024."""
    rest = text.strip().lower().removesuffix("b").removesuffix("i")
    unit = rest[-1:] if rest[-1:] in _UNITS else ""
    try:
        size = int(float(rest.removesuffix(unit)) * _UNITS[unit])
    except (ValueError, OverflowError):
        size = 0
    if not 0 < size < 1 << 63:
        raise ValueError(f"{text!r} is not a size such as 64M or 2G")
    return size


def parse_collector(text: str) -> str:
    """Reads the name of a collector."""
    if text.strip().lower() not in COLLECTORS:
        raise ValueError(f"{text!r} is not a collector; choose from {', '.join(COLLECTORS)}")
    return text.strip().lower()


def parse_freeing(text: str) -> str:
    """Reads when objects are freed."""
    if text.strip().lower() not in FREEING:
        raise ValueError(f"{text!r} is not a way of freeing; choose from {', '.join(FREEING)}")
    return text.strip().lower()


# The settings that travel in a variable, and what checks each.
VARIABLES: dict[str, tuple[str, Callable[[str], object]]] = {
    "collector": ("CAGELINK_COLLECTOR", parse_collector),
    "free": ("CAGELINK_FREE", parse_freeing),
    "heap-limit": ("CAGELINK_HEAP_LIMIT", parse_size),
    "stress-every": ("CAGELINK_STRESS", parse_count),
    "verify": ("CAGELINK_VERIFY", str),
}


def is_on(variable: str) -> bool:
    """Whether a switch in the environment is set to anything but a way of saying no."""
    return os.environ.get(variable, "").strip().lower() not in ("", "0", "false", "no", "off")


def from_environment() -> tuple[str, int, int | None, bool]:
    """The collector, the stress period, the heap limit, and whether to verify."""
    stress, limit, collector = 0, None, None
    try:
        if text := os.environ.get(variable := "CAGELINK_STRESS"):
            stress = parse_count(text)
        if text := os.environ.get(variable := "CAGELINK_HEAP_LIMIT"):
            limit = parse_size(text)
        if text := os.environ.get(variable := "CAGELINK_COLLECTOR"):
            collector = parse_collector(text)
    except ValueError as error:
        raise ValueError(f"{variable}: {error}") from None
    default = "semispace" if stress else "generational"
    return collector or default, stress, limit, is_on("CAGELINK_VERIFY")


def frees_promptly() -> bool:
    """Whether freeing is to be prompt, as it is unless the environment says otherwise."""
    try:
        return parse_freeing(os.environ.get("CAGELINK_FREE") or "prompt") == "prompt"
    except ValueError as error:
        raise ValueError(f"CAGELINK_FREE: {error}") from None
