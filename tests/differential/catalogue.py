"""Every step. A Python step's text is what runs; a C step's text describes its twin in steps.c.

Operands are written ROLE or ROLE:KIND,KIND. These roles name a register or a variable:

    out     is assigned, and releases what it owned
    in      is read, and all that it reaches is filled in
    into    is stored into: it is filled in, but its items need not be
    blank   is filled
    give    as `in`, and may pass on its own reference, which is written with a "!"
    put     as `give`, but C need not have filled it in
    owner   is dropped

`keep` and `kept` name a raw pointer that is set or used. Other roles are constants.
"""

from collections.abc import Callable
from dataclasses import dataclass

from . import rules as r
from .model import ATOMS, INSTANCES


@dataclass(frozen=True)
class Operation:
    name: str
    side: str
    kind: str
    operands: tuple  # (role, the kinds of object that it accepts)
    rule: Callable
    text: str


OPERATIONS = {}
INSTANCE = ",".join(INSTANCES)
ATOM = ",".join(ATOMS)


def _define(side, kind, *rows):
    for name, operands, rule, text in rows:
        parts = [operand.partition(":") for operand in operands.split()]
        roles = tuple((role, tuple(kinds.split(",")) if kinds else ()) for role, _, kinds in parts)
        OPERATIONS[side, name] = Operation(name, side, kind, roles, rule, text)


# fmt: off
_define("python", "make",
    ("int", "out int", r.make_atom, "{} = fresh({})"),
    ("float", "out float", r.make_atom, "{} = fresh({})"),
    ("str", "out str", r.make_atom, "{} = fresh({})"),
    ("bytes", "out bytes", r.make_atom, "{} = fresh({})"),
    ("bytearray", "out bytes", r.make_bytearray, "{} = bytearray({})"),
    ("tuple", "out give give", r.make("tuple"), "{} = ({}, {})"),
    ("list", "out give give", r.make("list"), "{} = [{}, {}]"),
    ("dict", "out", r.make("dict"), "{} = dict()"),
    ("pair", "out in give", r.make_keyed("dict"), "{} = {{{}: {}}}"),
    ("set", "out give", r.make_keyed("set"), "{} = {{{}}}"),
    ("copy", "out in", r.copy, "{} = {}"))
_define("c", "make",
    ("int", "out int", r.make_atom, "{} = PyLong_From...({})"),
    ("float", "out float", r.make_atom, "{} = PyFloat_FromDouble({})"),
    ("str", "out str", r.make_atom, "{} = PyUnicode_FromString({})"),
    ("bytes", "out bytes", r.make_atom, "{} = PyBytes_FromString({})"),
    ("bytearray", "out bytes", r.make_bytearray, "{} = PyByteArray_FromStringAndSize({})"),
    ("tuple", "out give give", r.make("tuple"), "{} = PyTuple_Pack(2, {}, {})"),
    ("list", "out give give", r.make("list"), '{} = Py_BuildValue("[NN]", {}, {})'),
    ("empty_list", "out", r.make("list"), "{} = PyList_New(0)"),
    ("dict", "out", r.make("dict"), "{} = PyDict_New()"),
    ("pair", "out in give", r.make_keyed("dict"), '{} = Py_BuildValue("{{ON}}", {}, {})'),
    ("set", "out", r.make("set"), "{} = PySet_New(NULL)"),
    ("as_tuple", "out in:list", r.convert("tuple"), "{} = PyList_AsTuple({})"),
    ("as_list", "out in:list,tuple", r.convert("list"), "{} = PySequence_List({})"),
    ("copy", "out in", r.copy, "{} = Py_NewRef({})"))

_define("python", "instance",
    ("plain", "out", r.make("plain"), "{} = Plain({tag})"),
    ("heir", "out", r.make("heir"), "{} = Heir({tag})"),
    ("node", "out", r.make("node"), "{} = steps.Node({tag})"),
    ("box", "out", r.make("box"), "{} = steps.Box({tag})"))
_define("c", "instance",
    ("plain", "out", r.make("plain"), '{} = PyObject_CallFunction(Plain, "i", {tag})'),
    ("heir", "out", r.make("heir"), '{} = PyObject_CallFunction(Heir, "i", {tag})'),
    ("node", "out", r.make("node"), "{} = PyObject_GC_New(Node), tag {tag}"),
    ("box", "out", r.make("box"), "{} = PyObject_New(Box), tag {tag}"))

