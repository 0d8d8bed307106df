"""The helpers that compare two builds let no exception pass unless the test names it."""

import pytest
from support import outcome

EXTENSION = "edges"


def test_an_exception_of_both_builds_fails_unless_it_is_named(twins):
    with pytest.raises(AttributeError, match="misspelt"):
        twins.call("misspelt")
    with pytest.raises(AttributeError, match="misspelt"):
        twins.call("misspelt", raises=ValueError, may_raise=TypeError)
    assert type(twins.call("beyond_unicode", raises=ValueError)) is ValueError
    assert type(twins.call("beyond_unicode", may_raise=(TypeError, ValueError))) is ValueError


def test_an_exception_of_the_bridge_alone_fails_even_if_it_is_named(twins):
    def action(module):
        return module is twins.bridged and module.beyond_unicode()

    with pytest.raises(ValueError, match="in the build for cagelink"):
        twins.check(action)
    with pytest.raises(AssertionError, match="raised"):
        twins.check(action, may_raise=ValueError)


def test_an_expected_exception_must_be_raised(twins):
    assert twins.check(lambda _: 1, may_raise=ValueError) == 1
    with pytest.raises(AssertionError, match="both builds returned"):
        twins.check(lambda _: ValueError(), raises=ValueError)


@pytest.mark.parametrize("base", [LookupError, Exception])
def test_a_type_does_not_stand_for_its_subclasses(twins, base):
    with pytest.raises(KeyError):
        twins.check(lambda _: {}[1], may_raise=base)
    with pytest.raises(KeyError):
        outcome(base, {}.pop, 1)
    assert outcome(KeyError, {}.pop, 1) == (KeyError, "1")
