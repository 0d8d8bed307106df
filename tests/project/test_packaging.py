"""cagelink itself, installed away from the checkout.

By default this installs the sdist on the running Python.
`CAGELINK_TEST_MATRIX=1` takes every route on every supported Python that can be found.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from samples import compile_module
from support import ROOT, run_cagelink, run_python

from cagelink._base import paths

pytestmark = pytest.mark.network
RUNNING = "{}.{}".format(*sys.version_info)
MATRIX = bool(os.environ.get("CAGELINK_TEST_MATRIX"))


def find_python(version):
    if version == RUNNING:
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    for python in [
        shutil.which(f"python{version}"),
        *pyenv.glob(f"versions/{version}.*/bin/python"),
    ]:
        if python and run_python("-V", python=python, status=None).returncode == 0:
            return python
    pytest.skip(f"Python {version} was not found")


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run_python("-m", "maturin", "sdist", "--out", folder, cwd=ROOT)
    return next(folder.glob("*.tar.gz"))


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"] if MATRIX else ["sdist"])
@pytest.mark.parametrize("version", [f"3.{n}" for n in range(11, 16)] if MATRIX else [RUNNING])
def test_it_works_once_installed(tmp_path, sdist, version, route):
    run_python("-m", "venv", tmp_path / "env", python=find_python(version))
    python = tmp_path / "env" / "bin" / "python"
    env = {
        # An unoptimised build is packaged the same way, in a fraction of the time.
        "MATURIN_PEP517_ARGS": "--profile dev",
        "CARGO_TARGET_DIR": ROOT / "target" / "packaging",
        "CAGELINK_CACHE": tmp_path / "cache",
        "CAGELINK_PACKAGES": None,
        "PYTHONPATH": None,
    }
    # An sdist's files all have one old date, so cargo would take an earlier build for current.
    clean = ["cargo", "clean", "--quiet", "--package=cagelink", "--package=cagelink-macros"]
    subprocess.run([*clean, "--target-dir", env["CARGO_TARGET_DIR"]], cwd=ROOT, check=True)
    there = {"python": python, "cwd": tmp_path, "env": env, "timeout": 1200}
    source = f"git+{ROOT.as_uri()}" if route == "git" else sdist
    if route == "wheel":
        run_python("-m", "pip", "wheel", "--no-deps", "--no-cache-dir", ROOT, **there)
        (source,) = tmp_path.glob("cagelink-*.whl")
    run_python("-m", "pip", "install", "--no-cache-dir", source, "pytest", **there)

    crate = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
    said = subprocess.check_output([python.with_name("cagelink"), "--version"], text=True)
    assert said == f"cagelink {crate['version']}\n"
    code = "import cagelink; print(cagelink.get_include('pypy'))"
    headers = run_python("-c", code, **there).stdout
    assert headers.startswith(str(tmp_path / "env"))
    shutil.copytree(ROOT / "examples" / "moving", tmp_path / "moving")
    assert "3 freed" in run_cagelink("run", "moving/demo.py", **there).stdout

    # The default folder, the hook that reaches isolated children, and the plugin's entry point.
    compile_module(tmp_path / f"env/lib/python{version}/cagelink-packages/sample{paths.SUFFIX}")
    code = "import sample; print(sample.answer())"
    run_python("-c", code, status=1, **there)
    assert run_cagelink("run", "-I", "-c", code, **there).stdout == "42\n"
    (tmp_path / "test_it.py").write_text(f"def test_it():\n    {code}\n")
    assert "1 passed" in run_python("-m", "pytest", "--cagelink", "test_it.py", **there).stdout
    # pytest warns of a plugin's package that was imported first, and many projects forbid warnings.
    assert (
        "1 passed" in run_cagelink("run", "-m", "pytest", "-Werror", "test_it.py", **there).stdout
    )
