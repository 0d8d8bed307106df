"""The source keeps to the order of layers and folders that docs/architecture.md gives."""

import ast
import graphlib
import re
from pathlib import Path

import pytest
from support import ROOT

SOURCE = ROOT / "src"
PACKAGE = ROOT / "python" / "cagelink"
FOLDED = ("heap", "object", "host", "check")
MOST_FILES = 16

_NOT_CODE = re.compile(r"""//[^\n]*|'"'|"(?:\\.|[^"\\])*\"""")
_INLINE_MODULE = re.compile(r"^( *)(?:pub )?mod \w+ \{$.*?^\1\}", re.MULTILINE | re.DOTALL)
_PATH = re.compile(
    r"(?<![\w$:])(?<!in )(?:use\s+(?P<tree>[^;]*);|(?P<plain>(?:crate|super)(?:::\w+)+))"
)


def documented_order(top="src"):
    section = (
        (ROOT / "docs/architecture.md").read_text().split("\n## Source\n")[1].split("\n## ")[0]
    )
    return [Path(path) for path in re.findall(rf"^\| `{top}/([^`]+)`", section, re.MULTILINE)]


def leaves(tree):
    """Each path of a `use` tree, as a list of names."""
    prefixes, path = [[]], []
    for token in re.findall(r"[\w*]+|[{},]", re.sub(r"\bas \w+", "", tree) + ","):
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token in "},":
            if path:
                yield prefixes[-1] + path
            if token == "}":
                prefixes.pop()
        path = [] if token in "{}," else [*path, token]


def file_of(source, module):
    """The file of the longest start of a path that is a module."""
    for length in range(len(module), 0, -1):
        stem = Path(*module[:length])
        for file in (stem.with_suffix(".rs"), stem / "mod.rs"):
            if (source / file).is_file():
                return file
    return None


def imports_of(source, file):
    own = list(file.parent.parts if file.name == "mod.rs" else file.with_suffix("").parts)
    code = _NOT_CODE.sub("", (source / file).read_text())
    code = _INLINE_MODULE.sub(lambda block: block[0].replace(" super::", " "), code)
    for match in _PATH.finditer(code):
        if "$" in (tree := match["tree"] or match["plain"]):
            continue
        for path in leaves(tree):
            ups = path.count("super")
            module = path[1:] if path[0] == "crate" else own[: len(own) - ups] + path[ups:]
            if (target := file_of(source, module)) not in (None, file):
                yield target


def import_graph(source):
    """Each file with those that it imports. A door's imports are the ones that may run upward."""
    files = {file.relative_to(source) for file in source.rglob("*.rs")} - {Path("lib.rs")}
    return {f: set() if f.name == "door.rs" else set(imports_of(source, f)) for f in files}


def against_order(graph, order):
    def rank(file):
        rows = [row for row in order if file.is_relative_to(row)]
        assert rows, f"docs/architecture.md has no row for {file}"
        return order.index(max(rows, key=lambda row: len(row.parts)))

    def is_wrong(file, target):
        opens_door = target.name == "door.rs" and file.is_relative_to(target.parent)
        return not opens_door and (target.name == "door.rs" or rank(target) > rank(file))

    return sorted(f"{f} imports {to}" for f, all in graph.items() for to in all if is_wrong(f, to))


def python_imports_of(package, file):
    """Wherever they stand, but for those that only a type checker follows."""
    waiting = [ast.parse((package / file).read_text())]
    for node in waiting:
        if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            waiting += ast.iter_child_nodes(node)
        if isinstance(node, ast.ImportFrom):
            parts = (node.module or "").split(".")
            if node.level or parts.pop(0) == "cagelink":
                base = Path(*file.parts[: -node.level], *parts)
                for stem in (base / alias.name for alias in node.names):
                    files = (f for s in (stem, base) for f in (Path(f"{s}.py"), s / "__init__.py"))
                    found = next(f for f in files if (package / f).is_file())
                    yield from [found] * (stem != Path("_native") and found != file)


def python_graph(package):
    files = [file.relative_to(package) for file in package.rglob("*.py")]
    return {file: set(python_imports_of(package, file)) for file in files}


def test_the_python_package_keeps_to_its_order_and_has_no_circle():
    graph, order = python_graph(PACKAGE), documented_order("python/cagelink")
    assert sum(map(len, graph.values())) > len(graph)
    assert against_order(graph, order) == []
    assert {path.name for path in PACKAGE.glob("*.py")} < set(map(str, order))
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "line", ["from .. import high", "def f():\n from ..high import x", "from cagelink import high"]
)
def test_an_upward_import_in_python_is_found(tmp_path, line):
    (tmp_path / "low").mkdir()
    (tmp_path / "low/own.py").write_text(line)
    (tmp_path / "high.py").write_text("from .low import own")
    found = against_order(python_graph(tmp_path), [Path("low"), Path("high.py")])
    assert found == ["low/own.py imports high.py"]


def folders(layer):
    return [SOURCE / layer, *(path for path in (SOURCE / layer).rglob("*") if path.is_dir())]


def test_imports_keep_to_the_documented_order():
    assert against_order(import_graph(SOURCE), documented_order()) == []


@pytest.mark.parametrize("layer", FOLDED)
def test_no_files_import_each_other(layer):
    graph = {file: to for file, to in import_graph(SOURCE).items() if file.parts[0] == layer}
    assert len(graph) > MOST_FILES
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("layer", FOLDED)
def test_folders_are_small_and_documented(layer):
    assert max(len(list(folder.glob("*.rs"))) for folder in folders(layer)) <= MOST_FILES
    children = {f.relative_to(SOURCE) for f in folders(layer) if f.parent == SOURCE / layer}
    assert children <= set(documented_order())
    assert all((SOURCE / row).exists() for row in documented_order())


@pytest.mark.parametrize("layer", FOLDED)
def test_a_layer_has_at_most_one_door_and_names_it(layer):
    doors = list((SOURCE / layer).rglob("door.rs"))
    assert len(doors) <= 1
    assert all("[`door`]" in door.with_name("mod.rs").read_text() for door in doors)


@pytest.mark.parametrize(
    "line",
    [
        "use crate::high::thing;",
        "use crate::{low::own, high::{self as other}};",
        "pub(crate) use super::super::high::*;",
        "fn f() { crate::high::thing() }",
    ],
)
def test_an_upward_import_is_found(tmp_path, line):
    (tmp_path / "low").mkdir()
    (tmp_path / "low/own.rs").write_text(line)
    (tmp_path / "high.rs").write_text("use crate::low::own;")
    found = against_order(import_graph(tmp_path), [Path("low"), Path("high.rs")])
    assert found == ["low/own.rs imports high.rs"]
