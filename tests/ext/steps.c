/* Runs the C steps of the programs in tests/differential, whose catalogue.py lists them.
 *
 * Every entry runs the next steps in turn, until one returns or raises. A step trusts its operands,
 * since the generator's model has checked them. Observations go to standard output. */
#include "common.h"

#include <stdarg.h>
#include <unistd.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations" /* PyWeakref_GetObject */

enum { REGISTERS = 8, FIRST_ARGUMENT = 6, POINTERS = 3, MOVED = 100 };

typedef struct Step {
    int number, a, b, c;
    const char *text;
    void (*run)(const struct Step *);
} Step;

static struct {
    PyObject *object;
    int owned;
    const char *draft; /* What a blank object is to be filled with. */
    Py_ssize_t filled;
} registers[REGISTERS];

static struct {
    void *start;
    Py_ssize_t size;
    PyObject ***rows;
} pointers[POINTERS];

static char *source;
static Step *program, *next_step;
static int programs_loaded;

static PyObject *Base, *Plain, *Heir, *Real, *Thrown, *python, *show, *watcher, *keep;

#define R(operand) registers[(operand) % MOVED].object
#define STEP(name) static void step_##name(const Step *s)

/* The log */

static char line[1 << 12];
static size_t line_length;
static unsigned overflow; /* A checksum of what the line has no room for. */

__attribute__((format(printf, 1, 2))) static void say(const char *format, ...) {
    char part[256];
    va_list values;
    va_start(values, format);
    vsnprintf(part, sizeof part, format, values);
    va_end(values);
    for (const char *c = part; *c; c++) {
        if (line_length < sizeof line - 16) line[line_length++] = *c;
        else overflow = overflow * 31 + (unsigned char)*c;
    }
}

static void end_line(void) {
    if (overflow) line_length += sprintf(line + line_length, "...%x", overflow);
    overflow = 0;
    line[line_length++] = '\n';
    if (write(STDOUT_FILENO, line, line_length) < 0) abort();
    line_length = 0;
}

#define LOG(...) (say(__VA_ARGS__), end_line())

/* Registers */

static void assign(int index, PyObject *object, int owned) {
    PyObject *old = registers[index].owned ? R(index) : NULL;
    R(index) = object;
    registers[index].owned = owned;
    registers[index].filled = 0;
    Py_XDECREF(old);
}

/* A reference for a function that steals it. */
static PyObject *given(int operand) {
    if (operand < MOVED) return Py_NewRef(R(operand));
    registers[operand % MOVED].owned = 0;
    return R(operand);
}

/* Follows a function that takes a reference of its own. */
static void spent(int operand) {
    if (operand < MOVED) return;
    PyObject *object = given(operand);
    Py_DECREF(object);
}

/* Node takes part in cycle collection, and Box does not. */

typedef struct {
    PyObject_HEAD
    PyObject *first, *second, *weak;
    int tag, program;
} Holder;

static PyTypeObject Node, Box;
static PyObject *enter(PyObject *first, PyObject *second);

static PyObject *initialised(Holder *holder, int tag) {
    if (!holder) return NULL;
    holder->first = holder->second = holder->weak = NULL;
    holder->tag = tag;
    holder->program = programs_loaded;
    return (PyObject *)holder;
}

static PyObject *holder_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    int tag;
    PARSE("i", &tag);
    return initialised((Holder *)type->tp_alloc(type, 0), tag);
}

static int holder_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(((Holder *)self)->first);
    Py_VISIT(((Holder *)self)->second);
    return 0;
}

static int holder_clear(PyObject *self) {
    Py_CLEAR(((Holder *)self)->first);
    Py_CLEAR(((Holder *)self)->second);
    return 0;
}

static void box_dealloc(PyObject *self) {
    Holder *holder = (Holder *)self;
    PyObject_ClearWeakRefs(self);
    if (holder->program == programs_loaded) LOG("died %d tp_dealloc", holder->tag);
    holder_clear(self);
    Py_TYPE(self)->tp_free(self);
}

