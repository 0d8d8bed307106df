"""What steps require of the model and do to it. A rule checks all before it changes anything.

A rule gets objects for the operands that are read, and the rest as they are written.
"""

from .model import ARGUMENTS, ATOMS, PARAMETERS, Call, Object, reach, require


def observe(model, *operands):
    pass


def make_atom(model, out, value):
    model.assign(out, model.new(type(value).__name__, value=value))


def make(kind):
    def rule(model, out, *items):
        model.assign(out, model.new(kind, items=list(items)))

    return rule


def make_keyed(kind):
    def rule(model, out, key, *value):
        entries = {key.key(): (key, *value)}
        key.shared = True
        model.assign(out, model.new(kind, entries=entries))

    return rule


def _floats(model, count):
    return [model.new("float", value=model.number * 10_000 + at + 0.5) for at in range(count)]


def make_long(kind):
    def rule(model, out, count):
        model.assign(out, model.new(kind, items=_floats(model, count)))

    return rule


def make_rows(kind):
    def rule(model, out, count):
        rows = [model.new(kind, items=[item]) for item in _floats(model, count)]
        model.assign(out, model.new("list", items=rows))

    return rule


def _rows(source, *kinds):
    require(source.items and all(row.kind in kinds and row.items for row in source.items))
    return list(source.items)


def keep_rows(model, pointer, source):
    model.pointers[pointer] = Object("rows", model.number, items=_rows(source, "list", "tuple"))


def set_rows(model, source, item):
    for row in _rows(source, "list"):
        row.items[0] = item
    item.shared = True


def make_bytearray(model, out, content):
    model.assign(out, model.new("bytearray", value=len(content)))


def make_blank(kind, *, grows=False):
    def rule(model, out, content):
        require(len(model.unfinished()) < 2)
        details = {"missing": 1, "value": content} if kind in ATOMS else {"missing": content}
        model.assign(out, model.new(kind, grows=grows, **details))

    return rule


def fill_data(model, target):
    require(target.missing)
    target.missing = 0


def fill_private_data(model, target):
    require(not target.shared)
    fill_data(model, target)


def fill_item(*, private=False, grows=False):
    def rule(model, target, item):
        require(target.missing and target.grows == grows and target not in reach(item))
        require(not (private and target.shared))
        target.items.append(item)
        target.missing -= 1

    return rule


def refill(model, target, index, item):
    """Only with an atom, since a collection may have untracked the tuple."""
    require(not target.shared and index < len(target.items))
    require(any(to is target and model.owns(at) for at, to in model.places.items() if at[0] == "r"))
    target.items[index] = item


def copy(model, out, source):
    model.assign(out, source)


def borrow(model, out, source):
    model.assign(out, source, borrowed=True)


def drop(model, place):
    require(model.owns(place) and not model.is_lent(place))
    require(not (model.places[place].missing and model.places[place].shared))
    del model.places[place]


def drop_all(model):
    model.places.clear()


def collect(model):
    model.collected = model.number


def _change(model, target, items):
    model.may_hold(target, *set(items).difference(target.items))
    if len(items) != len(target.items) or not items:
        model.forget_pointers(target)
    target.items = items


def append(model, target, item):
    _change(model, target, [*target.items, item])


def insert(model, target, item):
    _change(model, target, [item, *target.items])


def set_index(model, target, index, item):
    require(index < len(target.items))
    _change(model, target, [*target.items[:index], item, *target.items[index + 1 :]])


def delete_index(model, target, index):
    require(index < len(target.items))
    _change(model, target, target.items[:index] + target.items[index + 1 :])


def reverse(model, target):
    _change(model, target, target.items[::-1])


def clear(model, target):
    _change(model, target, [])
    target.entries.clear()


def get_index(take):
    def rule(model, out, source, index):
        require(index < len(source.items))
        take(model, out, source.items[index])

    return rule


def convert(kind):
    def rule(model, out, source):
        for item in source.items:
            item.shared = True
        model.assign(out, model.new(kind, items=list(source.items)))

    return rule


def set_key(model, target, key, *value):
    """An equal key that is there already stays. A set has no value."""
    kept = target.entries.get(key.key(), (key,))[0]
    model.may_hold(target, key, *value)
    key.shared = True
    target.entries[key.key()] = (kept, *value)


def set_name(model, target, name, value):
    model.may_hold(target, value)
    set_key(model, target, model.new("str", value=name), value)


def borrow_name(model, out, source, name):
    require(name in source.entries)
    borrow(model, out, source.entries[name][1])


def delete_key(model, target, key):
    require(key.key() in target.entries)
    del target.entries[key.key()]


def get_key(take):
    def rule(model, out, source, key):
        require(key.key() in source.entries)
        take(model, out, source.entries[key.key()][1])

    return rule


def look_up(model, source, key):
    key.key()


def next_entry(part):
    def rule(model, out, source, index):
        require(index < len(source.entries))
        borrow(model, out, list(source.entries.values())[index][part])

    return rule


def set_attribute(model, target, name, value):
    require(name != "extra" or target.kind in ("plain", "heir"))
    model.may_hold(target, value)
    target.entries[name] = (value,)


def delete_attribute(model, target, name):
    require(name in target.entries)
    del target.entries[name]


def get_attribute(take):
    def rule(model, out, source, name):
        require(name in source.entries)
        take(model, out, source.entries[name][0])

    return rule


def call_method(model, out, method):
    model.assign(out, method.items[0])


def watch(model, out, target):
    model.assign(out, model.new("weakref", value=target))


def follow(model, out, reference):
    """Between the target's loss and the next collection, the result depends on the free mode."""
    target = reference.value
    require(target in model.live or model.lost[target.born] < model.collected)
    model.assign(out, target if target in model.live else model.new("none"))


def compare_identity(model, left, right):
    """Whether two immutable objects that were made apart are one is up to the implementation."""
    require(left is right or left.kind != right.kind or left.kind not in (*ATOMS, "tuple", "none"))


def resize_bytes(change):
    def rule(model, target):
        require(target.value + change > 0)
        target.value += change
        model.forget_pointers(target)

    return rule


def keep_pointer(model, pointer, target):
    model.pointers[pointer] = target


def hash_key(model, target):
    target.key()


def call_c(model, result, *arguments):
    for place, argument in zip(ARGUMENTS, arguments, strict=False):
        borrow(model, place, argument)
    model.calls.append(Call(result, list(arguments), []))


def call_python(model, result, *arguments):
    lent = [at for at, to in model.places.items() if at[0] == "r" and to in arguments]
    for place, argument in zip(PARAMETERS, arguments, strict=False):
        model.assign(place, argument)
    model.calls.append(Call(result, list(arguments), [result, *lent]))


def call_c_for_effect(model, *arguments):
    call_c(model, None, *arguments)


def leave(model, value=None):
    require(model.calls)
    require(all(each.depth < len(model.calls) for each in model.unfinished()))
    result = model.calls.pop().result
    if result:
        model.assign(result, value or model.new("none"))
