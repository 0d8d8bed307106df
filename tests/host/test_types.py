"""C types beside CPython's: attributes, layouts, metaclasses, and how the library sees them."""

import abc
import copy
import inspect
import pickle
import pydoc
import sys
import traceback
import weakref

import pytest
from support import IS_DEBUG_HOST, outcome, settle, subclass

EXTENSION = "classes"
BASETYPE, IMMUTABLE, NO_INSTANCES, HAVE_GC = 1 << 10, 1 << 8, 1 << 7, 1 << 14
ALL = ["Static", "Spec", "Row", "Small", "Empty", "Sealed", "Meta", "Counted", "Pair", "HeapPair"]
INTEGERS = ["BYTE", "SHORT", "INT", "LONG", "LONGLONG"]
MEMBERS = [*INTEGERS, *(f"U{name}" for name in INTEGERS), "PYSSIZET", "BOOL", "FLOAT", "DOUBLE"]
MEMBERS += ["CHAR", "STRING", "STRING_INPLACE", "OBJECT", "OBJECT_EX", "NONE", "fixed"]
CONVENTIONS = ["noargs", "o", "varargs", "keywords", "fast", "vector"]
METHODS = [prefix + name for prefix in ["", "class_", "static_"] for name in CONVENTIONS]
CALLS = [((), {}), ((1,), {}), ((1, [2]), {}), ((1,), {"b": 2}), (tuple(range(70)), {})]

either = pytest.mark.parametrize("name", ["Static", "Spec"])


@pytest.mark.parametrize("member", [*MEMBERS, "tenfold", "unwritable", "unreadable"])
def test_members_and_getsets(twins, member):
    def write(m, value):
        thing = m.Static()
        before = outcome(AttributeError, getattr, thing, member)
        setattr(thing, member, value)
        return before, getattr(thing, member)

    def delete(m):
        thing = m.Spec()
        return [
            outcome((TypeError, AttributeError), action, thing, member)
            for action in [getattr, delattr, getattr, delattr]
        ]

    values = [0, 127, 300, 1 << 20, 1 << 40, 1 << 70, True, 1.5, "a", "é", "ab", None]
    # Later hosts changed what their own members make of these.
    is_one_way = member in ("NONE", "fixed", "unwritable", "unreadable")
    errors = TypeError, OverflowError, *[AttributeError] * is_one_way
    for value in values + [-1, -(1 << 40), 1 << 63] * (sys.version_info < (3, 12)):
        twins.check(lambda m, value=value: write(m, value), may_raise=errors)
    twins.check(delete)
    twins.check(lambda m: outcome(TypeError, getattr(m.Static, member).__get__, 1))


@pytest.mark.parametrize("method", [*METHODS, "defining", "class_defining"])
@either
def test_calling_conventions(twins, name, method):
    def action(m):
        cls = getattr(m, name)
        owners = [cls, cls(), subclass(cls), subclass(cls)(), *[m] * (method in CONVENTIONS)]
        functions = [getattr(owner, method) for owner in owners]
        results = [
            outcome(TypeError, f, *args, **named) for f in functions for args, named in CALLS
        ]
        results += [outcome(TypeError, f, owners[1], 1) for f in functions]
        return functions, tidy(results, m)

    twins.check(action)


def tidy(value, module):
    """`value` with the module, whose path differs between builds, replaced by a word.

    CPython leaves the owner out of one message, for two calling conventions alone.
    """
    if isinstance(value, str) and value.endswith("takes no keyword arguments"):
        return value.rpartition(".")[2]
    if type(value) in (list, tuple):
        return [tidy(item, module) for item in value]
    return "module" if value is module else value


@either
def test_vectorcall_instances(twins, name):
    def action(m):
        cls = getattr(m, name)
        callables = [cls(), subclass(cls)(), subclass(cls, __call__=lambda *a, **k: "own")()]
        return [outcome(TypeError, f, *args, **named) for f in callables for args, named in CALLS]

    twins.check(action)


