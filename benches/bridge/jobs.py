"""Runs one real job on the running interpreter: `jobs.py NAME SCALE`.

The request `times` gives the seconds on new data, and then on the same data again. `outcome` gives
the peak memory and a digest of the output. Every job checks that its compiled code is in use, and
`ready` does only that.
"""

from __future__ import annotations

import hashlib
import json
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

from worker import peak_memory, seconds, serve

Job = Callable[[], object]


def records(scale: int) -> list[dict[str, Any]]:
    """About 3.5 MB of JSON at scale 1."""
    return [
        {
            "id": 1_000_000 + n,
            "name": f"customer {n}",
            "city": ["Zürich", "Oslo", "Kraków", "東京"][n % 4],
            "balance": n * 0.25,
            "active": n % 3 == 0,
            "tags": [f"tag{n % 17}", f"tag{n % 5}"],
            "position": {"x": n % 1000 + 0.5, "y": -n},
            "note": None,
        }
        for n in range(20_000 * scale)
    ]


def json_module(name: str) -> Any:
    module = import_module(name)
    assert name == "ujson" or (module.encoder.c_make_encoder and module.scanner.c_make_scanner)
    return module


def loads(name: str, scale: int) -> Job:
    module, text = json_module(name), json.dumps(records(scale))
    return lambda: module.loads(text)


def dumps(name: str, scale: int) -> Job:
    module, data = json_module(name), records(scale)
    return lambda: module.dumps(data)


def msgpack_round_trip(name: str, scale: int) -> Job:
    module, data = import_module(name), records(scale)
    assert module.Packer is import_module("msgpack._cmsgpack").Packer
    return lambda: module.unpackb(module.packb(data))


def escape(name: str, scale: int) -> Job:
    module = import_module(name)
    assert module._escape_inner is import_module("markupsafe._speedups")._escape_inner
    lines = [
        f'<a href="/{n}">R&D {n}</a>' if n % 2 else f"line {n}" for n in range(100_000 * scale)
    ]
    return lambda: sum(len(module.escape(line)) for line in lines)


def headers(name: str, scale: int) -> Job:
    module = import_module(name)
    assert module.MultiDict is import_module("multidict._multidict").MultiDict

    def job() -> int:
        total = 0
        for n in range(20_000 * scale):
            fields = module.CIMultiDict(Host="example.test", Accept="*/*")
            fields.add("Cookie", f"id={n}")
            fields.add("cookie", "theme=dark")
            fields["Content-Length"] = str(n)
            fields.update({"Accept": "text/html"})
            total += len(fields.getall("COOKIE")) + sum(len(value) for _, value in fields.items())
        return total

    return job


def vectors(name: str, scale: int) -> Job:
    module = import_module(name)
    assert module.pvector is import_module("pvectorc").pvector

    def job() -> int:
        vector = module.pvector()
        for n in range(50_000 * scale):
            vector = vector.append(n).set(n // 2, n + 1)
        return sum(vector)

    return job


def small_arrays(name: str, scale: int) -> Job:
    numpy = import_module(name)

    def job() -> float:
        base, total = numpy.arange(8.0), 0.0
        for n in range(10_000 * scale):
            row = numpy.sqrt(base * n + 1.0)
            total += float(row[1:].sum()) + float(numpy.array([n, 1, 2]).dot(base[:3]))
        return round(total, 1)

    return job


# name: (package, how to prepare the job)
JOBS: dict[str, tuple[str, Callable[[str, int], Job]]] = {
    "simplejson loads": ("simplejson", loads),
    "simplejson dumps": ("simplejson", dumps),
    "ujson loads": ("ujson", loads),
    "ujson dumps": ("ujson", dumps),
    "msgpack round trip": ("msgpack", msgpack_round_trip),
    "markupsafe escape": ("markupsafe", escape),
    "multidict updates": ("multidict", headers),
    "pyrsistent updates": ("pyrsistent", vectors),
    "numpy small arrays": ("numpy", small_arrays),
}


def answer(request: str) -> list[object]:
    package, prepare = JOBS[sys.argv[1]]
    if request == "ready":
        return [callable(prepare(package, 0))]
    if request == "times":
        job = prepare(package, int(sys.argv[2]))
        return [seconds(job), seconds(job)]
    memory = peak_memory()
    output = json.dumps(prepare(package, int(sys.argv[2]))())
    return [memory, hashlib.sha256(output.encode()).hexdigest()]


if __name__ == "__main__":
    serve(answer)
