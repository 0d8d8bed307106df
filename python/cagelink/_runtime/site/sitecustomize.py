"""Turns the bridge on in a Python that does not read `cagelink_run.pth`.

`cagelink run` puts this folder on `PYTHONPATH` when cagelink is not in site-packages.
"""

import importlib
import importlib.util
import os
import sys

_here = os.path.dirname(__file__)
sys.path[:] = [entry for entry in sys.path if entry != _here]

# A child may be some other Python, which has no cagelink and runs as it always does.
_is_on = bool(os.environ.get("CAGELINK_ENABLE") and importlib.util.find_spec("cagelink"))
if _is_on:
    importlib.import_module("cagelink._runtime.startup")

# This module hides the environment's own, if there is one.
_this = sys.modules.pop("sitecustomize")
try:
    if importlib.util.find_spec("sitecustomize"):
        importlib.import_module("sitecustomize")
finally:
    sys.modules.setdefault("sitecustomize", _this)
    if _is_on:
        importlib.import_module("cagelink._runtime.finders").take_the_lead()
