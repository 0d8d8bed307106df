"""The functions on values, code and files that only the host view has, compared with CPython."""

import builtins
import contextvars
import dis
import io
import os
import pickle
import sys
import sysconfig
import threading
import time
import types
import weakref
from contextlib import redirect_stderr

import pytest
from support import IS_DEBUG_HOST, listing, outcome, run_script

EXTENSION = "newer"
MINOR = sys.version_info.minor
NULL = ...


def since(minor):
    return pytest.mark.skipif(minor > MINOR, reason=f"needs Python 3.{minor}")


class Broken:
    """Every lookup in it, and of it, fails."""

    def __getattr__(self, _):
        raise ZeroDivisionError

    __getitem__ = __getattr__

    def __hash__(self):
        raise ZeroDivisionError

    def __repr__(self):
        return "broken"


class Index:
    def __index__(self):
        return 5


class Int(int):
    class Inner:
        pass


def function(x=1):
    y = x

    def inner(z):
        return lambda: (y, z)

    return inner


def failing_items():
    yield 1
    raise KeyError


def frame():
    here = 1  # noqa: F841
    return sys._getframe()


def dead():
    return weakref.ref(Int.Inner())


def raised(*errors):
    try:
        raise ExceptionGroup("group", errors)
    except ExceptionGroup as group:
        return group


def frozen(**items):
    return builtins.frozendict(items)


ATTRIBUTES = "[(Int, 'Inner'), (Int, 'absent'), (Broken(), 'x')]"
NAMED = "[({'a': [1]}, 'a'), ({'a': 1}, 'é'), ({}, 'a')]"
KEYS = f"[*{NAMED}, ({{(1,): 2}}, (1,)), ({{1: 2}}, (1,)), ({{1: 2}}, []), ({{}}, [])]"
NOT_DICTS = "[([1], 'a'), (Broken(), 'a'), (types.MappingProxyType({'b': 1}), 'a')]"
INTS = "each(0, -1, 7, 2**30 - 1, 2**30, -(2**31), 2**31, 2**32, 2**63, -(2**70), True, Int(-3))"
NUMBERS = f"[*{INTS}, (Index(),), (1.5,)]"
SYS_NAMES = "each('maxsize', 'absent')"

