"""The packaged examples: each is a folder whose problem file opens with a one-line summary."""

from __future__ import annotations

from pathlib import Path

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances.files import PathLike, file_error, write_all
from wardplan.instances.problems import load, problem_files
from wardplan.instances.registry import own, problem_types, suggest_installed

_SUFFIXES = {"yaml": ".yaml", "xlsx": ".xlsx", "csv": ""}


def _files() -> dict[str, Path]:
    found = (own(kind, "example") for kind in problem_types())
    return {path.stem: path for path in sorted(filter(None, found), key=lambda path: path.stem)}


def _file(name: str) -> Path | None:
    found = filter(None, (own(kind, "example") for kind in problem_types()))
    return next((path for path in found if path.stem == name), None)


def examples() -> dict[str, str]:
    """The packaged examples: a dict from each one's name to its one-line summary."""
    return {n: x.read_text("utf-8").partition("\n")[0].lstrip("# ") for n, x in _files().items()}


def example(name: str, folder: PathLike | None = None, *, format: str = "yaml") -> list[Path]:
    """Copy a packaged example out, to edit and run. A file that was edited is never replaced.

    Args:
        name: One of the names that `examples` gives.
        folder: Where to put it; by default a folder of that name.
        format: The form of its problem: "yaml", "xlsx" for a workbook, or "csv" for CSV files.

    Returns:
        The paths of the files.
    """
    if (file := _file(name)) is None:
        raise InputError(
            Fault(f"there is no example {name!r}", suggest_installed(name, examples()))
        )
    if format not in _SUFFIXES:
        raise InputError(Fault(f"an example cannot be {format!r}", suggest(format, _SUFFIXES)))
    target = Path(name if folder is None else folder)
    sources = sorted(path for path in file.parent.iterdir() if path.is_file())
    copies: dict[Path, str | bytes] = {}
    if format != "yaml":
        problem = load(file)
        copies = problem_files(problem, target / (name + _SUFFIXES[format]))
        sources = [path for path in sources if path.stem in ("rules", "events")]
    copies |= {target / source.name: source.read_bytes() for source in sources}
    for path, content in copies.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise file_error(path, "exists already, and differs", "Name another folder.")
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(
            target, f"cannot be made: {error.strerror}", "Name another folder."
        ) from None
    write_all(copies)
    return list(copies)
