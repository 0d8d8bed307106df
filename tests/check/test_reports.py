"""The checker's reports: source lines, colour, SARIF, annotations, baselines and suppressions."""

import json
import os
import pty
import subprocess
import sys

import pytest
import support
from samples import module_source, write

LEAKS = """
static long lose(void) {{
    {}
    return 1;
}}
"""
LIST = "PyList_New(0);"
SCRIPT = "import cagelink, sys\ncagelink.load(sys.argv[1], flags=sys.argv[2:]).answer()"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CAGELINK_CACHE", str(tmp_path / "cache"))
    for name in ("GITHUB_ACTIONS", "NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    write(tmp_path / "x.py", SCRIPT)
    return tmp_path


def source(*statements, above=""):
    return module_source("sample", "lose()", above + LEAKS.format("\n    ".join(statements)))


def check(*options, file="sample.c", flags=(), status=1, env=None):
    args = ["run", "--json", "out.json", *options, "x.py", file, *flags]
    return support.run_cagelink(*args, status=status, env=env)


def read(name="out.json"):
    with open(name) as file:
        return json.load(file)


@pytest.mark.parametrize(
    ("encoding", "ending", "comment"),
    [
        ("utf-8", "\n", "é \f \u2028"),
        ("utf-8-sig", "\r\n", "é"),
        ("latin-1", "\r\n", "é \x81 \x85"),
        ("cp1252", "\n", "é € …"),
        ("cp1252", "\r", "é"),
    ],
)
def test_the_line_is_shown_in_any_encoding(project, encoding, ending, comment):
    text = source(f"{LIST} /* é */", above=f"/* {comment} */\n")
    (project / "sample.c").write_bytes(text.replace("\n", ending).encode(encoding))
    assert (
        "  taken by PyList_New in lose (sample.c:5), inlined in answer (sample.c:11)\n"
        "     4 | static long lose(void) {\n"
        f"     5 |     PyList_New(0); /* {'é' if 'utf' in encoding else chr(0xFFFD)} */\n"
        "       |     ^^^^^^^^^^\n"
        "     6 |     return 1;\n"
    ) in check(flags=["-O2"]).stderr


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_a_line_of_utf_16_is_numbered_and_not_misquoted(project, encoding):
    (project / "wide.c").write_bytes(f"/* \u0a0d */\r\n{LIST} /* é */\r\n".encode(encoding))
    write(project / "sample.c", source('\n#line 2 "wide.c"', LIST))
    assert "(wide.c:2)" in (said := check().stderr) and " | " not in said


@pytest.mark.parametrize(("variables", "is_coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_a_terminal_gets_colour(project, variables, is_coloured):
    write(project / "sample.c", source(LIST))
    assert "\x1b" not in check().stderr
    reader, writer = pty.openpty()
    command = [sys.executable, "-m", "cagelink", "run", "--check", "x.py", "sample.c"]
    subprocess.run(command, stderr=writer, env=os.environ | {"TERM": "xterm"} | variables)
    said = os.read(reader, 1 << 16)
    os.close(reader), os.close(writer)
    assert b"leak" in said and (b"\x1b[" in said) == is_coloured


HOSTILE = r'PyUnicode_FromString("[a](1) {0} 5% \n::error::x ##[error]"); /* ' + "\x1b[2J */"


def test_sarif_names_the_line_and_keeps_text_as_text(project):
    (project / ".git").mkdir()
    write(project / "my src#1" / "sample.c", source(HOSTILE))
    check("--sarif", "out/x.sarif", file="my src#1/sample.c")
    log = read("out/x.sarif")
    (run,) = log["runs"]
    (result,) = run["results"]
    place = result["locations"][0]["physicalLocation"]
    assert (log["version"], place["region"]["startLine"]) == ("2.1.0", 4)
    assert place["artifactLocation"] == {"uri": "my%20src%231/sample.c", "uriBaseId": "%SRCROOT%"}
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == "leak"
    assert r"\[a\](1) {{0}}" in result["message"]["text"]


def test_annotations_name_the_line_and_keep_text_as_text(project):
    write(project / "a,b:c" / "sample.c", source(HOSTILE))
    assert check(file="a,b:c/sample.c").stdout == ""
    result = check(file="a,b:c/sample.c", env={"GITHUB_ACTIONS": "true"})
    (line,) = result.stdout.strip().splitlines()
    assert line.startswith("::error file=a%2Cb%3Ac/sample.c,line=4,title=cagelink%3A leak::leak: ")
    assert "5%25" in line and "%0A" in line
    assert "##[" not in result.stderr and "\x1b" not in result.stderr
    assert not any(each.lstrip().startswith("::") for each in result.stderr.splitlines())
    assert check("--annotations", file="a,b:c/sample.c").stdout.strip().startswith("::error ")


def test_github_is_given_no_more_than_it_takes_and_the_summary_has_all(project):
    leaks = [f"PyLong_FromLong({1000 + n}); /* ``` */" for n in range(12)]
    write(project / "sample.c", source(*leaks))
    summary = project / "summary.md"
    variables = {"GITHUB_ACTIONS": "true", "GITHUB_STEP_SUMMARY": summary}
    lines = check(env=variables).stdout.strip().splitlines()
    assert len(lines) == 10 and "3 more" in lines[-1]
    assert summary.read_text().count("````text\nleak: ") == 12


def test_every_result_in_sarif_has_a_location(project):
    write(project / "sample.c", source(LIST))
    write(project / "pyproject.toml", "")
    check("--sarif", "x.sarif", flags=["-g0", "-s"])
    (result,) = read("x.sarif")["runs"][0]["results"]
    assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]


def test_a_baseline_does_not_excuse_a_leak_by_another_way_out(project):
    support.make_importable("breaches", project)

    def run(argument, status):
        leak = f"breaches.leak_by_either_return(True, {argument!r})"
        write(project / "x.py", f"import breaches\ntry: {leak}\nexcept TypeError: pass")
        check("--baseline", "old.json", status=status)

    run("text", 1), run("other text", 0), run(0, 1)


def test_a_fault_in_a_generators_own_code_is_listed_apart(project):
    helper = "void __Pyx_Helper(void) { PyMem_Free(PyMem_RawMalloc(1)); }"
    text = source("__Pyx_Helper();", above=helper)
    write(project / "sample.c", text)
    assert [fault["kind"] for fault in (check() and read())["faults"]] == ["wrong-allocator"]
    write(project / "__native.c", text.replace("PyInit_sample", "PyInit___native"))
    assert "wrong-allocator in a generator's own code" in check(file="__native.c", status=0).stderr
    assert [fault["kind"] for fault in read()["generated"]] == ["wrong-allocator"]


def test_a_baseline_excuses_old_faults_after_their_lines_shift(project):
    def run(*statements, above="", status):
        write(project / "sample.c", source(*statements, above=above))
        check("--baseline", "old.json", status=status)
        lines = [[f["steps"][0]["line"] for f in read()[part]] for part in ("faults", "known")]
        return [sorted(each) for each in lines]

    old = ["(void)1;", LIST, "(void)2;", "PyDict_New();"]
    assert run(*old, status=1) == [[5, 7], []]
    assert run(*old, status=0) == [[], [5, 7]]
    assert run(*old, above="\n\n\n", status=0) == [[], [8, 10]]
    assert run("(void)3;", "  " + LIST, "(void)4;", status=0) == [[], [5]]
    # A new line that reads like an old one, and stands where that did.
    assert run("(void)0;", LIST, *old, status=1) == [[5], [7, 9]]
    assert run("(void)1;", "PyList_New(1);", "(void)2;", status=1) == [[5], []]
    assert len(read("old.json")["faults"]) == 2


def test_the_first_release_of_the_json_serves_as_a_baseline(project):
    write(project / "sample.c", source(LIST))
    check()
    (fault,) = read()["faults"]
    kept = "what api function file line inlined_in library offset python"
    steps = [{name: step[name] for name in kept.split()} | {"line": 99} for step in fault["steps"]]
    kept = "kind type repr count tests failed_allocation is_of_import"
    old = {name: fault[name] for name in kept.split()} | {"steps": steps}
    write(project / "old.json", json.dumps({"faults": [old]}))
    assert "besides 1 in the baseline" in check("--baseline", "old.json", status=0).stderr
    write(project / "sample.c", source(LIST, "(void)0;", LIST))
    assert "1 fault found, besides 1" in check("--baseline", "old.json").stderr


@pytest.mark.parametrize("text", ["", "[]", '{"faults": [{}]}', '{"faults": 3}'])
def test_an_unfit_baseline_is_named_and_kept(project, text):
    write(project / "old.json", text)
    assert "old.json is not a file of faults" in check("--baseline", "old.json").stderr
    assert (project / "old.json").read_text() == text


def test_a_baseline_spares_a_test(project):
    write(project / "sample.c", source(LIST))
    write(project / "test_it.py", "import cagelink\ndef test(): cagelink.load('sample.c').answer()")
    write(project / "pyproject.toml", "[tool.cagelink]\nbaseline = 'old.json'\nsarif = 'x.sarif'")
    args = ["-m", "pytest", "-pcagelink.pytest_plugin", "-pxdist.plugin", "-n1", "--cagelink-check"]
    env = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1}
    assert "1 failed" in support.run_python(*args, env=env, status=1).stdout
    assert len(read("x.sarif")["runs"][0]["results"]) == 1
    assert "1 passed" in support.run_python(*args, env=env).stdout


def test_an_unused_suppression_is_reported(project):
    write(project / "sample.c", source(LIST))
    rules = "{ function = 'lose' }, { kind = 'leak', function = 'gone', reason = 'old' }"
    write(project / "pyproject.toml", f"[tool.cagelink]\nsuppressions = [{rules}]")
    said = check(status=0).stderr
    assert said.count("unused suppression") == 1 and 'function = "gone"' in said
    assert [rule["function"] for rule in read()["unused_suppressions"]] == ["gone"]
