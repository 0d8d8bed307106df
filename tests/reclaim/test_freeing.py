"""When what Python has dropped is freed: within a few calls by default, and at once on request."""

import pytest
from support import run_cagelink, run_python, run_script

PRELUDE = """
import gc, weakref
gc.disable()
m = load_ext("unannounced")
class Plain: pass
class Heir(m.Box): pass
WAYS = [m.ignore, m.Box, Heir, lambda x: m.ignore([x]), lambda x: m.Box(m.Box((x,)))]
"""
SHOW = "import cagelink; print(cagelink.stats()['free'])"


def run(code, free, collector=None):
    script = PRELUDE + code
    return run_script(script, collector=collector, env={"CAGELINK_FREE": free}).stdout.split()


def test_dropped_objects_go_within_a_few_calls(collector):
    code = """
for way in WAYS:
    alive, most = weakref.WeakSet(), 0
    for _ in range(500):
        item = Plain()
        alive.add(item)
        way(item)
        most = max(most, len(alive))
    print(most)
"""
    most = run(code, "deferred", collector)
    assert len(most) == 5 and max(map(int, most)) <= 10, most


@pytest.mark.parametrize("drop", ["m.Box(1)", "box = m.Box(1); del box", "m.Box([m.Box])"])
def test_a_dropped_instance_goes_before_the_next_call(collector, drop):
    code = f"""
for turn in range(50):
    for _ in range(turn % 7):
        m.freed()
    {drop}
    assert m.freed() == turn + 1
kept = m.Box(1)
print(m.freed(), m.freed())
"""
    assert run(code, "deferred", collector) == ["50", "50"]


@pytest.mark.parametrize("free", ["deferred", "prompt"])
def test_a_record_that_was_only_an_argument_is_finalized(free):
    code = """
for _ in range(3):
    m.ignore(cagelink.Record(1, finalizer=lambda record: print("finalized")))
    for _ in range(10):
        pass
gc.collect()
"""
    assert run(code, free) == ["finalized"] * 3


def test_what_a_dropped_result_holds_goes_within_a_few_calls():
    code = """
results = load_ext("fields")
alive, most = weakref.WeakSet(), 0
for _ in range(500):
    items = [Plain()]
    alive.add(items[0])
    results.reversed_copy(items)
    most = max(most, len(alive))
print(most)
"""
    assert int(*run(code, "deferred")) <= 10


def test_short_lived_numbers_and_strings_need_no_collection():
    code = """
kept, before = [], cagelink.stats()["collections"]
for number in range(2000, 102000):
    m.ignore(number, str(number))
    if number % 1000 == 0:
        kept.append(m.Box(str(number)))
print(cagelink.stats()["collections"] - before)
"""
    assert run(code, "deferred") == ["0"]


def test_old_object_goes_without_a_collection():
    code = """
kept = [Plain() for _ in range(300)]
m.ignore(*kept)
for _ in range(300):
    m.ignore(Plain())
victim = weakref.ref(kept.pop(150))
collections = cagelink.stats()["collections"]
for _ in range(300):
    m.ignore(Plain())
print(victim() is None, cagelink.stats()["collections"] - collections)
"""
    assert run(code, "deferred") == ["True", "0"]


def test_temporary_argument_goes_when_a_call_that_ran_python_returns():
    code = """
class Callback:
    def __call__(self): return [n for n in range(3)]
    def __del__(self): print("freed")
m.nan_hashes_alike(Callback())
print("returned")
"""
    assert run(code, "deferred") == ["freed", "returned"]


def test_one_collection_frees_what_only_the_dead_held():
    code = """
kept = [str(n) * 9 for n in range(5000)]
m.ignore(*kept)
gc.collect()
before = cagelink.stats()["p_links"]
texts = [[str(n) * 8] for n in range(50)]
holder = [texts]
m.ignore(holder, texts, *texts, *[text for [text] in texts])
del holder, texts
gc.collect()
print(cagelink.stats()["p_links"] - before)
"""
    assert run(code, "deferred") == ["0"]


def test_one_collection_frees_the_items_of_a_result():
    code = """
gc.collect()
before = cagelink.stats()["p_links"]
m.make_texts(50)
gc.collect()
print(cagelink.stats()["p_links"] - before)
"""
    assert run(code, "deferred") == ["0"]


def test_descriptors_do_not_run_out():
    code = """
import os, resource
resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))
for way in WAYS:
    for _ in range(300):
        file = open(os.devnull)
        way(file)
print(len(os.listdir("/proc/self/fd")))
"""
    assert int(run(code, "deferred")[0]) < 20


def test_prompt_freeing_is_at_the_last_release(collector):
    code = """
for way in WAYS:
    item = Plain()
    reference, holder, before = weakref.ref(item), way(item), m.freed()
    del item
    held = reference() is not None
    del holder
    print(held, reference() is None, m.freed() - before, sep=",")
"""
    assert run(code, "prompt", collector) == [
        "False,True,0",
        "True,True,1",
        "True,True,1",
        "False,True,0",
        "True,True,2",
    ]


def test_prompt_freeing_of_a_long_chain_stays_within_the_stack():
    code = """
chain = None
for _ in range(100_000):
    chain = m.Box(chain)
del chain
print(m.freed())
"""
    assert run(code, "prompt") == ["100000"]


@pytest.mark.parametrize(
    ("flags", "variable", "setting", "expected"),
    [
        ([], None, None, "deferred"),
        (["--free", "prompt"], None, None, "prompt"),
        ([], "prompt", None, "prompt"),
        ([], None, "prompt", "prompt"),
        (["--free", "deferred"], "prompt", "prompt", "deferred"),
        ([], "deferred", "prompt", "deferred"),
    ],
)
def test_flag_beats_variable_beats_setting(tmp_path, flags, variable, setting, expected):
    if setting:
        (tmp_path / "pyproject.toml").write_text(f'[tool.cagelink]\nfree = "{setting}"\n')
    env = {"CAGELINK_FREE": variable}
    assert run_cagelink("run", *flags, "-c", SHOW, cwd=tmp_path, env=env).stdout == f"{expected}\n"


def test_pytest_flag(tmp_path):
    test = "import cagelink\ndef test_it(): assert cagelink.stats()['free'] == 'prompt'\n"
    (tmp_path / "test_it.py").write_text(test)
    result = run_python("-m", "pytest", "--cagelink-free=prompt", cwd=tmp_path)
    assert "1 passed" in result.stdout


def test_unknown_way_of_freeing_is_named():
    result = run_cagelink("run", "-c", SHOW, env={"CAGELINK_FREE": "soon"}, status=None)
    assert result.returncode != 0
    assert "'soon' is not a way of freeing" in result.stderr
