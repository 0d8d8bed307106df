"""The command that builds cagelink's own wheels."""

import os
import runpy

from support import ROOT


def program(path, output):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{output}'\n")
    path.chmod(0o755)
    return path


def test_profiles_are_merged_only_by_the_llvm_of_rustc(tmp_path, monkeypatch, capsys):
    profile_merger = runpy.run_path(str(ROOT / "tools" / "wheels.py"))["profile_merger"]
    program(tmp_path / "rustc", "LLVM version: 22.1.2")
    monkeypatch.setenv("PATH", str(tmp_path))
    older = program(tmp_path / "older" / "llvm-profdata", "Debian LLVM version 14.0.6")
    same = program(tmp_path / "same" / "llvm-profdata", "  LLVM version 22.1.8")

    assert profile_merger(f"{older.parent}{os.pathsep}{same.parent}") == str(same)
    assert capsys.readouterr().out == ""
    assert profile_merger(str(older.parent)) is None
    assert "no llvm-profdata of LLVM 22" in capsys.readouterr().out
