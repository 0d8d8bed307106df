"""CPython's private names and structs, as generated code uses them. Compared with CPython."""

import inspect
import os
import sys
import time
import traceback
import weakref

import pytest
from support import run_script

EXTENSION = "insiders"
VIEWS = [type(view) for view in ({}.keys(), {}.values(), {}.items())]
BASE, IMMUTABLE = 1 << 10, 1 << 8


def before(minor):
    return pytest.mark.skipif(sys.version_info.minor >= minor, reason=f"Python 3.{minor} lacks it")


class Plain:
    pass


@pytest.mark.parametrize("kind", VIEWS)
def test_a_view_that_c_allocates_follows_its_dict_and_frees_it(twins, kind):
    def story(m):
        view = m.view_by_hand(kind, data := {1: 2})
        data[3] = value = Plain()
        seen, alive = [len(view), type(view), next(iter(view))], weakref.ref(value)
        del view, data, value
        return seen, alive()

    assert twins.check(story)[1] is None


def test_the_checker_accepts_views_subtypes_and_left_thread_states():
    code = """
        m = load_ext("insiders")
        print(*m.view_by_hand(type({}.items()), {1: 2}), m.method(7)(), m.Reference(int)())
        print(m.foreign_threads(3), cagelink.faults())
    """
    result = run_script(code, env={"CAGELINK_CHECK": "1"})
    assert result.stdout == "(1, 2) 7 <class 'int'>\n(3, 1) []\n"


def test_c_extends_the_weak_reference(twins):
    def story(m):
        reference = m.Reference(target := Plain(), (deaths := []).append)
        reference.value = 7
        seen = [reference() is target, weakref.getweakrefs(target) == [reference]]
        del target
        return seen, reference(), reference.value, deaths == [reference]

    assert twins.check(story) == ([True, True], None, 7, True)


def test_c_extends_the_function(twins):
    assert twins.check(lambda m: (m.method(7)(), inspect.isfunction(m.method(1)))) == (7, True)


def test_a_thread_deletes_the_state_that_another_left(twins):
    assert twins.call("foreign_threads", 5) == (5, 1)


@pytest.mark.parametrize(
    ("base", "flags", "size", "docs"),
    [(object, 0, 64, 1), (object, 0, 64, 2), (Plain, IMMUTABLE, 0, 1)]
    + [(object, 0, 8, 1)] * (sys.version_info >= (3, 12)),
)
def test_a_spec_is_refused_as_the_host_refuses_it(twins, base, flags, size, docs):
    errors = (TypeError, SystemError)
    twins.check(lambda m: m.from_spec(base, flags, size, docs).__name__, may_raise=errors)


def test_a_class_is_assigned_only_where_the_layouts_agree(twins):
    def assign(m, size):
        instance = m.from_spec(object, BASE, 64, 1)()
        instance.__class__ = other = m.from_spec(object, BASE, size, 1)
        return type(instance) is other

    twins.check(lambda m: assign(m, 64), may_raise=TypeError)
    twins.check(lambda m: assign(m, 128), raises=TypeError)


@pytest.mark.parametrize("value", [sys.float_info, time.gmtime(0), os.stat_result(range(10))])
def test_a_struct_sequences_members_give_each_fields_index(twins, value):
    found = twins.call("fields_by_members", value)
    assert found and all(value[i] == got == getattr(value, n) for n, (i, got) in found.items())


@pytest.mark.parametrize(("index", "base"), list(enumerate([OSError, int, str, dict])))
def test_a_class_that_c_saw_while_it_was_made_has_its_bases_flags(twins, index, base):
    assert twins.check(lambda m: m.kinds_of(m.Meta("Early", (base,), {})())).index(1) == index


@pytest.mark.parametrize("kind", [int, type("Number", (int,), {})])
@pytest.mark.parametrize("digits", [0, 1, 3, 10_000])
def test_an_int_that_c_allocates_has_room_for_its_digits(twins, kind, digits):
    made = twins.call("int_by_hand", kind, digits)
    assert (type(made), made + 1) == (kind, 1 << 30 * digits)


def test_private_functions_of_every_host(twins):
    assert twins.call("gcd", 2**80, 6**40) == 2**40
    assert twins.call("function_text", [].append) == "list.append()"
    assert twins.call("slice_of", 1, -2) == slice(1, -2)
    assert twins.call("long_indices", slice(None, None, -1), 2**70) == (2**70 - 1, -1, -1)
    twins.call("long_indices", slice(0, 1, 0), 3, raises=ValueError)


@before(13)
def test_private_functions_of_older_hosts(twins):
    assert twins.call("shifted", -3, 100) == -3 << 100
    assert twins.call("from_hex", "61 62", 1) == bytearray(b"ab")
    assert twins.call("view_of", VIEWS[2], {1: 2}) == {(1, 2)}
    assert twins.call("joined", "é", "a", "b") == "aéb"
    assert [twins.call("searched", (5, 6, 6), 6, how) for how in (1, 2, 3)] == [2, 1, 1]
    assert twins.call("method_of", "ab", "upper") == "AB"
    twins.call("method_of", "ab", "absent", raises=AttributeError)
    twins.call("joined", "", "a", 1, raises=TypeError)


@before(13)
@pytest.mark.parametrize("seconds", [1.0000025, -2.5e-9, 7, 1e300, float("nan"), "1"])
@pytest.mark.parametrize("rounding", range(4))
def test_times_are_rounded_alike(twins, seconds, rounding):
    twins.call("rounded_time", seconds, rounding, may_raise=(OverflowError, ValueError, TypeError))


@before(12)
def test_the_raised_exception_is_in_the_thread_states_fields(twins):
    def story(m):
        seen = [m.raised_by_fields(int, print)]
        with pytest.raises(ZeroDivisionError) as raised:
            m.raised_by_fields(lambda: 1 // 0, seen.append)
        return seen, [frame.name for frame in traceback.extract_tb(raised.tb)]

    assert twins.check(story) == ([0, ZeroDivisionError], ["story", "<lambda>"])
