"""`import cagelink`, `enable`, `cagelink run` and the pytest plugin."""

import shutil
import signal

import pytest
from samples import compile_module, write, write_module
from support import build_for_cpython, run_cagelink, run_python, run_script, source_of

from cagelink._base import paths, variables

SHOW_SETTINGS = "from cagelink._base import variables; print(*variables.from_environment())"


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in ("COLLECTOR", "STRESS", "HEAP_LIMIT", "VERIFY", "ENABLE"):
        monkeypatch.delenv(f"CAGELINK_{name}", raising=False)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """An environment in which the modules `sample`, `pack.inner` and `pack` are installed."""
    folder = tmp_path_factory.mktemp("packages")
    compile_module(folder / f"sample{paths.SUFFIX}")
    compile_module(folder / "pack" / f"__init__{paths.SUFFIX}", 1)
    compile_module(folder / "pack" / f"inner{paths.SUFFIXES[1]}", 2)
    return {"CAGELINK_PACKAGES": folder}


def test_importing_cagelink_loads_nothing_else():
    code = "import sys; a = set(sys.modules); import cagelink; print(*set(sys.modules) - a)"
    assert set(run_python("-c", code).stdout.split()) - {"__future__"} == {"cagelink"}


def test_enable_adds_our_builds_and_leaves_ordinary_ones(installed):
    ordinary = build_for_cpython(source_of("hello")).rpartition("/")[0]
    script = """
        import importlib.util, pkgutil
        assert importlib.util.find_spec("sample") is None
        cagelink.enable()
        cagelink.enable()
        import hello, sample, pack.inner
        assert (hello.twice(2), hasattr(hello, "__cagelink__")) == (4, False)
        assert (sample.answer(), pack.answer(), pack.inner.answer()) == (42, 1, 2)
        assert pack.inner.__cagelink__ and pack.inner.__name__ == "pack.inner"
        print(*(module.name for module in pkgutil.iter_modules(pack.__path__)))
    """
    assert run_script(script, env=installed | {"PYTHONPATH": ordinary}).stdout == "inner\n"


def test_plain_python_ignores_our_builds(installed):
    env = {"PYTHONPATH": installed["CAGELINK_PACKAGES"]}
    assert "No module named" in run_python("-c", "import sample", env=env, status=1).stderr
    assert (
        run_cagelink("run", "-c", "import sample; print(sample.answer())", env=env).stdout == "42\n"
    )


@pytest.mark.parametrize("built_in_place", [False, True])
def test_a_source_tree_gets_the_installed_compiled_modules(installed, tmp_path, built_in_place):
    write(tmp_path / "pack" / "__init__.py", "print('from source')")
    if built_in_place:
        shutil.copy(build_for_cpython(write_module(tmp_path / "inner.c", 3)), tmp_path / "pack")
    code = "from pack import inner; print(inner.answer(), inner.__cagelink__)"
    result = run_cagelink("run", "-c", code, cwd=tmp_path, env=installed)
    assert result.stdout == "from source\n2 True\n"


def test_our_folder_comes_before_site_packages(tmp_path):
    write(tmp_path / "pytest.py", "print('ours')")
    result = run_cagelink("run", "-c", "import pytest", env={"CAGELINK_PACKAGES": tmp_path})
    assert result.stdout == "ours\n"


@pytest.mark.parametrize(
    "how", [["sub dir/show.py"], ["-m", "sub dir.show"], ["-u", "sub dir/show.py"]]
)
def test_run_is_like_python(tmp_path, how):
    write(
        tmp_path / "sub dir" / "show.py",
        "import sys; print(__name__, sys.argv, sys.path[0]); exit(7)",
    )
    args = [*how, "--stress", "-m", "é"]
    expected = run_python(*args, cwd=tmp_path, status=7).stdout
    assert (
        run_cagelink("run", "--collector", "semispace", *args, cwd=tmp_path, status=7).stdout
        == expected
    )


