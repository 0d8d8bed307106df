"""Compiles a source that reads fields which our structs lack, such as a list's `ob_item`.

No such field could be kept right, so include/cagelink/computed.h has a function for each struct.
C cannot make `p->field` call one. When the compiler refuses an access, its preprocessed output
is compiled in place of the source, with each access of that name led through the function if the
pointer has that struct's type. A misread expression fails to compile; it cannot change a value.

The stand-in for the compiler runs this file by its path, so it imports nothing of the package.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence

Result = subprocess.CompletedProcess[bytes]

_COLOURS = re.compile(rb"\x1b\[[\d;]*[mK]")
_MISSING = re.compile(rb"(?:member named|field designator) \W{1,3}(\w+)")
_NOT_AN_LVALUE = re.compile(rb"lvalue required|address of an rvalue|is not assignable")
_LVALUES = "-DCAGELINK_ITEMS_ARE_LVALUES"
# What a source can do that no compiler would refuse, and the macro that makes it work.
_HABITS = (
    (re.compile(rb"#\s*define _ARRAYARRAY_H\b"), "-DCAGELINK_CYTHON_ARRAYS"),
    (
        re.compile(rb"m_ml\s*\)?\s*->\s*ml_meth\s*=[^=]"),
        "-DCAGELINK_PATCHES_FUNCTIONS",
    ),
)
# The field holds the link's constant too, so a comparison with a number is given Py_REFCNT.
_COMPARED = r"ob_refcnt(?=\s*(?:[=!]=|[<>]=?)\s*\d)"
# Fields that are declared, so that no error tells of a source which needs them worked out.
_DECLARED = {"ob_refcnt": re.compile(rb"->\s*" + _COMPARED.encode())}
# Fields that most objects do have. They are declared only where every use is rewritten.
_HIDDEN, _DECLARE_HIDDEN = {"ob_size", "ob_sval"}, "-DCAGELINK_COMPUTES_FIELDS"
# This makes macros of the functions that take a format, which not every source can stand.
_TYPED_FORMATS = "-DCAGELINK_CHECKS_FORMATS"
_ABOUT_FORMATS = re.compile(rb"typed_formats\.h|_Py_FormatChecker|_Py_Letter|macro")
_END_OF_OURS = "_Py_end_of_computed_fields"
_IN_OFFSETOF = re.compile(r"__builtin_offsetof[^()]*\([^()]*$")
_CHANGES = re.compile(r"\s*(?:([-+])\1|([-+]?)=(?!=)((?:[^;,(){}#]|\([^;(){}#]*\))*)(?=;))")
_GAP = r"(?:\s|^#.*)*"
_ASSIGNS = re.compile(rf"{_GAP}([-+|&]?=(?!=)|\+\+|--)", re.M)
_STATIC_FLAGS = re.compile(rf"\.ob_flags(?=\s*={_GAP}_Py_static_flag_bits\b)", re.M)
_SETTER = re.compile(r"\b_Py_\w+?_set_(\w+)\(")
_STRUCT = re.compile(r"struct _Py_(\w+)_fields \{(.*?)\}\s*;", re.DOTALL)
_TOKEN = re.compile(r"""^#.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|->|::|\+\+|--|\S""", re.M)
_KEYWORDS = {"case", "co_return", "do", "else", "for", "if", "return", "sizeof", "switch", "while"}
_OPENERS = {")": "(", "]": "[", ">": "<"}
_CASTS = {"const_cast", "reinterpret_cast", "static_cast"}
# No expression is taken to be longer than this.
_REACH = 8000


def run_compiler(command: list[str], sources: Sequence[str]) -> Result:
    """Runs `command`, which compiles `sources`, with whatever fields they need worked out."""
    texts = [_read(source) for source in filter(os.path.isfile, sources)]
    command = [*command, *(macro for habit, macro in _HABITS if any(map(habit.search, texts)))]
    if not sources or not {"-E", "-M", "-MM"}.isdisjoint(command):
        return _run(command)
    result = _compile([*command, _TYPED_FORMATS], sources, texts)
    if result.returncode and _ABOUT_FORMATS.search(result.stderr):
        return _compile(command, sources, texts)
    return result


def _compile(command: list[str], sources: Sequence[str], texts: list[bytes]) -> Result:
    names = {name for name, use in _DECLARED.items() if any(map(use.search, texts))}
    result = (_with_fields(command, sources, names) if names else None) or _run(command)
    while result.returncode:
        errors = _COLOURS.sub(b"", result.stderr)
        missing = {name.decode() for name in _MISSING.findall(errors)}
        if missing <= names:
            if _LVALUES in command or not _NOT_AN_LVALUE.search(errors):
                break
            command = [*command, _LVALUES]
        names |= missing
        result = (_with_fields(command, sources, names) if names else _run(command)) or result
    return result


def _read(source: str) -> bytes:
    with open(source, "rb") as file:
        return file.read()


