"""Builds and imports one C file on the running interpreter, natively or through cagelink."""

from __future__ import annotations

import importlib.util
import subprocess
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

HERE = Path(__file__).parent.resolve()


def load(source: Path, runtime: str, extra: Sequence[str] = ()) -> ModuleType:
    if runtime == "cagelink":
        import cagelink

        return cagelink.load(source, flags=extra)
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, source.stem + sysconfig.get_config_var("EXT_SUFFIX"))
        flags = ["-O2", "-DNDEBUG", "-shared", "-fPIC", "-I", sysconfig.get_path("include")]
        subprocess.run(["cc", *flags, *extra, source, "-o", library], check=True)
        spec = importlib.util.spec_from_file_location(source.stem, library)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
