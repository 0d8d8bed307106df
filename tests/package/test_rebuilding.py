"""A build and its sources: staleness, `install -e`, build settings, `list` and `uninstall`."""

import concurrent.futures
import json
import os
import shutil
import sys

import pytest
from samples import write, write_module
from support import TESTS, run_cagelink, run_python
from test_install import ANSWER, files_in, index, packages, project, publish  # noqa: F401

from cagelink._install import pip

# Compiles each file apart, as real backends do, and passes on a setting.
IN_STEPS = """
_build = build_wheel
def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    flags = [f"-D{name}={value}" for name, value in (config_settings or {}).items()]
    compiler = [*shlex.split(os.environ["CC"]), "-fPIC", f"-I{sysconfig.get_path('include')}"]
    for source in Path("src").rglob("*.c"):
        part = source.with_suffix(".o")
        library = source.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))
        subprocess.run([*compiler, *flags, "-c", source, "-o", part], check=True)
        subprocess.run([*compiler, "-shared", part, "-o", library], check=True)
    Path("src/pkg").mkdir(exist_ok=True)
    Path("src/pkg/made.py").write_text("WHEN = 'at build time'")
    return _build(wheel_directory)
"""


@pytest.fixture
def folder(tmp_path):
    folder = project(tmp_path / "my project", value="VALUE", prelude='#include "../value.h"')
    write(folder / "value.h", "#ifndef VALUE\n#define VALUE 1\n#endif")
    write_module(folder / "src" / "pkg" / "inner.c", 10)
    write(folder / "src" / "pkg" / "__init__.py", "")
    write(folder / "src" / "pkg" / "words.py", "WORD = 'old'")
    with (folder / "backend.py").open("a") as backend:
        backend.write(IN_STEPS)
    return folder


def run(code=ANSWER, *options, **more):
    return run_cagelink("run", *options, "-c", code, **more)


def test_a_stale_build_is_never_tested_in_silence(folder, tmp_path):
    run_cagelink("install", folder)
    os.utime(folder / "value.h")
    write(folder / "README", "no source")
    with (folder / "pyproject.toml").open("a") as file:
        file.write("[tool.cagelink]\nleaked-imports = true\n")
    assert run().stderr == "" and "up to date" in run_cagelink("list").stdout

    write(folder / "value.h", "#define VALUE 2")
    result = run()
    assert result.stdout == "1 True\n" and "older than its sources (value.h)" in result.stderr
    assert "error: the build of sample is older" in run(ANSWER, "--check", status=1).stderr
    assert "older than its sources" in run_cagelink("list").stdout
    write(tmp_path / "test_it.py", "def test(): import sample")
    for flag, status in (("--cagelink", 0), ("--cagelink-check", 1)):
        args = ["-m", "pytest", "-pcagelink.pytest_plugin", flag, "test_it.py"]
        env = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1}
        assert "older than" in run_python(*args, cwd=tmp_path, env=env, status=status).stdout


def test_a_changed_python_file_counts_only_if_its_copy_runs(folder):
    run_cagelink("install", folder)
    write(folder / "src" / "pkg" / "words.py", "WORD = 'new'")
    assert "src/pkg/words.py" in run("import pkg.inner").stderr
    assert run("import pkg.inner", cwd=folder / "src").stderr == ""


def test_an_editable_project_follows_its_files(folder):
    before = files_in(folder)
    run_cagelink("install", "-e", ".", cwd=folder)
    assert files_in(folder) == before
    code = "import sample, pkg.inner, pkg.made, pkg.words as w; print(sample.answer(), w.WORD)"
    write(folder / "src" / "pkg" / "words.py", "from .more import WORD")
    write(folder / "src" / "pkg" / "more.py", "WORD = 'new'")
    result = run(code)
    assert (result.stdout, result.stderr) == ("1 new\n", "")

    write(folder / "value.h", "#define VALUE 2")
    result = run(code, "--check")
    assert result.stdout == "2 new\n"
    assert "compiling sample.c" in result.stderr and "inner.c" not in result.stderr
    assert run(code).stderr == ""

    write(folder / "value.h", "#define VALUE typo")
    assert "BuildError" in (said := run(code, status=1).stderr) and "typo" in said
    write(folder / "value.h", "#define VALUE 3")
    os.utime(folder / "value.h", (0, 0))
    with concurrent.futures.ThreadPoolExecutor() as pool:
        results = list(pool.map(run, [code] * 3))
    assert [result.stdout for result in results] == ["3 new\n"] * 3
    assert sum("compiling" in result.stderr for result in results) == 1