static void node_dealloc(PyObject *self) {
    PyObject_GC_UnTrack(self);
    box_dealloc(self);
}

static Py_hash_t holder_hash(PyObject *self) { return ((Holder *)self)->tag; }
static PyObject *holder_itself(PyObject *self, PyObject *unused) { return Py_NewRef(self); }

static PyMethodDef holder_methods[] = {
    {"itself", holder_itself, METH_NOARGS, NULL}, ENTRY(enter, METH_O), {NULL, NULL, 0, NULL}};

static PyMemberDef holder_members[] = {
    {"first", T_OBJECT_EX, offsetof(Holder, first), 0, NULL},
    {"second", T_OBJECT_EX, offsetof(Holder, second), 0, NULL},
    {"tag", T_INT, offsetof(Holder, tag), READONLY, NULL},
    {NULL, 0, 0, 0, NULL}};

#define HOLDER(name) \
    TYPE(name, Holder), .tp_new = holder_new, .tp_hash = holder_hash, \
    .tp_methods = holder_methods, .tp_members = holder_members, \
    .tp_weaklistoffset = offsetof(Holder, weak)

static PyTypeObject Box = {
    HOLDER("steps.Box"), .tp_flags = Py_TPFLAGS_DEFAULT, .tp_dealloc = box_dealloc};

static PyTypeObject Node = {
    HOLDER("steps.Node"), .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = node_dealloc, .tp_traverse = holder_traverse, .tp_clear = holder_clear};

static PyObject **field(PyObject *holder, const char *name) {
    return strcmp(name, "first") ? &((Holder *)holder)->second : &((Holder *)holder)->first;
}

/* Making */

#define MAKE(name, expression) STEP(name) { assign(s->a, expression, 1); }
#define BORROW(name, expression) STEP(name) { assign(s->a, expression, 0); }

MAKE(int, strlen(s->text) < 19 ? PyLong_FromLongLong(atoll(s->text))
                               : PyLong_FromString(s->text, NULL, 10))
MAKE(float, PyFloat_FromDouble(atof(s->text)))
MAKE(str, PyUnicode_FromString(s->text))
MAKE(bytes, PyBytes_FromString(s->text))
MAKE(bytearray, PyByteArray_FromStringAndSize(s->text, strlen(s->text)))
MAKE(list, Py_BuildValue("[NN]", given(s->b), given(s->c)))
MAKE(empty_list, PyList_New(0))
MAKE(dict, PyDict_New())
MAKE(pair, Py_BuildValue("{ON}", R(s->b), given(s->c)))
MAKE(set, PySet_New(NULL))
MAKE(as_tuple, PyList_AsTuple(R(s->b)))
MAKE(as_list, PySequence_List(R(s->b)))
MAKE(copy, Py_NewRef(R(s->b)))
MAKE(plain, PyObject_CallFunction(Plain, "i", s->number))
MAKE(heir, PyObject_CallFunction(Heir, "i", s->number))
MAKE(box, initialised(PyObject_New(Holder, &Box), s->number))

STEP(node) {
    PyObject *node = initialised(PyObject_GC_New(Holder, &Node), s->number);
    if (node) PyObject_GC_Track(node);
    assign(s->a, node, 1);
}

STEP(tuple) {
    PyObject *tuple = PyTuple_Pack(2, R(s->b), R(s->c));
    spent(s->b);
    spent(s->c);
    assign(s->a, tuple, 1);
}

/* Filling */

static void assign_blank(const Step *s, PyObject *blank) {
    assign(s->a, blank, 1);
    registers[s->a].draft = s->text;
}

/* Blank text starts as question marks, or reused memory could hide a fill that was lost. */
STEP(blank_bytes) {
    PyObject *blank = PyBytes_FromStringAndSize(NULL, strlen(s->text));
    if (blank) memset(PyBytes_AS_STRING(blank), '?', strlen(s->text));
    assign_blank(s, blank);
}