# For each version, the cases and their arguments. Those are made afresh for each build.
CALLS = {
    11: {
        "named_types flags hash_function": "[()]",
        "pickle_buffer": "each(b'abc', 1)",
        "pickle_release": "each(pickle.PickleBuffer(b''), 1)",
        "new_function": "[(frame.__code__, {}, 'a.b'), (frame.__code__, {}, NULL)]",
        "program_text": "[(__file__, 1), (__file__, 10**6), ('absent', 1)]",
        "warn_at": "[(UserWarning, 'module'), (RuntimeWarning, 'other')]",
        "stack_effect": "each(dis.opmap['BUILD_TUPLE'], dis.opmap['FOR_ITER'], 999)",
        "optimize": "each(b'code')",
        "compile": "[('1 + 1', 'name'), ('1 +', 'name')]",
        "run_string": "each('pass')",
        "printer": "each(2)",
        "location": "[(frame.__code__, 4), (frame.__code__, -1)]",
        "marshal_file": "each([1, 'a', (2.5,)], Int)",
        "parse_unsigned": NUMBERS,
        "utf8_size": "each('é', '\\ud800', 1)",
        "build": "[('p', 2), ('p', 0)]",
        "format_int": "[(f, 12) for f in ['%q', '%5c', '%5%', '%', '%%', '%x', '%5.3d']]",
        "format_error": "[('%R', 1), ('%R %q', 1)]",
        "format_text": "each('%.2s', '%.3s', '%.5s', '%6s')",
    },
    12: {
        "format_int": """[(f, n) for n in (255, -255) for f in
            '%-6d| %-06d| %06d %6.4d %-7.5x| %o %X %08X %u %#x %l% %lc %.2p'.split()]
            + [('%*d|', w, 1) for w in (4, -4)] + [('%*.*d', 6, 3, 1), ('%.*d', -1, 1)]""",
        "format_long": "[(f, -(2**40)) for f in '%lx %llX %zo %td %ju %jd %zs'.split()]",
        "format_object": """[(f, 'text') for f in '%-6U| %-8.3R| %lV %lU'.split()]
            + [('%.2lV', NULL)]""",
        "format_wide": "each('%ls', '%.2ls', '%-5ls|')",
        "catch": "each(int, lambda: 1 / 0, lambda: {}[1, 2])",
        "throw": "each(KeyError(1), NULL)",
        "get_args": "each(KeyError(1, 2), OSError())",
        "set_args": "[(KeyError(1), (2, 3))]",
        "reraise_star": """[(raised(KeyError()), rest) for rest in ([], [None], [OSError()], 1)]
            + [(g, [g.subgroup(OSError), ValueError()]) for g in [raised(KeyError(), OSError())]]
            + [(KeyError(), [None]), (1, []), (NULL, NULL)]""",
        "is_compact": INTS,
        "compact_value": "each(0, -5, 2**30 - 1, True, Int(-3))",
        "first_free": "each(function.__code__, function().__code__, function()(1).__code__)",
        "generator_code": "each(failing_items())",
        "code_extra": "each(compile('1', '', 'eval'), 1)",
        "immortal": """each(lambda: None, bool, int, str, bytes, tuple, lambda: chr(97),
            lambda: b'a', lambda: 256, lambda: NotImplemented, lambda: KeyError, lambda: list)""",
    },
    13: {
        "constant borrowed_constant": "each(*range(11))",
        "named_in_13 thread_facts": "[()]",
        "optional_attribute has_attribute_or_error": f"[*{ATTRIBUTES}, (Int, 1)]",
        "optional_attribute_string has_attribute_string_or_error": ATTRIBUTES,
        "delete_attribute delete_attribute_string": """[(types.SimpleNamespace(a=1), name)
            for name in 'ab']""",
        "optional_item has_key_or_error dict_item pop pop_and_drop": f"{KEYS} + {NOT_DICTS}",
        "set_default set_default_and_drop": f"{KEYS} + {NOT_DICTS}",
        "optional_item_string has_key_string_or_error": f"{NAMED} + {NOT_DICTS}",
        "dict_item_string pop_string": f"{NAMED} + {NOT_DICTS}",
        "contains_string": NAMED,
        "list_item": "[([1, [2]], 1), ([1], 1), ([1], -1), ((1,), 0)]",
        "extend": """[([1], more) for more in ([2], (2, 3), 'ab', {4: 5}, 6, NULL, failing_items())]
            + [((), [])]""",
        "clear": "each([1, 2], [], ())",
        "referent": "each(weakref.ref(Int), dead(), 1, NULL)",
        "equals_utf8": """[('é', 'é'.encode()), ('é', b'\\xe9'), ('a\\0b', b'a\\0b'),
            ('a', b'a\\0b'), ('', b''), ('ab', b'a'), ('\\ud800', b'\\xed\\xa0\\x80')]""",
        "as_int as_pid": NUMBERS,
        "as_bytes": f"[(n, flags) for (n,) in {NUMBERS} for flags in (-1, 0, 5, 8, 17)]",
        "from_bytes": """[(data, flags) for data in (b'', b'\\x01\\xff', b'\\xfe' * 9)
            for flags in (-1, 0, 5)]""",
        "byte_array": "[(-2, 1), (2**20, 1), (2**20, 0)]",
        "module_add": "[(types.ModuleType('m'), [1]), (types.ModuleType('m'), NULL), (1, 2)]",
        "add_module": "each('sys')",
        "unstable_first_free": "each(function().__code__)",
        "audit_tuple": "[('newer.event', (1,)), ('newer.event', NULL), ('newer.event', [])]",
        "wakeup": "each(-1)",
        "seconds": "each(0, 1, -1500000000, 2**63 - 1, 9007199254000000000)",
        "locked": "each(int, lambda: 1 / 0)",
        "format_object": """[(f, x) for f in '%T %#T %N %#N %.3T %20T| %lT'.split()
            for x in (1, Int, Int.Inner, Int.Inner(), time.struct_time, types.SimpleNamespace,
            type('C', (), {'__module__': '__main__'}), type('C', (), {'__module__': 1}))]""",
    },
    14: {
        "int32 int64 uint32 uint64 sign is_negative is_positive is_zero through_digits": NUMBERS,
        "next_item": "each(iter([1]), iter([]), [1], map(int, 'a'))",
        "is_dead": "each(weakref.ref(Int), dead(), 1)",
        "join": "[(b'-', [b'a', bytearray(b'b')]), (b'', ['a']), ('-', []), (b'-', 1)]",
        "hash_buffer": "each(b'', b'abc')",
        "text_equal": "[('é', 'é'), ('a', 'b'), ('a', 1), (1, 'a')]",
        "import_attribute import_attribute_string": "[('os', 'sep'), ('os', 'a'), ('a', 'a')]",
        "setting int_setting": "each('verbose', 'platlibdir', 'absent')",
        "change_setting": "[('verbose', 0), ('verbose', 'a'), ('isolated', 1)]",
        "settings versions is_locked": "[()]",
        "is_immortal": "each(None, 1, '', (), 'a', int, [], 1.5)",
        "defer try_to_take": "each([1], None)",
        "write_each": """[(n, [*text, '', 'ab', 5] * 9)
            for n in (0, 2, 50) for text in ('a', 'aé€')]""",
        "decode_part": """[(b, errors, stateful) for b in (b'a', b'a\\xc3', b'\\xff')
            for errors in (NULL, 'replace') for stateful in (NULL, True)]""",
        "first_byte": "each(__file__, 'absent', 1)",
        "clear_watcher": "each(5, -1)",
    },
    15: {
        "named_in_15 cached_hash lazy_mode": "[()]",
        "kinds": "each({}, frozen(), builtins.sentinel('s'), 1)",
        "frozen_dict": "each({'a': 1}, [(1, 2)], NULL, 1)",
        "get_quietly contains dict_item dict_item_string": "[(frozen(a=1), n) for n in 'ab']",
        "pop set_default": "[(frozen(a=1), 'a')]",
        "sentinel": "[('NAME', 'module', NULL), ('NAME', NULL, '<name>')]",
        "from_array": "[(2, 'a', []), (0,), (-1,)]",
        "sys_attribute optional_sys_attribute": f"[*{SYS_NAMES}, (1,)]",
        "sys_attribute_string optional_sys_attribute_string": SYS_NAMES,
        "lazy_filter": "each(len, 1, NULL)",
        "immortalise": "each(NULL, True)",
        "parse_array": "[(1, 2), (1, 'a'), (1, 2, ('y',)), (1, 2, ('x',)), (1, 2, ('z',))]",
        "write_bytes": "[(2, 9, end) for end in range(4)] + [(300, -1, 0), (-1, 0, 0), (0, -9, 0)]",
        "attached": "each(list, lambda: 1 / 0)",
    },
}
# The cases that may raise each exception.
ERRORS = {
    TypeError: """as_bytes as_int as_pid audit_tuple change_setting dict_item extend first_byte
        format_object frozen_dict has_attribute_or_error has_key_or_error has_key_string_or_error
        int32 int64 int_setting is_dead is_negative is_positive is_zero join list_item module_add
        next_item optional_attribute optional_item optional_item_string optional_sys_attribute
        parse_array parse_unsigned pickle_buffer pickle_release pop pop_and_drop referent
        reraise_star set_default set_default_and_drop sign sys_attribute text_equal through_digits
        uint32 uint64""",
    ValueError: """as_bytes change_setting clear_watcher int_setting lazy_filter marshal_file
        next_item reraise_star setting uint32 uint64 write_bytes""",
    SystemError: """borrowed_constant build clear code_extra constant dict_item dict_item_string
        extend format_error format_int format_long format_object from_array module_add pop
        pop_and_drop pop_string referent set_default set_default_and_drop""",
    ZeroDivisionError: """attached has_attribute_or_error has_attribute_string_or_error
        has_key_or_error has_key_string_or_error locked optional_attribute optional_attribute_string
        optional_item optional_item_string""",
    AttributeError: """delete_attribute delete_attribute_string import_attribute
        import_attribute_string""",
    OverflowError: "as_int as_pid byte_array int32 int64 uint32",
    KeyError: "extend format_error throw",
    ModuleNotFoundError: "import_attribute import_attribute_string",
    RuntimeError: "sys_attribute sys_attribute_string",
    SyntaxError: "compile",
    IndexError: "list_item",
    UnicodeDecodeError: "decode_part",
    FileNotFoundError: "first_byte",
}
NAMES = {"builtins": builtins, "dis": dis, "pickle": pickle, "types": types}


