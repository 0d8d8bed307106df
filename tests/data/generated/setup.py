import pybind11
from Cython.Build import cythonize
from setuptools import Extension, setup

bound = Extension("by_pybind11", ["by_pybind11.cpp"], include_dirs=[pybind11.get_include()])
setup(ext_modules=[*cythonize("by_cython.pyx"), bound], py_modules=[])
