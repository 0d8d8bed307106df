"""Every slot, called from Python and from C, on C types and on Python classes."""

import collections
import decimal
import operator
import types

import pytest
from support import outcome

EXTENSION = "slots"
TYPES = ["Static", "Spec", "Heir", "SpecHeir", "Partial", "Sequence", "Bare", "Old"]
ARITHMETIC = ["+", "-", "*", "%", "<<", ">>", "&", "^", "|", "//", "/", "@", "**"]
COMPARISONS = ["<", "<=", "==", "!=", ">", ">="]
FUNCTIONS = [abs, int, float, bool, len, hash, repr, str, next, anext, aiter]
EXPRESSIONS = [
    *(form.format(sign) for sign in ARITHMETIC + COMPARISONS for form in ["x {} 2", "2 {} x"]),
    *(f"{function.__name__}(x)" for function in FUNCTIONS),
    *["-x", "+x", "~x", "divmod(x, 2)", "pow(x, 2, 3)", "pow(2, 3, x)", "'ab'[x]", "iter(x) is x"],
    *["x[-1]", "x[1:2]", "2 in x", "x()", "x(1, a=2)", "x.__init__(1, a=2)", "x.magic"],
    *["x.__await__()", "x.__radd__(2)", "x.__rpow__(2, 3)", "Owner.field", "Owner().field"],
]
TARGETS = ["x[-1]", "x.magic", "Owner().field"]
STATEMENTS = [
    *(f"x {sign}= 2" for sign in ARITHMETIC),
    *(form.format(target) for target in TARGETS for form in ["{} = 2", "del {}"]),
]
# What `call` passes to a slot after the receiver, where that is not (1, None).
ARGUMENTS = {"tp_call": ((1,), {"a": 2}), "tp_init": ((),), "tp_getattro": ("magic",)}
ARGUMENTS["tp_setattro"] = ("magic", 2)


def attempt(module, action, *args):
    """What an action gives or raises, and the slots that it reached."""
    module.take_log()
    return outcome((TypeError, AttributeError, IndexError), action, *args), module.take_log()


def run(statement, x):
    scope = {"x": x, "Owner": type("Owner", (), {"field": x})}
    is_expression = statement in EXPRESSIONS
    result = (eval if is_expression else exec)(statement, scope)
    if statement == "hash(x)" and result != 7:
        return "by address"
    return result if is_expression else (scope["x"] is x, type(scope["x"]))


def from_python(module, x):
    return {text: attempt(module, run, text, x) for text in EXPRESSIONS + STATEMENTS}


def from_c(module, x):
    names = sorted(module.filled(module.Static))

    def call(name):
        result = module.call(name, x, *ARGUMENTS.get(name, (1, None)))
        if name == "tp_hash" and result == object.__hash__(x):
            return "by address"
        return "itself" if result is x else result

    return {name: attempt(module, call, name) for name in names}


def python_class(*bases):
    """A class whose special methods all say how they were called."""
    names = [
        name for name in vars(operator) if name.startswith("__") and name[2:-2] in vars(operator)
    ]
    names += ["__divmod__", "__get__", "__set__", "__next__", "__anext__", "__aiter__", "__await__"]
    methods = {name: lambda _, *args, name=name, **kw: (name, args, kw) for name in names}
    constants = {"__len__": 4, "__hash__": 5, "__bool__": True, "__int__": 6, "__index__": 8}
    constants |= {"__float__": 0.5, "__repr__": "mine", "__str__": "my text", "__init__": None}
    methods |= {name: lambda *_, value=value: value for name, value in constants.items()}
    return type("Mine", bases, methods | {"__slots__": ()})


@pytest.mark.parametrize("name", TYPES)
@pytest.mark.parametrize("route", [from_python, from_c])
def test_slots_of_a_c_type(twins, name, route):
    twins.check(lambda m: route(m, getattr(m, name)()))


@pytest.mark.parametrize("name", TYPES)
def test_inherited_slots_hold_the_very_functions_and_only_own_ones_get_wrappers(twins, name):
    twins.check(lambda m: (m.filled(getattr(m, name)), sorted(vars(getattr(m, name)))))


@pytest.mark.parametrize("base", ["Static", "Spec", "Sequence", "Bare", "Old"])
@pytest.mark.parametrize("route", [from_python, from_c])
@pytest.mark.parametrize("derive", [python_class, lambda base: type("Plain", (base,), {})])
def test_slots_of_a_python_subclass(twins, base, route, derive):
    twins.check(lambda m: route(m, derive(getattr(m, base))()))


@pytest.mark.parametrize("route", [from_python, from_c])
def test_slots_of_a_c_type_with_a_python_base(twins, route):
    twins.check(lambda m: route(m, m.derive(python_class())()))
    twins.check(lambda m: route(m, m.derive((m.Bare, python_class()))()))


@pytest.mark.parametrize(
    "make",
    [
        *(lambda value=value: value for value in [5, 1 << 70, 2.5, 1j, "ab", b"ab", (1, 2), None]),
        *(lambda: [1, 2], lambda: {1: 2}, lambda: {1}, lambda: bytearray(b"ab"), lambda: range(3)),
        *(lambda: collections.deque("ab"), lambda: decimal.Decimal(3), lambda: iter([1])),
        lambda: python_class()(),
    ],
)
def test_slots_of_host_types_as_c_calls_them(twins, make):
    twins.check(lambda m: (sorted(m.filled(type(make()))), from_c(m, make())))


@pytest.mark.parametrize("base", ["Static", "Spec", "Bare", None])
def test_methods_assigned_and_deleted_later_reach_c(twins, base):
    def action(m):
        middle = type("Middle", (getattr(m, base),) if base else (), {})
        x = type("Leaf", (middle,), {})()
        seen = [attempt(m, m.call, "nb_add", x, 1)]
        for change in [lambda *_: "first", lambda *_: "second", None]:
            if change:
                middle.__add__ = change
            else:
                del middle.__add__
            seen.append(attempt(m, m.call, "nb_add", x, 1))
        x.__class__ = type("Other", (middle,), {"__add__": lambda *_: "other"})
        return seen, m.call("nb_add", x, 1)

    twins.check(action)


def test_method_assigned_to_a_mutable_c_type_reaches_c(twins):
    def action(m):
        cls = m.derive(m.Static)
        x = cls()
        cls.__neg__ = lambda _: "assigned"
        assigned = m.call("nb_negative", x), -x
        del cls.__neg__
        return assigned, m.call("nb_negative", x), -x

    twins.check(action)


def test_super_reaches_each_base_in_order(twins):
    def action(m):
        class Mixin:
            def __neg__(self):
                return "mixin", super().__neg__()

        class Both(Mixin, m.Bare, m.Static):
            def __neg__(self):
                return "both", super().__neg__()

        return -Both(), m.call("nb_negative", Both()), m.Static.__neg__(Both())

    twins.check(action)


def test_sending(twins):
    @types.coroutine
    def delegate(receiver):
        return (yield from receiver)

    def action(m):
        outer = delegate(m.Static())
        return [
            attempt(m, m.send, x, value) for x in [m.Spec(), outer] for value in [None, 3, None]
        ]

    twins.check(action)
