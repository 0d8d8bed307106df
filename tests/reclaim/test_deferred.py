"""Choosing deferred freeing, under which links die only in collections, as on PyPy."""

import pytest
from support import run_cagelink, run_python, run_script

PRELUDE = """
import gc, weakref
gc.disable()
m = load_ext("deaths")
class Plain: pass
"""
SHOW = "import cagelink; print(cagelink.stats()['free'])"


def run(code, free="deferred", collector=None):
    env = {"CAGELINK_FREE": free}
    return run_script(PRELUDE + code, collector=collector, stress=0, env=env).stdout.split()


def test_nothing_that_crossed_dies_before_a_collection(collector):
    code = """
alive = weakref.WeakSet()
def made():
    alive.add(item := Plain())
    return item
for _ in range(50):
    m.touch(made()), m.Node(made()), m.keep_in_list(made()), m.drop_result_then_call(made, int)
m.keep(None)
print(len(alive), m.alive(), cagelink.stats()["collections"])
gc.collect()
print(len(alive), m.alive())
"""
    assert run(code, collector=collector) == ["200", "50", "0", "0", "0"]


def test_deallocators_wait_outside_the_collection():
    code = """
nodes = [m.Node() for _ in range(3)]
links = cagelink.stats()["o_links"]
del nodes
cagelink.collect(run_pending=False)
print(m.alive(), cagelink.stats()["pending_deallocs"], links - cagelink.stats()["o_links"])
cagelink.run_pending()
print(m.alive(), cagelink.stats()["pending_deallocs"])
"""
    assert run(code) == ["3", "3", "3", "0", "0"]


def test_collections_come_unasked(collector):
    code = "print(max((m.Node(), m.alive())[1] for _ in range(300_000)) < 100_000)"
    assert run(code, collector=collector) == ["True"]


@pytest.mark.parametrize("free", ["deferred", "prompt"])
def test_a_record_that_was_only_an_argument_is_finalized(free):
    code = """
for _ in range(3):
    m.touch(cagelink.Record(1, finalizer=lambda record: print("finalized")))
gc.collect()
"""
    assert run(code, free) == ["finalized"] * 3


def test_one_collection_frees_what_only_the_dead_held():
    code = """
gc.collect()
before = cagelink.stats()["p_links"]
texts = [[str(n) * 8] for n in range(50)]
holder = [texts]
m.touch(holder, texts, *texts, *[text for [text] in texts])
del holder, texts
gc.collect()
print(cagelink.stats()["p_links"] - before)
"""
    assert run(code) == ["0"]


def test_getrefcount_only_reads():
    code = """
item = Plain()
m.Node(item)
sys.getrefcount(item), gc.get_objects(), gc.get_referrers(item)
print(m.alive(), cagelink.stats()["collections"])
"""
    assert run(code) == ["1", "0"]


@pytest.mark.parametrize(
    ("flags", "variable", "setting", "expected"),
    [
        ([], None, None, "prompt"),
        (["--free", "deferred"], None, None, "deferred"),
        ([], "deferred", None, "deferred"),
        ([], None, "deferred", "deferred"),
        (["--free", "prompt"], "deferred", "deferred", "prompt"),
        ([], "prompt", "deferred", "prompt"),
    ],
)
def test_flag_beats_variable_beats_setting(tmp_path, flags, variable, setting, expected):
    if setting:
        (tmp_path / "pyproject.toml").write_text(f'[tool.cagelink]\nfree = "{setting}"\n')
    env = {"CAGELINK_FREE": variable}
    assert run_cagelink("run", *flags, "-c", SHOW, cwd=tmp_path, env=env).stdout == f"{expected}\n"


def test_pytest_flag(tmp_path):
    test = "import cagelink\ndef test_it(): assert cagelink.stats()['free'] == 'deferred'\n"
    (tmp_path / "test_it.py").write_text(test)
    result = run_python("-m", "pytest", "--cagelink-free=deferred", cwd=tmp_path)
    assert "1 passed" in result.stdout and "deferred freeing" in result.stdout


def test_unknown_way_of_freeing_is_named():
    result = run_cagelink("run", "-c", SHOW, env={"CAGELINK_FREE": "soon"}, status=None)
    assert result.returncode != 0
    assert "'soon' is not a way of freeing" in result.stderr
