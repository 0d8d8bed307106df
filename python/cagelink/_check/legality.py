"""Whether C has made sure that Python code cannot do what a trial provoked.

The checker does not see a test of an object's exact type, so the source is asked.
"""

import itertools
import re

from . import sources
from .faults import Step

_TESTS = (
    r"({test}|Py_IS_TYPE|PyBool_Check|_IS_(COMPACT_)?ASCII)\s*\(\s*{name}\s*[,)]"
    r"|(Py_TYPE\s*\(\s*{name}\s*\)|\b{name}->ob_type)\s*[!=]="
)
_IN_MACROS = {"str": "Unicode", "int": "Long", "set": "(Any)?Set", "frozenset": "(Any|Frozen)Set"}


def is_ruled_out(provoked: Step, operand: str) -> bool:
    """Whether the function has tested one of the call's arguments for the type `operand`."""
    if not operand or provoked.generated or not provoked.api:
        return False
    lines = sources.lines(provoked.file or "")[: provoked.line or 0]
    call = re.search(rf"{re.escape(provoked.api)}\w*\s*\((.*)", "".join(lines[-1:]))
    body = "\n".join(itertools.takewhile(lambda line: not line.startswith("}"), reversed(lines)))
    names = re.findall(r"[A-Za-z_]\w*(?:(?:->|\.)\w+|\[\w+\])*", call[1]) if call else []
    test = f"(?i:{_IN_MACROS.get(operand, re.escape(operand.rpartition('.')[2]))})_CheckExact"
    return any(re.search(_TESTS.format(test=test, name=re.escape(name)), body) for name in names)
