"""Rebuilds the editable project with a given `.dist-info`, for an import that holds its lock.

If that fails, the cause is the standard output.
"""

import sys

from .._base.errors import CommandError
from . import rebuild

try:
    rebuild(sys.argv[1])
except (CommandError, ImportError, OSError, ValueError) as error:
    print(error, end="")
    sys.exit(1)
