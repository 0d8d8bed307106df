"""In the host view, the fields and counts that C reads are CPython's, or do not compile."""

import gc
import re
import signal
import sys

import pytest
import support

import cagelink

EXTENSION = "fields"


@pytest.fixture(scope="module", params=["c", "c++"])
def twins(request, tmp_path_factory):
    twins = support.Twins(EXTENSION)
    if request.param == "c++":
        source = tmp_path_factory.mktemp("cxx") / "fields.cpp"
        source.write_bytes(support.source_of(EXTENSION).read_bytes())
        twins.bridged = cagelink.load(source, flags=support.STRICT, api="host")
    return twins


def test_items_of_a_list_are_read_and_written(twins):
    assert twins.call("reversed_copy", [1, "two", [3.0]])[0] == [[3.0], "two", 1]
    assert twins.check(lambda m: m.swap_ends(["a", "b", 3000])) == [3000, "b", "a"]


def test_items_follow_what_python_does_to_the_list(twins):
    def run(module):
        items = ["old"]
        return module.first_around_call((items, lambda: items.insert(0, "new")))

    assert twins.check(run) == ("old", "new")


@pytest.mark.parametrize("number", [0, True, 7, -1000, 1 << 30, -(1 << 62), 3**200])
def test_digits_of_an_int(twins, number):
    digits = twins.call("digits", number)
    assert sum(digit << 30 * place for place, digit in enumerate(digits)) == abs(number)
    assert not number or twins.call("from_digits", digits) == abs(number)


def test_fields_of_an_exception(ext):
    try:
        raise KeyError(1, 2) from OSError()
    except KeyError as error:
        assert ext.exception_fields(error) == ((1, 2), error.__traceback__, None, error.__cause__)
        error.__traceback__ = None
        assert ext.exception_fields(error)[1] is None


def test_fields_of_an_exception_are_written(twins):
    def run(module):
        error = FileNotFoundError(2, "absent", ["old"])
        found = module.write_exception_fields((error, ["new"]))
        support.settle()
        return found, error.args, error.filename

    had, text = ((2, "absent"), 2, ["old"]), "FileNotFoundError('changed')"
    assert twins.check(run) == ((had, text), ("changed",), ["new"])


def test_fields_of_code(twins):
    def sample(a, /, b, *, c):
        return lambda: (a, b)

    assert twins.call("code_fields", sample.__code__)[1:4] == (1, 1, 3)


def test_fields_of_other_objects(twins):
    class Sample:
        def method(self, value=5):
            pass

    twins.call("method_fields", Sample().method)
    assert twins.call("sizes", ({1: 2}, {3, 4}, bytearray(b"text"))) == (1, 2, b"text")
    assert twins.call("by_vectorcall", (len, "four")) == 4
    assert twins.check(lambda m: m.by_vectorcall((m.digits, 9))) == [9]
    assert twins.check(lambda m: type(m.Whole()).__doc__) == "all of it"


@pytest.mark.parametrize(
    ("receiver", "name", "arguments", "expected"),
    [
        ("ab", "upper", (), "AB"),
        ("-", "join", (["a", "b"],), "a-b"),
        ("a b", "split", (" ",), ["a", "b"]),
        ({1: 2}, "get", (3, 4), 4),
        ("{}", "format", (5,), "5"),
        ((1, 2), "__getnewargs__", (), ((1, 2),)),
        (range(3), "__reduce__", (), (range, (0, 3, 1))),
        (re.compile("a"), "sub", ("b", "aa"), "bb"),
    ],
)
def test_built_in_methods_keep_their_conventions(twins, receiver, name, arguments, expected):
    method = getattr(type(receiver), name)
    assert twins.call("by_convention", (method, receiver, arguments))[1] == expected


def test_fields_of_the_thread_state(twins):
    hooks = sys.get_asyncgen_hooks()
    sys.set_asyncgen_hooks(print, repr)
    try:
        assert twins.call("generator_hooks", None) == (print, repr)
    finally:
        sys.set_asyncgen_hooks(*hooks)
    assert twins.call("ensure_counts", None) == (1, 2, 1)


@pytest.mark.parametrize("make", [list, dict, object, bytearray, lambda: (1, [2]), lambda: {1}])
def test_count_is_of_the_holders_on_both_sides(twins, make):
    assert twins.call("counts", make) == (1, 1, 2, 4, 1)


def test_sole_holder_may_write_a_new_value(twins):
    def run(module):
        kept = module.reused_float(1.5)
        return [module.reused_float(n + 0.5) * 2 for n in range(2, 6)], kept

    assert twins.check(run) == ([5.0, 7.0, 9.0, 11.0], 1.5)


@pytest.mark.parametrize("text", ["", "plain", "é" * 300, "€uro", "a\U0001f600"])
@pytest.mark.parametrize("is_derived", [False, True])
def test_a_string_that_c_fills_in_by_hand(twins, text, is_derived):
    def action(module):
        base = module.string_type(str)
        made = module.string_by_hand((type("Sub", (base,), {}) if is_derived else base, text))
        return str(made), made == text, hash(made) == hash(text), made.encode()

    assert twins.check(action)[:3] == (text, True, True)
    gc.collect()


def test_private_functions(twins):
    assert twins.call("private_functions", (True, ("real",))) == (1, 1, {"real": True}, 1)
    assert twins.call("private_functions", (3**50, ("absent", "b")))[:2] == (None, 0)
    twins.call("private_functions", (1, (2,)), raises=TypeError)


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="Py_fopen has replaced the function")
def test_opening_a_file(twins):
    assert twins.call("first_byte", __file__) == ord('"')
    twins.call("first_byte", f"{__file__}.absent", raises=FileNotFoundError)


def test_versions_are_the_hosts(twins):
    assert twins.call("versions", None)[2:] == (sys.hexversion, sys.version)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the function is no longer declared")
def test_settings_are_the_hosts(twins):
    assert twins.call("settings", None)[2] == sys.getfilesystemencoding()


@pytest.mark.parametrize(
    "statement",
    [
        "((PyDictObject *)op)->ma_used = 0",
        "op = (PyObject *)((PyDictObject *)op)->ma_keys",
        "op = ((PyFrameObject *)op)->f_locals",
    ],
)
def test_what_would_be_wrong_does_not_compile(tmp_path, statement):
    source = tmp_path / "wrong.c"
    source.write_text(f"#include <Python.h>\nvoid f(PyObject *op) {{\n{statement};\n}}\n")
    with pytest.raises(cagelink.BuildError, match=r"wrong\.c:3:\d+: error"):
        cagelink.load(source, api="host")


@pytest.mark.parametrize("change", ["ob_item = 0", "allocated++"])
def test_replacing_a_lists_array_stops_the_process_with_the_cause(tmp_path, change):
    source = tmp_path / "replaces.c"
    source.write_text(f"""#include <Python.h>
PyMODINIT_FUNC PyInit_replaces(void) {{
    ((PyListObject *)PyList_New(0))->{change};
    return NULL;
}}
""")
    ran = support.run_script(f"cagelink.load({str(source)!r}, api='host')", status=-signal.SIGABRT)
    assert "this extension replaces a list's array of items" in ran.stderr
