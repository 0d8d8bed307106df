"""Which Python environment the user means, where a tool such as uv has made one of its own."""

import os
import sys


def _setting(prefix: str, name: str) -> str | None:
    try:
        with open(os.path.join(prefix, "pyvenv.cfg"), "rb") as file:
            pairs = [line.partition(b"=") for line in file]
    except OSError:
        return None
    return next((os.fsdecode(v.strip()) for n, _, v in pairs if n.strip() == name.encode()), None)


def lasting() -> str:
    """This environment, or the one that `uv run --with` has laid it over."""
    return _setting(sys.prefix, "extends-environment") or sys.prefix


def is_virtual(prefix: str) -> bool:
    """Whether a Python's folder is a virtual environment."""
    return os.path.exists(os.path.join(prefix, "pyvenv.cfg"))


def is_temporary() -> bool:
    """Whether this environment lies in uv's cache, as that of `uvx` does."""
    bucket = os.path.dirname(os.path.realpath(lasting()))
    is_bucket = os.path.basename(bucket).startswith(("archive-v", "builds-v"))
    return is_bucket and _setting(lasting(), "uv") is not None


def is_of_a_tool() -> bool:
    """Whether `uv tool install` or pipx has made this environment for one command."""
    marks = ("uv-receipt.toml", "pipx_metadata.json")
    return any(os.path.exists(os.path.join(sys.prefix, mark)) for mark in marks)


def of_the_project() -> str | None:
    """The environment that is active, or else the nearest `.venv`, if that is another."""
    found, folder = [os.environ.get("VIRTUAL_ENV", "")], os.getcwd()
    while folder != os.sep:
        found.append(os.path.join(folder, ".venv"))
        folder = os.path.dirname(folder)
    others = (each for each in found if each and is_virtual(each))
    return next((each for each in others if not os.path.samefile(each, sys.prefix)), None)
