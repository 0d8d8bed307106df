"""PyArg_*: the same results and exceptions as CPython, and on 3.11 the same messages."""

import array
import contextlib
import itertools
import sys

import pytest
from support import IS_DEBUG_HOST, STRICT, Twins, listing, source_of

import cagelink

EXTENSION = "arguments"
ON_311 = sys.version_info[:2] == (3, 11)
only_311 = pytest.mark.skipif(not ON_311, reason="later versions of CPython changed this")


class Index:
    def __index__(self):
        return 77


class Real:
    def __float__(self):
        return 2.5


class Undecided:
    def __bool__(self):
        raise ZeroDivisionError


class Unreadable:
    def __len__(self):
        return 2

    def __getitem__(self, index):
        raise KeyError(index)


def subclassed(value):
    return type("Sub", (type(value),), {})(value)


EDGES = [
    sign * 2**bits + d
    for bits in (7, 8, 15, 16, 31, 32, 63, 64)
    for sign in (1, -1)
    for d in (-1, 0)
]
NUMBERS = [0, 1, -1, True, *EDGES, 10**400, 1.5, 1e300, float("nan"), 2 + 3j, Index(), Real()]
TEXTS = ["", "a", "é", "€", "😀", "plain", "seven77", "eight888", "a\0b", "\ud800"]
BINARY = [
    b"",
    b"a",
    b"\xff\xfe",
    b"a\0b",
    b"too long for the room",
    bytearray(b"x"),
    bytearray(b"yz"),
]
VIEWS = [memoryview(b"abc"), memoryview(bytearray(b"abcd"))[::2], array.array("h", [1, 2])]
SUBCLASSED = [subclassed(value) for value in (5, 1.5, "s", b"b", bytearray(b"c"), [1])]
VALUES = [*NUMBERS, *TEXTS, *BINARY, *VIEWS, *SUBCLASSED, None, False, [], (1,), Undecided()]
UNITS = [*"bBhHiIlkLKnfdDcCpOSUYszy", "O!", "O&", "s#", "z#", "y#"]
UNITS += ["s*", "z*", "y*", "w*", "es", "et", "es#", "et#"]
WIDE_UNITS = [pytest.param(unit, marks=only_311) for unit in ("u", "u#", "Z", "Z#")]


# What each unit may raise, beside a TypeError.
REFUSALS = {
    OverflowError: "b h i l L n f d D",
    ValueError: "s z y et# u Z",
    UnicodeEncodeError: "s z s# z# s* z* es et es# et#",
    BufferError: "s* z* y*",
    ZeroDivisionError: "p",
    LookupError: "O&",
    SystemError: "O&",
}


def compare(twins, function, *args, raises=None, may_raise=None, **kwargs):
    __tracebackhide__ = True
    return twins.check(
        lambda module: getattr(module, function)(*args, **kwargs),
        raises=raises,
        may_raise=may_raise,
        messages=ON_311,
    )


@pytest.mark.parametrize("unit", UNITS + WIDE_UNITS)
def test_unit_converts_each_kind_of_value(twins, unit):
    errors = TypeError, *listing(unit, REFUSALS)
    for value in VALUES:
        if ON_311 or unit != "w*" or value is not VIEWS[1]:
            compare(twins, "parse_tuple", unit, (value,), may_raise=errors)


@pytest.mark.parametrize("unit", UNITS + WIDE_UNITS + ["(is#)", "((O!)es#)"])
def test_an_omitted_unit_is_stepped_over(twins, unit):
    result = compare(twins, "parse_keywords", f"|{unit}O", ("a", "b"), (), {"b": "last"})
    assert result[-1] == "last"


@pytest.mark.parametrize("ending", ["", ":name", ";custom", ":" + "n" * 300])
@pytest.mark.parametrize("units", ["", "i", "is", "i|s", "|ii", "ii|", "(ii)|s"])
def test_argument_counts(twins, units, ending):
    for args in [(), (1,), (1, "a"), (1, 2), (1, 2, 3), ((1, 2), None)]:
        compare(twins, "parse_tuple", units + ending, args, may_raise=TypeError)


