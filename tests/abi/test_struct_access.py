"""C that reads or writes CPython's structs, with no compiler error to tell of it."""

import abc
import array
import collections
import enum
import gc
import io
import os
import sys
import types

import pytest
from samples import compile_module, write_module

import cagelink

EXTENSION = "structs"
before_3_13 = pytest.mark.skipif(sys.version_info >= (3, 13), reason="3.13 made it internal")


def test_a_list_is_shortened_by_its_size(twins):
    assert twins.call("split_last", (1, "two", [3], 4.5)) == (4, [1, "two"], [3], 4.5)


def test_a_count_that_is_compared_is_cpythons(twins):
    assert twins.check(lambda m: m.is_alone(types.SimpleNamespace())) == (0, 1, set())


def test_a_type_without_a_heap_types_fields_does_not_claim_them(twins):
    assert twins.bridged.has_heap_name(cagelink.Record) is None
    assert twins.call("has_heap_name", type("Named", (), {})) == "Named"


@pytest.mark.parametrize("value", [b"x" * 5000, tuple(range(500)), 7**900], ids=type)
def test_the_base_that_gives_the_layout_allocates(twins, value):
    assert twins.check(lambda m: type(value)(m.mixed_type(type(value))(value))) == value


def test_a_subtype_may_list_the_members_of_a_built_in_type(twins):
    def run(module):
        made = module.subtype_with_members(property)(len)
        made.__doc__ = "changed"
        return made.fget, made.__doc__

    assert twins.check(run) == (len, "changed")


@pytest.mark.parametrize("kind", [array.array, io.BytesIO, collections.deque])
def test_a_mirror_is_at_least_as_big_as_on_cpython(ext, kind):
    assert ext.basic_size(kind) >= kind.__basicsize__


def test_c_that_asks_a_size_by_name_gets_that_of_its_struct(twins):
    assert twins.check(lambda m: m.size_by_name(type) == m.basic_size(type)) is True


def test_slots_are_found_by_their_definitions(twins):
    def run(module):
        point = type("Point", (), {"__slots__": ("x", "y", "z")})()
        point.x, point.y = 1, [2]
        first = module.slot_values(point)
        point.z = "late"
        del point.x
        return first, module.slot_values(point)

    assert twins.check(run) == ({"x": 1, "y": [2]}, {"y": [2], "z": "late"})


def test_a_stream_is_read_by_its_fields(twins):
    def run(module):
        stream = io.BytesIO(b"abcdefg")
        return module.read_two(stream), stream.read(1), module.read_two(stream), stream.tell()

    assert twins.check(run) == ((b"ab", 7), b"c", (b"de", 7), 5)


def test_a_new_memoryview_is_narrowed_by_its_fields(twins):
    assert twins.check(lambda m: m.narrowed(b"[inner]").tobytes()) == b"inner"


def test_a_buffer_is_released_through_a_struct_that_names_only_its_exporter(twins):
    def run(module):
        data = bytearray(b"abc")
        module.release_by_hand(data)
        data += b"resized"
        return data

    assert twins.check(run) == b"abcresized"


def test_cythons_shared_types_are_kept_apart_from_the_hosts(twins):
    theirs, ours = (m.added_module("_cython_0_0") for m in (twins.reference, twins.bridged))
    assert ours is not theirs
    assert twins.bridged.added_module("_cython_0_0") is ours
    assert twins.bridged.added_module("os") is os


@pytest.mark.parametrize("is_tracked", [False, True])
def test_tracking_is_seen_from_python(twins, is_tracked):
    cagelink.enable()
    assert twins.check(lambda m: gc.is_tracked(m.container(is_tracked))) is is_tracked


def test_a_built_in_function_is_patched_and_put_back(twins):
    def run(module):
        module.toggle_patch(os.getppid)
        patched = os.getppid()
        module.toggle_patch(os.getppid)
        return patched, os.getppid()

    assert twins.check(run) == (42.0, os.getppid())


def test_opcodes_have_the_hosts_numbers(twins):
    assert twins.call("starts_with_resume", (lambda: None).__code__) is True


def test_an_attribute_is_set_past_setattr(twins):
    class Frozen:
        def __setattr__(self, name, value):
            raise AttributeError(name)

    assert twins.check(lambda m: m.generic_set((Frozen(), "size", 3)).size) == 3


@before_3_13
def test_private_functions_that_mypyc_calls(twins):
    assert twins.call("upper_in_full", "ß") == "SS"
    assert twins.call("set_of", [1, 1, 2]) == {1, 2}
    assert twins.call("metaclass", (int, abc.ABC)) is abc.ABCMeta
    twins.check(lambda m: m.metaclass((enum.Enum, abc.ABC)), raises=TypeError, messages=True)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="new in 3.12")
def test_an_earlier_exception_becomes_the_context(twins):
    error = twins.check(lambda m: m.chained(ValueError("earlier")), raises=KeyError)
    assert repr(error.__context__) == "ValueError('earlier')"


@pytest.mark.skipif(sys.version_info < (3, 13), reason="new in 3.13")
def test_atomic_operations(twins):
    assert twins.call("atomics", "stored") == (6, 7, 1, 0, "stored")


def test_fields_are_found_in_coloured_diagnostics(tmp_path):
    source = write_module(tmp_path / "coloured.c", "((PyListObject *)PyList_New(3))->allocated")
    assert cagelink.load(source, flags=["-fdiagnostics-color=always"], api="host").answer() == 3


def test_functions_that_pypy_has_in_place_of_macros(tmp_path):
    names = ["PyPyWeakref_CheckRef", "PyPyWeakref_CheckProxy", "PyPyModule_CheckExact"]
    prelude = "".join(f"int {name}(PyObject *);" for name in names)
    calls = " + ".join(
        f"{name}(PyWeakref_NewRef(self, NULL)) * {4 >> n}" for n, name in enumerate(names)
    )
    library = compile_module(tmp_path / "probe.so", f"{calls} + 8 * {names[2]}(self)", prelude)
    assert cagelink.load(library).answer() == 4 + 8
