#include <pybind11/pybind11.h>

static void keep(pybind11::object item) {
    item.inc_ref();
}

PYBIND11_MODULE(by_pybind11, module) { module.def("keep", &keep); }
