"""`cagelink install` under pip's settings, and the cause that it gives for a refusal."""

import hashlib
from pathlib import Path

import pytest
from data.backend import write_wheel
from samples import write, write_module
from support import run_cagelink
from test_install import ANSWER, PLATFORM, index, packages, project, publish
from test_install_kinds import PROVIDER, USER

__all__ = ["index", "packages"]


def add_to_backend(folder, code):
    with (folder / "backend.py").open("a") as backend:
        backend.write(f"{code}\n")
    return folder


def error_of(*args, **options):
    return run_cagelink("install", *args, status=1, **options).stderr.partition("error: ")[2]


def test_an_extension_that_was_left_out_is_found_though_nothing_is_printed(tmp_path):
    folder = add_to_backend(project(tmp_path / "sample"), "os.dup2(os.open(os.devnull, 1), 2)")
    write(folder / "optional", ""), write(folder / "src" / "broken.c", "#error broken")
    said = error_of(folder, env={"PIP_QUIET": 1})
    assert "left out an extension module, since broken.c" in said and "#error broken" in said
    assert "built without broken.c" in run_cagelink("install", "--force", folder).stderr
    assert "host" in run_cagelink("list").stdout


def test_a_probe_may_fail(tmp_path):
    probing = """
Path("made.c").write_text("#include <Python.h>\\n#include <absent.h>")
for probe in "made.c", "shipped.c":
    flags = ["-c", f"-I{sysconfig.get_path('include')}", probe]
    assert subprocess.run([*shlex.split(os.environ["CC"]), *flags]).returncode"""
    folder = add_to_backend(project(tmp_path / "sample"), probing)
    write(folder / "shipped.c", "#include <absent.h>\nint main(void) {}")
    assert "PyPy" not in run_cagelink("install", folder).stderr


@pytest.mark.parametrize("section", ["global", "install"])
def test_a_published_package_is_fetched_under_constraints_for_builds(tmp_path, index, section):
    publish(project(tmp_path / "sample-1.0"), index)
    constraints = write(tmp_path / "constraints", "tool<2")
    settings = write(tmp_path / "pip.conf", f"[{section}]\nbuild-constraint = {constraints}")
    run_cagelink("install", "sample", env={"PIP_CONFIG_FILE": settings})
    assert "sample" in run_cagelink("list").stdout


@pytest.mark.parametrize("how", [[], ["-e"]], ids=["plain", "editable"])
def test_build_tools_keep_to_the_constraints_for_builds(tmp_path, index, how):
    for version in "12":
        write_wheel(index, "tool", version, {"tool.py": f"VERSION = {version}"})
    folder = project(tmp_path / "sample", tools=["tool"])
    add_to_backend(folder, "import tool; assert tool.VERSION == 1")
    older, absent = write(tmp_path / "older", "tool<2"), write(tmp_path / "absent", "tool>2")
    settings = write(tmp_path / "pip.conf", f"[install]\nbuild-constraint = {older}")
    run_cagelink(
        "install", *how, folder, env={"PIP_CONFIG_FILE": settings, "PIP_CONSTRAINT": absent}
    )
    assert "build tools tool" in error_of(*how, folder, env={"PIP_BUILD_CONSTRAINT": absent})


@pytest.mark.parametrize("setting", ["PIP_PREFIX", "PIP_TARGET", "PIP_ROOT"])
def test_a_default_place_to_install_in_is_left_alone(tmp_path, index, setting):
    write_wheel(index, "tool", "1", {"tool.py": ""})
    folder = add_to_backend(
        project(tmp_path / "sample", tools=["tool"], needs=["tool"]), "import tool"
    )
    run_cagelink("install", folder, env={setting: tmp_path / "elsewhere"})
    assert run_cagelink("run", "-c", f"import tool; {ANSWER}").stdout == "42 True\n"
    assert not (tmp_path / "elsewhere").exists()


def test_hashes_are_required_of_what_is_downloaded_alone(tmp_path, index):
    strict = {"PIP_REQUIRE_HASHES": 1}
    run_cagelink("install", folder := project(tmp_path / "sample-1.0"), env=strict)
    sdist = Path(publish(folder, index))
    assert "Hashes are required" in error_of("sample==1.0", env=strict)
    url = f"{sdist.as_uri()}#sha256={hashlib.sha256(sdist.read_bytes()).hexdigest()}"
    run_cagelink("install", url, env=strict)


def test_a_folder_that_a_url_names_is_built_in_a_copy(tmp_path):
    run_cagelink("install", f"sample @ {project(tmp_path / 'sample').as_uri()}")
    assert not list((tmp_path / "sample").rglob("*.so"))
    assert "up to date" in run_cagelink("list").stdout


def test_a_build_that_compiles_only_when_told_to_names_its_switch(tmp_path, index):
    folder = project(tmp_path / "sample-1.0")
    add_to_backend(folder, 'if not os.environ.get("WITH_C"): Path("src/sample.c").unlink(True)')
    write(folder / "kept.c", ""), write(folder / "src" / "words.py", "os.getenv('AT_RUN_TIME')")
    assert "read CC, WITH_C; set the one" in error_of(folder)
    publish(folder, index)
    write_wheel(index, "sample", "1.0", {"sample.so": ""}, f"py3-none-{PLATFORM}")
    assert "its published wheel is compiled" in error_of("sample")
    run_cagelink("install", "sample", env={"WITH_C": 1})


def test_pure_python_is_called_so(tmp_path):
    (project(tmp_path / "sample") / "src" / "sample.c").unlink()
    assert "it is pure Python" in error_of(tmp_path / "sample")


@pytest.mark.parametrize("how", [[], ["-e"]], ids=["plain", "editable"])
def test_a_library_that_calls_no_python_is_installed(tmp_path, how):
    write(project(tmp_path / "sample") / "src" / "sample.c", "int twice(int x) { return 2 * x; }")
    write(tmp_path / "sample" / "src" / "words.py", "")
    assert "call no Python API" in run_cagelink("install", *how, tmp_path / "sample").stderr
    assert "needs no bridge" in run_cagelink("list").stdout
    code = "import ctypes, glob, words; (file,) = glob.glob(words.__file__[:-8] + '*.so')"
    assert run_cagelink("run", "-c", f"{code}; print(ctypes.CDLL(file).twice(4))").stdout == "8\n"


def test_the_second_view_does_not_hide_the_first_error(tmp_path):
    hidden = "int absent(void);\n#ifdef PYPY_VERSION\n#define PyInit_sample other\n#endif"
    assert "missing symbol: absent" in error_of(
        project(tmp_path / "p", value="absent()", prelude=hidden)
    )


@pytest.mark.parametrize("also", [[], ["provider"]], ids=["alone", "with it"])
def test_what_needs_a_refused_package_is_refused_before_it_is_compiled(tmp_path, index, also):
    refused = "offered(self) + !PyThreadState_Get()->cframe"
    publish(project(tmp_path / "provider-1.0", "provider", "1.0", refused, PROVIDER), index)
    folder = project(tmp_path / "user", value="taken()", prelude=USER, needs=["provider"])
    write_module(folder / "src" / "another.c")
    said = run_cagelink("install", folder, *also, status=1).stderr
    assert "C API of provider, which is refused, since it switches or walks" in said
    assert "sample.c" not in said and "another.c" not in said
