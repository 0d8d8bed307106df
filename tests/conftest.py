"""Fixtures over tests/support.py. A test module names its `EXTENSION`, and may give `FLAGS`."""

import gc
import os

import pytest

pytest.register_assert_rewrite("support")

import support  # noqa: E402

from cagelink._base import variables  # noqa: E402

os.environ.setdefault("CAGELINK_CACHE", str(support.ROOT / "target" / "test-extensions"))


def pytest_collection_modifyitems(items):
    """Puts the folders of quick files last, so that parallel workers finish together."""
    items.sort(key=lambda item: item.path.parent.name in ("capi", "host"))


def pytest_collection_finish():
    """Keeps pytest's own objects out of the many collections that the tests ask for."""
    gc.freeze()


@pytest.fixture(scope="module")
def ext(request):
    """The test module's extension, loaded through the bridge."""
    return support.load_ext(request.module.EXTENSION, *getattr(request.module, "FLAGS", []))


@pytest.fixture(scope="module")
def twins(request):
    """The test module's extension, built for both cagelink and CPython."""
    return support.Twins(request.module.EXTENSION, *getattr(request.module, "FLAGS", []))


@pytest.fixture(params=variables.COLLECTORS)
def collector(request):
    """Each collector's name in turn, for `support.run_script`."""
    return request.param
