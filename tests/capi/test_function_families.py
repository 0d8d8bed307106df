"""Each family of the C API, compared with plain CPython over edge values."""

import array
import collections
import datetime
import itertools
import math
import random
import sys
import types

import pytest
import support

EXTENSION = "api"


def subclass(base):
    return type(f"Sub{base.__name__}", (base,), {})


Int, Float, Str, Bytes, Tuple, List, Dict = map(
    subclass, [int, float, str, bytes, tuple, list, dict]
)


class Named:
    def __repr__(self):
        return type(self).__name__


class Items(Named, map):
    pass


class Index(Named):
    def __index__(self):
        return 7


class Complex(Named):
    def __complex__(self):
        return 2 + 3j


class Broken(Named):
    def fail(self, *_):
        raise ZeroDivisionError

    __bool__ = __len__ = __hash__ = __eq__ = __iter__ = __index__ = __float__ = __getitem__ = fail


def function(first=1, *rest):
    return first, rest


# Values are source text, so that each call gets new ones.
INTS = "0; 1; -1; -7; 257; 2**31; 2**63 - 1; -2**63; 2**63; 2**64; -2**100; 10**400; True; Int(5)"
TEXTS = r"""''; 'a'; 'real'; 'a\0b'; '12'; 'é'; 'a€ %s'; '😀a'; '\ud800a'; 'ab ' * 50; Str('sub')"""
BYTES = r"b''; b'a'; b'a\0b'; b'\xff\xfe'; b'12'; b' -0x1f'; 'é€'.encode(); b'9' * 30; b'1 + 1'"
LISTS = "[]; [1]; [3, 1000, 2]; ['b', 'a', 'é', '']; [1, 'a', None, [2.5]]; List([2, 1])"
TUPLES = "(); (1,); ('a', 'b', 1000); ([],); Tuple((1, 2))"
DICTS = """{}; {'a': 1}; {'a': [], 1: 2, b'a': 3, 257: 4}; {(1,): 2, 1.0: 3}; Dict(a=1);
    {str(n): n for n in range(20)}; collections.OrderedDict(a=1)"""
NUMBERS = f"""{INTS}; 0.5; -0.0; 1e300; math.inf; math.nan; Float(2); 1j; Index(); Complex();
    Broken(); '1'; None"""
KEYS = """0; 1; -1; 257; 2**70; 1.0; 0.5; True; 'a'; ''; 'é'; b'a'; (1,); []; None; Str('a');
    Broken(); slice(1)"""
SEQUENCES = f"{LISTS}; {TUPLES}; 'aé'; b'ab'; range(3); {{'a': 1}}; None; Broken()"
POOLS = {
    "o": f"""{SEQUENCES}; {DICTS}; 0; 1000; 0.5; 1j; True; ''; bytearray(b'a'); {{1}}; slice(1);
        len; int; Index(); Items(abs, [1]); types.ModuleType('m'); ValueError(1);
        types.SimpleNamespace(real=1)""",
    "a": NUMBERS,
    "b": rf"""{BYTES}; Bytes(b'sub'); bytearray(b'ab'); memoryview(b'abcd')[::2];
        array.array('h', [1]); 'a'; None""",
    "c": """int; str; list; Int; function; len; Index().__index__; (int, str); None;
        collections.abc.Sized""",
    "d": f"{DICTS}; []; None",
    "e": "KeyError; OverflowError; UserWarning; StopIteration; UnicodeDecodeError",
    "g": "KeyError(1); UserWarning(); OSError(2, 'no')",
    "k": KEYS,
    "K": KEYS,
    "O": "None; 1000; 'a'",
    "l": f"{LISTS}; (1,); None",
    "m": "'real'; 'copy'; 'count'; 'pop'; 'missing'; 'é'; Str('real'); 1",
    "p": f"{TUPLES}; [1]",
    "q": SEQUENCES,
    "t": f"{TUPLES}; [1]; None",
    "u": f"{TEXTS}; b'a'; None",
    "U": TEXTS,
    "w": """datetime.datetime(1, 2, 3, 4, 5, 6, 7, fold=1); datetime.date.min; None;
        datetime.datetime.max.replace(tzinfo=datetime.UTC); datetime.timedelta(1)""",
    "y": "set(); {1}; {'a'}; frozenset([1]); []",
    "z": """slice(None); slice(1, -1); slice(None, None, -2); slice(2**70, -2**70, -2**70);
        slice(0, 1, 0); slice('a'); slice(Index())""",
    "I": INTS,
    "n": "0; 1; 2; -1; -2; 100; -100; sys.maxsize; -sys.maxsize - 1",
    "i": "0; 1; 2; 4; -1; 8",
    "r": "0; 1; 2; 3; 4; 5",
    "f": "0.0; -0.0; 0.1; -1e22; 2.0**63; math.inf; math.nan",
    "s": BYTES,
    "S": BYTES,
    "E": "b'utf-8'; b'UTF8'; b'ascii'; b'utf-16'; b'missing'",
    "H": "b'strict'; b'replace'; b'surrogateescape'; b'surrogatepass'",
    "M": "b'real'; b'value'; b'math'; b'a'; b''",
}
SCOPE = {module.__name__: module for module in (array, collections, datetime, math, sys, types)}
CODE = {
    letter: [(text.strip(), compile(text.strip(), "<value>", "eval")) for text in pool.split(";")]
    for letter, pool in POOLS.items()
}
MOST_CASES = 250

