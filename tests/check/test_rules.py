"""Rules beyond counts: each breach is named by its line, and its correct form is silent."""

import json
import sys

import pytest
import support

# For each extension and case: the kind, the Python that sets it off, and the line if it has another
# name. `run` is the case's function, which has been told whether to be faulty.
BREACHES = {
    "lose_malloc_block": ("lost-block", "run()"),
    "lose_line": ("lost-block", "run()"),
    "lose_encoded_text": ("lost-block", "run('text')"),
    "read_freed_malloc_block": ("use-after-free", "run()"),
    "overrun_block": ("overrun", "run()"),
    "underrun_block": ("overrun", "run()"),
    "overrun_malloc_block": ("overrun", "run()"),
    "free_with_wrong_family": ("wrong-allocator", "run()"),
    "allocate_without_gil": ("no-gil", "run()"),
    "overrun_bytes": ("overrun", "run()"),
    "overrun_text": ("overrun", "run()"),
    "return_unwritten_bytes": ("unwritten", "run()"),
    "copy_unwritten_block": ("unwritten", "run()"),
    "write_to_shared_bytes": ("shared-write", "run(bytes(20))"),
    "write_to_shared_tuple": ("shared-write", "run(([],))"),
    "read_released_buffer": ("use-after-free", "run(bytearray(100))"),
    "misstate_widest_character": ("bad-string", "run()"),
    "macro_on_wrong_type": ("wrong-type", "run('some text')"),
    "list_macro_on_wrong_type": ("wrong-type", "run({})"),
    "read_past_tuple": ("bad-index", "run((1, []))"),
    "grow_dict_in_walk": ("dict-resized", "run({n: -n for n in range(1, 6)})"),
    "parse_into_narrow_variable": ("bad-format", "run(b'abc')"),
    "build_from_wide_value": ("bad-format", "run()"),
    "print_narrow_value": ("bad-format", "run()"),
    "swallow_interrupt": ("swallowed-exit", "with suppress(SystemExit): run(sys.exit)"),
    "swallow_in_lookup": (
        "swallowed-exit",
        "with suppress(SystemExit): run(type('Key', (), {'__hash__': sys.exit})())",
    ),
    "call_with_exception_set": ("call-with-exception", "with suppress(TypeError): run([])"),
    "pass_null": ("null-object", "with suppress(TypeError): run('text')"),
    "append_to_null": ("null-object", "with suppress(MemoryError, SystemError): run()"),
    "call_with_list": ("wrong-type", "with suppress(TypeError): run(int)"),
    "step_non_iterator": ("wrong-type", "with suppress(TypeError): run([1])"),
    "release_local": ("wrong-type", "run()"),
    "set_past_list": ("bad-index", "run()"),
    "free_inside_block": ("wrong-allocator", "run()"),
    "free_lent_text": ("wrong-allocator", "run('caf\xe9')"),
    "copy_unterminated_text": ("overrun", "run()"),
    "enter_without_leave": ("unpaired", "run()"),
    "ensure_without_release": ("unpaired", "run()"),
    "mark_repr_for_good": ("unpaired", "run([])"),
    "release_unheld_lock": ("unpaired", "run()"),
}
NEWS = {
    "lose_object": ("lost-block", "run()"),
    "read_deleted_object": ("use-after-free", "run()"),
    "delete_array_as_object": ("wrong-allocator", "run()"),
    "parse_into_bool": ("bad-format", "run()"),
}
SOUND = "ext.no_clear(False)"
FAILS = "with suppress(TypeError, ValueError, SystemError): "
DUTIES = {
    "still_tracked": ("bad-tracking", "run()().held = [[]]"),
    "plain_free": ("wrong-allocator", "run()()"),
    "kept_weak_references": ("kept-weak-references", "weakref.ref(run()())"),
    "never_freed": ("lost-block", "run()()"),
    "cleared_exception": ("changed-exception", "with suppress(ZeroDivisionError): run()(), 1 / 0"),
    "careless_finalizer": ("changed-exception", "with suppress(ZeroDivisionError): run()(), 1 / 0"),
    "visited_null": ("null-object", "one = run()(); cagelink.collect()"),
    "unready_type": ("unready-type", "run()"),
    "no_clear": ("uncleared-cycle", "one = run()(); one.held = one"),
    "unvisited_type": ("unvisited-type", "T = run(); T.one = T()"),
    "silent_hash": ("null-without-exception", FAILS + "hash(run()())", "fail_silently"),
    "silent_length": ("null-without-exception", FAILS + "len(run()())", "fail_silently"),
    "successful_init": ("result-with-exception", FAILS + "run()()", "succeed_aloud"),
    "successful_store": (
        "result-with-exception",
        FAILS + "run()()[0] = 1; str(1)",
        "succeed_aloud",
    ),
    "unvisited_chain": ("untraversed-cycle", "cycle = []; cycle.append(run()(9, cycle))"),
    "overwritten_none": ("leak", "run()(); [ext.holding_nones(False)() for _ in range(4)]"),
    "pack_borrowed_item": ("over-release", "run(ext.keeping(False))"),
    "release_unset_field": ("unset-field", f"run({SOUND})"),
    "return_unset_member": ("unset-field", f"run({SOUND})"),
    "track_before_filling": ("unset-field", f"run({SOUND})"),
    "never_track": ("bad-tracking", f"one = run({SOUND}); one.held = [one]"),
    "track_twice": ("bad-tracking", f"run({SOUND})"),
    "plain_new": ("wrong-allocator", f"run({SOUND})"),
}
CASES = {"breaches": BREACHES, "news": NEWS, "duties": DUTIES}

