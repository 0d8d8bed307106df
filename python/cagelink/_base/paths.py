"""Where cagelink's files are, and how packages and extension modules are named."""

import os
import sys

from . import environments

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_PREFIX = environments.lasting()
_PLATFORM = getattr(sys.implementation, "_multiarch", None) or f"{os.uname().machine}-linux-gnu"

# The ABIs whose layout has been measured, and found to be ours. The oldest is first.
PYPY_ABIS = ("pypy311_pp73", "pypy311_pp80")
# Plain CPython looks for none of these suffixes, so it never loads such a file by mistake.
SUFFIX = f".cagelink-{_PLATFORM}.so"
PYPY_SUFFIXES = [f".{abi.replace('_', '-')}-{_PLATFORM}.so" for abi in PYPY_ABIS]
# In CPython's abi3t an object has no fields, so our layout serves it too.
HAS_ABI3T = sys.version_info >= (3, 15)
ABI3T_SUFFIX = f".cagelink-abi3t-{_PLATFORM}.so"
SUFFIXES = [SUFFIX, *PYPY_SUFFIXES, *[ABI3T_SUFFIX] * HAS_ABI3T]
# In a folder of packages, the folder with all that rebuilds its editable projects.
WORKSHOPS = ".cagelink-builds"
# And how the name starts of the one that holds an installation under way.
INCOMING = ".incoming"


def headers() -> str:
    """The header folder: inside the package when installed, at the top of a checkout."""
    installed = os.path.join(PACKAGE, "include")
    checkout = os.path.join(os.path.dirname(os.path.dirname(PACKAGE)), "include")
    for folder in (installed, checkout):
        if os.path.isfile(os.path.join(folder, "Python.h")):
            return os.path.realpath(folder)
    raise FileNotFoundError(f"cagelink's headers are missing from {installed}; reinstall it")


def build_cache() -> str:
    """The folder for what `cagelink.load` compiles."""
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.abspath(os.environ.get("CAGELINK_CACHE") or os.path.join(base, "cagelink"))


def package_folders() -> list[str]:
    """Each folder that may hold what `cagelink install` has made."""
    others = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return list(dict.fromkeys([packages(), *map(os.path.abspath, others)]))


def is_chosen() -> bool:
    """Whether the user has named the default folder of packages."""
    return bool(os.environ.get("CAGELINK_PACKAGES"))


def packages() -> str:
    """The folder that `cagelink install` fills by default, and that only cagelink reads."""
    if is_chosen():
        return os.path.abspath(os.environ["CAGELINK_PACKAGES"])
    inner = os.path.join("lib", "python{}.{}".format(*sys.version_info), "cagelink-packages")
    shared = os.path.join(_PREFIX, inner)
    if os.path.isdir(shared) or environments.is_virtual(_PREFIX) or os.access(_PREFIX, os.W_OK):
        return shared
    import site

    return os.path.join(site.getuserbase(), inner)


def normal_name(name: str) -> str:
    """The one spelling of a distribution's name, as in PEP 503."""
    import re

    return re.sub(r"[-_.]+", "-", name).lower()


def module_name(path: str) -> str:
    """The name of the module that a source file or library holds, going by the file's name."""
    folder, file = os.path.split(os.path.abspath(path))
    stem = file.partition(".")[0]
    return os.path.basename(folder) if stem == "__init__" else stem


def module_in(file: str) -> str:
    """The module in a file, which is named from a folder on the path."""
    return file.partition(".")[0].replace("/", ".").removesuffix(".__init__")


def init_function(module: str) -> str:
    """The symbol that starts `module`, as PEP 489 names it."""
    name = module.rpartition(".")[2]
    if name.isascii():
        return "PyInit_" + name.replace("-", "_")
    return "PyInitU_" + name.encode("punycode").decode().replace("-", "_")


def project_file(folder: str) -> str | None:
    """The first pyproject.toml from `folder` up."""
    while not os.path.isfile(path := os.path.join(folder, "pyproject.toml")):
        if folder == (folder := os.path.dirname(folder)):
            return None
    return path


def file_uri(path: str | os.PathLike[str]) -> str:
    """As `Path.as_uri`, which from Python 3.14 imports a whole web client."""
    from urllib.parse import quote

    return f"file://{quote(os.fsencode(path))}"