# What odd values make many of the functions raise, and then what only some may raise.
COMMON_ERRORS = TypeError, ValueError, OverflowError, ZeroDivisionError, SystemError
OTHER_ERRORS = {
    AttributeError: """PyDict_Merge PyMapping_Items PyMapping_Keys PyObject_CallMethodNoArgs
        PyObject_CallMethodOneArg PyObject_GenericGetAttr PyObject_GetAttr PyObject_GetAttrString
        PyObject_SetAttr PyObject_SetAttrString""",
    KeyError: """PyDict_DelItem PyDict_DelItemString PyErr_SetString PyMapping_GetItemString
        PyNumber_AsSsize_t PyObject_CallMethodOneArg PyObject_DelItem PyObject_GetItem PySet_Pop
        PySequence_GetSlice""",
    IndexError: """PyList_GetItem PyList_SetItem PyObject_CallMethodNoArgs PyObject_CallMethodOneArg
        PyObject_DelItem PyObject_GetItem PyObject_SetItem PySequence_DelItem PySequence_GetItem
        PySequence_SetItem PyTuple_GetItem PyUnicode_ReadChar PyUnicode_Substring edit_text""",
    UnicodeDecodeError: """PyDict_DelItemString PyDict_SetItemString PyMapping_GetItemString
        PyMapping_SetItemString PyUnicode_Decode PyUnicode_DecodeASCII PyUnicode_DecodeUTF8
        PyUnicode_FromEncodedObject PyUnicode_FromString PyUnicode_FromStringAndSize
        long_from_string""",
    UnicodeEncodeError: """PyCodec_Encode PyUnicode_AsASCIIString PyUnicode_AsEncodedString
        PyUnicode_AsUTF8String PyUnicode_EncodeFSDefault utf8_and_size""",
    LookupError: """PyCodec_Encode PyUnicode_AsEncodedString PyUnicode_Decode
        PyUnicode_FromEncodedObject""",
    BufferError: "view_of",
    ModuleNotFoundError: "PyImport_ImportModule",
    **dict.fromkeys([UserWarning, StopIteration], "PyErr_SetString PyNumber_AsSsize_t"),
    **dict.fromkeys([SyntaxError, IndentationError, NameError], "evaluate"),
    **dict.fromkeys([OSError, PermissionError, FileNotFoundError], "from_errno"),
    **dict.fromkeys([ProcessLookupError, InterruptedError], "from_errno"),
}
NEVER_RETURN = ["PyErr_SetString", "from_errno"]


def signatures():
    module = support.load_reference(EXTENSION)
    functions = [item for item in vars(module).items() if callable(item[1])]
    return [pytest.param(name, item.__doc__, id=name) for name, item in functions]


# From Python 3.13 on, the functions that swallow an error report it.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("rebuild", [False, True], ids=["from_python", "made_in_c"])
@pytest.mark.parametrize(("name", "letters"), signatures())
def test_function_agrees_with_cpython(twins, name, letters, rebuild):
    cases = list(itertools.product(*(CODE[letter] for letter in letters)))
    scope = SCOPE | globals()
    errors, returned = COMMON_ERRORS + support.listing(name, OTHER_ERRORS), []
    for case in random.Random(name).sample(cases, min(len(cases), MOST_CASES)):
        # Made outside the action, where a mistake in a value would pass for the function's error.
        unused = [[eval(code, scope) for _, code in case] for _ in range(2)]

        def action(module, case=case, unused=unused):
            result = getattr(module, name)(rebuild, *unused.pop())
            returned.append(case)
            return result

        try:
            twins.check(action, may_raise=errors)
        except Exception as error:
            error.add_note(f"{name}({', '.join(text for text, _ in case)})")
            raise
    assert bool(returned) != (name in NEVER_RETURN)


class Claiming(str):
    def __hash__(self):
        return hash("name")

    def __eq__(self, other):
        if self.startswith("fails"):
            raise LookupError(other)
        return self.startswith("equal")


@pytest.mark.parametrize("key", ["name", "other", *map(Claiming, ["equal", "unequal", "fails"])])
def test_a_name_is_looked_up_by_the_equality_of_the_dicts_keys(twins, key):
    def action(module):
        # The second time, the value has its mirror. The third time, it is another.
        table = {key: [1]}
        found = [module.PyDict_GetItemWithError(False, table, "name") for _ in range(2)]
        table[key] = [2]
        return found, module.PyDict_GetItemWithError(False, table, "name")

    twins.check(action, raises=LookupError if key.startswith("fails") else None)
