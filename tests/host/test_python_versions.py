"""What differs between the Pythons that can be the host, and the refusal of all others."""

import sys

import pytest
from support import load_ext, run_python, run_script

EXTENSION = "hosts"
SUPPORTED = "cagelink runs on CPython 3.11 to 3.15 with the GIL"
RUNNING = "{}.{}".format(*sys.version_info)


@pytest.mark.parametrize(
    ("disguise", "name"),
    [
        ("sys.version_info = (3, 10, 13)", "CPython 3.10"),
        ("sys.version_info = (3, 16, 0)", "CPython 3.16"),
        ("sys.abiflags = 't'", f"free-threaded CPython {RUNNING}"),
        ("sys.implementation.name = 'pypy'", f"PyPy {RUNNING}"),
    ],
)
def test_another_host_is_refused_by_name(disguise, name):
    result = run_python("-c", f"import sys; {disguise}; import cagelink", status=1)
    assert result.stderr.splitlines()[-1] == f"ImportError: {SUPPORTED}, and this is {name}"


@pytest.mark.parametrize("kind", ["object", "tuple", "list"])
def test_a_host_with_another_layout_is_refused(kind):
    script = f"""if True:
        import cagelink, ctypes, os
        size = ctypes.c_ssize_t.from_address(id({kind}) + 4 * ctypes.sizeof(ctypes.c_void_p))
        assert size.value == {kind}.__basicsize__
        size.value += 16
        try:
            import cagelink._native
        except ImportError as error:
            print(error, flush=True)
        os._exit(0)
    """
    said = run_python("-c", script).stdout
    assert f"this build of Python {RUNNING}" in said
    assert f"its {kind}s are not laid out as in" in said


@pytest.mark.parametrize("value", [-6, -5, 256, 257, 1024, 1025])
def test_the_small_ints_are_those_of_the_host(twins, value):
    is_small = -5 <= value <= (1024 if sys.version_info >= (3, 15) else 256)
    assert twins.call("is_small", value) == (is_small, is_small, value)


def test_a_tuple_that_is_filled_again_has_the_hash_of_its_items():
    seen = load_ext("unannounced").refill(lambda single: (hash(single), single[0]))
    assert len(set(seen)) == 3
    assert seen == [(hash((item,)), item) for _, item in seen]


def test_a_tuple_that_c_allocates_has_the_hash_of_its_items(ext):
    assert hash(ext.pair_of_class(type("Pair", (tuple,), {}))) == hash((5000, 5001))


@pytest.mark.parametrize("changes", [0, 1500])
def test_a_change_by_an_ordinary_extension_reaches_a_class_of_any_age(twins, changes):
    cls = type("Counted", (), {"count": 0})
    instance = cls()
    for _ in range(changes):
        cls.count += 1
    assert not twins.bridged.has_call_slot(instance)
    twins.reference.make_callable(cls)
    assert twins.bridged.has_call_slot(instance)


@pytest.mark.parametrize("free", ["deferred", "prompt"])
@pytest.mark.parametrize("value", ["Plain()", "[1]", "(Plain(), 2)", "'a' * size", "size << 70"])
def test_an_object_that_one_variable_holds_is_no_temporary(ext, free, value):
    """From Python 3.14 on, such an argument has a count of one throughout the call."""
    script = f"""
        import gc
        ext = load_ext("hosts")
        class Plain:
            pass
        def check(size):
            value = {value}
            for _ in range(100):
                ext.keep(value)
                assert ext.is_kept(value) and ext.call(iter([value]).__next__) is value
                ext.release()
            ext.keep(value)
            gc.collect()
            assert ext.is_kept(value)
            return value
        assert ext.is_kept(check(300))
    """
    run_script(script, env={"CAGELINK_FREE": free})


def test_getrefcount_of_a_variable_that_is_lent():
    run_script("""
        plain = sys.getrefcount
        cagelink.enable()
        def check():
            value = []
            before = plain(value)
            assert sys.getrefcount(value) == before
            load_ext("hosts").keep(value)
            assert sys.getrefcount(value) == before + 1
        check()
    """)
