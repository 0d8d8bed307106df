"""The items of a container die with it and not before, and a dead number's parts serve new ones."""

import math

import pytest
from support import run_script

EXTENSION = "items"

PRELUDE = """
import gc
gc.disable()
m = load_ext("items")
def records(count):
    return [{f"id {n}": n + 5000, "at": (n + 0.5, [f"tag {n}"])} for n in range(count)]
def count(name):
    return cagelink.stats()[name]
"""


def run(code, free="prompt", collector=None):
    env = {"CAGELINK_FREE": free, "CAGELINK_STRESS": None}
    return run_script(PRELUDE + code, collector=collector, env=env).stdout.split()


@pytest.mark.parametrize("use", ["data = m.rebuild(data)", "m.read_all(data)"])
def test_a_large_structure_goes_whole_without_a_collection(use):
    code = f"""
gc.collect()
before, data = count("p_links"), records(3000)
{use}
gc.collect()
linked, collections = count("p_links") - before, count("collections")
del data
print(linked, count("p_links") - before, count("collections") - collections)
"""
    linked, left, collections = map(int, run(code))
    assert linked >= 7 * 3000 and left < 10 and collections == 0


def test_dead_items_lend_their_cells_to_the_next():
    code = """
numbers = [*range(1000, 1200), *(n + 0.5 for n in range(200))]
m.rebuild(numbers)
moved = count("objects_moved")
for _ in range(50):
    assert m.rebuild(numbers) == numbers
print(count("objects_moved") - moved)
"""
    assert run(code) == ["0"]


@pytest.mark.parametrize("free", ["deferred", "prompt"])
def test_a_pointer_to_an_item_outlasts_its_container(collector, free):
    code = """
for index in (100, 101):
    items = m.pointing_into_new(index)
    item = items[index]
    del items
    others = m.rebuild(records(100))
    print(m.pointed_at() is item, item == (index + 5000 if index % 2 == 0 else f"item {index}"))
"""
    assert run(code, free, collector) == ["True"] * 4


def test_an_item_stays_for_a_second_container_that_c_made(twins):
    assert twins.call("sharing_an_item", id) == [0.25]


def test_an_item_is_whole_for_the_finalizer_of_one_that_goes_before_it():
    code = """
class Reader:
    def __del__(self):
        m.rebuild(records(100))
        print(m.pointed_at())
items = ["text" * len(sys.argv), *records(100), None]
m.read_all(items)
m.point_at(items[0])
items[-1] = Reader()
del items
"""
    assert run(code) == ["text"]


@pytest.mark.parametrize("build", ["list(items)", "tuple(items)", "dict(enumerate(items))"])
def test_items_go_in_cpythons_order(build):
    code = f"""
class Loud:
    def __init__(self, number): self.number = number
    def __del__(self): print(self.number)
for use in (len, m.read_all):
    items = ([Loud(n), [Loud(-n)]] for n in range(1, 51))
    container = {build}
    use(container)
    del container
"""
    deaths = run(code)
    assert len(deaths) == 200 and deaths[100:] == deaths[:100]


def test_a_deep_chain_goes_without_recursion():
    code = """
gc.collect()
before, chain = count("p_links"), None
for _ in range(200_000):
    chain = [chain]
print(m.depth(chain))
del chain
print(count("p_links") - before < 10)
"""
    assert run(code) == ["200000", "True"]


def test_numbers_that_are_kept_are_never_written_over(ext):
    edges = [
        sign * (2**bits + step) for bits in (9, 30, 62) for step in (-1, 0) for sign in (1, -1)
    ]
    values = [*edges, 0, -5, 256, 1024, 1025, -(2**63), 0.0, -0.0, math.inf, 1e-320]
    kept = []
    for turn in range(3000):
        value = values[turn * 7 % len(values)]
        result = ext.rebuild(type(value)(repr(value)))
        assert (repr(result), hash(result)) == (repr(value), hash(value))
        if turn % 5 == 0:
            kept.append((result, repr(value)))
    assert all(repr(result) == text for result, text in kept)


@pytest.mark.parametrize("build", ["[{}][::-1]", "({})[::-1]", "dict(enumerate([{}]))"])
def test_only_the_atoms_before_the_first_finalizer_go_before_it(build):
    code = f"""
class Reader:
    def __del__(self):
        m.rebuild(records(100))
        print(m.pointed_at())
size = len(sys.argv)
items = {build.format("size + 0.5, None, Reader(), size + 7000, *records(100)")}
m.read_all(items)
m.point_at(items[3 if type(items) is dict else -4])
del items
"""
    assert run(code) == ["7001"]


def test_a_dead_lists_numbers_serve_again_unless_they_are_kept(ext):
    values = [*range(-400, 400, 3), 2**30 - 1, 2**30, -(2**30), 2**62, 0.5, -0.0, math.inf]
    kept = []
    for turn in range(40):
        given = values[turn:] + values[:turn]
        result = ext.rebuild(given)
        assert repr(result) == repr(given)
        kept += [(item, repr(item)) for item in result[turn::11]]
    assert all(repr(item) == text for item, text in kept)


def test_a_collection_frees_the_spare_numbers():
    code = """
numbers = [*range(1000, 3000), *(n + 0.5 for n in range(2000))]
m.read_all(numbers)
gc.collect()
before = sys.getallocatedblocks()
m.rebuild(numbers)
spare = sys.getallocatedblocks() - before
gc.collect()
# The host keeps a hundred of each kind, and counts nothing if it uses `malloc`.
print(spare > 3000 or not before, sys.getallocatedblocks() - before < 300)
"""
    assert run(code) == ["True", "True"]


def test_a_wide_and_deep_result_arrives_whole(twins):
    level = [0.5]
    for depth in range(8):
        level = [{"below": level, "beside": (depth, [str(depth)])}, [], level, depth + 1000]
    assert twins.call("rebuild", [level, *([n] for n in range(600))])[0] == level


def test_every_form_of_dict_is_read_in_order(twins):
    class Plain:
        def __init__(self):
            self.first, self.second = 1.5, "two"

    class Heir(dict):
        pass

    holed = [dict.fromkeys(keys, 0.5) for keys in (range(70_000), map(str, range(300)))]
    for each in holed:
        for key in list(each)[::3]:
            del each[key]
    emptied = {"only": 1}
    del emptied["only"]
    for given in [*holed, {}, emptied, vars(Plain()), Heir(a=1, b=[2]), {"a": 1, 2: "b"}]:
        for _ in range(2):
            assert list(twins.call("rebuild", given).items()) == list(given.items())
