"""Faults of memory and of types: each is named by its line, and its correct form is silent."""

import functools
import json

import pytest
import support

SOURCE = support.source_of("misuses")
line_of = functools.partial(support.line_of, SOURCE)

# The kind of each case, and the Python that sets it off.
CASES = {
    "use_instance": ("use-after-release", "ext.use_instance(faulty, Node)"),
    "write_field": ("use-after-release", "ext.write_field(faulty, Node)"),
    "read_text": ("use-after-release", "ext.read_text(faulty)"),
    "read_borrowed_field": ("dangling-borrow", "ext.read_borrowed_field(faulty, [Node()])"),
    "read_freed_block": ("use-after-free", "ext.read_freed_block(faulty)"),
    "move_exported": (
        "use-after-free",
        "view = memoryview(node := Node()); ext.move_exported(faulty, node); bytes(view)",
    ),
    "index_shrunk_list": ("bad-index", "ext.index_shrunk_list(faulty, [1, 2, 3])"),
    "lose_block": ("lost-block", "ext.lose_block(faulty)"),
    "lose_raw_block": ("lost-block", "ext.lose_raw_block(faulty)"),
    "overwrite_chain": ("lost-block", "ext.overwrite_chain(False), ext.overwrite_chain(faulty)"),
    "keep_type": ("kept-type", "ext.type_keeping_itself(faulty)()"),
    "skip_field": (
        "untraversed-cycle",
        "node = ext.type_skipping_field(faulty)(); node.first, node.second = [], [node]",
    ),
    "untraversed": (
        "untraversed-cycle",
        "node = ext.type_untraversed(faulty)(); node.first = {'self': node}",
    ),
    "store_directly": (
        "leak",
        "[ext.store_directly(False, v) for v in (OK, *[int] * 9)], ext.store_directly(faulty, [])",
    ),
    "in_helper": ("leak", "ext.leak_from_helper(faulty)"),
}

EVERY_CASE = f"""
import json
ext = load_ext("misuses")
Node = ext.type_untraversed(False)
OK = __import__("http").HTTPStatus.OK  # Its class holds `int` where no search finds that.
def run(code, faulty):
    exec(code, globals() | {{"faulty": faulty}}, {{}})
    return [fault.as_json() for fault in cagelink.faults() + cagelink.faults()]
print(json.dumps({{name: [run(code, False) + run(code, False), run(code, True)]
                  for name, (_, code) in {CASES}.items()}}))
"""


def printed(code, **options):
    return json.loads(support.run_script(code, env={"CAGELINK_CHECK": 1}, **options).stdout)


@pytest.fixture(
    scope="module",
    params=[{}, {"stress": 1}, {"collector": "concurrent"}],
    ids=["plain", "stress", "concurrent"],
)
def outcomes(request):
    return printed(EVERY_CASE, **request.param)


@pytest.mark.parametrize("name", CASES)
def test_fault_is_named_by_its_line_and_its_correct_form_is_silent(outcomes, name):
    correct, faulty = outcomes[name]
    assert correct == []
    assert [fault["kind"] for fault in faulty] == [CASES[name][0]]
    first = faulty[0]["steps"][0]
    if name == "untraversed":
        assert first["function"] == "node_dealloc"
    else:
        assert (first["file"], first["line"]) == (str(SOURCE), line_of(name))


def test_a_hidden_cycle_names_the_type_and_the_field(outcomes):
    (skipped,), (untraversed,) = outcomes["skip_field"][1], outcomes["untraversed"][1]
    assert skipped["type"] == untraversed["type"] == "misuses.Node"
    assert "`second`" in skipped["note"]
    assert "`first`" in untraversed["note"] and "no tp_traverse" in untraversed["note"]


def test_a_fault_in_a_helper_names_the_caller_that_made_it(outcomes):
    (leak,) = outcomes["in_helper"][1]
    caller = leak["steps"][0]["callers"][0]
    assert (caller["function"], caller["line"]) == ("leak_from_helper", line_of("careless_caller"))
    assert leak["also_from"] == []


def test_a_deallocator_is_named_as_a_caller():
    code = """
        load_ext("misuses").type_leaking(True)()
        print([caller.line for fault in cagelink.faults() for caller in fault.called_from])
    """
    assert printed(code) == [line_of("careless_deallocator")]


def test_what_is_in_reach_or_in_no_cycle_is_no_fault():
    code = """
        import json
        ext = load_ext("misuses")
        Blind = ext.type_untraversed(True)
        kept, loose = Blind(), Blind()
        kept.first, loose.first = [kept], [Blind()]
        view = memoryview(kept)
        class Heir(ext.type_untraversed(False)):
            pass
        heir = Heir()
        heir.first = heir.own = heir
        del loose, heir
        print(json.dumps([fault.as_json() for fault in cagelink.faults()]))
        kept.first = None
    """
    assert printed(code) == []


@pytest.mark.network
def test_leaks_through_a_bridged_numpy_are_those_through_an_ordinary_one(tmp_path):
    def run(site):
        code = f"""
            cagelink.enable()
            import json, numpy
            ext = cagelink.load({str(source)!r}, include_dirs=[numpy.get_include()])
            def run(faulty):
                for values in (numpy.ones(3), [1, 2]):
                    ext.convert(faulty, values), ext.wrap(faulty, values)
                return [fault.as_json() for fault in cagelink.faults()]
            print(json.dumps([run(False), run(True)]))
        """
        env = {"CAGELINK_CHECK": 1, "PYTHONPATH": site}
        return json.loads(support.run_script(code, env=env).stdout)

    source = support.source_of("arrays")
    support.run_cagelink("install", "--target", tmp_path / "a", "--wheel", "numpy==2.4.6")
    for correct, faulty in run(tmp_path / "a"), run(tmp_path):
        assert correct == []
        assert sorted((f["steps"][0]["line"], f["count"]) for f in faulty) == [
            (support.line_of(source, name), 2) for name in ("convert", "wrap")
        ]
