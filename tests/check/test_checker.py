"""The reference checker: each fault is named by its line, and its correct form is silent."""

import functools
import itertools
import json
import os
import subprocess
import sys
import textwrap

import pytest
import support

from cagelink._compile import recipes

CASES = {
    "leak": """leak_new leak_existing leak_none leak_built leak_on_error leak_fetched
        leak_resized leak_written overwrite_static forget_field forget_member""",
    "over-release": """release_argument release_borrowed release_stolen release_stolen_by_tuple
        release_twice steal_borrowed steal_by_format bare_none""",
    "use-after-release": "use_released use_released_list use_in_format",
    "dangling-borrow": "borrow_from_list borrow_from_dict borrow_from_tuple borrow_from_host",
    "unfilled-item": "unfilled_tuple unfilled_list",
    "buffer-leak": "keep_buffer",
    "no-gil": "call_without_gil intern_without_gil count_without_gil",
    "result-with-exception": "result_with_exception",
    "null-without-exception": "silent_null",
    "null-object": "release_null",
    "bad-traverse": "visit_borrowed",
}
KIND_OF = {name: kind for kind, names in CASES.items() for name in names.split()}
SOURCE = support.source_of("faults")
line_of = functools.partial(support.line_of, SOURCE)
HAS_IMMORTALS = sys.version_info >= (3, 12)

PRELUDE = """
import contextlib, json
ext = load_ext("faults")
class Thing:
    def fresh_list(self):
        return [Thing()]
def found():
    return [fault.as_json() for fault in cagelink.faults()]
"""

EVERY_CASE = f"""
def run(name, faulty):
    thing = Thing()
    with contextlib.suppress(ValueError, TypeError, AttributeError, SystemError):
        if name == "forget_member":
            ext.forgetful_box(faulty).item = thing
        elif name in ("bare_none", "silent_null"):
            getattr(ext, name)(faulty)
        else:
            result = getattr(ext, name)(faulty, thing)
            return found()
    return found()
print(json.dumps({{name: [run(name, False) + run(name, False) + found(), run(name, True) + found()]
                  for name in {list(KIND_OF)}}}))
"""


def checked(code, counts_none=False, env=(), **options):
    """With `counts_none`, the extension is built in a view where `None` is not immortal."""
    script = PRELUDE + textwrap.dedent(code)
    if counts_none and HAS_IMMORTALS:
        script = script.replace('load_ext("faults")', f"cagelink.load({str(SOURCE)!r}, api='pypy')")
    return support.run_script(script, env={"CAGELINK_CHECK": 1, **dict(env)}, **options)


def printed(code, **options):
    return json.loads(checked(code, **options).stdout)


@pytest.fixture(scope="module", params=itertools.product([0, 1], ["prompt", "deferred"]), ids=str)
def outcomes(request):
    stress, freeing = request.param
    return printed(EVERY_CASE, stress=stress, env={"CAGELINK_FREE": freeing}, cwd=support.ROOT)


@pytest.mark.parametrize("name", KIND_OF)
def test_fault_is_named_by_its_line_and_its_correct_form_is_silent(outcomes, name):
    correct, faulty = outcomes[name]
    assert correct == []
    places = [(f["kind"], f["steps"][0]["file"], f["steps"][0]["line"]) for f in faulty]
    # A missing reference is reported even so, since this project supports Python 3.11.
    if name.endswith("_none") and name != "bare_none" and HAS_IMMORTALS:
        assert faulty == []
    elif name == "forget_member":  # No line is at fault, so the report names the deallocator.
        assert [(f["kind"], f["steps"][0]["function"]) for f in faulty] == [("leak", "box_dealloc")]
    else:
        assert places == [(KIND_OF[name], str(SOURCE), line_of(name))]


def test_report_describes_the_object_and_its_history(outcomes):
    (leak,), (use,) = outcomes["leak_built"][1], outcomes["use_released"][1]
    assert (leak["type"], leak["repr"]) == ("tuple", "(<Thing object>, 2.5)")
    assert (leak["steps"][0]["function"], leak["steps"][0]["api"]) == (
        "leak_built",
        "Py_BuildValue",
    )
    assert leak["steps"][0]["python"].endswith(" in run")
    assert use["repr"] == "'short-lived'"
    line = line_of("use_released")
    history = [(step["what"], step["line"]) for step in use["steps"]]
    assert history == [("used", line), ("taken", line - 2), ("released", line - 1)]