STEP(blank_str) {
    PyObject *draft = PyUnicode_FromString(s->text);
    if (!draft) return;
    Py_ssize_t length = PyUnicode_GET_LENGTH(draft);
    PyObject *blank = PyUnicode_New(length, PyUnicode_MAX_CHAR_VALUE(draft));
    Py_DECREF(draft);
    for (Py_ssize_t i = 0; blank && i < length; i++)
        PyUnicode_WRITE(PyUnicode_KIND(blank), PyUnicode_DATA(blank), i, '?');
    assign_blank(s, blank);
}

STEP(blank_real) {
    PyObject *empty = PyTuple_New(0);
    if (!empty) return;
    assign_blank(s, PyFloat_Type.tp_new((PyTypeObject *)Real, empty, NULL));
    Py_DECREF(empty);
}

MAKE(blank_tuple, PyTuple_New(s->b))
MAKE(blank_list, PyList_New(s->b))

STEP(roomy_list) {
    step_blank_list(s);
    if (R(s->a)) Py_SET_SIZE(R(s->a), 0);
}

static void fill_text(int index, int checked) {
    PyObject *text = R(index), *draft = PyUnicode_FromString(registers[index].draft);
    for (Py_ssize_t i = 0; draft && i < PyUnicode_GET_LENGTH(draft); i++) {
        Py_UCS4 c = PyUnicode_READ_CHAR(draft, i);
        if (!checked) PyUnicode_WRITE(PyUnicode_KIND(text), PyUnicode_DATA(text), i, c);
        else if (PyUnicode_WriteChar(text, i, c) < 0) break;
    }
    Py_XDECREF(draft);
}

#define DRAFT registers[s->a].draft
#define FILL(name, statement) \
    STEP(name) { \
        PyObject *target = R(s->a), *item = given(s->b); \
        Py_ssize_t index = registers[s->a].filled++; \
        statement; \
    }

STEP(fill_bytes) { memcpy(PyBytes_AS_STRING(R(s->a)), DRAFT, strlen(DRAFT)); }
STEP(fill_str) { fill_text(s->a, 0); }
STEP(fill_chars) { fill_text(s->a, 1); }
STEP(fill_real) { ((PyFloatObject *)R(s->a))->ob_fval = atof(DRAFT); }
FILL(fill_tuple, PyTuple_SET_ITEM(target, index, item))
FILL(fill_tuple_checked, PyTuple_SetItem(target, index, item))
FILL(fill_list, PyList_SET_ITEM(target, index, item))
FILL(fill_list_checked, PyList_SetItem(target, index, item))
FILL(fill_items, PySequence_Fast_ITEMS(target)[index] = item)
FILL(fill_growing, Py_SET_SIZE(target, index + 1); PyList_SET_ITEM(target, index, item))
STEP(refill) { PyTuple_SetItem(R(s->a), s->b, given(s->c)); }
STEP(shorten) { Py_SET_SIZE(R(s->a), Py_SIZE(R(s->a)) - 1); }

/* Storing and changing */

STEP(append) { PyList_Append(R(s->a), R(s->b)); spent(s->b); }
STEP(insert) { PyList_Insert(R(s->a), 0, R(s->b)); spent(s->b); }
STEP(set_index) { PyList_SetItem(R(s->a), s->b, given(s->c)); }
STEP(set_sequence) { PySequence_SetItem(R(s->a), s->b, R(s->c)); spent(s->c); }
STEP(set_key) { PyDict_SetItem(R(s->a), R(s->b), R(s->c)); spent(s->c); }
STEP(set_item) { PyObject_SetItem(R(s->a), R(s->b), R(s->c)); spent(s->c); }
STEP(set_name) { PyDict_SetItemString(R(s->a), s->text, R(s->b)); spent(s->b); }
STEP(add) { PySet_Add(R(s->a), R(s->b)); spent(s->b); }
STEP(set_attribute) { PyObject_SetAttrString(R(s->a), s->text, R(s->b)); spent(s->b); }
STEP(set_field) { Py_XSETREF(*field(R(s->a), s->text), given(s->b)); }
STEP(delete_index) { PySequence_DelItem(R(s->a), s->b); }
STEP(delete_key) { PyDict_DelItem(R(s->a), R(s->b)); }
STEP(discard) { PySet_Discard(R(s->a), R(s->b)); }
STEP(delete_attribute) { PyObject_DelAttrString(R(s->a), s->text); }
STEP(reverse) { PyList_Reverse(R(s->a)); }
STEP(clear_list) { PyList_SetSlice(R(s->a), 0, PY_SSIZE_T_MAX, NULL); }
STEP(clear_dict) { PyDict_Clear(R(s->a)); }
STEP(drop) { assign(s->a, NULL, 0); }

