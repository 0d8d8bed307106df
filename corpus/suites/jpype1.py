"""Copies JPype's tests, and compiles the Java classes that they use."""

import os
import shutil
import subprocess
from pathlib import Path

sources = Path(os.environ["CORPUS_SOURCES"])
shutil.copytree(sources / "test", "test")
classes = Path("test/harness/jpype").rglob("*.java")
command = ["javac", "-parameters", "-encoding", "UTF-8", "-d", "test/classes"]
subprocess.run([*command, "-cp", sources / "org.jpype.jar", *classes], check=True)
