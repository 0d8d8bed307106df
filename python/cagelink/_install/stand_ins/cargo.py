"""Runs cargo so that PyO3 builds for the bridge: `cargo.py SETTINGS [rustc] PROGRAM ARGUMENTS...`.

PyO3 declares the C API itself. Of the layouts that it knows, ours is PyPy 3.11's, and with
`Py_REF_DEBUG` it changes counts by calls, which the checker hears. For abi3t it needs no layout at
all, so that is the host view, where the host has it. This is a script, run without
site-packages, so it imports nothing of the package.
"""

import glob
import itertools
import json
import os
import re
import runpy
import shlex
import struct
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

_CONFIGURATION = """\
shared=true
executable={python}
pointer_width={bits}
suppress_build_script_link_lines=true
"""
_FOR_PYPY = "implementation=PyPy\nversion=3.11\nbuild_flags=Py_REF_DEBUG\n"
_FOR_ABI3T = "implementation=CPython\nversion={0}.{1}\ntarget_abi=CPython-abi3t-{0}.{1}\n"
_NOTE = """\
.section .note.cagelink, "a", %note
.balign 4
.long 9, 0, {kind}
.asciz "cagelink"
.balign 4
.section .note.GNU-stack, "", %progbits
"""
# The notes tell the loader that the library was asked to change no count unseen, or is for abi3t.
_NOTES = {"by_calls": 2, "abi3t": 4}
_ABI3T_CFGS = {"Py_LIMITED_API", "Py_GIL_DISABLED"}
_BY_CALLS = 'py_sys_config="Py_REF_DEBUG"'
_STRIPS = re.compile(r"strip=.*|link-args?=(-s|-Wl,(-s|-S|--strip-all|--strip-debug))")
_FULL_DEBUGINFO = ("debuginfo=2", "debuginfo=full")


def _write_once(path: str, text: str) -> str:
    """cargo builds PyO3 again whenever its configuration is written."""
    try:
        with open(path, errors="surrogateescape") as file:
            if file.read() == text:
                return path
    except FileNotFoundError:
        pass
    with open(path, "w", errors="surrogateescape") as file:
        file.write(text)
    return path


def _note(name: str, settings: dict[str, Any]) -> str:
    return os.path.join(settings["cargo"], f"{name}.o")


def _make_note(name: str, settings: dict[str, Any]) -> None:
    command = [*settings["cc"], "-c", "-xassembler", "-", "-o", _note(name, settings)]
    subprocess.run(command, input=_NOTE.format(kind=_NOTES[name]), text=True, check=True)


