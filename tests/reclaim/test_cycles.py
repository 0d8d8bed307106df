"""Cycles through C, the managed heap and the host. test_collectors.py repeats these on each."""

import gc
import random
import weakref
from importlib.machinery import ModuleSpec

import pytest
from support import load_ext

import cagelink

EXTENSION = "nodes"


class Plain:
    def method(self):
        return self


@pytest.fixture
def alive(ext):
    """How many more C nodes there are than when the test began. Nothing collects unasked."""
    gc.collect()
    gc.disable()
    before = ext.counts()["alive"]
    yield lambda: ext.counts()["alive"] - before
    ext.observe(None)
    gc.enable()


@pytest.fixture
def events(ext, alive):
    log = []
    ext.observe(lambda event, tag, _: log.append((event, tag)))
    return log


def own_field(ext, node):
    node.left = node


def two_nodes(ext, node):
    node.left = ext.Node()
    node.left.left = node


def through(kind):
    def build(ext, node):
        ext.box(node, kind)
        ext.put(node, node)

    build.__name__ = f"container_{kind}"
    return build


def python_object(ext, node):
    node.left = Plain()
    node.left.node = node


def host_containers(ext, node):
    node.left = [{"key": ({node},)}]


def bound_method(ext, node):
    owner = Plain()
    owner.node, node.left = node, owner.method


def closure(ext, node):
    node.left = lambda: node


def record(ext, node):
    node.left = cagelink.Record(1)
    node.left[0] = node


def traceback(ext, node):
    try:
        raise ValueError
    except ValueError as error:
        node.left = error


def generator(ext, node):
    node.left = (node for _ in range(2))
    next(node.left)


def subclass_dict(ext, node):
    class Sub(ext.Node):
        pass

    instance = Sub()
    instance.me, instance.node = instance, node


def class_attribute(ext, node):
    class Sub(ext.Node):
        held = node

    node.left = Sub()


CYCLES = [own_field, two_nodes, *map(through, "ldt"), python_object, host_containers, bound_method]
CYCLES += [closure, record, traceback, generator, subclass_dict, class_attribute]


@pytest.mark.parametrize("build", CYCLES, ids=lambda build: build.__name__)
@pytest.mark.parametrize("collect", [gc.collect, cagelink.collect], ids=["gc", "cagelink"])
def test_one_collection_frees_a_cycle_and_spares_it_while_held(ext, alive, build, collect):
    node = ext.Node()
    build(ext, node)
    reference, cleared = weakref.ref(node), ext.counts()["cleared"]
    collect()
    assert reference() is node
    assert ext.counts()["cleared"] == cleared or build is subclass_dict
    del node
    collect()
    assert (reference(), alive()) == (None, 0)


def test_python_cycle_that_was_once_passed_to_c(ext, alive):
    cycle = Plain()
    cycle.me = cycle
    node = ext.Node()
    node.left = cycle
    node.left = None
    reference = weakref.ref(cycle)
    del cycle
    gc.collect()
    assert reference() is None


def test_heap_type_with_its_module(ext, alive):
    freed = ext.modules_freed()
    module = ext.inner_module(ModuleSpec("inner", None))
    instance = module.Heap()
    references = [weakref.ref(module), weakref.ref(module.Heap)]
    del module
    gc.collect()
    assert all(reference() for reference in references)
    del instance
    gc.collect()
    assert [reference() for reference in references] == [None, None]
    assert ext.modules_freed() == freed + 1


def test_cycles_that_never_had_a_link(ext, alive):
    ext.hidden_cycles(100)
    assert alive() == 100
    gc.collect()
    assert alive() == 0


def test_type_without_traverse_keeps_what_it_holds(ext, alive):
    opaque, node = ext.Opaque(), ext.Node()
    opaque.left, node.left = node, opaque
    reference = weakref.ref(opaque)
    del opaque, node
    gc.collect()
    assert reference().left.left is reference()
    reference().left = None
    gc.collect()
    assert alive() == 0


def test_half_built_object_is_not_traversed_and_needs_no_tracking(ext, alive):
    ext.half_built(gc.collect)
    assert alive() == 1
    gc.collect()
    assert alive() == 0


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize("with_lists", [False, True])
def test_long_chain_dies_in_one_collection(ext, alive, with_lists, ring):
    gc.collect()
    links, cleared = cagelink.stats(), ext.counts()["cleared"]
    head = ext.chain(100_000, with_lists, ring)
    del head
    gc.collect()
    assert alive() == 0
    assert cagelink.stats()["o_links"] == links["o_links"]
    assert cagelink.stats()["p_links"] < links["p_links"] + 100
    assert ext.counts()["cleared"] - cleared == (100_000 if ring else 0)


def test_deallocator_outside_a_cycle_finds_its_fields_whole(ext, alive):
    seen = []
    outer, inner = ext.Node(1), ext.Node(2)
    outer.left, inner.left = [inner], ["whole"]
    outer.right = outer
    ext.observe(lambda event, tag, left: seen.append((event, tag, left)) if tag == 2 else None)
    del outer, inner
    gc.collect()
    assert seen == [("dealloc", 2, ["whole"])]


def test_weak_references_die_before_the_finalizer_and_that_before_clear(ext, alive, events):
    node = ext.Final(1)
    node.left = node
    reference = weakref.ref(node, lambda _: events.append(("callback", 1)))
    del node
    gc.collect()
    assert events == [("callback", 1), ("finalize", 1), ("clear", 1), ("dealloc", 1)]
    assert reference() is None


