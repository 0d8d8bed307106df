"""What neither side holds is freed at its last release, as on CPython, in wheels too."""

import functools
import sys
import textwrap

import pytest
from support import run_script

PRELUDE = """
import gc, os, support, weakref
gc.disable()
m = {load}
class Plain: pass
class Heir(m.Node): pass
class Loud:
    def __init__(self, name): self.name = name
    def __del__(self): print("freed", self.name)
"""
LOADS = {
    "cpython": "support.load_reference('deaths')",
    "heard": "support.load_ext('deaths')",
    # Its Py_REFCNT is the field itself, as in a wheel.
    "silent": "support.load_silent('deaths', 'pypy')",
}


def run(code, build, **options):
    script = PRELUDE.format(load=LOADS[build]) + textwrap.dedent(code)
    result = run_script(script, stress=0, env={"CAGELINK_FREE": None}, **options)
    assert result.stderr == ""
    return result.stdout


@functools.cache
def on_cpython(code):
    printed = run(code, "cpython")
    assert printed
    return printed


@pytest.fixture(params=["heard", "silent"])
def as_on_cpython(request):
    """Asserts that a script prints the same through the bridge."""

    def check(code, **options):
        assert run(code, request.param, **options) == on_cpython(code)

    return check


def test_each_way_of_holding_ends_at_the_last_release(as_on_cpython, collector):
    code = """
        def kept(item):
            m.keep(item)
        def kept_in_list(item):
            m.keep_in_list(item)
        ways = [m.touch, m.Node, Heir, kept, kept_in_list, lambda x: m.touch([x], {1: x}, (x,))]
        ways += [lambda x: m.Node(m.Node((x,))), lambda x: m.keep(m.Node([x])), m.identity]
        kinds = [Plain, Heir, m.Node, set, lambda: lambda: 0, lambda: (n for n in "ab")]
        for way in ways:
            for kind in kinds:
                item = kind()
                reference, holder = weakref.ref(item), way(item)
                states = []
                for step in ["del item", "del holder", "m.keep(None)"]:
                    exec(step)
                    states.append((reference() is None, m.alive()))
                print(states)
    """
    as_on_cpython(code, collector=collector)


def test_a_worker_process_loses_no_data(as_on_cpython, tmp_path):
    as_on_cpython(f"""
        import multiprocessing
        def save():
            file = open({str(tmp_path / "file")!r}, "w")
            m.write_to(file)
        child = multiprocessing.get_context("fork").Process(target=save)
        child.start()
        child.join()
        print(repr(open({str(tmp_path / "file")!r}).read()))
    """)


def test_descriptors_do_not_run_out(as_on_cpython):
    as_on_cpython("""
        before = len(os.listdir("/proc/self/fd"))
        for way in [m.touch, m.Node, m.keep, m.keep_in_list]:
            for _ in range(50):
                way(open(os.devnull))
        print(len(os.listdir("/proc/self/fd")) - before)
    """)


def test_what_c_releases_goes_before_its_next_line(as_on_cpython):
    as_on_cpython("""
        makers = [lambda: Loud(1), lambda: [Loud(2)], lambda: (Loud(3),), lambda: m.Node(Loud(4))]
        for make in makers:
            m.drop_result_then_call(make, lambda: print("next"))
    """)


def test_an_object_that_only_c_holds_keeps_its_state(as_on_cpython):
    as_on_cpython("""
        class Both(m.Node):
            def __del__(self): print("freed", self.name)
        for kind in [Both, lambda: Loud(0)]:
            item = kind()
            item.name, item.cycle = "it", None
            reference = weakref.ref(item, lambda _: print("called back"))
            m.keep(item)
            del item
            for _ in range(3):
                gc.collect()
                print(m.fetch().name, m.fetch() is reference())
            m.keep(None)
            print("dropped")
    """)


def test_the_hosts_collector_spares_a_cycle_that_c_holds(as_on_cpython):
    as_on_cpython("""
        for generation in range(3):
            item = Loud(generation)
            item.itself = item
            m.keep(item)
            del item
            gc.collect(generation)
            print(m.fetch().itself.name)
            m.keep(None)
            gc.collect()
            later = Loud("later")
            m.touch(later)
            gc.collect(generation)
            del later
            print("done")
    """)


def test_a_finalizer_may_hand_its_object_to_c(as_on_cpython):
    as_on_cpython("""
        class Phoenix:
            def __del__(self):
                print("finalized")
                m.keep(self)
        for is_seen in (False, True):
            item = Phoenix()
            item.state = Loud(is_seen)
            is_seen and m.touch(item)
            del item
            print(m.fetch().state.name)
            m.keep(None)
            gc.collect()
    """)


