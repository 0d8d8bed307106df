"""Errors of the `cagelink` command."""


class CommandError(Exception):
    """A failure that the command reports in one message, with no traceback."""
