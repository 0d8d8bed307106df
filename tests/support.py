"""Helpers for tests: C extensions from tests/ext, their CPython twins, and child Pythons."""

import functools
import gc
import importlib.util
import itertools
import os
import re
import subprocess
import sys
import sysconfig
import textwrap
import warnings
from pathlib import Path

import cagelink
from cagelink._base import paths
from cagelink._compile import recipes

TESTS = Path(__file__).parent
ROOT = TESTS.parent
# Such a host stops at assertions that the others lack.
IS_DEBUG_HOST = hasattr(sys, "gettotalrefcount")
STRICT = ["-Wall", "-Wextra", "-Werror"]
# With these a library changes counts unseen, as a PyPy wheel does.
SILENT = {"sources": [TESTS / "ext" / "unhooked.c"], "flags": ["-D_PyPy_Checker=unhooked"]}


def source_of(name):
    """tests/ext/NAME.c, or NAME.cpp if there is one."""
    cxx = TESTS / "ext" / f"{name}.cpp"
    return cxx if cxx.exists() else cxx.with_suffix(".c")


@functools.cache
def load_ext(name, *flags):
    """The test extension `name`, loaded through the bridge once per process.

    The view is named, so that a test cannot pass in the other one unnoticed.
    """
    return cagelink.load(source_of(name), flags=[*STRICT, *flags], api="host")


def load_silent(name, api="host"):
    """The same, built to change counts unseen. From then on the whole process allows for that."""
    return cagelink.load(source_of(name), api=api, **SILENT)


def build_for_cpython(source, *flags):
    """The path of an ordinary CPython build of `source`."""
    recipe = recipes.Recipe.of(source, flags=["-Wno-deprecated-declarations", *flags])
    return recipes.build(recipe, sysconfig.get_path("include"), ".so")


@functools.cache
def load_reference(name, *flags):
    """The test extension `name` as plain CPython runs it. It stays out of `sys.modules`."""
    path = build_for_cpython(source_of(name), *flags)
    spec = importlib.util.spec_from_file_location(name, path)
    previous = sys.modules.pop(name, None)
    try:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    finally:
        sys.modules.pop(name, None)
        if previous is not None:
            sys.modules[name] = previous
    return module


def _without_addresses(text):
    return re.sub(r"0x[0-9a-f]{6,}", "0x", text)


def _type_name(cls):
    return f"{getattr(cls, '__module__', '')}.{cls.__qualname__}"


def describe(value, within=()):
    """A picture of `value` that tells 1 from 1.0 and 0.0 from -0.0, and equates two NaNs.

    Types go by name and addresses are dropped, so objects of two builds of a module compare equal.
    """
    if id(value) in within:
        return ("cycle", within.index(id(value)))
    within = (*within, id(value))
    if isinstance(value, dict):
        content = [(describe(k, within), describe(v, within)) for k, v in dict.items(value)]
    elif isinstance(value, list | tuple):
        content = [describe(item, within) for item in value]
    elif isinstance(value, set | frozenset):
        content = sorted((describe(item, within) for item in value), key=repr)
    elif isinstance(value, int):
        content = hex(value)
    elif isinstance(value, str | bytes | bytearray):
        content = repr(value)
    else:
        content = _without_addresses(repr(value))
    return (_type_name(type(value)), content)


def _differences(ours, theirs, before=None):
    """The smallest parts in which two descriptions differ, each with a part that came before it."""
    if ours == theirs:
        return
    if not (isinstance(ours, list | tuple) and type(ours) is type(theirs)) or len(ours) != len(
        theirs
    ):
        yield f"after {before!s:.80}\n  cagelink: {ours!s:.400}\n  CPython:  {theirs!s:.400}"
        return
    for our_part, their_part in zip(ours, theirs, strict=True):
        yield from _differences(our_part, their_part, before)
        if isinstance(our_part, tuple) and isinstance(our_part[-1], str):
            before = our_part[-1]


def _types(named):
    return named if isinstance(named, tuple) else () if named is None else (named,)