def test_an_editable_build_wins_over_one_in_place(folder):
    run_cagelink("install", "-e", folder)
    write(folder / "src" / "pkg" / "inner.py", "def answer(): return 'pure Python'")
    assert run("import pkg.inner; print(pkg.inner.answer())", cwd=folder / "src").stdout == "10\n"
    shutil.rmtree(folder)
    assert "which is gone" in run(status=1).stderr


@pytest.mark.parametrize("how", [[], ["-e"]], ids=["plain", "editable"])
def test_build_settings_and_the_environments_own_tools(folder, how):
    text = (folder / "pyproject.toml").read_text().replace("requires = []", "requires = ['absent']")
    write(folder / "pyproject.toml", text)
    with (folder / "backend.py").open("a") as backend:
        backend.write("import pytest\n")
    assert "absent" in run_cagelink("install", *how, folder, status=1).stderr
    run_cagelink("install", "--no-build-isolation", "-C", "VALUE=7", *how, folder)
    assert run().stdout == "7 True\n"


def test_a_silent_build_shows_progress(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pip, "_SILENT_SECONDS", 0)
    command = [sys.executable, "-c", "print('linking', flush=True); import time; time.sleep(0.5)"]
    pip.Pip(tmp_path, verbose=False).watch(command, "build", {})
    assert capsys.readouterr().err.endswith(" s: linking\n")


def test_list_and_uninstall(folder, tmp_path, packages):  # noqa: F811
    assert "nothing is installed" in run_cagelink("list").stdout
    run_cagelink("install", "-e", folder, project(tmp_path / "other", "other"))
    (packages / "other-1.0.dist-info" / "cagelink.json").unlink()  # As in the first release.
    rows = [line.split(None, 3) for line in run_cagelink("list").stdout.splitlines()[1:]]
    assert [row[:3] for row in rows] == [["other", "1.0", "host"], ["sample", "1.0", "host"]]
    assert rows[1][3].startswith(f"{folder} (editable)")
    assert (
        "absent is not installed" in run_cagelink("uninstall", "other", "absent", status=1).stderr
    )
    assert run("import other").stderr == ""
    run_cagelink("uninstall", "Sample", "other")
    assert list(packages.iterdir()) == []
    assert (folder / "src" / "pkg" / "words.py").exists()


def test_a_report_leads_to_a_source_that_exists(tmp_path, index):  # noqa: F811
    folder = project(tmp_path / "sample-1.0", value="!PyList_New(0)")
    publish(folder, index)
    for spec, file in ((folder, f"{folder}/src/sample.c"), ("sample", None)):
        run_cagelink("install", spec)
        said = run(ANSWER, "--json", tmp_path / "out.json", status=1).stderr
        step = json.loads((tmp_path / "out.json").read_text())["faults"][0]["steps"][0]
        assert step["file"].endswith("/src/sample.c") and os.path.isfile(step["file"])
        assert file in (None, step["file"]) and "PyList_New(0)" in said


@pytest.mark.network
def test_generated_code_is_named_at_the_users_line(tmp_path, monkeypatch):
    for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS", "PIP_CACHE_DIR"):
        monkeypatch.delenv(name)
    folder = shutil.copytree(TESTS / "data/generated", tmp_path / "p")
    run_cagelink("install", "-e", folder, timeout=900)
    code = "import by_cython, by_pybind11; by_cython.Box().keep([]), by_pybind11.keep([])"
    run(code, "--json", "out.json", cwd=folder, status=1)
    steps = [fault["steps"][0] for fault in json.loads((folder / "out.json").read_text())["faults"]]
    found = sorted(
        (s["file"], s["function"].partition("(")[0], s["source"][1].strip()) for s in steps
    )
    assert found == [
        (str(folder / "by_cython.pyx"), "Box.keep", "Py_INCREF(item)"),
        (str(folder / "by_pybind11.cpp"), "keep", "item.inc_ref();"),
    ]
    assert all(os.path.isfile(step["generated"]["file"]) for step in steps if step["generated"])
