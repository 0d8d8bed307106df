"""Failing allocations in copies of the process: what that finds, costs and leaves alone."""

import json
import subprocess
import textwrap

import pytest
import support
from samples import write

SOURCE = support.source_of("error_paths")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    support.make_importable("error_paths", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def report():
    with open("out.json") as file:
        return json.load(file)


def run(code, status=0):
    script = f"import error_paths as ext\n{textwrap.dedent(code)}"
    options = ["--fail-allocations", "--json", "out.json"]
    return support.run_cagelink("run", *options, "-c", script, status=status)


def found():
    return [(fault["kind"], fault["steps"][0]["line"]) for fault in report()["faults"]]


@pytest.mark.parametrize(
    ("function", "kind", "line"),
    [
        ("trust_calloc", "crash", None),
        ("lose_on_realloc", "lost-block", None),
        ("append_unchecked", "null-object", None),
        ("lose_earlier_item", "leak", None),
        ("wait_for_memory", "crash", None),
        ("Box", "null-object", "half_made"),
    ],
)
def test_a_fault_on_an_error_path_is_named_and_its_correct_form_is_silent(function, kind, line):
    run(f"ext.{function}(False)")
    assert report()["trials"]["judged"] and not report()["trials"]["unjudged"]
    assert run(f"ext.{function}(True); print('went on')", status=1).stdout == "went on\n"
    assert found() == [(kind, support.line_of(SOURCE, line or function))]


def test_a_call_on_another_thread_is_tried():
    code = "import threading; threading.Thread(target=ext.lose_earlier_item, args=[True]).start()"
    run(code, status=1)
    assert found() == [("leak", support.line_of(SOURCE, "lose_earlier_item"))]


def test_a_copy_has_its_own_files_sockets_and_shared_memory(project):
    write(project / "input", "first second")
    code = """
        import mmap, os, socket
        source, log = open("input", "rb", 0), open("log", "w+b", 0)
        near, far = socket.socketpair()
        memory, (pipe_out, pipe_in) = mmap.mmap(-1, 4096), os.pipe()
        os.write(pipe_in, b"queued"), far.setblocking(False), log.write(b"real")
        def meddle():
            log.seek(0)
            assert (source.read(5), log.read()) == (b"first", b"real")
            log.write(b"copy"), os.write(near.fileno(), b"copy"), os.read(pipe_out, 6)
            memory[:4] = b"copy"
            print("copy", flush=True)
            __import__("ctypes").string_at(0)
        ext.on_failure(False, meddle)
        near.send(b"real")
        print(source.read(), open("log").read(), far.recv(99), os.read(pipe_out, 99), memory[:1])
    """
    assert run(code, status=1).stdout == "b'first second' real b'real' b'queued' b'\\x00'\n"
    # The crash shows that the copy got as far.
    assert [kind for kind, _ in found()] == ["crash"]


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        ("open('made', 'w')", "changed a file"),
        ("os.remove('kept')", "changed a file"),
        ("os.system('touch made')", "started something"),
        ("os.kill(os.getppid(), 15)", "started something"),
        ("socket.socket(socket.AF_UNIX).bind('made')", "the network"),
        ("pool.submit(int).result()", "another thread"),
        ("posix._exit(0)", "ended the process"),
    ],
)
def test_a_copy_that_would_reach_out_or_wait_is_stopped_and_counted(project, action, reason):
    write(project / "kept", "")
    code = f"""
        import concurrent.futures, os, posix, socket
        pool = concurrent.futures.ThreadPoolExecutor(1)
        pool.submit(int).result()
        ext.on_failure(False, lambda: {action})
    """
    assert "in 1 trial nothing was judged" in run(code).stderr
    ((why, count),) = report()["trials"]["unjudged"].items()
    assert reason in why and count == 1
    assert (project / "kept").exists() and not (project / "made").exists()


def test_an_allocation_without_the_gil_is_counted():
    run("ext.allocate_unlocked(False), ext.allocate_unlocked(False)")
    assert report()["trials"]["unjudged"] == {"C did not hold the GIL": 1}


@pytest.mark.parametrize("options", [[], ["-n2"]], ids=["alone", "xdist"])
def test_a_place_is_tried_four_times_in_a_whole_run(project, options):
    tests = """
        import error_paths, pytest
        @pytest.mark.parametrize("n", range(30))
        def test(n): [error_paths.on_failure(False, int) for _ in range(20)]
    """
    write(project / "test_it.py", textwrap.dedent(tests))
    flags = ["--cagelink-fail-allocations", "--cagelink-json=out.json"]
    support.run_python("-m", "pytest", *flags, *options)
    assert report()["trials"] == {"judged": 4, "unjudged": {}}


def test_gcov_counts_what_the_copies_ran_and_nothing_twice(project):
    text = SOURCE.read_text().replace("PyInit_error_paths", "PyInit_counted")
    write(project / "faulty.h", SOURCE.with_name("faulty.h").read_text())
    write(project / "counted.c", text)
    command = ["cc", "-shared", "-fPIC", "-O0", "--coverage", "-Wl,-u,__gcov_dump,-u,__gcov_reset"]
    include = f"-I{support.cagelink.get_include()}"
    library = f"counted{support.paths.SUFFIX}"
    subprocess.run([*command, include, "counted.c", "-o", library], check=True)
    run("import counted; counted.allocate_unlocked(False); counted.on_failure(False, int)")
    (data,) = project.glob("*.gcda")
    listing = subprocess.run(["gcov", "-t", data], capture_output=True, text=True).stdout
    counts = {
        line.split(":", 2)[2].strip(): line.split(":")[0].strip()
        for line in listing.splitlines()
        if line.count(":") > 1
    }
    assert (
        counts["return PyObject_CallNoArgs(arg);"]
        == counts["char *volatile block = malloc(8);"]
        == "1"
    )
