"""Finds the C and C++ compilers."""

import os
import shlex
import shutil
import subprocess
import sysconfig

from .._base.errors import BuildError

# Last on every command line, so that a report can always name a file, a line and its callers.
DEBUG_FLAGS = ["-g", "-fno-optimize-sibling-calls"]
# A link that has any of these needs the last flag, for the counts of the checker's trials.
COVERAGE_FLAGS = ["--coverage", "-coverage", "-fprofile-arcs", "-lgcov"]
COVERAGE_LINK_FLAG = "-Wl,-u,__gcov_dump,-u,__gcov_reset"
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


def sanitizer() -> tuple[list[str], list[str]]:
    """The flags that build with AddressSanitizer, and the libraries to start a process with."""

    def ask(option: str) -> str:
        command = [*compiler("CC"), option]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    is_clang = "clang" in ask("--version")
    name = f"libclang_rt.asan-{os.uname().machine}.so" if is_clang else "libasan.so"
    runtime, cxx = (ask(f"-print-file-name={each}") for each in (name, "libstdc++.so.6"))
    if not os.path.isabs(runtime):
        raise BuildError(f"--sanitize address needs the compiler's {name}, which is not installed")
    flags = ["-fsanitize=address", "-fsanitize-recover=address", "-fno-omit-frame-pointer"]
    if is_clang:
        flags += ["-shared-libasan", f"-Wl,-rpath,{os.path.dirname(runtime)}", "-Qunused-arguments"]
    # The sanitizer can pass on a C++ exception only if that library was there when it started.
    return flags, [os.path.realpath(path) for path in (runtime, cxx) if os.path.isabs(path)]
