"""Rebuilds the editable project of a workshop, for an import that holds its lock.

If that fails, the cause is the standard output.
"""

import sys

from .._errors import CommandError
from . import rebuild

try:
    rebuild(sys.argv[1])
except (CommandError, OSError) as error:
    print(error, end="")
    sys.exit(1)
