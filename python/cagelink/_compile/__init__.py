"""Compiling against the headers of a view, and the cache of `cagelink.load`."""
