"""Links, deferred deallocation, ordered finalizers and the limits on memory."""

import gc
import os
import sys

import pytest
import support

import cagelink

EXTENSION = "links"


@pytest.fixture(autouse=True)
def quiet_heap(ext):
    gc.collect()
    gc.disable()
    yield
    gc.enable()
    ext.hold(None)


def unstressed():
    return not int(os.environ.get("CAGELINK_STRESS") or 0)


def test_a_linked_count_has_the_constant():
    # In this process another test may have loaded code that changes counts unseen.
    script = """
        before, after, *_ = load_ext("links").watch_list(cagelink.collect)
        print(before[2] == after[2] == cagelink.REFCNT_FROM_PYPY_OBJECT + 2)
    """
    assert support.run_script(script).stdout == "True\n"


def test_list_moves_while_its_pointer_and_items_stay(ext):
    moved = cagelink.stats()["objects_moved"]
    before, after, items, _ = ext.watch_list(cagelink.collect)
    assert after[0] == before[0]
    assert 0 != after[1] != before[1] != 0 or not unstressed()
    assert items == (1000, "two", 3.0)
    assert cagelink.stats()["objects_moved"] > moved


def test_values_are_linked_when_stored_and_containers_from_birth(ext):
    assert ext.linked_when() == [(0, 1)] * 5 + [(1, 1)] * 2


def test_unlinked_instance_dies_at_once(ext):
    assert ext.unlinked_probe() == 0


@pytest.mark.skipif(not unstressed(), reason="stress drains the queue at every call")
def test_deallocation_waits_outside_the_collection(ext):
    calls = []
    cycle = cagelink.Record(4)
    cycle[0], cycle[1], cycle[2], cycle[3] = cycle, *(ext.Probe(calls.append) for _ in range(3))
    links = cagelink.stats()["o_links"]
    del cycle
    cagelink.collect(run_pending=False)
    assert ext.count_probes()[0] >= 3
    assert (calls, cagelink.stats()["pending_deallocs"]) == ([], 3)
    assert cagelink.stats()["o_links"] == links - 3
    cagelink.run_pending()
    assert calls == [["made", {"here": 0.5}]] * 3
    assert cagelink.stats()["pending_deallocs"] == 0


def test_deallocator_may_allocate_call_python_and_collect(ext):
    seen = []

    def callback(made):
        collections = cagelink.stats()["collections"]
        ext.Probe(seen.append)
        cagelink.collect()
        seen.append((made[0], cagelink.stats()["collections"] > collections))

    probes = [ext.Probe(callback) for _ in range(50)]
    del probes
    cagelink.collect()
    cagelink.collect()
    assert seen.count(("made", True)) == 50
    assert seen.count(["made", {"here": 0.5}]) == 50


def test_deallocator_leaves_the_current_exception_alone(ext):
    def fail():
        cagelink.Record(1)[0] = ext.Probe(len)
        cagelink.collect(run_pending=False)
        ext.append_to_held(1)

    ext.hold(0)
    with pytest.raises(SystemError, match="PyList_Append"):
        fail()


def test_proxy_keeps_its_state_while_only_c_holds_it(ext):
    class Sub(ext.Probe):
        pass

    probe = Sub()
    probe.note, identity = "kept", id(probe)
    ext.hold(probe)
    del probe
    gc.collect()
    assert (ext.fetch().note, id(ext.fetch())) == ("kept", identity)


def test_links_of_dead_objects_are_freed(ext):
    links = []
    for _ in range(3):
        ext.nest(300)
        ext.hold([object() for _ in range(10)])
        ext.hold(None)
        cagelink.collect()
        links.append(cagelink.stats()["p_links"])
    assert links[0] == links[2]


@pytest.mark.parametrize(
    "allocator", ["PyMem_Malloc", "PyMem_RawCalloc", "PyObject_Malloc", "malloc", "bytes"]
)
def test_memory_that_instances_own_is_pressure(ext, allocator):
    ext.count_probes()
    for _ in range(2000):
        ext.Probe(None, allocator)
    assert ext.count_probes()[1] <= 100