def arguments(source):
    def each(*values):
        return [(value,) for value in values]

    return eval(f"({source})", globals() | NAMES | {"each": each})


@pytest.mark.parametrize(
    ("name", "source"),
    [
        pytest.param(name, source, id=f"{name}-3.{minor}", marks=since(minor))
        for minor, cases in CALLS.items()
        for names, source in cases.items()
        for name in names.split()
    ],
)
def test_call(twins, name, source):
    errors = listing(name, ERRORS)
    for index, given in enumerate(arguments(source)):

        def directly(module, index=index):
            args = arguments(source)[index]
            result = outcome(errors, getattr(module, name), *args)
            is_error = type(result) is tuple and result[1:] and type(result[1]) is str
            return result[0] if is_error and isinstance(result[0], type) else result, args

        def on_copy(module, index=index):
            return module.on_copy(name, *arguments(source)[index])

        twins.check(directly)
        if given and type(given[0]) in (list, dict):
            twins.check(on_copy, may_raise=errors)


@since(12)
def test_no_call_is_blamed_by_the_checker(tmp_path):
    script = """
        import warnings
        from capi.test_host_view_functions import CALLS, ERRORS, MINOR, arguments
        from support import listing, outcome
        warnings.simplefilter("ignore")
        ext = load_ext("newer")
        for cases in (cases for minor, cases in CALLS.items() if minor <= MINOR):
            for names, source in cases.items():
                for name in names.split():
                    for args in arguments(source):
                        outcome(listing(name, ERRORS), getattr(ext, name), *args)
        # These are given formats that are wrong on purpose.
        excused = ("bad-format", "format_int_body"), ("bad-format", "format_long_body")
        print([str(f) for f in cagelink.faults() if (f.kind, f.steps[0].function) not in excused])
    """
    assert run_script(script, env={"CAGELINK_CHECK": 1}, cwd=tmp_path).stdout == "[]\n"


