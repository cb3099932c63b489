"""Runs the command line, in this process or as a user would."""

import json
import subprocess
import sys

from typer.testing import CliRunner

from wardplan.cli.app import app

COMMAND = [sys.executable, "-m", "wardplan"]


def run(*arguments):
    return CliRunner().invoke(app, [str(x) for x in arguments], catch_exceptions=False)


def answer(*arguments, code=0):
    result = run(*arguments, "--json")
    assert result.exit_code == code, result.output
    return json.loads(result.stdout)


def run_process(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True)


def stop_below(cost):
    """A progress watcher that presses Ctrl-C at a good enough answer, so no test is timed."""

    def watch(now):
        if now.best is not None and now.best < cost:
            raise KeyboardInterrupt

    return watch
