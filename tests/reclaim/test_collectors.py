"""Repeats the tests of the bridge on the other collectors, and under stress."""

import pytest
import support

BRIDGE = ["reclaim/test_links.py", "host/test_crossing.py", "reclaim/test_cycles.py"]
LARGE = "not long_chain and not without_being_asked and not pressure"


@pytest.mark.parametrize(
    ("collector", "stress", "selection"),
    [
        ("semispace", 0, []),
        ("concurrent", 0, []),
        ("semispace", 1, ["-k", f"{LARGE} and not cycles.py"]),
    ],
    ids=["semispace", "concurrent", "stress"],
)
def test_bridge(collector, stress, selection):
    settings = {"CAGELINK_COLLECTOR": collector, "CAGELINK_STRESS": stress}
    arguments = [*BRIDGE, "--deselect=tests/reclaim/test_links.py::test_heap_limit"]
    support.run_python(
        "-m", "pytest", "-qx", *arguments, *selection, env=settings, cwd=support.TESTS, timeout=600
    )
