"""A process that runs programs: `python -m differential.worker REPLY_FD [CPYTHON_BUILD | silent]`.

It reads one program from each line of its input, and writes a byte to REPLY_FD when that is done.
"""

import gc
import importlib.util
import json
import os
import signal
import sys

from .machine import Machine, log

TIME_LIMIT = 60


def load(build=None):
    if build in (None, "silent"):
        import support

        return (support.load_silent if build else support.load_ext)("steps")
    spec = importlib.util.spec_from_file_location("steps", build)
    return importlib.util.module_from_spec(spec)


def main(reply, *build):
    steps = load(*build)
    sys.unraisablehook = lambda event: log(f"error unraisable {event.exc_value!r}")
    gc.disable()
    gc.freeze()
    for line in sys.stdin:
        signal.alarm(TIME_LIMIT)
        try:
            Machine(steps, json.loads(line)).run()
        except Exception as error:
            log(f"error {error!r}")
            os._exit(0)  # The registers are in no state for another program.
        signal.alarm(0)
        os.write(int(reply), b".")


if __name__ == "__main__":
    main(*sys.argv[1:])
