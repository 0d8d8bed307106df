"""Authors' own set-ups: editable installs, their builds' variables, and uv."""

import os
import shutil
import site
import venv

import pytest
from samples import write, write_module
from support import ROOT, run_cagelink, run_python
from test_install import ANSWER, index, packages, project

__all__ = ["index", "packages"]

INNER = "import pkg.inner; print(pkg.inner.__cagelink__)"
# As meson-python's and scikit-build-core's do, it goes first and answers for the whole package.
FINDER = """
import sys
class Finder:
    def find_spec(self, name, path=None, target=None):
        assert not name.startswith("pkg"), "the ordinary build was chosen"
sys.meta_path.insert(0, Finder())
"""


def environment(folder, settings=""):
    """A virtual environment that sees this one's packages. Returns its Python and site-packages."""
    venv.create(folder, symlinks=True)
    (own,) = folder.glob("lib/*/site-packages")
    write(own / "a.pth", f"import site; site.addsitedir({site.getsitepackages()[0]!r})")
    shutil.copy(ROOT / "python" / "cagelink_run.pth", own)
    with (folder / "pyvenv.cfg").open("a") as file:
        file.write(settings)
    return folder / "bin" / "python", own


@pytest.fixture
def folder(tmp_path):
    write_module(project(tmp_path / "sample") / "src" / "pkg" / "inner.c")
    write(tmp_path / "sample" / "src" / "pkg" / "__init__.py", "")
    return tmp_path / "sample"


@pytest.mark.parametrize("how", [[], ["-e"], ["--target", "out"]], ids=["plain", "-e", "target"])
@pytest.mark.parametrize("hook", ["z_editable.pth", "sitecustomize.py"])
def test_our_build_wins_over_an_editable_installs_finder(tmp_path, folder, how, hook):
    run_cagelink("install", *how, folder, cwd=tmp_path)
    python, own = environment(tmp_path / "env")
    write(own / "its_finder.py", FINDER), write(own / hook, "import its_finder")
    there = {"python": python, "cwd": tmp_path, "env": {"PYTHONPATH": f"{tmp_path}/out:{own}"}}
    assert "ordinary build was chosen" in run_python("-c", INNER, status=1, **there).stderr
    assert run_cagelink("run", "--check", "-c", INNER, **there).stdout == "True\n"
    write(tmp_path / "test_it.py", f"def test(): {INNER}")
    assert "pkg.inner" in run_python("-m", "pytest", "--cagelink", "test_it.py", **there).stdout


