"""Habits of published extensions, each met in the package corpus."""

import ctypes
import struct
import sys

import pytest
from support import load_reference, run_script

EXTENSION = "compatibility"


def test_slots_set_after_a_type_is_ready(twins):
    assert twins.check(lambda m: (repr(m.Box()), -m.Box())) == ("late", "late")


def test_slot_set_in_a_struct_sequence(twins):
    assert twins.check(lambda m: m.Pair(1, 2).first) == (1, 2)


def test_constructor_removed_after_a_type_is_made(twins):
    twins.check(lambda m: m.Sealed(), messages=True, raises=TypeError)


def test_slot_set_after_the_import(twins):
    def patch(m):
        m.patch_str(m.Pair)
        return str(m.Pair())

    assert twins.check(patch) == "late"


@pytest.mark.parametrize("path", ["Box", "document", "Box.address", "Box.size", "Box.held"])
def test_docstring_written_later(twins, path):
    def document(m):
        target = eval(path, vars(m).copy())
        m.document(target)
        return target.__doc__, getattr(target, "__text_signature__", None)

    assert twins.check(document)[0].startswith("A")


def test_c_buffer_reaches_the_host_and_cpython_extensions_uncopied(ext):
    box = ext.Box()
    assert ctypes.addressof(ctypes.c_char.from_buffer(box)) == box.address()
    assert load_reference(EXTENSION).buffer_address(box) == box.address()
    struct.pack_into("4s", box, 2, b"data")
    assert ctypes.string_at(box.address() + 2, 4) == b"data"


def test_host_buffers_reach_c_uncopied(ext):
    reference = load_reference(EXTENSION)
    for exporter in (reference.Box(), bytearray(8), memoryview(bytearray(8))[3:], bytes(10_000)):
        assert ext.buffer_address(exporter) == reference.buffer_address(exporter)


def test_instance_of_a_cpython_type_that_was_never_made_ready(ext):
    box, stranger = ext.Box(), load_reference(EXTENSION).unready()
    box.held = stranger
    assert box.held is stranger


@pytest.mark.parametrize("value", ["[]", "201", "type('Class', (), {})"])
def test_getrefcount_counts_the_references_of_c(value):
    run_script(f"""
        plain = sys.getrefcount
        cagelink.enable()
        value = {value}
        assert sys.getrefcount(value) == plain(value)
        ext = load_ext("compatibility")
        before = sys.getrefcount(value)
        is_mortal = sys.version_info < (3, 12) or type(value) is not int
        boxes = [ext.Box(), ext.Box()]
        boxes[0].held = boxes[1].held = value
        assert sys.getrefcount(value) == before + 2 * is_mortal
        del boxes
        assert sys.getrefcount(value) == before
        ext.leak(value)
        assert sys.getrefcount(value) == before + is_mortal
    """)


def test_get_referents_follows_tp_traverse():
    run_script("""
        import gc
        cagelink.enable()
        box = load_ext("compatibility").Box()
        box.held = value = object()
        assert gc.get_referents(box, [1]) == [value, 1]
    """)


def test_get_referrers_follows_tp_traverse():
    run_script("""
        import gc
        cagelink.enable()
        box, other = load_ext("compatibility").Box(), load_ext("compatibility").Box()
        box.held = value = object()
        other.held = holder = [value]
        found = [each for each in gc.get_referrers(value) if each is not globals()]
        assert sorted(map(id, found)) == sorted([id(box), id(holder)]), found
    """)


def test_no_deallocator_runs_after_an_extensions_exit_handler():
    result = run_script("""
        class Noisy:
            def __del__(self):
                print("freed")

        ext = load_ext("compatibility", "-DCLEAN_UP_AT_EXIT")
        alive, dead = ext.Box(), ext.Box()
        dead.held = Noisy()
        del dead
    """)
    assert result.stdout == "freed\n"


def test_get_objects_leaves_out_what_waits_to_be_freed():
    run_script("""
        import gc
        cagelink.enable()
        class Passing:
            pass
        load_ext("fields").reversed_copy([Passing()])
        assert Passing not in map(type, gc.get_objects())
    """)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="no object is immortal")
def test_count_of_an_immortal_object_stays():
    run_script("""
        cagelink.enable()
        before = sys.getrefcount("real")
        load_ext("fields").reversed_copy(["real"])
        assert sys.getrefcount("real") == before
    """)
