#!/usr/bin/env python3
"""Build a manylinux wheel for each supported Python into dist/, and check each with auditwheel.

It needs Rust and nothing else: zig links against the old C library, and no interpreter of the
other versions is needed. A wheel whose Python is on this machine is also installed and run, with
no cargo on the PATH. With llvm-profdata on the PATH too, of rustc's LLVM version, that wheel is
built twice, the second time optimised by a profile of the first.
"""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / "target" / "wheel-tools"
GLIBC = (2, 28)
POLICY = "manylinux_{}_{}".format(*GLIBC)


def supported() -> list[str]:
    classifiers = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["classifiers"]
    return re.findall(r"Python :: (3\.\d+)", "\n".join(classifiers))


def run(*command: str | Path, path: str, status: int = 0) -> str:
    done = subprocess.run(
        command,
        cwd=ROOT,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode != status:
        sys.exit(f"{done.stdout}\n{command[0]} ended with status {done.returncode}")
    return done.stdout


def install_tools() -> str:
    """Returns a PATH that has them."""
    if not (TOOLS / "bin" / "pip").exists():
        venv.create(TOOLS, with_pip=True)
    path = f"{TOOLS / 'bin'}{os.pathsep}{os.environ['PATH']}"
    run("pip", "install", "--quiet", "maturin[zig]>=1.12,<2", "auditwheel>=6", path=path)
    return path


def build(version: str, folder: Path, path: str, *flags: str) -> Path:
    options = ["--profile=wheel", "--locked", "--zig", "--auditwheel=skip", f"--out={folder}"]
    options += ["--compatibility", POLICY]
    target = ["--target", f"{platform.machine()}-unknown-linux-gnu"]
    # The flags are for this crate alone, so that those it depends on are built once.
    rest = ["--interpreter", f"python{version}", "--", *flags]
    run("maturin", "build", *options, *target, *rest, path=path)
    wheels = folder.glob(f"cagelink-*-cp{version.replace('.', '')}-*{POLICY}*.whl")
    return max(wheels, key=lambda wheel: wheel.stat().st_mtime)


def audited_glibc(report: str) -> tuple[int, int] | None:
    """The oldest C library that auditwheel finds a wheel fit for."""
    found = re.search(r'following platform tag: "manylinux_(\d+)_(\d+)_', " ".join(report.split()))
    return (int(found[1]), int(found[2])) if found else None


def audit(wheel: Path, path: str) -> None:
    report = run("auditwheel", "show", wheel, path=path)
    if not (glibc := audited_glibc(report)) or glibc > GLIBC:
        sys.exit(f"{report}\n{wheel.name} does not keep to {POLICY}")


def install(wheel: Path, python: str, folder: str, path: str) -> Path:
    """Makes an environment with the wheel, and returns its folder of programs."""
    run(python, "-m", "venv", folder, path=path)
    run(Path(folder, "bin", "pip"), "install", "--only-binary=:all:", wheel, path=path)
    return Path(folder, "bin")


def llvm_version(*command: str) -> str | None:
    """The major version that a program reports."""
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    found = re.search(r"LLVM version:? (\d+)", said)
    return found[1] if found else None


def profile_merger(path: str) -> str | None:
    """The first llvm-profdata of rustc's LLVM version. Another may not read rustc's counts."""
    wanted = llvm_version("rustc", "-vV")
    for folder in path.split(os.pathsep):
        found = shutil.which("llvm-profdata", path=folder)
        if found and llvm_version(found, "merge", "--version") == wanted:
            return found
    print(f"no llvm-profdata of LLVM {wanted} is on the PATH, so no profile is used", flush=True)
    return None


def build_with_profile(version: str, python: str, merger: str, folder: Path, path: str) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        counts, profile = Path(scratch, "counts"), Path(scratch, "merged.profdata")
        # zig does not take the option with which rustc links the counters' runtime.
        flags = [f"-Cprofile-generate={counts}", "-Clinker=cc"]
        counting = build(version, Path(scratch), path, *flags)
        programs = install(counting, python, f"{scratch}/venv", path)
        run(programs / "python", "benches/bridge/train.py", path=path)
        run(merger, "merge", "--output", profile, counts, path=path)
        return build(version, folder, path, f"-Cprofile-use={profile}")


def try_without_rust(wheel: Path, python: str) -> None:
    folders = (each for each in os.get_exec_path() if not shutil.which("cargo", path=each))
    path = os.pathsep.join(folders)
    with tempfile.TemporaryDirectory() as folder:
        programs = install(wheel, python, folder, path)
        demo = ["run", "--check", "examples/leaky/demo.py"]
        if "words.c:6" not in (report := run(programs / "cagelink", *demo, path=path, status=1)):
            sys.exit(f"{report}\n{wheel.name} did not find the example's leak")


def interpreter(version: str) -> str | None:
    """A version manager's stand-in may be on the PATH for a Python that it will not run."""
    if not (found := shutil.which(f"python{version}")):
        return None
    ask = [found, "-c", "import sys; print(sys.executable)"]
    return subprocess.run(ask, capture_output=True, text=True).stdout.strip() or None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("versions", nargs="*", metavar="VERSION", help="default: all")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="DIR")
    options = parser.parse_args()
    for version in set(options.versions) - set(supported()):
        parser.error(f"{version} is not one of {', '.join(supported())}")
    path = install_tools()
    merger = profile_merger(path)
    for version in options.versions or supported():
        if (python := interpreter(version)) and merger:
            wheel = build_with_profile(version, python, merger, options.out.absolute(), path)
        else:
            wheel = build(version, options.out.absolute(), path)
        audit(wheel, path)
        if python:
            try_without_rust(wheel, python)
        print(wheel.name, "runs without Rust" if python else "was audited, and not run", flush=True)


if __name__ == "__main__":
    main()
