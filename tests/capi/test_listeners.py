"""C's watchers and allocator hooks, compared with CPython."""

import sys

import pytest
from support import run_script

EXTENSION = "listeners"
has_watchers = pytest.mark.skipif(sys.version_info < (3, 12), reason="needs Python 3.12")
ADDED, MODIFIED, DELETED, CLONED, CLEARED, DEALLOCATED = range(6)


@pytest.mark.parametrize("domain", range(3))
def test_a_hook_sees_the_blocks_of_its_domain(twins, domain):
    assert twins.call("hooked", domain) == (3, 1, 1, "grown", "before", 0)


def story_of_a_dict(m):
    data, heard = {}, []
    watcher = m.watch("dict", data, heard)
    data["a"] = 1
    data["a"] = [2]
    del data["a"]
    data.update({"b": 3})
    data.clear()
    data["c"] = None
    del data
    m.clear("dict", watcher)
    return heard


@has_watchers
def test_a_dicts_watcher_hears_each_change_and_its_death_at_one_address(twins):
    heard = twins.check(story_of_a_dict)
    assert [event[0] for event in heard] == [*range(5), ADDED, DEALLOCATED]
    assert heard[-1] == (DEALLOCATED, 1, 1, ..., ...)


@has_watchers
def test_a_dict_that_only_c_has_is_watched(twins):
    def story(m):
        m.clear("dict", m.watch_own(heard := []))
        return heard

    assert [event[0] for event in twins.check(story)] == [ADDED, MODIFIED, DELETED, DEALLOCATED]


@has_watchers
def test_nothing_is_heard_of_an_unwatched_dict(twins):
    def story(m):
        data, heard = {}, []
        m.unwatch(watcher := m.watch("dict", data, heard), data)
        data["a"] = 1
        del data
        m.clear("dict", watcher)
        return heard

    assert twins.check(story) == []
    twins.check(lambda m: m.watch("dict", [], []), raises=ValueError, messages=True)
    twins.check(lambda m: m.clear("dict", 7), raises=ValueError, messages=True)


@has_watchers
def test_a_watchers_error_is_unraisable(twins, monkeypatch):
    def story(m):
        errors = []
        monkeypatch.setattr(sys, "unraisablehook", lambda it: errors.append(it.exc_type))
        watcher = m.watch("!", data := {}, [])
        data["a"] = 1
        m.clear("dict", watcher)
        return errors, data

    assert twins.check(story) == ([ZeroDivisionError], {"a": 1})


@has_watchers
def test_functions_and_code_are_watched_until_they_die(twins):
    def story(m):
        function, heard = (lambda x=0: x), []
        watcher = m.watch("function", function, heard)
        function.__defaults__ = (1,)
        del function
        m.clear("function", watcher)
        watcher = m.watch("code", None, heard)
        compile("1", "watched", "eval")
        m.clear("code", watcher)
        return heard

    assert twins.check(story) == [(3, (1,)), (1, ...), (0, 1), (1, 1)]


@has_watchers
def test_a_types_watcher_hears_of_a_change(twins):
    def story(m):
        watcher = m.watch("type", cls := type("Watched", (), {}), heard := [])
        cls.changed = True
        m.clear("type", watcher)
        return heard

    assert twins.check(story) == [1]


@has_watchers
@pytest.mark.parametrize("mode", [{"CAGELINK_CHECK": "1"}, {"CAGELINK_FREE": "deferred"}])
def test_a_death_is_heard_in_every_mode(mode):
    code = """
        import gc
        m, heard = load_ext("listeners"), []
        watcher = m.watch_own(heard)
        cagelink.collect(), gc.collect()
        m.clear("dict", watcher)
        print([event[:2] for event in heard])
    """
    result = run_script(code, env=mode)
    assert result.stdout == f"{[(e, 1) for e in (ADDED, MODIFIED, DELETED, DEALLOCATED)]}\n"
