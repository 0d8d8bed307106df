"""Which `return` a function left by. The bridge sees only the function, so the source is asked."""

import itertools
import re

from . import sources

_SPELLINGS = {
    "NULL": r"NULL|nullptr|0",
    "None": "Py_None",
    "True": "Py_True",
    "False": "Py_False",
    "NotImplemented": "Py_NotImplemented",
}
_RETURN = re.compile(r"\breturn\s+([^;]+);")
_MAKES_IT_RIGHT = re.compile(r"INCREF|PyErr_(Set|Format|NoMemory)")


def find_line(file: str, start: int, result: str | None) -> int:
    """The line of the one statement that can have returned `result`, or else `start`.

    `start` is a line at the top of the function, and `result` is `NULL` or an object's `repr`.
    """
    lines = sources.lines(file)[start - 1 :]
    if not lines or ("{" in lines[0] and lines[0].rstrip().endswith("}")):
        return start
    body = list(itertools.takewhile(lambda line: not line.startswith("}"), lines))
    values = {n: found[1].strip() for n, line in enumerate(body) if (found := _RETURN.search(line))}
    named = [
        n for n, value in values.items() if re.fullmatch(_SPELLINGS.get(result or "", ""), value)
    ]
    others = [
        n for n, value in values.items() if not re.fullmatch("|".join(_SPELLINGS.values()), value)
    ]
    candidates = named or others
    if len(candidates) > 1:
        candidates = [
            n
            for n in candidates
            if not _MAKES_IT_RIGHT.search("\n".join(body[max(n - 1, 0) : n + 1]))
        ]
    return start + candidates[0] if len(candidates) == 1 else start
