cmake_minimum_required(VERSION 3.18)
project(polynomial LANGUAGES CXX)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(polynomial polynomial.cpp)
install(TARGETS polynomial DESTINATION .)
