"""What tracemalloc sees of C's memory, and what happens when address space runs out."""

import tracemalloc

import pytest
from support import run_script

EXTENSION = "memory"


def traced(*steps):
    """After each step, the traced size of each of its thousand blocks, to the nearest 100 bytes."""
    sizes = []
    tracemalloc.start()
    try:
        for step in steps:
            step()
            sizes.append(round(tracemalloc.get_traced_memory()[0] / 1000, -2))
    finally:
        tracemalloc.stop()
    return sizes


@pytest.mark.parametrize("family", range(3))
@pytest.mark.parametrize("start", "mc")
def test_blocks_are_traced_until_they_are_freed(twins, family, start):
    def action(m):
        steps = (start, 200), ("r", 3000), ("r", 100), ("f", 0)
        return traced(*(lambda step=step: m.each(family, *step) for step in steps))

    assert twins.check(action) == [200, 3000, 100, 0]


@pytest.mark.parametrize("family", range(3))
def test_an_earlier_block_is_traced_once_it_is_resized(twins, family):
    def action(m):
        m.each(family, "m", 100)
        return traced(lambda: m.each(family, "r", 300), lambda: m.each(family, "f", 0))

    assert twins.check(action) == [300, 0]


def test_raw_blocks_are_traced_without_the_gil(twins):
    assert twins.check(lambda m: traced(m.raw_without_gil, lambda: m.each(0, "f", 0))) == [300, 0]


def test_instances_are_traced(twins):
    sizes = twins.check(lambda m: traced(lambda: m.instances(True), lambda: m.instances(False)))
    assert sizes == [100, 0]


@pytest.mark.parametrize("family", range(5))
@pytest.mark.parametrize("size", [1 << 20, 100 << 20])
def test_room_that_is_reserved_for_each_item_brings_no_collections(family, size):
    script = f"""
        load_ext("memory").reserving({family}, 3000, {size}, list)
        print(cagelink.stats()["cycle_passes"], cagelink.stats()["full_collections"])
    """
    assert max(map(int, run_script(script).stdout.split())) <= 3


def test_tracing_may_begin_before_the_bridge():
    script = """
        import tracemalloc
        m = load_ext("memory")
        before = tracemalloc.get_traced_memory()[0]
        m.each(1, "m", 5000)
        print(round(tracemalloc.get_traced_memory()[0] - before, -6))
    """
    assert run_script(script, env={"PYTHONTRACEMALLOC": 1}).stdout == "5000000\n"


LIMITED = """
import gc, resource, support
def size():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[0]) * resource.getpagesize()
before = size()
m = support.{load}("memory")
assert size() - before < 64 << 20
resource.setrlimit(resource.RLIMIT_AS, (size() + (32 << 20), resource.RLIM_INFINITY))
for kind in {kinds!r}:
    assert len(m.fill(kind, 2000)) == 2000
    gc.collect()
    try:
        if kind == "p":
            kept = []
            while True:
                # When `append` fails, Python 3.15.0 releases the item twice.
                kept.insert(len(kept), m.Box())
        m.fill(kind, 1 << 40)
    except MemoryError:
        if kind == "p":
            del kept
            gc.collect()
        print(kind, len(bytes(6 << 20)), m.fill("s", 2))
"""


@pytest.mark.parametrize("kinds", ["isbn", "ldh", "op"])
def test_exhaustion_is_a_memory_error_that_passes(collector, kinds):
    ours = run_script(LIMITED.format(load="load_ext", kinds=kinds), collector=collector)
    theirs = run_script(LIMITED.format(load="load_reference", kinds=kinds))
    assert (ours.stdout, ours.stderr) == (theirs.stdout, "")
    assert len(ours.stdout.splitlines()) == len(kinds)
