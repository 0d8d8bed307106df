"""Which `return` a function left by. The bridge sees only the function, so the source is asked."""

import itertools
import re
from collections.abc import Sequence

from . import sources

_SPELLINGS = {
    "NULL": r"NULL|nullptr|0",
    "None": "Py_None",
    "True": "Py_True",
    "False": "Py_False",
    "NotImplemented": "Py_NotImplemented",
}
_RETURN = re.compile(r"\breturn\s+([^;]+);")
_LEAVES = re.compile(r"\breturn\b\s*([^;]*)|\bPy_RETURN_\w+|\bgoto\s+(\w+)")
_FAILURE = re.compile(r"\(?(NULL|nullptr|-1)\)?|PyErr_\w+\(.*")
_USES_API = re.compile(r"\b_?Py(?!\w*(_Check|_TYPE|_SIZE|_GET_|_AS_|_Is))\w+\(")
_CALLS = re.compile(r"^Py_RETURN_|\w\(")
_BRANCH = re.compile(r"\b(if|else|case|default|while|for)\b")
# The part of a condition that is always evaluated, or the start of that.
_FIRST_TEST = re.compile(r"\s*if\s*\((?:(?!&&|\|\|)[^?)])*")
_COMMENT = re.compile(r"/\*.*?(\*/|$)|//.*|^\s*\*\s.*|\"(\\.|[^\"\\])*\"")
_MAKES_IT_RIGHT = re.compile(r"INCREF|PyErr_(Set|Format|NoMemory)")


def find_line(file: str, start: int, result: str | None) -> int:
    """The line of the one statement that can have returned `result`, or else `start`.

    `start` is a line at the top of the function, and `result` is `NULL` or an object's `repr`.
    """
    lines = sources.lines(file)
    if start <= len(lines) and lines[start - 1].startswith("}"):
        # The compiler has laid all of a short function to its last line.
        top = _top(lines, start - 1) + 1
        line = find_line(file, top, result) if top < start else top
        return start if line == top else line
    lines = lines[start - 1 :]
    if not lines or re.search(r"\{.*\}\s*$", _COMMENT.sub("", lines[0])):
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


def find_exit(file: str, last: int, has_failed: bool) -> int | None:
    """The line of the `return` after a function's `last` use of the API, if only one can."""
    if len(lines := sources.lines(file)) < last:
        return None
    start = _top(lines, last - 1)
    end = next((n for n in range(last - 1, len(lines)) if lines[n].startswith("}")), len(lines))
    code = {n: _COMMENT.sub("", lines[n]) for n in range(start, end)}

    def reached(first: int, jumps: int) -> set[int]:
        """The returns that fit, up to the next use of the API that cannot be passed by."""
        found: set[int] = set()
        depth = _indent(code[first])
        for number in range(first, end):
            line = code[number]
            is_met = number > first and _indent(line) <= depth
            is_sure = is_met and not _BRANCH.search(line)
            if is_met and (test := _FIRST_TEST.match(line)) and _USES_API.search(test[0]):
                break
            depth = min(depth, _indent(line))
            for way in _LEAVES.finditer(line):
                is_failure = bool(_FAILURE.fullmatch((way[1] or "").strip()))
                is_success = way[0].startswith("Py_") or (way[1] or "").startswith("Py_")
                if way[2]:
                    labels = [n for n in code if re.match(rf"\s*{way[2]}\s*:", code[n])]
                    found |= reached(labels[0], jumps - 1) if labels and jumps else set()
                elif not (is_success if has_failed else is_failure):
                    # A return that uses the API itself would have been the last use.
                    is_silent = not _USES_API.search(line) and not way[0].startswith("Py_")
                    found |= {number + 1} if is_silent or number == last - 1 else set()
                if is_sure or (number == first and not _BRANCH.search(line)):
                    return found
            if is_sure and _USES_API.search(line):
                break
        return found

    condition, *returned = re.split(
        r"\b(?=return\b|Py_RETURN_)", code.get(last - 1, ""), maxsplit=1
    )
    if returned and _CALLS.search(returned[0]) and not _USES_API.search(condition):
        return last
    found = reached(last - 1, 3) if last - 1 in code else set()
    return found.pop() if len(found) == 1 else None


def _top(lines: Sequence[str], index: int) -> int:
    """The index of the first line after the function before the one around `index`."""
    return next((n for n in range(index, 0, -1) if lines[n - 1].startswith("}")), 0)


def _indent(line: str) -> int:
    """Blank lines, labels and directives belong to no block."""
    is_loose = re.fullmatch(r"\s*(#.*|\w+\s*:\s*)?", line)
    return 1 << 20 if is_loose else len(line.expandtabs()) - len(line.expandtabs().lstrip())