@pytest.mark.parametrize("name", ALL)
def test_a_type_as_python_and_c_see_it(twins, name):
    def action(m):
        cls = getattr(m, name)
        names = [
            "__name__",
            "__qualname__",
            "__module__",
            "__doc__",
            "__text_signature__",
            "__mro__",
        ]
        return (
            [getattr(cls, attribute) for attribute in names],
            set(dir(cls)) - {"__module__"},
            m.describe_type(cls),
            outcome(TypeError, cls),
            outcome(TypeError, cls, 1, 2),
            outcome(TypeError, object.__new__, cls),
            outcome(TypeError, lambda: m.describe_type(subclass(cls))),
            outcome(TypeError, setattr, cls, "__doc__", cls.__doc__),
            outcome(ValueError, lambda: str(inspect.signature(cls))),
        )

    twins.check(action)


@pytest.mark.parametrize("name", [name for name in ALL if name != "Meta"])
def test_help(twins, name):
    twins.check(lambda m: pydoc.render_doc(getattr(m, name)).splitlines())


def test_signatures(twins):
    def action(m):
        functions = [m.vector, m.Static.o, m.Spec().fast, m.Spec.class_o, m.Static.static_o]
        return [(str(inspect.signature(f)), f.__doc__, f.__qualname__) for f in functions]

    twins.check(action)


@either
def test_pickle_and_copy(twins, name):
    def action(m):
        thing = getattr(m, name)(5)
        thing.extra = [1]
        copies = [copy.copy(thing), copy.deepcopy(thing), pickle.loads(pickle.dumps(thing))]
        shared = [type(thing), m.fast, type(thing).fast]
        assert pickle.loads(pickle.dumps(shared)) == shared
        return [(one, one.INT, vars(one), one.extra is thing.extra) for one in copies]

    twins.check(action)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_only_objects_without_c_fields_pickle_by_default(twins, protocol):
    def action(m):
        things = [m.Small(), m.Empty(), m.Row(2), subclass(m.Small)(), subclass(m.Row)(2)]
        return [outcome(TypeError, thing.__reduce_ex__, protocol)[0] for thing in things]

    twins.check(action)


@either
def test_instance_dict(twins, name):
    def action(m):
        thing = getattr(m, name)()
        seen = [thing.__reduce__()[2], outcome(AttributeError, delattr, thing, "a")]
        thing.a = 1
        seen.append(thing.__reduce__()[2] is vars(thing))
        thing.__dict__ = replacement = {"b": 2}
        seen += [thing.b, hasattr(thing, "a"), thing.__reduce__()[2] is replacement]
        return (
            seen,
            outcome(TypeError, setattr, thing, "__dict__", 1),
            outcome(AttributeError, setattr, m.Small(), "a", 1),
        )

    twins.check(action)


@pytest.mark.parametrize("name", ["Static", "Spec", "Small", "Empty"])
@pytest.mark.parametrize("derive", [lambda cls: cls, subclass])
def test_weak_references(twins, name, derive):
    def action(m):
        holder, called = m.Static(), []
        holder.OBJECT = derive(getattr(m, name))()
        reference = weakref.ref(holder.OBJECT, called.append)
        settle()
        held = reference() is holder.OBJECT
        del holder.OBJECT
        settle()
        return held, reference(), called == [reference]

    is_refused = name in ("Small", "Empty") and derive is not subclass
    twins.check(action, raises=TypeError if is_refused else None, messages=True)


@pytest.mark.parametrize("size", [0, 1, 5, 1000])
def test_variable_size(twins, size):
    def action(m):
        row = subclass(m.Row)(size)
        row.extra = "kept"
        settle()
        return list(m.Row(size)), list(row), vars(row)

    twins.check(action)


def test_bases_conflict_as_on_cpython(twins):
    def action(m):
        plain, slotted = type("Plain", (), {}), type("Slotted", (), {"__slots__": ["a"]})
        ours = [m.Static, m.Spec, m.Small, m.Empty, m.Row]
        every = [*ours, plain, slotted, int, dict, Exception]
        pairs = [pair for a in ours for b in every for pair in [(a, b), (b, a)]]
        return [
            (pair, outcome(TypeError, lambda pair=pair: subclass(*pair).__base__)) for pair in pairs
        ]

    twins.check(action)


def test_class_assignment_needs_the_same_layout(twins):
    def action(m):
        classes = [subclass(base) for base in [m.Static, m.Static, m.Small, m.Empty, object]]
        classes += [m.Static, m.Spec, m.from_spec("a.B", 8, 0), m.from_spec("a.C", 800, 0)]
        return [outcome(TypeError, setattr, a(), "__class__", b) for a in classes for b in classes]

    twins.check(action)