def _run(command: list[str]) -> Result:
    # The diagnostics are read here, so they must be in English. A `make` may pass its pipes on.
    english = os.environ | {"LANGUAGE": "en"}
    return subprocess.run(command, capture_output=True, env=english, close_fds=False)


def _with_fields(command: list[str], sources: Sequence[str], names: set[str]) -> Result | None:
    """The compilation with the fields `names` worked out, or None if they are none of ours."""
    command = [*command, _DECLARE_HIDDEN]
    with tempfile.TemporaryDirectory(prefix="cagelink-") as scratch:
        stand_ins, is_changed = {}, bool(names & _HIDDEN)
        for number, source in enumerate(sources):
            expanded = preprocess(command, sources, source)
            text = expanded.stdout.decode("latin-1")
            is_out_of_reach = "_PyBytes_DATA" in text and _END_OF_OURS not in text
            if expanded.returncode or is_out_of_reach:
                return None
            is_cxx = 'extern "C' in text
            rewritten = rewrite(text, names, is_cxx)
            is_changed |= rewritten != text
            # Without `-o`, the output is named after the source.
            stem = os.path.splitext(os.path.basename(source))[0]
            path = os.path.join(scratch, str(number), stem + (".ii" if is_cxx else ".i"))
            os.mkdir(os.path.dirname(path))
            with open(path, "w", encoding="latin-1", newline="") as file:
                file.write(rewritten)
            stand_ins[source] = path
        kept = _without(command, ("-x", "-MF", "-MT", "-MQ", "-include"), ("-MD", "-MMD", "-MP"))
        # Code that a macro hid from warnings is in the open now.
        lenient = ["-Wno-error", "-Wno-unused-command-line-argument"]
        return _run([stand_ins.get(word, word) for word in kept] + lenient) if is_changed else None


def _without(command: list[str], valued: Sequence[str], plain: Sequence[str]) -> Iterator[str]:
    words = iter(command)
    for word in words:
        if word in valued:
            next(words, None)
        elif word not in plain and not word.startswith(tuple(valued)):
            yield word


def preprocess(command: list[str], sources: Sequence[str], source: str) -> Result:
    """Prints `source` preprocessed, and writes the same file of dependencies as `command`."""
    others = [other for other in sources if other != source]
    words = [*_without(command, ("-o",), ("-c", "-S", *others)), "-E", "-w"]
    if "-o" in command[:-1] and not {"-MD", "-MMD"}.isdisjoint(command):
        output = command[command.index("-o") + 1]
        for options, value in (
            (("-MF",), os.path.splitext(output)[0] + ".d"),
            (("-MQ", "-MT"), output),
        ):
            if not any(word.startswith(options) for word in command):
                words += [options[0], value]
    return _run(words)


def rewrite(text: str, names: set[str], is_cxx: bool) -> str:
    """Preprocessed `text`, with each `pointer->name` led through the functions that have `name`."""
    structs = {struct: set(re.findall(r"\w+", body)) for struct, body in _STRUCT.findall(text)}
    if _END_OF_OURS not in text:
        return text
    text = _STATIC_FLAGS.sub(".ob_pypy_link", text)
    owners = {name: [s for s in structs if name in structs[s]] for name in names | _HIDDEN}
    wanted = "|".join(name for name in sorted(owners) if owners[name])
    fields = wanted.replace("ob_refcnt", _COMPARED)
    owners["ob_base"] = [s for s in structs if {"ob_base", "ob_size"} <= structs[s]]
    owners["ob_size"] = [s for s in owners["ob_size"] if s not in owners["ob_base"]]
    # Some generators add an offset to the pointer.
    offset = rf"\+{_GAP}(__builtin_offsetof{_GAP}\({_GAP}(\w+){_GAP},{_GAP}({wanted}){_GAP}\))"
    arrow = rf"(?:->|\.(?={_GAP}(?:{'|'.join(_HIDDEN)})\b))"
    accesses = re.compile(rf"{arrow}{_GAP}({fields}|ob_base(?=\s*\.\s*ob_size))\b|{offset}", re.M)
    # Our own functions come first, and may not use each other.
    position = text.rindex(_END_OF_OURS)
    done, tail = [text[:position]], ""
    setters = {found[1]: found[0] for found in _SETTER.finditer(done[0])}
    for access in accesses.finditer(text, position):
        tail, position = tail + text[position : access.start()], access.start()
        if (cut := tail.rfind("\n", 0, max(len(tail) - _REACH, 0))) > 0:
            done.append(tail[:cut])
            tail = tail[cut:]
        if (start := _start_of_operand(tail)) is None:
            continue
        before, pointer = tail[:start], tail[start:]
        is_stepped = before.rstrip().endswith(("++", "--"))
        if (access[1] == "ob_refcnt" and is_stepped) or _IN_OFFSETOF.search(before):
            continue
        if is_dotted := access[0].startswith("."):
            pointer = f"(&({pointer}))"
        is_size = access[1] == "ob_size" and "PyVarObject" in pointer
        setter = setters.get(access[1])
        if is_size and (change := _CHANGES.match(text, access.end())):
            tail, position = before + _resized(pointer, change), change.end()
        elif setter and (change := _CHANGES.match(text, access.end())) and change[2] == "":
            tail, position = f"{before}{setter}{pointer}, {change[3]})", change.end()
        elif name := access[1]:
            end = text.index("ob_size", access.end()) + 7 if name == "ob_base" else access.end()
            is_written = is_stepped or bool(_ASSIGNS.match(text, end))
            refusers = {s for s in owners[name] if is_written and f"_Py_{s}_assigned(" in done[0]}
            tail = before + _through(pointer, owners[name], refusers, is_cxx) + "->" * is_dotted
            position += is_dotted
        elif access[3] in owners[access[4]] and not is_cxx:
            tail = tail[:start] + _at_offset(tail[start:], access[3], access[4], access[2])
            position = access.end()
    return "".join([*done, tail, text[position:]])


