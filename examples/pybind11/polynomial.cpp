// A C++ class with containers, an operator and an exception, bound by pybind11.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>
#include <vector>

namespace py = pybind11;

struct Polynomial {
    std::vector<double> coefficients;  // The constant comes first.

    explicit Polynomial(std::vector<double> given) : coefficients(std::move(given))
    {
        if (coefficients.empty())
            throw std::invalid_argument("a polynomial needs a coefficient");
    }

    double operator()(double x) const
    {
        double sum = 0;
        for (auto term = coefficients.rbegin(); term != coefficients.rend(); ++term)
            sum = sum * x + *term;
        return sum;
    }
};

PYBIND11_MODULE(polynomial, module)
{
    py::class_<Polynomial>(module, "Polynomial")
        .def(py::init<std::vector<double>>(), py::arg("coefficients"))
        .def_readonly("coefficients", &Polynomial::coefficients)
        .def("__call__", &Polynomial::operator(), py::arg("x"));
}