def test_run_dies_of_a_signal_as_python_does():
    code = "import signal; signal.raise_signal(signal.SIGTERM)"
    assert run_cagelink("run", "-c", code, status=None).returncode == -signal.SIGTERM


def test_run_reaches_child_pythons(installed, tmp_path):
    script = """
import multiprocessing, subprocess, sys
def answer():
    import sample
    return sample.answer()
if __name__ == "__main__":
    subprocess.run([sys.executable, "-c", "import sample; print(sample.answer())"])
    for method in ("spawn", "fork"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(pool.apply(answer))
"""
    result = run_cagelink("run", "--stats", write(tmp_path / "main.py", script), env=installed)
    assert result.stdout.split() == ["42"] * 3
    assert result.stderr.count("objects_moved: ") == 1


def test_the_fallback_hook_keeps_the_environments_sitecustomize(installed, tmp_path):
    write(tmp_path / "sitecustomize.py", "print('theirs')")
    path = f"{paths.PACKAGE}/_runtime/site:{paths.PACKAGE}/..:{tmp_path}"
    code = "import site; site.execsitecustomize(); import sample; print(sample.answer())"
    env = installed | {"PYTHONPATH": path, "CAGELINK_ENABLE": 1}
    assert run_python("-S", "-c", code, env=env).stdout == "theirs\n42\n"


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("", "generational 0 None False"),
        ("--stress", "semispace 1 None False"),
        ("--stress --stress-every 50 --verify", "semispace 50 None True"),
        ("--stress --collector=concurrent --heap-limit 1.5MiB", "concurrent 1 1572864 False"),
    ],
)
def test_options_become_settings(options, settings):
    assert run_cagelink("run", *options.split(), "-c", SHOW_SETTINGS).stdout.strip() == settings


@pytest.mark.parametrize("text", ["", "lots", "-1", "0", "nan", "inf", "1e30", "12X", "M"])
def test_a_bad_size_is_refused(text):
    with pytest.raises(ValueError, match="is not a size"):
        variables.parse_size(text)


def test_bad_settings_are_named():
    assert "--strss" in run_cagelink("run", "--strss", "x.py", status=2).stderr
    assert "not a size" in run_cagelink("run", "--heap-limit", "big", "x.py", status=2).stderr
    result = run_script("cagelink.collect()", collector="fast", status=1)
    assert "CAGELINK_COLLECTOR: 'fast' is not a collector" in result.stderr


def test_a_free_threaded_host_is_refused():
    result = run_script("sys.abiflags = 't'; cagelink.collect()", status=1)
    assert "free-threaded" in result.stderr


@pytest.mark.parametrize("first", ["pass", "cagelink.collect()"])
def test_a_subinterpreter_is_refused(first):
    pytest.importorskip("_testcapi")
    script = f"""
        import _testcapi
        {first}
        _testcapi.run_in_subinterp("import cagelink; cagelink.collect()")
        cagelink.collect()
    """
    assert "cannot run in a subinterpreter" in run_script(script).stderr


def run_pytest(folder, test, *flags, env):
    write(folder / "test_it.py", f"import cagelink, os, sys\ndef test_it():\n    {test}\n")
    plugin = ["-m", "pytest", "-p", "cagelink.pytest_plugin"]
    return run_python(*plugin, *flags, cwd=folder, env=env | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1})


def test_the_plugin_does_nothing_without_its_flags(installed, tmp_path):
    test = "assert not {'cagelink._native', 'cagelink._importer'} & set(sys.modules)"
    assert "cagelink: " not in run_pytest(tmp_path, test, env=installed).stdout


@pytest.mark.parametrize(
    ("flag", "header"),
    [
        ("--cagelink", "generational collector\n"),
        ("--cagelink-stress", "semispace collector, under"),
    ],
)
def test_the_plugin_turns_the_bridge_on(installed, tmp_path, flag, header):
    write(tmp_path / "conftest.py", "import sample")
    test = "assert os.system(sys.executable + ' -c \"import sample\"') == 0"
    assert f"cagelink: {header}" in run_pytest(tmp_path, test, flag, env=installed).stdout
