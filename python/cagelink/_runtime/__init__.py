"""The bridge in a running program: starting it, and importing through it."""