STEP(swap_class) {
    PyObject *other = PyObject_GetAttrString(R(s->a), "partner");
    if (other) PyObject_SetAttrString(R(s->a), "__class__", other);
    Py_XDECREF(other);
}

/* Reuses memory that was freed too soon, and fills the nursery. */
STEP(churn) {
    static const Py_ssize_t sizes[] = {2, 7, 11, 30, 200, 700};
    char filler[700];
    memset(filler, '#', sizeof filler);
    PyObject *all = PyList_New(0);
    for (size_t i = 0; all && i < 120; i++) {
        Py_ssize_t size = sizes[i % COUNT(sizes)];
        PyObject *some = Py_BuildValue("[s#y#(dn){}]", filler, size, filler, size, 0.1, size + 999);
        if (!some || PyList_Append(all, some) < 0) Py_CLEAR(all);
        Py_XDECREF(some);
    }
    Py_XDECREF(all);
}

/* Getting and borrowing */

static PyObject *entry_part(PyObject *dict, int index, int part) {
    PyObject *entry[2] = {NULL, NULL};
    Py_ssize_t position = 0;
    while (index-- >= 0) PyDict_Next(dict, &position, &entry[0], &entry[1]);
    return entry[part];
}

MAKE(get_index, PySequence_GetItem(R(s->b), s->c))
MAKE(get_key, PyObject_GetItem(R(s->b), R(s->c)))
MAKE(get_attribute, PyObject_GetAttrString(R(s->b), s->text))
MAKE(call_method, PyObject_CallNoArgs(R(s->b)))
MAKE(follow, referent_of(R(s->b)))
BORROW(alias, R(s->b))
BORROW(borrow_index, PySequence_Fast_GET_ITEM(R(s->b), s->c))
BORROW(borrow_key, PyDict_GetItemWithError(R(s->b), R(s->c)))
BORROW(borrow_name, PyDict_GetItemString(R(s->b), s->text))
BORROW(next_key, entry_part(R(s->b), s->c, 0))
BORROW(next_value, entry_part(R(s->b), s->c, 1))
BORROW(borrow_field, *field(R(s->b), s->text))
BORROW(kept_item, ((PyObject **)pointers[s->b].start)[s->c])

STEP(bind) {
    PyObject *method = PyObject_GetAttrString(R(s->b), "itself");
    spent(s->b);
    assign(s->a, method, 1);
}

STEP(watch) {
    PyObject *tag = PyObject_GetAttrString(R(s->b), "tag");
    PyObject *callback = PyObject_CallFunction(watcher, "Ni", tag, s->number);
    if (!callback) return;
    PyObject *reference = PyWeakref_NewRef(R(s->b), callback);
    Py_DECREF(callback);
    assign(s->a, PyObject_CallFunction(keep, "N", reference), 1);
}

STEP(keep_items) {
    pointers[s->a].start = PySequence_Fast_ITEMS(R(s->b));
    pointers[s->a].size = PySequence_Fast_GET_SIZE(R(s->b));
}

STEP(parse_text) { PyArg_Parse(R(s->b), "s#", &pointers[s->a].start, &pointers[s->a].size); }
STEP(write_text) { *(char *)pointers[s->a].start = (char)('a' + s->number % 26); }

