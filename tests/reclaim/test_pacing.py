"""Collections come by bytes: soon enough for large garbage, and at the same points each run."""

import pytest
from support import run_script

PRELUDE = """
import resource, support, time
m = support.load_{build}("deaths")
class Plain: pass
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
def cycle_through_c(data):
    item = Plain()
    item.data, item.node = data, m.Node(item)
def cycle_that_c_saw(data):
    item = Plain()
    item.data, item.itself = data, item
    m.touch(item)
"""
SETTINGS = [("ext", "prompt"), ("silent", "prompt"), ("ext", "deferred")]


def run(code, build="ext", free="prompt", collector=None):
    script, env = PRELUDE.format(build=build) + code, {"CAGELINK_FREE": free}
    return run_script(script, collector=collector, stress=0, env=env).stdout


@pytest.mark.parametrize(("build", "free"), SETTINGS)
@pytest.mark.parametrize(
    ("work", "turns"),
    [
        ("cycle_through_c(b'x' * 100_000)", 8000),
        ("cycle_through_c(bytearray(b'x') * 4_000_000)", 200),
        ("cycle_that_c_saw(b'x' * 100_000)", 8000),
        ("m.drop_in_a_cycle([b'x' * 100_000])", 8000),
        ("m.touch((1 << (8 << 20)) + turn)", 400),
    ],
)
def test_garbage_stays_small(build, free, work, turns):
    code = f"before = peak()\nfor turn in range({turns}): {work}\nprint(peak() - before)"
    assert int(run(code, build, free)) < 150


def test_bytes_are_counted_after_tracemalloc_has_stopped():
    code = """
import tracemalloc
tracemalloc.start()
import support
m = support.load_ext("deaths")
tracemalloc.stop()
cycle = []
for _ in range(2000):
    cycle = [b"x" * 100_000]
    cycle.append(m.Node(cycle))
print(m.alive() < 1000)
"""
    assert run_script(code, stress=0).stdout == "True\n"


@pytest.mark.parametrize(("build", "free"), SETTINGS)
def test_each_run_frees_the_same_at_the_same_points(build, free):
    code = """
import gc
counts = []
gc.collect()  # What the imports allocate depends on the hash seed and on the caches.
for turn in range(30_000):
    cycle_through_c(b"x" * (turn % 5000))
    m.drop_in_a_cycle(m.Node())
    counts.append(m.alive())
    if turn % 1000 == 0:
        time.sleep({pause})
print([turn for turn in range(1, len(counts)) if counts[turn] < counts[turn - 1]])
"""
    run("", build)  # The first run also compiles.
    quick, slow = (run(code.format(pause=pause), build, free) for pause in (0.0, 0.01))
    assert quick == slow and quick.count(",") > 3


def test_disabling_the_collector_keeps_cycles():
    code = """
import gc
gc.disable()
for _ in range(1000): cycle_through_c(b"x" * 100_000)
print(m.alive())
"""
    assert run(code) == "1000\n"


def test_short_lived_numbers_and_strings_need_no_collection():
    code = """
import gc
gc.disable()
before = cagelink.stats()["collections"]
for number in range(2000, 102000):
    m.touch(number, str(number))
print(cagelink.stats()["collections"] - before)
"""
    assert run(code) == "0\n"
