"""What either side changes in a type that is ready, the other sees."""

import abc
import collections
import inspect
import operator
import sys
import types
import weakref

import pytest
from support import IS_DEBUG_HOST, outcome, run_script, settle, subclass

EXTENSION = "changes"
CHANGES = ["repr", "init", "new", "hash", "numbers", "buffer", "length", "final", "mutability"]
CHANGES += ["name", "doc", "weak", "dict", "qualname", "attribute", "attributes"]
NAMES = ["__name__", "__qualname__", "__module__", "__doc__", "__text_signature__"]

storages = pytest.mark.parametrize("on_heap", [False, True])


def picture(cls, thing):
    uses = [repr, len, operator.neg, lambda x: bytes(memoryview(x)), lambda x: hash(x) is None]
    uses += [lambda x: weakref.ref(x)() is x, lambda x: (setattr(x, "a", 1), x.a)]
    return (
        [outcome((TypeError, AttributeError), use, thing) for use in uses],
        [outcome(AttributeError, getattr, cls, name) for name in [*NAMES, "added"]],
        [
            outcome(TypeError, cls),
            outcome(TypeError, subclass, cls),
            outcome(TypeError, setattr, cls, "b", 1),
        ],
    )


@storages
@pytest.mark.parametrize("change", CHANGES)
def test_change_in_the_call_that_makes_the_type(twins, on_heap, change):
    def action(m):
        cls = m.make(on_heap, False, change)
        return picture(cls, None if change == "new" else cls.__new__(cls))

    twins.check(action)


@storages
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("announced", [False, True])
def test_change_while_instances_exist(twins, on_heap, change, announced):
    def action(m):
        cls = m.make(on_heap, False)
        thing = cls()
        m.change_latest(change) if announced else m.change_given(cls, change)
        return picture(cls, thing)

    twins.check(action)


@pytest.mark.parametrize("change", ["repr", "length", "final", "name", "hash"])
def test_c_changes_a_python_class(twins, change):
    def action(m):
        cls = subclass()
        m.change_given(cls, change)
        return picture(cls, cls())

    twins.check(action)


@pytest.mark.parametrize("load", ["load_ext", "load_reference"])
def test_initialisation_changes_a_type_of_another_module(load):
    script = f"import support; support.{load}('changes', '-DPATCH_RANGE'); print([range(2)])"
    assert run_script(script).stdout == "[late]\n"


def test_change_is_seen_before_the_call_returns(twins):
    def action(m):
        text, reference, thing = m.use_before_returning()
        return text, reference() is thing

    assert twins.check(action) == ("late", True)


def test_flag_lifted_for_one_assignment(twins):
    def action(m):
        cls = m.make(False, False)
        m.force_attribute(5)
        return cls.forced, outcome(TypeError, setattr, cls, "forced", 6)

    twins.check(action)


def test_changes_of_both_sides_stay(twins):
    def action(m):
        cls = m.make(True, False, "init")
        heir = subclass(cls)
        cls.__init__ = lambda _: None
        m.change_latest("repr")
        m.change_given(heir, "")
        cls.__neg__ = lambda _: "assigned"
        return [(repr(each()), -each()) for each in [cls, heir]]

    twins.check(action)


@storages
@pytest.mark.parametrize("collected", [False, True])
@pytest.mark.parametrize("derive", [lambda cls: cls, subclass])
def test_late_weak_list_and_dict_are_released(twins, on_heap, collected, derive):
    def action(m):
        cls, called = m.make(on_heap, collected, "weak"), []
        m.change_latest("dict")
        thing = derive(cls)()
        thing.held = set()
        references = [weakref.ref(each, called.append) for each in [thing, thing.held]]
        del thing
        settle()
        return [reference() for reference in references], len(called)

    assert twins.check(action) == ([None, None], 2)


@pytest.mark.parametrize("keeps_flag", [False, True])
def test_static_type_flagged_as_a_heap_type(twins, keeps_flag):
    def action(m):
        cls = m.posing(keeps_flag)
        return (
            picture(cls, cls()),
            cls.__flags__ & 0x300,
            outcome(AttributeError, getattr, cls(), "__module__"),
        )

    twins.check(action)


