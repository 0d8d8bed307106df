"""Run in a build's Pythons: sends the modules that were built for the bridge through it.

They still have CPython's suffix, and this package may not be on the path.
"""

import sys
from importlib import machinery
from types import ModuleType

_create = machinery.ExtensionFileLoader.create_module
_execute = machinery.ExtensionFileLoader.exec_module
_bridged: dict[str, machinery.ExtensionFileLoader] = {}


def _import_package() -> None:
    import os
    from importlib import util

    start = os.path.join(os.path.dirname(__file__), "..", "..", "__init__.py")
    spec = util.spec_from_file_location("cagelink", os.path.abspath(start))
    if spec and spec.loader and "cagelink" not in sys.modules:
        sys.modules["cagelink"] = util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["cagelink"])


def _create_module(self: machinery.ExtensionFileLoader, spec: machinery.ModuleSpec) -> ModuleType:
    # Once the bridge is there, the host would find our names, and load such a module itself.
    if not _bridged or not _is_ours(self.path):
        try:
            return _create(self, spec)
        except ImportError as error:
            if "PyPy" not in str(error).partition("undefined symbol: ")[2]:
                raise
    _import_package()
    from cagelink._runtime.loaders import BridgeLoader

    loader = BridgeLoader(self.name, self.path)
    try:
        return loader.create_module(spec)
    finally:
        _bridged[self.path] = loader


def _is_ours(path: str) -> bool:
    report = sys.modules["cagelink._native"].inspect_library(path, "")
    return not report.for_cpython


def _exec_module(self: machinery.ExtensionFileLoader, module: ModuleType) -> None:
    if loader := _bridged.get(self.path):
        loader.exec_module(module)
        # A generator of stubs would write the bridge's mark into them.
        getattr(module, "__dict__", {}).pop("__cagelink__", None)
    else:
        _execute(self, module)


for _name, _method in (("create_module", _create_module), ("exec_module", _exec_module)):
    setattr(machinery.ExtensionFileLoader, _name, _method)