@pytest.mark.parametrize(
    "change",
    [
        "Kind.__del__ = lambda _: print('late')",
        "item.__class__ = Other",
        "Kind.__bases__ = (Other,)",
    ],
)
def test_a_change_of_class_hides_no_death(as_on_cpython, change):
    as_on_cpython(f"""
        class Other:
            def __del__(self): print("other")
        class Kind(Plain): pass
        item = Kind()
        item.state = Loud(1)
        m.keep(item)
        {change}
        del item
        print(m.fetch().state.name)
        m.keep(None)
        print("dropped")
    """)


def test_a_frame_goes_with_its_last_holder(as_on_cpython):
    as_on_cpython("""
        def run(use):
            local = Loud(use.__name__)
            use(sys._getframe())
        def fail():
            local = Loud("failed")
            raise KeyError
        run(m.touch)
        run(m.keep)
        print(m.fetch().f_locals["local"].name)
        m.keep(None)
        try:
            m.drop_result_then_call(fail, int)
        except KeyError as error:
            m.touch(error, error.__traceback__)
        print("done")
    """)


def test_a_deallocator_runs_on_the_thread_that_lets_go(as_on_cpython):
    as_on_cpython("""
        import threading
        thread = threading.Thread(target=lambda: [m.Node(m.Node()) for _ in range(100)] and None)
        thread.start()
        thread.join()
        print(m.alive(), m.freed_elsewhere())
    """)


def test_no_deallocator_runs_where_cpython_runs_none(as_on_cpython):
    as_on_cpython(f"""
        for _ in range(100):
            m.drop_in_a_cycle(m.Node())
        if sys.version_info >= (3, 12): gc.enable()
        print(m.deaths_inside_plain_calls({list(range(5))}))
    """)


def test_an_item_is_freed_inside_its_holders_deallocator_at_any_depth_that_fits(as_on_cpython):
    as_on_cpython("""
        chain = None
        for _ in range(500):
            chain = m.Node(chain)
        del chain
        print(m.alive(), m.freed_after_parent())
    """)


@pytest.mark.parametrize("build", ["heard", "silent"])
@pytest.mark.parametrize(
    "link", ["m.Node([chain])", "m.identity([chain])", "(chain,)", "{0: chain}"]
)
def test_a_long_chain_stays_within_a_small_stack(build, link):
    code = f"""
        import threading
        m.touch([], (None,), {{}})
        def drop():
            chain = Loud("end")
            for _ in range(100_000):
                chain = {link}
            del chain
            print("dropped", m.alive(), m.freed_elsewhere())
        threading.stack_size(256 << 10)
        thread = threading.Thread(target=drop)
        thread.start()
        thread.join()
    """
    assert run(code, build) == "freed end\ndropped 0 0\n"


def test_a_subclass_empties_its_dict_before_weak_references_die(as_on_cpython):
    as_on_cpython("""
        item = Heir(Loud("field"))
        item.extra = Loud("attribute")
        reference = weakref.ref(item, lambda _: print("called back"))
        del item
    """)


def test_an_iterator_that_fills_its_tuple_again_is_heard(as_on_cpython):
    as_on_cpython("""
        import collections, itertools
        def louds(): return map(Loud, range(3))
        def use(pair):
            print(m.first(pair).name)
        for items in [zip(louds()), zip(louds(), *[range(3)] * 40), itertools.zip_longest(louds())]:
            list(map(use, items))
            del items
        wide = [range(3)] * 40
        for items in [
            zip("abc"), zip(*wide), enumerate("abc"), dict.fromkeys("abc").items(),
            reversed(dict.fromkeys("abc").items()), collections.OrderedDict.fromkeys("abc").items(),
            itertools.product("ab", "cd"), itertools.permutations("abc"),
            itertools.pairwise("abcd"),
            itertools.combinations(range(30), 29), itertools.combinations_with_replacement("ab", 2),
        ]:
            items = iter(items)
            for _ in range(3):
                m.keep(next(items, ()) or (None,))
                next(items, None)
                print(m.first_of_kept(), m.fetch())
    """)


def test_a_tuple_that_an_ordinary_extension_fills_again_is_seen_afresh(as_on_cpython):
    as_on_cpython("""
        ordinary = support.load_reference("deaths", "-DANOTHER")
        print([m.first(ordinary.next_pair(name)) for name in "abcd"])
        m.keep(ordinary.next_pair("kept"))
        ordinary.next_pair("next")
        print(m.fetch())
    """)


def test_c_never_takes_an_object_that_python_holds_for_its_own(as_on_cpython):
    as_on_cpython("""
        print([m.next_pair(1000), m.next_pair(1001) and None, m.next_pair(1002), m.next_pair(1003)])
    """)


