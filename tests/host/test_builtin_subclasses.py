"""C subclasses of built-in types, beside CPython's."""

import copy
import datetime
import pickle

import pytest
from support import outcome, settle

EXTENSION = "heirs"
ARGUMENTS = {
    "Str": ["aé\U0001f600"],
    "Int": [1 << 70],
    "Float": [1.5],
    "Complex": [1, 2],
    "Tuple": [[[1], 2]],
    "List": [[[1], 2]],
    "Dict": [{"a": 1}],
    "Set": ["ab"],
    "Bytes": [b"a\0b"],
    "ByteArray": [b"ab"],
    "Error": ["why", 2],
    "OSError": [2, "why"],
    "Zone": [],
    "DateTime": [2020, 1, 2],
    "Property": [],
    "Module": ["name"],
}

each = pytest.mark.parametrize("name", ARGUMENTS)
derived = pytest.mark.parametrize(
    "derive", [lambda cls: cls, lambda cls: type("Sub", (cls,), {})], ids=["itself", "subclass"]
)


def view(thing):
    fields = [getattr(thing, field, "absent") for field in ["number", "object"]]
    return thing, thing.content(), fields


@each
@derived
def test_value_and_fields_survive_collections(twins, name, derive):
    def action(m):
        thing = derive(getattr(m, name))(*ARGUMENTS[name])
        outcome(AttributeError, setattr, thing, "object", [1])
        settle()
        plain = getattr(m, name).__base__(*ARGUMENTS[name])
        return view(thing), thing == plain, outcome(TypeError, lambda: hash(thing) == hash(plain))

    twins.check(action)


@pytest.mark.parametrize("name", ["Int", "Float", "Complex", "Tuple", "List", "Zone"])
@derived
def test_made_by_tp_alloc(twins, name, derive):
    twins.check(lambda m: view(m.allocate(derive(getattr(m, name)))))


@each
def test_pickle_and_copy(twins, name):
    def action(m):
        thing = getattr(m, name)(*ARGUMENTS[name])
        ways = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]
        return [outcome(TypeError, lambda way=way: view(way(thing))) for way in ways]

    twins.check(action)


@each
@derived
def test_deallocated_once_even_in_a_cycle(twins, name, derive):
    def action(m):
        settle()
        before = m.count_freed()
        thing = derive(getattr(m, name))(*ARGUMENTS[name])
        if name in ["List", "Dict", "Set", "Error", "Property", "Module"]:
            thing.object = thing
        del thing
        settle()
        return m.count_freed() - before

    assert twins.check(action) == 1


def test_changes_by_python_reach_c(twins):
    def action(m):
        items, table = m.List([1]), m.Dict()
        items.content(), table.content()
        items.insert(0, "new")
        table["key"] = items
        return items.content(), table.content()

    twins.check(action)


@derived
def test_exception_raised_from_c(twins, derive):
    def action(m):
        with pytest.raises(ValueError, match="from C") as caught:
            m.raise_it(derive(m.Error))
        caught.value.note = 1
        return view(caught.value), vars(caught.value)

    twins.check(action)


def test_time_zone(twins):
    twins.check(lambda m: datetime.datetime(2020, 1, 2, tzinfo=m.Zone()).isoformat())
