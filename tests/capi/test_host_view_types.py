"""Types and modules as Python 3.12 and later define them, compared with CPython."""

import abc
import sys
import types
import weakref
from importlib.machinery import ModuleSpec

import pytest
from support import load_ext, outcome, run_script, settle

EXTENSION = "newer_types"
MINOR = sys.version_info.minor
NULL = ...
SPEC = ModuleSpec("made", None)

pytestmark = pytest.mark.skipif(MINOR < 12, reason="needs Python 3.12")


def since(minor):
    return pytest.mark.skipif(minor > MINOR, reason=f"needs Python 3.{minor}")


class Meta(type):
    def describe(cls):
        return cls.__name__


class OtherMeta(type):
    pass


class WithMeta(metaclass=Meta):
    pass


@pytest.mark.parametrize("base", [object, WithMeta, abc.ABC])
def test_the_metaclass_comes_from_the_bases(twins, base):
    error = TypeError if base is abc.ABC and MINOR >= 14 else None
    twins.check(lambda module: type(module.from_bases(base)), raises=error)


@pytest.mark.parametrize("metaclass", [NULL, type, Meta, OtherMeta, abc.ABCMeta, int])
@pytest.mark.parametrize("base", [NULL, WithMeta])
def test_a_metaclass_is_given(twins, metaclass, base):
    def action(module):
        made = module.from_metaclass(metaclass, base)
        return type(made), type(made()).__name__, hasattr(made, "describe") and made.describe()

    is_refused = metaclass in (abc.ABCMeta, int) or (metaclass, base) == (OtherMeta, WithMeta)
    twins.check(action, raises=TypeError if is_refused else None)


def test_a_types_dict_and_tag(twins):
    def action(module):
        return [sorted(module.type_dict(cls)) for cls in (int, WithMeta)], module.assign_tag(Meta)

    assert "real" in twins.check(action)[0][0]


@pytest.mark.parametrize("base", [object, list, dict, Exception, float, WithMeta, type])
def test_fields_follow_a_base_of_unknown_size(twins, base):
    def action(module):
        first = module.extend(base, 4, -8)
        second = module.extend(first, 4, -20)
        thing = second("Made", (), {}) if base is type else second()
        thing.own = 5
        first.own.__set__(thing, 9)
        return [module.type_data(thing, cls) for cls in (first, second)], thing.own

    assert twins.check(action) == ([(9, 0, 16), (5, 0, 32)], 6)


@pytest.mark.parametrize("args", [(int, 0, -8), (tuple, 0, -8), (object, 8, -8), (object, 0, 64)])
def test_bad_relative_layouts_are_refused(twins, args):
    twins.call("extend", *args, raises=SystemError)


def test_a_c_metaclass_has_fields_in_its_types(twins):
    def action(module):
        metaclass = module.extend(type, 4, -8)
        made = module.from_metaclass(metaclass)
        made.own = 3
        return module.type_data(made, metaclass), made.own

    assert twins.check(action)[1] == 4


def test_items_at_the_end(twins):
    assert twins.check(lambda m: m.item_offset(m.extend(m.with_items(True), 0, -8))) == 0
    twins.check(lambda m: m.item_offset(m.with_items()), raises=TypeError)
    twins.check(lambda m: m.extend(m.with_items(), 0, -8), raises=SystemError)


def test_a_managed_dict_and_weak_list(twins):
    def action(module):
        cls = module.managed()

        class Mixed(cls, dict):
            pass

        settle()
        before, thing, called = module.count_freed(), cls(), []
        thing.cycle, thing.value = thing, 1
        reference = weakref.ref(thing, called.append)
        alive = reference() is thing, thing.value, module.supports_weak_references(cls)
        del thing
        settle()
        dead = reference(), len(called), module.count_freed() - before
        other = cls()
        other.value = 2
        module.clear_dict(other)
        return alive, dead, hasattr(other, "value"), Mixed(a=1)["a"]

    assert twins.check(action) == ((True, 1, 1), (None, 1, 1), False, 1)


def test_an_instance_with_extra_room(twins):
    assert twins.call("with_extra")[0] == 1


