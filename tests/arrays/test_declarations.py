"""The declarations of NumPy's two tables agree with the installed NumPy's headers."""

import re
from pathlib import Path

import numpy as np
import pytest
import support

HEADERS = Path(np.get_include(), "numpy")
OBJECT = r"(const )?Py(Object|TypeObject|UFuncObject|Array(\w*Object|_Descr|_DTypeMeta)) ?\*"
# Their documentation says so, and their prototypes do not.
ALSO_STOLEN = {
    "PyArray_FromFile": 2,
    "PyArray_FromString": 3,
    "PyArray_FromBuffer": 2,
    "PyArray_SetWritebackIfCopyBase": 2,
    "PyArray_Free": 1,
}
# The newest that is declared has no more entries.
LENGTHS = {"array": 383, "ufunc": 49}


def in_headers(table):
    """Each entry's index, name and type, and the argument that it steals."""
    names = {
        "array": ["__multiarray_api.h", "_public_dtype_api_table.h"],
        "ufunc": ["__ufunc_api.h"],
    }
    text = "".join((HEADERS / name).read_text() for name in names[table]).replace("\\\n", "")
    stolen = {
        name: int(n) for n, name in re.findall(r"STEALS_REF_TO_ARG\((\d)\)[^(]*?(\w+) +\(", text)
    }
    for name, kind, index in re.findall(r"#define (\w+) +(.*)_API\[(\d+)\]", text):
        if int(index) < LENGTHS[table]:
            yield int(index), name, kind, (stolen | ALSO_STOLEN).get(name)


def declared(table):
    """The section, the name and the rest of each declaration, by its index."""
    source = (support.ROOT / "src/numpy/tables" / f"{table}.rs").read_text()
    return {
        int(index): (section, name, rest)
        for section, body in re.findall(r"^    (\w+) \{(.*?)^    \}", source, re.M | re.S)
        for index, name, rest in re.findall(r"(\d+) (\w+)(,| = .*;|\(.*;)", body)
    }


@pytest.mark.parametrize("table", LENGTHS)
def test_each_entry_is_declared_with_what_it_takes_steals_and_gives(table):
    ours, entries = declared(table), list(in_headers(table))
    assert len(entries) > 0.7 * LENGTHS[table]
    for index, name, kind, stolen in entries:
        if name in ("_PyArrayScalar_BoolValues", "PyDataMem_DefaultHandler"):
            continue
        section, our_name, rest = ours[index]
        assert our_name == name
        function = re.match(r"\(\*\((.*?) *\(\*\)\((.*)\)\)", kind)
        if section in ("types", "same"):
            assert (section == "types") == (not function and "Type" in kind), name
            assert not (function and re.search(OBJECT, kind)), name
        elif section == "converted":
            inside, outcome = re.match(r"\((.*)\) -> (\w+)", rest).groups()
            theirs = [each.strip() for each in function[2].split(",") if each != "void"]
            assert outcome.startswith("New") == bool(re.fullmatch(OBJECT, function[1])), name
            pairs = zip(filter(None, inside.split(", ")), theirs, strict=True)
            for position, (our, their) in enumerate(pairs, 1):
                assert our in allowed(their, position == stolen, " = " in rest), (name, their)


def allowed(parameter, is_stolen, has_own_body):
    if re.fullmatch(OBJECT, parameter):
        return ["Stolen" if is_stolen else "Object"]
    if re.match(OBJECT, parameter):
        counts = ["One", "Operands", "At(0)", "At(1)", "At(2)"]
        arrays = [f"{kind}({count})" for kind in ("Objects", "NewPlaces") for count in counts]
        return [*arrays, "LentPlace", *["Plain"] * has_own_body]
    return ["Real" if parameter == "double" else "Plain"]
