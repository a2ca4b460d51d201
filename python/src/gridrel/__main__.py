"""The `gridrel` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command that the process's arguments name, and gives its exit code."""
    # Python's own handler would hold Ctrl-C back until the command had returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["gridrel", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