def test_references_that_c_still_holds_are_no_leaks(collector):
    code = """
        import threading
        kept = []
        for value in [Thing(), None, 7, "text", [1], ext.Box]:
            kept += [ext.keep_everywhere(value), ext.forget_field(False, value)]
            ext.push(value), ext.push(value), ext.pop(), ext.replace_item(value)
            kept[-1].item = value
            assert found() == [], value
        assert ext.hold_during(found) == []
        inside, done = threading.Event(), threading.Event()
        pause = lambda: (inside.set(), done.wait())
        thread = threading.Thread(target=ext.hold_during, args=[pause])
        thread.start(), inside.wait()
        meanwhile = found()
        done.set(), thread.join(), kept.clear()
        print(json.dumps(meanwhile + found()))
    """
    assert printed(code, collector=collector) == []


def test_a_leak_is_told_from_references_held_elsewhere():
    code = """
        thing = Thing()
        box = ext.forget_field(False, thing)
        ext.leak_existing(True, thing)
        ext.push(thing), ext.pop(), ext.keep_everywhere(None)
        ext.push(None), ext.push(None)
        first = found()
        ext.bare_none(True)
        print(json.dumps(first + found()))
    """
    lines = [fault["steps"][0]["line"] for fault in printed(code, counts_none=True)]
    assert lines == [line_of("leak_existing"), line_of("bare_none")]


@pytest.mark.parametrize(
    "calls", ["ext.fill_with_none(0), ext.clear_nones(0)", "ext.clear_nones(True)"]
)
def test_lines_that_cannot_be_told_apart_share_one_report(calls):
    code = f"""
        for _ in range(5):
            {calls}
        print(json.dumps(found()))
    """
    (fault,) = printed(code, counts_none=True)
    lines = [line_of(f"{which}_none") for which in ("first", "second", "third")]
    assert [step["line"] for step in fault["steps"]] == lines
    assert (fault["count"], fault["steps"][1]["what"]) == (5, "or taken")


def test_lines_that_once_took_none_in_a_row_are_told_apart_for_other_objects():
    code = """
        ext.leak_second_item((None, None)), ext.leak_second_item((None, Thing()))
        print(json.dumps(found()))
    """
    (fault,) = printed(code, counts_none=True)
    assert [step["line"] for step in fault["steps"]] == [line_of("leak_second_item")]


def test_a_line_that_has_leaked_before_is_suspected_first():
    code = """
        ext.leak_none(True), found()
        ext.hold_none_around_leak(0)
        print(json.dumps(found()))
    """
    assert [fault["steps"][0]["line"] for fault in printed(code, counts_none=True)] == [
        line_of("leak_none")
    ]


def test_macros_that_read_a_field_need_no_gil():
    code = "print(json.dumps([ext.read_without_gil((b'abc', bytearray([100, 0]))), found()]))"
    assert printed(code) == [105, []]


def test_quarantine_is_bounded():
    code = """
        ext.churn(1 << 20)
        print(cagelink._native.quarantined_bytes())
    """
    assert 16 << 20 < printed(code) <= 32 << 20


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("leak_if_second_fails", "leak"),
        ("ignore_failure", "crash"),
        ("forget_no_memory", "null-without-exception"),
    ],
)
def test_failing_allocations_finds_faults_on_error_paths(name, kind):
    code = f"""
        ext.{name}(True, 1)
        runs = [cagelink.faults(), *(cagelink.fail_allocations(ext.{name}, f, 1) for f in (0, 1))]
        print(json.dumps([[fault.as_json() for fault in faults] for faults in runs]))
    """
    without_failures, correct, (fault,) = printed(code)
    assert (without_failures, correct, fault["kind"]) == ([], [], kind)
    if kind != "null-without-exception":
        assert fault["steps"][0]["line"] == line_of(name)


@pytest.fixture
def project(tmp_path):
    """A folder from which `import faults` works."""
    library = recipes.library_for(recipes.Recipe.of(SOURCE, flags=support.STRICT))
    (tmp_path / f"faults.pypy311-pp73-{os.uname().machine}-linux-gnu.so").symlink_to(library)
    return tmp_path


def run_check(project, code, *options, status=1):
    (project / "script.py").write_text(f"import faults\n{code}\n")
    return support.run_cagelink("run", *options, "script.py", cwd=project, status=status)


