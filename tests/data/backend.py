"""A tiny build backend, so that most tests of `cagelink install` need no index and little time.

It packs src/, and compiles each C file there as other backends do: with $CC and the host's headers.
"""

import os
import shlex
import subprocess
import sysconfig
import tomllib
import zipfile
from pathlib import Path


def write_wheel(folder, name, version, files, tag="py3-none-any", requires=()):
    """Writes a wheel of `files`, a dict from name to content, and returns its path."""
    info = f"{name}-{version}.dist-info"
    fields = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    fields += ["Provides-Extra: more", *(f"Requires-Dist: {need}" for need in requires)]
    files = files | {
        f"{info}/METADATA": "\n".join(fields) + "\n",
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"])
    path = Path(folder, f"{name}-{version}-{tag}.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for file, content in files.items():
            wheel.writestr(file, content)
    return path


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    for source in Path("src").rglob("*.c"):
        library = source.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))
        if not library.exists():
            flags = ["-shared", "-fPIC", "-s", "-g0", f"-I{sysconfig.get_path('include')}"]
            compiler = shlex.split(os.environ.get("CC", "cc"))
            command = [*compiler, *flags, source, "-o", library]
            subprocess.run(command, check=not Path("optional").exists())
    packed = (file for file in Path("src").rglob("*") if file.suffix in (".py", ".so"))
    files = {str(file.relative_to("src")): file.read_bytes() for file in packed}
    python = "cp" + sysconfig.get_config_var("py_version_nodot")
    tag = f"{python}-{python}-{sysconfig.get_platform().replace('-', '_')}"
    name, version, requires = project["name"], project["version"], project["dependencies"]
    return write_wheel(wheel_directory, name, version, files, tag, requires).name
