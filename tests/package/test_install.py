"""`cagelink install`, on projects and wheels made here. pip sees one local folder as its index."""

import shutil
import sysconfig
import venv
from importlib import util
from pathlib import Path

import pytest
from data.backend import write_wheel
from samples import compile_library, compile_module, write, write_module
from support import ROOT, TESTS, run_cagelink

from cagelink._base import paths
from cagelink._install import wheels
from cagelink._install.stand_ins import wrapper

PLATFORM = sysconfig.get_platform().replace("-", "_")
PYPY_TAG = f"pp311-pypy311_pp73-{PLATFORM}"
ANSWER = "import sample; print(sample.answer(), sample.__cagelink__)"


@pytest.fixture(autouse=True)
def index(tmp_path, monkeypatch):
    (folder := tmp_path / "index").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder))
    monkeypatch.setenv("PIP_CACHE_DIR", str(tmp_path / "pip-cache"))
    return folder


@pytest.fixture(autouse=True)
def packages(tmp_path, monkeypatch):
    monkeypatch.setenv("CAGELINK_PACKAGES", str(tmp_path / "packages é"))
    return tmp_path / "packages é"


def project(folder, name="sample", version="1.0", value=42, prelude="", needs=(), tools=()):
    write_module(folder / "src" / f"{name}.c", value, prelude)
    shutil.copy(TESTS / "data" / "backend.py", folder)
    write(
        folder / "pyproject.toml",
        f"[build-system]\nrequires = {[*tools]}\nbuild-backend = 'backend'\nbackend-path = ['.']\n"
        f"[project]\nname = '{name}'\nversion = '{version}'\ndependencies = {[*needs]}\n",
    )
    return folder


def publish(folder, index):
    return shutil.make_archive(index / folder.name, "gztar", folder.parent, folder.name)


def files_in(folder):
    return sorted(str(file.relative_to(folder)) for file in folder.rglob("*") if file.is_file())


def test_a_folder_is_built_afresh_and_left_as_it_was(tmp_path, packages):
    write(tmp_path / "shared.h", "#define VALUE 42")
    folder = project(tmp_path / "my projéct", value="VALUE", prelude='#include "../../shared.h"')
    write(folder / "src" / f"sample{sysconfig.get_config_var('EXT_SUFFIX')}", "an earlier build")
    before = files_in(folder)
    assert "compiling sample.c" in run_cagelink("install", ".", cwd=folder).stderr
    assert files_in(folder) == before
    assert run_cagelink("run", "-c", ANSWER).stdout == "42 True\n"
    library = (packages / f"sample{paths.SUFFIX}").read_bytes()
    assert b".debug_line" in library
    assert b".symtab" in library
    assert bytes(folder) in library


def test_a_name_is_built_from_source_with_ordinary_build_tools(tmp_path, index):
    publish(project(tmp_path / "tool-1.0", "tool"), index)
    folder = project(tmp_path / "sample-1.0", tools=["tool"])
    with (folder / "backend.py").open("a") as backend:
        backend.write("import tool\nassert tool.answer() == 42\n")
    publish(folder, index)
    write_wheel(index, "sample", "1.0", {"sample.py": "raise SystemExit('the published wheel')"})
    run_cagelink("install", "--target", "out", "sample==1.0", cwd=tmp_path)
    assert (
        run_cagelink("run", "-c", ANSWER, env={"PYTHONPATH": tmp_path / "out"}).stdout
        == "42 True\n"
    )
    assert not list(tmp_path.glob("pip-cache/**/sample*.whl"))


def test_an_upgrade_replaces_one_package_and_a_failure_replaces_nothing(tmp_path, index, packages):
    write_wheel(index, "other", "1.0", {"space/other.py": ""})
    write_wheel(index, "unwanted", "1.0", {"unwanted.py": ""})
    needs = ["other; extra == 'more'", "unwanted; python_version < '3'", "pytest"]
    old = project(tmp_path / "old", needs=needs)
    write(old / "src" / "space" / "old.py", "")
    run_cagelink("install", f"{old}[more]")
    run_cagelink(
        "install", publish(project(tmp_path / "sample-2.0", version="2.0", value=2), index)
    )
    failure = run_cagelink("install", project(tmp_path / "bad", value="typo"), status=1)
    assert "sample.c:5:28: error" in failure.stderr
    assert run_cagelink("run", "-c", ANSWER).stdout == "2 True\n"
    names = ["other-1.0.dist-info", "sample-2.0.dist-info", f"sample{paths.SUFFIX}", "space"]
    assert sorted(path.name for path in packages.iterdir()) == names
    assert [path.name for path in packages.glob("space/*.py")] == ["other.py"]