def test_callback_of_a_dead_weak_reference_never_runs(ext, alive):
    called = []
    node = ext.Node()
    node.left, node.right = node, weakref.ref(node, called.append)
    del node
    gc.collect()
    assert (called, alive()) == ([], 0)


def test_referrers_are_finalized_first_one_to_a_component(ext, alive, events):
    first, second, below = ext.Final(1), ext.Final(2), ext.Final(3)
    first.left, second.left, second.right, below.left = second, [first], below, below
    del first, second, below
    order = []
    for _ in range(3):
        gc.collect()
        order.append([tag for event, tag in events if event == "finalize"])
        events.clear()
    assert order in ([[1], [2], [3]], [[2], [1], [3]])
    assert alive() == 0


def test_resurrected_cycle_is_left_whole_and_finalized_once(ext, alive):
    saved = []
    ext.observe(lambda event, _, node: saved.append(node) if event == "finalize" else None)
    node = ext.Final()
    node.left = {"node": node, "other": ext.Node(7)}
    ext.box(node, "l")
    ext.put(node, node)
    del node
    gc.collect()
    gc.collect()
    (node,) = saved
    assert (node.left["node"], node.left["other"].tag, node.right) == (node, 7, [node])
    del node
    saved.clear()
    gc.collect()
    assert (saved, alive()) == ([], 0)


def test_record_whose_finalizer_holds_it(alive):
    sizes = []

    def make():
        record = cagelink.Record(3, lambda _: sizes.append(len(record)))

    make()
    cagelink.collect()
    cagelink.collect()
    assert sizes == [3]


def test_python_finalizers_in_a_cycle_see_it_whole(ext, alive):
    tags = []

    class Finalized(ext.Node):
        def __del__(self):
            tags.append(self.left[0].tag)

    node = Finalized(5)
    node.left = [node]
    del node
    gc.collect()
    assert (tags, alive()) == ([5], 0)


def test_cycles_are_collected_without_being_asked(ext, alive):
    gc.enable()
    peak = 0
    for step in range(60):
        ext.hidden_cycles(1000)
        for _ in range(2000):
            CYCLES[step % 7](ext, ext.Node())
        peak = max(peak, alive())
    assert peak < 100_000


class Model:
    """A random graph of every kind of object, beside a plain picture of its edges."""

    def __init__(self, ext, rng, size):
        self.ext, self.boxed, self.edges = ext, set(), {tag: [] for tag in range(size)}
        self.objects = {tag: self.make(rng.choice("nnldtrpLs"), tag) for tag in range(size)}
        self.references = {tag: weakref.ref(item) for tag, item in self.objects.items()}
        for _ in range(rng.randrange(size * 2)):
            self.connect(rng.randrange(size), rng.randrange(size))

    def make(self, kind, tag):
        if kind == "r":
            return cagelink.Record(8)
        if kind == "p":
            return Plain()
        if kind == "L":
            return type("List", (list,), {})()
        node = (type("Sub", (self.ext.Node,), {}) if kind == "s" else self.ext.Node)(tag)
        if kind in "ldt":
            self.ext.box(node, kind)
            self.boxed.add(tag)
        return node

    def connect(self, tag, target_tag):
        source, target, used = self.objects[tag], self.objects[target_tag], len(self.edges[tag])
        if tag in self.boxed:
            self.ext.put(source, target)
        elif isinstance(source, list):
            source.append(target)
        elif isinstance(source, cagelink.Record) and used < 8:
            source[used] = target
        elif hasattr(source, "__dict__"):
            setattr(source, f"edge{used}", target)
        elif type(source) is self.ext.Node and used < 2:
            setattr(source, ["left", "right"][used], target)
        else:
            return
        self.edges[tag].append(target_tag)

    def targets(self, tag):
        source, count = self.references[tag](), len(self.edges[tag])
        if tag in self.boxed:
            box, items = source.right, []
            while isinstance(box, tuple) and box:
                item, box = box
                items.insert(0, item)
            return items or list(box.values() if isinstance(box, dict) else box)
        if isinstance(source, list | cagelink.Record):
            return list(source)[:count]
        if hasattr(source, "__dict__"):
            return list(vars(source).values())
        return [source.left, source.right][:count]

    def reachable(self):
        seen, stack = set(self.objects), list(self.objects)
        while stack:
            fresh = set(self.edges[stack.pop()]) - seen
            seen |= fresh
            stack += fresh
        return seen


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs_lose_exactly_the_unreachable(ext, alive, events, seed):
    rng = random.Random(seed)
    model = Model(ext, rng, rng.randrange(2, 120))
    while model.objects:
        for tag in rng.sample(sorted(model.objects), (len(model.objects) + 1) * 2 // 3):
            del model.objects[tag]
        gc.collect()
        reachable = model.reachable()
        assert {tag for tag, ref in model.references.items() if ref() is not None} == reachable
        assert not reachable & {tag for _, tag in events}
        for tag in rng.sample(sorted(reachable), len(reachable) // 3):
            expected = [id(model.references[target]()) for target in model.edges[tag]]
            assert [id(target) for target in model.targets(tag)] == expected
    assert alive() == 0


@pytest.mark.parametrize("collect", [gc.collect, cagelink.collect])
@pytest.mark.usefixtures("alive")
def test_a_cycle_of_the_host_that_c_has_only_seen_is_freed(collect):
    plain = Plain()
    plain.itself = plain
    load_ext("deaths").touch(plain)
    reference = weakref.ref(plain)
    del plain
    collect()
    assert reference() is None
