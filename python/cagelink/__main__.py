"""`python -m cagelink`."""

import sys

from ._commands.cli import main

sys.exit(main())
