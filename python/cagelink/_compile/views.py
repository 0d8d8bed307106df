"""The two views of the C API, and the folder of headers for each."""

import hashlib
import itertools
import opcode
import re
import sys
import sysconfig
from pathlib import Path

from .._base import files, paths
from .._base.errors import BuildError

HOST, PYPY = VIEWS = ("host", "pypy")

_LEVELS = {"alpha": "a", "beta": "b", "candidate": "rc"}
_PATCHLEVEL = """\
/* The versions that a source can test for, in the host view. */
#ifndef CAGELINK_PATCHLEVEL_H
#define CAGELINK_PATCHLEVEL_H

#define PY_MAJOR_VERSION {version.major}
#define PY_MINOR_VERSION {version.minor}
#define PY_MICRO_VERSION {version.micro}
#define PY_RELEASE_LEVEL PY_RELEASE_LEVEL_{level}
#define PY_RELEASE_SERIAL {version.serial}
#define PY_VERSION "{text}"
#define PY_VERSION_HEX {number:#010x}

#define CAGELINK_API_PYPY 0
#include "cagelink/views.h"

#endif
"""
_OPCODES = """\
/* The numbers of the host's instructions, as they stand in the bytes of PyCode_GetCode. */
#ifndef CAGELINK_OPCODE_H
#define CAGELINK_OPCODE_H

{names}#define HAVE_ARGUMENT {have_argument}

#endif
"""


def parse(api: object) -> str:
    """Reads the name of a view."""
    if not isinstance(api, str) or api not in VIEWS:
        raise ValueError(f"{api!r} is not a view of the C API; choose from {', '.join(VIEWS)}")
    return api


def undeclared_call(log: str) -> str | None:
    """The warning, if a compiler met a call of a C API function that the view does not declare.

    It takes the result for an `int`, so the call would go wrong if we have the function.
    """
    found = re.search(r"^.*(implicit declaration of|undeclared) function \W{1,3}_?Py.*", log, re.M)
    return found[0].strip() if found else None


def first_error(log: str) -> str:
    """The line of a compiler's or a build's output that says what first went wrong."""
    found = re.search(r"^.*:\d+: (fatal )?error: .*", log, re.M)
    line = found[0] if found else undeclared_call(log) or " ".join(log.split())
    return f"{line.strip():.400}"


def fallback_notice(what: str, cause: str) -> str:
    """Tells that a source was built in the PyPy view, since the host's failed."""
    return (
        f"{what} does not work with the API of Python 3.{sys.version_info.minor}, so it was built "
        f"with PyPy's, and its PyPy branches will run. The first error was: {cause}"
    )


def _patchlevel() -> str:
    version = sys.version_info
    mark = _LEVELS.get(version.releaselevel)
    return _PATCHLEVEL.format(
        version=version,
        level=version.releaselevel.replace("candidate", "gamma").upper(),
        text="{}.{}.{}".format(*version) + (f"{mark}{version.serial}" if mark else ""),
        number=sys.hexversion,
    )


def _opcodes() -> str:
    names = "".join(f"#define {name} {number}\n" for name, number in opcode.opmap.items())
    return _OPCODES.format(names=names, have_argument=opcode.HAVE_ARGUMENT)


def _from_the_host(ours: set[str]) -> dict[str, bytes]:
    """The host's pyconfig.h, and a way to our Python.h for each part of its own that we lack.

    A Python may be installed without its headers. Our own pyconfig.h then stays.
    """
    whole = Path(sysconfig.get_path("include"), "Python.h")
    if not whole.is_file():
        return {}
    parts = set(re.findall(r'^#\s*include "(.*)"', whole.read_text("latin-1"), re.M)) - ours
    found = {part: b'#include "%bPython.h"\n' % (b"../" * part.count("/")) for part in parts}
    return found | {"pyconfig.h": Path(sysconfig.get_config_h_filename()).read_bytes()}


def headers(api: str, store: str | None = None) -> str:
    """The folder with the `Python.h` of a view. The host's is made in `store`, or in the cache.

    It is a copy with the host's own numbers, since build systems take one folder and no flag.
    Links would not do: a compiler resolves them in a system folder, and then finds the original.
    """
    source = Path(paths.headers())
    if parse(api) == PYPY:
        return str(source)
    contents = {str(path.relative_to(source)): path.read_bytes() for path in source.rglob("*.h")}
    contents["patchlevel.h"] = _patchlevel().encode()
    contents["opcode.h"] = _opcodes().encode()
    contents |= _from_the_host(set(contents))
    digest = hashlib.sha256(repr(sorted(contents.items())).encode()).hexdigest()[:16]
    folder = Path(store or paths.build_cache(), f"include-{digest}")

    def is_right(name: str) -> bool:
        return (folder / name).is_file() and (folder / name).read_bytes() == contents[name]

    try:
        if not all(map(is_right, contents)):
            with files.locked(folder, create=True):
                for name in itertools.filterfalse(is_right, contents):
                    files.write_whole(folder / name, contents[name])
    except OSError as error:
        raise BuildError(
            f"cannot write the headers to {folder.parent}: {error.strerror}"
            + ("" if store else "; set CAGELINK_CACHE to another folder")
        ) from None
    return str(folder)