STEP(keep_text) {
    PyObject *op = R(s->b);
    if (PyUnicode_Check(op)) {
        pointers[s->a].start = (void *)PyUnicode_AsUTF8AndSize(op, &pointers[s->a].size);
    } else {
        int is_bytes = PyBytes_Check(op);
        pointers[s->a].start = is_bytes ? PyBytes_AS_STRING(op) : PyByteArray_AS_STRING(op);
        pointers[s->a].size = is_bytes ? PyBytes_GET_SIZE(op) : PyByteArray_GET_SIZE(op);
    }
}

/* Observing */

/* The length, the start and a checksum of `size` characters that are `kind` bytes wide. */
static void say_text(int kind, const void *data, Py_ssize_t size) {
    unsigned sum = 0;
    say("%zd '", size);
    for (Py_ssize_t i = 0; i < size; i++) {
        Py_UCS4 c = PyUnicode_READ(kind, data, i);
        if (i < 12) say(c >= ' ' && c <= '~' ? "%c" : "\\x%02x", (int)c);
        sum = sum * 31 + c;
    }
    say("' %x", sum);
}

static void say_object(PyObject *op, int depth) {
    say("%s(", op ? Py_TYPE(op)->tp_name : "NULL");
    if (!op || !depth) {
        say("...");
    } else if (PyLong_Check(op)) {
        say("%llx %g", PyLong_AsUnsignedLongLongMask(op), PyLong_AsDouble(op));
    } else if (PyFloat_Check(op)) {
        say("%.17g", PyFloat_AS_DOUBLE(op));
    } else if (PyUnicode_Check(op)) {
        say_text(PyUnicode_KIND(op), PyUnicode_DATA(op), PyUnicode_GET_LENGTH(op));
    } else if (PyBytes_Check(op)) {
        say_text(1, PyBytes_AS_STRING(op), PyBytes_GET_SIZE(op));
    } else if (PyByteArray_Check(op)) {
        say_text(1, PyByteArray_AS_STRING(op), PyByteArray_GET_SIZE(op));
    } else if (PyList_Check(op) || PyTuple_Check(op)) {
        for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(op); i++)
            say_object(PySequence_Fast_GET_ITEM(op, i), depth - 1);
    } else if (PyDict_Check(op)) {
        PyObject *key, *value;
        for (Py_ssize_t position = 0; PyDict_Next(op, &position, &key, &value);) {
            say_object(key, depth - 1);
            say_object(value, depth - 1);
        }
    } else if (PySet_Check(op)) {
        say("%zd", PySet_Size(op));
    } else if (PyObject_TypeCheck(op, &Node) || Py_IS_TYPE(op, &Box)) {
        say("%d ", ((Holder *)op)->tag);
        say_object(((Holder *)op)->first, depth - 1);
        say_object(((Holder *)op)->second, depth - 1);
    }
    say(")");
}

STEP(show) {
    say("saw ");
    say_object(R(s->a), 4);
    end_line();
}

STEP(read_text) {
    say("saw ");
    say_text(1, pointers[s->a].start, pointers[s->a].size);
    end_line();
}

static void discard(PyObject *result) { Py_XDECREF(result); }

STEP(show_in_python) { discard(PyObject_CallOneArg(show, R(s->a))); }
STEP(same) { LOG("saw %d", R(s->a) == R(s->b)); }
STEP(hash) { Py_hash_t hash = PyObject_Hash(R(s->a)); LOG("saw %zd", hash); }
STEP(contains) { int found = PySequence_Contains(R(s->a), R(s->b)); LOG("saw %d", found); }

STEP(check) {
    PyObject *op = R(s->a);
    say("saw %s", Py_TYPE(op)->tp_name);
    say(" callable=%d", PyCallable_Check(op));
    say(" iter=%d", PyIter_Check(op));
    say(" index=%d", PyIndex_Check(op));
    say(" sequence=%d", PySequence_Check(op));
    say(" mapping=%d", PyMapping_Check(op));
    LOG(" number=%d", PyNumber_Check(op));
}

