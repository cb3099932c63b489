"""`python -m wardplan` is the `wardplan` command."""

import os
import sys

if __name__ == "__main__":
    # `-m` imports from the current folder, where a stray `.py` beside the data must not run.
    # Someone who names a Python file of their own has asked for their code to run.
    if sys.path[0] == os.getcwd() and not any(".py" in word for word in sys.argv[1:]):  # noqa: PTH109
        del sys.path[0]

    from wardplan.cli.app import main

    main()
