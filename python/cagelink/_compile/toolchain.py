"""Finds the C and C++ compilers."""

import os
import shlex
import shutil
import sysconfig

from .._base.errors import BuildError

# Last on every command line, so that a report can always name a file, a line and its callers.
DEBUG_FLAGS = ["-g", "-fno-optimize-sibling-calls"]
USUAL_NAMES = {"CC": ("cc", "gcc", "clang"), "CXX": ("c++", "g++", "clang++")}


def compiler(variable: str) -> list[str]:
    """The command that `CC` or `CXX` stands for, with its program as a full path."""
    language = "C" if variable == "CC" else "C++"
    if chosen := shlex.split(os.environ.get(variable, "")):
        if program := shutil.which(chosen[0]):
            return [os.path.abspath(program), *chosen[1:]]
        raise BuildError(f"{language} compiler not found: {variable} names {chosen[0]!r}")
    configured = shlex.split(sysconfig.get_config_var(variable) or "")[:1]
    for name in (*configured, *USUAL_NAMES[variable]):
        if program := shutil.which(name):
            return [os.path.abspath(program)]
    raise BuildError(
        f"{language} compiler not found: none of {', '.join(USUAL_NAMES[variable])} is on PATH; "
        f"install one, or set {variable}"
    )