def test_a_functions_parts_are_set(twins):
    def action(module):
        made, cell = function(), types.CellType(4)
        module.set_defaults(made, (2,)), module.set_keyword_defaults(made, {"k": 3})
        module.set_closure(made, (cell,)), module.set_annotations(made, {"z": int})
        setters = [module.set_defaults, module.set_keyword_defaults, module.set_closure]
        setters += [module.set_annotations]
        errors = [outcome(SystemError, setter, made, 1)[0] for setter in setters]
        swapped = [module.swap_cell(cell, value) for value in ([5], NULL, 6)]
        return made()(), made.__kwdefaults__, made.__annotations__, errors, swapped

    assert twins.check(action)[0] == (6, 2)


@pytest.mark.parametrize("name", ["locate", "locate_range"])
def test_a_syntax_error_gets_its_place(twins, name):
    def action(module):
        with pytest.raises(SyntaxError) as caught:
            getattr(module, name)("file.py")
        error = caught.value
        return error.filename, error.lineno, error.offset, error.end_lineno, error.end_offset

    assert twins.check(action)[:2] == ("file.py", 1)


def test_frames(twins):
    def action(module):
        here = [1]  # noqa: F841
        found = [module.fast_locals(sys._getframe())]
        if MINOR >= 12:
            for get in (module.frame_variable, module.frame_variable_string):
                found += [get(sys._getframe(), "here")]
                found += [outcome(NameError, get, sys._getframe(), "absent")]
        if MINOR >= 13:
            built_in, names, own = module.frame_parts()
            found += [built_in is vars(builtins), names is globals(), own["here"]]
        return found

    assert twins.check(action)[0] == 0


