"""Generated programs behave on the bridge as on CPython. tests/differential has the long mode."""

import pytest
import support
from differential.catalogue import OPERATIONS
from differential.compare import compare
from differential.generator import generate
from differential.program import Program, Step
from differential.runner import FREE_MODES, Trial, Worker, bridge_worker, cpython_worker


@pytest.fixture(scope="module")
def programs():
    return [(seed, generate(seed)) for seed in range(30)]


def assert_alike(trial, programs):
    with trial:
        for seed, found in trial.differences(programs):
            pytest.fail(trial.report(seed, found), pytrace=False)


@pytest.mark.parametrize("free", FREE_MODES)
def test_the_bridge_matches_cpython(programs, collector, free):
    assert_alike(Trial(bridge_worker(collector, free), prompt=free != "deferred"), programs)


@pytest.mark.parametrize("free", FREE_MODES)
def test_the_bridge_matches_cpython_under_stress(free):
    programs = [(seed, generate(seed, is_small=True)) for seed in range(3)]
    worker = bridge_worker("semispace", free, stress=True, verify=True)
    assert_alike(Trial(worker, prompt=free != "deferred"), programs)


def test_programs_are_correct_on_the_debug_allocator(programs):
    assert_alike(Trial(cpython_worker({"PYTHONMALLOC": "debug"}), prompt=True), programs)


RARE = {
    "a float's heir is set after it is stored": [
        ("c", "blank_real", "r0", 1.5),
        ("c", "append", "r6", "r0"),
        ("c", "idle"),
        ("c", "fill_real", "r0"),
        ("c", "show_in_python", "r6"),
    ],
    "an item dies as it is replaced in an array": [
        ("c", "node", "r0"),
        ("c", "set_index", "r6", 0, "r0!"),
        ("c", "keep_items", "k0", "r6"),
        ("c", "float", "r1", 0.5),
        ("c", "kept_store", "k0", 0, "r1"),
    ],
    "a borrowed key dies before its value": [
        ("c", "box", "r0"),
        ("c", "plain", "r1"),
        ("c", "pair", "r2", "r0", "r1!"),
        ("c", "drop", "r0"),
        ("c", "next_key", "r3", "r2", 0),
        ("c", "delete_key", "r2", "r3"),
    ],
    "a list with an array is stored in itself": [
        ("c", "keep_items", "k0", "r6"),
        ("c", "set_index", "r6", 0, "r6"),
        ("c", "kept_all", "k0"),
    ],
}


@pytest.mark.parametrize("case", RARE)
def test_what_few_seeds_draw(case):
    steps = [("python", "long_list", "p0", 5), ("python", "o", "p1", "p0"), *RARE[case]]
    steps += [("c", "return_none"), ("python", "show", "p0")]
    program = Program([Step(OPERATIONS[step[:2]], step[2:]) for step in steps])
    assert len(program.body) == len(steps)
    assert_alike(Trial(bridge_worker("generational", "prompt"), prompt=True), [(0, program)])


def test_kinds_can_be_left_out():
    def kinds(**options):
        return {s.operation.kind for seed in range(5) for s in generate(seed, **options).body}

    assert {"fill", "show"} <= kinds()
    assert not {"fill", "show"} & kinds(without=["fill", "show"])


def faulty_worker(folder, correct, faulty):
    """CPython, with one fault put into steps.c."""
    text = support.source_of("steps").read_text()
    assert text.count(correct) == 1
    source = folder / "steps.c"
    source.write_text(text.replace(correct, faulty))
    return Worker({}, support.build_for_cpython(source, "-O0", f"-I{support.TESTS / 'ext'}"))


@pytest.mark.parametrize(
    ("correct", "faulty", "symptom", "culprit"),
    [
        ("->ob_fval = atof(DRAFT)", "->ob_fval = 0.1", "saw at", "->ob_fval"),
        ("{ assign(s->a, NULL, 0); }", "{ registers[s->a].owned = 0; }", "deaths", "Py_CLEAR"),
        ("PyList_Insert(R(s->a), 0, R(s->b))", "abort()", "crash at c insert", "PyList_Insert"),
    ],
    ids=["value", "leak", "crash"],
)
def test_a_fault_is_found_and_shrunk(programs, tmp_path, correct, faulty, symptom, culprit):
    with Trial(faulty_worker(tmp_path, correct, faulty), prompt=False) as trial:
        seed, found = next(trial.differences(programs))
        report = trial.report(seed, found)
    assert report.startswith(f"seed {seed}: {symptom}")
    assert culprit in report
    assert len(report.splitlines()) < 25


@pytest.mark.parametrize(
    ("log", "if_deferred", "if_prompt"),
    [
        ("@3,died 1 a,died 1 b,@5,died 2 a,died 2 b", None, None),
        ("@3,died 1 b,died 1 a,@5,died 2 a,died 2 b", None, "deaths"),
        ("@4,died 1 a,died 1 b,@5,died 2 a,died 2 b", None, "deaths"),
        ("@3,died 1 a,died 1 b,@4,died 2 b,@5,died 2 a", None, None),
        ("@3,died 1 a,died 1 b,@5,died 2 a", "deaths", "deaths"),
        ("@3,died 1 a,died 1 b,@5,died 2 a,died 2 b,died 2 b", "deaths", "deaths"),
        ("@3,died 1 a,died 1 b,died 2 a,@5,died 2 b", *["early at python drop"] * 2),
    ],
    ids=["same", "reordered", "late", "cycle reordered", "missing", "twice", "early"],
)
def test_which_deaths_differ(log, if_deferred, if_prompt):
    steps = [("plain", "p0"), ("plain", "p1"), ("drop", "p0")]
    program = Program([Step(OPERATIONS["python", name], (place,)) for name, place in steps])
    expected = ["@3", "died 1 a", "died 1 b", "@5", "died 2 a", "died 2 b"]
    for prompt, symptom in [(False, if_deferred), (True, if_prompt)]:
        found = compare(program, expected, log.split(","), prompt=prompt)
        assert (found and found.symptom) == symptom
