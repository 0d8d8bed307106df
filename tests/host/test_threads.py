"""Threads, deep recursion, `fork` and the interpreter's exit."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import support

import cagelink

EXTENSION = "threads"
# A later host puts to sleep for good a thread that wants the GIL while the interpreter exits.
ENDS_THREADS = sys.version_info < (3, 13, 8)


def run(script, **options):
    """The lines that a child prints. It has the extension as `ext`, and must write no errors."""
    prelude = "\n        import gc, os, threading, time; ext = load_ext('threads')"
    result = support.run_script(prelude + script, env={"PYTHONWARNINGS": "ignore"}, **options)
    assert result.stderr == ""
    return result.stdout.splitlines()


def test_c_threads_enter_and_collect(ext):
    seen = []

    def receive(item):
        seen.append((threading.get_native_id(), item))
        if item[0] % 10 == 0:
            cagelink.collect()

    ext.from_threads(receive)
    idents = {ident for ident, _ in seen}
    assert len(idents) == 4
    for one in idents:
        assert [it for ident, it in seen if ident == one] == [[n, {"number": n}] for n in range(50)]


def test_c_thread_with_a_state_of_its_own(ext):
    seen = []
    ext.with_own_state(seen.append)
    assert seen == [1]


def test_another_threads_state_never_passes_for_this_ones(ext):
    seen = []
    (thread := threading.Thread(target=lambda: seen.append(ext.seen_as_current()))).start()
    while not seen:
        pass
    thread.join()
    assert seen == [0]


def test_raw_data_stays_while_another_thread_collects(ext):
    def churn():
        support.settle()
        return [ext.Relay(f"other {number}".encode()) for number in range(100)]

    with ThreadPoolExecutor() as pool:
        held = pool.submit(ext.hold_raw_data, [b"%d" % 1234, "é" * 2])
        ext.while_held(churn)
    assert held.result() == ("bytes téxt 1234 éé", 1000)


def test_deallocators_that_release_the_gil(ext):
    def churn(_):
        for number in range(60):
            ring = []
            ring.append(ext.Relay(ext.Relay(ring if number % 2 else number)))
            if number % 20 == 0:
                cagelink.collect()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(churn, range(4)))
    support.settle()
    assert ext.count_alive() == 0


@pytest.mark.parametrize("stack", [0, 128 << 10])
def test_endless_recursion_through_a_slot_is_a_recursion_error(ext, stack):
    script = f"""
        loop = ext.Relay()
        loop.item = loop
        def attempt():
            for action in [repr, str, hash, iter, next, len, memoryview, lambda x: x[0],
                           lambda x: x.a, lambda x: x < 1, lambda x: x(), lambda x: x(a=1)]:
                try:
                    action(loop)
                except RecursionError:
                    print("stopped")
        sys.setrecursionlimit(10**8)
        threading.stack_size({stack})
        threading.Thread(target=attempt).start() if {stack} else attempt()
    """
    assert run(script) == ["stopped"] * 12


def test_fork_while_other_threads_allocate(ext, collector):
    # The large, old list gives a concurrent marker long enough to be caught at work.
    script = """
        habits = load_ext("habits")
        kept = ext.Relay([ext.Relay(number) for number in range(500)])
        done = threading.Event()
        def churn():
            old = []
            while not done.is_set():
                old.append(habits.Plain())
                old[-1].own_block()
                del old[:-20]
        def fork():
            if pid := os.fork():
                return print(os.waitpid(pid, 0)[1], flush=True)
            cagelink.collect()
            alive, ring = ext.count_alive(), []
            ring.append(ext.Relay(ring))
            del ring
            most = max(habits.Plain().own_block() for _ in range(300))
            gc.collect()
            os._exit(ext.count_alive() != alive or most > 200 or repr(kept[499]) != "499")
        churner = threading.Thread(target=churn)
        churner.start()
        for _ in range(3):
            fork()
            forker = threading.Thread(target=fork)
            forker.start()
            forker.join()
        done.set()
    """
    assert run(script, collector=collector) == ["0"] * 6


def test_fork_while_another_thread_is_inside_a_cycle_pass(ext):
    script = """
        inside, forked = threading.Event(), threading.Event()
        class Slow:
            def __del__(self):
                inside.set()
                forked.wait()
        def ring(*items):
            items = list(items)
            items.append(ext.Relay(items))
        ring(Slow())
        threading.Thread(target=cagelink.collect).start()
        inside.wait()
        if os.fork() == 0:
            ring(ext.Relay(None, "freed in the child"))
            cagelink.collect()
            os._exit(0)
        os.wait()
        forked.set()
    """
    assert run(script) == ["freed in the child"]


@pytest.mark.parametrize(
    "script",
    [
        "ext.Relay(None, 'bye')",
        "ext.Relay(None, 'bye'); cagelink.collect(run_pending=False)",
        "kept = ext.Relay(None, 'bye')",
        "kept = ext.Relay(None, 'bye'); gc.disable(); function = lambda: 0",
        "kept = ext.Relay(lambda: 0, 'bye')",
        "kept = type('Sub', (ext.Relay,), {'method': lambda _: 0})(None, 'bye')",
        "os.kept = ext.Relay([ext.Relay(None, 'bye')])",
        "ext.kept = ext.Relay(None, 'bye')",
        "kept = cagelink.Record(0, lambda _, write=os.write: write(1, b'bye'))",
        "kept = load_ext('habits').Final(); kept.farewell = lambda _, w=os.write: w(1, b'bye')",
        "file = open(1, 'w', closefd=False); file.write('bye'); ext.Relay(file)",
        "file = open(1, 'w', closefd=False); file.write('bye'); kept = ext.Relay(lambda: 0)",
    ],
)
def test_what_dies_with_the_interpreter_has_its_turn(ext, script):
    assert run(f"; {script}") == ["bye"]


def test_order_of_exit(ext, collector):
    script = """
        import atexit
        ext.announce_exit()
        atexit.register(os.write, 1, b"atexit\\n")
        kept = ext.Relay(None, "object")
        sys.exit(3)
    """
    assert run(script, collector=collector, status=3) == ["atexit", "object", "m_free", "Py_AtExit"]


@pytest.mark.skipif(support.IS_DEBUG_HOST, reason="CPython's assertions read freed thread states")
def test_threads_that_are_inside_c_at_exit_end_quietly(ext, collector):
    script = f"""
        def spin(started):
            while True:
                started.set()
                time.sleep(0.001)
        def enter(action):
            started = threading.Event()
            threading.Thread(target=action, args=[started], daemon=True).start()
            started.wait()
        class Slow:
            def __del__(self):
                spin(self.started)
        def in_a_deallocator(started):
            slow = Slow()
            slow.started = started
            ext.Relay(slow)
            del slow
            cagelink.collect()
        enter(ext.Relay(spin))
        enter(in_a_deallocator)
        enter(spin)
        ext.start_worker(id, {ENDS_THREADS})
    """
    assert run(script, collector=collector) == ["joined" if ENDS_THREADS else "left asleep"]
