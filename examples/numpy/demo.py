"""Uses an extension beside the ordinary NumPy. Try `cagelink run --check demo.py`."""

from pathlib import Path

import numpy

import cagelink

stats = cagelink.load(Path(__file__).with_name("stats.c"), flags=["-isystem", numpy.get_include()])
print(stats.shares(numpy.array([1, 1, 2])))
