"""A hunt finds what an ordinary call does not set off, and only what Python code could."""

import json
import shlex

import pytest
import support
from samples import write

SOURCE = support.source_of("unreached")
# The kind of each case, an ordinary argument, and the start of what the report says was provoked.
CASES = {
    "ignore_truth_error": ("result-with-exception", "'text'", "after an exception"),
    "ignore_overflow": ("result-with-exception", "5", "after an exception"),
    "trust_text": ("crash", "'text'", "SIGSEGV after an exception"),
    "leak_if_callback_raises": ("leak", "lambda _: 1", "after an exception"),
    "use_released_attribute": ("use-after-release", "Named()", "after a new object"),
    "trust_own_key": ("result-with-exception", "marks := {}", "after an exception"),
    "trust_interning": ("null-object", "None", "after a failure"),
    "trust_other_types": ("result-with-exception", "[1]", "after an exception"),
    "keep_stale_size": ("bad-index", "['one', 'two']", "after containers"),
    "borrow_across_release": ("dangling-borrow", "[[]]", "after containers"),
}
USE_OF_CARD = (
    "card = unreached.Card('name'); card.count(kept := lambda: 1); card.read(); card[0] = 1"
)
PRELUDE = "import unreached\nclass Named: name = 'a name'\n"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    support.make_importable("unreached", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def faults():
    with open("out.json") as file:
        return json.load(file)["faults"]


def run(code, *options, status=0):
    args = ["run", "--json", "out.json", *options, "-c", f"{PRELUDE}unreached.{code}"]
    return support.run_cagelink(*args, status=status)


@pytest.mark.parametrize("name", CASES)
def test_a_hunt_names_the_fault_and_what_it_provoked(name):
    kind, argument, provoked = CASES[name]
    run(f"{name}(True, {argument})")
    run(f"{name}(False, {argument})", "--hunt")
    run(f"{name}(True, {argument})", "--hunt", status=1)
    (fault,) = faults()
    assert (fault["kind"], fault["steps"][0]["line"]) == (kind, support.line_of(SOURCE, name))
    assert (fault["failed_allocation"] or fault["steps"][0])["what"].startswith(provoked)


@pytest.mark.parametrize(
    "code",
    [
        "trust_exact_type(False, 'text')",
        "trust_own_objects(False, ('one', 'two'))",
        "trust_fast_sequence(False, ['one'])",
        "trust_fast_sequence(False, 'one')",
        f"choose_fault(False); {USE_OF_CARD}",
        "walk_keywords(one='text', two='more')",
    ],
)
def test_what_python_code_cannot_do_is_not_reported(code):
    assert "judged 0 trials" not in run(code, "--hunt").stderr


@pytest.mark.parametrize(
    ("number", "kind", "line", "provoked"),
    [
        (1, "leak", "second_init", "after a second __init__"),
        (2, "crash", "no_init", "without __init__"),
        (3, "null-object", "deleted_name", "with its attributes deleted"),
        (4, "use-after-free", "reentered", "after the instance's methods"),
        (5, "untraversed-cycle", "hidden_field", "with a cycle"),
        (6, "null-object", "no_value", "with del"),
    ],
)
def test_an_instance_is_used_out_of_order(number, kind, line, provoked):
    code = f"choose_fault(True, ({number},)); {USE_OF_CARD}"
    run(code)
    run(code, "--hunt", status=1)
    (fault,) = faults()
    assert (fault["kind"], fault["steps"][0]["line"]) == (kind, support.line_of(SOURCE, line))
    assert fault["failed_allocation"]["what"].startswith(provoked)


def test_coverage_has_the_calls_that_never_ran_and_those_that_never_failed(project):
    def covered(*options):
        said = run("trust_text(False, 'text')", "--coverage", "out.info", *options).stderr
        assert (
            "never reached  never failed  function" in said and " calls of the API in C; " in said
        )
        rows = (project / "out.info").read_text().splitlines()
        assert rows.count(f"SF:{SOURCE}") == 1
        (failure,) = (row for row in rows if row.startswith(f"BRDA:{reached},"))
        return f"DA:{reached},1" in rows, f"DA:{unreached},0" in rows, failure[-1]

    reached, unreached = (support.line_of(SOURCE, it) for it in ("trust_text", "ignore_overflow"))
    assert (covered(), covered("--hunt")) == ((True, True, "0"), (True, True, "1"))


def test_a_report_has_the_command_that_replays_it():
    run("keep_stale_size(True, items := ['one', 'two']); print(items)", "--hunt", status=1)
    _, command, *args = shlex.split(faults()[0]["replay"])
    result = support.run_cagelink(command, *args, status=1)
    assert "bad-index" in result.stderr and result.stdout == "[]\n"


def test_a_test_is_replayed_by_itself(project):
    tests = """import pytest, unreached
@pytest.mark.parametrize("text", ["sound", "a 'fault'"])
def test(text): unreached.ignore_truth_error(text != "sound", text)"""
    write(project / "test_it.py", tests)
    write(project / "pyproject.toml", "[tool.cagelink]\nhunt = true")
    support.run_python("-m", "pytest", "--cagelink-json=out.json", status=1)
    result = support.run_python("-m", *shlex.split(faults()[0]["replay"]), status=1)
    assert "result-with-exception" in result.stdout and "1 failed in" in result.stdout


@pytest.mark.parametrize(("trial", "words"), [("abc-1", "did not reach"), ("x", "names no trial")])
def test_a_replay_that_does_nothing_fails(trial, words):
    result = run("ignore_overflow(True, 5)", "--replay", trial, status=None)
    assert result.returncode and words in result.stderr