@pytest.mark.parametrize("format", ["(ii)", "i(i(Uy#)):f", "(CC)", "()", "(OO);custom"])
def test_nested_sequences(twins, format):
    inner = [(), (1, 2), [1, 2], (1, 2, 3), "ab", b"ab", range(2), None, {1: 2, 3: 4}, Unreadable()]
    for value in inner:
        # From Python 3.14 on, the error of an item that cannot be read is passed on.
        errors = (TypeError, KeyError) if isinstance(value, Unreadable) else TypeError
        if "O" not in format or not isinstance(value, str | range):  # The items would dangle.
            compare(twins, "parse_tuple", format, (value,), may_raise=errors)
        nested = [2, value if value != "ab" else ("a", b"b")]
        compare(twins, "parse_tuple", format, (1, nested), may_raise=errors)


@pytest.mark.parametrize("format", ["", ":f", "i", "s:f", "(is)", "(i(s))", "ii", "|i"])
def test_parse_of_one_object(twins, format):
    for value in [..., 1, "a", (1, "a"), (1, 2), (1, (2,))]:
        if format in ("ii", "|i"):
            compare(twins, "parse_one", format, value, raises=SystemError)
        else:
            compare(twins, "parse_one", format, value, may_raise=TypeError)


@pytest.mark.parametrize(("format", "args"), [("q", (1,)), ("w", (b"",)), ("i#", (1,)), ("i", [1])])
def test_misuse_is_a_system_error(twins, format, args):
    compare(twins, "parse_tuple", format, args, raises=SystemError)


@pytest.mark.parametrize("format", ["(i", "i)", "(" * 40 + "i" + ")" * 40])
def test_bad_nesting_is_an_error_where_cpython_aborts(ext, format):
    with pytest.raises(SystemError, match="format"):
        ext.parse_tuple(format, (1,))


def calls(names):
    """Every way to give up to four arguments by position, and up to two of `names` by keyword."""
    for count, size in itertools.product(range(5), range(3)):
        for chosen in itertools.combinations(names, size):
            yield ("x", "y", 3, 4)[:count], dict.fromkeys(chosen, "k")


@pytest.mark.parametrize("names", ["a,b,c", ",b,c", ",,c", ",,", "a,b", "a,b,c,d", "a,,c", "a,é,c"])
@pytest.mark.parametrize(
    "format",
    [
        "OOO",
        "O|Oi:f",
        "|OOO",
        "O|O$O:f",
        "OO$O",
        "$OOO",
        "|$OOO:f",
        "OO|i;custom",
        "O|O|O",
        "O$O|O",
        "O$O$O",
    ],
)
def test_keywords(twins, format, names):
    if "é" in names and IS_DEBUG_HOST and sys.version_info < (3, 13):
        pytest.skip("CPython asserts that the names are ASCII")
    known = ["a", "b", "c", "other"] if "é" in names else ["a", "b", "c", "other", "", 5]
    for args, kwargs in calls(known):
        given = format, tuple(names.split(",")), args, kwargs or None
        compare(twins, "parse_keywords", *given, may_raise=(TypeError, SystemError))


def test_keywords_of_any_spelling_and_number(twins):
    names = ("é", *(f"k{i}" for i in range(20)))
    compare(twins, "parse_keywords", "|" + "O" * 21, names, (), {name: name for name in names})
    compare(twins, "parse_keywords", "|O", ("a",), (), {subclassed("a"): 1})
    compare(twins, "parse_keywords", "|O", ("a",), (), {"a\0": 1}, raises=TypeError)
    compare(twins, "parse_keywords", "|O", ("a",), (), {"\ud800": 1}, raises=TypeError)
    twins.call("parse_keywords", "|O", ("a",), (), [1], raises=SystemError)


