// Faults of C++, as in breaches.c.
#include "faulty.h"

#include <string>
#include <vector>

struct Point {
    long x, y;
};

CASE(lose_object) {
    Point *volatile point = new Point(); /* lose_object */
    if (!faulty) delete point;
    point = nullptr;
    Py_RETURN_NONE;
}

CASE(read_deleted_object) {
    Point *volatile point = new Point();
    if (faulty) delete point;
    long value = point->y; /* read_deleted_object */
    if (!faulty) delete point;
    return PyLong_FromLong(value);
}

CASE(delete_array_as_object) {
    Point *volatile points = faulty ? new Point[2] : new Point;
    delete points; /* delete_array_as_object */
    Py_RETURN_NONE;
}

CASE(parse_into_bool) {
    struct { bool narrow, neighbours[3]; int wide; } flag;
    if (faulty) PyArg_Parse(arg, "p", &flag.narrow); /* parse_into_bool */
    else PyArg_Parse(arg, "p", &flag.wide);
    Py_RETURN_NONE;
}

// The library allocates and frees on both sides of its own boundary.
CASE(use_library) {
    static std::vector<std::string> kept;
    std::string text(100 + faulty, 'x');
    kept.push_back(text + std::to_string(kept.size()));
    return PyUnicode_FromString(kept.back().c_str());
}

#define CASES(X) \
    X(lose_object) X(read_deleted_object) X(delete_array_as_object) X(parse_into_bool) X(use_library)

CASES(ENTRY)

static PyMethodDef methods[] = {CASES(ROW){}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "news", nullptr, 0, methods, {}, {}, {}, {}};

PyMODINIT_FUNC PyInit_news(void) { return PyModuleDef_Init(&definition); }