def _run_cargo(settings_file: str, settings: dict[str, Any], command: list[str]) -> int:
    os.makedirs(folder := settings["cargo"], exist_ok=True)
    environment = os.environ | {"CARGO_TARGET_DIR": os.path.join(folder, "target")}
    if {"build", "b", "rustc", "run", "r", "check", "c"}.isdisjoint(command):
        os.execve(command[0], command, environment)
    python = os.environ.get("PYO3_PYTHON", sys.executable)
    configuration = _CONFIGURATION.format(python=python, bits=8 * struct.calcsize("P"))
    if settings["abi3t"]:
        configuration += _FOR_ABI3T.format(*sys.version_info)
        environment["CARGO_FEATURE_ABI3T"] = "1"
        with open(settings["progress"], "a") as progress:
            print("Rust, for abi3t", file=progress)
    else:
        configuration += _FOR_PYPY
        # Before 0.23.5, PyO3 has this layout under PyPy 3.10 alone.
        environment["UNSAFE_PYO3_SKIP_VERSION_CHECK"] = "1"
        _make_note("by_calls", settings)
    words = [sys.executable, "-IS", __file__, settings_file, "rustc"]
    words += filter(None, [os.environ.get("RUSTC_WRAPPER")])
    script = _write_once(f"{folder}/rustc", f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
    os.chmod(script, 0o755)
    environment |= {
        "PYO3_CONFIG_FILE": _write_once(os.path.join(folder, "pyo3.txt"), configuration),
        "RUSTC_WRAPPER": script,
    }
    status = subprocess.run(command, env=environment, close_fds=False).returncode
    compiling = runpy.run_path(os.path.join(os.path.dirname(__file__), "compiling.py"))
    compiling["note"](set(_sources(environment["CARGO_TARGET_DIR"])), settings, os.getcwd())
    # What cargo said is in the build's log.
    manifests = (word for word in command if word.endswith("Cargo.toml"))
    compiling["note_outcome"](next(manifests, "Cargo.toml"), settings, status, b"")
    return status


def _sources(target: str) -> Iterator[str]:
    """The files of the crates that are not a registry's, as cargo lists them beside a library."""
    for pattern in ("*/lib*.d", "*/*/lib*.d"):
        for listing in glob.glob(os.path.join(glob.escape(target), pattern)):
            with open(listing, errors="surrogateescape") as file:
                words = re.findall(r"(?:\\ |\S)+", file.read().partition(": ")[2])
            names = (word.replace("\\ ", " ") for word in words)
            yield from (name for name in names if name.endswith(".rs") and os.path.isfile(name))


def rustc_arguments(arguments: list[str], settings: dict[str, Any]) -> list[str]:
    """Adds line information and our note, and drops what would strip the result."""
    kinds = {b for a, b in itertools.pairwise(arguments) if a == "--crate-type"}
    kinds.update(*(a.partition("=")[2].split(",") for a in arguments if "--crate-type=" in a))
    if kinds <= {"bin", "proc-macro"} or any(a.startswith("--print") for a in arguments):
        return arguments
    result, rest = [], iter(arguments)
    for argument in rest:
        if not argument.startswith("-C"):
            result.append(argument)
        elif not _STRIPS.fullmatch(option := argument[2:] or next(rest, "")):
            result.append(f"-C{option}")
    if not any(f"-C{level}" in result for level in _FULL_DEBUGINFO):
        result.append("-Cdebuginfo=1")
    maps = [flag.partition("=")[2] for flag in settings["flags"] if "-prefix-map=" in flag]
    result += [f"--remap-path-prefix={each}" for each in maps]
    if "cdylib" in kinds:
        note = _note("abi3t" if settings["abi3t"] else "by_calls", settings)
        result += ["-Csplit-debuginfo=off", *[f"-Clink-arg={note}"] * os.path.exists(note)]
    return result


def _run_rustc(command: list[str], settings: dict[str, Any]) -> int:
    is_pyo3 = ("--crate-name", "pyo3_ffi") in itertools.pairwise(command)
    # Only a library whose declarations are really abi3t's may get that note.
    if is_pyo3 and settings["abi3t"]:
        if not _ABI3T_CFGS.issubset(command):
            sys.exit("error: this PyO3 cannot build for abi3t, which needs 0.29 or later")
        _make_note("abi3t", settings)
    # The declarations do not compile with `Py_REF_DEBUG` in some releases. They then count inline,
    # and the loader knows that by their calls of `_Py_Dealloc`.
    if is_pyo3 and _BY_CALLS in command:
        result = subprocess.run(command, stderr=subprocess.PIPE, close_fds=False)
        if result.returncode == 0:
            sys.stderr.buffer.write(result.stderr)
            return 0
        command[command.index(_BY_CALLS)] = 'py_sys_config="none"'
    os.execvp(command[0], command)


def main(settings_file: str, *command: str) -> None:
    with open(settings_file) as file:
        settings = json.load(file)
    if command[0] != "rustc":
        sys.exit(_run_cargo(settings_file, settings, list(command)))
    sys.exit(_run_rustc(rustc_arguments(list(command[1:]), settings), settings))


if __name__ == "__main__":
    main(*sys.argv[1:])