EVERY_CASE = f"""
import functools, json, sys, weakref
from contextlib import suppress
def outcome(ext, name, code, faulty):
    exec(code, globals() | {{"ext": ext, "run": functools.partial(getattr(ext, name), faulty)}})
    for _ in range(2):
        cagelink.collect()
    return [fault.as_json() for fault in cagelink.faults() + cagelink.faults()]
print(json.dumps({{
    name: [outcome(load_ext(ext), name, case[1], faulty) for faulty in (False, False, True)]
    for ext, cases in {CASES}.items() for name, case in cases.items()
}}))
"""


def printed(code, **options):
    return json.loads(support.run_script(code, env={"CAGELINK_CHECK": 1}, **options).stdout)


def faults_of(code):
    return printed(f"{code}\nprint(json.dumps([it.as_json() for it in cagelink.faults()]))")


@pytest.fixture(scope="module", params=[{}, {"stress": 1}], ids=["plain", "stress"])
def outcomes(request):
    return printed(EVERY_CASE, **request.param)


@pytest.mark.parametrize(("ext", "name"), [(ext, name) for ext in CASES for name in CASES[ext]])
def test_breach_is_named_by_its_line_and_its_correct_form_is_silent(outcomes, ext, name):
    if name == "overwritten_none" and sys.version_info >= (3, 12):
        pytest.skip("None is immortal")
    kind, _, *line = CASES[ext][name]
    first, second, faulty = outcomes[name]
    source = support.source_of(ext)
    assert first + second == []
    found = [(it["kind"], it["steps"][0]["file"], it["steps"][0]["line"]) for it in faulty]
    assert found == [(kind, str(source), support.line_of(source, *line or [name]))]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("overrun_block", "has 20 bytes, and was written at offset 20"),
        ("free_with_wrong_family", "must go to PyMem_RawFree"),
        ("delete_array_as_object", "must go to delete[]"),
        ("macro_on_wrong_type", "needs a bytes, and was given a str"),
        ("parse_into_narrow_variable", "`y#` needs a pointer to an integer of 8 bytes"),
        ("return_unset_member", "the member `held`"),
    ],
)
def test_the_note_says_what_is_wrong(outcomes, name, words):
    assert words in outcomes[name][-1][0]["note"]


@pytest.mark.parametrize(
    "code",
    [
        "assert ext.count_items(False, (1, [])) == 2",
        "ext.use_hooks(False), ext.keep_packed(False), ext.parse_through_cast(False, [])",
        "ext.keep_text(False, str(12345))",
        "ext.keep_text(False, 'caf\xe9' + str(1))",
        "assert ext.fill_after_splice(False, type('Sub', (list,), {})) == [False]",
        "T = load_ext('duties').pooled(False); T(); assert not __import__('weakref').ref(T())()",
        "ext.keep_contents(False)",
        "ext.share_variable(False), ext.replace_environment(False)",
        "signal.signal(signal.SIGINT, lambda *_: None); ext.interrupt_without_gil(False)",
        "ext.start_worker(False); assert not cagelink.faults(); ext.finish_worker(False)",
        "[load_ext('news').use_library(False) for _ in range(50)]",
    ],
)
def test_correct_code_that_looks_faulty_is_silent(code):
    assert faults_of(f"import json, signal\next = load_ext('breaches')\n{code}") == []


def test_a_wheel_need_not_track_its_instances():
    code = """
import json, support
ext = support.load_silent("duties")
one = ext.never_track(True, ext.no_clear(False))
one.held = [one]
del one"""
    assert faults_of(code) == []


def test_a_leak_names_each_return_by_which_it_escaped():
    (leak,) = faults_of(
        "import contextlib, json\n"
        "for argument in (0, 1, 'text'):\n"
        "    with contextlib.suppress(TypeError):\n"
        "        load_ext('breaches').leak_by_either_return(True, argument)"
    )
    source = support.source_of("breaches")
    lines = [support.line_of(source, f"escape_with_{how}") for how in ("error", "result")]
    assert sorted(step["line"] for step in leak["exits"]) == lines
