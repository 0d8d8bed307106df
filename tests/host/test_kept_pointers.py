"""Pointers that C keeps, and what it writes into objects that have already crossed."""

import gc

import pytest

EXTENSION = "unannounced"


def churn(module):
    """Frees whatever can be freed, and reuses its memory."""
    gc.collect()
    module.ignore(*[kind * size for size in range(2, 40) for kind in ("z", b"z") * 20])


@pytest.mark.parametrize("kind", ["ab", b"ab"])
@pytest.mark.parametrize("size", [3, 500])
def test_pointer_into_an_argument_lasts_while_python_owns_it(twins, kind, size):
    def action(module):
        only_owner = (kind * size,)
        module.keep(*only_owner)
        churn(module)
        return module.read_kept()

    assert twins.check(action) == b"ab" * size


@pytest.mark.parametrize("as_bytes", [False, True])
def test_pointer_into_a_result_lasts_while_python_owns_it(twins, as_bytes):
    def action(module):
        result = module.make_kept(as_bytes)
        churn(module)
        return result, module.read_kept()

    assert twins.check(action)[1] == b"made in C"


def test_borrowed_argument_keeps_its_address(ext):
    only_owner = [object()]
    [before] = map(ext.address, only_owner)
    churn(ext)
    assert list(map(ext.address, only_owner)) == [before]


def test_values_can_be_filled_after_they_were_stored(twins):
    def action(module):
        target = []
        assert module.give_then_fill(target) is target[2]
        return target

    assert twins.check(action) == [b"late", "LATE", (b"late", "LATE")]


def test_tuple_that_c_alone_holds_can_be_refilled(twins):
    assert twins.call("refill", repr) == ["(1000,)", "(1001,)", "(1002,)"]


def test_value_of_a_float_subclass_is_set_after_its_base_made_it(twins):
    assert twins.call("new_float_then_set", type("Sub", (float,), {})) == -7.5


@pytest.mark.parametrize("size", [2, 1000])
def test_writes_through_the_item_array_reach_the_list(twins, size):
    def action(module):
        items = [[n] for n in range(size)]
        module.swap_ends(items)
        churn(module)
        return items[0], items[-1], len(items)

    assert twins.check(action) == ([size - 1], [0], size)


def test_callback_sees_a_write_through_the_item_array(twins):
    def action(module):
        items = [["old"], 2]
        return module.overwrite_then_call(items, ["new"], lambda: repr(items))

    assert twins.check(action) == "[['new'], 2]"


def test_item_that_is_cut_off_by_the_size_becomes_cs(twins):
    def action(module):
        items = [[1], [2], [3]]
        last = module.pop_by_size(items)
        churn(module)
        return items, last

    assert twins.check(action) == ([[1], [2]], [3])


def test_nan_keeps_its_hash(twins):
    assert twins.call("nan_hashes_alike", lambda: [n / 3 for n in range(500)]) is True