@pytest.mark.parametrize("way", range(18))
def test_files_are_run_and_read(twins, tmp_path, way, monkeypatch):
    if way in (13, 14) and IS_DEBUG_HOST:
        pytest.skip("CPython asserts that interactive input comes from stdin")
    path = tmp_path / "source.py"
    path.write_bytes(b"import sys; sys.ran.append(1)\r\n")
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    for prompt in ("ps1", "ps2"):
        monkeypatch.setattr(sys, prompt, "", raising=False)

    def action(module):
        monkeypatch.setattr(sys, "ran", [], raising=False)
        return module.use_file(way, str(path), {}), sys.ran

    assert twins.check(action)[1] == [1] * (way < 15)


@pytest.mark.parametrize("name", ["open_code", "open_code_object"])
def test_code_is_opened(twins, name):
    def action(module):
        with getattr(module, name)(__file__) as file:
            return file.read(3), outcome(FileNotFoundError, getattr(module, name), "absent")

    assert twins.check(action)[0] == b'"""'


@pytest.mark.parametrize("which", range(4 if MINOR >= 12 else 2))
def test_tracing(twins, which):
    def target():
        return len("ab")

    assert len(twins.call("traced", which, target)[1]) >= 3
    assert twins.call("traced", which, target, True) == (2, [])
    twins.call("traced", which, lambda: False, raises=KeyError)


def test_hooks_for_auditing_and_opening_code():
    script = """
        import io
        from support import outcome
        ext, events = load_ext("newer"), []
        ext.add_audit_hook(events), sys.audit("newer.noted", 1, [2])
        print(events, outcome(KeyError, sys.audit, "newer.refused")[0].__name__)
        ext.set_open_hook(lambda path: io.BytesIO(b"x") if path == "a" else open(path, "rb"))
        print(io.open_code("a").read(), outcome(SystemError, ext.set_open_hook, len)[0].__name__)
    """
    assert run_script(script).stdout == "[(1, [2])] KeyError\nb'x' SystemError\n"


def unraisable_in(action):
    seen, previous = [], sys.unraisablehook
    sys.unraisablehook = seen.append
    try:
        return action(), [(event.exc_type, event.err_msg) for event in seen]
    finally:
        sys.unraisablehook = previous


@pytest.mark.parametrize("name", ["has_attribute", "has_key", "get_quietly"])
def test_an_error_that_a_lookup_cannot_raise_is_reported_from_3_13(twins, name):
    args = ({}, Broken()) if name == "get_quietly" else (Broken(), "x")

    def action(module):
        result, seen = unraisable_in(lambda: getattr(module, name)(*args))
        return result, [event[0] for event in seen]

    assert twins.check(action)[1] == [ZeroDivisionError] * (MINOR >= 13)


@since(13)
@pytest.mark.parametrize("format", ["ignored in %R", "with %T:", NULL])
def test_an_unraisable_error_has_its_message(twins, format):
    result = twins.check(lambda module: unraisable_in(lambda: module.unraisable(format, 1)))
    assert result[1][0][0] is KeyError


@since(12)
def test_an_exception_keeps_its_traceback_and_is_displayed(twins):
    def action(module):
        error, _ = module.catch(lambda: 1 / 0)
        with redirect_stderr(io.StringIO()) as shown:
            module.display(error)
        return shown.getvalue()

    assert "1 / 0" in twins.check(action)