def test_a_fallback_to_pure_python_is_an_error(tmp_path, packages):
    folder = project(tmp_path / "sample", value="typo")
    write(folder / "optional", "")
    message = run_cagelink("install", folder, status=1).stderr
    assert "fell back to pure Python" in message
    assert "typo" in message
    assert not packages.exists()


def test_a_build_that_cannot_load_is_an_error(tmp_path):
    folder = project(tmp_path / "sample", value="absent()", prelude="int absent(void);")
    assert "1 missing symbol: absent" in run_cagelink("install", folder, status=1).stderr


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("./absent", "does not exist"),
        ("absent-1.0.tar.gz", "does not exist"),
        ("./index", "has no pyproject.toml or setup.py"),
        ("sample=1", "is not a requirement"),
        ("absent", "No matching distribution"),
    ],
)
def test_a_bad_spec_is_named(tmp_path, spec, cause):
    assert cause in run_cagelink("install", spec, cwd=tmp_path, status=1).stderr


def pypy_wheel(folder, index, name, needs=()):
    part = compile_library(folder / f"lib{name}.so", "int part(void) { return 42; }")
    flags = [f"-L{folder}", f"-l{name}", f"-Wl,-rpath,$ORIGIN/{name}.libs"]
    module = compile_module(folder / (name + paths.SUFFIXES[1]), "part()", "int part();", *flags)
    files = {module.name: module.read_bytes(), f"{name}.libs/{part.name}": part.read_bytes()}
    return write_wheel(index, name, "1.0", files, PYPY_TAG, needs)


def test_a_pypy_wheel_comes_with_its_libraries_and_dependencies(tmp_path, index):
    pypy_wheel(tmp_path, index, "base")
    wheel = pypy_wheel(tmp_path, index, "sample", ["base"])
    assert run_cagelink("inspect", wheel).stdout == (
        f"{wheel}: can load\n  sample{paths.SUFFIXES[1]}: can load\n    API: pypy\n"
    )
    run_cagelink("install", "--wheel", "sample", env={"CC": "/no/compiler"})
    result = run_cagelink("run", "-c", f"{ANSWER}; import base; print(base.__cagelink__)")
    assert result.stdout == "42 True\nTrue\n"
    wheel.write_bytes(wheel.read_bytes()[:1000])
    assert "truncated or damaged" in run_cagelink("inspect", wheel, status=1).stdout


@pytest.mark.parametrize("tag", ["py3-none-any", f"pp310-pypy310_pp73-{PLATFORM}"])
def test_the_lack_of_a_pypy_wheel_is_named(index, tag):
    write_wheel(index, "sample", "1.0", {"sample.py": ""}, tag)
    message = run_cagelink("install", "--wheel", "sample", status=1).stderr
    assert f"sample has no {wheels.KINDS} wheel" in message


@pytest.mark.parametrize(
    ("tag", "cause"),
    [
        (f"pp310-pypy310_pp73-{PLATFORM}", "another PyPy ABI (pypy310_pp73)"),
        (f"cp311-cp311-{PLATFORM}", "CPython (cp311)"),
        ("pp311-pypy311_pp73-manylinux2014_s390x", "another platform (manylinux2014_s390x)"),
    ],
)
def test_other_wheels_are_refused_by_name(index, tag, cause):
    wheel = write_wheel(index, "sample", "1.0", {}, tag)
    assert cause in run_cagelink("install", "--wheel", wheel, status=1).stderr
    assert cause in run_cagelink("inspect", wheel, status=1).stdout


def test_cagelink_may_lie_outside_its_environment(tmp_path, packages):
    venv.create(tmp_path / "bare", symlinks=True)
    (tmp_path / "lib").mkdir()
    for name in ("cagelink", "installer", "packaging", "pip", "pyproject_hooks"):
        (tmp_path / "lib" / name).symlink_to(Path(util.find_spec(name).origin).parent)
    options = {"python": tmp_path / "bare/bin/python"}
    options["env"] = {"PYTHONPATH": tmp_path / "lib"}
    run_cagelink("install", project(tmp_path / "sample"), **options)
    assert run_cagelink("run", "-c", ANSWER, **options).stdout == "42 True\n"


def test_the_wrapper_swaps_headers_and_keeps_symbols(tmp_path):
    host = sysconfig.get_path("include")
    listed = write(tmp_path / "arguments", f"-I{ROOT} '-DA=b c' -lpython3.11")
    given = ["-isystem", host, f"-I{host}", "-Wl,-s,-O1", "-Wl,--strip-all", "-s", f"@{listed}"]
    expected = ["-isystem", "ours", "-I", "ours", "-Wl,-O1", "-I", str(ROOT), "-DA=b c"]
    assert wrapper.rewrite(given, "ours") == expected
