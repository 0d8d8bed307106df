"""Ufuncs that C makes. Compared with CPython."""

import numpy as np
import pytest

EXTENSION = "ufuncs"
FLAGS = ["-isystem", np.get_include()]
WORDS = np.array(list("abcdef"), object)

USES = [
    lambda f: f(np.arange(2000.0), np.float64(2)),
    lambda f: f(WORDS, WORDS[::-1]),
    lambda f: f(WORDS[::2, None], WORDS[None, :2]),
    lambda f: f(words := WORDS.copy(), WORDS, out=words),
    lambda f: f.reduce(WORDS),
    lambda f: f.reduce(WORDS.reshape(2, 3), axis=0),
    lambda f: f.reduce(np.arange(4.0)),
    lambda f: f.accumulate(WORDS),
    lambda f: f(WORDS[:0], WORDS[:0]),
    lambda f: f(np.arange(3), np.arange(3)),
]


@pytest.mark.parametrize("maker", ["pair", "by_specs"])
@pytest.mark.parametrize("use", USES)
def test_loops_run_over_numbers_and_objects(twins, maker, use):
    twins.check(lambda m: np.asarray(use(getattr(m, maker)()), object).tolist())


@pytest.mark.parametrize("maker", ["pair", "by_specs"])
def test_a_loop_that_raises_keeps_what_it_has_written(twins, maker):
    def action(m):
        out = WORDS.copy()
        with pytest.raises(ValueError, match="no partner"):
            getattr(m, maker)()(WORDS, np.array([1, 2, None] * 2), out=out)
        return out.tolist()

    assert twins.check(action)[:3] == [["a", 1], ["b", 2], "c"]


def test_a_loop_with_a_signature_gets_its_core(twins):
    assert twins.check(lambda m: m.gather()(WORDS.reshape(2, 3).T).tolist())[1] == ("b", "e")
    assert twins.check(lambda m: m.repeating()([1.0, 2.0]).tolist()) == [1, 1, 2, 2]


@pytest.mark.parametrize("index", range(6))
def test_numpys_generic_loops_serve(twins, index):
    numbers = np.array([-1, 2**70] if index else [-1.5, 2])
    operands = [numbers] * (1 + (index in (2, 4)))
    twins.check(lambda m: m.generic(index, lambda n: (n, [n]))(*operands))


def test_a_generic_loop_raises_in_numpys_words(twins):
    twins.check(lambda m: m.generic(3)(WORDS), raises=TypeError, messages=True)


def test_a_ufunc_has_its_fields(twins):
    assert twins.check(lambda m: m.fields(m.pair())) == (2, 3, 2, "pair", 1)
    twins.call("fields", np.negative)


def test_a_loop_is_replaced(twins):
    def action(m):
        ufunc, *outcome = m.replaced()
        return ufunc(5.0, 2.0), outcome

    assert twins.check(action) == (3, [0, 1])


def test_cs_resolver_chooses_a_loop_over_records(twins):
    records = np.array([(1.5, "abc"), (2.5, [])], "f8,O")

    def action(m):
        ufunc = m.of_records(records.dtype)
        return ufunc(records).tolist(), ufunc(-2)

    assert twins.check(action) == ([(3, 1.5), (0, 2.5)], 2)