STEP(check_instance) {
    PyObject *classes[] = {Base, Plain, Heir};
    for (size_t i = 0; i < COUNT(classes); i++) {
        PyTypeObject *type = (PyTypeObject *)classes[i];
        int exact = Py_IS_TYPE(R(s->a), type), checked = PyObject_TypeCheck(R(s->a), type);
        int instance = PyObject_IsInstance(R(s->a), classes[i]);
        LOG("saw %s: exact=%d TypeCheck=%d IsInstance=%d", type->tp_name, exact, checked, instance);
    }
}

static void log_outcome(const char *what, long result) {
    PyObject *error = PyErr_Occurred();
    LOG("saw %s %ld %s", what, result, error ? ((PyTypeObject *)error)->tp_name : "");
    PyErr_Clear();
}

STEP(misuse) {
    log_outcome("length", PyObject_Length(R(s->a)));
    log_outcome("long", PyLong_AsLong(R(s->a)));
    log_outcome("attribute", PyObject_GetAttrString(R(s->a), "missing") != NULL);
}

/* Long containers, and many arrays at once */

#define EACH(count) for (Py_ssize_t i = 0; i < (count); i++)
#define KEPT ((PyObject **)pointers[s->a].start)

static PyObject *numbered(const Step *s, Py_ssize_t i) {
    return PyFloat_FromDouble(s->number * 10000.0 + i + 0.5);
}

STEP(long_list) {
    PyObject *list = PyList_New(s->b);
    EACH(s->b) PyList_SET_ITEM(list, i, numbered(s, i));
    assign(s->a, list, 1);
}

STEP(long_tuple) {
    PyObject *tuple = PyTuple_New(s->b);
    EACH(s->b) PyTuple_SET_ITEM(tuple, i, numbered(s, i));
    assign(s->a, tuple, 1);
}

STEP(late_rows) {
    PyObject *rows = PyList_New(s->b);
    EACH(s->b) PyList_SET_ITEM(rows, i, PyTuple_New(1));
    discard(PyObject_CallMethod(rows, "__len__", NULL));
    EACH(s->b) PySequence_Fast_ITEMS(PyList_GET_ITEM(rows, i))[0] = numbered(s, i);
    assign(s->a, rows, 1);
}

STEP(kept_store) { Py_SETREF(KEPT[s->b], given(s->c)); }
STEP(idle) { EACH(300) discard(PyObject_CallMethod(Plain, "mro", NULL)); }

STEP(kept_all) {
    say("saw ");
    EACH(pointers[s->a].size) say_object(KEPT[i], 2);
    end_line();
}

STEP(keep_rows) {
    Py_ssize_t size = pointers[s->a].size = PyList_GET_SIZE(R(s->b));
    PyObject ***rows = pointers[s->a].rows = realloc(pointers[s->a].rows, size * sizeof *rows);
    EACH(size) rows[i] = PySequence_Fast_ITEMS(PyList_GET_ITEM(R(s->b), i));
}

STEP(kept_rows) {
    say("saw ");
    EACH(pointers[s->a].size) say_object(*pointers[s->a].rows[i], 2);
    end_line();
}

/* Calling Python */

/* What a `Thrown` carries. Any other exception stays set. */
static PyObject *caught(void) {
    if (!PyErr_ExceptionMatches(Thrown)) return NULL;
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    LOG("caught Thrown");
    PyObject *args = PyObject_GetAttrString(error, "args");
    PyObject *value = args ? PySequence_GetItem(args, 0) : NULL;
    Py_XDECREF(args);
    Py_XDECREF(traceback);
    Py_DECREF(error);
    Py_DECREF(type);
    return value;
}

