"""C and Python see the same contents at any size, at a cost that grows as CPython's does."""

import io
import itertools
import random
import re
import shutil
import signal
import sys
import weakref

import pytest
from support import run_python, run_script

import cagelink

EXTENSION = "copies"
SIZES = [1, 10, 511, 513, 10_000]


class Plain:
    pass


def floats(size):
    return [index + 0.5 for index in range(size)]


def idle(m, calls=300):
    """Passes the turn so often that long arrays go cold."""
    for _ in range(calls):
        m.has_dict(None)


def play(m, seed):
    """Both sides use many kept arrays at random. Gives all that C has read, and the lists."""
    rng, seen = random.Random(seed), []
    lists = [floats(rng.choice(SIZES if which < 8 else [1, 3, 40])) for which in range(100)]
    for which, items in enumerate(lists):
        m.open_array(which, items)
    for turn in range(3000):
        which = rng.randrange(rng.choice([8, 100]))
        items, new = lists[which], rng.choice([turn + 0.25, str(turn), (turn,), [turn], None])
        index, other = rng.randrange(len(items)), rng.randrange(len(items))
        match rng.randrange(8):
            case 0:
                m.poke(which, index, new)
            case 1:
                m.swap(which, index, other)
            case 2:
                # The second is likely to have the address of the first.
                items[index] = [turn]
                m.peek(which, index)
                items[index] = None
                items[index] = [-turn]
            case 3:
                items.reverse()
            case 4:
                items.insert(index, new)
                m.open_array(which, items)
        seen.append(repr((m.peek(which, index), m.peek(which, other), items[other])))
    return seen, lists


@pytest.mark.parametrize("seed", range(3))
def test_kept_arrays_follow_both_sides(twins, seed):
    twins.check(lambda m: play(m, seed))


@pytest.mark.parametrize("size", SIZES)
def test_an_array_follows_a_callback(twins, size):
    def action(m):
        items = [1.0] * size

        def carry(index, item):
            items[(index + 1) % size] += item
            return -items[index - 1]

        m.map_in_place(items, carry)
        return items, m.append_by_size(size, len)

    twins.check(action)


def test_an_array_keeps_no_item_alive(twins):
    def action(m):
        items = [Plain(), Plain()]
        references = [weakref.ref(item) for item in items]
        m.open_array(0, items)
        items[0] = None
        m.poke(0, 1, None)
        return [reference() for reference in references]

    if cagelink.stats()["free"] == "deferred":
        pytest.skip("nothing is freed at once")
    assert twins.check(action) == [None, None]


@pytest.mark.parametrize("by_array", [False, True])
@pytest.mark.parametrize("keeps_gil", [False, True])
def test_workers_read_lists_without_the_gil(twins, by_array, keeps_gil):
    def action(m):
        rows = [*floats(10_000), *(floats(3) for _ in range(2000)), Plain(), (1, 2)]
        sums = [m.sum_in_workers(rows, by_array, keeps_gil)]
        idle(m)
        rows[:10_000] = [-item for item in floats(10_000)]
        return [*sums, m.sum_in_workers(rows, by_array, keeps_gil)]

    twins.check(action)


@pytest.mark.parametrize("kind", ["bytes", "str", "wide", "tuple", "raw tuple"])
@pytest.mark.parametrize(("count", "size"), [(1000, 1), (3, 40), (2, 20_000)])
def test_what_is_stored_may_be_filled_later(twins, kind, count, size):
    def action(m):
        items, seen = [], []
        m.fill_late(items, kind, count, size, lambda: seen.append(repr(items)))
        return seen, items

    twins.check(action)