@pytest.mark.parametrize("slot", [3, 4, 77])
@pytest.mark.parametrize("times", [1, 2])
def test_a_module_says_where_it_can_run(twins, slot, times):
    is_valid = times == 1 and (slot == 3 or (slot == 4 and MINOR >= 13))
    error = None if is_valid else SystemError
    twins.check(lambda module: module.module_with(SPEC, slot, times).ran, raises=error)


def test_it_builds_under_the_limited_api():
    limited = load_ext("limited", f"-DPy_LIMITED_API=0x03{MINOR:02X}0000")
    assert limited.caught(lambda: 1 / 0).args == ("division by zero",)


@since(13)
@pytest.mark.parametrize("cls", [int, Meta, types.SimpleNamespace])
def test_names(twins, cls):
    assert twins.call("names", cls)[0] == cls.__module__


@since(13)
def test_weak_references_are_cleared_without_callbacks(twins):
    def action(module):
        thing, called = module.managed()(), []
        reference = weakref.ref(thing, called.append)
        module.clear_weak_references(thing)
        return reference(), called

    assert twins.check(action) == (None, [])


@since(13)
def test_a_static_object_needs_no_reference(tmp_path):
    script = """
        ext = load_ext("newer_types")
        for _ in range(5):
            kind = type(ext.static_object())
            cagelink.collect()
        print(kind, cagelink.faults())
    """
    # No project in that folder claims to support Python 3.11.
    printed = run_script(script, env={"CAGELINK_CHECK": 1}, cwd=tmp_path).stdout
    assert printed == "<class 'object'> []\n"


@since(14)
def test_tokens_and_vectorcall(twins):
    def action(module):
        marked = module.marked_type()

        class Heir(WithMeta, marked):
            pass

        found = [module.base_by_token(cls, True) for cls in (marked, Heir, int)]
        errors = [outcome(SystemError, module.base_by_token, marked)[0]]
        errors += [outcome(TypeError, module.base_by_token, 1, True)[0]]
        own = module.own_slots(marked), module.own_slots(Heir)
        return marked(1, 2), own, found, module.has_token(Heir), errors

    assert twins.check(action)[:2] == (2, ((1, 1), (0, 0)))


@since(14)
@pytest.mark.parametrize("base", [object, Meta])
def test_freezing(twins, base):
    def action(module):
        made = module.from_bases(base)
        made.early = 1
        return module.freeze(made), made.early, outcome(TypeError, setattr, made, "late", 2)

    twins.check(action, raises=TypeError if base is Meta else None)


@since(15)
@pytest.mark.parametrize("last", range(10))
def test_a_type_from_slots(twins, last):
    def action(module):
        made = module.from_slots(last, Meta)
        return type(made), made.__doc__, len(made()), module.type_data(made(), made)

    twins.check(action, raises=None if last < 3 else SystemError)


@since(15)
@pytest.mark.parametrize("last", range(6))
def test_a_module_from_slots(twins, last):
    def action(module):
        made = module.module_from_slots(SPEC, last)
        return made.__name__, made.__doc__, made.ran, module.module_facts(made)

    twins.check(action, raises=None if last < 2 else ImportError if last == 3 else SystemError)


@since(15)
def test_required_slots(twins):
    twins.call("from_slots", 0, NULL, True, raises=SystemError)
    twins.call("module_from_slots", SPEC, 0, True, raises=SystemError)
    assert twins.call("check_abi", True) == 0
    twins.call("check_abi", raises=ImportError)


@since(15)
def test_an_exported_module_is_found_by_its_token(twins):
    def action(module):
        made = module.from_slots(0)
        found = module.module_by_token(type("Heir", (made,), {})) is module
        during = [module.during_collection(cls) for cls in (made, module.marked_type(), int)]
        errors = [outcome(TypeError, module.module_by_token, int)[0]]
        errors += [outcome(TypeError, module.module_facts, 1)[0]]
        return module.ran, module.module_facts(module), found, during, errors

    assert twins.check(action)[:3] == (1, ("slots", 8, 1, 1, 0), True)


@since(15)
def test_a_module_from_an_init_function(twins):
    def action(module):
        made = module.module_from_init(SPEC)
        return hasattr(made, "ran"), module.execute(made), made.ran, module.module_facts(made)

    assert twins.check(action)[:3] == (False, 0, 1)
