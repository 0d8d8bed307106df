"""A function that can answer without the host answers as the host would, even for odd arguments."""

import builtins
import sys

import pytest
from support import run_script

EXTENSION = "edges"


@pytest.mark.parametrize(
    ("function", "error"),
    [("overflow_of_null", None), ("beyond_unicode", ValueError), ("readonly_flag", None)],
)
def test_results_and_out_parameters(twins, function, error):
    twins.check(lambda m: getattr(m, function)(), raises=error, messages=True)


@pytest.mark.parametrize(
    ("digits", "base"),
    [("12", 10), ("-007", 10), ("", 10), ("-", 10), ("1", 99), ("1x", 10), ("0" * 5000, 10)],
    ids=lambda value: str(value)[:5],
)
def test_digits(twins, digits, base):
    twins.call("from_digits", digits, base)


@pytest.mark.parametrize("maker", ["wide", "text", "utf8", "ascii", "bytes"])
def test_a_size_that_no_memory_has(twins, maker):
    twins.call("of_size", maker, sys.maxsize, raises=(MemoryError, OverflowError))


def test_the_largest_size_of_bytes(twins):
    for short in range(28, 42):
        twins.call("of_size", "bytes", sys.maxsize - short, raises=(MemoryError, OverflowError))


@pytest.mark.parametrize("text", ["a", "ab"])
def test_a_buffer_that_is_too_short_is_terminated(twins, text):
    twins.call("into_short_buffer", text)


def test_development_mode_checks_an_error_handler():
    script = """
        import support
        print(type(support.Twins("edges").call("encode", "text", raises=LookupError)).__name__)
    """
    assert run_script(script, env={"PYTHONDEVMODE": 1}).stdout == "LookupError\n"


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("", ValueError),
        (5, TypeError),
        (".dotted", ValueError),
        ("no_such_package.child", ModuleNotFoundError),
        ("os.path", None),
        ("os", None),
    ],
)
def test_an_entry_in_sys_modules_is_not_all_that_an_import_needs(twins, monkeypatch, name, error):
    if name not in sys.modules:
        monkeypatch.setitem(sys.modules, name, sys)
    twins.call("import_", name, raises=error)


def test_an_import_hook_may_be_a_built_in_function(twins):
    def action(m):
        scope = {"__builtins__": {**vars(builtins), "__import__": len}, "m": m}
        return eval("m.import_('os')", scope)

    twins.check(action, raises=TypeError)


class Plain(str):
    pass


class NeverEqual(str):
    __hash__ = str.__hash__

    def __eq__(self, other):
        return False


class Touchy(NeverEqual):
    __hash__ = str.__hash__

    def __eq__(self, other):
        raise KeyError(other)


class Alias(str):
    def __hash__(self):
        return hash("first")

    def __eq__(self, other):
        return other == "first"


@pytest.mark.parametrize("cls", [Plain, NeverEqual, Touchy, Alias])
@pytest.mark.parametrize("spelling", ["first", "other"])
@pytest.mark.parametrize(("args", "more"), [((), {}), ((1,), {}), ((), {"second": 2})])
def test_keywords_are_found_by_their_own_equality(twins, cls, spelling, args, more):
    named = {cls(spelling): 3, **more}
    errors = (TypeError, KeyError) if cls is Touchy else TypeError
    twins.check(
        lambda m: m.keywords(args, named), may_raise=errors, messages=sys.version_info < (3, 13)
    )


@pytest.mark.parametrize("widest", "\x7f\x80\xff\u0100\u07ff\u0800\uffff\U00010000\U0010ffff")
def test_text_is_decoded_at_its_width_and_searched_for_whole_characters(twins, widest):
    for text in (widest, f"a{widest}" * 40):
        for wanted in (widest, "a", "\u0161", "\U00010061"):
            twins.call("decode_and_find", text.encode(), wanted)