def test_run_merges_repeats_and_exits_with_1(project):
    code = "for _ in range(1000): faults.leak_new(True), faults.release_twice(True)\nprint('done')"
    result = run_check(project, code, "--json", "out.json")
    assert result.stdout == "done\n"
    assert (
        "leak: a reference is never released (1000 times)\n  object: str 'a new string'"
        in result.stderr
    )
    assert f"faults.c:{line_of('leak_new')})" in result.stderr
    assert "Python: script.py:2 in <module>" in result.stderr
    report = json.loads((project / "out.json").read_text())["faults"]
    assert sorted((f["kind"], f["count"]) for f in report) == [
        ("leak", 1000),
        ("over-release", 1000),
    ]


def test_run_keeps_the_status_of_a_correct_or_failed_program(project):
    said = run_check(project, "faults.leak_new(False)", "--check", status=0).stderr
    last = "cagelink: 0 faults found; checked faults (host API) in 1 call into C"
    assert said.splitlines()[1:] == [last]
    run_check(project, "faults.leak_new(True)\nraise SystemExit(3)", "--check", status=3)
    assert run_check(project, "faults.leak_new(True)", status=0).stderr == ""


def test_a_leaked_import_is_reported_on_request(project):
    run_check(project, "faults.leak_import(True)", "--check", status=0)
    (project / "pyproject.toml").write_text("[tool.cagelink]\nleaked-imports = true")
    result = run_check(project, "faults.leak_import(True)", "--check")
    assert f"faults.c:{line_of('leak_import')})" in result.stderr


def test_a_leak_in_set_up_is_reported_on_request(project):
    (project / "pyproject.toml").write_text("[tool.cagelink]\nset-up-leaks = true")
    run_check(project, "", "--json", "out.json")
    (fault,) = json.loads((project / "out.json").read_text())["faults"]
    assert (fault["repr"], fault["steps"][0]["line"]) == ("'1.0'", line_of("leak_in_set_up"))


def test_run_fails_allocations(project):
    result = run_check(project, "faults.leak_if_second_fails(True)", "--fail-allocations")
    assert (
        f"after a failure by PyDict_New in leak_if_second_fails ({SOURCE}:{line_of('second')})"
        in result.stderr
    )
    run_check(project, "faults.leak_if_second_fails(False)", "--fail-allocations", status=0)


def test_stripped_binary_gets_a_symbol_and_an_offset(project):
    (link,) = project.glob("*.so")
    library = link.resolve()
    link.unlink()
    subprocess.run(["strip", "-o", link, library], check=True)
    result = run_check(project, "faults.leak_new(True)", "--check")
    assert "taken by PyUnicode_FromString in leak_new+0x" in result.stderr
    assert f"({link.name}+0x" in result.stderr


SUITE = """
import faults, pytest

def test_clean():
    faults.leak_new(False)

def test_leaks():
    faults.leak_new(True)

def test_known():
    faults.release_twice(True)

def test_error_path():
    faults.leak_if_second_fails(True)

def test_freed(cagelink):
    box = faults.Box()
    box.item = [box]
    handle = cagelink.track(box)
    del box
    cagelink.assert_freed(handle)

def test_not_freed(cagelink):
    box = faults.Box()
    faults.keep_in_list(box)
    handle = cagelink.track(box)
    del box
    with pytest.raises(AssertionError, match="C variable remembered"):
        cagelink.assert_freed(handle)
"""
SETTINGS = """
[tool.cagelink]
json = "out/faults.json"
suppressions = [
    { kind = "over-release", function = "release_*", file = "ext/faults.c", reason = "known" },
]
"""


def run_pytest(project, *options, settings=SETTINGS, status=1):
    (project / "test_it.py").write_text(SUITE)
    (project / "pyproject.toml").write_text(settings)
    args = ["-m", "pytest", "-pcagelink.pytest_plugin", "-rf", *options]
    env = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1}
    return support.run_python(*args, cwd=project, env=env, status=status)


@pytest.mark.parametrize(
    ("options", "failing"),
    [
        (["--cagelink-check"], ["test_leaks"]),
        (["--cagelink-check", "-pxdist.plugin", "-n2"], ["test_leaks"]),
        (["--cagelink-fail-allocations", "-k", "clean or error"], ["test_error_path"]),
    ],
    ids=["plain", "xdist", "allocations"],
)
def test_plugin_fails_the_test_at_fault(project, options, failing):
    output = run_pytest(project, *options).stdout
    tests = [f"test_it.py::{name}" for name in failing]
    assert [line.split()[1] for line in output.splitlines() if line.startswith("FAILED")] == tests
    report = json.loads((project / "out" / "faults.json").read_text())["faults"]
    assert [(fault["kind"], fault["tests"]) for fault in report] == [("leak", tests)]


