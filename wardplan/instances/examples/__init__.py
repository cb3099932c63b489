"""The packaged examples: each is a folder whose problem file opens with a one-line summary."""

from __future__ import annotations

from pathlib import Path

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances.files import PathLike, file_error, write_all
from wardplan.instances.problems import load, problem_files

_HOME = Path(__file__).parent
_SUFFIXES = {"yaml": ".yaml", "xlsx": ".xlsx", "csv": ""}


def examples() -> dict[str, str]:
    """Each example's name and summary."""
    files = sorted(path for path in _HOME.glob("*/*.yaml") if path.stem == path.parent.name)
    return {path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in files}


def example(name: str, folder: PathLike | None = None, *, format: str = "yaml") -> list[Path]:
    """Copy an example into `folder`, by default one of its name. No edited file is replaced.

    With the format "xlsx" or "csv" its problem is a workbook, or a folder of CSV files.
    """
    if name not in examples():
        raise InputError(Fault(f"there is no example {name!r}", suggest(name, examples())))
    if format not in _SUFFIXES:
        raise InputError(Fault(f"an example cannot be {format!r}", suggest(format, _SUFFIXES)))
    target = Path(name if folder is None else folder)
    sources = sorted(path for path in (_HOME / name).iterdir() if path.is_file())
    copies: dict[Path, str | bytes] = {}
    if format != "yaml":
        problem = load(_HOME / name / f"{name}.yaml")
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