@since(12)
def test_code_is_made(twins):
    def action(module):
        model = (lambda: None).__code__
        return [
            (c.co_posonlyargcount, c.co_varnames) for c in module.new_code(model.co_code, (None,))
        ]

    assert twins.check(action) == [(0, ("x",)), (1, ("x",))]


@since(12)
def test_a_perf_map_is_written(ext, tmp_path):
    (tmp_path / "parent").write_text("1 2 inherited\n")
    path = f"/tmp/perf-{os.getpid()}.map"
    try:
        assert ext.perf_map(str(tmp_path / "parent")) == (0, 0)
        with open(path) as file:
            assert file.read() == "10 20 entry\n" + "1 2 inherited\n" * (MINOR >= 13)
    finally:
        os.remove(path)


@since(13)
@pytest.mark.skipif(not sysconfig.get_config_var("PY_HAVE_PERF_TRAMPOLINE"), reason="no trampoline")
def test_code_gets_a_perf_trampoline():
    script = """
        import os
        ext, path = load_ext("newer"), f"/tmp/perf-{os.getpid()}.map"
        sys.activate_stack_trampoline("perf")
        status = ext.trampoline(compile("1", "never_run.py", "eval"))
        print(status, "never_run.py" in open(path).read())
        os.remove(path)
    """
    assert run_script(script).stdout == "0 True\n"


@since(13)
def test_the_generic_hash_is_that_of_object(twins):
    thing = []
    assert twins.call("hashes", thing)[1] == object.__hash__(thing)


@since(13)
def test_clocks_are_those_of_the_time_module(ext):
    clocks = [time.time_ns, time.monotonic_ns, time.perf_counter_ns] * 2
    before = [clock() for clock in clocks]
    status, times = ext.clocks()
    assert status == 0
    assert all(a <= b <= clock() for a, b, clock in zip(before, times, clocks, strict=True))


@since(13)
def test_a_mutex_excludes_other_threads_and_lets_go_of_the_gil(ext):
    order = []

    def work():
        order.append("in"), time.sleep(0.01), order.append("out")

    threads = [threading.Thread(target=ext.locked, args=[work]) for _ in range(3)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert order == ["in", "out"] * 3
    assert MINOR < 14 or ext.locked(ext.is_locked) == 1


@since(13)
def test_a_function_runs_at_exit():
    assert run_script("load_ext('newer').at_exit()").stdout == "bye\n"


@since(13)
def test_monitoring_events_reach_a_tool(twins):
    monitoring, code = sys.monitoring, frame.__code__
    skipped = ["NO_EVENTS", "INSTRUCTION", *["BRANCH"] * (MINOR >= 14)]
    events = {name: bit for name, bit in vars(monitoring.events).items() if name not in skipped}

    def action(module):
        seen = []

        def callback(name):
            return lambda where, *rest: seen.append((name, rest)) if where is code else None

        monitoring.use_tool_id(4, "test")
        try:
            quiet = module.fire(code, 1)
            for name, bit in events.items():
                monitoring.register_callback(4, bit, callback(name))
            monitoring.set_events(4, sum(events.values()))
            return quiet, module.fire(code, 1), seen
        finally:
            monitoring.set_events(4, 0)
            for bit in events.values():
                monitoring.register_callback(4, bit, None)
            monitoring.free_tool_id(4)

    assert {name for name, _ in twins.check(action)[2]} == set(events)


@since(14)
def test_a_watcher_sees_each_switch_of_context(twins):
    def action(module):
        context = contextvars.Context()
        return [seen is context for seen in module.watch_contexts(lambda: context.run(int))]

    assert twins.check(action) == [True, False]


@since(15)
def test_objects_and_tracebacks_are_dumped(ext, capfd):
    ext.dump([1.5])
    assert "[1.5]" in capfd.readouterr().err
    assert ext.dump_tracebacks(2) == (None, None)
    assert capfd.readouterr().err.count("test_objects_and_tracebacks_are_dumped") == 2