BACKENDS = {
    "setuptools": ("setuptools.build_meta", []),
    "meson-python": ("mesonpy", ["ninja"]),
    "scikit-build-core": ("scikit_build_core.build", ["cmake", "ninja"]),
}
BUILD_FILES = {
    "setup.py": "from setuptools import *\n"
    "setup(ext_modules=[Extension('pkg.inner', ['src/pkg/inner.c'])])",
    "meson.build": """project('pkg', 'c')
        py = import('python').find_installation(pure: false)
        py.extension_module('inner', 'src/pkg/inner.c', install: true, subdir: 'pkg')
        py.install_sources('src/pkg/__init__.py', subdir: 'pkg')""",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.18)
        project(pkg C)
        find_package(Python COMPONENTS Interpreter Development.Module REQUIRED)
        python_add_library(inner MODULE src/pkg/inner.c WITH_SOABI)
        install(TARGETS inner DESTINATION pkg)""",
}


@pytest.mark.network
@pytest.mark.parametrize("tool", BACKENDS)
def test_our_build_wins_over_a_real_editable_install(tmp_path, folder, monkeypatch, tool):
    for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS", "PIP_CACHE_DIR"):
        monkeypatch.delenv(name)
    python, _ = environment(tmp_path / "env")
    monkeypatch.setenv("PATH", f"{python.parent}:{os.environ['PATH']}")
    backend, others = BACKENDS[tool]
    system = f"[build-system]\nrequires = ['{tool}']\nbuild-backend = '{backend}'\n"
    write(folder / "pyproject.toml", f"{system}[project]\nname = 'pkg'\nversion = '1'")
    for name, text in BUILD_FILES.items():
        write(folder / name, text)
    there = {"python": python, "cwd": folder, "timeout": 600}
    run_python("-m", "pip", "install", "--ignore-installed", tool, *others, **there)
    run_python("-m", "pip", "install", "--no-build-isolation", "-e", ".", **there)
    assert "no attribute '__cagelink__'" in run_python("-c", INNER, status=1, **there).stderr
    for how in [], ["-e"]:
        run_cagelink("install", "--no-build-isolation", *how, ".", **there)
        assert run_cagelink("run", "--check", "-c", INNER, **there).stdout == "True\n"


WITH_SWITCHES = """
flags = [os.environ.get("CFLAGS", ""), f"-DB={os.environ.get('LEVEL', 'a').count('h')}"]
flags.append(f"-DC={os.environ.get('_'.join(['COMPUTED', 'NAME']), 0)}")
flags.append(f"-DD={len(os.environ.get('API_TOKEN', '')) > 0:d}")
os.environ["CC"] += " " + " ".join(flags)
"""


@pytest.fixture
def switched(tmp_path):
    folder = project(
        tmp_path / "sample",
        value="A * 1000 + B * 100 + C * 10 + D",
        prelude="#ifndef A\n#define A 0\n#endif",
    )
    with (folder / "backend.py").open("a") as backend:
        backend.write(WITH_SWITCHES)
    return folder


def after_an_edit(folder, *options, **more):
    with (folder / "src" / "sample.c").open("a") as source:
        source.write("/* an edit */\n")
    return run_cagelink("run", *options, "-c", ANSWER, **more)


def test_a_rebuild_has_the_variables_of_the_installation(switched):
    given = {"CFLAGS": "-DA=1", "LEVEL": "high", "COMPUTED_NAME": 3}
    run_cagelink("install", "-e", switched, env=given)
    assert after_an_edit(switched).stdout == "1230 True\n"
    others = {"CFLAGS": "-DA=2", "COMPUTED_NAME": 4, "API_TOKEN": "new"}
    assert after_an_edit(switched, env=others).stdout == "1230 True\n"
    run_cagelink("install", "-e", switched)
    assert after_an_edit(switched, env=given).stdout == "0 True\n"


def test_no_secret_is_stored_and_its_lack_is_told(switched, packages):
    secrets = {"API_TOKEN": "hunter2", "UNRELATED": "hunter3", "LEVEL": "https://me:hunter4@host"}
    run_cagelink("install", "-e", switched, env=secrets)
    assert after_an_edit(switched, env=secrets).stderr.count("without") == 0
    said = after_an_edit(switched, env={"LEVEL": secrets["LEVEL"]}).stderr
    assert "rebuilt without the value that API_TOKEN had" in said
    assert "API_TOKEN" in run_cagelink("run", "--check", "-c", ANSWER, status=1).stderr
    assert after_an_edit(switched, "--check", env=secrets).stdout == "301 True\n"
    stored = (file for file in packages.rglob("*") if file.is_file() and not file.is_symlink())
    assert not any(b"hunter" in file.read_bytes() for file in stored)


UNSET = {"CAGELINK_PACKAGES": None, "VIRTUAL_ENV": None}


def test_a_layer_of_uvs_installs_into_the_environment_beneath(tmp_path, folder):
    beneath, _ = environment(tmp_path / ".venv")
    layer, _ = environment(tmp_path / "builds-v0/.tmp", f"extends-environment = {tmp_path}/.venv\n")
    run_cagelink("install", folder, python=layer, env=UNSET)
    assert run_cagelink("run", "-c", ANSWER, python=beneath, env=UNSET).stdout == "42 True\n"


def test_an_environment_that_tests_would_not_see_is_refused(tmp_path, folder):
    cached, _ = environment(tmp_path / "archive-v0/key", "uv = 0.9\n")
    said = run_cagelink("install", folder, python=cached, env=UNSET, status=1).stderr
    assert "temporary environment" in said and "uv add --dev" in said
    tool, _ = environment(tmp_path / "tool")
    write(tmp_path / "tool" / "uv-receipt.toml", "")
    there = {"python": tool, "env": UNSET, "cwd": folder}
    assert "only its `run` sees" in run_cagelink("install", ".", **there).stderr
    environment(folder / ".venv")
    assert f"tests in {folder}/.venv" in run_cagelink("install", ".", status=1, **there).stderr
