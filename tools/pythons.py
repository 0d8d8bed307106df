"""Finds each Python that cagelink supports, or unpacks it from Debian's packages.

Unpacking needs `apt-get` and `dpkg-deb` but not root, and changes nothing outside `target/`.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

STORE = Path(__file__).resolve().parents[1] / "target" / "pythons"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"

# Each host, with the release of Debian that has it.
HOSTS = {
    "3.11": "bookworm",
    "3.11-debian": "bookworm",
    "3.11-dbg": "bookworm",
    "3.12": None,
    "3.13": "trixie",
    "3.14": "forky",
    "3.15": "forky",
}

_IS_USABLE = """
import ensurepip, os, sys, sysconfig
sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))
"""


class UnavailableError(Exception):
    """A Python is not on this machine, and cannot be fetched."""


def get(host: str) -> Path:
    """The interpreter of one of `HOSTS`."""
    program = "python" + host.removesuffix("-debian")
    unpacked = STORE / host / "root/usr/bin" / program
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    places = [Path("/usr/bin", program)]
    if "-" not in host:
        on_path = [Path(folder, program) for folder in os.get_exec_path()]
        places = [*pyenv.glob(f"versions/{host}.*/bin/{program}"), *on_path]
    if found := next(filter(_is_usable, places), None):
        return found
    if not (STORE / host / "ready").exists():
        _unpack(host, unpacked)
    return unpacked


def _is_usable(python: Path) -> bool:
    """Whether it can make an environment, and has its headers."""
    command = [str(python), "-c", _IS_USABLE]
    return python.is_file() and subprocess.run(command, capture_output=True).returncode == 0


def _run(*command: object, cwd: Path | None = None) -> str:
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise UnavailableError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _mirror() -> str:
    """`DEBIAN_MIRROR`, or else the one that this machine uses."""
    if chosen := os.environ.get("DEBIAN_MIRROR"):
        return chosen
    known = _run("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)")
    for address in known.split():
        if address.endswith("/debian/"):
            return address
    raise UnavailableError("this machine uses no Debian archive; set DEBIAN_MIRROR to one")


def _apt(kind: str, release: str, folder: Path) -> list[str]:
    """The command of an apt that keeps to `folder`, and has a release's list of `kind`."""
    (folder / "lists/partial").mkdir(parents=True)
    source = f"{kind} [signed-by={KEYRING}] {_mirror()} {release} main\n"
    (folder / "sources.list").write_text(source)
    settings = {
        "Dir::Etc::SourceList": folder / "sources.list",
        "Dir::Etc::SourceParts": "-",
        "Dir::State": folder,
        "Dir::State::Status": os.devnull,
        "Dir::Cache": folder,
        "Dir::Cache::pkgcache": "packages.bin",
        "Acquire::Languages": "none",
        "Acquire::IndexTargets::deb::DEP-11::DefaultEnabled": "false",
        "APT::Install-Recommends": "false",
    }
    apt = ["apt-get", *(f"-o{name}={value}" for name, value in settings.items())]
    _run(*apt, "update", "--error-on=any")
    return apt


def unpack_source(host: str, folder: Path) -> None:
    """Makes `folder` the unpatched source of a Python, from Debian's source package."""
    with tempfile.TemporaryDirectory() as name:
        apt = _apt("deb-src", str(HOSTS[host]), scratch := Path(name))
        _run(*apt, "source", "--download-only", f"python{host}", cwd=scratch)
        folder.mkdir(parents=True)
        _run("tar", "--strip-components=1", "-xf", *scratch.glob("*.orig.tar.xz"), cwd=folder)


def _download(release: str, packages: list[str], folder: Path) -> list[Path]:
    """Fetches packages and the libraries that they need."""
    apt = _apt("deb", release, folder)
    needed = re.findall(r"^Inst (\S+)", _run(*apt, "install", "--simulate", *packages), re.M)
    is_wanted = re.compile(r"(lib)?python.*|(lib|zlib).*(?<!-dev)|patchelf").fullmatch
    _run(*apt, "download", *filter(is_wanted, needed), cwd=folder)
    return sorted(folder.glob("*.deb"))


def _unpack(host: str, python: Path) -> None:
    release, version, folder = HOSTS[host], host.partition("-")[0], STORE / host
    if release is None:
        raise UnavailableError(f"Python {host} was not found, and no release of Debian has it")
    if not shutil.which("apt-get"):
        raise UnavailableError(f"Python {host} was not found, and fetching it needs apt-get")
    shutil.rmtree(folder, ignore_errors=True)
    packages = [python.name, f"python{version}-venv", f"libpython{version}-dev", "patchelf"]
    for package in _download(release, packages, folder / "apt"):
        _run("dpkg-deb", "--extract", package, folder / "root")
    shutil.rmtree(folder / "apt")
    _relocate(folder / "root", python.resolve())
    (folder / "ready").touch()


def _relocate(root: Path, python: Path) -> None:
    """Has an interpreter use the C library, headers and wheels that were unpacked with it."""
    machine = sysconfig.get_config_var("MULTIARCH")
    libraries = [root / "usr/lib" / machine, root / "lib" / machine]
    linker = next(file for folder in libraries for file in folder.glob("ld-linux*"))
    path = os.pathsep.join(map(str, libraries))
    patchelf = [linker, "--library-path", path, root / "usr/bin/patchelf"]
    # In one step, or in the other order, patchelf 0.18 makes a program that crashes as it starts.
    _run(*patchelf, "--force-rpath", "--set-rpath", path, python)
    _run(*patchelf, "--set-interpreter", linker, python)
    for header in root.glob(f"usr/include/{machine}/python*/pyconfig.h"):
        shutil.copy(header, root / "usr/include" / header.parent.name)
    for pattern in ("_sysconfigdata*.py", "ensurepip/__init__.py"):
        for file in root.glob(f"usr/lib/python3.*/{pattern}"):
            text = re.sub(
                r"'(?=/usr/(share/python-wheels|include/py))", f"'{root}", file.read_text()
            )
            file.write_text(text)