def test_keywords_in_any_order_with_the_first_unknown_one_named(twins):
    for size in (3, 4):
        for given in itertools.permutations(["a", "ab", "c", "abc", "x"], size):
            keywords = {name: name for name in given}
            error = TypeError if {"abc", "x"} & keywords.keys() else None
            compare(
                twins, "parse_keywords", "|OOOO", ("a", "ab", "c", "d"), (), keywords, raises=error
            )


@pytest.mark.parametrize("count", [1, 10])
def test_failure_runs_the_cleanups_of_converters(twins, count):
    def action(module, last):
        module.take_cleanups()
        with contextlib.suppress(TypeError):
            module.parse_tuple("O&" * (count + 1) + "i", (*[1] * count, "no cleanup", last))
        return module.take_cleanups()

    assert twins.check(lambda module: action(module, "bad")) == count
    assert twins.check(lambda module: action(module, 1)) == 0


@pytest.mark.parametrize("unit", ["s*", "y*", "z*", "w*"])
def test_failure_releases_buffers(ext, unit):
    data = bytearray(b"abc")
    with pytest.raises(TypeError):
        ext.parse_tuple(unit + "i", (data, "bad"))
    with pytest.raises(TypeError):
        ext.parse_keywords(unit + "|i", ("a", "b"), (data,), {"unknown": 1})
    data.extend(b"resizing needs every buffer released")
    assert len(data) > 3


def test_va_parse_leaves_the_list_alone(twins):
    assert compare(twins, "parse_va", "Os", (1, "a")) == (1, b"a")


@pytest.mark.parametrize("unit", ["s#", "z#", "y#", "es#"])
@pytest.mark.parametrize("api", ["pypy", "host"] if sys.version_info < (3, 13) else ["pypy"])
def test_lengths_need_the_clean_macro(unit, api):
    unclean = cagelink.load(source_of(EXTENSION), flags=[*STRICT, "-DUNCLEAN"], api=api)
    assert unclean.parse_tuple("s", ("a",)) == (b"a",)
    with pytest.raises(SystemError, match="PY_SSIZE_T_CLEAN"):
        unclean.parse_tuple(unit, (b"a" if unit == "y#" else "a",))
    with pytest.raises(SystemError, match="PY_SSIZE_T_CLEAN"):
        unclean.parse_keywords(f"|{unit}i", ("a", "b"), (), {"b": 1})


@pytest.mark.skipif(sys.version_info < (3, 13), reason="the macro is needed until Python 3.13")
def test_lengths_need_no_macro():
    assert Twins(EXTENSION, "-DUNCLEAN").call("parse_tuple", "s#", ("ab",)) == (b"ab",)


@pytest.mark.parametrize("name", ["f", None])
def test_unpack_tuple(twins, name):
    for count, bounds in itertools.product(range(5), [(0, 0), (1, 1), (2, 2), (0, 1), (1, 3)]):
        error = None if bounds[0] <= count <= bounds[1] else TypeError
        compare(twins, "unpack", (1, 2, 3, 4)[:count], name, *bounds, raises=error)
    compare(twins, "unpack", [1], name, 0, 1, raises=SystemError)


def test_validate_keyword_arguments(twins):
    for value in [{}, {"a": 1}, {subclassed("a"): 1}]:
        twins.call("validate", value)
    twins.call("validate", {"a": 1, 2: 3}, raises=TypeError)
    twins.call("validate", [], raises=SystemError)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="CPython 3.13 removed them")
@pytest.mark.parametrize("function", ["stack", "fast", "clinic", "nothing"])
def test_private_forms(twins, function):
    for args, kwargs in calls(["a", "b", "c", "d"]):
        compare(twins, function, *args, may_raise=TypeError, **kwargs)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="CPython 3.13 removed them")
def test_private_positional_forms(twins):
    for args in [(), (1,), (None,), (1, 2), (1, "a"), (1, 2, 3), (1, 2, 3, 4)]:
        compare(twins, "positional", *args, may_raise=TypeError)