class Twins:
    """One test extension built twice: `bridged` for cagelink and `reference` for CPython."""

    def __init__(self, name, *flags):
        self.name = name
        self.bridged = load_ext(name, *flags)
        self.reference = load_reference(name, *flags)

    def check(self, action, *, raises=None, may_raise=None, messages=False):
        """Asserts that `action(module)` returns, raises and warns alike on both builds.

        The action must raise `raises`, and is allowed to raise `may_raise`; any other exception is
        passed on. Each is a type or a tuple of them, and does not stand for its subclasses. The
        builds' exceptions must have the same type and, with `messages`, the same text. Returns what
        the bridged build returned or raised.
        """
        __tracebackhide__ = True
        allowed = _types(raises) + _types(may_raise)
        _, expected = self._outcome(action, self.reference, allowed, messages)
        value, actual = self._outcome(action, self.bridged, allowed, messages)
        if actual != expected:
            differences = "\n".join(itertools.islice(_differences(actual, expected), 8))
            raise AssertionError(f"{differences}\ncagelink gave {value!r:.200}")
        if raises and not (actual[0] == "raised" and type(value) in _types(raises)):
            raise AssertionError(f"expected {raises}, but both builds {actual[0]} {value!r:.200}")
        return value

    def call(self, function, /, *args, raises=None, may_raise=None, **kwargs):
        """`check` for one call. Both builds get the same arguments, so it must not change them."""
        __tracebackhide__ = True
        return self.check(
            lambda module: getattr(module, function)(*args, **kwargs),
            raises=raises,
            may_raise=may_raise,
        )

    def _outcome(self, action, module, allowed, messages):
        sys.modules[self.name] = module  # Where `pickle` looks for the module's types.
        try:
            with warnings.catch_warnings(record=True) as warned:
                warnings.simplefilter("always")
                value = action(module)
        except Exception as error:
            if type(error) not in allowed:
                build = "cagelink" if module is self.bridged else "CPython"
                error.add_note(f"in the build for {build}")
                raise
            text = _without_addresses(str(error)) if messages else None
            return error, ("raised", _type_name(type(error)), text)
        finally:
            sys.modules[self.name] = self.bridged
        return value, ("returned", describe(value), [w.category.__name__ for w in warned])


def run_python(*args, env=None, cwd=None, status=0, timeout=120, python=sys.executable):
    """Runs Python with `args`, asserts its exit status (unless None), and returns the result.

    `env` adds to the environment; a value of None removes the variable.
    """
    __tracebackhide__ = True
    merged = {**os.environ, **(env or {})}
    result = subprocess.run(
        [python, *map(str, args)],
        env={name: str(value) for name, value in merged.items() if value is not None},
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
    )
    assert status in (None, result.returncode), (
        f"exit status {result.returncode}\n{result.stdout}\n{result.stderr}"
    )
    return result


def run_cagelink(*args, **options):
    """Runs the `cagelink` command, as `run_python` does."""
    __tracebackhide__ = True
    return run_python("-m", "cagelink", *args, **options)


def run_script(code, *, collector=None, stress=None, heap_limit=None, env=None, **options):
    """Runs `code` in a child Python that has `cagelink` and `load_ext` at hand."""
    __tracebackhide__ = True
    given = {"COLLECTOR": collector, "STRESS": stress, "HEAP_LIMIT": heap_limit}
    settings = {f"CAGELINK_{name}": value for name, value in given.items() if value is not None}
    prelude = (
        f"import sys; sys.path.insert(0, {str(TESTS)!r}); "
        "import cagelink; from support import load_ext\n"
    )
    script = prelude + textwrap.dedent(code).removeprefix("\n")
    return run_python("-Xfaulthandler", "-c", script, env=settings | (env or {}), **options)


def outcome(may_raise, action, /, *args, **kwargs):
    """What `action` returns, or the type and text of what it raises.

    As in `Twins.check`, an exception whose very type is not in `may_raise` is passed on.
    """
    try:
        result = action(*args, **kwargs)
    except Exception as error:
        if type(error) not in _types(may_raise):
            raise
        return type(error), _without_addresses(str(error))
    return _without_addresses(result) if type(result) is str else result


def listing(name, table):
    """The exceptions that list `name`, in a table from each to names with spaces between them."""
    return tuple(error for error, names in table.items() if name in names.split())


def subclass(*bases, **attributes):
    """A Python class with these bases."""
    return type("Sub", bases, attributes)


def settle():
    """Collects until whatever is dead has been finalized and deallocated."""
    for _ in range(3):
        gc.collect()


def line_of(source, name):
    """The number of the line of a test extension that ends with the comment `name`."""
    lines = source.read_text().splitlines()
    (number,) = (n for n, line in enumerate(lines, 1) if name in line.partition(" /* ")[2].split())
    return number


def make_importable(name, folder):
    """Lets `import name` find a test extension in `folder`, once the bridge is on."""
    library = recipes.library_for(recipes.Recipe.of(source_of(name), flags=STRICT), "host")
    (folder / f"{name}{paths.SUFFIX}").symlink_to(library)
