"""Values on their way between C and the host."""

import collections
import enum
import gc
import random
import sys
import weakref

import pytest

import cagelink

EXTENSION = "links"

Colour = enum.IntEnum("Colour", "RED")
VALUES = [0, -5, 257, -(2**63), 2**63, 0.5, "", "a", "é", "text", "\ud800" * 200, b"", b"a", b"ab"]
VALUES += [(), (1, ("x",)), [], {}, {1}, None, True, ..., 1j, Colour.RED, len, int, object()]
VALUES += [slice(1), collections.OrderedDict(), type("Text", (str,), {})("sub"), memoryview(b"m")]


class Plain:
    pass


@pytest.fixture(autouse=True)
def release(ext):
    yield
    ext.hold(None)


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_one_live_object_has_one_pointer_and_returns_as_itself(ext, value):
    address = ext.address(value)
    cagelink.collect()
    ext.nest(30)
    assert ext.address(value) == address
    assert ext.identity(value) is value
    assert ext.borrow_across([value], cagelink.collect)[1] is value


def test_different_objects_have_different_pointers(ext):
    values = [*VALUES, *(float(n) for n in range(50)), *(n << 20 for n in range(1, 50))]
    assert len({ext.address(value) for value in values}) == len(values)


@pytest.mark.parametrize(
    "value", [-1, 2**61 - 1, -(2**62), 2**70, "", "ascii", "é€", "😀", b"\0b", 0.5, (1, "a")]
)
def test_hashes_equal_the_hosts(ext, value):
    assert ext.hash(value) == hash(value)


def test_shared_and_cyclic_structure_survives_the_escape(ext):
    ext.hold_tangle()
    cagelink.collect()
    outer = ext.fetch()
    assert [type(item) for item in (outer, *outer)] == [list, list, dict, tuple]
    assert outer[0] is outer[1]["list"] is outer[2][1] is outer is ext.fetch()
    assert outer[1]["tuple"] is outer[2]
    first, second, texts = ext.repeated()
    assert first is second
    assert texts[0] is texts[1]


def test_both_sides_share_a_list_once_it_has_escaped(ext):
    ext.hold_tangle()
    outer = ext.fetch()
    outer.append("from Python")
    ext.append_to_held("from C")
    assert (outer[3:], ext.held_length()) == (["from Python", "from C"], 5)


def test_depth_costs_no_stack_in_either_direction(ext):
    depth = 300 if cagelink.stats()["collector"] == "semispace" else 150_000
    value, levels = ext.nest(depth), 0
    while value:
        value, levels = value[0], levels + 1
    assert levels == depth
    nested = ()
    for _ in range(depth):
        nested = (nested,)
    assert ext.tuple_depth(nested) == depth


@pytest.mark.parametrize("container", [list, tuple, lambda items: dict(enumerate(items))])
def test_borrowed_item_lives_as_long_as_its_container_holds_it(ext, container):
    def churn():
        gc.collect()
        return ext.nest(6)

    for make in (lambda n: n + 0.5, lambda n: f"text {n}", lambda n: [n], lambda n: (n, [n])):
        assert ext.borrow_across(container([make(1000)]), churn)[1] == make(1000)


def test_containers_may_be_filled_after_they_are_stored(ext):
    outer = []
    ext.fill_late(outer)
    assert outer == [(1000, 1001), [2000, 2001]]
    assert ext.fill_raw() == [1002, 1001, 1000]


@pytest.mark.parametrize("seed", range(12))
def test_managed_dict_behaves_as_the_hosts(ext, seed):
    rng = random.Random(seed)
    makers = [str, lambda n: n << 40, lambda n: b"%d" % n, lambda n: -n]
    # A key that only the host can compare sends the dict over part way through.
    keys = [rng.choice(makers)(rng.randrange(5 * 2**seed % 200 + 2)) for _ in range(300)]
    if seed % 3 == 0:
        keys[200] = rng.choice([1.0, True, (1,), Colour.RED])
    operations = [(key, rng.choice([None, step, step])) for step, key in enumerate(keys)]
    model = {}
    for key, value in operations:
        model.pop(key, None) if value is None else model.__setitem__(key, value)
    report, result = ext.replay(operations)
    assert report == [(key, value, value) for key, value in model.items()]
    assert list(result.items()) == list(model.items())


@pytest.mark.parametrize("count", [0, 1, 8, 9, 62, 63, 64, 65, 200])
def test_any_number_of_arguments_is_lent_and_taken_back(ext, count):
    arguments = [Plain() for _ in range(count)]
    references = [*map(weakref.ref, arguments)]
    assert ext.count_arguments(*arguments) == count
    del arguments
    cagelink.collect()
    assert not any(reference() for reference in references)


def test_interning_gives_the_hosts_string_however_many_came_before(ext):
    keys = [sys.intern(f"{letter}{n}") for letter in "ké€" for n in range(1000)]
    for _ in range(2):
        assert all(ext.intern_decoded(key.encode()) is key for key in keys)


def test_temporary_argument_dies_when_the_call_returns(ext):
    references = []

    def make():
        references.append(weakref.ref(temporary := Plain()))
        return temporary

    ext.address(make())
    assert references[0]() is None


def test_breaking_the_rule_for_results_is_a_system_error(ext):
    with pytest.raises(
        SystemError, match="forget_error> returned NULL without setting an exception"
    ):
        ext.forget_error()
    with pytest.raises(SystemError, match="returned a result with an exception set") as caught:
        ext.result_and_error()
    assert isinstance(caught.value.__cause__, KeyError)


def test_endless_recursion_through_c_is_a_recursion_error(ext):
    with pytest.raises(RecursionError):
        ext.call_with_itself(ext.call_with_itself)
    with pytest.raises(RecursionError):
        ext.call_with_itself(lambda function: ext.call_with_itself(function))