/* The callback may drop the owner of a borrowed argument, so those are held for the call. */
#define CALL(name, count, expression) \
    STEP(name) { \
        int operands[] = {s->b, s->c}; \
        PyObject *args[count], *held[count]; \
        for (int i = 0; i < count; i++) { \
            args[i] = R(operands[i]); \
            held[i] = registers[operands[i]].owned ? NULL : Py_NewRef(args[i]); \
        } \
        PyObject *result = expression; \
        assign(s->a, result ? result : caught(), 1); \
        for (int i = 0; i < count; i++) Py_XDECREF(held[i]); \
    }

static PyObject *call_with_keyword(PyObject *first, PyObject *second) {
    PyObject *args = PyTuple_Pack(1, first), *keywords = Py_BuildValue("{sO}", "second", second);
    PyObject *result = args && keywords ? PyObject_Call(python, args, keywords) : NULL;
    Py_XDECREF(args);
    Py_XDECREF(keywords);
    return result;
}

CALL(call_one, 1, PyObject_CallOneArg(python, args[0]))
CALL(call_vector, 2, PyObject_Vectorcall(python, args, 2, NULL))
CALL(call_keywords, 2, call_with_keyword(args[0], args[1]))
CALL(call_named, 2, PyObject_CallMethod(python, "resume", "OO", args[0], args[1]))
CALL(call_subscript, 1, PyObject_GetItem(python, args[0]))

/* Entering and leaving */

static PyObject *returned;

STEP(return) { returned = given(s->a); }
STEP(return_none) { returned = Py_NewRef(Py_None); }

STEP(raise) {
    PyObject *args = Py_BuildValue("(N)", given(s->a));
    if (args) PyErr_SetObject(Thrown, args);
    Py_XDECREF(args);
}

static PyObject *enter(PyObject *first, PyObject *second) {
    if (first) R(FIRST_ARGUMENT) = first;
    if (second) R(FIRST_ARGUMENT + 1) = second;
    while (!returned && !PyErr_Occurred()) {
        const Step *step = next_step++;
        if (!step->run) return PyErr_Format(PyExc_RuntimeError, "no steps are left");
        LOG("@%d", step->number);
        step->run(step);
    }
    PyObject *result = returned;
    returned = NULL;
    return result;
}

static int enter_for_effect(PyObject *first, PyObject *second) {
    PyObject *result = enter(first, second);
    int status = result ? 0 : -1;
    Py_XDECREF(result);
    return status;
}

FUNCTION(noargs) { return enter(NULL, NULL); }
FUNCTION(o) { return enter(args, NULL); }
FUNCTION(varargs) { return enter(PyTuple_GET_ITEM(args, 0), PyTuple_GET_ITEM(args, 1)); }

static PyObject *fastcall(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    return enter(args[0], args[1]);
}

static PyObject *keywords(PyObject *self, PyObject *args, PyObject *named) {
    static char *names[] = {"first", "second", NULL};
    PyObject *first, *second;
    if (!PyArg_ParseTupleAndKeywords(args, named, "OO", names, &first, &second)) return NULL;
    return enter(first, second);
}

static int door_set_item(PyObject *self, PyObject *key, PyObject *value) {
    return enter_for_effect(key, value);
}

static int door_set_attribute(PyObject *self, PyObject *name, PyObject *value) {
    return enter_for_effect(value, NULL);
}

static PyMappingMethods door_mapping = {.mp_subscript = o, .mp_ass_subscript = door_set_item};

/* Its slots are further ways in. */
static PyTypeObject Door = {
    TYPE("steps.Door", PyObject), .tp_flags = Py_TPFLAGS_DEFAULT, .tp_new = PyType_GenericNew,
    .tp_call = keywords, .tp_as_mapping = &door_mapping, .tp_setattro = door_set_attribute};

/* Loading */

