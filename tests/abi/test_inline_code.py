"""The headers' macros and inline functions give what CPython's give."""

import __future__

import sys

import pytest

EXTENSION = "inline_code"


def with_subclass(value):
    return value, type("Sub", (type(value),), {})(value)


@pytest.mark.parametrize("value", [(), (1, 2), b"abc", [1, 2, 3], bytearray(b"abcd")])
def test_size_is_the_length(twins, value):
    for each in with_subclass(value):
        assert twins.call("size", each) == len(value)


@pytest.mark.parametrize("kind", [list, bytearray])
def test_size_follows_growth(ext, kind):
    for each in with_subclass(kind()):
        assert ext.size(each) == 0
        each.extend([1, 2])
        assert ext.size(each) == 2


def test_size_of_an_int_is_its_signed_count_of_digits(ext):
    values = [0, 1, -1, True, 2**30 - 1, 2**30, -(2**90)]
    assert [ext.size(value) for value in values] == [0, 1, -1, 1, 1, 2, -4]


def test_a_list_can_be_cut_short(twins):
    assert twins.call("cut_short", "a") == ["a"]


@pytest.mark.parametrize("text", ["", "abc", "é", "€ab", "😀\ud800", "x" * 5000, "é" * 5000])
def test_string_data(twins, text):
    for each in with_subclass(text):
        assert twins.call("characters", each)[0] == list(map(ord, text))


def test_character_classes(twins):
    for code in range(256):
        twins.call("ascii_classes", code)
    for code in [*range(0x700), 0x2003, 0x2167, 0xD7FF, 0xD800, 0xDBFF, 0xDC00, 0xDFFF, 0xE000]:
        twins.call("unicode_classes", code)
    for code in [0x10000, 0x1F600, 0x10FFFF]:
        assert twins.call("surrogates", code)[2] == code


def test_identifiers(ext):
    assert [ext.real_part(2 + 3j), ext.real_part(5)] == [2.0, 5]
    with pytest.raises(AttributeError, match="real"):
        ext.real_part("a")


@pytest.mark.parametrize("flags", [0, __future__.annotations.compiler_flag])
def test_compiler_flags_come_from_the_caller(twins, flags):
    code = compile("module.future_flags(None)", "<test>", "eval", flags)
    assert twins.check(lambda module: eval(code, {"module": module})) == (int(flags != 0), flags)


def test_async_generator_hooks(ext):
    before = sys.get_asyncgen_hooks()
    try:
        sys.set_asyncgen_hooks(firstiter=None, finalizer=print)
        assert ext.hooks("unset") == ("unset", print)
        sys.set_asyncgen_hooks(firstiter=len, finalizer=None)
        assert ext.hooks("unset") == (len, "unset")
    finally:
        sys.set_asyncgen_hooks(*before)