_define("c", "fill",
    ("blank_bytes", "out bytes", r.make_blank("bytes"), "{} = blank bytes, for {}"),
    ("blank_str", "out str", r.make_blank("str"), "{} = PyUnicode_New(), for {}"),
    ("blank_tuple", "out size", r.make_blank("tuple"), "{} = PyTuple_New({})"),
    ("blank_list", "out size", r.make_blank("list"), "{} = PyList_New({})"),
    ("fill_bytes", "blank:bytes", r.fill_data, "fill PyBytes_AS_STRING({})"),
    ("fill_str", "blank:str", r.fill_data, "fill PyUnicode_DATA({})"),
    ("fill_chars", "blank:str", r.fill_private_data, "fill {} with PyUnicode_WriteChar"),
    ("fill_tuple", "blank:tuple put", r.fill_item(), "PyTuple_SET_ITEM({}, next, {})"),
    ("fill_tuple_checked", "blank:tuple put", r.fill_item(private=True),
        "PyTuple_SetItem({}, next, {})"),
    ("fill_list", "blank:list put", r.fill_item(), "PyList_SET_ITEM({}, next, {})"),
    ("fill_list_checked", "blank:list put", r.fill_item(), "PyList_SetItem({}, next, {})"))
_define("c", "real",
    ("blank_real", "out float", r.make_blank("real"), "{} = PyFloat_Type.tp_new(Real), for {}"),
    ("fill_real", "blank:real", r.fill_data, "fill {}->ob_fval"))
_define("c", "items",
    ("fill_items", "blank:list,tuple put", r.fill_item(), "PySequence_Fast_ITEMS({})[next] = {}"),
    ("keep_items", "keep in:list,tuple", r.keep_pointer, "{} = PySequence_Fast_ITEMS({})"),
    ("kept_item", "out kept:list,tuple index", r.get_index(r.borrow), "{} = borrowed {}[{}]"))
_define("python", "bulk",
    ("long_list", "out count", r.make_long("list"), "{} = list(floats({tag}, {}))"),
    ("long_tuple", "out count", r.make_long("tuple"), "{} = tuple(floats({tag}, {}))"),
    ("rows", "out count", r.make_rows("list"), "{} = [[it] for it in floats({tag}, {})]"))
_define("c", "bulk",
    ("long_list", "out count", r.make_long("list"), "{} = a list of {} floats"),
    ("long_tuple", "out count", r.make_long("tuple"), "{} = a tuple of {} floats"),
    ("late_rows", "out count", r.make_rows("tuple"),
        "{} = a list of {} tuples, filled after Python has it"))
_define("c", "replace",
    ("kept_store", "kept:list index give", r.set_index, "Py_SETREF({}[{}], {})"))
_define("c", "array",
    ("kept_all", "kept:list,tuple", r.observe, "show each of {}"),
    ("keep_rows", "keep in:list", r.keep_rows, "{} = PySequence_Fast_ITEMS of each row of {}"),
    ("kept_rows", "kept:rows", r.observe, "show the first of each of {}"),
    ("idle", "", r.observe, "call Python until arrays go cold"))
_define("python", "array",
    ("set_rows", f"in:list in:{ATOM}", r.set_rows, "set_rows({}, {})"))
_define("c", "size",
    ("roomy_list", "out size", r.make_blank("list", grows=True),
        "{0} = PyList_New({1}); Py_SET_SIZE({0}, 0)"),
    ("fill_growing", "blank:list put", r.fill_item(grows=True),
        "Py_SET_SIZE({0}, next + 1); PyList_SET_ITEM({0}, next, {1})"),
    ("shorten", "in:bytearray", r.resize_bytes(-1), "Py_SET_SIZE({0}, Py_SIZE({0}) - 1)"))
_define("c", "refill",
    ("refill", f"in:tuple index in:{ATOM}", r.refill, "PyTuple_SetItem({}, {}, {})"))

_define("python", "store",
    ("append", "in:list give", r.append, "{}.append({})"),
    ("set_index", "in:list index give", r.set_index, "setitem({}, {}, {})"),
    ("set_key", "in:dict in give", r.set_key, "setitem({}, {}, {})"),
    ("add", "in:set give", r.set_key, "{}.add({})"),
    ("set_attribute", f"in:{INSTANCE} name give", r.set_attribute, "setattr({}, {}, {})"))
