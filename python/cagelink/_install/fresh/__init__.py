"""Lets a build run the modules that it has just made, as it does for a profile or for stubs.

Such a Python may be started with `-I -S`, which leaves only the dynamic linker to reach it by.
That touches every program of the build, so it is done only for a build that has failed without it.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

from ..._base.errors import CommandError
from ..._compile import toolchain

_HERE = Path(__file__).parent


def is_needed(log: str) -> bool:
    """Whether a plain Python has tried to import a module that was built for the bridge."""
    return re.search(r"ImportError: .*undefined symbol: _?PyPy", log) is not None


def environment(folder: Path) -> dict[str, str]:
    """The variables with which each Python of this version loads such modules by the bridge."""
    library = str(folder / "preload.so")
    if re.search(r"[\s:]", library):
        raise CommandError(
            f"the build runs its own modules, which takes a temporary folder with no space or "
            f"colon in its path, and {folder} has one; set TMPDIR"
        )
    command = [*toolchain.compiler("CC"), "-shared", "-fPIC", f"-DVERSION={sys.hexversion >> 16}"]
    subprocess.run([*command, str(_HERE / "preload.c"), "-o", library], check=True)
    script = str(_HERE / "loading.py")
    return {
        "LD_PRELOAD": f"{library} {os.environ.get('LD_PRELOAD', '')}".strip(),
        "CAGELINK_FRESH": f"exec(open({script!a}, 'rb').read(), {{'__file__': {script!a}}})",
    }
