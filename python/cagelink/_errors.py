"""The package's own errors."""


class BuildError(ImportError):
    """An extension could not be compiled. The message holds what the compiler said."""

    __module__ = __package__


class CommandError(Exception):
    """A failure that the command reports in one message, with no traceback."""