def test_instances_that_c_allocates_for_a_python_class(twins):
    def action(m):
        classes = [subclass(m.Static), subclass(m.Small, __slots__=["a"]), subclass()]
        things = [m.allocate(cls) for cls in classes]
        for thing in things:
            thing.a = 1
        return [(type(thing), thing.a) for thing in things]

    twins.check(action)


def test_abstract_subclass(twins):
    def action(m):
        bases = [m.Small, m.from_spec("a.B", 8, BASETYPE)]
        methods = {"f": abc.abstractmethod(lambda _: None)}
        return [outcome(TypeError, abc.ABCMeta("Abstract", (base,), methods)) for base in bases]

    twins.check(action)


def with_slots(name, slots):
    return type(name, (), {"__slots__": slots})


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("a.b.C", 8, 0), None),
        (("Undotted", 0, BASETYPE), None),
        (("a.É", 0, IMMUTABLE), None),
        (("a.B", 0, NO_INSTANCES | BASETYPE), None),
        (("a.B", 8, HAVE_GC), SystemError),
        (("a.B", 0, 0, bool), TypeError),
        (("a.B", 0, 0, (1,)), TypeError),
        (("a.B", 0, 0, (int, str)), TypeError),
        (("a.B", 0, 0, (object, int)), TypeError),
        (("a.B", 0, 0, (with_slots("First", ()), with_slots("Second", "ab"))), None),
        (("a.B", 0, 0, (with_slots("First", "a"), with_slots("Second", "b"))), TypeError),
        (("a.B", 0, BASETYPE, (KeyError, AttributeError)), None),
        (("a.B", 0, 0, object, 56), None),
        (("a.B", 0, 0, object, 999), RuntimeError if sys.version_info < (3, 15) else SystemError),
    ],
)
def test_specs(twins, arguments, error):
    def action(m):
        cls = m.from_spec(*arguments)
        uses = [
            outcome(TypeError, cls),
            outcome(TypeError, setattr, cls, "a", 1),
            outcome(TypeError, lambda: subclass(cls)()),
        ]
        return cls, cls.__doc__, m.describe_type(cls), uses

    twins.check(action, raises=error)


def test_heap_type_is_freed(ext):
    reference = weakref.ref(type(ext.from_spec("a.B", 8, 0)()))
    settle()
    assert reference() is None


def test_metaclass(twins):
    def action(m):
        class Made(metaclass=m.Meta):
            def __init__(self, a):
                self.a = a

        class Derived(m.Counted):
            __slots__ = ("a", "b")

        class Mixed(m.Meta, abc.ABCMeta):
            pass

        mixed = Mixed("Both", (Made,), {})
        m.Counted.__class__.made.__set__(m.Counted, 0)
        things = [Made(a=1), Made(2), Derived(), m.Counted(), mixed(3)]
        settle()
        return things, [(type(cls), cls.made) for cls in [Made, Derived, m.Counted, mixed]]

    twins.check(action)


@pytest.mark.parametrize("name", ["Pair", "HeapPair"])
def test_struct_sequences(twins, name):
    def action(m):
        cls = getattr(m, name)
        made = m.make_pair(cls)
        pairs = [made, cls("ab"), cls("abc"), copy.deepcopy(made), pickle.loads(pickle.dumps(made))]
        settle()
        return [(repr(pair), pair.hidden, m.read_pair(pair)) for pair in pairs], outcome(
            TypeError, cls, "a"
        )

    twins.check(action)


def test_traceback_built_in_c(twins):
    def action(m):
        with pytest.raises(KeyError) as caught:
            m.raise_at(41)
        return [entry[:3] for entry in traceback.extract_tb(caught.value.__traceback__)]

    assert twins.check(action)[1:] == [("source.c", 9, "outer"), ("source.pyx", 41, "compiled")]


def test_c_sees_the_calling_frame(ext):
    here = sys._getframe()
    assert ext.caller() == (here, here.f_lineno, here.f_code, here.f_back, globals())


def test_code_run_with_arguments(twins):
    assert twins.call("evaluate", (lambda a, b=0, *, c: (a, b, c)).__code__) == (1, 3, 2)
    twins.call("evaluate", (lambda a: a).__code__, raises=TypeError)


def test_settings_and_frozen_modules(twins):
    assert twins.call("surroundings", "__hello__")[-2:] == (0, not IS_DEBUG_HOST)
