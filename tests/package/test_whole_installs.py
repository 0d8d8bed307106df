"""An interruption, a full disk or a damaged file leaves all else as it was."""

import itertools
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest
from data.backend import write_wheel
from samples import compile_module, write, write_module
from support import run_cagelink, run_python
from test_install import ANSWER, files_in, index, packages, project

from cagelink._base import files, paths
from cagelink._store import swap

__all__ = ["index", "packages"]

OLD = {"kept": "k", "a/one": "old", "a/gone/two": "old", "becomes_folder": "old", "b/file": "old"}
NEW = {"a/one": "new", "c/d/three": "new", "becomes_folder/four": "new", "b": "new"}


def contents(folder):
    """Empty folders count, since Python would import them."""
    found = {p: p.read_text() if p.is_file() else None for p in folder.rglob("*")}
    return {str(path.relative_to(folder)): text for path, text in found.items()}


def filled(folder, texts):
    return {name: write(folder / name, text) for name, text in texts.items()}


def stop_at(step, stop, action):
    """Runs `action` in a child, which calls `stop` before its change number `step` to any file."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    steps = itertools.count()
    changes = ("os.rename", "os.remove", "os.mkdir", "os.rmdir")
    sys.addaudithook(lambda event, _: event in changes and next(steps) == step and stop(event))
    try:
        action()
    finally:
        os._exit(next(steps) > step)


def fail(error):
    raise error


STOPS = {
    "kill": lambda event: os._exit(9),
    "Ctrl-C": lambda event: fail(KeyboardInterrupt()),
    "a full disk": lambda event: event == "os.rmdir" or fail(OSError(28, "No space left")),
}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("stop", STOPS)
def test_a_change_that_is_stopped_at_any_step_is_whole_or_undone(tmp_path, stop):
    filled(tmp_path / "before", OLD), filled(tmp_path / "after", NEW | {"kept": "k"})
    states, seen = [contents(tmp_path / "before"), contents(tmp_path / "after")], set()

    def change():
        with swap.locked(folder):
            swap.change(folder, OLD.keys() - {"kept"}, added)

    for step in itertools.count():
        filled(folder := tmp_path / str(step), OLD)
        added = filled(tmp_path / "new", NEW)
        was_stopped = stop_at(step, STOPS[stop], change)
        # The next commands are killed too, each a little later.
        for later in itertools.count():
            if not stop_at(later, STOPS["kill"], swap.locked(folder).__enter__):
                break
        seen.add(states.index(contents(folder)))
        if not was_stopped:
            break
    assert seen == {0, 1} and step > 20


def test_a_program_finds_an_interrupted_upgrade_undone(tmp_path, packages):
    run_cagelink("install", project(tmp_path / "sample"))
    before = files_in(packages)
    code = f"""if True:
        import os, sys
        from cagelink._commands.cli import main
        is_placed = lambda event, args: event == "os.rename" and "/.incoming/new/" in str(args[0])
        sys.addaudithook(lambda *call: is_placed(*call) and os._exit(9))
        main(["install", {str(project(tmp_path / "later", version="2.0", value=2))!r}])
    """
    run_python("-c", code, status=9, env={"TMPDIR": tmp_path})
    assert files_in(packages) != before and list(tmp_path.glob("cagelink-scratch-*"))
    assert run_cagelink("run", "-c", ANSWER).stdout == "42 True\n"
    assert files_in(packages) == before
    run_cagelink("list", env={"TMPDIR": tmp_path})
    assert not list(tmp_path.glob("cagelink-scratch-*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_a_build_leaves_no_temporary_files(tmp_path, packages, number):
    with (project(tmp_path / "sample") / "backend.py").open("a") as backend:
        backend.write(f"import time; Path({str(tmp_path)!r}, 'begun').touch(); time.sleep(60)\n")
    command = [sys.executable, "-m", "cagelink", "install", tmp_path / "sample"]
    (temporary := tmp_path / "tmp").mkdir()
    with subprocess.Popen(
        command,
        env=os.environ | {"TMPDIR": str(temporary)},
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as child:
        while not (tmp_path / "begun").exists() and child.poll() is None:
            time.sleep(0.02)
        child.send_signal(number)
    assert (child.returncode, list(temporary.iterdir())) == (128 + number, [])
    assert not packages.exists()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sample-1.0.dist-info/METADATA", b""),
        ("sample-1.0.dist-info/METADATA", None),
        ("sample-1.0.dist-info/RECORD", b"\xff\0,"),
        ("sample-1.0.dist-info/RECORD", None),
        ("sample-1.0.dist-info/cagelink.json", b'{"name": 1}'),
        (f"sample{paths.SUFFIX}", b""),
        (f"sample{paths.SUFFIX}", None),
    ],
)
def test_a_damaged_package_is_named_and_stops_nothing(tmp_path, packages, name, content):
    run_cagelink("install", folder := project(tmp_path / "sample"))
    (packages / name).unlink() if content is None else (packages / name).write_bytes(content)
    run_cagelink("install", project(tmp_path / "other", "other"))
    rows = run_cagelink("list").stdout.splitlines()
    assert rows[1].endswith("up to date") and name in rows[2] and "install it again" in rows[2]
    assert run_cagelink("run", "-c", "import other; print(other.answer())").stdout == "42\n"
    shutil.copytree(packages, copy := tmp_path / "copy")
    run_cagelink("uninstall", "--target", copy, "sample", "other")
    assert not list(copy.glob("*.dist-info"))
    run_cagelink("install", folder)
    assert run_cagelink("list").stdout.count("up to date") == 2


def test_a_folder_that_pip_filled_lists_imports_and_uninstalls(tmp_path, index, packages):
    """Earlier releases had pip unpack each wheel, and the first kept no record of a build."""
    module = compile_module(tmp_path / f"sample{paths.SUFFIX}")
    held = {module.name: module.read_bytes(), "sample-1.0.data/scripts/tool": "#!python\n"}
    wheel = write_wheel(index, "sample", "1.0", held | {"words/__init__.py": ""})
    run_python("-m", "pip", "install", "--target", packages, wheel)
    assert run_cagelink("list").stdout.splitlines()[1].split() == ["sample", "1.0", "pypy", "-"]
    assert run_cagelink("run", "-c", ANSWER).stdout == "42 True\n"
    run_cagelink("uninstall", "sample")
    assert list(packages.iterdir()) == []


def test_a_damaged_cache_of_an_editable_project_is_made_again(tmp_path, packages):
    run_cagelink("install", "-e", folder := project(tmp_path / "sample"))
    (workshop,) = (packages / paths.WORKSHOPS).glob("*/")
    for file in [workshop / "copied.json", workshop / "tools/for.json"]:
        file.write_text("")
    write_module(folder / "src" / "sample.c", 2)
    assert run_cagelink("run", "-c", ANSWER).stdout == "2 True\n"


def test_a_damaged_header_is_made_again(tmp_path):
    code = "import cagelink; print(cagelink.get_include('host'), end='')"
    header = run_python("-c", code, env={"CAGELINK_CACHE": tmp_path}).stdout + "/Python.h"
    size = os.path.getsize(header)
    os.truncate(header, 0)
    run_python("-c", code, env={"CAGELINK_CACHE": tmp_path})
    assert os.path.getsize(header) == size


@pytest.fixture
def leak(tmp_path):
    source = write_module(tmp_path / "sample.c", "!PyList_New(0)")
    return f"import cagelink; cagelink.load({str(source)!r}).answer()"


def test_a_file_of_faults_is_never_written_in_part(tmp_path, leak):
    # The run's own log is shorter than the file, which is indented.
    run_cagelink("run", "--json", whole := tmp_path / "whole.json", "-c", leak, status=1)
    size = whole.stat().st_size - 1
    limit = f"import resource; resource.setrlimit({resource.RLIMIT_FSIZE}, ({size}, {size}))"
    (out := tmp_path / "out").mkdir()
    options = ["--baseline", out / "baseline.json", "--json", out / "faults.json"]
    said = run_cagelink("run", *options, "-c", f"{leak}; {limit}", status=1).stderr
    assert f"cannot write {out}/baseline.json" in said and "are now in" not in said
    assert os.listdir(out) == ["faults.json"]
    assert json.loads((out / "faults.json").read_text())["errors"] == ["the run did not finish"]


def test_a_baseline_with_a_wrong_type_is_named(tmp_path, leak):
    run_cagelink("run", "--baseline", file := tmp_path / "old.json", "-c", leak, status=1)
    file.write_text(file.read_text().replace('"line": 5', '"line": "5"'))
    said = run_cagelink("run", "--baseline", file, "-c", leak, status=1).stderr
    assert f"the baseline {file} is not" in said and '`line` cannot be "5"' in said


def test_writing_a_file_keeps_its_link_and_mode_and_clears_what_was_left(tmp_path):
    write(tmp_path / "real", "old").chmod(0o640)
    write(tmp_path / ".cagelink-partial-99999999-00", "of a process that was killed")
    (tmp_path / "link").symlink_to("real")
    files.write_whole(tmp_path / "link", b"new")
    assert contents(tmp_path) == {"link": "new", "real": "new", "index": None}
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640