def test_static_type_with_a_python_base(twins):
    def action(m):
        mixin = type("Mixin", (), {"__slots__": (), "greet": lambda _: "hello"})
        cls = m.posing(False, (m.make(False, False), mixin))
        settle()
        return picture(cls, cls()), cls().greet(), cls.__mro__

    twins.check(action)


def test_docstrings_are_read_when_asked_for(twins):
    def action(m):
        objects, seen = m.documented(m.make(True, False)), []
        for index in [1, 2]:
            m.write_docs(index)
            seen += [(each.__doc__, getattr(each, "__text_signature__", 0)) for each in objects]
        return seen

    assert twins.check(action)[5] == ("Second.", "(b)")


def assign(target, **attributes):
    return lambda: [setattr(target, name, value) for name, value in attributes.items()]


@pytest.mark.parametrize("metaclass", [type, abc.ABCMeta])
@pytest.mark.parametrize("from_c", [False, True])
def test_c_reads_what_python_has_just_changed(twins, metaclass, from_c):
    def action(m):
        root = m.make(True, False) if from_c else type("Root", (), {})
        base, other = metaclass("Base", (root,), {}), metaclass("Other", (root,), {})
        other.__neg__ = lambda _: "other"
        leaf = subclass(base)
        m.keep(thing := leaf())
        steps = [assign(root, __call__=id), assign(base, __next__=id, __index__=id)]
        steps += [assign(leaf, __getitem__=id), lambda: delattr(base, "__index__")]
        steps += [lambda: type.__setattr__(base, "__neg__", lambda _: "base")]
        steps += [assign(leaf, __name__="New", __qualname__="Outer.New")]
        steps += [assign(leaf, __abstractmethods__={"f"}), assign(leaf, __bases__=(other,))]
        steps += [lambda: vars(type)["__bases__"].__set__(leaf, (base, other))]
        steps += [assign(thing, __class__=other), assign(other, __name__="Another")]
        return [(repr(m.read_kept(step)), m.kept_is_a(base)) for step in steps]

    twins.check(action)


def test_assignment_through_a_c_metatype(twins):
    def action(m):
        cls = m.relaying_metatype()("A", (), {})
        m.keep(cls())
        return m.read_kept(assign(cls, __neg__=lambda _: "assigned"))[-1]

    assert twins.check(action) == "assigned"


def test_class_of_a_module_and_of_a_class(twins):
    def action(m):
        seen, lazy = [], subclass(types.ModuleType)
        m.keep(module := types.ModuleType("a"))
        seen += [m.read_kept(assign(module, __class__=cls))[0] for cls in [lazy, types.ModuleType]]
        first, second = type("First", (type,), {}), type("Second", (type,), {})
        m.keep(cls := first("A", (), {}))
        return seen, m.read_kept(assign(cls, __class__=second))[0]

    twins.check(action)


def test_class_that_has_changed_very_often(twins):
    def action(m):
        cls = subclass()
        m.keep(cls())
        for count in range(1200):
            cls.count = count
            assert cls.count == count
        return [m.read_kept(assign(cls, __neg__=lambda _, n=n: n))[-1] for n in range(3)]

    assert twins.check(action) == [0, 1, 2]


def test_support_for_weak_references(twins):
    def action(m):
        classes = [object, int, list, set, type, types.FunctionType, collections.deque]
        classes += [subclass(__slots__=()), subclass(int), m.make(True, False)]
        # Later hosts keep the list in front of the object, which their own macro overlooks.
        classes += [subclass(), subclass(m.make(True, False))] * (sys.version_info < (3, 12))
        return [m.supports_weakrefs(cls) for cls in classes]

    twins.check(action)
    assert twins.bridged.supports_weakrefs(subclass())


def test_definitions_of_built_in_types(twins):
    def action(m):
        found = [m.definitions(cls) for cls in [list, int, dict, subclass(__slots__=())]]
        return (
            [sorted(each) for each in found],
            found[0]["count"]([1, 1], 1),
            found[1]["real"].__get__(5),
        )

    twins.check(action)


