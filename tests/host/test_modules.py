"""Module initialisation and state, beside CPython's."""

import importlib.util
import re
import sys

import pytest
import support

EXTENSION = "modules"
SOURCE = support.source_of(EXTENSION).read_text()
ODD = re.findall(r"^(?:PHASED\(|PyMODINIT_FUNC PyInit_(?=init))(\w+)", SOURCE, re.MULTILINE)


def load(sibling, name):
    """Imports another module from the library that `sibling` came from."""
    loader = type(sibling.__loader__)(name, sibling.__file__)
    spec = importlib.util.spec_from_file_location(name, sibling.__file__, loader=loader)
    try:
        module = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
    finally:
        sys.modules.pop(name, None)
    return module


@pytest.mark.parametrize("name", ODD)
def test_unusual_and_faulty_initialisation(twins, name):
    error = KeyError if name.endswith("_raises") else SystemError
    is_valid = name in ("create_object", "create_module")
    twins.check(
        lambda m: getattr(load(m, name), "__name__", "no module"),
        raises=None if is_valid else error,
    )


@pytest.mark.parametrize("name", ["global_state", "own_state", "package.own_state"])
def test_single_phase_module_imported_twice(twins, name):
    def action(m):
        first = load(m, name)
        first.added = True
        second = load(m, name)
        return (
            [first.__name__, first.counts.__module__, first is second, hasattr(second, "added")],
            [second.number - first.number, first.counts is second.counts, m.is_found(second)],
        )

    twins.check(action)


def test_each_import_of_a_multi_phase_module_has_its_own_state(twins):
    def action(m):
        first, second = load(m, "phased"), load(m, "package.phased")
        first.__loader__.exec_module(first)
        first.bump(), first.bump(), second.bump()
        things = [first.Thing(), type("Sub", (second.Thing,), {})()]
        support.settle()
        found = [thing.via_class() for thing in things]
        return [(calls, it.__name__, it.__doc__, m.is_found(it)) for calls, it in found]

    assert [entry[0] for entry in twins.check(action)] == [2, 1]


def test_module_lives_as_long_as_an_instance_of_its_type(twins):
    def action(m):
        support.settle()
        before, thing = m.counts()[1], load(m, "phased").Thing()
        support.settle()
        while_held = m.counts()[1] - before
        del thing
        support.settle()
        return while_held, m.counts()[1] - before

    assert twins.check(action) == (0, 1)


def test_type_that_holds_an_untraversed_instance_of_itself_is_never_freed(twins):
    """pybind11's enums are such types, and crash if their methods are destroyed."""

    def action(m):
        support.settle()
        before, cls = m.counts()[1], load(m, "phased").Thing
        cls.member = cls()
        del cls
        support.settle()
        return m.counts()[1] - before

    assert twins.check(action) == 0


@pytest.mark.parametrize(
    "call", [lambda f: f(1), lambda f: f(*range(20)), lambda f: f(name=1), lambda f: f(1, name=1)]
)
def test_function_without_arguments_refuses_them(twins, call):
    twins.check(lambda m: call(m.counts), messages=True, raises=TypeError)
