"""Runs a compiler with cagelink's headers in place of CPython's: `wrapper.py SETTINGS COMMAND...`.

This is a script, run without site-packages for every file of a build, so it imports little.
"""

import json
import os
import re
import runpy
import shlex
import sys
from collections.abc import Iterator
from typing import Any

_INCLUDE = re.compile(r"(-I|-isystem|-idirafter|-iquote)(.*)", re.DOTALL)
_STRIPS = ("-s", "-S", "--strip-all", "--strip-debug")
_LIBPYTHON = re.compile(r"-lpython3[.\d]*[a-z]*|(.*/)?libpython3[.\d]*[a-z]*\.(a|so[.\d]*)")
_MODULE = re.compile(r"\.(cpython-[^./]+|abi3t?)\.so$")
_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".c++", ".C")


def is_strip(name: str) -> bool:
    """Whether a program's name is that of some toolchain's `strip`."""
    return re.fullmatch(r"((\w+-){2,}|llvm-)?strip(-\d+)?", name) is not None


def _is_python_headers(folder: str) -> bool:
    return all(os.path.isfile(os.path.join(folder, name)) for name in ("Python.h", "pyconfig.h"))


def _in_place_of(folder: str, headers: str) -> str:
    """Our folder for one of a Python's, whose structs must never mix with ours."""
    parent, name = os.path.split(os.path.normpath(folder))
    if name in ("cpython", "internal") and _is_python_headers(parent):
        return os.path.join(headers, name)
    return headers if _is_python_headers(folder) else folder


def _expanded(arguments: list[str]) -> Iterator[str]:
    for argument in arguments:
        if argument.startswith("@") and os.path.isfile(argument[1:]):
            with open(argument[1:], errors="surrogateescape") as file:
                yield from shlex.split(file.read())
        else:
            yield argument


def rewrite(arguments: list[str], headers: str) -> list[str]:
    """Swaps the headers, and drops what would strip the result or link it to CPython."""
    result, rest = [], _expanded(arguments)
    for argument in rest:
        if include := _INCLUDE.fullmatch(argument):
            folder = include[2] or next(rest, "")
            result += [include[1], _in_place_of(folder, headers)]
        elif argument.startswith("-Wl,"):
            kept = [option for option in argument.split(",") if option not in _STRIPS]
            result += [",".join(kept)] if kept[1:] else []
        elif argument == "-Xlinker":
            option = next(rest, "")
            result += [] if option in _STRIPS else [argument, option]
        elif argument not in ("-s", "--strip-all") and not _LIBPYTHON.fullmatch(argument):
            result.append(argument)
    return result


def _module(path: str) -> dict[str, Any]:
    return runpy.run_path(os.path.join(os.path.dirname(__file__), path))


def _compile(command: list[str], sources: list[str], settings: dict[str, Any]) -> int:
    """Compiles sources, and notes which files they are made from."""
    computed, compiling = _module("../../_compile/computed.py"), _module("compiling.py")
    runs = [computed["preprocess"](command, sources, source) for source in sources]
    text, cached = b"".join(run.stdout for run in runs), None
    names = compiling["files_read"](text) | set(filter(os.path.isfile, sources))
    names.update(*map(compiling["cython_sources"], filter(os.path.isfile, sources)))
    is_whole = len(runs) == 1 and runs[0].returncode == 0
    if settings["objects"] and is_whole and compiling["CachedObject"].fits(command, text):
        cached = compiling["CachedObject"](settings["objects"], command, text)
    if restored := cached and cached.restore():
        compiling["note"](names, settings, restored[0])
        compiling["note_compiled"](command, sources, settings, 0, restored[1])
        sys.stderr.buffer.write(restored[1])
        return 0
    if settings["headers"] in command:
        with open(settings["progress"], "a", errors="replace") as file:
            file.writelines(f"{os.path.basename(source)}\n" for source in sources)
    result = computed["run_compiler"](command, sources)
    sys.stdout.buffer.write(result.stdout)
    sys.stderr.buffer.write(result.stderr)
    compiling["note_compiled"](command, sources, settings, result.returncode, result.stderr)
    if result.returncode == 0:
        compiling["note"](names, settings, os.getcwd())
        if cached:
            cached.store(result.stderr)
    return int(result.returncode)


def _link(command: list[str], module: str, settings: dict[str, Any]) -> int:
    import subprocess

    signs, flag = settings["coverage"]
    command += [flag] * any(sign in command for sign in signs)
    result = subprocess.run(command, stderr=subprocess.PIPE, close_fds=False)
    sys.stderr.buffer.write(result.stderr)
    _module("compiling.py")["note_outcome"](module, settings, result.returncode, result.stderr)
    return result.returncode


def main(settings_file: str, program: str, *arguments: str) -> None:
    with open(settings_file) as file:
        settings = json.load(file)
    # A launcher such as ccache must find the real compiler, not the stand-in again.
    path = os.environ.get("PATH", os.defpath).split(os.pathsep)
    os.environ["PATH"] = os.pathsep.join(entry for entry in path if entry != settings["shims"])
    command = list(arguments)
    # The word `cargo` stands before that program's path.
    is_cargo = program == "cargo"
    program = command.pop(0) if is_cargo else program
    if not os.path.exists(f"/proc/{settings['installer']}"):
        sys.exit("cagelink: the installation that began this build has been stopped")
    if is_cargo:
        _module("cargo.py")["main"](settings_file, program, *command)
    elif is_strip(os.path.basename(program)):
        if not any(word.startswith(("-o", "--version", "--help", "-V")) for word in command):
            return
    else:
        command = rewrite(command, settings["headers"])
        sources = [word for word in command if word.endswith(_SOURCES)]
        if sources or "-o" in command:
            command += settings["flags"]
        # A project's own library is compiled without our headers, and can change as well.
        compiles = {"-E", "-M", "-MM"}.isdisjoint(command) and sources
        if compiles and (settings["headers"] in command or "-c" in command):
            sys.exit(_compile([program, *command], sources, settings))
        output = command[command.index("-o") + 1] if "-o" in command[:-1] else ""
        if _MODULE.search(output):
            sys.exit(_link([program, *command], output, settings))
    os.execv(program, [program, *command])


if __name__ == "__main__":
    main(*sys.argv[1:])
