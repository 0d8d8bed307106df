"""Stops the first build hook that pip runs, and notes the folder that it was to run in.

pip has no command that fetches a source without starting to build it.
"""

import os
import sys

if any("_in_process" in word for word in sys.orig_argv):
    try:
        os.symlink(os.getcwd(), os.environ["CAGELINK_SOURCES"])
    finally:
        os._exit(1)