@pytest.mark.parametrize("name", ["Closer", "PlainCloser"])
@pytest.mark.parametrize("is_seen", [False, True])
def test_an_ordinary_extensions_finalizer_runs_once(as_on_cpython, name, is_seen):
    as_on_cpython(f"""
        ordinary = support.load_reference("deaths", "-DANOTHER")
        ordinary.on_close(lambda closer: print("closed", type(m.identity(closer)).__name__))
        for _ in range(3):
            item = ordinary.{name}()
            {is_seen} and m.touch(item)
            del item
            ordinary.on_close(lambda closer: None)
            gc.collect()
            print([m.identity(fresh) is fresh for fresh in [object() for _ in range(3)]])
            ordinary.on_close(lambda closer: print("closed"))
    """)


@pytest.mark.parametrize("make", ["m.drop_new(m.PlainCloser)", "m.PlainCloser()"])
@pytest.mark.parametrize("revivals", [0, 1, 5])
@pytest.mark.parametrize("build", ["heard", "silent"])
def test_a_finalizer_in_c_may_show_its_object_to_python(build, make, revivals):
    code = f"""
        kept, turns = [], iter(range({revivals}))
        def close(closer):
            print("closed")
            if next(turns, None) is not None:
                kept.append(closer)
        m.on_close(close)
        for _ in range(3):
            {make}
            print(m.closers_freed(), len(kept))
        while kept:
            kept.pop()
            # Beside silent code, what a finalizer has brought back is the collector's.
            {build == "silent"} and gc.collect()
            print(m.closers_freed(), len(kept))
    """
    assert run(code, build) == on_cpython(code)


def test_calling_a_finalizer_by_name_does_not_use_it_up(as_on_cpython):
    as_on_cpython("""
        m.on_close(lambda closer: print("closed"))
        closer = m.PlainCloser()
        closer.__del__()
        closer.__del__()
        del closer
        print(m.closers_freed())
    """)


def test_a_full_collection_leaves_no_dead_number_allocated(as_on_cpython):
    as_on_cpython("""
        import tracemalloc
        tracemalloc.start()
        numbers = tuple(n + 0.5 for n in range(1000))
        m.touch(numbers)
        del numbers
        gc.collect()
        sizes = [trace.size for trace in tracemalloc.take_snapshot().traces]
        print(sizes.count((0.5).__sizeof__()) // 10)
    """)


def test_an_instance_gets_one_proxy_though_making_that_collects(as_on_cpython):
    as_on_cpython("""
        seen, same = [], set()
        gc.callbacks.append(lambda *_: seen.append(m.fetch()))
        gc.set_threshold(1)
        for _ in range(20):
            m.keep_new(m.Node)
            seen.clear()
            gc.enable()
            item = m.fetch()
            gc.disable()
            same.add(all(other is item for other in seen))
        gc.callbacks.pop()
        print(same)
    """)


def test_an_instance_counts_once_for_its_type(as_on_cpython):
    as_on_cpython("""
        import sys
        cagelink.enable()
        for kind in Heir, Plain:
            m.touch(kind())
            before = sys.getrefcount(kind)
            items = [kind(), kind()]
            m.touch(*items)
            print(sys.getrefcount(kind) - before)
            del items
            print(sys.getrefcount(kind) - before)
    """)


def test_a_released_memoryview_lets_go_of_its_exporter(as_on_cpython):
    as_on_cpython("""
        class Data(Loud, bytearray): pass
        view = memoryview(Data(1))
        m.touch(view)
        view.release()
        print("released")
    """)


def test_getrefcount_counts_what_c_holds_and_collects_nothing(as_on_cpython):
    as_on_cpython("""
        cagelink.enable()
        item = Plain()
        m.drop_in_a_cycle(Loud("in a cycle"))
        before = sys.getrefcount(item)
        for way in [m.touch, m.keep, m.keep_in_list]:
            way(item)
            print(sys.getrefcount(item) - before)
    """)


def test_an_object_is_released_when_a_collection_finds_its_container_dead(as_on_cpython):
    as_on_cpython("""
        item = Loud(1)
        m.drop_in_a_cycle(item)
        gc.collect()
        del item
        print("dropped")
    """)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="needs concurrent.interpreters")
def test_deaths_in_another_interpreter_leave_the_bridge_alone():
    code = """
        import threading
        from concurrent import interpreters
        WORK = '''
        for _ in range(20):
            chain = None
            for pair in zip(range(20_000)):
                chain = [{0: (chain, object())}]
        '''
        other = interpreters.create()
        m.touch([], (None,), {}, object())
        thread = threading.Thread(target=other.exec, args=[WORK])
        thread.start()
        while thread.is_alive():
            m.touch([Plain()], (None,), {})
        other.close()
        print("done")
    """
    assert run(code, "heard") == "done\n"
