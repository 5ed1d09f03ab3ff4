"""The `gorg` command."""

import os
import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    """Runs the command on the process's arguments, and exits."""
    # Python's own handler would act only once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The other solvers' packages are looked for where gorg itself is installed.
    os.environ.setdefault("GORG_PYTHON", sys.executable)
    # With `-m gorg`, a folder called gorg beside a suite would be imported in place of this package.
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    start = [sys.executable, "-c", f"import sys; sys.path[0] = {home!r}; from gorg.__main__ import main; main()"]
    # A thread of HiGHS may still be running, which an orderly exit would wait for or crash under.
    os._exit(_native.run_command(sys.argv[1:], start, _native.__file__))


if __name__ == "__main__":
    main()