def _flat(code: str) -> str:
    """Only the first copy of code keeps its line breaks, so that later lines keep their numbers."""
    return " ".join(token for token in _TOKEN.findall(code) if not token.startswith("#"))


def _fields(struct: str, pointer: str) -> str:
    """A pointer to the fields in C. They last to the end of the block, so an address is good."""
    return f"((_Py_{struct}_now[]){{_Py_{struct}_at((const void *)(uintptr_t)({pointer}))}})->at"


def _through(pointer: str, structs: list[str], refusers: set[str], is_cxx: bool) -> str:
    if is_cxx or not structs:
        picks = (f"_Py_{struct}_{'put' if struct in refusers else 'pick'}(" for struct in structs)
        return "".join(picks) + pointer + ")" * len(structs)
    flat = _flat(pointer)

    def case(struct: str) -> str:
        return f"_Py_{struct}_assigned({flat})" if struct in refusers else _fields(struct, flat)

    cases = "".join(f"{const}{s} *: {case(s)}, " for s in structs for const in ("", "const "))
    return f"(__extension__ _Generic(({pointer}), {cases}default: ({flat})))"


def _resized(pointer: str, change: re.Match[str]) -> str:
    """Stands for a change of `ob_size`, which a list's mirror does not have."""
    step, sign, amount = change.groups()
    if step or sign:
        return f"_Py_AddToSize((PyObject *)({pointer}), {step or sign}({amount or 1}))"
    return f"_Py_SET_SIZE((PyObject *)({pointer}), {amount})"


def _at_offset(pointer: str, struct: str, name: str, offset: str) -> str:
    """Stands for `pointer + offset`. A cast before it applies to the pointer alone."""
    flat, marks = _flat(pointer), re.sub(r"^(?!#).*", "", offset, flags=re.M)
    place = f"(char *)&{_fields(struct, flat)}->{name}"
    # That struct has the member, so the sum may be no address of a field at all.
    if struct in ("PyVarObject", "PyBytesObject"):
        case = f"PyObject *: (PyObject *)({place} - {_flat(offset)}), default: ({flat})"
        return f"(__extension__ _Generic(({pointer}), {case})) + {offset}"
    return f"(__extension__ _Generic(({pointer}), PyObject *: {place})) {marks}"


def _start_of_operand(text: str) -> int | None:
    """Where the postfix expression that ends `text` starts. None if that is in a literal."""
    found = [token for token in _TOKEN.finditer(text) if not token[0].startswith("#")]
    line = text.rfind("\n") + 1
    if text.startswith("#", line) or any(t[0] in "\"'" and t.start() >= line for t in found):
        return None
    tokens = ["", "", *(token[0] for token in found)]
    at = len(tokens) - 1
    while at > 1:
        last = tokens[at]
        if last in ("++", "--"):
            at -= 1
            continue
        if last in (")", "]"):
            at = _opener(tokens, at)
            before = tokens[at - 1]
            if before == ">" and tokens[(angle := _opener(tokens, at - 1)) - 1] in _CASTS:
                return found[angle - 3].start()
            # A group after another is taken for the operand of a cast, and not for a call.
            if last == "]" or before == "]" or _is_name(before):
                at -= 1
                continue
        elif not _is_name(last):
            return None
        elif tokens[at - 1] in (".", "->", "::"):
            at -= 2
            continue
        return found[at - 2].start() if at > 1 else None
    return None


def _is_name(token: str) -> bool:
    return token.isidentifier() and token not in _KEYWORDS and token != "__extension__"


def _opener(tokens: list[str], at: int) -> int:
    """The index of the bracket that the one at `at` closes, or 1 if it is out of reach."""
    closer, depth = tokens[at], 0
    for index in range(at, 1, -1):
        depth += (tokens[index] == closer) - (tokens[index] == _OPENERS[closer])
        if depth == 0:
            return index
    return 1
