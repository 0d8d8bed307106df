"""Jobs whose time should grow as CPython's does. Each request is a size and a job's name."""

from __future__ import annotations

import io
import sys

from extension import HERE, load
from worker import seconds, serve

TESTS = HERE.parent.parent / "tests" / "ext"

# What each job prepares, and what is timed. `m` is tests/ext/copies.c, and `b` is apibench.c.
JOBS = {
    "a long list's array in tiny calls": ("x = floats(n)", "for i in range(n): m.item_at(x, i)"),
    "a long list's array across callbacks": ("x = floats(n)", "m.map_in_place(x, max)"),
    "the arrays of many rows": ("x = [floats(2) for _ in range(n)]", "m.sum_rows(r for r in x)"),
    "streamed rows": ("", "m.sum_rows([0.5, 1.5] for _ in range(n))"),
    "a list read by workers": ("x = floats(n)", "m.sum_in_workers(x, False, True)"),
    "a list grown by Py_SET_SIZE": ("", "m.append_by_size(n, len)"),
    "slices of equal length": ("", "m.splice(n, 0, 1, 1, n)"),
    "a list built": ("", "b.make_list(n)"),
    "a list read": ("x = floats(n)", "b.sum_list(x)"),
    "a long tuple in tiny calls": ("x = tuple(floats(n))", "for i in range(n): m.item_at(x, i)"),
    "a getter of a long tuple": ("m.keep(tuple(floats(n)))", "for i in range(n): m.fetch()[i]"),
    "tuples filled after a store": ("", "m.fill_late([], 'raw', n, 2, int)"),
    "counts of an item of many tuples": (
        "m.keep(m); x = [(m,) for _ in range(n)]",
        "for t in x: m.item_at(t, 0), m.count_of_kept()",
    ),
    "a tuple resized": ("", "m.grow_tuple(n)"),
    "a dict built": ("", "b.make_dict(n)"),
    "a dict read": ("x = {str(i): i for i in range(n)}", "b.sum_dict(x)"),
    "a key that comes and goes": ("", "m.churn_key(n)"),
    "long bytes in tiny calls": ("x = bytes(n)", "for i in range(n): m.misalignment(x)"),
    "bytes filled after a store": ("", "m.fill_late([], 'bytes', n, 8, int)"),
    "bytes resized": ("", "m.grow_bytes(n)"),
    "a getter of a long string": ("m.keep('x' * n)", "for i in range(n): m.fetch()"),
    "strings filled after a store": ("", "m.fill_late([], 'str', n, 8, int)"),
    "an event loop": ("", "m.run_loop(len, n)"),
    "instances": ("", "[m.Handle() for _ in range(n)]"),
    "streams seen between callbacks": (
        "x = [io.BytesIO() for _ in range(n)]",
        "m.map_in_place(x, lambda index, item: item)",
    ),
}


def floats(size: int) -> list[float]:
    return [index + 0.5 for index in range(size)]


if __name__ == "__main__":
    modules = {"m": TESTS / "copies.c", "b": HERE / "apibench.c"}
    names = {name: load(source, sys.argv[1]) for name, source in modules.items()}

    def time_job(request: str) -> float:
        size, name = request.split(maxsplit=1)
        scope = {**names, "n": int(size), "floats": floats, "io": io}
        prepare, job = (compile(code, name, "exec") for code in JOBS[name])
        exec(prepare, scope)
        return seconds(lambda: exec(job, scope))

    serve(time_job)
