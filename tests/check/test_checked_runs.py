"""A checked run as a whole: it never passes unchecked, and no process's end loses a fault."""

import functools
import json
import shutil
import signal
import sysconfig

import pytest
import support
from samples import write, write_module

line_of = functools.partial(support.line_of, support.source_of("misuses"))
PLUGIN = ["-m", "pytest", "-pcagelink.pytest_plugin"]


@pytest.fixture(autouse=True)
def project(tmp_path, tmp_path_factory, monkeypatch):
    (folder := tmp_path / "project").mkdir()
    temporary = tmp_path_factory.mktemp("t")  # The path of a fork server's socket must be short.
    support.make_importable("misuses", folder)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("TMPDIR", str(temporary))
    yield folder
    assert not list(temporary.glob("cagelink-*"))


def check(code, *options, status=1):
    args = ["run", "--json", "out.json", *options, "-c", code]
    return support.run_cagelink(*args, status=status).stderr


def check_tests(project, code, *options, status=1):
    write(project / "test_it.py", code)
    return support.run_python(*PLUGIN, "--cagelink-json=out.json", *options, status=status)


def report():
    with open("out.json") as file:
        return json.load(file)


def kinds():
    return sorted(fault["kind"] for fault in report()["faults"])


def test_the_last_line_says_what_was_checked():
    said = check("import misuses\nfor _ in range(3): misuses.crash(False)", status=0)
    reached, last = said.splitlines()
    assert reached.startswith("cagelink: reached 3 of the ")
    assert last == "cagelink: 0 faults found; checked misuses (host API) in 3 calls into C"
    assert report()["checked"] == {"modules": {"misuses": "host"}, "calls": 3}


@pytest.mark.parametrize("code", ["pass", "import os; os._exit(0)", "raise SystemExit"])
def test_a_run_that_checked_nothing_fails(project, code):
    assert "cagelink install ." in check(code)
    assert "nothing was checked" in report()["errors"][0]
    check(code, "--allow-unchecked", status=0)
    write(project / "pyproject.toml", "[tool.cagelink]\nallow-unchecked = true")
    assert check(code, status=0).endswith("checked no module in 0 calls into C\n")


@pytest.mark.parametrize("options", [[], ["-pxdist.plugin", "-n2"], ["--no-summary"]], ids=str)
def test_tests_that_checked_nothing_fail(project, options):
    result = check_tests(project, "def test(): assert 1", *options)
    assert (result.stdout + result.stderr).count("nothing was checked") == 1
    check_tests(project, "def test(): assert 1", "--cagelink-allow-unchecked", *options, status=0)
    code = "import misuses\ndef test(): assert misuses.crash(False) == 0"
    result = check_tests(project, code, *options, status=0)
    assert "checked misuses (host API) in 1 call into C" in result.stdout + result.stderr


def test_pytest_under_the_command_gives_one_verdict(project):
    write(project / "test_it.py", "import misuses\ndef test(): misuses.lose_block(True)")
    args = ["run", "--json", "out.json", *PLUGIN, "-pxdist.plugin", "-n1"]
    result = support.run_cagelink(*args, status=1)
    assert (result.stdout + result.stderr).count("cagelink: 1 fault found; checked misuses") == 1
    assert [fault["tests"] for fault in report()["faults"]] == [["test_it.py::test"]]


def test_a_tests_time_limit_does_not_count_the_search(project):
    code = """
import misuses, signal
from cagelink._check import process
timers, find = [], process.find
process.find = lambda **options: timers.append(signal.getitimer(0)[0]) or find(**options)
def test_limited():
    timers.clear(), signal.setitimer(0, 1000)
def test_next():
    assert timers == [0, 0] and signal.setitimer(0, 0)[0] > 0
"""
    check_tests(project, code, status=0)


def test_an_own_extension_outside_the_bridge_is_named(project):
    library = support.build_for_cpython(write_module(project / "own.c"))
    with open(library, "rb") as file:
        (project / f"own{sysconfig.get_config_var('EXT_SUFFIX')}").write_bytes(file.read())
    said = check("import own, misuses, _json, cmath", status=0)
    assert said.count("outside the bridge") == 1
    assert "warning: own was loaded outside the bridge" in said


@pytest.mark.parametrize(("name", "is_own"), [("My.Own", True), ("my--own", True), ("my", False)])
def test_an_installed_extension_is_known_by_the_projects_name(project, name, is_own):
    site, file = project / "site-packages", f"own{sysconfig.get_config_var('EXT_SUFFIX')}"
    write(project / "pyproject.toml", f"[project]\nname = '{name}'")
    write(site / "my_own-1.0.dist-info" / "RECORD", f"{file},,")
    shutil.copy(support.build_for_cpython(write_module(project / "own.c")), site / file)
    said = check("import sys; sys.path += ['site-packages']; import own, misuses", status=0)
    assert ("own was loaded outside the bridge" in said) == is_own


def test_a_flag_after_the_script_is_pointed_out(project):
    write(project / "x.py", "import sys; print(sys.argv[1:])")
    result = support.run_cagelink("run", "x.py", "--check")
    assert result.stdout == "['--check']\n"
    assert "this run is not checked" in result.stderr


def test_an_option_that_leaves_the_bridge_off_is_refused():
    result = support.run_cagelink("run", "--check", "-W", "error", "-uS", "-c", "1", status=1)
    assert "-S would leave the bridge off" in result.stderr


