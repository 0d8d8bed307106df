"""Building values, calling and printing from a format, compared with CPython."""

import io
import re
import sys
import time
from contextlib import redirect_stderr, redirect_stdout

import pytest
from support import IS_DEBUG_HOST, STRICT, run_script, source_of

import cagelink

EXTENSION = "formats"
ON_311 = sys.version_info[:2] == (3, 11)


def cases(table):
    """The source text of each case in one of the extension's tables."""
    text = source_of(EXTENSION).read_text().split(f"#define {table}(CASE)")[1].split("\n\n")[0]
    return re.findall(r"CASE\((.*)\)", text)


# The cases that fail whatever `x` is, by a pattern of their text. The first match counts.
FAILURES = {
    r"PyExc_KeyError": KeyError,
    r"PyExc_OSError": OSError,
    r"refuse": LookupError,
    r'"%c", (0x110000|-1|256)': OverflowError,
    r'"C", 0x110000|9{20}|^U\("\\xc3': ValueError,
    r'^B\("s", "\\xff': UnicodeDecodeError,
    r'^B\("(\{i\}|\(i|\(i\]|iq|\(iO\))"|Call\w+\(NULL|ObjArgs\(x, NULL, NULL': SystemError,
    r"__doc__|ObjArgs\(x, Py_None": TypeError,
}


def failure_of(case):
    return next((error for pattern, error in FAILURES.items() if re.search(pattern, case)), None)


class Unprintable:
    def __repr__(self):
        raise ZeroDivisionError


class Echo:
    def __call__(self, *args):
        return args

    def method(self, *args):
        return "method", args


@pytest.mark.parametrize("case", cases("CASES"))
def test_value(twins, case):
    if case == 'U("%S %R", NULL, NULL)' and IS_DEBUG_HOST:
        pytest.skip("CPython asserts that there is an object")
    for x in ["é€😀\ud800", 12, [1], (1, 2)]:
        error = TypeError if (case, x) == ('B("{Oi}", x, 1)', [1]) else failure_of(case)
        twins.check(lambda module, x=x: module.run(case, x), raises=error, messages=ON_311)


@pytest.mark.parametrize("case", [case for case in cases("CASES") if re.search("%[SR].*x", case)])
def test_an_error_from_repr_is_passed_on(ext, case):
    with pytest.raises(ZeroDivisionError):
        ext.run(case, Unprintable())


@pytest.mark.parametrize("case", cases("CALLS"))
def test_call(twins, case):
    for x, refusal in [(Echo(), None), (5, AttributeError if "Method" in case else TypeError)]:
        error = failure_of(case) or refusal
        twins.check(lambda module, x=x: module.run(case, x), raises=error, messages=ON_311)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ('U("%05d %.3d %p", -1, -2, NULL)', "-0001 -002 0x0"),
        ('B("(i, ) ", 1)', (1,)),
    ],
)
def test_where_versions_of_cpython_differ(ext, case, expected):
    assert ext.run(case, None) == expected


@pytest.mark.parametrize("case", ['U("%d %q %d", 1, 2, 3)', 'U("%d %", 1)'])
def test_an_unknown_conversion_is_an_error_from_3_12(twins, case):
    twins.call("run", case, None, raises=None if ON_311 else SystemError)


def test_a_negative_size_is_refused(ext):
    with pytest.raises(SystemError, match="PyTuple_Pack"):
        ext.run("PyTuple_Pack(-1)", None)


def test_a_huge_width_is_a_memory_error(ext):
    with pytest.raises(MemoryError):
        ext.run('U("%9000000000000000000d", 1)', None)


@pytest.mark.parametrize("format", ["NOdNs#N", "(N[O]d){Ns#}N", "[N(Od[N])s#N]", "{NOdNs#N}"])
def test_a_failed_build_releases_what_it_was_given(twins, format):
    assert twins.call("kept_on_failure", format, object()) == 0


@pytest.mark.parametrize("format", ["N{Od}Ns#N", "{NOd}Ns#N"])
def test_a_bad_dict_releases_what_it_was_given(twins, format):
    assert twins.call("kept_on_failure", format, object(), []) == 0


@pytest.mark.parametrize("text", ["é", "x" * 2000])
def test_writing_to_the_standard_streams(twins, text):
    def action(module):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(LookupError):
            module.write_all(text)
        return out.getvalue(), err.getvalue()

    assert twins.check(action)[1] == "ff|7|"


def test_writing_falls_back_to_the_c_streams():
    script = """
        write_all = load_ext("formats").write_all
        sys.stdout = sys.stderr = None
        try:
            write_all("a")
        except LookupError:
            pass
    """
    result = run_script(script)
    assert (result.stdout, result.stderr) == ("a 0.5|a|", "ff|7|")


def test_audit_hooks_get_the_arguments():
    script = """
        audit = load_ext("formats").audit
        sys.addaudithook(lambda event, args: event.startswith("formats.") and print(event, args))
        audit([1])
    """
    expected = ["formats.none ()", "formats.one ([1],)", "formats.two (1, 'ab')"]
    assert run_script(script).stdout.splitlines() == expected


@pytest.fixture(scope="module")
def as_pypy():
    return cagelink.load(source_of("formats"), flags=STRICT, api="pypy")


def test_format_from_cause_chains(as_pypy):
    with pytest.raises(OSError, match="because of 5") as caught:
        as_pypy.from_cause(5)
    assert isinstance(caught.value.__cause__, LookupError)
    assert caught.value.__context__ is caught.value.__cause__


def test_format_into_a_writer(as_pypy):
    assert as_pypy.write_twice("€") == "1 '€'"
    with pytest.raises(ZeroDivisionError):
        as_pypy.write_twice(Unprintable())


def test_clocks_are_those_of_the_time_module(as_pypy):
    before = time.time_ns(), time.monotonic_ns()
    wall, steady, info = as_pypy.clocks()
    assert before[0] <= wall[0] <= wall[1] <= time.time_ns()
    assert before[1] <= steady[0] <= steady[1] <= time.monotonic_ns()
    expected = time.get_clock_info("monotonic")
    assert info == (expected.implementation, 1, 0, pytest.approx(expected.resolution))
