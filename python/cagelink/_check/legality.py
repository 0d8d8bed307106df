"""Whether C has made sure that Python code cannot do what a trial provoked.

The checker does not see a test of an object's exact type, so the source is asked.
"""

import itertools
import re

from . import sources
from .faults import Step

_TESTS = (
    r"(CheckExact|Py_IS_TYPE|PyBool_Check|_IS_(COMPACT_)?ASCII)\s*\(\s*{0}\s*[,)]"
    r"|(Py_TYPE\s*\(\s*{0}\s*\)|\b{0}->ob_type)\s*[!=]="
)


def is_ruled_out(provoked: Step) -> bool:
    """Whether the function has tested the exact type of one of the call's arguments."""
    if provoked.what.endswith("after a failure") or provoked.generated or not provoked.api:
        return False
    lines = sources.lines(provoked.file or "")[: provoked.line or 0]
    call = re.search(rf"{re.escape(provoked.api)}\w*\s*\((.*)", "".join(lines[-1:]))
    body = "\n".join(itertools.takewhile(lambda line: not line.startswith("}"), reversed(lines)))
    names = re.findall(r"[A-Za-z_]\w*(?:(?:->|\.)\w+|\[\w+\])*", call[1]) if call else []
    return any(re.search(_TESTS.format(re.escape(name)), body) for name in names)