@storages
def test_members_are_member_descriptors(twins, on_heap):
    def action(m):
        cls = m.make(on_heap, False)
        member, thing = vars(cls)["number"], cls()
        member.__set__(thing, 7)
        misuses = [outcome(TypeError, member.__get__, 1), outcome(TypeError, member.__set__, 1, 2)]
        uses = [[thing.number for _ in range(100)], outcome(TypeError, member.__delete__, thing)]
        return member, inspect.ismemberdescriptor(member), member.__doc__, uses, misuses

    twins.check(action)


def test_audited_member():
    run_script("""
        from support import Twins
        def refuse(event, args):
            if event == "object.__getattr__" and args[1] in ("secret", "number"):
                raise PermissionError(args)
        sys.addaudithook(refuse)
        twins = Twins("changes")
        assert twins.check(lambda m: m.make(True, False)().number) == 0
        twins.check(lambda m: m.make(True, False)().secret, raises=PermissionError, messages=True)
    """)


def test_getter_that_fails_silently(twins):
    assert twins.check(lambda m: getattr(m.make(True, False)(), "absent", "default")) == "default"


@pytest.mark.parametrize("derive", [lambda cls: cls, subclass])
def test_managed_dict(twins, derive):
    if derive is subclass and IS_DEBUG_HOST:
        pytest.skip("CPython stops at its own second visit to the dict")

    def action(m):
        cls = derive(m.managed_type())
        settle()
        m.take_freed()
        thing, other = cls(), cls()
        thing.a = 1
        seen = [m.read_dict(thing) is vars(thing), m.set_through_pointer(other), dict(vars(other))]
        # CPython visits the dict of a subclass's instance twice, and so never frees such a cycle.
        thing.other, other.thing = (
            other,
            thing if derive is not subclass else types.SimpleNamespace(a=1),
        )
        settle()
        seen += [thing.other.thing.a, m.take_freed()]
        del thing, other
        settle()
        return seen, m.take_freed()

    assert twins.check(action) == ([True, True, {"x": True}, 1, 0], 2)


def test_checker_finds_no_fault_in_a_managed_dict():
    script = """
        import gc
        thing = load_ext("changes").managed_type()()
        thing.itself = thing
        gc.collect()
        del thing
        gc.collect()
        print(load_ext("changes").take_freed())
    """
    result = run_script(script, env={"CAGELINK_CHECK": 1})
    assert (result.stdout, "leak" in result.stderr) == ("1\n", False)


@pytest.mark.parametrize("base", [object, Exception, int, "C"])
def test_dict_pointer_of_a_python_instance(twins, base):
    def action(m):
        thing = subclass(m.make(True, False) if base == "C" else base)()
        return m.set_through_pointer(thing), thing.x, m.read_dict(thing) is vars(thing)

    assert twins.check(action) == (True, True, True)


@pytest.mark.parametrize("base", [object, Exception])
def test_dict_replaced_through_its_pointer(twins, base):
    def action(m):
        thing, new = subclass(base)(), {"b": 2}
        thing.a = 1
        m.replace_dict(thing, new)
        seen = [vars(thing) is new, thing.b, hasattr(thing, "a")]
        m.replace_dict(thing)
        return seen, hasattr(thing, "b"), vars(thing)

    # From 3.13 on, CPython itself goes on reading the values that stand in a plain object.
    is_comparable = sys.version_info < (3, 13) or base is not object
    result = twins.check(action) if is_comparable else action(twins.bridged)
    assert result == ([True, 2, False], False, {})


def test_objects_without_a_dict_have_no_pointer(twins):
    def action(m):
        return [
            m.read_dict(each) for each in [1, [], subclass(__slots__=())(), m.make(True, False)()]
        ]

    assert twins.check(action) == [None] * 4


@pytest.mark.parametrize("in_c", [False, True])
@pytest.mark.parametrize("style", ["inherited", "replaced", "extended"])
def test_finalizer_of_a_subclass(twins, style, in_c):
    def action(m):
        base, calls = m.finalizing_type(), []
        methods = {
            "inherited": {},
            "replaced": {"__del__": lambda _: calls.append(style)},
            "extended": {"__del__": lambda self: (calls.append(style), base.__del__(self))},
        }
        cls = subclass(base, **methods[style])
        settle()
        m.take_freed()
        m.allocate_and_drop(cls) if in_c else cls()
        settle()
        return calls, m.take_freed()

    twins.check(action)
