"""Long runs under cagelink that should not grow. Each request names one."""

from __future__ import annotations

import gc
import time

from extension import HERE, load
from worker import peak_memory, serve

import cagelink

NODES = HERE.parent.parent / "tests" / "ext" / "nodes.c"


def calls() -> list[int]:
    """Peak memory after each tenth of a hundred million calls."""
    m, peaks = load(HERE / "apibench.c", "cagelink"), []
    for _ in range(10):
        for i in range(2_000_000):
            m.increment(i), m.copy_text(f"line {i}"), m.pair(), m.Counter()[i]
        peaks.append(peak_memory())
    return peaks


class Holder:
    def method(self) -> None:
        pass


def cycles() -> list[int]:
    """Peak memory after each tenth of ten million mixed cycles. It never asks for a collection."""
    m, peaks = load(NODES, "cagelink"), []
    for _ in range(10):
        for _ in range(200_000):
            m.hidden_cycles(1)
            through_c, through_python, callback, recorded = m.Node(), m.Node(), m.Node(), m.Node()
            m.box(through_c, "l")
            m.put(through_c, through_c)
            through_python.left = {"node": through_python}
            holder = Holder()
            holder.node, callback.left = callback, holder.method
            recorded.left = cagelink.Record(1)
            recorded.left[0] = recorded
        peaks.append(peak_memory())
    return peaks


def links() -> dict[int, list[float]]:
    """Seconds for a full collection of a ring with this many links: alive, and then dead."""
    m, figures = load(NODES, "cagelink"), {}

    def collect() -> float:
        start = time.perf_counter()
        gc.collect()
        return time.perf_counter() - start

    for count in (100_000, 300_000, 1_000_000):
        ring = m.chain(count // 2, True, True)
        alive = min(collect() for _ in range(3))
        del ring
        figures[count] = [alive, collect()]
        assert m.counts()["alive"] == 0
    return figures


if __name__ == "__main__":
    serve(lambda name: {"calls": calls, "cycles": cycles, "links": links}[name]())