_define("c", "store",
    ("append", "into:list put", r.append, "PyList_Append({}, {})"),
    ("insert", "into:list put", r.insert, "PyList_Insert({}, 0, {})"),
    ("set_index", "into:list index put", r.set_index, "PyList_SetItem({}, {}, {})"),
    ("set_sequence", "into:list index put", r.set_index, "PySequence_SetItem({}, {}, {})"),
    ("set_key", "into:dict in put", r.set_key, "PyDict_SetItem({}, {}, {})"),
    ("set_item", "into:dict in put", r.set_key, "PyObject_SetItem({}, {}, {})"),
    ("set_name", "into:dict name put", r.set_name, "PyDict_SetItemString({}, {}, {})"),
    ("add", "in:set give", r.set_key, "PySet_Add({}, {})"),
    ("set_attribute", f"into:{INSTANCE} name put", r.set_attribute,
        "PyObject_SetAttrString({}, {}, {})"),
    ("set_field", "into:node,box,heir field put", r.set_attribute, "Py_XSETREF({}->{}, {})"))

_define("python", "mutate",
    ("delete_index", "in:list index", r.delete_index, "del {}[{}]"),
    ("delete_key", "in:dict in", r.delete_key, "del {}[{}]"),
    ("delete_attribute", f"in:{INSTANCE} name", r.delete_attribute, "delattr({}, {})"),
    ("reverse", "in:list", r.reverse, "{}.reverse()"),
    ("clear", "in:list,dict,set", r.clear, "{}.clear()"),
    ("extend_bytes", "in:bytearray", r.resize_bytes(40), "{}.extend(b'+' * 40)"),
    ("write_byte", "in:bytearray", r.observe, "{}[0] = 65 + {tag} % 26"))
_define("c", "mutate",
    ("delete_index", "into:list index", r.delete_index, "PySequence_DelItem({}, {})"),
    ("delete_key", "into:dict in", r.delete_key, "PyDict_DelItem({}, {})"),
    ("discard", "in:set in", r.delete_key, "PySet_Discard({}, {})"),
    ("delete_attribute", f"into:{INSTANCE} name", r.delete_attribute,
        "PyObject_DelAttrString({}, {})"),
    ("reverse", "into:list", r.reverse, "PyList_Reverse({})"),
    ("clear_list", "into:list", r.clear, "PyList_SetSlice({}, 0, PY_SSIZE_T_MAX, NULL)"),
    ("clear_dict", "into:dict", r.clear, "PyDict_Clear({})"))

_define("python", "get",
    ("get_index", "out in:list,tuple index", r.get_index(r.copy), "{} = {}[{}]"),
    ("get_key", "out in:dict in", r.get_key(r.copy), "{} = {}[{}]"),
    ("get_attribute", f"out in:{INSTANCE} name", r.get_attribute(r.copy), "{} = getattr({}, {})"))
_define("c", "get",
    ("get_index", "out in:list,tuple index", r.get_index(r.copy),
        "{} = PySequence_GetItem({}, {})"),
    ("get_key", "out in:dict in", r.get_key(r.copy), "{} = PyObject_GetItem({}, {})"),
    ("get_attribute", f"out in:{INSTANCE} name", r.get_attribute(r.copy),
        "{} = PyObject_GetAttrString({}, {})"))

_define("c", "borrow",
    ("alias", "out in", r.borrow, "{} = borrowed {}"),
    ("borrow_index", "out in:list,tuple index", r.get_index(r.borrow),
        "{} = borrowed PySequence_Fast_GET_ITEM({}, {})"),
    ("borrow_key", "out in:dict in", r.get_key(r.borrow),
        "{} = borrowed PyDict_GetItemWithError({}, {})"),
    ("borrow_name", "out in:dict name", r.borrow_name,
        "{} = borrowed PyDict_GetItemString({}, {})"),
    ("next_key", "out in:dict index", r.next_entry(0), "{} = borrowed PyDict_Next({}) key {}"),
    ("next_value", "out in:dict index", r.next_entry(1), "{} = borrowed PyDict_Next({}) value {}"),
    ("borrow_field", "out in:node,box,heir field", r.get_attribute(r.borrow),
        "{} = borrowed {}->{}"))

_define("c", "text",
    ("keep_text", "keep in:str,bytes,bytearray", r.keep_pointer, "{} = the char * of {}"),
    ("parse_text", "keep in:str,bytes", r.keep_pointer, '{} = PyArg_Parse({}, "s#")'),
    ("read_text", "kept:str,bytes,bytearray", r.observe, "show the text at {}"),
    ("write_text", "kept:bytearray", r.observe, "{}[0] = 'a' + {tag} % 26"))

