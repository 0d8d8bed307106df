#!/usr/bin/env python3
"""Write tools/public_api.tsv: the public functions, variables, macros and types of each CPython.

Give it one interpreter of each supported version. It reads their headers.
"""

import argparse
import csv
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

TABLE = Path(__file__).with_suffix(".tsv")
INCLUDE = TABLE.parent.parent / "include"
MINORS = range(11, 16)
HEADERS = ["Python.h", "structmember.h", "datetime.h", "marshal.h", "frameobject.h", "pythread.h"]
SOURCE = "".join(f"#include <{name}>\n" for name in HEADERS)

_EXPORTED = re.compile(r'__attribute__ ?\(\(visibility ?\("default"\)\)\)')
_ATTRIBUTE = re.compile(r"__attribute__ ?\(\((?:[^()]|\([^()]*\))*\)\)")
_TYPE_NAME = re.compile(r"\(\s*\*\s*(\w+)\s*\)|(\w+)\s*(?:\[|$)")
_DECLARED = re.compile(r"(\w+)\s*(?:\((?!\*)|\[|$|\)\()")


class Name(NamedTuple):
    """`kind` is "function", "variable", "type" or "macro".

    An inline function and an enum's constant count as macros.
    """

    kind: str
    text: str


def _preprocess(include: Path | str, flags: Iterable[str]) -> list[tuple[str, str]]:
    """Each line that comes from the headers, with its file."""
    command = ["cc", "-E", "-dD", f"-I{include}", *flags, "-"]
    done = subprocess.run(command, input=SOURCE, stdout=subprocess.PIPE, text=True, check=True)
    lines, file = [], ""
    for line in done.stdout.splitlines():
        if marker := re.match(r'# \d+ "(.*)"', line):
            file = marker[1]
        elif file.startswith(str(include)) or file.endswith("/pyconfig.h"):
            lines.append((file, line))
    return lines


def _types(code: str) -> list[str]:
    """The names that typedefs give."""
    count = 1
    while count:
        code, count = re.subn(r"\{[^{}]*\}", " ", code)
    named = (_TYPE_NAME.search(each) for each in re.findall(r"\btypedef\b([^;]*)", code))
    return [found[1] or found[2] for found in named if found]


def scan(include: Path | str, *flags: str, configured: bool = False) -> dict[str, Name]:
    """The public names in a folder of headers. With `configured`, those of pyconfig.h count."""
    names, code = {}, []
    for file, line in _preprocess(include, flags):
        if not line.startswith("#"):
            code.append(line)
        elif macro := re.match(r"#define (\w+)(.*)", line):
            is_guard = re.search(r"(?i)_H_?$|^CAGELINK", macro[1])
            if not is_guard and (configured or not file.endswith("pyconfig.h")):
                names[macro[1]] = Name("macro", macro[2])
        elif line.startswith("#undef"):
            names.pop(line.split()[1], None)
    text = _ATTRIBUTE.sub("", _EXPORTED.sub("@", " ".join(code)))
    names |= dict.fromkeys(_types(text), Name("type", ""))
    for body in re.findall(r"\benum\b[^{;()]*\{([^}]*)\}", text):
        names |= dict.fromkeys(re.findall(r"(?:^|,)\s*(\w+)", body), Name("macro", " "))
    for name in re.findall(r"static inline [^(;]*?(\w+)\s*\(", text):
        names[name] = Name("macro", "()")
    for declaration in re.findall(r"@([^;{]*);", text):
        if found := _DECLARED.search(declaration := " ".join(declaration.split())):
            is_function = declaration[found.end(1) :].lstrip().startswith("(")
            names[found[1]] = Name("function" if is_function else "variable", declaration)
    return {name: entry for name, entry in names.items() if not name.startswith("_")}


def host_view(minor: int) -> dict[str, Name]:
    """The public names of our host view, as it is on Python 3.`minor`."""
    patchlevel = {
        "CAGELINK_PATCHLEVEL_H": "",
        "CAGELINK_API_PYPY": 0,
        "PY_MINOR_VERSION": minor,
        "PY_VERSION_HEX": f"0x03{minor:02X}00F0",
    }
    flags = [f"-D{name}={value}" for name, value in patchlevel.items()]
    names = scan(INCLUDE, *flags, "-include", str(INCLUDE / "cagelink/views.h"), configured=True)
    versions = re.findall(r"#define (PY_\w+)(.*)", (INCLUDE / "patchlevel.h").read_text())
    return names | {name: Name("macro", text) for name, text in versions}


def recorded() -> dict[int, dict[str, str]]:
    """For each minor version, the kind of each name in the table."""
    with open(TABLE) as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return {
        minor: {row["name"]: row["kind"] for row in rows if str(minor) in row["minors"].split()}
        for minor in MINORS
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs=len(MINORS), metavar="PYTHON")
    ask = "import sys, sysconfig; print(sys.version_info.minor, sysconfig.get_path('include'))"
    folders = {}
    for python in parser.parse_args().pythons:
        minor, folder = subprocess.check_output([python, "-c", ask], text=True).split(maxsplit=1)
        folders[int(minor)] = folder.strip()
    if sorted(folders) != list(MINORS):
        sys.exit(f"give one Python of each version from 3.{MINORS[0]} to 3.{MINORS[-1]}")
    rows: dict[tuple[str, str], list[str]] = {}
    for version in MINORS:
        for name, entry in scan(folders[version]).items():
            rows.setdefault((name, entry.kind), []).append(str(version))
    lines = (f"{name}\t{kind}\t{' '.join(rows[name, kind])}\n" for name, kind in sorted(rows))
    TABLE.write_text("name\tkind\tminors\n" + "".join(lines))


if __name__ == "__main__":
    main()