@pytest.mark.parametrize("size", SIZES)
def test_c_may_fill_its_own_tuple_again(twins, size):
    def action(m):
        m.keep(tuple(floats(size)))
        for index in range(100):
            m.fetch()[index % size]
        cagelink.collect()
        return m.refill(size // 2, "new"), m.fetch()

    assert twins.check(action)[0]


@pytest.mark.parametrize("size", SIZES)
def test_an_ordinary_extension_may_fill_a_tuple_again(twins, size):
    def action(m):
        ordinary = twins.reference
        ordinary.keep(tuple(floats(size)))
        for index in range(100):
            m.item_at(ordinary.fetch(), index % size)
        is_refilled = ordinary.refill(size // 2, "new")
        return m.item_at(ordinary.fetch(), size // 2) == "new" or not is_refilled

    assert twins.check(action)


WORK = {
    "tiny calls": "items = floats(n); [m.item_at(items, i) for i in range(n)]",
    "callbacks": "m.map_in_place(floats(n), lambda index, item: index)",
    "rows": "rows = [floats(2) for _ in range(n)]; m.sum_rows(row for row in rows)",
    "sizes": "m.append_by_size(n, len)",
    "a getter": "m.keep(tuple(floats(n))); [m.fetch()[i] for i in range(n)]",
    "a tuple": "items = tuple(floats(n)); [m.item_at(items, i) for i in range(n)]",
    "late tuples": "m.fill_late([], 'raw', n, 2, int)",
    "counts": "m.keep(m); [(t := (m,), m.item_at(t, 0), m.count_of_kept()) for _ in range(n)]",
}


@pytest.mark.parametrize("work", WORK)
def test_comparing_grows_no_faster_than_the_job(work):
    script = f"""
        m = load_ext("copies")
        floats = lambda size: [index + 0.5 for index in range(size)]
        for n in 3000, 12_000:
            before = cagelink.stats()["slots_compared"]
            {WORK[work]}
            print(cagelink.stats()["slots_compared"] - before)
    """
    small, large = map(int, run_script(script, stress=0).stdout.split())
    assert 0 < large < 6 * small


STEPS = [
    "m.churn_key(n)",
    "m.splice(n, 0, 1, 1, n)",
    "m.grow_tuple(n)",
    "m.grow_bytes(n)",
    "m.map_in_place([io.BytesIO() for _ in range(n // 10)], lambda index, item: item)",
]


@pytest.mark.skipif(not shutil.which("valgrind"), reason="valgrind counts the instructions")
def test_each_step_of_a_container_takes_the_same_work(ext, tmp_path):
    script = f"""if True:
        import io, os, cagelink
        m = cagelink.load({ext.__file__!r})
        for job in {STEPS}:
            for n in 1500, 6000:
                os.getppid()
                exec(job)
        os.getppid()
    """
    counter = ["--tool=callgrind", "--dump-before=getppid", f"--callgrind-out-file={tmp_path}/part"]
    settings = {"CAGELINK_STRESS": None, "CAGELINK_VERIFY": None}
    run_python(*counter, sys.executable, "-c", script, python="valgrind", env=settings)
    parts = [(tmp_path / f"part.{number + 2}").read_text() for number in range(2 * len(STEPS))]
    counts = [int(re.search(r"^totals: (\d+)", part, re.M)[1]) for part in parts]
    for job, small, large in zip(STEPS, counts[::2], counts[1::2], strict=True):
        assert 2 * small < large < 5 * small, job


def test_nothing_piles_up_during_one_call():
    script = """
        import resource
        m = load_ext("copies")
        for n in 20_000, 200_000:
            m.run_loop(len, n)
            m.sum_rows([0.5] * 20 for _ in range(n // 10))
            print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10)
    """
    settings = {"CAGELINK_FREE": None}
    small, large = map(int, run_script(script, stress=0, env=settings).stdout.split())
    assert large - small <= 4


COLD = """
    import ctypes, faulthandler, os, subprocess
    faulthandler.disable()
    m = load_ext("copies")
    def use():
        items = list(range(5000))
        m.open_array(0, items)
        for _ in range(300):
            m.has_dict(None)
        items[4000] = "new"
        yield
        print(m.peek(0, 4000), flush=True)
    steps = use()
    next(steps)
"""


@pytest.mark.parametrize(
    "meanwhile",
    [
        "faulthandler.enable()",
        "faulthandler.enable(); faulthandler.disable()",
        "faulthandler.enable(); subprocess.run(['true'])",
        "(child := os.fork()) and os._exit(os.waitpid(child, 0)[1]); faulthandler.enable()",
    ],
)
def test_a_cold_array_lives_with_other_handlers(meanwhile):
    result = run_script(f"{COLD}\n    {meanwhile}\n    next(steps, None)")
    assert (result.stdout, result.stderr) == ("new\n", "")


def test_a_real_crash_still_reaches_faulthandler():
    script = f"{COLD}\n    faulthandler.enable()\n    ctypes.string_at(8)"
    assert "Segmentation fault" in run_script(script, status=-signal.SIGSEGV).stderr


def test_the_checker_accepts_all_of_it():
    script = """
        m = load_ext("copies")
        items = [object() for _ in range(2000)]
        m.map_in_place(items, lambda index, item: index + 0.5)
        m.open_array(0, items)
        m.poke(0, 1, 0.5), m.swap(0, 0, 1999), m.append_by_size(600, len)
        m.sum_in_workers([0.5, [1.5]] * 500, False, True)
        for kind in "bswr":
            m.fill_late([], kind, 100, 3, int)
        m.grow_tuple(50), m.grow_bytes(50), m.evict_oldest(50), m.run_loop(len, 50)
        print(cagelink.faults())
    """
    assert run_script(script, env={"CAGELINK_CHECK": 1}).stdout == "[]\n"


def test_a_slice_of_a_list_that_c_made_is_replaced(twins):
    for start, old, new in itertools.product([0, 2, 5], range(5), range(5)):
        twins.call("splice", 6, start, old, new, 1)


@pytest.mark.parametrize("name", ["churn_key", "evict_oldest", "grow_tuple", "grow_bytes"])
@pytest.mark.parametrize("size", [0, 1, 9, 600])
def test_containers_that_c_changes_by_steps(twins, name, size):
    twins.check(lambda m: repr(getattr(m, name)(size)))


def test_the_data_of_bytes_is_aligned(ext):
    class Data(bytes):
        pass

    samples = [b"", b"x", b"x" * 64, Data(b"x" * 64), ext.grow_bytes(9), b"x" * 100_000]
    assert {ext.misalignment(sample) for sample in samples} == {0}


@pytest.mark.parametrize("value", [[1, 2, 3], (1, 2), b"four", bytearray(5)])
def test_the_field_for_a_size_is_right(twins, value):
    assert twins.call("sizes", value) == (len(value), len(value))


@pytest.mark.parametrize("value", [Plain(), object(), floats, KeyError(), [], sys])
def test_a_type_says_whether_its_instances_have_dicts(twins, value):
    twins.call("has_dict", value)


def test_a_number_is_itself_inside_a_callback(twins):
    assert twins.check(lambda m: m.pass_number(lambda one, pair: one is pair[0] is m.fetch()))


def test_python_sees_a_new_type(twins):
    def action(m):
        handle = m.Handle()
        m.set_type(handle, m.Closed)
        return type(handle).__name__

    assert twins.check(action) == "Closed"


def test_a_type_of_another_layout_is_refused(ext):
    class Heir(ext.Handle):
        __slots__ = ("extra",)

    handle = ext.Handle()
    with pytest.raises(SystemError, match="its layout is another"):
        ext.set_type(handle, Heir)
    ext.set_type(handle, ext.Handle)


def test_python_sees_a_store_into_an_order_of_bases(twins):
    def action(m):
        patched = type("Patched", (type("StandIn", (), {}),), {})
        return m.patch_mro(patched, Plain), isinstance(patched(), Plain)

    assert twins.check(action) == (True, True)


def test_sizes_are_those_on_cpython(twins):
    def action(m):
        kinds = m.Handle, type("Heir", (m.Handle,), {"__slots__": ("a", "b")})
        return [(it.__basicsize__, it().__sizeof__(), sys.getsizeof(it())) for it in kinds]

    twins.check(action)


@pytest.mark.parametrize("api", ["pypy", "host"])
@pytest.mark.parametrize("flags", [[], ["-DPy_LIMITED_API=0x030B0000"]], ids=["whole", "limited"])
def test_the_field_for_a_size_is_right_in_each_view(tmp_path, api, flags):
    (tmp_path / "size.h").write_text("#define SIZE(op) (((PyVarObject *)op)->ob_size)")
    (tmp_path / "sized.c").write_text("""
        #include <Python.h>
        #include "size.h"
        static PyObject *size(PyObject *self, PyObject *op) { return PyLong_FromSsize_t(SIZE(op)); }
        static PyMethodDef functions[] = {{"size", size, METH_O}, {NULL}};
        static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "sized", NULL, 0, functions};
        PyMODINIT_FUNC PyInit_sized(void) { return PyModuleDef_Init(&definition); }
    """)
    sized = cagelink.load(tmp_path / "sized.c", api=api, flags=flags)
    assert [*map(sized.size, [[1, 2, 3], (1, 2), b"four", bytearray(5)])] == [3, 2, 4, 5]


@pytest.mark.parametrize("kind", [io.BytesIO, type("Heir", (io.BytesIO,), {})])
def test_a_kept_stream_is_read_by_its_fields(twins, kind):
    def action(m):
        m.keep(stream := kind(b"ab\ncdefg"))
        seen = [m.read_kept(), next(stream), m.read_kept(), stream.tell()]
        stream.write(b"xy" * 10_000), stream.seek(-3, io.SEEK_END)
        seen += [m.read_kept(), stream.read()]
        stream.__init__(b"anew")
        return [*seen, m.read_kept(), stream.tell()]

    assert twins.check(action)[-2:] == [(b"an", 4), 2]


HOLDERS = {
    "a tuple": lambda m, item: (item, 0, item),
    "nested tuples": lambda m, item: ((item,), ((item,),)),
    "a slice": lambda m, item: slice(item, item),
    "a bound method": lambda m, item: [item].append,
    "StopIteration": lambda m, item: StopIteration(item),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_holder_that_is_on_both_sides_counts_once(twins, holder):
    def action(m):
        m.keep(item := Plain())
        counts, held = [m.count_of_kept()], []
        for _ in range(3):
            held.append(HOLDERS[holder](m, item))
            m.has_dict(held[-1])
            counts.append(m.count_of_kept())
            # So many pairs are made that the tally is given up.
            [m.has_dict(Plain()) for _ in range(10_000 * len(held) - 10_000)]
        del held[1:]
        cagelink.collect()
        return [*counts, m.count_of_kept()]

    twins.check(action)


def test_a_count_follows_a_store_into_a_tuple(twins):
    def action(m):
        patched = type("Patched", (Plain,), {})
        m.keep(item := type("Item", (), {}))
        before = m.count_of_kept()
        m.patch_mro(patched, item)
        return m.count_of_kept() - before

    assert twins.check(action) == 1


def test_python_counts_such_a_holder_once():
    script = """
        import sys
        cagelink.enable()
        m, item = load_ext("copies"), object()
        before = sys.getrefcount(item)
        pair = (item, item)
        m.keep(pair)
        print(sys.getrefcount(item) - before)
        del pair
        print(sys.getrefcount(item) - before)
    """
    assert run_script(script).stdout == "2\n2\n"
