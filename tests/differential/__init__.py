"""Runs generated programs on plain CPython and on the bridge, and compares what they observe.

A program is a flat list of steps, some run by Python and some by tests/ext/steps.c.

    catalogue   the steps: their operands, their text and their kinds
    model       who owns what, which decides whether a step is correct
    rules       what each step requires of the model, and does to it
    program     checks, encodes and prints a list of steps
    generator   makes a program from a seed
    machine     runs the Python steps, in a `worker` process
    compare     reduces two logs to what is defined, and finds where they differ
    runner      drives a worker for each side
    shrink      makes a failing program small
"""
