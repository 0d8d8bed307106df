"""Who owns and releases a buffer, and the macros that need no GIL, against plain CPython."""

import ctypes
import datetime
import pickle
import sys

import pytest
from support import outcome, run_script, settle

EXTENSION = "buffers"

TARGETS = {
    "bytes": lambda m: b"abcdef",
    "bytearray": lambda m: bytearray(b"abcdef"),
    "memoryview": lambda m: memoryview(b"abcdef"),
    "ctypes": lambda m: ctypes.create_string_buffer(b"abcde"),
    "plain": lambda m: m.exporter("text")(),
    "counted": lambda m: m.exporter("counted", "counted")(),
}


def relay_to(m, target):
    relay = type("Relay", (m.exporter("relayed"),), {})()
    relay.target = target
    return relay


def is_exported(target):
    return isinstance(target, bytearray) and outcome(BufferError, target.append, 0) is not None


@pytest.mark.parametrize("kind", TARGETS)
@pytest.mark.parametrize("route", ["c", "host", "c host", "host c", "c c"])
def test_a_redirected_view_belongs_to_its_target(twins, kind, route):
    def action(m):
        settle()  # An earlier test's view would be released while this one counts.
        target = exporter = TARGETS[kind](m)
        for side in route.split():
            exporter = relay_to(m, exporter) if side == "c" else pickle.PickleBuffer(exporter)
        m.take_held()
        with memoryview(exporter) as view:
            during = view.obj is target, bytes(view), view.shape, is_exported(target), m.take_held()
        owner, *seen = m.look(exporter)
        return during, owner is target, seen, is_exported(target), m.take_held()

    twins.check(action)


def test_a_view_may_have_no_owner(twins):
    def action(m):
        exporter = m.exporter("ownerless")()
        view = memoryview(exporter)
        return view.obj, bytes(view), view.shape, m.look(exporter)

    twins.check(action)


@pytest.mark.parametrize("kind", TARGETS)
def test_only_an_exporter_with_no_release_lends_plain_bytes(twins, kind):
    def action(m):
        target, pointer, size = TARGETS[kind](m), ctypes.c_char_p(), ctypes.c_ssize_t()
        parse = ctypes.pythonapi._PyArg_ParseTuple_SizeT
        args = ctypes.py_object((target,)), b"y#", ctypes.byref(pointer), ctypes.byref(size)
        return (
            m.releases(target),
            outcome(TypeError, m.parse_sized, target),
            outcome(TypeError, parse, *args),
        )

    twins.check(action)


@pytest.mark.parametrize(("get", "release"), [("", ""), ("counted", ""), ("", "twice")])
def test_each_slot_is_inherited_by_itself(twins, get, release):
    def action(m):
        exporter = m.exporter(get, release, m.exporter("counted", "counted"))()
        m.take_held()
        return bytes(exporter), m.take_held(), m.look(exporter)[1:], m.take_held()

    twins.check(action)


@pytest.mark.parametrize(("get", "release"), [("base", ""), ("", "base"), ("base", "base")])
def test_a_subtype_may_call_the_slots_of_bytearray(twins, get, release):
    def action(m):
        array = m.exporter(get, release, bytearray)(b"abc")
        m.take_held()
        with memoryview(array):
            during = is_exported(array)
        return during, m.look(array)[1:], is_exported(array), m.take_held()

    twins.check(action)


def test_a_subtype_of_bytes_may_export_other_data(twins):
    assert twins.check(lambda m: m.parse_sized(m.exporter("text", "", bytes)(b"x"))) == b"abcdef"


@pytest.mark.skipif(sys.version_info < (3, 12), reason="`__buffer__` is new in Python 3.12")
def test_a_python_exporter_is_released(twins):
    def action(m):
        data = bytearray(b"abc")
        exporter = type("Exporter", (), {"__buffer__": lambda self, flags: memoryview(data)})()
        return m.look(exporter)[1:], bytes(relay_to(m, exporter)), is_exported(data)

    assert twins.check(action)[-1] is False


@pytest.mark.parametrize("kind", ["bytes", "bytearray", "plain", "counted"])
def test_a_null_view_is_the_exporters_to_refuse(twins, kind):
    get = ctypes.pythonapi.PyObject_GetBuffer
    for action in (
        lambda m: m.null_view(TARGETS[kind](m)),
        lambda m: get(ctypes.py_object(TARGETS[kind](m)), None, 0),
    ):
        twins.check(action, messages=True, raises=BufferError)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="CPython 3.13 only asserts it")
@pytest.mark.parametrize("parse", ["parse_sized", "parse_view"])
def test_an_argument_must_be_contiguous(twins, parse):
    twins.check(
        lambda m: getattr(m, parse)(m.exporter("strided")()), raises=TypeError, messages=True
    )


@pytest.mark.parametrize("cls", [bytearray, type("Heir", (bytearray,), {})])
def test_setting_a_bytearrays_size_leaves_its_data(twins, cls):
    def action(m):
        array = cls(range(100))
        with memoryview(array):
            return [(m.set_size(array, size), bytes(array)) for size in (3, 100)]

    twins.check(action)


def test_a_worker_reads_fields_without_the_gil(twins):
    args = bytearray(b"abc"), datetime.datetime(2000, 1, 2), {1, 2}, {3: 4}, -(1 << 80)
    assert twins.call("read_in_worker", *args) is not None


def test_a_worker_reads_fields_while_cells_move(collector):
    script = """
        import datetime
        args = bytearray(b"abc"), datetime.datetime(2000, 1, 2), {1, 2}, {3: 4}, -(1 << 80)
        print(load_ext("buffers").read_in_worker(*args))
    """
    assert int(run_script(script, collector=collector, stress=200).stdout) == 20000 * 2107