_define("python", "drop", ("drop", "owner", r.drop, "del {}"))
_define("c", "drop", ("drop", "owner", r.drop, "Py_CLEAR({})"))
_define("python", "collect", ("collect", "", r.collect, "collect()"))
_define("c", "churn", ("churn", "", r.observe, "make and drop many objects"))

_define("python", "class",
    ("swap_class", "in:plain,heir", r.observe, "swap_class({})"),
    ("swap_base", "in:plain", r.observe, "swap_base(type({}))"),
    ("toggle", "in:plain,heir special", r.observe, "toggle(type({}), {})"))
_define("c", "class",
    ("swap_class", "in:plain,heir", r.observe, 'PyObject_SetAttrString({}, "__class__", other)'))

_define("python", "weakref",
    ("watch", f"out in:{INSTANCE}", r.watch, "{0} = keep(ref({1}, watcher({1}.tag, {tag})))"),
    ("follow", "out in:weakref", r.follow, "{} = {}()"))
_define("c", "weakref",
    ("watch", f"out in:{INSTANCE}", r.watch, "{} = keep(PyWeakref_NewRef({}, watcher))"),
    ("follow", "out in:weakref", r.follow, "{} = Py_NewRef(PyWeakref_GetObject({}))"))

_define("python", "method",
    ("bind", f"out give:{INSTANCE}", r.make("method"), "{} = {}.itself"),
    ("call_method", "out in:method", r.call_method, "{} = {}()"))
_define("c", "method",
    ("bind", f"out give:{INSTANCE}", r.make("method"), '{} = PyObject_GetAttrString({}, "itself")'),
    ("call_method", "out in:method", r.call_method, "{} = PyObject_CallNoArgs({})"))

_define("python", "show", ("show", "in", r.observe, "show({})"))
_define("c", "show",
    ("show", "in", r.observe, "show {}"),
    ("show_in_python", "in", r.observe, "PyObject_CallOneArg(show, {})"),
    ("hash", "in", r.hash_key, "show PyObject_Hash({})"),
    ("contains", "in:dict,set in", r.look_up, "show PySequence_Contains({}, {})"))
_define("python", "identity", ("same", "in in", r.compare_identity, "show({} is {})"))
_define("c", "identity", ("same", "in in", r.compare_identity, "show {} == {}"))
_define("c", "check",
    ("check", "in", r.observe, "show the type and protocols of {}"),
    ("check_instance", "in:plain,heir", r.observe, "show the classes that {} is an instance of"))
_define("c", "error",
    ("misuse", "in", r.observe, "show how the length, C long and a missing attribute of {} fail"))

_define("python", "call",
    ("noargs", "out", r.call_c, "{} = steps.noargs()"),
    ("o", "out give", r.call_c, "{} = steps.o({})"),
    ("varargs", "out give give", r.call_c, "{} = steps.varargs({}, {})"),
    ("star", "out give give", r.call_c, "{} = steps.varargs(*({}, {}))"),
    ("fastcall", "out give give", r.call_c, "{} = steps.fastcall({}, {})"),
    ("keywords", "out give give", r.call_c, "{} = steps.keywords({}, second={})"),
    ("method", "out give:node,box,heir give", r.call_c, "{} = {}.enter({})"),
    ("tp_call", "out give give", r.call_c, "{} = door({}, second={})"),
    ("subscript", "out give", r.call_c, "{} = door[{}]"),
    ("assign_item", "give give", r.call_c_for_effect, "setitem(door, {}, {})"),
    ("assign_attribute", "give", r.call_c_for_effect, "door.value = {}"))
_define("c", "callback",
    ("call_one", "out in", r.call_python, "{} = PyObject_CallOneArg(python, {})"),
    ("call_vector", "out in in", r.call_python, "{} = PyObject_Vectorcall(python, [{}, {}])"),
    ("call_keywords", "out in in", r.call_python, "{} = PyObject_Call(python, ({},), second={})"),
    ("call_named", "out in in", r.call_python, '{} = PyObject_CallMethod(python, "OO", {}, {})'),
    ("call_subscript", "out in", r.call_python, "{} = PyObject_GetItem(python, {})"))

for _side in ("python", "c"):
    _define(_side, "return",
        ("return", "give", r.leave, "return {}"),
        ("return_none", "", r.leave, "return None"))
    _define(_side, "raise", ("raise", "give", r.leave, "raise Thrown({})"))
_define("python", "end", ("drop_all", "", r.drop_all, "drop_all()"))
# fmt: on

# Programs cannot end without the others.
KINDS = sorted({operation.kind for operation in OPERATIONS.values()} - {"return", "end"})
