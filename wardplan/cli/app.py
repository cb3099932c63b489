"""The commands and their flags. The work is imported late, so `--help` is quick."""

from __future__ import annotations

import gc
import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import wardplan
from wardplan.cli.process import guarded, run_to_exit
from wardplan.solvers import stopping

app = typer.Typer(
    help="Hospital scheduling: write a rule once, and every method obeys it.",
    epilog="Exit status: 0 done; 1 infeasible or a hard rule broken; 2 bad input; 3 out of time; "
    "4 a fault of wardplan or of the machine.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

File = Annotated[
    Path, Argument(metavar="FILE", help="The problem, or a model.py.", show_default=False)
]
Schedule = Annotated[Path, Argument(metavar="SCHEDULE", help="A schedule of that problem.")]
Rules = Annotated[list[Path] | None, Option(metavar="FILE.py", help="Add the rules in this file.")]
Method = Annotated[
    str, Option(metavar="M", help="See `wardplan list methods`; or FILE.py:FUNCTION.")
]
TimeLimit = Annotated[float, Option(metavar="S", min=0, help="Seconds for the whole command.")]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Threads. [default: all cores]")]
Seed = Annotated[int, Option(metavar="N", help="Seed for random choices.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A setting.")]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Write here; may be repeated.")]
Format = Annotated[str | None, Option(metavar="NAME", help="FILE's format, if not recognised.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The input's, such as cp1250.")]
DateOrder = Annotated[str | None, Option(metavar="day-first|month-first", help="For 01/02/2027.")]
History = Annotated[Path | None, Option(metavar="SCHEDULE", help="The period before this one.")]
Pin = Annotated[Path | None, Option(metavar="SCHEDULE", help="Keep what is marked as kept in it.")]
Against = Annotated[Path | None, Option(metavar="SCHEDULE", help="Show what differs from this.")]
Cluster = Annotated[str | None, Option(metavar="local|ADDRESS", help="Run on Dask.")]
Place = Annotated[list[str] | None, Option(metavar="AGENT=WORKER", help="Tie it to a worker.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


class Topic(StrEnum):
    rules = "rules"
    methods = "methods"
    presets = "presets"


def _run(command: str, arguments: dict[str, Any]) -> None:
    started = time.monotonic()

    def work() -> int:
        from wardplan.cli.session import run

        return run(command, arguments, started)

    with stopping.as_ctrl_c():
        raise typer.Exit(guarded(work, as_json=arguments["json"]))


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"wardplan {wardplan.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_version, help="Show it.")] = False,
) -> None:
    pass


@app.command()
def solve(
    file: File,
    method: Method = "auto",
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    settings: Settings = None,
    out: Out = None,
    rules: Rules = None,
    hint: Annotated[Path | None, Option(metavar="SCHEDULE", help="Start from this.")] = None,
    pin: Pin = None,
    cluster: Cluster = None,
    place: Place = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Find the best schedule, and check it."""
    _run("solving:solve", locals())


@app.command()
def check(
    file: File,
    schedule: Schedule,
    rules: Rules = None,
    penalties: Annotated[bool, Option("--penalties", help="List each soft cost too.")] = False,
    against: Against = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Score a schedule against every rule."""
    _run("solving:check", locals())


@app.command()
def report(
    file: File,
    schedule: Schedule,
    out: Annotated[list[Path], Option(metavar="FILE", help="A page (.html) or workbook (.xlsx).")],
    against: Against = None,
    rules: Rules = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Draw a schedule, with its costs and any rules that it breaks."""
    _run("solving:report", locals())


@app.command()
def compare(
    files: Annotated[list[Path] | None, Argument(metavar="FILE...", help="The problems.")] = None,
    preset: Annotated[
        str | None, Option(metavar="NAME", help="Make up an instance a seed.")
    ] = None,
    out: Annotated[
        Path, Option(metavar="FOLDER", help="For many instances: the plot and the shortfalls.")
    ] = Path("comparison"),
    methods: Annotated[str, Option(metavar="M,M,...", help="The methods to run.")] = "",
    schedule: Annotated[list[Path] | None, Option(metavar="FILE", help="Score this too.")] = None,
    time_limit: TimeLimit = 60,
    seeds: Annotated[
        int, Option(metavar="N", min=1, help="Runs of each method, or instances of a preset.")
    ] = 1,
    seed: Seed = 0,
    workers: Workers = None,
    cluster: Cluster = None,
    settings: Settings = None,
    rules: Rules = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Measure methods and schedules against the exact solver."""
    _run("verifying:compare", locals())


@app.command()
def explain(
    file: File,
    pin: Pin = None,
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    rules: Rules = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Say why there is no schedule, and what would allow one."""
    _run("verifying:explain", locals())


@app.command()
def repair(
    file: File,
    schedule: Schedule,
    events: Annotated[Path, Option(metavar="FILE", help="What has happened.")],
    now: Annotated[
        str | None, Option(metavar="MOMENT", help="Change nothing that began before this.")
    ] = None,
    method: Method = "auto",
    out: Out = None,
    out_problem: Annotated[
        Path | None, Option(metavar="FILE", help="Write the changed problem.")
    ] = None,
    change_cost: Annotated[
        float | None, Option(metavar="N", min=0, help="Weigh a change against costs.")
    ] = None,
    cluster: Cluster = None,
    place: Place = None,
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    settings: Settings = None,
    rules: Rules = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Mend a schedule after events, changing as little as possible."""
    _run("repairing:repair", locals())


@app.command()
def simulate(
    file: File,
    method: Method = "auto",
    out: Out = None,
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    settings: Settings = None,
    rules: Rules = None,
    history: History = None,
    format: Format = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Replay a clinic's arrivals, repairing the schedule at each."""
    _run("repairing:simulate", locals())


@app.command()
def generate(
    preset: Annotated[str, Argument(metavar="PRESET", help="See `wardplan list presets`.")],
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    seed: Seed = 0,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Make up a problem."""
    _run("library:generate", locals())


@app.command("import")
def import_(
    file: Annotated[Path, Argument(metavar="LOG.csv", help="A hospital's case list.")],
    mapping: Annotated[Path, Option(metavar="FILE", help="Which column holds what.")],
    day: Annotated[str | None, Option(metavar="DATE", help="The day to take.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write its surgery day.")] = None,
    out_schedule: Annotated[
        Path | None, Option(metavar="FILE", help="Write what was booked.")
    ] = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Turn a day of a case list into a problem and a schedule, or list its days."""
    _run("library:import_log", locals())


@app.command()
def example(
    name: Annotated[str | None, Argument(metavar="[NAME]")] = None,
    folder: Annotated[Path | None, Argument(metavar="[FOLDER]")] = None,
    format: Annotated[str, Option(metavar="yaml|xlsx|csv", help="The problem's form.")] = "yaml",
    json: Json = False,
) -> None:
    """List the packaged examples, or copy one out to edit."""
    _run("library:example", locals())


@app.command()
def schema(
    problem: Annotated[str, Argument(metavar="PROBLEM", help="Such as roster.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Write it here.")] = None,
    json: Json = False,
) -> None:
    """Give the JSON Schema of a problem's file, for an editor."""
    _run("library:schema", locals())


@app.command("list")
def list_(topic: Topic, json: Json = False) -> None:
    """List the rules, methods or presets."""
    _run("library:listing", locals())


def main() -> None:
    # A model is millions of long-lived objects, which frequent collections would only rescan.
    gc.set_threshold(100_000, 20, 100)
    try:
        run_to_exit(lambda: app(prog_name="wardplan"))
    finally:
        gc.freeze()