#define OP(name) {#name, step_##name}
static const struct {
    const char *name;
    void (*run)(const Step *);
} operations[] = {
    OP(int), OP(float), OP(str), OP(bytes), OP(bytearray), OP(tuple), OP(list), OP(empty_list),
    OP(dict), OP(pair), OP(set), OP(as_tuple), OP(as_list), OP(copy), OP(plain), OP(heir), OP(node),
    OP(box), OP(blank_bytes), OP(blank_str), OP(blank_tuple), OP(blank_list), OP(fill_bytes),
    OP(fill_str), OP(fill_chars), OP(fill_tuple), OP(fill_tuple_checked), OP(fill_list),
    OP(fill_list_checked), OP(blank_real), OP(fill_real), OP(fill_items), OP(keep_items),
    OP(kept_item), OP(roomy_list), OP(fill_growing), OP(shorten), OP(refill), OP(append),
    OP(insert), OP(set_index), OP(set_sequence), OP(set_key), OP(set_item), OP(set_name), OP(add),
    OP(set_attribute), OP(set_field), OP(delete_index), OP(delete_key), OP(discard),
    OP(delete_attribute), OP(reverse), OP(clear_list), OP(clear_dict), OP(get_index), OP(get_key),
    OP(get_attribute), OP(alias), OP(borrow_index), OP(borrow_key), OP(borrow_name), OP(next_key),
    OP(next_value), OP(borrow_field), OP(keep_text), OP(parse_text), OP(read_text), OP(write_text),
    OP(drop), OP(churn), OP(swap_class), OP(watch), OP(follow), OP(bind), OP(call_method), OP(show),
    OP(show_in_python), OP(hash), OP(contains), OP(same), OP(check), OP(check_instance), OP(misuse),
    OP(call_one), OP(call_vector), OP(call_keywords), OP(call_named), OP(call_subscript),
    OP(return), OP(return_none), OP(raise), OP(long_list), OP(long_tuple), OP(late_rows),
    OP(kept_store), OP(idle), OP(kept_all), OP(keep_rows), OP(kept_rows),
};

/* Reads lines of the form "NUMBER NAME A B C|TEXT". */
static int parse(const char *text) {
    size_t count = 0;
    for (const char *c = text; *c; c++) count += *c == '\n';
    free(source);
    free(program);
    char *rest = source = strdup(text), name[32];
    next_step = program = calloc(count + 1, sizeof *program);
    if (!source || !program) return -1;
    for (Step *s = program; s < program + count; s++) {
        char *row = strsep(&rest, "\n"), *bar = strchr(row, '|');
        if (!bar || sscanf(row, "%d %31s %d %d %d", &s->number, name, &s->a, &s->b, &s->c) != 5)
            return -1;
        s->text = bar + 1;
        for (size_t i = 0; i < COUNT(operations); i++)
            if (!strcmp(name, operations[i].name)) s->run = operations[i].run;
        if (!s->run) return -1;
    }
    return 0;
}

#define IMPORT(name) \
    Py_XSETREF(name, PyMapping_GetItemString(names, #name)); \
    if (!name) return NULL

FUNCTION(load) {
    const char *text;
    PyObject *names;
    PARSE("yO", &text, &names);
    programs_loaded++;
    if (parse(text) < 0) return PyErr_Format(PyExc_ValueError, "cannot read the program");
    IMPORT(Base);
    IMPORT(Plain);
    IMPORT(Heir);
    IMPORT(Real);
    IMPORT(Thrown);
    IMPORT(python);
    IMPORT(show);
    IMPORT(watcher);
    IMPORT(keep);
    Py_RETURN_NONE;
}

FUNCTION(drop_all) {
    for (int i = 0; i < REGISTERS; i++) assign(i, NULL, 0);
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {
    ENTRY(load, METH_VARARGS),
    ENTRY(drop_all, METH_NOARGS),
    ENTRY(noargs, METH_NOARGS),
    ENTRY(o, METH_O),
    ENTRY(varargs, METH_VARARGS),
    ENTRY(fastcall, METH_FASTCALL),
    ENTRY(keywords, METH_VARARGS | METH_KEYWORDS),
    {NULL, NULL, 0, NULL}};

MODULE(steps) {
    return with_types(PyModule_Create(&definition), (PyTypeObject *[]){&Node, &Box, &Door, NULL});
}