def test_plugin_names_a_bad_setting(project):
    settings = '[tool.cagelink]\nsuppressions = [{ kind = "leek" }]'
    result = run_pytest(project, "--cagelink-check", settings=settings, status=4)
    assert "'leek' is no kind of fault" in result.stderr


def test_why_alive_crosses_the_three_worlds(tmp_path):
    code = f"""
        thing, box = Thing(), ext.Box()
        box.item = {{"key": thing}}
        ext.keep_in_list(box)
        del box
        path = cagelink.why_alive(thing, {str(tmp_path / "why.dot")!r})
        ext.keep_in_list(None), cagelink.collect()
        lone = Thing()
        print(json.dumps([path.root, [[hop.world, hop.type, hop.edge] for hop in path.hops],
                          str(cagelink.why_alive(lone)), cagelink.why_alive(Thing())]))
    """
    root, hops, lone, nothing = json.loads(
        support.run_script(PRELUDE + textwrap.dedent(code)).stdout
    )
    assert root.startswith("C variable remembered in ")
    worlds = [["managed", "list", ""], ["C", "faults.Box", ""], ["host", "dict", ""]]
    assert hops == [*worlds, ["host", "Thing", "['key']"]]
    assert lone.startswith("module __main__") and "['lone']" in lone
    assert nothing is None
    assert "3 -> 4 [label=\"['key']\"]" in (tmp_path / "why.dot").read_text()


def test_why_alive_names_the_line_that_leaked():
    code = """
        thing = Thing()
        ext.leak_existing(True, thing)
        print(cagelink.why_alive(thing).root)
    """
    assert f"faults.c:{line_of('leak_existing')})" in checked(code, status=1).stdout


RELEASED = [
    ("ciso8601", "1.0.1", "1.0.2", "over-release", 'ciso8601.parse_datetime("junk")'),
    ("ujson", "5.2.0", "5.3.0", "leak", "ujson.dumps({12345.5: 1})"),
    (
        "simplejson",
        "3.20.2",
        "4.0.1",  # 4.0.0 has the fix, but no sdist.
        "leak",
        "simplejson.dumps({(1,): object()}, skipkeys=True, sort_keys=True)",
    ),
    # The sdist of 5.0.0, which has the fix, lacks a header.
    ("mmh3", "4.1.0", "5.0.1", "buffer-leak", 'mmh3.hash_from_buffer(bytearray(b"abc"))'),
    (
        "bitarray",
        "3.8.0",
        "3.8.1",
        "use-after-release",
        'bitarray.bitarray().encode({"a": bitarray.bitarray("0")}, (object() for _ in range(1)))',
    ),
]


@pytest.mark.network
@pytest.mark.parametrize(
    ("name", "faulty", "fixed", "kind", "trigger"), RELEASED, ids=[r[0] for r in RELEASED]
)
def test_released_bug_is_found_and_its_fix_is_silent(tmp_path, name, faulty, fixed, kind, trigger):
    def faults_of(version):
        site, report = tmp_path / version, tmp_path / f"{version}.json"
        # That fault releases `None`, which is immortal in the host's view from 3.12 on.
        view = ["--api=pypy"] * (kind == "over-release" and HAS_IMMORTALS)
        support.run_cagelink("install", *view, "--target", site, f"{name}=={version}", timeout=600)
        code = f"import contextlib, {name}\nwith contextlib.suppress(ValueError): {trigger}"
        status = int(version == faulty)
        support.run_cagelink(
            "run",
            "--json",
            report,
            "-c",
            code,
            env={"PYTHONPATH": site},
            cwd=tmp_path,
            status=status,
        )
        return json.loads(report.read_text())["faults"]

    (step,) = (fault["steps"][0] for fault in faults_of(faulty) if fault["kind"] == kind)
    assert step["file"].endswith(".c") and step["line"] > 0
    assert faults_of(fixed) == []


def test_code_that_changes_counts_unseen_gets_no_false_alarms(project):
    (link,) = project.glob("*.so")
    recipe = recipes.Recipe.of(SOURCE, **support.SILENT)
    link.unlink()
    link.symlink_to(recipes.library_for(recipe))
    code = (
        "faults.leak_new(False), faults.bare_none(False), faults.replace_item([])\n"
        "faults.steal_borrowed(False, []), faults.keep_buffer(True), faults.use_released(True)"
    )
    run_check(project, code, "--json", "out.json")
    report = json.loads((project / "out.json").read_text())["faults"]
    assert sorted(fault["kind"] for fault in report) == ["buffer-leak", "use-after-release"]
