"""Lays out protobuf's Python tests in the current folder, from its sources in $CORPUS_SOURCES.

They import messages that protoc generates, as modules of the installed package.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(os.environ["CORPUS_SOURCES"], "protobuf")
CONFTEST = """\
import os
import google.protobuf.internal, google.protobuf.util

for package in (google.protobuf, google.protobuf.internal, google.protobuf.util):
    package.__path__.append(os.path.abspath(package.__name__.replace(".", "/")))
"""

wanted = {
    "src": [
        "*unittest*",
        "any_test",
        "map_*",
        "test_messages_*",
        "cpp_features",
        "util/json_format*",
    ],
    "python": ["internal/**/*"],
}
for top, patterns in wanted.items():
    found = (ROOT / top).glob
    files = sorted({file for each in patterns for file in found(f"google/protobuf/{each}.proto")})
    command = [
        sys.executable,
        "-m",
        "grpc_tools.protoc",
        f"-I{ROOT / 'src'}",
        f"-I{ROOT / 'python'}",
    ]
    for file in files:
        # A few are invalid on purpose.
        subprocess.run([*command, "--python_out=.", str(file)], check=False)
internal = ROOT / "python/google/protobuf/internal"
Path("tests").mkdir()
for file in internal.glob("*_test.py"):
    shutil.copy(file, "tests")
shutil.copy(internal / "test_util.py", "google/protobuf/internal")
package = "google/protobuf/internal/import_test_package"
shutil.copy(ROOT / "python" / package / "__init__.py", package)
shutil.copytree(ROOT / "src/google/protobuf/testdata", "src/google/protobuf/testdata")
Path("conftest.py").write_text(CONFTEST)
