"""Kinds of fault that users of other bridges have reported, and the ends of objects' lives."""

import contextlib
import functools
import gc
import hashlib
import weakref

import pytest
import support
from support import settle

import cagelink

EXTENSION = "habits"
derived = pytest.mark.parametrize(
    "derive", [lambda cls: cls, lambda cls: type("Sub", (cls,), {})], ids=["itself", "subclass"]
)


def counted(twins, action):
    """Checks `action` on both builds. Returns its result, and C's counts of what it caused."""

    def run(module):
        settle()
        module.take_counts()
        result = action(module)
        settle()
        return result, module.take_counts()

    return twins.check(run)


@pytest.mark.parametrize("kind", "syif")
@pytest.mark.parametrize("between", [len, lambda _: gc.collect(), repr])
def test_stored_value_reads_back_as_the_same_pointer(ext, kind, between):
    assert ext.same_pointers(kind, between) == (1, 1, 1, 1)


@pytest.mark.parametrize(
    "function", [lambda *args: args, str, functools.partial(max, 0), slice, KeyError]
)
def test_reused_argument_tuple(ext, function):
    assert repr(ext.reuse_arguments(function)) == repr([function(n) for n in range(1000, 1003)])


@pytest.mark.parametrize("size", [0, 1, 2, 100_000])
def test_values_filled_after_they_are_made(ext, size):
    assert ext.fill_later(size) == [b"b" * size, "t" * size, b"a" * size]


@pytest.mark.parametrize("name", ["Plain", "Full", "Heap", "Recycled", "Final"])
@pytest.mark.parametrize("seen_before", [True, False])
def test_deallocator_passes_self_to_python(twins, name, seen_before):
    def action(m):
        seen = []

        def farewell(box):
            seen.append((box.intact(), type(box), [box].count(box), gc.collect() >= 0))

        if seen_before:
            getattr(m, name)().farewell = farewell
        else:
            m.drop_in_c(getattr(m, name), farewell)
        return seen

    seen, counts = counted(twins, action)
    assert (len(seen), counts["deallocated"]) == (1, 1)


@derived
@pytest.mark.parametrize("seen_before", [True, False])
def test_finalizer_resurrects_and_runs_once(twins, derive, seen_before):
    def action(m):
        saved = []
        if seen_before:
            derive(m.Final)().farewell = saved.append
        else:
            m.drop_in_c(derive(m.Final), saved.append)
        settle()
        return m.take_counts(), saved.pop().intact()

    (first, _), second = counted(twins, action)
    assert [(c["finalized"], c["deallocated"]) for c in (first, second)] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("name", ["Plain", "Full", "Heap", "Final"])
def test_del_of_a_subclass_sees_its_state_and_may_resurrect(twins, name):
    def action(m):
        saved = []

        class Sub(getattr(m, name)):
            def __del__(self):
                saved.append(self)
                getattr(super(), "__del__", int)()

        holder = m.Plain()
        holder.item = Sub()
        holder.item.state = "kept"
        del holder
        settle()
        return [(box.state, box.intact()) for box in saved], saved.clear()

    assert counted(twins, action)[1]["deallocated"] == 2


@derived
@pytest.mark.parametrize("name", ["Plain", "Full", "Heap"])
@pytest.mark.parametrize("hand_back", [False, True])
def test_cached_pointer_to_an_object_that_awaits_deallocation(ext, name, derive, hand_back):
    settle()
    ext.take_counts()
    box = derive(getattr(ext, name))()
    box.cache()
    cagelink.Record(1)[0] = box
    del box
    cagelink.collect(run_pending=False)
    box = ext.touch_cached(hand_back)
    settle()
    assert ext.take_counts()["deallocated"] == (not hand_back)
    assert not hand_back or box.intact()
    del box
    settle()
    assert ext.take_counts()["deallocated"] == hand_back


def test_free_list_gives_fresh_objects(twins):
    def action(m):
        references = []
        for number in range(6):
            box = m.Recycled()
            assert box.item is None and not any(reference() for reference in references)
            box.item = number
            references.append(weakref.ref(box))
            del box
            cagelink.collect()

    assert counted(twins, action)[1]["deallocated"] == 6


@derived
@pytest.mark.parametrize("python_first", [True, False])
def test_dict_at_the_offset_is_the_instances_dict(twins, derive, python_first):
    def action(m):
        box = derive(m.Full)()
        if python_first:
            box.early = 1
        field = box.dict_field()
        box.late, field["direct"] = 2, 3
        settle()
        assert field is vars(box) is box.dict_field()
        return field, box.direct

    twins.check(action)


def test_small_objects_that_own_large_blocks_are_pressure(ext):
    settle()
    assert max(ext.Plain().own_block() for _ in range(2000)) <= 100


@derived
@pytest.mark.parametrize(
    "use",
    [bytes, b"".__add__, hashlib.sha256, memoryview, lambda box: memoryview(box)[1:].tobytes()],
)
def test_buffer_is_released_promptly_once_and_with_its_state(ext, derive, use):
    ext.take_counts()
    use(derive(ext.Full)())
    assert ext.take_counts()["released"] == 1
    settle()
    assert ext.take_counts()["released"] == 0


def test_error_set_inside_ensure_stays_on_its_thread():
    assert support.load_ext("threads").errors_stay_apart() == (KeyError, ValueError, None)


@pytest.mark.parametrize("name", ["Plain", "Full", "Heap", "Final"])
@pytest.mark.parametrize("slots", [{}, {"__slots__": ()}])
def test_c_type_as_the_second_base(twins, name, slots):
    def action(m):
        cls = type("Both", (type("First", (), slots), getattr(m, name)), {})
        boxes = [cls() for _ in range(50)]
        for box in boxes:
            box.item = box.other = [1]
        return all(box.intact() and box.item is box.other for box in boxes)

    intact, counts = counted(twins, action)
    assert intact and counts["deallocated"] == 50


@derived
def test_heap_type_loses_one_reference_an_instance(ext, derive):
    cls = derive(ext.Heap)
    settle()
    before = ext.count_of(cls)
    boxes = [cls() for _ in range(20)]
    ext.drop_in_c(cls, id)
    assert ext.count_of(cls) == before + 20
    del boxes
    settle()
    assert ext.count_of(cls) == before


def test_arguments_of_a_failed_call_are_released(twins):
    def action(m):
        for function in [m.Full(), m.Full().__call__, m.take_counts, m.Plain().intact, m.chain]:
            with contextlib.suppress(ValueError, TypeError):
                function(m.Plain(), [m.Plain()], keyword=m.Plain())

    assert counted(twins, action)[1]["deallocated"] == 3 + 5 * 3


@derived
@pytest.mark.parametrize("field", ["item", "attribute"])
def test_object_in_its_own_field_is_collected(twins, derive, field):
    def action(m):
        box = derive(m.Full)()
        setattr(box, field, box)

    assert counted(twins, action)[1]["deallocated"] == 1


@pytest.mark.parametrize(("name", "length"), [("Plain", 10**6), ("Full", 10**5)])
def test_long_chain_is_deallocated_on_a_small_stack(ext, name, length):
    script = f"""
        import threading
        ext = load_ext("habits")
        threading.stack_size(256 << 10)
        def drop():
            ext.chain(ext.{name}, {length})
            cagelink.collect()
        thread = threading.Thread(target=drop)
        thread.start()
        thread.join()
        print(ext.take_counts()["deallocated"])
    """
    assert support.run_script(script).stdout == f"{length}\n"