@pytest.mark.parametrize(("builder", "is_pressure"), [("text", 0), ("block", 0), ("kept", 1)])
def test_room_is_pressure_unless_it_is_given_back(builder, is_pressure):
    script = f"""
        build = load_ext("shrinking").{builder}
        assert [build() for _ in range(200)] == ["ok"] * 200
        print(cagelink.stats()["collections"])
    """
    assert (int(support.run_script(script, stress=0).stdout) > 10) == is_pressure


def test_heap_limit_is_a_memory_error_and_the_heap_stays_usable(collector):
    script = """
        ext = load_ext("links")
        for _ in range(2):
            try:
                ext.exhaust()
            except MemoryError:
                is_long = ext.held_is_long()  # A number of its own would need room in the heap.
            assert is_long
            ext.hold(None)
            assert ext.nest(3) == {0: ([[]],)}
        print("usable")
    """
    assert support.run_script(script, collector=collector, heap_limit=2 << 20).stdout == "usable\n"


def test_stats_describe_each_collection_and_the_census_counts_by_key(ext):
    records = [cagelink.Record(2) for _ in range(5)]
    cagelink.collect()
    stats = cagelink.stats()
    assert (stats["recent"][-1]["number"], stats["recent"][-1]["scope"]) == (
        stats["collections"],
        "full",
    )
    assert 0 < stats["recent"][-1]["pause"] <= stats["max_pause"]
    assert cagelink.census()["record"]["objects"] == len(records)


class TestRecord:
    def test_fields(self, ext):
        record, item = cagelink.Record(3), object()
        record[0], record[-1] = item, 2**70
        cagelink.collect()
        assert (len(record), list(record)) == (3, [item, None, 2**70])
        assert ext.identity(record) is record

    @pytest.mark.parametrize(
        ("action", "error"),
        [
            (lambda: cagelink.Record(-1), ValueError),
            (lambda: cagelink.Record(2**60), MemoryError),
            (lambda: cagelink.Record(1, 5), TypeError),
            (lambda: cagelink.Record(1)[1], IndexError),
            (lambda: cagelink.Record(1).__setitem__(-2, 0), IndexError),
        ],
    )
    def test_bad_input(self, action, error):
        with pytest.raises(error):
            action()

    def finalized_by_each_collection(self, edges, collections):
        log = []
        records = {name: cagelink.Record(3, lambda r: log.append(r[0])) for name in edges}
        for name, targets in edges.items():
            for index, item in enumerate([name, *map(records.get, targets)]):
                records[name][index] = item
        del records, item
        rounds = []
        for _ in range(collections):
            cagelink.collect()
            rounds.append("".join(sorted(log)))
            log.clear()
        return rounds

    @pytest.mark.skipif(not unstressed(), reason="stress collects between the counted collections")
    def test_finalizers_run_in_order_one_to_a_component(self):
        rounds = self.finalized_by_each_collection({"a": "bc", "b": "d", "c": "d", "d": ""}, 4)
        assert rounds == ["a", "bc", "d", ""]
        rounds = self.finalized_by_each_collection({"a": "b", "b": "ac", "c": "c"}, 4)
        assert rounds in (["a", "b", "c", ""], ["b", "a", "c", ""])

    def test_c_can_hold_it_and_its_finalizer_can_resurrect_it(self, ext):
        saved = []
        record = cagelink.Record(1, saved.append)
        record[0] = "field"
        ext.hold(record)
        del record
        cagelink.collect()
        assert saved == []
        ext.hold(None)
        cagelink.collect()
        assert saved.pop()[0] == "field"
        cagelink.collect()
        assert saved == []

    def test_failing_finalizer_is_reported(self, monkeypatch):
        reports = []
        monkeypatch.setattr(sys, "unraisablehook", lambda report: reports.append(report.exc_type))
        cagelink.Record(0, lambda _: 1 / 0)
        cagelink.collect()
        assert reports == [ZeroDivisionError]


def test_cells_of_promoted_temporaries_do_not_pile_up():
    code = """
        from collections import deque
        ext, peak, newest = load_ext("nodes"), 0, deque(maxlen=60)
        for _ in range(30):
            newest.extend(ext.Node() for _ in range(10_000))
            peak = max(peak, cagelink.stats()["heap_bytes"])
        print(peak)
    """
    assert int(support.run_script(code, collector="generational", stress=0).stdout) < 2 << 20