@pytest.mark.parametrize(
    ("setting", "hint"),
    [
        ("allow_unchecked = true", "did you mean 'allow-unchecked'?"),
        ("supressions = []", "did you mean 'suppressions'?"),
        ("suppressions = [{ fuction = 'f' }]", "did you mean 'function'?"),
        ("collector = 'semi'", "tool.cagelink.collector: 'semi' is not a collector"),
        ("stress-every = -1", "tool.cagelink.stress-every: '-1' is not"),
        ("heap-limit = 'much'", "tool.cagelink.heap-limit: 'much' is not"),
    ],
)
def test_a_mistyped_setting_is_named_in_its_file(project, setting, hint):
    file = write(project / "pyproject.toml", f"[tool.cagelink]\n{setting}")
    for said in (check("pass"), check_tests(project, "", status=4).stderr):
        assert f"{file}: " in said and hint in said and "CAGELINK_" not in said


def test_every_setting_has_a_flag_in_both_places():
    from cagelink._check import config

    ours = support.run_cagelink("run", "--help").stdout
    theirs = support.run_python(*PLUGIN, "--help").stdout
    for name in config._TYPES.keys() - {"suppressions"}:
        assert f"--{name}" in ours and f"--cagelink-{name}" in theirs


def test_checking_frees_promptly_unless_told_otherwise(project):
    def freeing(*options):
        code = "import misuses, cagelink; print(cagelink.stats()['free'])"
        return support.run_cagelink("run", "--check", *options, "-c", code).stdout.strip()

    assert (freeing(), freeing("--free", "deferred")) == ("prompt", "deferred")
    write(project / "pyproject.toml", "[tool.cagelink]\nfree = 'deferred'")
    assert (freeing(), freeing("--free", "prompt")) == ("deferred", "prompt")


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_a_worker_process_is_heard(project, method):
    script = f"""
import multiprocessing
def work():
    import misuses
    misuses.lose_block(True)
if __name__ == "__main__":
    worker = multiprocessing.get_context("{method}").Process(target=work)
    worker.start(), worker.join()
"""
    write(project / "x.py", script)
    support.run_cagelink("run", "--json", "out.json", "x.py", status=1)
    assert [(f["kind"], f["count"]) for f in report()["faults"]] == [("lost-block", 1)]


def test_a_worker_may_be_told_to_exit():
    code = "import misuses, os, pickle; pickle.loads(pickle.dumps(os._exit))(misuses.crash(0) + 7)"
    assert "in 1 call into C" in check(code, status=7)


def test_a_fork_does_not_repeat_its_parents_faults():
    check(
        "import misuses, os\nmisuses.leak_from_helper(True)\n"
        "if os.fork(): os.wait()\nelse: misuses.crash(False)"
    )
    assert [(f["kind"], f["count"]) for f in report()["faults"]] == [("leak", 1)]


@pytest.mark.parametrize(
    ("name", "number", "function"),
    [
        ("crash", signal.SIGSEGV, "number_of"),
        ("give_up", signal.SIGABRT, "give_up"),
        ("overflow", signal.SIGSEGV, "descend"),
    ],
)
def test_a_crash_is_reported_with_what_came_before(name, number, function):
    code = f"import misuses as m\nm.read_text(True), m.leak_from_helper(True)\nm.{name}(True)"
    said = check(code, status=-number)
    assert kinds() == ["crash", "leak", "use-after-release"]
    crash = report()["faults"][-1]
    assert crash["steps"][0]["function"] == function
    assert crash["steps"][0]["python"] == "<string>:3 in <module>"
    assert number.name in crash["note"]
    assert said.splitlines()[-1].startswith("cagelink: 3 faults found; checked misuses")
    if name == "crash":
        assert f"misuses.c:{line_of('in_crash')})" in said
        assert f"called from crash ({support.source_of('misuses')}:{line_of('crash')})" in said


def test_a_crash_on_another_thread_is_reported():
    code = "import misuses, threading\nthreading.Thread(target=misuses.crash, args=[1]).start()"
    check(code, status=-signal.SIGSEGV)
    assert report()["faults"][0]["steps"][0]["line"] == line_of("in_crash")


SUITE = """
import misuses
def test_earlier(): misuses.lose_block(True)
def test_fatal(): misuses.read_text(True), misuses.{}(True)
def test_later(): misuses.leak_from_helper(True)
"""


@pytest.mark.parametrize(("name", "number"), [("crash", 11), ("give_up", 6)])
def test_a_crash_of_pytest_loses_nothing(project, name, number):
    said = check_tests(project, SUITE.format(name), status=-number).stderr
    assert kinds() == ["crash", "lost-block", "use-after-release"]
    assert "test: test_it.py::test_earlier" in said and "test: test_it.py::test_fatal" in said
    assert "Python: test_it.py:4 in test_fatal" in said


def test_a_crash_of_a_worker_loses_nothing(project):
    said = check_tests(project, SUITE.format("crash"), "-pxdist.plugin", "-n1").stdout
    found = {fault["kind"]: fault["tests"] for fault in report()["faults"]}
    assert found == {
        "lost-block": ["test_it.py::test_earlier"],
        "use-after-release": ["test_it.py::test_fatal"],
        "crash": ["test_it.py::test_fatal"],
        "leak": ["test_it.py::test_later"],
    }
    # Once as the test's failure, and once in the summary.
    assert said.count("crashed in number_of") >= 2


def test_a_run_that_is_killed_leaves_no_clean_report(tmp_path):
    code = "import os; os.kill(os.getpid(), 9)"
    args = ["run", "--json", "out.json", "-c", code]
    support.run_cagelink(*args, status=-9, env={"TMPDIR": tmp_path})
    assert report()["errors"] == ["the run did not finish"]


def test_a_file_that_cannot_be_written_is_named_at_the_start(project):
    write(project / "file", "")
    result = support.run_cagelink("run", "--sarif", "file/x", "-c", "print('ran')", status=1)
    assert "cannot write" in result.stderr and not result.stdout
