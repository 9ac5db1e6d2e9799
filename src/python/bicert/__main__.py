"""The `bicert` command, which is also `python -m bicert`."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # The program expects the signals as a shell leaves them, not as Python sets them.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _native.run_program([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
